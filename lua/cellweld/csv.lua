-- Comma-separated values, as RFC 4180 has them.

local check = require "cellweld.check"
local json = require "cellweld.json"
local open_lines = require("cellweld.files").open_lines

local LONGEST_CELL = 64 << 20

---@param value any
---@return string
local function encode_cell(value)
  if value == nil or value == json.null then
    return ""
  elseif type(value) == "number" then
    return value - value == 0 and json.encode(value) or tostring(value):gsub("^%-", "'-")
  end
  local text = type(value) == "string" and value or json.encode(value)
  -- A spreadsheet would run these as formulas.
  if text:find "^%s*[=+%-@]" or text:find "^[\t\r]" then
    text = "'" .. text
  end
  return text:find '[",;\t\r\n]' and '"' .. text:gsub('"', '""') .. '"' or text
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

---Reads a cell from after its opening quote, on into the next lines if need be.
---@param text string
---@param at integer
---@param next_line function
---@return string? cell nil if it has no end
---@return string? text the line in which it ends
---@return integer? at after the closing quote
local function read_quoted(text, at, next_line)
  local parts, size = {}, 0
  while text and size <= LONGEST_CELL do
    local quote = text:find('"', at, true)
    local doubled = quote and text:sub(quote + 1, quote + 1) == '"'
    parts[#parts + 1] = quote and text:sub(at, doubled and quote or quote - 1) or text:sub(at) .. "\n"
    size = size + #parts[#parts]
    if not quote then
      text, at = next_line(), 1
    elseif doubled then
      at = quote + 2
    else
      return table.concat(parts), text, quote + 1
    end
  end
end

---@param text string
---@param separator string
---@param next_line function
---@return string[]? cells nil if a quote is out of place
local function split(text, separator, next_line)
  local cells, at = {}, 1
  repeat
    local quoted = text:match('^ *"()', at)
    local stop
    if quoted then
      cells[#cells + 1], text, stop = read_quoted(text, quoted, next_line)
      if not text or stop <= #text and text:sub(stop, stop) ~= separator then
        return nil
      end
    else
      stop = text:find(separator, at, true) or #text + 1
      cells[#cells + 1] = text:sub(at, stop - 1)
    end
    at = stop + 1
  until stop > #text
  return cells
end

---@param cells string[]
---@param path string
---@return string[] names "" for a column that has none
---@return integer named how many there are up to the last that has a name
local function names_of(cells, path)
  local names, seen, named = {}, {}, 0
  for i, cell in ipairs(cells) do
    local name = cell:match "^%s*(.-)%s*$"
    if seen[name] and name ~= "" then
      check.fail("%s: two columns are called '%s'; rename one", path, name)
    end
    names[i] = name
    seen[name] = true
    named = name ~= "" and i or named
  end
  return names, named
end

---@param names string[]
---@param wanted string
---@return boolean
local function is_named(names, wanted)
  for _, name in ipairs(names) do
    if name == wanted then
      return true
    end
  end
  return false
end

---@param path string
---@param options table?
---@return fun(): table<string, string>?, integer?
---@return nil
---@return nil
---@return userdata input which the loop closes
local function rows(path, options)
  local next_line, input = open_lines(path, options, "cw.csv.rows")
  local separator, is_one_column, names, named

  local function next_cells()
    for text, number in next_line do
      if not separator and text:find "^sep=[,;\t]$" then -- a hint that spreadsheets write
        separator = text:sub(-1)
      elseif text:find "[^%s,;]" then
        if not separator then
          separator = text:gsub('"[^"]*"', ""):match "[,;\t]"
          is_one_column = not separator
          separator = separator or ","
        end
        -- One column does not show which separator its writer had, and so which cells needed quotes.
        if is_one_column and not text:find '^ *"' then
          return { text }, number
        end
        return split(text, separator, next_line)
          or check.fail("%s: line %d: a quote is not closed, or text follows it", path, number),
          number
      end
    end
  end

  local function next_row()
    if not names then
      names, named = names_of(next_cells() or {}, path)
    end
    local cells, number = next_cells()
    -- GDAL ends a header of one column with a comma, but not the rows.
    if cells and (#cells < named or #cells > #names) then
      check.fail("%s: line %d does not have a cell for each column: %d, not %d", path, number, #cells, #names)
    end
    local row = cells and {}
    for i, cell in ipairs(cells or {}) do
      if names[i] ~= "" then
        row[names[i]] = cell
      elseif i < named and cell:find "%S" and not is_named(names, "field_" .. i) then
        row["field_" .. i] = cell -- pandas and R do not name their index; GDAL calls such a column so
      elseif cell:find "%S" then
        check.fail("%s: line %d: column %d has no name; name all columns in the first line", path, number, i)
      end
    end
    return row, number
  end
  return next_row, nil, nil, input
end

return check.closed({ line = line, rows = rows }, "cw.csv")
