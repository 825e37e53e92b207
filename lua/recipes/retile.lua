-- Cut the merged result into a grid of files that match at their seams.

local cw = require "cellweld"

local args = cw.arguments {
  about = "Merge the inputs, and write each feature, whole, to the square that holds its centre.",
  { "-o --output PATTERN...", "where to write, such as 'tiles/{x}_{y}.city.json'", required = true },
  {
    "--tile SIZE",
    "the side of a square, in the units of the coordinates or such as 500m",
    type = "length",
    required = true,
  },
  "merging",
  "reading",
  "to",
  "keep_layers",
  "source_field",
  "force",
}
local writing = {
  to = args.to,
  keep_layers = args.keep_layers,
  source_field = args.source_field,
  tile = args.tile,
  force = args.force,
}
cw.check_export(args.output, writing)

local store <close> = cw.load(args)
io.stderr:write("tiles: ", store:export(args.output, writing), "\n")
