local coverage = require "coverage"
local stores = require "stores"
local t = require "testing"

local box, check, polygon, write = coverage.box, coverage.check, coverage.polygon, coverage.write

local function faults(...)
  return coverage.faults(check(...).map)
end

local function faults_among(...)
  return faults(write("in.geojson", ...))
end

local function square()
  return box("a", 0, 0, 10, 10)
end

t.case("a clean map passes, and its report has the documented members", function()
  local input = write("in.geojson", square(), box("b", 10, 0, 20, 10))
  local verdict = { invalid = 0, overlaps = 0, gaps = 0, cracks = 0, t_junctions = 0 }
  verdict.overlap_area, verdict.gap_area, verdict.area = 0, 0, 200
  t.equal(check(input), {
    clean = true,
    kind = "map",
    map = verdict,
    layers = { { name = "in", map = verdict } },
    warnings = {},
  })
  t.equal(t.ok("check", input).stdout, "The input is a map of 200 m², and it is clean.\n")
  t.equal(t.ok("check", input, "--quiet").stdout, "")
end)

t.case("an overlap is a connected region that several features cover", function()
  local inside = check(write("in.geojson", square(), box("b", 3, 3, 6, 6))).map
  t.equal({ coverage.faults(inside), inside.overlap_area, inside.area }, { { overlaps = 1 }, 9, 100 })
  local arch = polygon("b", { 1, 8, 3, 8, 3, 12, 7, 12, 7, 8, 9, 8, 9, 14, 1, 14 })
  t.equal(faults_among(square(), arch), { overlaps = 2 })
  local words = t.exits(3, "check", "in.geojson").stdout
  t.contains(words, "not clean: it has 2 overlaps (8 m²)", "cellweld clean")
end)

t.case("files are judged as they stand, and a store by its result", function()
  local twice = check(write("in.geojson", square(), square())).map
  t.equal({ twice.overlaps, twice.overlap_area }, { 1, 100 })
  t.merge("in.geojson", write("b.geojson", box("b", 10.02, 0, 20, 10)), "-e", "5cm", "--store", "s")
  t.equal(faults "s", {})
end)

t.case("an invalid polygon still covers what is in an outline and in no hole", function()
  for _, case in ipairs {
    { polygon("bow tie", { 0, 0, 10, 10, 10, 0, 0, 10 }), 50 },
    { polygon("pinched", { 0, 0, 5, 5, 10, 0, 10, 10, 5, 5, 0, 10 }), 50 },
    { polygon("stray hole", { 0, 0, 10, 0, 10, 10, 0, 10 }, { 20, 0, 20, 5, 25, 5 }), 100 },
  } do
    local found = check(write("in.geojson", case[1])).map
    t.equal({ coverage.faults(found), found.area }, { { invalid = 1 }, case[2] }, case[1].id)
  end
  local parts = square()
  local polygons = { parts.geometry.coordinates, box("", 10, 0, 20, 10).geometry.coordinates }
  parts.geometry = { type = "MultiPolygon", coordinates = polygons }
  t.equal(faults_among(parts), { invalid = 1 })
end)

t.case("an enclosed region is a gap up to --max-gap, and a hole beyond", function()
  local found = check(write("in.geojson", coverage.slit(0.5))).map
  t.equal({ coverage.faults(found), found.gap_area }, { { gaps = 1 }, 2.5 })
  local frame = polygon("a", { 0, 0, 10, 0, 10, 10, 0, 10 }, { 2, 2, 2, 8, 3.2, 8, 3.2, 2 })
  t.equal(faults_among(frame), {})
  t.equal(faults("in.geojson", "--max-gap", "1.19"), {})
  t.equal(faults("in.geojson", "--max-gap", "121cm"), { gaps = 1 })
end)

t.case("a crack is up to --max-crack wide, and ten times as long", function()
  t.equal(faults_among(square(), box("b", 10.02, 0, 20, 10)), { cracks = 1 })
  t.equal(faults("in.geojson", "--max-crack", "1cm"), {})
  t.equal(faults_among(square(), box("b", 10.4, 0, 20, 10)), {})
  t.equal(faults("in.geojson", "--max-crack", "0.5"), { cracks = 1 })
  t.equal(faults_among(square(), box("b", 10.2, 0, 20, 1.9)), {})
  t.equal(faults_among(square(), box("b", 10.2, 0, 20, 2.5)), { cracks = 1 })
end)

t.case("a T-junction lies within two micrometres of a side", function()
  local function touching(x)
    return faults_among(square(), polygon("b", { x, 5, 20, 0, 20, 10 }))
  end
  t.equal(touching(10), { t_junctions = 1 })
  t.equal(touching(10 + 1e-6), { t_junctions = 1 })
  t.equal(touching(10 + 1e-5), {})
end)

t.case("lines and points have no faults, and heights do not count", function()
  local point = { type = "Feature", geometry = { type = "Point", coordinates = { 10, 5 } } }
  t.equal(faults_among(square(), coverage.line("road", { -5, 5 }, { 10, 4 }, { 0, 0 }), point), {})
  local function raise(x, y)
    return x, y, 300
  end
  t.equal(faults_among(square(), coverage.moved(raise, box("b", 10, 0, 20, 10))), {})
  t.equal(faults_among(square(), coverage.moved(raise, box("b", 3, 3, 6, 6))), { overlaps = 1 })
end)

t.case("each layer is judged on its own", function()
  write("plots.geojson", square())
  write("houses.geojson", box("h", 2, 2, 5, 5), box("i", 4, 4, 7, 7))
  local report = check("plots.geojson", "houses.geojson", "--layer-per-file")
  local plots, houses = table.unpack(report.layers)
  t.equal({ plots.name, coverage.faults(plots.map), plots.map.area }, { "plots", {}, 100 })
  t.equal({ houses.name, houses.map.overlap_area, report.map.area }, { "houses", 1, 117 })
  local words = t.exits(3, "check", "plots.geojson", "houses.geojson", "--layer-per-file").stdout
  t.contains(words, "plots has no fault", "houses has 1 overlap")
  t.equal(check("plots.geojson", "houses.geojson").map.overlap_area, 17)
end)

t.case("degrees and feet are measured in metres on the ground", function()
  local function to_degrees(x, y) -- a degree at 60° north is 55,800 m by 111,412 m
    return 10 + x / 55800, 60 + y / 111412
  end
  coverage.write_in(nil, "in.geojson", coverage.moved(to_degrees, coverage.slit(0.5)))
  local found = check("in.geojson").map
  t.equal(coverage.faults(found), { gaps = 1 })
  t.near(found.gap_area, 2.5, 0.001)
  t.near(found.area, 197.5, 0.02)
  t.equal(check("in.geojson", "--max-gap", "0.45").map.gaps, 0)

  t.needs "gdal"
  found = check(coverage.write_in("EPSG:2232", "in.geojson", coverage.slit(2))).map
  t.equal(coverage.faults(found), { gaps = 1 })
  t.near(found.gap_area, 10 * 0.3048006 ^ 2, 1e-5)
  t.equal(check("in.geojson", "--max-gap", "1").map.gaps, 0)
  t.equal(check("in.geojson", "--max-gap", "1m").map.gaps, 1)
end)

t.case("an unknown unit is taken for metres, and a note says so", function()
  t.write("in.csv", 'WKT\n"POLYGON ((1000 0, 1010 0, 1010 10, 1000 10, 1000 0))"\n')
  t.contains(t.ok("check", "in.csv").stderr, "note: ", "taken for metres", "--max-gap")
end)

t.case("-o writes the faults by kind, from the largest down", function()
  local west, east = coverage.slit(0.5)
  local bow_tie = polygon("tie", { 40, 0, 50, 10, 50, 0, 40, 10 })
  local nameless = box(nil, 4, 4, 7, 8)
  nameless.properties = nil
  local tip = polygon("tip", { 5, 0, 0, -5, 9, -5 })
  local small, far = box("small", 1, 1, 2, 2), box("far", 20.1, 0, 30, 10)
  write("in.geojson", west, east, bow_tie, nameless, small, far, tip)
  t.exits(3, "check", "in.geojson", "-o", "faults.geojson")
  local kinds, by_kind = {}, {}
  for i, fault in ipairs(coverage.features "faults.geojson") do
    kinds[i] = fault.properties.kind
    by_kind[kinds[i]] = by_kind[kinds[i]] or fault.properties
    if kinds[i] == "overlap" or kinds[i] == "gap" or kinds[i] == "crack" then
      t.near(coverage.area(fault), fault.properties.area, 1e-4)
    end
  end
  t.equal(kinds, { "invalid", "overlap", "overlap", "gap", "crack", "t-junction" })
  t.equal({ by_kind.overlap.area, by_kind.overlap.layer }, { 12, "in" })
  t.near(by_kind.overlap.width, 3, 0.03)
  t.near(by_kind.gap.width, 0.5, 0.01)
  t.near(by_kind.crack.width, 0.1, 0.001)
  t.contains(by_kind.overlap.features, "west", "in.geojson:1")
  t.contains(by_kind.crack.features, "east", "far")
  t.contains(by_kind.invalid.reason, "intersects itself")
  t.contains(t.exits(1, "check", "in.geojson", "-o", "faults.geojson").stderr, "--force")
end)

t.case("--report writes a page", function()
  t.exits(3, "check", write("in.geojson", coverage.slit(0.5)), "--report", "report.html")
  t.contains(t.read "report.html", "</html>")
end)

t.case("the verdict and the faults are the same with small blocks and other threads", function()
  write("in.geojson", coverage.rough_squares(8, 8))
  local verdict = check("in.geojson", "-o", "a.geojson", "--threads", "1")
  assert(verdict.map.overlaps > 0 and verdict.map.gaps + verdict.map.cracks > 0)
  local small_blocks = { env = { CELLWELD_BLOCK_SHIFT = 2 } }
  t.equal(check("in.geojson", "-o", "b.geojson", "--threads", "3", small_blocks), verdict)
  t.equal(t.read "b.geojson", t.read "a.geojson")
end)

t.case("a width that is no length is refused", function()
  for _, width in ipairs { "wide", "-1" } do
    local run = t.exits(2, "check", stores.sample "parcels.geojson", "--max-gap=" .. width)
    t.contains(run.stderr, "--max-gap")
  end
end)
