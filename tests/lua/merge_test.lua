-- The rules of the merge, each on the smallest input that shows it.

local shapes = require "shapes"
local t = require "testing"

local function on_x_axis(...)
  local vertices = {}
  for i, x in ipairs { ... } do
    vertices[i] = { x, 0, 0 }
  end
  return { { vertices = vertices } }
end

local function output(pieces, options)
  local store <close> = shapes.merged(pieces, options)
  assert(store:verify())
  return t.counts(store:summary().output)
end

local function classes(pieces, options)
  local store <close> = shapes.merged(pieces, options)
  return shapes.each("members", store:cells(0))
end

local function tetrahedron(...)
  return { vertices = { ... }, solids = { { { 1, 3, 2 }, { 1, 2, 4 }, { 2, 3, 4 }, { 3, 1, 4 } } } }
end

t.case("the tolerance is no rounding to a grid", function()
  t.equal(classes(on_x_axis(0.0049, 0.0051, 0.0999, 0.1001)), { { 1, 2 }, { 3, 4 } })
end)

t.case("the tolerance is a ball, not a box", function()
  t.equal(output { { vertices = { { 0, 0, 0 }, { 0.009, 0.009, 0 } } } }, { 2 })
end)

t.case("classes do not chain", function()
  t.equal(classes(on_x_axis(0, 0.007, 0.014)), { { 1, 2 }, { 3 } })
  t.equal(classes(on_x_axis(0.007, 0, 0.014)), { { 1, 2, 3 } })
end)

t.case("a tolerance of zero joins the two zeros, and keeps large neighbours apart", function()
  t.equal(classes(on_x_axis(0.0, -0.0, 1e15, 1e15 + 1), { epsilon = 0 }), { { 1, 2 }, { 3 }, { 4 } })
end)

t.case("national-grid coordinates read back exactly", function()
  local store <close> = shapes.merged(on_x_axis(4200000.125, 4200000.126), { epsilon = 1e-4 })
  for _, name in ipairs { "o.ply", "o.obj", "o.off", "o.geojson", "o.city.json", "o/" } do
    store:export(t.path(name))
    local again <close> = shapes.store({}, { epsilon = 0 })
    again:import(t.path(name))
    again:merge()
    t.equal(shapes.each("point", again:cells(0)), { { 4200000.125, 0, 0 }, { 4200000.126, 0, 0 } }, name)
  end
end)

t.case("a trusted source that comes first does not move", function()
  local pieces = { shapes.rectangle("survey", 0, 0, 5, 5), shapes.rectangle("sketch", 5.04, 0, 9, 5) }
  local first <close> = shapes.merged(pieces, { epsilon = 0.05, keep = "first" })
  local centroid <close> = shapes.merged(pieces, { epsilon = 0.05 })
  t.equal(first:cell(0, 2).point, { 5, 0, 0 })
  t.near(centroid:cell(0, 2).point[1], 5.02)
end)

t.case("only the class with a stray member moves", function()
  local pieces, given = {}, {}
  for i = 0, 99 do
    local x, y = i % 10, i // 10
    pieces[i + 1] = shapes.rectangle(i, 0.7 * x, 0.3 * y, 0.7 * (x + 1), 0.3 * (y + 1))
  end
  pieces[101] = shapes.polygon("stray", { 0.7 * 10 + 0.01, 0 }, { 8, 0 }, { 8, 0.3 }, { 0.7 * 10, 0.3 })
  for _, piece in ipairs(pieces) do
    for _, vertex in ipairs(piece.vertices) do
      given[string.pack("dd", vertex[1], vertex[2])] = true
    end
  end
  local store <close> = shapes.merged(pieces, { epsilon = 0.02 })
  local moved = {}
  for vertex in store:cells(0) do
    moved[#moved + 1] = not given[string.pack("dd", vertex.point[1], vertex.point[2])] and vertex.point or nil
  end
  t.equal({ store:summary().output[0], #moved }, { 123, 1 })
  t.near(moved[1][1], 7.005)
end)

t.case("a tetrahedron with a tiny edge collapses to a triangle", function()
  local flat = tetrahedron({ 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1e-6 })
  local store <close> = shapes.merged({ flat }, { epsilon = 1e-3 })
  t.equal(t.counts(store:summary().output), { 3, 3, 1, 0 })
  t.equal(t.counts(store:summary().collapsed), { 0, 2, 2, 1 })
end)

t.case("opposite copies are one face, used with both signs", function()
  local a, b, c = { 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 1 }
  local store <close> = shapes.merged { shapes.polygon("abc", a, b, c), shapes.polygon("cba", c, b, a) }
  local face = store:cell(2, 1)
  t.equal({ store:summary().output[2], face.members, face.uses }, { 1, { 1, -2 }, 2 })
  t.equal({ face.features[1].sign, face.features[2].sign, face.features[2].feature.id }, { 1, -1, "cba" })
end)

t.case("two cubes side by side share a face", function()
  t.equal(output(shapes.two_cubes()), { 12, 20, 11, 2 })
end)

t.case("two squares run along their common edge in opposite directions", function()
  local store <close> = shapes.merged(shapes.grid(2, 1))
  t.equal(t.counts(store:summary().output), { 6, 7, 2 })
  t.equal(store:cell(1, 2).coboundary, { 1, -2 })
end)

t.case("cells merge although their pieces number them apart", function()
  local a, b, c = { 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 }
  t.equal(output { tetrahedron(a, b, c, { 0, 0, 1 }), tetrahedron({ 0, 0, -1 }, b, c, a) }, { 5, 9, 7, 2 })
end)

t.case("the map says where each input vertex went", function()
  local store <close> = shapes.merged(on_x_axis(1, 2, 1, 3))
  local map = {}
  for input, class in store:map(0):entries() do
    map[input] = class
  end
  t.equal(map, { 1, 2, 1, 3 })
end)

t.case("a split closes a T-junction", function()
  local pieces =
    { shapes.rectangle(1, 0, 0, 1, 2), shapes.rectangle(2, 1, 0, 2, 1), shapes.rectangle(3, 1, 1, 2, 2) }
  t.equal(output(pieces), { 8, 11, 3 })
  t.equal(output(pieces, { split_edges = true }), { 8, 10, 3 })
end)

t.case("a split gives a vertex on one side to the other, and changes no area", function()
  local left = shapes.polygon("left", { 0, 0 }, { 2, 0 }, { 2, 0.5 }, { 2, 2 }, { 0, 2 })
  local store <close> = shapes.merged({ left, shapes.rectangle("right", 2, 0, 5, 2) }, { split_edges = true })
  t.equal({ t.counts(store:summary().output), store:summary().splits }, { { 7, 8, 2 }, 1 })
  t.equal(shapes.each("area", store:cells(2)), { 4, 6 })
  t.equal(#store:feature("right").geometry.vertices, 5)
end)
