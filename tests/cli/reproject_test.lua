-- Reprojection, judged by gdaltransform, and reference systems and heights in files that GDAL makes.

local cubes = require "cubes"
local cw = require "cellweld"
local maps = require "maps"
local t = require "testing"

local warnings = maps.warnings

local function run(line)
  local result = t.shell(line)
  t.equal(result.status, 0, line .. "\n" .. result.stderr)
  return result.stdout
end

local function by_gdal(from, to, point)
  local line = ("echo %s | gdaltransform -s_srs %s -t_srs %s"):format(table.concat(point, " "), from, to)
  local x, y, z = run(line):match "(%S+) (%S+) (%S+)"
  return { tonumber(x), tonumber(y), tonumber(z) }
end

local function first_coordinates(name)
  return cw.json.decode(run("ogr2ogr -f GeoJSON /vsistdout/ " .. name)).features[1].geometry.coordinates
end

local function reprojected(from, to, point)
  maps.write("in.geojson", from, maps.feature(cw.json.encode { type = "Point", coordinates = point }))
  local summary = t.merge("in.geojson", "--crs", to, "-o", "out.geojson", "--force")
  return cw.json.decode(t.read "out.geojson").features[1].geometry.coordinates, warnings(summary)
end

local function near(found, expected)
  t.equal(#found, #expected)
  for axis = 1, #expected do
    t.near(found[axis], expected[axis], 1e-6)
  end
end

t.case("GeoJSON that declares degrees is reprojected from its own system", function()
  local expected = by_gdal("EPSG:4258", "EPSG:25832", { 9, 50 })
  near(reprojected("EPSG:4258", "EPSG:25832", { 9, 50 }), { expected[1], expected[2] })
end)

t.case("heights come out in the unit of the new system", function()
  local point = { 1000000, 200000, 3937 }
  local expected = by_gdal("EPSG:2263+6360", "EPSG:26918+5703", point)
  t.near(expected[3], 1200, 1e-6)
  for _, target in ipairs { "EPSG:26918", "EPSG:26918+5703" } do
    local found, warned = reprojected("EPSG:2263+6360", target, point)
    near(found, expected)
    t.equal(warned, "")
  end
  local found, warned = reprojected("EPSG:2263", "EPSG:26918", point)
  near(found, expected)
  t.contains(warned, "heights are converted")
end)

t.case("heights that PROJ cannot convert are a warning, unless there are none", function()
  -- EPSG knows no way between the heights of Amsterdam and those of North America.
  local _, of_heights = reprojected("EPSG:7415", "EPSG:28992+5703", { 85000, 447000, 1 })
  t.contains(of_heights, "heights may be wrong")
  local found, warned = reprojected("EPSG:7415", "EPSG:28992+5703", { 85000, 447000 })
  near(found, { 85000, 447000 })
  t.equal(warned, "")
end)

t.case("edges across the antimeridian are a warning, whose advice works", function()
  maps.one_square("fiji.geojson", "EPSG:3460", 2130000, 4020000, 6000)
  for _, target in ipairs { "EPSG:4326", "EPSG:3857" } do
    local summary = t.merge("fiji.geojson", "--crs", target, "-o", "out.geojson", "--force")
    t.contains(warnings(summary), "2 edges cross the antimeridian")
  end
  t.merge("fiji.geojson", "--crs", "EPSG:3832", "-o", "out.geojson", "--force", "--strict")
end)

t.case("latitude first is reprojected, and written to GDAL's formats, as longitude first", function()
  for _, mirrored in ipairs { false, true } do
    cubes.city("in.city.json", 6697, { 35.68, 139.76, 1e-4, mirrored = mirrored })
    t.merge("in.city.json", "--crs", "EPSG:6677", "-o", "plane.geojson", "--force")
    local faces = first_coordinates "plane.geojson"
    near(faces[1][1][1], by_gdal("EPSG:6668", "EPSG:6677", { 139.76, 35.68, 0 }))
    t.near(cubes.volume(faces), 1004, 1)
  end
  t.merge("in.city.json", "-o", "out.gpkg", "-o", "out.topo.gpkg")
  near(first_coordinates("out.gpkg")[1][1][1], { 139.76, 35.68, 0 })
  near(first_coordinates "out.topo.gpkg node", { 139.76, 35.68, 0 })
  t.near(first_coordinates("out.topo.gpkg edge")[1][1], 139.76, 1e-3)
  t.near(first_coordinates("out.topo.gpkg face")[1][1][1][1], 139.76, 1e-3)
end)

t.case("a system that names a datum grid is read and kept", function()
  maps.one_square("in.geojson", "EPSG:26714", 500000, 4000000, 10)
  run "ogr2ogr -a_srs '+proj=utm +zone=14 +ellps=clrk66 +nadgrids=@conus' in.gpkg in.geojson"
  t.merge("in.gpkg", "-e", "1cm", "-o", "out.gpkg", "--strict")
  t.contains(run "ogrinfo -so -al out.gpkg", "UTM zone 14N", "@conus")
end)

t.case("a height that is no data or NaN is none", function()
  maps.one_square("flat.geojson", "EPSG:25832", 1, 0, 1)
  for name, z in pairs { ["a.shp"] = "-1.7e308", ["b.gpkg"] = "NaN" } do
    local ring = ("[0,0,Z],[1,0,Z],[1,1,Z],[0,1,Z],[0,0,Z]"):gsub("Z", z)
    local polygon = '{"type":"Polygon","coordinates":[[' .. ring .. "]]}"
    maps.write("in.geojson", "EPSG:25832", maps.feature(polygon))
    run("ogr2ogr " .. name .. " in.geojson")
    local summary = t.merge(name, "flat.geojson", "-e", "1cm", "-o", "out.geojson", "--force")
    t.equal({ summary.input, summary.output }, { { 8, 8, 2 }, { 6, 7, 2 } })
    t.equal(#first_coordinates("out.geojson")[1][1], 2)
  end
end)

t.case("a Shapefile in degrees without its .prj is a warning", function()
  maps.one_square("in.geojson", nil, 2.35, 48.85, 0.01)
  run "ogr2ogr in.shp in.geojson && rm in.prj"
  t.contains(warnings(t.merge("in.shp", "-e", "1mm", "-o", "out/")), "look like longitude", "in.shp")
end)

t.case("a depth is a height below 0", function()
  near(reprojected("EPSG:25832+5715", "EPSG:25832", { 500000, 5500000, 20 }), { 500000, 5500000, -20 })
  near(reprojected("EPSG:25832", "EPSG:25832+5715", { 500000, 5500000, -20 }), { 500000, 5500000, 20 })
end)

t.case("a pair of systems is known again in a .prj file", function()
  maps.one_square("in.geojson", "EPSG:2263+5703", 1000000, 200000, 1)
  run "ogr2ogr -a_srs EPSG:2263+5703 in.shp in.geojson"
  t.ok("merge", "in.shp", "in.geojson", "-o", "out.geojson", "--strict")
  t.contains(t.read "out.geojson", "EPSG::2263", "EPSG::5703")
end)
