-- The callbacks that features pass on the way in and on the way out.

local check = require "cellweld.check"
local json = require "cellweld.json"

local feature = {}

---Runs the callbacks of store:import and store:export on one feature. Attributes that they leave alone
---keep their text.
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
  local text = json.encode_object(attributes, subject.json)
  return true, text ~= subject.json and text or nil
end

return feature
