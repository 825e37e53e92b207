-- store:check and store:clean.

local coverage = require "coverage"
local cw = require "cellweld"
local t = require "testing"

local box = coverage.box

local function store_of(...)
  local store = cw.open(nil):on("warning", nil):on("note", nil)
  store:import(t.path(coverage.write("in.geojson", ...)))
  return store
end

local function areas_in(store)
  store:export(t.path "out.geojson", { force = true })
  return coverage.areas "out.geojson"
end

local function overlapping()
  return store_of(box("middle", 0, 0, 10, 10), box("west", -4, 2, 1, 8), box("east", 8, 2, 14, 8))
end

t.case("check judges the input until it is merged, and then the result", function()
  local store <close> = store_of(box("a", 0, 0, 10, 10), box("a", 0, 0, 10, 10), box("b", 10.4, 0, 20, 10))
  t.equal(coverage.faults(store:check().map), { overlaps = 1 })
  store:merge()
  t.equal(store:check().clean, true)
  local report = store:check { max_crack = "50cm", output = t.path "faults.geojson" }
  t.equal({ report.clean, coverage.faults(report.map) }, { false, { cracks = 1 } })
  t.equal(coverage.features("faults.geojson")[1].properties.kind, "crack")
end)

t.case("a function is asked from the largest overlap down, and nil leaves one to the default", function()
  local store <close> = overlapping()
  local asked = {}
  local summary = store:clean {
    overlaps = function(features, area)
      table.insert(asked, ("%s %s %g"):format(features[1].id, features[2].attributes.name, area))
      return features[2].id == "east" and features[2] or nil
    end,
  }
  t.equal(asked, { "middle east 12", "middle west 6" })
  t.equal({ summary.before.overlaps, summary.after.overlaps }, { 2, 0 })
  t.equal(areas_in(store), { middle = 88, west = 24, east = 36 })
end)

t.case("a function that fails or returns something else leaves the store as it was", function()
  local store <close> = overlapping()
  local function clean_by(choose)
    return function()
      store:clean { overlaps = choose }
    end
  end
  t.raises(clean_by(function()
    error "undecided"
  end), "undecided")
  t.raises(clean_by(function()
    return 1
  end), "one of the features")
  t.equal(areas_in(store), { middle = 100, west = 30, east = 36 })
  store:clean { overlaps = "smallest" }
  t.equal(areas_in(store), { middle = 82, west = 30, east = 36 })
end)

t.case("a store that a function has cleaned is not cleaned again when it grows", function()
  local store <close> = overlapping()
  store:clean { overlaps = function(features)
    return features[1]
  end }
  store:import(t.path(coverage.write("more.geojson", box("far", 50, 0, 60, 10))))
  store:merge()
  t.equal(areas_in(store), { middle = 100, west = 30, east = 36, far = 100 })
end)

t.case("cleaning again starts from the input", function()
  local store <close> = overlapping()
  store:clean { overlaps = "first" }
  store:clean { overlaps = "last", changes = t.path "changes.geojson" }
  t.equal(areas_in(store), { middle = 82, west = 30, east = 36 })
  t.equal(#coverage.features "changes.geojson", 2)
end)

t.case("snap says whether corners are joined", function()
  for _, snap in ipairs { true, false } do
    local leaning = coverage.polygon("b", { 10, 0, 20, 0, 20, 10, 10.02, 10 })
    local store <close> = store_of(box("a", 0, 0, 10, 10), leaning)
    store:clean { snap = snap, changes = t.path "changes.geojson", force = true }
    t.equal(#coverage.features "changes.geojson", snap and 0 or 1)
    t.equal(areas_in(store).b, 100)
  end
end)

t.case("queries and verification are about the cleaned map", function()
  local store <close> = store_of(box("a", 0, 0, 10, 10), box("b", 10.02, 0, 20, 10), box("c", 2, 2, 5, 5))
  local summary = store:clean()
  t.equal(t.counts(summary.output), { 10, 11, 3 })
  t.equal(store:verify(), true)
  local areas = {}
  for face in store:cells(2) do
    table.insert(areas, face.area)
  end
  t.equal(areas, { 91, 100, 9 })
  local boxes = {}
  for feature in store:features() do
    boxes[feature.id] = feature.box
  end
  t.equal(boxes.b, { 10, 0, 0, 20, 10, 0 })
end)

t.case("options are checked", function()
  local store <close> = overlapping()
  t.raises(function()
    store:clean { overlaps = "best" }
  end, "overlaps", "longest-border")
  t.raises(function()
    store:check { maxgap = 1 }
  end, "maxgap")
end)
