-- Reads lengths, sizes and boxes as users write them.

local units = {}

local LEAST_BUDGET = 32 << 20

-- Dividing by a whole number rounds once, so that 5mm is the same as 0.005m.
local METRES = { mm = { 1, 1000 }, cm = { 1, 100 }, m = { 1, 1 }, km = { 1000, 1 }, ft = { 3048, 10000 } }
local BYTES = { [""] = 1, K = 1 << 10, M = 1 << 20, G = 1 << 30, T = 1 << 40 }

---@param value any
---@return number? amount finite and not negative
---@return string? unit
local function split(value)
  local amount, unit = value, ""
  if type(value) == "string" then
    amount, unit = value:match "^%s*([%d.][%d.eE+-]*)%s*(%a*)%s*$"
    amount = tonumber(amount or "")
  end
  if type(amount) == "number" and amount >= 0 and amount < math.huge then
    return amount + 0.0, unit
  end
end

---@param value any
---@return number? length
---@return boolean? in_metres
function units.length(value)
  local amount, unit = split(value)
  if unit == "" then
    return amount, false
  end
  local ratio = METRES[unit]
  return ratio and amount * ratio[1] / ratio[2], true
end

---@param value any
---@return integer? bytes
function units.budget(value)
  local amount, unit = split(value)
  local factor = amount and BYTES[unit:upper():gsub("I?B$", "")]
  local bytes = factor and math.tointeger(amount * factor // 1)
  return bytes and bytes >= LEAST_BUDGET and bytes or nil
end

---@param box number[]? four or six bounds
---@return number[]? six
function units.box(box)
  return box and #box == 4 and { box[1], box[2], -math.huge, box[3], box[4], math.huge } or box
end

return units
