-- A store that grows gives the bytes of one run over all inputs.

local cw = require "cellweld"
local stores = require "stores"
local t = require "testing"

local function outputs_in(folder)
  local words = { "--force" }
  for _, name in ipairs {
    "a.city.json",
    "a.city.jsonl",
    "a.geojson",
    "a.topojson",
    "a.obj",
    "a.ply",
    "a.stl",
    "a/",
  } do
    table.move({ "-o", folder .. "/" .. name }, 1, 2, #words + 1, words)
  end
  t.shell("mkdir -p " .. folder)
  return { "--report", folder .. "/a.html", table.unpack(words) }
end

local function counts(summary)
  return {
    summary.input,
    summary.output,
    summary.duplicates,
    summary.collapsed,
    summary.max_shift,
    summary.renamed,
  }
end

local function check_growth(inputs, options)
  local whole, grown = t.merge(inputs, options, outputs_in "whole")
  for i, input in ipairs(inputs) do
    grown =
      t.merge(input, "--store", "s", i == 1 and options or {}, i == #inputs and outputs_in "grown" or {})
  end
  t.equal(counts(grown), counts(whole))
  t.equal(stores.digest "grown", stores.digest "whole")
  t.ok("export", "s", outputs_in "exported")
  t.equal(stores.digest "exported", stores.digest "whole")
  t.ok("verify", "s")
  return whole
end

for _, shift in ipairs { 3, 13 } do
  t.case(("tiles that overlap, in blocks of %d rows"):format(1 << shift), function()
    local options = { "-e", "0.01", "--split-edges", env = { CELLWELD_BLOCK_SHIFT = shift } }
    local whole = check_growth(stores.write_tiles(4, 4), options)
    assert(whole.repeats > 0 and whole.renamed > 0 and whole.splits > 0 and whole.max_shift > 0)
  end)
end

t.case("sources of every format, where later ones add materials, properties and dimensions", function()
  local inputs = {}
  local names = "part.stl scan.ply model.obj parcels.geojson shape.off street.city.jsonl town.city.json"
  for name in (names .. " complex"):gmatch "%S+" do
    table.insert(inputs, stores.sample(name))
  end
  local whole =
    check_growth(inputs, { "-e", "0.01", "--keep", "first", env = { CELLWELD_BLOCK_SHIFT = 2 } })
  t.equal(#whole.output, 5)
end)

t.case("old ids stay, and what earlier merges left behind is deleted", function()
  local tiles = stores.write_tiles(3, 3)
  t.ok("merge", tiles[1], "-e", "0.01", "--store", "s", "-o", "before/")
  t.ok("merge", tiles[2], "--store", "s")
  t.ok("merge", tiles[3], "--store", "s", "-o", "after/")
  for _, name in ipairs { "delta0", "delta1", "delta2", "map0", "map1", "map2", "map3" } do
    local function entries(folder)
      return t.read(("%s/%s.mtx"):format(folder, name)):gsub("%%[^\n]*\n", ""):match "\n(.+)"
    end
    t.equal(entries("after"):sub(1, #entries "before"), entries "before", name)
  end
  t.ok("merge", tiles, "-e", "0.01", "--store", "whole")
  local function blocks(store)
    return assert(t.shell("mdb_stat " .. store).stdout:match "Entries: (%d+)")
  end
  t.equal(blocks "s", blocks "whole")
end)

t.case("a known source is skipped whatever its name, and info lists sources and stage", function()
  local tiles = stores.write_tiles(2, 2)
  t.ok("merge", tiles[1], "--store", "s")
  t.shell("mv " .. tiles[1] .. " tiles/moved.city.jsonl")
  t.contains(
    t.ok("merge", "tiles", "--store", "s", "--strict", "-e", "1e-6").stderr,
    "skipped 1 source",
    "moved"
  )
  t.contains(t.ok("info", "s").stdout, tiles[1], tiles[2], "stage: finished")
  t.exits(1, "merge", stores.sample "part.stl", t.write("bad.off", "OFF\n1 0 0\n"), "--store", "s")
  t.contains(t.ok("info", "s").stdout, "stage: unfinished")
  t.equal(cw.json.decode(t.ok("info", "s", "--json").stdout).finished, false)
end)

t.case("another epsilon or keep is refused with the remedy, and changes nothing", function()
  local tiles = stores.write_tiles(2, 2)
  t.ok("merge", tiles[1], "-e", "1cm", "--store", "s")
  local before = t.read "s/data.mdb"
  for _, other in ipairs { "2cm", "0.01" } do
    t.contains(
      t.exits(1, "merge", tiles[2], "-e", other, "--store", "s").stderr,
      "epsilon 0.01m",
      "leave epsilon out"
    )
  end
  t.contains(
    t.exits(1, "merge", tiles[2], "--keep", "first", "--store", "s").stderr,
    "keep centroid",
    "new store"
  )
  assert(t.read "s/data.mdb" == before)
  t.ok("merge", tiles[2], "-e", "10mm", "--store", "s")
end)

t.case("a store in degrees finds the old vertices near the new ones, also at a pole", function()
  local line = '{"type":"LineString","coordinates":[[%.8f,%.8f],[%d,%d]]}'
  for _, latitude in ipairs { 0, 60, 89.5 } do
    local store = "at-" .. latitude
    t.ok("merge", t.write("a.geojson", line:format(10, latitude, 9, 0)), "-e", "1cm", "--store", store)
    t.write("b.geojson", line:format(10.00000005, latitude + 5e-8, 11, 1))
    t.equal(t.merge("b.geojson", "--store", store).output, { 3, 2 }, store)
  end
end)
