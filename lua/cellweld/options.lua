-- The options of the commands, which any recipe can declare by name.

return {
  input = { "INPUT...", "files, patterns, folders of tiles, @lists, or - for standard input" },
  output = { "-o --output OUTPUT...", "where to write; the extension picks the format, DIR/ gives matrices" },
  epsilon = {
    "-e --epsilon X",
    "how far apart vertices may be to merge: 0.01, 5mm (default 1e-6)",
    type = "length",
  },
  keep = {
    "--keep WHERE",
    "where a merged vertex goes (default centroid)",
    choices = { "centroid", "first" },
  },
  lod = { "--lod L", "read only this level of detail" },
  layer = { "--layer NAME", "read only this layer of a GeoPackage" },
  crs = { "--crs SYSTEM", "reproject the inputs to this system, such as EPSG:25832" },
  encoding = { "--encoding NAME", "the code page of the inputs' text, such as CP1250 or Shift_JIS" },
  from = { "--from FORMAT", "the format of the inputs, whatever their names" },
  to = { "--to FORMAT", "the format of the outputs, whatever their names" },
  store = { "--store DIR", "keep the store here, to resume or to add to later" },
  memory = { "--memory SIZE", "the most memory to use (default 512M)", type = "size" },
  threads = { "--threads N", "how many threads to use (default: all processors)", type = "count" },
  engine = {
    "--engine NAME",
    "how to merge (default stream)",
    choices = { "stream", "kdtree", "csparse", "graphblas" },
  },
  split_edges = { "--split-edges", "split edges at the vertices that lie on them" },
  report = { "--report FILE.html", "write a page with a plan of the result and its findings" },
  skip_invalid = { "--skip-invalid", "pass over bad features, and list them" },
  strict = { "--strict", "exit with status 3 if there was a warning" },
  force = { "--force", "replace outputs that exist" },
  json = { "--json", "print one JSON object in place of the table" },
  quiet = { "--quiet", "print neither progress nor the table" },
}
