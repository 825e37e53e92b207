-- What can go wrong around a run gives a clear message and status 1, and committed work stays.

local cw = require "cellweld"
local stores = require "stores"
local t = require "testing"

local function fails(run, ...)
  t.equal(run.status, 1, run.stderr)
  t.contains(run.stderr, ...)
end

local function merged(inputs)
  return t.ok("merge", inputs, "-o", "-", "--to", "cityjsonseq").stdout
end

local function exported(store)
  return t.ok("export", store, "-o", "-", "--to", "cityjsonseq").stdout
end

---The store has the first tile finished, and can go on to all of them.
local function check_goes_on(store, tiles)
  t.ok("verify", store)
  t.equal(exported(store), merged(tiles[1]))
  t.ok("merge", tiles, "--store", store)
  t.equal(exported(store), merged(tiles))
end

t.case("a disk that fills up under a store", function()
  local tiles = stores.write_tiles(4, 12)
  t.ok("merge", tiles[1], "--store", "s")
  local size = #t.read "s/data.mdb" + 100000
  local run = stores.with_small_disk(
    size,
    'cp -r s disk; "$CELLWELD" merge tiles --store disk/s; status=$?; cp -r disk/s kept; exit $status'
  )
  fails(run, "disk/s: cannot write the store", "disk")
  check_goes_on("kept", tiles)
end)

t.case("a disk that is full from the start, or fills up under an output", function()
  local tiles = stores.write_tiles(1, 12)
  for _, size in ipairs { "4k", "12k", "20k" } do
    fails(stores.with_small_disk(size, '"$CELLWELD" merge tiles --store disk/s'), "disk/s: cannot")
  end
  t.ok("merge", tiles, "--store", "s")
  local full = "head -c 4096 /dev/zero >disk/full; "
  fails(
    stores.with_small_disk("4k", full .. '"$CELLWELD" merge tiles --store disk/s'),
    "disk/s: cannot",
    "free some space"
  )
  fails(
    stores.with_small_disk("4k", full .. 'CELLWELD_BLOCK_SHIFT=2 "$CELLWELD" merge tiles -o disk/a.obj'),
    "disk: cannot",
    "free some space"
  )
  local run =
    stores.with_small_disk("8k", '"$CELLWELD" export s -o disk/a.obj; status=$?; ls -A disk; exit $status')
  fails(run, "disk/a.obj: cannot write", "free some space")
  t.equal(run.stdout, "")
end)

t.case("a write, a sync or a read that fails", function()
  local tiles = stores.write_tiles(2, 6)
  t.ok("merge", tiles[1], "--store", "first")
  for _, fault in ipairs {
    "pwrite64:when=2",
    "writev:when=2",
    "fdatasync:when=3",
    "fdatasync:when=4",
    "pread64:when=4",
  } do
    t.shell "rm -rf s; cp -r first s"
    local run =
      stores.traced(("-P s/data.mdb -e inject=%s:error=EIO"):format(fault), "merge tiles --store s")
    fails(
      run,
      fault:find "read" and "cannot read the store" or "cannot write the store",
      "Input/output error"
    )
    check_goes_on("s", tiles)
  end
  fails(stores.traced("-e inject=fsync:error=EIO", "export s -o a.obj"), "a.obj: cannot write")
  fails(
    stores.traced(
      "-P " .. tiles[2] .. " -e inject=read:error=EIO:when=2",
      "merge tiles -o a.obj --skip-invalid"
    ),
    tiles[2] .. ": ",
    "cannot read it"
  )
  assert(not t.exists "a.obj")
end)

t.case("memory that the system refuses", function()
  if t.sanitized then
    t.skip "a sanitizer needs all of the address space"
  end
  local tiles, refusals = stores.write_tiles(2, 30), 0
  t.ok("merge", tiles[1], "--store", "first")
  for _, limit in ipairs { "-d 2000", "-d 4000", "-d 8000", "-v 30000", "-v 60000", "-v 90000" } do
    local run =
      t.shell(('rm -rf s; cp -r first s; ulimit %s; "$CELLWELD" merge tiles --store s'):format(limit))
    if run.status ~= 0 then
      fails(run, "memory")
      t.ok("verify", "s")
      refusals = refusals + 1
    end
  end
  assert(refusals >= 3)
end)

t.case("a folder that cannot be written", function()
  local tiles, program = stores.write_tiles(2, 2), stores.unprivileged() .. '"$CELLWELD" '
  t.ok("merge", tiles[1], "--store", "s")
  t.shell "mkdir closed; chmod -R a-w closed s"
  for _, arguments in ipairs {
    "--store closed/s",
    "--store closed",
    "--store s",
    "-o closed/a.obj",
    "-o closed/a/",
  } do
    fails(t.shell(program .. "merge tiles " .. arguments), "Permission denied", "change its permissions")
  end
  for _, setup in ipairs { "true", "chmod u+w s", "rm s/lock.mdb; chmod a-w s" } do
    t.equal(
      t.shell(setup .. "; " .. program .. "export s -o - --to cityjsonseq").stdout,
      merged(tiles[1]),
      setup
    )
    t.equal(t.shell(program .. "verify s").status, 0, setup)
  end
end)

t.case("a reader that may not write cannot be seen by a writer, so they take turns", function()
  local tiles, program = stores.write_tiles(2, 2), stores.unprivileged() .. '"$CELLWELD" '
  t.ok("merge", tiles[1], "--store", "s")
  do
    local _ <close> = cw.open(t.path "s")
    fails(
      t.shell("chmod a-w s/lock.mdb; " .. program .. "info s"),
      "another process is writing",
      "lock.mdb"
    )
  end
  t.write(
    "reader.lua",
    [[
    local _ <close> = require("cellweld").open("s", { read_only = true })
    return select(3, os.execute '"$CELLWELD" merge tiles --store s')
  ]]
  )
  fails(t.shell(program .. "run reader.lua"), "another process is reading")
end)

t.case("a second writer is refused, and readers see the last finished merge", function()
  local tiles = stores.write_tiles(3, 4)
  t.ok("merge", tiles[1], "--store", "s", "-e", "0.01", { env = { CELLWELD_BLOCK_SHIFT = 4 } })
  local before, stages = exported "s", 0
  local store <close> = cw.open(t.path "s")
  store:on("stage", function(stage)
    if stage.name ~= "finish" then
      fails(t.run("merge", tiles[2], "--store", "s"), "s: another process is writing to this store; wait")
      t.equal(exported "s", before, stage.name)
      t.ok("verify", "s")
      stages = stages + 1
    end
  end)
  store:import { t.path(tiles[2]), t.path(tiles[3]) }
  store:merge()
  t.equal(stages, 6)
  t.equal(exported "s", merged { "tiles", "-e", "0.01" })
end)

t.case("a reader keeps its merge while later ones come and go", function()
  local tiles = stores.write_tiles(4, 6)
  t.ok("merge", tiles[1], "--store", "s", "-e", "0.01")
  local before = exported "s"
  local reader <close> = cw.open(t.path "s", { read_only = true })
  for i = 2, #tiles do
    t.ok("merge", tiles[i], "--store", "s")
  end
  reader:on("warning", nil):export(t.path "old.city.jsonl")
  t.equal(t.read "old.city.jsonl", before)
end)

t.case("one reader too many is told to wait", function()
  if t.sanitized then
    t.skip "so many processes take too much memory under a sanitizer"
  end
  t.ok("merge", stores.sample "part.stl", "--store", "s")
  t.write(
    "reader.lua",
    [[
      local _ <close> = require("cellweld").open("s", { read_only = true })
      return select(3, os.execute 'exec "$CELLWELD" run reader.lua')
    ]]
  )
  fails(t.run("run", "reader.lua"), "s: too many processes are using this store; wait")
end)

t.case("an input that changes while it is read leaves no trace in the store", function()
  local tiles = stores.write_tiles(2, 3)
  t.ok("merge", tiles[1], "--store", "s")
  do
    local store <close> = cw.open(t.path "s")
    t.raises(function()
      store:import(t.path(tiles[2]), {
        skip_invalid = true,
        filter = function()
          return t.shell("touch -d 2001-01-01 " .. tiles[2]).status == 0
        end,
      })
    end, tiles[2] .. ": it changed while it was read; run again")
  end
  check_goes_on("s", tiles)
end)

t.case("a store on a network file system gets a warning", function()
  local tiles = stores.write_tiles(1, 1)
  t.ok("merge", tiles, "--store", "s", "--strict")
  local run =
    stores.traced("-e inject=fstatfs:poke_exit=@arg2=6969000000000000", "merge tiles --store s --strict")
  t.equal(run.status, 3, run.stderr)
  t.contains(run.stderr, "network file system", "local disk")
end)

t.case(
  "--skip-invalid lists each feature with its place and cause, and --strict makes that status 3",
  function()
    local lines = {}
    for i = 1, 40 do
      lines[i] = ('{"type":"Point","coordinates":[%s,0]}'):format(i % 2 == 0 and '"x"' or i)
    end
    t.write("in.geojsonl", table.concat(lines, "\n"))
    fails(t.run("merge", "in.geojsonl", "--store", "s"), "in.geojsonl: line 2")
    for _, warning in ipairs { "20 invalid features", "1 source gave warnings when an earlier run" } do
      local run = t.exits(3, "merge", "in.geojsonl", "--store", "s", "--skip-invalid", "--strict", "--json")
      local summary = cw.json.decode(run.stdout)
      t.equal({ summary.features, #summary.skipped }, { 20, 20 })
      for i, message in ipairs(summary.skipped) do
        t.contains(message, ("in.geojsonl: line %d"):format(2 * i), "number")
      end
      t.contains(run.stderr, warning)
    end
  end
)
