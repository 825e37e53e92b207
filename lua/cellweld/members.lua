-- Cells and features as a recipe holds them. Their members lie in a record behind the table, so that an
-- assignment to one is seen, and raises where it would have no effect. Other names are the recipe's own.
-- So are the members that came after version 1.0, since a recipe may have used their names before.

local check = require "cellweld.check"
local state = require "cellweld.state"

local members = {}

---The key of the record in a cell or a feature. Its value is `{ name = value }` for what is fetched so far.
local RECORD = {}
members.RECORD = RECORD

---The key, in a record, of the mark that the feature is with the callbacks of an import or an export.
members.INSPECTED = {}

---The key, in a record, of the set of the members that they have assigned to.
members.ASSIGNED = {}

---For each member, the function that fetches it, or true if the record has it from the start.
---@alias cellweld.Getters table<string, true|fun(context: any, record: table, subject: table): any>

---For each member that a callback may assign to, the function that checks the value. Its second result is
---true if the value is not meant for the member.
---@alias cellweld.Setters table<string, fun(context: any, record: table, value: any): any, boolean?>

---Goes through the members that are fetched, and the recipe's own.
---@param subject table
---@return function, table
local function each_member(subject)
  local all = {}
  if subject[RECORD].json then -- a feature's relatives come with its attributes
    all.parents = subject.parents
    all.children = subject.children
  end
  for name, value in next, subject[RECORD] do
    if type(name) == "string" and value ~= subject then -- its own root
      all[name] = value
    end
  end
  for name, value in next, subject do
    if name ~= RECORD then
      all[name] = value
    end
  end
  return next, all
end

---The metatable for tables of the form `{ [RECORD] = record }`.
---@param own cellweld.State
---@param noun string in the plural
---@param getters cellweld.Getters
---@param context any for the getters
---@param setters? cellweld.Setters
---@param unreserved? table<string, boolean> members whose names a recipe may take for values of its own
---@return table
function members.metatable(own, noun, getters, context, setters, unreserved)
  local names = check.names(getters)
  local examined = {}

  local function read(subject, name)
    local record = subject[RECORD]
    local value = record[name]
    if value == nil then
      local get = getters[name]
      if not get then
        check.fail("%s have no '%s'; %s", noun, name, check.suggest(name, names))
      elseif get ~= true then
        value = get(context, record, subject)
        record[name] = value
      end
    end
    return value
  end

  local function take_name(subject, name, value)
    rawset(subject, name, value)
    if not examined[name] then
      examined[name] = true
      local form = "this does not change the '%s' of %s; the value stays the recipe's own"
      state.note_once(own, form:format(name, noun))
    end
  end

  local function assign_member(subject, name, value)
    local record, set = subject[RECORD], setters and setters[name]
    if set and record[members.INSPECTED] then
      local checked, is_foreign = set(context, record, value)
      if is_foreign then
        return take_name(subject, name, value)
      end
      record[name] = checked
      record[members.ASSIGNED] = record[members.ASSIGNED] or {}
      record[members.ASSIGNED][name] = true
    elseif unreserved and unreserved[name] then
      take_name(subject, name, value)
    elseif rawequal(value, subject[name]) then
      return
    elseif set then
      local form = "'%s' can be changed only in the callbacks of an import or an export, on their feature"
      check.fail(form, name)
    else
      check.fail("the '%s' of %s cannot be changed; keep the value in a variable of your own", name, noun)
    end
  end

  local function assign(subject, name, value)
    if getters[name] then
      return assign_member(subject, name, value)
    elseif name == nil or name ~= name then
      check.fail "a table index cannot be nil or NaN"
    end
    rawset(subject, name, value)
    if type(name) == "string" and not examined[name] then
      examined[name] = true
      local nearest = check.nearest(name, names)
      if nearest then
        local form = "%s have no '%s', so it stays the recipe's own; did you mean '%s'?"
        state.note_once(own, form:format(noun, name, nearest))
      end
    end
  end

  return { __name = noun, __index = read, __newindex = assign, __pairs = each_member }
end

return members
