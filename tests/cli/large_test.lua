-- Blocks of the real size, and more of them than the least budget holds.

local t = require "testing"

local SIDE, PRIME = 700, 524287

---Loose triangles of a grid, in an order that jumps all over it.
local function write_terrain(path)
  local count = 2 * SIDE * SIDE
  local file <close> = assert(io.open(t.path(path), "wb"))
  file:write("ply\nformat binary_little_endian 1.0\nelement vertex ", 3 * count, "\n")
  file:write "property float x\nproperty float y\nproperty float z\n"
  file:write("element face ", count, "\nproperty list uchar int vertex_indices\nend_header\n")
  for i = 0, count - 1 do
    local triangle = i * PRIME % count
    local x, y, upper = triangle // 2 % SIDE, triangle // 2 // SIDE, triangle % 2
    file:write(("<fffffffff"):pack(x, y, 0, x + 1, y + upper, 0, x + 1 - upper, y + 1, 0))
  end
  for i = 0, 3 * count - 1, 3 do
    file:write(("<Bi4i4i4"):pack(3, i, i + 1, i + 2))
  end
end

t.case("the least budget gives the bytes of the default one", function()
  write_terrain "in.ply"
  local expected = { (SIDE + 1) ^ 2, 3 * SIDE ^ 2 + 2 * SIDE, 2 * SIDE ^ 2 }
  t.equal(t.merge("in.ply", "-e", "0.01", "-o", "roomy.ply").output, expected)
  t.ok("merge", "in.ply", "-e", "0.01", "-o", "tight.ply", "--memory", "32M", "--threads", "1")
  t.equal(t.shell("cmp roomy.ply tight.ply").status, 0)
end)
