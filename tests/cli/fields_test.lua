-- Keys, values, texts and names of the tables that go through GDAL, whose programs make and read the files.

local cw = require "cellweld"
local maps = require "maps"
local t = require "testing"

local warnings = maps.warnings

local function run(line)
  local result = t.shell(line)
  t.equal(result.status, 0, line .. "\n" .. result.stderr)
  return result.stdout
end

---A point for each list of properties.
local function write_points(name, ...)
  local features = {}
  for index, properties in ipairs { ... } do
    features[index] = maps.feature(('{"type":"Point","coordinates":[%d,0]}'):format(index), properties)
  end
  return maps.write(name, "EPSG:25832", table.unpack(features))
end

local function properties_of(name)
  local rows = {}
  for index, feature in ipairs(cw.json.decode(run("ogr2ogr -f GeoJSON /vsistdout/ " .. name)).features) do
    rows[index] = feature.properties
  end
  return rows
end

local function patch(name, offset, bytes)
  local content = t.read(name)
  t.write(name, content:sub(1, offset) .. bytes .. content:sub(offset + #bytes + 1))
end

t.case("a key column is kept, and tells equal features apart, but a record number is not", function()
  local flat = maps.square(1000, 0, 1)
  maps.write("in.geojson", "EPSG:25832", maps.feature(flat, '"unit":101'), maps.feature(flat, '"unit":102'))
  run "ogr2ogr -lco FID=unit keyed.gpkg in.geojson && ogr2ogr numbered.gpkg in.geojson"
  t.contains(run "ogrinfo -so -al keyed.gpkg", "FID Column = unit")
  for _, name in ipairs { "keyed", "numbered" } do
    t.ok("merge", name .. ".gpkg", "-o", "out.gpkg", "--force", "--strict")
    t.equal(properties_of "out.gpkg", { { unit = 101 }, { unit = 102 } })
  end
end)

t.case("long integers go through a Shapefile with all their digits", function()
  write_points("in.geojson", '"n":1234567890123456789', '"n":-9007199254740993', '"n":5', '"n":null')
  t.ok("merge", "in.geojson", "-o", "a.shp", "--strict")
  t.contains(run "ogrinfo -al -oo ADJUST_TYPE=YES a.shp", "= 1234567890123456789")
  t.ok("merge", "a.shp", "-o", "b.gpkg", "--strict")
  t.equal(properties_of "b.gpkg", properties_of "in.geojson")
end)

t.case("a Shapefile's text is read as it was written, with a warning for a guess", function()
  local LANGUAGE_AT, ANSI = 29, "\87"
  local function read_as(text, encoding, mark, ...)
    write_points("p.geojson", text)
    run(("rm -f in.*; ogr2ogr -lco ENCODING=%s in.shp p.geojson; rm in.cpg"):format(encoding))
    patch("in.dbf", LANGUAGE_AT, mark)
    local summary = t.merge("in.shp", "-o", "out.geojson", "--force", ...)
    return cw.json.decode(t.read "out.geojson").features[1].properties, warnings(summary)
  end
  t.equal({ read_as('"für":"5 € – Œuf"', "CP1252", ANSI) }, { { ["für"] = "5 € – Œuf" }, "" })
  local properties, warning = read_as('"s":"Árbol"', "UTF-8", ANSI)
  t.equal(properties, { s = "Árbol" })
  t.contains(warning, "read as UTF-8")
  t.contains(select(2, read_as('"s":"Москва"', "CP1251", ANSI)), "another script", "--encoding")
  t.contains(select(2, read_as('"s":"Дом"', "CP1251", "\0")), "Windows-1252", "--encoding")
  t.equal({ read_as('"s":"Москва"', "CP1251", ANSI, "--encoding", "cp1251") }, { { s = "Москва" }, "" })
  t.equal({ read_as('"s":"東京"', "CP932", "\19") }, { { s = "東京" }, "" })
  t.write("in.cpg", "ANSI 1253")
  t.contains(warnings(t.merge("in.shp", "-o", "greek.geojson")), "bytes that its encoding lacks")
end)

t.case("a table's repeated names, memos and missing records are named", function()
  local SECOND_FIELD_AT, THIRD_TYPE_AT, RECORD_COUNT_AT = 64, 107, 4
  run("ogr2ogr in.shp " .. write_points("p.geojson", '"a":1,"b":2,"c":"3"', '"a":4'))
  patch("in.dbf", SECOND_FIELD_AT, "a")
  patch("in.dbf", THIRD_TYPE_AT, "M")
  t.contains(warnings(t.merge("in.shp", "-o", "out.geojson")), "renamed: a_2", "1 memo field")
  t.equal(properties_of("out.geojson")[1], { a = 1, a_2 = 2, c = "3" })
  patch("in.dbf", RECORD_COUNT_AT, "\3")
  t.contains(warnings(t.merge("in.shp", "-o", "more.geojson")), "more or fewer records")
  t.write("in.dbf", "")
  t.contains(warnings(t.merge("in.shp", "-o", "none.geojson")), "lack their .dbf")
end)

t.case("each value that a table changes is counted once", function()
  local long = ("x"):rep(300)
  write_points("in.geojson", ('"mixed":1,"tiny":1e-80,"blank":" a","long":"%s"'):format(long), '"mixed":"b"')
  t.equal(t.merge("in.geojson", "-o", "out.shp").warnings, {
    "1 field has empty texts or blanks around a text, which the format takes for padding: blank",
    "1 field has values that are too long for the format, and were cut: long",
    "2 fields have values that no one type of the format holds, and became text: mixed, tiny",
  })
  t.equal(properties_of("out.shp")[1], { mixed = "1", tiny = "1e-80", blank = "a", long = long:sub(1, 254) })
  t.equal(t.merge("in.geojson", "-o", "out.gpkg").warnings, {
    "1 field has values that no one type of the format holds, and became text: mixed",
  })
  write_points("list.geojson", '"tags":["x"]')
  t.contains(warnings(t.merge("list.geojson", "-o", "out.fgb")), "lacks the type of 1 field", "tags")
end)

t.case("a time that GDAL cannot read gets a warning, also after one with a zone", function()
  local moment = '"at":"2001-09-09T01:46:40+05:30"'
  run("ogr2ogr -nln times in.gpkg " .. write_points("in.geojson", moment, moment))
  run [[ogrinfo in.gpkg -sql "UPDATE times SET at = 'at dawn' WHERE fid = 2"]]
  t.contains(warnings(t.merge("in.gpkg", "-o", "out.geojson")), "GDAL has given 1 warning", "at dawn")
end)

t.case("times keep their zones", function()
  local moments = { "2001-09-09T01:46:40.250+05:30", "2001-09-09T01:46:40Z", "2001-09-09T01:46:40" }
  local rows = {}
  for index, moment in ipairs(moments) do
    rows[index] = ('"at":"%s"'):format(moment)
  end
  run("ogr2ogr in.gpkg " .. write_points("in.geojson", table.unpack(rows)))
  t.ok("merge", "in.gpkg", "-o", "a.gpkg", "-o", "a.fgb", "--strict")
  for _, name in ipairs { "a.gpkg", "a.fgb" } do
    t.ok("merge", name, "-o", "out.geojson", "--force", "--strict")
    for index, feature in ipairs(cw.json.decode(t.read "out.geojson").features) do
      t.equal(feature.properties.at, moments[index], name)
    end
  end
end)

t.case("the rasters, domains and titles of a GeoPackage are counted", function()
  run "gdal_create -outsize 1 1 -a_srs EPSG:25832 -a_ullr 0 1 1 0 -co RASTER_TABLE=photo in.gpkg"
  t.contains(t.exits(1, "info", "in.gpkg").stderr, "only rasters")
  run("ogr2ogr -update -nln p in.gpkg " .. write_points("p.geojson", '"use":1'))
  for _, statement in ipairs {
    "CREATE TABLE gpkg_data_columns "
      .. "(table_name, column_name, name, title, description, mime_type, constraint_name)",
    "INSERT INTO gpkg_data_columns VALUES ('p', 'use', NULL, 'Land use', NULL, NULL, 'uses')",
  } do
    run("ogrinfo in.gpkg -sql " .. t.quote(statement))
  end
  t.equal(t.merge("in.gpkg", "-o", "out.geojson").warnings, {
    "1 field keeps its values, but not the domain that explains them: use",
    "1 raster has no cells, and is left out: photo",
    "the title or description of 1 field is left out: use",
  })
end)

t.case("an output without geometry opens", function()
  maps.write("none.geojson", "EPSG:25832")
  maps.write("null.geojson", "EPSG:25832", maps.feature("null", '"a":1'))
  for input, kept in pairs { none = 0, null = 1 } do
    for extension, count in pairs { fgb = 0, dxf = 0, gpkg = kept, shp = kept } do
      local output = input .. "." .. extension
      t.ok("merge", input .. ".geojson", "-o", output)
      t.equal(#properties_of(output), count, output)
      t.equal(t.merge(output, "-o", output .. ".geojson").warnings, {}, output)
    end
  end
end)

t.case("a GeoPackage may have any name", function()
  local names = { ["-74_40"] = "layer_-74_40", gpkg_a = "layer_gpkg_a", sqlite_a = "layer_sqlite_a" }
  names["a 'b' \"c\""] = "a 'b' \"c\""
  write_points("in.geojson", '"a":1')
  for stem, layer in pairs(names) do
    local path = "./" .. stem .. ".gpkg"
    t.ok("merge", "in.geojson", "-o", path, "--strict")
    t.contains(run("ogrinfo -al " .. t.quote(path)), "Layer name: " .. layer, "a (Integer) = 1")
  end
end)

t.case("values that do not fit the type of their column are counted", function()
  local row = [["whole":1,"re\"al":0.5,"at":"2001-09-09T01:46:40.250+05:30","flag":true]]
  run("ogr2ogr -nln 'my rows' in.gpkg " .. write_points("in.geojson", row, row))
  t.equal(t.merge("in.gpkg", "-o", "out.geojson").warnings, {})
  for change, expected in pairs {
    ["whole = 2.75"] = "whole",
    ["whole = 5000000000"] = "whole",
    ["flag = 2"] = "flag",
    ["\"re\"\"al\" = 'n/a'"] = 're"al',
    ["at = '2001-09-09T01:46:40.123456Z'"] = "at",
  } do
    run("cp in.gpkg bad.gpkg && ogrinfo bad.gpkg -sql " .. t.quote('UPDATE "my rows" SET ' .. change))
    local said = warnings(t.merge("bad.gpkg", "-o", "out.geojson", "--force"))
    t.contains(said, "2 values do not fit the type of their fields, and were changed: " .. expected)
  end
end)

t.case("a code page may be a number, and naming one for UTF-8 gets a warning", function()
  write_points("in.geojson", '"s":"Дом"')
  run "ogr2ogr -lco ENCODING=ISO-8859-5 iso.shp in.geojson && ogr2ogr -lco ENCODING=UTF-8 utf.shp in.geojson"
  t.ok("merge", "iso.shp", "--encoding", "28595", "-o", "named.geojson", "--strict")
  t.write("iso.cpg", "28595")
  t.ok("merge", "iso.shp", "-o", "declared.geojson", "--strict")
  t.equal(properties_of "named.geojson", { { s = "Дом" } })
  t.equal(properties_of "declared.geojson", { { s = "Дом" } })
  t.contains(warnings(t.merge("utf.shp", "--encoding", "1251", "-o", "out.geojson")), "UTF-8, as declared")
end)

t.case("an id does not take the place of an attribute", function()
  local feature = '{"type":"Feature","id":"x","properties":{%s},"geometry":null}'
  t.write("in.geojson", feature:format '"feature_id":9,"source_feature_id":8')
  t.ok("merge", "in.geojson", "-o", "out.gpkg", "--strict")
  local expected = { feature_id = 9, source_feature_id = 8, source_source_feature_id = "x" }
  t.equal(properties_of "out.gpkg", { expected })
end)
