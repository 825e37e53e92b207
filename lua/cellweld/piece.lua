-- Checks the members of a piece. The numbers in them are checked as C reads them.

local check = require "cellweld.check"

local pieces = {}

local GEOMETRY = {
  crs = check.text,
  lod = check.lod,
  vertices = check.table,
  points = check.table,
  lines = check.table,
  faces = check.table,
  solids = check.table,
  upward = check.flag,
}

local WHOLE = { id = check.id, type = check.text, attributes = check.table, chains = check.table }
for name, kind in pairs(GEOMETRY) do
  WHOLE[name] = kind
end

---@param given table
---@param kinds table<string, cellweld.Kind>
---@param caller string
---@return table piece
local function checked_copy(given, kinds, caller)
  local piece = check.options(given, kinds, caller)
  piece.lod = piece.lod and tostring(piece.lod)
  if piece.vertices and not (piece.chains or piece.points or piece.lines or piece.faces or piece.solids) then
    piece.points = {}
    for i = 1, #piece.vertices do
      piece.points[i] = i
    end
  end
  return piece
end

---@param given any
---@param caller string
---@return table piece a copy, which has only geometry
function pieces.geometry(given, caller)
  return checked_copy(check.value(given, check.table, caller), GEOMETRY, caller)
end

---@param given any
---@return table piece a copy
function pieces.whole(given)
  local piece = checked_copy(check.value(given, check.table, "store:add: the piece"), WHOLE, "store:add")
  for name in pairs(piece.chains and piece or {}) do
    if name ~= "chains" and name ~= "vertices" and name ~= "crs" then
      check.fail("store:add: a piece with chains is no feature, and cannot have '%s'", name)
    end
  end
  return piece
end

return pieces
