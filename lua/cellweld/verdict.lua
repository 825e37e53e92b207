-- Puts the verdict on a map, and what cleaning has done to it, into words.

local console = require "cellweld.console"
local json = require "cellweld.json"
local native = require "cellweld.native"
local state = require "cellweld.state"

local verdict = {}

local FAULTS = {
  { count = "invalid", one = "invalid polygon", many = "invalid polygons" },
  { count = "overlaps", one = "overlap", many = "overlaps", area = "overlap_area" },
  { count = "gaps", one = "gap", many = "gaps", area = "gap_area" },
  { count = "cracks", one = "crack", many = "cracks" },
  { count = "t_junctions", one = "T-junction", many = "T-junctions" },
}

local NAMES_IN_A_WARNING = 100

---@param count integer
---@param one string
---@param many string
---@return string
local function counted(count, one, many)
  return console.count(count) .. " " .. (count == 1 and one or many)
end

---@param square_metres number
---@return string
function verdict.area(square_metres)
  if square_metres >= 1000 and square_metres < 1e15 then
    return console.count(math.floor(square_metres + 0.5)) .. " m²"
  end
  return ("%.3g m²"):format(square_metres)
end

---@param map cellweld.Verdict
---@return boolean
function verdict.is_clean(map)
  for _, fault in ipairs(FAULTS) do
    if map[fault.count] > 0 then
      return false
    end
  end
  return true
end

---Such as "3 overlaps (12 m²) and 1 crack".
---@param map cellweld.Verdict
---@return string
function verdict.faults(map)
  local found = {}
  for _, fault in ipairs(FAULTS) do
    if map[fault.count] > 0 then
      local area = fault.area and (" (%s)"):format(verdict.area(map[fault.area])) or ""
      table.insert(found, counted(map[fault.count], fault.one, fault.many) .. area)
    end
  end
  local last = table.remove(found)
  return #found > 0 and table.concat(found, ", ") .. " and " .. last or last or "no fault"
end

---@param before cellweld.Verdict
---@param after cellweld.Verdict
---@return string
function verdict.table(before, after)
  local rows = { { "", "before", "after" } }
  local function add_row(title, member, show)
    table.insert(rows, { title, show(before[member]), show(after[member]) })
  end
  for _, fault in ipairs(FAULTS) do
    add_row(fault.many, fault.count, console.count)
    if fault.area then
      add_row("  their area", fault.area, verdict.area)
    end
  end
  add_row("area covered", "area", verdict.area)
  return console.table(rows, 1)
end

---@param own cellweld.State
---@return table? outcome as src/clean/outcome.c writes it, if the store is cleaned
function verdict.outcome(own)
  local text = native.clean_outcome(own.handle)[1]
  return text and json.decode(text)
end

---@param places number[][]
---@param count integer of all, which may be more
---@return string
local function list_places(places, count)
  local shown = {}
  for i, place in ipairs(places) do
    shown[i] = ("(%.10g, %.10g)"):format(place[1], place[2])
  end
  return table.concat(shown, ", ") .. (count > #places and ", …" or "")
end

---@param own cellweld.State
---@return string? warning
local function name_emptied(own)
  local names = {}
  local count = 0
  repeat
    local page = native.emptied(own.handle, count)
    table.move(page, 1, math.min(#page, NAMES_IN_A_WARNING - #names), #names + 1, names)
    count = count + #page
  until #page == 0
  if count == 0 then
    return nil
  end
  return ("%s no area left, and %s written without geometry: %s%s"):format(
    counted(count, "feature has", "features have"),
    count == 1 and "is" or "are",
    table.concat(names, ", "),
    count > #names and ", …; the summary of --json names them all" or ""
  )
end

---@param own cellweld.State
---@param outcome table
---@return string[] warnings
local function warnings_of(own, outcome)
  local warnings = {}
  local wide = outcome.wide_overlaps
  local advice = "; if these are different things, such as buildings on parcels, keep them apart with "
    .. "--layer-per-file or --overlaps keep"
  if wide.count > 0 then
    local form = "%s wider than a gap, %s in all, went to one feature each, "
      .. "mostly in %s (--changes shows where)%s"
    local overlaps = counted(wide.count, "overlap", "overlaps")
    local sources = table.concat(wide.sources, ", ")
    table.insert(warnings, form:format(overlaps, verdict.area(wide.area), sources, advice))
  end
  local emptied = name_emptied(own)
  if emptied then
    local may_be_covered = wide.count == 0 and outcome.before.overlaps > 0
    local has_collapsed = outcome.before.overlaps == 0 and not outcome.epsilon
    local remedy = may_be_covered and advice or has_collapsed and "; a smaller epsilon may keep it" or ""
    table.insert(warnings, emptied .. remedy)
  end
  if #outcome.left_at > 0 then
    local form = "the map still has %s%s; look at %s, or list them with `cellweld check -o`"
    local cause = outcome.has_fixed and ", since fixed features do not change" or ""
    table.insert(warnings, form:format(verdict.faults(outcome.after), cause, list_places(outcome.left_at, 0)))
  end
  if outcome.short_ends > 0 then
    local form = "%s just short of another line, at %s; a larger epsilon joins ends that are not fixed"
    local ends = counted(outcome.short_ends, "line stops", "lines stop")
    table.insert(warnings, form:format(ends, list_places(outcome.short_ends_at, outcome.short_ends)))
  end
  return warnings
end

---Gives the notes and warnings of a cleaned store. Does nothing for another.
---@param own cellweld.State
function verdict.tell(own)
  local outcome = verdict.outcome(own)
  if not outcome then
    return
  end
  if outcome.epsilon and outcome.epsilon > 0 then
    local form = "epsilon %s m was picked from the data; only corners of faulty sides and loose ends moved"
    state.note(own, form:format(native.format_number(outcome.epsilon)))
  end
  if outcome.small_holes > 0 then
    local form = "%s left that %s under ten times as wide as a gap; raise --max-gap to fill such holes"
    local holes = counted(outcome.small_holes, "hole is", "holes are")
    state.note(own, form:format(holes, outcome.small_holes == 1 and "is" or "are"))
  end
  for _, warning in ipairs(warnings_of(own, outcome)) do
    state.warn(own, warning)
  end
end

return verdict
