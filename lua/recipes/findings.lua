-- Write what a merge leaves to look at, as a layer of points.

local cw = require "cellweld"

local args = cw.arguments {
  about = "Merge the inputs, and write a point for each near miss, T-junction, open solid and other finding.",
  "input",
  { "-o --output OUTPUT...", "where to write, such as findings.gpkg or findings.geojson", required = true },
  "epsilon",
  "keep",
  "split_edges",
  { "--reach N", "look for near misses and thin gaps up to N times epsilon (default 3)", type = "positive" },
  "lod",
  "layer",
  "crs",
  "encoding",
  "from",
  "to",
  "skip_invalid",
  "memory",
  "threads",
  "force",
}
cw.check_export(args.output, { to = args.to, force = args.force })

local store <close> = cw.open(nil, {
  epsilon = args.epsilon,
  keep = args.keep,
  memory = args.memory,
  threads = args.threads,
  scratch = args.output[1],
})
store:import(args.input, {
  lod = args.lod,
  layer = args.layer,
  crs = args.crs,
  encoding = args.encoding,
  from = args.from,
  skip_invalid = args.skip_invalid,
})
store:merge { split_edges = args.split_edges }

local counts = store:export_findings(args.output, { reach = args.reach, to = args.to, force = args.force })

local lines = {}
for kind, count in pairs(counts) do
  table.insert(lines, ("%-18s %9d\n"):format(kind, count))
end
table.sort(lines)
io.stderr:write(table.concat(lines))
