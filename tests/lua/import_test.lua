local maps = require "maps"
local shapes = require "shapes"
local t = require "testing"

local function imported(path, options)
  local store = shapes.store {}
  store:import(path, options)
  store:merge()
  return store
end

local function ids(path, options)
  local store <close> = imported(path, options)
  return shapes.each("id", store:features())
end

t.case("a filter sees each feature, and takes the parts of what it drops", function()
  local seen = {}
  local function filter(feature)
    seen[feature.id] = { feature.type, feature.attributes, feature.parents, feature.children, feature.box }
    return feature.attributes.built == nil
  end
  t.equal(ids(shapes.write_estate "in.city.json", { filter = filter }), { "shed" })
  t.equal(seen.house, { "Building", { built = 1900 }, {}, { "wing" } })
  t.equal(seen.wing, { "BuildingPart", {}, { "house" }, {}, { 0, 0, 0, 1, 1, 1 } })
end)

t.case("a rewrite changes or replaces attributes, and the others keep their text", function()
  local square = maps.square(1000, 0, 1)
  maps.write(
    "in.geojson",
    nil,
    maps.feature(square, '"z":1.50,"a":1e3,"old":0'),
    maps.feature(square, '"b":2')
  )
  local store <close> = imported(t.path "in.geojson", {
    attributes = function(feature)
      feature.attributes.old, feature.attributes.new = nil, true
      return feature.attributes.b and { only = feature.attributes.b } or nil
    end,
  })
  t.equal(shapes.each("json", store:features()), { '{"z":1.50,"a":1e3,"new":true}', '{"only":2}' })
end)

t.case("a box takes whole families, and a level of detail its own geometries", function()
  local path = shapes.write_estate "in.city.json"
  t.equal(ids(path, { box = { 0.9, 0.9, 2, 2 } }), { "house", "wing" })
  t.equal(ids(path, { box = { -9, -9, 2, 99, 99, 3 } }), {})
  for lod, faces in pairs { [1] = 1, [2] = 2, ["2.2"] = 2 } do
    local store <close> = imported(path, { lod = lod })
    t.equal(store:summary().input[2], faces)
  end
end)

t.case("a transform places each source, before its box is tested", function()
  local path = shapes.write("in.geojson", shapes.grid(2, 1))
  local store <close> = shapes.store {}
  store:import(path)
  local quarter_turn = { { 0, -1, 0, 1003 }, { 1, 0, 0, -1000 }, { 0, 0, 1, 0 } }
  store:import(path, { transform = quarter_turn, box = { 1002, 0, 1003, 0.5 } })
  t.equal(t.counts(store:merge().output), { 8, 10, 3 })
  t.equal(store:feature("0-0-2").box, { 1002, 0, 0, 1003, 1, 0 })
end)

t.case("sources are listed in order, with the format that was named", function()
  t.write("b.txt", t.read(shapes.write("a.geojson", shapes.grid(2, 1))))
  local store <close> = shapes.store {}
  store:import { [0] = "as in arg", t.path "a.geojson" }
  store:import(t.path "b.txt", { from = "geojson" })
  t.equal(shapes.each("name", store:sources()), { t.path "a.geojson", t.path "b.txt" })
  local first = store:sources()()
  t.equal({ first.format, first.features, t.counts(first.input) }, { "geojson", 2, { 8, 8, 2 } })
end)

t.case("an error in a callback names both places, drops that source, and leaves the store usable", function()
  local path = shapes.write("in.geojson", shapes.grid(3, 1))
  local store <close> = shapes.store { shapes.rectangle("before", 0, 0, 1, 1) }
  local function fails(options, ...)
    return t.raises(function()
      store:import(path, options)
    end, "import_test.lua:", ...)
  end
  local function third_fails(feature)
    return feature.id ~= "2-0" or error "no such parcel"
  end
  fails({ filter = third_fails }, "no such parcel", "in.geojson: line 4")
  fails({ filter = third_fails, skip_invalid = true }, "no such parcel")
  fails({
    filter = function(feature)
      return feature.atributes
    end,
  }, "did you mean 'attributes'?")
  fails({
    filter = function()
      store:merge()
    end,
  }, "a callback cannot use or close it")
  fails({
    attributes = function()
      return 5
    end,
  }, "must be a table, not 5")
  local thrown = {}
  local _, caught = pcall(store.import, store, path, {
    filter = function()
      error(thrown)
    end,
  })
  assert(caught == thrown)

  store:import(path)
  store:merge()
  t.equal(shapes.each("id", store:features()), { "before", "0-0", "1-0", "2-0" })
  assert(store:verify())
end)

t.case("bad options are named", function()
  local store <close> = shapes.store {}
  for message, options in pairs {
    ["unknown option 'filtre'; did you mean 'filter'?"] = { filtre = print },
    ["box must be { xmin, ymin, xmax, ymax }"] = { box = { 1, 1, 0, 0 } },
    ["transform must be three rows of four numbers"] = { transform = { 1, 0, 0 } },
    ["filter must be a function, not true"] = { filter = true },
  } do
    t.raises(function()
      store:import("in.geojson", options)
    end, "import_test.lua:", message)
  end
end)
