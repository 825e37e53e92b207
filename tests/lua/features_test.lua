-- The whole feature: what a recipe sees of it, what its callbacks change, and how it is copied.

local cw = require "cellweld"
local shapes = require "shapes"
local t = require "testing"

local HERE = "features_test.lua:"

local CUBE =
  { { 0, 2, 3, 1 }, { 4, 5, 7, 6 }, { 0, 1, 5, 4 }, { 2, 6, 7, 3 }, { 1, 3, 7, 5 }, { 0, 4, 6, 2 } }

---Two cubes side by side: "wing", which is a part of "house", and "shed". Both are in the group "yard".
local function write_town(name)
  local vertices = {}
  local function cube(left, wall)
    local faces = {}
    for i, ring in ipairs(CUBE) do
      faces[i] = { { ring[1] + #vertices, ring[2] + #vertices, ring[3] + #vertices, ring[4] + #vertices } }
    end
    for i = 0, 7 do
      table.insert(vertices, { 1000 * (left + (i & 1)), 1000 * (i >> 1 & 1), 1000 * (i >> 2) })
    end
    local surfaces = { { type = "GroundSurface" }, { type = "RoofSurface", slope = 0 }, { type = wall } }
    local null = cw.json.null
    local bare = { { null } }
    return {
      type = "Solid",
      lod = "2.2",
      boundaries = { faces },
      semantics = { surfaces = surfaces, values = { { 0, 1, 2, 2, 2, 2 } } },
      material = { paint = { values = { { null, 0, null, null, null, null } } } },
      texture = { photo = { values = { { bare, { { 0, 0, 1, 2, 3 } }, bare, bare, bare, bare } } } },
    }
  end
  local wing, shed = cube(0, "WallSurface"), cube(1, "ClosureSurface")
  local footprint = { type = "MultiSurface", lod = "0", boundaries = { { { 0, 1, 3, 2 } } } }
  local town = {
    type = "CityJSON",
    version = "2.0",
    transform = { scale = { 0.001, 0.001, 0.001 }, translate = { 85000, 446000, 0 } },
    metadata = { referenceSystem = "https://www.opengis.net/def/crs/EPSG/0/7415" },
    appearance = {
      materials = { { name = "red" } },
      textures = { { type = "PNG", image = "roof.png" } },
      ["vertices-texture"] = { { 0, 0 }, { 1, 0 }, { 1, 1 }, { 0, 1 } },
    },
    CityObjects = {
      house = {
        type = "Building",
        attributes = { built = 1900 },
        children = { "wing" },
        parents = { "yard" },
        geometry = { footprint },
      },
      wing = { type = "BuildingPart", parents = { "house" }, geometry = { wing } },
      shed = { type = "Building", parents = { "yard" }, geometry = { shed } },
      yard = { type = "CityObjectGroup", children = { "house", "shed" } },
    },
    vertices = vertices,
  }
  return t.write(name, cw.json.encode(town))
end

local function imported(path, options)
  local store = shapes.store {}
  store:on("note", nil):import(path, options)
  store:merge()
  return store
end

local function written(store, name, options)
  options = options or {}
  options.force = true
  store:export(t.path(name), options)
  return cw.json.decode(t.read(name))
end

local function ids(features)
  local found = {}
  for i, feature in ipairs(features) do
    found[i] = feature.id
  end
  return found
end

---The least and the greatest x of a city object in a file.
local function span_of(file, id)
  local least, greatest = math.huge, -math.huge
  local function walk(item)
    for _, inner in ipairs(type(item) == "table" and item or {}) do
      walk(inner)
    end
    if type(item) == "number" then
      local x = file.vertices[item + 1][1] * file.transform.scale[1] + file.transform.translate[1]
      least, greatest = math.min(least, x), math.max(greatest, x)
    end
  end
  walk(file.CityObjects[id].geometry[1].boundaries)
  return least, greatest
end

t.case("a feature has its geometries, in queries and in callbacks alike", function()
  local seen = {}
  local function note(feature)
    seen[#seen + 1] = feature.id == "wing" and feature.geometries or nil
    return true
  end
  local store <close> = imported(write_town "town.city.json", { filter = note })
  note(store:feature "wing")
  written(store, "out.city.json", { filter = note })
  t.equal(#seen, 3)
  for _, geometries in ipairs(seen) do
    local solid = geometries[1]
    t.equal({ #geometries, solid.type, solid.lod, #solid.vertices }, { 1, "Solid", "2.2", 8 })
    t.equal({ solid.shells, solid.solids }, { { { 1, 2, 3, 4, 5, 6 } }, { { 1 } } })
    t.equal(solid.vertices[solid.faces[2][1][3]], { 85001, 446001, 1 })
    t.equal(solid.surfaces[2], { type = "RoofSurface", slope = 0 })
    t.equal(solid.surfaces[6], { type = "WallSurface" })
    t.equal(solid.materials, { paint = { [2] = { name = "red" } } })
    t.equal(solid.textures.photo[2][1].uv, { { 0, 0 }, { 1, 0 }, { 1, 1 }, { 0, 1 } })
    t.contains(solid.textures.photo[2][1].texture.image, "roof.png")
    t.equal(solid.textures.photo[1], nil)
  end
end)

t.case("root and parts follow wholes, and not groups", function()
  local store <close> = imported(write_town "town.city.json")
  local house, wing, yard = store:feature "house", store:feature "wing", store:feature "yard"
  t.equal({ wing.root.id, house.root.id, yard.root.id }, { "house", "house", "yard" })
  t.equal({ ids(house.parts), ids(wing.parts), ids(yard.parts) }, { { "wing" }, {}, {} })
  for _, name in ipairs { "parts", "area", "number" } do
    t.raises(function()
      imported(t.path "town.city.json", {
        filter = function(feature)
          return feature[name]
        end,
      })
    end, HERE, "'" .. name .. "' is not known while it is being read")
  end
end)

t.case("each use of a face has its own surface, and the face a normal", function()
  local store <close> = imported(write_town "town.city.json")
  local wall = store:feature("wing"):cells(2)[5]
  local face, found = store:cell(2, wall), {}
  for _, use in ipairs(face.features) do
    found[use.feature.id] = { use.surface.type, use.sign * face.normal[1] }
  end
  t.equal(found, { wing = { "WallSurface", 1 }, shed = { "ClosureSurface", -1 } })
  found = {}
  for _, use in ipairs(store:cell(2, store:feature("house"):cells(2)[1]).features) do
    found[use.feature.id] = use.surface and use.surface.type or "none"
  end
  t.equal(found, { house = "none", wing = "GroundSurface" })

  local metre = 1 / 111319.49 -- on the equator
  local ramp = shapes.polygon("ramp", { 0, 0, 0 }, { metre, 0, 1 }, { metre, metre, 1 }, { 0, metre, 0 })
  ramp.crs = "EPSG:4326"
  local on_ground <close> = shapes.merged({ ramp }, { epsilon = 0 })
  t.near(on_ground:cell(2, 1).normal[1], -math.sqrt(0.5), 1e-6)
  t.near(on_ground:cell(2, 1).normal[3], math.sqrt(0.5), 1e-6)
end)

t.case("a copy of every feature is written as the original is", function()
  local squares = shapes.grid(3, 2)
  squares[1].attributes.nested = { list = { 1, 2.5 } }
  for _, input in ipairs { write_town "town.city.json", shapes.write("map.geojson", squares) } do
    local store <close> = imported(input, { as_layer = "mine" })
    local other <close> = shapes.store {}
    for feature in store:features() do
      other:add(feature)
    end
    t.equal(other:merge().output, store:summary().output)
    t.equal(shapes.each("name", other:layers()), { "mine" })
    for _, name in ipairs { "out.city.jsonl", "out.geojson" } do
      store:export(t.path(name), { force = true })
      local original = t.read(name)
      other:export(t.path(name), { force = true })
      t.equal(t.read(name), original)
    end
  end
end)

t.case("a copy brings its parts and its changes, and warns of the relatives that it lacks", function()
  local store <close> = imported(write_town "town.city.json")
  local other <close> = shapes.store {}
  local house = store:feature "house"
  house.attributes.built = 1901
  other:add(house)
  t.contains(other:merge().warnings[1], "1 reference to relatives")
  local objects = written(other, "out.city.json").CityObjects
  t.equal({ objects.house.attributes, objects.house.children }, { { built = 1901 }, { "wing" } })
  t.equal({ objects.house.parents, objects.shed }, {})
  t.equal(objects.wing.geometry[1].semantics.surfaces[2].type, "RoofSurface")
  t.raises(function()
    store:add(house)
  end, HERE, "the same store")
end)

t.case("a feature that is being read can be added to another store", function()
  local other <close> = shapes.store {}
  local _ <close> = imported(write_town "town.city.json", {
    filter = function(feature)
      return feature.id == "shed" and other:add(feature)
    end,
  })
  t.equal(other:merge().crs, "EPSG:7415")
  t.equal({ other:feature("shed").volume, other:feature("shed").geometries[1].lod }, { 1, "2.2" })
end)

local function change_town(feature)
  feature.id = "new-" .. feature.id
  if feature.type == "Building" then
    feature.type = "Bridge"
  elseif feature.type == "BuildingPart" then
    feature.type = "BridgePart"
    local piece = feature.geometry
    for _, vertex in ipairs(piece.vertices) do
      vertex[1] = vertex[1] - 0.0005
    end
    feature.geometry = piece
  end
  if feature.id == "new-shed" then
    feature.geometry = { vertices = { { 85005, 446000, 0 }, { 85007, 446000, 0 } }, lines = { { 1, 2 } } }
  end
end

t.case("callbacks change ids, types and geometry, and references and semantics follow", function()
  local plain <close> = imported(write_town "town.city.json")
  plain:export(t.path "town.city.jsonl")
  local files = { written(plain, "out.city.json", { attributes = change_town }) }
  for _, input in ipairs { "town.city.json", "town.city.jsonl" } do
    local store <close> = shapes.store({}, { epsilon = 0 })
    store:import(t.path(input), { attributes = change_town })
    store:merge()
    assert(store:verify())
    t.near(store:feature("new-wing").volume, 1, 1e-6)
    t.equal(store:feature("new-shed").length, 2)
    table.insert(files, written(store, "out.city.json"))
  end
  for _, file in ipairs(files) do
    local house, wing = file.CityObjects["new-house"], file.CityObjects["new-wing"]
    t.equal({ house.type, house.children, house.parents }, { "Bridge", { "new-wing" }, { "new-yard" } })
    t.equal({ wing.type, wing.parents }, { "BridgePart", { "new-house" } })
    t.equal(wing.geometry[1].semantics.values, { { 0, 1, 2, 2, 2, 2 } })
    t.near(span_of(file, "new-wing"), 84999.9995, 1e-6)
    t.near(select(2, span_of(file, "new-shed")), 85007, 1e-6)
    t.equal(file.CityObjects["new-shed"].geometry[1].type, "MultiLineString")
  end
end)

t.case("features that an export moves alike still share their cells", function()
  local store <close> = shapes.merged(shapes.two_cubes())
  store:export(t.path "moved/", {
    attributes = function(feature)
      local piece = feature.geometry
      for _, vertex in ipairs(piece.vertices) do
        vertex[3] = vertex[3] * (feature.id == "b" and vertex[1] == 2 and 3 or 2)
      end
      feature.geometry = piece
    end,
  })
  local again <close> = imported(t.path "moved/")
  t.equal(again:summary().input, { [0] = 12, 20, 11, 2 })
  t.equal({ again:cell(3, 1).volume, again:cell(3, 2).volume }, { 2, 2.5 })
  t.equal(select(2, again:verify()).faults, {})
end)

t.case("callbacks put features into layers", function()
  local function by_column(feature)
    if feature.attributes.x < 2 then
      feature.layer = feature.attributes.x == 0 and "west" or "middle"
    end
  end
  local input = shapes.write("rest.geojson", shapes.grid(3, 2))
  local on_import <close> = imported(input, { attributes = by_column })
  t.equal(shapes.each("layer", on_import:features()), { "west", "middle", "rest", "west", "middle", "rest" })
  on_import:export(t.path "a/{layer}.geojson")
  local plain <close> = imported(input)
  plain:export(t.path "b/{layer}.geojson", { attributes = by_column })
  for _, folder in ipairs { "a", "b" } do
    t.equal(t.list(folder), { "middle.geojson", "rest.geojson", "west.geojson" })
    t.equal(ids(cw.json.decode(t.read(folder .. "/middle.geojson")).features), { "1-0", "1-1" })
  end
end)

t.case("what cannot be honoured raises", function()
  local store <close> = imported(write_town "town.city.json")
  for _, case in ipairs {
    { "id", 1.5, "feature.id must be" },
    { "id", nil, "its relatives refer to it" },
    { "geometry", { vertices = { { 0, 0 } }, lines = { { 1, 2 } } }, "feature.geometry: lines[1][2]" },
    { "geometry", { vertices = {}, crs = "EPSG:4326" }, "its crs is EPSG:4326" },
    { "area", 7, "cannot be changed" },
    { "id", "same", "two features with the id 'same', those with the numbers " },
  } do
    t.raises(function()
      written(store, "out.city.json", {
        attributes = function(feature)
          feature[case[1]] = case[2]
        end,
      })
    end, HERE, case[3])
  end
  t.equal(t.list(), { "town.city.json" })
end)

t.case("an export takes a transform, and one that mirrors keeps bodies outside out", function()
  local store <close> = imported(write_town "town.city.json")
  local transform = { { -2, 0, 0, 170000 }, { 0, 1, 0, 0 }, { 0, 0, 1, 0 } }
  t.equal({ span_of(written(store, "out.city.json", { transform = transform }), "shed") }, { -4, -2 })
  store:export(t.path "out.obj", { transform = transform })
  local again <close> = imported(t.path "out.city.json")
  for _, id in ipairs(again:feature("shed"):cells(2)) do
    local face = again:cell(2, id)
    local outwards = (face.box[1] + face.box[4]) / 2 + 3
    assert(outwards * face.normal[1] * id >= 0)
  end
  t.contains(t.read "out.obj", "v -4 446000 0\n")
end)

t.case("an export takes a reference system", function()
  t.needs "gdal"
  local square = shapes.rectangle("a", 0, 0, 1, 1)
  square.crs = "EPSG:4326"
  local store <close> = shapes.merged({ square }, { epsilon = 0 })
  local file = written(store, "out.geojson", { crs = "EPSG:3857" })
  t.equal(file.crs.properties.name, "urn:ogc:def:crs:EPSG::3857")
  local corner = file.features[1].geometry.coordinates[1][3]
  t.near(corner[1], 6378137 * math.rad(1), 1e-6)
  t.near(corner[2], 6378137 * math.log(math.tan(math.rad(45.5))), 1e-6)
  local bare <close> = shapes.merged(shapes.grid(1, 1))
  t.raises(function()
    bare:export(t.path "bare.geojson", { crs = "EPSG:3857" })
  end, HERE, "no reference system")
end)

local function areas_of(piece)
  local store <close> = shapes.merged({ piece }, { epsilon = 0 })
  return shapes.each("area", store:cells(2))
end

t.case("a union has the common outline, also with holes, overlaps and T-junctions", function()
  local grid <close> = shapes.merged(shapes.grid(70, 70))
  local all = grid:union(grid:features())
  t.equal({ areas_of(all), #all.vertices }, { { 4900 }, 280 })
  local ring = {}
  for feature in grid:features { box = { 1000.5, 0.5, 1002.5, 2.5 } } do
    ring[#ring + 1] = feature.id ~= "1-1" and feature or nil
  end
  t.equal({ areas_of(grid:union(ring)), #grid:union(ring).faces[1] }, { { 8 }, 2 })
  t.equal(grid:union({}).faces, {})

  local store <close> = shapes.merged {
    shapes.rectangle("large", 0, 0, 10, 10),
    shapes.rectangle("beside", 10, 2, 12, 4),
    shapes.rectangle("over", -1, -1, 1, 1),
    shapes.polygon("bow", { 20, 0 }, { 22, 2 }, { 22, 0 }, { 20, 2 }),
  }
  local areas = areas_of(store:union(store:features()))
  table.sort(areas)
  t.equal(areas, { 1, 1, 107 })
  t.raises(function()
    store:union { {} }
  end, HERE, "item 1 is no feature")
end)

t.case("a union keeps heights, also where sides cross", function()
  local function slope(id, left, bottom)
    local right, top = left + 2, bottom + 2
    local piece = shapes.rectangle(id, left, bottom, right, top)
    for _, vertex in ipairs(piece.vertices) do
      vertex[3] = vertex[1]
    end
    return piece
  end
  local store <close> = shapes.merged { slope("a", 0, 0), slope("b", 1, 1) }
  local vertices = store:union(store:features()).vertices
  t.equal(#vertices, 8)
  for _, vertex in ipairs(vertices) do
    t.equal(vertex[3], vertex[1])
  end
end)

t.case("a recipe states the version that it needs", function()
  cw.needs "1"
  cw.needs(cw.version)
  cw.needs "0.99.7"
  t.raises(function()
    cw.needs "1.99"
  end, HERE, "needs cellweld 1.99 or later, but this is " .. cw.version)
  t.raises(function()
    cw.needs "1.x"
  end, HERE, "a version such as")
end)

t.case("surfaces, select and absorb", function()
  write_town "town.city.json"
  t.equal(
    t.ok("run", "surfaces", "town.city.json").stdout,
    "building,lod,roof,ground,outer_wall,shared_wall,volume\n"
      .. "house,0,1,0,0,0,\nhouse,2.2,1,1,3,1,1\nshed,2.2,1,1,0,0,1\n"
  )

  local function selected(...)
    t.ok("run", "select", "town.city.json", "-o", "out.city.json", "--force", ...)
    local faces = {}
    for id, object in pairs(cw.json.decode(t.read "out.city.json").CityObjects) do
      faces[id] = object.geometry[1] and #object.geometry[1].boundaries or 0
    end
    return faces
  end
  t.equal(selected("--where", "built=1900"), { house = 1, wing = 1 })
  t.equal(selected("--type", "BuildingPart", "--surface", "WallSurface"), { house = 0, wing = 4 })
  t.equal(selected("--box", "0,0,1,1"), {})

  local parcels = {
    shapes.polygon("west", { 0, 0 }, { 4, 0 }, { 4, 3 }, { 4, 4 }, { 0, 4 }),
    shapes.polygon("strip", { 4, 0 }, { 5, 0 }, { 5, 3 }, { 4, 3 }),
    shapes.polygon("north", { 4, 3 }, { 5, 3 }, { 9, 3 }, { 9, 4 }, { 4, 4 }),
    shapes.rectangle("island", 20, 0, 21, 1),
  }
  for i, parcel in ipairs(parcels) do
    parcel.attributes = { owner = i == 1 and "a" or "b" }
  end
  parcels[1].crs = "EPSG:28992"
  shapes.write("parcels.geojson", parcels)
  local function absorbed(...)
    t.ok("run", "absorb", "parcels.geojson", "--under", "4", "-o", "out.geojson", "--force", ...)
    local store <close> = imported(t.path "out.geojson")
    return { shapes.each("id", store:features()), shapes.each("area", store:features()) }
  end
  t.equal(absorbed(), { { "west", "north", "island" }, { 19, 5, 1 } })
  t.equal(absorbed("--within", "owner"), { { "west", "north", "island" }, { 16, 8, 1 } })

  for _, words in ipairs {
    { "surfaces", "town.city.json", "--id", "nmae" },
    { "select", "town.city.json", "--where", "nmae=1", "-o", "no.geojson" },
    { "absorb", "parcels.geojson", "--under", "1", "--within", "nmae", "-o", "no.geojson" },
  } do
    t.contains(t.exits(1, "run", table.unpack(words)).stderr, "no feature has the attribute 'nmae'")
  end
end)

---Each object is given as its geometries, and each of those as a level of detail and solids. A solid is
---a list of cubes, { x, z, side }, of which all but the first are cavities.
local function write_blocks(name, objects)
  local vertices = {}
  local function shell(cube, is_inner)
    local faces, x, z, side = {}, table.unpack(cube)
    for i, ring in ipairs(CUBE) do
      faces[i] = { {} }
      for k, corner in ipairs(ring) do
        faces[i][1][is_inner and 5 - k or k] = #vertices + corner
      end
    end
    for i = 0, 7 do
      local y = is_inner and 1 or 0
      table.insert(vertices, { x + side * (i & 1), y + side * (i >> 1 & 1), z + side * (i >> 2) })
    end
    return faces
  end
  local file = { type = "CityJSON", version = "2.0", CityObjects = {}, vertices = vertices }
  file.transform = { scale = { 1, 1, 1 }, translate = { 0, 0, 0 } }
  for id, geometries in pairs(objects) do
    local object = { type = "Building", geometry = {}, geographicalExtent = { 0, 0, 0, 99, 99, 99 } }
    for i, given in ipairs(geometries) do
      local solids, values = {}, {}
      for k, cubes in ipairs(given) do
        solids[k], values[k] = {}, {}
        for place, cube in ipairs(cubes) do
          solids[k][place], values[k][place] = shell(cube, place > 1), { 0, 1, 2, 2, 2, 2 }
        end
      end
      local surfaces = { { type = "GroundSurface" }, { type = "RoofSurface" }, { type = "WallSurface" } }
      object.geometry[i] = {
        type = #solids > 1 and "CompositeSolid" or "Solid",
        lod = given.lod or "2",
        boundaries = #solids > 1 and solids or solids[1],
        semantics = { surfaces = surfaces, values = #solids > 1 and values or values[1] },
      }
    end
    file.CityObjects[id] = object
  end
  return t.write(name, cw.json.encode(file))
end

local function warnings_of(store)
  local warnings = {}
  store:on("warning", function(message)
    table.insert(warnings, message)
  end)
  return warnings
end

local HOLLOW = { { { { 0, 0, 4 }, { 1, 1, 1 } } } }
local TOWER = { { { { 10, 0, 2 } }, { { 10, 2, 2 } } } }

t.case("a new level of detail keeps shells and semantics, and new rings warn of their loss", function()
  local store <close> = imported(write_blocks("in.city.json", { hollow = HOLLOW, tower = TOWER }))
  local warnings = warnings_of(store)
  local function changed(change)
    local function assign(feature)
      local piece = feature.geometry
      change(piece)
      feature.geometry = piece
    end
    return written(store, "out.city.json", { attributes = assign }).CityObjects
  end
  local solid = changed(function(piece)
    piece.lod = "1.1"
  end).hollow.geometry[1]
  t.equal({ solid.lod, #solid.boundaries, solid.semantics.values[1] }, { "1.1", 2, { 0, 1, 2, 2, 2, 2 } })
  t.equal(warnings, {})
  local objects = changed(function(piece)
    table.remove(piece.solids[1])
  end)
  t.equal(objects.tower.geometry[1].type, "CompositeSolid")
  t.contains(warnings[1], "loses the semantics")
end)

t.case("a feature that moves leaves the box from its file behind", function()
  local input = write_blocks("in.city.json", { hollow = HOLLOW, tower = TOWER })
  local function boxes(store, options)
    local objects = written(store, "out.city.json", options).CityObjects
    return { objects.hollow.geographicalExtent ~= nil, objects.tower.geographicalExtent ~= nil }
  end
  local function replace_tower(feature)
    if feature.id == "tower" then
      local piece = feature.geometry
      piece.vertices[1][1] = -500
      feature.geometry = piece
    end
  end
  local store <close> = imported(input)
  local warnings = warnings_of(store)
  t.equal(boxes(store), { true, true })
  t.equal(boxes(store, { attributes = replace_tower }), { true, false })
  local changed <close> = imported(input, { attributes = replace_tower })
  t.equal(boxes(changed), { true, false })
  local shift = { { 1, 0, 0, 500 }, { 0, 1, 0, 0 }, { 0, 0, 1, 0 } }
  t.equal(boxes(store, { transform = shift }), { false, false })
  t.contains(warnings[1], "2 bounding boxes are left out")
end)

t.case("CityJSON warns of rounded digits only where they could matter", function()
  for reach, count in pairs { [1000] = 0, [1e12] = 1 } do
    local square = shapes.rectangle("a", 1 / 3, 1 / 3, reach, reach)
    local store <close> = shapes.merged({ square }, { epsilon = 0 })
    local warnings = warnings_of(store:on("note", nil))
    written(store, "out.city.json")
    t.equal(#warnings, count)
  end
end)

t.case("surfaces measures the outside of a building, at one level of detail", function()
  write_blocks("in.city.json", {
    hollow = HOLLOW,
    tower = TOWER,
    twice = { { { { 20, 0, 1 } } }, { { { 20, 0, 1 } } } },
    west = { { { { 30, 0, 1 } }, lod = "1" } },
    within = { { { { 31, 0, 1 } } } },
  })
  t.equal(
    t.ok("run", "surfaces", "in.city.json").stdout:gsub("^[^\n]*\n", ""),
    "hollow,2,16,16,64,0,63\ntower,2,4,4,32,0,16\ntwice,2,1,1,4,0,1\nwest,1,1,1,4,0,1\nwithin,2,1,1,4,0,1\n"
  )
end)

t.case("select judges each use of a face, and each digit of a number", function()
  write_blocks("in.city.json", { low = { { { { 0, 0, 1 } } } }, up = { { { { 0, 1, 1 } } } } })
  t.ok("run", "select", "in.city.json", "--surface", "RoofSurface", "-o", "out.city.json")
  local objects = cw.json.decode(t.read "out.city.json").CityObjects
  for _, id in ipairs { "low", "up" } do
    local semantics = objects[id].geometry[1].semantics
    t.equal({ #semantics.values, semantics.surfaces[semantics.values[1] + 1].type }, { 1, "RoofSurface" })
  end

  local point = '{"type":"Feature","id":%d,"properties":{"key":1234567890123456789%d},"geometry":null}\n'
  t.write("long.geojsonl", point:format(0, 0) .. point:format(1, 1))
  t.ok("run", "select", "long.geojsonl", "--where", "key=12345678901234567891", "-o", "out.geojson")
  t.equal(ids(cw.json.decode(t.read "out.geojson").features), { 1 })
end)

t.case("recipes refuse what they cannot mean", function()
  write_town "town.city.json"
  shapes.write("map.geojson", shapes.grid(1, 1))
  for complaint, words in pairs {
    ["'building'; the input has Building, "] = { "select", "town.city.json", "--type", "building" },
    ["'roof'; the input has ClosureSurface, "] = { "select", "town.city.json", "--surface", "roof" },
    ["--box needs XMIN"] = { "select", "town.city.json", "--box", "9,9,1,1" },
    ["is a body"] = { "absorb", "town.city.json", "--under", "9" },
    ["for city models"] = { "surfaces", "map.geojson" },
  } do
    t.contains(t.exits(1, "run", words[1], "-o", "no.csv", table.unpack(words, 2)).stderr, complaint)
  end
end)
