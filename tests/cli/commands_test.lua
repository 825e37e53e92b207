local cw = require "cellweld"
local t = require "testing"

---Two triangles that share an edge, each with its own vertices, as a complex directory.
local function write_triangles(name)
  local banner = "%%MatrixMarket matrix "
  t.write(
    name .. "/vertices.mtx",
    banner .. "array real general\n6 2\n0\n1\n0\n1\n1\n0.001\n0\n0\n1\n0\n1\n1\n"
  )
  t.write(
    name .. "/delta0.mtx",
    banner
      .. "coordinate integer general\n6 6 12\n"
      .. "1 1 -1\n1 2 1\n2 2 -1\n2 3 1\n3 3 -1\n3 1 1\n4 4 -1\n4 5 1\n5 5 -1\n5 6 1\n6 6 -1\n6 4 1\n"
  )
  t.write(
    name .. "/delta1.mtx",
    banner .. "coordinate integer general\n2 6 6\n1 1 1\n1 2 1\n1 3 1\n2 4 1\n2 5 1\n2 6 1\n"
  )
end

t.case("help and version", function()
  t.equal(t.ok("--version").stdout, "cellweld " .. cw.version .. "\n")
  t.contains(t.ok("--help").stdout, "merge", "export", "info", "verify", "run")
  t.contains(t.ok("merge", "--help").stdout, "Usage: cellweld merge INPUT...", "-e, --epsilon X")
  t.equal(t.ok("help", "verify").stdout, t.ok("verify", "-h").stdout)
end)

t.case("wrong usage has status 2, and touches nothing", function()
  for message, words in pairs {
    ["Usage: cellweld COMMAND"] = {},
    ["did you mean 'merge'?"] = { "marge" },
    ["INPUT is missing"] = { "merge", "-o", "out/" },
    ["-o OUTPUT or --store DIR"] = { "merge", "in/" },
    ["did you mean '--epsilon'?"] = { "merge", "in/", "-o", "out/", "--epsilom", "1" },
    ["--epsilon must be a length"] = { "merge", "in/", "-o", "out/", "-e", "-1" },
    ["not '5parsec'"] = { "merge", "in/", "-o", "out/", "-e", "5parsec" },
    ["not 'nan'"] = { "merge", "in/", "-o", "out/", "-e", "nan" },
    ["at least 32M"] = { "merge", "in/", "--store", "s", "--memory", "31M" },
    ["--threads must be a whole number"] = { "merge", "in/", "-o", "out/", "--threads", "0" },
    ["centroid or first"] = { "merge", "in/", "-o", "out/", "--keep", "last" },
    ["-o needs a value"] = { "merge", "in/", "-o", "--force" },
    ["--force takes no value"] = { "merge", "in/", "-o", "out/", "--force=no" },
    ["--epsilon is given twice"] = { "merge", "in/", "-o", "out/", "-e1", "--epsilon=2" },
  } do
    local run = t.exits(2, words)
    t.contains(run.stderr, message)
    t.equal(run.stdout, "")
  end
  t.equal(t.list(), {})
end)

t.case("merge prints a table, or JSON, or nothing", function()
  write_triangles "in"
  local run = t.ok("merge", "in/", "-e", "0.01", "-o", "table/")
  t.contains(run.stdout:gsub(" +", " "), "vertices 6 4 2 0\nedges 6 5 1 0\nfaces 2 2 0 0\n")
  t.equal(run.stderr, "")
  t.equal(t.ok("merge", "in/", "-o", "quiet/", "--quiet").stdout, "")

  local summary = t.merge("in/", "-e", "0.01", "-o", "json/")
  t.equal({ summary.input, summary.output }, { { 6, 6, 2 }, { 4, 5, 2 } })
  t.equal({ summary.duplicates, summary.collapsed }, { { 2, 1, 0 }, { 0, 0, 0 } })
  t.equal({ summary.epsilon, summary.euler, summary.warnings }, { 0.01, 1, {} })
  t.near(summary.max_shift, 0.0005)
  assert(summary.seconds > 0 and summary.peak_memory > 1 << 20)
  t.equal(t.list(), { "in", "json", "quiet", "table" })
end)

t.case("the stages say what they have read and written", function()
  write_triangles "in"
  local names, read, written = {}, 0, 0
  for i, stage in ipairs(t.merge("in/", "--store", "s", "-o", "out/").stages) do
    names[i], read, written = stage.name, read + stage.bytes_read, written + stage.bytes_written
    assert(stage.seconds >= 0)
  end
  t.equal(names, { "import", "vertices", "edges", "faces", "features", "finish", "export" })
  assert(read > 0 and written > 0)
end)

t.case("an output that exists is refused before any input is read", function()
  write_triangles "in"
  t.ok("merge", "in/", "-o", "out/")
  t.contains(t.exits(1, "merge", "missing.ply", "-o", "out/", "--store", "s").stderr, "out/", "--force")
  assert(not t.exists "s")
  t.ok("merge", "in/", "-o", "out/", "--force")
end)

t.case("a failure has status 1, names its file and leaves nothing behind", function()
  local run = t.exits(1, "merge", "missing.ply", "-o", "out/")
  t.contains(run.stderr, "cellweld: missing.ply: ")
  t.equal({ run.stdout, t.list() }, { "", {} })
end)

t.case("a store is kept, described, verified and exported", function()
  write_triangles "in"
  t.ok("merge", "in/", "-e", "1cm", "--store", "s", "-o", "direct/")
  t.ok("export", "s", "-o", "later/")
  t.equal(t.shell("diff -r direct later").status, 0)
  t.ok("export", "s", "--report", "page")
  t.contains(t.read "page", "merge report")
  t.contains(t.exits(1, "merge", "s", "in/", "-o", "again/").stderr, "s: a store is no input")
  t.contains(t.ok("verify", "s").stdout, "the store is sound")
  t.equal(
    cw.json.decode(t.ok("verify", "s", "--json").stdout),
    { sound = true, faults = {}, open = { 0, 0, 0 } }
  )
  t.contains(t.ok("info", "s").stdout, "vertices 6, edges 6, faces 2", "epsilon 0.01 m", "stage: finished")
  local about = cw.json.decode(t.ok("info", "s", "--json").stdout)
  t.equal(
    { about.output, about.finished, #about.sources, about.sources[1].input },
    { { 4, 5, 2 }, true, 1, { 6, 6, 2 } }
  )
end)

t.case("info counts the cells of files, and leaves no store", function()
  write_triangles "in"
  t.equal(cw.json.decode(t.ok("info", "in/", "--json").stdout).input, { 6, 6, 2 })
  t.equal(t.list(), { "in" })
end)

t.case("export and verify make no store where there is none", function()
  t.contains(t.exits(1, "export", "s", "-o", "out/").stderr, "s: ")
  t.contains(t.exits(1, "verify", "s").stderr, "s: ")
  t.equal(t.list(), {})
end)

t.case("a recipe gets its arguments, finds its neighbours and LUA_PATH, and sets the status", function()
  t.write("tools/near.lua", "return 'near'")
  t.write("elsewhere/far.lua", "return 'far'")
  t.write("tools/recipe.lua", "print((require 'near'), (require 'far'), arg[0], #arg, ...) return 3")
  local run =
    t.exits(3, { env = { LUA_PATH = "elsewhere/?.lua" } }, "run", "tools/recipe.lua", "--help", "b c")
  t.equal(run.stdout, "near\tfar\ttools/recipe.lua\t2\t--help\tb c\n")
end)

t.case("a misspelt option shows at the recipe's line, with the right name", function()
  t.write("recipe.lua", 'local cw = require "cellweld"\n\nlocal store = cw.open(nil, { epsilom = 0.01 })\n')
  t.equal(
    t.exits(1, "run", "recipe.lua").stderr,
    "cellweld: recipe.lua:3: cw.open: unknown option 'epsilom'; did you mean 'epsilon'?\n"
  )
end)

t.case("a recipe that is missing or does not compile fails", function()
  t.write("bad.lua", "\nlocal = 1")
  t.contains(t.exits(1, "run", "bad.lua").stderr, "bad.lua:2:")
  t.contains(t.exits(1, "run", "none.lua").stderr, "cannot open none.lua")
end)

t.case("a full or closed standard output is an error, not a signal", function()
  t.write("talk.lua", "for i = 1, 1e5 do print(i) end")
  local full = t.shell '"$CELLWELD" --version >/dev/full'
  t.equal(full.status, 1)
  t.contains(full.stderr, "standard output: cannot write")
  local closed = t.shell '{ "$CELLWELD" run talk.lua; echo "status $?" >&2; } | true'
  t.contains(closed.stderr, "standard output: cannot write", "status 1")
end)

t.case("a limit on the size of files is an error, not a signal", function()
  write_triangles "in"
  local run = t.shell '(ulimit -f 0; "$CELLWELD" merge in/ -o out/; echo "status $?") 2>&1 | cat'
  t.contains(run.stdout, "File too large", "status 1")
  t.equal(t.list(), { "in" })
end)

t.case("Ctrl-C stops a recipe in Lua, keeps its store and says how to go on", function()
  write_triangles "in"
  t.write(
    "endless.lua",
    [[
      local store <close> = require("cellweld").open "s"
      store:import "in/"
      io.popen "sleep 0.05; kill -INT $PPID"
      while true do end
    ]]
  )
  t.contains(t.exits(1, "run", "endless.lua").stderr, "interrupted; run the same command again")
  t.contains(t.ok("info", "s").stdout, "vertices 6", "stage: unfinished")
end)

t.case("a terminal gets a progress bar", function()
  t.write("in.off", "OFF\n1 0 0\n0 0 0\n")
  local held_back = "(until grep -q import screen; do sleep 0.05; done; cat in.off)"
  local line = held_back .. ' | "$CELLWELD" merge - --from off -o out.ply'
  t.equal(t.shell(("TERM=xterm timeout 60 script -qefc %s screen"):format(t.quote(line))).status, 0)
  t.contains(t.read "screen", "import", "vertices")
end)
