-- The public module. docs/lua.md describes it, and lua/types/cellweld.lua declares it.

local check = require "cellweld.check"

-- These only add methods to the stores.
for _, part in ipairs { "import", "merge", "query", "groups", "matrices", "seams" } do
  require("cellweld." .. part)
end

return check.closed({
  version = require("cellweld.native").version,
  open = require("cellweld.store").open,
  is_store = require("cellweld.paths").is_store,
  check_export = require("cellweld.export").check,
  arguments = require("cellweld.arguments").parse,
  lines = require("cellweld.files").lines,
  csv = require "cellweld.csv",
  json = require("cellweld.json").public,
}, "cellweld")
