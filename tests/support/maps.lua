-- Small GeoJSON files for the tests of reference systems and of GDAL's formats.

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

function maps.warnings(summary)
  return table.concat(summary.warnings, "\n")
end

return maps
