-- Runs the callbacks that features pass on the way in and on the way out, and finds what a recipe has changed
-- of a feature. C is told that as a revision, which is a string.

local check = require "cellweld.check"
local features = require "cellweld.feature"
local geometries_of = require "cellweld.geometries"
local json = require "cellweld.json"
local members = require "cellweld.members"
local native = require "cellweld.native"
local state = require "cellweld.state"

local revision = {}

local RECORD, INSPECTED, ASSIGNED = members.RECORD, members.INSPECTED, members.ASSIGNED
local NONE = {}

---@param found any
---@param expected any
---@return boolean
local function is_same(found, expected)
  if type(found) ~= "table" or type(expected) ~= "table" then
    return found == expected or found ~= found and expected ~= expected
  end
  for key, value in next, expected do
    if not is_same(rawget(found, key), value) then
      return false
    end
  end
  for key in next, found do
    if expected[key] == nil then
      return false
    end
  end
  return true
end

---@param now table
---@param before table
---@return boolean keeps_rings so that at most its vertices and its level of detail have changed
---@return boolean is_unchanged
local function compare_pieces(now, before)
  local keeps_rings = type(now.vertices) == "table" and #now.vertices == #before.vertices
  for _, kind in ipairs { "points", "lines", "faces", "solids" } do
    keeps_rings = keeps_rings and is_same(now[kind], before[kind])
  end
  return keeps_rings, keeps_rings and now.lod == nil and is_same(now.vertices, before.vertices)
end

---@param snapshot string
---@return boolean
local function has_more_than_a_piece(snapshot)
  local geometries = native.geometries_of(snapshot)
  for _, geometry in ipairs(geometries) do
    local has_cavities = geometry.solids and #geometry.shells > #geometry.solids
    if has_cavities or #geometry.traits > 0 or geometry.lod ~= geometries[1].lod then
      return true
    end
  end
  return false
end

---Only an assignment counts: recipes use the table that they have read as a copy to compute in.
---@param view cellweld.View|cellweld.Passage
---@param record table which has a geometry
---@return table? piece if it has changed
---@return boolean? keeps_rings
---@return string? snapshot
local function changed_geometry(view, record)
  local snapshot = features.snapshot(view, record)
  local keeps_rings, is_unchanged = compare_pieces(record.geometry, native.piece_of(snapshot))
  if is_unchanged then
    return nil
  elseif not (record[ASSIGNED] or NONE).geometry then
    state.note_once(view.own, "changes within feature.geometry are written only if a callback assigns it")
    return nil
  end
  local piece = features.new_geometry(view, record.geometry)
  if not keeps_rings and next(piece.vertices or NONE) and has_more_than_a_piece(snapshot) then
    state.warn(
      view.own,
      "a feature.geometry with other rings loses the semantics, appearance, cavities and separate levels "
        .. "of detail of the old one"
    )
  end
  return piece, keeps_rings, snapshot
end

---@param record table
---@param name string
---@return any value false if it is taken away, and nil if it is left alone
local function assigned_value(record, name)
  if (record[ASSIGNED] or NONE)[name] then
    return record[name] or false
  end
end

---@param view cellweld.View|cellweld.Passage
---@param record table
---@param attributes table? if they may have changed
---@return string?
local function make(view, record, attributes)
  local text = attributes and json.encode_object(attributes, record.json)
  text = text ~= record.json and text or nil
  local geometries = record.geometries and geometries_of((features.snapshot(view, record)))
  if not is_same(record.geometries, geometries) then
    state.note_once(view.own, "changes to feature.geometries are not written; assign feature.geometry")
  end
  local piece, keeps_rings, snapshot
  if record.geometry then
    piece, keeps_rings, snapshot = changed_geometry(view, record)
  end
  if text or piece or record[ASSIGNED] then
    local id, kind = assigned_value(record, "id"), assigned_value(record, "type")
    return native.revision(text, id, kind, assigned_value(record, "layer"), piece, keeps_rings, snapshot)
  end
end

---All that a recipe has changed of a feature, also within the table of its attributes.
---@param feature table
---@return string?
function revision.of(feature)
  local record = feature[RECORD]
  return features.blaming(features.view_of(feature), record, make, record.attributes)
end

---Makes the function that runs the callbacks of store:import or store:export on one feature. What a filter
---changes within a table does not count, which spares it the cost of comparing.
---@param settings { filter: function?, attributes: function? }
---@return fun(feature: table): boolean, string? whether to keep it, and its revision
function revision.inspector(settings)
  local filter, change = settings.filter, settings.attributes
  return function(feature)
    local record = feature[RECORD]
    record[INSPECTED] = true
    local keep, attributes = not filter or filter(feature), nil
    if keep and change then
      attributes = change(feature)
    end
    record[INSPECTED] = false

    local assigned = record[ASSIGNED]
    if not (keep and (change or assigned or record.geometry or record.geometries)) then
      return keep
    elseif attributes ~= nil then
      check.value(attributes, check.table, "what the attributes function returns")
    elseif change or assigned and assigned.attributes then
      attributes = record.attributes
    end
    return true, features.blaming(features.view_of(feature), record, make, attributes)
  end
end

return revision
