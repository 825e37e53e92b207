-- What features have in common, on the way in and on the way out: attributes that are decoded when they are
-- first asked for, and written back as they came where a callback leaves them alone.

local check = require "cellweld.check"
local json = require "cellweld.json"

local feature = {}

---@param text string? as the store keeps attributes
---@return table
function feature.decode_attributes(text)
  return text and text ~= "null" and json.decode(text) or {}
end

---Runs the callbacks of store:import and store:export on one feature.
---@param subject table the feature, with the text of its attributes as `json`
---@param settings { filter: function?, attributes: function? }
---@return boolean keep
---@return string? text of its new attributes, if they differ
function feature.inspect(subject, settings)
  if settings.filter and not settings.filter(subject) then
    return false
  elseif not settings.attributes then
    return true
  end
  local attributes = settings.attributes(subject)
  if attributes == nil then
    attributes = subject.attributes
  end
  check.value(attributes, check.table, "what the attributes function returns")
  local before = subject.json ~= "null" and subject.json or "{}"
  local text = json.encode_object(attributes, before)
  return true, text ~= before and text or nil
end

return feature
