-- cellweld run attribute.lua INPUT -e EPSILON -o OUTPUT
-- Merges, and sets one attribute of each feature on the way out.

local cw = require "cellweld"

local args = cw.arguments { "reading", "merging", "output" }
local store <close> = cw.load(args)
store:export(args.output, {
  attributes = function(feature)
    feature.attributes.checked = true
  end,
})
