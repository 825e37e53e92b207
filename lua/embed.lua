-- Run by the build: lua5.4 embed.lua OUTPUT.c FILE.lua...
-- Writes the table that src/bindings/embedded.h declares.

local output = assert(io.open(arg[1], "w"))
local rows = {}

output:write '#include "bindings/embedded.h"\n'
for number, path in ipairs { table.unpack(arg, 2) } do
  local file <close> = assert(io.open(path, "rb"))
  local source = file:read "a"
  assert(load(source, "@" .. path, "t"))

  -- C compilers need not take long string literals.
  output:write(("\nstatic const unsigned char file%d[] = {\n"):format(number))
  for line in source:gmatch "[^\n]*\n?" do
    output:write(line:gsub(".", function(character)
      return character:byte() .. ","
    end) .. "\n")
  end
  output:write "};\n"

  local folder, name = path:match "([^/]+)/([^/]+)%.lua$"
  local module = folder == "cellweld" and name or folder .. "." .. name
  rows[number] = ('    {"cellweld.%s", file%d, sizeof file%d},\n'):format(module, number, number)
end
output:write(
  "\nconst cw_embedded_file cw_embedded_files[] = {\n",
  table.concat(rows),
  "    {NULL, NULL, 0},\n};\n"
)
assert(output:close())
