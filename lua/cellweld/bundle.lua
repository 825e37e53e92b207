-- The commands and recipes that are compiled into the program.

local arguments = require "cellweld.arguments"
local console = require "cellweld.console"
local native = require "cellweld.native"

local bundle = {}

---@alias cellweld.Shelf "commands"|"recipes"

---@param shelf cellweld.Shelf
---@return string[]
function bundle.names(shelf)
  local names = {}
  for _, module in ipairs(native.embedded_names()) do
    names[#names + 1] = module:match("^cellweld%." .. shelf .. "%.(.*)")
  end
  return names
end

---@param shelf cellweld.Shelf
---@param name string
---@return string? module
local function find(shelf, name)
  local module = ("cellweld.%s.%s"):format(shelf, name)
  return package.preload[module] and module
end

---@param shelf cellweld.Shelf
---@param name string
---@return string?
function bundle.source(shelf, name)
  local module = find(shelf, name)
  return module and native.embedded_source(module)
end

---@param shelf cellweld.Shelf
---@param name string
---@return function?
function bundle.load(shelf, name)
  local module = find(shelf, name)
  return module and native.load_embedded(module)
end

---Each name, with the comment on the first line of its file.
---@param shelf cellweld.Shelf
---@return string
function bundle.listing(shelf)
  local rows = {}
  for i, name in ipairs(bundle.names(shelf)) do
    rows[i] = { "  " .. name, bundle.source(shelf, name):match "^%-%- ([^\n]*)" }
  end
  return console.table(rows, 2)
end

---Runs a recipe as the main program.
---@param recipe function
---@param program string
---@param words string[]
---@return any status
function bundle.call(recipe, program, words)
  arguments.program = program
  _G.arg = words
  return recipe(table.unpack(words, 1, math.min(#words, 1000))) -- Lua's stack is small; `arg` has them all
end

return bundle
