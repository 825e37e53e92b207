-- Turn dirty sheets into one clean map.

local arguments = require "cellweld.arguments"
local cw = require "cellweld"
local maps = require "cellweld.maps"
local paths = require "cellweld.paths"
local summary = require "cellweld.summary"

local DEFAULT_EPSILON = 1e-6

local args = cw.arguments {
  about = "Merge a map in plan, make its polygons valid, resolve its overlaps, and fill its gaps and cracks.",
  "output",
  "epsilon_or_auto",
  "max_gap",
  "max_crack",
  {
    "--overlaps RULE",
    "which feature gets an overlap (default longest-border)",
    choices = { "longest-border", "first", "last", "largest", "smallest", "keep" },
  },
  { "--changes LAYER", "write each region that has changed hands" },
  "report",
  "merging",
  "reading",
  "to",
  "source_field",
  "strict",
  "force",
  "json",
  "quiet",
}
if #args.input == 1 and not args.store and paths.is_store(args.input[1]) then
  args.store, args.input = args.input[1], {}
end
for _, output in ipairs(args.output) do
  if output == args.changes then
    arguments.misuse("%s is named for the map and for --changes; give each a file of its own", output)
  end
end
if #args.output == 0 and not args.store and not args.report then
  arguments.misuse "say where the result goes, with -o OUTPUT or --store DIR"
end

local writing = {
  to = args.to,
  keep_layers = true,
  source_field = args.source_field,
  report = args.report,
  force = args.force,
}
cw.check_export(args.output, writing)
cw.check_export(args.changes or {}, { force = args.force })

-- A store that exists keeps its own epsilon, which counts as given if it is above the default.
local is_given = args.epsilon ~= nil and args.epsilon ~= "auto"
local is_new = not (args.store and paths.is_created_store(args.store))
args.epsilon = is_given and args.epsilon or is_new and 0 or nil
args.plan = is_new or args.plan

local store <close> = cw.load(args)
store:clean {
  max_gap = args.max_gap,
  max_crack = args.max_crack,
  overlaps = args.overlaps,
  snap = not is_given and maps.epsilon_of_merge(store) <= DEFAULT_EPSILON,
  changes = args.changes,
  force = args.force,
}
store:export(args.output, writing)

return summary.conclude(store, args)
