-- A store into files: all of it, a subset, or tiles.

local check = require "cellweld.check"
local native = require "cellweld.native"
local open = require("cellweld.store").open
local paths = require "cellweld.paths"
local revision = require "cellweld.revision"
local state = require "cellweld.state"
local units = require "cellweld.units"

local Store = state.Store

local export = {}

local OPTIONS = {
  to = check.text,
  report = check.path,
  force = check.flag,
  keep_layers = check.flag,
  source_field = check.name,
  box = check.box,
  filter = check.callback,
  attributes = check.callback,
  faces = check.callback,
  surfaces = { "a string or a list of strings", check.paths[2] },
  tile = check.positive_length,
  transform = check.transform,
  crs = check.name,
}

---Finds what can be known to be wrong before any work is done.
---@param outputs string|string[]
---@param options table?
---@param kinds table<string, cellweld.Kind>
---@param caller string
---@return string[] outputs
---@return table settings
function export.prepare(outputs, options, kinds, caller)
  outputs = paths.list(check.value(outputs, check.paths, caller .. ": the outputs"))
  local settings = check.options(options, kinds, caller)
  settings.box = units.box(settings.box)
  settings.transform = units.transform(settings.transform)
  local seen = {}
  for _, path in ipairs(outputs) do
    if seen[path] then
      check.fail("%s: this output is named twice", path)
    elseif settings.tile and not (path:find("{x}", 1, true) and path:find("{y}", 1, true)) then
      check.fail("%s: the name of tiles needs {x} and {y}, as in tiles/{x}_{y}.geojson", path)
    end
    native.check_export(path, settings)
    seen[path] = true
  end
  if settings.report then
    native.check_export(settings.report, { to = "report", force = settings.force })
  end
  io.stdout:flush() -- an output may follow what the recipe has printed
  return outputs, settings
end

---@param outputs string|string[]
---@param options table?
function export.check(outputs, options)
  export.prepare(outputs, options, OPTIONS, "cw.check_export")
end

---Writes what `fill` puts into a temporary store, for features that are no part of the result. With epsilon
---0, no vertex moves.
---@param own cellweld.State
---@param fill fun(handle: userdata)
---@param files userdata
---@param outputs string[]
---@param format string?
---@return string[] warnings of the writers
function export.derived(own, fill, files, outputs, format)
  local derived <close> = open(nil, { epsilon = 0, threads = own.threads, scratch = own.scratch })
  derived:on("warning", nil):on("progress", function(_, done, total)
    own.hooks.progress("export", done, total)
  end)
  fill(state.of(derived).handle)
  local of_merge = #derived:merge().warnings -- the first merge has given these
  state.run(state.of(derived), "export", native.export_whole, files, outputs, { to = format }, own.handle)
  return { table.unpack(state.of(derived).warnings, of_merge + 1) }
end

---@param handle userdata
---@param tile number|string
---@return number side in the units of the coordinates
local function tile_side(handle, tile)
  local side, in_metres = units.length(tile)
  if not in_metres then
    return side
  end
  local metres_per_unit = native.metres_per_unit(handle)
  if metres_per_unit == 0 then
    check.fail(
      "the side of a tile has a unit, but the coordinates are in degrees or in an unknown unit; "
        .. "give it as a bare number in theirs"
    )
  end
  return side / metres_per_unit
end

---@param store table
---@param settings table
local function make_selection(store, settings)
  local own = state.of(store)
  local handle = own.handle
  native.selection_open(handle, settings)
  for _, name in ipairs(paths.list(settings.surfaces or {})) do
    native.selection_keep_surface(handle, name)
  end
  if settings.filter or settings.attributes then
    local inspect = revision.inspector(settings)
    for feature in store:features { box = settings.box } do
      local keep, changes = inspect(feature)
      if changes or not keep then
        native.selection_change(handle, feature.number, changes)
      end
    end
  end
  if settings.faces then
    for face in store:cells(2) do
      native.selection_judge_face(handle, settings.faces(face))
    end
  end
end

---@param store table
---@param files userdata
---@param outputs string[]
---@param settings table
---@return integer parts
local function write_selection(store, files, outputs, settings)
  local own = state.of(store)
  local _ <close> = state.finally(function()
    native.selection_close(own.handle)
  end)
  make_selection(store, settings)
  local side = settings.tile and tile_side(own.handle, settings.tile)
  return native.export_selection(own.handle, files, outputs, settings, side)
end

---@param outputs string|string[]
---@param options table?
---@return integer files the most that an output has become
function Store:export(outputs, options)
  local own = state.idle(self)
  local list, settings = export.prepare(outputs, options, OPTIONS, "store:export")
  if #list == 0 and not settings.report then
    return 0
  end
  return state.run(own, "export", function(handle)
    local files <close> = native.outputs_open(settings.force)
    local parts
    local has_callbacks = settings.filter or settings.attributes or settings.faces
    local is_moved = settings.transform or settings.crs
    if has_callbacks or is_moved or settings.surfaces or settings.box or settings.tile then
      parts = write_selection(self, files, list, settings)
    else
      parts = native.export_whole(handle, files, list, settings, handle)
    end
    native.export_whole(handle, files, { settings.report }, { to = "report" }, handle)
    native.outputs_commit(files)
    return parts
  end)
end

return export
