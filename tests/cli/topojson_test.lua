local cw = require "cellweld"
local t = require "testing"

local function geometry(kind, coordinates)
  return ('{"type":"%s","coordinates":%s}\n'):format(kind, coordinates)
end

---Merges to TopoJSON and to GeoJSON, and returns both decoded.
local function merge(text, ...)
  t.write("in.geojsonl", text)
  t.merge("in.geojsonl", "-o", "out.topojson", "-o", "out.geojson", "--force", ...)
  return cw.json.decode(t.read "out.topojson"), cw.json.decode(t.read "out.geojson")
end

local function side(from, to)
  return table.concat(from, " ") .. ">" .. table.concat(to, " ")
end

local function sides_of(points, sides)
  for i = 2, #points do
    table.insert(sides, side(points[i - 1], points[i]))
  end
  return sides
end

local function follow(topology, indices)
  local points = {}
  for _, index in ipairs(indices) do
    local arc = topology.arcs[(index < 0 and ~index or index) + 1]
    for i = 1, #arc do
      local point = arc[index < 0 and #arc + 1 - i or i]
      if i == 1 and #points > 0 then
        t.equal(point, points[#points], "arcs must join")
      else
        table.insert(points, point)
      end
    end
  end
  return points
end

---Every path has the sides that it has in GeoJSON, and no two arcs share one.
local function check(topology, map)
  for i, object in ipairs(topology.objects.features.geometries) do
    local given = map.features[i].geometry
    t.equal(object.type, given.type)
    local is_line = object.type == "LineString"
    for k, indices in ipairs(is_line and { object.arcs } or object.arcs) do
      local found, expected =
        sides_of(follow(topology, indices), {}),
        sides_of(is_line and given.coordinates or given.coordinates[k], {})
      if not is_line then -- a ring may start elsewhere
        table.sort(found)
        table.sort(expected)
      end
      t.equal(found, expected)
    end
  end
  local owners = {}
  for number, arc in ipairs(topology.arcs) do
    for i = 2, #arc do
      t.equal(owners[side(arc[i - 1], arc[i])], nil)
      owners[side(arc[i - 1], arc[i])], owners[side(arc[i], arc[i - 1])] = number, number
    end
  end
end

t.case("neighbours share one arc between two junctions", function()
  local topology, map = merge(
    geometry("Polygon", "[[[0,0],[1,0],[1,1],[1,2],[0,2],[0,0]]]")
      .. geometry("Polygon", "[[[1.001,0],[2,0],[2,2],[1,2],[1,1.001],[1.001,0]]]"),
    "-e",
    "0.01",
    "--keep",
    "first"
  )
  check(topology, map)
  t.equal(#topology.arcs, 3)
  t.contains(t.read "out.topojson", "[[1,0],[1,1],[1,2]]")
end)

t.case("an island and its hole are one arc, wherever their rings start", function()
  local topology, map = merge(
    geometry("Polygon", "[[[0,0],[9,0],[9,9],[0,0]],[[5,1],[6,2],[6,1],[5,1]]]")
      .. geometry("Polygon", "[[[6,2],[5,1],[6,1],[6,2]]]")
  )
  check(topology, map)
  local objects = topology.objects.features.geometries
  t.equal({ #topology.arcs, objects[2].arcs[1] }, { 2, { ~objects[1].arcs[2][1] } })
end)

t.case("random walks and cells on a small grid, with any block size", function()
  math.randomseed(7)
  for count = 2, 30, 4 do
    local lines = {}
    for i = 1, count do
      local x, y, points = math.random(8), math.random(8), {}
      for k = 1, math.random(2, 9) do
        points[k] = ("[%d,%d]"):format(x, y)
        local step = math.random(4)
        x, y = x + ({ 1, -1, 0, 0 })[step], y + ({ 0, 0, 1, -1 })[step]
      end
      local cell = ("[[[%d,%d],[%d,%d],[%d,%d],[%d,%d]]]"):format(x, y, x + 1, y, x + 1, y + 1, x, y + 1)
      lines[i] = geometry("LineString", "[" .. table.concat(points, ",") .. "]") .. geometry("Polygon", cell)
    end
    check(merge(table.concat(lines)))
    local usual = t.read "out.topojson"
    merge(table.concat(lines), "--threads", "3", { env = { CELLWELD_BLOCK_SHIFT = 2 } })
    t.equal(t.read "out.topojson", usual)
  end
end)

t.case("points, heights, attributes and features without geometry", function()
  local topology = merge(
    '{"type":"Feature","id":4,"properties":{"a":1},"arcs":0,"geometry":null}\n'
      .. geometry("MultiPoint", "[[1,2],[3,4]]")
      .. geometry("MultiLineString", "[[[0,0,1],[5,5,2]]]")
  )
  t.equal(topology.arcs, { { { 0, 0, 1 }, { 5, 5, 2 } } })
  t.equal(topology.objects.features.geometries, {
    { type = cw.json.null, id = 4, properties = { a = 1 } },
    { type = "MultiPoint", coordinates = { { 1, 2 }, { 3, 4 } }, properties = {} },
    { type = "MultiLineString", arcs = { { 0 } }, properties = {} },
  })
  t.contains(
    t.ok("merge", "in.geojsonl", "-o", "again.topojson").stderr,
    'mean something else in the output format: "arcs"'
  )
  t.equal(merge("").arcs, {})
end)
