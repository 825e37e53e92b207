-- Text in code pages. iconv, the program, writes the inputs.

local cw = require "cellweld"
local t = require "testing"

local function save_as(encoding, name, text)
  t.write("utf8", text)
  t.equal(t.shell(("iconv -f UTF-8 -t %s utf8 > %s"):format(encoding, name)).status, 0)
end

local function point(name)
  local form = '{"type":"Feature","properties":{"name":"%s"},"geometry":%s}\r\n'
  return form:format(name, '{"type":"Point","coordinates":[1,2]}')
end

local function name_in(file)
  return cw.json.decode(t.read(file)).features[1].properties.name
end

t.case("--encoding names the code page, of one byte or of several", function()
  for encoding, name in pairs { CP1250 = "Łódź", ["koi8-r"] = "Москва", GBK = "北京", ["UTF-8"] = "Łódź" } do
    save_as(encoding, "in.geojsonl", point(name))
    t.ok("merge", "in.geojsonl", "--encoding", encoding, "--strict", "-o", "out.geojson", "--force")
    t.equal(name_in "out.geojson", name)
  end
end)

t.case("Shift_JIS keeps its backslashes, and characters that span two reads", function()
  local name = ("表示x"):rep(90000)
  save_as("CP932", "in.geojsonl", point(name .. "\\n"))
  t.ok("merge", "in.geojsonl", "--encoding", "Shift_JIS", "--strict", "-o", "out.geojson")
  t.equal(name_in "out.geojson", name .. "\n")
end)

t.case("--encoding holds for city models, meshes, their materials and the header of a binary PLY", function()
  local city = '{"type":"CityJSON","version":"2.0","transform":{"scale":[1,1,1],"translate":[0,0,0]},'
    .. '"CityObjects":{"Дом":{"type":"Building"}},"vertices":[]}'
  save_as("CP1251", "in.city.json", city)
  save_as("CP1251", "in.obj", "mtllib in.mtl\no Дом\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl Кирпич\nf 1 2 3\n")
  save_as("CP1251", "in.mtl", "newmtl Кирпич\nKd 0.25 0.5 0.75\n")
  local properties = "property uchar x\nproperty uchar y\nproperty uchar z\nproperty uchar класс\n"
  local start = "ply\nformat binary_little_endian 1.0\nelement vertex 1\n"
  save_as("CP1251", "in.ply", start .. properties .. "end_header\n1234")
  for _, extension in ipairs { "city.json", "obj", "ply" } do
    t.ok("merge", "in." .. extension, "--encoding", "CP1251", "--strict", "-o", "out." .. extension)
    local guessed = t.exits(3, "merge", "in." .. extension, "--strict", "-o", "guess." .. extension)
    t.contains(guessed.stderr, "--encoding")
  end
  t.contains(t.read "out.city.json", '"Дом"')
  t.contains(t.read "out.obj", "Дом", "usemtl Кирпич")
  t.contains(t.read "out.mtl", "newmtl Кирпич", "Kd 0.25 0.5 0.75")
  t.contains(t.read "out.ply", "класс")
end)

t.case("a byte-order mark overrules --encoding, and other UTF-8 gets a warning", function()
  t.write("marked.geojsonl", "\u{FEFF}" .. point "Łódź")
  t.ok("merge", "marked.geojsonl", "--encoding", "CP1250", "--strict", "-o", "out.geojson")
  t.equal(name_in "out.geojson", "Łódź")
  t.write("plain.geojsonl", point "Gebäude")
  local summary = t.merge("plain.geojsonl", "--encoding", "CP1250", "-o", "b.geojson")
  t.contains(summary.warnings[1], "looks like UTF-8")
end)

t.case("an unknown encoding, and a byte that the encoding lacks, are refused", function()
  t.write("in.geojsonl", point "\152")
  for encoding, cause in pairs {
    klingon = '"klingon" is not known',
    ["CP1251//IGNORE"] = "is not known",
    CP1251 = "in.geojsonl: byte 41 is no text in the encoding CP1251",
  } do
    t.contains(t.exits(1, "merge", "in.geojsonl", "--encoding", encoding, "-o", "out.geojson").stderr, cause)
  end
end)

t.case("a store refuses to resume with another encoding", function()
  save_as("CP1250", "in.geojsonl", point "Łódź")
  t.ok("merge", "in.geojsonl", "--store", "s")
  local refused = t.exits(1, "merge", "in.geojsonl", "--store", "s", "--encoding", "CP1250")
  t.contains(refused.stderr, "other import options")
end)

t.case("cw.lines, cw.csv.rows and wkt take an encoding, and warn of a guess", function()
  save_as("CP1251", "in.csv", "name;WKT\r\nМосква;POINT (1 2)\r\n")
  t.equal(cw.csv.rows(t.path "in.csv", { encoding = "CP1251" })().name, "Москва")
  local lines = cw.lines(t.path "in.csv", { encoding = "CP1251" })
  t.equal({ lines(), (lines()) }, { "name;WKT", "Москва;POINT (1 2)" })
  t.contains(t.ok("run", "wkt", "in.csv", "-o", "guess.geojson").stderr, "warning: ", "--encoding", "in.csv")
  t.equal(t.ok("run", "wkt", "in.csv", "--encoding", "CP1251", "-o", "out.geojson").stderr, "")
  t.equal(name_in "out.geojson", "Москва")
end)
