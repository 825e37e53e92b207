local cw = require "cellweld"
local meshes = require "meshes"
local shapes = require "shapes"
local t = require "testing"

local function read_json(name)
  return cw.json.decode(t.read(name))
end

local function ids_in(name)
  local ids = {}
  for i, feature in ipairs(read_json(name).features) do
    ids[i] = feature.id
  end
  return ids
end

local function estate()
  local store = shapes.store {}
  store:import(shapes.write_estate "in.city.json")
  store:merge()
  return store
end

local function always()
  return true
end

t.case("a subset by predicate, by box, by both, and of nothing", function()
  local store <close> = shapes.merged(shapes.grid(3, 2))
  local function subset(options)
    options.force = true
    t.equal(store:export(t.path "out.geojson", options), 1)
    return ids_in "out.geojson"
  end
  local function in_top_row(feature)
    return feature.attributes.y == 1
  end
  t.equal(subset { filter = in_top_row }, { "0-1", "1-1", "2-1" })
  t.equal(subset { box = { 1002.5, 0, 1009, 9 } }, { "2-0", "2-1" })
  t.equal(subset { box = { 1002.5, 0, 1009, 9 }, filter = in_top_row }, { "2-1" })
  t.equal(subset { box = { 0, 0, 1, 1 } }, {})
end)

t.case("a subset of everything has the bytes of the whole", function()
  local store <close> = estate()
  for _, extension in ipairs { ".city.jsonl", ".geojson", ".obj" } do
    store:export(t.path("whole" .. extension))
    store:export(t.path("all" .. extension), { filter = always, faces = always })
    t.equal(t.read("all" .. extension), t.read("whole" .. extension))
  end
end)

t.case("computed attributes go to several outputs, and leave the store as it was", function()
  local store <close> = shapes.merged(shapes.grid(2, 1))
  store:export({ t.path "out.geojson", t.path "out.city.json" }, {
    attributes = function(feature)
      feature.attributes.shared = 0
      for _, edge in ipairs(feature:cells(1)) do
        feature.attributes.shared = feature.attributes.shared + store:cell(1, edge).uses - 1
      end
    end,
  })
  t.equal(read_json("out.geojson").features[2].properties, { x = 1, y = 0, shared = 1 })
  t.equal(read_json("out.city.json").CityObjects["1-0"].attributes, { x = 1, y = 0, shared = 1 })
  t.equal(store:feature("1-0").attributes, { x = 1, y = 0 })
end)

t.case("a feature that is left out takes its parts, and the references to it", function()
  local store <close> = estate()
  local function without(id)
    local function filter(feature)
      return feature.id ~= id
    end
    store:export(t.path(id .. ".city.json"), { filter = filter })
    return read_json(id .. ".city.json").CityObjects
  end
  local rest = without "house"
  t.equal({ rest.house, rest.wing, rest.shed.type }, { nil, nil, "Building" })
  t.equal(without("wing").house, { type = "Building", attributes = { built = 1900 }, geometry = {} })
end)

t.case("a solid that loses a face becomes surfaces, and a mesh loses the face alone", function()
  local store <close> = shapes.merged(shapes.two_cubes())
  local function is_no_first_floor(face)
    return face.id ~= 1
  end
  store:export(t.path "out.city.json", { faces = is_no_first_floor })
  local objects = read_json("out.city.json").CityObjects
  t.equal({ objects.a.geometry[1].type, #objects.a.geometry[1].boundaries }, { "MultiSurface", 5 })
  t.equal(objects.b.geometry[1].type, "Solid")

  local mesh <close> = shapes.store {}
  mesh:import(t.write("in.off", meshes.off(meshes.grid(2))))
  mesh:merge()
  mesh:export(t.path "out.ply", { faces = is_no_first_floor })
  mesh:export(t.path "corner.ply", { box = { -1, -1, 0.1, 0.1 } })
  t.equal({ #meshes.read_ply(t.read "out.ply").face, #meshes.read_ply(t.read "corner.ply").face }, { 7, 2 })
end)

t.case("tiles hold each feature once, by its centre", function()
  local squares = shapes.grid(3, 1)
  table.insert(squares, shapes.rectangle("south", 1000, -3, 1001.5, 0))
  local store <close> = shapes.merged(squares)
  t.equal(store:export(t.path "{x}_{y}.geojson", { tile = 2 }), 3)
  t.equal(t.list(), { "500_-1.geojson", "500_0.geojson", "501_0.geojson" })
  t.equal({ ids_in "500_0.geojson", ids_in "501_0.geojson" }, { { "0-0", "1-0" }, { "2-0" } })
  t.raises(function()
    store:export(t.path "one.geojson", { tile = 2 })
  end, "needs {x} and {y}")
end)

t.case("CityJSON tiles share one grid, although their sources had two", function()
  local store <close> = shapes.store {}
  local text = t.read(shapes.write_estate "a.city.json")
  store:import(t.path "a.city.json")
  store:import(t.write("b.city.json", (text:gsub('"translate":%[0,', '"translate":[100.0004,'))))
  store:merge()
  store:export(t.path "{x}_{y}.city.json", { tile = 50 })
  t.equal(read_json("2_0.city.json").transform, read_json("0_0.city.json").transform)
end)

t.case("if one tile cannot be written none is, and no subset replaces an input", function()
  local store <close> = estate()
  t.write("9_0.geojson", "mine")
  t.raises(function()
    store:export(t.path "{x}_{y}.geojson", { tile = 1 })
  end, "9_0.geojson", "(in Lua, force = true)")
  t.raises(function()
    store:export(t.path "in.city.json", { filter = always, force = true })
  end, "overwrite")
  t.equal({ t.list(), t.read "9_0.geojson" }, { { "9_0.geojson", "in.city.json" }, "mine" })
end)

t.case("a callback can read the store, but not change, export or close it", function()
  local store <close> = estate()
  for _, method in ipairs { "merge", "export", "close" } do
    local function filter()
      store[method](store)
    end
    t.raises(function()
      store:export(t.path "out.ply", { filter = filter })
    end, "is being exported")
  end
  t.equal(t.list(), { "in.city.json" })
  t.equal(store:export(t.path "out.ply", { filter = always }), 1)
end)

t.case("the warnings of a subset's writer are heard, and those of the merge not again", function()
  local open_box = shapes.box("open", { 0, 0, 0 }, { 1, 1, 1 })
  table.remove(open_box.solids[1])
  local store <close> = shapes.merged { open_box }
  store:export(t.path "out.ply", { filter = always })
  local warnings = store:summary().warnings
  t.equal(#warnings, 2)
  t.contains(warnings[2], "PLY cannot hold: ids")
end)

t.case("features that a callback has made alike are all written", function()
  local flats = {}
  for i, owner in ipairs { "x", "y" } do
    flats[i] = shapes.rectangle(nil, 0, 0, 1, 1)
    flats[i].attributes = { owner = owner, use = "flat" }
  end
  local store <close> = shapes.merged(flats)
  store:export(t.path "out.geojson", {
    attributes = function(feature)
      feature.attributes.owner = nil
    end,
  })
  local written = read_json("out.geojson").features
  t.equal(#written, 2)
  t.equal({ written[1].properties, written[2].properties }, { { use = "flat" }, { use = "flat" } })
  t.equal(store:summary().repeats, 0)
end)

t.case("a loss is counted once for all outputs, and summed over tiles", function()
  local function stub(x)
    return { vertices = { { x, 0 }, { x + 0.01, 0 } }, lines = { { 1, 2 } } }
  end
  local function warning_of(outputs, options)
    local line = { vertices = { { 0, 0 }, { 10, 0 } }, lines = { { 1, 2 } } }
    local longer = { vertices = { { 0, 1 }, { 5, 1 }, { 9, 1 }, { 9, 2 }, { 9, 3 }, { 9, 4 } } }
    longer.lines = { { 1, 2, 3, 4, 5, 6 } }
    local store <close> = shapes.merged({ line, longer, stub(20), stub(120) }, { epsilon = 0.05 })
    store:export(outputs, options)
    local warnings = store:summary().warnings
    t.equal(#warnings, 1)
    return warnings[1]
  end
  t.contains(warning_of { t.path "a.geojson", t.path "a.geojsonl" }, "2 features have collapsed")
  local tiles = { t.path "{x}_{y}.geojson", t.path "{x}_{y}.geojsonl" }
  t.contains(warning_of(tiles, { tile = 100 }), "2 features have collapsed")
end)

t.case("a filter sees the attributes that the JSON reader would give, and may read geometry", function()
  local texts = {
    "{}",
    '{"a":1,"b":-2.5e3,"c":"x, y: }","d":true,"e":false,"f":null,"":"","big":123456789012345678901}',
    '{ "spaced" : 1 , "out" : "é" }',
    [[{"quote":"a\"b","slash":"\\"}]],
    '{"list":[1,"]"],"inner":{"k":[]},"after":2}',
  }
  local wide = {}
  for i = 1, 300 do
    wide[i] = ('"k%d":%d'):format(i, i)
  end
  texts[#texts + 1] = "{" .. table.concat(wide, ",", 1, 256) .. "}"
  texts[#texts + 1] = "{" .. table.concat(wide, ",") .. "}"
  local lines = {}
  for i = 1, 200 do -- several pages of features
    local form = '{"type":"Feature","properties":%s,"geometry":{"type":"Point","coordinates":[%d,0]}}\n'
    lines[i] = form:format(texts[i % #texts + 1], 1000 + i)
  end
  t.write("in.geojsonl", table.concat(lines))
  local store <close> = shapes.store {}
  store:import(t.path "in.geojsonl")
  store:merge()

  local seen = 0
  store:export(t.path "out.geojson", {
    filter = function(feature)
      seen = seen + 1
      t.equal(feature.attributes, cw.json.decode(texts[seen % #texts + 1]))
      t.equal({ feature.number, feature.parents, feature.children }, { seen, {}, {} })
      return seen % 50 == 0 and feature.box[1] == 1000 + seen
    end,
  })
  t.equal({ seen, #read_json("out.geojson").features }, { 200, 4 })
end)

t.case("check_export finds a bad output before any work", function()
  cw.check_export(t.path "new.ply")
  t.equal(t.list(), {})
  t.raises(function()
    cw.check_export(t.path "out.xyz")
  end, "export_test.lua:", "out.xyz")
  t.raises(function()
    cw.check_export(t.write("old.ply", ""))
  end, "it exists")
  t.raises(function()
    cw.check_export { t.path "a.ply", t.path "a.ply" }
  end, "named twice")
end)
