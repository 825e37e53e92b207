-- Give each small polygon to the neighbour with the longest border.

local cw = require "cellweld"

local args = cw.arguments {
  about = "Join each polygon under an area to the neighbour with which it has the longest border.",
  { "-o --output OUTPUT...", "where to write, such as parcels.geojson", required = true },
  { "--under AREA", "the area; for degrees, in square metres", type = "positive", required = true },
  { "--within NAME", "join only neighbours that agree in this attribute" },
  "merging",
  "reading",
  "to",
  "keep_layers",
  "source_field",
  "force",
}
local writing = {
  to = args.to,
  keep_layers = args.keep_layers,
  source_field = args.source_field,
  force = args.force,
}
cw.check_export(args.output, writing)

local store <close> = cw.load(args)

local UPRIGHT = 0.002 -- the sine of the angle by which a wall may lean

---The faces of a map look up. A union would flatten any others.
---@param feature cellweld.Feature
---@return boolean
local function is_body(feature)
  local has_heights = feature.box and feature.box[3] < feature.box[6]
  for _, id in ipairs(has_heights and feature:cells(2) or {}) do
    local face = store:cell(2, id)
    if face.area > 0 and (id < 0 and -face.normal[3] or face.normal[3]) < UPRIGHT then
      return true
    end
  end
  return false
end

local borders, has_attribute = {}, not args.within -- for each small polygon, the length by neighbour
for feature in store:features() do
  if is_body(feature) then
    error(("the feature %s is a body; absorb is for maps"):format(feature.id or "#" .. feature.number), 0)
  end
  has_attribute = has_attribute or feature.attributes[args.within] ~= nil
  borders[feature.number] = feature.area > 0 and feature.area < args.under and {} or nil
end
if not has_attribute then
  error(("no feature has the attribute '%s'"):format(args.within), 0)
end

---@param a cellweld.Feature
---@param b cellweld.Feature
---@return boolean
local function may_join(a, b)
  local agrees = not args.within or a.attributes[args.within] == b.attributes[args.within]
  return agrees and a.layer == b.layer and a.area > 0 and b.area > 0
end

for pair in store:neighbours() do
  local a, b = pair.a.number, pair.b.number
  if (borders[a] or borders[b]) and pair.length > 0 and may_join(pair.a, pair.b) then
    local of_a, of_b = borders[a] or {}, borders[b] or {}
    of_a[b], of_b[a] = pair.length, pair.length
  end
end

-- Those beside a large polygon go first. The next round takes those beside them, and so on.
local owners, gains = {}, {}
repeat
  local choices = {}
  for small, lengths in pairs(borders) do
    local totals, best = {}, nil
    for neighbour, length in pairs(owners[small] and {} or lengths) do
      local owner = owners[neighbour] or not borders[neighbour] and neighbour
      if owner then
        totals[owner] = (totals[owner] or 0) + length
      end
    end
    for owner, total in pairs(totals) do
      best = (not best or total > totals[best] or total == totals[best] and owner < best) and owner or best
    end
    choices[small] = best
  end
  for small, owner in pairs(choices) do
    owners[small], gains[owner] = owner, gains[owner] or {}
    table.insert(gains[owner], small)
  end
until next(choices) == nil

function writing.filter(feature)
  if gains[feature.number] then
    local members = { feature }
    for i, number in ipairs(gains[feature.number]) do
      members[i + 1] = store:feature { number = number }
    end
    feature.geometry = store:union(members)
  end
  return not owners[feature.number]
end

store:export(args.output, writing)
