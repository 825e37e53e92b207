-- Small maps for the tests of `check` and `clean`, and plain measures of what comes out.

local cw = require "cellweld"
local maps = require "maps"
local t = require "testing"

local coverage = {}

---A feature whose id is also its attribute `name`.
local function named(id, kind, coordinates)
  local geometry = { type = kind, coordinates = coordinates }
  return { type = "Feature", id = id, properties = { name = id }, geometry = geometry }
end

---Each ring is a flat list x, y, x, y, … that does not repeat its first corner.
function coverage.polygon(id, ...)
  local rings = {}
  for i, flat in ipairs { ... } do
    rings[i] = {}
    for k = 1, #flat, 2 do
      table.insert(rings[i], { flat[k], flat[k + 1] })
    end
    table.insert(rings[i], { flat[1], flat[2] })
  end
  return named(id, "Polygon", rings)
end

function coverage.box(id, west, south, east, north)
  return coverage.polygon(id, { west, south, east, south, east, north, west, north })
end

function coverage.line(id, ...)
  return named(id, "LineString", { ... })
end

---Two features that meet at both ends of a slit of 10 m, which is so wide in its middle.
function coverage.slit(width)
  return coverage.box("west", 0, 0, 10, 10),
    coverage.polygon("east", { 10, 0, 20, 0, 20, 10, 10, 10, 10 + width, 5 })
end

---Replaces each point of some polygons by what `change(x, y)` returns.
function coverage.moved(change, ...)
  for _, feature in ipairs { ... } do
    for _, ring in ipairs(feature.geometry.coordinates) do
      for i, point in ipairs(ring) do
        ring[i] = { change(point[1], point[2]) }
      end
    end
  end
  return ...
end

---Squares of 10 m that were each drawn on their own, a few centimetres off, some with a further corner.
function coverage.rough_squares(columns, rows, first_column)
  local features = {}
  local function off(value)
    return value + math.random(-40, 40) / 1000
  end
  math.randomseed(first_column or 0)
  for column = first_column or 0, (first_column or 0) + columns - 1 do
    for row = 0, rows - 1 do
      local x, y = 10 * column, 10 * row
      local ring = { x, y, x + 10, y, x + 10, y + 10, x, y + 10 }
      if (column + row) % 3 == 0 then
        table.move({ x + math.random(-20, 20) / 100, y + 4 }, 1, 2, #ring + 1, ring)
      end
      for i, value in ipairs(ring) do
        ring[i] = off(value)
      end
      table.insert(features, coverage.polygon(column .. "/" .. row, ring))
    end
  end
  return table.unpack(features)
end

coverage.write = maps.write_projected

---`crs` may be nil, for longitude and latitude.
function coverage.write_in(crs, name, ...)
  local features = {}
  for i, feature in ipairs { ... } do
    features[i] = cw.json.encode(feature)
  end
  return maps.write(name, crs, table.unpack(features))
end

function coverage.features(name)
  return cw.json.decode(t.read(name)).features
end

---The polygons of a feature that was read, each a list of closed rings.
function coverage.parts(feature)
  local geometry = feature.geometry
  if geometry == nil or geometry == cw.json.null then
    return {}
  end
  return geometry.type == "Polygon" and { geometry.coordinates } or geometry.coordinates
end

---Rounded to a square centimetre.
function coverage.area(feature)
  local area = 0
  for _, rings in ipairs(coverage.parts(feature)) do
    for place, ring in ipairs(rings) do
      local twice = 0
      for i = 2, #ring do
        twice = twice + ring[i - 1][1] * ring[i][2] - ring[i][1] * ring[i - 1][2]
      end
      area = area + (place == 1 and 1 or -1) * math.abs(twice) / 2
    end
  end
  return math.floor(area * 1e4 + 0.5) / 1e4
end

---Of the features of a file, by id.
function coverage.areas(name)
  local areas = {}
  for _, feature in ipairs(coverage.features(name)) do
    areas[feature.id] = coverage.area(feature)
  end
  return areas
end

---The counts of a verdict that are not 0.
function coverage.faults(verdict)
  local found = {}
  for _, kind in ipairs { "invalid", "overlaps", "gaps", "cracks", "t_junctions" } do
    found[kind] = verdict[kind] > 0 and verdict[kind] or nil
  end
  return found
end

---Runs `check --json`, whose exit status has to agree with its report.
function coverage.check(...)
  local run = t.run("check", "--json", ...)
  assert(run.status == 0 or run.status == 3, run.stderr)
  local report = cw.json.decode(run.stdout)
  t.equal({ report.clean, next(coverage.faults(report.map)) == nil }, { run.status == 0, run.status == 0 })
  return report
end

---Runs `clean --json` into out.geojson, and returns the summary and the messages.
function coverage.clean(...)
  local run = t.ok("clean", "--json", "--force", "-o", "out.geojson", ...)
  return cw.json.decode(run.stdout), run.stderr
end

return coverage
