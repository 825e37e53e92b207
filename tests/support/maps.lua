-- Small GeoJSON files for the tests of reference systems, of GDAL's formats and of merging maps.

local cw = require "cellweld"
local t = require "testing"

local maps = {}

function maps.square(x, y, size)
  local east, north = x + size, y + size
  local ring = ("[%.15g,%.15g],"):rep(5):format(x, y, east, y, east, north, x, north, x, y)
  return ('{"type":"Polygon","coordinates":[[%s]]}'):format(ring:sub(1, -2))
end

function maps.feature(geometry, properties)
  return ('{"type":"Feature","properties":{%s},"geometry":%s}'):format(properties or "", geometry)
end

---`crs` may be nil.
function maps.write(name, crs, ...)
  local member = crs and ('"crs":{"type":"name","properties":{"name":"%s"}},'):format(crs) or ""
  t.write(name, ('{"type":"FeatureCollection",%s"features":[%s]}'):format(member, table.concat({ ... }, ",")))
  return name
end

function maps.one_square(name, crs, x, y, size)
  return maps.write(name, crs, maps.feature(maps.square(x, y, size)))
end

---A feature, from corners that do not repeat the first.
function maps.polygon(corners, id)
  local ring = { table.unpack(corners) }
  table.insert(ring, ring[1])
  return { type = "Feature", id = id, geometry = { type = "Polygon", coordinates = { ring } } }
end

---Writes such features, in metres.
function maps.write_projected(name, ...)
  local crs = { type = "name", properties = { name = "EPSG:25832" } }
  t.write(name, cw.json.encode { type = "FeatureCollection", crs = crs, features = { ... } })
  return name
end

---The outline of each feature of a file, without its closing point.
function maps.rings_of(name)
  local rings = {}
  for i, feature in ipairs(cw.json.decode(t.read(name)).features) do
    rings[i] = feature.geometry.coordinates[1]
    table.remove(rings[i])
  end
  return rings
end

function maps.warnings(summary)
  return table.concat(summary.warnings, "\n")
end

return maps
