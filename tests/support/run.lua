-- Runs the cases of a test file, and reports them as TAP:
--   CELLWELD=$PWD/build/cellweld build/cellweld run $PWD/tests/support/run.lua FILE [PART OF A NAME]

local t = require "testing"

local path, wanted = ...
dofile(path)

local function with_traceback(raised)
  if getmetatable(raised) == t.Skip then
    return raised
  end
  return debug.traceback(tostring(raised), 2):match "^(.-)%s*%[C%]: in function 'xpcall'" or raised
end

local parent = assert(io.popen("mktemp -d")):read "l"
local ran, failed = 0, 0
for number, case in ipairs(t.cases) do
  if case.name:find(wanted or "", 1, true) then
    t.folder = parent .. "/" .. number
    assert(os.execute("mkdir " .. t.quote(t.folder)))
    local passed, failure = xpcall(case.body, with_traceback)
    collectgarbage()
    local skipped = getmetatable(failure) == t.Skip and " # SKIP " .. failure.reason
    passed = passed or skipped
    ran, failed = ran + 1, failed + (passed and 0 or 1)
    print(
      ("%s %d - %s%s"):format(passed and "ok" or "not ok", ran, case.name:gsub("#", "No."), skipped or "")
    )
    if not passed then
      io.stderr:write(case.name, "\n", tostring(failure), "\n\n")
    end
  end
end
os.execute(("chmod -R u+rwx %s && rm -rf %s"):format(t.quote(parent), t.quote(parent)))

print("1.." .. ran)
return (failed > 0 or ran == 0) and 1 or 0
