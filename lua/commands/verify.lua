-- Check a store against itself.

local console = require "cellweld.console"
local cw = require "cellweld"

local args = cw.arguments {
  about = "Check the checksums, the counts and the algebra of a store, or of the merge of some files.\n"
    .. "A fault gives exit status 3.",
  "merging",
  "reading",
  "json",
  "quiet",
}

local store <close> = cw.load(args)

local sound, found = store:verify()

if args.json then
  print(cw.json.encode { sound = sound, faults = found.faults, open = found.open })
elseif not args.quiet then
  for _, fault in ipairs(found.faults) do
    print("fault: " .. console.printable(fault))
  end
  for dimension, count in ipairs(found.open) do
    if count > 0 then
      print(("%s that were open in the input: %s"):format(console.cells(dimension), console.count(count)))
    end
  end
  print(sound and "the store is sound" or "the store is damaged; restore it from a copy, or merge again")
end

return sound and 0 or 3
