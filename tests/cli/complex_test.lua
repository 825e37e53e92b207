local t = require "testing"

local function matrix(form, body)
  return "%%MatrixMarket matrix " .. form .. "\n" .. body:gsub(", ", "\n") .. "\n"
end

local function integers(body)
  return matrix("coordinate integer general", body)
end

local function pattern(body)
  return matrix("coordinate pattern general", body)
end

local function complex(vertices, ...)
  t.shell "rm -rf in out"
  t.write("in/vertices.mtx", vertices)
  for i, delta in ipairs { ... } do
    t.write(("in/delta%d.mtx"):format(i - 1), delta)
  end
  return "in"
end

local triangle = matrix("array real general", "3 2, 0, 1, 0, 0, 0, 2")
local sides = integers "3 3 6, 1 1 -1, 1 2 1, 2 2 -1, 2 3 1, 3 1 1, 3 3 -1"
local unsigned_sides = pattern "3 3 6, 1 1, 1 2, 2 2, 2 3, 3 1, 3 3"

t.case("a triangle and its reversed copy, with entries in any order", function()
  local vertices = matrix("array real general", "% comment, 6 2, 0, 1, 0, 0, 1, 0, 0, 0, 2, 2, 0, 0")
  local edges =
    "6 6 12, 6 4 1, 1 1 -1, 5 6 1, 4 4 -1, 1 2 1, 2 2 -1, 2 3 1, 3 3 -1, 3 1 1, 4 5 1, 5 5 -1, 6 6 -1"
  local faces =
    matrix("coordinate real general", "2 6 8, 2 6 1, 1 3 1.0, 1 1 2, 1 2 1e0, 2 4 1, 2 5 1, 1 1 -1, 2 1 0")
  for _, shift in ipairs { 13, 1 } do
    t.ok(
      "merge",
      complex(vertices, integers(edges), faces),
      "-o",
      "out/",
      { env = { CELLWELD_BLOCK_SHIFT = shift } }
    )
    t.equal(t.read "out/vertices.mtx", matrix("array real general", "3 3, 0, 1, 0, 0, 0, 2, 0, 0, 0"))
    t.equal(t.read "out/delta0.mtx", sides)
    t.equal(t.read "out/delta1.mtx", integers "1 3 3, 1 1 1, 1 2 1, 1 3 1")
    t.equal(t.read "out/map0.mtx", integers "6 3 6, 1 1 1, 2 2 1, 3 3 1, 4 3 1, 5 2 1, 6 1 1")
    t.equal(t.read "out/map1.mtx", integers "6 3 6, 1 1 1, 2 2 1, 3 3 1, 4 2 -1, 5 1 -1, 6 3 -1")
    t.equal(t.read "out/map2.mtx", integers "2 1 2, 1 1 1, 2 1 -1")
  end
end)

t.case("symmetric, sparse and dense forms", function()
  local expected = matrix("array real general", "3 3, 1, 2, 0, 2, 4, 5, 0, 5, 6")
  for _, vertices in ipairs {
    matrix("array real symmetric", "3 3, 1, 2, 0, 4, 5, 6"),
    matrix("COORDINATE Integer SYMMETRIC", "3 3 5, 3 3 6, 1 1 1, 2 1 2, 2 2 4, 3 2 5"),
  } do
    for _, edges in ipairs {
      matrix("array integer skew-symmetric", "3 3, 1, -1, 1"),
      matrix("coordinate integer skew-symmetric", "3 3 3, 2 1 1, 3 1 -1, 3 2 1"),
      matrix("array real general", "3 3, 0, 1, -1, -1, 0, 1, 1, -1, 0"),
    } do
      t.ok("merge", complex(vertices, edges), "-o", "out/")
      t.equal(t.read "out/vertices.mtx", expected)
      t.equal(t.read "out/delta0.mtx", integers "3 3 6, 1 2 -1, 1 3 1, 2 1 1, 2 3 -1, 3 1 -1, 3 2 1")
    end
  end
end)

t.case("unoriented input is written as patterns", function()
  for _, edges in ipairs { unsigned_sides, (sides:gsub("-1", "1")) } do
    t.ok("merge", complex(triangle, edges, pattern "2 3 6, 1 1, 1 2, 1 3, 2 3, 2 2, 2 1"), "-o", "out/")
    t.equal(t.read "out/delta0.mtx", unsigned_sides)
    t.equal(t.read "out/delta1.mtx", pattern "1 3 3, 1 1, 1 2, 1 3")
    t.equal(t.read "out/map2.mtx", pattern "2 1 2, 1 1, 2 1")
  end
end)

t.case("coefficients are kept, and empty rows collapse", function()
  local edges = sides:gsub("3 3 6", "4 3 6")
  local summary =
    t.merge(complex(triangle, edges, integers "2 4 4, 2 1 -3, 2 2 -3, 2 3 -3, 2 4 1"), "-o", "out/")
  t.equal(summary.collapsed, { 0, 1, 1 })
  t.equal(t.read "out/delta1.mtx", integers "1 3 3, 1 1 -3, 1 2 -3, 1 3 -3")
  t.equal(t.read "out/map2.mtx", integers "2 1 1, 2 1 1")
end)

t.case("what is no complex is refused with file, place and cause", function()
  for message, files in pairs {
    ["vertices.mtx: its shape is 1 by 4"] = { matrix("array real general", "1 4, 0, 0, 0, 0") },
    ["vertices.mtx: line 4: the value is NaN"] = { matrix("array real general", "1 2, 0, nan") },
    ["vertices.mtx: line 4: the file is cut short"] = { matrix("array real general", "4000000000000 3, 0") },
    ["vertices.mtx: line 1: it is no Matrix Market file"] = { "1 2 3\n" },
    ['has "complex"'] = { matrix("array complex general", "1 2, 0 0, 0 0") },
    ["delta0.mtx: the shapes disagree"] = { triangle, integers "1 4 2, 1 1 -1, 1 2 1" },
    ["delta0.mtx: line 4: the column is 4, out of range"] = { triangle, integers "1 3 2, 1 1 -1, 1 4 1" },
    ["delta0.mtx: line 3: the row is 0"] = { triangle, integers "1 3 2, 0 1 -1, 0 2 1" },
    ["delta0.mtx: line 4: there are more than the 1 entries"] = { triangle, integers "1 3 1, 1 1 -1, 1 2 1" },
    ["delta0.mtx: row 2: it is no edge"] = { triangle, integers "2 3 4, 1 1 -1, 1 2 1, 2 2 1, 2 3 1" },
    ["delta0.mtx: row 1: it is no edge"] = { triangle, pattern "1 3 3, 1 1, 1 2, 1 3" },
    ["more empty rows than the limit"] = { triangle, integers "9000000000000 3 0" },
    ["delta1.mtx: row 1: column 2 has 0.5"] = {
      triangle,
      sides,
      matrix("coordinate real general", "1 3 1, 1 2 0.5"),
    },
    ["limit of ±10000"] = { triangle, sides, integers "1 3 1, 1 2 2000000000" },
    ["delta1.mtx: a pattern is unoriented"] = { triangle, sides, pattern "1 3 3, 1 1, 1 2, 1 3" },
    ["delta1.mtx: it has signs"] = { triangle, unsigned_sides, integers "1 3 1, 1 1 -1" },
  } do
    t.contains(t.exits(1, "merge", complex(table.unpack(files)), "-o", "out/").stderr, message)
    t.equal(t.list(), { "in" })
  end
  t.write(complex(triangle) .. "/delta1.mtx", integers "0 0 0")
  t.contains(t.exits(1, "merge", "in", "-o", "out/").stderr, "delta0.mtx is missing")
  t.contains(t.exits(1, "merge", "in/vertices.mtx", "-o", "out/").stderr, "name the folder")
end)

t.case("writing over a folder removes its stale matrices and nothing else", function()
  t.ok("merge", complex(triangle, sides, integers "1 3 3, 1 1 1, 1 2 1, 1 3 1"), "-o", "old/")
  t.write("old/notes.txt", "mine")
  t.shell "gzip old/delta1.mtx"
  t.equal(t.merge("old", "-o", "copy/").output, { 3, 3, 1 })
  t.contains(t.run("merge", complex(triangle), "-o", "old/").stderr, "--force")
  t.ok("merge", "in", "-o", "old", "--force")
  t.equal(t.list "old", { "map0.mtx", "notes.txt", "vertices.mtx" })
end)
