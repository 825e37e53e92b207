-- Stores that are old, newer, foreign, cut short or damaged.

local stores = require "stores"
local t = require "testing"

local function each_command_fails(store, ...)
  local before = t.read(store .. "/data.mdb")
  for _, words in ipairs {
    { "info" },
    { "verify" },
    { "export", "-o", "a.off" },
    { "merge", stores.sample "part.stl", "--store" },
  } do
    t.contains(t.exits(1, words, store).stderr, store .. ": ", ...)
  end
  assert(t.read(store .. "/data.mdb") == before, "the store was written to")
end

---The store that docs/store.md promises to open for ever. It is never made again. It came from
---  CELLWELD_BLOCK_SHIFT=5 cellweld merge town.city.json street.city.jsonl -e 1cm --split-edges --store s
---  cellweld merge shape.off complex bad.geojsonl --skip-invalid --store s
local function load_version_1(store, edit)
  local dump = t.read(t.root .. "/tests/stores/version-1.dump")
  t.write("dump", edit and edit(dump) or dump)
  t.equal(t.shell(("mkdir %s && mdb_load -f dump %s"):format(store, store)).status, 0)
end

t.case("a store of format 1 gives its known outputs, verifies and grows", function()
  load_version_1 "s"
  t.ok("verify", "s")
  t.contains(
    t.ok("info", "s").stdout,
    "town.city.json (cityjson, EPSG:7415)",
    "epsilon 0.01 m",
    "stage: finished"
  )
  t.ok("export", "s", "-o", "version-1.city.jsonl")
  t.equal(t.read "version-1.city.jsonl", t.read(t.root .. "/tests/stores/version-1.city.jsonl"))
  local sources = {
    stores.sample "town.city.json",
    stores.sample "street.city.jsonl",
    stores.sample "shape.off",
    stores.sample "complex",
  }
  table.insert(
    sources,
    t.write(
      "bad.geojsonl",
      '{"type":"Point","coordinates":[]]}\n{"type":"Point","coordinates":[85000,447000]}\n'
    )
  )
  table.insert(sources, stores.sample "part.stl")
  local summary = t.merge(sources, "--skip-invalid", "--store", "s", "-o", "grown/", "-o", "grown.ply")
  t.equal({ summary.input, summary.splits, summary.renamed }, { { 30, 50, 16, 4, 1 }, 2, 1 })
  t.contains(summary.skipped[1], "bad.geojsonl: line 1")
  t.ok("merge", sources, "--skip-invalid", "-e", "1cm", "--split-edges", "-o", "whole/", "-o", "whole.ply")
  t.equal(stores.digest "grown", stores.digest "whole")
  t.equal(t.read "grown.ply", t.read "whole.ply")
end)

t.case("a store of a newer format is refused and left alone", function()
  load_version_1("s", function(dump)
    local magic, checksum = "63656c6c77656c64", "d7297d01a4ca0c36"
    return (dump:gsub(magic .. "01%x+", magic .. "0300000000000000" .. checksum:rep(2)))
  end)
  each_command_fails("s", "the store has format 3", "use a newer cellweld")
end)

t.case("what is not a store is refused and left alone", function()
  t.equal(t.shell([[mkdir other; printf 'key\nvalue\n' | mdb_load -T other]]).status, 0)
  each_command_fails("other", "not a cellweld store")
  t.write("text/data.mdb", ("some text "):rep(2000))
  each_command_fails("text", "not an LMDB file")
  t.write("photos/a.jpg", "")
  t.contains(
    t.exits(1, "merge", stores.sample "part.stl", "--store", "photos").stderr,
    "photos: this folder is not a cellweld store"
  )
  t.contains(
    t.exits(1, "merge", stores.sample "part.stl", "--store", "photos/a.jpg").stderr,
    "not a cellweld store"
  )
  t.equal(t.list "photos", { "a.jpg" })
end)

t.case("a store that is cut short is refused and left alone", function()
  t.ok("merge", stores.write_tiles(1, 8), "--store", "whole")
  local bytes = t.read "whole/data.mdb"
  for _, size in ipairs { 0, 100, 4096, 8192, 20000, #bytes // 2 } do
    t.write("s/data.mdb", bytes:sub(1, size))
    each_command_fails("s", "the store is damaged", "restore it from a copy")
  end
end)

t.case("under an LMDB whose pages are not known, a store gives the same bytes", function()
  if t.sanitized then
    t.skip "a sanitizer has to be the first library"
  end
  t.write("later.c", 'char *mdb_version(int *a, int *b, int *c) { *a = 1, *b = *c = 0; return "1.0.0"; }\n')
  t.equal(t.shell("cc -shared -fPIC later.c -o later.so").status, 0)
  local tiles = stores.write_tiles(2, 12)
  for name, preload in pairs { known = "", later = t.path "later.so" } do
    local options = "-y -e trace=openat,pread64 -E LD_PRELOAD=" .. t.quote(preload)
    local merge = "merge %s -e 0.01 --split-edges --store %s -o %s.city.jsonl --force"
    for _, tile in ipairs(tiles) do
      local run = stores.traced(options, merge:format(tile, name, name))
      t.equal(run.status, 0, run.stderr)
      t.equal(run.stderr:find "note: this cellweld does not know the pages" ~= nil, name == "later")
    end
    local trace, reads = t.read "trace", 0
    for _ in trace:gmatch "pread64%(%d+<[^>]*data%.mdb>" do
      reads = reads + 1
    end
    t.equal(reads > 2, name == "known", "LMDB itself reads just its two first pages")
    t.equal(trace:find "/proc/self/statm" ~= nil, name == "known")
    t.ok("verify", name)
  end
  t.equal(t.read "later.city.jsonl", t.read "known.city.jsonl")
end)

t.case("a changed byte in a block fails an export, and verify says so", function()
  load_version_1("s", function(dump)
    local features = "(\n 000000040000000000000000%x+\n " .. ("%x"):rep(100) .. ")(%x)"
    return (
      dump:gsub(features, function(before, digit)
        return before .. (digit == "0" and "1" or "0")
      end)
    )
  end)
  t.contains(
    t.exits(1, "export", "s", "-o", "a.city.json").stderr,
    "s: the store is damaged (a block fails its checksum)"
  )
  t.contains(t.exits(3, "verify", "s").stdout, "a block fails its checksum")
  assert(not t.exists "a.city.json")
end)

t.case("a store that has saved no input has no result", function()
  t.write("cut.geojson", '{"type":"FeatureCollection","features":[')
  t.exits(1, "merge", "cut.geojson", "--store", "begun")
  t.contains(t.exits(1, "export", "begun", "-o", "none.geojson").stderr, "not finished")
  t.write("empty.geojson", '{"type":"FeatureCollection","features":[]}')
  t.ok("merge", "empty.geojson", "--store", "begun")
  t.ok("export", "begun", "-o", "none.geojson")
end)
