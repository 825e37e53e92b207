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
  surfaces = #args.surface > 0 and args.surface or nil,
}
if args.box then
  local box = {}
  for word in args.box:gmatch "[^,]+" do
    box[#box + 1] = tonumber(word) or 0 / 0
  end
  local is_box = #box == 4 or #box == 6
  for axis = 1, #box // 2 do
    is_box = is_box and box[axis] <= box[axis + #box // 2]
  end
  if not is_box then
    error("--box needs XMIN,YMIN,XMAX,YMAX, with no minimum above its maximum, not " .. args.box, 0)
  end
  writing.box = box
end
cw.check_export(args.output, writing)

local function set_of(list)
  local set = {}
  for _, item in ipairs(list) do
    set[item] = true
  end
  return set
end

local types, conditions = set_of(args.type), {}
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

---Reads only as far as it must to see all the wanted names.
---@param wanted string[]
---@param complaint string
---@param collect fun(feature: cellweld.Feature, seen: table<string, boolean>)
local function require_all(wanted, complaint, collect)
  local seen, next_feature = {}, store:features()
  for _, name in ipairs(wanted) do
    while not seen[name] do
      local feature = next_feature()
      if not feature then
        local known = {}
        for other in pairs(seen) do
          known[#known + 1] = other ~= "" and other or nil
        end
        table.sort(known)
        local list = known[1] and table.concat(known, ", ") or "none"
        error(("%s '%s'; the input has %s"):format(complaint, name, list), 0)
      end
      collect(feature, seen)
    end
  end
end

require_all(args.type, "no feature has the type", function(feature, seen)
  seen[feature.type or ""] = true
end)
require_all(args.surface, "no face has the semantic type", function(feature, seen)
  for _, geometry in ipairs(feature.geometries) do
    for _, surface in pairs(geometry.surfaces) do
      seen[tostring(surface.type)] = true
    end
  end
end)

---A whole number that is too long for Lua counts as its digits.
---@param feature cellweld.Feature
---@param name string
---@return any
local function value_of(feature, name)
  local value = feature.attributes[name]
  if math.type(value) == "float" and math.abs(value) >= 2 ^ 63 then
    local key = cw.json.encode(name):gsub("%p", "%%%0")
    return feature.json:match(key .. ":(%-?%d+)[,}]") or value
  end
  return value
end

---@param feature cellweld.Feature
---@return boolean
local function matches(feature)
  for name, values in pairs(conditions) do
    local value = value_of(feature, name)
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

store:export(args.output, writing)
