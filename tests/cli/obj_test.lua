local cw = require "cellweld"
local meshes = require "meshes"
local t = require "testing"

local square = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\n"

local function merged(...)
  local summary = t.merge("-o", "out.obj", "--force", ...)
  return t.read "out.obj", table.concat(summary.warnings, "\n")
end

t.case("negative and forward indices, continued lines and unused vertices", function()
  local text = "f 1 2 3\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nf -3 \\\n -1 \\\n-2 # second\nv 7 7 7\n"
  t.equal({ merged(t.write("in.obj", text)) }, { square .. "v 7 7 7\nf 1 2 3\nf 2 4 3\n", "" })
end)

t.case("corners keep their texture coordinates and normals across a seam", function()
  local first = "vt 0 0\nvt 0.5 0\nvt 0 0.5\nvn 0 0 1\n"
  t.write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\n" .. first .. "f 1/1/1 2/2/1 3/3/1\n")
  t.write("b.obj", "o b\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0.75 0.25 0\nvt 1 1\nvt 0.25\nf 1/1 2/2 3/3\n")
  local second = "o b\nvt 0.75 0.25\nvt 1 1\nvt 0.25 0\nf 2/4 4/5 3/6\n"
  t.equal(
    merged("a.obj", "b.obj"),
    "mtllib out.mtl\n" .. square .. first .. "f 1/1/1 2/2/1 3/3/1\n" .. second
  )
end)

t.case("two tiles with their own wall.png keep their own materials", function()
  for name, face in pairs { a = "1/1 2/1 3/1", b = "2/1 4/1 3/1" } do
    t.write(
      name .. "/my looks.mtl",
      "newmtl wall\nKd 1 0.5 0\nillum 2\nmap_Kd wall.png\nbump -bm 2 -s 1 1 maps\\b 1.png\n"
    )
    t.write(
      name .. "/in.obj",
      ("mtllib my looks.mtl\no %s\n%svt 0 0\nusemtl wall\nf %s\n"):format(name, square, face)
    )
  end
  t.shell "mkdir out"
  t.equal(t.merge("a/in.obj", "b/in.obj", "-o", "out/all.obj").warnings, {})
  local first, second = t.read("out/all.obj")
    :match "^mtllib all.mtl\n.*o a\nusemtl (%S+)\n.*o b\nusemtl (%S+)\n"
  t.equal(first, "wall")
  local definition =
    "newmtl %s\nKd 1 0.5 0\nillum 2\nmap_Kd ../%s/wall.png\nbump -bm 2 -s 1 1 ../%s/maps/b 1.png\n\n"
  t.equal(t.read "out/all.mtl", definition:format(first, "a", "a") .. definition:format(second, "b", "b"))
  assert(first ~= second)
end)

t.case("materials go to CityJSON and back", function()
  t.write("in.mtl", "newmtl red\nKd 1 0 0\nd 0.75\nNs 500\nmap_Kd wall.jpg\n")
  t.write(
    "in.obj",
    "mtllib in.mtl\no house\n" .. square .. "vt 0 0\nvt 1 0\nvt 0 1\nusemtl red\nf 1/1 2/2 3/3\n"
  )
  t.ok("merge", "in.obj", "-o", "city.city.json")
  local appearance = cw.json.decode(t.read "city.city.json").appearance
  t.equal(
    appearance.materials,
    { { name = "red", diffuseColor = { 1, 0, 0 }, shininess = 0.5, transparency = 0.25 } }
  )
  t.equal(appearance.textures, { { type = "JPG", image = "wall.jpg" } })
  t.contains(merged "city.city.json", "o house\nusemtl red\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n")
  t.equal(t.read "out.mtl", "newmtl red\nKd 1 0 0\nNs 500\nd 0.75\nmap_Kd wall.jpg\n\n")
end)

t.case("a library that is missing is named, and one that was read is not replaced", function()
  local text, warnings =
    merged(t.write("in.obj", "mtllib gone.mtl\n" .. square .. "usemtl m\nf 1 2 3\nusemtl\nf 2 4 3\n"))
  t.contains(text, "usemtl m\nf 1 2 3\nusemtl (null)\nf 2 4 3\n")
  t.contains(warnings, "missing", "gone.mtl")
  t.shell "mv out.obj in.obj"
  t.contains(t.exits(1, "merge", "in.obj", "-o", "out.obj", "--force").stderr, "overwrite", "in.obj")
end)

t.case("objects are features, and groups are their parts", function()
  local objects = "o roof\ng north\nf 1 2 3\ng south\nf 2 4 3\no mast\ng default\nl 1 4 5\np 5\n"
  t.equal(
    { merged(t.write("in.obj", square .. "v 2 2 2\n" .. objects)) },
    { square .. "v 2 2 2\n" .. objects, "" }
  )
  t.ok("merge", "in.obj", "-o", "out.geojson")
  local features = cw.json.decode(t.read "out.geojson").features
  t.equal({ features[1].id, features[1].properties }, { "roof", { group = "north" } })
  t.equal({ features[2].id, features[2].properties }, { "roof.2", { group = "south", part = 2 } })
  t.equal(features[3].id, "mast")
end)

t.case("a large object is cut into parts, which join up again", function()
  t.write("in.obj", "o terrain\n" .. meshes.obj(meshes.grid(80)))
  local summary = t.merge("in.obj", "-o", "out.obj")
  t.equal({ summary.features, summary.output, summary.warnings }, { 2, { 6561, 19360, 12800 }, {} })
  t.equal(select(2, t.read("out.obj"):gsub("\no ", "")), 1)
end)

t.case("each merged face and edge is written once, whatever its source", function()
  t.write(
    "a.off",
    meshes.off({ { 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 }, { 1, 1, 0 } }, { { 0, 1, 2 }, { 0, 3 } })
  )
  t.write("b.obj", square .. "v 5 5 5\no one\nf 3 2 1\nf 2 4 3\nl 1 2 5 4\no two\nf 3 4 2\nl 4 5 3\n")
  local expected = "v 5 5 5\no one\nf 2 4 3\nl 2 5 4\no two\nl 5 3\no other-cells\nf 1 2 3\nl 1 4\n"
  for _, shift in ipairs { 13, 1 } do
    t.equal(merged("a.off", "b.obj", { env = { CELLWELD_BLOCK_SHIFT = shift } }), square .. expected)
  end
end)

t.case("vertex colours are kept", function()
  t.write("in.obj", "v 0 0 0\nv 1 0 0 1 0.5 0.1\nv 0 1 0 1\nf 1 2 3\n")
  t.equal(merged "in.obj", "v 0 0 0 0.0 0.0 0.0\nv 1 0 0 1.0 0.5 0.1\nv 0 1 0 0.0 0.0 0.0\nf 1 2 3\n")
end)

t.case("names cannot break out of their line", function()
  local point =
    '{"type":"Feature","id":"a\\nv 9 9 9 #\\\\","geometry":{"type":"Point","coordinates":[500,1]}}'
  t.equal(merged(t.write("in.geojson", point)), "v 500 1 0\no a_v 9 9 9 __\np 1\n")
end)

t.case("bad elements are refused with their line, or skipped", function()
  for face, message in pairs {
    ["f 1 2 0"] = "line 6: the index 0 is out of range",
    ["f 1 2 -5"] = "line 6: the index -5 is out of range",
    ["f 1 2 x"] = "line 6: a corner is",
    ["f"] = "line 6: the element has no vertices",
  } do
    t.write("in.obj", square .. "f 1 2 3\n" .. face .. "\nf 2 4 3\n")
    t.contains(t.exits(1, "merge", "in.obj", "-o", "bad.obj").stderr, "in.obj: " .. message)
    t.equal(merged("in.obj", "--skip-invalid"), square .. "f 1 2 3\nf 2 4 3\n", face)
  end
  -- An index may point ahead, so this fault shows only at the end, and takes its object with it.
  t.write("in.obj", square .. "o good\nf 1 2 3\no bad\nf 1 2 9\nf 2 4 3\n")
  t.contains(
    t.exits(1, "merge", "in.obj", "-o", "bad.obj").stderr,
    "line 8: the vertex index 9 is out of range"
  )
  t.equal(t.merge("in.obj", "--skip-invalid", "-o", "kept/").output, { 3, 3, 1 })
  t.contains(
    t.exits(1, "merge", t.write("in.obj", "<html>\n"), "-o", "bad.obj").stderr,
    "line 1: OBJ has no statement"
  )
  t.contains(select(2, merged(t.write("in.obj", square .. "curv 0 1 1 2\n"))), "left out", "curv")
end)

t.case("an empty file gets a warning", function()
  t.write("in.obj", "")
  t.equal(t.merge("in.obj", "-o", "out.obj").warnings, { "1 OBJ file is empty: in.obj" })
end)
