-- Meshes as other programs write them, and what an output cannot keep of them.

local cw = require "cellweld"
local meshes = require "meshes"
local t = require "testing"

local TINY = { env = { CELLWELD_BLOCK_SHIFT = 2 } }
local square = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\n"

---The text of the output, and all warnings as one text.
local function merged(output, ...)
  local summary = t.merge("-o", output, "--force", ...)
  return t.read(output), table.concat(summary.warnings, "\n")
end

t.case("a # within a name belongs to it, and one before a space starts a comment", function()
  t.write("in.mtl", "newmtl Material #25\nKd 1 0 0 #red\nnewmtl Material #26 # green\nmap_Kd Map #3.png\n")
  local faces = "o Wall #1\nusemtl Material #25\nf 1 2 3\no Wall #2\nusemtl Material #26\nf 2 4 3\n"
  t.write("in.obj", "mtllib in.mtl #looks\n" .. square .. faces)
  t.equal({ merged("out.obj", "in.obj") }, { "mtllib out.mtl\n" .. square .. faces, "" })
  t.equal(t.read "out.mtl", "newmtl Material #25\nKd 1 0 0\n\nnewmtl Material #26\nmap_Kd Map #3.png\n\n")
end)

t.case("a material is found though a comment follows its name on one side", function()
  t.write("in.mtl", "newmtl red #warm\nKd 1 0 0\nnewmtl blue\nKd 0 0 1\n")
  t.write("in.obj", "mtllib in.mtl\n" .. square .. "usemtl red\nf 1 2 3\nusemtl blue #cold\nf 2 4 3\n")
  merged("out.obj", "in.obj")
  t.equal(t.read "out.mtl", "newmtl red #warm\nKd 1 0 0\n\nnewmtl blue\nKd 0 0 1\n\n")
end)

t.case("paths may stand in quotes", function()
  t.write("a/my looks.mtl", 'newmtl one\nmap_Kd -clamp on "my scan.jpg"\n')
  t.write("a/more.mtl", "newmtl two\nKd 0 1 0\n")
  local faces = "usemtl one\nf 1 2 3\nusemtl two\nf 2 4 3\n"
  t.write("a/in.obj", 'mtllib "my looks.mtl" "more.mtl"\n' .. square .. faces)
  t.equal(select(2, merged("out.obj", "a/in.obj")), "")
  t.equal(t.read "out.mtl", "newmtl one\nmap_Kd -clamp on a/my scan.jpg\n\nnewmtl two\nKd 0 1 0\n\n")
end)

t.case("what OBJ loses is counted", function()
  t.write("in.mtl", "newmtl front\nKd 1 0 0\nnewmtl back\nKd 0 0 1\n")
  t.write("other.mtl", "newmtl front\nKd 0 1 0\n")
  for text, loss in pairs {
    ["usemtl front\nf 1 2 3\nusemtl back\nf 3 2 1\n"] = "1 face coincides with an earlier one",
    ["f 1 2 3\no b\nusemtl back\nf 3 2 1\n"] = "1 face coincides with an earlier one",
    ["usemtl front\nf 1 2 3\nf 3 2 1\n"] = false,
    ["f 1 2 3\nl 1 2 4\nl 4 2\n"] = "left out 1 line segment that lies on the side of a face",
    ["vt 0 0 0.5\nvt 1 0 0\nf 1/1 2/2 3/2\n"] = "the third value of 1 texture coordinate",
    ["v 5 5 5 1 0 0 0.5\nv 6 6 6 1 0 0 1\n"] = "further values at the end of 1 line",
    ["mtllib other.mtl\n"] = "1 definition of a material that comes after",
    ["mtllib other.mtl\nmtllib in.mtl\n"] = "1 definition of a material that comes after",
  } do
    t.write("in.obj", "mtllib in.mtl\n" .. square .. text)
    local warnings = t.merge("in.obj", "-o", "out.obj", "--force", TINY).warnings
    t.equal(#warnings, loss and 1 or 0, text)
    t.contains(warnings[1] or "", loss or "")
  end
end)

t.case("materials go to CityJSON within its ranges", function()
  t.write("in.mtl", "newmtl a\nKd 2 0.5 0\nNs 1500\nd -halo 0.25\nmap_Kd -clamp on t.png\n")
  t.write("in.obj", "mtllib in.mtl\n" .. square .. "vt 0 0\nusemtl a\nf 1/1 2/1 3/1\n")
  local text, warnings = merged("out.city.json", "in.obj")
  local appearance = cw.json.decode(text).appearance
  local expected = { name = "a", diffuseColor = { 1, 0.5, 0 }, shininess = 1, transparency = 0.75 }
  t.equal(appearance.materials, { expected })
  t.equal(appearance.textures[1].wrapMode, "clamp")
  t.contains(warnings, 'range from 0 to 1: "a"')
end)

t.case("colours up to 255 are scaled, and a missing colour is not transparent", function()
  t.write("bytes.obj", "v 0 0 0 255 51 0\nv 1 0 0 0 0 255\n")
  t.write("clear.off", "COFF\n1 0 0\n2 0 0 1.0 0.0 0.0 0.5\n")
  t.equal(
    merged("out.off", "bytes.obj", "clear.off"),
    "COFF\n3 0 0\n0 0 0 1.0 0.2 0.0 1.0\n1 0 0 0.0 0.0 1.0 1.0\n2 0 0 1.0 0.0 0.0 0.5\n"
  )
  t.write("in.off", "OFF\n4 2 0\n" .. square:gsub("v ", "") .. "3 0 1 2 255 0 0\n3 1 3 2\n")
  t.contains(merged("out.off", "in.off"), "3 0 1 2 1.0 0.0 0.0 1.0\n3 1 3 2\n")
  t.equal(meshes.read_ply((merged("out.ply", "in.off"))).face[2].alpha, 1)
  local floats = { "float x", "float y", "float red", "float green", "float blue" }
  t.write("in.ply", meshes.ply_of("ascii", { { "vertex", floats, { { 0, 0, 255, 0, 0 } } } }))
  t.contains(select(2, merged("out.obj", "in.ply")), "1 colour is written with channels far above 1")
end)

t.case("the colour of a second side, and lines on faces, are counted", function()
  local function warnings(output, ...)
    local head = ("OFF\n4 %d 0\n"):format(select("#", ...)) .. square:gsub("v ", "")
    return select(2, merged(output, t.write("in.off", head .. table.concat({ ... }, "\n")), TINY))
  end
  for _, output in ipairs { "out.off", "out.ply" } do
    t.contains(warnings(output, "3 0 1 2 255 0 0", "3 2 1 0 0 0 0"), "1 face coincides with an earlier one")
    t.equal(warnings(output, "3 0 1 2 255 0 0", "3 2 1 0 255 0 0", "3 1 2 0"), "")
  end
  t.contains(warnings("out.obj", "3 0 1 2", "2 1 0", "1 2", "2 2 3"), "left out 2 lines and points")
  t.equal(warnings("out.obj", "3 0 1 2", "1 3"), "")
  local faces = { { 0, 1, 2 }, { 3, 4 }, { 0, 1, 2 }, { 2, 1 }, { 5 } }
  t.write("in.ply", meshes.ply(meshes.points, faces, "binary_little_endian"))
  t.contains(select(2, merged("out.obj", "in.ply", TINY)), "left out 1 line or point")
end)

local function textured(points, faces)
  local rows = {}
  for i, face in ipairs(faces) do
    rows[i] = { face }
  end
  return meshes.ply_of("ascii", {
    { "vertex", { "float x", "float y", "float z", "float s", "float t" }, points },
    { "face", { "list uchar int vertex_indices" }, rows },
  })
end

t.case("each face keeps its texture coordinates where those of vertices differ at a seam", function()
  local near = { { 0, 0, 0, 0, 0 }, { 1, 0, 0, 0.25, 0 }, { 0, 1, 0, 0, 0.25 } }
  t.write("a.ply", textured(near, { { 0, 1, 2 } }))
  local far = { 1, 1, 0, 0.75, 0.75 }
  local beyond = { { 1, 0, 0, 0.75, 0.5 }, far, far, { 0, 1, 0, 0.5, 0.75 } }
  t.write("b.ply", textured(beyond, { { 3, 0, 1, 2 } }))
  local bytes, warnings = merged("out.ply", "a.ply", "b.ply", TINY)
  local file = meshes.read_ply(bytes)
  t.equal(file.face, {
    { vertex_indices = { 0, 1, 2 }, texcoord = { 0, 0, 0.25, 0, 0, 0.25 } },
    { vertex_indices = { 2, 1, 3 }, texcoord = { 0.5, 0.75, 0.75, 0.5, 0.75, 0.75 } },
  })
  t.equal({ file.vertex[2], warnings }, { { x = 1, y = 0, z = 0 }, "" })
  t.equal(meshes.read_ply((merged("out.ply", "b.ply"))).vertex[2].s, 0.75)
end)

t.case("the numbers of PLY and OFF may run freely over lines", function()
  for _, size in ipairs { 1, 70 } do
    local points, faces = meshes.grid(size)
    local expected = merged("out.off", t.write("in.off", meshes.off(points, faces)))
    local ply_head, ply_body = meshes.ply(points, faces, "ascii"):match "^(.*end_header\n)(.*)"
    local off_body = meshes.off(points, faces):match "^OFF\n(.*)"
    for _, gap in ipairs { "    ", "   \n" } do
      t.write("in.ply", ply_head .. ply_body:gsub("%s+", gap))
      t.write("in.off", "OFF\n" .. off_body:gsub("%s+", gap))
      t.equal({ merged("out.off", "in.ply") }, { expected, "" })
      t.equal({ merged("out.off", "in.off") }, { expected, "" })
    end
  end
  t.write("in.off", "OFF\n3 1 0\n0 0 0 1 0 0\n0 1 0\n3 0 1 2\n")
  t.equal(merged("out.off", "in.off"), "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n")
end)

t.case("further values on a line are counted, and not taken for further records", function()
  t.write("in.ply", meshes.ply({ { 0, 0, 0 }, { 1, 2, 3 } }, {}, "ascii"):gsub("0 0 0", "0 0 0 9 9 9"))
  local text, warnings = merged("out.off", "in.ply")
  t.equal(text, "OFF\n2 0 0\n0 0 0\n1 2 3\n")
  t.contains(warnings, "further values at the end of 1 line")
  t.write("in/vertices.mtx", "%%MatrixMarket matrix array real general\n1 2\n0 7\n1\n")
  t.contains(select(2, merged("out.off", "in/")), "further values at the end of 1 line")
end)

t.case("--skip-invalid passes over a vertex that is NaN, and over its faces", function()
  local points = { { 0, 0, 0 }, { 0 / 0, 0 / 0, 0 / 0 }, { 1, 0, 0 }, { 0, 1, 0 } }
  local faces = { { 0, 1, 2 }, { 0, 2, 3 } }
  for name, bytes in pairs {
    ["text.ply"] = meshes.ply(points, faces, "ascii"),
    ["binary.ply"] = meshes.ply(points, faces, "binary_little_endian"),
    ["in.off"] = meshes.off(points, faces),
    ["in.obj"] = "v 0 0 0\nv -1.#IND00 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 -2 4\n",
  } do
    t.contains(t.exits(1, "merge", t.write(name, bytes), "-o", "no.off").stderr, "--skip-invalid")
    local summary = t.merge(name, "--skip-invalid", "-o", "out.off", "--force", TINY)
    t.equal({ t.read "out.off", #summary.skipped }, { "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n", 2 }, name)
  end
end)

t.case("vertices that no object uses get a note when features are written", function()
  t.write("in.obj", square .. "v 500 5 5\nv 600 6 6\nf 1 2 3\np 4\n")
  local run = t.ok("merge", "in.obj", "-o", "out.geojson", "--strict")
  t.contains(run.stdout .. run.stderr, "note: 2 vertices belong to no feature")
end)

t.case("an OBJ output without cells has a comment, and reads back without a warning", function()
  t.equal(merged("out.obj", t.write("in.off", "OFF\n0 0 0\n")), "# This file has no vertices.\n")
  t.equal({ merged("back.off", "out.obj") }, { "OFF\n0 0 0\n", "" })
end)

t.case("64-bit integers of ASCII PLY are exact", function()
  local head = "ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\n"
  t.write("in.ply", head .. "property int64 id\nend_header\n0 0 -1152921504606846977\n")
  t.equal(("<i8"):unpack(merged("out.ply", "in.ply"):sub(-8)), -1152921504606846977)
end)
