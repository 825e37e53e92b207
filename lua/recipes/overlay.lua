-- Cut maps by each other, and give each region the attributes of all features over it.

local cw = require "cellweld"

local args = cw.arguments {
  about = "Write each region of a map with the attributes of all features that cover it.",
  { "-o --output OUTPUT...", "where to write, such as overlay.gpkg", required = true },
  "merging",
  "reading",
  "to",
  "force",
}
cw.check_export(args.output, { to = args.to, force = args.force })

args.split_faces = args.split_faces or not cw.is_store(args.input[1])
local store <close> = cw.load(args)

---A name has its feature's layer in front, and a number behind from the layer's second feature on.
---@param features cellweld.Feature[]
---@return table
local function attributes_of(features)
  local attributes, counts = { features = #features }, {}
  for _, feature in ipairs(features) do
    local prefix = feature.layer and feature.layer .. "_" or ""
    counts[prefix] = (counts[prefix] or 0) + 1
    local suffix = counts[prefix] > 1 and "_" .. counts[prefix] or ""
    local function put(name, value)
      name = prefix .. name .. suffix
      while attributes[name] ~= nil do
        name = name .. "_"
      end
      attributes[name] = value
    end

    local names = {}
    for name in pairs(feature.attributes) do
      names[#names + 1] = name
    end
    table.sort(names)
    for _, name in ipairs(names) do
      put(name, feature.attributes[name])
    end
    put("feature", feature.id)
  end
  return attributes
end

local result <close> = cw.open(nil, { epsilon = 0, threads = args.threads, scratch = args.output[1] })
for region in store:regions() do
  if #region.features > 0 then
    local piece = region.geometry
    piece.attributes = attributes_of(region.features)
    result:add(piece)
  end
end
result:merge()
result:export(args.output, { to = args.to, force = args.force })
