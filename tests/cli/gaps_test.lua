local cw = require "cellweld"
local t = require "testing"

---A grid of squares of side 0.5, each `gap(column)` from the one before it in its row.
local function write_squares(columns, rows, gap, unit)
  local lines = {}
  for row = 1, rows do
    local x = 1000
    for column = 1, columns do
      x = x + 0.5 + gap(column)
      local ring = {}
      for i, corner in ipairs { { 0, 0 }, { 0.5, 0 }, { 0.5, 0.5 }, { 0, 0.5 }, { 0, 0 } } do
        ring[i] = ("[%.12f,%.12f]"):format((x + corner[1]) * (unit or 1), (row * 2 + corner[2]) * (unit or 1))
      end
      lines[#lines + 1] = ('{"type":"Feature","geometry":{"type":"Polygon","coordinates":[[%s]]}}\n'):format(
        table.concat(ring, ",")
      )
    end
  end
  t.write("in.geojsonl", table.concat(lines))
end

local function always(gap)
  return function()
    return gap
  end
end

local function gaps(...)
  return cw.json.decode(t.ok("gaps", "in.geojsonl", "--json", ...).stdout)
end

t.case("the suggestion lies between the gaps and the shortest edge, and closes the seams", function()
  write_squares(5, 1, always(0.002))
  local found = gaps()
  t.equal({ found.epsilon, found.measured, found.sampled }, { 0.03, 20, false })
  t.near(found.widest_gap, 0.002)
  t.near(found.shortest_edge, 0.5)
  t.equal(found.histogram[1], { from = 0.001, to = 0.003, gaps = 16, edges = 0 })
  t.equal(found.histogram[#found.histogram], { from = 0.3, to = 1, gaps = 0, edges = 20 })
  t.contains(t.ok("gaps", "in.geojsonl").stdout, "all 20 distinct vertices", "Suggested: --epsilon 0.03\n")
  t.equal(t.merge("in.geojsonl", "-e", found.epsilon, "-o", "out/").output, { 12, 16, 5 })
end)

t.case("rounding noise below the gaps does not draw the suggestion down", function()
  write_squares(50, 1, function(column)
    return column % 25 == 0 and 0.002 or 1e-10
  end)
  t.equal(gaps().epsilon, 0.03)
end)

t.case("no value is safe where gaps run up to the edges", function()
  write_squares(12, 1, function(column)
    return 0.4 / 2 ^ (column - 2)
  end)
  t.equal(gaps().epsilon, nil)
  t.contains(t.ok("gaps", "in.geojsonl").stdout, "No epsilon is safe")
end)

t.case("pieces that meet exactly get a value far below their edges", function()
  write_squares(5, 1, always(0))
  t.contains(t.ok("gaps", "in.geojsonl").stdout, "Pieces meet exactly", "--epsilon 0.005\n")
end)

t.case("longitude and latitude are measured in metres", function()
  write_squares(5, 1, always(0.002), 1 / 111319.5)
  t.contains(t.ok("gaps", "in.geojsonl").stdout, "0.002m wide", "--epsilon 0.03m\n")
end)

t.case("a large input is sampled, without false distances at the rims of the sample", function()
  write_squares(200, 150, always(0.002))
  local found = gaps("--memory", "32M")
  t.equal({ found.sampled, found.epsilon }, { true, 0.03 })
  t.equal(found.measured > 20000 and found.histogram[1].gaps > 0.98 * found.measured, true)
  for i = 2, #found.histogram do
    t.equal(found.histogram[i].gaps, 0)
  end
  t.equal(gaps("--memory", "1G"), found)
  t.contains(t.ok("gaps", "in.geojsonl").stdout, "a sample of")
end)

t.case("a single point has nothing to measure", function()
  t.write("in.geojsonl", '{"type":"Feature","geometry":{"type":"Point","coordinates":[500,500]}}\n')
  t.equal(gaps(), { histogram = {}, measured = 0, sampled = false, in_metres = false, epsilon = 0 })
  t.contains(t.ok("gaps", "in.geojsonl").stdout, "there are no edges")
end)
