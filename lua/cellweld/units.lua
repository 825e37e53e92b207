-- Reads lengths, sizes and boxes as users write them, and shows lengths.

local units = {}

local LEAST_BUDGET = 32 << 20

-- A unit's names, and its length in metres as a fraction. Dividing by a whole number rounds once, so that
-- 5mm is the same as 0.005m.
local LENGTHS = {
  { names = "um µm μm micron microns", times = 1, over = 1000000 },
  { names = "mm millimetre millimetres millimeter millimeters", times = 1, over = 1000 },
  { names = "cm centimetre centimetres centimeter centimeters", times = 1, over = 100 },
  { names = "dm", times = 1, over = 10 },
  { names = "m metre metres meter meters", times = 1, over = 1 },
  { names = "km kilometre kilometres kilometer kilometers", times = 1000, over = 1 },
  { names = 'in inch inches "', times = 254, over = 10000 },
  { names = "ft foot feet '", times = 3048, over = 10000 },
  { names = "ftus usft us-ft", times = 1200, over = 3937 },
  { names = "yd yard yards", times = 9144, over = 10000 },
  { names = "mi mile miles", times = 1609344, over = 1000 },
}
local LENGTH_NAMED = {}
for _, unit in ipairs(LENGTHS) do
  for name in unit.names:gmatch "%S+" do
    LENGTH_NAMED[name] = unit
  end
end

local BYTES = { [""] = 1, K = 1 << 10, M = 1 << 20, G = 1 << 30, T = 1 << 40 }

---Takes a decimal comma, except in a number such as 1,500, where it may as well group thousands.
---@param digits string
---@return number?
local function read_amount(digits)
  if digits:find "^[1-9]%d?%d?,%d%d%d$" then
    return nil
  end
  return tonumber((digits:gsub(",", ".")))
end

---@param value any
---@return number? amount finite and not negative
---@return string? unit
local function split(value)
  local amount, unit = value, ""
  if type(value) == "string" then
    local digits
    digits, unit = value:match "^%s*([%d.,][%d.,eE+-]*)%s*(%S*)%s*$"
    amount = digits and read_amount(digits)
  end
  if type(amount) == "number" and amount >= 0 and amount < math.huge then
    return amount + 0.0, unit
  end
end

---@param name string
---@return boolean
function units.is_length_unit(name)
  return LENGTH_NAMED[name:lower()] ~= nil
end

---@param value any
---@return number? length
---@return boolean? in_metres
function units.length(value)
  local amount, name = split(value)
  if not amount or name == "" then
    return amount, false
  end
  local unit = LENGTH_NAMED[name:lower()]
  return unit and amount * unit.times / unit.over, true
end

---On a command line, 5 cm without quotes is two words. A file of the second's name is an input, though.
---@param number string
---@param word string?
---@return boolean
function units.is_unit_of(number, word)
  if not word or not units.is_length_unit(word) or select(2, split(number)) ~= "" then
    return false
  end
  local file <close> = io.open(word)
  return file == nil
end

---@param digits string
---@param unit string? as a summary or the gaps name it
---@return string
function units.show(digits, unit)
  if not unit or unit == "°" then
    return digits .. (unit or "")
  end
  return digits .. " " .. unit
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

---@param rows number[][]?
---@return number[]? numbers row after row
function units.transform(rows)
  local numbers = rows and {}
  for i, row in ipairs(rows or {}) do
    table.move(row, 1, 4, 4 * i - 3, numbers)
  end
  return numbers
end

return units
