-- Each case installs the build into a folder of its own, and uses only that copy.

local cw = require "cellweld"
local maps = require "maps"
local t = require "testing"

local BUILD = t.program:match "^(.*)/"

local function run(line)
  local result = t.shell(line)
  t.equal(result.status, 0, line .. "\n" .. result.stderr)
  return result.stdout
end

---Returns a function from the end of an installed file's path to all of it, quoted.
local function install()
  run(("meson install --no-rebuild --quiet -C %s --destdir \"$PWD/root\""):format(t.quote(BUILD)))
  return function(ending)
    local path = run(("find \"$PWD/root\" -type f -path '*/%s'"):format(ending)):match "[^\n]+"
    return path and t.quote(path)
  end
end

t.case("the installed program merges and runs its recipes, and looks for no library in the build", function()
  local installed = install()
  local program = installed "bin/cellweld"
  run(("%s run %s ."):format(program, t.quote(t.root .. "/scripts/town.lua")))
  run(program .. " merge *.city.json -e 1cm -o town.ply")
  t.contains(t.read "town.ply", "element face")
  t.contains(run(program .. " run neighbours *.city.json -e 1cm"), "a,b,length,area\n", "Building-")
  assert(installed "cellweld/types/cellweld.lua" and installed "doc/cellweld/recipes.md")
  t.equal(run("readelf -d " .. program):find "PATH", nil)
end)

t.case("the installed program uses GDAL, or names the package that it lacks", function()
  local program = install() "bin/cellweld"
  maps.one_square("in.geojson", nil, 0, 0, 1)
  local result = t.shell(program .. " merge in.geojson -o out.gpkg")
  if t.has "gdal" then
    t.contains(t.read "out.gpkg", "SQLite format 3")
  else
    t.contains(result.stderr, "libgdal-dev")
  end
end)

t.case("a stock Lua loads the installed module", function()
  local module = install() "lua/5.4/cellweld.so"
  t.write("use.lua", [[
    local store <close> = require("cellweld").open(nil, { epsilon = 0.1 })
    store:add { vertices = { { 0, 0, 0 }, { 0.01, 0, 0 }, { 5, 0, 0 } } }
    print(store:merge().output[0])]])
  local lua = ("LUA_CPATH=$(dirname %s)/?.so lua5.4 "):format(module)
  t.equal(run(lua .. "use.lua"), "2\n")
  local recipe = lua .. t.quote(t.root .. "/lua/recipes/laplacian.lua")
  t.contains(run(recipe .. " " .. maps.one_square("in.geojson", nil, 0, 0, 1)), "\n4 4 8\n")
  t.equal(t.shell(recipe).status, 2)
end)

t.case("the module leaves the signal handlers, the allocator and the limits of its host alone", function()
  local module = install() "lua/5.4/cellweld.so"
  t.write("spy.c", '#include <stdio.h>\nint mallopt(int a, int b) { return puts("mallopt") > 0; }\n')
  run "cc -shared -fPIC spy.c -o spy.so"
  maps.one_square("in.geojson", nil, 0, 0, 1)
  t.write("use.lua", [[
    local function dispositions()
      local ignored, caught = io.open("/proc/self/status"):read("a"):match "SigIgn:%s*(%x+).*SigCgt:%s*(%x+)"
      local standard = (1 << 31) - 1 -- the C library takes a higher one for its threads
      local files = io.open("/proc/self/limits"):read("a"):match "Max open files%s*(%d+)"
      return ("%x %x %d"):format(tonumber(ignored, 16) & standard, tonumber(caught, 16) & standard, files)
    end
    local before = dispositions()
    do
      local store <close> = require("cellweld").open(arg[1], { memory = "64M", threads = 2 })
      store:import "in.geojson"
      store:merge()
      local outputs = {}
      for i = 1, 100 do
        outputs[i] = ("%s-%d.off"):format(arg[1], i)
      end
      store:export(outputs)
    end
    print(dispositions() == before or before .. " became " .. dispositions())]])
  local spying = "ulimit -S -n 64; LD_PRELOAD=$PWD/spy.so "
  t.equal(run(("%s LUA_CPATH=$(dirname %s)/?.so lua5.4 use.lua a"):format(spying, module)), "true\n")
  t.contains(t.read "a-100.off", "OFF\n4 1")
  local own = run(spying .. '"$CELLWELD" run use.lua b') -- the program does change them
  t.contains(own, "mallopt", " 64 became ")
end)

t.case("completion offers commands, options and choices", function()
  local installed = install()
  t.write("complete.bash", ([[
    source %s
    COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
    _cellweld "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
    echo "${COMPREPLY[*]}"]]):format(installed "completions/cellweld"))
  local line = "bash complete.bash " .. installed "bin/cellweld"
  t.equal(run(line .. " me"), "merge\n")
  t.equal(run(line .. " merge --eps"), "--epsilon\n")
  t.equal(run(line .. " merge --keep ''"), "centroid first\n")
  t.equal(run(line .. " dis"), "dissolve\n")
  t.equal(run(line .. " dissolve --ap"), "--apart\n")
  t.equal(run(line .. " run dis"), "dissolve\n")
  t.equal(run(line .. " run dissolve --ap"), "--apart\n")
  t.equal(run(line .. " merge a.ply ''"), "\n")
end)

t.case("the rockspec has the program's version", function()
  local path = ("%s/scripts/packaging/cellweld-%s-1.rockspec"):format(t.root, cw.version)
  t.contains(t.read(path), cw.version .. '-1"')
end)

if t.has "man_page" then
  t.case("the man page has the options of the commands", function()
    t.contains(run("cat " .. install() "man1/cellweld.1"), "cellweld merge", "--epsilon", "cellweld verify")
  end)
end
