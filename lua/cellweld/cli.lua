-- The program: picks a command, runs it, and turns its end into an exit status.

local arguments = require "cellweld.arguments"
local bundle = require "cellweld.bundle"
local check = require "cellweld.check"
local cluster = require "cellweld.cluster"
local console = require "cellweld.console"
local native = require "cellweld.native"
local state = require "cellweld.state"

local HELP = [[
Usage: cellweld COMMAND [ARG]...
Merge geometry made in separate pieces into one cell complex.

%s
'cellweld COMMAND --help' lists the options of a command. For example:
  cellweld merge tiles/*.city.jsonl -e 1cm -o city.city.jsonl
]]

---@param words string[]
---@return any status
local function dispatch(words)
  local name = words[1]
  arguments.program = "cellweld"
  if name == "--version" then
    io.write("cellweld ", native.version, "\n")
  elseif name == "--help" or name == "-h" or name == "help" and not words[2] then
    io.write(HELP:format(bundle.listing "commands"))
  elseif name == "help" then
    return dispatch { words[2], "--help" }
  elseif not name then
    io.stderr:write(HELP:format(bundle.listing "commands"))
    return 2
  else
    local command = bundle.load("commands", name)
      or arguments.misuse("unknown command '%s'; %s", name, check.suggest(name, bundle.names "commands"))
    cluster.check_command(name)
    return bundle.call(command, "cellweld " .. name, table.move(words, 2, #words, 1, { [0] = name }))
  end
end

---@param failure any
---@return integer status
---@return string? message
local function explain(failure)
  if getmetatable(failure) == arguments.Exit then
    return failure.status, failure.message
  elseif not native.interrupted() then
    return 1, tostring(failure)
  elseif state.resumable then
    return 1, "interrupted; run the same command again to go on from the last checkpoint"
  end
  return 1, "interrupted; with --store DIR, running a merge again goes on where it stopped"
end

---@param words string[]
---@return integer status
return function(words)
  local succeeded, result = pcall(dispatch, words)
  local status, message = math.type(result) == "integer" and result or 0, nil
  if not succeeded then
    status, message = explain(result)
  end
  local flushed, cause = io.stdout:flush()
  if not message and not (flushed and native.output_is_sound()) then
    status, message = 1, "standard output: cannot write" .. (cause and ": " .. cause or "")
  end
  if message then
    console.clear()
    io.stderr:write("cellweld: ", console.printable(message), "\n")
  end
  return status
end
