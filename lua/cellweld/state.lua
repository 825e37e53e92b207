-- What lies behind a store object, and how its stages are run, timed and reported.

local check = require "cellweld.check"
local console = require "cellweld.console"
local native = require "cellweld.native"

---@class cellweld.State
---@field handle userdata knows whether the store is open, at work or being exported
---@field engine string
---@field scratch string a folder on the store's disk
---@field hooks table<string, function>
---@field opened number on the clock of native.meters
---@field stage string? the one that is running
---@field stages table[] one for each name, in the order of their first runs
---@field warnings string[]
---@field told table<string, boolean> the notes that are given only once
---@field threads integer?
---@field has_epsilon boolean whether it was opened with one
---@field view cellweld.View?
---@field version integer counts the calls that may have changed the store

local state = {}

---The methods of all stores.
state.Store = check.closed({}, "a store")

---Whether any store of this process has given a warning.
state.has_warned = false

---Whether this process has opened a lasting store to write to.
state.resumable = false

state.behind, state.open_or_closed = check.private("a store", "store:merge()")

---@param store any
---@return cellweld.State
function state.of(store)
  local own = state.open_or_closed(store)
  if not native.is_open(own.handle) then
    check.fail "the store is closed"
  end
  return own
end

---For a method that the callbacks of an export must not call.
---@param store any
---@return cellweld.State
function state.idle(store)
  local own = state.open_or_closed(store)
  native.require_idle(own.handle)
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

---@param view cellweld.View
---@return userdata
function state.handle_of(view)
  local own = view.own
  if own.version == view.version then
    return own.handle
  elseif not native.is_open(own.handle) then
    check.fail "the store is closed"
  end
  check.fail "the store has changed since this iterator, cell or feature was made; ask the store again"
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
  state.has_warned = true
  own.hooks.warning(message)
  return true
end

---Hands a note to the store's hook, unless it has had the same one before.
---@param own cellweld.State
---@param message string
---@param place string? to put in front
function state.note(own, message, place)
  if not own.told[message] then
    own.told[message] = true
    own.hooks.note(console.printable((place or "") .. message))
  end
end

---The same, about the recipe's current line.
---@param own cellweld.State
---@param message string
function state.note_once(own, message)
  state.note(own, message, native.place())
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

---A value for a `<close>` variable. Unlike pcall, that leaves an error its traceback.
---@param clean_up function
---@return table
function state.finally(clean_up)
  return setmetatable({}, { __close = clean_up })
end

---Calls `work(handle, ...)` as a stage with this name, and returns its first result.
---@param own cellweld.State
---@param name string
---@param work function
---@return any
function state.run(own, name, work, ...)
  local started, read, written = native.meters()
  local result
  do
    local outer = own.stage
    local _ <close> = state.finally(function()
      own.stage = outer
      console.clear()
    end)
    own.stage = name
    result = work(own.handle, ...)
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
