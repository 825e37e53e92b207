-- File geodatabases, GML and KML, which GDAL reads.

local cw = require "cellweld"
local maps = require "maps"
local t = require "testing"

local function run(line)
  local done = t.shell(line)
  t.equal(done.status, 0, line .. "\n" .. done.stderr)
  return done.stdout
end

---The features of an input, the warnings, and the name of the system.
local function read(...)
  local summary = t.merge("-o", "out.geojson", "--force", ...)
  local written = cw.json.decode(t.read "out.geojson")
  return written.features, maps.warnings(summary), written.crs and written.crs.properties.name
end

local function refusal(name)
  return t.exits(1, "merge", name, "-o", "refused.geojson").stderr
end

local function gml(name, ...)
  local head = '<c xmlns:gml="http://www.opengis.net/gml" xmlns:xlink="http://www.w3.org/1999/xlink">\n'
  local members = "<gml:featureMember>" .. table.concat({ ... }, "</gml:featureMember>\n<gml:featureMember>")
  t.write(name, head .. members .. "</gml:featureMember></c>")
  return name
end

local function point(position, system)
  local named = system and (' srsName="%s"'):format(system) or ""
  return ("<at><gml:Point%s><gml:pos>%s</gml:pos></gml:Point></at>"):format(named, position)
end

local function kml(name, content)
  t.write(name, '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>' .. content .. "</Document></kml>")
  return name
end

local PLACE = "<Point><coordinates>14,50</coordinates></Point>"

t.case("each gives the counts and attributes of the GeoJSON that it was made from", function()
  local function parcel(x, properties)
    return maps.feature(maps.square(14 + x / 4, 50, 0.25), properties)
  end
  local first, second =
    '"code":"007","n":1,"area":2.5,"owner":"Žofie"', '"code":"12","n":2,"area":3,"owner":"<&>"'
  maps.write("in.geojson", nil, parcel(0, first), parcel(1, second))
  local counts = t.merge("in.geojson", "-o", "in/").output
  local expected = read "in.geojson"
  run [[
    set -e
    mkdir map
    ogr2ogr -f OpenFileGDB map/a.gdb in.geojson
    ogr2ogr -f GML a.gml in.geojson
    ogr2ogr -f GML -dsco FORMAT=GML2 -dsco XSISCHEMA=OFF map/plain.xml in.geojson
    ogr2ogr -f LIBKML a.kml in.geojson
    gzip <a.gml >packed]]
  for _, input in ipairs { "map/a.gdb", "map/a.gdb/", "a.gml", "map/plain.xml", "a.kml", "packed" } do
    t.equal(t.merge(input, "-o", "cells/", "--force").output, counts, input)
    local features, warnings = read(input)
    t.equal(
      { features[1].properties, features[2].properties, warnings },
      { expected[1].properties, expected[2].properties, "" },
      input
    )
  end
  t.equal(t.merge("map", "-o", "all.geojson", "--strict").input[3], 4)
  t.equal(t.list "map", { "a.gdb", "plain.xml" })
end)

t.case("a geodatabase has tables, and a store notices when it changes", function()
  maps.one_square("a.geojson", "EPSG:25832", 500000, 5500000, 10)
  t.write("owners.csv", "name,share\nAda,1\n")
  run "ogr2ogr -f OpenFileGDB -nln lots a.gdb a.geojson && ogr2ogr -update -nln roofs a.gdb a.geojson"
  t.ok("merge", "a.gdb", "--store", "store")
  t.write("a.gdb/reader.sr.lock", "")
  t.contains(t.ok("merge", "a.gdb", "--store", "store").stderr, "skipped 1 source")
  run "ogr2ogr -update a.gdb owners.csv"
  t.contains(t.exits(1, "merge", "a.gdb", "--store", "store").stderr, "has changed")
  local features, warnings, system = read "a.gdb"
  t.equal({ features[1].properties.layer, features[2].properties.layer }, { "lots", "roofs" })
  t.contains(warnings .. system, "1 table without geometry is left out: owners", "25832")
  t.equal(#read("a.gdb", "--layer", "roofs", "--strict"), 1)
end)

t.case("GML without a schema keeps codes, lists, nested values and ids", function()
  local values = "<code>007</code><long>12345678901234567890123</long><n>1</n><n>2</n><n0>01</n0><n0>2</n0>"
    .. '<size uom="m2">1.5</size><owner><name>Ada</name></owner>'
  gml("a.gml", '<lot gml:id="DE1">' .. values .. point "1 2" .. "</lot>")
  t.write("a.gfs", "<GMLFeatureClassList/>")
  local features, warnings = read "a.gml"
  local expected = { gml_id = "DE1", code = "007", long = "12345678901234567890123", n = { 1, 2 } }
  expected.n0, expected.size, expected.size_uom, expected.name = { "01", "2" }, 1.5, "m2", "Ada"
  t.equal({ features[1].properties, warnings }, { expected, "" })
end)

t.case("GML has the axis order that its srsName says, and the encoding that it declares", function()
  for system, position in pairs { ["urn:ogc:def:crs:EPSG::4326"] = "50 14", ["EPSG:4326"] = "14 50" } do
    local features = read(gml("a.gml", "<lot><code>01</code>" .. point(position, system) .. "</lot>"))
    t.equal(features[1].geometry.coordinates, { 14, 50 }, system)
  end
  gml("b.gml", "<lot><name>\xA3\xF3d\xBC</name>" .. point "1 2" .. "</lot>")
  t.write("b.gml", '<?xml version="1.0" encoding="ISO-8859-2"?>' .. t.read "b.gml")
  t.equal(read("b.gml", "--strict")[1].properties.name, "Łódź")
  gml("c.gml", "<a>" .. point("1 2", "EPSG:25832") .. "</a>", "<a>" .. point("1 2", "EPSG:3857") .. "</a>")
  t.contains(refusal "c.gml", "line 3", "two reference systems")
end)

t.case("what GDAL passes over in GML is counted", function()
  gml("two.gml", "<lot>" .. point "1 2" .. point("3 4"):gsub("at>", "label>") .. "</lot>")
  t.contains(select(2, read "two.gml"), "1 geometry is left out")
  t.contains(select(2, read(gml("odd.gml", "<lot>" .. point("1 2", "urn:own:grid") .. "</lot>"))), "srsName")
  maps.write("in.geojson", "EPSG:25832", maps.feature(maps.square(0, 0, 1), '"n":1'))
  run "ogr2ogr -f GML a.gml in.geojson && sed -i 's|<ogr:n>|<ogr:new>x</ogr:new>&|' a.gml"
  t.contains(select(2, read "a.gml"), "which is left out: new")
end)

t.case("broken XML and coordinates that are no numbers are refused", function()
  t.write("cut.gml", t.read(gml("cut.gml", "<lot>" .. point "1 2" .. "</lot>")):sub(1, -20))
  t.contains(refusal "cut.gml", "cut.gml: line 2: the XML is not well-formed")
  t.contains(refusal(gml("comma.gml", "<lot>" .. point "1,5 2,5" .. "</lot>")), "line 2: coordinates must be")
  t.contains(
    refusal(kml("word.kml", "<Placemark>" .. PLACE:gsub("50", "north") .. "</Placemark>")),
    '"north"'
  )
end)

t.case("KML has folders as layers, and what is no placemark is counted", function()
  local data = '<ExtendedData><Data name="lot no"><value>007</value></Data></ExtendedData>'
  local wells = "<Folder><name>wells</name><Placemark><name>A</name>"
    .. data
    .. PLACE
    .. "</Placemark></Folder>"
  local trees = '<Folder><name>trees</name><Placemark id="oak">' .. PLACE .. "</Placemark></Folder>"
  local image = "<GroundOverlay><LatLonBox><north>1</north><east>1</east></LatLonBox></GroundOverlay>"
  local features, warnings = read(kml("a.kml", wells .. trees .. image .. "<Placemark><Model/></Placemark>"))
  local by_layer = {}
  for _, feature in ipairs(features) do
    by_layer[feature.properties.layer] = feature
  end
  t.equal(by_layer.wells.properties, { Name = "A", ["lot no"] = "007", layer = "wells" })
  t.equal({ by_layer.trees.geometry.coordinates, #features }, { { 14, 50 }, 3 })
  t.contains(warnings, "2 elements of KML are left out", "GroundOverlay", "Model", "1 placemark: oak")
end)

t.case("nothing that a file names is fetched or opened", function()
  t.write("secret.txt", "secret")
  local secret = t.path "secret.txt"
  local schema =
    "ADDRESS/wfs?SERVICE=WFS&amp;VERSION=1.1.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=a:lot"
  local collection = '<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" xmlns:a="urn:a" '
    .. 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
    .. ('xsi:schemaLocation="urn:a %s" '):format(schema)
  local link = '<lot><geom xlink:href="%s#p"/></lot>'
  local links = link:format "ADDRESS/b.gml" .. link:format(secret)
  gml("served.in", "<lot>" .. point "1 2" .. "</lot>", links)
  t.write(
    "served.in",
    (t.read("served.in"):gsub("^<c ", collection):gsub("</c>", "</wfs:FeatureCollection>"))
  )
  gml("system.in", "<lot>" .. point("1 2", "ADDRESS/system") .. "</lot>")
  gml("including.gml", "<lot>" .. point "1 2" .. "</lot>")
  t.write("including.xsd", ('<schema><include schemaLocation="%s"/></schema>'):format(secret))
  t.write("entity.gml", ('<!DOCTYPE c [<!ENTITY e SYSTEM "%s">]>'):format(secret) .. t.read "including.gml")
  local network = "<NetworkLink><Link><href>%s</href></Link></NetworkLink>"
  local styled = "<Placemark><styleUrl>ADDRESS/s.kml#s</styleUrl>" .. PLACE .. "</Placemark>"
  kml("linked.in", network:format "ADDRESS/b.kml" .. network:format(secret) .. styled)
  local layer = ('<OGRVRTLayer name="a"><SrcDataSource>%s</SrcDataSource></OGRVRTLayer>'):format(secret)
  for _, name in ipairs { "virtual.gml", "virtual.kml", "virtual.gdb/a00000001.gdbtable" } do
    t.write(name, "<OGRVRTDataSource>" .. layer .. "</OGRVRTDataSource>")
  end

  local function connections(lines)
    local script = [[
      sed "s|ADDRESS|$MOCK|g" served.in >served.gml
      sed "s|ADDRESS|$MOCK|g" system.in >system.gml
      sed "s|ADDRESS|$MOCK|g" linked.in >linked.kml
      export GML_SKIP_RESOLVE_ELEMS=NONE LIBKML_EXTERNAL_STYLE=YES LIBKML_RESOLVE_STYLE=YES
    ]]
    local counter = t.quote(t.root .. "/tests/support/count_connections.py")
    return tonumber(run(("python3 %s %s"):format(counter, t.quote(script .. lines))))
  end
  local attempts = [[
    for input in served.gml system.gml including.gml entity.gml linked.kml virtual.*; do
      ASAN_OPTIONS=detect_leaks=0 strace -f -A -e trace=%file -o opened \
        "$CELLWELD" merge $input -o $input.obj 2>>said
    done]]
  t.equal(connections(attempts), 0)
  t.contains(t.read "opened", "including.xsd")
  t.equal({ t.read("opened"):find "secret.txt", (run "ls *.obj *.gfs 2>/dev/null || true") }, {
    nil,
    "including.gml.obj\nlinked.kml.obj\nserved.gml.obj\n",
  })
  t.contains(t.read "said", "2 links (xlink:href)", "NetworkLink", "declares the entity e", "includes others")
  t.equal(connections "ogrinfo -al served.gml" > 0, true, "the mock hears GDAL's own programs")
end)
