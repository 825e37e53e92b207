-- The callbacks that features pass on the way in and on the way out.

local check = require "cellweld.check"
local json = require "cellweld.json"
local members = require "cellweld.members"

local feature = {}

---@param subject table
---@param settings { filter: function?, attributes: function? }
---@return boolean keep
---@return table? attributes if they may have changed
local function run_callbacks(subject, settings)
  if settings.filter and not settings.filter(subject) then
    return false
  elseif not settings.attributes then
    return true, subject[members.RECORD][members.REPLACED] and subject.attributes
  end
  local attributes = settings.attributes(subject)
  if attributes == nil then
    return true, subject.attributes
  end
  return true, check.value(attributes, check.table, "what the attributes function returns")
end

---Runs the callbacks of store:import and store:export on one feature. Attributes that they leave alone
---keep their text.
---@param subject table
---@param settings { filter: function?, attributes: function? }
---@return boolean keep
---@return string? text of its new attributes, if they differ
function feature.inspect(subject, settings)
  local record = subject[members.RECORD]
  record[members.INSPECTED] = true
  local keep, attributes = run_callbacks(subject, settings)
  record[members.INSPECTED] = false
  local text = attributes and json.encode_object(attributes, record.json)
  return keep, text ~= record.json and text or nil
end

return feature
