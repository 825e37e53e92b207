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

---A face without semantics goes by where it looks. A wall is shared if it is also used from the other side.
---@param id integer signed
---@param surface table?
---@return string? column
---@return number area
local function classify(id, surface)
  local face, sign = store:cell(2, id), id < 0 and -1 or 1
  local column = surface and COLUMNS[surface.type]
  if not surface then
    local up = sign * face.normal[3]
    column = up > UPRIGHT and "roof" or up < -UPRIGHT and "ground" or "outer_wall"
  end
  for _, use in ipairs(column == "outer_wall" and face.uses > 1 and face.features or {}) do
    column = use.sign ~= sign and "shared_wall" or column
  end
  return column, face.area
end

---A feature lists its cells in the order of its geometries.
---@param feature cellweld.Feature
---@param rows table[] one for each level of detail, which is also its key
local function measure(feature, rows)
  local faces, solids, faces_before, solids_before = feature:cells(2), feature:cells(3), 0, 0
  for _, geometry in ipairs(feature.geometries) do
    local lod = geometry.lod or ""
    if geometry.faces and not rows[lod] then
      rows[lod] = { lod = lod, roof = 0, ground = 0, outer_wall = 0, shared_wall = 0 }
      table.insert(rows, rows[lod])
    end
    local row = rows[lod]
    for i in ipairs(geometry.faces or {}) do
      local column, area = classify(faces[faces_before + i], geometry.surfaces[i])
      if column then
        row[column] = row[column] + area
      end
    end
    for i in ipairs(geometry.solids or {}) do
      row.volume = (row.volume or 0) + store:cell(3, solids[solids_before + i]).volume
    end
    faces_before = faces_before + #(geometry.faces or {})
    solids_before = solids_before + #(geometry.solids or {})
  end
end

local has_id = not args.id
for feature in store:features() do
  has_id = has_id or feature.attributes[args.id] ~= nil
end
if not has_id then
  error(("no feature has the attribute '%s'"):format(args.id), 0)
end

local function rounded(value)
  return value and tonumber(("%.10g"):format(value))
end

file:write(cw.csv.line("building", "lod", "roof", "ground", "outer_wall", "shared_wall", "volume"))
for building in store:features() do
  if building.type == "Building" then
    local rows = {}
    measure(building, rows)
    for _, part in ipairs(building.parts) do
      if part.type == "BuildingPart" then
        measure(part, rows)
      end
    end
    local name = args.id and building.attributes[args.id] or building.id
    for _, row in ipairs(rows) do
      local roof, ground, volume = rounded(row.roof), rounded(row.ground), rounded(row.volume)
      local outer, shared = rounded(row.outer_wall), rounded(row.shared_wall)
      file:write(cw.csv.line(name, row.lod, roof, ground, outer, shared, volume))
    end
  end
end
