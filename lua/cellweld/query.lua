-- Cells and features as tables whose members are fetched when they are first read.

local check = require "cellweld.check"
local console = require "cellweld.console"
local json = require "cellweld.json"
local members = require "cellweld.members"
local native = require "cellweld.native"
local state = require "cellweld.state"
local units = require "cellweld.units"

local Store = state.Store

local RECORD = members.RECORD
local DIMENSION = check.integer(0, 15)
local WHOLE = { "a whole number", check.integer(math.mininteger)[2] }
local OPTIONS = { box = check.box }

---A store as it is between two changes. Its cells, features and iterators all refer to it.
---@class cellweld.View
---@field own cellweld.State
---@field version integer
---@field cell_types table<integer, table> metatables, by dimension
---@field feature_type table
---@field summary? table
---@field cells_method function
---@field source_names table<integer, string> of the sources that were read last

---@param view cellweld.View
---@return userdata
local function handle_of(view)
  local own = view.own
  if own.version == view.version then
    return own.handle
  elseif not native.is_open(own.handle) then
    check.fail "the store is closed"
  end
  check.fail "the store has changed since this iterator, cell or feature was made; ask the store again"
end

---@param view cellweld.View
---@param record table? with the feature's number at least
---@return table? feature
local function wrap_feature(view, record)
  return record and setmetatable({ [RECORD] = record }, view.feature_type)
end

---@param name string
local function relation(name)
  return function(view, cell)
    return (native.relation(handle_of(view), cell.dimension, cell.id, name))
  end
end

local function measure(view, cell)
  return native.measure(handle_of(view), cell.dimension, cell.id)
end

---@type cellweld.Getters
local CELL = {
  id = true,
  dimension = true,
  boundary = relation "boundary",
  coboundary = relation "coboundary",
  members = relation "members",
  uses = function(view, cell)
    return (select(2, native.relation(handle_of(view), cell.dimension, cell.id, "uses")))
  end,
  features = function(view, cell)
    local uses = native.relation(handle_of(view), cell.dimension, cell.id, "uses")
    for i, term in ipairs(uses) do
      local feature = wrap_feature(view, { number = math.abs(term) })
      uses[i] = { feature = feature, sign = term < 0 and -1 or 1 }
    end
    return uses
  end,
  box = function(view, cell)
    return native.cell_box(handle_of(view), cell.dimension, cell.id)
  end,
}

---@type table<integer, cellweld.Getters>
local CELL_OF_DIMENSION = {
  [0] = {
    point = function(view, vertex)
      return native.point(handle_of(view), vertex.id)
    end,
  },
  { length = measure },
  { area = measure },
  { volume = measure },
}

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

---Without its system, a piece in degrees would count as metres in the store that it is added to.
---@param view cellweld.View
---@param piece table
---@return table piece
local function with_system(view, piece)
  view.summary = view.summary or native.summary(handle_of(view))
  piece.crs = view.summary.crs
  return piece
end

---@type cellweld.Getters
local FEATURE = {
  number = true,
  id = from_record "id",
  type = from_record "type",
  json = json_of,
  parents = relatives "parents",
  children = relatives "children",
  attributes = function(view, feature)
    return json.decode_attributes(feature.json or json_of(view, feature))
  end,
  cells = function(view)
    return view.cells_method
  end,
  geometry = function(view, feature)
    local piece = native.feature_geometry(handle_of(view), feature.number)
    return with_system(view, piece)
  end,
  box = function(view, feature)
    return native.feature_place(handle_of(view), feature.number).box
  end,
  source = source_name,
  layer = function(view, feature)
    return (native.layer_of_feature(handle_of(view), feature.number))
  end,
  length = total_measure(1),
  area = total_measure(2),
  volume = total_measure(3),
}

---@param store table
---@return cellweld.View
local function view_of(store)
  local own = state.of(store)
  if not own.view or own.view.version ~= own.version then
    local view = { own = own, version = own.version, cell_types = {}, source_names = {} }
    view.feature_type = members.metatable(own, "features", FEATURE, view)
    function view.cells_method(feature, dimension)
      if getmetatable(feature) ~= view.feature_type then
        check.fail "call feature:cells(p) with a colon"
      end
      check.value(dimension, DIMENSION, "feature:cells: the dimension")
      return cells_of(view, feature[RECORD], dimension)
    end
    own.view = view
  end
  return own.view
end

---@param view cellweld.View
---@param dimension integer
---@return table
local function cell_type(view, dimension)
  if not view.cell_types[dimension] then
    local getters = {}
    for _, some in ipairs { CELL, CELL_OF_DIMENSION[dimension] } do
      for name, get in pairs(some) do
        getters[name] = get
      end
    end
    view.cell_types[dimension] = members.metatable(view.own, console.cells(dimension), getters, view)
  end
  return view.cell_types[dimension]
end

---@param dimension integer
---@param options table?
---@return fun(): table?
function Store:cells(dimension, options)
  local view = view_of(self)
  dimension = math.tointeger(check.value(dimension, DIMENSION, "store:cells: the dimension"))
  local settings = check.options(options, OPTIONS, "store:cells")
  settings.box = units.box(settings.box)
  local metatable = cell_type(view, dimension)
  local count = native.cell_count(handle_of(view), dimension)
  local id = 0
  return function()
    local handle = handle_of(view)
    id = id + 1
    if settings.box then
      id = native.find_cell(handle, dimension, id, settings) or count + 1
    end
    return id <= count and setmetatable({ [RECORD] = { id = id, dimension = dimension } }, metatable) or nil
  end
end

---@param dimension integer
---@param id integer its sign does not count
---@return table?
function Store:cell(dimension, id)
  local view = view_of(self)
  dimension = math.tointeger(check.value(dimension, DIMENSION, "store:cell: the dimension"))
  id = math.abs(math.tointeger(check.value(id, WHOLE, "store:cell: the id")))
  local exists = id <= native.cell_count(handle_of(view), dimension) and id > 0
  local cell = { [RECORD] = { id = id, dimension = dimension } }
  return exists and setmetatable(cell, cell_type(view, dimension)) or nil
end

---@param view cellweld.View
---@param settings { box: number[] }
---@return fun(): table?
local function features_in_box(view, settings)
  local number = 0
  return function()
    local record = native.find_feature(handle_of(view), number + 1, settings)
    number = record and record.number or number
    return wrap_feature(view, record)
  end
end

---A call into C costs about as much as a feature does, so they come a page at a time.
---@param view cellweld.View
---@return fun(): table?
local function all_features(view)
  local page, index, number = {}, 0, 0
  return function()
    local handle = handle_of(view)
    index = index + 1
    if not page[index] then
      page, index = native.feature_page(handle, number + 1), 1
    end
    local record = page[index]
    if not record then
      return nil
    end
    page[index] = nil -- or the page would keep all that the recipe fetches
    number = record.number
    return setmetatable({ [RECORD] = record }, view.feature_type)
  end
end

---@param options table?
---@return fun(): table?
function Store:features(options)
  local view = view_of(self)
  local settings = check.options(options, OPTIONS, "store:features")
  settings.box = units.box(settings.box)
  native.cell_count(handle_of(view), 0) -- fails here, not in the loop, if the store is not merged
  return settings.box and features_in_box(view, settings) or all_features(view)
end

---@param key string|integer|{ number: integer }
---@return table?
function Store:feature(key)
  local view = view_of(self)
  local feature
  if type(key) == "table" then
    local number = check.options(key, { number = check.integer(1) }, "store:feature").number
    feature = native.feature_by_number(handle_of(view), check.value(number, WHOLE, "store:feature: number"))
  else
    feature =
      native.feature_by_id(handle_of(view), tostring(check.value(key, check.id, "store:feature: the id")))
  end
  return wrap_feature(view, feature)
end

---@param dimension integer
---@param ids integer[]
---@return table piece
function Store:geometry(dimension, ids)
  local handle = state.of(self).handle
  check.value(dimension, check.integer(0, 3), "store:geometry: the dimension")
  check.value(ids, check.table, "store:geometry: the ids")
  return with_system(view_of(self), native.cell_geometry(handle, dimension, ids))
end

---@param edges integer[]
---@return table piece
function Store:trace(edges)
  local handle = state.of(self).handle
  check.value(edges, check.table, "store:trace: the edges")
  return with_system(view_of(self), native.cell_geometry(handle, 1, edges, true))
end

---For other parts of the module: an iterator's way from numbers to features.
---@param store table
---@return fun(number: integer): table
local function feature_maker(store)
  local view = view_of(store)
  return function(number)
    return wrap_feature(view, { number = number })
  end
end

---@param found any
---@param expected any
---@return boolean
local function is_same(found, expected)
  if type(found) ~= "table" or type(expected) ~= "table" then
    return found == expected
  end
  for key, value in pairs(expected) do
    if not is_same(rawget(found, key), value) then
      return false
    end
  end
  return rawlen(found) == #expected
end

---Whether a recipe has changed the table that it got as the geometry of this feature.
---@param store table
---@param feature table
---@return boolean
local function has_changed_geometry(store, feature)
  local record = feature[RECORD]
  return record.geometry ~= nil and not is_same(record.geometry, FEATURE.geometry(view_of(store), record))
end

return { feature_maker = feature_maker, has_changed_geometry = has_changed_geometry }
