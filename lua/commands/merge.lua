-- Merge files into one cell complex.

local arguments = require "cellweld.arguments"
local cluster = require "cellweld.cluster"
local cw = require "cellweld"
local summary = require "cellweld.summary"

local args = cw.arguments {
  about = "Merge the vertices, edges, faces and solids that the inputs have in common.",
  "input",
  "output",
  "epsilon",
  "keep",
  "lod",
  "layer",
  "crs",
  "split_edges",
  "report",
  "encoding",
  "from",
  "to",
  "store",
  "memory",
  "threads",
  "engine",
  "skip_invalid",
  "strict",
  "force",
  "json",
  "quiet",
}
if #args.output == 0 and not args.store and not args.report then
  arguments.misuse "say where the result goes, with -o OUTPUT or --store DIR"
end

cluster.check_merge(args)

local writing = { to = args.to, report = args.report, force = args.force }
cw.check_export(args.output, writing)

local store <close> = cw.open(args.store, {
  epsilon = args.epsilon,
  keep = args.keep,
  memory = args.memory,
  threads = args.threads,
  engine = args.engine,
  scratch = args.store or cluster.scratch(args.output[1] or args.report),
})
if args.quiet then
  store:on("progress", nil)
end

store:import(args.input, {
  from = args.from,
  lod = args.lod,
  layer = args.layer,
  crs = args.crs,
  encoding = args.encoding,
  skip_invalid = args.skip_invalid,
})
store:merge { split_edges = args.split_edges }
store:export(args.output, writing)

return summary.conclude(store, args)
