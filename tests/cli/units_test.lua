-- Axis order, degrees or metres, heights, and lengths as they are typed and printed.

local cubes = require "cubes"
local cw = require "cellweld"
local maps = require "maps"
local t = require "testing"

local warnings = maps.warnings

local function vertices(...)
  return t.merge("-o", "out/", "--force", ...).output[1]
end

local function points(name, crs, coordinates)
  return maps.write(name, crs, maps.feature('{"type":"MultiPoint","coordinates":' .. coordinates .. "}"))
end

-- At 35.68° north, on WGS 84.
local METRES_PER_LATITUDE, METRES_PER_LONGITUDE = 110953, 90525

local function tokyo(name, north_gap, east_gap)
  local latitude = 35.68 + (north_gap and 1e-4 + north_gap / METRES_PER_LATITUDE or 0)
  local longitude = 139.76 + (east_gap and 1e-4 + east_gap / METRES_PER_LONGITUDE or 0)
  return cubes.city(name, 6697, { 35.68, 139.76, 1e-4 }, { latitude, longitude, 1e-4 })
end

t.case("latitude first is measured on the ground", function()
  t.equal(vertices(tokyo("a.city.json", 0.0098), "-e", "1cm"), 12)
  t.equal(vertices(tokyo("b.city.json", 0.0102), "-e", "1cm"), 16)
  t.equal(vertices(tokyo("c.city.json", nil, 0.0098), "-e", "1cm"), 12)
  t.equal(vertices(tokyo("d.city.json", nil, 0.0102), "-e", "1cm"), 16)

  local store <close> = cw.open()
  store:import(t.path(cubes.city("one.city.json", 6697, { 35.68, 139.76, 1e-4 })))
  store:merge()
  t.near(store:features()().volume, METRES_PER_LATITUDE * METRES_PER_LONGITUDE * 1e-8 * 10, 0.05)
end)

t.case("a latitude-first store grows, and has its edges split, on the ground", function()
  t.merge(cubes.city("a.city.json", 6697, { 35.68, 139.76, 1e-4 }), "-e", "1cm", "--store", "kept")
  cubes.city("b.city.json", 6697, { 35.68, 139.7601 + 0.0098 / METRES_PER_LONGITUDE, 1e-4 })
  t.equal(t.merge("b.city.json", "--store", "kept").output[1], 12)
  for gap, splits in pairs { [0.0098] = 4, [0.0102] = 0 } do
    cubes.city("c.city.json", 6697, { 35.68002, 139.7601 + gap / METRES_PER_LONGITUDE, 5e-5 })
    local summary = t.merge("a.city.json", "c.city.json", "-e", "1cm", "--split-edges", "-o", "o/", "--force")
    t.equal(summary.splits, splits)
  end
end)

-- Release 1.0.0 made this store from tokyo(name, nil, 0.0098) with -e 1cm, and left the gap open.
t.case("a latitude-first store of release 1.0.0 exports longitude first, and grows on the ground", function()
  local dump = t.quote(t.root .. "/tests/stores/latitude-first.dump")
  t.equal(t.shell("mkdir old && mdb_load -f " .. dump .. " old").status, 0)
  t.equal(cw.json.decode(t.ok("export", "old", "-o", "o.geojson", "--json").stdout).output[1], 16)
  t.near(cw.json.decode(t.read "o.geojson").features[1].geometry.coordinates[1][1][1][1], 139.76, 1e-3)
  local run = t.ok("merge", tokyo("new.city.json", 0.0102), "--store", "old", "--json")
  t.contains(run.stderr, "merged anew")
  t.equal(cw.json.decode(run.stdout).output[1], 20)
  t.ok("verify", "old")
  local again = t.ok("merge", cubes.city("far.city.json", 6697, { 36, 140, 1e-4 }), "--store", "old")
  assert(not again.stderr:find "merged anew", again.stderr)
end)

t.case("CityJSON keeps latitude first, and GeoJSON gets longitude first with bodies outside out", function()
  for _, mirrored in ipairs { false, true } do
    cubes.city("in.city.json", 6697, { 35.68, 139.76, 1e-4, mirrored = mirrored })
    t.merge("in.city.json", "-o", "o.city.json", "-o", "o.geojson", "-o", "o.topojson", "--force")
    t.near(cw.json.decode(t.read "o.city.json").metadata.geographicalExtent[1], 35.68)
    t.near(cw.json.decode(t.read "o.topojson").arcs[1][1][1], 139.76, 1e-3)
    local faces = cw.json.decode(t.read "o.geojson").features[1].geometry.coordinates
    t.near(faces[1][1][1][1], 139.76, 1e-3)
    t.near(cubes.volume(faces), 1e-7, 1e-12)
  end
end)

t.case("tiles and findings of a latitude-first store are longitude first too", function()
  tokyo("in.city.json", 0.02)
  t.ok("run", "retile", "in.city.json", "--tile", "1", "-o", "{x}_{y}.geojson")
  t.near(cw.json.decode(t.read "35_139.geojson").features[1].geometry.coordinates[1][1][1][1], 139.76, 1e-3)
  t.ok("run", "findings", "in.city.json", "-e", "1cm", "-o", "found.geojson")
  t.near(cw.json.decode(t.read "found.geojson").features[1].geometry.coordinates[1], 139.76, 1e-3)
end)

t.case("sources of either order meet, whichever comes first", function()
  cubes.city("north.city.json", 6697, { 35.5, 139.5, 0.25 })
  maps.one_square("east.geojson", "EPSG:6668", 139.75, 35.5, 0.25)
  for _, inputs in ipairs { { "north.city.json", "east.geojson" }, { "east.geojson", "north.city.json" } } do
    t.equal(t.merge(inputs, "-e", "1cm", "-o", "o.geojson", "--force").output[1], 10)
    for _, feature in ipairs(cw.json.decode(t.read "o.geojson").features) do
      if feature.geometry.type == "MultiPolygon" then
        t.near(cubes.volume(feature.geometry.coordinates), 0.625)
      else
        t.equal(feature.geometry.coordinates[1][1], { 139.75, 35.5 })
      end
    end
  end
end)

t.case("the area of use tells the order, and what it cannot tell is said", function()
  local function first_x(code, x, y, size)
    local run = t.ok("merge", cubes.city("in.city.json", code, { x, y, size }), "-o", "-", "--to", "geojson")
    return cw.json.decode(run.stdout).features[1].geometry.coordinates[1][1][1][1], run.stderr
  end
  t.near(first_x(4258, 52, 5, 1e-4), 5, 1e-3)
  t.near(first_x(31467, 5400000, 3500000, 1), 3500000, 2)
  local x, said = first_x(31467, 3500000, 5400000, 1)
  t.near(x, 3500000, 2)
  t.contains(said, "note: 1 source has longitude or easting first, although")
  x, said = first_x(4326, 5, 52, 1e-4)
  t.near(x, 5, 1e-3)
  t.contains(said, "note:", "the coordinates do not tell")
end)

t.case("an impossible latitude is never measured", function()
  maps.one_square("utm.geojson", "EPSG:4326", 500000, 5300000, 1)
  t.contains(t.exits(1, "merge", "utm.geojson", "-e", "1cm", "-o", "a/").stderr, "utm.geojson", "no latitude")
  t.contains(t.exits(1, "gaps", "utm.geojson").stderr, "no latitude")
  t.ok("merge", "utm.geojson", "-o", "b.geojson", "--strict")
  t.write("far.obj", "v 0 500 0\n")
  maps.one_square("lot.geojson", nil, 5, 52, 1)
  local run = t.exits(1, "merge", "far.obj", "lot.geojson", "-e", "1cm", "-o", "c/")
  t.contains(run.stderr, "500 is no latitude")
end)

t.case("longitudes past 180 are degrees, and a plan that begins at its origin is not", function()
  for _, west in ipairs { 179.25, 190, -200 } do
    local a, b = maps.square(west, -17, 0.5), maps.square(west + 0.505, -17, 0.5)
    t.equal(vertices(maps.write("in.geojson", nil, maps.feature(a), maps.feature(b)), "-e", "1cm"), 8)
  end
  points("plan.geojson", nil, "[[0,0],[200,50],[200.005,50]]")
  t.equal(t.merge("plan.geojson", "-e", "1cm", "-o", "plan.geojsonl", "--strict").output[1], 2)
  points("either.geojson", nil, "[[60,0],[200,50]]")
  t.contains(warnings(t.merge("either.geojson", "-e", "1cm", "-o", "e/")), "could be degrees")
end)

t.case("undeclared coordinates that look like degrees get a warning", function()
  local function merged(x, y)
    local store <close> = cw.open(nil, { epsilon = "1mm" })
    store:on("warning", nil)
    store:add { vertices = { { x, y }, { x + 0.5, y + 0.5 } }, lines = { { 1, 2 } } }
    return store:merge()
  end
  t.contains(warnings(merged(2.35, 48.85)), "look like longitude and latitude")
  t.equal(merged(0, 0).warnings, {})
  t.equal(merged(1.25, 1.25).warnings, {})
  t.equal(merged(500000.5, 48.85).warnings, {})
end)

t.case("a feature's geometry takes its reference system along", function()
  local from <close> = cw.open()
  from:import(t.path(maps.one_square("lot.geojson", nil, 6, 47, 0.005)))
  from:merge()
  local into <close> = cw.open(nil, { epsilon = "1cm" })
  into:add(from:features()().geometry)
  t.equal(t.counts(into:merge().output), { 4, 4, 1 })
end)

t.case("mass collapse is a warning when epsilon has a unit too", function()
  maps.one_square("lot.geojson", "EPSG:25832", 1000, 1000, 1)
  t.contains(warnings(t.merge("lot.geojson", "-e", "2m", "-o", "out/")), "more than a quarter")
end)

t.case("heights are measured in their own unit", function()
  t.equal(vertices(points("a.geojson", "EPSG:2263+5703", "[[0,0,10],[0,0,10.011]]"), "-e", "1cm"), 2)
  t.equal(vertices(points("b.geojson", "EPSG:26918+6360", "[[0,0,10],[0,0,10.032]]"), "-e", "1cm"), 1)
  t.equal(vertices(points("c.geojson", "EPSG:4269+6360", "[[-74,40,10],[-74,40,10.032]]"), "-e", "1cm"), 1)
  t.merge(points("d.geojson", "EPSG:26918+6360", "[[0,0,10]]"), "-e", "1cm", "--store", "kept")
  t.equal(t.merge(points("e.geojson", "EPSG:26918", "[[0,0,10.032]]"), "--store", "kept").output[1], 1)

  local store <close> = cw.open()
  store:add { crs = "EPSG:26918+6360", vertices = { { 0, 0, 0 }, { 0, 0, 3937 } }, lines = { { 1, 2 } } }
  store:merge()
  t.near(store:features()().length, 1200)
end)

t.case("a null height is none, and some heights missing is a warning", function()
  local ring = '{"type":"Polygon","coordinates":[[[0,0,null],[1,0,null],[1,1,%s],[0,0,null]]]}'
  maps.write("none.geojson", "EPSG:25832", maps.feature(ring:format "null"))
  t.equal(t.merge("none.geojson", "-o", "a.geojson", "--strict").input, { 3, 3, 1 })
  t.equal(cw.json.decode(t.read "a.geojson").features[1].geometry.coordinates[1][3], { 1, 1 })
  maps.write("some.geojson", "EPSG:25832", maps.feature(ring:format "5"))
  t.contains(warnings(t.merge("some.geojson", "-o", "b.geojson")), "2 positions lack the height")
end)

t.case("the scale of Mercator is noted", function()
  points("in.geojson", "EPSG:3857", "[[0,8399738]]") -- 60° north
  local run = t.ok("merge", "in.geojson", "-e", "1cm", "-o", "o.geojson", "--strict")
  t.contains(run.stderr, "note:", "up to 2 here", "0.005 m on the ground")
end)

t.case("CityJSON names one system of a pair", function()
  points("in.geojson", "EPSG:25832+5703", "[[500000,5500000,5]]")
  t.contains(warnings(t.merge("in.geojson", "-o", "o.city.json")), "heights is left out")
  local named = cw.json.decode(t.read "o.city.json").metadata.referenceSystem
  t.equal(named, "https://www.opengis.net/def/crs/EPSG/0/25832")
end)

t.case("printed lengths have their unit", function()
  local a, b = maps.square(0, 0, 100), maps.square(100.9, 0, 100)
  maps.write("feet.geojson", "EPSG:2222", maps.feature(a), maps.feature(b))
  local run = t.ok("merge", "feet.geojson", "-e", "30cm", "--keep", "first", "-o", "a/", "--report", "r.html")
  t.contains(run.stdout, "epsilon 0.3 m, largest shift 0.9 ft")
  t.contains(t.read "r.html", '"unit":"ft"')
  local gaps = t.ok("gaps", "feet.geojson").stdout
  t.contains(gaps, "up to 0.9ft wide", "shortest edge is 100ft")
  t.equal(vertices("feet.geojson", "-e", gaps:match "%-%-epsilon (%S+ft)"), 6)
  maps.one_square("lot.geojson", nil, 5, 52, 1)
  t.contains(t.ok("merge", "lot.geojson", "-o", "b/").stdout, "epsilon 1e-06°, largest shift 0°")
end)

t.case("lengths are taken as people type them", function()
  local typed = { ["5CM"] = 0.05, ["5 cm"] = 0.05, ["2in"] = 0.0508, ["0,5m"] = 0.5, ["0,005 Metre"] = 0.005 }
  for text, metres in pairs(typed) do
    local store <close> = cw.open(nil, { epsilon = text })
    t.equal({ store:summary().epsilon, store:summary().epsilon_in_metres }, { metres, true }, text)
  end
  maps.one_square("lot.geojson", "EPSG:25832", 1500, 0, 100)
  t.equal(t.merge("lot.geojson", "-e", "0,5", "-o", "a/").epsilon, 0.5)
  t.equal(t.merge("-e", "5", "cm", "lot.geojson", "-o", "b/").epsilon, 0.05)
  for _, text in ipairs { "1,500", "1,500m", "1.000,5", "5 furlongs" } do
    t.contains(t.exits(2, "merge", "lot.geojson", "-e", text, "-o", "c/").stderr, text)
  end
  t.ok("run", "retile", "lot.geojson", "--tile", "0,5km", "-o", "{x}_{y}.geojson")
  assert(t.exists "3_0.geojson")
  maps.one_square("degrees.geojson", nil, 5, 52, 1)
  local run = t.exits(1, "run", "retile", "degrees.geojson", "--tile", "1km", "-o", "d{x}_{y}.geojson")
  t.contains(run.stderr, "coordinates are in degrees")
end)

t.case("heights that take their unit from another source get a note", function()
  points("feet.geojson", "EPSG:2263", "[[1000000,200000,100]]")
  points("flat.geojson", "EPSG:2263", "[[1000000,200000]]")
  points("metres.geojson", "EPSG:2263+5703", "[[1000000,200000,30.48]]")
  local function is_noted(first, second)
    local run = t.ok("merge", first .. ".geojson", second .. ".geojson", "-o", "out.geojson", "--force")
    return run.stderr:find "note: heights without a declared unit" ~= nil
  end
  t.equal({ is_noted("feet", "metres"), is_noted("metres", "feet") }, { true, true })
  t.equal({ is_noted("flat", "metres"), is_noted("metres", "flat") }, { false, false })
end)

t.case("a source that cannot be in the degrees of the others gets a warning", function()
  points("degrees.geojson", nil, "[[7,50]]")
  t.write("far.obj", "v 155000 463000 0\np 1\n")
  t.write("near.obj", "v 7 51 0\np 1\n")
  local function said(...)
    return warnings(t.merge("-o", "out.geojson", "--force", ...))
  end
  t.contains(said("degrees.geojson", "far.obj"), "impossible latitudes")
  t.contains(said("far.obj", "degrees.geojson"), "impossible latitudes")
  t.equal(said("near.obj", "degrees.geojson"), "")
end)

t.case("plain GeoJSON that could be a small plan gets a note if epsilon has a unit", function()
  local function is_noted(coordinates, epsilon)
    local input = points("in.geojson", nil, coordinates)
    local run = t.ok("merge", input, "-e", epsilon, "-o", "out.geojson", "--force", "--strict")
    return run.stderr:find "could be a small plan" ~= nil
  end
  t.equal(is_noted("[[0,0],[20,10]]", "1cm"), true)
  t.equal(is_noted("[[0,0],[20,10]]", "0.01"), false)
  t.equal(is_noted("[[7.1234,50.1234],[7.1244,50.1244]]", "1cm"), false)
end)
