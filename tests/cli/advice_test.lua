-- A flag that a message advises is there to be given, and helps, in every command and bundled recipe.

local t = require "testing"

local function square(x, crs)
  local member = crs and ('"crs":{"type":"name","properties":{"name":"EPSG:%d"}},'):format(crs) or ""
  local ring = ("[[%d,5000000],[%d,5000000],[%d,5000009],[%d,5000000]]"):format(x, x + 9, x, x)
  local geometry = '{"type":"Polygon","coordinates":[' .. ring .. "]}"
  return '{"type":"Feature",' .. member .. '"properties":{"k":1},"geometry":' .. geometry .. "}\n"
end

-- What each needs beside its inputs. OUT stands for the name of a map.
local CALLS = {
  merge = "-o OUT",
  info = "",
  gaps = "",
  components = "-o OUT",
  contacts = "--totals OUT",
  dissolve = "--by k -o OUT",
  findings = "-o OUT",
  laplacian = "",
  neighbours = "",
  retile = "--tile 1000 -o {x}_{y}OUT",
  skin = "-o OUT",
}

local function each_call(visit)
  for name, words in pairs(CALLS) do
    if name ~= "contacts" or t.has "geos" then
      visit(name, function(inputs, output)
        t.shell "rm -f *out*"
        local rest = words:gsub("OUT", output or "out.geojson")
        return t.shell(('"$CELLWELD" %s %s %s'):format(name, inputs, rest))
      end, words:find "OUT")
    end
  end
end

local function follow(name, call, inputs, advice, output)
  local flag = advice:match "^%S+"
  local failed = call(inputs, output)
  t.equal(failed.status, 1, name)
  t.contains(failed.stderr, flag)
  local mended = call(inputs .. " " .. advice, output)
  t.equal(mended.status, 0, name .. ": " .. mended.stderr)
end

t.case("--from, --skip-invalid and --to", function()
  t.write("good.geojson", square(500000))
  t.write("misnamed.obj", square(500000))
  t.write("bad.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2 9\n")
  each_call(function(name, call, writes_a_map)
    follow(name, call, "misnamed.obj", "--from geojson")
    follow(name, call, "good.geojson bad.obj", "--skip-invalid")
    if writes_a_map then
      follow(name, call, "good.geojson", "--to geojson", "out.unknown")
    end
  end)
end)

t.case("--crs", function()
  t.needs "gdal"
  t.write("a.geojson", square(500000, 25832))
  t.write("b.geojson", square(500000, 25833))
  each_call(function(name, call)
    follow(name, call, "a.geojson b.geojson", "--crs EPSG:25832")
  end)
end)

t.case("a recipe of the user's is told the option, whatever its files are called", function()
  t.write("r.lua", 'require("cellweld").open():import(...)')
  t.write("misnamed.obj", square(0))
  t.contains(t.exits(1, "run", "r.lua", "misnamed.obj").stderr, "(in Lua, the option from)")
  t.equal(t.exits(1, "run", "r.lua", "no --force here").stderr:find "in Lua", nil)
end)

t.case("a word that is no command leads to the recipe that was meant", function()
  t.contains(t.exits(2, "disolve").stderr, "did you mean 'dissolve'?")
  t.contains(t.exits(2, "mine.lua").stderr, "'cellweld run mine.lua'")
  t.contains(t.exits(2, "dissolve").stderr, "Try 'cellweld dissolve --help'")
  t.contains(t.ok("help", "dissolve").stdout, "Usage: cellweld dissolve")
end)
