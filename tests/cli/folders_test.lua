-- Which files of a folder are read, and what is said of the others.

local maps = require "maps"
local t = require "testing"

local function sheet(name, x)
  return maps.one_square(name, "EPSG:25832", 500000 + x, 5500000, 1)
end

local function zip(name, x)
  t.needs "archives"
  t.equal(t.shell(("zip -q %s %s"):format(name, sheet("member.geojson", x))).status, 0)
end

---The number of faces, the warnings, and all that the run has said.
local function merged(...)
  local run = t.ok("merge", "-o", "out.geojson", "--force", ...)
  local _, faces = t.read("out.geojson"):gsub("Polygon", "")
  return faces, run.stderr:match "warning: [^\n]*" or "", run.stderr
end

local TABLE = 'WKT\n"POLYGON ((0 0,1 0,0 1,0 0))"\n'

t.case("beside a first choice, other geometry is a warning unless it has the stem of a source", function()
  sheet("map/a.geojson", 0)
  t.write("map/a.kml", "<kml/>")
  t.write("map/a.csv", TABLE)
  t.write("map/owners.csv", "name,share\nAda,1\n")
  t.write("map/about.xml", "<metadata/>")
  t.write("map/papers/readme.txt", "")
  t.write("map/Thumbs.db", "")
  t.write("map/papers/shares.tab", "name\tshare\nAda\t1\n")
  sheet("map/backup/a.geojson", 0)
  local faces, warning, said = merged("map", "--strict")
  t.equal({ faces, warning }, { 1, "" })
  t.contains(said, "another copy of it: map/a.csv, map/a.kml, map/backup", "map/Thumbs.db", "map/owners.csv")

  for name, content in pairs {
    ["b.csv"] = TABLE,
    ["titled.csv"] = "Parcels\n\n" .. TABLE,
    ["b.gml"] = "",
    ["b.xml"] = '<FeatureCollection xmlns="http://www.opengis.net/gml"/>',
    ["b.gdb/a00000001.gdbtable"] = "",
    ["b.dwg"] = "",
    ["south/1/b.obj"] = "",
    ["east/a.geojson"] = t.read(sheet("east.geojson", 1)),
    ["b.tab"] = "!table\n!version 300\n",
    ["b.sqlite"] = "SQLite format 3\0CREATE TABLE geometry_columns",
    ["b.geojson.xz"] = "",
    ["b.geojson.part"] = "",
    ["b.txt"] = TABLE,
    ["b.dat"] = t.read "map/a.geojson",
    ["b.shx"] = "",
  } do
    local top = "map/" .. name:match "[^/]*"
    t.write("map/" .. name, content)
    t.contains(
      t.exits(3, "merge", "map", "-o", "out.obj", "--force", "--strict").stderr,
      "are wanted: " .. top
    )
    t.shell("rm -r " .. top)
  end
end)

t.case("what is named as well is no loss", function()
  sheet("map/a.geojson", 0)
  sheet("map/south/c.geojson", 1)
  t.write("map/b.csv", TABLE)
  t.equal(merged("map", "map/b.csv", "map/south", "--strict"), 3)
end)

t.case("archives are read where there is no first choice, or on request", function()
  t.write("map/readme.txt", "")
  t.write("map/about.json", '{"licence":"open"}')
  zip("map/a.zip", 0)
  zip("map/b.zip", 1)
  t.shell "zip -q map/papers.zip map/readme.txt"
  t.equal(merged("map", "--strict"), 2)
  t.shell "rm map/about.json"
  sheet("map/c.json", 2)
  local faces, warning = merged "map"
  t.equal(faces, 1)
  t.contains(warning, ": map/a.zip, map/b.zip")
  t.equal(warning:find "papers", nil)
  t.equal(merged("map", "--from", "zip"), 2)
  t.equal(merged("map/[a-c].*", "--strict"), 3)
end)

t.case("tables are read only on request", function()
  t.write("map/a.csv", TABLE)
  t.write("map/a.csvt", "WKT")
  t.write("map/b.csv", TABLE)
  t.write("map/readme.txt", "Two sheets")
  t.contains(t.exits(1, "merge", "map", "-o", "out.geojson").stderr, "give --from csv")
  t.equal(t.merge("map", "--from", "csv", "-o", "a/", "--strict").input[3], 2)
  t.equal(t.merge("map/*.csv*", "-o", "b/", "--strict").input[3], 2)
  sheet("map/a.geojson", 0)
  t.equal(t.merge("map", "--from", "csv", "-o", "c/", "--strict").input[3], 2)
  t.contains(t.exits(1, "merge", "map/a.csvt", "-o", "d/").stderr, "side file")
end)

t.case("a folder of folders says how to name them", function()
  sheet("map/north/a.geojson", 0)
  sheet("map/south/a.geojson", 1)
  t.write("map/readme.txt", "")
  t.contains(t.exits(1, "merge", "map", "-o", "out.geojson").stderr, "name them, as in map/*/")
  t.equal(merged("map/*/", "--strict"), 2)
end)

t.case("no output replaces a side file of a table that was read", function()
  t.write("a.csv", TABLE)
  t.write("a.prj", "EPSG:25832")
  t.write("a.csvt", "WKT")
  for _, output in ipairs { "a.tsv", t.has "gdal" and "a.shp" or nil } do
    t.contains(t.exits(1, "merge", "a.csv", "-o", output, "--force").stderr, "belongs to the input a.csv")
  end
  t.equal(t.list(), { "a.csv", "a.csvt", "a.prj" })
  t.equal({ t.read "a.prj", t.read "a.csvt" }, { "EPSG:25832", "WKT" })
end)
