-- List the areas over which features lie against each other, such as party walls.

local cw = require "cellweld"

local args = cw.arguments {
  about = "For each two features, the area over which their faces lie against each other, congruent or not.",
  { "-o --output FILE.csv", "where to write the table", default = "-" },
  { "--totals OUTPUT", "also write the features, each building with the attribute contact_area" },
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
cw.check_export({ args.totals }, writing)

local store <close> = cw.load(args)
local file <close> = store:create(args.output, { force = args.force })

---@param area number
---@return number
local function rounded(area)
  return tonumber(("%.10g"):format(area)) or area
end

---@param feature cellweld.Feature
---@return string|integer
local function name(feature)
  return feature.id or "#" .. feature.number
end

local totals <close> = store:groups()
local lod

file:write(cw.csv.line("a", "b", "area", "congruent", "lod", "root_a", "root_b"))
for contact in store:contacts() do
  local area, root_a, root_b = contact.area, contact.root_a, contact.root_b
  local a, b, congruent = name(contact.a), name(contact.b), rounded(contact.congruent)
  file:write(cw.csv.line(a, b, rounded(area), congruent, contact.lod, name(root_a), name(root_b)))
  if args.totals and root_a.number ~= root_b.number then
    lod = lod or contact.lod or ""
    if lod ~= (contact.lod or "") then
      error("totals must not mix levels of detail; pick one with --lod", 0)
    end
    totals:add(root_a.number, area)
    totals:add(root_b.number, area)
  end
end

if args.totals then
  -- Features and totals both come in the order of the features' numbers.
  local next_total = totals:each()
  local number, areas = next_total()
  local function with_total(feature)
    local total = 0
    if feature.number == number then
      for area in areas do
        total = total + area
      end
      number, areas = next_total()
    end
    if #feature.parents == 0 then
      feature.attributes.contact_area = rounded(total)
    end
  end
  writing.attributes = with_total
  store:export(args.totals, writing)
end
