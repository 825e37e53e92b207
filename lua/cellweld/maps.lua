-- Checks whether a map is clean, and cleans it.

local check = require "cellweld.check"
local export = require "cellweld.export"
local json = require "cellweld.json"
local native = require "cellweld.native"
local passing = require("cellweld.feature").passing
local state = require "cellweld.state"
local units = require "cellweld.units"
local verdict = require "cellweld.verdict"

local maps = {}

local Store = state.Store

local DEFAULT_METRES = { max_gap = 1.0, max_crack = 0.35 }

---In the order in which a store numbers them.
local RULE_NAMES = { "longest-border", "first", "last", "largest", "smallest", "keep" }
local RULES = check.choice(table.unpack(RULE_NAMES))
local OVERLAPS = {
  RULES[1] .. ", or a function",
  function(value)
    return type(value) == "function" or RULES[2](value)
  end,
}

---A bare number is in the unit of the coordinates. No width is ever meant in degrees, so there it is metres.
---A store that is cleaned has its own defaults.
---@param own cellweld.State
---@param settings table gets the widths in metres
local function settle_widths(own, settings)
  local metres_per_unit, is_guess = native.map_unit(own.handle)
  local assumes_metres = false
  local defaults = verdict.outcome(own) or DEFAULT_METRES
  for name in pairs(DEFAULT_METRES) do
    local width, in_metres = defaults[name], true
    if settings[name] then
      width, in_metres = units.length(settings[name])
    end
    assumes_metres = assumes_metres or is_guess and in_metres or not (in_metres or metres_per_unit)
    settings[name] = in_metres and width or width * (metres_per_unit or 1)
  end
  if assumes_metres then
    local form = "%s, so gaps count up to %s m wide and cracks up to %s m; "
      .. "say otherwise with --max-gap and --max-crack"
    local reason = is_guess and "the coordinates have no known unit and are taken for metres"
      or "a width without a unit is taken for metres"
    local show = native.format_number
    state.note(own, form:format(reason, show(settings.max_gap), show(settings.max_crack)))
  end
end

---@param own cellweld.State
---@param outputs string[]
---@param settings table
---@param fill fun(layer: userdata)
local function write_layer(own, outputs, settings, fill)
  local files <close> = native.outputs_open(settings.force)
  for _, message in ipairs(export.derived(own, fill, files, outputs, settings.to)) do
    state.warn(own, message)
  end
  native.outputs_commit(files)
end

---@param outputs string|string[]|nil
---@param settings table
---@param caller string
---@return string[]
local function prepare_layer(outputs, settings, caller)
  local writing = { to = settings.to, force = settings.force }
  return (export.prepare(outputs or {}, writing, { to = check.text, force = check.flag }, caller))
end

local CHECK_OPTIONS = {
  max_gap = check.length,
  max_crack = check.length,
  output = check.paths,
  to = check.text,
  force = check.flag,
}

---@param options table?
---@return table report
function Store:check(options)
  local own = state.idle(self)
  local settings = check.options(options, CHECK_OPTIONS, "store:check")
  local outputs = prepare_layer(settings.output, settings, "store:check")
  settle_widths(own, settings)
  local report
  local function survey(layer)
    report = json.decode(state.run(own, "check", native.check_map, settings, layer))
  end
  if #outputs > 0 then
    write_layer(own, outputs, settings, survey)
  else
    survey()
  end
  report.kind = "map"
  report.clean = verdict.is_clean(report.map)
  return report
end

---@param own cellweld.State
---@param choose fun(features: table[], area: number): table?
---@return fun(records: table[], snapshots: string[], area: number): integer?
local function chooser(own, choose)
  local wrap, crs = passing(own, "while the map is being cleaned"), native.summary(own.handle).crs
  return function(records, snapshots, area)
    local features, places = {}, {}
    for i, record in ipairs(records) do
      features[i] = wrap(record, snapshots[i], crs)
      places[features[i]] = i
    end
    local winner = choose(features, area)
    if winner and not places[winner] then
      check.fail "the overlaps function must return one of the features that it is given, or nil"
    end
    return winner and places[winner] or nil
  end
end

local CLEAN_OPTIONS = {
  max_gap = check.length,
  max_crack = check.length,
  overlaps = OVERLAPS,
  snap = check.flag,
  changes = check.paths,
  force = check.flag,
}

---@param options table?
---@return table summary
function Store:clean(options)
  local own = state.changing(self)
  local settings = check.options(options, CLEAN_OPTIONS, "store:clean")
  local changes = prepare_layer(settings.changes, settings, "store:clean")
  local choose = type(settings.overlaps) == "function" and chooser(own, settings.overlaps) or nil
  settings.keeps_changes = #changes > 0
  if settings.snap == nil then
    settings.snap = not own.has_epsilon
  end

  if not native.summary(own.handle).finished then
    self:merge()
  end
  local earlier = not choose and verdict.outcome(own)
  settings.rule = not choose and settings.overlaps or RULE_NAMES[earlier and earlier.rule + 1 or 1]
  settle_widths(own, settings)
  state.run(state.changing(self), "clean", native.clean_map, settings, choose)
  verdict.tell(own)
  if #changes > 0 then
    write_layer(own, changes, settings, function(layer)
      state.run(own, "changes", native.changes_into_layer, layer)
    end)
  end
  return self:summary()
end

---A cleaned store has told of them already.
---@param store table
function maps.warn_of_fixed_faults(store)
  local own = state.idle(store)
  if not verdict.outcome(own) then
    state.run(own, "check", native.warn_of_fixed_faults, DEFAULT_METRES)
  end
end

---Gives a note if a sample of a merged map shows a seam that is open.
---@param store table
function maps.tell_of_open_seams(store)
  state.run(state.of(store), "finish", native.note_open_seams, DEFAULT_METRES.max_crack)
end

---The summary of a cleaned store may have the epsilon that was picked instead.
---@param store table
---@return number
function maps.epsilon_of_merge(store)
  return native.summary(state.of(store).handle).epsilon
end

return maps
