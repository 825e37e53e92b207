-- What people see while a recipe runs: warnings, a progress bar, and tables.

local native = require "cellweld.native"

local console = {}

local CELLS = { [0] = "vertices", "edges", "faces", "solids" }

---@param dimension integer
---@return string
function console.cells(dimension)
  return CELLS[dimension] or dimension .. "-cells"
end

---Names from files may hold any bytes; these must not steer a terminal or spoil JSON.
---@param text string
---@return string
function console.printable(text)
  local parts, at = {}, 1
  repeat
    local _, bad = utf8.len(text, at)
    parts[#parts + 1] = text:sub(at, (bad or #text + 1) - 1)
    at = bad and bad + 1
  until not at
  return (table.concat(parts, "\u{FFFD}"):gsub("[\0-\8\11-\31\127]", "\u{FFFD}"))
end

---@param number integer
---@return string
function console.count(number)
  local grouped = tostring(math.abs(number)):reverse():gsub("%d%d%d", "%0,"):gsub(",$", ""):reverse()
  return number < 0 and "-" .. grouped or grouped
end

---@param bytes number
---@return string
function console.bytes(bytes)
  return bytes < 1 << 30 and ("%.0f MiB"):format(bytes / (1 << 20)) or ("%.1f GiB"):format(bytes / (1 << 30))
end

---@param seconds number
---@return string
function console.duration(seconds)
  local whole = math.floor(seconds)
  if whole >= 3600 then
    return ("%d h %02d min"):format(whole // 3600, whole // 60 % 60)
  elseif whole >= 60 then
    return ("%d min %02d s"):format(whole // 60, whole % 60)
  end
  return (whole >= 10 and "%.0f s" or "%.2g s"):format(math.max(seconds, 0.01))
end

---Lines up rows of strings in columns.
---@param rows string[][]
---@param left integer how many columns are flush left; the others are flush right
---@return string
function console.table(rows, left)
  local widths, lines = {}, {}
  for _, row in ipairs(rows) do
    for column, text in ipairs(row) do
      widths[column] = math.max(widths[column] or 0, utf8.len(text))
    end
  end
  for i, row in ipairs(rows) do
    local cells = {}
    for column, text in ipairs(row) do
      local padding = (" "):rep(widths[column] - utf8.len(text))
      cells[column] = column <= left and text .. padding or padding .. text
    end
    lines[i] = table.concat(cells, "  "):match "^(.*%S)" or ""
  end
  return table.concat(lines, "\n") .. "\n"
end

local ERASE_LINE = "\r\27[K"
local BAR_WIDTH = 24

---@type { stage: string, since: number, first: integer }?
local bar

function console.clear()
  if bar then
    io.stderr:write(ERASE_LINE)
    bar = nil
  end
end

---@param stage string
---@param per_second number
---@return string
local function rate(stage, per_second)
  local millions = per_second / 1e6
  local form = millions < 10 and "%.1f %s/s" or "%.0f %s/s"
  return form:format(millions, stage == "import" and "MB" or "M")
end

---Draws the bar, if standard error is a terminal.
---@param stage string
---@param done integer
---@param total integer 0 if it is not known
function console.progress(stage, done, total)
  local columns, now = native.terminal_width(), native.meters()
  if not columns or os.getenv "TERM" == "dumb" then
    return
  elseif not bar or bar.stage ~= stage or done < bar.first then
    bar = { stage = stage, since = now, first = done }
  end
  local parts = { ("%-8s"):format(stage) }
  if total > 0 then
    local filled = math.floor(BAR_WIDTH * done / total)
    parts[2] = ("[%s%s] %3.0f%%"):format(("#"):rep(filled), ("-"):rep(BAR_WIDTH - filled), 100 * done / total)
  end
  if done > bar.first and now > bar.since then
    local per_second = (done - bar.first) / (now - bar.since)
    parts[#parts + 1] = rate(stage, per_second)
    parts[#parts + 1] = total > 0 and console.duration((total - done) / per_second) .. " left" or nil
  end
  io.stderr:write(ERASE_LINE .. table.concat(parts, "  "):sub(1, columns - 1))
end

---@param label string
---@return fun(message: string)
local function teller(label)
  return function(message)
    console.clear()
    io.stderr:write(label .. message .. "\n")
  end
end

console.warn = teller "warning: "
console.note = teller "note: "

return console
