-- Write the result that a store holds.

local arguments = require "cellweld.arguments"
local cw = require "cellweld"
local summary = require "cellweld.summary"

local args = cw.arguments {
  about = "Write the last finished merge of a store.",
  { "STORE", "the folder that 'cellweld merge --store' made" },
  "output",
  "to",
  "memory",
  "threads",
  "strict",
  "force",
  "json",
  "quiet",
}
if #args.output == 0 then
  arguments.misuse "say where the result goes, with -o OUTPUT"
end

local store <close> = cw.open(args.store, {
  read_only = true,
  memory = args.memory,
  threads = args.threads,
  scratch = args.output[1],
})
if args.quiet then
  store:on("progress", nil)
end

store:export(args.output, { to = args.to, force = args.force })

return summary.conclude(store, args)
