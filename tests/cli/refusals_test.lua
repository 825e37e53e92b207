-- Each row is a small input with one fault, and what the message has to say besides the file's name.

local t = require "testing"

local function refuses(name, rows)
  for _, row in ipairs(rows) do
    t.write(name, row[1])
    t.contains(t.exits(1, "merge", name, "-o", "out/").stderr, name, table.unpack(row, 2))
    assert(not t.exists "out", row[1])
  end
end

local CITY_HEAD = '{"type":"CityJSON","version":"2.0","transform":{"scale":[1,1,1],"translate":[0,0,0]},'

local function city(members, top)
  return ('%s"CityObjects":{"h1":{"type":"Building",%s}},"vertices":[[0,0,0],[1,0,0],[0,1,0]]%s}'):format(
    CITY_HEAD,
    members,
    top or ""
  )
end

local function surface(members)
  return city(('"geometry":[{"type":"MultiSurface","lod":"1","boundaries":[[[0,1,2]]],%s}]'):format(members))
end

t.case("CityJSON with a member of the wrong kind", function()
  local instance = '"geometry":[{"type":"GeometryInstance","template":0,%s}]'
  local matrix = '"transformationMatrix":[1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1]'
  refuses("in.city.json", {
    { "", "empty" },
    { city '"attributes":[1]', "h1", 'an object as "attributes"' },
    { city '"children":"a"', "h1", "an array of ids" },
    { city '"geometry":{}', "h1", 'an array as "geometry"' },
    { city '"geometry":[{"type":"MultiSurface","lod":"1","boundaries":7}]', "h1", '"boundaries"' },
    { surface '"semantics":[]', "h1", 'an object as "semantics"' },
    { surface '"semantics":{"surfaces":1,"values":[0]}', "h1", 'an array of "surfaces"' },
    { surface '"material":{"day":3}', "h1", 'an object with "values"' },
    { city(instance:format '"boundaries":[0],"transformationMatrix":[1]'), "h1", "16 numbers" },
    { city(instance:format('"boundaries":[0,1],' .. matrix)), "h1", "one vertex" },
    { city('"attributes":{}', ',"geometry-templates":{"templates":1}'), '"vertices-templates"' },
    { city('"attributes":{}', ',"appearance":{"materials":[1]}'), "an object as a material" },
  })
  local head = CITY_HEAD .. '"CityObjects":{},"vertices":[]}\n'
  refuses("in.city.jsonl", {
    { head .. '{"type":"Feature"}', "line 2", '"CityJSONFeature"' },
    { head .. '{"type":"CityJSONFeature","CityObjects":[]}', "line 2", 'an object as "CityObjects"' },
    { head .. '{"type":"CityJSONFeature","CityObjects":{},"vertices":{}}', "line 2", "an array of vertices" },
  })
end)

t.case("GeoJSON with a member of the wrong kind", function()
  local function crs(code)
    local point = '{"type":"Point","coordinates":[500,2],"crs":{"type":"EPSG","properties":{"code":%s}}}\n'
    return point:format(code)
  end
  refuses("in.geojson", {
    { '{"type":"Polygon","coordinates":1}', "line 1", 'an array as "coordinates"' },
    { '{"type":"MultiPolygon","coordinates":[1]}', "line 1", "an array of rings" },
    { '{"type":"GeometryCollection","geometries":{}}', "line 1", 'an array as "geometries"' },
    { '{"type":"Feature","id":[],"geometry":null}', "line 1", 'a string or a number as "id"' },
    { '{"type":"Layer","features":[]}', "line 1", '"FeatureCollection"' },
    { '{"type":"FeatureCollection","features":[\n{"type":"CityJSONFeature"}]}', "line 2", "--from cityjson" },
    { crs "null", "line 1", "the name of a reference system" },
    { crs(2154) .. crs '"28992"', "two reference systems", "EPSG:2154", "EPSG:28992" },
  })
end)

t.case("a mesh with a faulty header", function()
  local head = "ply\nformat ascii 1.0\n"
  refuses("in.ply", {
    { "ply\nformat text 1.0\nend_header\n", "line 2", '"text"' },
    { head .. "property float x\nend_header\n", "line 3", "before any element" },
    { head .. "element vertex 0\nproperty float\nend_header\n", "line 4", "no name" },
    { head .. "element vertex 0\nelement vertex 0\nend_header\n", "line 4", "comes twice" },
    { head .. "vertices 3\nend_header\n", "line 3", 'no keyword "vertices"' },
  })
  refuses("in.stl", { { "solid a\nfacet normal 0 0 1\nouter loop\ncorner 0 0 0\n", "line 4", "corner" } })
end)

t.case("a matrix with a faulty banner", function()
  for banner, cause in pairs {
    ["dense real general\n1 3\n"] = "coordinate or array",
    ["array real hermitian\n1 3\n"] = "skew-symmetric",
    ["array real symmetric\n1 3\n"] = "must be square",
    ["coordinate pattern general\n1 3 0\n"] = "no coordinates",
  } do
    t.write("in/vertices.mtx", "%%MatrixMarket matrix " .. banner)
    t.contains(t.exits(1, "merge", "in", "-o", "out/").stderr, "vertices.mtx", cause)
  end
end)

t.case("inputs and outputs that cannot be what they are called", function()
  t.write("in.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n")
  t.write("empty.txt", "# nothing\n")
  t.ok("merge", "in.off", "-o", "matrices/", "-o", "in.topojson")
  t.write("plain/vertices.mtx", t.read "matrices/vertices.mtx")
  t.write("plain/delta0.mtx", "%%MatrixMarket matrix coordinate pattern general\n1 3 2\n1 1\n1 2\n")
  for words, cause in pairs {
    ["in.off --to complex -o -"] = "cannot go to standard output",
    ["in.off --to vrml -o a"] = 'unknown format "vrml"',
    ["in.topojson -o a.ply"] = "is only written",
    ["matrices --from ply -o a.ply"] = "matrices",
    ["@empty.txt -o a.ply"] = "names no input",
    ["in.off plain -o a/"] = "merge the two sorts apart",
  } do
    local run = t.shell('"$CELLWELD" merge ' .. words)
    t.equal(run.status, 1, words)
    t.contains(run.stderr, cause)
  end
end)
