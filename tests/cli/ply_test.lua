local meshes = require "meshes"
local t = require "testing"

local encodings = { "ascii", "binary_little_endian", "binary_big_endian" }
local xyz, ring = { "float x", "float y", "float z" }, "list uchar int vertex_indices"

local function result_of(bytes, ...)
  return t.ok("merge", t.write("in.ply", bytes), "-o", "-", "--to", "off", ...).stdout
end

local function merged_ply(...)
  local summary = t.merge("-o", "out.ply", "--force", ...)
  return meshes.read_ply(t.read "out.ply"), table.concat(summary.warnings, "\n")
end

t.case("every encoding and type gives the same mesh", function()
  for _, encoding in ipairs(encodings) do
    for real, list in pairs { double = "uchar uint", float = "uchar int" } do
      t.equal(result_of(meshes.ply(meshes.points, meshes.faces, encoding, real, list)), meshes.merged)
    end
    t.equal(
      result_of(meshes.ply(meshes.points, meshes.faces, encoding, "float", "int ushort")),
      meshes.merged
    )
  end
end)

t.case("binary data may start with a line end, whatever ends the lines of the header", function()
  local points = { { 10, 13, -1 } }
  local header, body = meshes.ply(points, {}, "binary_little_endian", "char"):match "^(.-end_header\n)(.*)"
  for _, ending in ipairs { "\n", "\r\n", "\r" } do
    t.equal(result_of(header:gsub("\n", ending) .. body), meshes.off(points, {}))
  end
end)

t.case("elements come in any order, and what has no place is named", function()
  for _, encoding in ipairs(encodings) do
    local ply, warnings = merged_ply(t.write(
      "in.ply",
      meshes.ply_of(encoding, {
        { "edge", { "int vertex1", "uchar crease", "int vertex2" }, { { 3, 1, 0 }, { 1, 0, 0 } } },
        { "camera", { "list short double view", "float zoom" }, { { { 1, 2, 3 }, 4 }, { {}, 5 } } },
        { "face", { "list uchar int vertex_index" }, { { { 0, 1, 2 } } } },
        { "vertex", { "short y", "double x" }, { { 0, 0 }, { 0, 4200000.126 }, { -7, 0 }, { 5, 5 } } },
      })
    ))
    t.equal(ply.vertex[2], { x = 4200000.126, y = 0, z = 0 })
    t.equal(ply.vertex[3], { x = 0, y = -7, z = 0 })
    t.equal(ply.face, { { vertex_indices = { 0, 1, 2 } } })
    t.equal(ply.edge, { { vertex1 = 3, vertex2 = 0 } })
    t.contains(warnings, "camera, edge.crease")
  end
end)

t.case("strips become triangles that all face one way", function()
  local points = { { 0, 1, 0 }, { 0, 0, 0 }, { 1, 1, 0 }, { 1, 0, 0 }, { 2, 0, 0 } }
  local strips = { "tristrips", { "list int int vertex_indices" }, { { { 0, 1, 2, 3, -1, 2, 3, 4 } } } }
  local expected = meshes.off(points, { { 0, 1, 2 }, { 2, 1, 3 }, { 2, 3, 4 } })
  t.equal(result_of(meshes.ply_of("binary_little_endian", { { "vertex", xyz, points }, strips })), expected)
end)

t.case("a merged cell takes the properties of its first member, and sources may differ", function()
  local corners = { { 0, 0, 0, 255, -3 }, { 1, 0, 0, 51, -4 }, { 0, 1, 0, 0, -5 } }
  for _, encoding in ipairs(encodings) do
    t.write("plain.off", meshes.off({ { 9, 9, 9 } }, {}))
    t.write(
      "a.ply",
      meshes.ply_of(encoding, {
        { "vertex", { "float x", "float y", "float z", "uchar red", "short depth" }, corners },
        {
          "face",
          { "int tag", ring, "list uchar char marks" },
          { { 7, { 0, 1, 2 }, { -1, 2 } }, { 8, { 2, 1, 0 }, {} } },
        },
      })
    )
    t.write(
      "b.ply",
      meshes.ply_of(encoding, {
        { "vertex", { "float red", "float x", "float y" }, { { 0.5, 1, 0 }, { 0.25, 1, 1 }, { 0.5, 0, 1 } } },
        { "face", { ring }, { { { 0, 1, 2 } } } },
      })
    )
    local ply = merged_ply("plain.off", "a.ply", "b.ply", { env = { CELLWELD_BLOCK_SHIFT = 1 } })
    t.equal(ply.vertex, {
      { x = 9, y = 9, z = 9, red = 0, depth = 0 },
      { x = 0, y = 0, z = 0, red = 1, depth = -3 },
      { x = 1, y = 0, z = 0, red = 0.2, depth = -4 },
      { x = 0, y = 1, z = 0, red = 0, depth = -5 },
      { x = 1, y = 1, z = 0, red = 0.25, depth = 0 },
    })
    t.equal(ply.face, {
      { vertex_indices = { 1, 2, 3 }, tag = 7, marks = { -1, 2 } },
      { vertex_indices = { 2, 4, 3 }, tag = 0, marks = {} },
    })
    t.contains(merged_ply("a.ply").header, "property uchar red\nproperty short depth\n")
  end
  t.contains(t.merge("a.ply", "-o", "out.stl").warnings[1], "vertex properties, face properties")
end)

t.case("corners keep their texture coordinates, and faces their own image", function()
  local function tile(name, faces)
    local points = { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 }, { 1, 1, 0 }, { 0, 0, 1 }, { 0, 0, 1 } }
    local elements = { { "vertex", xyz, points }, { "face", { ring, "list uchar float texcoord" }, faces } }
    return t.write(name, meshes.ply_of("ascii", elements, "comment TextureFile my wall.png\n"))
  end
  local ply, warnings = merged_ply(
    tile("a/in.ply", { { { 2, 0, 1 }, { 1, 2, 3, 4, 5, 6 } } }),
    tile(
      "b/in.ply",
      { { { 3, 2, 1 }, { 6, 5, 4, 3, 2, 1 } }, { { 0, 4, 5, 1 }, { 0, 0, 0, 1, 1, 1, 1, 0 } } }
    )
  )
  t.contains(ply.header, "comment TextureFile a/my wall.png\ncomment TextureFile b/my wall.png\n")
  t.equal(ply.face, {
    { vertex_indices = { 2, 0, 1 }, texcoord = { 1, 2, 3, 4, 5, 6 }, texnumber = 0 },
    { vertex_indices = { 3, 2, 1 }, texcoord = { 6, 5, 4, 3, 2, 1 }, texnumber = 1 },
    { vertex_indices = { 0, 4, 1 }, texcoord = {}, texnumber = 1 },
  })
  t.contains(warnings, "1 face has gained or lost corners")
end)

t.case("a ring of more than 255 corners stays one face", function()
  local points, face = {}, {}
  for i = 1, 70000 do
    points[i], face[i] = { i, i * i % 7, 0 }, i - 1
  end
  local ply =
    merged_ply(t.write("in.ply", meshes.ply(points, { face }, "binary_big_endian", "int", "uint uint")))
  t.equal(table.concat(ply.face[1].vertex_indices, " "), table.concat(face, " "))
end)

t.case("bad files are refused with the place", function()
  local function with(points, faces, encoding)
    return meshes.ply(points or meshes.points, faces or meshes.faces, encoding or "binary_little_endian")
  end
  local ascii = with(nil, nil, "ascii")
  for message, bytes in pairs {
    ["cut short: it ends at face 2 of 2"] = with():sub(1, -2),
    ["cut short: it ends at vertex 6 of 6"] = with():sub(1, -30),
    ["cut short: it ends at vertex 9 of 900000000000"] = ascii:gsub("vertex 6", "vertex 900000000000"),
    ["face 2: the vertex index 6 is out of range"] = with(nil, { { 0, 1, 2 }, { 3, 4, 6 } }),
    ["face 1: the vertex index -1 is out of range"] = with(nil, { { 0, -1, 2 } }),
    ["line 17: face 2: a vertex index is missing"] = ascii:gsub("4 5 \n", "\n"),
    ["vertex 2: a coordinate is NaN"] = with({ { 0, 0, 0 }, { 0, 0 / 0, 0 } }, {}),
    ["face 1: the length of a list is negative"] = with():gsub("uchar int", "int int"):sub(1, -27)
      .. "\xFF\xFF\xFF\xFF",
    ['line 4: "real" is no type'] = ascii:gsub("double x", "real x"),
    ["needs the properties x and y"] = ascii:gsub("double x", "double u"),
    ["the header is cut short"] = ascii:sub(1, 60),
    ["it is no PLY file"] = "",
  } do
    t.contains(t.exits(1, "merge", t.write("in.ply", bytes), "-o", "out.ply").stderr, "in.ply: ", message)
  end
  t.equal(t.list(), { "in.ply" })
end)

t.case("--skip-invalid passes over a bad face, and data beyond the counts is named", function()
  local faces = { { 0, 1, 2 }, { 0, 1, 99 }, { 3, 4, 5 } }
  for _, encoding in ipairs(encodings) do
    t.equal(result_of(meshes.ply(meshes.points, faces, encoding), "--skip-invalid"), meshes.merged)
    local _, warnings =
      merged_ply(t.write("in.ply", meshes.ply(meshes.points, meshes.faces, encoding) .. "3 0 1 4"))
    t.contains(warnings, "beyond what the counts")
  end
end)
