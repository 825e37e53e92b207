-- Make polygons of what lines enclose, such as the rooms of a floor plan.

local cw = require "cellweld"

local args = cw.arguments {
  about = "Write a polygon for each region that the lines and sides of a map enclose.",
  { "-o --output OUTPUT...", "where to write, such as rooms.geojson", required = true },
  "merging",
  "reading",
  "to",
  "force",
}
cw.check_export(args.output, { to = args.to, force = args.force })

args.partition = args.partition or not cw.is_store(args.input[1])
local store <close> = cw.load(args)

local result <close> = cw.open(nil, { epsilon = 0, threads = args.threads, scratch = args.output[1] })
for region in store:regions() do
  local piece = region.geometry
  piece.attributes = { area = region.area }
  result:add(piece)
end
result:merge()
result:export(args.output, { to = args.to, force = args.force })
