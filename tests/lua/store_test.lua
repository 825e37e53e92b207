local cw = require "cellweld"
local shapes = require "shapes"
local t = require "testing"

t.case("the stages one by one give what merge gives, and tell their hook", function()
  local whole <close> = shapes.merged(shapes.two_cubes())
  local store <close> = shapes.store(shapes.two_cubes())
  local stages = {}
  store:on("stage", function(stage)
    table.insert(stages, stage.name)
  end)
  store:merge_vertices()
  t.equal({ store:summary().output[0], store:summary().finished }, { 12, false })
  for dimension = 1, 4 do
    store:merge_cells(dimension)
  end
  t.equal(stages, { "vertices", "edges", "faces", "solids", "features", "finish" })
  store:split_edges()
  whole:export(t.path "whole/")
  store:export(t.path "steps/")
  t.equal(t.shell("diff -r whole steps").status, 0)
end)

t.case("a stage out of order says what comes first", function()
  local store <close> = shapes.store(shapes.two_cubes())
  local function fails(method, argument, message)
    t.raises(function()
      store[method](store, argument)
    end, "store_test.lua:", message)
  end
  fails("merge_cells", 1, "store:merge_cells(1) is out of order: store:merge_vertices() comes first")
  store:merge_vertices()
  fails("merge_cells", 3, "store:merge_cells(1) comes first")
  fails("split_edges", nil, "store:merge_cells(1) comes first")
  fails("cells", 2, "merge it first")
  fails("features", nil, "merge it first")
  fails("export", t.path "out.ply", "merge it first")
  t.equal(store:merge().output[2], 11)
end)

t.case("a closed store, a missing colon and an unknown name say so", function()
  local store = shapes.merged(shapes.two_cubes())
  t.raises(function()
    store.merge()
  end, "store_test.lua:", "with a colon")
  t.raises(function()
    store:exprot()
  end, "store_test.lua:", "did you mean 'export'?")
  t.raises(function()
    store:on("stages", print)
  end, "store_test.lua:", "did you mean 'stage'?")
  t.raises(function()
    cw.opne()
  end, "store_test.lua:", "did you mean 'open'?")
  t.raises(function()
    cw.open(nil, { epsilon = "1 furlong" })
  end, "store_test.lua:", "epsilon must be a length")
  local face, faces = store:cell(2, 1), store:cells(2)
  store:close()
  store:close()
  t.raises(function()
    store:merge()
  end, "store_test.lua:", "the store is closed")
  t.raises(function()
    return face.area
  end, "store_test.lua:", "the store is closed")
  t.raises(faces, "the store is closed")
end)

t.case("a store lasts, grows and can be opened to read only", function()
  local path, cubes = t.path "city.cw", shapes.two_cubes()
  t.equal(cw.is_store(path), false)
  for _, cube in ipairs(cubes) do
    local store <close> = cw.open(path, cube.id == "a" and { epsilon = "1cm" } or nil)
    store:add(cube)
    store:merge()
  end
  t.equal(cw.is_store(path), true)
  t.raises(function()
    cw.open(path, { epsilon = 1 })
  end, "store_test.lua:", "0.01")
  local store <close> = cw.open(path, { read_only = true })
  t.equal(shapes.each("volume", store:features()), { 1, 1 })
  t.raises(function()
    store:add(cubes[1])
  end, "read-only")
end)

t.case("warnings and notes go to their hooks, and warnings into the summary once", function()
  local open_box = shapes.box("open", { 0, 0, 0 }, { 1, 1, 1 })
  table.remove(open_box.solids[1])
  local store <close> = shapes.store { open_box }
  local heard = { warning = {}, note = {} }
  for event, messages in pairs(heard) do
    store:on(event, function(message)
      table.insert(messages, message)
    end)
  end
  store:merge()
  t.equal(store:merge().warnings, heard.warning)
  t.equal(#heard.warning, 1)
  t.contains(heard.warning[1], "open")
  store:import(t.write("bad.geojsonl", '{"type":"Point","coordinates":[1]}\n'), { skip_invalid = true })
  t.equal(heard.note, { "skipped " .. store:skipped()() })
end)

t.case("a hook hears of progress, and an error in it stops the stage but not the store", function()
  local store <close> = shapes.store(shapes.grid(10, 10))
  local heard
  store:on("progress", function(stage, done, total)
    heard = { stage, done, total }
    error "enough"
  end)
  t.raises(function()
    store:merge()
  end, "store_test.lua:", "enough")
  t.equal(heard[1], "vertices")
  assert(heard[2] <= heard[3])
  store:on("progress", nil)
  t.equal(t.counts(store:merge().output), { 121, 220, 100 })
  assert(store:verify())
end)

t.case("errors in callbacks leak neither descriptors, files nor the budget", function()
  shapes.write("in.geojson", shapes.grid(2, 2))
  t.write(
    "fail.lua",
    [[
    local cw = require "cellweld"
    local function descriptors()
      local pipe <close> = io.popen "ls /proc/$PPID/fd | wc -l"
      return pipe:read "n"
    end
    local function fail() error "on purpose" end
    local store <close> = cw.open(nil, { memory = "32M" })
    store:import "in.geojson"
    collectgarbage "stop"
    local counts = {}
    for round = 1, 100 do
      assert(select(2, pcall(store.import, store, "in.geojson", { filter = fail })):find "on purpose")
      store:merge()
      assert(select(2, pcall(store.export, store, "out.geojson", { filter = fail })):find "on purpose")
      assert(select(2, pcall(store.export, store, "out.geojson", { faces = fail })):find "on purpose")
      counts[round] = (round == 1 or round == 100) and descriptors()
    end
    print(counts[100] - counts[1] <= 1, store:summary().features)]]
  )
  t.equal(t.ok("run", "fail.lua").stdout, "true\t4\n")
  t.equal(t.list(), { "fail.lua", "in.geojson" })
end)
