-- The options of the commands, which any recipe can declare by name or by group. This is the one place that
-- declares them: one with a `group` reaches every command and recipe that has the group, and cw.load hands
-- its value to the call that `goes_to` names, under the name of the flag.

---@class cellweld.StandardOption
---@field name string
---@field entry table as cw.arguments takes it
---@field group? "reading"|"merging"
---@field goes_to? "open"|"import"|"merge"

---In the order of the help.
---@type cellweld.StandardOption[]
return {
  {
    name = "input",
    entry = { "INPUT...", "files, patterns, folders of tiles, @lists, or - for standard input" },
  },
  {
    name = "input_or_store",
    entry = { "INPUT...", "files, patterns, folders of tiles, @lists, - for standard input, or one store" },
    group = "reading",
  },
  {
    name = "output",
    entry = {
      "-o --output OUTPUT...",
      "where to write; the extension picks the format, DIR/ gives matrices, {source} a file for each input",
    },
  },

  {
    name = "epsilon",
    entry = {
      "-e --epsilon X",
      "how far apart vertices may be to merge: 0.01, 5mm (default 1e-6)",
      type = "length",
    },
    group = "merging",
    goes_to = "open",
  },
  {
    name = "epsilon_or_auto",
    entry = {
      "-e --epsilon X",
      "first weld all vertices within this distance (default auto: only those of faulty sides)",
      type = "length_or_auto",
    },
    goes_to = "open",
  },
  {
    name = "keep",
    entry = {
      "--keep WHERE",
      "where a merged vertex goes (default centroid)",
      choices = { "centroid", "first" },
    },
    group = "merging",
    goes_to = "open",
  },
  {
    name = "plan",
    entry = { "--plan", "merge a map by x and y alone; each feature keeps its heights" },
    group = "merging",
    goes_to = "open",
  },
  {
    name = "fixed",
    entry = { "--fixed INPUT...", "an input that never moves, and that others come to; may be repeated" },
    group = "merging",
    goes_to = "import",
  },
  {
    name = "split_edges",
    entry = { "--split-edges", "split edges at the vertices that lie on them" },
    group = "merging",
    goes_to = "merge",
  },
  {
    name = "split_faces",
    entry = { "--split-faces", "in a map, also cut edges that cross and faces that overlap" },
    group = "merging",
    goes_to = "merge",
  },
  {
    name = "partition",
    entry = { "--partition", "in a map, also make a face of every enclosed region" },
    group = "merging",
    goes_to = "merge",
  },
  {
    name = "store",
    entry = { "--store DIR", "keep the store here, to resume or to add to later" },
    group = "merging",
  },
  {
    name = "engine",
    entry = {
      "--engine NAME",
      "how to merge (default stream)",
      choices = { "stream", "kdtree", "csparse", "graphblas" },
    },
    group = "merging",
    goes_to = "open",
  },

  {
    name = "from",
    entry = { "--from FORMAT", "the format of the inputs, whatever their names" },
    group = "reading",
    goes_to = "import",
  },
  {
    name = "layer",
    entry = { "--layer NAME", "read only this layer of a GeoPackage" },
    goes_to = "import",
  },
  {
    name = "layers",
    entry = { "--layer NAME...", "read only this table of a file that has several; may be repeated" },
    group = "reading",
    goes_to = "import",
  },
  {
    name = "layer_per_file",
    entry = { "--layer-per-file", "take each file for a layer, named by its stem" },
    group = "reading",
    goes_to = "import",
  },
  {
    name = "lod",
    entry = { "--lod L", "read only this level of detail" },
    group = "reading",
    goes_to = "import",
  },
  {
    name = "crs",
    entry = { "--crs SYSTEM", "reproject the inputs to this system, such as EPSG:25832" },
    group = "reading",
    goes_to = "import",
  },
  {
    name = "encoding",
    entry = { "--encoding NAME", "the code page of the inputs' text, such as CP1250 or Shift_JIS" },
    group = "reading",
    goes_to = "import",
  },
  {
    name = "skip_invalid",
    entry = { "--skip-invalid", "pass over bad features, and list them" },
    group = "reading",
    goes_to = "import",
  },
  {
    name = "memory",
    entry = { "--memory SIZE", "the most memory to use (default 512M)", type = "size" },
    group = "reading",
    goes_to = "open",
  },
  {
    name = "threads",
    entry = { "--threads N", "how many threads to use (default: all processors)", type = "count" },
    group = "reading",
    goes_to = "open",
  },

  {
    name = "max_gap",
    entry = { "--max-gap W", "an enclosed hole that is no wider is a gap (default 1m)", type = "length" },
  },
  {
    name = "max_crack",
    entry = { "--max-crack W", "the widest crack, open to the outside (default 35cm)", type = "length" },
  },

  { name = "to", entry = { "--to FORMAT", "the format of the outputs, whatever their names" } },
  {
    name = "keep_layers",
    entry = { "--keep-layers", "write each layer as its own table or file, with its own fields" },
  },
  {
    name = "source_field",
    entry = { "--source-field NAME", "give each feature this attribute, with the name of its source" },
  },
  {
    name = "report",
    entry = { "--report FILE.html", "write a page with a plan of the result and its findings" },
  },
  { name = "strict", entry = { "--strict", "exit with status 3 if there was a warning" }, group = "reading" },
  { name = "force", entry = { "--force", "replace outputs that exist" } },
  { name = "json", entry = { "--json", "print one JSON object in place of the table" } },
  { name = "quiet", entry = { "--quiet", "print neither progress nor the table" } },
}
