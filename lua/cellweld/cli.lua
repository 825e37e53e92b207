-- The program: picks a command, runs it, and turns its end into an exit status.

local arguments = require "cellweld.arguments"
local bundle = require "cellweld.bundle"
local check = require "cellweld.check"
local cluster = require "cellweld.cluster"
local console = require "cellweld.console"
local native = require "cellweld.native"
local state = require "cellweld.state"
local store = require "cellweld.store"

local HELP = [[
Usage: cellweld COMMAND [ARG]...
Merge geometry made in separate pieces into one cell complex.

%s
'cellweld COMMAND --help' lists the options of a command. A bundled recipe runs by its name too:
  %s
For example:
  cellweld merge tiles/*.city.jsonl -e 1cm -o city.city.jsonl
]]

local HIGHEST_STATUS = 255

---@return string
local function help()
  return HELP:format(bundle.listing "commands", table.concat(bundle.names "recipes", ", "))
end

---@param name string
local function unknown(name)
  if name:find "%.lua$" then
    arguments.misuse("unknown command '%s'; run a recipe with 'cellweld run %s'", name, name)
  end
  local known = bundle.names "commands"
  for _, recipe in ipairs(bundle.names "recipes") do
    table.insert(known, recipe)
  end
  arguments.misuse("unknown command '%s'; %s", name, check.suggest(name, known))
end

---@param words string[]
---@return any status
local function dispatch(words)
  local name = words[1]
  arguments.program = "cellweld"
  if name == "--version" then
    io.write("cellweld ", native.version, "\n")
  elseif name == "--help" or name == "-h" or name == "help" and not words[2] then
    io.write(help())
  elseif name == "help" then
    return dispatch { words[2], "--help" }
  elseif not name then
    io.stderr:write(help())
    return 2
  else
    local command = bundle.load("commands", name) or bundle.load("recipes", name) or unknown(name)
    cluster.check_command(name)
    return bundle.call(command, "cellweld " .. name, table.move(words, 2, #words, 1, { [0] = name }))
  end
end

---A message handler. A traceback of one line would only repeat the place in the message.
---@param failure any
---@return { failure: any, traceback: string }
local function with_traceback(failure)
  local lines = native.traceback(failure)
  local least = type(failure) == "string" and 2 or 1
  local traceback = #lines >= least and "\nstack traceback:\n  " .. table.concat(lines, "\n  ") or ""
  return { failure = failure, traceback = traceback }
end

---@param caught table|string a string if the message handler could not run
---@return integer status
---@return string? message
local function explain(caught)
  if type(caught) == "string" then
    return 1, caught
  elseif getmetatable(caught.failure) == arguments.Exit then
    return caught.failure.status, caught.failure.message
  elseif not native.interrupted() then
    return 1, tostring(caught.failure) .. caught.traceback
  elseif state.resumable then
    return 1, "interrupted; run the same command again to go on from the last checkpoint"
  elseif arguments.program == "cellweld merge" then
    return 1, "interrupted; with --store DIR, running a merge again goes on where it stopped"
  end
  return 1, "interrupted"
end

---The system keeps one byte of a status, and would make a success of 256.
---@param result any
---@return integer status
---@return string? message
local function status_of(result)
  if math.type(result) ~= "integer" then
    return 0
  elseif result < 0 or result > HIGHEST_STATUS then
    local form = "the recipe returned %d, but an exit status is 0 to %d"
    return HIGHEST_STATUS, form:format(result, HIGHEST_STATUS)
  end
  return result
end

---@param words string[]
---@return integer status
return function(words)
  local succeeded, result = xpcall(dispatch, with_traceback, words)
  local status, message
  if succeeded then
    status, message = status_of(result)
  else
    store.abandon_all()
    status, message = explain(result)
  end
  if status == 0 and arguments.is_strict and state.has_warned then
    status, message = 3, "there were warnings, and --strict is set"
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
