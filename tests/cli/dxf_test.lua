-- ezdxf makes the drawings, and it and GDAL's programs read the outputs.

local cw = require "cellweld"
local maps = require "maps"
local t = require "testing"

local warnings = maps.warnings

local function run(line)
  local result = t.shell(line)
  t.equal(result.status, 0, line .. "\n" .. result.stderr)
  return result.stdout
end

local function ezdxf(arguments)
  return run(("/usr/bin/python3 %s %s"):format(t.quote(t.root .. "/tests/support/drawings.py"), arguments))
end

local function describe(name)
  local found = cw.json.decode(ezdxf("describe " .. name))
  t.equal(found.errors, 0)
  return found
end

local function features_of(name)
  return cw.json.decode(t.read(name)).features
end

local function areas_of(name)
  local areas = {}
  local query = ("SELECT OGR_GEOM_AREA FROM %s"):format(name:match "^%w+")
  for area in run(("ogrinfo -q %s -sql '%s'"):format(name, query)):gmatch "%(Real%) = (%S+)" do
    table.insert(areas, tonumber(area))
  end
  return areas
end

---The signed volume and the number of faces of an OFF file.
local function measure(name)
  local next_word = t.read(name):gmatch("%S+", #"OFF\n")
  local function take()
    return tonumber(next_word())
  end
  local point_count, face_count = take(), take()
  take()
  local points, volume = {}, 0
  for index = 0, point_count - 1 do
    points[index] = { take(), take(), take() }
  end
  for _ = 1, face_count do
    local corners, a, b = take(), points[take()], points[take()]
    for _ = 3, corners do
      local c = points[take()]
      volume = volume + a[1] * (b[2] * c[3] - b[3] * c[2])
      volume = volume + a[2] * (b[3] * c[1] - b[1] * c[3])
      volume = volume + a[3] * (b[1] * c[2] - b[2] * c[1])
      b = c
    end
  end
  return { volume / 6, face_count }
end

---From groups that blanks separate.
local function write_drawing(name, entities)
  local text = ("0 SECTION 2 ENTITIES %s 0 ENDSEC 0 EOF "):format(entities)
  return t.write(name, (text:gsub(" +", "\r\n")))
end

t.case("bodies keep their direction, in any release, in binary and in a mirrored block", function()
  ezdxf "make cubes_r12 cubes_r2000"
  for _, name in ipairs { "cubes_r12", "cubes_r2000", "cubes_r12.binary", "cubes_r2000.binary" } do
    t.ok("merge", name .. ".dxf", "-o", "out.off", "-o", "out.dxf", "--force", "--strict")
    t.equal(measure "out.off", { 4, 24 }, name)
  end
  local found = describe "out.dxf"
  t.equal(found.types, { ["3DFACE"] = 24 })
  t.near(found.volume, 4, 1e-12)
end)

t.case("meshes are read whole, and large faces of a body are written as triangles", function()
  ezdxf "make meshes"
  local summary = t.merge("meshes.dxf", "-o", "out.off", "-o", "out.dxf")
  t.near(measure("out.off")[1], 3 + 2 / 3, 1e-12)
  t.equal(measure("out.off")[2], 12)
  t.equal(summary.warnings, { "2 faces with holes or over four corners were cut into triangles" })
  local found = describe "out.dxf"
  t.equal(found.types, { ["3DFACE"] = 18 })
  t.near(found.volume, 3 + 2 / 3, 1e-12)
end)

t.case("a hatch is filled as its style says", function()
  ezdxf "make hatches"
  t.equal(t.merge("hatches.dxf", "-o", "out.geojson").warnings, {})
  t.equal(areas_of "out.geojson", { 68, 64, 100, 3 })
  t.equal(features_of("out.geojson")[3].geometry.coordinates[1][1][3], 2)
end)

t.case("a spline may bound a hatch, as any release writes it", function()
  local knots = ("40 0 "):rep(4) .. ("40 1 "):rep(4)
  local spline = "72 4 94 3 73 0 74 0 95 8 96 4 " .. knots .. "10 3 20 0 10 2 20 2 10 1 20 2 10 0 20 0 "
  local line, fit_points = "72 1 10 0 20 0 11 3 21 0 ", "97 2 11 3 21 0 11 0 21 0 "
  local hatches = {}
  for index, edges in ipairs { spline .. line, line .. spline, spline .. fit_points .. line } do
    hatches[index] = ("0 HATCH 5 %d 2 SOLID 91 1 92 1 93 2 %s 97 0 75 0 98 0 "):format(index, edges)
  end
  write_drawing("in.dxf", table.concat(hatches) .. "0 HATCH 91 0")
  t.contains(warnings(t.merge("in.dxf", "-o", "out.geojson")), "1 entity has no geometry")
  local areas = areas_of "out.geojson"
  t.equal(#areas, 3)
  for _, area in ipairs(areas) do
    t.near(area, 3, 0.01)
  end
end)

t.case("the closed flag makes a face, and what is approximated is counted", function()
  ezdxf "make curves"
  local summary = t.merge("curves.dxf", "-o", "out.geojson")
  local types = {}
  for index, feature in ipairs(features_of "out.geojson") do
    types[index] = feature.geometry.type
  end
  t.equal(types, { "Polygon", "LineString", "Polygon", "Polygon", "LineString", "LineString" })
  t.near(areas_of("out.geojson")[1], math.pi / 2, 0.002)
  t.equal(areas_of("out.geojson")[4], 2)
  t.equal(#features_of("out.geojson")[3].geometry.coordinates[1], 5)
  t.equal(#summary.warnings, 2)
  t.contains(warnings(summary), "1 spline has only fit points", "the thickness of 1 entity")
end)

t.case("blocks bring their attributes, and what they lose is counted for each use", function()
  ezdxf "make blocks"
  local result = t.ok("merge", "blocks.dxf", "-o", "out.geojson")
  local features = features_of "out.geojson"
  t.equal(features[1].geometry.coordinates[1][1], { 8, 0 })
  for index, feature in ipairs(features) do
    feature.properties.EntityHandle = nil
    features[index] = feature.properties
  end
  t.equal(features, {
    { Layer = "rooms", Color = 3, NUMBER = "1.04", NUMBER_2 = "Küche" },
    { Layer = "0" },
    { Layer = "attic", TrueColor = "#102030", SURVEY = { "bolt", 0.5, 7 } },
  })
  t.contains(result.stderr, "2 texts", "2 entities in paper space", "2 references to a block that")
  t.contains(result.stderr, "2 entities are of types", "REGION")
  t.contains(result.stderr, "note: 1 entity lies on layers that are frozen", "of 1 block reference")
  t.equal(result.stderr:find "3DSOLID" or result.stderr:find "GDAL has given", nil)
end)

t.case("entities lie where ezdxf puts them, in any plane and in nested or mirrored blocks", function()
  local shapes = "/usr/bin/python3 " .. t.quote(t.root .. "/tests/support/drawn_shapes.py")
  run(shapes .. " make in.dxf")
  t.merge("in.dxf", "-e", "0", "-o", "out.geojson")
  t.equal(run(shapes .. " judge in.dxf out.geojson"), "279 shapes\n")
end)

t.case("the ends of an arc are exact, and neighbours get the same points on it", function()
  ezdxf "make bulges"
  t.ok("merge", "bulges.dxf", "-e", "0", "-o", "out.geojson", "--strict")
  local features = features_of "out.geojson"
  t.equal(features[1].geometry.coordinates, { { 0.1, 0.2 }, { 100.3, 37.7 }, { 100, 50 } })
  local one, other = features[2].geometry.coordinates[1], features[3].geometry.coordinates[1]
  local last = #one - 2
  t.equal({ one[1], one[last], last }, { { 463010.1, 5500000.3 }, { 463017.7, 5500003.9 }, 18 })
  for index = 1, last do
    t.equal(one[index], other[last + 1 - index])
  end
end)

t.case("loops of a hatch that overlap fill what its style says", function()
  ezdxf "make overlaps"
  t.equal(t.merge("overlaps.dxf", "-o", "out.geojson").warnings, {})
  t.equal(areas_of "out.geojson", { 150, 175, 100, 200, 8 })
  t.equal(features_of("out.geojson")[1].geometry.coordinates[1][1][1][3], 3)
end)

t.case("an edge of a mesh that belongs to no face is counted", function()
  ezdxf "make loose_edge"
  t.contains(warnings(t.merge("loose_edge.dxf", "-o", "out.obj")), "1 mesh has edges that belong to no face")
end)

t.case("nested references hand on their style, and a block is not placed inside itself", function()
  ezdxf "make nested"
  local result = t.ok("merge", "nested.dxf", "-o", "out.geojson")
  t.contains(result.stderr, "warning: 1 reference to a block inside itself")
  local styles = {}
  for index, feature in ipairs(features_of "out.geojson") do
    feature.properties.EntityHandle = nil
    styles[index] = feature.properties
  end
  t.equal(styles, { { Layer = "rooms", Linetype = "Continuous", Color = 3 }, { Layer = "doors", Color = 5 } })
end)

t.case("an early release's elevation is kept, and an invisible entity is read with a note", function()
  write_drawing("in.dxf", "0 LINE 38 5 60 1 10 1 20 2 11 3 21 4")
  t.contains(t.ok("merge", "in.dxf", "-o", "out.geojson", "--strict").stderr, "note: 1 invisible entity")
  t.equal(features_of("out.geojson")[1].geometry.coordinates, { { 1, 2, 5 }, { 3, 4, 5 } })
end)

t.case("the output declares its unit, if that is known", function()
  local units = { ["EPSG:28992"] = { 6, 1 }, ["EPSG:2263"] = { 2, 0 }, ["EPSG:4326"] = { 0, 1 } }
  for system, declared in pairs(units) do
    maps.write("in.geojson", system, maps.feature(maps.square(10, 0, 1)))
    t.merge("in.geojson", "-o", "out.dxf", "--force")
    t.equal(describe("out.dxf").unit, declared, system)
  end
  t.merge(write_drawing("bare.dxf", "0 POINT 10 1 20 2"), "-o", "out.dxf", "--force")
  t.equal(describe("out.dxf").unit, { 0, 1 })
end)

t.case("a number names a layer, and names that differ only in case are counted", function()
  local features = {}
  for index, layer in ipairs { "12", '"Road"', '"ROAD"' } do
    features[index] = maps.feature(maps.square(1000 + index, 0, 1), '"layer":' .. layer)
  end
  maps.write("in.geojson", nil, table.unpack(features))
  local summary = t.merge("in.geojson", "-o", "out.dxf")
  t.equal(#summary.warnings, 1)
  t.contains(warnings(summary), "1 feature differs from another only in case", "ROAD")
  t.equal(describe("out.dxf").layers, { "12", "Road", "ROAD" })
end)

t.case("names are read in the encoding of the drawing, or in the one that is named", function()
  ezdxf "make names_escaped names_1250 names_unicode"
  local function layer_of(...)
    local summary = t.merge("-o", "out.geojson", "--force", ...)
    return features_of("out.geojson")[1].properties.Layer, warnings(summary)
  end
  for _, name in ipairs { "names_escaped", "names_1250", "names_unicode" } do
    t.equal({ layer_of(name .. ".dxf") }, { "Gebäude Łódź €", "" }, name)
  end
  write_drawing("bare.dxf", "0 POINT 8 \xC4\xEE\xEC 10 1 20 2")
  t.contains(select(2, layer_of "bare.dxf"), "Windows-1252", "--encoding")
  t.equal({ layer_of("bare.dxf", "--encoding", "windows-1251") }, { "Дом", "" })
end)

t.case("names are written in a code page that holds them, or else with escapes", function()
  local function write_layer(name)
    maps.write("in.geojson", nil, maps.feature(maps.square(1000, 0, 1), ('"layer":"%s"'):format(name)))
    return t.merge("in.geojson", "-o", "out.dxf", "--force")
  end
  write_layer "Gebäude Łódź"
  t.contains(run "ogrinfo -al out.dxf", "= Gebäude Łódź")
  write_layer "Gebäude ไทย Дом"
  t.equal(cw.json.decode(ezdxf "describe out.dxf").layers, { "Gebäude ไทย Дом" })
  t.contains(warnings(write_layer "a/b"), "renamed: a_b")
end)

t.case("holes and several points are written, and the area comes back", function()
  local rings = "[[1000,0,%d],[1010,0,%d],[1010,10,0],[1000,10,0]],[[1002,5,%g],[1004,5,%g],[1004,10,0]]"
  local function holed(height)
    local coordinates = rings:format(height, height, height / 2, height / 2)
    return maps.feature(('{"type":"Polygon","coordinates":[%s]}'):format(coordinates))
  end
  maps.write("level.geojson", nil, holed(0), maps.feature '{"type":"MultiPoint","coordinates":[[1,2],[3,4]]}')
  local summary = t.merge("level.geojson", "-o", "level.dxf")
  t.equal(summary.warnings, {})
  local found = describe "level.dxf"
  t.equal({ found.types, found.loops }, { { HATCH = 1, POINT = 2 }, { 100, 5 } })
  t.merge("level.dxf", "-o", "back.geojson")
  t.equal(areas_of("back.geojson")[1], 95)
  maps.write("slope.geojson", nil, holed(2))
  t.contains(warnings(t.merge("slope.geojson", "-o", "slope.dxf")), "cut into triangles")
  t.merge("slope.dxf", "-o", "slope.gpkg")
  t.contains(run "ogrinfo slope.gpkg -sql 'SELECT sum(ST_Area(geom)) AS area FROM slope'", "area (Real) = 95")
end)

t.case("a bad entity is refused with its line, or skipped", function()
  local bad_mesh = "0 MESH 10 0 20 0 30 0 93 4 90 3 90 0 90 1 90 2"
  for entity, message in pairs { ["0 POINT 10 east 20 2"] = '"east"', [bad_mesh] = "not among the 1" } do
    write_drawing("in.dxf", "0 POINT 10 1,500 20 2 " .. entity)
    t.contains(t.exits(1, "merge", "in.dxf", "-o", "x.geojson").stderr, "in.dxf: line 12", message)
    t.merge("in.dxf", "--skip-invalid", "-o", "out.geojson", "--force")
    t.equal(#features_of "out.geojson", 1)
    t.equal(features_of("out.geojson")[1].geometry.coordinates, { 1.5, 2 })
  end
end)
