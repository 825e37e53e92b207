-- Write a small town as four CityJSON tiles, as four surveys would deliver it.
--
-- The tiles overlap, so that what lies along a seam comes twice, and each is off by a few millimetres.
-- As in real models, the buildings on the square have a footprint at level of detail 0, and a part with
-- their solid.

local cw = require "cellweld"

local folder = assert(..., "give the folder for the tiles")

local BLOCKS_EAST, BLOCKS_NORTH = 5, 4
local WIDTHS = { 9, 7.5, 6, 6.5, 6, 6.5, 7.5 } -- of a street and six lots
local DEPTHS = { 9, 10, 8, 8, 10 } -- of a street, houses, two gardens and houses
local COLUMNS, ROWS = BLOCKS_EAST * #WIDTHS + 1, BLOCKS_NORTH * #DEPTHS + 1
local CANAL_ROW, OVERLAP = 2 * #DEPTHS, 2

local MATERIALS = {
  { name = "paving", diffuseColor = { 0.72, 0.71, 0.69 } },
  { name = "grass", diffuseColor = { 0.53, 0.69, 0.40 } },
  { name = "water", diffuseColor = { 0.38, 0.60, 0.75 } },
  { name = "leaves", diffuseColor = { 0.25, 0.47, 0.27 } },
  { name = "plaster", diffuseColor = { 0.93, 0.87, 0.74 } },
  { name = "brick", diffuseColor = { 0.69, 0.42, 0.32 } },
  { name = "clay", diffuseColor = { 0.78, 0.33, 0.20 } },
  { name = "slate", diffuseColor = { 0.31, 0.34, 0.39 } },
}
local MATERIAL = {}
for index, material in ipairs(MATERIALS) do
  MATERIAL[material.name] = index - 1
end

---@alias Lot { west: number, east: number, south: number, north: number }
---@alias Face { material: string, surface: string?, [integer]: number[] }
---@alias Thing { type: string, is_solid: boolean?, has_part: boolean?, attributes: table?, [integer]: Face }

---@param sizes number[] repeated for each block
---@param index integer from 0
---@return number
local function offset(sizes, index)
  local sum = 0
  for i = 0, index - 1 do
    sum = sum + sizes[i % #sizes + 1]
  end
  return sum
end

---Counter-clockwise from the south-west.
---@param lot Lot
---@param height number
---@return number[][]
local function corners(lot, height)
  return {
    { lot.west, lot.south, height },
    { lot.east, lot.south, height },
    { lot.east, lot.north, height },
    { lot.west, lot.north, height },
  }
end

---@param lot Lot
---@param type string
---@param material string
---@return Thing
local function ground(lot, type, material)
  return { type = type, { material = material, table.unpack(corners(lot, 0)) } }
end

---Its ridge runs along the street, so that neighbours of one height have a gable in common.
---@param lot Lot
---@param storeys integer
---@param wall string
---@param roof string
---@return Thing
local function house(lot, storeys, wall, roof)
  local low, high = corners(lot, 0), corners(lot, 3 * storeys)
  local middle, top = (lot.south + lot.north) / 2, 3 * storeys + 4
  local west, east = { lot.west, middle, top }, { lot.east, middle, top }
  return {
    type = "Building",
    is_solid = true,
    attributes = { storeys = storeys },
    { surface = "GroundSurface", material = "paving", low[4], low[3], low[2], low[1] },
    { surface = "WallSurface", material = wall, low[1], low[2], high[2], high[1] },
    { surface = "WallSurface", material = wall, low[2], low[3], high[3], east, high[2] },
    { surface = "WallSurface", material = wall, low[3], low[4], high[4], high[3] },
    { surface = "WallSurface", material = wall, low[4], low[1], high[1], west, high[4] },
    { surface = "RoofSurface", material = roof, high[1], high[2], east, west },
    { surface = "RoofSurface", material = roof, high[3], high[4], west, east },
  }
end

---@param lot Lot
---@return Thing
local function tower(lot)
  local low, high = corners(lot, 0), corners(lot, 26)
  local tip = { (lot.west + lot.east) / 2, (lot.south + lot.north) / 2, 42 }
  local thing = { type = "Building", is_solid = true }
  thing[1] = { surface = "GroundSurface", material = "paving", low[4], low[3], low[2], low[1] }
  for a = 1, 4 do
    local b = a % 4 + 1
    table.insert(thing, { surface = "WallSurface", material = "brick", low[a], low[b], high[b], high[a] })
    table.insert(thing, { surface = "RoofSurface", material = "slate", high[a], high[b], tip })
  end
  return thing
end

---@param lot Lot
---@param height number
---@return Thing
local function tree(lot, height)
  local x, y = (lot.west + lot.east) / 2, (lot.south + lot.north) / 2
  local function rim(step)
    return { x + 2.6 * math.cos(step * math.pi / 3), y + 2.6 * math.sin(step * math.pi / 3), height / 3 }
  end
  local thing = { type = "SolitaryVegetationObject", is_solid = true }
  for step = 0, 5 do
    table.insert(thing, { material = "leaves", rim(step), rim(step + 1), { x, y, height } })
    table.insert(thing, { material = "leaves", rim(step + 1), rim(step), { x, y, 0 } })
  end
  return thing
end

---What stands on a lot. Every tile that covers the lot finds the same there.
---@param column integer from 0
---@param row integer from 0
---@return Thing ...
local function things_at(column, row)
  local lot = { west = offset(WIDTHS, column), east = offset(WIDTHS, column + 1) }
  lot.south, lot.north = offset(DEPTHS, row), offset(DEPTHS, row + 1)
  local across, up = column % #WIDTHS, row % #DEPTHS
  local block = column // #WIDTHS + BLOCKS_EAST * (row // #DEPTHS)
  local is_square, is_park, is_garden = block == 12, block == 1 or block == 18, up == 2 or up == 3
  local whim = (column * column * 7 + row * 13 + column * row) % 11
  if row == CANAL_ROW and across > 0 then
    return ground(lot, "WaterBody", "water")
  elseif is_square and up == 3 and across >= 2 and across <= 5 then
    local building = across == 2 and tower(lot) or house(lot, 5, "brick", "slate")
    building.has_part = true
    return building
  elseif across == 0 or up == 0 or is_square then
    return ground(lot, "Road", "paving")
  elseif (is_park or is_garden) and whim < (is_park and 6 or 2) then
    return ground(lot, "PlantCover", "grass"), tree(lot, 7 + whim)
  elseif is_park or is_garden then
    return ground(lot, "PlantCover", "grass")
  end
  local terrace = block * 5 + up + (across - 1) // 3
  local wall, roof = whim % 3 == 0 and "brick" or "plaster", terrace % 4 == 0 and "slate" or "clay"
  return house(lot, 2 + terrace % 3, wall, roof)
end

---@param thing Thing
---@param vertex fun(point: number[]): integer
---@return table
local function city_object(thing, vertex)
  local boundaries, materials, surfaces, choices = {}, {}, {}, {}
  for index, face in ipairs(thing) do
    local ring = {}
    for corner, point in ipairs(face) do
      ring[corner] = vertex(point)
    end
    boundaries[index], materials[index] = { ring }, MATERIAL[face.material]
    surfaces[index], choices[index] = face.surface and { type = face.surface }, index - 1
  end
  local function nest(list)
    return thing.is_solid and { list } or list
  end
  local geometry = {
    type = thing.is_solid and "Solid" or "MultiSurface",
    lod = "2",
    boundaries = nest(boundaries),
    material = { colour = { values = nest(materials) } },
    semantics = surfaces[1] and { surfaces = surfaces, values = nest(choices) },
  }
  return { type = thing.type, attributes = thing.attributes, geometry = { geometry } }
end

---Moves the solid of a building into a part, and leaves it its footprint.
---@param objects table<string, table>
---@param id string
local function split_off_part(objects, id)
  local building, part_id = objects[id], id .. "-part"
  objects[part_id] = { type = "BuildingPart", parents = { id }, geometry = building.geometry }
  local floor = building.geometry[1].boundaries[1][1][1]
  local footprint = { floor[4], floor[3], floor[2], floor[1] }
  building.geometry = { { type = "MultiSurface", lod = "0", boundaries = { { footprint } } } }
  building.children = { part_id }
end

---@param name string
---@param columns integer[] the first and the last
---@param rows integer[]
---@param shift integer[] the survey's error in millimetres
local function write_tile(name, columns, rows, shift)
  local objects, vertices, count = {}, {}, 0
  for row = rows[1], rows[2] do
    for column = columns[1], columns[2] do
      for _, thing in ipairs { things_at(column, row) } do
        local known = {}
        local function vertex(point)
          local millimetres = {}
          for axis = 1, 3 do
            millimetres[axis] = math.floor(1000 * point[axis] + 0.5) + shift[axis]
          end
          local key = table.concat(millimetres, " ")
          if not known[key] then
            known[key] = #vertices
            table.insert(vertices, millimetres)
          end
          return known[key]
        end
        local id = ("%s-%d-%d"):format(thing.type, column, row)
        objects[id] = city_object(thing, vertex)
        if thing.has_part then
          split_off_part(objects, id)
        end
        count = count + (thing.has_part and 2 or 1)
      end
    end
  end
  local path = ("%s/%s.city.json"):format(folder, name)
  local file <close> = assert(io.open(path, "w"))
  assert(file:write(cw.json.encode {
    type = "CityJSON",
    version = "2.0",
    transform = { scale = { 0.001, 0.001, 0.001 }, translate = { 155000, 463000, 0 } },
    metadata = { referenceSystem = "https://www.opengis.net/def/crs/EPSG/0/7415" },
    appearance = { materials = MATERIALS },
    CityObjects = objects,
    vertices = vertices,
  }))
  print(("%s: %d objects, off by (%d, %d, %d) mm"):format(path, count, table.unpack(shift)))
end

local west, east = { 0, COLUMNS // 2 + OVERLAP - 1 }, { COLUMNS // 2 - OVERLAP, COLUMNS - 1 }
local south, north = { 0, ROWS // 2 + OVERLAP - 1 }, { ROWS // 2 - OVERLAP, ROWS - 1 }
write_tile("north-east", east, north, { 0, 0, 0 })
write_tile("north-west", west, north, { 3, -2, 1 })
write_tile("south-east", east, south, { -2, 3, -1 })
write_tile("south-west", west, south, { 2, 2, 2 })
