-- STL, OFF, and what all mesh formats share.

local meshes = require "meshes"
local t = require "testing"

local function result_of(name, bytes, ...)
  return t.ok("merge", t.write(name, bytes), "-o", "-", "--to", "off", ...).stdout
end

local function warnings_of(...)
  return table.concat(t.merge("--force", ...).warnings, "\n")
end

t.case("binary STL is read whatever its title, from a pipe too", function()
  for _, title in ipairs { "", "solid cube", ("solid \nfacet normal "):rep(4) } do
    local bytes = meshes.binary_stl(meshes.points, meshes.faces, title)
    t.equal(result_of("in.STL", bytes), meshes.merged)
    local uncounted = bytes:sub(1, 80) .. "\0\0\0\0" .. bytes:sub(85)
    t.equal(
      t.ok("merge", "-", "--from", "stl", "-o", "-", "--to", "off", { stdin = uncounted }).stdout,
      meshes.merged
    )
  end
end)

t.case("bad STL and OFF are refused with the place", function()
  local ascii, off = meshes.ascii_stl(meshes.points, meshes.faces), meshes.off(meshes.points, meshes.faces)
  local with_nan = { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 0 / 0, 0 } }
  for message, bytes in pairs {
    ["in.stl: the file is cut short: it ends at triangle 2"] = meshes
      .binary_stl(meshes.points, meshes.faces)
      :sub(1, -3),
    ["in.stl: triangle 1: a coordinate is NaN"] = meshes.binary_stl(with_nan, { { 0, 1, 2 } }),
    ["in.stl: line 16: the file is cut short"] = ascii:gsub("endsolid.*", ""),
    ["in.stl: line 7: the facet has 2 of its 3 vertices"] = ascii:gsub("vertex 0 0 0\n", ""),
    ["in.stl: line 1: the file is cut short"] = "",
    ["in.off: the file is cut short: it ends at face 2 of 2"] = off:sub(1, -9),
    ["in.off: line 10: face 2: the vertex index 6 is out of range"] = off:gsub("4 5", "4 6"),
    ["in.off: line 9: face 1: a vertex index is missing"] = off:gsub("3 0 1 2", "4000000000000 0 1 2"),
    ["in.off: line 2: the count of vertices"] = off:gsub("6 2", "-6 2"),
    ["in.off: binary OFF, 4OFF and nOFF"] = "4" .. off,
  } do
    t.contains(t.exits(1, "merge", t.write(message:sub(1, 6), bytes), "-o", "out/").stderr, message)
  end
  local bad_facet =
    "facet normal 0 0 0\nouter loop\nvertex 0 0 0\nvertex 1 nan\nvertex 1 1 1\nendloop\nendfacet\n"
  t.equal(result_of("in.stl", ascii:gsub("facet", bad_facet .. "facet", 1), "--skip-invalid"), meshes.merged)
end)

t.case("STL warns when floats cannot hold the coordinates, and its ASCII kind holds them", function()
  t.write("near.off", meshes.off({ { 0, 0, 0 }, { 0.1, 0, 0 }, { 0, 2, 0 } }, { { 0, 1, 2 } }))
  t.equal(warnings_of("near.off", "-o", "out.stl"), "")
  t.equal(
    meshes.read_stl(t.read "out.stl"),
    { { 0, 0, 1, 0, 0, 0, string.unpack("f", ("f"):pack(0.1)), 0, 0, 0, 2, 0 } }
  )
  local far = meshes.off({ { 4200000.126, 0, 0 }, { 4200001, 0, 0 }, { 4200001, 1, 0 } }, { { 0, 1, 2 } })
  t.contains(warnings_of(t.write("far.off", far), "-o", "out.stl"), "32-bit floats", "up to 0.13")
  t.equal(warnings_of("far.off", "-o", "out.stl", "--to", "stl-ascii"), "")
  t.equal(result_of("back.stl", t.read "out.stl"), far)
end)

t.case("OFF with or without its keyword, and with colours", function()
  local body = meshes.off(meshes.points, meshes.faces):sub(5)
  for _, start in ipairs { "", "OFF ", "  OFF", "# made by hand\nOFF # counts follow\n" } do
    t.equal(result_of("in.off", start .. body), meshes.merged)
  end
  local coloured =
    "CNOFF\n3 1 0\n0 0 0 0 0 1 255 0 51 255\n1 0 0 0 0 1 0.5 0 1.0\n0 1 0 0 0 1 0 0 0 0\n3 0 1 2 0 255 0\n"
  t.equal(
    result_of("in.off", coloured),
    "COFF\n3 1 0\n0 0 0 1.0 0.0 0.2 1.0\n1 0 0 0.5 0.0 1.0 1.0\n0 1 0 0.0 0.0 0.0 0.0\n"
      .. "3 0 1 2 0.0 1.0 0.0 1.0\n"
  )
  t.ok("merge", "in.off", "-o", "out.ply")
  t.equal(meshes.read_ply(t.read "out.ply").vertex[2].nz, 1)
end)

---The area of the triangles, which must all face along +z or −y.
local function area_of(triangles)
  local area = 0
  for _, triangle in ipairs(triangles) do
    local _, ny, nz, ax, ay, az, bx, by, bz, cx, cy, cz = table.unpack(triangle)
    local twice = (bx - ax) * (cy + cz - ay - az) - (cx - ax) * (by + bz - ay - az)
    assert(twice > 0 and nz - ny == 1, "a triangle is turned over")
    area = area + twice / 2
  end
  return area
end

t.case("faces with holes are cut into triangles between their own corners", function()
  local outline = "[[1000,0],[1010,0],[1010,10],[1000,10],[1000,0]]"
  local holes = "[[1002,2],[1004,2],[1004,4],[1002,4],[1002,2]],[[1010,10],[1008,7],[1007,8],[1010,10]]"
  t.write("in.geojson", ('{"type":"Polygon","coordinates":[%s,%s]}'):format(outline, holes))
  for _, name in ipairs { "out.ply", "out.obj", "out.off" } do
    t.contains(warnings_of("in.geojson", "-o", name), "1 face with holes was cut into triangles")
    t.equal(t.merge(name, "-o", "out.stl", "--force").output[1], 10)
    t.equal(area_of(meshes.read_stl(t.read "out.stl")), 100 - 4 - 2.5, name)
  end
end)

t.case("STL cuts an upright face that is not convex", function()
  local points = { { 2, 0, 1 }, { 1, 0, 1 }, { 1, 0, 2 }, { 0, 0, 2 }, { 0, 0, 0 }, { 2, 0, 0 } }
  t.ok("merge", t.write("in.off", meshes.off(points, { { 0, 1, 2, 3, 4, 5 } })), "-o", "out.stl", "--strict")
  t.equal(area_of(meshes.read_stl(t.read "out.stl")), 3)
end)

t.case("what a format cannot hold is named", function()
  local line = '{"type":"LineString","coordinates":[[5,50],[6,50],[6,51]]}'
  t.write("in.geojson", ('{"type":"Feature","id":7,"properties":{"use":"road"},"geometry":%s}'):format(line))
  t.write("point.off", meshes.off({ { 9, 9, 9 } }, {}))
  t.equal(
    warnings_of("in.geojson", "-o", "out.ply"),
    "left out what PLY cannot hold: ids, attributes, reference system"
  )
  t.equal(
    warnings_of("in.geojson", "-o", "out.obj"),
    "left out what OBJ cannot hold: attributes, reference system"
  )
  t.contains(warnings_of("in.geojson", "-o", "out/"), "a complex directory cannot hold: ids, attributes")
  t.contains(warnings_of("in.geojson", "-o", "out.off"), "2 edges that bound no face")
  t.contains(
    warnings_of("in.geojson", "point.off", "-o", "out.stl"),
    "2 edges",
    "1 vertex that lies",
    "ids, attributes"
  )
end)

t.case("no output byte depends on threads or on the size of blocks", function()
  local points, faces = meshes.grid(12)
  table.insert(faces, { 0, 5, 90, 200, 300, 7, 400 })
  local inputs = {
    t.write("a.ply", meshes.ply(points, faces, "binary_little_endian")),
    t.write("b.obj", meshes.obj(meshes.grid(14))),
    t.write("c.stl", meshes.binary_stl(meshes.grid(16))),
  }
  local names = { "m.ply", "m.obj.gz", "m.off", "m.stl", "delta1.mtx", "map1.mtx", "vertices.mtx" }
  for folder, settings in pairs {
    one = { "--threads", 1 },
    many = { "--threads", 4, env = { CELLWELD_BLOCK_SHIFT = 2 } },
  } do
    local outputs = { "-o", folder }
    for i = 1, 4 do
      table.move({ "-o", folder .. "/" .. names[i] }, 1, 2, #outputs + 1, outputs)
    end
    t.shell("mkdir " .. folder)
    t.equal(t.merge(inputs, outputs, settings).output[3], 513)
  end
  for _, name in ipairs(names) do
    t.equal(t.read("one/" .. name), t.read("many/" .. name), name)
  end
end)

t.case("corners in a row give no triangle without area", function()
  local outline = "[0,0],[1,0],[2,0],[3,0],[3,1],[3,2],[3,3],[2,3],[1,3],[0,3],[0,2],[0,1],[0,0]"
  local hole = "[1,1],[1,2],[2,2],[2,1],[1,1]"
  local polygon = ('{"type":"Polygon","coordinates":[[%s],[%s]]}'):format(outline, hole)
  local stl = t.ok("merge", t.write("in.geojson", polygon), "-o", "-", "--to", "stl-ascii").stdout
  local count, total = 0, 0
  for ax, ay, bx, by, cx, cy in stl:gmatch(("vertex (%S+) (%S+) 0%s+"):rep(3)) do
    local area = ((bx - ax) * (cy - ay) - (by - ay) * (cx - ax)) / 2
    t.equal(area > 0, true, stl)
    count = count + 1
    total = total + area
  end
  t.equal(count, 16)
  t.equal(total, 8)
end)
