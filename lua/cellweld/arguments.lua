-- Parses a command line, and writes its help, from one declaration.

local check = require "cellweld.check"
local console = require "cellweld.console"
local native = require "cellweld.native"
local standard = require "cellweld.options"
local units = require "cellweld.units"

local arguments = {}

---Ends a recipe with a status and a message, closing what it has open on the way.
arguments.Exit = {
  __tostring = function(exit)
    return exit.message or ""
  end,
}

---How the running recipe was called, for its help.
---@type string?
arguments.program = nil

---Whether --strict was given to a recipe that has it from a group, and so leaves it to the program.
arguments.is_strict = false

---@return string
local function program()
  return arguments.program or arg and arg[0] or "recipe"
end

---@param status integer
---@param message string?
local function exit(status, message)
  if not arguments.program then -- another program runs the recipe, and would show this as a crash
    io.stderr:write(message and message .. "\n" or "")
    os.exit(status, true)
  end
  error(setmetatable({ status = status, message = message }, arguments.Exit))
end

---@param format string
function arguments.misuse(format, ...)
  exit(2, ("%s\nTry '%s --help'."):format(format:format(...), program()))
end

local TYPES = {
  number = { kind = check.number, read = tonumber },
  positive = { kind = check.positive, read = tonumber },
  count = { kind = check.integer(1), read = math.tointeger },
  length = { kind = check.length, takes_unit = true },
  length_or_auto = {
    takes_unit = true,
    kind = {
      check.length[1] .. ", or auto",
      function(value)
        return value == "auto" or units.length(value)
      end,
    },
  },
  size = { kind = check.size },
}

local ANYTHING = { "anything", tostring }
local ENTRY = {
  type = check.choice(table.unpack(check.names(TYPES))),
  choices = check.table,
  default = ANYTHING,
  required = check.flag,
}

---@class cellweld.Parameter
---@field name string its key in the result
---@field label string how messages call it
---@field short string?
---@field long string? nil for a positional one
---@field placeholder string? nil for a flag
---@field many boolean
---@field required boolean
---@field help string
---@field default any
---@field kind cellweld.Kind
---@field read function?
---@field takes_unit boolean? which may come as the next word
---@field standard cellweld.StandardOption?
---@field group string? the one that has brought it

---@param entry table
---@return cellweld.Parameter
local function declare(entry)
  local named = {}
  for name, value in pairs(check.value(entry, check.table, "cw.arguments: each entry")) do
    named[name] = name ~= 1 and name ~= 2 and value or nil
  end
  check.options(named, ENTRY, "cw.arguments")

  local form = check.value(entry[1], check.text, "cw.arguments: the first item of an entry")
  local parameter = { help = entry[2] or "", default = entry.default, many = form:find "%.%.%.$" ~= nil }
  for word in form:gsub("%.%.%.$", ""):gmatch "[^%s,]+" do
    local part = "placeholder"
    if word:find "^%-%-%a[%w-]*$" then
      part = "long"
    elseif word:find "^%-%a$" then
      part = "short"
    end
    parameter[parameter[part] and "surplus" or part] = word
  end
  parameter.label = parameter.long or parameter.placeholder
  if not parameter.label or parameter.surplus or parameter.short and not parameter.long then
    check.fail("cw.arguments: write '%s' like 'NAME', 'NAME...', '--flag' or '-n --name VALUE'", form)
  end
  parameter.name = parameter.label:gsub("^%-%-", ""):gsub("-", "_"):lower()
  parameter.required = entry.required or entry.required == nil and not parameter.long and entry.default == nil
  local value_type = TYPES[entry.type]
    or { kind = entry.choices and check.choice(table.unpack(entry.choices)) }
  parameter.kind = value_type.kind or check.path
  parameter.read = value_type.read
  parameter.takes_unit = value_type.takes_unit
  parameter.choices = entry.choices
  return parameter
end

---@param name string of a standard option, or of a group of them
---@param parameters cellweld.Parameter[]
local function declare_standard(name, parameters)
  local before, known = #parameters, {}
  for _, option in ipairs(standard) do
    known[option.name] = true
    known[option.group or option.name] = true
    if option.name == name or option.group == name then
      local parameter = declare(option.entry)
      parameter.standard = option
      parameter.group = option.group == name and name or nil
      table.insert(parameters, parameter)
    end
  end
  if #parameters == before then
    check.fail("cw.arguments: unknown '%s'; %s", name, check.suggest(name, check.names(known)))
  end
end

---What a recipe declares itself goes before a group, which may gain options in later releases.
---@param declaration table
---@return cellweld.Parameter[]
local function declare_all(declaration)
  local all, own = {}, {}
  for _, entry in ipairs(declaration) do
    if type(entry) == "string" then
      declare_standard(entry, all)
    else
      table.insert(all, declare(entry))
    end
  end
  for _, parameter in ipairs(all) do
    if not parameter.group then
      own[parameter.name] = true
      own[parameter.short or parameter.name] = true
    end
  end
  local parameters = {}
  for _, parameter in ipairs(all) do
    if parameter.group and own[parameter.short] then
      parameter.short = nil
    end
    if not (parameter.group and own[parameter.name]) then
      table.insert(parameters, parameter)
    end
  end
  return parameters
end

---@class cellweld.Origin
---@field standard table<string, cellweld.StandardOption> by the name of its value
---@field groups table<string, boolean>

---Which of the values that `parse` has returned are standard options.
---@type table<table, cellweld.Origin>
arguments.origins = setmetatable({}, { __mode = "k" })

---@param about string?
---@param parameters cellweld.Parameter[]
---@return string
local function help(about, parameters)
  local usage, rows = { "Usage:", program() }, {}
  for i, parameter in ipairs(parameters) do
    local value = parameter.choices and table.concat(parameter.choices, "|") or parameter.placeholder
    local form = parameter.long and parameter.long .. (value and " " .. parameter.placeholder or "")
      or value .. (parameter.many and "..." or "")
    if parameter.required or not parameter.long then
      usage[#usage + 1] = parameter.required and form or "[" .. form .. "]"
    end
    local note = parameter.long and parameter.choices and ": " .. parameter.kind[1] or ""
    local default = parameter.default ~= nil and (" (default %s)"):format(parameter.default) or ""
    local lead = parameter.long and "    " or ""
    if parameter.short then
      lead = parameter.short .. ", "
    end
    rows[i] = { "  " .. lead .. form, parameter.help .. note .. default }
  end
  rows[#rows + 1] = { "  -h, --help", "print this help" }
  return ("%s [OPTION]...\n%s\n%s"):format(
    table.concat(usage, " "),
    about and about .. "\n" or "",
    console.table(rows, 2)
  )
end

---@param values table
---@param parameter cellweld.Parameter
---@param word string
local function assign(values, parameter, word)
  local value = parameter.read and parameter.read(word) or word
  local complaint = check.complaint(value, parameter.kind, parameter.label)
  if complaint then
    arguments.misuse("%s", word == "" and parameter.label .. " is empty" or complaint)
  elseif parameter.many then
    table.insert(values[parameter.name], value)
  elseif values[parameter.name] ~= nil then
    arguments.misuse("%s is given twice", parameter.label)
  else
    values[parameter.name] = value
  end
end

---Reads the option at `words[at]`.
---@param values table
---@param options table<string, cellweld.Parameter>
---@param words string[]
---@param at integer
---@return integer last the last word that it takes
local function read_option(values, options, words, at)
  local name, attached = words[at]:match "^(%-%-[^=]*)=(.*)$"
  if not name then
    name, attached = words[at]:match "^(%-%a)(.+)$"
  end
  if not name or not options[name] and not name:find "^%-%-" then
    name, attached = words[at], nil
  end
  local parameter = options[name]
  if not parameter then
    local advice = check.suggest(name, check.names(options))
    arguments.misuse("unknown option '%s'%s", name, advice:find "^did" and "; " .. advice or "")
  elseif not parameter.placeholder then
    values[parameter.name] = not attached or arguments.misuse("%s takes no value", name)
  else
    at = attached and at or at + 1
    local word = attached or words[at]
    if not word or not attached and options[word] then
      arguments.misuse("%s needs a value", name)
    end
    if parameter.takes_unit and units.is_unit_of(word, words[at + 1]) then
      at = at + 1
      word = word .. words[at]
    end
    assign(values, parameter, word)
  end
  return at
end

---@param values table
---@param positional cellweld.Parameter[]
---@param words string[]
local function read_positional(values, positional, words)
  local at = 1
  for index, parameter in ipairs(positional) do
    local last = parameter.many and #words - (#positional - index) or math.min(at, #words)
    while at <= last do
      assign(values, parameter, words[at])
      at = at + 1
    end
  end
  if words[at] then
    arguments.misuse("'%s' is one argument too many", words[at])
  end
end

---@param values table
---@param parameters cellweld.Parameter[]
local function complete(values, parameters)
  for _, parameter in ipairs(parameters) do
    local value = values[parameter.name]
    if value == nil or parameter.many and #value == 0 then
      if parameter.required then
        arguments.misuse("%s is missing", parameter.label)
      elseif parameter.default ~= nil then
        values[parameter.name] = parameter.default
      elseif not parameter.placeholder then
        values[parameter.name] = false
      end
    end
  end
end

---@param declaration table
---@param words string[]?
---@return table
function arguments.parse(declaration, words)
  check.value(declaration, check.table, "cw.arguments: the declaration")
  for key in pairs(declaration) do
    if key ~= "about" and not math.type(key) then
      check.fail("cw.arguments: unknown option '%s'; %s", key, check.suggest(key, { "about" }))
    end
  end
  words = words or arg or {}

  local parameters = declare_all(declaration)
  local positional, options, values, declared = {}, {}, {}, {}
  local origin = { standard = {}, groups = {} }
  arguments.origins[values] = origin
  for _, parameter in ipairs(parameters) do
    declared[parameter.name] = true
    origin.standard[parameter.name] = parameter.standard
    if parameter.group then
      origin.groups[parameter.group] = true
    end
    values[parameter.name] = parameter.many and {} or nil
    if parameter.long then
      options[parameter.long] = parameter
      options[parameter.short or parameter.long] = parameter
    else
      table.insert(positional, parameter)
    end
  end

  local plain, at = {}, 1
  while words[at] and words[at] ~= "--" do
    local word = words[at]
    if not options[word] and (word == "--help" or word == "-h" or word == "--version") then
      io.write(
        word == "--version" and "cellweld " .. native.version .. "\n" or help(declaration.about, parameters)
      )
      exit(0)
    elseif word:find "^%-." and not tonumber(word) then
      at = read_option(values, options, words, at)
    else
      table.insert(plain, word)
    end
    at = at + 1
  end
  read_positional(values, positional, table.move(words, at + 1, #words, #plain + 1, plain))
  if origin.standard.fixed and origin.standard.input and #values.input == 0 then
    table.move(values.fixed, 1, #values.fixed, 1, values.input)
  end
  complete(values, parameters)
  for _, parameter in ipairs(parameters) do
    if parameter.name == "strict" and parameter.group then
      arguments.is_strict = values.strict
    end
  end

  return setmetatable(values, {
    __index = function(_, name)
      if not declared[name] then
        check.fail("there is no argument '%s'; %s", name, check.suggest(name, check.names(declared)))
      end
    end,
  })
end

return arguments
