-- Comma-separated values, as RFC 4180 has them.

local check = require "cellweld.check"
local json = require "cellweld.json"
local native = require "cellweld.native"
local start_reading = require("cellweld.files").start_reading

---@param value any
---@return string
local function encode_cell(value)
  if value == nil or value == json.null then
    return ""
  elseif type(value) == "number" then
    return value - value == 0 and json.encode(value) or tostring(value):gsub("^%-", "'-")
  end
  return native.csv_cell(type(value) == "string" and value or json.encode(value))
end

---@param ... any
---@return string
local function line(...)
  local cells = table.pack(...)
  for i = 1, cells.n do
    cells[i] = encode_cell(cells[i])
  end
  return table.concat(cells, ",", 1, cells.n) .. "\n"
end

---@param path string
---@param options table?
---@return fun(): table<string, string>?, integer?
---@return nil
---@return nil
---@return userdata file which the loop closes
local function rows(path, options)
  local encoding, warn = start_reading(path, options, "cw.csv.rows")
  local file = native.csv_open(path, encoding)

  local function next_row()
    local doubt, row, number = native.csv_row(file, path)
    warn(doubt)
    return row, number
  end
  return next_row, nil, nil, file
end

---@param cell string
---@return cellweld.Piece
---@return boolean had_measures
local function piece(cell)
  if type(cell) ~= "string" then
    check.fail("cw.csv.piece: the cell must be a string, not a %s", type(cell))
  end
  return native.csv_piece(cell)
end

return check.closed({ line = line, rows = rows, piece = piece }, "cw.csv")
