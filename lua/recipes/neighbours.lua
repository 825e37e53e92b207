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

local shared <close> = store:groups()
for dimension, measure in ipairs { "length", "area" } do
  for cell in store:cells(dimension) do
    local numbers = {} -- uses come in the order of their features, and one feature may have several
    for _, use in ipairs(cell.features) do
      local b = use.feature.number
      if b ~= numbers[#numbers] then
        for _, a in ipairs(numbers) do
          shared:add({ a, b }, dimension, cell[measure])
        end
        table.insert(numbers, b)
      end
    end
  end
end

---@param number integer
---@return any
local function name(number)
  local feature = store:feature { number = number }
  return args.id and feature.attributes[args.id] or feature.id or "#" .. number
end

file:write(cw.csv.line("a", "b", "length", "area"))
for pair, rows in shared:each() do
  local totals = { 0, 0 }
  for dimension, amount in rows do
    totals[dimension] = totals[dimension] + amount
  end
  local length, area = tonumber(("%.10g"):format(totals[1])), tonumber(("%.10g"):format(totals[2]))
  file:write(cw.csv.line(name(pair[1]), name(pair[2]), length, area))
end
