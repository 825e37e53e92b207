-- Keep the outer surface, without the faces that two solids share.

local cw = require "cellweld"

local args = cw.arguments {
  about = "Merge the inputs, and write each feature with only those of its faces that lie outside.",
  { "-o --output OUTPUT...", "where to write, such as skin.obj or skin.city.json", required = true },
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

---Where buildings are surfaces and no solids, an inner wall is one that is used from both sides.
---@param face cellweld.Cell
---@return boolean
local function is_outside(face)
  if #face.coboundary > 0 then
    return #face.coboundary == 1
  end
  for _, use in ipairs(face.features) do
    if use.sign ~= face.features[1].sign then
      return false
    end
  end
  return true
end

writing.faces = is_outside
store:export(args.output, writing)
