-- Lua values as JSON text, and back.

local check = require "cellweld.check"
local native = require "cellweld.native"

local json = {}

local DEEPEST = 250 -- leaves room for a feature around its attributes in what the readers take

json.null = setmetatable({}, {
  __name = "null",
  __newindex = function()
    check.fail "cw.json.null cannot be changed"
  end,
  __tostring = function()
    return "null"
  end,
})

local Array = { __name = "array" }

---Marks a table as an array, which matters when it is empty.
---@generic T: table
---@param list T
---@return T
function json.array(list)
  return setmetatable(check.value(list, check.table, "cw.json.array: the list"), Array)
end

---@param text string
---@return any
function json.decode(text)
  if type(text) ~= "string" then
    check.value(text, check.text, "cw.json.decode: the text")
  end
  return native.json_decode(text, json.null, Array)
end

---@param text string the attributes of a feature, which a reader has checked
---@return table
function json.decode_attributes(text)
  return native.json_decode_checked(text, json.null, Array)
end

---@param value table
---@return integer? first if it is a list; counts by dimension start at 0
---@return integer? last
local function bounds(value)
  local count, first = 0, rawget(value, 0) == nil and 1 or 0
  for _ in pairs(value) do
    if rawget(value, first + count) == nil then
      return nil
    end
    count = count + 1
  end
  if count > 0 or getmetatable(value) == Array then
    return first, first + count - 1
  end
end

---@param value table which is no list
---@return integer? place if its keys are all places in one
local function first_hole(value)
  for key in pairs(value) do
    if math.type(key) ~= "integer" or key < 1 then
      return nil
    end
  end
  local place = 1
  while value[place] ~= nil do
    place = place + 1
  end
  return place
end

---@param object table
---@return string[]
local function member_names(object)
  for name in pairs(object) do
    if type(name) ~= "string" then
      local rule = "JSON takes lists without holes and tables with string keys"
      local hole = first_hole(object)
      local fault = hole and "a list that lacks item " .. hole or ("the key %s"):format(name)
      check.fail("%s, not %s", rule, fault)
    end
  end
  return check.names(object)
end

---@type fun(value: any, depth: integer, before: string?, key: string?): string
local encode

---@param value table
---@param depth integer
---@param before string?
---@param holder string? the name of the member that it is in
---@return string
local function encode_table(value, depth, before, holder)
  local first, last = bounds(value)
  if not first and next(value) == nil and before and before:find "^%[" then
    first, last = 1, 0
  end

  local parts, earlier = {}, {}
  if before and before:find(first and "^%[" or "^{") then
    local keys, texts = native.json_split(before)
    for i, key in ipairs(keys) do
      if not first and value[key] ~= nil and not earlier[key] then
        parts[#parts + 1] = key
      end
      earlier[key] = texts[i]
    end
  end

  if first then
    for i = first, last do
      parts[#parts + 1] = encode(value[i], depth + 1, earlier[i], holder)
    end
    return "[" .. table.concat(parts, ",") .. "]"
  end
  for _, name in ipairs(member_names(value)) do
    parts[#parts + 1] = not earlier[name] and name or nil
  end
  for i, name in ipairs(parts) do
    parts[i] = native.json_quote(name) .. ":" .. encode(value[name], depth + 1, earlier[name], name)
  end
  return "{" .. table.concat(parts, ",") .. "}"
end

-- Where the value is still what the text `before` says, that text and its order of members stay.
function encode(value, depth, before, key)
  local kind = math.type(value) or type(value)
  if before and kind ~= "table" and json.decode(before) == value then
    return before
  elseif kind == "string" then
    return native.json_quote(value)
  elseif kind == "integer" or kind == "boolean" then
    return tostring(value)
  elseif kind == "float" and value - value == 0 then
    return native.format_number(value)
  elseif value == nil or value == json.null then
    return "null"
  elseif kind ~= "table" then
    local place = key and (", which is in '%s'"):format(key) or ""
    check.fail("JSON cannot hold %s%s", kind == "float" and value or "a " .. kind, place)
  elseif depth > DEEPEST then
    check.fail("a table for JSON holds itself, or is nested more than %d deep", DEEPEST)
  end
  return encode_table(value, depth, before, key)
end

---@param value any
---@return string
function json.encode(value)
  return encode(value, 1)
end

---@param attributes table
---@param before string? their text before a callback saw them
---@return string
function json.encode_object(attributes, before)
  local flat = native.encode_flat(attributes, before or "{}", json.null)
  if flat then
    return flat
  elseif bounds(attributes) or attributes == json.null then
    check.fail "attributes must be a table of names and values"
  end
  return encode(attributes, 1, before)
end

---Writes an object on a line, with members that may not fit in memory.
---@param stream file*
---@param object table with at least one member
---@param lists table<string, function> an iterator for each further member
function json.write_line(stream, object, lists)
  stream:write(json.encode(object):sub(1, -2))
  for _, name in ipairs(check.names(lists)) do
    stream:write(",", json.encode(name), ":[")
    local separator = ""
    for item in lists[name] do
      stream:write(separator, json.encode(item))
      separator = ","
    end
    stream:write "]"
  end
  stream:write "}\n"
end

json.public = check.closed(
  { encode = json.encode, decode = json.decode, array = json.array, null = json.null },
  "cw.json"
)

return json
