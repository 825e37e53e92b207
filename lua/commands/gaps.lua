-- Measure the gaps between pieces, and suggest an epsilon.

local console = require "cellweld.console"
local cw = require "cellweld"
local units = require "cellweld.units"

local args = cw.arguments {
  about = "Show the gaps between vertices beside the lengths of edges, and suggest an epsilon.",
  "reading",
  "json",
}

local store <close> = cw.load(args)
local gaps = store:gaps()
if args.json then
  print(cw.json.encode(gaps))
  return 0
end

local BAR_WIDTH = 20

---@param value number
---@return string
local function digits(value)
  local rounded = ("%.9g"):format(tonumber(("%.3g"):format(value)))
  return (rounded:gsub("e%+0*", "e"):gsub("e%-0*", "e-"))
end

---As --epsilon takes it: a unit that has no symbol is left out.
---@param value number
---@return string
local function typed(value)
  return digits(value) .. (units.is_length_unit(gaps.unit or "") and gaps.unit or "")
end

---@param value number
---@return string
local function length(value)
  return units.is_length_unit(gaps.unit or "") and typed(value) or units.show(digits(value), gaps.unit)
end

local most = { gaps = 1, edges = 1 }
for _, bin in ipairs(gaps.histogram) do
  most.gaps, most.edges = math.max(most.gaps, bin.gaps), math.max(most.edges, bin.edges)
end

---@param bin table
---@param column "gaps"|"edges"
---@return string count
---@return string bar
local function show(bin, column)
  local filled = math.ceil(BAR_WIDTH * bin[column] / most[column])
  return filled > 0 and console.count(bin[column]) or "", ("#"):rep(filled) .. (" "):rep(BAR_WIDTH - filled)
end

local rows = { { "from", "to", "gaps", "", "edges", "" } }
for _, bin in ipairs(gaps.histogram) do
  local count, bar = show(bin, "gaps")
  table.insert(rows, { length(bin.from), length(bin.to), count, bar, show(bin, "edges") })
end
print(console.table(rows, 0))

local scope = gaps.sampled and "a sample of %s vertices, in whole neighbourhoods"
  or "all %s distinct vertices"
print "A gap is the distance from a vertex to the nearest other one, unless an edge joins them."
print(("Measured: " .. scope .. ", and all edges."):format(console.count(gaps.measured)))

local shortest = gaps.shortest_edge and "the shortest edge is " .. length(gaps.shortest_edge)
  or "there are no edges"
if gaps.widest_gap then
  print(("The gaps at seams are up to %s wide, and %s."):format(length(gaps.widest_gap), shortest))
elseif gaps.epsilon then
  print(("Pieces meet exactly or not at all, and %s."):format(shortest))
else
  print(("No epsilon is safe: no empty band parts the gaps from real distances, and %s."):format(shortest))
  print "Any value leaves the gaps above it open, and collapses the edges below it."
  if not gaps.sampled and gaps.histogram[1] then
    print(("Below %s, only vertices with equal coordinates merge."):format(length(gaps.histogram[1].from)))
  end
end
if gaps.epsilon then
  print("Suggested: --epsilon " .. typed(gaps.epsilon))
end
