local coverage = require "coverage"
local maps = require "maps"
local stores = require "stores"
local t = require "testing"

local areas, box, clean, line = coverage.areas, coverage.box, coverage.clean, coverage.line
local polygon, write = coverage.polygon, coverage.write

local function square()
  return box("a", 0, 0, 10, 10)
end

local function is_clean(...)
  t.equal(coverage.faults(coverage.check("out.geojson", ...).map), {})
end

local function coordinates(name)
  local found = {}
  for i, feature in ipairs(coverage.features(name)) do
    found[i] = feature.geometry.coordinates
  end
  return found
end

local function points_of(feature)
  local points = {}
  for _, rings in ipairs(coverage.parts(feature)) do
    for _, ring in ipairs(rings) do
      table.move(ring, 1, #ring - 1, #points + 1, points)
    end
  end
  return points
end

t.case("a seam is closed with an epsilon that is picked and told", function()
  local summary, messages = clean(write("in.geojson", square(), box("b", 10.02, 0, 20, 10)), "--strict")
  t.equal(summary.output, { 6, 7, 2 })
  t.equal({ coverage.faults(summary.before), coverage.faults(summary.after) }, { { cracks = 1 }, {} })
  assert(summary.epsilon >= 0.02 and summary.epsilon <= 0.35 / 2, summary.epsilon)
  t.contains(messages, "note: epsilon", "picked from the data")
  t.equal(areas "out.geojson", { a = 100, b = 100 })
  t.equal(coordinates("out.geojson")[1], square().geometry.coordinates)
  local picked = t.read "out.geojson"
  clean("in.geojson", "-e", "auto")
  t.equal(t.read "out.geojson", picked)
end)

t.case("the picked epsilon spares sound sides, and a given one welds all", function()
  local chamfered = polygon("far", { 50, 0, 60, 0, 60, 9.99, 59.99, 10, 50, 10 })
  write("in.geojson", square(), box("b", 10.02, 0, 20, 10), chamfered)
  clean "in.geojson"
  t.equal(coordinates("out.geojson")[3], chamfered.geometry.coordinates)
  local summary = clean("in.geojson", "-e", "5cm")
  t.equal({ summary.epsilon, #coordinates("out.geojson")[3][1] }, { 0.05, 5 })
  t.equal(areas("out.geojson").a, 100.1)
end)

t.case("a clean map keeps its coordinates, so a second run changes nothing", function()
  local lake = polygon("a", { 0.1, 0.3, 10, 0, 10, 10, 0, 10 }, { 2, 2, 2, 8, 8, 8, 8, 2 })
  clean(write("in.geojson", lake, box("b", 10, 0, 20, 10)))
  t.equal(coordinates "out.geojson", coordinates "in.geojson")
  clean(write("in.geojson", coverage.rough_squares(6, 6)))
  is_clean()
  t.write("once.geojson", t.read "out.geojson")
  clean "once.geojson"
  t.equal(coverage.features "out.geojson", coverage.features "once.geojson")
end)

t.case("invalid polygons are made valid, and vertices are put into the sides that they lie on", function()
  local summary = clean(write("in.geojson", polygon("tie", { 0, 0, 10, 10, 10, 0, 0, 10 })))
  local tie = coverage.features("out.geojson")[1]
  t.equal({ summary.before.invalid, #coverage.parts(tie), coverage.area(tie) }, { 1, 2, 50 })
  summary = clean(write("in.geojson", square(), box("b", 10, 2, 20, 8)))
  t.equal({ summary.before.t_junctions, summary.output }, { 2, { 8, 9, 2 } })
  is_clean()
end)

t.case("each rule gives an overlap to its feature", function()
  -- The overlap of 2 by 6 m has the small feature on one side, and the large one on the other three.
  write("in.geojson", box("small", 8, 2, 14, 8), box("large", 0, 0, 10, 10))
  local to_small, to_large = { small = 36, large = 88 }, { small = 24, large = 100 }
  local rules = { first = to_small, last = to_large, smallest = to_small, largest = to_large }
  rules["longest-border"] = to_large
  for rule, expected in pairs(rules) do
    clean("in.geojson", "--overlaps", rule)
    t.equal(areas "out.geojson", expected, rule)
    is_clean()
  end
  clean "in.geojson"
  t.equal(areas "out.geojson", to_large)
  write("in.geojson", box("large", 0, 0, 10, 10), box("small", 8, 2, 14, 8))
  rules.first, rules.last = to_large, to_small
  for rule, expected in pairs(rules) do
    clean("in.geojson", "--overlaps", rule)
    t.equal(areas "out.geojson", expected, rule)
  end
  local summary = clean("in.geojson", "--overlaps", "keep", "--strict")
  t.equal({ areas "out.geojson", summary.after.overlap_area }, { { small = 36, large = 100 }, 12 })
  local refused = t.exits(2, "clean", "in.geojson", "-o", "x.geojson", "--overlaps", "best")
  t.contains(refused.stderr, "longest-border")
end)

t.case("a plot inside another becomes its hole, and a wide overlap is a warning", function()
  write("in.geojson", square(), box("inner", 2, 2, 8, 8), box("innermost", 3, 3, 6, 6))
  local summary = clean "in.geojson"
  t.equal(areas "out.geojson", { a = 64, inner = 27, innermost = 9 })
  t.contains(maps.warnings(summary), "wider than a gap", "36 m²", "in.geojson")
  t.contains(maps.warnings(summary), "--layer-per-file", "--overlaps keep")
  t.exits(3, "clean", "in.geojson", "-o", "strict.geojson", "--strict")
  clean(write("in.geojson", square(), box("nearly inside", 5, 3, 10.01, 6)), "-e", "0")
  t.equal(areas "out.geojson", { a = 85, ["nearly inside"] = 15.03 })
  t.equal(clean(write("in.geojson", square(), box("b", 9.5, 0, 20, 10))).warnings, {})
end)

t.case("a feature that has no area left stays, and is named", function()
  local summary = clean(write("in.geojson", square(), box("copy", 0, 0, 10, 10), box("b", 10, 0, 20, 10)))
  t.equal({ summary.emptied, areas "out.geojson" }, { { "copy" }, { a = 100, copy = 0, b = 100 } })
  t.equal(coverage.features("out.geojson")[2].properties, { name = "copy" })
  t.contains(maps.warnings(summary), "no area left", "copy")
  summary = clean(write("in.geojson", square(), polygon("flat", { 20, 0, 25, 0, 30, 0 })))
  t.contains(maps.warnings(summary), "flat")
end)

t.case("a gap is filled, and a hole is left and counted", function()
  local summary = clean(write("in.geojson", coverage.slit(0.5)), "--strict")
  t.equal({ summary.before.gap_area, summary.after.area }, { 2.5, 200 })
  is_clean()
  local _, messages = clean(write("in.geojson", coverage.slit(4)))
  t.equal(areas "out.geojson", { west = 100, east = 80 })
  t.contains(messages, "note: 1 hole is left", "--max-gap")
  t.equal(clean("in.geojson", "--max-gap", "5m").after.area, 200)
  _, messages = clean("in.geojson", "--max-gap", "0.3")
  assert(not messages:find "hole", messages)
end)

t.case("a crack goes to the later feature", function()
  clean(write("in.geojson", square(), box("b", 10.3, 0, 20, 10)), "-e", "0")
  t.equal(areas "out.geojson", { a = 100, b = 100 })
  clean(write("in.geojson", box("b", 10.3, 0, 20, 10), square()), "-e", "0")
  t.equal(areas "out.geojson", { a = 103, b = 97 })
  clean("in.geojson", "--max-crack", "20cm")
  t.equal(areas "out.geojson", { a = 100, b = 97 })
end)

t.case("a long gap or overlap is shared out, so that no feature grows a spike", function()
  for _, offset in ipairs { 0.6, -0.6 } do
    local features = { box("west", -10, -10, 0, 10), box("east", 60, -10, 70, 10) }
    for x = 0, 40, 20 do
      table.insert(features, box("north " .. x, x, offset, x + 20, 10))
    end
    for x = 0, 45, 15 do
      table.insert(features, box("south " .. x, x, -10, x + 15, 0))
    end
    t.equal(clean(write("in.geojson", table.unpack(features))).after.area, 1600)
    is_clean()
    for i, feature in ipairs(coverage.features "out.geojson") do
      local ring = features[i].geometry.coordinates[1]
      t.equal(#coverage.parts(feature), 1)
      for _, point in ipairs(points_of(feature)) do
        assert(point[1] > ring[1][1] - 1 and point[1] < ring[2][1] + 1, feature.id)
      end
    end
  end
end)

t.case("--changes has each region that has changed hands", function()
  local west, east = coverage.slit(0.5)
  clean(write("in.geojson", west, east, box("inner", 2, 2, 5, 6)), "--changes", "changes.geojson")
  local changes = {}
  for _, change in ipairs(coverage.features "changes.geojson") do
    changes[change.properties.kind] = change.properties
    t.near(coverage.area(change), change.properties.area)
  end
  local overlap, gap = changes.overlap, changes.gap
  t.equal({ overlap.from, overlap.to, overlap.area, overlap.layer }, { "west", "inner", 12, "in" })
  t.near(gap.width, 0.5, 0.01)
  t.equal(areas("out.geojson")[gap.to], gap.to == "east" and 100 or 90.5)
  clean(write("in.geojson", square(), box("b", 10.02, 0, 20, 10)), "--changes", "changes.geojson")
  t.equal(coverage.features "changes.geojson", {})
end)

t.case("a fixed feature never moves, wins every overlap and gets no gap", function()
  write("trusted.geojson", square())
  for _, bulge in ipairs { -2, -0.04, 0.04, 0.5 } do
    write("rough.geojson", polygon("b", { 10.01, 0, 20, 0, 20, 10, 10, 10, 10 + bulge, 5 }))
    for _, epsilon in ipairs { "auto", "5cm" } do
      local options = { "--fixed", "trusted.geojson", "-e", epsilon, "--overlaps", "first" }
      clean("rough.geojson", "trusted.geojson", options)
      t.equal(areas("out.geojson").a, 100)
      t.near(areas("out.geojson").b, 100, 0.001)
      is_clean()
    end
  end
end)

t.case("a fault between fixed features is left, and located", function()
  write("fixed.geojson", square(), box("b", 8, 2, 14, 8))
  local summary = clean(write("in.geojson", box("c", 0, 10.02, 10, 20)), "--fixed", "fixed.geojson")
  t.equal(areas "out.geojson", { a = 100, b = 36, c = 100 })
  t.contains(maps.warnings(summary), "still has 1 overlap (12 m²)", "fixed features do not change")
  local x, y = maps.warnings(summary):match "look at %(([%d.]+), ([%d.]+)%)"
  t.near(tonumber(x), 9, 1)
  t.near(tonumber(y), 5, 3)
end)

t.case("an overlap with a fixed feature stays if overlaps are kept", function()
  write("fixed.geojson", square())
  clean(write("in.geojson", box("house", 2, 2, 4, 4)), "--fixed", "fixed.geojson", "--overlaps", "keep")
  t.equal(areas "out.geojson", { a = 100, house = 4 })
end)

t.case("no feature grows into a gap between fixed features", function()
  write("fixed.geojson", square(), box("b", 10.2, 0, 20, 10))
  write("in.geojson", box("south", 0, -5, 20, 0), box("north", 0, 10, 20, 15))
  local summary = clean("in.geojson", "--fixed", "fixed.geojson")
  t.equal(areas "out.geojson", { a = 100, b = 98, south = 100, north = 100 })
  t.contains(maps.warnings(summary), "still has 1 gap (2 m²)")
end)

t.case("a fixed end that stops short of a line is located", function()
  write("fixed.geojson", line("fixed", { 5, 0 }, { 5, 5 }))
  write("in.geojson", line("free", { 0, 5.02 }, { 10, 5.02 }))
  local summary = clean("in.geojson", "--fixed", "fixed.geojson")
  t.equal(coordinates("out.geojson")[1], { { 5, 0 }, { 5, 5 } })
  t.contains(maps.warnings(summary), "1 line stops just short", "(5, 5)")
end)

t.case("a feature whose id was taken is named by its new one", function()
  write("in.geojson", square(), box("a", 2, 2, 4, 4))
  local summary = clean("in.geojson", "--overlaps", "first", "--changes", "changes.geojson")
  local change = coverage.features("changes.geojson")[1].properties
  t.equal({ summary.emptied, change.from, change.to }, { { "a-2" }, "a-2", "a" })
  t.equal(t.run("clean", "in.geojson", "-o", "same.geojson", "--changes", "same.geojson").status, 2)
end)

t.case("Web Mercator is measured on the ground", function()
  local sixty_degrees_north = 8399737.89
  local function stretched(x, y)
    return 2 * x, sixty_degrees_north + 2 * y
  end
  coverage.write_in("EPSG:3857", "in.geojson", coverage.moved(stretched, coverage.slit(0.8)))
  local summary = clean "in.geojson"
  t.equal({ coverage.faults(summary.before), coverage.faults(summary.after) }, { { gaps = 1 }, {} })
  t.near(summary.after.area, 200, 0.01)
end)

t.case("a cleaned store keeps its options unless others are given", function()
  clean(write("in.geojson", coverage.slit(0.8)), "--store", "s", "--max-gap", "50cm")
  t.equal(coverage.check("s").clean, true)
  t.equal(clean("s").after.area, 196)
  t.ok("clean", "s", "--max-gap", "1m")
  t.equal(clean("s").after.area, 200)
end)

t.case("layers are cleaned apart, and kept", function()
  write("plots.geojson", square(), box("b", 10.02, 0, 20, 10))
  write("houses.geojson", square(), box("h", 12, 2, 15, 5))
  local options = { "--layer-per-file", "-o", "out/{layer}.geojson", "--strict" }
  t.ok("clean", "plots.geojson", "houses.geojson", options)
  t.equal(areas "out/plots.geojson", { a = 100, b = 100 })
  t.equal(areas "out/houses.geojson", { a = 100, h = 9 })
end)

t.case("each feature keeps its heights, and a new corner takes that of its old side", function()
  local function slope(x, y)
    return x, y, 100 + y
  end
  clean(write("in.geojson", coverage.moved(slope, square()), box("b", 10, 2, 20, 8)))
  local raised, flat = table.unpack(coverage.features "out.geojson")
  t.equal({ #points_of(raised), #points_of(flat)[1] }, { 6, 2 })
  for _, point in ipairs(points_of(raised)) do
    t.near(point[3], 100 + point[2])
  end
  local summary = clean(write("in.geojson", square(), coverage.moved(slope, box("b", 10.02, 0, 20, 10))))
  t.equal(summary.output, { 6, 7, 2 })
end)

t.case("degrees and feet are cleaned by widths on the ground", function()
  local function to_degrees(x, y)
    return 10 + x / 55800, 60 + y / 111412
  end
  for width, area in pairs { [0.8] = 200, [1.6] = 192 } do
    local input = coverage.write_in(nil, "in.geojson", coverage.moved(to_degrees, coverage.slit(width)))
    t.near(clean(input).after.area, area, 0.02)
  end
  clean(coverage.write_in(nil, "in.geojson", coverage.moved(to_degrees, coverage.rough_squares(5, 5))))
  is_clean()

  t.needs "gdal"
  local near, far = box("near", 31, 0, 60, 30), box("far", -30, 0, -2, 30) -- 30 cm and 61 cm away
  clean(coverage.write_in("EPSG:2232", "in.geojson", box("a", 0, 0, 30, 30), near, far))
  t.equal(areas "out.geojson", { a = 900, near = 900, far = 840 })
  clean(coverage.write_in("EPSG:2232", "in.geojson", coverage.slit(2)))
  t.equal(areas("out.geojson").west + areas("out.geojson").east, 200)
end)

t.case("roads get a vertex where they cross or nearly meet, and a short end is located", function()
  local summary = clean(
    write(
      "in.geojson",
      line("main", { 0, 0 }, { 20, 0 }),
      line("cross", { 5, -5 }, { 5, 5 }),
      line("under", { 10, 5 }, { 10, 0.03 }),
      line("over", { 15, 5 }, { 15, -0.03 }),
      line("short", { 18, 5 }, { 18, 0.12 }),
      line("onward", { 20.02, 0 }, { 30, 0 })
    ),
    "-e",
    "5cm"
  )
  local main, cross, under, over, short, onward = table.unpack(coordinates "out.geojson")
  t.equal({ #main, #cross, #under, #over }, { 5, 3, 2, 2 })
  t.equal({ main[2], main[3], main[4], main[5] }, { cross[2], under[2], over[2], onward[1] })
  for i, x in ipairs { 5, 10, 15 } do
    t.equal(main[i + 1][1], x)
  end
  t.equal(short, { { 18, 5 }, { 18, 0.12 } })
  t.contains(maps.warnings(summary), "1 line stops just short", "(18, 0.12)")
end)

t.case("a bridge is left apart from the road below", function()
  local road = line("road", { 0, 0, 10 }, { 20, 0, 12 })
  local bridge = line("bridge", { 5, -5, 16 }, { 5, 5, 16 })
  clean(write("in.geojson", road, bridge, line("ford", { 10, -5, 11.5 }, { 10, 5, 11.5 })))
  t.equal(coordinates "out.geojson", {
    { { 0, 0, 10 }, { 10, 0, 11 }, { 20, 0, 12 } },
    { { 5, -5, 16 }, { 5, 5, 16 } },
    { { 10, -5, 11.5 }, { 10, 0, 11.5 }, { 10, 5, 11.5 } },
  })
end)

t.case("order, attributes and points are kept, repeats go, and taken ids are renamed", function()
  local well = { type = "Feature", id = "well", geometry = { type = "Point", coordinates = { 10.01, 0 } } }
  well.properties = { name = "well" }
  write("a.geojson", box("z", 10.02, 0, 20, 10), well, square())
  write("b.geojson", square(), box("z", 20, 0, 30, 10))
  local summary = clean("a.geojson", "b.geojson")
  local found = {}
  for i, feature in ipairs(coverage.features "out.geojson") do
    found[i] = feature.id .. " " .. feature.properties.name
  end
  t.equal({ found, summary.emptied }, { { "z z", "well well", "a a", "z-2 z" }, {} })
  t.equal(coordinates("out.geojson")[2], { 10.01, 0 })
  t.contains(maps.warnings(summary), "renamed")
  is_clean()
end)

t.case("no byte depends on blocks, budget or threads", function()
  local road, lane = line("road", { 0, 1 }, { 70, 70 }), line("lane", { 0, 70 }, { 71, 0 })
  write("in.geojson", road, lane, coverage.rough_squares(8, 8))
  for _, epsilon in ipairs { "auto", "3cm" } do
    local function bytes(...)
      local summary = clean("in.geojson", "-e", epsilon, "--changes", "changes.geojson", ...)
      return { t.read "out.geojson", t.read "changes.geojson", summary.before, summary.after }
    end
    local expected = bytes("--threads", "1")
    t.equal(bytes("--threads", "3", { env = { CELLWELD_BLOCK_SHIFT = 2 } }), expected)
    t.equal(bytes("--memory", "32M", { env = { CELLWELD_BLOCK_SHIFT = 5 } }), expected)
  end
end)

t.case("a store is cleaned in place, verifies, and is cleaned again when it grows", function()
  write("a.geojson", coverage.rough_squares(3, 3))
  write("b.geojson", coverage.rough_squares(3, 3, 3))
  t.merge("a.geojson", "--store", "s", "-e", "0")
  t.equal(coverage.check("s").clean, false)
  t.ok("clean", "s", "-o", "first.geojson", "--overlaps", "last")
  t.equal(coverage.check("s").clean, true)
  t.ok("verify", "s")
  t.merge("b.geojson", "--store", "s", "-o", "grown.geojson")
  t.ok("verify", "s")
  clean("a.geojson", "b.geojson", "--overlaps", "last")
  t.equal(coverage.features "grown.geojson", coverage.features "out.geojson")
  t.ok("clean", "--store", "s", "a.geojson", "-o", "other.geojson", "--overlaps", "first")
  clean("a.geojson", "b.geojson", "--overlaps", "first")
  t.equal(coverage.features "other.geojson", coverage.features "out.geojson")
end)

t.case("solids, meshes and a store with heights that is not in plan are refused", function()
  local function refusal(...)
    local run = t.exits(1, "clean", "-o", "out.geojson", ...)
    t.equal(t.exists "out.geojson", false)
    return run.stderr
  end
  t.contains(refusal(stores.write_tiles(1, 1)[1]), "solid")
  t.write("flat.obj", "v 0 0 0\nv 9 0 0\nv 0 9 0\nf 1 2 3\n")
  t.contains(refusal "flat.obj", "mesh")
  local function raise(x, y)
    return x, y, 5
  end
  t.merge(write("raised.geojson", coverage.moved(raise, square())), "--store", "s")
  t.contains(refusal "s", "--plan")
  t.contains(t.exits(2, "clean", "raised.geojson").stderr, "-o OUTPUT")
end)

t.case("several levels of detail are refused", function()
  local surface = '{"type":"MultiSurface","lod":"%d","boundaries":[[[0,1,2]]]}'
  local model = '{"type":"CityJSON","version":"2.0","transform":{"scale":[1,1,1],"translate":[0,0,0]},'
    .. '"CityObjects":{"a":{"type":"LandUse","geometry":[%s,%s]}},"vertices":[[0,0,0],[900,0,0],[0,900,0]]}'
  t.write("in.city.json", model:format(surface:format(0), surface:format(1)))
  t.contains(t.exits(1, "clean", "in.city.json", "-o", "out.geojson").stderr, "--lod")
  t.equal(clean("in.city.json", "--lod", "1").after.area, 405000)
end)

t.case("crossings that grow quadratically are refused", function()
  if t.sanitized then
    t.skip "it takes two million crossings"
  end
  local strips = {}
  for i = 1, 800 do
    table.insert(strips, box("row " .. i, 0, 4 * i, 4000, 4 * i + 2))
    table.insert(strips, box("column " .. i, 4 * i, 0, 4 * i + 2, 4000))
  end
  write("in.geojson", table.unpack(strips))
  t.contains(t.exits(1, "check", "in.geojson").stderr, "cross each other more than", "limit")
  t.contains(t.exits(1, "clean", "in.geojson", "-o", "out.geojson").stderr, "cross each other more than")
end)

t.case("a feature that is too large for the budget is refused", function()
  local corners = {}
  for x = 1, 400000 do
    corners[x] = ("[%d,%d],"):format(x, x % 2)
  end
  local comb = '{"type":"Polygon","coordinates":[[[0,-9],%s[400000,-9],[0,-9]]]}'
  maps.write("in.geojson", "EPSG:25832", maps.feature(comb:format(table.concat(corners))))
  local run = t.exits(1, "clean", "in.geojson", "--memory", "32M", "-o", "out.geojson")
  t.contains(run.stderr, "has to fit", "raise --memory")
end)

t.case("the same command on its store gives the same bytes again", function()
  write("in.geojson", coverage.rough_squares(3, 3))
  clean("in.geojson", "--store", "s")
  local first = t.read "out.geojson"
  clean("in.geojson", "--store", "s")
  t.equal(t.read "out.geojson", first)
end)
