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

t.case("files imported after such pieces go with them, and the next run reads them again", function()
  shapes.write("in.geojson", shapes.grid(1, 1))
  local text = 'local store <close> = cw.open "s"\n'
    .. 'store:add { id = "a", vertices = { { 0, %d } } } store:import "in.geojson" %s'
  t.contains(recipe(1, text:format(1, "error(1)")).stderr, "note: the files that were imported after")
  recipe(0, text:format(2, ""))
  t.equal(ids_after_merging(), { "a", "0-0" })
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
