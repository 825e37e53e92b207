local maps = require "maps"
local t = require "testing"

local square = maps.one_square

local function refusal(...)
  return t.exits(1, "merge", "-o", "out/", ...).stderr
end

---Two unit squares with this gap between them share an edge if the gap is within ε.
local function vertices_with_gap(crs, gap, epsilon)
  square("a.geojson", crs, 1000, 1000, 1)
  square("b.geojson", crs, 1001 + gap, 1000, 1)
  return t.merge("a.geojson", "b.geojson", "-e", epsilon, "-o", "out/", "--force").output[1]
end

t.case("a length is measured on the ground for longitude and latitude", function()
  square("footprint.geojson", nil, 4.35, 52.01, 0.0001)
  t.equal(t.merge("footprint.geojson", "-e", "1mm", "-o", "a/").output, { 4, 4, 1 })
  t.equal(t.merge("footprint.geojson", "-e", "20m", "-o", "b/").output, { 1, 0, 0 })
  t.contains(maps.warnings(t.merge("footprint.geojson", "-e", "0.001", "-o", "c/")), "degrees")
end)

t.case("a length is converted to the unit of the system", function()
  t.equal(vertices_with_gap("EPSG:2263", 0.03, "1cm"), 6, "0.03 feet")
  t.equal(vertices_with_gap("EPSG:2263", 0.04, "1cm"), 8, "0.04 feet")
  t.equal(vertices_with_gap("EPSG:25832", 0.03, "1cm"), 8, "0.03 metres")
  t.equal(vertices_with_gap(nil, 0.009, "1cm"), 6, "too large for degrees")
  t.equal(vertices_with_gap(nil, 0.011, "1cm"), 8, "too large for degrees")
end)

t.case("a length is refused if the unit is unknown", function()
  square("site.geojson", "site grid", 0, 0, 1)
  t.contains(refusal("site.geojson", "-e", "1cm"), "unit")
  t.equal(t.merge("site.geojson", "-e", "0.01", "-o", "out/").output, { 4, 4, 1 })
end)

t.case("differing systems are refused by name", function()
  square("a.geojson", "EPSG:25832", 1000, 0, 1)
  square("b.geojson", "urn:ogc:def:crs:EPSG::25833", 1001, 0, 1)
  t.contains(refusal("a.geojson", "b.geojson"), "a.geojson", "EPSG:25832", "b.geojson", "EPSG:25833", "--crs")
  t.merge("a.geojson", "--store", "kept")
  t.contains(refusal("b.geojson", "--store", "kept"), "a.geojson", "EPSG:25832")
end)

t.case("one system in two spellings is one", function()
  square("a.geojson", "urn:ogc:def:crs:OGC:1.3:CRS84", 0, 0, 1)
  square("b.geojson", "epsg:4326", 1, 0, 1)
  square("c.geojson", nil, 2, 0, 1)
  t.equal(t.merge("a.geojson", "b.geojson", "c.geojson", "-o", "out/").output, { 8, 10, 3 })
end)

t.case("a compound system goes with its horizontal part, and not with other heights", function()
  square("flat.geojson", "EPSG:28992", 1000, 0, 1)
  square("nap.geojson", "EPSG:7415", 1001, 0, 1)
  square("other.geojson", "EPSG:28992+5710", 1002, 0, 1)
  t.merge("flat.geojson", "nap.geojson", "-o", "out.geojson")
  t.contains(t.read "out.geojson", "EPSG::7415")
  t.contains(refusal("flat.geojson", "nap.geojson", "other.geojson"), "nap.geojson", "other.geojson")
end)

t.case("plain GeoJSON in degrees is refused beside a projection, in either order", function()
  square("plain.geojson", nil, 9, 48, 1)
  square("utm.geojson", "EPSG:25832", 500000, 5300000, 1)
  t.contains(refusal("plain.geojson", "utm.geojson"), "plain.geojson", "utm.geojson", "longitude")
  t.contains(refusal("utm.geojson", "plain.geojson"), "plain.geojson", "utm.geojson", "longitude")
end)

t.case("plain GeoJSON counts as metres once any of it is too large for degrees", function()
  square("near.geojson", nil, 0, 0, 90)
  square("far.geojson", nil, 90.005, 0, 90)
  local summary = t.merge("near.geojson", "far.geojson", "-e", "1cm", "-o", "out/")
  t.equal(summary.output, { 6, 7, 2 })
  t.contains(maps.warnings(summary), "metres", "far.geojson")
  t.merge("near.geojson", "-e", "1cm", "--store", "kept")
  t.contains(t.exits(1, "merge", "far.geojson", "--store", "kept").stderr, "another unit")
end)

t.case("plain GeoJSON has a system to lose only if it is in degrees", function()
  square("metres.geojson", nil, 85000, 445000, 1)
  t.equal(t.merge("metres.geojson", "-o", "metres.off").warnings, {})
  square("degrees.geojson", nil, 4, 52, 1)
  t.contains(maps.warnings(t.merge("degrees.geojson", "-o", "degrees.off")), "reference system")
end)
