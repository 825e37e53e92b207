-- The public module. docs/lua.md describes it, and lua/types/cellweld.lua declares it.

local check = require "cellweld.check"
local paths = require "cellweld.paths"

-- These only add methods to the stores.
for _, part in ipairs { "import", "merge", "query", "groups", "maps", "matrices", "regions", "seams" } do
  require("cellweld." .. part)
end

---@param path string
---@return boolean
local function is_store(path)
  return paths.is_store(check.value(path, check.text, "cw.is_store: the path"))
end

return check.closed({
  version = require("cellweld.native").version,
  open = require("cellweld.store").open,
  is_store = is_store,
  check_export = require("cellweld.export").check,
  arguments = require("cellweld.arguments").parse,
  load = require "cellweld.load",
  lines = require("cellweld.files").lines,
  csv = require "cellweld.csv",
  json = require("cellweld.json").public,
}, "cellweld")
