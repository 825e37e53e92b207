-- Run a recipe: a Lua file, or a bundled one.

local arguments = require "cellweld.arguments"
local bundle = require "cellweld.bundle"
local check = require "cellweld.check"
local native = require "cellweld.native"
local paths = require "cellweld.paths"

local HELP = [[
Usage: cellweld run RECIPE [ARG]...
       cellweld run --show NAME
Run a Lua file, or one of these bundled recipes. --show prints one, to copy and change.

%s
'cellweld run RECIPE --help' lists the arguments of a recipe.
]]

---@param name string
local function unknown(name)
  arguments.misuse(
    "'%s' is no file and no bundled recipe; %s",
    name,
    check.suggest(name, bundle.names "recipes")
  )
end

local name = arg[1]
if not name or name == "--help" or name == "-h" then
  io.write(HELP:format(bundle.listing "recipes"))
  return
elseif name == "--show" then
  name = #arg == 2 and arg[2] or arguments.misuse "--show needs the name of one bundled recipe"
  io.write(bundle.source("recipes", name) or unknown(name))
  return
elseif name:find "^%-" then
  arguments.misuse("unknown option '%s'; the recipe comes before its options", name)
end

-- A bundled name wins over a file of that name, which ./NAME reaches.
local recipe = bundle.load("recipes", name)
if not recipe then
  if not name:find "[./]" and not native.path_kind(name) then
    unknown(name)
  end
  local failure
  recipe, failure = loadfile(name, "t")
  if not recipe then
    error(failure, 0)
  end
  local folder = paths.folder(name)
  package.path = ("%s/?.lua;%s/?/init.lua;%s"):format(folder, folder, package.path)
end

return bundle.call(recipe, "cellweld run " .. name, table.move(arg, 1, #arg, 0, {}))
