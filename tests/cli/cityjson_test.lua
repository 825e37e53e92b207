local cw = require "cellweld"
local t = require "testing"

local json = cw.json
local null = json.null
local TINY = { env = { CELLWELD_BLOCK_SHIFT = 2 } }
local TRIANGLE = { { 0, 0, 0 }, { 1000, 0, 0 }, { 0, 1000, 0 } }

local function grid(scale, x)
  return { scale = { scale, scale, scale }, translate = { x or 0, 0, 0 } }
end

local function document(objects, vertices, members)
  local all = {
    type = "CityJSON",
    version = "2.0",
    transform = grid(0.001),
    CityObjects = objects,
    vertices = json.array(vertices),
  }
  for name, value in pairs(members or {}) do
    all[name] = value or nil
  end
  return json.encode(all) .. "\n"
end

local function line(id, objects, vertices, appearance)
  return json.encode {
    type = "CityJSONFeature",
    id = id,
    CityObjects = objects,
    vertices = vertices,
    appearance = appearance,
  } .. "\n"
end

local function surfaces(boundaries, members)
  local geometry = members or {}
  geometry.type, geometry.lod, geometry.boundaries =
    geometry.type or "MultiSurface", geometry.lod or "2", boundaries
  return geometry
end

local function building(...)
  return { type = "Building", geometry = { ... } }
end

local function triangle(first)
  first = first or 0
  return surfaces { { { first, first + 1, first + 2 } } }
end

local function map_leaves(value, change)
  if type(value) ~= "table" or value == null then
    return change(value)
  end
  local changed = {}
  for i, item in ipairs(value) do
    changed[i] = map_leaves(item, change)
  end
  return changed
end

local function resolve_textures(values, appearance)
  if values[1] == null then
    return "none"
  end
  local resolved = {}
  for i, item in ipairs(values) do
    local list = i == 1 and appearance.textures or appearance["vertices-texture"]
    resolved[i] = type(item) == "table" and resolve_textures(item, appearance) or list[item + 1]
  end
  return resolved
end

---Puts what its indices refer to in their place.
local function resolve(geometry, vertices, appearance, top)
  geometry.boundaries = map_leaves(geometry.boundaries, function(index)
    return table.concat(vertices[index + 1], " ")
  end)
  for _, theme in pairs(geometry.material or {}) do
    theme.values = map_leaves(theme.values, function(index)
      return index == null and "none" or appearance.materials[index + 1].name
    end)
  end
  for _, theme in pairs(geometry.texture or {}) do
    theme.values = resolve_textures(theme.values, appearance)
  end
  if geometry.template then
    local templates = json.decode(json.encode(top["geometry-templates"]))
    geometry.template = templates.templates[geometry.template + 1]
    resolve(geometry.template, templates["vertices-templates"], top.appearance)
  end
end

---The city objects of a file without any indices, and its top object.
local function load(name)
  local text, parts, objects = t.read(name), {}, {}
  for part in text:gmatch(name:find "l$" and "[^\n]+" or ".+") do
    table.insert(parts, json.decode(part))
  end
  for _, part in ipairs(parts) do
    for id, object in pairs(part.CityObjects) do
      objects[id] = object
      for _, geometry in ipairs(object.geometry or {}) do
        resolve(geometry, part.vertices, part.appearance, parts[1])
      end
      for _, address in ipairs(object.address or {}) do
        if address.location then
          resolve(address.location, part.vertices)
        end
      end
    end
  end
  return objects, parts[1]
end

---Merges to both forms, which must agree. Returns the objects, the document and the summary.
local function merge(...)
  local summary = t.merge("-o", "out.city.json", "-o", "out.city.jsonl", "--force", ...)
  local objects, top = load "out.city.json"
  t.equal(load "out.city.jsonl", objects)
  summary.warnings = table.concat(summary.warnings, "\n")
  return objects, top, summary
end

local function ids(objects)
  local names = {}
  for id in pairs(objects) do
    table.insert(names, id)
  end
  table.sort(names)
  return names
end

local IDENTITY = { 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1 }

local function instance(template, vertex)
  return {
    type = "GeometryInstance",
    template = template,
    boundaries = { vertex },
    transformationMatrix = IDENTITY,
  }
end

---Some of everything. The members of a family lie apart, and the first vertex is unused.
local function write_town(name, count)
  local objects, vertices = {}, { { 5, 5, 5 } }
  local appearance =
    { materials = {}, textures = {}, ["vertices-texture"] = {}, ["default-theme-material"] = "paint" }
  for i = 0, count - 1 do
    local a, b, c, d, x = #vertices, #vertices + 1, #vertices + 2, #vertices + 3, 2000 * i
    table.move(
      { { x, 0, 0 }, { x + 1000, 0, 0 }, { x, 1000, 0 }, { x, 0, 1000 }, { x, 7, 7 } },
      1,
      5,
      a + 1,
      vertices
    )
    table.insert(appearance.materials, { name = "m" .. i })
    table.insert(appearance.textures, { type = "PNG", image = "img/" .. i .. ".png" })
    table.insert(appearance["vertices-texture"], { i / 8, 0.5 })
    local shell = { { { a, c, b } }, { { a, b, d } }, { { b, c, d } }, { { c, a, d } } }
    local solid = surfaces({ shell }, {
      type = "Solid",
      semantics = {
        surfaces = { { type = "GroundSurface", slope = i }, { type = "WallSurface" } },
        values = { { 0, 1, null, 1 } },
      },
      material = { paint = { values = { { count - 1 - i, null, i, 0 } } } },
      texture = {
        winter = {
          values = { { { { null } }, { { i, 0, i, count - 1 } }, { { null } }, { { 0, i, i, 0 } } } },
        },
      },
    })
    objects["house" .. i] = {
      type = "Building",
      attributes = { floors = i },
      children = { "part" .. i, "tree" .. i },
      geometry = json.array {},
      address = { { Street = "Mill" }, { location = surfaces({ d + 1 }, { type = "MultiPoint" }) } },
      ["+owner"] = "town",
    }
    objects["part" .. i] = {
      type = "BuildingPart",
      parents = { "house" .. i },
      geometry = { solid, surfaces({ { shell } }, { type = "CompositeSolid", lod = "1.2" }) },
    }
    local wire = surfaces({ { a, b, c } }, { type = "MultiLineString" })
    objects["tree" .. i] =
      { type = "BuildingInstallation", parents = { "house" .. i }, geometry = { instance(0, d), wire } }
  end
  local template = surfaces({ { { 0, 1, 2 } } }, { material = { paint = { values = { count - 1 } } } })
  t.write(
    name,
    document(objects, vertices, {
      appearance = appearance,
      ["geometry-templates"] = { templates = { template }, ["vertices-templates"] = TRIANGLE },
      metadata = { title = "Town", referenceSystem = "https://www.opengis.net/def/crs/EPSG/0/7415" },
      extensions = { Noise = { url = "noise.json", version = "1.0" } },
      ["+census"] = { 1 },
    })
  )
end

t.case("all that hangs on objects survives, in both forms and back", function()
  write_town("in.city.json", 3)
  local objects, top, summary = merge "in.city.json"
  t.equal(objects, (load "in.city.json"))
  t.equal({ summary.output, summary.warnings }, { { 12, 18, 12, 3 }, "" })
  t.equal(top.metadata, {
    title = "Town",
    referenceSystem = "https://www.opengis.net/def/crs/EPSG/0/7415",
    geographicalExtent = { 0, 0, 0, 5, 1, 1 },
  })
  t.equal(
    { top.extensions.Noise.version, top["+census"], top.appearance["default-theme-material"] },
    { "1.0", { 1 }, "paint" }
  )
  t.equal(select(2, t.read("out.city.jsonl"):gsub('"id":"house', "")), 3)
  t.write("lines.json", t.read "out.city.jsonl")
  t.equal(merge "lines.json", objects)
end)

t.case("no byte depends on blocks or threads", function()
  write_town("in.city.json", 40)
  merge "in.city.json"
  local usual = { t.read "out.city.json", t.read "out.city.jsonl" }
  t.equal(merge("in.city.json", "--threads", "3", TINY), (load "in.city.json"))
  t.equal({ t.read "out.city.json", t.read "out.city.jsonl" }, usual)
end)

t.case("used vertices count in the order of their list", function()
  local vertices = { { 1, 0, 0 }, { 9, 9, 9 }, { 2, 0, 0 }, { 0, 3, 0 } }
  local objects = { a = building(surfaces { { { 3, 0, 2 } } }) }
  t.write("a.city.json", document(objects, vertices))
  t.write("a.city.jsonl", document({}, {}) .. line("a", objects, vertices))
  for _, name in ipairs { "a.city.json", "a.city.jsonl" } do
    t.equal(select(2, merge(name)).vertices, { { 1, 0, 0 }, { 2, 0, 0 }, { 0, 3, 0 } })
  end
end)

t.case("tiles on different grids meet, on the finest", function()
  local point = { type = "GenericCityObject", geometry = { surfaces({ 0 }, { type = "MultiPoint" }) } }
  t.write("a.city.json", document({ a = point }, { { 10000, 0, 0 } }))
  t.write("b.city.json", document({ b = point }, { { 0, 0, 0 } }, { transform = grid(0.01, 10) }))
  local _, top = merge("b.city.json", "a.city.json")
  t.equal({ top.transform, top.vertices }, { grid(0.001), { { 10000, 0, 0 } } })
end)

t.case("a building in two tiles is written once", function()
  t.write("a.city.json", document({ h = building(triangle()) }, TRIANGLE))
  t.write("b.city.jsonl", document({}, {}) .. line("h", { h = building(triangle()) }, TRIANGLE))
  local objects, _, summary = merge("a.city.json", "b.city.jsonl")
  t.equal({ ids(objects), summary.repeats }, { { "h" }, 1 })
end)

t.case("a taken id is renamed, with the references to it", function()
  for x, name in ipairs { "a", "b" } do
    local part = { type = "BuildingPart", parents = { "h1" }, geometry = { triangle() } }
    local objects = { h1 = { type = "Building", children = { name } }, [name] = part }
    t.write(name .. ".city.json", document(objects, TRIANGLE, { transform = grid(0.001, 10 * x) }))
  end
  local objects, _, summary = merge("a.city.json", "b.city.json")
  t.equal(
    { objects.a.parents, objects.b.parents, objects["h1-2"].children },
    { { "h1" }, { "h1-2" }, { "b" } }
  )
  t.contains(summary.warnings, "renamed")
end)

t.case("each tile's image is found from the output", function()
  for x, name in ipairs { "north", "south" } do
    local wall = surfaces({ { { 0, 1, 2 } } }, { texture = { t = { values = { { { 0, 0, 0, 0 } } } } } })
    local appearance = { textures = { { image = "wall.png" } }, ["vertices-texture"] = { { 0, 1 } } }
    t.write(
      name .. "/tile.city.json",
      document({ [name] = building(wall) }, TRIANGLE, { appearance = appearance, transform = grid(0.001, x) })
    )
  end
  t.merge("north/tile.city.json", "south/tile.city.json", "-o", "north/all.city.json")
  t.equal(
    select(2, load "north/all.city.json").appearance.textures,
    { { image = "wall.png" }, { image = "../south/wall.png" } }
  )
end)

t.case("texture coordinates stay with their corners", function()
  local vertices =
    { { 0, 0, 0 }, { 9, 0, 0 }, { 0, 9, 0 }, { 9, 0, 0 }, { 9, 9, 0 }, { 9, 9, 0 }, { 0, 9, 0 } }
  local points = {}
  for i = 1, 7 do
    points[i] = { i, 0 }
  end
  local texture = { t = { values = { { { 0, 0, 1, 2 } }, { { 0, 3, 4, 5, 6 } } } } }
  local pair = building(surfaces({ { { 0, 1, 2 } }, { { 3, 4, 5, 6 } } }, { texture = texture }))
  t.write(
    "in.city.json",
    document(
      { a = pair },
      vertices,
      { appearance = { textures = { { image = "a.png" } }, ["vertices-texture"] = points } }
    )
  )
  local objects, top = merge "in.city.json"
  local image = { image = "a.png" }
  t.equal(#top.vertices, 4)
  t.equal(objects.a.geometry[1].texture.t.values, {
    { { image, points[1], points[2], points[3] } },
    { { image, points[4], points[5], points[7] } },
  })
end)

t.case("one material for all, loosely nested nulls, and indices that lead nowhere", function()
  local geometry = surfaces({ { { 0, 1, 2 } }, { { 2, 1, 3 } } }, {
    material = { all = { value = 0 }, lost = { values = { 7, 0 } } },
    texture = { t = { values = { null } } },
  })
  local objects, vertices = { a = building(geometry) }, { TRIANGLE[1], TRIANGLE[2], TRIANGLE[3], { 9, 9, 9 } }
  local appearance = { materials = { { name = "brick" } } }
  t.write("in.city.json", document(objects, vertices, { appearance = appearance }))
  t.write("in.city.jsonl", document({}, {}) .. line("a", objects, vertices, appearance))
  for _, name in ipairs { "in.city.json", "in.city.jsonl" } do
    local merged, _, summary = merge(name)
    t.equal(
      merged.a.geometry[1].material,
      { all = { values = { "brick", "brick" } }, lost = { values = { "none", "brick" } } }
    )
    t.contains(summary.warnings, "1 geometry refers to materials")
  end
end)

t.case("templates of several tiles are renumbered, and equal ones shared", function()
  for x, height in ipairs { 1, 2, 1 } do
    local templates =
      { templates = { triangle() }, ["vertices-templates"] = { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 0, height } } }
    local objects = { ["tree" .. x] = { type = "CityFurniture", geometry = { instance(0, 0) } } }
    t.write(x .. ".city.json", document(objects, { { x, 0, 0 } }, { ["geometry-templates"] = templates }))
  end
  local objects, top = merge("1.city.json", "2.city.json", "3.city.json")
  t.equal(#top["geometry-templates"].templates, 2)
  for x, tip in ipairs { "0 0 1", "0 0 2", "0 0 1" } do
    t.equal(objects["tree" .. x].geometry[1].template.boundaries[1][1][3], tip)
  end
end)

t.case("version 1.0 becomes 2.0", function()
  local house = building(surfaces({ { { 0, 1, 2 } } }, { lod = 2 }))
  house.address = { Street = "Mill", location = { type = "MultiPoint", lod = 1, boundaries = { 1 } } }
  local given = {
    house = house,
    pier = { type = "BridgeConstructionElement" },
    all = { type = "CityObjectGroup", members = { "house" } },
  }
  local contact = { contactName = "Ann", emailAddress = "ann@example.org", address = "Mill 1" }
  local metadata =
    { referenceSystem = "urn:ogc:def:crs:EPSG::7415", datasetTitle = "Old", datasetPointOfContact = contact }
  local vertices = { { 0, 0, 0 }, { 1.2345, 0, 0 }, { 0, 1, 0 } }
  t.write(
    "in.city.json",
    document(given, vertices, { version = "1.0", transform = false, metadata = metadata })
  )
  local objects, top = merge "in.city.json"
  t.equal({ top.version, top.transform, top.metadata.title }, { "2.0", grid(0.0001), "Old" })
  t.equal(top.metadata.referenceSystem, "https://www.opengis.net/def/crs/EPSG/0/7415")
  t.equal(top.metadata.pointOfContact.address, { address = "Mill 1" })
  t.equal(
    { objects.house.geometry[1].lod, objects.pier.type, objects.all.children },
    { "2", "BridgeConstructiveElement", { "house" } }
  )
  t.equal(objects.pier.parents, {})
  t.equal(
    objects.house.address,
    { { Street = "Mill", location = { type = "MultiPoint", lod = "1", boundaries = { "12345 0 0" } } } }
  )
end)

t.case("a later version without a transform gets a warning", function()
  t.write("in.city.json", document({ a = building(triangle()) }, TRIANGLE, { transform = false }))
  t.contains(select(3, merge "in.city.json").warnings, '"transform" that CityJSON requires is missing')
end)

t.case("import options treat a document and a sequence alike", function()
  write_town("in.city.json", 3)
  merge "in.city.json"
  t.write("in.city.jsonl", t.read "out.city.jsonl")
  for _, name in ipairs { "in.city.json", "in.city.jsonl" } do
    local function import(options)
      local store <close> = cw.open(nil)
      store:import(t.path(name), options)
      local summary = store:merge()
      store:export(t.path "part.city.json", { force = true })
      return load "part.city.json", t.counts(summary.input)
    end
    local objects, counts = import { box = { 2.5, 0, 2.6, 1 } }
    t.equal({ ids(objects), counts }, { { "house1", "part1", "tree1" }, { 4, 26, 8, 2 } })
    objects, counts = import {
      lod = "1",
      filter = function(feature)
        return feature.id ~= "house0" and feature.id ~= "tree1"
      end,
    }
    t.equal({ ids(objects), counts }, { { "house1", "house2", "part1", "part2", "tree2" }, { 8, 24, 8, 2 } })
    t.equal(objects.house1.children, { "part1" })
    objects = import { transform = { { 0, -1, 0, 0 }, { 1, 0, 0, 0 }, { 0, 0, 1, 5 } } }
    t.equal(
      objects.tree0.geometry[1].transformationMatrix,
      { 0, -1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1 }
    )
  end
end)

t.case("a map becomes city objects whose coordinates read back exactly", function()
  local ring = "[[[685000.1,5335000.123456789],[685010,5335000],[685000,5335010.5]]]"
  t.write(
    "in.geojson",
    '{"type":"Feature","properties":{"a":1},"geometry":{"type":"Polygon","coordinates":' .. ring .. "}}"
  )
  local objects, top = merge "in.geojson"
  t.equal({ objects["feature-1"].type, objects["feature-1"].attributes }, { "GenericCityObject", { a = 1 } })
  for axis, expected in ipairs { 685000.1, 5335000.123456789, 0 } do
    t.equal(top.vertices[1][axis] * top.transform.scale[axis] + top.transform.translate[axis], expected)
  end
  t.write("first.city.json", t.read "out.city.json")
  t.equal(ids((merge("in.geojson", "first.city.json"))), { "feature-1", "feature-2" })
end)

t.case("a map with few decimals takes the scale of the tile beside it", function()
  t.write("in.city.json", document({ a = building(triangle()) }, TRIANGLE))
  for x, scale in pairs { ["1000.5"] = 0.001, ["1000.00001"] = 0.00001 } do
    t.write("in.geojson", '{"type":"Point","coordinates":[' .. x .. ",0]}")
    t.equal(select(2, merge("in.geojson", "in.city.json")).transform.scale, { scale, scale, scale })
  end
end)

t.case("a city becomes a map, which names what it loses", function()
  write_town("in.city.json", 1)
  local warnings = table.concat(t.merge("in.city.json", "-o", "out.geojson").warnings, "\n")
  t.contains(warnings, "no solids", "semantic surfaces", "anchor point", "1 address", '"metadata"')
  local part = json.decode(t.read "out.geojson").features[2]
  t.equal({ part.id, part.featureType, part.parents }, { "part0", "BuildingPart", { "house0" } })
  t.equal({ part.geometry.geometries[2].type, part.geometry.geometries[2].lod }, { "MultiPolygon", "1.2" })
  t.equal(t.merge("out.geojson", "-o", "again/").output, { 4, 6, 4 })
end)

t.case("a ring that rounding spoils is named", function()
  t.write("fine.city.json", document({ a = building(triangle()) }, TRIANGLE, { transform = grid(1) }))
  for id, vertices in pairs {
    point = { { 0, 0, 0 }, { 0.25, 0, 0 }, { 0, 5, 0 } },
    line = { { 0, 0, 0 }, { 5, 0.25, 0 }, { 9, 0, 0 } },
  } do
    t.write("in.city.json", document({ [id] = building(triangle()) }, vertices, { transform = grid(1) }))
    t.contains(
      select(3, merge("fine.city.json", "in.city.json")).warnings,
      "gives 1 ring a repeated point or no area",
      ": " .. id
    )
  end
end)

t.case("a bad object is named, or skipped with the references to it", function()
  local with_semantics = { semantics = { surfaces = { { type = "Door" } }, values = { 1 } } }
  for cause, bad in pairs {
    ["the vertex index 3 is out of range"] = triangle(1),
    ["whole number from 0 on, but found -1"] = triangle(-1),
    ["an array of vertex indices, but found 0"] = surfaces { { 0, 1, 2 } },
    ['but found "Polygon"'] = surfaces({}, { type = "Polygon" }),
    ['one of the semantic "surfaces"'] = surfaces({ { { 0, 1, 2 } } }, with_semantics),
    ['nested as the "boundaries" are'] = surfaces(
      { { { 0, 1, 2 } } },
      { material = { m = { values = { 0, 0 } } } }
    ),
    ["for each vertex of the ring"] = surfaces(
      { { { 0, 1, 2 } } },
      { texture = { t = { values = { { { 0, 1 } } } } } }
    ),
  } do
    local good = { type = "Building", children = { "bad" }, geometry = { triangle() } }
    local part = { type = "BuildingPart", parents = { "a" }, geometry = { bad } }
    t.write("in.city.json", document({ a = good, bad = part }, TRIANGLE))
    t.contains(
      t.exits(1, "merge", "in.city.json", "-o", "no.city.json").stderr,
      "in.city.json: line 1, feature 2 (bad): ",
      cause
    )
    local objects, _, summary = merge("in.city.json", "--skip-invalid")
    t.equal({ ids(objects), objects.a.children, #summary.skipped }, { { "a" }, nil, 1 })
    t.write(
      "in.city.jsonl",
      document({}, {})
        .. line("bad", { bad = part }, TRIANGLE)
        .. line("b", { b = building(triangle()) }, TRIANGLE)
    )
    objects, _, summary = merge("in.city.jsonl", "--skip-invalid")
    t.equal(ids(objects), { "b" })
    t.contains(summary.skipped[1], "line 2, feature 1 (bad): ", cause)
  end
end)

t.case("what cannot be read rightly is refused, also when skipping", function()
  local objects, header = { a = building(triangle()) }, document({}, {})
  for cause, text in pairs {
    ["1.0, 1.1 or 2.0"] = document(objects, TRIANGLE, { version = "0.9" }),
    ["vertex 2: expected a vertex of three numbers"] = document(objects, { { 0, 0, 0 }, { 1, 0 } }),
    ['"transform": expected three numbers'] = document(objects, TRIANGLE, { transform = { scale = { 1 } } }),
    ["the template index 2 is out of range"] = document({ a = building(instance(2, 0)) }, TRIANGLE),
    ['"vertices" comes twice'] = header:gsub("^{", '{"vertices":[],'),
    ['"CityObjects", but it is missing'] = document(nil, {}),
    ["has to start with a line"] = line("a", objects, TRIANGLE),
    ["each document as a file of its own"] = header .. document(objects, TRIANGLE),
    ["cut short"] = document(objects, TRIANGLE):sub(1, 60),
    ["--from geojson"] = '{"type":"FeatureCollection","features":[]}',
  } do
    t.write("in.city.json", text)
    t.contains(
      t.exits(1, "merge", "in.city.json", "-o", "no.city.json", "--skip-invalid", "--from=cityjson").stderr,
      cause
    )
    t.equal(t.exists "no.city.json", false)
  end
end)
