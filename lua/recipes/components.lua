-- Number the groups of features that hang together, such as blocks of houses.

local cw = require "cellweld"

local DIMENSION = { vertices = 0, edges = 1, faces = 2 }

local args = cw.arguments {
  about = "Give each feature the attribute component: the number of the first in its group.",
  { "-o --output OUTPUT...", "where to write the features", required = true },
  {
    "--through CELLS",
    "what links features",
    choices = { "vertices", "edges", "faces" },
    default = "vertices",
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
  force = args.force,
}
cw.check_export(args.output, writing)

local store <close> = cw.load(args)
if store:summary().features == 0 then
  error("the inputs have no features, only cells", 0)
end

local links <close> = store:links()
for cell in store:cells(DIMENSION[args.through]) do
  for i = 2, #cell.features do
    links:add(cell.features[1].feature.number, cell.features[i].feature.number)
  end
end
for feature in store:features() do
  for _, id in ipairs(feature.children) do
    links:add(feature.number, (store:feature(id) or feature).number)
  end
end

local count = 0
function writing.attributes(feature)
  feature.attributes.component = links:component(feature.number)
  count = count + (feature.attributes.component == feature.number and 1 or 0)
end
store:export(args.output, writing)
io.stderr:write("components: ", count, "\n")
