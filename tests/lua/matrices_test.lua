local cw = require "cellweld"
local t = require "testing"

local function two_squares(options)
  local store = cw.open(nil, { scratch = t.folder, memory = options and options.memory })
  for x = 0, 1 do
    store:add { vertices = { { x, 0 }, { x + 1, 0 }, { x + 1, 1 }, { x, 1 } }, faces = { { 1, 2, 3, 4 } } }
  end
  store:merge()
  return store
end

local function entries(matrix)
  local all = {}
  for row, column, value in matrix:entries() do
    table.insert(all, { row, column, value })
  end
  return all
end

t.case("delta and map have the signs of the merge", function()
  local store <close> = two_squares()
  t.equal({ store:delta(0):size() }, { 7, 6, 14 })
  t.equal(entries(store:delta(1)), {
    { 1, 1, 1 },
    { 1, 2, 1 },
    { 1, 3, 1 },
    { 1, 4, 1 },
    { 2, 2, -1 },
    { 2, 5, 1 },
    { 2, 6, 1 },
    { 2, 7, 1 },
  })
  t.equal(entries(store:map(1))[8], { 8, 2, -1 })
  t.equal({ store:map(0):size() }, { 8, 6, 8 })
end)

t.case("products and transposes", function()
  local store <close> = two_squares()
  local edges, faces = store:delta(0), store:delta(1)
  t.equal({ (faces * edges):size() }, { 2, 6, 0 })
  t.equal(entries(faces * faces:transpose()), { { 1, 1, 4 }, { 1, 2, -1 }, { 2, 1, -1 }, { 2, 2, 4 } })
  t.equal(entries(edges:transpose():transpose()), entries(edges))
end)

t.case("a split edge maps to its pieces, and a collapsed one to nothing", function()
  local store <close> = cw.open(nil, { scratch = t.folder })
  store:add { vertices = { { 0, 0 }, { 0, 0 }, { 2, 0 }, { 1, 0 } }, lines = { { 1, 2, 3 } }, points = { 4 } }
  store:merge { split_edges = true }
  t.equal(entries(store:map(1)), { { 2, 1, 1 }, { 2, 2, 1 } })
  t.equal({ store:delta(0):size() }, { 2, 3, 4 })
end)

t.case("a matrix outlives its store, and is saved as Matrix Market", function()
  local store = two_squares()
  local faces = store:delta(1)
  store:close()
  local product = faces * faces:transpose()
  product:save(t.path "m.mtx")
  t.equal(
    t.read "m.mtx",
    "%%MatrixMarket matrix coordinate integer general\n2 2 4\n1 1 4\n1 2 -1\n2 1 -1\n2 2 4\n"
  )
  t.raises(function()
    faces:save(t.path "m.mtx")
  end, "m.mtx", "exists")
  faces:save(t.path "m.mtx", { force = true })
  t.contains(t.read "m.mtx", "\n2 7 8\n")
end)

t.case("mistakes are named", function()
  local store <close> = two_squares()
  t.raises(function()
    store:delta(2)
  end, "matrices_test.lua", "from 0 to 1")
  t.raises(function()
    return store:delta(0) * store:delta(1)
  end, "7 by 6 with one of 2 by 7")
  t.raises(function()
    return store:delta(0) * 2
  end, "only by a matrix")
  t.raises(function()
    return store:delta(0):transposed()
  end, "did you mean 'transpose'")
  store:add { vertices = { { 5, 5 } }, points = { 1 } }
  t.raises(function()
    store:map(0)
  end, "merge")
end)

t.case("a product that does not fit is refused, and forgotten matrices make room", function()
  local store <close> = cw.open(nil, { scratch = t.folder, memory = "32M" })
  for i = 1, 3000 do
    store:add { vertices = { { 0, 0 }, { i, 1 } }, lines = { { 1, 2 } } }
  end
  store:merge()
  local star = store:delta(0)
  t.raises(function()
    return star * star:transpose()
  end, "3000 by 3000", "raise the budget")
  collectgarbage "stop"
  for _ = 1, 500 do
    star = star:transpose()
  end
  collectgarbage "restart"
  t.equal({ star:size() }, { 3000, 3001, 6000 })
end)
