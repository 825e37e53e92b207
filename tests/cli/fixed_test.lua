local cw = require "cellweld"
local maps = require "maps"
local t = require "testing"

local polygon, rings_of, write_map = maps.polygon, maps.rings_of, maps.write_projected

local TRUSTED = { { 0, 0 }, { 10, 0 }, { 10, 10 }, { 0, 10 } }
local ROUGH = { { 10.03125, 0 }, { 20, 0 }, { 20, 10 }, { 10, 10 }, { 9.9609375, 5 } }

local function write_pair()
  write_map("trusted.geojson", polygon(TRUSTED))
  write_map("rough.geojson", polygon(ROUGH))
end

local function ids_of(path)
  local ids = {}
  for i, feature in ipairs(cw.json.decode(t.read(path)).features) do
    ids[i] = feature.id
  end
  return table.concat(ids, " ")
end

t.case("others come to the vertices and the sides of a fixed source, and the shift tells how far", function()
  write_pair()
  for _, more in ipairs { {}, { "--split-edges" }, { "--keep", "first" }, { "--plan" } } do
    local inputs = { "rough.geojson", "trusted.geojson", "--fixed", "trusted.geojson" }
    local summary = t.merge(inputs, more, "-e", "5cm", "-o", "out.geojson", "--force")
    t.equal({ summary.output, summary.max_shift }, { { 7, 8, 2 }, 10 - 9.9609375 })
    t.equal(rings_of "out.geojson", {
      { { 10, 0 }, { 20, 0 }, { 20, 10 }, { 10, 10 }, { 10, 5 } },
      { { 0, 0 }, { 10, 0 }, { 10, 5 }, { 10, 10 }, { 0, 10 } },
    })
  end
end)

t.case("fixed vertices weld only if equal, and another comes to the nearest", function()
  local store <close> = cw.open(nil, { epsilon = 1 })
  t.write("loose.off", "OFF\n4 0 0\n0.375 0 0\n0.25 0 0\n1.25 0 0\n1.75 0 0\n")
  t.write("fixed.off", "OFF\n3 0 0\n0 0 0\n0.5 0 0\n0 0 0\n")
  store:import(t.path "loose.off")
  store:import(t.path "fixed.off", { fixed = true })
  t.equal(store:merge().max_shift, 0.75)
  local found = {}
  for vertex in store:cells(0) do
    table.insert(found, { vertex.point[1], vertex.members })
  end
  t.equal(found, { { 0.5, { 1, 3, 6 } }, { 0, { 2, 5, 7 } }, { 1.75, { 4 } } })
  assert(store:verify())
end)

t.case("splitting cuts a fixed side only where that does not bend it", function()
  local near = { { 10.03125, 2 }, { 15, 1 }, { 15, 3 } }
  local on = { { 10, 8 }, { 15, 7 }, { 15, 9 } }
  local loose = { { -5, -5 }, { 5, -5 }, { 5, -0.03125 }, { -5, -0.03125 } }
  write_map("fixed.geojson", polygon(TRUSTED), polygon(near), polygon(on))
  write_map("loose.geojson", polygon(loose))
  t.merge("loose.geojson", "--fixed", "fixed.geojson", "-e", "5cm", "--split-edges", "-o", "out.geojson")
  t.equal(rings_of "out.geojson", {
    { { 0, 0 }, { 5, 0 }, { 10, 0 }, { 10, 8 }, { 10, 10 }, { 0, 10 } },
    near,
    on,
    { { -5, -5 }, { 5, -5 }, { 5, 0 }, { 0, 0 }, { -5, -0.03125 } },
  })
end)

t.case("vertices that come to one point of a side become one", function()
  write_map("fixed.geojson", polygon(TRUSTED))
  local inside = { { 9.96, 5 }, { 5, 6 }, { 5, 4 } }
  local outside = { { 10.04, 5 }, { 15, 4 }, { 15, 6 } }
  write_map("loose.geojson", polygon(inside), polygon(outside))
  local outputs = { "-o", "out.geojson", "-o", "out.ply", "--report", "out.html", "--store", "store" }
  t.equal(t.merge("loose.geojson", "--fixed", "fixed.geojson", "-e", "5cm", outputs).output, { 9, 11, 3 })
  local rings = rings_of "out.geojson"
  t.equal({ rings[1][3], rings[2][1], rings[3][1] }, { { 10, 5 }, { 10, 5 }, { 10, 5 } })
  t.ok("verify", "store")
end)

t.case("in space a vertex comes to a side in all three axes, and in plan it keeps its height", function()
  write_map("fixed.geojson", polygon { { 0, 0, 0 }, { 10, 0, 0 }, { 10, 8, 8 }, { 0, 8, 8 } })
  write_map("loose.geojson", polygon { { 10.015625, 4, 4.03125 }, { 15, 2, 2 }, { 15, 6, 6 } })
  local function corners(...)
    t.merge("loose.geojson", "--fixed", "fixed.geojson", "-e", "5cm", "-o", "out.geojson", "--force", ...)
    local rings = rings_of "out.geojson"
    return { rings[1][3], rings[2][1] }
  end
  t.equal(corners(), { { 10, 4.015625, 4.015625 }, { 10, 4.015625, 4.015625 } })
  t.equal(corners "--plan", { { 10, 4, 4 }, { 10, 4, 4.03125 } })
end)

t.case("inputs keep their order, and fixed ones that are not among them come first", function()
  local function square(path, id, x)
    write_map(path, polygon({ { x, 0 }, { x + 1, 0 }, { x + 1, 1 }, { x, 1 } }, id))
  end
  square("sheets/a.geojson", "a", 0)
  square("sheets/b.geojson", "b", 1.03125)
  square("base/c.geojson", "c", 2.0625)
  square("base/d.geojson", "d", 5)
  local function order(...)
    t.merge("-e", "5cm", "-o", "out.geojson", "--force", ...)
    return ids_of "out.geojson"
  end
  t.equal(order("sheets", "--fixed", "./sheets/../sheets/b.geojson"), "a b")
  t.equal(rings_of("out.geojson")[1][2], { 1.03125, 0 })
  t.equal(order("sheets", "--fixed", "base"), "c d a b")
  t.equal(rings_of("out.geojson")[4][2], { 2.0625, 0 })
  t.equal(order("sheets", "base/c.geojson", "--fixed", "base/*.geojson", "--fixed", "sheets/a*"), "d a b c")
  t.equal(rings_of("out.geojson")[3], { { 1, 0 }, { 2.0625, 0 }, { 2.0625, 1 }, { 1, 1 } })
  t.contains(t.exits(1, "merge", "sheets", "--fixed", "none.gpkg", "-o", "x.obj").stderr, "none.gpkg")
end)

t.case("a store remembers what is fixed, and is merged anew for a new fixed source", function()
  write_pair()
  local trusted = { "trusted.geojson", "--fixed", "trusted.geojson" }
  t.merge("rough.geojson", trusted, "-e", "5cm", "-o", "whole.geojson")
  t.merge("rough.geojson", "-e", "5cm", "--store", "late")
  local run = t.ok("merge", trusted, "--store", "late", "-o", "late.geojson")
  t.contains(run.stderr, "note: the store is merged anew")
  t.equal(t.read "late.geojson", t.read "whole.geojson")

  t.merge(trusted, "-e", "5cm", "--store", "early")
  t.equal(t.ok("merge", "rough.geojson", "--store", "early", "-o", "early.geojson").stderr, "")
  t.equal(rings_of("early.geojson")[1], rings_of("whole.geojson")[2])
  t.contains(t.exits(1, "merge", "trusted.geojson", "--store", "early").stderr, "--fixed", "give the same")
end)

local EPSILON = 0.25

---Small triangles all over a square, so that every relation between vertices and sides occurs.
local function write_triangles(path, count)
  local features, rings = {}, {}
  for i = 1, count do
    local x, y = 700000 + 12 * math.random(), 5500000 + 12 * math.random()
    rings[i] = { { x, y }, { x + 2 + math.random(), y + math.random() }, { x + math.random(), y + 2 } }
    features[i] = polygon(rings[i], path .. i)
  end
  write_map(path, table.unpack(features))
  return rings
end

local function distance(a, b)
  return math.sqrt((a[1] - b[1]) ^ 2 + (a[2] - b[2]) ^ 2)
end

local function distance_to_outline(point, ring)
  local least = math.huge
  for i, from in ipairs(ring) do
    local to = ring[i % #ring + 1]
    local x, y = to[1] - from[1], to[2] - from[2]
    local along = ((point[1] - from[1]) * x + (point[2] - from[2]) * y) / (x * x + y * y)
    along = math.max(0, math.min(1, along))
    least = math.min(least, distance(point, { from[1] + along * x, from[2] + along * y }))
  end
  return least
end

local function least_over(list, measure)
  local least, nearest = math.huge, nil
  for _, item in ipairs(list) do
    if measure(item) < least then
      least, nearest = measure(item), item
    end
  end
  return least, nearest
end

local function corners_of(rings)
  local corners = {}
  for _, ring in ipairs(rings) do
    table.move(ring, 1, #ring, #corners + 1, corners)
  end
  return corners
end

t.case("a search of all pairs agrees with where the vertices went", function()
  math.randomseed(15)
  local loose = corners_of(write_triangles("loose.geojson", 150))
  local fixed = write_triangles("fixed.geojson", 40)
  local fixed_corners = corners_of(fixed)
  local store <close> = cw.open(nil, { epsilon = EPSILON, keep = "first" })
  store:import({ t.path "loose.geojson", t.path "fixed.geojson" }, { fixed = t.path "fixed.geojson" })
  local summary = store:merge { split_edges = true }
  assert(store:verify())

  local farthest, anchored, on_sides = 0, 0, 0
  for vertex in store:cells(0) do
    local seed = loose[vertex.members[1]]
    for _, member in ipairs(vertex.members) do
      local point = loose[member] or fixed_corners[member - #loose]
      farthest = math.max(farthest, distance(point, vertex.point))
      local gap, corner = least_over(fixed_corners, function(other)
        return distance(point, other)
      end)
      if gap <= EPSILON then
        t.equal({ vertex.point[1], vertex.point[2] }, corner)
        anchored, seed = anchored + 1, nil
      end
    end
    if seed then
      local gap, ring = least_over(fixed, function(other)
        return distance_to_outline(seed, other)
      end)
      t.near(distance(seed, vertex.point), gap <= EPSILON and gap or 0, 1e-8)
      on_sides = on_sides + (distance_to_outline(vertex.point, ring) < 1e-8 and 1 or 0)
    end
  end
  t.near(summary.max_shift, farthest, 1e-12)
  assert(anchored > #fixed_corners + 20 and on_sides > 50)

  store:export(t.path "out.geojson")
  local features = cw.json.decode(t.read "out.geojson").features
  for i, ring in ipairs(fixed) do
    for _, corner in ipairs(features[150 + i].geometry.coordinates[1]) do
      t.near(distance_to_outline(corner, ring), 0, 1e-8)
    end
  end
end)

t.case("engines, threads, small blocks and growth give the same bytes", function()
  math.randomseed(16)
  local inputs = { "a.geojson", "b.geojson", "c.geojson" }
  for _, path in ipairs(inputs) do
    write_triangles(path, 100)
  end
  local small = { env = { CELLWELD_BLOCK_SHIFT = "2" } }
  local function outputs_of(...)
    t.merge("-e", EPSILON, "--split-edges", "-o", "out.geojson", "-o", "out.obj", "--force", ...)
    return { t.read "out.geojson", t.read "out.obj" }
  end
  local fixed = { "--fixed", "b.geojson" }
  local expected = outputs_of(inputs, fixed, "--threads", "1")
  t.equal(outputs_of(inputs, fixed, "--engine", "kdtree"), expected)
  t.equal(outputs_of(inputs, fixed, "--engine", "csparse"), expected)
  t.equal(outputs_of(inputs, fixed, "--threads", "3", small), expected)
  outputs_of("a.geojson", "--store", "grown", small)
  outputs_of("b.geojson", fixed, "--store", "grown", small)
  t.equal(outputs_of("c.geojson", "--store", "grown", small), expected)
  t.ok("verify", "grown")
end)

t.case("of a feature and its fixed repeat, the fixed one stays", function()
  write_map("loose.geojson", polygon(TRUSTED))
  write_map("trusted.geojson", polygon(TRUSTED))
  local inputs = { "loose.geojson", "trusted.geojson", "--fixed", "trusted.geojson" }
  t.equal(t.merge(inputs, "--source-field", "from", "-o", "out.geojson").repeats, 1)
  t.contains(t.read "out.geojson", '"from":"trusted.geojson"')
end)

t.case("all inputs may be fixed, and faults between them are a warning", function()
  write_pair()
  t.ok("merge", "rough.geojson", "--fixed", "trusted.geojson", "-o", "one.geojson", "--strict")
  local both = { "--fixed", "rough.geojson", "--fixed", "trusted.geojson" }
  local run = t.exits(3, "merge", both, "-e", "5cm", "-o", "both.geojson", "--strict")
  t.contains(run.stderr, "within or between fixed sources", "overlap at (")
  t.equal(rings_of "both.geojson", { ROUGH, TRUSTED })
end)
