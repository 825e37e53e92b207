-- The regions of a map whose faces are split, each with the features that cover it.

local check = require "cellweld.check"
local members = require "cellweld.members"
local native = require "cellweld.native"
local state = require "cellweld.state"

local Store = state.Store

local RECORD = members.RECORD

---@type cellweld.Getters
local REGION = {
  face = true,
  area = function(_, region)
    return region.face.area
  end,
  geometry = function(store, region)
    return store:geometry(2, { region.face.id })
  end,
  -- The uses come in the order of the features, and one feature may have several.
  features = function(_, region)
    local features, last = {}, nil
    for _, use in ipairs(region.face.features) do
      local number = use.feature.number
      if number ~= last then
        features[#features + 1], last = use.feature, number
      end
    end
    return features
  end,
}

---@param options table?
---@return fun(): table?
function Store:regions(options)
  local own = state.of(self)
  local settings = check.options(options, { box = check.box }, "store:regions")
  local next_face = self:cells(2, settings)
  local is_split, is_cleaned = native.has_split_faces(own.handle)
  if is_cleaned then
    check.fail "store:regions: the layers of a cleaned store are not cut by each other; merge its output anew"
  elseif not is_split then
    check.fail(
      "store:regions: the faces may overlap, since they are not split; merge with --split-faces or "
        .. "--partition, or call store:merge { split_faces = true }"
    )
  end
  local metatable = members.metatable(own, "regions", REGION, self)
  return function()
    local face = next_face()
    return face and setmetatable({ [RECORD] = { face = face } }, metatable)
  end
end
