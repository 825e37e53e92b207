-- Cut the merged result into a grid of files that match at their seams.

local cw = require "cellweld"

local args = cw.arguments {
  about = "Merge the inputs, and write each feature, whole, to the square that holds its centre.",
  "input",
  { "-o --output PATTERN...", "where to write, such as 'tiles/{x}_{y}.city.json'", required = true },
  {
    "--tile SIZE",
    "the side of a square, in the units of the coordinates or such as 500m",
    type = "length",
    required = true,
  },
  "epsilon",
  "keep",
  "split_edges",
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
local writing = { tile = args.tile, to = args.to, force = args.force }
cw.check_export(args.output, writing)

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
io.stderr:write("tiles: ", store:export(args.output, writing), "\n")
