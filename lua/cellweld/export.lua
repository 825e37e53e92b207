-- A store into files: all of it, a subset, or tiles.

local check = require "cellweld.check"
local feature = require "cellweld.feature"
local native = require "cellweld.native"
local open = require("cellweld.store").open
local paths = require "cellweld.paths"
local query = require "cellweld.query"
local state = require "cellweld.state"
local units = require "cellweld.units"

local Store = state.Store

local export = {}

local OPTIONS = {
  to = check.text,
  report = check.path,
  force = check.flag,
  box = check.box,
  filter = check.callback,
  attributes = check.callback,
  faces = check.callback,
  tile = check.positive_length,
}

local MOST_WARNINGS = 20 -- each tile has its own counts and examples

---@param pattern string
---@param x integer
---@param y integer
---@return string
local function tile_path(pattern, x, y)
  return (pattern:gsub("{([xy])}", { x = x, y = y }))
end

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
  local seen = {}
  for _, path in ipairs(outputs) do
    if seen[path] then
      check.fail("%s: this output is named twice", path)
    elseif not settings.tile then
      native.check_export(path, settings.to, settings.force)
    elseif path:find("{x}", 1, true) and path:find("{y}", 1, true) then
      native.check_export(tile_path(path, 0, 0), settings.to, true)
    else
      check.fail("%s: the name of tiles needs {x} and {y}, as in tiles/{x}_{y}.geojson", path)
    end
    seen[path] = true
  end
  if settings.report then
    native.check_export(settings.report, "report", settings.force)
  end
  io.stdout:flush() -- an output may follow what the recipe has printed
  return outputs, settings
end

---@param outputs string|string[]
---@param options table?
function export.check(outputs, options)
  export.prepare(outputs, options, OPTIONS, "cw.check_export")
end

---@param handle userdata
---@param files userdata
---@param outputs string[]
---@param format string?
---@param whole userdata the handle of the store that it was made from, or else the same
local function write(handle, files, outputs, format, whole)
  for _, path in ipairs(outputs) do
    native.export_file(handle, files, path, format, whole)
  end
end

---Writes what `fill` puts into a temporary store, since writers take whole stores. With epsilon 0, no vertex
---moves again.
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
  state.run(state.of(derived), "export", write, files, outputs, format, own.handle)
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
local function select_subset(store, settings)
  local own = state.of(store)
  local handle = own.handle
  native.subset_open(handle)
  if settings.filter or settings.attributes then
    for subject in store:features { box = settings.box } do
      local number = subject.number
      local keep, attributes = feature.inspect(subject, settings)
      if query.has_changed_geometry(store, subject) then
        state.note_once(own, "feature.geometry is a copy, so a callback's changes to it are not written")
      end
      if attributes or not keep then
        native.subset_change(handle, number, attributes)
      end
    end
  end
  if settings.faces then
    for face in store:cells(2) do
      native.subset_judge_face(handle, settings.faces(face))
    end
  end
  native.subset_select(handle, settings, settings.tile and tile_side(handle, settings.tile))
end

---@param store table
---@param files userdata
---@param outputs string[]
---@param settings table
---@return integer parts
local function write_subset(store, files, outputs, settings)
  local own = state.of(store)
  local _ <close> = state.finally(function()
    native.subset_close(own.handle)
  end)
  select_subset(store, settings)
  local function fill(part)
    native.subset_copy(own.handle, part)
  end

  local parts, told = 0, 0
  while native.subset_next_tile(own.handle) or not settings.tile and parts == 0 do
    local names = {}
    for i, path in ipairs(outputs) do
      names[i] = settings.tile and tile_path(path, native.subset_next_tile(own.handle)) or path
    end
    for _, message in ipairs(export.derived(own, fill, files, names, settings.to)) do
      local is_new = state.warn(own, told < MOST_WARNINGS and message or "further tiles have warnings too")
      told = told + (is_new and 1 or 0)
    end
    parts = parts + 1
  end
  return parts
end

---@param outputs string|string[]
---@param options table?
---@return integer files how many of each output were written: 1, or one for each tile
function Store:export(outputs, options)
  local own = state.idle(self)
  local list, settings = export.prepare(outputs, options, OPTIONS, "store:export")
  if #list == 0 and not settings.report then
    return 0
  end
  return state.run(own, "export", function(handle)
    local files <close> = native.outputs_open(settings.force)
    local parts = 1
    if settings.box or settings.filter or settings.attributes or settings.faces or settings.tile then
      parts = write_subset(self, files, list, settings)
    else
      write(handle, files, list, settings.to, handle)
    end
    write(handle, files, { settings.report }, "report", handle)
    native.outputs_commit(files)
    return parts
  end)
end

return export
