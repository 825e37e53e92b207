-- JSON as other programs write it, and CityJSON against its schema.

local cw = require "cellweld"
local t = require "testing"

local json = cw.json
local TINY = { env = { CELLWELD_BLOCK_SHIFT = 2 } }

local function python(name, value)
  local script = ("import json; from math import inf, nan; print(json.dumps(%s))"):format(value)
  t.equal(t.shell(("python3 -c %s >%s"):format(t.quote(script), name)).status, 0)
  return name
end

local function point(x, properties)
  return ('{"type":"Feature","properties":%s,"geometry":{"type":"Point","coordinates":[%s,0]}}'):format(
    properties or "{}",
    x
  )
end

local function collection(members, ...)
  return ('{"type":"FeatureCollection",%s"features":[\n%s]}'):format(members, table.concat({ ... }, ",\n"))
end

local function features(name, ...)
  local summary = t.merge(name, "-o", "out.geojson", "--force", ...)
  return json.decode(t.read "out.geojson").features, summary
end

t.case("Python's NaN and Infinity are null, and text that spells them stays", function()
  local feature = point(1, [[{"a": nan, "b": [inf, -inf, 2], "NaN": "x\" NaN"}]])
  for name, value in pairs { ["all.geojson"] = collection("", feature), ["one.geojson"] = feature } do
    local found, summary = features(python(name, value))
    t.equal(found[1].properties, { a = json.null, b = { json.null, json.null, 2 }, NaN = 'x" NaN' })
    t.equal(summary.warnings, { "JSON has no NaN or Infinity, so 3 such values are read as null" })
  end
end)

t.case("empty points, empty holes and a null list of features are read", function()
  local empty =
    '{"type":"Feature","properties":{"n":1},"geometry":{"type":"Point","coordinates":[null,null]}}'
  local holed = '{"type":"Polygon","coordinates":[[[0,0],[1,0],[0,1],[0,0]],[]]}'
  local found = features(t.write("in.geojson", collection("", empty, holed)))
  t.equal({ found[1].geometry, #found[2].geometry.coordinates }, { json.null, 1 })
  t.equal(#features(t.write("in.geojson", '{"type":"FeatureCollection","features":null}')), 0)
  t.write("in.geojson", '{"type":"GeometryCollection","geometries":null}')
  t.equal(features("in.geojson")[1].geometry, json.null)
end)

t.case("nested collections give their features, and a bad one among them has its line", function()
  local layer = collection('"properties":{"layer":"wood"},', point(1), point '"x"', point(2))
  t.write("in.geojson", collection("", collection('"bbox":[0,0,9,9],', layer), point(3)))
  local refused = t.exits(1, "merge", "in.geojson", "-o", "no.geojson")
  t.contains(refused.stderr, "line 5, nested feature 2: expected")
  local found, summary = features("in.geojson", "--skip-invalid")
  t.equal({ #found, found[2].geometry.coordinates, found[3].geometry.coordinates }, { 3, { 2, 0 }, { 3, 0 } })
  t.contains(table.concat(summary.warnings), 'left out 1 member of nested FeatureCollections: "properties"')
  local line = collection("", point(1), point(2)):gsub("\n", "")
  t.equal(#features(t.write("in.geojsonl", line .. "\n" .. point(3))), 3)
end)

local function header(scale, x, members)
  local grid = ('"transform":{"scale":[%s,%s,%s],"translate":[%s,0,0]}'):format(scale, scale, scale, x)
  return ('{"CityObjects":{},%s,%s"type":"CityJSON","version":"2.0","vertices":[]}\n'):format(grid, members)
end

local function template(size)
  local shape = '{"type":"MultiPoint","lod":"1","boundaries":[0]}'
  return ('"geometry-templates":{"templates":[%s],"vertices-templates":[[%d,0,0]]},'):format(shape, size)
end

local function tree(id, x)
  local matrix = { 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1 }
  local instance =
    { type = "GeometryInstance", template = 0, boundaries = { 0 }, transformationMatrix = matrix }
  return json.encode {
    type = "CityJSONFeature",
    id = id,
    CityObjects = { [id] = { type = "SolitaryVegetationObject", geometry = { instance } } },
    vertices = { { x, 0, 0 } },
  } .. "\n"
end

t.case("sequences that were joined keep their own transforms and templates", function()
  local first = header(0.5, 100, template(7)) .. tree("a", 2)
  local second = header(0.25, 200, template(8) .. '"metadata":{"title":"b"},') .. tree("b", 1) .. tree("c", 2)
  t.write("in.city.jsonl", first .. header(1, 0, "") .. second)
  t.equal(t.merge("in.city.jsonl", "-o", "out.city.json", TINY).warnings, {})
  local city = json.decode(t.read "out.city.json")
  local shapes, found = city["geometry-templates"], {}
  for id, object in pairs(city.CityObjects) do
    local instance = object.geometry[1]
    local vertex = city.vertices[instance.boundaries[1] + 1]
    local x = vertex[1] * city.transform.scale[1] + city.transform.translate[1]
    local corner = shapes.templates[instance.template + 1].boundaries[1]
    found[id] = { x, shapes["vertices-templates"][corner + 1][1] }
  end
  t.equal(found, { a = { 101, 7 }, b = { 200.25, 8 }, c = { 200.5, 8 } })
  t.equal(city.metadata.title, "b")
  t.write("bad.city.jsonl", first .. second .. "{}\n")
  t.contains(t.exits(1, "merge", "bad.city.jsonl", "-o", "no.city.json").stderr, "line 6")
end)

local function city_of(objects, members)
  local all = members or {}
  all.type, all.version = "CityJSON", all.version or "2.0"
  all.transform = { scale = { 1, 1, 1 }, translate = { 0, 0, 0 } }
  all.CityObjects, all.vertices = objects, { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 } }
  return t.write("in.city.json", json.encode(all))
end

local function object(type, members)
  local geometry = members or {}
  geometry.type, geometry.lod = geometry.type or "MultiSurface", geometry.lod or "2"
  geometry.boundaries = geometry.boundaries or { { { 0, 1, 2 } } }
  return { type = type, geometry = { geometry } }
end

t.case("metadata that only name the reference system are no loss to a map", function()
  local metadata = { referenceSystem = "https://www.opengis.net/def/crs/EPSG/0/7415" }
  city_of({ a = object "Building" }, { metadata = metadata })
  t.equal(t.merge("in.city.json", "-o", "out.geojson").warnings, {})
end)

t.case("a relief stays a CompositeSurface when faces are chosen", function()
  city_of { relief = object("TINRelief", { type = "CompositeSurface" }) }
  t.ok("run", "skin", "in.city.json", "-o", "out.city.json")
  t.equal(json.decode(t.read "out.city.json").CityObjects.relief.geometry[1].type, "CompositeSurface")
end)

t.case("the members of a group of version 1.0 get it as their parent", function()
  city_of({ a = object "Building", g = { type = "CityObjectGroup", members = { "a" } } }, { version = "1.0" })
  t.equal(t.merge("in.city.json", "-o", "out.city.json", "-o", "out.city.jsonl").warnings, {})
  t.equal(json.decode(t.read "out.city.json").CityObjects.a.parents, { "g" })
  t.equal(json.decode(t.read("out.city.jsonl"):match "\n(.*)").id, "g")
end)

t.case("what an input has against the schema is kept, and named", function()
  local sound = object "Building"
  local coloured = object("Building", { material = { look = { value = 0 } } })
  local semantics = { surfaces = { { slope = 1, type = "Gable" } }, values = { 0 } }
  for cause, given in pairs {
    ['the "lod" 4'] = { object("Building", { lod = 4 }) },
    ['the object type "House"'] = { object "House" },
    ["a Road with a MultiPoint"] = { object("Road", { type = "MultiPoint", boundaries = { 0 } }) },
    ['the semantic surface type "Gable"'] = { object("Building", { semantics = semantics }) },
    ["further members of a MultiSurface"] = { object("Building", { note = 1 }) },
    ['a material without "name"'] = { coloured, { appearance = { materials = { { shininess = 1 } } } } },
    ['without "emailAddress"'] = { sound, { metadata = { pointOfContact = { contactName = "A" } } } },
    ['"1" as the "version"'] = { sound, { extensions = { E = { url = "e", version = "1" } } } },
  } do
    city_of({ a = given[1] }, given[2])
    local warnings = t.merge("in.city.json", "-o", "out.city.json", "--force").warnings
    t.equal(#warnings, 1, cause)
    t.contains(warnings[1], "not valid CityJSON 2.0", cause)
    t.equal(json.decode(t.read "out.city.json").CityObjects.a.type, given[1].type)
  end
end)
