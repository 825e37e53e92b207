-- δp and the maps as sparse matrices in memory.

local check = require "cellweld.check"
local native = require "cellweld.native"
local state = require "cellweld.state"

local Store = state.Store
local Matrix = check.closed({}, "a matrix")
local metatable = { __name = "cellweld.Matrix", __index = Matrix }

local behind, unwrap = check.private("a matrix", "matrix:size()")

---@param entries userdata
---@return table matrix
local function wrap(entries)
  local matrix = setmetatable({}, metatable)
  behind[matrix] = entries
  return matrix
end

---@param store table
---@param name "delta"|"map"
---@param p integer
---@return table matrix
local function load(store, name, p)
  local own = state.of(store)
  local most = native.dimensions(own.handle) - (name == "delta" and 1 or 0)
  if most < 0 then
    check.fail "store:delta: the store has no edges"
  end
  check.value(p, check.integer(0, most), ("store:%s: the dimension"):format(name))
  return wrap(state.run(own, "matrix", native.load_matrix, name, p))
end

---@param p integer
---@return table matrix
function Store:delta(p)
  return load(self, "delta", p)
end

---@param p integer
---@return table matrix
function Store:map(p)
  return load(self, "map", p)
end

---@return integer rows
---@return integer columns
---@return integer entries
function Matrix:size()
  return native.matrix_size(unwrap(self))
end

---@return table matrix
function Matrix:transpose()
  return wrap(native.transpose_matrix(unwrap(self)))
end

---@param left any
---@param right any
---@return table matrix
function metatable.__mul(left, right)
  if not (behind[left] and behind[right]) then
    check.fail "a matrix can be multiplied only by a matrix"
  end
  return wrap(native.multiply_matrices(behind[left], behind[right]))
end

---@return fun(): integer?, integer, integer
function Matrix:entries()
  local entries, number = unwrap(self), 0
  return function()
    number = number + 1
    return native.matrix_entry(entries, number)
  end
end

---@param path string
---@param options table?
function Matrix:save(path, options)
  local entries = unwrap(self)
  check.value(path, check.path, "matrix:save: the output")
  io.stdout:flush()
  native.save_matrix(entries, path, check.options(options, { force = check.flag }, "matrix:save").force)
end
