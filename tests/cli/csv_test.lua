-- CSV as an input and an output.

local cw = require "cellweld"
local maps = require "maps"
local t = require "testing"

local null = cw.json.null

---Returns the GeoJSON that becomes of a table, and what the run has said.
local function read(text, ...)
  t.write("in.csv", text)
  local run = t.ok("merge", "in.csv", "-o", "out.geojson", "--force", "--quiet", ...)
  return cw.json.decode(t.read "out.geojson"), run.stderr
end

---The values that these cells give as one column, and what the run has said.
local function column(cells, separator)
  local lines = { "WKT,v" }
  for i, cell in ipairs(cells) do
    lines[i + 1] = ("POINT (%d 0),%s"):format(i, cell)
  end
  local text = table.concat(lines, "\n"):gsub("([T)]),", "%1" .. (separator or ","))
  local written, said = read(text)
  local values = {}
  for i, feature in ipairs(written.features) do
    values[i] = feature.properties.v
  end
  return values, said
end

local function refusal(text, ...)
  t.write("bad.csv", text)
  return t.exits(1, "merge", "bad.csv", "-o", "bad.geojson", ...).stderr
end

t.case("a column has one type, and codes stay text", function()
  for _, row in ipairs {
    { { "1", "-20", "" }, { 1, -20, null } },
    { { "1", "2.5", "1e-3", ".5", "1.500" }, { 1, 2.5, 0.001, 0.5, 1.5 } },
    { { '"7"', " 8 " }, { 7, 8 } },
    { { "12", "007" }, { "12", "007" } },
    { { "1", "1234567890123456" }, { "1", "1234567890123456" } },
    { { "+4930123", "5" }, { "+4930123", "5" } },
    { { "12E3", "14E5" }, { "12E3", "14E5" } },
    { { "TRUE", "false" }, { true, false } },
    { { "a", '""', "" }, { "a", "", null } },
    { { "NA", "ZA" }, { "NA", "ZA" } },
    { { "2020-01-31", "31.01.2020" }, { "2020-01-31", "31.01.2020" } },
  } do
    t.equal({ column(row[1]) }, { row[2], "" })
  end
  local values, said = column { "1.5", "NA" }
  t.equal(values, { 1.5, null })
  t.contains(said, "note: words such as NA")
  values, said = column { "12", "12a" }
  t.equal(values, { "12", "12a" })
  t.contains(said, "note: 1 column stays text", "v in in.csv:3")
end)

t.case("a comma is a decimal one only where the table shows it", function()
  t.equal({ column({ "2,25", "1,500", "3" }, ";") }, { { 2.25, 1.5, 3 }, "" })
  for _, row in ipairs {
    { { "1,500", "2" }, ";" },
    { { "1.500", "2" }, ";" },
    { { "1.234,5", "2,5" }, ";" },
    { { "1.5", "2,5" }, "\t" },
  } do
    local values, said = column(row[1], row[2])
    t.equal(values, row[1])
    t.contains(said, "warning: 1 column stays text")
  end
  t.equal(read("x;y\n1,25;2,500\n").features[1].geometry.coordinates, { 1.25, 2.5 })
  t.contains(refusal "x;y\n500,000;1\n", "line 2", "may separate thousands")
  t.contains(refusal "x;y\n500.000;1,5\n", "line 2", "may separate thousands")
end)

t.case("the table reads alike however it was saved", function()
  local plain = read 'name,n,WKT\nŁódź,1.5,"LINESTRING (0 0,1 1)"\n'
  for _, text in ipairs {
    "\u{FEFF}name;n;wkt\r\nŁódź;1,5;LINESTRING (0 0,1 1)\r\n;;\r\n",
    "name\tn\tgeometry\nŁódź\t1.5\tlinestring(0 0, 1 1)",
    'sep=,\n"name","n","outline"\n"Łódź","1.5","LINESTRING (0 0,1 1)"\n',
    'name, n, WKT\nŁódź, 1.5, "LINESTRING (0 0,1 1)"\n',
  } do
    t.equal({ read(text) }, { plain, "" }, text)
  end
  t.shell "iconv -t UTF-16 in.csv >wide.txt && iconv -t CP1250 in.csv | gzip >polish"
  t.equal(read(t.read "wide.txt"), plain)
  t.ok("merge", "-", "--encoding", "CP1250", "-o", "piped.geojson", { stdin = t.read "polish" })
  t.equal(cw.json.decode(t.read "piped.geojson"), plain)
end)

t.case("columns for x, y and z make points", function()
  local features = read("id,X,Y,z\na,1,2,3\nb,4,5,\nc,,,\n").features
  t.equal({ features[1].geometry.coordinates, features[1].properties }, { { 1, 2, 3 }, { id = "a" } })
  t.equal({ features[2].geometry.coordinates, features[3].geometry }, { { 4, 5 }, null })
  t.equal(read("shape,x,y\nround,1,2\n").features[1].properties, { shape = "round" })
  t.equal(read("WKT,x,y\nPOINT (3 4),1,2\n").features[1].properties, { x = 1, y = 2 })

  t.write("wells.csv", "lat,lon\n50,14\n50.00000005,14\n50.001,14\n")
  local summary = t.merge("wells.csv", "-e", "1cm", "-o", "wells.geojson", "--strict")
  t.equal(summary.output[1], 2)
  t.equal(cw.json.decode(t.read "wells.geojson").features[2].geometry.coordinates, { 14, 50.001 })
  t.contains(select(2, read "lon,lat\n500000,5500000\n"), "warning: ", "too large for degrees")
end)

t.case("a .csvt file gives the types, and a .prj file or an SRID the system", function()
  t.write("in.csvt", '"WKT","String(5)","Integer64","Integer(Boolean)","DateTime","JSonIntegerList","Real"')
  t.write("in.prj", "EPSG:25832\n")
  local text = 'at,a,b,c,d,e,f\nPOINT (1 2),12,1234567890123456,1,2020/01/31 12:00:00+02,"[1,2]",3\n,,,,,,\n'
  local written, said = read(text)
  local expected = { a = "12", b = 1234567890123456, c = true, d = "2020-01-31T12:00:00+02:00", e = { 1, 2 } }
  expected.f = 3
  t.equal({ written.features[1].properties, #written.features, said }, { expected, 2, "" })
  t.contains(written.crs.properties.name, "25832")
  t.contains(select(2, read((text:gsub(",3\n", ",x\n")))), "warning: ", "the type that the .csvt file gives")
  t.contains(select(2, read "WKT\nPOINT (1 2)\n"), "warning: the .csvt file", "ignored")

  t.ok("merge", "in.csv", "--store", "store")
  t.contains(t.ok("merge", "in.csv", "--store", "store").stderr, "skipped 1 source")
  t.write("in.prj", "EPSG:25833\n")
  t.contains(t.exits(1, "merge", "in.csv", "--store", "store").stderr, "has changed")

  t.shell "rm in.csvt in.prj"
  t.contains(read("geom\n0101000020E8640000000000000000F03F0000000000000040\n").crs.properties.name, "25832")
  t.contains(refusal "geom\nSRID=25832;POINT(1 2)\nSRID=3857;POINT(1 2)\n", "line 3", "3857", "25832")
end)

t.case("Esri's .prj names the same system as its code", function()
  t.needs "gdal"
  t.shell "gdalsrsinfo --single-line -o wkt_esri EPSG:25832 >in.prj"
  t.contains(read("x,y\n500000,5500000\n").crs.properties.name, "EPSG::25832")
end)

t.case("what is no such table is refused with its line, or skipped on request", function()
  t.contains(refusal "owner,share\nAda,1\n", "bad.csv: no column has the geometry", "'owner', 'share'")
  t.contains(refusal "x,y\n1,\n", "line 2", "only one of x and y")
  t.contains(refusal 'WKT,x,y\n"CURVEPOLYGON ((0 0,1 0,0 1,0 0))",1,2\n', "line 2", "CONVERT_TO_LINEAR")
  t.contains(refusal("WKT\n" .. ("GEOMETRYCOLLECTION ("):rep(100)), "line 2", "deep")
  local text = 'WKT,n\nPOINT (1 2),1\n"POLYGON ((0 0,1",2\nPOINT (3 4)\nPOINT M (5 6 7),4\n'
  t.contains(refusal(text), "line 4")
  local written, said = read(text, "--skip-invalid")
  t.equal(#written.features, 2)
  t.contains(said, "2 invalid features were skipped", "the measures (M) of 1 geometry")
end)

local PROPERTIES = [["code":"007","digits":"12","n":-3,"real":1.5,"flag":true,"empty":"","none":null,]]
  .. [["text":"a,\"b\"\nc"]]

t.case("an output comes back with its types and its system", function()
  local collection = '{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[0.1,2,3]},'
    .. '{"type":"MultiLineString","coordinates":[[[0,0,1],[1,1,1]]]}]}'
  local square = maps.feature(maps.square(5, 5, 1), PROPERTIES)
  maps.write("in.geojson", "EPSG:25832", square, maps.feature(collection, PROPERTIES))
  t.ok("merge", "in.geojson", "-o", "direct.geojson", "-o", "out.csv", "-o", "tabs.tsv", "--strict")
  t.equal(t.read "out.csvt", "WKT,String,String,Integer,Real,Integer(Boolean),String,String,String\n")
  t.contains(t.read "tabs.tsv", "WKT\tcode\t")
  for _, name in ipairs { "out.csv", "tabs.tsv" } do
    t.ok("merge", name, "-o", "back.geojson", "--force", "--strict")
    t.equal(t.read "back.geojson", t.read "direct.geojson")
  end
  local said = t.exits(3, "merge", "in.geojson", "-o", "out.csv.gz", "--strict").stderr
  t.contains(said, "reference system", "look like numbers", ": digits\n")
end)

t.case("no text becomes a formula, and what changes is a warning", function()
  local properties = '"=name":1,"wkt":2,"f":"=1+1","n":-1,"list":[1]'
  maps.write("in.geojson", "EPSG:25832", maps.feature('{"type":"Point","coordinates":[1,2]}', properties))
  local said = maps.warnings(t.merge("in.geojson", "-o", "out.csv"))
  t.equal(t.read "out.csv", "WKT,'=name,wkt_2,f,n,list\n\"POINT (1 2)\",1,2,'=1+1,-1,[1]\n")
  t.contains(said, "1 text gets an apostrophe", "wkt as wkt_2", "=name as '=name", "became text: list")
end)

t.case("the .prj file of a Shapefile is left to it", function()
  t.needs "gdal"
  maps.one_square("in.geojson", "EPSG:25832", 500000, 5500000, 10)
  t.ok("merge", "in.geojson", "-o", "map.csv", "-o", "map.shp", "--strict")
  local system = t.read "map.prj"
  t.contains(system, "PROJCS")
  t.ok("merge", "map.shp", "-o", "map.csv", "--force", "--strict")
  t.contains(
    t.ok("merge", "map.shp", "--crs", "EPSG:4326", "-o", "map.csv", "--force").stderr,
    "warning: a CSV"
  )
  t.equal(t.read "map.prj", system)
end)

t.case("a large table gives the same bytes on any threads, in a small budget", function()
  local lines = { "n,WKT" }
  for i = 1, 60000 do
    lines[i + 1] = ('%d,"LINESTRING (%d 0,%d 0)"'):format(i, i, i + 1)
  end
  t.write("in.csv", table.concat(lines, "\n") .. "\n007,\n")
  t.equal(t.merge("in.csv", "-o", "one.csv", "--threads", "1").output, { 60001, 60000 })
  t.merge("in.csv", "-o", "many.csv", "--threads", "4", "--memory", "32M")
  t.equal(t.read "many.csv", t.read "one.csv")
  t.equal(t.read "one.csvt", "WKT,String\n")
end)
