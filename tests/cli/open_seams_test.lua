-- The note of `merge` on seams that have stayed open.

local maps = require "maps"
local stores = require "stores"
local t = require "testing"

local function rectangle(west, south, east, north)
  return maps.polygon { { west, south }, { east, south }, { east, north }, { west, north } }
end

local function note(...)
  return t.ok("merge", "-o", "out.geojson", "--force", "--strict", ...).stderr:match "note: (seams[^\n]*)"
end

local function beside_a_square(feature)
  local square = maps.write_projected("a.geojson", rectangle(0, 0, 10, 10))
  return square, maps.write_projected("b.geojson", feature)
end

t.case("an open seam is located, with the remedy, until it is closed", function()
  local a, b = beside_a_square(rectangle(10.02, 0, 20, 10))
  t.contains(note(a, b), "seams have stayed open", "`cellweld check`", "`cellweld clean`", "near (10, 5)")
  t.equal(note(a, b, "-e", "5cm"), nil)
  t.equal(note(a, b, "--layer-per-file"), nil)
  assert(not t.ok("clean", a, b, "-o", "clean.geojson").stderr:find "seams")
end)

t.case("a thin overlap and a T-junction are open seams", function()
  assert(note(beside_a_square(rectangle(9.98, 0, 20, 10))))
  local a, b = beside_a_square(rectangle(10, 2, 20, 8))
  assert(note(a, b))
  t.equal(note(a, b, "--split-edges"), nil)
end)

t.case("a lane, a notch, a corner and a feature's own slit are none", function()
  t.equal(note(beside_a_square(rectangle(10.5, 0, 20, 10))), nil)
  t.equal(note(beside_a_square(rectangle(10.2, 0, 20, 1))), nil)
  t.equal(note(beside_a_square(rectangle(10, 10, 20, 20))), nil)
  local slit = { { 20, 0 }, { 30, 0 }, { 30, 9 }, { 25.1, 9 }, { 25.1, 1 }, { 25, 1 }, { 25, 9 }, { 20, 9 } }
  t.equal(note(beside_a_square(maps.polygon(slit))), nil)
end)

t.case("degrees are measured on the ground", function()
  for gap, is_open in pairs { [4e-6] = true, [8e-6] = false } do -- 22 cm and 45 cm
    local west, east = maps.square(10, 60, 0.001), maps.square(10.001 + gap, 60, 0.001)
    t.equal(note(maps.write("a.geojson", nil, maps.feature(west), maps.feature(east))) ~= nil, is_open)
  end
end)

t.case("city models and meshes get no note", function()
  t.write("a.obj", "v 0 0 0\nv 9 0 0\nv 0 9 0\nv 0 -.01 0\nv 9 -.01 0\nv 0 -9 0\nf 1 2 3\nf 5 4 6\n")
  for _, input in ipairs { "a.obj", stores.write_tiles(1, 3)[1], stores.sample "town.city.json" } do
    assert(not t.ok("merge", input, "-o", "out.obj", "--force").stderr:find "seams", input)
  end
end)

t.case("one sheet that is off is found in a large shuffled map, with any budget", function()
  local function write_map(offset)
    local features = {}
    for column = 0, 199 do
      for row = 0, 149 do
        local is_off = column // 10 == 7 and row // 10 == 4
        local square = maps.square(20 * column + (is_off and offset or 0), 20 * row, 20)
        table.insert(features, maps.feature(square))
      end
    end
    math.randomseed(1)
    for i = #features, 2, -1 do
      local other = math.random(i)
      features[i], features[other] = features[other], features[i]
    end
    return maps.write("map.geojson", "EPSG:25832", table.concat(features, ","))
  end
  t.equal(note(write_map(0)), nil)
  local found = assert(note(write_map(0.02), "--threads", "1"))
  local small_blocks = { env = { CELLWELD_BLOCK_SHIFT = 7 } }
  t.equal(note("map.geojson", "--threads", "3", "--memory", "32M", small_blocks), found)
end)
