-- The stages of a merge, in their order, and its verification.

local check = require "cellweld.check"
local console = require "cellweld.console"
local json = require "cellweld.json"
local native = require "cellweld.native"
local state = require "cellweld.state"
local verdict = require "cellweld.verdict"

local Store = state.Store

local SPLITTING = { split_edges = check.flag, split_faces = check.flag, partition = check.flag }

---@param dimension integer
---@return string
local function call_for(dimension)
  return dimension == 0 and "store:merge_vertices()" or ("store:merge_cells(%d)"):format(dimension)
end

---Runs a stage. What the hooks of the one before it have read from the store lapses.
---@param own cellweld.State
---@param name string
---@param work function
local function run_stage(own, name, work, ...)
  own.version = own.version + 1
  state.run(own, name, work, ...)
end

---@param own cellweld.State
---@param dimension integer
local function merge_dimension(own, dimension)
  run_stage(own, console.cells(dimension), native.merge_cells, dimension, own.engine)
end

---@param own cellweld.State
---@param split function? the native stage that cuts cells
local function finish(own, split)
  run_stage(own, "features", native.merge_features)
  if split then
    run_stage(own, "split", split)
  end
  local was_cleaned = verdict.outcome(own)
  run_stage(own, "finish", native.finish_merge)
  if not was_cleaned then
    verdict.tell(own)
  end
end

---Runs one stage, and after the last of them finishes the merge.
---@param own cellweld.State
---@param dimension integer
local function merge_step(own, dimension)
  local _, merged = native.dimensions(own.handle)
  if merged < dimension then
    check.fail("%s is out of order: %s comes first", call_for(dimension), call_for(merged))
  end
  merge_dimension(own, dimension)
  local top, now_merged = native.dimensions(own.handle)
  if now_merged > top then
    finish(own)
  end
end

---@param options table?
---@return table summary
function Store:merge(options)
  local own = state.changing(self)
  local settings = check.options(options, SPLITTING, "store:merge")
  for dimension = 0, (native.dimensions(own.handle)) do
    merge_dimension(own, dimension)
  end
  finish(
    own,
    settings.partition and native.partition
      or settings.split_faces and native.split_faces
      or settings.split_edges and native.split_edges
      or nil
  )
  return self:summary()
end

function Store:merge_vertices()
  merge_step(state.changing(self), 0)
end

---@param dimension integer
function Store:merge_cells(dimension)
  local own = state.changing(self)
  check.value(dimension, check.integer(1), "store:merge_cells: the dimension")
  local top, merged = native.dimensions(own.handle)
  if dimension <= top or merged <= top then
    merge_step(own, math.tointeger(dimension))
  end
end

function Store:split_edges()
  local own = state.changing(self)
  local top, merged = native.dimensions(own.handle)
  if merged <= top then
    check.fail("store:split_edges() is out of order: %s comes first", call_for(merged))
  end
  finish(own, native.split_edges)
end

-- So that assert(store:verify()) shows the faults.
local verification = {
  __tostring = function(found)
    return table.concat(found.faults, "\n")
  end,
}

---@return boolean sound
---@return table found
function Store:verify()
  local found = state.run(state.of(self), "verify", native.verify)
  json.array(found.faults)
  return #found.faults == 0, setmetatable(found, verification)
end
