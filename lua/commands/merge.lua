-- Merge files into one cell complex.

local arguments = require "cellweld.arguments"
local cluster = require "cellweld.cluster"
local cw = require "cellweld"
local maps = require "cellweld.maps"
local summary = require "cellweld.summary"

local args = cw.arguments {
  about = "Merge the vertices, edges, faces and solids that the inputs have in common.",
  "output",
  "report",
  "merging",
  "reading",
  "to",
  "keep_layers",
  "source_field",
  "strict",
  "force",
  "json",
  "quiet",
}
if #args.output == 0 and not args.store and not args.report then
  arguments.misuse "say where the result goes, with -o OUTPUT or --store DIR"
end

cluster.check_merge(args)

local writing = {
  to = args.to,
  keep_layers = args.keep_layers,
  source_field = args.source_field,
  report = args.report,
  force = args.force,
}
cw.check_export(args.output, writing)

local store <close> = cw.load(args)
if #args.fixed > 0 then
  maps.warn_of_fixed_faults(store)
end
maps.tell_of_open_seams(store)
store:export(args.output, writing)

return summary.conclude(store, args)
