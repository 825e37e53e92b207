-- The limits that docs/formats.md states, and counts in headers that no data follows.

local t = require "testing"

local function refused(name, content, ...)
  t.write(name, content)
  local input = name:match "^[^/]*"
  local message = t.exits(1, "merge", input, "--memory", "32M", "-o", "out/").stderr
  t.contains(message, input, ...)
  return message
end

local function nested(levels)
  return ("["):rep(levels) .. ("]"):rep(levels)
end

t.case("nesting", function()
  local feature = '{"type":"Feature","geometry":null,"properties":{"a":%s}}'
  t.ok("merge", t.write("deep.geojsonl", feature:format(nested(254))), "-o", "deep.city.json")
  refused("in.geojsonl", feature:format(nested(255)), "nested more than 256 levels")
  refused(
    "in.geojson",
    ('{"type":"FeatureCollection","a":%s,"features":[]}'):format(nested(1000000)),
    "256 levels"
  )
  refused(
    "in.city.json",
    ('{"type":"CityJSON","CityObjects":{"a":{"geometry":%s}}}'):format(nested(1000000)),
    "256 levels"
  )
  local system = ("A["):rep(100000) .. ("]"):rep(100000)
  t.write(
    "wkt.geojson",
    ('{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"%s"}},"features":[]}'):format(
      system
    )
  )
  t.ok("merge", "wkt.geojson", "-o", "wkt.geojsonl")
end)

t.case("a token without an end stops at the budget", function()
  for format, start in pairs {
    geojsonseq = '{"type":"Feature","id":"',
    cityjson = '{"type":"CityJSON","',
    obj = "v ",
    off = "OFF\n",
    stl = "solid ",
    ply = "ply\n",
  } do
    t.write("start", start)
    local run = t.shell(
      ([[{ cat start; tr '\0' 7 </dev/zero; } | "$CELLWELD" merge - --from %s --memory 32M -o out/]]):format(
        format
      )
    )
    t.equal(run.status, 1, format)
    t.contains(run.stderr, format == "ply" and "limit of 1 MiB" or "memory budget of 32 MiB")
  end
end)

t.case("a count in a header sizes nothing", function()
  local function cut_short(name, content)
    local message = refused(name, content)
    assert(not message:find "memory", message)
  end
  local ply = "ply\nformat %s 1.0\nelement vertex %s\n"
    .. "property float x\nproperty float y\nproperty float z\n%send_header\n"
  for _, count in ipairs { "4000000000", "9000000000000000" } do
    cut_short("a.ply", ply:format("ascii", count, "") .. "0 0 0\n")
    cut_short("b.ply", ply:format("binary_little_endian", count, "") .. ("\0"):rep(12))
    cut_short(
      "c.ply",
      ply:format("ascii", 0, "element face 1\nproperty list uint int vertex_indices\n") .. count .. " 0\n"
    )
    cut_short("a.off", ("OFF\n%s %s 0\n0 0 0\n"):format(count, count))
    cut_short("b.off", ("OFF\n1 1 0\n0 0 0\n%s 0 0\n"):format(count))
    cut_short("a.obj", ("v 0 0 0\nf 1 1 %s\n"):format(count))
    cut_short("a/vertices.mtx", ("%%%%MatrixMarket matrix array real general\n%s 3\n0\n"):format(count))
    cut_short(
      "b/vertices.mtx",
      ("%%%%MatrixMarket matrix coordinate real general\n%s 3 %s\n1 1 1\n"):format(count, count)
    )
    cut_short("c/vertices.mtx", ("%%%%MatrixMarket matrix coordinate real general\n%s 3 0\n"):format(count))
    cut_short(
      "a.city.jsonl",
      '{"type":"CityJSON","version":"2.0","CityObjects":{},"vertices":[]}\n'
        .. '{"type":"CityJSONFeature","vertices":[],"CityObjects":{"a":{"type":"Road","geometry":'
        .. ('[{"type":"MultiPoint","boundaries":[%s]}]}}}'):format(count)
    )
  end
  cut_short(
    "d.ply",
    ply:format("binary_little_endian", 0, "element face 1\nproperty list uint int vertex_indices\n")
      .. "\255\255\255\255"
  )
  cut_short("a.stl", string.pack("<c80I4", "", 4000000000) .. ("\0"):rep(50))
end)

t.case("dimension, and the size of a cell", function()
  local banner = "%%MatrixMarket matrix coordinate integer general\n"
  t.write("in/vertices.mtx", "%%MatrixMarket matrix array real general\n2 2\n0\n1\n0\n0\n")
  t.write("in/delta0.mtx", banner .. "1 2 2\n1 1 -1\n1 2 1\n")
  for p = 1, 14 do
    t.write(("in/delta%d.mtx"):format(p), banner .. "1 1 1\n1 1 1\n")
  end
  t.equal(#t.merge("in", "-o", "highest/").output, 16)
  refused("in/delta15.mtx", banner .. "1 1 1\n1 1 1\n", "dimension 16", "limit of 15")
  refused("in/delta1.mtx", banner .. "1 1 1\n1 1 10001\n", "limit of ±10000")
  refused(
    "ring.obj",
    "v 0 0 0\nv 1 0 0\nv 0 1 0\nf" .. (" 1 2 3"):rep(2000000),
    "a single feature or cell",
    "raise --memory"
  )
end)

t.case("a face too wide to cut into triangles", function()
  t.write("in.off", "OFF\n4 1 0\n0 0 0\n1e200 0 0\n1 1 0\n0 9 0\n4 0 1 2 3\n")
  t.contains(
    t.exits(1, "merge", "in.off", "-o", "out.stl").stderr,
    "out.stl: a face is more than 1e+75 across"
  )
end)
