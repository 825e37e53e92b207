-- What cellweld-mpi does differently. In plain cellweld, nothing here has any effect.

local arguments = require "cellweld.arguments"
local native = require "cellweld.native"

local cluster = {}

local ranks = native.ranks()

---@param what string
local function refuse(what)
  arguments.misuse("%s is not distributed over ranks; use plain cellweld for it", what)
end

---@param name string
function cluster.check_command(name)
  if ranks and name ~= "merge" then
    refuse(("the command '%s'"):format(name))
  end
end

---@param args table those of the merge command
function cluster.check_merge(args)
  if not ranks then
    return
  elseif args.split_edges then
    refuse "--split-edges"
  elseif args.split_faces then
    refuse "--split-faces"
  elseif args.partition then
    refuse "--partition"
  elseif #args.fixed > 0 then
    refuse "--fixed"
  elseif args.report then
    refuse "--report"
  elseif args.engine and args.engine ~= "stream" then
    refuse("--engine " .. args.engine)
  end
end

---An output's disk is usually shared between the machines, and a store needs a local one.
---@param beside string?
---@return string?
function cluster.scratch(beside)
  return ranks and (os.getenv "TMPDIR" or "/tmp") .. "/" or beside
end

return cluster
