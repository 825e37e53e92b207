-- Naming inputs, placing outputs, and recognising the sources that a store has.

local cw = require "cellweld"
local meshes = require "meshes"
local t = require "testing"

local tiny = { env = { CELLWELD_BLOCK_SHIFT = 2 } }

local function point_file(name, x)
  return t.write(name, meshes.off({ { x, 0, 0 } }, {}))
end

---The x of each vertex, which tells in what order the files were read.
local function order_of(...)
  local found = {}
  for x in t.ok("merge", "-o", "-", "--to", "obj", ...).stdout:gmatch "v (%S+)" do
    table.insert(found, tonumber(x))
  end
  return found
end

local function sample(name)
  return t.write(name, meshes.off(meshes.points, meshes.faces))
end

t.case("folders and patterns expand in byte order, without what is no tile", function()
  for x, name in ipairs { "10.off", "9.off", "B.OFF", "a.off", "é.off" } do
    point_file("tiles [1]/" .. name, x)
  end
  point_file("tiles [1]/.hidden.off", 99)
  t.write("tiles [1]/a.dbf", "")
  t.equal(order_of "tiles [1]", { 1, 2, 3, 4, 5 })
  t.equal(order_of "t*/*", { 1, 2, 3, 4, 5 })
  t.equal(order_of("t*/[a9].off", "t*/1?.off"), { 2, 4, 1 })
  t.write("tiles [1]/README", "hello")
  t.contains(t.ok("merge", "tiles [1]", "-o", "out.off", "--strict").stderr, "passed over", "README")
  t.contains(t.exits(1, "merge", "t*/*.ply", "-o", "out/").stderr, "no input matches")
  t.contains(t.exits(1, "merge", "tiles [1]/a.dbf", "-o", "out/").stderr, "side file")
  t.shell "mkdir empty"
  t.contains(t.exits(1, "merge", "empty", "-o", "out/").stderr, "empty: the folder holds neither")
end)

t.case("more names than fit in memory at once keep their order", function()
  local expected = {}
  for x = 1, 120 do
    point_file(("%03d.off"):format(x), x)
    expected[x] = x
  end
  t.equal(order_of("*.off", tiny), expected)
end)

t.case("a list names files, patterns and folders", function()
  for x, name in ipairs { "b.off", "my tiles/a.off", "p1.off", "p2.off", "lists/near.off" } do
    point_file(name, x)
  end
  t.write("lists/all.txt", '\u{FEFF}# tiles\r\nb.off\r\n\r\n"my tiles"\r\np?.off\r\nnear.off')
  t.equal(order_of "@lists/all.txt", { 1, 2, 3, 4, 5 })
  t.write("bad.txt", "b.off\nmissing.off\n")
  t.contains(t.exits(1, "merge", "@bad.txt", "-o", "out/").stderr, "bad.txt: line 2: missing.off")
end)

t.case("an existing output needs --force, and keeps its permissions and its links", function()
  sample "in.off"
  t.write("out.off", "old")
  t.shell "chmod 640 out.off; ln -s out.off link.off"
  t.contains(t.run("merge", "in.off", "-o", "out.off").stderr, "out.off", "--force")
  t.equal(t.read "out.off", "old")
  t.ok("merge", "in.off", "-o", "link.off", "--force")
  t.equal(t.read "out.off", meshes.merged)
  t.equal(t.shell("stat -c '%a %F' out.off link.off").stdout, "640 regular file\n777 symbolic link\n")
  t.equal(t.list(), { "in.off", "link.off", "out.off" })
end)

t.case("an output never replaces an input, by whatever path", function()
  local before = t.read(sample "in.off")
  t.ok("merge", "in.off", "-o", "c/", "--store", "s")
  t.shell "ln -s in.off link.off"
  for _, words in ipairs {
    { "merge", "in.off", "-o", "c/../in.off" },
    { "merge", "in.off", "-o", "link.off" },
    { "merge", "link.off", "-o", "in.off" },
    { "export", "s", "-o", "in.off" },
    { "merge", "c", "-o", "c/" },
    { "merge", "c", "-o", "c/delta0.mtx", "--to", "off" },
  } do
    t.contains(t.exits(1, words, "--force").stderr, "overwrite the input")
  end
  t.equal(t.read "in.off", before)
end)

t.case("if one output fails, none appears", function()
  t.write("in.off", meshes.off({ { 0, 0, 0 }, { 1e60, 0, 0 }, { 0, 1, 0 } }, { { 0, 1, 2 } }))
  t.contains(
    t.exits(1, "merge", "in.off", "-o", "a.ply", "-o", "c/", "-o", "b.stl").stderr,
    "b.stl: ",
    "32-bit"
  )
  t.contains(t.run("merge", "in.off", "-o", "a.ply", "-o", "./a.ply").stderr, "a.ply")
  t.contains(t.run("merge", "in.off", "-o", "nowhere/a.ply").stderr, "nowhere/a.ply", "check the path")
  t.contains(t.run("merge", "in.off", "-o", "a.xyz").stderr, "a.xyz", "unknown format", "ply")
  t.equal(t.list(), { "in.off" })
end)

t.case("a file that grows too large and a closed pipe are errors, not signals", function()
  t.write("in.off", meshes.off(meshes.grid(100)))
  t.ok("merge", "in.off", "--store", "s")
  local run = t.shell [[ulimit -f 100; "$CELLWELD" export s -o out.obj]]
  t.equal(run.status, 1)
  t.contains(run.stderr, "out.obj: cannot write", "free some space")
  t.equal(t.list(), { "in.off", "s" })
  run = t.shell [[{ "$CELLWELD" export s -o - --to obj; echo "status $?" >&2; } | head -c 1]]
  t.contains(run.stderr, "standard output: cannot write", "status 1")
end)

t.case("a kill leaves nothing behind, and a named pipe is written in place", function()
  t.write("in.off", meshes.off(meshes.grid(100)))
  -- Once a byte has come through the pipe, the other outputs are written and the program waits.
  t.shell [[mkfifo pipe.obj
    "$CELLWELD" merge in.off -o a.ply -o c/ -o pipe.obj & program=$!
    { head -c 1 >first; kill -9 $program; } <pipe.obj; wait]]
  t.equal(t.read "first", "v")
  t.equal(t.list(), { "first", "in.off", "pipe.obj" })
end)

t.case("there may be more outputs than descriptors", function()
  local words = {}
  for i = 1, 60 do
    words[i] = ("-o out/%d.off -o out/%d/"):format(i, i)
  end
  sample "in.off"
  local run = t.shell('mkdir out; ulimit -n 48; "$CELLWELD" merge in.off ' .. table.concat(words, " "))
  t.equal(run.status, 0, run.stderr)
  t.equal(#t.list "out", 120)
  t.equal(t.read "out/60.off", meshes.merged)
  t.equal(#t.list "out/60", 6)
end)

t.case("an input that changes while it is read is refused", function()
  local path = t.write("in.obj", meshes.obj(meshes.points, meshes.faces))
  local store <close> = cw.open()
  local function append()
    local file <close> = assert(io.open(path, "a"))
    return file:write "# more\n" ~= nil
  end
  t.raises(function()
    store:import(path, { filter = append })
  end, "in.obj: it changed while it was read")
end)

t.case("the same command resumes, and each occurrence of a file counts once", function()
  sample "a.off"
  t.ok("merge", "a.off", "-o", "c/")
  t.equal(t.merge("a.off", "c", "a.off", "--store", "s").input[1], 16)
  local run = t.ok("merge", "a.off", "c", "a.off", "--store", "s", "--strict", "--json")
  t.equal(cw.json.decode(run.stdout).input[1], 16)
  t.contains(run.stderr, "skipped 3 sources")
  t.equal(t.merge(sample "renamed.off", "--store", "s").input[1], 16)
  t.equal(t.merge("-", { stdin = t.read "a.off" }, "--store", "s").input[1], 16)
  t.equal(t.merge("a.off", "a.off", "a.off", "--store", "s").input[1], 22)
end)

t.case("a run that failed goes on after the bad file is mended", function()
  point_file("a.off", 1)
  t.write("b.off", "OFF\n1 0 0\n")
  t.exits(1, "merge", "a.off", "b.off", "--store", "s")
  point_file("b.off", 2)
  t.equal(t.merge("a.off", "b.off", "--store", "s", "--skip-invalid").input, { 2 })
end)

t.case("a changed file and other options are refused; a new file of the same size is not", function()
  t.ok("merge", point_file("a.off", 1), "--store", "s")
  t.contains(
    t.exits(1, "merge", "a.off", "--store", "s", "--lod", "2").stderr,
    "a.off: ",
    "other import options"
  )
  for _, x in ipairs { 2, 222 } do
    t.contains(
      t.exits(1, "merge", point_file("a.off", x), "--store", "s").stderr,
      "a.off: it has changed",
      "new store"
    )
  end
  t.equal(t.merge(point_file("b.off", 3), "--store", "s").output, { 2 })
end)
