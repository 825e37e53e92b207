-- Calls the whole interface at random, from inside every kind of callback, hook, coroutine and finaliser.
-- Each call must work or raise at a line of this file, and afterwards the stores must be sound.
-- CELLWELD_SEEDS=FIRST-LAST picks other seeds.

local cw = require "cellweld"
local shapes = require "shapes"
local t = require "testing"

local CALLS_PER_SEED, DEEPEST = 250, 4
local ON_PURPOSE = {}

local world, actions

local function pick(list)
  return list[math.random(math.max(#list, 1))]
end

local function keep(list, value)
  list[math.min(#list + 1, math.random(6))] = value
  return value
end

local function judge(succeeded, failure)
  if succeeded then
    world.worked = world.worked + 1
  elseif failure ~= ON_PURPOSE then
    local message = tostring(failure)
    local is_bug = message:find "cellweld:cellweld" or message:find "damaged" or message:find "bad argument"
    if is_bug or not message:find "^[^\n]-chaos_test%.lua:%d+: " then
      table.insert(world.faults, message)
    end
  end
end

local function act(from)
  if world.calls_left > 0 and world.depth < DEEPEST then
    world.calls_left, world.depth = world.calls_left - 1, world.depth + 1
    world.reached[from] = true
    local depth = world.depth
    judge(pcall(pick(actions)))
    world.depth = depth - 1
  end
end

---A function that now and then acts, raises or yields, and mostly keeps what it is asked about.
local function callback(kind, result)
  return function(subject)
    if type(subject) == "table" then
      keep(world.tables, subject)
    end
    local luck = math.random(40)
    if luck <= 6 or not world.reached[kind] then
      act(kind)
    elseif luck == 7 and world.calls_left > 0 then
      error(ON_PURPOSE)
    elseif luck <= 9 and coroutine.isyieldable() then
      coroutine.yield()
    end
    return result and luck ~= 40 or nil
  end
end

local function open(path, options)
  local store = cw.open(path and t.path(world.seed .. path), options)
  for _, event in ipairs { "progress", "stage", "warning", "note" } do
    store:on(event, callback(event))
  end
  return store
end

local function any_store()
  return pick(world.stores)
end

local function output()
  return t.path(pick { "out.geojson", "out.city.json", "out.obj", "out.ply", "out.topojson", "matrices/" })
end

local function create(store)
  local file = store:create(t.path "own.txt", { force = true })
  table.insert(world.opened, 1, file)
  return file
end

local function remember_loop(iterator, _, _, closer)
  keep(world.iterators, iterator)
  keep(world.closers, closer)
end

local MEMBERS = {}
for name in
  ([[id dimension number boundary coboundary members features uses box point length area volume type json
  attributes parents children source geometry geometries root parts layer normal surface
  resource reading solved store open mine]]):gmatch "%S+"
do
  table.insert(MEMBERS, name)
end

local function odd_value()
  return pick { 0, -1, 3, 1 << 62, 0.5, 0 / 0, "text", false, {}, { 1, -2, 1 << 40 }, print }
end

local function call_method(list, name, ...)
  local object = pick(list)
  if object then
    local result = object[name](object, ...)
    return result
  end
end

actions = {
  function()
    local options = { epsilon = 0.01, threads = math.random(2), scratch = t.folder }
    local store = open(pick { false, false, "a.cw", "b.cw" } or nil, options)
    world.stores[math.random(#world.stores)] = store
    table.insert(world.opened, store)
    store:import(world.inputs[1])
    store:merge()
  end,
  function()
    local store = open(pick { "a.cw", "b.cw" }, { read_only = true })
    table.insert(world.opened, store)
    remember_loop(store:features())
  end,
  function()
    if math.random(3) == 1 then
      any_store():close()
    end
  end,
  function()
    if math.random(3) == 1 then
      local _ <close> = any_store()
      error(ON_PURPOSE)
    end
  end,
  function()
    local store = any_store()
    local filter, attributes = callback("import filter", true), callback "import attributes"
    store:import(pick(world.inputs), pick { {}, { filter = filter }, { attributes = attributes } })
    store:merge()
  end,
  function()
    local x = math.random(9)
    any_store():add(shapes.box(nil, { x, 0, 0 }, { x + 1, 1, math.random(2) }))
  end,
  function()
    any_store():add(pick(world.tables))
  end,
  function()
    local target = any_store()
    for feature in any_store():features() do
      target:add(feature)
    end
  end,
  function()
    local store = any_store()
    keep(world.tables, store:union(pick { store:features(), { (pick(world.tables)) } }))
  end,
  function()
    local subject, name = pick(world.tables), pick { "id", "type", "layer", "geometry" }
    subject[name] = pick { "new", shapes.rectangle(nil, 0, 0, 1, 1), (pick(world.tables)) }
  end,
  function()
    any_store():merge { split_edges = math.random(4) == 1 }
  end,
  function()
    local name = pick { "merge_vertices", "merge_cells", "split_edges", "summary", "verify", "gaps" }
    call_method(world.stores, name, math.random(3))
  end,
  function()
    any_store():export(output(), { force = true })
  end,
  function()
    local filter, attributes = callback("export filter", true), callback "export attributes"
    any_store():export(output(), { filter = filter, attributes = attributes, force = true })
  end,
  function()
    any_store():export(output(), { faces = callback("export faces", true), force = true })
  end,
  function()
    local options = { tile = 1000, force = true, filter = callback("export filter", true) }
    any_store():export(t.path "{x}_{y}.geojson", options)
  end,
  function()
    any_store():export_findings(t.path "findings.geojson", { force = true })
  end,
  function()
    remember_loop(any_store():cells(math.random(0, 4), pick { {}, { box = { 0, 0, 1002, 2 } } }))
  end,
  function()
    local store = any_store()
    local name = pick { "features", "findings", "contacts", "neighbours", "sources", "skipped" }
    remember_loop(store[name](store))
  end,
  function()
    remember_loop(pick { cw.lines, cw.csv.rows }(t.path "table.csv"))
  end,
  function()
    local iterator = pick(world.iterators)
    for _ = 1, iterator and math.random(20) or 0 do
      local item = iterator()
      keep(world.tables, type(item) == "table" and item or {})
    end
  end,
  function()
    keep(world.tables, any_store():cell(math.random(0, 3), math.random(-9, 9)) or {})
    keep(world.tables, any_store():feature { number = math.random(9) } or {})
  end,
  function()
    local subject = pick(world.tables)
    for _, name in ipairs(MEMBERS) do
      judge(pcall(function()
        local value = subject[name]
        keep(world.tables, type(value) == "table" and value or subject)
      end))
    end
  end,
  function()
    local object = pick(pick { world.tables, world.tables, world.groups, world.links, world.files })
    object[pick(MEMBERS)] = odd_value()
  end,
  function()
    pick(world.tables)[math.random(3)] = odd_value()
  end,
  function()
    keep(world.tables, any_store():geometry(math.random(0, 3), pick { { 1, -2 }, pick(world.tables) }))
    keep(world.tables, any_store():trace(pick { { 1, 2, 3, 4 }, pick(world.tables) }))
  end,
  function()
    keep(world.closers, keep(world.groups, any_store():groups()))
    keep(world.closers, keep(world.links, any_store():links()))
    keep(world.closers, keep(world.files, create(any_store())))
  end,
  function()
    call_method(world.groups, "add", math.random(5), "row", odd_value())
    call_method(world.links, "add", math.random(50), math.random(50))
    call_method(world.files, "write", ("x"):rep(math.random(70000)))
  end,
  function()
    keep(world.iterators, call_method(world.groups, "each"))
  end,
  function()
    call_method(world.links, "component", math.random(60))
    call_method(world.files, "close")
  end,
  function()
    local _ <close> = pick(world.closers)
  end,
  function()
    local matrix = keep(world.matrices, call_method(world.stores, pick { "delta", "map" }, math.random(0, 2)))
    remember_loop((pick(world.matrices) * matrix:transpose()):entries())
  end,
  function()
    local object = pick(pick { world.stores, world.groups, world.links })
    local method = object[pick { "add", "add", "merge", "each", "cells", "import", "export", "on" }]
    method(pick { object, odd_value() }, pick { false, 0.5, {}, print }, odd_value())
  end,
  function()
    local coroutine_of_its_own = keep(world.coroutines, coroutine.create(act))
    judge(coroutine.resume(coroutine_of_its_own, "coroutine"))
  end,
  function()
    local chosen = pick(world.coroutines)
    if chosen and coroutine.status(chosen) == "suspended" then
      judge(pick { coroutine.resume, coroutine.resume, coroutine.close }(chosen))
    end
  end,
  function()
    local _ <close> = setmetatable({}, {
      __close = function()
        act "__close"
      end,
    })
  end,
  function()
    -- Each finaliser leaves the next behind, so that one runs at some allocation in every cycle.
    local function leave_garbage(generations)
      setmetatable({}, {
        __gc = function()
          if generations > 0 then
            act "__gc"
            leave_garbage(generations - 1)
          end
        end,
      })
    end
    leave_garbage(5)
    collectgarbage("incremental", 100, 400) -- no pause between cycles, which is too slow to leave on
    collectgarbage "step"
    act "recipe"
    act "recipe"
  end,
}

---Most calls need a store that is open and merged.
local function mend_stores()
  local calls_left = world.calls_left
  world.calls_left = 0
  for i, store in ipairs(world.stores) do
    if not pcall(store.merge, store) then
      world.stores[i] = open(nil, { epsilon = 0.01, scratch = t.folder })
      table.insert(world.opened, world.stores[i])
      world.stores[i]:import(world.inputs[i])
      world.stores[i]:merge()
    end
  end
  world.calls_left = calls_left
end

local function play(seed, inputs, reached)
  math.randomseed(seed)
  world = { seed = seed, inputs = inputs, reached = reached, calls_left = 0, depth = 0, worked = 0 }
  local lists = "stores opened tables iterators closers groups links files matrices coroutines faults"
  for name in lists:gmatch "%S+" do
    world[name] = {}
  end
  for i = 1, 2 do
    world.stores[i] = open(i == 1 and "a.cw" or nil, { epsilon = 0.01, scratch = t.folder })
    world.opened[i] = world.stores[i]
    world.stores[i]:import(inputs[i])
    world.stores[i]:merge()
  end
  local first = world.stores[1]
  world.tables[1], world.groups[1], world.links[1] = first:cell(2, 1), first:groups(), first:links()
  world.files[1] = create(first)

  world.calls_left = CALLS_PER_SEED
  while world.calls_left > 0 do
    world.depth = 0
    if math.random(4) == 1 then
      mend_stores()
    end
    act "recipe"
    collectgarbage("incremental", 200, 100)
  end

  for _, object in ipairs(world.opened) do
    judge(pcall(object.close, object))
  end
  t.equal(world.faults, {}, "seed " .. seed)
  local lasting <close> = open "a.cw"
  lasting:merge()
  assert(lasting:verify())
  return world.worked
end

t.case("any call works or raises at the recipe's line, wherever it is made", function()
  local inputs = {
    shapes.write("map.geojson", shapes.grid(4, 3)),
    shapes.write("cubes.city.json", shapes.two_cubes()),
    shapes.write("mesh.obj", shapes.two_cubes()),
    shapes.write_estate "estate.city.json",
  }
  t.write("table.csv", "a,b\n" .. ("1,2\n"):rep(50000))
  local first, last = (os.getenv "CELLWELD_SEEDS" or "1-5"):match "(%d+)-(%d+)"
  local reached, worked = {}, 0
  for seed = tonumber(first), tonumber(last) do
    worked = worked + play(seed, inputs, reached)
  end
  assert(worked > (last - first + 1) * CALLS_PER_SEED // 4, "most calls are refused")
  local kinds = "progress,stage,warning,import filter,import attributes,export filter,export attributes,"
    .. "export faces,coroutine,__close,__gc"
  for kind in kinds:gmatch "[^,]+" do
    assert(reached[kind], "no call was made from: " .. kind)
  end
end)
