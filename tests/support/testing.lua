-- What the Lua tests are written with. A test file declares cases; tests/support/run.lua runs them.
--
--   local t = require "testing"
--   t.case("two points close together merge", function()
--     t.write("in.ply", "...")
--     t.equal(t.merge("in.ply", "-e", "0.1", "-o", "out/").output, { 1 })
--   end)
--
-- Each case has a fresh folder. Relative paths given to this module lie in it, and programs run in it;
-- t.path gives the path for any other function.

local cw = require "cellweld"

local t = { cases = {}, program = assert(os.getenv "CELLWELD", "CELLWELD must name the executable") }

---The top of the source tree.
t.root = debug.getinfo(1, "S").source:match "^@(.*)/tests/support/testing%.lua$"

function t.case(name, body)
  table.insert(t.cases, { name = name, body = body })
end

t.Skip = {}

---Ends the case without a verdict.
function t.skip(reason)
  error(setmetatable({ reason = reason }, t.Skip))
end

---Whether the build has an optional feature, as meson_options.txt names it. Outside meson, it has all.
function t.has(feature)
  return os.getenv("CELLWELD_HAS_" .. feature:upper()) ~= "false"
end

---Skips the case in a build without this feature.
function t.needs(feature)
  if not t.has(feature) then
    t.skip("built without " .. feature)
  end
end

---Whether the program was built with a sanitizer, which makes its use of memory meaningless.
t.sanitized = (os.getenv "CELLWELD_SANITIZER" or "none") ~= "none"

---One line for each value that a table holds, at any depth.
local function flatten(value, path, lines)
  if type(value) == "table" and next(value) ~= nil then
    for key, item in pairs(value) do
      flatten(item, type(key) == "string" and path .. "." .. key or ("%s[%s]"):format(path, key), lines)
    end
  elseif type(value) == "table" then
    lines[path] = value == cw.json.null and "null" or "{}"
  elseif type(value) == "number" then
    lines[path] = math.tointeger(value) and ("%d"):format(value) or ("%.17g"):format(value)
  else
    lines[path] = type(value) == "string" and ("%q"):format(value):gsub("\\\n", "\\n") or tostring(value)
  end
  return lines
end

---Cuts two long texts down to where they part.
local function around_difference(a, b)
  local at = 1
  while at <= #a and a:byte(at) == b:byte(at) do
    at = at + 1
  end
  local first = math.max(1, at - 100)
  local lead = first > 1 and ("(from byte %d) "):format(first) or ""
  return lead .. a:sub(first, at + 200), lead .. b:sub(first, at + 200)
end

local function fail(message, note)
  error((note and note .. ": " or "") .. message, 3)
end

---Compares tables by their content; 1 equals 1.0.
function t.equal(found, expected, note)
  local a, b, differences = flatten(found, "value", {}), flatten(expected, "value", {}), {}
  for _, side in ipairs { a, b } do
    for path in pairs(side) do
      if a[path] ~= b[path] and (side == a or not a[path]) then
        local is, wanted = around_difference(a[path] or "nothing", b[path] or "nothing")
        table.insert(
          differences,
          ("\n  %s is %s\n  %s not %s"):format(path, is, (" "):rep(#path - 1), wanted)
        )
      end
    end
  end
  if #differences > 0 then
    table.sort(differences)
    fail("not equal" .. table.concat(differences, "", 1, math.min(#differences, 12)), note)
  end
end

function t.near(found, expected, tolerance, note)
  if type(found) ~= "number" or found ~= found or math.abs(found - expected) > (tolerance or 1e-9) then
    fail(("%s is not near %s"):format(found, expected), note)
  end
end

---Each of the parts is plain text, not a pattern.
function t.contains(text, ...)
  for _, part in ipairs { ... } do
    if not text:find(part, 1, true) then
      fail(("%q is not in:\n%s"):format(part, text:sub(1, 4000)))
    end
  end
end

---The function must raise an error that contains all the parts. Returns the message.
function t.raises(body, ...)
  local succeeded, failure = pcall(body)
  if succeeded then
    fail "no error was raised"
  end
  t.contains(tostring(failure), ...)
  return tostring(failure)
end

function t.path(name)
  return name:find "^/" and name or t.folder .. "/" .. name
end

function t.quote(word)
  return "'" .. tostring(word):gsub("'", [['\'']]) .. "'"
end

---Makes folders as needed, and returns the full path.
function t.write(name, content)
  if name:find "./" then
    assert(os.execute("mkdir -p " .. t.quote(t.path(name):match "^(.*)/")))
  end
  local file = assert(io.open(t.path(name), "wb"))
  assert(file:write(content))
  assert(file:close())
  return t.path(name)
end

function t.read(name)
  local file <close> = assert(io.open(t.path(name), "rb"))
  return assert(file:read "a")
end

function t.exists(name)
  return os.rename(t.path(name), t.path(name)) ~= nil
end

---Runs a line of sh, in which "$CELLWELD" is the program. Returns { status, stdout, stderr }.
function t.shell(line)
  local errors = t.folder .. ".stderr"
  local pipe =
    assert(io.popen(("cd %s && {\n%s\n} </dev/null 2>%s"):format(t.quote(t.folder), line, t.quote(errors))))
  local stdout = pipe:read "a"
  local _, ending, code = pipe:close()
  return { status = ending == "signal" and 128 + code or code, stdout = stdout, stderr = t.read(errors) }
end

---The names in a folder, hidden ones too, in order.
function t.list(name)
  local names = {}
  for line in t.shell("LC_ALL=C ls -A " .. t.quote(name or ".")).stdout:gmatch "[^\n]+" do
    table.insert(names, line)
  end
  return names
end

---Runs the program with these arguments. A table among them holds `env` (names and values), `stdin` (text)
---or more arguments. Returns { status, stdout, stderr }.
function t.run(...)
  local before, words = {}, {}
  for _, word in ipairs { ... } do
    local more = type(word) == "table" and word or { word }
    for name, value in pairs(more.env or {}) do
      table.insert(before, name .. "=" .. t.quote(value))
    end
    if more.stdin then
      table.insert(before, 1, ("cat %s |"):format(t.quote(t.write(t.folder .. ".stdin", more.stdin))))
    end
    for _, item in ipairs(more) do
      table.insert(words, t.quote(item))
    end
  end
  return t.shell(("%s %s %s"):format(table.concat(before, " "), t.quote(t.program), table.concat(words, " ")))
end

---Like t.run, but the exit status must be this one.
function t.exits(status, ...)
  local run = t.run(...)
  if run.status ~= status then
    fail(("exit status %d, not %d\n%s%s"):format(run.status, status, run.stdout:sub(1, 2000), run.stderr))
  end
  return run
end

function t.ok(...)
  return t.exits(0, ...)
end

---Runs `cellweld merge --json`, which must succeed, and returns the summary. Its counts are lists from 1.
function t.merge(...)
  return cw.json.decode(t.ok("merge", "--json", ...).stdout)
end

---Counts that are indexed by dimension, as a plain list.
function t.counts(by_dimension)
  return table.move(by_dimension, 0, #by_dimension, 1, {})
end

return t
