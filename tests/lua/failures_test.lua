-- What a recipe that fails is told, and what it leaves in a lasting store.

local cw = require "cellweld"
local shapes = require "shapes"
local t = require "testing"

local function recipe(status, text)
  t.write("r.lua", 'local cw = require "cellweld"\n' .. text)
  return t.exits(status, "run", "r.lua")
end

local function ids_after_merging()
  local store <close> = cw.open(t.path "s")
  store:merge()
  assert(store:verify())
  return shapes.each("id", store:features())
end

t.case("a method without its colon, or a missing argument, is told at the recipe's line", function()
  local store <close> = shapes.merged(shapes.two_cubes())
  local file <close> = store:create(t.path "file")
  for call, expected in pairs {
    [store:groups().add] = "as in groups:add(",
    [store:groups().each] = "with a colon",
    [store:links().component] = "with a colon",
    [file.write] = "as in file:write(",
    [file.close] = "with a colon",
    [cw.is_store] = "cw.is_store: the path must be a string",
  } do
    t.raises(call, "testing.lua:", expected)
  end
end)

t.case("an error shows the recipe's part of the stack, also from inside a callback", function()
  shapes.write("in.geojson", shapes.grid(1, 1))
  for _, call in ipairs { 'import("in.geojson"', 'export("out.geojson"' } do
    local text = ([[
      local function deep() error "on purpose" end
      local function filter() deep() end
      local store <close> = cw.open()
      store:import "in.geojson" store:merge()
      store:%s, { filter = filter })]]):format(call)
    local lines = {}
    for line in recipe(1, text).stderr:match("stack traceback:(.*)"):gmatch "\n  (%S+)" do
      table.insert(lines, line)
    end
    t.equal(lines, { "r.lua:2:", "r.lua:3:", "r.lua:6:" })
  end
  t.contains(recipe(1, "error {}").stderr, "r.lua:2:")
  t.contains(recipe(1, "local function f() f() end f()").stderr, "stack overflow")
end)

t.case("a status that the system cannot hold is no success", function()
  t.equal(recipe(255, "return 255").stderr, "")
  t.contains(recipe(255, "return 256").stderr, "returned 256")
end)

t.case("after an error, pieces that were never merged are discarded, and imports before them stay", function()
  shapes.write("in.geojson", shapes.grid(1, 1))
  local add = "store:add { id = %q, vertices = { { 0, %d } } }\n"
  for _, attribute in ipairs { "<close>", "" } do
    local open = ('local store %s = cw.open "s"\n'):format(attribute)
    t.shell "rm -rf s"
    recipe(1, open .. 'store:import "in.geojson"\n' .. add:format("lost", 1) .. "error(1)")
    t.equal(ids_after_merging(), { "0-0" })
    recipe(1, open .. add:format("lost", 2) .. "store:summary()" .. add:format("lost too", 3) .. "error(1)")
    t.contains(t.ok("info", "s").stdout, "stage: finished")
    recipe(1, open .. add:format("merged", 4) .. "store:merge()" .. add:format("lost", 5) .. "error(1)")
    recipe(0, open .. add:format("saved", 6))
    t.equal(ids_after_merging(), { "0-0", "merged", "saved" })
  end
end)

t.case("files between such pieces stay, as if they had been imported alone", function()
  local files = {
    ("%q"):format(t.root .. "/tests/samples/scan.ply"),
    ("%q"):format(t.root .. "/tests/samples/town.city.json"),
    ("%q"):format(t.root .. "/tests/samples/model.obj"),
    '"bad.off", { skip_invalid = true }',
  }
  t.write("bad.off", "OFF\n4 2 0\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n3 0 1 9\n3 0 1 2 255 0 0\n")
  local piece = "store:add { vertices = { { 0, 0, 0 }, { 9, 0, 0 }, { 0, 9, 0 }, { 0, 0, 9 } },"
    .. " solids = { { { 1, 3, 2 }, { 1, 2, 4 }, { 2, 3, 4 }, { 3, 1, 4 } } } }\n"
  local function outputs(folder, between, ending)
    local text = ('local store <close> = cw.open "%s"\n'):format(folder)
      .. 'store:add { id = "first", vertices = { { 5, 5 } } } store:merge()\n'
    for _, file in ipairs(files) do
      text = text .. between .. ("store:import(%s)\n"):format(file)
    end
    recipe(ending and 1 or 0, text .. between .. (ending or ""))
    local store <close> = cw.open(t.path(folder)):on("warning", nil):on("note", nil)
    local summary = store:merge()
    assert(store:verify())
    store:export({ t.path "o/", t.path "o.ply", t.path "o.obj", t.path "o.city.json" }, { force = true })
    local contents = { summary.input, summary.skipped }
    local names = { "o.ply", "o.obj", "o.city.json", "o/map0.mtx", "o/map2.mtx", "o/map3.mtx" }
    for _, name in ipairs(names) do
      contents[name] = t.read(name)
    end
    return contents
  end
  t.equal(outputs("failed", piece, "error(1)"), outputs("sound", ""))
end)

t.case("a file that has its reference system from such pieces goes with them", function()
  local crs = '{"type":"name","properties":{"name":"EPSG:28992"}}'
  local point = '{"type":"Point","coordinates":[85000,445000]}'
  t.write("declared.geojson", ('{"type":"Feature","id":"well","crs":%s,"geometry":%s}'):format(crs, point))
  t.write("silent.off", "OFF\n1 0 0\n85000 445000 0\n")
  local text = 'local store <close> = cw.open "s"\n'
    .. 'store:add { crs = "EPSG:28992", vertices = { { 85001, 445000 } } } store:import %q error(1)'
  t.contains(recipe(1, text:format "silent.off").stderr, "note: the files that were imported after")
  t.equal(recipe(1, text:format "declared.geojson").stderr:find "note", nil)
  t.equal(ids_after_merging(), { "well" })
  t.ok("export", "s", "-o", "out.geojson")
  t.contains(t.read "out.geojson", "28992", "[85000,445000]")
end)

t.case("a store that resumes warns if the callbacks now choose otherwise, and only then", function()
  local input = shapes.write("in.geojson", shapes.grid(3, 1))
  local function run(...)
    local store <close> = cw.open(t.path "s"):on("warning", nil):on("note", nil)
    for _, choice in ipairs { ... } do
      store:import(input, {
        filter = function(feature)
          return feature.attributes.x == choice.x
        end,
        attributes = function(feature)
          feature.attributes.label = choice.label
        end,
      })
    end
    local summary = store:merge()
    t.equal(shapes.each("id", store:features()), { "2-0", "0-0" })
    assert(store:verify())
    return table.concat(summary.warnings)
  end
  t.equal(run({ x = 2 }, { x = 0 }), "")
  t.equal(run({ x = 2 }, { x = 0 }), "")
  t.contains(run({ x = 2 }, { x = 1 }), "other features for 1 source", "in.geojson")
  t.contains(run({ x = 2, label = "new" }, { x = 0 }), "other features for 1 source")
end)
