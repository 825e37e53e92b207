-- What callbacks, hooks, coroutines and finalisers can do, and what they are told if they cannot.

local cw = require "cellweld"
local shapes = require "shapes"
local t = require "testing"

local HERE = "callbacks_test.lua:"

local function ids_in(name)
  local ids = {}
  for i, feature in ipairs(cw.json.decode(t.read(name)).features) do
    ids[i] = feature.id
  end
  return ids
end

local function notes_of(store)
  local notes = {}
  store:on("note", function(message)
    table.insert(notes, message)
  end)
  return notes
end

t.case("the callbacks of an import read and write files, also in coroutines", function()
  local store <close> = shapes.store {}
  local groups <close> = store:groups()
  local file <close> = store:create(t.path "log.txt")
  t.write("keep.csv", "keep\nyes\nno\nyes\n")
  local next_row = coroutine.wrap(function()
    for row in cw.csv.rows(t.path "keep.csv") do
      coroutine.yield(row)
    end
  end)
  store:import(shapes.write("in.geojson", shapes.grid(3, 1)), {
    filter = function(feature)
      file:write(("x"):rep(100000))
      groups:add(1, feature.id)
      assert(cw.lines(t.path "keep.csv")() == "keep")
      return next_row().keep == "yes"
    end,
  })
  store:merge()
  file:close()
  t.equal(shapes.each("id", store:features()), { "0-0", "2-0" })
  t.equal(#t.read "log.txt", 300000)
end)

t.case("a hook that closes the store at any tick of an export stops it with an error", function()
  for _, method in ipairs { "export_findings", "export" } do
    local fatal, ticks = 0, 0
    repeat
      fatal, ticks = fatal * 2 + 1, 0
      local store <close> = shapes.merged(shapes.two_cubes())
      store:on("progress", function()
        ticks = ticks + 1
        if ticks == fatal then
          store:close()
        end
      end)
      local options = { force = true, box = method == "export" and { 0, 0, 9, 9 } or nil }
      local succeeded, failure = pcall(store[method], store, t.path "out.geojson", options)
      t.equal(succeeded, ticks < fatal)
      assert(succeeded or failure:find(HERE .. "%d+: the store is"), failure)
    until succeeded
  end
end)

t.case("a finaliser cannot take a store away from the call that it interrupts", function()
  local store <close> = shapes.merged(shapes.grid(10, 10))
  local refusal, is_over
  local function leave_garbage()
    setmetatable({}, {
      __gc = function()
        if not refusal and not is_over then
          refusal = select(2, pcall(store.merge_cells, store, 0)):match "the store is at work"
          leave_garbage()
        end
      end,
    })
  end
  local ids = {}
  for i = 1, 10000 do
    ids[i] = i % 100 + 1
  end
  leave_garbage()
  for _ = 1, 20 do
    t.equal(refusal and 10000 or #store:geometry(2, ids).faces, 10000)
  end
  is_over = true
  assert(refusal)
end)

t.case("the callbacks of an export may yield, and a suspended export does not block the store", function()
  local store <close> = shapes.merged(shapes.grid(2, 1))
  local function export(name)
    return coroutine.wrap(function()
      store:export(t.path(name), { filter = coroutine.yield })
    end)
  end
  local finished = export "finished.geojson"
  t.equal(finished().id, "0-0")
  t.equal(finished(false).id, "1-0")
  finished(true)
  t.equal(ids_in "finished.geojson", { "1-0" })

  local cancelled = export "cancelled.geojson"
  cancelled()
  store:export(t.path "whole.geojson")
  t.raises(cancelled, HERE, "the export was cancelled")
  export "abandoned.geojson"()
  store:close()
  t.equal(t.list(), { "finished.geojson", "whole.geojson" })
end)

t.case("the callbacks of an import cannot yield", function()
  local store <close> = shapes.store {}
  local importing = coroutine.create(function()
    store:import(shapes.write("in.geojson", shapes.grid(1, 1)), { filter = coroutine.yield })
  end)
  t.contains(select(2, coroutine.resume(importing)), HERE, "cannot yield", "in.geojson: ")
end)

t.case("an assignment to a member raises at its line, and changes nothing", function()
  local store <close> = shapes.merged(shapes.two_cubes())
  local face, cube = store:cell(2, 1), store:feature "a"
  for subject, names in pairs {
    [face] = { "id", "dimension", "area", "boundary" },
    [cube] = { "id", "number", "type", "geometry", "json", "attributes" },
  } do
    for _, name in ipairs(names) do
      t.raises(function()
        subject[name] = {}
      end, HERE, "'" .. name .. "'", "be changed")
    end
  end
  t.equal({ face.id, face.area, cube.id, cube.volume }, { 1, 1, "a", 1 })
  t.raises(function()
    store:import(shapes.write_estate "in.city.json", {
      attributes = function(feature)
        feature.box = { 0, 0, 1, 1 }
      end,
    })
  end, HERE, "'box'", "cannot be changed")
end)

t.case("attributes that a callback assigns are written, also from a filter", function()
  local store <close> = shapes.merged(shapes.grid(1, 1))
  for _, option in ipairs { "filter", "attributes" } do
    store:export(t.path(option .. ".geojson"), {
      [option] = function(feature)
        feature.attributes = { by = option }
        return option == "filter" or nil
      end,
    })
    t.equal(cw.json.decode(t.read(option .. ".geojson")).features[1].properties, { by = option })
  end
end)

t.case("other names are the recipe's own, and what has no effect gets a note", function()
  local store <close> = shapes.merged(shapes.grid(2, 1))
  local notes = notes_of(store)
  local face = store:cell(2, 1)
  face.visited = true
  t.equal(cw.json.encode(face), '{"dimension":2,"id":1,"visited":true}')
  store:export(t.path "read.geojson", {
    filter = function(feature)
      return #feature.geometry.vertices == 4
    end,
  })
  t.equal(notes, {})
  store:export(t.path "changed.geojson", {
    filter = function(feature)
      feature.atributes = {}
      feature.geometries[1].lod = "3"
      feature.geometry.vertices[1][1] = 50
      return true
    end,
  })
  t.equal(#notes, 3)
  t.contains(notes[1], HERE, "'atributes'", "did you mean 'attributes'?")
  t.contains(notes[2], HERE, "feature.geometries are not written")
  t.contains(notes[3], HERE, "only if a callback assigns it")
  t.equal(t.read "changed.geojson", t.read "read.geojson")
end)

t.case("the names of members that version 1.0 lacked can be the recipe's own", function()
  local store <close> = shapes.store {}
  local notes = notes_of(store)
  store:import(shapes.write("in.geojson", shapes.grid(1, 1)), {
    attributes = function(feature)
      feature.area, feature.layer = 5, 2
      feature.attributes.sum = feature.area + feature.layer
    end,
  })
  store:merge()
  local face, feature = store:cell(2, 1), store:feature "0-0"
  t.equal({ feature.attributes.sum, feature.layer, feature.parts }, { 7, "in", {} })
  face.normal = "up"
  t.equal({ face.normal, store:cell(2, 1).normal[3] }, { "up", 1 })
  for _, name in ipairs { "root", "parts", "geometries", "layer" } do
    feature[name] = 7
    t.equal(feature[name], 7)
  end
  t.contains(notes[#notes], HERE, "does not change the 'geometries' of features")

  local other <close> = shapes.store {}
  other:add(feature)
  other:merge()
  t.equal({ other:feature("0-0").layer, other:feature("0-0").area }, { "in", 1 })
end)

t.case("the table of a geometry is a copy to compute in", function()
  local store <close> = shapes.merged(shapes.grid(2, 1))
  local notes = notes_of(store)
  local other <close> = shapes.store {}
  store:export(t.path "plain.geojson")
  store:export(t.path "scratch.geojson", {
    attributes = function(feature)
      local piece = feature.geometry
      piece.id, piece.lod, piece.vertices[1][1] = feature.id, "1", -50
      other:add(piece)
    end,
  })
  t.equal(t.read "scratch.geojson", t.read "plain.geojson")
  t.equal({ #notes, other:merge().features }, { 1, 2 })
end)

t.case("a value that cannot be written is reported with its feature", function()
  local store <close> = shapes.merged(shapes.grid(2, 1))
  for complaint, spoil in pairs {
    ["which is in 'share'"] = function(feature)
      feature.attributes.share = { 0 / 0 }
    end,
    ["a list that lacks item 2"] = function(feature)
      feature.attributes.list = { [1] = 1, [3] = 3 }
    end,
    ["feature.geometry: "] = function(feature)
      feature.geometry = { vertices = { { 0 / 0, 0 } } }
    end,
  } do
    t.raises(function()
      store:export(t.path "out.geojson", {
        attributes = function(feature)
          return feature.id == "1-0" and spoil(feature) or nil
        end,
      })
    end, HERE, complaint, "at the feature '1-0'")
  end
end)

t.case("a piece from a store in another system is refused with its remedy", function()
  local square = shapes.rectangle("a", 0, 0, 1, 1)
  square.crs = "EPSG:28992"
  local store <close> = shapes.merged { square }
  local other <close> = shapes.store {}
  other:add { vertices = { { 0, 0 } }, crs = "EPSG:25832" }
  t.raises(function()
    other:add(store:feature("a").geometry)
  end, HERE, "set its crs")
end)
