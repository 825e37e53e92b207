-- The public module. docs/lua.md describes it, and lua/types/cellweld.lua declares it.

local check = require "cellweld.check"
local paths = require "cellweld.paths"
local version = require("cellweld.native").version

-- These only add methods to the stores.
for part in ("import add merge query union groups maps matrices regions seams"):gmatch "%S+" do
  require("cellweld." .. part)
end

---@param path string
---@return boolean
local function is_store(path)
  return paths.is_store(check.value(path, check.text, "cw.is_store: the path"))
end

---@param text string
---@return integer[]? numbers of a version such as "1.2" or "1.2.3"
local function parse_version(text)
  local numbers = {}
  for number in text:gmatch "[^.]+" do
    numbers[#numbers + 1] = math.tointeger(tonumber(number:match "^%d+$" or ""))
  end
  return #numbers > 0 and #numbers <= 3 and table.concat(numbers, ".") == text and numbers or nil
end

local VERSION = {
  'a version such as "1.1"',
  function(value)
    return type(value) == "string" and parse_version(value)
  end,
}

---@param least string
local function needs(least)
  local wanted = parse_version(check.value(least, VERSION, "cw.needs: the version"))
  local own = parse_version(version:match "^[%d.]*%d")
  for i, number in ipairs(wanted) do
    if own[i] > number then
      return
    elseif own[i] < number then
      check.fail("this recipe needs cellweld %s or later, but this is %s", least, version)
    end
  end
end

return check.closed({
  version = version,
  needs = needs,
  open = require("cellweld.store").open,
  is_store = is_store,
  check_export = require("cellweld.export").check,
  arguments = require("cellweld.arguments").parse,
  load = require "cellweld.load",
  lines = require("cellweld.files").lines,
  csv = require "cellweld.csv",
  json = require("cellweld.json").public,
}, "cellweld")
