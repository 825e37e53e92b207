local cw = require "cellweld"
local t = require "testing"

local TINY = { env = { CELLWELD_BLOCK_SHIFT = 2 } }

local function square(x, y)
  return ("[[[%d,%d],[%d,%d],[%d,%d],[%d,%d],[%d,%d]]]"):format(x, y, x + 1, y, x + 1, y + 1, x, y + 1, x, y)
end

local function feature(kind, coordinates, members)
  local text = '{"type":"Feature",%s,"geometry":{"type":"%s","coordinates":%s}}'
  return text:format(members or '"properties":{}', kind, coordinates)
end

local function collection(features, members)
  return '{"type":"FeatureCollection",'
    .. (members or "")
    .. '"features":[\n'
    .. table.concat(features, ",\n")
    .. "\n]}\n"
end

local function row(count)
  local features = {}
  for i = 1, count do
    features[i] =
      feature("Polygon", square(i, 0), ('"id":"f%d","properties":{"note":"}\\"{ \\\\"}'):format(i))
  end
  return features
end

---Returns the output's text and the summary.
local function through(text, ...)
  t.write("in.geojson", text)
  local summary = t.merge("in.geojson", "-o", "out.geojson", "--force", ...)
  return t.read "out.geojson", summary
end

local function warnings(summary)
  return table.concat(summary.warnings, "\n")
end

t.case("every kind of geometry comes out as it went in", function()
  local text = collection {
    feature("Point", "[1.5,2]"),
    feature("MultiPoint", "[[3,4,5],[6,7,8]]"),
    feature("LineString", "[[0,0],[0.1,0.30000000000000004],[1,1]]"),
    feature("MultiLineString", "[[[10,0],[11,0]],[[10,1],[11,1]]]"),
    feature("Polygon", "[[[20,0],[20,9],[29,9],[29,0],[20,0]],[[21,1],[21,2],[22,2],[21,1]]]"),
    feature("MultiPolygon", "[" .. square(30, 0) .. "," .. square(32, 0) .. "]"),
    '{"type":"Feature","properties":null,"geometry":null}',
    '{"type":"Feature","properties":{},"geometry":{"type":"GeometryCollection",'
      .. '"geometries":[{"type":"Point","coordinates":[50,0]}]}}',
  }
  local written, summary = through(text)
  t.equal(written, text)
  t.equal(summary.output, { 26, 19, 3 })
  t.equal(summary.warnings, {})
end)

t.case("ids, number text, escapes and foreign members stay as written", function()
  local members =
    [["id":12345678901234567890,"properties":{"a":1.50,"b":1e999,"c":"\ud800 \u00e9","d":[-0]},"title":"x y"]]
  local text = collection({ feature("Point", '[1,2],"m":[7]', members) }, '"name":"sheet",')
  t.equal(through(text), text)
  local escaped =
    through(collection { feature("Point", "[1,2]", [["\u0069d":"\u00e9\ud83d\ude00\n\"","properties":{}]]) })
  t.equal(cw.json.decode(escaped).features[1].id, 'é😀\n"')
end)

t.case("files as people save them give the clean result", function()
  local clean = collection { feature("Polygon", square(0, 0)), feature("Polygon", square(1, 0)) }
  local expected = through(clean)
  for name, text in pairs {
    ["a byte-order mark"] = "\u{FEFF}" .. clean,
    ["CRLF and spaces"] = clean:gsub("[,:]", " %0\r\n\t"),
    ["UTF-16"] = "\xFF\xFE" .. clean:gsub(".", "%0\0"),
    ["unclosed rings"] = clean:gsub(",%[%d,0%]%]%]", "]]"),
    ["any order"] = (
      '{"features":[{"geometry":{"coordinates":%s,"type":"Polygon"},'
      .. '"properties":{},"type":"Feature"},%s],"type":"FeatureCollection"}'
    ):format(square(0, 0), feature("Polygon", square(1, 0))),
    ["a sequence"] = feature("Polygon", square(0, 0)) .. "\n\n" .. feature("Polygon", square(1, 0)),
    ["bare geometries"] = ('{"type":"Polygon","coordinates":%s}')
      :rep(2, "\n")
      :format(square(0, 0), square(1, 0)),
    ["two collections"] = collection { feature("Polygon", square(0, 0)) }
      .. collection { feature("Polygon", square(1, 0)) },
  } do
    t.equal(through(text), expected, name)
    t.write("in.JSON", text)
    t.equal(t.ok("merge", "in.JSON", "-o", "-", "--to", "geojson", "--quiet").stdout, expected, name)
  end
end)

t.case("mixed dimensions, measures and empty geometries", function()
  local written, summary = through(collection {
    feature("LineString", "[[0,0],[1,1,5,99]]"),
    feature("Polygon", "[]"),
    feature("MultiPolygon", "[[]]", '"id":1'),
    '{"type":"Feature","Geometry":{}}',
  })
  t.contains(written, "[[0,0,0],[1,1,5]]", '"id":1,"properties":{},"geometry":null')
  t.contains(
    warnings(summary),
    "1 position has numbers after x, y and z",
    '1 feature lacks the member "geometry"'
  )
end)

t.case("sequences go in and out, with and without separators", function()
  local features = row(3)
  t.write("in.geojsons", "\x1e" .. table.concat(features, "\n\x1e") .. "\n")
  t.equal(t.merge("in.geojsons", "-o", "out.geojsonl", "-o", "out.geojsons").output, { 8, 10, 3 })
  t.equal(t.read "out.geojsons", t.read "in.geojsons")
  t.equal(t.read "out.geojsonl", table.concat(features, "\n") .. "\n")
end)

t.case("no byte depends on where runs and buffers end", function()
  local text = collection(row(2500))
  t.equal(through(text, TINY, "--threads", "3"), text)
  t.equal(through(text), text)
  t.equal(through(collection {}), '{"type":"FeatureCollection","features":[\n]}\n')
end)

t.case("differing fields are both kept, and the first collection names the result", function()
  t.write(
    "a.geojson",
    collection(
      { feature("Polygon", square(0, 0), '"properties":{"use":"farm"}') },
      '"name":"a","bbox":[0,0,1,1],'
    )
  )
  t.write(
    "b.geojson",
    collection({ feature("Polygon", square(1, 0), '"properties":{"height":3}') }, '"name":"b",')
  )
  t.contains(
    warnings(t.merge("a.geojson", "b.geojson", "-o", "out.geojson")),
    'the first value is written: "name"'
  )
  local out = cw.json.decode(t.read "out.geojson")
  t.equal({ out.name, out.bbox }, { "a", { 0, 0, 2, 1 } })
  t.equal({ out.features[1].properties, out.features[2].properties }, { { use = "farm" }, { height = 3 } })
end)

t.case("the reference system is kept, wherever the file has it", function()
  local function crs(code)
    return ('"crs":{"type":"name","properties":{"name":"%s"}}'):format(code)
  end
  local urn = crs "urn:ogc:def:crs:EPSG::2154"
  t.contains(through(collection({ feature("Point", "[1,2]") }, crs "EPSG:2154" .. ",")), urn)
  t.contains(through(feature("Point", "[1,2]," .. urn)), '"FeatureCollection",' .. urn)
  t.contains(
    warnings(t.merge("in.geojson", "-o", "out.geojsonl")),
    'no place for the members of a whole file: "crs"'
  )
  t.write(
    "in.geojson",
    collection { feature("Point", "[1,2]," .. urn), feature("Point", "[1,2]," .. crs "EPSG:28992") }
  )
  t.contains(t.exits(1, "merge", "in.geojson", "-o", "no.geojson").stderr, "EPSG:2154", "EPSG:28992")
end)

t.case("a bad feature is named, or skipped and listed", function()
  for cause, bad in pairs {
    ["line 11, feature 10 (x): expected a position of two or three numbers, but found [1]"] = feature(
      "Polygon",
      "[[[0,0],[1],[1,1],[0,0]]]",
      '"id":"x"'
    ),
    ["line 12, feature 10: not valid JSON at `NaN"] = feature("Point", "\n[NaN,0]"),
    ["expected a finite number, but found 1e999"] = feature("Point", "[1e999,0]"),
    ['but found "1"'] = feature("Point", '["1",0]'),
    ["expected an array of positions, but found 0"] = feature("Polygon", "[0,0]"),
    ['but found "Circle"'] = feature("Circle", "[0,0]"),
    ['"geometry" comes twice'] = feature("Point", "[0,0]", '"geometry":null'),
    ["an object or null as"] = feature("Point", "[0,0]", '"properties":3'),
    ["half of a surrogate pair"] = feature("Point", "[0,0]", [["id":"\ud800"]]),
    ["nested more than 256 levels"] = feature("Point", ("["):rep(300) .. ("]"):rep(300)),
    ["expected a GeoJSON Feature, but found null"] = "null",
  } do
    local features = row(9)
    table.insert(features, bad)
    t.write("in.geojson", collection(features))
    t.contains(
      t.exits(1, "merge", "in.geojson", "-o", "no.geojson", TINY).stderr,
      "in.geojson: line 1",
      "feature 10",
      cause
    )
    t.equal(t.exists "no.geojson", false)
    local written, summary = through(collection(features), "--skip-invalid")
    t.equal(written, collection(row(9)))
    t.equal(#summary.skipped, 1)
    t.contains(summary.skipped[1], cause)
  end
end)

t.case("a line that is cut short does not take the next with it", function()
  local lines = row(2)
  for length = 1, #lines[1] - 1, 3 do
    t.write("in.geojsonl", ("%s\n%s\n%s\n"):format(lines[1], lines[1]:sub(1, length), lines[2]))
    local summary = t.merge("in.geojsonl", "-o", "out.geojsonl", "--force", "--skip-invalid")
    t.equal({ summary.features, #summary.skipped }, { 2, 1 })
    t.contains(summary.skipped[1], "line 2, feature 2")
  end
end)

t.case("a file that is cut short is refused, also when skipping", function()
  local text = collection(row(2))
  for length = 0, #text - 2, 5 do
    t.write("in.geojson", text:sub(1, length))
    local failure = t.exits(1, "merge", "in.geojson", "-o", "no.geojson", "--skip-invalid").stderr
    t.contains(failure, length == 0 and "empty" or "cut short")
  end
end)

t.case("what is no GeoJSON is refused with its cause", function()
  for cause, text in pairs {
    ["expected `{`, but found `[`"] = "[1,2]",
    ["line 3: not valid JSON for this format: expected `,` or `]`"] = collection(row(2)):gsub(",\n", "\n"),
    ["but found `]`"] = collection(row(1)):gsub("\n]", ",\n]"),
    ['"features", but it is missing'] = '{"type":"FeatureCollection"}',
    ["--from cityjson"] = '{"type":"CityJSON","CityObjects":{}}',
    ["line 2: not valid JSON at `tru"] = '{"type":"FeatureCollection",\n"x":[tru],"features":[]}',
  } do
    t.write("in.geojson", text)
    t.contains(t.exits(1, "merge", "in.geojson", "-o", "no.geojson").stderr, cause)
  end
end)

t.case("the faces of a mesh become features", function()
  local header =
    "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n"
  local faces = "element face 1\nproperty list uchar int vertex_indices\nproperty uchar red\nend_header\n"
  t.write("in.ply", header .. faces .. "0 0 1\n1 0 1\n0 1 1\n3 0 1 2 255\n")
  t.contains(warnings(t.merge("in.ply", "-o", "out.geojsonl")), "face properties")
  t.equal(t.read "out.geojsonl", feature("Polygon", "[[[0,0,1],[1,0,1],[0,1,1],[0,0,1]]]") .. "\n")
end)

t.case("a collapsed feature without an id is named by its file and line", function()
  local speck = feature("Polygon", "[[[500,0],[500.001,0],[500,0.001]]]")
  t.write("a.geojsonl", speck .. "\n")
  t.write("b.geojsonl", "\n\n" .. speck:gsub("500", "600") .. "\n")
  local summary = t.merge("a.geojsonl", "b.geojsonl", "-e", "0.01", "-o", "out.geojson")
  t.contains(warnings(summary), "written without geometry: a.geojsonl:1, b.geojsonl:3")
end)

t.case("a spike goes from a ring", function()
  t.write("in.geojson", feature("Polygon", "[[[500,0],[504,0],[509,9],[504,0],[500,4],[500,0]]]"))
  t.equal(t.merge("in.geojson", "-o", "out.geojson").output, { 4, 4, 1 })
  t.contains(t.read "out.geojson", "[[[500,0],[504,0],[500,4],[500,0]]]")
end)
