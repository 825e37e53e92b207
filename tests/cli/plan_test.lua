local cw = require "cellweld"
local maps = require "maps"
local t = require "testing"

local polygon, rings_of, write_map = maps.polygon, maps.rings_of, maps.write_projected

---Without a height it is flat.
local function square(x, y, height)
  return { { x, y, height }, { x + 10, y, height }, { x + 10, y + 10, height }, { x, y + 10, height } }
end

local function heights_in(text, pattern)
  local heights = {}
  for height in text:gmatch(pattern) do
    table.insert(heights, tonumber(height))
  end
  return heights
end

local function three_sheets()
  return {
    write_map("flat.geojson", polygon(square(0, 0))),
    write_map("sea.geojson", polygon(square(10, 0, 0))),
    write_map("hill.geojson", polygon(square(10, 10, 312.25))),
  }
end

t.case("a flat sheet welds to one with heights, and each keeps its own", function()
  write_map("flat.geojson", polygon(square(0, 0)))
  write_map("high.geojson", polygon(square(10.03125, 0, 312)))
  local summary = t.merge("flat.geojson", "high.geojson", "-e", "5cm", "--plan", "-o", "out.geojson")
  t.equal({ summary.output, summary.max_shift, summary.plan }, { { 6, 7, 2 }, 0.015625, true })
  t.equal(rings_of "out.geojson", {
    { { 0, 0 }, { 10.015625, 0 }, { 10.015625, 10 }, { 0, 10 } },
    { { 10.015625, 0, 312 }, { 20.03125, 0, 312 }, { 20.03125, 10, 312 }, { 10.015625, 10, 312 } },
  })
end)

t.case("without --plan they stay apart, and a note names it", function()
  local flat, sea, hill = table.unpack(three_sheets())
  local both = write_map("both.geojson", polygon(square(0, 0)), polygon(square(10, 0, 312)))
  local function messages(...)
    return t.ok("merge", "--strict", "--force", "-o", "out.geojson", ...).stderr
  end
  t.contains(messages(flat, hill), "note: features without heights", "--plan")
  t.contains(messages(both), "note: features without heights", "--plan")
  t.equal({ messages(flat, sea), messages(sea, hill), messages(both, "--plan") }, { "", "", "" })
end)

t.case("a vertex has the height of its first member with one, also if that is 0", function()
  write_map("west.geojson", polygon(square(-10, 0, 7)))
  t.merge(three_sheets(), "west.geojson", "--plan", "-o", "out.obj", "-o", "out.topojson")
  t.equal(
    heights_in(t.read "out.obj", "v %S+ %S+ (%S+)"),
    { 7, 0, 0, 7, 0, 0, 312.25, 312.25, 7, 7 }
  )
  local seen = {}
  for _, arc in ipairs(cw.json.decode(t.read "out.topojson").arcs) do
    for _, point in ipairs(arc) do
      local place = ("%d %d"):format(point[1], point[2])
      t.equal(point[3], seen[place] or point[3], place)
      seen[place] = point[3]
    end
  end
  t.equal({ seen["0 0"], seen["10 10"], seen["20 20"] }, { 7, 0, 312.25 })
end)

t.case("each format has the same heights in a selection as in the whole", function()
  local store <close> = cw.open(nil, { plan = true })
  store:add { id = "high", vertices = square(0, 0, 5), faces = { { 1, 2, 3, 4 } } }
  store:add { id = "low", vertices = square(10, 0, 2), faces = { { 1, 2, 3, 4 } } }
  store:merge()
  local function is_low(feature)
    return feature.id == "low"
  end
  local outputs = { t.path "low.obj", t.path "low.city.json", t.path "low.off", t.path "low.geojson" }
  store:export(outputs, { filter = is_low })
  t.equal(heights_in(t.read "low.obj", "v %S+ %S+ (%S+)"), { 5, 2, 2, 5 })
  t.equal(heights_in(t.read "low.off", "\n%d+ %d+ ([1-9])%f[\n]"), { 5, 2, 2, 5 })
  local city = cw.json.decode(t.read "low.city.json")
  t.equal({ #city.vertices, city.metadata.geographicalExtent }, { 4, { 10, 0, 2, 20, 10, 2 } })
  t.equal(rings_of "low.geojson", { square(10, 0, 2) })
end)

t.case("city objects keep their own heights, and share the vertices on which they agree", function()
  write_map("in.geojson", polygon(square(0, 0, 1)), polygon(square(10, 0, 1)), polygon(square(10, 0, 2.0625)))
  t.merge("in.geojson", "--plan", "-o", "out.city.json", "-o", "out.city.jsonl")
  local function outline(model, id, transform)
    local corners = {}
    for i, index in ipairs(model.CityObjects[id].geometry[1].boundaries[1][1]) do
      corners[i] = {}
      for axis, steps in ipairs(model.vertices[index + 1]) do
        corners[i][axis] = steps * transform.scale[axis] + transform.translate[axis]
      end
    end
    return corners
  end
  local document = cw.json.decode(t.read "out.city.json")
  local next_line = t.read("out.city.jsonl"):gmatch "[^\n]+"
  local header = cw.json.decode(next_line())
  t.equal(#document.vertices, 10)
  for i, expected in ipairs { square(0, 0, 1), square(10, 0, 1), square(10, 0, 2.0625) } do
    t.equal(outline(document, "feature-" .. i, document.transform), expected)
    t.equal(outline(cw.json.decode(next_line()), "feature-" .. i, header.transform), expected)
  end
end)

t.case("a new corner takes its height from the side that it cuts", function()
  local slope = { { 0, 0, 0 }, { 10, 0, 100 }, { 10, 8, 108 }, { 0, 8, 0 } }
  local beside = { { 10, 2, 50 }, { 20, 2, 50 }, { 20, 6, 50 } }
  local flat = { { 4, 0 }, { 4, -5 }, { 12, -5 }, { 12, 2 } }
  write_map("in.geojson", polygon(slope), polygon(beside), polygon(flat))
  t.merge("in.geojson", "--plan", "--split-edges", "-o", "out.geojson")
  local rings = rings_of "out.geojson"
  t.equal(rings[1], { slope[1], { 4, 0, 40 }, slope[2], { 10, 2, 102 }, slope[3], slope[4] })
  t.equal(rings[2], { { 10, 2, 50 }, { 12, 2, 50 }, { 20, 2, 50 }, { 20, 6, 50 } })
  t.equal(rings[3], flat)
end)

t.case("features that differ only in height are no repeats", function()
  local floors = { polygon(square(0, 0, 3)), polygon(square(0, 0, 6)), polygon(square(0, 0, 3)) }
  write_map("in.geojson", polygon(square(0, 0)), table.unpack(floors))
  local summary = t.merge("in.geojson", "--plan", "-o", "out.geojson")
  t.equal({ summary.output, summary.repeats }, { { 4, 4, 1 }, 1 })
  t.equal(rings_of "out.geojson", { square(0, 0), square(0, 0, 3), square(0, 0, 6) })
end)

t.case("lengths and areas are those of the plan", function()
  local store <close> = cw.open(nil, { plan = true })
  store:add { vertices = { { 0, 0, 0 }, { 4, 0, 3 }, { 4, 2, 3 }, { 0, 2, 0 } }, faces = { { 1, 2, 3, 4 } } }
  store:merge()
  t.equal({ store:cell(2, 1).area, store:cell(1, 1).length, store:cell(0, 2).point }, { 8, 4, { 4, 0, 3 } })
end)

t.case("longitude and latitude weld on the ground, whatever their heights", function()
  local store <close> = cw.open(nil, { plan = true, epsilon = "5cm" })
  store:add { crs = "EPSG:4326", vertices = { { 8, 50, 0 }, { 8, 50.0000003, 4000 }, { 8, 50.000001, 0 } } }
  t.equal(store:merge().output[0], 2)
end)

t.case("solids and upright faces are refused, with their place", function()
  local wall = { { 0, 0, 0 }, { 10, 0, 0 }, { 10, 0, 3 }, { 0, 0, 3 } }
  local lines = { cw.json.encode(polygon(square(0, 0, 1))), cw.json.encode(polygon(wall)) }
  t.write("wall.geojsonl", table.concat(lines, "\n"))
  t.write("wall.off", "OFF\n4 2 0\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n3 0 1 2\n3 0 1 3\n")
  t.write("roof.off", "OFF\n3 1 0\n0 0 0\n1 0 5\n0 1 0\n3 0 1 2\n")
  local function refusal(...)
    return t.exits(1, "merge", "--plan", "-o", "out.obj", ...).stderr
  end
  t.contains(refusal "wall.geojsonl", "wall.geojsonl", "line 2", "upright face", "without --plan")
  t.contains(refusal("roof.off", "wall.off"), "wall.off: face 2: an upright face", "without --plan")
  t.contains(refusal(t.root .. "/tests/samples/town.city.json"), "town.city.json", "a solid")
  t.equal(t.merge("wall.geojsonl", "--plan", "--skip-invalid", "-o", "out.obj").features, 1)
end)

t.case("a ring that crosses itself on rough ground is no wall", function()
  write_map("in.geojson", polygon { { 0, 0, 0 }, { 10, 10, 1 }, { 10, 0, 0 }, { 0, 10, 3 } })
  t.equal(t.merge("in.geojson", "--plan", "-o", "out.geojson").output, { 4, 4, 1 })
end)

t.case("a store remembers that it is in plan, and cannot change", function()
  local sheets = three_sheets()
  t.merge(sheets[1], "--plan", "--store", "plan")
  t.equal(t.merge(sheets[3], "--store", "plan").output, { 7, 8, 2 })
  t.merge(sheets[1], "--store", "space")
  t.contains(t.exits(1, "merge", sheets[3], "--plan", "--store", "space").stderr, "not in plan", "new store")
end)

---Sheets of ragged squares; every third is flat, and the others lie at heights of their own.
local function write_sheets(count)
  math.randomseed(15)
  local paths = {}
  for sheet = 1, count do
    local features = {}
    for column = 1, 30 do
      local corners = square(10 * column + sheet % 2 * 5, 10 * (sheet // 2), sheet % 3 > 0 and sheet or nil)
      for _, corner in ipairs(corners) do
        corner[1], corner[2] = corner[1] + math.random() / 50, corner[2] + math.random() / 50
      end
      features[column] = polygon(corners)
    end
    paths[sheet] = write_map(("sheet-%d.geojson"):format(sheet), table.unpack(features))
  end
  return paths
end

t.case("engines, threads, small blocks and growth give the same bytes", function()
  local sheets = write_sheets(7)
  local small = { env = { CELLWELD_BLOCK_SHIFT = "3" } }
  local function outputs_of(...)
    local outputs = { "-o", "out.geojson", "-o", "out.city.json", "-o", "out.obj", "--force" }
    t.merge("-e", "5cm", "--plan", "--split-edges", outputs, ...)
    return { t.read "out.geojson", t.read "out.city.json", t.read "out.obj" }
  end
  local expected = outputs_of(sheets, "--threads", "1")
  t.equal(outputs_of(sheets, "--engine", "kdtree"), expected)
  t.equal(outputs_of(sheets, "--threads", "3", small), expected)
  for sheet = 1, #sheets - 1, 2 do
    outputs_of(sheets[sheet], sheets[sheet + 1], "--store", "grown", small)
  end
  t.equal(outputs_of(sheets, "--store", "grown", small), expected)
  t.ok("verify", "grown")
end)
