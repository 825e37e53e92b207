-- Write the result that a store holds.

local arguments = require "cellweld.arguments"
local cw = require "cellweld"
local summary = require "cellweld.summary"

local args = cw.arguments {
  about = "Write the last finished merge of a store. Files are merged first.",
  "output",
  "report",
  "merging",
  "reading",
  "to",
  "keep_layers",
  "source_field",
  "strict",
  "force",
  "json",
  "quiet",
}
if #args.output == 0 and not args.report then
  arguments.misuse "say where the result goes, with -o OUTPUT"
end

local writing = {
  to = args.to,
  keep_layers = args.keep_layers,
  source_field = args.source_field,
  report = args.report,
  force = args.force,
}
cw.check_export(args.output, writing)

local store <close> = cw.load(args)
store:export(args.output, writing)

return summary.conclude(store, args)
