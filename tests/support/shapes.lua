-- Small pieces for store:add, and stores that hold them.

local cw = require "cellweld"
local t = require "testing"

local shapes = {}

---A temporary store that prints no warnings. Epsilon is 0.01 unless the options give one.
function shapes.store(pieces, options)
  options = options or {}
  local store = cw.open(nil, { epsilon = options.epsilon or 0.01, keep = options.keep, scratch = t.folder })
  store:on("warning", nil)
  for _, piece in ipairs(pieces) do
    store:add(piece)
  end
  return store
end

function shapes.merged(pieces, options)
  local store = shapes.store(pieces, options)
  store:merge { split_edges = options and options.split_edges }
  return store
end

---Writes the pieces as they are, and returns the full path.
function shapes.write(name, pieces)
  local store <close> = shapes.merged(pieces, { epsilon = 0 })
  store:export(t.path(name), { force = true })
  return t.path(name)
end

function shapes.polygon(id, ...)
  local vertices, ring = { ... }, {}
  for i = 1, #vertices do
    ring[i] = i
  end
  return { id = id, vertices = vertices, faces = { ring } }
end

function shapes.rectangle(id, left, bottom, right, top)
  return shapes.polygon(id, { left, bottom }, { right, bottom }, { right, top }, { left, top })
end

---Unit squares from (1000, 0) on, row by row, with the ids "X-Y" and the attributes x and y, from 0.
function shapes.grid(columns, rows)
  local squares = {}
  for y = 0, rows - 1 do
    for x = 0, columns - 1 do
      local square = shapes.rectangle(x .. "-" .. y, 1000 + x, y, 1001 + x, y + 1)
      square.attributes = { x = x, y = y }
      table.insert(squares, square)
    end
  end
  return squares
end

---Its last face is the one at the least x.
function shapes.box(id, low, high, lod)
  local vertices = {}
  for i = 0, 7 do
    vertices[i + 1] = {}
    for axis = 1, 3 do
      vertices[i + 1][axis] = (i >> axis - 1 & 1 == 1 and high or low)[axis]
    end
  end
  local faces =
    { { 1, 3, 4, 2 }, { 5, 6, 8, 7 }, { 1, 2, 6, 5 }, { 3, 7, 8, 4 }, { 2, 4, 8, 6 }, { 1, 5, 7, 3 } }
  return { id = id, lod = lod, vertices = vertices, solids = { faces } }
end

function shapes.two_cubes()
  return { shapes.box("a", { 0, 0, 0 }, { 1, 1, 1 }), shapes.box("b", { 1, 0, 0 }, { 2, 1, 1 }) }
end

---A CityJSON file with the building "house", its part "wing", and "shed", on a grid of millimetres.
function shapes.write_estate(name)
  local function triangle(lod, first)
    return { type = "MultiSurface", lod = lod, boundaries = { { { first, first + 1, first + 2 } } } }
  end
  return t.write(
    name,
    cw.json.encode {
      type = "CityJSON",
      version = "2.0",
      transform = { scale = { 0.001, 0.001, 0.001 }, translate = { 0, 0, 0 } },
      CityObjects = {
        house = { type = "Building", attributes = { built = 1900 }, children = { "wing" } },
        wing = {
          type = "BuildingPart",
          parents = { "house" },
          geometry = { triangle("1", 0), triangle("2.2", 1) },
        },
        shed = { type = "Building", geometry = { triangle("2.2", 4) } },
      },
      vertices = {
        { 0, 0, 0 },
        { 1000, 0, 0 },
        { 0, 1000, 0 },
        { 1000, 1000, 1000 },
        { 9000, 0, 0 },
        { 9500, 0, 0 },
        { 9000, 500, 0 },
      },
    }
  )
end

---One member of each item that an iterator gives.
function shapes.each(member, ...)
  local values = {}
  for item in ... do
    table.insert(values, item[member])
  end
  return values
end

return shapes
