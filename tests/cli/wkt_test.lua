-- The recipe wkt, on tables as other programs write them.

local cw = require "cellweld"
local t = require "testing"

---Returns the GeoJSON that becomes of a table, and what the run has said.
local function convert(text, ...)
  t.write("in.csv", text)
  local run = t.ok("wkt", "in.csv", "-o", "out.geojson", "--force", ...)
  return cw.json.decode(t.read "out.geojson"), run.stderr
end

local LINE = { type = "LineString", coordinates = { { 1, 2 }, { 3, 4 } } }

t.case("the column is found under its usual names, in any case", function()
  for text, properties in pairs {
    ['WKT,\n"LINESTRING (1 2,3 4)"\n'] = {}, -- ogr2ogr, without fields
    [',name,geometry\n0,a,"LINESTRING (1 2, 3 4)"\n'] = { field_1 = "0", name = "a" }, -- pandas
    ['gid,st_astext\n7,"LINESTRING(1 2,3 4)"\n'] = { gid = "7" }, -- PostGIS
    ["\u{FEFF}Name;Geometry;;\r\na;LINESTRING (1 2, 3 4);;\r\n;;;\r\n"] = { Name = "a" }, -- a spreadsheet
    ["Wkt\nLINESTRING (1 2, 3 4)\n"] = {}, -- one whose separator is the semicolon
    ["geometry\twkt\nround\tLineString (1 2, 3 4)\n"] = { geometry = "round" },
  } do
    local features = convert(text).features
    t.equal({ #features, features[1].geometry, features[1].properties }, { 1, LINE, properties }, text)
  end
  local named = convert("KEY,Form\nk,POINT (1 2)\n", "--geometry", "form", "--id", "key").features[1]
  t.equal({ named.id, named.geometry.coordinates }, { "k", { 1, 2 } })
end)

t.case("an SRID is the reference system, unless --crs names one", function()
  local text = "geom,n\nSRID=25832;POINT(500000 5500000),1\n\\N,2\n"
  t.contains(convert(text).crs.properties.name, "25832")
  t.contains(convert(text, "--crs", "EPSG:25833").crs.properties.name, "25833")
  t.write("mixed.csv", text .. "SRID=3857;POINT(1 2),3\n")
  t.contains(t.exits(1, "wkt", "mixed.csv", "-o", "mixed.geojson").stderr, "line 4", "3857", "25832")
end)

t.case("a height that is NaN is none", function()
  t.equal(convert('WKT\n"LINESTRING Z (1 2 NaN, 3 4 -nan)"\n').features[1].geometry, LINE)
  t.write("bad.csv", "WKT\nPOINT (1 NaN)\n")
  t.contains(t.exits(1, "wkt", "bad.csv", "-o", "bad.geojson").stderr, "line 2", "finite")
end)

t.case("the binary of PostGIS is read", function()
  local hex = "0101000020E8640000000000000000F03F0000000000000040" -- SRID=25832;POINT(1 2)
  local written = convert("geom\n" .. hex .. "\n\\x" .. hex:lower():gsub("40$", "c0") .. "\n")
  t.contains(written.crs.properties.name, "25832")
  t.equal(written.features[1].geometry.coordinates, { 1, 2 })
  t.equal(written.features[2].geometry.coordinates, { 1, -2 })
  t.write("cut.csv", "geom\n" .. hex:sub(1, -3))
  t.contains(t.exits(1, "wkt", "cut.csv", "-o", "cut.geojson").stderr, "line 2", "cut short")
end)

t.case("every linear type comes out as OGR reads it, from text and from binary", function()
  t.needs "gdal"
  t.write(
    "make.py",
    [[
import sys
from osgeo import ogr
def facts(geometry):
    parts = [geometry.GetGeometryRef(i) for i in range(geometry.GetGeometryCount())]
    if parts or geometry.IsEmpty():
        return sorted(fact for part in parts for fact in facts(part))
    points = [geometry.GetPoint(i) for i in range(geometry.GetPointCount())]
    return [(geometry.GetGeometryName() == "LINEARRING", sorted(set(points)))]
shapes = [ogr.CreateGeometryFromWkt(text) for text in [
    "POINT M (1 2 7)", "POINT ZM (1 2 3 7)", "POINT EMPTY", "LINESTRING M (0 0 7,1 1 8)",
    "MULTIPOINT Z ((1 2 3),(4 5 6))", "MULTILINESTRING ((0 0,1 1),(2 2,3 3))",
    "POLYGON ((0 0,9 0,0 9,0 0),(1 1,1 2,2 1,1 1))", "MULTIPOLYGON (((0 0,1 0,0 1,0 0)),((5 0,6 0,5 1,5 0)))",
    "TRIANGLE ((0 0,1 0,0 1,0 0))", "TIN Z (((0 0 1,1 0 1,0 1 1,0 0 1)),((1 0 1,1 1 2,0 1 1,1 0 1)))",
    "POLYHEDRALSURFACE Z (((0 0 0,1 0 0,1 0 1,0 0 0)))", "GEOMETRYCOLLECTION EMPTY",
    "GEOMETRYCOLLECTION (POINT (7 7),POINT EMPTY,GEOMETRYCOLLECTION (LINESTRING (0 0,1 1)))"] ]
forms = [lambda s: s.ExportToIsoWkt(), lambda s: s.ExportToIsoWkb(ogr.wkbXDR).hex(),
         lambda s: s.ExportToIsoWkb(ogr.wkbNDR).hex()]
rows = [(shape, form(shape)) for shape in shapes for form in forms]
if sys.argv[1] == "write":
    print("n,WKT", *(f'{n},"{text}"' for n, (_, text) in enumerate(rows)), sep="\n")
else:
    written = ogr.Open("out.geojson")
    for (shape, text), feature in zip(rows, written.GetLayer(0), strict=True):
        found = feature.GetGeometryRef()
        assert (facts(found) if found else []) == facts(shape), text
]]
  )
  local _, said = convert(t.shell("/usr/bin/python3 make.py write").stdout)
  t.contains(said, "warning: the measures (M)")
  local checked = t.shell "/usr/bin/python3 make.py check"
  t.equal(checked.status, 0, checked.stderr)
end)

t.case("the floor of a TIN looks down, and a polygon is turned up", function()
  local function second_corner(text)
    local ring = convert("WKT\n" .. ('"%s"\n'):format(text)).features[1].geometry.coordinates[1]
    return ring[2]
  end
  local clockwise = "((0 0 1,0 1 1,1 0 1,0 0 1))"
  t.equal(second_corner("TIN Z (" .. clockwise .. ")"), { 0, 1, 1 })
  t.equal(second_corner("POLYGON Z " .. clockwise), { 1, 0, 1 })
  local binary = ("<BI4I4 BI4I4I4"):pack(1, 1016, 1, 1, 1017, 1, 4)
    .. ("d"):rep(12):pack(0, 0, 1, 0, 1, 1, 1, 0, 1, 0, 0, 1)
  local digits = binary:gsub(".", function(byte)
    return ("%02X"):format(byte:byte())
  end)
  t.equal(second_corner(digits), { 0, 1, 1 })
end)

t.case("it takes the options of the other recipes, and a store", function()
  local text = 'WKT,n\nround,1\n"LINESTRING (1 2,3 4)",2\n'
  local map, said = convert(text, "--skip-invalid", "--store", "s")
  t.equal({ #map.features, map.features[1].geometry }, { 1, LINE })
  t.contains(said, "warning: skipped in.csv: line 2")
  t.ok("wkt", "s", "-o", "again.geojson", "--strict")
  t.equal(t.read "again.geojson", t.read "out.geojson")
  t.exits(3, "wkt", "in.csv", "-o", "strict.geojson", "--skip-invalid", "--strict")
  t.contains(t.exits(1, "wkt", "in.csv", "-o", "lod.geojson", "--lod", "2").stderr, "--lod does not apply")
end)
