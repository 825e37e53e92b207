-- What lies behind a store object, and how its stages are run, timed and reported.

local check = require "cellweld.check"
local console = require "cellweld.console"
local native = require "cellweld.native"

---@class cellweld.State
---@field handle userdata? nil once the store is closed
---@field engine string
---@field scratch string a folder on the store's disk
---@field hooks table<string, function>
---@field opened number on the clock of native.meters
---@field stage string? the one that is running
---@field stages table[] one for each name, in the order of their first runs
---@field warnings string[]
---@field exporting boolean? while the callbacks of an export may run
---@field threads integer?
---@field view cellweld.View?
---@field version integer counts the calls that may have changed the store

local state = {}

---The methods of all stores.
state.Store = check.closed({}, "a store")

---Whether this process has opened a lasting store to write to.
state.resumable = false

---@type table<table, cellweld.State>
state.behind = setmetatable({}, { __mode = "k" })

---@param store any
---@return cellweld.State
function state.of(store)
  local own = state.behind[store]
  if not own then
    check.fail "call the methods of a store with a colon, as in store:merge()"
  elseif not own.handle then
    check.fail "the store is closed"
  end
  return own
end

---For a method that the callbacks of an export must not call.
---@param store any
---@return cellweld.State
function state.idle(store)
  local own = state.of(store)
  if own.exporting then
    check.fail "the store is being exported; a callback can read it, but not change, export or close it"
  end
  return own
end

---For a method that may change the store: its cells, features and iterators lapse.
---@param store any
---@return cellweld.State
function state.changing(store)
  local own = state.idle(store)
  own.version = own.version + 1
  return own
end

---Hands a warning to the store's hook, unless it has had the same one before.
---@param own cellweld.State
---@param message string
---@return boolean is_new
function state.warn(own, message)
  message = console.printable(message)
  for _, earlier in ipairs(own.warnings) do
    if earlier == message then
      return false
    end
  end
  table.insert(own.warnings, message)
  own.hooks.warning(message)
  return true
end

---@param own cellweld.State
function state.deliver_warnings(own)
  local warnings, notes = native.drain_warnings(own.handle)
  for _, message in ipairs(notes) do
    own.hooks.note(console.printable(message))
  end
  for _, message in ipairs(warnings) do
    state.warn(own, message)
  end
end

---An iterator over what `fetch(handle, count to pass over)` gives a list at a time.
---@param store table
---@param fetch function
---@param passed integer
---@return function
function state.pages(store, fetch, passed)
  state.of(store)
  local page, index = {}, 0
  return function()
    if index >= #page then
      passed = passed + #page
      page, index = fetch(state.of(store).handle, passed), 0
    end
    index = index + 1
    return page[index]
  end
end

---@param own cellweld.State
---@param stage table
local function account(own, stage)
  for _, total in ipairs(own.stages) do
    if total.name == stage.name then
      total.seconds = total.seconds + stage.seconds
      total.bytes_read = total.bytes_read + stage.bytes_read
      total.bytes_written = total.bytes_written + stage.bytes_written
      return
    end
  end
  table.insert(own.stages, stage)
end

---Calls `work(handle, ...)` as a stage with this name, and returns its first result.
---@param own cellweld.State
---@param name string
---@param work function
---@return any
function state.run(own, name, work, ...)
  local started, read, written = native.meters()
  local outer = own.stage
  own.stage = name
  local succeeded, result = pcall(work, own.handle, ...)
  own.stage = outer
  console.clear()
  if not succeeded then
    error(result, 0)
  end

  local ended, now_read, now_written = native.meters()
  local function record()
    return {
      name = name,
      seconds = ended - started,
      bytes_read = now_read - read,
      bytes_written = now_written - written,
    }
  end
  account(own, record())
  state.deliver_warnings(own)
  own.hooks.stage(record())
  return result
end

return state
