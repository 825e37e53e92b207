-- Merge tables whose rows hold points, lines or polygons as WKT.

local cw = require "cellweld"

local args = cw.arguments {
  about = "Read CSV files with a column of well-known text; the other columns become attributes, as text.",
  { "-o --output OUTPUT...", "where to write; the extension picks the format", required = true },
  { "--geometry NAME", "the column with the geometry (default: WKT, geometry, geom or the like)" },
  { "--id NAME", "the column with the ids" },
  { "--crs SYSTEM", "the system that the coordinates are in, such as EPSG:25832" },
  "merging",
  "reading",
  "to",
  "force",
}
local writing = { to = args.to, force = args.force }
cw.check_export(args.output, writing)

-- As GDAL, pandas, PostGIS and QGIS call the column.
local USUAL_COLUMNS =
  { "WKT", "geometry", "geom", "the_geom", "wkb_geometry", "wkt_geom", "st_astext", "st_asewkt", "shape" }

---@param format string
local function fail(format, ...)
  error(format:format(...), 0)
end

local has_measures = false
local first_system

---@param cell string
---@return cellweld.Piece
local function piece_of(cell)
  local piece, is_measured = cw.csv.piece(cell)
  has_measures = has_measures or is_measured
  piece.crs = args.crs or piece.crs
  first_system = first_system or piece.crs
  if piece.crs and piece.crs ~= first_system then
    fail("it is in %s, but earlier rows are in %s; bring them into one system first", piece.crs, first_system)
  end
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

---@param store cellweld.Store
---@param row table<string, string>
---@param columns { geometry: string?, id: string?, is_known: boolean? } those of the row's file
local function add(store, row, columns)
  if not columns.is_known then
    columns.geometry = find_column(row, args.geometry and { args.geometry } or USUAL_COLUMNS, "--geometry")
    columns.id = args.id and find_column(row, { args.id }, "--id")
    columns.is_known = true
  end
  local piece = piece_of(row[columns.geometry])
  row[columns.geometry] = nil
  if columns.id then
    piece.id, row[columns.id] = row[columns.id], nil
  end
  piece.attributes = row
  store:add(piece)
end

local has_warned = false

---@param format string
local function warn(format, ...)
  io.stderr:write("warning: ", format:format(...), "\n")
  has_warned = true
end

---@param store cellweld.Store
---@param paths string[]
---@param options table
local function read(store, paths, options)
  for name in pairs(options) do
    if name ~= "encoding" and name ~= "skip_invalid" then
      fail("--%s does not apply to rows of text; use 'cellweld merge'", (name:gsub("_", "-")))
    end
  end
  for _, path in ipairs(paths) do
    local columns = {}
    for row, line in cw.csv.rows(path, { encoding = options.encoding }) do
      local added, cause = pcall(add, store, row, columns)
      if not added and options.skip_invalid and columns.is_known then
        warn("skipped %s: line %d: %s", path, line, cause)
      elseif not added then
        fail("%s: line %d: %s", path, line, cause)
      end
    end
  end
  if has_measures then
    warn "the measures (M) of the geometries are left out"
  end
end

local store <close> = cw.load(args, read)
store:export(args.output, writing)
return args.strict and has_warned and 3 or 0
