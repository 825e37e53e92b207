local cw = require "cellweld"
local shapes = require "shapes"
local t = require "testing"

t.case("cells know their boundary, coboundary, members and users", function()
  local store <close> = shapes.merged(shapes.grid(2, 1))
  t.equal(shapes.each("boundary", store:cells(2)), { { 1, 2, 3, 4 }, { 5, 6, 7, -2 } })
  local edge, vertex = store:cell(1, -2), store:cell(0, 2)
  t.equal({ edge.id, edge.dimension, edge.boundary, edge.members }, { 2, 1, { -2, 3 }, { 2, -8 } })
  t.equal({ edge.uses, edge.features[1].sign, edge.features[2].sign }, { 2, 1, -1 })
  t.equal({ edge.features[2].feature.id, edge.features[2].feature.attributes }, { "1-0", { x = 1, y = 0 } })
  t.equal({ vertex.point, vertex.boundary, vertex.coboundary }, { { 1001, 0, 0 }, {}, { 1, -2, -5 } })
  t.equal({ vertex.uses, vertex.members, store:cell(2, 1).coboundary }, { 2, { 2, 5 }, {} })
  t.equal({ store:cell(1, 0), store:cell(1, 8), store:cell(3, 1), store:cells(15)() }, {})
end)

t.case("a repeated feature is no use, and a mesh's faces count by their members", function()
  local square = shapes.rectangle("twice", 0, 0, 1, 1)
  local store <close> = shapes.merged { square, square, shapes.rectangle("other", 5, 0, 6, 1) }
  t.equal({ store:cell(2, 1).uses, #store:cell(2, 1).members }, { 1, 2 })
  t.equal({ shapes.each("number", store:features()), store:feature { number = 2 } }, { { 1, 3 } })
  store:import(t.write("mesh.off", "OFF\n4 2 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n4 0 1 2 3\n3 0 1 2\n"))
  store:merge()
  t.equal({ shapes.each("uses", store:cells(2)), store:cell(2, 3).features }, { { 2, 1, 1 }, {} })
end)

t.case("lengths, areas and volumes lose nothing at national-grid coordinates", function()
  local store <close> =
    shapes.merged { shapes.box("b", { 4200000, 5300000, 500 }, { 4200002, 5300003, 504 }) }
  t.equal({ store:cell(1, 1).length, store:cell(2, 1).area, store:cell(3, 1).volume }, { 3, 6, 24 })
  local feature = store:feature "b"
  t.equal({ feature.length, feature.area, feature.volume }, { 36, 52, 24 })
  t.equal(store:cell(3, 1).box, { 4200000, 5300000, 500, 4200002, 5300003, 504 })
end)

t.case("longitude and latitude are measured in metres", function()
  local square = shapes.rectangle("field", 10, 60, 10.001, 60.001)
  square.crs = "EPSG:4326"
  local store <close> = shapes.merged({ square }, { epsilon = 0 })
  t.near(store:cell(1, 1).length, 55.8, 0.01)
  t.near(store:cell(2, 1).area, 55.8 * 111.41, 1)
end)

t.case("features have their relatives, source, cells and geometry", function()
  local store <close> = shapes.store { shapes.rectangle(7, 20, 0, 21, 1) }
  store:import(shapes.write_estate "in.city.json", { lod = 2 })
  store:merge()
  local house, wing = store:feature "house", store:feature "wing"
  t.equal({ house.type, house.children, house.parents, house.box }, { "Building", { "wing" }, {} })
  t.equal({ wing.parents, wing.attributes, wing.source }, { { "house" }, {}, t.path "in.city.json" })
  t.equal(
    { wing:cells(0), wing:cells(1), wing:cells(2), wing:cells(3) },
    { { 5, 6, 7 }, { 8, 9, 10 }, { 3 }, {} }
  )
  t.equal(
    wing.geometry,
    { vertices = { { 1, 0, 0 }, { 0, 1, 0 }, { 1, 1, 1 } }, faces = { { { 1, 2, 3 } } } }
  )
  t.equal({ store:feature(7).id, store:feature({ number = 1 }).source }, { 7, "store:add" })
  t.equal({ store:feature "barn", store:feature { number = 5 } }, {})
end)

t.case("a box finds what meets it", function()
  local store <close> = shapes.merged(shapes.grid(40, 40))
  local box = { 1030.5, 35.5, 1031, 35.75 }
  t.equal(shapes.each("id", store:features { box = box }), { "30-35", "31-35" })
  t.equal(shapes.each("id", store:cells(2, { box = box })), { 1431, 1432 })
  t.equal(shapes.each("box", store:cells(1, { box = box })), { { 1031, 35, 0, 1031, 36, 0 } })
  t.equal(shapes.each("point", store:cells(0, { box = { 1040, 40, 2000, 99 } })), { { 1040, 40, 0 } })
  t.equal(shapes.each("id", store:cells(2, { box = { 1000, 0, 1, 1040, 40, 2 } })), {})
end)

t.case("cells become pieces that can be added again", function()
  local store <close> = shapes.merged(shapes.two_cubes())
  t.equal(store:geometry(0, { 2 }), { vertices = { { 1, 0, 0 } }, points = { 1 } })
  t.equal(store:geometry(1, { -1 }), { vertices = { { 0, 1, 0 }, { 0, 0, 0 } }, lines = { { 1, 2 } } })
  local copy <close> =
    shapes.merged { store:geometry(3, { 2 }), store:geometry(2, { -store:feature("b"):cells(2)[1] }) }
  t.equal(t.counts(copy:summary().output), { 8, 12, 6, 1 })
  t.equal({ copy:cell(3, 1).volume, copy:cell(2, 1).members }, { 1, { 1, -7 } })
  t.raises(function()
    store:geometry(2, { 1, 12 })
  end, "query_test.lua:", "item 2")
end)

t.case("edges are traced into polygons, with islands in their holes", function()
  local rings = {}
  for i = 1, 7 do
    rings[i] = shapes.rectangle(i, i, i, 20 - i, 20 - i)
  end
  local store <close> = shapes.merged(rings)
  local edges = {}
  for edge = 1, 28 do
    edges[edge] = (edge - 1) // 4 % 2 == 0 and edge or -edge
  end
  local traced <close> = shapes.merged { store:trace(edges) }
  t.equal(shapes.each("area", traced:cells(2)), { 18 ^ 2 - 16 ^ 2, 14 ^ 2 - 12 ^ 2, 10 ^ 2 - 8 ^ 2, 6 ^ 2 })
  t.equal(store:trace { 1, 2 }.faces, {})
  t.contains(store:summary().warnings[1], "1 outline has edges that close no ring")
end)

t.case("mistakes are named, and a change ends what was read before it", function()
  local store <close> = shapes.merged(shapes.grid(2, 1))
  local face, features = store:cell(2, 1), store:features()
  t.raises(function()
    return face.aera
  end, "query_test.lua:", "faces have no 'aera'; did you mean 'area'?")
  t.raises(function()
    return face.volume
  end, "faces have no 'volume'")
  t.raises(function()
    return features().properties
  end, "features have no 'properties'", "attributes")
  t.raises(function()
    store:cells()
  end, "the dimension must be a whole number from 0 to 15, not nil")
  store:add(shapes.rectangle("more", 0, 0, 1, 1))
  t.raises(function()
    return face.area
  end, "the store has changed")
  t.raises(features, "the store has changed")
end)

t.case("groups bring rows together, in the order of their keys", function()
  local store <close> = shapes.store {}
  local function grouped(...)
    local groups <close> = store:groups()
    for i, key in ipairs { ... } do
      groups:add(key, i, nil, "text\0", 0.5, false)
    end
    local found = {}
    for key, rows in groups:each() do
      table.insert(found, { key })
      for i, nothing, text, real, flag in rows do
        t.equal({ nothing, text, real, flag }, { nil, "text\0", 0.5, false })
        table.insert(found[#found], i)
      end
    end
    t.raises(function()
      groups:add(1, 1)
    end, "query_test.lua:")
    return found
  end
  t.equal(grouped(5, -1, 5), { { -1, 2 }, { 5, 1, 3 } })
  t.equal(grouped({ 2, 1 }, { 1, 9 }, { 2, 1 }), { { { 1, 9 }, 2 }, { { 2, 1 }, 1, 3 } })
  t.equal({ grouped("a", "a"), grouped() }, { { { "a", 1, 2 } }, {} })
  t.raises(function()
    grouped(1, "a")
  end, "this key is a string, but the first was a whole number")
  t.raises(function()
    store:groups():add(1, {})
  end, "not a table")
end)

t.case("links give the least node of each component", function()
  local store <close> = shapes.store {}
  local links <close> = store:links()
  links:add(9, 4)
  links:add(2, 7)
  links:add(4, 7)
  links:add(5, 6)
  t.equal(
    { links:component(9), links:component(6), links:component(3), links:component(99) },
    { 2, 5, 3, 99 }
  )
  t.raises(function()
    links:add(1, 2)
  end, "out of order")
  t.equal(store:links():component(1), 1)
end)

t.case("answers agree with the matrices, in any order, with any blocks and threads", function()
  local pieces = shapes.grid(6, 6)
  math.randomseed(3)
  for i = #pieces, 2, -1 do
    local k = math.random(i)
    pieces[i], pieces[k] = pieces[k], pieces[i]
  end
  table.insert(pieces, shapes.rectangle("long", 1000, -1, 1006, 0))
  shapes.write("in.geojson", pieces)
  t.write(
    "ask.lua",
    [[
    local cw = require "cellweld"
    local store <close> = cw.open(nil, { threads = tonumber(arg[1]) })
    store:import { "in.geojson", "in.geojson" }
    local counts = store:merge({ split_edges = true }).output
    local function holds(terms, term)
      return (" " .. table.concat(terms, " ") .. " "):find(" " .. term .. " ", 1, true)
    end
    for p = 0, 2 do
      for row, column, sign in p < 2 and store:delta(p):entries() or next, {} do
        assert(holds(store:cell(p + 1, row).boundary, sign * column))
        assert(holds(store:cell(p, column).coboundary, sign * row))
      end
      for input, id, sign in store:map(p):entries() do
        assert(holds(store:cell(p, id).members, sign * input))
      end
      for i = 1, counts[p] do
        local cell = store:cell(p, i * 37 % counts[p] + 1)
        for _, use in ipairs(cell.features) do
          assert(holds(use.feature:cells(p), use.sign * cell.id))
          assert(store:feature(use.feature.id).number == use.feature.number)
          print(cell.id, cell.uses, use.feature.id, use.feature.area, table.unpack(cell.box))
        end
      end
    end]]
  )
  local plain = t.ok("run", "ask.lua", "1").stdout
  t.contains(plain, "long\t6.0")
  t.equal(t.ok("run", "ask.lua", "3", { env = { CELLWELD_BLOCK_SHIFT = 2 } }).stdout, plain)
end)

t.case("an empty store has nothing to give", function()
  local store <close> = cw.open(nil, { scratch = t.folder })
  store:merge()
  local all = { box = { 0, 0, 1, 1 } }
  t.equal(
    { store:cells(0)(), store:cells(1, all)(), store:features()(), store:features(all)(), store:feature "a" },
    {}
  )
end)
