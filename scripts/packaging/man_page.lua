-- Prints the man page with the program's own help in place of @COMMANDS@: man_page.lua TEMPLATE CELLWELD

local template, program = ...

---@param words string
---@return string
local function help(words)
  local pipe = assert(io.popen(("'%s' %s --help"):format(program, words)))
  local text = pipe:read "a"
  assert(pipe:close())
  return text
end

---@param text string
---@return string
local function plain(text)
  return (text:gsub("[\\*_]", "\\%0"):gsub("^[-.#|:%[%]%d]", "\\%0"))
end

local lines = {}
for command in help(""):gmatch "\n  (%l+)  " do
  for line in help(command):gmatch "[^\n]+" do
    local usage = line:match "^Usage: (.*)" or line:match "^ +(cellweld .*)"
    local term, meaning = line:match "^ +(%S.-)  +(%S.*)"
    if usage then
      table.insert(lines, "## " .. usage)
    else
      table.insert(lines, term and ("*%s*\n\t%s"):format(plain(term), plain(meaning)) or plain(line))
    end
  end
end

local file <close> = assert(io.open(template))
io.write((file:read("a"):gsub("@COMMANDS@", { ["@COMMANDS@"] = table.concat(lines, "\n\n") })))
