-- Write the graph Laplacian of the merged edges as Matrix Market.
--
-- It is delta:transpose() * delta, with delta = store:delta(0). That product has to fit in memory; entry by
-- entry, as here, it need not.

local cw = require "cellweld"

local args = cw.arguments {
  about = "Merge the inputs, and write the transpose of delta0 times delta0, with a row for each vertex.",
  { "-o --output FILE.mtx", "where to write the matrix", default = "-" },
  "merging",
  "reading",
  "force",
}

local store <close> = cw.load(args)
local file <close> = store:create(args.output, { force = args.force })
local counts = store:summary().output

file:write "%%MatrixMarket matrix coordinate integer symmetric\n"
file:write(counts[0], " ", counts[0], " ", counts[0] + (counts[1] or 0), "\n")
for vertex in store:cells(0) do
  file:write(vertex.id, " ", vertex.id, " ", #vertex.coboundary, "\n")
end
for edge in store:cells(1) do
  local from, to = table.unpack(edge.boundary) -- `from` is negative, unless the complex is unoriented
  file:write(math.max(math.abs(from), to), " ", math.min(math.abs(from), to), " ", from < 0 and -1 or 1, "\n")
end
