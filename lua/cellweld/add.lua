-- Pieces and features into a store.

local check = require "cellweld.check"
local features = require "cellweld.feature"
local json = require "cellweld.json"
local members = require "cellweld.members"
local native = require "cellweld.native"
local pieces = require "cellweld.piece"
local revision = require "cellweld.revision"
local state = require "cellweld.state"

local Store = state.Store

local RECORD = members.RECORD

local serials = 0

---@return integer
local function next_serial()
  serials = serials + 1
  return serials
end

---The table of a file that a feature came from. The next feature mostly has the same.
---@param view cellweld.View
---@param source integer
---@param number integer
---@return table
local function origin_of(view, source, number)
  if not view.origin or number < view.origin.first or number > view.origin.last then
    view.origin = native.origin(state.handle_of(view), source, number)
    view.origin.serial = next_serial()
  end
  return view.origin
end

---@param own cellweld.State
---@param view cellweld.View
---@param feature table
---@param is_asked_for boolean
---@return integer family_size
local function add_of_result(own, view, feature, is_asked_for)
  local number = feature[RECORD].number
  local snapshot, source, family, family_size = features.snapshot(view, feature[RECORD])
  native.add_copy(own.handle, origin_of(view, source, number), {
    family = family,
    family_size = family_size,
    member = number - family + 1,
    snapshot = snapshot,
    revision = revision.of(feature),
    layer = features.layer(view, feature[RECORD]),
    is_asked_for = is_asked_for,
  })
  return family_size
end

---Its relatives are out of reach, and so is the header of its file.
---@param own cellweld.State
---@param passage cellweld.Passage
---@param feature table
local function add_passing(own, passage, feature)
  local snapshot = features.snapshot(passage, feature[RECORD])
  for _, geometry in ipairs(feature.type and native.geometries_of(snapshot) or {}) do
    if geometry.type == "GeometryInstance" then
      check.fail("store:add: the template of this feature is not known %s", passage.when)
    end
  end
  passage.origin = passage.origin
    or { name = "store:add", format = "lua", crs = passage.crs, serial = next_serial() }
  local has_relatives = #feature.parents + #feature.children > 0
  native.add_copy(own.handle, passage.origin, {
    family = next_serial(),
    family_size = has_relatives and 2 or 1,
    member = 1,
    snapshot = snapshot,
    revision = revision.of(feature),
    layer = features.layer(passage, feature[RECORD]),
    is_asked_for = true,
  })
end

---@param given table a piece or a feature
function Store:add(given)
  local view = features.view_of(given)
  if view and view.own == state.idle(self) then
    check.fail "store:add: this feature is of the same store; add it to another"
  end
  local own = state.changing(self)
  if not view then
    local piece = pieces.whole(given)
    native.add(own.handle, piece, piece.attributes and json.encode_object(piece.attributes))
  elseif view.when then
    add_passing(own, view, given)
  elseif add_of_result(own, view, given, true) > 1 then
    for _, part in ipairs(given[RECORD].parts or features.parts(view, given[RECORD])) do
      if features.view_of(part) == view then
        add_of_result(own, view, part, false)
      end
    end
  end
end
