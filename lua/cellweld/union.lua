-- The common outline of features.

local check = require "cellweld.check"
local features = require "cellweld.feature"
local members = require "cellweld.members"
local native = require "cellweld.native"
local query = require "cellweld.query"
local revision = require "cellweld.revision"
local state = require "cellweld.state"

local Store = state.Store

local FEATURES = {
  "a list of features, or an iterator over them",
  function(value)
    return type(value) == "function" or type(value) == "table" and not features.view_of(value)
  end,
}

---@param list table[]
---@return fun(): table?
local function each_of(list)
  local index = 0
  return function()
    index = index + 1
    return list[index]
  end
end

---@param given table[]|fun(): table?
---@return table piece
function Store:union(given)
  local own_view = query.view_of(self)
  check.value(given, FEATURES, "store:union: the features")
  local outline <close> = native.union_open()
  local count = 0
  for feature in type(given) == "function" and given or each_of(given) do
    count = count + 1
    local view = features.view_of(feature)
    if not view then
      check.fail("store:union: item %d is no feature", count)
    end
    local record = feature[members.RECORD]
    native.union_add(outline, features.snapshot(view, record), record.geometry and revision.of(feature))
  end
  return features.with_system(own_view, native.union_finish(outline))
end
