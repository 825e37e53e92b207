-- Say whether a map is clean: valid polygons, no overlaps, gaps, cracks or T-junctions.

local console = require "cellweld.console"
local cw = require "cellweld"
local summary = require "cellweld.summary"
local verdict = require "cellweld.verdict"

local args = cw.arguments {
  about = "Check a map as it stands, each layer on its own, and exit with status 3 if it is not clean.",
  { "-o --output FAULTS...", "write the faults as polygons, with their area, width and features" },
  "max_gap",
  "max_crack",
  "report",
  "reading",
  "to",
  "force",
  "json",
  "quiet",
}
cw.check_export(args.output, { to = args.to, report = args.report, force = args.force })

local store <close> = cw.load(args)
local found = store:check {
  max_gap = args.max_gap,
  max_crack = args.max_crack,
  output = args.output,
  to = args.to,
  force = args.force,
}
if args.report then
  if not store:summary().finished then
    store:merge()
  end
  store:export({}, { report = args.report, force = args.force })
end

---@return string
local function describe()
  local lines = {}
  if found.clean then
    lines[1] = ("The input is a map of %s, and it is clean."):format(verdict.area(found.map.area))
  else
    lines[1] = ("The input is a map of %s, and it is not clean: it has %s."):format(
      verdict.area(found.map.area),
      verdict.faults(found.map)
    )
  end
  for _, layer in ipairs(#found.layers > 1 and found.layers or {}) do
    table.insert(lines, ("  %s has %s"):format(console.printable(layer.name), verdict.faults(layer.map)))
  end
  if not found.clean then
    local showing = #args.output == 0 and "-o faults.gpkg shows where, and " or ""
    table.insert(lines, showing .. "`cellweld clean` mends it.")
  end
  return table.concat(lines, "\n") .. "\n"
end

local stream = summary.stream_beside(args.output)
if args.json then
  found.warnings = store:summary().warnings
  stream:write(cw.json.encode(found), "\n")
elseif not args.quiet then
  stream:write(describe())
end
return found.clean and 0 or 3
