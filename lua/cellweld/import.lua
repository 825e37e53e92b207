-- Files into a store.

local check = require "cellweld.check"
local console = require "cellweld.console"
local features = require "cellweld.feature"
local native = require "cellweld.native"
local paths = require "cellweld.paths"
local revision = require "cellweld.revision"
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
  settings.transform = units.transform(settings.transform)
  local wrap, judge = features.passing(own, "while it is being read"), revision.inspector(settings)
  local inspect = (settings.filter or settings.attributes)
    and function(record, snapshot, crs)
      return judge(wrap(record, snapshot, crs))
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
