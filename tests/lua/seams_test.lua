local cw = require "cellweld"
local shapes = require "shapes"
local t = require "testing"

local box, merged, polygon, rectangle = shapes.box, shapes.merged, shapes.polygon, shapes.rectangle

local function contacts(pieces, options)
  t.needs "geos"
  local store <close> = merged(pieces, options)
  local lines = {}
  for c in store:contacts() do
    table.insert(
      lines,
      ("%s %s %.6g %.6g"):format(c.a.id, c.b.id, c.area, c.congruent) .. (c.lod and " at " .. c.lod or "")
    )
  end
  return lines
end

t.case("a partly shared wall", function()
  t.equal(contacts { box("a", { 0, 0, 0 }, { 4, 5, 6 }), box("b", { 4, 0, 0 }, { 8, 5, 3 }) }, { "a b 15 0" })
end)

t.case("a contact is congruent unless one side is cut up", function()
  local a, b = box("a", { 0, 0, 0 }, { 1, 1, 1 }), box("b", { 1, 0, 0 }, { 2, 1, 1 })
  t.equal(contacts { a, b }, { "a b 1 1" })
  b.solids[1][6], b.solids[1][7] = { 1, 5, 7 }, { 1, 7, 3 }
  t.equal(contacts { a, b }, { "a b 1 0" })
end)

t.case("faces touch within epsilon, at any coordinates, and only back to back", function()
  local x = 4200000
  local function beside(gap)
    return { box("a", { x - 4, 0, 0 }, { x, 5, 6 }), box("b", { x + gap, 1, 1 }, { x + 4, 3, 3 }) }
  end
  t.equal(contacts(beside(0.009)), { "a b 4 0" })
  t.equal(contacts(beside(-0.009)), { "a b 4 0" })
  t.equal(contacts(beside(0), { epsilon = 0 }), { "a b 4 0" })
  t.equal(contacts(beside(0.011)), {})
  t.equal(contacts { box("a", { 0, 0, 0 }, { 2, 2, 2 }), box("inside", { 0, 0, 0 }, { 1, 1, 1 }) }, {})
  t.equal(contacts { box("a", { 0, 0, 0 }, { 1, 1, 1 }), box("at an edge", { 1, 1, 0 }, { 2, 2, 1 }) }, {})
end)

t.case("walls that part count only as far as they are within epsilon", function()
  local a = polygon("a", { 0, 0, 0 }, { 10, 0, 0 }, { 10, 0, 2 }, { 0, 0, 2 })
  local b = polygon("b", { 0, 0, 0 }, { 0, 0, 2 }, { 10, -0.04, 2 }, { 10, -0.04, 0 })
  t.equal(contacts { a, b }, { "a b 5 0" })
end)

t.case("holes are left out, and a ring that crosses itself is taken as its loops", function()
  local wall = polygon(
    "wall",
    { 0, 0, 0 },
    { 4, 0, 0 },
    { 4, 0, 4 },
    { 0, 0, 4 },
    { 1, 0, 1 },
    { 2, 0, 1 },
    { 2, 0, 2 },
    { 1, 0, 2 }
  )
  wall.faces = { { { 1, 2, 3, 4 }, { 5, 6, 7, 8 } } }
  t.equal(contacts { wall, box("b", { -1, -3, -1 }, { 5, 0, 5 }) }, { "wall b 15 0" })
  local bow = polygon("bow", { 0, 0, 0 }, { 4, 0, 0 }, { 1, 0, 3 }, { 3, 0, 3 })
  t.equal(contacts { bow, box("b", { -1, -3, -1 }, { 5, 0, 5 }) }, { "bow b 5 0" })
end)

t.case("levels of detail are never mixed", function()
  t.equal(
    contacts {
      box("a", { 0, 0, 0 }, { 1, 1, 1 }, "1"),
      box("b", { 1, 0, 0 }, { 2, 1, 1 }, "2"),
      box("c", { 0, 1, 0 }, { 1, 2, 2 }, "1"),
    },
    { "a c 1 0 at 1" }
  )
end)

local function findings(pieces, options)
  local store <close> = merged(pieces, options)
  local lines = {}
  for found in store:findings { reach = options and options.reach } do
    local distance = found.distance and (" apart %.3g"):format(found.distance) or ""
    table.insert(
      lines,
      ("%s %s (%g %g %g)"):format(found.kind, found.feature, table.unpack(found.point)) .. distance
    )
  end
  table.sort(lines)
  return lines
end

local JUNCTION =
  { rectangle("tall", 0, 0, 1, 2), rectangle("low", 1, 0, 2, 1), rectangle("high", 1, 1, 2, 2) }

t.case("a T-junction is found until edges are split", function()
  t.equal(findings(JUNCTION), { "t_junction tall (1 1 0) apart 0" })
  t.equal(findings(JUNCTION, { split_edges = true }), {})
  local store <close> = merged(JUNCTION)
  t.equal(store:findings()(), {
    kind = "t_junction",
    point = { 1, 1, 0 },
    dimension = 1,
    cell = 2,
    distance = 0,
    source = "store:add",
    feature = "tall",
    place = 1,
  })
end)

t.case("near misses lie within the reach, and fine curves have none", function()
  local pieces = { rectangle("a", 0, 0, 1, 1), rectangle("b", 1.02, 1, 2, 2), rectangle("c", 2.05, 2, 3, 3) }
  t.equal(findings(pieces), { "near_miss b (1.02 1 0) apart 0.02" })
  t.equal(#findings(pieces, { reach = 6 }), 2)
  t.equal(findings { polygon("round", { 0, 0 }, { 1, 0 }, { 1.012, 0.002 }, { 1.022, 0.01 }, { 1, 1 }) }, {})
  t.raises(function()
    findings(pieces, { reach = 100 })
  end, "seams_test.lua", "between 1 and 20")
end)

t.case("thin gaps and crossings are found in flat maps only", function()
  local gap = { rectangle("a", 0, 0, 1, 2), polygon("b", { 1.02, 1 }, { 2, 0 }, { 2, 2 }) }
  local overlap = { rectangle("a", 0, 0, 2, 2), rectangle("b", 1, 1, 3, 3) }
  t.equal(findings(gap), { "thin_gap a (1.02 1 0) apart 0.02" })
  t.equal(findings(overlap), { "crossing b (1 2 0)", "crossing b (2 1 0)" })
  for _, pieces in ipairs { gap, overlap } do
    table.insert(pieces, { vertices = { { 9, 9, 9 } }, points = { 1 } })
    t.equal(findings(pieces), {})
  end
  local poking = { rectangle("a", 0, 0, 1, 2), polygon("b", { 0.995, 1 }, { 2, 0 }, { 2, 2 }) }
  t.equal(findings(poking), { "t_junction a (0.995 1 0) apart 0.005" })
end)

t.case("collapsed cells and features are placed, and a feature that never had geometry is not", function()
  local store <close> = merged {
    { id = "none" },
    rectangle("kept", 0, 0, 1, 1),
    box("speck", { 5, 5, 5 }, { 5.001, 5.001, 5.001 }),
  }
  local counts = {}
  for found in store:findings() do
    t.equal({ found.feature, found.cell }, { "speck" })
    t.near(found.point[1], 5, 0.002)
    local key = found.kind == "collapsed_cell" and found.dimension or found.kind
    counts[key] = (counts[key] or 0) + 1
  end
  t.equal(counts, { 24, 6, 1, collapsed_feature = 1 })
end)

t.case("a pinched ring", function()
  local eight = polygon("eight", { 0, 0 }, { 2, 0 }, { 1, 1 }, { 2, 2 }, { 0, 2 }, { 1, 1 })
  t.equal(findings { eight }, { "pinched_ring eight (1 1 0)" })
end)

t.case("open solids, flipped neighbours and branching edges", function()
  local lidless, flipped = box("lidless", { 0, 0, 0 }, { 1, 1, 1 }), box("flipped", { 0, 0, 0 }, { 2, 2, 2 })
  t.equal(findings { lidless }, {})
  table.remove(lidless.solids[1], 2)
  t.equal(findings { lidless }, { "open_solid lidless (1 0 1)" })
  flipped.solids, flipped.faces = nil, { { 1, 3, 4, 2 }, { 5, 6, 2, 1 } }
  t.equal(findings { flipped }, { "flipped_neighbour flipped (1 0 0)" })
  local corner_to_corner = { box("a", { 0, 0, 0 }, { 1, 1, 1 }), box("b", { 1, 1, 0 }, { 2, 2, 1 }) }
  t.equal(findings(corner_to_corner), { "branching_edge a (1 1 0.5)" })
end)

t.case("after a split, findings still name their features", function()
  local pieces = { table.unpack(JUNCTION) }
  table.insert(pieces, rectangle("far", 5, 0, 7, 2))
  table.insert(pieces, rectangle("over", 6, 1, 8, 3))
  t.equal(findings(pieces, { split_edges = true }), { "crossing over (6 2 0)", "crossing over (7 1 0)" })
end)

t.case("an empty store has nothing, and a loop ends with its store", function()
  local store = merged(JUNCTION)
  local next_finding = store:findings()
  store:add(rectangle("more", 5, 5, 6, 6))
  t.raises(next_finding, "the store has changed")
  t.raises(function()
    store:contacts()
  end, "merge")
  store:close()
  t.raises(next_finding, "the store is closed")
  t.equal({ findings {}, contacts {} }, { {}, {} })
end)

local function squares(path, crs, scale, corners)
  local features = {}
  for i, c in ipairs(corners) do
    local ring = { { c[1], c[2] }, { c[3], c[2] }, { c[3], c[4] }, { c[1], c[4] }, { c[1], c[2] } }
    for _, point in ipairs(ring) do
      point[1], point[2] = 5 + point[1] * scale, 50 + point[2] * scale
    end
    features[i] =
      { type = "Feature", id = path .. i, geometry = { type = "Polygon", coordinates = { ring } } }
  end
  crs = crs and { type = "name", properties = { name = crs } }
  t.write(path, cw.json.encode { type = "FeatureCollection", crs = crs, features = features })
end

t.case("the findings recipe writes a layer in the system of the input", function()
  squares("a.geojson", "EPSG:28992", 1, { { 0, 0, 1, 2 } })
  squares("b.geojson", "EPSG:28992", 1, { { 1, 0, 2, 1 }, { 1, 1, 2, 2 } })
  t.ok("run", "findings", "a.geojson", "b.geojson", "-e", "1cm", "-o", "found.geojson")
  local layer = cw.json.decode(t.read "found.geojson")
  t.contains(layer.crs.properties.name, "28992")
  t.equal(#layer.features, 1)
  t.equal(layer.features[1].geometry, { type = "Point", coordinates = { 6, 51 } })
  t.equal(layer.features[1].properties, {
    kind = "t_junction",
    dimension = 1,
    cell = 2,
    distance = 0,
    source = "a.geojson",
    feature = "a.geojson1",
    place = 1,
  })
  t.contains(t.exits(1, "run", "findings", "a.geojson", "-o", "a.geojson", "--force").stderr, "a.geojson")
  t.contains(t.read "a.geojson", "Polygon")
end)

t.case("in longitude and latitude, distances are metres on the ground", function()
  squares("a.geojson", nil, 1e-4, { { 0, 0, 1, 1 }, { 1, 1.002, 2, 2 } })
  t.ok("run", "findings", "a.geojson", "-e", "1cm", "-o", "found.geojson")
  t.near(cw.json.decode(t.read "found.geojson").features[1].properties.distance, 0.02225, 1e-4)
end)

t.case("findings do not depend on blocks and threads", function()
  math.randomseed(7)
  for _, path in ipairs { "a.geojson", "b.geojson" } do
    local corners = {}
    for i = 1, 200 do
      local x, y = math.random(0, 30) + math.random(0, 2) / 50, math.random(0, 30)
      corners[i] = { x, y, x + math.random(0, 3) + 0.001, y + math.random(1, 3) }
    end
    squares(path, "EPSG:28992", 1, corners)
  end
  local command = { "run", "findings", "a.geojson", "b.geojson", "-e", "0.01" }
  t.ok(command, "-o", "plain.geojsonl", "--threads", "1")
  t.ok(command, "-o", "tiny.geojsonl", "--threads", "3", { env = { CELLWELD_BLOCK_SHIFT = 3 } })
  t.equal(t.read "tiny.geojsonl", t.read "plain.geojsonl")
  t.contains(
    t.read "plain.geojsonl",
    "near_miss",
    "t_junction",
    "thin_gap",
    "crossing",
    "collapsed_feature",
    "flipped"
  )
end)

---Buildings of parts that are boxes, at two levels of detail.
local function write_city(path, buildings)
  local objects, vertices = {}, {}
  for name, parts in pairs(buildings) do
    objects[name] = { type = "Building", children = {} }
    for i, corners in ipairs(parts) do
      local solid, shell = box(nil, table.unpack(corners)), {}
      for k, face in ipairs(solid.solids[1]) do
        shell[k] = {
          {
            #vertices + face[1] - 1,
            #vertices + face[2] - 1,
            #vertices + face[3] - 1,
            #vertices + face[4] - 1,
          },
        }
      end
      table.move(solid.vertices, 1, 8, #vertices + 1, vertices)
      local geometry = {
        { type = "Solid", lod = "1", boundaries = { shell } },
        { type = "Solid", lod = "2", boundaries = { shell } },
      }
      objects[name .. i] = { type = "BuildingPart", parents = { name }, geometry = geometry }
      table.insert(objects[name].children, name .. i)
    end
  end
  local transform = { scale = { 1, 1, 1 }, translate = { 0, 0, 0 } }
  t.write(
    path,
    cw.json.encode {
      type = "CityJSON",
      version = "2.0",
      transform = transform,
      CityObjects = objects,
      vertices = vertices,
    }
  )
end

t.case("the contacts recipe writes a table, and totals without a building's inner walls", function()
  t.needs "geos"
  write_city("town.city.json", {
    a = { { { 0, 0, 0 }, { 4, 5, 6 } }, { { -1, 0, 0 }, { 0, 5, 6 } } },
    b = { { { 4, 0, 0 }, { 8, 5, 3 } } },
    c = { { { 20, 0, 0 }, { 21, 1, 1 } } },
  })
  local command =
    { "run", "contacts", "town.city.json", "-e", "0.01", "-o", "walls.csv", "--totals", "out.city.json" }
  t.contains(t.exits(1, command).stderr, "pick one with --lod")
  t.equal(t.list(), { "town.city.json" })
  t.ok(command, "--lod", "2")
  t.equal(t.read "walls.csv", "a,b,area,congruent,lod,root_a,root_b\na1,a2,30,30,2,a,a\na1,b1,15,0,2,a,b\n")
  local totals = {}
  for id, object in pairs(cw.json.decode(t.read "out.city.json").CityObjects) do
    totals[id] = object.attributes and object.attributes.contact_area
  end
  t.equal(totals, { a = 15, b = 15, c = 0 })
end)
