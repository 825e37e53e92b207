local t = require "testing"

local function write_cloud(path, count, point)
  local parts = { ("ply\nformat binary_little_endian 1.0\nelement vertex %d\n"):format(count) }
  parts[2] = "property double x\nproperty double y\nproperty double z\nend_header\n"
  for i = 1, count do
    parts[i + 2] = string.pack("<ddd", point(i))
  end
  t.write(path, table.concat(parts))
end

for _, engine in ipairs { "stream", "kdtree", "csparse", "graphblas" } do
  t.case(engine .. " takes many copies of a point, and many points on a line", function()
    if engine == "graphblas" then
      t.needs "graphblas"
    end
    write_cloud("copies.ply", 200001, function(i)
      return i > 200000 and 1000 or 1, 2, 3
    end)
    write_cloud("line.ply", 100000, function(i)
      return 0, 0, i
    end)
    t.equal(t.merge("copies.ply", "--engine", engine, "-o", "a.ply").output, { 2 })
    t.equal(t.merge("line.ply", "-e", "1", "--engine", engine, "-o", "b.ply").output, { 50000 })
  end)
end

t.case("an in-memory engine lies outside the budget, but refuses what the machine cannot hold", function()
  write_cloud("cloud.ply", 1500000, function(i)
    return i % 2, 0, 0
  end)
  t.equal(t.merge("cloud.ply", "--engine", "kdtree", "--memory", "32M", "-o", "a.ply").output, { 2 })
  if t.sanitized then
    t.skip "a sanitizer does not start under a limit"
  end
  local run = t.shell [[ulimit -d 120000; "$CELLWELD" merge cloud.ply --engine kdtree --memory 32M -o b.ply]]
  t.equal(run.status, 1)
  t.contains(run.stderr, "to spare; use --engine stream")
  t.equal(t.exists "b.ply", false)
end)
