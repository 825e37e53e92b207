-- Write what a merge leaves to look at, as a layer of points.

local cw = require "cellweld"

local args = cw.arguments {
  about = "Merge the inputs, and write a point for each near miss, T-junction, open solid and other finding.",
  { "-o --output OUTPUT...", "where to write, such as findings.gpkg or findings.geojson", required = true },
  { "--reach N", "look for near misses and thin gaps up to N times epsilon (default 3)", type = "positive" },
  "merging",
  "reading",
  "to",
  "force",
}
cw.check_export(args.output, { to = args.to, force = args.force })

local store <close> = cw.load(args)

local counts = store:export_findings(args.output, { reach = args.reach, to = args.to, force = args.force })

local lines = {}
for kind, count in pairs(counts) do
  table.insert(lines, ("%-18s %9d\n"):format(kind, count))
end
table.sort(lines)
io.stderr:write(table.concat(lines))
