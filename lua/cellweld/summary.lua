-- The summary of a store, as the commands print it.

local console = require "cellweld.console"
local json = require "cellweld.json"
local native = require "cellweld.native"
local units = require "cellweld.units"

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
  return console.table(rows, 1) .. "\n" .. table.concat(facts, ", ") .. "\n"
end

---Prints what `merge` and `export` end with.
---@param store table
---@param args table with output, json, quiet and strict
---@return integer status
function summary.conclude(store, args)
  local counts, stream = store:summary(), io.stdout
  for _, path in ipairs(args.output) do
    stream = (path == "-" or path == "/dev/stdout") and io.stderr or stream
  end
  if args.json then
    json.write_line(stream, counts, { skipped = store:skipped() })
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
