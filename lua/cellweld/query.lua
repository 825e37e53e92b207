-- Cells and features as tables whose members are fetched when they are first read.

local check = require "cellweld.check"
local console = require "cellweld.console"
local features = require "cellweld.feature"
local json = require "cellweld.json"
local members = require "cellweld.members"
local native = require "cellweld.native"
local state = require "cellweld.state"
local units = require "cellweld.units"

local Store = state.Store

local RECORD = members.RECORD
local handle_of = state.handle_of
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
---@field origin? table of the feature that was last copied to another store
---@field source_names table<integer, string> of the sources that were read last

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

---The surface of a use of a face is fetched when it is first read. The metatable knows the face.
---@param use table
---@param name any
---@return table?
local function read_use(use, name)
  if name ~= "surface" then
    return nil
  end
  local known = getmetatable(use)
  local first, terms = known.places[use], known.terms
  local number = math.abs(terms[first])
  while first > 1 and math.abs(terms[first - 1]) == number do
    first = first - 1
  end
  local text = native.surface_of_use(handle_of(known.view), number, known.face, known.places[use] - first + 1)
  use.surface = text and json.decode(text)
  return rawget(use, "surface")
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
    local terms, uses = native.relation(handle_of(view), cell.dimension, cell.id, "uses"), {}
    for i, term in ipairs(terms) do
      local feature = wrap_feature(view, { number = math.abs(term) })
      uses[i] = { feature = feature, sign = term < 0 and -1 or 1 }
    end
    if cell.dimension == 2 then
      local known = { __index = read_use, view = view, face = cell.id, terms = terms, places = {} }
      for i, use in ipairs(uses) do
        known.places[setmetatable(use, known)] = i
      end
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
  {
    area = measure,
    normal = function(view, face)
      return native.normal(handle_of(view), face.id)
    end,
  },
  { volume = measure },
}

---@param store table
---@return cellweld.View
local function view_of(store)
  local own = state.of(store)
  if not own.view or own.view.version ~= own.version then
    local view = { own = own, version = own.version, cell_types = {}, source_names = {} }
    view.feature_type = features.metatable(view)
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
    local noun = console.cells(dimension)
    view.cell_types[dimension] = members.metatable(view.own, noun, getters, view, nil, { normal = true })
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
  return features.with_system(view_of(self), native.cell_geometry(handle, dimension, ids))
end

---@param edges integer[]
---@return table piece
function Store:trace(edges)
  local handle = state.of(self).handle
  check.value(edges, check.table, "store:trace: the edges")
  return features.with_system(view_of(self), native.cell_geometry(handle, 1, edges, true))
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

---@return fun(): table?
function Store:neighbours()
  local view = view_of(self)
  native.neighbours(handle_of(view), 1) -- fails here, not in the loop
  local count = 0
  return function()
    local a, b, length, area = native.neighbours(handle_of(view), count + 1)
    if not a then
      return nil
    end
    count = count + 1
    a, b = wrap_feature(view, { number = a }), wrap_feature(view, { number = b })
    return { a = a, b = b, length = length, area = area }
  end
end

return { feature_maker = feature_maker, view_of = view_of }
