local cw = require "cellweld"
local meshes = require "meshes"
local shapes = require "shapes"
local t = require "testing"

local TINY = { env = { CELLWELD_BLOCK_SHIFT = 2 } }

local function read_back(name)
  local store = shapes.store({}, { epsilon = 0 })
  store:import(t.path(name))
  store:merge()
  return store
end

t.case("every recipe is listed, has help, and runs as a copy", function()
  local names = {}
  for name in t.ok("run").stdout:gmatch "\n  (%l+)  " do
    table.insert(names, name .. ".lua")
    t.write("copy.lua", t.ok("run", "--show", name).stdout)
    t.contains(t.ok("run", "copy.lua", "--help").stdout, "Usage: cellweld run copy.lua", "--memory")
    t.equal(t.read("copy.lua"):find 'require "cellweld%.', nil, name .. " uses only the public module")
  end
  table.sort(names)
  t.equal(names, t.list(t.root .. "/lua/recipes"))
  t.contains(t.exits(2, "run", "neighbors").stderr, "did you mean 'neighbours'?")
end)

t.case("the skin of two cubes has ten faces, whether they are solids, surfaces or chains", function()
  local cubes = shapes.two_cubes()
  shapes.write("solids.city.json", cubes)
  shapes.write("chains/", cubes)
  for _, cube in ipairs(cubes) do
    cube.faces, cube.solids = cube.solids[1], nil
  end
  shapes.write("surfaces.city.json", cubes)
  for _, input in ipairs { "solids.city.json", "surfaces.city.json", "chains/" } do
    t.ok("run", "skin", input, "-o", "skin.ply", "--force", TINY)
    t.equal(#meshes.read_ply(t.read "skin.ply").face, 10, input)
    local skin <close> = read_back "skin.ply"
    for edge in skin:cells(1) do
      assert(#edge.coboundary == 2 and edge.coboundary[1] * edge.coboundary[2] < 0, "closed and oriented")
    end
  end
end)

t.case("dissolve leaves holes, and writes values or regions", function()
  local squares = shapes.grid(5, 3)
  for i, square in ipairs(squares) do
    square.attributes = { use = (i == 7 or square.attributes.x == 4) and "pond" or 1.5 }
    square.crs = "EPSG:28992"
  end
  squares[2].faces = { { 4, 3, 2, 1 } }
  shapes.write("in.geojson", squares)
  local function dissolved(...)
    t.ok("run", "dissolve", "in.geojson", "--by", "use", "-o", "out.geojson", "--force", ...)
    local store <close> = read_back "out.geojson"
    t.equal(store:summary().crs, "EPSG:28992")
    local found = {}
    for feature in store:features() do
      local faces = feature.geometry.faces
      table.insert(
        found,
        ("%s: area %g, %d parts, %d rings"):format(feature.json, feature.area, #faces, #faces[1])
      )
    end
    table.sort(found)
    return found
  end
  local land, pond = '{"use":1.5}: area 11, 1 parts, 2 rings', '{"use":"pond"}: area %d, %d parts, 1 rings'
  t.equal(dissolved(), { pond:format(4, 2), land })
  t.equal(dissolved("--apart", TINY), { pond:format(1, 1), pond:format(3, 1), land })
  t.contains(t.exits(1, "run", "dissolve", "in.geojson", "--by", "usage", "-o", "o.ply").stderr, "'usage'")
end)

t.case("neighbours have their common length and area, and names stay text", function()
  local cubes = shapes.two_cubes()
  cubes[1].id, cubes[2].attributes = "=a", { name = "Town hall" }
  cubes[3] = shapes.box("corner", { 2, 1, 1 }, { 3, 2, 2 })
  shapes.write("cubes.city.json", cubes)
  t.equal(t.ok("run", "neighbours", "cubes.city.json").stdout, "a,b,length,area\n'=a,b,4,1\n")
  t.contains(t.ok("run", "neighbours", "cubes.city.json", "--id", "name").stdout, "'=a,Town hall,4,1")
  shapes.write(
    "map.geojson",
    { shapes.rectangle(nil, 1000, 0, 1001, 2), shapes.rectangle(7, 1001, 0.5, 1002, 1) }
  )
  t.ok("run", "neighbours", "map.geojson", "--split-edges", "-o", "out.csv", TINY)
  t.equal(t.read "out.csv", "a,b,length,area\n#1,7,0.5,0\n")
  shapes.write("mesh.ply", cubes)
  t.contains(t.exits(1, "run", "neighbours", "mesh.ply").stderr, "no features")
end)

t.case("components follow the chosen cells, and keep families together", function()
  local squares = shapes.grid(2, 1)
  squares[3], squares[4] =
    shapes.rectangle("apart", 2000, 0, 2001, 1), shapes.rectangle("tip", 1002, 1, 1003, 2)
  local function components(input, ...)
    local run = t.ok("run", "components", input, "-o", "out.city.json", "--force", TINY, ...)
    local store <close> = read_back "out.city.json"
    local found = { tonumber(run.stderr:match "components: (%d+)") }
    for feature in store:features() do
      found[feature.id] = feature.attributes.component
    end
    return found
  end
  shapes.write("in.geojson", squares)
  t.equal(components "in.geojson", { 2, ["0-0"] = 1, ["1-0"] = 1, apart = 3, tip = 1 })
  t.equal(components("in.geojson", "--through", "edges"), { 3, ["0-0"] = 1, ["1-0"] = 1, apart = 3, tip = 4 })
  t.equal(components(shapes.write_estate "in.city.json"), { 2, house = 1, wing = 1, shed = 3 })
end)

t.case("the tiles of retile meet exactly", function()
  local squares = shapes.grid(4, 4)
  for i, square in ipairs(squares) do
    square.vertices[1][1] = square.vertices[1][1] + i / 7000
  end
  shapes.write("in.geojson", squares)
  t.shell "mkdir tiles"
  local run = t.ok("run", "retile", "in.geojson", "-e0.01", "--tile=2", "-o", "tiles/{x}_{y}.geojson", TINY)
  t.equal(run.stderr, "tiles: 4\n")
  t.equal(t.merge("tiles", "-e", "0", "-o", "out/").output, { 25, 40, 16 })
end)

t.case("the Laplacian is the product of the matrices", function()
  local store <close> = shapes.merged(shapes.two_cubes())
  store:export(t.path "in/")
  local expected, found = {}, {}
  for row, column, value in (store:delta(0):transpose() * store:delta(0)):entries() do
    expected[row .. " " .. column] = row >= column and value or nil
  end
  local entries = t.ok("run", "laplacian", "in/").stdout
    :match "^%%%%MatrixMarket [^\n]* symmetric\n12 12 32\n(.*)"
  for place, value in entries:gmatch "(%d+ %d+) (%S+)\n" do
    found[place] = tonumber(value)
  end
  t.equal(found, expected)
end)

t.case("wkt reads every kind of geometry", function()
  local expected = {
    { "POINT (1 2)", "Point", { 1, 2 } },
    { "point z(1 2 3)", "Point", { 1, 2, 3 } },
    { "MULTIPOINT (1 2, 3 4)", "MultiPoint", { { 1, 2 }, { 3, 4 } } },
    { "MULTIPOINT ((1 2), (3 4e1))", "MultiPoint", { { 1, 2 }, { 3, 40 } } },
    { "LINESTRING(0 0,-1.5 1)", "LineString", { { 0, 0 }, { -1.5, 1 } } },
    {
      "MULTILINESTRING ((0 0, 1 1), (2 2, 3 3))",
      "MultiLineString",
      { { { 0, 0 }, { 1, 1 } }, { { 2, 2 }, { 3, 3 } } },
    },
    { "POLYGON ((0 0, 9 0, 0 9, 0 0), (1 1, 1 2, 2 1, 1 1))", "Polygon" },
    { "MULTIPOLYGON (((0 0, 1 0, 0 1, 0 0)), ((5 0, 6 0, 5 1, 5 0)))", "MultiPolygon" },
    { "POLYGON EMPTY" },
    { "" },
  }
  local lines = { "key,WKT,note\n" }
  for i, row in ipairs(expected) do
    lines[i + 1] = cw.csv.line(i, row[1], "007")
  end
  t.write("in.csv", table.concat(lines))
  t.ok("run", "wkt", "in.csv", "--id", "key", "-o", "out.geojson")
  local features = cw.json.decode(t.read "out.geojson").features
  for i, row in ipairs(expected) do
    local geometry = features[i].geometry
    t.equal(
      { features[i].id, features[i].properties, geometry.type },
      { tostring(i), { note = "007" }, row[2] }
    )
    t.equal(row[3] and geometry.coordinates, row[3])
  end
  t.equal({ #features[7].geometry.coordinates, #features[8].geometry.coordinates }, { 2, 2 })
end)

t.case("wkt refuses what it cannot read, with file and line", function()
  for text, cause in pairs {
    ["POINT (1 x)"] = "is no number",
    ["POINT (1 2 3 4 5)"] = "coordinates",
    ["POINT (1 2, 3 4)"] = "one position",
    ["CIRCULARSTRING (0 0, 1 1, 2 0)"] = "no point, line or polygon",
    ["POLYGON (0 0, 1 0, 0 1)"] = "brackets",
    ["POLYGON ((0 0, 1 0, 0 1)"] = "brackets",
    ["LINESTRING (0 0, 1)"] = "coordinate",
  } do
    t.write("in.csv", "WKT\n\n" .. cw.csv.line(text))
    t.contains(t.exits(1, "run", "wkt", "in.csv", "-o", "out.geojson").stderr, "in.csv: line 3: ", cause)
  end
  t.contains(
    t.exits(1, "run", "wkt", "in.csv", "--geometry", "shape", "-o", "out.ply").stderr,
    "no column 'shape'"
  )
  t.equal(t.list(), { "in.csv" })
end)
