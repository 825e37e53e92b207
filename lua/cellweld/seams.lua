-- Where pieces meet, or fail to: gaps before a merge, contacts and findings after it.

local check = require "cellweld.check"
local json = require "cellweld.json"
local native = require "cellweld.native"
local paths = require "cellweld.paths"
local state = require "cellweld.state"

local check_export = require("cellweld.export").check_export
local open = require("cellweld.store").open

local Store = state.Store

---@return table
function Store:gaps()
  local gaps = state.run(state.of(self), "gaps", native.find_gaps)
  json.array(gaps.histogram)
  return gaps
end

---What a `for` loop needs to go through the results of a search, and to close it.
---@param store table
---@param search userdata
---@param fetch function
---@return function, nil, nil, userdata
local function results(store, search, fetch)
  local version = state.of(store).version
  local function iterator()
    local own = state.of(store)
    if own.version ~= version then
      check.fail "the store has changed since this loop began"
    end
    return fetch(own.handle, search)
  end
  return iterator, nil, nil, search
end

---@return fun(): table?
function Store:contacts()
  return results(self, state.run(state.of(self), "contacts", native.open_contacts), native.next_contact)
end

---@param options table?
---@return fun(): table?
function Store:findings(options)
  local own = state.of(self)
  local settings = check.options(options, { reach = check.positive }, "store:findings")
  return results(self, state.run(own, "findings", native.open_findings, settings.reach), native.next_finding)
end

---@param outputs string|string[]
---@param options table?
---@return table<string, integer> counts
function Store:export_findings(outputs, options)
  local own = state.of(self)
  outputs = paths.list(check.value(outputs, check.paths, "store:export_findings: the outputs"))
  local kinds = { reach = check.positive, format = check.text, force = check.flag }
  local settings = check.options(options, kinds, "store:export_findings")
  local writing = { format = settings.format, force = settings.force }
  check_export(outputs, writing)

  local layer <close> = open(nil, { epsilon = 0, scratch = own.scratch })
  layer:on("progress", own.hooks.progress):on("warning", function(message)
    state.warn(own, message)
  end)
  local counts = state.run(own, "findings", native.findings_into_layer, settings.reach, state.of(layer).handle, outputs)
  layer:merge()
  layer:export(outputs, writing)
  return counts
end

return {}
