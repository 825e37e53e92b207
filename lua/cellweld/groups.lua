-- Brings together what belongs together, on disk where it does not fit in memory.

local check = require "cellweld.check"
local native = require "cellweld.native"
local state = require "cellweld.state"

local Store = state.Store

---@param methods table<string, function>
---@param noun string
---@return table metatable for objects whose `resource` is a userdata
local function closable(methods, noun)
  return {
    __name = noun,
    __index = check.closed(methods, noun),
    __close = function(object)
      local _ <close> = object.resource
    end,
  }
end

local Groups = {}

---@param key any
---@return string? kind
---@return integer|string? first
---@return integer? second
local function split_key(key)
  if type(key) == "string" then
    return "a string", key, nil
  elseif math.type(key) == "integer" then
    return "a whole number", key, nil
  elseif
    type(key) == "table"
    and #key == 2
    and math.type(key[1]) == "integer"
    and math.type(key[2]) == "integer"
  then
    return "a pair", key[1], key[2]
  end
end

---@param key integer|string|integer[]
---@param first_value number|string|boolean
function Groups:add(key, first_value, ...)
  local kind, first, second = split_key(key)
  if not kind then
    check.fail "groups:add: the key must be a string, a whole number, or a list of two whole numbers"
  elseif kind ~= (self.kind or kind) then
    check.fail("groups:add: this key is %s, but the first was %s", kind, self.kind)
  elseif first_value == nil then
    check.fail "groups:add: the first value of a row cannot be nil"
  elseif self.reading then
    check.fail "groups:add is out of order: the groups are being read"
  end
  self.kind = kind
  native.sorter_add(self.resource, first, second, first_value, ...)
end

---@return fun(): any, function
function Groups:each()
  if self.reading then
    check.fail "groups:each: the groups can be read only once"
  end
  self.reading = true
  local ahead = table.pack(native.sorter_next(self.resource))
  local rows = function() end

  return function()
    for _ in rows do -- luacheck: ignore 542 (passes over what the loop has left)
    end
    local first, second = ahead[1], ahead[2]
    rows = function()
      local row = ahead
      if first ~= nil and row[1] == first and row[2] == second then
        ahead = table.pack(native.sorter_next(self.resource))
        return table.unpack(row, 3, row.n)
      end
    end
    return second and { first, second } or first, rows
  end
end

local groups_type = closable(Groups, "a set of groups")

---@return table
function Store:groups()
  local groups = { resource = native.sorter_open(state.of(self).handle), kind = false, reading = false }
  return setmetatable(groups, groups_type)
end

local Links = {}
local NODE = check.integer(1, 1 << 40)

---@param a integer
---@param b integer
function Links:add(a, b)
  if self.solved then
    check.fail "links:add is out of order: links:component has been called"
  end
  native.graph_add(
    self.resource,
    check.value(a, NODE, "links:add: a node"),
    check.value(b, NODE, "links:add: a node")
  )
end

---@param node integer
---@return integer
function Links:component(node)
  check.value(node, NODE, "links:component: the node")
  if not self.solved then
    native.graph_solve(self.resource)
    self.solved = true
  end
  return native.graph_root(self.resource, node)
end

local links_type = closable(Links, "a set of links")

---@return table
function Store:links()
  return setmetatable({ resource = native.graph_open(state.of(self).handle), solved = false }, links_type)
end
