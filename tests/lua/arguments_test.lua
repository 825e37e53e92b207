local cw = require "cellweld"
local t = require "testing"

local RECIPE = [[
  local cw = require "cellweld"
  print(cw.json.encode(cw.arguments {
    about = "Paint a town.",
    "input",
    { "TARGET", "where it goes" },
    "epsilon",
    { "-n --coats N", "how often", type = "count", default = 2 },
    { "--shade NAME", "how dark", choices = { "light", "dark" } },
    { "--lift X", "how far up", type = "number" },
    { "--skip ID...", "what to leave" },
    { "--dry-run", "only look" },
  }))]]

local function run(status, ...)
  t.write("paint.lua", RECIPE)
  return t.exits(status, "run", "paint.lua", ...)
end

t.case("one declaration gives values of the right types, and defaults", function()
  t.equal(
    cw.json.decode(run(0, "a", "b").stdout),
    { input = { "a" }, target = "b", coats = 2, skip = {}, dry_run = false }
  )
  local words =
    { "a", "-n3", "--lift", "-1.5", "--skip=x", "--skip", "y", "--dry-run", "-e", "5mm", "--", "-b", "c" }
  t.equal(cw.json.decode(run(0, words).stdout), {
    input = { "a", "-b" },
    target = "c",
    coats = 3,
    lift = -1.5,
    skip = { "x", "y" },
    dry_run = true,
    epsilon = "5mm",
  })
end)

t.case("and the help", function()
  local help = run(0, "--help").stdout:gsub(" +", " ")
  t.contains(help, "Usage: cellweld run paint.lua INPUT... TARGET [OPTION]...\nPaint a town.\n")
  t.contains(help, "-n, --coats N how often (default 2)\n", "--shade NAME how dark: light or dark\n")
end)

t.case("wrong usage has status 2, and points to the help", function()
  t.contains(run(2, "a").stderr, "INPUT is missing", "Try 'cellweld run paint.lua --help'")
  t.contains(run(2, "a", "b", "--coats", "1.5").stderr, "--coats must be a whole number from 1 on, not '1.5'")
  t.contains(run(2, "a", "b", "--shade", "red").stderr, "--shade must be light or dark")
  t.contains(run(2, "a", "b", "--dryrun").stderr, "did you mean '--dry-run'?")
end)

t.case("a mistake in the declaration or in a name shows at the recipe's line", function()
  local function fails(declaration, message)
    t.raises(function()
      return cw.arguments(declaration, {}).forse
    end, "arguments_test.lua:", message)
  end
  fails({ "epsilom" }, "did you mean 'epsilon'?")
  fails({ { "--size N", typ = "count" } }, "did you mean 'type'?")
  fails({ { "-s" } }, "write '-s' like")
  fails({ "force" }, "there is no argument 'forse'; did you mean 'force'?")
end)
