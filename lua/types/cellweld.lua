---@meta cellweld
-- Definitions for the Lua language server. docs/lua.md is the reference.
-- luacheck: ignore 212 241 (nothing here is used)

---@alias cellweld.Paths string|string[]
---@alias cellweld.Box number[] { xmin, ymin, xmax, ymax } or { xmin, ymin, zmin, xmax, ymax, zmax }
---@alias cellweld.Counts table<integer, integer> by dimension, from 0

---@class cellweld
---@field version string
---@field json cellweld.Json
---@field csv cellweld.Csv
local cw = {}

---@class cellweld.OpenOptions
---@field epsilon? number|string a number in the units of the coordinates, or a length such as "5mm"
---@field keep? "centroid"|"first"
---@field plan? boolean merges and measures by x and y alone
---@field memory? integer|string the budget of the whole process, such as "512M"
---@field threads? integer
---@field engine? "stream"|"kdtree"|"csparse"|"graphblas"
---@field scratch? string a path on the disk that takes temporary data
---@field read_only? boolean

---Opens or makes a store. Without a path it is temporary.
---@param path? string
---@param options? cellweld.OpenOptions
---@return cellweld.Store
function cw.open(path, options) end

---Raises unless cellweld has this version or a later one.
---@param version string
function cw.needs(version) end

---@param path string
---@return boolean
function cw.is_store(path) end

---Raises the error that store:export would, if it can be known beforehand.
---@param outputs cellweld.Paths
---@param options? cellweld.ExportOptions
function cw.check_export(outputs, options) end

---@class cellweld.Argument
---@field [1] string "NAME", "NAME...", "--flag" or "-n --name VALUE"
---@field [2]? string its line in the help
---@field type? "number"|"positive"|"count"|"length"|"size"
---@field choices? string[]
---@field default? any
---@field required? boolean

---Parses the command line, and answers --help. A string in the list names an option of `cellweld merge`,
---or the group "reading" or "merging".
---@param declaration { about: string?, [integer]: string|cellweld.Argument }
---@param words? string[] `arg` by default
---@return table<string, any>
function cw.arguments(declaration, words) end

---Opens the store that the arguments name, or imports their files and, with "merging", merges them.
---@param args table<string, any> what cw.arguments returns for a declaration with "reading"
---@param read? fun(store: cellweld.Store, inputs: string[], options: table) in the place of store:import
---@return cellweld.Store
function cw.load(args, read) end

---Each line of a text file, with its number.
---@param path string
---@param options? { encoding: string? }
---@return fun(): string?, integer?
function cw.lines(path, options) end

---@class cellweld.Json
---@field null table
local Json = {}

---@param value any
---@return string
function Json.encode(value) end

---@param text string
---@return any
function Json.decode(text) end

---Marks a table as an array, which matters when it is empty.
---@generic T: table
---@param list T
---@return T
function Json.array(list) end

---@class cellweld.Csv
local Csv = {}

---One line, with its end. Text that a spreadsheet would run as a formula gets a ' in front.
---@param ... any
---@return string
function Csv.line(...) end

---A piece from well-known text, or binary in hexadecimal. Its SRID becomes `crs`, and measures are left out.
---@param cell string
---@return cellweld.Piece
---@return boolean had_measures
function Csv.piece(cell) end

---Each row by the names of the columns, with its line number.
---@param path string
---@param options? { encoding: string? }
---@return fun(): table<string, string>?, integer?
function Csv.rows(path, options) end

---@class cellweld.Store
local Store = {}

function Store:close() end

---@class cellweld.Stage
---@field name string
---@field seconds number
---@field bytes_read integer
---@field bytes_written integer

---Replaces a hook; nil silences the event.
---@param event "progress"|"stage"|"warning"|"note"
---@param hook? function
---@return cellweld.Store
function Store:on(event, hook) end

---@class cellweld.ImportOptions
---@field from? string the name of a format
---@field lod? string|number
---@field layer? string|string[] the tables to read
---@field as_layer? string the layer that all features belong to
---@field layer_per_file? boolean
---@field encoding? string
---@field crs? string the system to reproject to
---@field transform? number[][] three rows of four numbers
---@field box? cellweld.Box
---@field filter? fun(feature: cellweld.Feature): any
---@field attributes? fun(feature: cellweld.Feature): table?
---@field skip_invalid? boolean
---@field fixed? boolean|cellweld.Paths whether others come to these inputs, or to which

---@param inputs cellweld.Paths
---@param options? cellweld.ImportOptions
function Store:import(inputs, options) end

---@alias cellweld.Face integer[]|integer[][] a ring of vertex numbers, or an outline and its holes

---@class cellweld.Piece
---@field vertices? number[][]
---@field points? integer[]
---@field lines? integer[][]
---@field faces? cellweld.Face[]
---@field solids? cellweld.Face[][]
---@field upward? boolean its faces belong to a map however they are wound, unless their shape makes a body
---@field chains? integer[][][] for each dimension from 1, its cells as signed numbers of their facets
---@field id? string|integer
---@field attributes? table<string, any>
---@field type? string
---@field lod? string|number
---@field crs? string

---@param piece cellweld.Piece|cellweld.Feature
function Store:add(piece) end

---@class cellweld.Source
---@field name string
---@field format string
---@field crs? string
---@field bytes integer
---@field features integer
---@field input cellweld.Counts

---@return fun(): cellweld.Source?
function Store:sources() end

---@class cellweld.Layer
---@field name? string absent if it is made of tables with different names
---@field features integer of the input, with its repeats

---@return fun(): cellweld.Layer?
function Store:layers() end

---The message of each bad feature that was passed over.
---@return fun(): string?
function Store:skipped() end

---@class cellweld.Summary
---@field epsilon number
---@field epsilon_in_metres boolean
---@field unit? string of max_shift and of a bare epsilon, such as "m", "ft" or "°"
---@field keep "centroid"|"first"
---@field plan boolean
---@field input cellweld.Counts
---@field output cellweld.Counts
---@field duplicates cellweld.Counts
---@field collapsed cellweld.Counts
---@field euler integer
---@field max_shift number
---@field splits integer
---@field features integer
---@field repeats integer
---@field renamed integer
---@field crs? string
---@field box? cellweld.Box
---@field before? cellweld.Verdict of a cleaned map
---@field after? cellweld.Verdict
---@field finished boolean
---@field warnings string[]
---@field stages cellweld.Stage[]
---@field seconds number
---@field peak_memory integer

---@class cellweld.MergeOptions
---@field split_edges? boolean
---@field split_faces? boolean includes `split_edges`
---@field partition? boolean includes `split_faces`

---@param options? cellweld.MergeOptions
---@return cellweld.Summary
function Store:merge(options) end

function Store:merge_vertices() end

---@param dimension integer from 1
function Store:merge_cells(dimension) end

function Store:split_edges() end

---@return cellweld.Summary
function Store:summary() end

---@class cellweld.Verification
---@field faults string[]
---@field open cellweld.Counts

---@return boolean sound
---@return cellweld.Verification
function Store:verify() end

---@class cellweld.Use
---@field feature cellweld.Feature
---@field sign 1|-1
---@field surface? table of a face: its semantic surface in that feature

---@class cellweld.Cell
---@field id integer
---@field dimension integer
---@field boundary integer[] signed ids of the dimension below
---@field coboundary integer[] signed ids of the dimension above
---@field members integer[] signed numbers of input cells
---@field uses integer
---@field features cellweld.Use[]
---@field box cellweld.Box
---@field point number[] of a vertex
---@field length number of an edge
---@field area number of a face
---@field normal number[] of a face
---@field volume number of a solid

---@class cellweld.Geometry
---@field type string as CityJSON names it, such as "MultiSurface" or "Solid"
---@field lod? string
---@field vertices number[][]
---@field points? integer[]
---@field lines? integer[][]
---@field faces? integer[][][] each an outline and its holes
---@field shells? integer[][] numbers of faces
---@field solids? integer[][] numbers of shells, the outer one first
---@field surfaces table<integer, table> the semantic surface of each face that has one
---@field materials table<string, table<integer, table>> by theme and face
---@field textures table<string, table<integer, { texture: table, uv: number[][] }[]>> by theme, face and ring

---@class cellweld.Feature
---@field id? string|integer
---@field type? string
---@field attributes table<string, any>
---@field json string the attributes as they were written
---@field parents string[]
---@field children string[]
---@field root cellweld.Feature the whole that it is a part of, or else itself
---@field parts cellweld.Feature[] at any depth
---@field box? cellweld.Box
---@field geometries cellweld.Geometry[]
---@field number integer its place in the input, from 1
---@field source string
---@field layer? string the name of its layer
---@field geometry cellweld.Piece
---@field length number
---@field area number
---@field volume number
local Feature = {}

---The signed ids of its cells.
---@param dimension integer
---@return integer[]
function Feature:cells(dimension) end

---@class cellweld.SearchOptions
---@field box? cellweld.Box

---@param dimension integer
---@param options? cellweld.SearchOptions
---@return fun(): cellweld.Cell?
function Store:cells(dimension, options) end

---@class cellweld.Region
---@field face cellweld.Cell
---@field area number
---@field geometry cellweld.Piece
---@field features cellweld.Feature[] that cover it, in input order

---For a store that was merged with `split_faces` or `partition`.
---@param options? cellweld.SearchOptions
---@return fun(): cellweld.Region?
function Store:regions(options) end

---@param dimension integer
---@param id integer its sign does not count
---@return cellweld.Cell?
function Store:cell(dimension, id) end

---@param options? cellweld.SearchOptions
---@return fun(): cellweld.Feature?
function Store:features(options) end

---@param key string|integer|{ number: integer } an id, or a number
---@return cellweld.Feature?
function Store:feature(key) end

---These cells as a piece; a negative id reverses one.
---@param dimension 0|1|2|3
---@param ids integer[]
---@return cellweld.Piece
function Store:geometry(dimension, ids) end

---The polygons that these signed edges bound.
---@param edges integer[]
---@return cellweld.Piece
function Store:trace(edges) end

---The valid polygons that these features cover in plan.
---@param features cellweld.Feature[]|fun(): cellweld.Feature?
---@return cellweld.Piece
function Store:union(features) end

---@class cellweld.Neighbours
---@field a cellweld.Feature
---@field b cellweld.Feature
---@field length number of the edges that they share
---@field area number of the faces that they share

---@return fun(): cellweld.Neighbours?
function Store:neighbours() end

---@class cellweld.ExportOptions
---@field to? string the name of a format
---@field report? string where to write the report
---@field keep_layers? boolean write each layer as its own table or file
---@field source_field? string an attribute that gets the name of each feature's source
---@field force? boolean
---@field box? cellweld.Box
---@field filter? fun(feature: cellweld.Feature): any
---@field attributes? fun(feature: cellweld.Feature): table?
---@field transform? number[][] three rows of four numbers
---@field crs? string the system to reproject to
---@field faces? fun(face: cellweld.Cell): any
---@field surfaces? string|string[] the semantic types of the faces that stay
---@field tile? number|string the side of a tile, given as for epsilon; the outputs then need {x} and {y}

---@param outputs cellweld.Paths
---@param options? cellweld.ExportOptions
---@return integer files the most that an output has become
function Store:export(outputs, options) end

---@class cellweld.FileOptions
---@field force? boolean

---@class cellweld.File
local File = {}

---@param ... string|number
function File:write(...) end

---Gives the file its name.
function File:close() end

---@param path string
---@param options? cellweld.FileOptions
---@return cellweld.File
function Store:create(path, options) end

---@alias cellweld.Key string|integer|integer[]

---@class cellweld.Groups
local Groups = {}

---@param key cellweld.Key
---@param ... number|string|boolean|nil the first is not nil
function Groups:add(key, ...) end

---Each key, with an iterator over its rows.
---@return fun(): cellweld.Key?, fun(): ...
function Groups:each() end

---@return cellweld.Groups
function Store:groups() end

---@class cellweld.Links
local Links = {}

---@param a integer
---@param b integer
function Links:add(a, b) end

---The least node that is linked to this one, directly or not.
---@param node integer
---@return integer
function Links:component(node) end

---@return cellweld.Links
function Store:links() end

---@class cellweld.Matrix
---@operator mul(cellweld.Matrix): cellweld.Matrix
local Matrix = {}

---@return integer rows
---@return integer columns
---@return integer entries
function Matrix:size() end

---@return cellweld.Matrix
function Matrix:transpose() end

---Each row, column and value.
---@return fun(): integer?, integer, integer
function Matrix:entries() end

---@param path string
---@param options? cellweld.FileOptions
function Matrix:save(path, options) end

---@param p integer
---@return cellweld.Matrix
function Store:delta(p) end

---@param p integer
---@return cellweld.Matrix
function Store:map(p) end

---@class cellweld.Gaps
---@field histogram { from: number, to: number, gaps: integer, edges: integer }[]
---@field epsilon? number
---@field widest_gap? number
---@field shortest_edge? number
---@field in_metres boolean
---@field unit? string of all its lengths
---@field measured integer
---@field sampled boolean

---@return cellweld.Gaps
function Store:gaps() end

---@class cellweld.Contact
---@field a cellweld.Feature
---@field b cellweld.Feature
---@field root_a cellweld.Feature
---@field root_b cellweld.Feature
---@field area number
---@field congruent number
---@field lod? string

---@return fun(): cellweld.Contact?
function Store:contacts() end

---@class cellweld.Finding
---@field kind string
---@field point number[]
---@field dimension integer
---@field cell? integer
---@field distance? number
---@field source string
---@field feature? string
---@field place? integer

---@class cellweld.FindingsOptions
---@field reach? number

---@param options? cellweld.FindingsOptions
---@return fun(): cellweld.Finding?
function Store:findings(options) end

---@class cellweld.FindingsExportOptions: cellweld.FindingsOptions
---@field to? string
---@field force? boolean

---@param outputs cellweld.Paths
---@param options? cellweld.FindingsExportOptions
---@return table<string, integer> counts by kind
function Store:export_findings(outputs, options) end

---Areas are in square metres.
---@class cellweld.Verdict
---@field invalid integer
---@field overlaps integer
---@field overlap_area number
---@field gaps integer
---@field gap_area number
---@field cracks integer
---@field t_junctions integer
---@field area number

---@class cellweld.Check
---@field clean boolean
---@field kind "map"
---@field map cellweld.Verdict
---@field layers { name: string, map: cellweld.Verdict }[]

---@class cellweld.CheckOptions
---@field max_gap? number|string
---@field max_crack? number|string
---@field output? cellweld.Paths
---@field to? string
---@field force? boolean

---@param options? cellweld.CheckOptions
---@return cellweld.Check
function Store:check(options) end

---@alias cellweld.OverlapRule "longest-border"|"first"|"last"|"largest"|"smallest"|"keep"

---@class cellweld.CleanOptions
---@field max_gap? number|string
---@field max_crack? number|string
---@field overlaps? cellweld.OverlapRule|fun(features: cellweld.Feature[], area: number): cellweld.Feature?
---@field snap? boolean
---@field changes? cellweld.Paths
---@field force? boolean

---@param options? cellweld.CleanOptions
---@return cellweld.Summary
function Store:clean(options) end

return cw
