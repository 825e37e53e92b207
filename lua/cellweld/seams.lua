-- Where pieces meet, or fail to: gaps before a merge, contacts and findings after it.

local check = require "cellweld.check"
local export = require "cellweld.export"
local json = require "cellweld.json"
local native = require "cellweld.native"
local query = require "cellweld.query"
local state = require "cellweld.state"

local Store = state.Store

---@return table
function Store:gaps()
  local gaps = state.run(state.of(self), "gaps", native.find_gaps)
  json.array(gaps.histogram)
  return gaps
end

---Runs a search. Returns what a `for` loop needs to go through its results, and to close it.
---@param store table
---@param name string
---@param open fun(handle: userdata, reach: number?): userdata
---@param fetch fun(handle: userdata, search: userdata): table?
---@param reach number?
---@return function, nil, nil, userdata
local function search(store, name, open, fetch, reach)
  local own = state.of(store)
  local version = own.version -- a hook may change the store before the loop begins
  local results = state.run(own, name, open, reach)
  local function iterator()
    if state.of(store).version ~= version then
      check.fail "the store has changed since this loop began"
    end
    return fetch(own.handle, results)
  end
  return iterator, nil, nil, results
end

---@return fun(): table?
function Store:contacts()
  local feature = query.feature_maker(self)
  return search(self, "contacts", native.open_contacts, function(handle, results)
    local contact = native.next_contact(handle, results)
    if contact then
      contact.a, contact.b = feature(contact.a), feature(contact.b)
      contact.root_a, contact.root_b = feature(contact.root_a), feature(contact.root_b)
    end
    return contact
  end)
end

---@param options table?
---@return fun(): table?
function Store:findings(options)
  state.of(self)
  local settings = check.options(options, { reach = check.positive }, "store:findings")
  return search(self, "findings", native.open_findings, native.next_finding, settings.reach)
end

---@param outputs string|string[]
---@param options table?
---@return table<string, integer> counts
function Store:export_findings(outputs, options)
  local own = state.idle(self)
  local kinds = { reach = check.positive, to = check.text, force = check.flag }
  local list, settings = export.prepare(outputs, options, kinds, "store:export_findings")
  local files <close> = native.outputs_open(settings.force)
  local counts
  local function fill(layer)
    counts = state.run(own, "findings", native.findings_into_layer, settings.reach, layer)
  end
  for _, message in ipairs(export.derived(own, fill, files, list, settings.to)) do
    state.warn(own, message)
  end
  native.outputs_commit(files)
  return counts
end
