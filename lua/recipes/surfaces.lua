-- List the roof, ground and wall areas and the volume of each building.

local cw = require "cellweld"

local args = cw.arguments {
  about = "For each building with its parts, and each level of detail: its areas and its volume.",
  { "-o --output FILE.csv", "where to write the table", default = "-" },
  { "--id NAME", "the attribute that names a building (default: its id)" },
  "merging",
  "reading",
  "force",
}

local store <close> = cw.load(args)
local file <close> = store:create(args.output, { force = args.force })

local COLUMNS = { RoofSurface = "roof", GroundSurface = "ground", WallSurface = "outer_wall" }
local UPRIGHT = math.sin(math.rad(5))

---What some features have at one level of detail. A cell that several geometries have counts once.
---@class Level
---@field lod string
---@field faces integer[] signed ids, without those of cavities
---@field surfaces table<integer, table|false> for each of these
---@field solids integer[]

---A feature lists its cells in the order of its geometries.
---@param feature cellweld.Feature
---@param levels Level[] to add to; each also has its `lod` as a key
---@return Level[] levels
local function gather(feature, levels)
  local faces, solids, faces_before, solids_before = feature:cells(2), feature:cells(3), 0, 0
  for _, geometry in ipairs(feature.geometries) do
    local lod = geometry.lod or ""
    if geometry.faces and not levels[lod] then
      levels[lod] = { lod = lod, faces = {}, surfaces = {}, solids = {} }
      table.insert(levels, levels[lod])
    end
    local level, is_in_cavity = levels[lod], {}
    for i, shells in ipairs(geometry.solids or {}) do
      table.insert(level.solids, math.abs(solids[solids_before + i]))
      for inner = 2, #shells do
        for _, face in ipairs(geometry.shells[shells[inner]]) do
          is_in_cavity[face] = true
        end
      end
    end
    for i in ipairs(geometry.faces or {}) do
      local id = faces[faces_before + i]
      if not is_in_cavity[i] then
        level.faces[#level.faces + 1] = level.surfaces[id] == nil and id or nil
        level.surfaces[id] = level.surfaces[id] or geometry.surfaces[i] or false
      end
    end
    faces_before = faces_before + #(geometry.faces or {})
    solids_before = solids_before + #(geometry.solids or {})
  end
  return levels
end

---Is the face also used from the other side, at this level of detail?
---@param id integer signed
---@param lod string
---@param known table<integer, Level[]> by the number of a feature
---@return boolean
local function is_shared(id, lod, known)
  local face = store:cell(2, id)
  for _, use in ipairs(face.uses > 1 and face.features or {}) do
    if use.sign * id < 0 then
      local number = use.feature.number
      known[number] = known[number] or gather(use.feature, {})
      if known[number][lod] and known[number][lod].surfaces[-id] ~= nil then
        return true
      end
    end
  end
  return false
end

---A face without semantics goes by where it looks.
---@param level Level
---@param id integer signed
---@return string? column
local function classify(level, id)
  local surface = level.surfaces[id]
  if surface ~= false then
    return surface and COLUMNS[surface.type]
  end
  local up = (id < 0 and -1 or 1) * store:cell(2, id).normal[3]
  return up > UPRIGHT and "roof" or up < -UPRIGHT and "ground" or "outer_wall"
end

---Where the ground of one part is the roof of another, the building has neither.
---@param level Level
---@return table<string, number>
local function measure(level)
  local row, known, seen = { roof = 0, ground = 0, outer_wall = 0, shared_wall = 0 }, {}, {}
  for _, id in ipairs(level.faces) do
    local column, behind = classify(level, id), classify(level, -id)
    if column == "outer_wall" then
      column = is_shared(id, level.lod, known) and "shared_wall" or column
    elseif column == "roof" and behind == "ground" or column == "ground" and behind == "roof" then
      column = nil
    end
    if column then
      row[column] = row[column] + store:cell(2, id).area
    end
  end
  for _, id in ipairs(level.solids) do
    row.volume = (row.volume or 0) + (seen[id] and 0 or store:cell(3, id).volume)
    seen[id] = true
  end
  return row
end

local has_id, has_building = not args.id, false
for feature in store:features() do
  has_id = has_id or feature.attributes[args.id] ~= nil
  has_building = has_building or feature.type == "Building"
end
if not has_id then
  error(("no feature has the attribute '%s'"):format(args.id), 0)
elseif not has_building then
  error("no feature has the type 'Building'; this recipe is for city models", 0)
end

local function rounded(value)
  return value and tonumber(("%.10g"):format(value))
end

file:write(cw.csv.line("building", "lod", "roof", "ground", "outer_wall", "shared_wall", "volume"))
for building in store:features() do
  if building.type == "Building" then
    local levels = gather(building, {})
    for _, part in ipairs(building.parts) do
      if part.type == "BuildingPart" then
        gather(part, levels)
      end
    end
    local name = args.id and building.attributes[args.id] or building.id
    for _, level in ipairs(levels) do
      local row = measure(level)
      local roof, ground, volume = rounded(row.roof), rounded(row.ground), rounded(row.volume)
      local outer, shared = rounded(row.outer_wall), rounded(row.shared_wall)
      file:write(cw.csv.line(name, level.lod, roof, ground, outer, shared, volume))
    end
  end
end
