-- For the tests of stores that last: tiles to merge, and ways to hinder the program.

local t = require "testing"

local stores = {}

---The path of a file in tests/samples.
function stores.sample(name)
  return t.root .. "/tests/samples/" .. name
end

local HEAD = '{"type":"CityJSON","version":"2.0","CityObjects":{},"vertices":[],'
  .. '"transform":{"scale":[0.001,0.001,0.001],"translate":[0,0,0]}}'
local HOUSE = '{"type":"CityJSONFeature","id":"%s","CityObjects":{"%s":{"type":"Building",'
  .. '"attributes":{"row":%d},"geometry":[{"type":"Solid","lod":"1","boundaries":'
  .. '[[[[0,2,3,1]],[[0,1,5,4]],[[1,3,7,5]],[[3,2,6,7]],[[2,0,4,6]],[[4,5,7,6]]]]}]}},"vertices":[%s]}'

---Strips of houses side by side, each with `side` × `side` of its own and the first column of the next strip.
---Corners are off by millimetres, heights differ, and some ids are taken twice. Returns the names.
function stores.write_tiles(count, side)
  local names = {}
  for tile = 1, count do
    local lines = { HEAD }
    for row = 1, side do
      for column = tile * side, tile * side + side do
        local corners, height = {}, (row + column) % 3 == 0 and 6000 or 3000
        for k = 0, 7 do
          local error = (7 * tile + 3 * row + column + k) % 3
          corners[k + 1] = ("[%d,%d,%d]"):format(
            4000 * (column + k % 2) + error,
            4000 * (row + k // 2 % 2),
            k // 4 * height
          )
        end
        local id = row == 2 and "hall" or row .. "/" .. column
        table.insert(lines, HOUSE:format(id, id, row, table.concat(corners, ",")))
      end
    end
    names[tile] = ("tiles/%02d.city.jsonl"):format(tile)
    t.write(names[tile], table.concat(lines, "\n") .. "\n")
  end
  return names
end

---The name and a hash of each file below a folder.
function stores.digest(folder)
  return t.shell(("cd %s && find . -type f | LC_ALL=C sort | xargs -r cksum"):format(folder)).stdout
end

local MPIRUN =
  "mpirun --quiet --allow-run-as-root --oversubscribe --mca btl self,vader --mca oob_tcp_if_include lo"

---A line of sh that runs cellweld-mpi with these words. A new store gets small blocks.
function stores.on_ranks(ranks, words)
  local settings = "CELLWELD_BLOCK_SHIFT=3 TMPDIR=" .. t.quote(t.folder)
  local form = "env %s timeout -v -k 5 60 %s -n %d %s-mpi %s"
  return form:format(settings, MPIRUN, ranks, t.quote(t.program), words)
end

local function require_tool(probe, reason)
  if t.shell(probe).status ~= 0 then
    t.skip(reason)
  end
end

---Runs the program under strace with options that may make system calls fail. It writes the file "trace".
function stores.traced(options, arguments)
  require_tool("strace -o /dev/null true", "strace does not work here")
  -- LeakSanitizer needs ptrace for itself.
  return t.shell(
    ('ASAN_OPTIONS=detect_leaks=0 strace -f -qq -o trace %s "$CELLWELD" %s'):format(options, arguments)
  )
end

---Goes in front of a command to make permissions count, even for root.
function stores.unprivileged()
  local prefix = t.shell("id -u").stdout == "0\n"
      and "setpriv --bounding-set=-dac_override --inh-caps=-all "
    or ""
  require_tool(
    "mkdir -p -m 555 .closed && ! " .. prefix .. "touch .closed/x && rmdir .closed && " .. prefix .. "true",
    "permissions do not count here"
  )
  return prefix
end

---Runs a line of sh for which the folder "disk" is a file system of this size. No other process sees it.
function stores.with_small_disk(size, line)
  require_tool(
    "mkdir -p disk && unshare -rm mount -t tmpfs none disk",
    "a private file system cannot be mounted here"
  )
  return t.shell(
    ("unshare -rm sh -c %s"):format(
      t.quote(("mount -t tmpfs -o size=%s none disk && { %s\n}"):format(size, line))
    )
  )
end

return stores
