-- Every command and bundled recipe takes a store or files, with the same options, through cw.load.

local t = require "testing"

local function square(x, name)
  local ring = ("[[%g,0],[%g,0],[%g,1],[%g,1],[%g,0]]"):format(x, x + 1, x + 1, x, x)
  local form = '{"type":"Feature","properties":{"k":"%s"},"geometry":{"type":"Polygon","coordinates":[%s]}}\n'
  return form:format(name, ring)
end

local function write_sheets()
  t.write("in/a.geojsonl", square(500, "a"))
  t.write("in/b.geojsonl", square(501.001, "b"))
end

-- For each, the further arguments with which it writes to standard output.
local TO_STDOUT = { "-o", "-", "--to", "geojsonseq" }
local MERGING = {
  merge = TO_STDOUT,
  export = TO_STDOUT,
  verify = {},
  components = TO_STDOUT,
  contacts = {},
  dissolve = { "--by", "k", table.unpack(TO_STDOUT) },
  findings = { "-o", "-", "--to", "geojson" },
  laplacian = {},
  neighbours = {},
  skin = TO_STDOUT,
}

t.case("a store gives what its files give, and stays as it is", function()
  write_sheets()
  t.ok("merge", "in/", "-e", "0.01", "--store", "s")
  local before = t.read "s/data.mdb"
  for command, more in pairs(MERGING) do
    if command ~= "contacts" or t.has "geos" then
      local of_files = t.ok(command, "in/", "-e", "0.01", more).stdout
      assert(#of_files > 0, command)
      t.equal(t.ok(command, "s", more).stdout, of_files, command)
    end
  end
  t.contains(t.ok("neighbours", "s").stdout, "#1,#2,1,0")
  t.equal(t.ok("gaps", "s").stdout, t.ok("gaps", "in/").stdout)
  t.ok("retile", "s", "--tile", "1", "-o", "{x}_{y}.geojson")
  t.contains(t.read "501_0.geojson", '"k":"b"')
  assert(t.read "s/data.mdb" == before)
end)

t.case("all have the options for reading, and those that merge have the options for that", function()
  local function has(command, options)
    local help = t.ok(command, "--help").stdout
    for option in options:gmatch "%S+" do
      t.contains(help, " --" .. option .. " ")
    end
  end
  local reading = "from layer layer-per-file lod crs encoding skip-invalid memory threads"
  has("info", reading)
  has("gaps", reading)
  has("retile", reading .. " epsilon keep split-edges store engine")
  for command in pairs(MERGING) do
    has(command, reading .. " epsilon keep split-edges store engine")
  end
end)

t.case("a recipe keeps its store with --store", function()
  write_sheets()
  local first = t.ok("neighbours", "in/", "-e", "0.01", "--store", "s").stdout
  t.equal(t.ok("neighbours", "s").stdout, first)
end)

t.case("an option that a store cannot heed is refused", function()
  write_sheets()
  t.ok("merge", "in/", "-e", "0.01", "--store", "s")
  t.contains(t.exits(2, "neighbours", "s", "--lod", "2").stderr, "s is a store", "--lod does not apply")
  t.contains(t.exits(2, "neighbours", "s", "--split-edges").stderr, "--split-edges does not apply")
  t.contains(t.exits(1, "neighbours", "s", "-e", "0.5").stderr, "epsilon")
  t.contains(t.exits(1, "neighbours", "s", "--store", "other").stderr, "a store is no input")
  t.ok("neighbours", "s", "-e", "0.01")
  t.contains(t.ok("info", "s", "--lod", "2").stderr, "note: ", "--lod does not apply")
end)

t.case("an output that is in the way is found before the inputs are read", function()
  t.write("taken.csv", "mine")
  t.contains(t.exits(1, "neighbours", "missing.geojson", "-o", "taken.csv").stderr, "taken.csv: it exists")
end)

t.case("a recipe's own option goes before that of a group", function()
  write_sheets()
  t.write(
    "own.lua",
    [[
local cw = require "cellweld"
local args = cw.arguments { "reading", "merging", { "--crs WORD", "" }, { "-e --east", "" } }
local store <close> = cw.load(args)
print(args.crs, args.east, store:summary().output[0])]]
  )
  t.equal(t.ok("run", "own.lua", "in/", "--crs", "any", "-e", "--epsilon", "0.01").stdout, "any\ttrue\t6\n")
end)

t.case("the option `layer` on its own is one name, as released", function()
  t.write("one.lua", 'print(require("cellweld").arguments({ "layer" }).layer)')
  t.equal(t.ok("run", "one.lua", "--layer", "plots").stdout, "plots\n")
  t.equal(t.ok("run", "one.lua").stdout, "nil\n")
  t.write("bare.lua", 'require("cellweld").load {}')
  t.contains(t.exits(1, "run", "bare.lua").stderr, "bare.lua:1: cw.load: ", '"reading"')
end)

t.case("a word that no entry takes is wrong usage", function()
  t.write("none.lua", 'require("cellweld").arguments { "merging" }')
  t.contains(t.exits(2, "run", "none.lua", "stray").stderr, "'stray' is one argument too many")
end)

t.case("every recipe heeds --strict", function()
  t.write("map/a.csv", 'WKT,n\n"POLYGON ((0 0,1 0,0 1,0 0))",1\n')
  t.ok("merge", "map/a.csv", "-o", "map/a.geojson")
  local recipes = {
    { "components", "-o", "out.geojson" },
    { "contacts" },
    { "dissolve", "--by", "n", "-o", "out.geojson" },
    { "findings", "-o", "out.geojson" },
    { "laplacian" },
    { "neighbours" },
    { "retile", "--tile", "10", "-o", "tiles/{x}_{y}.geojson" },
    { "skin", "-o", "out.geojson" },
  }
  for _, words in ipairs(recipes) do
    t.ok(words, "map", "--strict", "--force")
  end
  t.write("map/b.dwg", "")
  for _, words in ipairs(recipes) do
    t.contains(t.exits(3, words, "map", "--strict", "--force").stderr, "--strict is set")
  end
  t.contains(t.exits(1, "dissolve", "map", "--by", "n", "-o", "{source}.obj").stderr, "give a plain name")
end)
