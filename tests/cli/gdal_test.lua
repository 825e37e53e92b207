-- GDAL's own programs make the inputs and read the outputs.

local cw = require "cellweld"
local maps = require "maps"
local t = require "testing"

local feature, square, warnings = maps.feature, maps.square, maps.warnings
local UTM = "EPSG:25832"

local function run(line)
  local result = t.shell(line)
  t.equal(result.status, 0, line .. "\n" .. result.stderr)
  return result.stdout
end

local function features_of(arguments)
  local text = run("ogr2ogr -f GeoJSON -lco SIGNIFICANT_FIGURES=17 /vsistdout/ " .. arguments)
  return cw.json.decode(text).features
end

local function properties_of(arguments)
  local rows = {}
  for index, each in ipairs(features_of(arguments)) do
    rows[index] = each.properties
  end
  return rows
end

local function two_parcels()
  local first = feature(square(1000, 0, 1), '"name":"Bäckerstraße","area":0.1,"built":"1999-12-31"')
  local second = feature(square(1001, 0, 1), '"name":null,"area":1.25e-20,"built":null')
  return maps.write("parcels.geojson", UTM, first, second)
end

for _, extension in ipairs { "shp", "gpkg", "fgb" } do
  local input, output = "in." .. extension, "out." .. extension

  t.case(extension .. " keeps geometry, values, nulls, accents and the system", function()
    t.merge(two_parcels(), "-o", output)
    local rows = properties_of(output)
    t.equal(rows[1], { name = "Bäckerstraße", area = 0.1, built = "1999-12-31" })
    t.equal({ rows[2].name or cw.json.null, rows[2].area }, { cw.json.null, 1.25e-20 })
    t.contains(run("ogrinfo -so -al " .. output), 'ID["EPSG",25832]', "(1000.000000, 0.000000) - (1002.0")
    t.equal(t.merge(output, "parcels.geojson", "-o", "both/").output, { 6, 7, 2 })
  end)

  t.case(extension .. " keeps the types of fields, even of empty ones", function()
    t.write("in.csv", 'WKT,small,large,real,text,empty\n"POINT(1 2)",1,2,3,04,\n')
    t.write("in.csvt", "WKT,Integer,Integer64(18),Real,String,Integer")
    run(("ogr2ogr -oo KEEP_GEOM_COLUMNS=NO -nlt POINT %s in.csv"):format(input))
    t.merge(input, "-o", output)
    local listing = run("ogrinfo -al " .. output)
    t.contains(listing, "small: Integer (", "large: Integer64", "real: Real", "empty: Integer (", "= 04")
  end)

  t.case(extension .. " is the same on any day and with any threads, and leaves no scratch files", function()
    t.merge(two_parcels(), "-o", output, "--threads", "1")
    local first = run("cat out.* | cksum")
    t.merge("parcels.geojson", "-o", output, "--force")
    t.equal(run("cat out.* | cksum"), first)
    t.equal(t.read(output):find(os.date "!%Y-%m-%d", 1, true), nil)
    t.equal(run("ls -A | grep -vc '^out[.]'"), "1\n")
  end)

  t.case(extension .. " that is cut short is refused", function()
    run(("ogr2ogr %s %s"):format(input, two_parcels()))
    t.write(input, t.read(input):sub(1, extension == "gpkg" and 40000 or -50))
    t.contains(t.exits(1, "merge", input, "-o", output).stderr, input)
    t.equal(t.exists(output), false)
  end)
end

t.case("a GeoPackage keeps every type", function()
  local values = '"POINT(1 2)",1,7,0.1,2020-02-29,2020-02-29T12:30:01.250Z,"{""a"":[1]}"'
  t.write("in.csv", "WKT,flag,short,single,day,moment,nested\n" .. values .. "\n")
  t.write("in.csvt", "WKT,Integer(Boolean),Integer(Int16),Real(Float32),Date,DateTime,String")
  run "ogr2ogr -oo KEEP_GEOM_COLUMNS=NO -nlt POINT -nln out in.gpkg in.csv"
  run [[ogrinfo in.gpkg -sql "ALTER TABLE out ADD COLUMN bytes BLOB DEFAULT x'00FF'"]]
  t.merge("in.gpkg", "-o", "out.gpkg", "-o", "out.geojson")
  t.equal(run "ogrinfo -q -al out.gpkg", run "ogrinfo -q -al in.gpkg")
  t.contains(t.read "out.geojson", '"flag":true', '"single":0.1,', '"2020-02-29T12:30:01.250Z"', '"00FF"')
end)

t.case("differing fields are united", function()
  maps.write("a.geojson", UTM, feature(square(1000, 0, 1), '"use":"shop","code":1,"size":1'))
  maps.write("b.geojson", UTM, feature(square(1001, 0, 1), '"height":7.5,"code":"B","size":1.5,"USE":[1]'))
  run "ogr2ogr a.gpkg a.geojson"
  t.contains(warnings(t.merge("a.gpkg", "b.geojson", "-o", "out.gpkg")), "USE as USE_5")
  local null = cw.json.null
  t.equal(properties_of "out.gpkg", {
    { use = "shop", code = "1", size = 1, height = null, USE_5 = null },
    { use = null, code = "B", size = 1.5, height = 7.5, USE_5 = { 1 } },
  })
end)

t.case("fields may have the names of a GeoPackage's own columns", function()
  local properties = '"fid":5,"geom":"x"'
  maps.write("in.geojson", UTM, feature(square(1000, 0, 1), properties), feature("null", properties))
  t.merge("in.geojson", "-o", "out.gpkg")
  t.equal(properties_of "out.gpkg", { { fid = 5, geom = "x" }, { fid = 5, geom = "x" } })
end)

t.case("a GeoPackage gives every layer, or the chosen one", function()
  maps.one_square("plots.geojson", UTM, 1000, 0, 1)
  maps.write("roads.geojson", UTM, feature '{"type":"LineString","coordinates":[[1000,0],[1001,0],[1005,0]]}')
  t.write("owners.csv", "name,share\nAda,1\n")
  run "ogr2ogr in.gpkg plots.geojson && ogr2ogr -update in.gpkg roads.geojson"
  run "ogr2ogr -update in.gpkg owners.csv"
  local summary = t.merge("in.gpkg", "-o", "all.geojson")
  t.equal(summary.output, { 5, 5, 1 })
  t.contains(warnings(summary), "owners")
  t.equal(properties_of "all.geojson", { { layer = "plots" }, { layer = "roads" } })
  t.equal(t.merge("in.gpkg", "--layer", "roads", "-o", "roads/").output, { 3, 2 })
  t.contains(t.exits(1, "merge", "in.gpkg", "--layer", "rods", "-o", "x/").stderr, "rods", "plots, roads")
end)

t.case("a Shapefile is read in its encoding, or else as Windows-1252", function()
  run("ogr2ogr -lco ENCODING=CP1252 in.shp " .. two_parcels())
  t.equal(t.merge("in.shp", "-o", "a.geojson").warnings, {})
  run "rm in.cpg"
  t.contains(warnings(t.merge("in.shp", "-o", "b.geojson")), "Windows-1252")
  t.contains(t.read "a.geojson", "Bäckerstraße")
  t.equal(t.read "b.geojson", t.read "a.geojson")
end)

t.case("a Shapefile says what it cannot hold", function()
  local properties = ('"long_name_one":true,"long_name_two":"%s"'):format(("é"):rep(200))
  local point = feature '{"type":"Point","coordinates":[1,2]}'
  maps.write("in.geojson", UTM, feature(square(1000, 0, 1), properties), point)
  t.contains(warnings(t.merge("in.geojson", "-o", "out.shp")), "as long_nam_2", "cut", "out_points.shp")
  t.equal(properties_of "out.shp", { { long_name_ = 1, long_nam_2 = ("é"):rep(127) } })
  t.equal(features_of("out_points.shp")[1].geometry.coordinates, { 1, 2 })
end)

t.case("a Shapefile keeps walls, and loses the side files of the one it replaces", function()
  t.merge(two_parcels(), "-o", "out.shp")
  t.write("in.off", "OFF\n6 2 0\n0 0 0\n1 0 0\n1 0 1\n0 0 1\n1 1 0\n1 1 1\n4 0 1 2 3\n4 1 4 5 2\n")
  t.merge("in.off", "-o", "out.shp", "--force")
  t.equal(t.exists "out.prj", false)
  t.equal(t.merge("out.shp", "in.off", "-o", "both/").output, { 6, 7, 2 })
end)

t.case("a Shapefile's missing and damaged side files are named", function()
  run("ogr2ogr in.shp " .. two_parcels() .. " && rm in.dbf && echo nonsense >in.prj")
  t.contains(warnings(t.merge("in.shp", "-o", "a/")), ".dbf", ".prj")
  run "rm in.shx"
  t.contains(t.exits(1, "merge", "in.shp", "-o", "b/").stderr, "in.shp", ".shx file is missing")
end)

t.case("a system without a code has the unit of its WKT", function()
  maps.write("in.geojson", UTM, feature(square(1000, 0, 1)), feature(square(1001.03, 0, 1)))
  run "ogr2ogr -a_srs '+proj=tmerc +lon_0=7.77 +ellps=GRS80 +units=ft' in.shp in.geojson"
  t.equal(t.merge("in.shp", "-e", "1cm", "-o", "out.gpkg").output[1], 6)
  t.contains(run "ogrinfo -so -al out.gpkg", "7.77", "foot")
end)

local function drawing(name, blocks, entities)
  local sections = ("0 SECTION 2 %s %s 0 ENDSEC "):rep(3)
  local text = sections:format("HEADER", "", "BLOCKS", blocks, "ENTITIES", entities) .. "0 EOF "
  t.write(name, (text:gsub(" +", "\n")))
  return name
end

t.case("closed polylines of a drawing are faces, and annotations are counted", function()
  local polyline = "0 LWPOLYLINE 5 %s 100 AcDbEntity 8 walls 100 AcDbPolyline "
    .. "90 3 70 %d 10 0 20 0 10 4 20 0 10 4 20 %d "
  local blocks = "0 BLOCK 2 *D1 10 0 20 0 0 LINE 10 7 20 7 11 8 21 8 0 ENDBLK"
  local notes = "0 TEXT 5 C 10 9 20 9 40 1 1 hall 0 DIMENSION 5 D 100 AcDbDimension 2 *D1 10 7 20 7 0 REGION"
  drawing("plan.dxf", blocks, polyline:format("A", 1, 3) .. polyline:format("B", 0, -3) .. notes)
  local summary = t.merge("plan.dxf", "-o", "out.dxf")
  t.equal(summary.output, { 4, 4, 1 })
  t.contains(warnings(summary), "1 text has", "1 dimension has", "REGION")
  t.equal(t.merge("out.dxf", "-o", "again/").output, { 4, 4, 1 })
  t.equal(properties_of("out.dxf")[1].Layer, "walls")
  t.write("cut.dxf", t.read("plan.dxf"):sub(1, -20))
  t.contains(t.exits(1, "merge", "cut.dxf", "-o", "x/").stderr, "cut short")
end)

t.case("the topology has the faces left and right of each edge", function()
  t.merge(two_parcels(), "-o", "out.topo.gpkg")
  local edges, null = properties_of "out.topo.gpkg edge", cw.json.null
  t.equal({ #features_of "out.topo.gpkg node", #edges }, { 6, 7 })
  t.equal(edges[1], { from_node = 1, to_node = 2, left_face = 1, right_face = null, face_count = 1 })
  t.equal(edges[2], { from_node = 2, to_node = 3, left_face = 1, right_face = 2, face_count = 2 })
  t.equal(features_of("out.topo.gpkg edge")[2].geometry.coordinates, { { 1001, 0 }, { 1001, 1 } })
  local faces = properties_of "out.topo.gpkg -sql 'SELECT id + 0 AS n, ST_MinX(geom) AS west FROM face'"
  t.equal(faces, { { n = 1, west = 1000 }, { n = 2, west = 1001 } })
end)

t.case("--crs brings inputs of any format into one system", function()
  maps.one_square("a.geojson", UTM, 500000, 5300000, 10)
  maps.one_square("b.geojson", UTM, 500010, 5300000, 10)
  maps.one_square("c.geojson", UTM, 500020, 5300000, 10)
  run "ogr2ogr -t_srs EPSG:4326 -lco RFC7946=YES -lco COORDINATE_PRECISION=10 plain.geojson a.geojson"
  run "ogr2ogr -t_srs EPSG:25833 in.gpkg b.geojson && ogr2ogr -update -t_srs EPSG:3857 in.gpkg c.geojson"
  t.contains(t.exits(1, "merge", "in.gpkg", "-o", "x/").stderr, "EPSG:25833", "EPSG:3857")
  local summary = t.merge("plain.geojson", "in.gpkg", "--crs", UTM, "-e", "1mm", "-o", "out.geojson")
  t.equal(summary.output, { 8, 10, 3 })
  t.contains(t.read "out.geojson", "EPSG::25832")
  t.near(features_of("out.geojson")[1].geometry.coordinates[1][1][1], 500000, 1e-3)
  t.contains(t.exits(1, "merge", "a.geojson", "--crs", "EPSG:1", "-o", "x/").stderr, "EPSG:1")
  maps.one_square("wrong.geojson", "EPSG:4326", 500000, 5300000, 10)
  t.contains(t.exits(1, "merge", "wrong.geojson", "--crs", UTM, "-o", "x/").stderr, "vertex 1")
  maps.one_square("local.geojson", nil, 500000, 5300000, 10)
  t.contains(warnings(t.merge("local.geojson", "--crs", UTM, "-o", "y/")), "without a reference system")
  t.contains(t.exits(1, "merge", "local.geojson", "--crs", "CRS84", "-o", "x/").stderr, "too large")
end)

t.case("reprojected CityJSON leaves the grid of its input", function()
  t.merge(two_parcels(), "-o", "metres.city.json")
  t.merge("metres.city.json", "--crs", "EPSG:4326", "-e", "1mm", "-o", "degrees.city.json")
  local summary = t.merge("degrees.city.json", "parcels.geojson", "--crs", UTM, "-e", "1mm", "-o", "back/")
  t.equal(summary.output, { 6, 7, 2 })
end)

t.case("no input causes a network request", function()
  local source = '<OGRVRTLayer name="a"><SrcDataSource>/vsicurl/ADDRESS/a.shp</SrcDataSource></OGRVRTLayer>'
  t.write("virtual.in", "<OGRVRTDataSource>" .. source .. "</OGRVRTDataSource>")
  maps.one_square("linked.in", "ADDRESS/system", 1000, 0, 1)
  local function connections(lines)
    local script = [[
      sed "s|ADDRESS|$MOCK|" virtual.in >virtual.gpkg
      sed "s|ADDRESS|$MOCK|" linked.in >linked.geojson
    ]]
    local counter = t.quote(t.root .. "/tests/support/count_connections.py")
    return tonumber(run(("python3 %s %s"):format(counter, t.quote(script .. lines))))
  end
  t.equal(connections "ogrinfo -al virtual.gpkg" > 0, true, "the mock hears GDAL's own programs")
  local attempts = [[
    "$CELLWELD" merge virtual.gpkg -o a/
    "$CELLWELD" merge "/vsicurl/$MOCK/a.shp" -o b/
    "$CELLWELD" merge linked.geojson --crs EPSG:4326 -o c/
    "$CELLWELD" merge linked.geojson --crs "$MOCK/system" -o d/
    "$CELLWELD" merge linked.geojson -o e.gpkg]]
  t.equal(connections(attempts), 0)
  t.equal({ t.exists "a", t.exists "c", t.exists "e.gpkg" }, { false, false, true })
end)

t.case("arcs, measures and collections are read, and nested attributes survive", function()
  t.write(
    "in.csv",
    'WKT,n\n"CIRCULARSTRING (500 0,501 1,502 0)",1\n"POINT M (600 0 7)",2\n'
      .. '"GEOMETRYCOLLECTION (POINT (700 0),LINESTRING (701 0,702 0))",3\n'
  )
  t.equal(t.shell("ogr2ogr -a_srs EPSG:2154 -oo KEEP_GEOM_COLUMNS=NO in.gpkg in.csv").status, 0)
  t.contains(warnings(t.merge("in.gpkg", "-o", "a.geojson")), "arcs of 1 geometry", "(M) of 1 geometry")
  t.write("b.geojson", (t.read("a.geojson"):gsub('"n":"3"', '"n":"3","tags":{"a":[1,2]}')))
  t.ok("merge", "b.geojson", "-o", "b.gpkg")
  t.ok("merge", "b.gpkg", "-o", "c.geojson")
  t.contains(t.read "c.geojson", '"tags":{"a":[1,2]}', '"GeometryCollection"', "[[701,0],[702,0]]")
end)

t.case("a result without features opens, and a sequence says why it does not", function()
  t.write("none.geojson", '{"type":"FeatureCollection","features":[]}')
  for _, extension in ipairs { "fgb", "shp", "gpkg", "topo.gpkg", "dxf", "geojson", "topojson" } do
    t.ok("merge", "none.geojson", "-o", "out." .. extension, "--strict")
    t.contains(run("ogrinfo -al -so out." .. extension), "Feature Count: 0")
  end
  t.contains(t.ok("merge", "none.geojson", "-o", "out.geojsonl", "--strict").stderr, "note:", "an empty file")
  t.equal(t.merge("out.geojsonl", "-o", "back.geojson").features, 0)
end)
