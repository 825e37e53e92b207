-- A store into files.

local check = require "cellweld.check"
local native = require "cellweld.native"
local paths = require "cellweld.paths"
local state = require "cellweld.state"

local Store = state.Store

local OPTIONS = { format = check.text, force = check.flag }

---@param outputs string|string[]
---@param options table?
---@param caller string
---@return string[] outputs
---@return table settings
local function prepare(outputs, options, caller)
  outputs = paths.list(check.value(outputs, check.paths, caller .. ": the outputs"))
  local settings = check.options(options, OPTIONS, caller)
  local seen = {}
  for _, path in ipairs(outputs) do
    if seen[path] then
      check.fail("%s: this output is named twice", path)
    end
    seen[path] = true
    native.check_export(path, settings)
  end
  return outputs, settings
end

---@param outputs string|string[]
---@param options table?
local function check_export(outputs, options)
  prepare(outputs, options, "cw.check_export")
end

---@param outputs string|string[]
---@param options table?
function Store:export(outputs, options)
  local own = state.of(self)
  local list, settings = prepare(outputs, options, "store:export")
  if #list > 0 then
    io.stdout:flush() -- an output may follow what the recipe has printed
    state.run(own, "export", native.export, list, settings)
  end
end

return { check_export = check_export }
