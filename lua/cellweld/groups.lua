-- Brings together what belongs together, on disk where it does not fit in memory.

local check = require "cellweld.check"
local native = require "cellweld.native"
local state = require "cellweld.state"

local Store = state.Store

---@param methods table<string, function>
---@param noun string
---@param state_of fun(object: table): { resource: userdata }
---@return table metatable
local function closable(methods, noun, state_of)
  return {
    __name = noun,
    __index = check.closed(methods, noun),
    __close = function(object)
      local _ <close> = state_of(object).resource
    end,
  }
end

local Groups = {}
local behind_groups, groups_of = check.private("groups", "groups:add(key, value)")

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
  local own = groups_of(self)
  local kind, first, second = split_key(key)
  if not kind then
    check.fail "groups:add: the key must be a string, a whole number, or a list of two whole numbers"
  elseif kind ~= (own.kind or kind) then
    check.fail("groups:add: this key is %s, but the first was %s", kind, own.kind)
  elseif first_value == nil then
    check.fail "groups:add: the first value of a row cannot be nil"
  elseif own.reading then
    check.fail "groups:add is out of order: the groups are being read"
  end
  own.kind = kind
  native.sorter_add(own.resource, first, second, first_value, ...)
end

---@return fun(): any, function
function Groups:each()
  local own = groups_of(self)
  if own.reading then
    check.fail "groups:each: the groups can be read only once"
  end
  own.reading = true
  local ahead = table.pack(native.sorter_next(own.resource))
  local rows = function() end

  return function()
    for _ in rows do -- luacheck: ignore 542 (passes over what the loop has left)
    end
    local first, second = ahead[1], ahead[2]
    rows = function()
      local row = ahead
      if first ~= nil and row[1] == first and row[2] == second then
        ahead = table.pack(native.sorter_next(own.resource))
        return table.unpack(row, 3, row.n)
      end
    end
    return second and { first, second } or first, rows
  end
end

local groups_type = closable(Groups, "a set of groups", groups_of)

---@return table
function Store:groups()
  local groups = setmetatable({}, groups_type)
  behind_groups[groups] = { resource = native.sorter_open(state.of(self).handle) }
  return groups
end

local Links = {}
local behind_links, links_of = check.private("links", "links:add(a, b)")
local NODE = check.integer(1, 1 << 40)

---@param a integer
---@param b integer
function Links:add(a, b)
  local own = links_of(self)
  if own.solved then
    check.fail "links:add is out of order: links:component has been called"
  end
  native.graph_add(
    own.resource,
    check.value(a, NODE, "links:add: a node"),
    check.value(b, NODE, "links:add: a node")
  )
end

---@param node integer
---@return integer
function Links:component(node)
  local own = links_of(self)
  check.value(node, NODE, "links:component: the node")
  if not own.solved then
    native.graph_solve(own.resource)
    own.solved = true
  end
  return native.graph_root(own.resource, node)
end

local links_type = closable(Links, "a set of links", links_of)

---@return table
function Store:links()
  local links = setmetatable({}, links_type)
  behind_links[links] = { resource = native.graph_open(state.of(self).handle) }
  return links
end
