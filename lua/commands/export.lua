-- Write the result that a store holds.

local arguments = require "cellweld.arguments"
local cw = require "cellweld"
local summary = require "cellweld.summary"

local args = cw.arguments {
  about = "Write the last finished merge of a store.",
  { "STORE", "the folder that 'cellweld merge --store' made" },
  "output",
  "report",
  "to",
  "memory",
  "threads",
  "strict",
  "force",
  "json",
  "quiet",
}
if #args.output == 0 and not args.report then
  arguments.misuse "say where the result goes, with -o OUTPUT"
end

local store <close> = cw.open(args.store, {
  read_only = true,
  memory = args.memory,
  threads = args.threads,
  scratch = args.output[1] or args.report,
})
if args.quiet then
  store:on("progress", nil)
end

store:export(args.output, { to = args.to, report = args.report, force = args.force })

return summary.conclude(store, args)
