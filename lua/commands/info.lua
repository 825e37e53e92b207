-- Describe a store, or what some files hold.

local console = require "cellweld.console"
local cw = require "cellweld"
local json = require "cellweld.json"
local summary = require "cellweld.summary"

local args = cw.arguments {
  about = "List the sources, layers and stage of a store, or what some files hold without merging them.",
  "reading",
  "json",
}

local is_store = #args.input == 1 and cw.is_store(args.input[1])
local store <close> = cw.load(args)
local counts = store:summary()

-- There may be more sources than fit in memory, so both forms print them as they come.
if args.json then
  local about = is_store and counts
    or { input = counts.input, features = counts.features, warnings = counts.warnings }
  local lists = { sources = store:sources(), layers = store:layers(), skipped = store:skipped() }
  json.write_line(io.stdout, about, lists)
  return
end

---@param features integer
---@param cells integer[]
---@return string
local function contents(features, cells)
  local parts = { features > 0 and "features " .. console.count(features) or nil }
  for dimension = 0, #cells do
    parts[#parts + 1] = console.cells(dimension) .. " " .. console.count(cells[dimension])
  end
  return table.concat(parts, ", ")
end

local sources = 0
for source in store:sources() do
  local line = ("%s (%s%s)\n  %s\n"):format(
    source.name,
    source.format,
    source.crs and ", " .. source.crs:sub(1, 60) or "",
    contents(source.features, source.input)
  )
  io.write(console.printable(line))
  sources = sources + 1
end

local layers = {}
for layer in store:layers() do
  local name = layer.name and "layer " .. layer.name or "the other sources' layer"
  table.insert(layers, ("%s\n  features %s\n"):format(name, console.count(layer.features)))
end
if #layers > 1 then
  io.write(console.printable(table.concat(layers)))
end

if is_store then
  io.write("\n", summary.table(counts))
  io.write("stage: ", counts.finished and "finished" or "unfinished; run the merge again to go on", "\n")
elseif sources > 1 then
  io.write(("all %s sources\n  %s\n"):format(console.count(sources), contents(counts.features, counts.input)))
end
