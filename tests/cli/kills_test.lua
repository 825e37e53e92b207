-- After a kill at any moment, the same command writes the bytes of an unbroken run.
-- CELLWELD_KILLS sets the number of kills; scripts/faults asks for 200.

local coverage = require "coverage"
local cw = require "cellweld"
local stores = require "stores"
local t = require "testing"

local KILLS = tonumber(os.getenv "CELLWELD_KILLS" or 4)
local IS_THOROUGH = KILLS >= 100
local KILLED = 128 + 9
local COMMAND =
  "merge tiles -e 0.01 --split-edges --store s -o out/a.city.jsonl -o out/a/ --report out/a.html --json"

---With small blocks, each source gets a checkpoint too.
local function settings(shift)
  return ("CELLWELD_BLOCK_SHIFT=%d %s"):format(shift, shift < 13 and "CELLWELD_SAVE_EVERY_SOURCE=1" or "")
end

local function start_afresh(first_tile, shift)
  t.shell "rm -rf s out; mkdir out"
  if first_tile then
    t.ok("merge", first_tile, "-e", "0.01", "--store", "s", { env = { CELLWELD_BLOCK_SHIFT = shift } })
  end
end

---Outputs get their names one after another, so a kill may find some of them in place, and whole.
local function resume(expected)
  local found = stores.digest "out"
  for line in found:gmatch "[^\n]+" do
    assert(line:find "%.partial" or expected:find(line, 1, true), "this output is not whole: " .. line)
  end
  local run = t.shell('"$CELLWELD" ' .. COMMAND .. (found:find " %./a" and " --force" or ""))
  t.equal(run.status, 0, run.stderr)
  t.equal(stores.digest "out", expected)
  t.equal({ t.list "out", t.list "s" }, { { "a", "a.city.jsonl", "a.html" }, { "data.mdb", "lock.mdb" } })
  return run
end

---For import, merge and export, when it starts and how long it takes.
local function phases_of(summary)
  local seconds = { import = 0, merge = 0, export = 0 }
  for _, stage in ipairs(summary.stages) do
    local phase = seconds[stage.name] and stage.name or "merge"
    seconds[phase] = seconds[phase] + stage.seconds
  end
  return {
    { 0, seconds.import },
    { seconds.import, seconds.merge },
    { seconds.import + seconds.merge, seconds.export },
  }
end

local function stage_of_store(tiles)
  local run = t.run("info", "s", "--json")
  local about = run.status == 0 and cw.json.decode(run.stdout) or { sources = {} }
  assert(not run.stderr:find "damaged", run.stderr)
  return #about.sources < #tiles and "import" or about.finished and "export" or "merge"
end

t.case("kills at seeded moments", function()
  local tiles = stores.write_tiles(6, IS_THOROUGH and 10 or 6)
  start_afresh()
  local phases = {}
  for _, shift in ipairs { 8, 13 } do
    start_afresh()
    phases[shift] = phases_of(
      cw.json.decode(t.shell(('%s "$CELLWELD" %s'):format(settings(shift), COMMAND)).stdout)
    )
  end
  local expected, kills, met = stores.digest "out", 0, { import = 0, merge = 0, export = 0 }
  for seed = 1, 10 * KILLS do
    math.randomseed(seed)
    local shift, phase = seed % 2 == 0 and 8 or 13, seed % 3 + 1
    start_afresh(seed % 5 == 2 and tiles[1], shift)
    repeat -- now and then the run that resumes is killed too
      local moment = 0.001 + phases[shift][phase][1] + math.random() * phases[shift][phase][2]
      local line =
        ('%s timeout --foreground -s KILL %.4f "$CELLWELD" %s'):format(settings(shift), moment, COMMAND)
      local status = t.shell(line).status
      if status == KILLED then
        local stage = stage_of_store(tiles)
        kills, met[stage], phase = kills + 1, met[stage] + 1, 1
      end
    until status ~= KILLED or kills == KILLS or math.random(4) > 1
    resume(expected)
    if kills == KILLS then
      break
    end
  end
  print(
    ("# kills by what the store held: import %d, merge %d, export %d"):format(
      met.import,
      met.merge,
      met.export
    )
  )
  t.equal(kills, KILLS)
  t.ok("verify", "s")
end)

t.case("kills just before the calls that change the disk", function()
  local tiles = stores.write_tiles(2, 2)
  start_afresh()
  t.equal(t.shell('"$CELLWELD" ' .. COMMAND).status, 0)
  local expected, kills = stores.digest "out", 0
  local calls = IS_THOROUGH
      and "mkdir openat ftruncate pwrite64 writev write fdatasync fsync unlinkat linkat renameat2"
    or "fdatasync linkat"
  for call in calls:gmatch "%S+" do
    for _, first_tile in ipairs(IS_THOROUGH and { false, tiles[1] } or { false }) do
      for nth = 1, math.huge, IS_THOROUGH and 1 or 7 do
        start_afresh(first_tile, 13)
        local killer = ("-e trace=%s -e inject=%s:signal=KILL:when=%d"):format(call, call, nth)
        if stores.traced(killer, COMMAND).status == 0 then
          break
        end
        t.contains(t.read "trace", "killed by SIGKILL")
        resume(expected)
        kills = kills + 1
      end
    end
  end
  print(("# kills before a call: %d"):format(kills))
  assert(kills >= 4)
end)

t.case("kills just before the writes of a cleaning", function()
  coverage.write("a.geojson", coverage.rough_squares(3, 3))
  coverage.write("b.geojson", coverage.rough_squares(2, 3, 3))
  local command = "clean a.geojson b.geojson --store s --threads 1 --force"
    .. " -o out/a.geojson --changes out/b.geojson"
  local function finish()
    local run = t.shell('"$CELLWELD" ' .. command)
    t.equal(run.status, 0, run.stderr)
    return stores.digest "out"
  end
  t.shell "mkdir out"
  local expected, kills = finish(), 0
  for _, call in ipairs { "pwrite64", "writev", "fdatasync" } do
    for nth = 1, math.huge, IS_THOROUGH and 1 or 7 do
      t.shell "rm -rf s out; mkdir out"
      local killer = ("-e trace=%s -e inject=%s:signal=KILL:when=%d"):format(call, call, nth)
      if stores.traced(killer, command).status == 0 then
        break
      end
      t.contains(t.read "trace", "killed by SIGKILL")
      t.equal(finish(), expected, killer)
      t.ok("verify", "s")
      kills = kills + 1
    end
  end
  print(("# kills of a cleaning: %d"):format(kills))
  assert(kills >= 4)
end)

t.case("a run goes on from its last checkpoint, and does not start again", function()
  local tiles = stores.write_tiles(3, 2)
  local run = stores.traced(
    ("-E CELLWELD_SAVE_EVERY_SOURCE=1 -P %s -e inject=read:signal=KILL"):format(tiles[3]),
    "merge tiles --store s"
  )
  t.equal(run.status, KILLED)
  t.contains(t.ok("merge", "tiles", "--store", "s").stderr, "skipped 2 sources")
end)

t.case("Ctrl-C stops an import, a merge and an export, and says how to go on", function()
  stores.write_tiles(2, 2)
  start_afresh()
  t.equal(t.shell('"$CELLWELD" ' .. COMMAND).status, 0)
  local expected = stores.digest "out"
  for _, moment in ipairs {
    "-P tiles/02.city.jsonl -e inject=read",
    "-e inject=fdatasync:when=6",
    "-e inject=write:when=1",
  } do
    start_afresh()
    local run = stores.traced(moment .. ":signal=INT", COMMAND .. " 2>&1")
    t.equal({ run.status, t.list "out" }, { 1, {} }, moment)
    t.contains(run.stdout, "interrupted; run the same command again")
    resume(expected)
  end
  local run = stores.traced("-P tiles/02.city.jsonl -e inject=read:signal=TERM", "merge tiles -o b.obj")
  t.equal({ run.status, t.exists "b.obj" }, { 1, false })
  t.contains(run.stderr, "interrupted; with --store DIR")
end)

t.case("the next run clears away the temporary files of one that was killed", function()
  stores.write_tiles(2, 4)
  t.shell "mkdir out"
  local killers = { ["a.obj"] = "-E CELLWELD_BLOCK_SHIFT=2 -e inject=unlinkat:signal=KILL" }
  killers["a.gpkg"] = os.getenv "CELLWELD_HAS_GDAL" == "true" and "-e inject=unlinkat:signal=KILL" or nil
  for output, killer in pairs(killers) do
    for _ = 1, 2 do
      t.equal(stores.traced(killer, "merge tiles -o out/" .. output).status, KILLED)
      t.equal(#t.list "out", 1)
    end
    t.ok("merge", "tiles", "-o", "out/b.off")
    t.equal(t.list "out", { "b.off" })
    t.shell "rm out/b.off"
  end
end)

t.case("the order of writes and syncs survives a power cut", function()
  stores.write_tiles(2, 2)
  local traced = "-y -e trace=write,writev,pwrite64,fsync,fdatasync,linkat,unlinkat"
  t.equal(stores.traced(traced, "merge tiles --store s -o a.obj --threads 1 --quiet").status, 0)
  local steps = {}
  for call, file, rest in t.read("trace"):gmatch "(%w+)%([%w_]+<([^>]*)>([^\n]*)" do
    local is_sync, name = call:find "sync", file:match "[^/]*$"
    if name == "data.mdb" then
      -- LMDB points to a new tree by a short write into one of the first two pages.
      table.insert(
        steps,
        is_sync and "sync"
          or call == "pwrite64" and tonumber(rest:match "= (%d+)$") < 512 and "root"
          or "pages"
      )
    elseif is_sync then
      table.insert(
        steps,
        name == "s" and "sync-store" or file == t.folder and "sync-parent" or "sync-output"
      )
    elseif call == "linkat" or rest:find "being%-created" then
      table.insert(steps, call)
    end
  end
  local order = table.concat(steps, " ")
  local _, roots = order:gsub("root", "")
  local _, safe_roots = order:gsub("pages sync root sync", "")
  assert(roots > 4 and roots == safe_roots, order)
  assert(
    order:find "^sync%-store [pages ]*sync root sync sync%-parent sync%-store unlinkat sync%-store pages",
    order
  )
  assert(order:find "root sync sync%-output linkat sync%-parent$", order)
end)
