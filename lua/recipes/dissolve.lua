-- Join the polygons of a map that have the same value of an attribute.

local cw = require "cellweld"

local args = cw.arguments {
  about = "Write one feature for each value of an attribute, without its inner borders.",
  { "-o --output OUTPUT...", "where to write, such as zones.geojson", required = true },
  { "--by NAME", "the attribute", required = true },
  { "--apart", "write a feature for each connected region, not for each value" },
  "merging",
  "reading",
  "to",
  "force",
}
for _, path in ipairs(args.output) do
  if path:find "{source}" or path:find "{layer}" then
    error(path .. ": dissolved features belong to no source or layer; give a plain name", 0)
  end
end
cw.check_export(args.output, { to = args.to, force = args.force })

local store <close> = cw.load(args)
local crs = store:summary().crs

-- Bring together the faces on the sides of each edge. A face counts for the first feature that has it.
local sides <close> = store:groups()
local found = false
for face in store:cells(2) do
  local use = face.features[1]
  local value = use and use.feature.attributes[args.by]
  found = found or value ~= nil
  local text = cw.json.encode(value)
  for _, edge in ipairs(face.boundary) do
    sides:add(math.abs(edge), text, face.id, (edge < 0 and -1 or 1) * (use and use.sign or 1))
  end
end
if not found then
  error(("no polygon has the attribute '%s'"):format(args.by), 0)
end

-- Between faces of one value, an edge runs both ways and cancels.
local borders <close> = store:groups()
local regions <close> = store:links()
for edge, rows in sides:each() do
  local sums, first_face = {}, {}
  for value, face, sign in rows do
    sums[value], first_face[value] = (sums[value] or 0) + sign, first_face[value] or face
    regions:add(first_face[value], face)
  end
  for value, sum in pairs(sums) do
    if sum ~= 0 then
      borders:add(edge, value, first_face[value], sum < 0 and -edge or edge)
    end
  end
end

local outlines <close> = store:groups()
for _, rows in borders:each() do
  for value, face, edge in rows do
    outlines:add(args.apart and regions:component(face) or value, value, edge)
  end
end

local result <close> = cw.open(nil, { epsilon = 0, threads = args.threads, scratch = args.output[1] })
for _, rows in outlines:each() do
  local edges, text = {}, nil
  for value, edge in rows do
    edges[#edges + 1], text = edge, value
  end
  local piece = store:trace(edges)
  piece.crs, piece.attributes = crs, { [args.by] = cw.json.decode(text) }
  result:add(piece)
end
result:merge()
result:export(args.output, { to = args.to, force = args.force })
