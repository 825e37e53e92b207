-- Stores of each format, as its first release wrote them: tests/stores/make has the commands.
-- Whatever is done with one gives the bytes of a fresh merge.

local cw = require "cellweld"
local stores = require "stores"
local t = require "testing"

local NEWEST_FORMAT = 2
local KILLED = 128 + 9

-- `holds` counts the tiles of the last finished merge, if there is one.
-- `remembers` means that the store knows of --split-edges without being told again.
local STORES = {
  { name = "finished", holds = 2 },
  { name = "split", holds = 2, splits = true, remembers = true },
  { name = "growing", holds = 1, splits = true, remembers = true },
  { name = "in-import", splits = true },
  { name = "between-stages", splits = true },
  { name = "after-cells", splits = true },
}

local function load(format, name, folder)
  local dump = t.quote(("%s/tests/stores/format-%d/%s.dump.gz"):format(t.root, format, name))
  local line = ("rm -rf %s; mkdir -p %s && zcat %s | mdb_load %s"):format(folder, folder, dump, folder)
  t.equal(t.shell(line).status, 0)
end

local function format_of(folder)
  local magic = "63656c6c77656c64"
  return tonumber(t.shell("mdb_dump " .. folder).stdout:match(magic .. "(%x%x)"), 16)
end

---Runs the program with three outputs, and returns their digest.
local function written_by(...)
  t.shell "rm -rf out; mkdir out"
  local words = { ... }
  table.insert(words, { "-o", "out/a.city.jsonl", "-o", "out/a/", "-o", "out/a.ply" })
  t.ok(table.unpack(words))
  return stores.digest "out"
end

local function first(tiles, count)
  return { table.unpack(tiles, 1, count) }
end

local function fresh(old, tiles)
  return written_by("merge", tiles, "-e", "1cm", { old.splits and "--split-edges" or nil })
end

local function continued(old, tiles)
  local flag = old.splits and not old.remembers and "--split-edges" or nil
  return written_by("merge", tiles, "--store", "s", { flag })
end

local function check_reading(old, tiles)
  local before = t.read "s/data.mdb"
  t.equal(cw.json.decode(t.ok("info", "s", "--json").stdout).finished, old.holds == 2)
  if old.holds then
    t.ok("verify", "s")
    t.equal(written_by("export", "s"), fresh(old, first(tiles, old.holds)))
  else
    t.contains(t.exits(1, "export", "s", "-o", "early.off").stderr, "finished")
  end
  assert(t.read "s/data.mdb" == before, "reading has changed the store")
end

for format = 1, NEWEST_FORMAT do
  for _, old in ipairs(STORES) do
    t.case(("format %d, %s: is read unchanged, resumes and grows"):format(format, old.name), function()
      local tiles = stores.write_tiles(3, 2)
      load(format, old.name, "s")
      t.equal(format_of "s", format)
      check_reading(old, tiles)

      t.equal(continued(old, first(tiles, 2)), fresh(old, first(tiles, 2)), "resumed")
      t.ok("verify", "s")
      local all = fresh(old, tiles)
      t.equal(continued(old, tiles), all, "resumed, and then grown")
      t.ok("verify", "s")

      load(format, old.name, "s")
      t.equal(continued(old, tiles), all, "grown at once")
      t.equal(written_by("export", "s"), all)
      t.equal(format_of "s", NEWEST_FORMAT)
    end)
  end

  t.case(("format %d: the stores of a team export and resume"):format(format), function()
    if not t.exists(t.program .. "-mpi") or t.sanitized then
      t.skip "built without MPI"
    end
    t.ok("merge", stores.write_tiles(2, 2), "-e", "1cm", "-o", "alone.city.jsonl")
    for _, name in ipairs { "team", "team-stopped" } do
      load(format, name .. "-0", "s/rank-0")
      load(format, name .. "-1", "s/rank-1")
      local run = t.shell(stores.on_ranks(2, ("merge tiles --store s -o %s.city.jsonl"):format(name)))
      t.equal(run.status, 0, run.stderr)
      t.equal(t.read(name .. ".city.jsonl"), t.read "alone.city.jsonl")
    end
  end)
end

---Kills a run that adds a tile just before each call of this kind, until the store has been migrated.
local function kill_each_time(old, tiles, call, before, after)
  local formats = {}
  repeat
    load(1, old.name, "s")
    local killer = ("-e trace=%s -e inject=%s:signal=KILL:when=%d"):format(call, call, #formats + 1)
    t.equal(stores.traced(killer, "merge tiles --store s --threads 1").status, KILLED)
    table.insert(formats, format_of "s")
    if before then
      t.equal(written_by("export", "s"), before, killer)
    end
    t.equal(continued(old, tiles), after, killer)
  until formats[#formats] == NEWEST_FORMAT
  t.equal(formats[1], 1, "the first kill has to come before the migration")
end

for _, old in ipairs { STORES[2], STORES[3], STORES[5] } do
  t.case(("format 1, %s: a kill during the migration loses nothing"):format(old.name), function()
    local tiles = stores.write_tiles(3, 2)
    local before = old.holds and fresh(old, first(tiles, old.holds))
    local after = fresh(old, tiles)
    for _, call in ipairs { "writev", "pwrite64", "fdatasync" } do
      kill_each_time(old, tiles, call, before, after)
    end
  end)
end

t.case("a run that saves nothing leaves the old format, and one that migrates says so", function()
  local tiles = stores.write_tiles(3, 2)
  load(1, "finished", "s")
  t.write("cut.geojson", '{"type":"FeatureCollection","features":[')
  t.exits(1, "merge", "cut.geojson", "--store", "s")
  t.equal(format_of "s", 1)
  t.contains(t.ok("merge", tiles, "--store", "s", "--strict").stderr, "release 1.0.0 does not open")
  t.equal(format_of "s", NEWEST_FORMAT)
end)
