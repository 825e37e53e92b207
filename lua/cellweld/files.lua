-- Text files for readers and writers in Lua.

local check = require "cellweld.check"
local console = require "cellweld.console"
local native = require "cellweld.native"
local state = require "cellweld.state"

local LONGEST_LINE = 64 << 20

---Checks the arguments of a function that reads a file.
---@param path string
---@param options any only a table counts, since `cw.lines(assert(path, "message"))` passes on the message
---@param caller string
---@return string? encoding
---@return fun(doubt: string?) warn of the first doubt about the encoding
local function start_reading(path, options, caller)
  check.value(path, check.path, caller .. ": the file")
  local given = type(options) == "table" and options or nil
  local settings = check.options(given, { encoding = check.text }, caller)
  local has_warned = false
  local function warn(doubt)
    if doubt and not has_warned then
      has_warned = true
      local in_lua = native.place() ~= "" and " (in Lua, the option encoding)" or ""
      console.warn(console.printable(("%s%s: %s"):format(doubt, in_lua, path)))
    end
  end
  return settings.encoding, warn
end

---@param path string
---@param options table?
---@return fun(): string?, integer?
---@return nil
---@return nil
---@return userdata input which the loop closes
local function lines(path, options)
  local encoding, warn = start_reading(path, options, "cw.lines")
  local input = native.input_open(path, encoding)

  local function read_ahead()
    local ahead, doubt = native.input_read(input, path)
    warn(doubt)
    return ahead
  end

  local ahead, at, number = "", 1, 0
  local function next_line()
    local parts, size = {}, 0
    while ahead do
      local stop = ahead:find("\n", at, true)
      parts[#parts + 1] = ahead:sub(at, stop and stop - 1)
      size = size + #parts[#parts]
      if size > LONGEST_LINE then
        check.fail(
          "%s: line %d is longer than %d MiB; is this a text file?",
          path,
          number + 1,
          LONGEST_LINE >> 20
        )
      elseif stop then
        at = stop + 1
        break
      end
      ahead, at = read_ahead(), 1
    end
    if ahead or size > 0 then
      number = number + 1
      return table.concat(parts), number
    end
  end
  return next_line, nil, nil, input
end

local File = {}
local behind, file_of = check.private("a file", "file:write(text)")

---@param ... string|number
function File:write(...)
  native.output_write(file_of(self).resource, ...)
end

function File:close()
  local own = file_of(self)
  if own.open then
    local _ <close> = own.resource
    own.open = false
    io.stdout:flush() -- the file may be standard output, after what the recipe has printed
    native.output_commit(own.resource, state.of(own.store).handle)
  end
end

local file_type = {
  __name = "cellweld.File",
  __index = check.closed(File, "a file"),
  __close = function(file, failure)
    local own = file_of(file)
    local _ <close> = own.resource
    own.open = own.open and failure == nil
    File.close(file)
  end,
  __gc = function(file)
    local own = file_of(file)
    if own.open then
      console.warn(console.printable(own.path) .. " is not written, since file:close() was never called")
    end
  end,
}

---@param path string
---@param options table?
---@return table
function state.Store:create(path, options)
  state.of(self)
  check.value(path, check.path, "store:create: the file")
  local settings = check.options(options, { force = check.flag }, "store:create")
  local own = { resource = native.output_open(path, settings.force), store = self, path = path, open = true }
  local file = setmetatable({}, file_type)
  behind[file] = own
  return file
end

return { lines = lines, start_reading = start_reading }
