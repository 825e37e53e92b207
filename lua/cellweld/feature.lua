-- The one kind of feature, for queries and callbacks alike. A feature of the result fetches its members from
-- the store. One that passes a callback while the store is at work brings its snapshot, a string, instead.

local check = require "cellweld.check"
local geometries_of = require "cellweld.geometries"
local json = require "cellweld.json"
local members = require "cellweld.members"
local native = require "cellweld.native"
local pieces = require "cellweld.piece"
local state = require "cellweld.state"

local features = {}

local RECORD = members.RECORD
local handle_of = state.handle_of
local DIMENSION = check.integer(0, 15)

-- Keys of a record, and of a metatable.
local SNAPSHOT, VIEW = {}, {}

---What a store's features refer to while the store is at work.
---@class cellweld.Passage
---@field own cellweld.State
---@field when string completes "… is not known"
---@field crs string?
---@field origin? table

---@param value any
---@return cellweld.View|cellweld.Passage|nil view unless it is no feature
function features.view_of(value)
  local metatable = getmetatable(value)
  return type(metatable) == "table" and metatable[VIEW] or nil
end

---@param view cellweld.View|cellweld.Passage
---@param record table
---@return string snapshot
---@return integer ... as native.feature_snapshot, for a feature of the result
function features.snapshot(view, record)
  if view.when then
    return record[SNAPSHOT]
  end
  return native.feature_snapshot(handle_of(view), record.number)
end

---Without its system, a piece in degrees would count as metres in the store that it is added to.
---@param view cellweld.View|cellweld.Passage
---@param piece table
---@return table piece
function features.with_system(view, piece)
  if view.when then
    piece.crs = view.crs
  else
    view.summary = view.summary or native.summary(handle_of(view))
    piece.crs = view.summary.crs
  end
  return piece
end

---@param view cellweld.View
---@param feature table
---@param dimension integer
---@return integer[]
local function cells_of(view, feature, dimension)
  local terms = native.feature_cells(handle_of(view), feature.number, dimension)
  if dimension > 0 then
    return terms
  end
  local vertices, seen = {}, {}
  for _, vertex in ipairs(terms) do
    if not seen[vertex] then
      seen[vertex] = true
      vertices[#vertices + 1] = vertex
    end
  end
  return vertices
end

---@param dimension integer
local function total_measure(dimension)
  return function(view, feature)
    local total, seen = 0.0, {}
    for _, term in ipairs(cells_of(view, feature, dimension)) do
      local cell = math.abs(term)
      if not seen[cell] then
        seen[cell] = true
        total = total + native.measure(view.own.handle, dimension, cell)
      end
    end
    return total
  end
end

---A feature that is reached through a cell starts with its number alone.
---@param name string
local function from_record(name)
  return function(view, feature)
    if not feature.json then
      local record = native.feature_by_number(handle_of(view), feature.number)
      for member, value in pairs(record) do
        feature[member] = value
      end
    end
    return feature[name]
  end
end

local json_of = from_record "json"

---A record leaves out an empty list of relatives.
---@param name string
local function relatives(name)
  local fetch = from_record(name)
  return function(view, feature)
    return fetch(view, feature) or {}
  end
end

---@param view cellweld.View
---@param feature table
---@return string
local function source_name(view, feature)
  local handle = handle_of(view)
  local number = native.feature_place(handle, feature.number).source
  if not view.source_names[number] then
    view.source_names = {}
    for i, source in ipairs(native.sources(handle, number - 1)) do
      view.source_names[number - 1 + i] = source.name
    end
  end
  return view.source_names[number]
end

local parents_of, children_of, type_of = relatives "parents", relatives "children", from_record "type"

---@param view cellweld.View
---@param id string
---@return table? feature
local function by_id(view, id)
  local record = native.feature_by_id(handle_of(view), id)
  return record and setmetatable({ [RECORD] = record }, view.feature_type)
end

---@param view cellweld.View|cellweld.Passage
---@param name string
local function require_result(view, name)
  if view.when then
    check.fail("a feature's '%s' is not known %s", name, view.when)
  end
end

---A group is no whole of its members. A file may have parents that run in a circle.
---@param view cellweld.View
---@param record table
---@param subject table
---@return table feature
local function root_of(view, record, subject)
  local seen = { [record.number or 0] = true }
  repeat
    local parents, whole = parents_of(view, subject[RECORD]), nil
    for _, id in ipairs(parents) do
      require_result(view, "root")
      local parent = not whole and by_id(view, id)
      whole = whole or parent and parent.type ~= "CityObjectGroup" and not seen[parent.number] and parent
    end
    if whole then
      subject, seen[whole.number] = whole, true
    end
  until not whole
  return subject
end

---@param view cellweld.View
---@param record table
---@return table[] features each followed by its own parts
function features.parts(view, record)
  local parts, seen = {}, { [record.number or 0] = true }
  local function add_parts_of(whole)
    if type_of(view, whole) == "CityObjectGroup" then
      return
    end
    for _, id in ipairs(children_of(view, whole)) do
      require_result(view, "parts")
      local part = by_id(view, id)
      if part and not seen[part.number] then
        seen[part.number] = true
        table.insert(parts, part)
        add_parts_of(part[RECORD])
      end
    end
  end
  add_parts_of(record)
  return parts
end

---@param feature table
---@param dimension integer
---@return integer[]
local function cells_method(feature, dimension)
  local view = features.view_of(feature) or check.fail "call feature:cells(p) with a colon"
  require_result(view, "cells")
  check.value(dimension, DIMENSION, "feature:cells: the dimension")
  return cells_of(view, feature[RECORD], dimension)
end

---@param name string
---@param get function
local function of_result(name, get)
  return function(view, record)
    require_result(view, name)
    return get(view, record)
  end
end

---A feature that passes a callback has these in its record from the start, if it has them at all.
---@param get function
local function unless_passing(get)
  return function(view, record)
    return not view.when and get(view, record) or nil
  end
end

---@type cellweld.Getters
local GETTERS = {
  number = function(view)
    require_result(view, "number")
  end,
  id = from_record "id",
  type = type_of,
  json = json_of,
  parents = parents_of,
  children = children_of,
  root = root_of,
  parts = features.parts,
  attributes = function(view, record)
    return json.decode_attributes(record.json or json_of(view, record))
  end,
  geometry = function(view, record)
    return features.with_system(view, native.piece_of((features.snapshot(view, record))))
  end,
  geometries = function(view, record)
    return geometries_of((features.snapshot(view, record)))
  end,
  cells = function()
    return cells_method
  end,
  box = unless_passing(function(view, record)
    return native.feature_place(handle_of(view), record.number).box
  end),
  source = unless_passing(source_name),
  layer = unless_passing(function(view, record)
    return native.layer_of_feature(handle_of(view), record.number)
  end),
  length = of_result("length", total_measure(1)),
  area = of_result("area", total_measure(2)),
  volume = of_result("volume", total_measure(3)),
}

---The feature's layer, whatever a recipe keeps under that name.
---@param view cellweld.View|cellweld.Passage
---@param record table
---@return string?
function features.layer(view, record)
  return record.layer or GETTERS.layer(view, record)
end

---Calls `work`, and names the feature in its error. An import does that itself, with the place in the file.
---@param view cellweld.View|cellweld.Passage
---@param record table
---@param work fun(view: table, record: table, ...): any
---@return any
function features.blaming(view, record, work, ...)
  local succeeded, result = pcall(work, view, record, ...)
  if succeeded then
    return result
  elseif view.when or type(result) ~= "string" then
    error(result, 0)
  end
  local name = record.id and ("'%s'"):format(record.id) or "number " .. record.number
  error(("%s\n  at the feature %s"):format(result, name), 0)
end

---So that a fault raises at the assignment.
local function try_geometry(view, record, given)
  local piece = features.new_geometry(view, given)
  native.revision(nil, nil, nil, nil, piece, false, (features.snapshot(view, record)))
end

---What a callback may assign. Each gives the value to keep.
---@type cellweld.Setters
local SETTERS = {
  id = function(view, record, id)
    if id == nil and #parents_of(view, record) + #children_of(view, record) > 0 then
      check.fail "feature.id cannot be nil, since its relatives refer to it"
    end
    return id ~= nil and check.value(id, check.id, "feature.id") or nil
  end,
  type = function(_, _, name)
    return name ~= nil and check.value(name, check.name, "feature.type") or nil
  end,
  layer = function(_, _, name)
    return name, not check.name[2](name)
  end,
  attributes = function(_, _, attributes)
    return attributes ~= nil and check.value(attributes, check.table, "feature.attributes") or {}
  end,
  geometry = function(view, record, given)
    given = given == nil and { vertices = {} } or given
    features.blaming(view, record, try_geometry, given)
    return given
  end,
}

---@param view cellweld.View|cellweld.Passage
---@param given any
---@return table piece a checked copy
function features.new_geometry(view, given)
  local piece = pieces.geometry(given, "feature.geometry")
  local crs = features.with_system(view, {}).crs
  if piece.crs and crs and piece.crs ~= crs then
    check.fail("feature.geometry: its crs is %s, but the feature is in %s", piece.crs, crs)
  end
  return piece
end

-- What version 1.0 did not have: of any feature, and of one that is being read.
local UNRESERVED = { geometries = true, layer = true, parts = true, root = true }
local UNRESERVED_IN_PASSING = setmetatable(
  { area = true, cells = true, length = true, number = true, source = true, volume = true },
  { __index = UNRESERVED }
)

---@param view cellweld.View|cellweld.Passage
---@return table
function features.metatable(view)
  local unreserved = view.when and UNRESERVED_IN_PASSING or UNRESERVED
  local metatable = members.metatable(view.own, "features", GETTERS, view, SETTERS, unreserved)
  metatable[VIEW] = view
  return metatable
end

---For the features that a store hands to a function of the recipe while it is at work.
---@param own cellweld.State
---@param when string completes "… is not known"
---@return fun(record: table, snapshot: string, crs: string?): table
function features.passing(own, when)
  local passage, metatable
  return function(record, snapshot, crs)
    if not passage or passage.crs ~= crs then
      passage = { own = own, when = when, crs = crs }
      metatable = features.metatable(passage)
    end
    record[SNAPSHOT] = snapshot
    return setmetatable({ [RECORD] = record }, metatable)
  end
end

return features
