-- List the features that share edges or faces, with their length and area.

local cw = require "cellweld"

local args = cw.arguments {
  about = "For each two features, the length of the edges and the area of the faces that they share.",
  { "-o --output FILE.csv", "where to write the table", default = "-" },
  { "--id NAME", "the attribute that names a feature (default: its id, or else its number)" },
  "merging",
  "reading",
  "force",
}

local store <close> = cw.load(args)
local file <close> = store:create(args.output, { force = args.force })
if store:summary().features == 0 then
  error("the inputs have no features, only cells", 0)
end

local RECENT = 4096
local numbers, names = {}, {} -- of the features that were named last, which mostly come again soon

---@param feature cellweld.Feature
---@return any
local function name(feature)
  local number = feature.number
  local slot = number % RECENT
  if numbers[slot] ~= number then
    numbers[slot] = number
    names[slot] = args.id and feature.attributes[args.id] or feature.id or "#" .. number
  end
  return names[slot]
end

file:write(cw.csv.line("a", "b", "length", "area"))
for pair in store:neighbours() do
  local length, area = tonumber(("%.10g"):format(pair.length)), tonumber(("%.10g"):format(pair.area))
  file:write(cw.csv.line(name(pair.a), name(pair.b), length, area))
end
