local cw = require "cellweld"
local shapes = require "shapes"
local t = require "testing"

local SQUARE = { { 0, 0 }, { 4, 0 }, { 4, 4 }, { 0, 4 } }

local function input(piece)
  local store <close> = shapes.merged { piece }
  assert(store:verify())
  return t.counts(store:summary().input)
end

t.case("points, lines, faces and solids", function()
  t.equal(input { vertices = SQUARE }, { 4 })
  t.equal(input { vertices = SQUARE, points = { 2 } }, { 1 })
  t.equal(input { vertices = SQUARE, lines = { { 1, 2, 3 }, { 4, 1 } } }, { 4, 3 })
  t.equal(input { vertices = SQUARE, faces = { { 1, 2, 3, 4, 1 } } }, { 4, 4, 1 })
  t.equal(input(shapes.box("box", { 0, 0, 0 }, { 1, 1, 1 })), { 8, 24, 6, 1 })
  t.equal(
    input { vertices = SQUARE, points = { 4 }, lines = { { 1, 4 } }, faces = { { 1, 2, 3 } } },
    { 4, 4, 1 }
  )
end)

t.case("a hole counts against its outline, however it is wound", function()
  local vertices = { { 0, 0 }, { 4, 0 }, { 4, 4 }, { 0, 4 }, { 1, 1 }, { 2, 1 }, { 2, 2 }, { 1, 2 } }
  for _, hole in ipairs { { 5, 6, 7, 8 }, { 8, 7, 6, 5 } } do
    local store <close> = shapes.merged { { vertices = vertices, faces = { { { 1, 2, 3, 4 }, hole } } } }
    t.equal(store:cell(2, 1).area, 15)
  end
end)

t.case("chains of any dimension, over several calls", function()
  local simplex, cells = { vertices = {}, chains = {} }, {}
  for set = 1, 31 do -- each subset of five vertices is a cell
    local chain, size = {}, 0
    for bit = 0, 4 do
      size = size + (set >> bit & 1)
    end
    local sign = 1
    for bit = 0, 4 do
      if size > 1 and set >> bit & 1 == 1 then
        chain[#chain + 1], sign = sign * cells[set ~ 1 << bit], -sign
      end
    end
    local list = size == 1 and simplex.vertices or simplex.chains[size - 1] or {}
    list[#list + 1] = size == 1 and { set, set * set } or chain
    cells[set], simplex.chains[size - 1] = #list, size > 1 and list or nil
  end
  local store <close> = shapes.merged { simplex, simplex }
  t.equal(t.counts(store:summary().output), { 5, 10, 10, 5, 1 })
  t.equal({ store:cell(4, 1).members, store:cell(4, 1).uses, store:summary().features }, { { 1, 2 }, 2, 0 })
  assert(store:verify())
end)

t.case("a piece is a feature with all that it names", function()
  local store <close> = shapes.merged {
    {
      id = 7,
      attributes = { use = "shop", floors = { 1, 2 } },
      crs = "EPSG:28992",
      vertices = SQUARE,
      points = { 1 },
    },
    { id = "hall", type = "Building", lod = 1.2, vertices = SQUARE, faces = { { 1, 2, 3 } } },
    { id = "nowhere" },
  }
  store:export { t.path "out.geojson", t.path "out.city.json" }
  local map, city = cw.json.decode(t.read "out.geojson"), cw.json.decode(t.read "out.city.json").CityObjects
  t.contains(map.crs.properties.name, "28992")
  t.equal({ map.features[1].id, map.features[1].properties }, { 7, { use = "shop", floors = { 1, 2 } } })
  t.equal({ city.hall.type, city.hall.geometry[1].lod }, { "Building", "1.2" })
  t.equal(map.features[3].geometry, cw.json.null)
end)

t.case("a height that is NaN is none", function()
  local function triangle(x, z)
    return { vertices = { { x, 0, 0 / 0 }, { x, 1, 0 / 0 }, { x + 1, 0, z } }, faces = { { 1, 2, 3 } } }
  end
  local store <close> = shapes.store { triangle(0, 0 / 0) }
  t.equal(store:merge().warnings, {})
  store:export(t.path "flat.geojson")
  t.contains(t.read "flat.geojson", "[[[0,0],[1,0],[0,1],[0,0]]]")
  store:on("warning", nil):add(triangle(5, 2))
  t.contains(store:merge().warnings[1], "2 positions lack the height")
  store:export(t.path "mixed.geojson")
  t.contains(t.read "mixed.geojson", "[[[5,0,0],[5,1,0],[6,0,2],[5,0,0]]]")
end)

t.case("a bad piece is refused with its place, and leaves the others alone", function()
  local store <close> = shapes.store { { vertices = SQUARE, faces = { { 1, 2, 3 } }, crs = "EPSG:28992" } }
  for message, piece in pairs {
    ["unknown option 'face'; did you mean 'faces'?"] = { face = {} },
    ["vertices[1]: has too few coordinates"] = { vertices = { { 1 } } },
    ["vertices[1][2]: must be a finite number"] = { vertices = { { 1, 0 / 0 } } },
    ["vertices[1][3]: must be a finite number"] = { vertices = { { 1, 2, "high" } } },
    ["faces[1][3]: must be a whole number from 1 to 4"] = { vertices = SQUARE, faces = { { 1, 2, 5 } } },
    ["faces[1]: must be a list"] = { vertices = SQUARE, faces = { 1, 2, 3 } },
    ["lines[1]: has too few vertex numbers: 1, and needs 2"] = { vertices = SQUARE, lines = { { 1 } } },
    ["is { -a, b }"] = { vertices = SQUARE, chains = { { { 1, 2 } } } },
    ["cannot have 'id'"] = { id = 1, vertices = SQUARE, chains = {} },
    ["JSON cannot hold a function"] = { attributes = { f = print } },
    ["EPSG:25832"] = { vertices = SQUARE, crs = "EPSG:25832" },
  } do
    t.raises(function()
      store:add(piece)
    end, "add_test.lua:", message)
  end
  t.equal(t.counts(store:merge().input), { 3, 3, 1 })
end)
