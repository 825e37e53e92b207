-- The public module. docs/lua.md describes it, and lua/types/cellweld.lua declares it.

local check = require "cellweld.check"
local native = require "cellweld.native"

local cw = {
  version = native.version,
  arguments = require("cellweld.arguments").parse,
  json = require("cellweld.json").public,
}

-- Each of these adds its methods to the stores, and returns its functions of the module.
for _, part in ipairs {
  "store",
  "import",
  "merge",
  "export",
  "matrices",
  "seams",
} do
  for name, value in pairs(require("cellweld." .. part)) do
    cw[name] = value
  end
end

return check.closed(cw, "cellweld")
