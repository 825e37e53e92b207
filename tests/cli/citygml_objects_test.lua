-- What the objects of CityGML become: types, relatives, attributes, geometry and appearance.

local citygml = require "citygml"
local cw = require "cellweld"
local t = require "testing"

local model, nest, polygon, triangle = citygml.model, citygml.nest, citygml.polygon, citygml.triangle
local read = citygml.read

local function surfaces(property, ...)
  return nest(property .. ">gml:MultiSurface>gml:surfaceMembers", ...)
end

local function generic(id, ...)
  return nest("gen:GenericCityObject #" .. id .. ">gen:lod1Geometry", ...)
end

local function told(summary)
  return table.concat(summary.warnings, "\n")
end

t.case("the objects of all modules get the types of CityJSON, and know their relatives", function()
  local room =
    nest("bldg:interiorRoom>bldg:Room #room", nest "bldg:interiorFurniture>bldg:BuildingFurniture #bed")
  local objects, summary = read(model {
    nest("bldg:Building #house", nest("bldg:consistsOfBuildingPart>bldg:BuildingPart #wing", room)),
    nest("brid:Bridge #bridge", nest "brid:outerBridgeConstruction>brid:BridgeConstructionElement #pier"),
    nest("tun:Tunnel #tunnel", nest "tun:interiorHollowSpace>tun:HollowSpace #bore"),
    nest "tran:Square #square",
    nest "veg:PlantCover #wood",
    nest "wtr:WaterBody #pond",
    nest "luse:LandUse #_x0031_st",
    nest "frn:CityFurniture #bench",
    nest(
      "grp:CityObjectGroup #estate",
      nest 'grp:groupMember role="home" @#house',
      nest "grp:groupMember @#pond"
    ),
    generic("thing", triangle(0)),
  })
  local types = {}
  for id, object in pairs(objects) do
    types[id] = object.type .. (object.parents and " of " .. table.concat(object.parents, " ") or "")
  end
  t.equal(types, {
    house = "Building of estate",
    wing = "BuildingPart of house",
    room = "BuildingRoom of wing",
    bed = "BuildingFurniture of room",
    bridge = "Bridge",
    pier = "BridgeConstructiveElement of bridge",
    tunnel = "Tunnel",
    bore = "TunnelHollowSpace of tunnel",
    square = "TransportSquare",
    wood = "PlantCover",
    pond = "WaterBody of estate",
    ["1st"] = "LandUse",
    bench = "CityFurniture",
    estate = "CityObjectGroup",
    thing = "GenericCityObject",
  })
  t.equal({ objects.house.children, objects.estate.children }, { { "wing" }, { "house", "pond" } })
  t.equal(objects.estate.children_roles, { "home", cw.json.null })
  t.equal(summary.warnings, {})
end)

t.case("relatives without ids get some, and a relief gives way to its components", function()
  local patch = nest("gml:Triangle>gml:exterior>gml:LinearRing>gml:posList", "0 0 1 1 0 1 0 1 2 0 0 1")
  local tin = nest("dem:tin>gml:TriangulatedSurface>gml:trianglePatches", patch)
  local component = nest("dem:reliefComponent>dem:TINRelief #tin", nest("dem:lod", 1), tin)
  local objects = read(model {
    nest "bldg:Building>bldg:consistsOfBuildingPart>bldg:BuildingPart",
    nest("dem:ReliefFeature #land", nest("gml:name", "Heath"), nest("dem:lod", 1), component),
  })
  t.equal(objects["member-1-1-2"].parents, { "member-1-1-1" })
  t.equal(objects.land, nil)
  t.equal(objects.tin, {
    type = "TINRelief",
    attributes = { name = "Heath" },
    geometry = { { type = "CompositeSurface", lod = "1", boundaries = { { "0 0 1, 1 0 1, 0 1 2" } } } },
  })
end)

t.case("attributes keep their types, code spaces, units and nesting", function()
  local function attribute(kind, name, value)
    return nest(('gen:%sAttribute name="%s">gen:value'):format(kind, name), value)
  end
  local details = nest("ade:year", 1931)
    .. nest("ade:parcel", "007")
    .. nest('ade:use codeSpace="uses.xml"', 12)
  local objects = read(model {
    nest(
      "bldg:Building #house",
      nest("gml:name", "Mill &amp; <![CDATA[<barn>]]>"),
      nest("externalReference", nest("informationSystem", "urn:x"), nest("externalObject>name", "42")),
      attribute("string", "code", "0012"),
      attribute("int", "doors", "+007"),
      attribute("double", "slope", "2.5E1"),
      attribute("date", "seen", "2020-01-31"),
      nest('gen:measureAttribute name="floor">gen:value uom="m2"', 42),
      nest('gen:genericAttributeSet name="set"', attribute("int", "a", 1), attribute("int", "a", 2)),
      nest("bldg:function", 1000),
      nest('bldg:function codeSpace="uses.xml"', 1010),
      nest('bldg:measuredHeight uom="urn:adv:uom:m"', 6.5),
      nest("bldg:storeysAboveGround", 2),
      nest('bldg:storeyHeightsAboveGround uom="ft"', "10 11.5"),
      nest("ade:details>ade:Details", details, nest("ade:listed", "true")),
      surfaces("bldg:lod1MultiSurface", triangle(0))
    ),
  })
  t.equal(objects.house.attributes, {
    name = "Mill & <barn>",
    externalReference = { informationSystem = "urn:x", externalObject = { name = "42" } },
    code = "0012",
    doors = 7,
    slope = 25,
    seen = "2020-01-31",
    floor = { value = 42, uom = "m2" },
    set = { a = { 1, 2 } },
    ["function"] = { "1000", "1010" },
    function_codeSpace = { cw.json.null, "uses.xml" },
    measuredHeight = 6.5,
    storeysAboveGround = 2,
    storeyHeightsAboveGround = { 10, 11.5 },
    storeyHeightsAboveGround_uom = "ft",
    details = {
      Details = { year = 1931, parcel = "007", use = "12", use_codeSpace = "uses.xml", listed = true },
    },
  })
end)

t.case("an address is flat, and keeps its location", function()
  local street =
    nest("xAL:Thoroughfare", nest("xAL:ThoroughfareNumber", "7a"), nest("xAL:ThoroughfareName", "Lane"))
  local town = nest("xAL:LocalityName", "Ely")
    .. street
    .. nest("xAL:PostalCode>xAL:PostalCodeNumber", "0123")
  local address = nest("xalAddress>xAL:AddressDetails>xAL:Locality", town)
    .. nest("multiPoint>gml:MultiPoint>gml:pointMember>gml:Point>gml:pos", "5 6 7")
  local house = surfaces("bldg:lod1MultiSurface", triangle(0)) .. nest("bldg:address>Address", address)
  local objects, summary = read(model { nest("bldg:Building #house", house) })
  local found = objects.house.address[1]
  t.equal(found.location.type, "MultiPoint")
  found.location = nil
  t.equal(
    found,
    { locality = "Ely", thoroughfareNumber = "7a", thoroughfareName = "Lane", postcode = "0123" }
  )
  t.equal(summary.input[1], 3)
end)

t.case("a solid takes the polygons of its surfaces once, and what is left makes a MultiSurface", function()
  local shell = nest "gml:surfaceMember @#a" .. nest "gml:surfaceMember @b"
  local window = nest("bldg:opening>bldg:Window #pane", surfaces("bldg:lod2MultiSurface", triangle(6)))
  local roof = surfaces("bldg:lod2MultiSurface", triangle(0, "a"))
  local slope = nest('gen:intAttribute name="type">gen:value', 3)
  local objects, summary = read(model {
    nest(
      "bldg:Building #house",
      surfaces("bldg:lod0FootPrint", triangle(10)),
      surfaces("bldg:lod0RoofEdge", triangle(12)),
      nest("bldg:lod2Solid>gml:Solid>gml:exterior>gml:CompositeSurface", shell),
      nest("bldg:lod2MultiSurface>gml:MultiSurface", shell),
      nest("bldg:boundedBy>bldg:RoofSurface #top", slope, roof),
      nest("bldg:boundedBy>bldg:WallSurface", surfaces("bldg:lod2MultiSurface", triangle(3, "b")), window)
    ),
  })
  local footprint, edge, solid, rest = table.unpack(objects.house.geometry)
  t.equal({ summary.input[3], summary.input[4] }, { 5, 1 })
  t.equal({ footprint.lod, footprint.semantics }, { "0" })
  t.equal(edge.semantics.surfaces, { { type = "RoofSurface" } })
  t.equal(solid.boundaries, { { { "0 0 1, 1 0 1, 0 1 1" }, { "3 0 1, 4 0 1, 3 1 1" } } })
  t.equal(solid.semantics, {
    surfaces = { { type = "RoofSurface", id = "top", _type = 3 }, { type = "WallSurface" } },
    values = { { 0, 1 } },
  })
  t.equal(rest.semantics, {
    surfaces = { { type = "WallSurface", children = { 1 } }, { type = "Window", id = "pane", parent = 0 } },
    values = { 1 },
  })
  t.equal(#read(t.read "in.gml", "--lod", "0").house.geometry, 2)
end)

t.case("all of GML's ways to write a surface give the same face", function()
  local function ring(...)
    return nest("gml:Polygon>gml:exterior>gml:LinearRing", ...)
  end
  local function coord(x, y, z)
    return nest("gml:coord", nest("gml:X", x), nest("gml:Y", y), nest("gml:Z", z))
  end
  local function line(positions)
    return nest("gml:curveMember>gml:LineString>gml:posList", positions)
  end
  local first, closed = nest("gml:pos", "0 0 1"), "0 0 1 1.5 0 1 0 1 1 0 0 1"
  local boundary = nest("gml:exterior>gml:LinearRing>gml:posList", closed)
  local backwards = nest("gml:Curve>gml:segments>gml:LineStringSegment>gml:posList", "0 0 1 0 1 1 1.5 0 1")
  local ways = {
    polygon(closed),
    polygon "\n +0 0 1\t15e-1 0 1. 0 1 1", -- not closed
    ring(first, nest("gml:pointProperty>gml:Point>gml:pos", "1.5 0 1"), nest("gml:pos", "0 1 1"), first),
    ring(nest("gml:coordinates", " 0,0,1 1.5, 0, 1\n0,1,1 0,0,1 ")),
    ring(nest('gml:coordinates decimal="," cs=" " ts=";"', "0 0 1; 1,5 0 1;0 1 1;0 0 1")),
    ring(coord(0, 0, 1), coord(1.5, 0, 1), coord(0, 1, 1), coord(0, 0, 1)),
    nest("gml:Polygon>gml:outerBoundaryIs>gml:LinearRing>gml:posList", closed),
    nest("gml:Polygon>gml:exterior>gml:Ring", line "0 0 1 1.5 0 1", line "1.5 0 1 0 1 1 0 0 1"),
    nest(
      "gml:Polygon>gml:exterior>gml:Ring",
      line "0 0 1 1.5 0 1",
      nest('gml:curveMember>gml:OrientableCurve orientation="-">gml:baseCurve', backwards)
    ),
    nest("gml:Surface>gml:patches>gml:PolygonPatch", boundary),
    nest("gml:PolyhedralSurface>gml:polygonPatches>gml:PolygonPatch", boundary),
    nest("gml:Tin>gml:trianglePatches>gml:Triangle", boundary),
    nest("gml:MultiGeometry>gml:geometryMember>gml:MultiPolygon>gml:polygonMember", polygon(closed)),
    nest('gml:OrientableSurface orientation="-">gml:baseSurface', polygon "0 0 1 0 1 1 1.5 0 1 0 0 1"),
  }
  local members = {}
  for index, way in ipairs(ways) do
    members[index] = generic("way" .. index, way)
  end
  local objects, summary = read(model(members))
  for index, way in ipairs(ways) do
    t.equal(objects["way" .. index].geometry[1].boundaries, { { "0 0 1, 1.5 0 1, 0 1 1" } }, way)
  end
  t.equal(summary.warnings, {})
  t.contains(t.ok("info", "in.gml").stderr, "note: 1 ring does not end where it starts", "in.gml:3")
end)

t.case("holes, cavities and several solids keep their structure", function()
  local function shell(side, x)
    return nest("gml:" .. side .. ">gml:CompositeSurface>gml:surfaceMember", triangle(x))
  end
  local hollow = nest("gml:solidMember>gml:Solid", shell("exterior", 0), shell("interior", 2))
  local holed = nest("gml:exterior>gml:LinearRing>gml:posList", "0 0 5 9 0 5 0 9 5 0 0 5")
    .. nest("gml:interior>gml:LinearRing>gml:posList", "1 1 5 1 2 5 2 1 5 1 1 5")
  local objects = read(model {
    generic(
      "solids",
      nest("gml:MultiSolid", hollow, nest("gml:solidMember>gml:Solid", shell("exterior", 4)))
    ),
    generic("holed", nest("gml:Polygon", holed)),
  })
  local solids = objects.solids.geometry[1]
  t.equal(
    { solids.type, #solids.boundaries, #solids.boundaries[1], #solids.boundaries[2] },
    { "MultiSolid", 2, 2, 1 }
  )
  t.equal(objects.holed.geometry[1].boundaries, { { "0 0 5, 9 0 5, 0 9 5", "1 1 5, 1 2 5, 2 1 5" } })
end)

t.case(
  "a list of positions has two dimensions if an element around it says so, or if only that closes it",
  function()
    local objects = read(model {
      generic(
        "said",
        nest('gml:MultiCurve srsDimension="2">gml:curveMember>gml:LineString>gml:posList', "0 0 1 0 2 1")
      ),
      generic("closed", polygon "0 0 4 0 4 4 2 6 0 4 0 0"),
      generic("plain", nest("gml:LineString>gml:posList", "0 0 1 0 2 1")),
    })
    t.equal(objects.said.geometry[1].boundaries, { "0 0 0, 1 0 0, 2 1 0" })
    t.equal(objects.closed.geometry[1].boundaries, { { "0 0 0, 4 0 0, 4 4 0, 2 6 0, 0 4 0" } })
    t.equal(objects.plain.geometry[1].boundaries, { "0 0 1, 0 2 1" })
  end
)

t.case("what has no place in a feature is counted by the name of its element", function()
  local curve = nest("gml:MultiCurve>gml:curveMember>gml:LineString>gml:posList", "0 0 0 1 1 0")
  local house = nest("bldg:lod1TerrainIntersection", curve)
    .. nest("bldg:lod2MultiCurve", curve)
    .. nest("ade:noise>ade:Wall>ade:baseLine", curve)
    .. nest "bldg:lod1MultiSurface>gml:MultiSurface>gml:surfaceMember @other.gml#roof"
  local objects, summary = read(model {
    nest("bldg:Building #one", house),
    nest("bldg:Building #two", house),
    nest("tran:Road #road>tran:lod0Network", curve),
    nest "app:appearanceMember>app:Appearance>app:surfaceDataMember>app:GeoreferencedTexture",
  })
  t.equal(objects.road.geometry[1].type, "MultiLineString")
  t.equal(summary.warnings, {
    "1 GeoreferencedTexture element of CityGML is passed over: in.gml",
    "2 baseLine elements of CityGML are passed over: in.gml",
    "2 lod1TerrainIntersection elements of CityGML are passed over: in.gml",
    "2 lod2MultiCurve elements of CityGML are passed over: in.gml",
    "2 links lead to nothing in the same file, so what they stand for is missing: in.gml:2, in.gml:3",
  })
end)

t.case("version 3.0 gives what the earlier ones give", function()
  local height = nest("con:height>con:Height", nest("con:status", "measured"), nest('con:value uom="m"', 9))
  local name = nest("xAL:Thoroughfare", nest("xAL:NameElement", "Lane"), nest("xAL:Number", "7"))
  local door = nest("con:fillingSurface>con:DoorSurface", surfaces("lod2MultiSurface", triangle(2)))
  local lane = nest("boundary>tran:TrafficArea", surfaces("lod2MultiSurface", triangle(4)))
  local rings = nest("app:textureCoordinates", "0 0 1 0 0 1 0 0") .. nest("app:ring", "#wall-ring")
  local mapping = nest("app:target", "#wall") .. nest("app:textureParameterization>app:TexCoordList", rings)
  local texture = nest("app:imageURI", "a.jpg")
    .. nest("app:textureParameterization>app:TextureAssociation", mapping)
  local objects, summary = read(model({
    nest(
      "bldg:Building #house",
      nest("genericAttribute>gen:IntAttribute", nest("gen:name", "doors"), nest("gen:value", 1)),
      nest("appearance>app:Appearance>app:surfaceData>app:ParameterizedTexture", texture),
      nest("boundary>con:WallSurface", surfaces("lod2MultiSurface", triangle(0, "wall")), door),
      height,
      nest "bldg:buildingRoom>bldg:BuildingRoom #room",
      nest "bldg:buildingSubdivision>bldg:Storey #floor>bldg:buildingRoom @#room",
      nest("bldg:address>Address>xalAddress>xAL:Address", name)
    ),
    nest("tran:Road #road>tran:section>tran:Section>tran:trafficSpace>tran:TrafficSpace", lane),
  }, "3.0"))
  local house = objects.house
  t.equal({ house.attributes.doors, house.attributes.measuredHeight }, { 1, 9 })
  t.equal(house.address, { { thoroughfareName = "Lane", thoroughfareNumber = "7" } })
  t.equal(house.geometry[1].semantics.surfaces[2], { type = "Door", parent = 0 })
  t.equal(house.geometry[1].texture[""].values[1], { { 0, 0, 1, 2 } })
  t.equal({ objects.floor.type, objects.room.parents }, { "BuildingStorey", { "house", "floor" } })
  t.equal(objects.road.geometry[1].semantics.surfaces, { { type = "TrafficArea" } })
  t.equal(summary.warnings, {})
end)

t.case("the nearest material counts, and texture coordinates turn round with their ring", function()
  local function data(tag, ...)
    return nest("app:surfaceDataMember>app:" .. tag, ...)
  end
  local function texture(id, mapping)
    return data(
      "ParameterizedTexture",
      nest("app:imageURI", "a.png"),
      nest(('app:target uri="#%s"'):format(id), mapping)
    )
  end
  local function list(id, numbers)
    return texture(id, nest(('app:TexCoordList>app:textureCoordinates ring="#%s-ring"'):format(id), numbers))
  end
  local appearance = nest(
    "app:appearance>app:Appearance",
    nest("app:theme", "day"),
    data("X3DMaterial #grey", nest("app:diffuseColor", "0.5 0.5 0.5"), nest("app:target", "#all")),
    data("X3DMaterial #red", nest("app:diffuseColor", "1 0 0"), nest("app:target", "#b")),
    data("X3DMaterial", nest("app:isFront", "false"), nest("app:target", "#a")),
    list("a", "0 0 1 0 0 1 0 0"),
    texture("b", nest("app:TexCoordGen>app:worldToTexture", "1 0 0 0 0 1 0 0 0 0 0 2")),
    list("c", "0 0 1 1")
  )
  local reversed = nest('gml:OrientableSurface orientation="-">gml:baseSurface', triangle(0, "a"))
  local all = nest("gml:MultiSurface #all>gml:surfaceMembers", reversed, triangle(2, "b"), triangle(4, "c"))
  local objects, summary, city =
    read(model { nest("bldg:Building #house", appearance, nest("bldg:lod2MultiSurface", all)) })
  local geometry = objects.house.geometry[1]
  t.equal(geometry.boundaries[1], { "0 0 1, 0 1 1, 1 0 1" })
  t.equal(geometry.material.day.values, { 0, 1, 0 })
  t.equal(city.appearance.materials[2], { name = "red", diffuseColor = { 1, 0, 0 } })
  t.equal(city.appearance.textures, { { type = "PNG", image = "a.png" } })
  t.equal(geometry.texture.day.values, { { { 0, 0, 1, 2 } }, { { 0, 2, 3, 4 } }, { { cw.json.null } } })
  t.equal(city.appearance["vertices-texture"], { { 0, 0 }, { 0, 1 }, { 1, 0 }, { 1.5, 0 }, { 1, 0.5 } })
  t.contains(told(summary), "1 X3DMaterial element", "the texture coordinates of 1 ring do not fit it")
end)

t.case("implicit geometry gives instances of one template, whether it is linked or written again", function()
  local function tree(id, x, shape)
    local matrix = nest("transformationMatrix", "2 0 0 0 0 2 0 0 0 0 2 0 0 0 0 1")
    local point = nest("referencePoint>gml:Point>gml:pos", x .. " 5 0")
    local tags = "veg:SolitaryVegetationObject #%s>veg:lod2ImplicitRepresentation>ImplicitGeometry"
    return nest(tags:format(id), matrix, shape, point)
  end
  local objects, summary, city = read(model {
    tree("early", 10, nest "relativeGMLGeometry @#crown"),
    tree("own", 20, nest("relativeGMLGeometry", triangle(0, "crown"))),
    tree("again", 30, nest("relativeGMLGeometry", triangle(0))),
    tree("other", 40, nest("relativeGMLGeometry", triangle(1))),
    tree("foreign", 50, nest("libraryObject", "oak.3ds")),
    tree("lost", 60, nest "relativeGMLGeometry @#nothing"),
  })
  local function template(id)
    return objects[id].geometry[1].template
  end
  t.equal({ template "early", template "own", template "again", template "other" }, { 0, 0, 0, 1 })
  t.equal(objects.own.geometry[1].boundaries, "20 5 0")
  t.equal(objects.own.geometry[1].transformationMatrix, { 2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1 })
  local templates = city["geometry-templates"]
  t.equal(templates.templates[2], { type = "MultiSurface", lod = "2", boundaries = { { { 3, 4, 5 } } } })
  t.equal(templates["vertices-templates"][5], { 2, 0, 1 })
  t.equal(summary.warnings, { "2 ImplicitGeometry elements of CityGML are passed over: in.gml" })
end)

t.case("a part that is a member of its own is the child of the whole that links to it", function()
  local objects, summary = read(model {
    nest("bldg:Building #house", nest "bldg:consistsOfBuildingPart @#xpointer(id('wing'))"),
    nest("bldg:BuildingPart #wing", surfaces("bldg:lod2MultiSurface", triangle(0))),
  })
  t.equal({ objects.house.children, objects.wing.parents }, { { "wing" }, { "house" } })
  t.equal(summary.warnings, {})
  objects, summary = read(model {
    nest("bldg:Building #house", nest "bldg:consistsOfBuildingPart @#wing"),
    generic("thing", triangle(0)),
  })
  t.equal(objects.house.children, nil)
  t.contains(told(summary), "1 link leads to nothing")
end)

t.case("a polygon in both directions is one face, with a warning", function()
  local back = nest 'gml:OrientableSurface orientation="-">gml:baseSurface @#front'
  local both = nest("gml:MultiSurface>gml:surfaceMembers", triangle(0, "front"), back)
  local objects, summary = read(model { generic("sign", both) })
  t.equal(objects.sign.geometry[1].boundaries, { { "0 0 1, 1 0 1, 0 1 1" } })
  t.contains(told(summary), "1 polygon that an object has in both directions keeps only the first")
end)

t.case("a door keeps its address, and a part that becomes an address line is warned of", function()
  local function bound(side, number)
    return nest("xAL:ThoroughfareNumber" .. side .. ">xAL:ThoroughfareNumber", number)
  end
  local street = nest("xAL:ThoroughfareName", "Elm Row") .. bound("From", 1) .. bound("To", 5)
  local address = nest("bldg:address>Address>xalAddress>xAL:AddressDetails>xAL:Thoroughfare", street)
  local door = nest("bldg:opening>bldg:Door", surfaces("bldg:lod3MultiSurface", triangle(0)), address)
  local objects = read(model { nest("bldg:Building #house>bldg:boundedBy>bldg:WallSurface", door) })
  t.equal(objects.house.address, nil)
  t.equal(
    objects.house.geometry[1].semantics.surfaces[2].address,
    { thoroughfareName = "Elm Row", thoroughfareNumberFrom = "1", thoroughfareNumberTo = "5" }
  )
  t.contains(told(t.merge("in.gml", "-o", "out.gml")), "became address lines", "thoroughfareNumberTo")
  t.contains(t.read("out.gml"):match "<bldg:Door.*</bldg:Door>", "<xAL:ThoroughfareName>Elm Row<")
end)

t.case("the URI of an image is decoded, and the output leads to the same file", function()
  local function image_of(text)
    local _, _, city = read(text)
    return city.appearance.textures[1].image
  end
  local function textured(uri)
    local mapping = nest('app:TexCoordList>app:textureCoordinates ring="#a-ring"', "0 0 1 0 0 1 0 0")
    local appearance = nest(
      "app:appearance>app:Appearance>app:surfaceDataMember>app:ParameterizedTexture",
      nest("app:imageURI", uri),
      nest('app:target uri="#a"', mapping)
    )
    local shape = surfaces("bldg:lod2MultiSurface", triangle(0, "a"))
    return model { nest("bldg:Building #house", appearance, shape) }
  end
  t.equal(image_of(textured "a%20b%C3%A4.png"), "a bä.png")
  t.equal(image_of(textured "%E4 5%.png"), "%E4 5%.png")
  t.equal(image_of(textured "https://example.org/a%20b.png"), "https://example.org/a%20b.png")
  t.equal(image_of(textured "file:///images/a.png"), image_of(textured "/images/a.png"))
  t.equal(image_of(textured "a%2520b.png"), "a%20b.png")
  t.merge("in.gml", "-o", "out.gml")
  t.equal(image_of(t.read "out.gml"), "a%20b.png")
end)

t.case("the last row of a matrix divides it, and GML 3.0 may give a list its dimension", function()
  local function tree(last_row)
    return nest(
      "veg:SolitaryVegetationObject #tree>veg:lod2ImplicitRepresentation>ImplicitGeometry",
      nest("transformationMatrix", "4 0 0 0 0 4 0 0 0 0 4 0 " .. last_row),
      nest("relativeGMLGeometry", triangle(0)),
      nest("referencePoint>gml:Point>gml:pos", "5 5 0")
    )
  end
  local flat = nest('gml:Polygon>gml:exterior>gml:LinearRing>gml:posList dimension="2"', "0 0 1 0 0 1")
  local objects = read(model { tree "0 0 0 2", generic("flat", flat) })
  t.equal(objects.tree.geometry[1].transformationMatrix, { 2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1 })
  t.equal(objects.flat.geometry[1].boundaries, { { "0 0 0, 1 0 0, 0 1 0" } })
  local _, summary = read(model { tree "1 0 0 1" })
  t.contains(told(summary), "is not that of an affine map")
end)
