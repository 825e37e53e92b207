-- Pieces into a store: from files, or from Lua tables.

local check = require "cellweld.check"
local console = require "cellweld.console"
local feature = require "cellweld.feature"
local json = require "cellweld.json"
local members = require "cellweld.members"
local native = require "cellweld.native"
local paths = require "cellweld.paths"
local state = require "cellweld.state"
local units = require "cellweld.units"

local Store = state.Store

local NAMES = {
  "a string or a list of strings",
  function(value)
    return value == "" or check.paths[2](value)
  end,
}

local FIXED = {
  "true, false, a path or a list of paths",
  function(value)
    return type(value) == "boolean" or check.paths[2](value)
  end,
}

local IMPORT_OPTIONS = {
  from = check.text,
  lod = check.lod,
  layer = NAMES,
  as_layer = check.name,
  layer_per_file = check.flag,
  crs = check.text,
  encoding = check.text,
  box = check.box,
  transform = check.transform,
  filter = check.callback,
  attributes = check.callback,
  skip_invalid = check.flag,
  fixed = FIXED,
}

---@type cellweld.Getters
local INCOMING = {
  id = true,
  type = true,
  json = true,
  parents = members.empty_list,
  children = members.empty_list,
  box = true,
  attributes = function(_, record)
    return json.decode_attributes(record.json)
  end,
}

---@param rows number[][]?
---@return number[]?
local function flatten(rows)
  local numbers = rows and {}
  for i, row in ipairs(rows or {}) do
    table.move(row, 1, 4, 4 * i - 3, numbers)
  end
  return numbers
end

---@param inputs string[]
local function refuse_stores(inputs)
  for _, path in ipairs(inputs) do
    if paths.is_store(path) then
      check.fail(
        "%s: a store is no input for another store, or beside other inputs; add to it with "
          .. "'cellweld merge --store', or write it out with 'cellweld export'",
        path
      )
    end
  end
end

---@param inputs string|string[]
---@param options table?
function Store:import(inputs, options)
  local own = state.changing(self)
  inputs = paths.list(check.value(inputs, check.paths, "store:import: the inputs"))
  refuse_stores(inputs)
  local settings = check.options(options, IMPORT_OPTIONS, "store:import")
  settings.fixed_inputs = paths.list(settings.fixed ~= true and settings.fixed or {})
  settings.fixed = settings.fixed == true
  refuse_stores(settings.fixed_inputs)
  if settings.as_layer and settings.layer_per_file then
    check.fail "store:import: as_layer and layer_per_file both name the layer; give one of them"
  end
  settings.layer = paths.list(settings.layer or {})
  settings.lod = settings.lod and tostring(settings.lod)
  settings.box = units.box(settings.box)
  settings.transform = flatten(settings.transform)
  local incoming = members.metatable(own, "features that are being read", INCOMING)
  local inspect = (settings.filter or settings.attributes)
    and function(record)
      return feature.inspect(setmetatable({ [members.RECORD] = record }, incoming), settings)
    end
  local skipped_before = native.skipped_count(own.handle)
  state.run(own, "import", native.import, inputs, settings, inspect)
  for message in state.pages(self, native.skipped, skipped_before) do
    own.hooks.note("skipped " .. console.printable(message))
  end
end

---@return fun(): string?
function Store:skipped()
  return state.pages(self, native.skipped, 0)
end

---@return fun(): table?
function Store:layers()
  return state.pages(self, native.layers, 0)
end

local PIECE = {
  id = check.id,
  crs = check.text,
  type = check.text,
  lod = check.lod,
  attributes = check.table,
  vertices = check.table,
  points = check.table,
  lines = check.table,
  faces = check.table,
  solids = check.table,
  upward = check.flag,
  chains = check.table,
}

---@param given table
function Store:add(given)
  local own = state.changing(self)
  local piece = check.options(check.value(given, check.table, "store:add: the piece"), PIECE, "store:add")
  piece.lod = piece.lod and tostring(piece.lod)
  if piece.chains then
    for name in pairs(piece) do
      if name ~= "chains" and name ~= "vertices" and name ~= "crs" then
        check.fail("store:add: a piece with chains is no feature, and cannot have '%s'", name)
      end
    end
  elseif piece.vertices and not (piece.points or piece.lines or piece.faces or piece.solids) then
    piece.points = {}
    for i = 1, #piece.vertices do
      piece.points[i] = i
    end
  end
  native.add(own.handle, piece, piece.attributes and json.encode_object(piece.attributes))
end
