-- cellweld run export.lua STORE OUTPUT [ATTRIBUTE DIVISOR]
-- Exports a finished store: all of it, or the features whose attribute is a multiple of the divisor.

local cw = require "cellweld"

local folder, output, attribute, divisor = table.unpack(arg)
divisor = divisor and tonumber(divisor)

---@param feature table
---@return boolean
local function is_multiple(feature)
  return feature.attributes[attribute] % divisor == 0
end

local store <close> = cw.open(folder, { read_only = true })
store:export(output, { filter = attribute and is_multiple })
