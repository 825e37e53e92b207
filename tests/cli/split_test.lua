local cw = require "cellweld"
local t = require "testing"

local function write_map(path, ...)
  local features = {}
  for i, ring in ipairs { ... } do
    features[i] = { type = "Feature", geometry = { type = "Polygon", coordinates = { ring } } }
  end
  return t.write(path, cw.json.encode { type = "FeatureCollection", features = features })
end

---The summary, and the ring of each feature without its closing point.
local function split(...)
  local summary = t.merge(write_map("in.geojson", ...), "-e", "0.01", "--split-edges", "-o", "out.geojson")
  local rings = {}
  for i, feature in ipairs(cw.json.decode(t.read "out.geojson").features) do
    rings[i] = feature.geometry.coordinates[1]
    table.remove(rings[i])
  end
  return summary, rings
end

t.case("a thin face is not destroyed by its own corners", function()
  local staggered = { { 0, 0 }, { 4, 0 }, { 8, 0 }, { 6, 0.005 }, { 2, 0.005 } }
  local sliver = { { 0, 5 }, { 8, 5 }, { 4, 5.005 } }
  local summary, rings = split(staggered, sliver)
  t.equal({ summary.output, summary.splits }, { { 8, 8, 2 }, 0 })
  t.equal(rings, { staggered, sliver })
end)

t.case("a narrow neck is not pinched", function()
  local bow = { { 0, 0 }, { 8, 0 }, { 8, 4 }, { 4, 0.005 }, { 0, 4 } }
  local summary, rings = split(bow)
  t.equal({ summary.splits, rings }, { 0, { bow } })
end)

t.case("a cusp is closed from its tip, and its neighbours meet", function()
  local cusped = { { 0, 0 }, { 8, 0 }, { 8, 4 }, { 2, 0.008 }, { 1, 0.002 } }
  local below = { { 0, 0 }, { 4, -4 }, { 8, 0 } }
  local summary, rings = split(cusped, below)
  t.equal({ summary.output, summary.splits }, { { 6, 7, 2 }, 2 })
  t.equal(rings[1], { { 2, 0.008 }, { 8, 0 }, { 8, 4 } })
  t.equal(rings[2], { { 0, 0 }, { 4, -4 }, { 8, 0 }, { 2, 0.008 }, { 1, 0.002 } })
end)

t.case("a new corner gets texture coordinates between those of its edge", function()
  t.write("in.obj", "v 0 0 0\nv 0 0 4\nv 4 0 0\nv 0 0 1\nvt 0 0\nvt 0 1\nvt 1 0\nf 1/1 2/2 3/3\n")
  t.equal(t.merge("in.obj", "--split-edges", "-o", "out.obj").output, { 4, 4, 1 })
  local coordinates, corners = {}, {}
  for pair in t.read("out.obj"):gmatch "\nvt ([^\n]*)" do
    table.insert(coordinates, pair)
  end
  for vertex, index in t.read("out.obj"):gmatch "(%d+)/(%d+)" do
    table.insert(corners, vertex .. ": " .. coordinates[tonumber(index)])
  end
  t.equal(corners, { "1: 0 0", "4: 0 0.25", "2: 0 1", "3: 1 0" })
end)

t.case("a store that grows is split again", function()
  write_map("a.geojson", { { 0, 0 }, { 4, 0 }, { 4, 2 }, { 0, 2 } }, { { 1, 2 }, { 2, 3 }, { 0, 3 } })
  write_map("b.geojson", { { 3, 2 }, { 4, 3 }, { 2.5, 3 } })
  t.equal(t.merge("a.geojson", "--split-edges", "--store", "s").splits, 1)
  t.equal(t.merge("b.geojson", "--store", "s", "-o", "grown/").splits, 2)
  t.ok("verify", "s")
  t.ok("merge", "a.geojson", "b.geojson", "--split-edges", "-o", "whole/")
  t.equal(t.shell("diff -r grown whole").status, 0)
end)
