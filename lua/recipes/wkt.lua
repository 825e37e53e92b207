-- Merge tables whose rows hold points, lines or polygons as WKT.

local cw = require "cellweld"

local args = cw.arguments {
  about = "Read CSV files with a column of well-known text; the other columns become attributes, as text.",
  { "TABLE...", "CSV files whose first line names the columns" },
  { "-o --output OUTPUT...", "where to write; the extension picks the format", required = true },
  { "--geometry NAME", "the column with the geometry", default = "WKT" },
  { "--id NAME", "the column with the ids" },
  { "--crs SYSTEM", "the system that the coordinates are in, such as EPSG:25832" },
  "epsilon",
  "keep",
  "split_edges",
  "memory",
  "threads",
  "force",
}
cw.check_export(args.output, { force = args.force })

-- Where each type goes in a piece, and how many brackets lie around a position in one of its parts.
local TYPES = { POINT = { "points", 1 }, LINESTRING = { "lines", 1 }, POLYGON = { "faces", 2 } }

---Reads "(...)" with `depth` levels of brackets as nested lists of vertex numbers.
---@param text string
---@param depth integer
---@param vertices number[][] gets the positions
---@return table
local function parse(text, depth, vertices)
  local inside, list = text:match "^%s*(%b())%s*$" or error("brackets do not match", 0), {}
  inside = inside:sub(2, -2)
  if depth > 1 then
    local rest = inside:gsub("%b()", function(part)
      table.insert(list, parse(part, depth - 1, vertices))
      return ""
    end)
    return rest:find "^[%s,]*$" and list or error("brackets are missing", 0)
  end
  for position in (inside .. ","):gmatch "(.-)," do
    local vertex = {}
    for word in position:gmatch "%S+" do
      vertex[#vertex + 1] = tonumber(word) or error(("'%s' is no number"):format(word), 0)
    end
    table.insert(vertices, vertex)
    table.insert(list, #vertices)
  end
  return list
end

---@param text string
---@return cellweld.Piece
local function piece_of(text)
  local piece = { vertices = {} }
  local word, body = text:upper():match "^%s*(%a*)%s*Z?%s*(.-)%s*$"
  local name, is_multi = word:gsub("Z$", ""):gsub("^MULTI", "")
  if word == "" and body == "" or body == "EMPTY" then
    return piece
  elseif not TYPES[name] or body:find "^M" then
    error(("'%s' is no point, line or polygon in 2 or 3 dimensions"):format(text:sub(1, 30)), 0)
  end
  local member, depth = table.unpack(TYPES[name])
  if member == "points" then -- each may have brackets of its own
    piece.points = parse(is_multi > 0 and "(" .. body:gsub("[()]", "") .. ")" or body, 1, piece.vertices)
    assert(is_multi > 0 or #piece.points == 1, "a point has one position")
  else
    piece[member] = parse(is_multi > 0 and body or "(" .. body .. ")", depth + 1, piece.vertices)
  end
  return piece
end

local store <close> = cw.open(nil, {
  epsilon = args.epsilon,
  keep = args.keep,
  memory = args.memory,
  threads = args.threads,
  scratch = args.output[1],
})

---Removes a cell from the row.
---@param row table<string, string>
---@param column string
---@param option string
---@return string
local function take(row, column, option)
  if not row[column] and row[column:lower()] then
    column = column:lower()
  end
  local text = row[column] or error(("there is no column '%s'; name one with %s"):format(column, option), 0)
  row[column] = nil
  return text
end

---@param row table<string, string>
local function add(row)
  local piece = piece_of(take(row, args.geometry, "--geometry"))
  piece.id = args.id and take(row, args.id, "--id")
  piece.crs, piece.attributes = args.crs, row
  piece.upward = true
  store:add(piece)
end

for _, path in ipairs(args.table) do
  for row, line in cw.csv.rows(path) do
    local added, cause = pcall(add, row)
    if not added then
      error(("%s: line %d: %s"):format(path, line, cause), 0)
    end
  end
end
store:merge { split_edges = args.split_edges }
store:export(args.output, { force = args.force })
