-- Opening and closing stores, their hooks, and what they say about themselves.

local check = require "cellweld.check"
local console = require "cellweld.console"
local json = require "cellweld.json"
local native = require "cellweld.native"
local paths = require "cellweld.paths"
local state = require "cellweld.state"
local units = require "cellweld.units"
local verdict = require "cellweld.verdict"

local Store = state.Store

local OPTIONS = {
  epsilon = check.length,
  keep = check.choice("centroid", "first"),
  plan = check.flag,
  memory = check.size,
  threads = check.integer(1),
  engine = check.text,
  scratch = check.path,
  read_only = check.flag,
}

local function ignore() end

---Closes a store after an error of its recipe, which will add its pieces again when it is mended.
---@param store table
local function abandon(store)
  local own = state.of(store)
  local files = native.discard_pieces(own.handle)
  local _ <close> = state.finally(function()
    store:close()
  end)
  if files > 0 then
    own.hooks.note "the files that were imported after store:add could not be kept without its pieces"
  end
end

---Does so for the stores that no `<close>` variable holds.
local function abandon_all()
  for store in pairs(state.behind) do
    pcall(abandon, store) -- the first error is the one to show
  end
end

local metatable = {
  __name = "cellweld.Store",
  __index = Store,
  __close = function(store, failure)
    if failure == nil then
      store:close()
    else
      pcall(abandon, store) -- the first error is the one to show
    end
  end,
}

---@param path string?
---@param options table?
---@return table store
local function open(path, options)
  local settings = check.options(options, OPTIONS, "cw.open")
  if path ~= nil then
    settings.folder = check.value(path, check.path, "cw.open: the store's folder")
  elseif settings.read_only then
    check.fail "cw.open: read_only needs the folder of a store"
  end
  settings.epsilon, settings.epsilon_in_metres = units.length(settings.epsilon)
  settings.memory = units.budget(settings.memory)
  settings.scratch = paths.scratch(settings.scratch or path)

  local own = {
    engine = settings.engine or "stream",
    scratch = settings.scratch,
    threads = settings.threads,
    has_epsilon = settings.epsilon ~= nil,
    hooks = { progress = console.progress, stage = ignore, warning = console.warn, note = console.note },
    opened = native.meters(),
    stages = {},
    warnings = {},
    told = {},
    version = 0,
  }
  native.check_engine(own.engine)
  own.handle = native.open(settings, function(done, total)
    if own.stage then
      own.hooks.progress(own.stage, done, total)
    end
  end)
  state.resumable = state.resumable or path ~= nil and not settings.read_only

  local store = setmetatable({}, metatable)
  state.behind[store] = own
  return store
end

function Store:close()
  local own = state.open_or_closed(self)
  if native.is_open(own.handle) then
    state.deliver_warnings(state.idle(self))
  end
  if native.is_open(own.handle) then -- a hook may have closed it
    native.close(state.changing(self).handle)
  end
end

---@param event string
---@param hook function?
---@return table store
function Store:on(event, hook)
  local hooks = state.of(self).hooks
  if not hooks[event] then
    check.fail("store:on: unknown event '%s'; %s", event, check.suggest(event, check.names(hooks)))
  end
  hooks[event] = hook and check.value(hook, check.callback, "store:on: the hook") or ignore
  return self
end

---@return table
function Store:summary()
  local own = state.of(self)
  local summary = native.summary(own.handle)
  local outcome = verdict.outcome(own)
  if outcome then
    summary.before, summary.after = outcome.before, outcome.after
  end
  if outcome and outcome.epsilon then
    summary.epsilon, summary.epsilon_in_metres = outcome.epsilon + 0.0, true
  end
  state.deliver_warnings(own)
  summary.warnings = json.array(table.move(own.warnings, 1, #own.warnings, 1, {}))
  summary.stages = json.array {}
  for i, stage in ipairs(own.stages) do
    summary.stages[i] = {}
    for name, value in pairs(stage) do
      summary.stages[i][name] = value
    end
  end
  summary.seconds = native.meters() - own.opened
  summary.peak_memory = native.peak_memory()
  return summary
end

---@return fun(): table?
function Store:sources()
  return state.pages(self, native.sources, 0)
end

return { open = open, abandon_all = abandon_all }
