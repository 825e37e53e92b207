-- Write some features, by box, attribute or type, or some of their faces.

local cw = require "cellweld"

local args = cw.arguments {
  about = "Write the features that meet all conditions, with their parts and their wholes.",
  { "-o --output OUTPUT...", "where to write, such as roofs.city.json", required = true },
  { "--box BOX", "take what meets this box, given as XMIN,YMIN,XMAX,YMAX" },
  { "--where NAME=VALUE...", "take features whose attribute has this value, or one of those given for it" },
  { "--type TYPE...", "take city objects of these types, such as Building" },
  { "--surface TYPE...", "keep only the faces of these semantic types, such as RoofSurface" },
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
for number in (args.box or ""):gmatch "[^,]+" do
  writing.box = writing.box or {}
  table.insert(writing.box, tonumber(number) or number)
end
cw.check_export(args.output, writing)

local function set_of(list)
  local set = {}
  for _, item in ipairs(list) do
    set[item] = true
  end
  return set
end

local types, surfaces, conditions = set_of(args.type), set_of(args.surface), {}
for _, condition in ipairs(args.where) do
  local name, value = condition:match "^([^=]+)=(.*)"
  if not name then
    error(("--where needs NAME=VALUE, not '%s'"):format(condition), 0)
  end
  conditions[name] = conditions[name] or {}
  conditions[name][value] = true
  conditions[name][tonumber(value) or value] = true
end

local store <close> = cw.load(args)

for name in pairs(conditions) do
  local next_feature = store:features()
  repeat
    local feature = next_feature() or error(("no feature has the attribute '%s'"):format(name), 0)
  until feature.attributes[name] ~= nil
end

---@param feature cellweld.Feature
---@return boolean
local function matches(feature)
  for name, values in pairs(conditions) do
    local value = feature.attributes[name]
    if value == nil or not (values[value] or values[tostring(value)]) then
      return false
    end
  end
  return #args.type == 0 or types[feature.type] or false
end

---@param feature cellweld.Feature
---@param seen table<string, boolean> since parents may run in a circle
---@return boolean
local function lies_in_match(feature, seen)
  for _, id in ipairs(feature.parents) do
    local whole = not seen[id] and store:feature(id)
    seen[id] = true
    if whole and whole.type ~= "CityObjectGroup" and (matches(whole) or lies_in_match(whole, seen)) then
      return true
    end
  end
  return false
end

function writing.filter(feature)
  local found = matches(feature) or lies_in_match(feature, {})
  for _, part in ipairs(found and {} or feature.parts) do
    found = found or matches(part)
  end
  return found
end

local function has_surface(face)
  for _, use in ipairs(face.features) do
    if use.surface and surfaces[use.surface.type] then
      return true
    end
  end
  return false
end

writing.faces = #args.surface > 0 and has_surface or nil
store:export(args.output, writing)
