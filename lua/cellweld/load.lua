-- From a command line to a store: one that exists, or files that are imported and merged.

local arguments = require "cellweld.arguments"
local check = require "cellweld.check"
local cluster = require "cellweld.cluster"
local console = require "cellweld.console"
local native = require "cellweld.native"
local open = require("cellweld.store").open
local paths = require "cellweld.paths"
local state = require "cellweld.state"

---@param value any
---@return boolean
local function is_given(value)
  return value and (type(value) ~= "table" or #value > 0) or false
end

---@param args table
---@param origin cellweld.Origin
---@param call string
---@return table options
local function options_for(args, origin, call)
  local options = {}
  for name, option in pairs(origin.standard) do
    if option.goes_to == call and is_given(args[name]) then
      options[name] = args[name]
    end
  end
  return options
end

---@param args table
---@param origin cellweld.Origin
---@param name string
---@return any value unless the recipe has given the name a meaning of its own
local function standard_value(args, origin, name)
  return origin.standard[name] and args[name] or nil
end

---@param args table
---@return string? path of an output, on whose disk there should be room
local function first_output(args)
  for _, name in ipairs { "output", "report" } do
    local value = rawget(args, name)
    local path = type(value) == "table" and value[1] or value
    if type(path) == "string" then
      return path
    end
  end
end

---A recipe can create its file only once it has the store, which may be hours from now.
---@param args table
---@param origin cellweld.Origin
local function check_single_output(args, origin)
  local path = rawget(args, "output")
  local is_one_file = type(path) == "string" and not path:find "{%a+}" and not path:find "/$"
  if is_one_file and origin.standard.force and native.path_kind(path) ~= "folder" then
    native.check_export(path, { to = "geojson", force = args.force }) -- any format of one file will do
  end
end

---Options that a store cannot heed any more would be ignored in silence.
---@param args table
---@param origin cellweld.Origin
local function check_options_of_store(args, origin)
  local idle = options_for(args, origin, "import")
  for name in pairs(options_for(args, origin, "merge")) do
    idle[name] = true
  end
  local name = check.names(idle)[1]
  if not name then
    return
  end
  local complaint = ("%s is a store, which is read as it was merged, so --%s does not apply"):format(
    args.input[1],
    (name:gsub("_", "-"))
  )
  if origin.groups.merging then
    arguments.misuse("%s; leave it out, or give the files", complaint)
  end
  console.note(console.printable(complaint))
end

---@param args table
---@return boolean
local function names_store(args)
  return #args.input == 1 and paths.is_store(args.input[1]) and not native.ranks()
end

---@param args table
---@param origin cellweld.Origin
---@param is_store boolean whether the input is one
---@return table store
local function open_for(args, origin, is_store)
  local options = options_for(args, origin, "open")
  if is_store then
    check_options_of_store(args, origin)
    options.read_only, options.scratch = true, first_output(args)
    return open(args.input[1], options)
  end
  local folder = standard_value(args, origin, "store")
  options.scratch = folder or cluster.scratch(first_output(args))
  return open(folder, options)
end

---@param args table
---@param origin cellweld.Origin
---@return boolean
local function asks_for_layers(args, origin)
  local outputs = rawget(args, "output")
  local names = type(outputs) == "table" and table.concat(outputs, "\n") or tostring(outputs)
  return standard_value(args, origin, "keep_layers") or names:find "{layer}" ~= nil
end

---Files that hold one table each are taken for sheets, which whoever asks for layers may not expect.
---@param store table
local function note_if_one_layer(store)
  local layers, sources = store:layers(), store:sources()
  local first = layers()
  if first and not first.name and not layers() and sources() and sources() then
    state.note(
      state.of(store),
      "all inputs are one layer, since no file has several tables; to make each a layer, "
        .. "read them with --layer-per-file"
    )
  end
end

---@param args table what cw.arguments has returned
---@param read? fun(store: table, inputs: string[], options: table) in the place of store:import
---@return table store
local function load(args, read)
  local origin = arguments.origins[args]
  if not (origin and origin.groups.reading and origin.standard.input) then
    check.fail 'cw.load: give it what cw.arguments returns for a declaration with "reading"'
  end
  if read ~= nil then
    check.value(read, check.callback, "cw.load: the reader")
  end
  check_single_output(args, origin)

  local is_store = names_store(args) and not standard_value(args, origin, "store")
  local store = open_for(args, origin, is_store)
  local is_ready = false
  local _ <close> = state.finally(function()
    if not is_ready then
      pcall(store.close, store) -- the first error is the one to show
    end
  end)
  if standard_value(args, origin, "quiet") then
    store:on("progress", nil)
  end
  if not is_store then
    local import = read or store.import
    import(store, args.input, options_for(args, origin, "import"))
    if origin.groups.merging then
      store:merge(options_for(args, origin, "merge"))
    end
  end
  if asks_for_layers(args, origin) then
    note_if_one_layer(store)
  end
  is_ready = true
  return store
end

return load
