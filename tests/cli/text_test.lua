-- However a text file was saved, it gives the clean file's result or a message that names the cause.

local meshes = require "meshes"
local t = require "testing"

local samples = {
  ["in.off"] = meshes.off(meshes.points, meshes.faces),
  ["in.obj"] = meshes.obj(meshes.points, meshes.faces),
  ["in.ply"] = meshes.ply(meshes.points, meshes.faces),
  ["in.stl"] = meshes.ascii_stl(meshes.points, meshes.faces),
}

local function result_of(...)
  return t.ok("merge", "-o", "-", "--to", "off", ...).stdout
end

local function encoded(text, packing)
  local units = {}
  for _, code in utf8.codes(text) do
    if code > 0xFFFF and packing:find "2" then
      table.insert(units, string.pack(packing, 0xD7C0 + (code >> 10)))
      code = 0xDC00 + (code & 0x3FF)
    end
    table.insert(units, string.pack(packing, code))
  end
  return table.concat(units)
end

local function replacing(pattern, replacement)
  return function(text)
    return (text:gsub(pattern, replacement))
  end
end

local function encoding(mark, packing)
  return function(text)
    return encoded(mark .. text:gsub("\n", "\r\n"), packing)
  end
end

local variants = {
  ["a byte-order mark"] = replacing("^", "\u{FEFF}"),
  ["UTF-16LE"] = encoding("\u{FEFF}", "<I2"),
  ["UTF-16BE without a mark"] = encoding("", ">I2"),
  ["UTF-32LE"] = encoding("\u{FEFF}", "<I4"),
  ["CRLF"] = replacing("\n", "\r\n"),
  ["CR"] = replacing("\n", "\r"),
  ["no last line end"] = replacing("\n$", ""),
  ["blank lines and comments"] = replacing("\n", "\n\n  \n# note\n"),
  ["tabs and indents"] = replacing("[ \n]", "%0\t "),
  ["capitals"] = string.upper,
  ["Fortran exponents"] = replacing("1500%.5", "+1.5005D+03"),
  ["decimal commas"] = replacing("(%d)%.([25])", "%1,%2"),
  ["further values"] = replacing("0%.25", "0.25 1"),
}

for variant, change in pairs(variants) do
  t.case("text with " .. variant, function()
    for name, text in pairs(samples) do
      t.equal(result_of(t.write(name, change(text))), meshes.merged, name)
    end
  end)
end

t.case("the content tells the format when the name does not", function()
  for name, text in pairs(samples) do
    t.equal(result_of(t.write("in.dat", text)), meshes.merged, name)
    t.equal(result_of("-", { stdin = variants["UTF-16LE"](text) }), meshes.merged, name)
    t.equal(result_of(t.write("Mon modèle " .. name:upper(), text)), meshes.merged, name)
  end
  t.contains(
    t.exits(1, "merge", t.write("in.dat", "hello\n"), "-o", "out/").stderr,
    "in.dat: unknown format",
    "--from"
  )
end)

t.case("names survive every encoding, also across the borders of blocks", function()
  local name = ("é€𝄞x"):rep(30000)
  local text = "o " .. name .. "\n" .. samples["in.obj"]
  local forms = { text, variants.CRLF(text), variants["UTF-16LE"](text), variants["UTF-32LE"](text) }
  for _, bytes in ipairs(forms) do
    t.equal(t.merge(t.write("in.obj", bytes), "-o", "out.obj", "--force").warnings, {})
    t.equal(t.read("out.obj"):match "\no ([^\n]*)", name)
  end
end)

t.case("text that is not UTF-8 is Windows-1252, with a warning", function()
  local summary = t.merge(t.write("in.obj", "o caf\xE9 \x80\x9C\n" .. samples["in.obj"]), "-o", "out.obj")
  t.contains(t.read "out.obj", "\no café €œ\n")
  t.contains(summary.warnings[1], "Windows-1252", "in.obj")
end)

t.case("bad text is refused with its line", function()
  for text, message in pairs {
    ["v 0 0 0\r\n\r\nv 1,500 0 0\r\n"] = 'line 3: the comma in "1,500" may mark decimals or thousands',
    ["v 0 0 0\rv 1, 2, 3\r"] = 'line 2: a coordinate must be a number, not "1,"',
    ["# c\nv 0 \\\n0 0\nv 0 0\n"] = "line 4: a coordinate is missing",
    ["v 0 0 nan\n"] = 'line 1: a coordinate must be a finite number, not "nan"',
    ["v 0 0 1e999\n"] = "finite",
    ["v 0 0 0\nv 1 1 1\0\0\0"] = "line 2",
    [encoded("v 0 0 0\n", "<I2") .. "\0\xD8v\0"] = "UTF-16",
  } do
    t.contains(t.exits(1, "merge", t.write("in.obj", text), "-o", "out/").stderr, "in.obj: ", message)
  end
end)

t.case("a line beyond the limit is refused", function()
  local run = t.shell [[head -c 70000000 /dev/zero | tr '\0' 1 | "$CELLWELD" merge - --from off -o out/]]
  t.equal(run.status, 1)
  t.contains(run.stderr, "line 1 is longer than the limit of 64 MiB")
end)

t.case("gzip is read by content, in several members too, and written by name", function()
  t.write("a", samples["in.off"]:sub(1, 20))
  t.write("b", samples["in.off"]:sub(21))
  t.shell "gzip -c a b >in.off.gz; cp in.off.gz packed.off; head -c -5 in.off.gz >cut.off.gz"
  t.equal(result_of "in.off.gz", meshes.merged)
  t.ok("merge", "packed.off", "-o", "out.OFF.gz")
  t.equal(t.shell("gzip -dc out.OFF.gz").stdout, meshes.merged)
  t.contains(t.exits(1, "merge", "cut.off.gz", "-o", "out/").stderr, "cut.off.gz: ", "cut short")
  local packed = t.read "in.off.gz"
  t.write("bad.off.gz", packed:sub(1, -9) .. "1234" .. packed:sub(-4))
  t.contains(t.exits(1, "merge", "bad.off.gz", "-o", "out/").stderr, "damaged")
end)
