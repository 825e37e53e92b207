-- Merge tables whose rows hold points, lines or polygons as WKT.

local cw = require "cellweld"

local args = cw.arguments {
  about = "Read CSV files with a column of well-known text; the other columns become attributes, as text.",
  { "TABLE...", "CSV files whose first line names the columns" },
  { "-o --output OUTPUT...", "where to write; the extension picks the format", required = true },
  { "--geometry NAME", "the column with the geometry (default: WKT, geometry, geom or the like)" },
  { "--id NAME", "the column with the ids" },
  { "--crs SYSTEM", "the system that the coordinates are in, such as EPSG:25832" },
  "epsilon",
  "keep",
  "split_edges",
  "encoding",
  "to",
  "memory",
  "threads",
  "force",
}
local writing = { to = args.to, force = args.force }
cw.check_export(args.output, writing)

-- As GDAL, pandas, PostGIS and QGIS call the column.
local USUAL_COLUMNS =
  { "WKT", "geometry", "geom", "the_geom", "wkb_geometry", "wkt_geom", "st_astext", "st_asewkt", "shape" }

-- As PostgreSQL and R write a missing value.
local NULLS = { [""] = true, ["\\N"] = true, NULL = true, NA = true }

-- For each type: where its parts go in a piece, how many lists lie around a position in one part, and whether
-- there are several parts. The numbers are those of well-known binary.
local TYPES = {
  POINT = { number = 1, member = "points", depth = 0 },
  LINESTRING = { number = 2, member = "lines", depth = 1 },
  POLYGON = { number = 3, member = "faces", depth = 2 },
  MULTIPOINT = { number = 4, member = "points", depth = 0, many = true },
  MULTILINESTRING = { number = 5, member = "lines", depth = 1, many = true },
  MULTIPOLYGON = { number = 6, member = "faces", depth = 2, many = true },
  GEOMETRYCOLLECTION = { number = 7, many = true },
  POLYHEDRALSURFACE = { number = 15, member = "faces", depth = 2, many = true, is_body = true },
  TIN = { number = 16, member = "faces", depth = 2, many = true, is_body = true },
  TRIANGLE = { number = 17, member = "faces", depth = 2 },
}

local NAME_OF_NUMBER = {}
for name, kind in pairs(TYPES) do
  NAME_OF_NUMBER[kind.number] = name
end

---@param format string
local function fail(format, ...)
  error(format:format(...), 0)
end

---@param what string
local function refuse(what)
  fail("%s is no point, line or polygon; ogr2ogr -nlt CONVERT_TO_LINEAR makes such of curves", what)
end

local has_measures = false

---@param piece cellweld.Piece
---@param numbers number[]
---@param is_measured boolean the last number is a measure
---@return integer vertex
local function add_vertex(piece, numbers, is_measured)
  if #numbers == 4 or is_measured and #numbers == 3 then
    table.remove(numbers)
    has_measures = true
  end
  table.insert(piece.vertices, numbers)
  return #piece.vertices
end

---@param piece cellweld.Piece
---@param kind table
---@param part integer|table|nil
local function add_part(piece, kind, part)
  if part and (kind.depth == 0 or #part > 0) then
    piece[kind.member] = piece[kind.member] or {}
    table.insert(piece[kind.member], part)
    piece.upward = piece.upward and not kind.is_body
  end
end

---@param text string
---@return string
local function inside_brackets(text)
  return (text:match "^%s*(%b())%s*$" or fail "brackets do not match"):sub(2, -2)
end

---GEOS and PostGIS write NaN for a missing height or measure.
---@param word string in capitals
---@return number
local function read_number(word)
  return tonumber(word) or word:find "^%-?NAN$" and 0 / 0 or fail("'%s' is no number", word)
end

---Reads "(...)" with `depth` levels of brackets as nested lists of vertex numbers.
---@param piece cellweld.Piece
---@param text string
---@param depth integer
---@param is_measured boolean
---@return table
local function read_lists(piece, text, depth, is_measured)
  local inside, list = inside_brackets(text), {}
  if depth > 1 then
    local rest = inside:gsub("%b()", function(part)
      table.insert(list, read_lists(piece, part, depth - 1, is_measured))
      return ""
    end)
    return rest:gsub("EMPTY", ""):find "^[%s,]*$" and list or fail "brackets are missing"
  end
  for position in (inside .. ","):gmatch "(.-)," do
    if not position:find "^%s*EMPTY%s*$" then
      local numbers = {}
      for word in position:gmatch "%S+" do
        numbers[#numbers + 1] = read_number(word)
      end
      list[#list + 1] = add_vertex(piece, numbers, is_measured)
    end
  end
  return list
end

---@param piece cellweld.Piece
---@param text string well-known text, in capitals
local function read_text(piece, text)
  local words, body = text:match "^([%a%s]*)(.*)"
  local head, empties = words:gsub("%s", ""):gsub("EMPTY$", "")
  local kind = TYPES[head:gsub("Z?M?$", "", 1)] or refuse(("'%s'"):format(text:sub(1, 30)))
  local is_measured = head:find "M$" ~= nil
  if empties > 0 and body == "" then
    return
  elseif not kind.member then
    local rest = inside_brackets(body):gsub("%a[%a%s]*%b()", function(member)
      read_text(piece, member)
      return ""
    end)
    for member in rest:gmatch "[^%s,][^,]*" do -- those that are empty, or broken
      read_text(piece, member)
    end
    return
  end
  if kind.many and kind.depth == 0 then -- each point may have brackets of its own
    body = "(" .. body:gsub("[()]", "") .. ")"
  elseif not kind.many and kind.depth > 0 then
    body = "(" .. body .. ")"
  end
  local parts = read_lists(piece, body, kind.depth + 1, is_measured)
  if #parts > 1 and not kind.many then
    fail(kind.depth == 0 and "a point has one position" or "brackets do not match")
  end
  for _, part in ipairs(parts) do
    add_part(piece, kind, part)
  end
end

-- PostGIS has these flags in a type's number. ISO adds 1000 for Z and 2000 for M.
local HAS_Z, HAS_M, HAS_SRID, FLAGS = 1 << 31, 1 << 30, 1 << 29, 7 << 29

---Reads well-known binary in hexadecimal, as PostGIS writes a column unless it is asked for text.
---@param piece cellweld.Piece
---@param digits string
---@return integer? srid
local function read_binary(piece, digits)
  local bytes = digits:gsub("..", function(pair)
    return string.char(tonumber(pair, 16))
  end)
  local at, order, axes, is_measured, srid = 1, "<", 2, false, nil

  local function take(format)
    if at + format:packsize() - 1 > #bytes then
      fail "the well-known binary is cut short"
    end
    local values = { string.unpack(order .. format, bytes, at) }
    at = table.remove(values)
    return values
  end

  local function take_lists(depth)
    if depth == 0 then
      return add_vertex(piece, take(("d"):rep(axes)), is_measured)
    end
    local list = {}
    for i = 1, take("I4")[1] do
      list[i] = take_lists(depth - 1)
    end
    return list
  end

  local function take_geometry()
    order = take("B")[1] == 0 and ">" or "<"
    local code = take("I4")[1]
    local number, thousands = (code & ~FLAGS) % 1000, (code & ~FLAGS) // 1000
    local kind = TYPES[NAME_OF_NUMBER[number]] or refuse("the binary type " .. number)
    local has_z = code & HAS_Z ~= 0 or thousands & 1 ~= 0
    is_measured = code & HAS_M ~= 0 or thousands & 2 ~= 0
    axes = 2 + (has_z and 1 or 0) + (is_measured and 1 or 0)
    srid = code & HAS_SRID ~= 0 and take("I4")[1] or srid
    if kind.many then
      piece.upward = piece.upward and not kind.is_body
      for _ = 1, take("I4")[1] do
        take_geometry()
      end
      return
    end
    local part = take_lists(kind.depth)
    local x = kind.depth == 0 and piece.vertices[part][1]
    if x ~= x then -- NaN stands for an empty point
      table.remove(piece.vertices)
    else
      add_part(piece, kind, part)
    end
  end

  take_geometry()
  if at <= #bytes then
    fail "the well-known binary goes on after its geometry"
  end
  return srid
end

local first_srid

---@param srid integer? 0 stands for none
---@return string?
local function system_of(srid)
  if args.crs or not srid or srid == 0 then
    return args.crs
  end
  first_srid = first_srid or srid
  if srid ~= first_srid then
    fail("its SRID is %d, but that of earlier rows is %d; bring them into one system first", srid, first_srid)
  end
  return "EPSG:" .. srid
end

---@param cell string
---@return cellweld.Piece
local function piece_of(cell)
  local piece = { vertices = {}, upward = true }
  local text = cell:upper():match "^%s*(.*%S)" or ""
  local srid, rest = text:match "^SRID%s*=%s*(%d+)%s*;%s*(.*)"
  text = rest or text
  local digits = text:gsub("^[\\0]X", ""):match "^0[01]%x+$"
  if digits then
    srid = read_binary(piece, digits) or srid
  elseif not NULLS[text] then
    read_text(piece, text)
  end
  piece.crs = system_of(math.tointeger(tonumber(srid or 0)))
  return piece
end

---The first of these columns that the row has, if need be in another case.
---@param row table<string, string>
---@param wanted string[]
---@param option string
---@return string
local function find_column(row, wanted, option)
  local names = {}
  for name in pairs(row) do
    table.insert(names, name)
  end
  table.sort(names)
  for _, column in ipairs(wanted) do
    if row[column] then
      return column
    end
    for _, name in ipairs(names) do
      if name:lower() == column:lower() then
        return name
      end
    end
  end
  fail("there is no column '%s'; name one with %s: %s", wanted[1], option, table.concat(names, ", "))
end

local store <close> = cw.open(nil, {
  epsilon = args.epsilon,
  keep = args.keep,
  memory = args.memory,
  threads = args.threads,
  scratch = args.output[1],
})

---@param row table<string, string>
---@param columns { geometry: string?, id: string? } those of the row's file, once they are known
local function add(row, columns)
  if not columns.geometry then
    columns.geometry = find_column(row, args.geometry and { args.geometry } or USUAL_COLUMNS, "--geometry")
    columns.id = args.id and find_column(row, { args.id }, "--id")
  end
  local piece = piece_of(row[columns.geometry])
  row[columns.geometry] = nil
  if columns.id then
    piece.id, row[columns.id] = row[columns.id], nil
  end
  piece.attributes = row
  store:add(piece)
end

for _, path in ipairs(args.table) do
  local columns = {}
  for row, line in cw.csv.rows(path, { encoding = args.encoding }) do
    local added, cause = pcall(add, row, columns)
    if not added then
      fail("%s: line %d: %s", path, line, cause)
    end
  end
end
if has_measures then
  io.stderr:write "warning: the measures (M) of the geometries are left out\n"
end
store:merge { split_edges = args.split_edges }
store:export(args.output, writing)
