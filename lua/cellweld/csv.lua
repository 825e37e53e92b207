-- Comma-separated values, as RFC 4180 has them.

local check = require "cellweld.check"
local json = require "cellweld.json"
local native = require "cellweld.native"
local start_reading = require("cellweld.files").start_reading

local PLAIN = { ["nil"] = true, number = true, string = true }

---@param ... any
---@return string
local function line(...)
  local cells = table.pack(...)
  for i = 1, cells.n do
    if not PLAIN[type(cells[i])] then
      cells[i] = cells[i] ~= json.null and json.encode(cells[i]) or nil
    end
  end
  return native.csv_line(table.unpack(cells, 1, cells.n))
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
