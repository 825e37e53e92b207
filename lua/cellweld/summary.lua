-- The summary of a store, as the commands print it.

local console = require "cellweld.console"
local json = require "cellweld.json"
local native = require "cellweld.native"
local state = require "cellweld.state"
local units = require "cellweld.units"
local verdict = require "cellweld.verdict"

local summary = {}

---@param counts table
---@return string
function summary.epsilon(counts)
  return units.show(native.format_number(counts.epsilon), counts.epsilon_in_metres and "m" or counts.unit)
end

---@param counts table
---@return string
function summary.table(counts)
  local columns = { "input", "output", "duplicates", "collapsed" }
  local rows = { { "", table.unpack(columns) } }
  for dimension = 0, #counts.input do
    local row = { console.cells(dimension) }
    for i, column in ipairs(columns) do
      row[i + 1] = console.count(counts[column][dimension])
    end
    table.insert(rows, row)
  end
  if counts.features > 0 then
    local all = counts.features + counts.repeats
    table.insert(
      rows,
      { "features", console.count(all), console.count(counts.features), console.count(counts.repeats) }
    )
  end

  local facts = {
    "epsilon " .. summary.epsilon(counts),
    "largest shift " .. units.show(("%.3g"):format(counts.max_shift), counts.unit),
    "Euler characteristic " .. console.count(counts.euler),
    counts.splits > 0 and "edge splits " .. console.count(counts.splits) or nil,
  }
  if counts.after then
    facts = { facts[1] } -- the others are of the last weld, which moves and splits nothing
  end
  local text = console.table(rows, 1) .. "\n" .. table.concat(facts, ", ") .. "\n"
  if not counts.after then
    return text
  end
  return text .. "\n" .. verdict.table(counts.before, counts.after) .. "\n"
end

---@param outputs string[]
---@return file* stream standard output, unless an output goes there
function summary.stream_beside(outputs)
  for _, path in ipairs(outputs) do
    if path == "-" or path == "/dev/stdout" then
      return io.stderr
    end
  end
  return io.stdout
end

---Prints what `merge` and `export` end with.
---@param store table
---@param args table with output, json, quiet and strict
---@return integer status
function summary.conclude(store, args)
  local counts, stream = store:summary(), summary.stream_beside(args.output)
  if args.json then
    local emptied = counts.after and state.pages(store, native.emptied, 0)
    json.write_line(stream, counts, { skipped = store:skipped(), emptied = emptied })
  elseif not args.quiet then
    local cost = ("done in %s with %s of memory\n"):format(
      console.duration(counts.seconds),
      console.bytes(counts.peak_memory)
    )
    stream:write(summary.table(counts), cost)
  end
  if args.strict and #counts.warnings > 0 then
    io.stderr:write "cellweld: there were warnings, and --strict is set\n"
    return 3
  end
  return 0
end

return summary
