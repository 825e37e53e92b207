-- Runs the examples of README.md and docs/*.md. The blocks of a page run in order, in a folder that starts
-- with the demo's town as tiles/. The language of a fenced block says what happens to it:
--
--   sh       runs in sh -e. `cellweld` and `build/cellweld` are the program; build/demo/tiles is tiles/ too.
--   console  the lines after "$ " run so, and must print the other lines on standard output. Lines that start
--            with "done in" are not compared, and "..." stands for any lines.
--   lua      runs as a recipe; with a first line "-- NAME.lua" it is only saved under that name. If it does
--            not require "cellweld", it gets `cw`, and the merged town as `store`.
--   other    is not run. Use `shell` for what needs root, a cluster, a build or files that are not there.
--
-- An indented block must not call cellweld, since it would escape all this. In a build that lacks an
-- optional feature, a page is skipped from the first example that needs it.

local t = require "testing"

local PRELUDE =
  'local cw = require "cellweld" local store <close> = cw.open("../store", { read_only = true }) '

local function shell(script, place)
  local run = t.shell("PATH=$PWD/page/build:$PATH; cd page; set -e\n" .. script)
  for _, feature in ipairs { "gdal", "geos", "graphblas" } do
    if run.status ~= 0 and run.stderr:find("lib" .. feature .. "-dev", 1, true) then
      t.needs(feature)
    end
  end
  t.equal(run.status, 0, place .. "\n" .. run.stderr)
  return run.stdout
end

local function comparable(output)
  return (("\n" .. output):gsub("\ndone in [^\n]*", ""))
end

local runners = { sh = shell }

function runners.console(text, place)
  local script, shown, continued = {}, {}, false
  for line in text:gmatch "[^\n]*\n" do
    local command = continued and line or line:match "^%$ (.*)"
    table.insert(command and script or shown, command or line)
    continued = command and command:find "\\\n$"
  end
  local printed, expected = comparable(shell(table.concat(script), place)), comparable(table.concat(shown))
  if not printed:find("^" .. expected:gsub("%p", "%%%0"):gsub("\n%%%.%%%.%%%.\n", "\n.-") .. "$") then
    t.equal(printed, expected, place)
  end
end

function runners.lua(text, place)
  local name = text:match "^%-%- ([%w_]+%.lua)\n"
  local needs_store = not text:find 'require[ (]"cellweld"'
  if needs_store and not t.exists "store" then
    t.ok("merge", "page/tiles", "-e", "1cm", "--store", "store")
  end
  t.write("page/" .. (name or "example.lua"), (needs_store and PRELUDE or "") .. text)
  if not name then
    shell("cellweld run example.lua", place)
  end
end

local function run_page(page)
  assert(t.shell [[mkdir -p page/tiles page/build/demo && ln -s ../../tiles page/build/demo/tiles &&
    ln -s "$CELLWELD" page/build/cellweld]].status == 0)
  local number, language, block, start, has_town = 0, nil, nil, nil, false
  for line in io.lines(t.root .. "/" .. page, "L") do
    number = number + 1
    local place = ("%s:%d"):format(page, start or number)
    if not block and line:find "^ *```" then
      language, block, start = line:match "```(%w*)", {}, number
    elseif not block then
      assert(not line:find "^    +[$ ]*[%w/]*cellweld ", place .. ": put this command in a fenced block")
    elseif not line:find "^ *```" then
      table.insert(block, line)
    else
      if runners[language] then
        has_town = has_town or t.ok("run", t.root .. "/scripts/town.lua", "page/tiles")
        runners[language](table.concat(block), place)
      end
      block, start = nil, nil
    end
  end
  assert(not block, page .. ": a fenced block has no end")
end

for page in io.popen(("cd %s && find README.md docs -name '*.md' | sort"):format(t.quote(t.root))):lines() do
  t.case("the examples of " .. page, function()
    run_page(page)
  end)
end
