-- Finds a recipe's mistakes, and shows them at its own file and line.

local native = require "cellweld.native"
local units = require "cellweld.units"

local check = {}

---@param format string
function check.fail(format, ...)
  error(native.place() .. format:format(...), 0)
end

---The least number of letters to add, drop, change or swap.
---@param a string
---@param b string
---@return integer
local function distance(a, b)
  local rows = {}
  for i = 0, #a do
    rows[i] = { [0] = i }
    for j = 1, #b do
      local least = j
      if i > 0 then
        local change = a:byte(i) == b:byte(j) and 0 or 1
        least = math.min(rows[i - 1][j] + 1, rows[i][j - 1] + 1, rows[i - 1][j - 1] + change)
        if i > 1 and j > 1 and a:byte(i) == b:byte(j - 1) and a:byte(i - 1) == b:byte(j) then
          least = math.min(least, rows[i - 2][j - 2] + 1)
        end
      end
      rows[i][j] = least
    end
  end
  return rows[#a][#b]
end

---@param set table<string, any>
---@return string[]
function check.names(set)
  local names = {}
  for name in pairs(set) do
    names[#names + 1] = name
  end
  table.sort(names)
  return names
end

---The known name of which this one may be a misspelling.
---@param name any
---@param known string[]
---@return string?
function check.nearest(name, known)
  local given = tostring(name):lower():sub(1, 100)
  local nearest, least = nil, 1 + math.max(1, #given // 3)
  for _, candidate in ipairs(known) do
    local begun = #given > 2 and candidate:sub(1, #given) == given
    local apart = begun and 1 or distance(given, candidate)
    if apart < least then
      nearest, least = candidate, apart
    end
  end
  return nearest
end

---What to say after an unknown name: the nearest known one, or else all of them.
---@param name any
---@param known string[]
---@return string
function check.suggest(name, known)
  local nearest = check.nearest(name, known)
  return nearest and ("did you mean '%s'?"):format(nearest) or "choose from " .. table.concat(known, ", ")
end

---Makes reading an unknown member of the table an error.
---@generic T: table
---@param members T
---@param what string
---@return T
function check.closed(members, what)
  return setmetatable(members, {
    __index = function(_, name)
      check.fail("%s has no '%s'; %s", what, name, check.suggest(name, check.names(members)))
    end,
  })
end

---Keeps the state of some objects where a recipe cannot change it.
---@param noun string
---@param example string a call of a method
---@return table<table, any> behind the state of each object
---@return fun(object: any): any state_of for the first argument of a method
function check.private(noun, example)
  local behind = setmetatable({}, { __mode = "k" })
  local function state_of(object)
    return behind[object] or check.fail("call the methods of %s with a colon, as in %s", noun, example)
  end
  return behind, state_of
end

---A kind of value: what to call it, and a test.
---@class cellweld.Kind
---@field [1] string
---@field [2] fun(value: any): any

---@param value any
---@return boolean
local function is_text(value)
  return type(value) == "string" and not value:find("\0", 1, true)
end

---@param value any
---@return boolean
local function is_finite(value)
  return type(value) == "number" and value - value == 0
end

---@param value any
---@param test fun(item: any): any
---@return integer? count if it is a list, and all its items pass
local function count_of(value, test)
  if type(value) ~= "table" then
    return nil
  end
  local count = 0
  for _ in pairs(value) do
    count = count + 1
    if not test(value[count]) then
      return nil
    end
  end
  return count
end

---@param name string
---@return fun(value: any): boolean
local function has_type(name)
  return function(value)
    return type(value) == name
  end
end

---@param least integer
---@param most? integer
---@return cellweld.Kind
function check.integer(least, most)
  return {
    most and ("a whole number from %d to %d"):format(least, most)
      or ("a whole number from %d on"):format(least),
    function(value)
      return type(value) == "number" and math.tointeger(value) and value >= least and value <= (most or value)
    end,
  }
end

---@param ... string
---@return cellweld.Kind
function check.choice(...)
  local choices = { ... }
  return {
    table.concat(choices, ", ", 1, #choices - 1) .. (#choices > 1 and " or " or "") .. choices[#choices],
    function(value)
      for _, choice in ipairs(choices) do
        if value == choice then
          return true
        end
      end
    end,
  }
end

check.flag = { "true or false", has_type "boolean" }
check.table = { "a table", has_type "table" }
check.callback = { "a function", has_type "function" }
check.text = { "a string", is_text }
check.number = { "a number", is_finite }
check.length = { "a length such as 0.01, 5mm, 2cm, 0.5m or 1ft (no separator of thousands)", units.length }
check.positive_length = {
  "a number above 0, or a length such as 500m",
  function(value)
    return (units.length(value) or 0) > 0
  end,
}
check.size = { "a size of at least 32M, such as 512M or 4G", units.budget }

check.path = {
  "a path",
  function(value)
    return is_text(value) and value ~= ""
  end,
}

check.name = { "a string that is not empty", check.path[2] }

check.paths = {
  "a path or a list of paths",
  function(value)
    local is_arg = type(value) == "table" and value[0] -- which also holds the program's name
    return check.path[2](value)
      or count_of(is_arg and table.move(value, 1, #value, 1, {}) or value, check.path[2])
  end,
}

check.id = {
  "a string or a whole number",
  function(value)
    return math.type(value) == "integer" or type(value) == "string"
  end,
}

check.positive = {
  "a number above 0",
  function(value)
    return is_finite(value) and value > 0
  end,
}

check.lod = {
  "a level of detail such as 2 or 2.2",
  function(value)
    return is_finite(value) or is_text(value) and value ~= ""
  end,
}

check.box = {
  "{ xmin, ymin, xmax, ymax } or { xmin, ymin, zmin, xmax, ymax, zmax }",
  function(value)
    local count = count_of(value, has_type "number")
    if count ~= 4 and count ~= 6 then
      return false
    end
    local box = units.box(value)
    return box[1] <= box[4] and box[2] <= box[5] and box[3] <= box[6]
  end,
}

check.transform = {
  "three rows of four numbers",
  function(value)
    return 3 == count_of(value, function(row)
      return count_of(row, is_finite) == 4
    end)
  end,
}

---@param value any
---@return string
local function show(value)
  if type(value) == "string" then
    return ("'%s'"):format(value)
  end
  return type(value) == "table" and "this table"
    or type(value) == "function" and "a function"
    or tostring(value)
end

---@param value any
---@param kind cellweld.Kind
---@param what string
---@return string? complaint
function check.complaint(value, kind, what)
  return not kind[2](value) and ("%s must be %s, not %s"):format(what, kind[1], show(value)) or nil
end

---@generic T
---@param value T
---@param kind cellweld.Kind
---@param what string
---@return T
function check.value(value, kind, what)
  if not kind[2](value) then
    check.fail("%s", check.complaint(value, kind, what))
  end
  return value
end

---@param given table?
---@param kinds table<string, cellweld.Kind>
---@param caller string
---@return table options a copy that the caller may change
function check.options(given, kinds, caller)
  local options = {}
  if given ~= nil and type(given) ~= "table" then
    check.value(given, check.table, caller .. ": the options")
  end
  for name, value in pairs(given or options) do
    local kind = kinds[name]
    if not kind then
      check.fail("%s: unknown option '%s'; %s", caller, name, check.suggest(name, check.names(kinds)))
    elseif not kind[2](value) then
      check.value(value, kind, caller .. ": " .. name)
    end
    options[name] = value
  end
  return options
end

return check
