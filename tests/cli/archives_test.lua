-- Zip and tar archives as inputs.

local cw = require "cellweld"
local maps = require "maps"
local t = require "testing"

local function pack(...)
  local words = { "python3 -W ignore", t.quote(t.root .. "/tests/support/pack.py") }
  for _, word in ipairs { ... } do
    table.insert(words, t.quote(word))
  end
  local run = t.shell(table.concat(words, " "))
  t.equal(run.status, 0, run.stderr)
  return (...)
end

---A square whose attribute `n` is its place in a row of them.
local function sheet(name, n)
  return maps.write(name, "EPSG:25832", maps.feature(maps.square(500000 + n, 5500000, 1), '"n":' .. n))
end

---The `n` of each feature that the inputs give, and what the run has said.
local function merged(...)
  local run = t.ok("merge", "-o", "out.geojson", "--force", "--quiet", ...)
  local numbers = {}
  for i, feature in ipairs(cw.json.decode(t.read "out.geojson").features) do
    numbers[i] = feature.properties.n
  end
  return numbers, run.stderr
end

local function refusal(...)
  return t.exits(1, "merge", "-o", "refused.geojson", ...).stderr
end

local function three_sheets()
  for n = 1, 3 do
    sheet(n .. ".geojson", n)
  end
end

t.case("members come in the order of the unpacked folder, from any kind of archive", function()
  three_sheets()
  t.write("junk", "\0\5\22\7")
  local members = { "south/é.geojson=3.geojson", "north\\b.geojson=2.geojson", "./north/a.json=1.geojson" }
  table.insert(members, "__MACOSX/north/a.geojson=junk")
  table.insert(members, "north/._b.geojson=junk")
  for _, name in ipairs { "a.zip", "a.tar", "a.tar.gz", "a.tar.bz2", "a.tar.xz" } do
    t.equal(
      { merged(pack(name, table.unpack(members)), { env = { LC_ALL = "C" } }) },
      { { 1, 2, 3 }, "" },
      name
    )
    t.shell(("mv %s download.geojson"):format(name))
    t.equal(merged "download.geojson", { 1, 2, 3 }, name .. ", by its content")
  end
  t.equal(t.list(), { "1.geojson", "2.geojson", "3.geojson", "download.geojson", "junk", "out.geojson" })
end)

t.case("7z, and a tar that is packed with zstd, are read too", function()
  three_sheets()
  local made = t.shell "tar --zstd -cf a.tar.zst 2.geojson 1.geojson && 7zr a a.7z 3.geojson 1.geojson"
  t.equal(made.status, 0, made.stderr)
  t.equal({ merged "a.tar.zst" }, { { 1, 2 }, "" })
  t.equal({ merged "a.7z" }, { { 1, 3 }, "" })
  t.write("cut.7z", t.read("a.7z"):sub(1, 90))
  t.write("cut.tar.zst", t.read("a.tar.zst"):sub(1, 90))
  for _, name in ipairs { "cut.7z", "cut.tar.zst" } do
    t.contains(refusal(name), name .. ": the archive is damaged")
  end
end)

t.case("names that are no UTF-8 are in the code page of DOS, or in the one that is named", function()
  sheet("a.geojson", 1)
  t.write("dos.zip", (t.read(pack("a.zip", "B_ti.geojson=a.geojson")):gsub("B_ti", "B\x83ti")))
  t.ok("merge", "dos.zip", "-o", "back/{source}.obj")
  t.ok("merge", "dos.zip", "-o", "back/{source}.obj", "--encoding", "CP866")
  t.equal(t.list "back", { "Bâti.obj", "BГti.obj" })
end)

t.case("sheets of one stem in different folders are no copies, and are named by those", function()
  sheet("a.geojson", 1)
  t.write("b.csv", "x,y,n\n500000,5500000,2\n")
  t.equal(merged(pack("a.zip", "north/a.geojson=a.geojson", "south/a.csv=b.csv"), "--strict"), { 1, 2 })
  t.equal(merged(pack("b.zip", "north_json/a.geojson=a.geojson", "north_CSV/a.csv=b.csv"), "--strict"), { 1 })
  pack("east.zip", "plots.geojson=a.geojson")
  pack("west.tar.gz", "plots.csv=b.csv")
  t.ok("merge", "east.zip", "west.tar.gz", "-o", "back/{source}.obj")
  t.equal(t.list "back", { "east_plots.obj", "west_plots.obj" })
end)

t.case("--layer chooses members by their stems", function()
  three_sheets()
  pack("a.zip", "n/plots.geojson=1.geojson", "n/roads.geojson=2.geojson", "s/Plots.geojson=3.geojson")
  t.equal(merged("a.zip", "--layer", "plots", "--strict"), { 1, 3 })
  t.contains(refusal("a.zip", "--layer", "wells"), 'no layer "wells"', '"roads"')
  local numbers, said = merged("a.zip", "--layer", "roads", "--layer", "wells")
  t.equal(numbers, { 2 })
  t.contains(said, "warning: the inputs lack 1 layer that was named: wells")
  t.equal(merged("1.geojson", "--layer", "wells", "--strict"), { 1 })
  t.contains(refusal "a.zip/n/plots.geojson", "a member of an archive cannot be named; give a.zip")
end)

t.case("a member is a source of its own, by the name of its archive", function()
  three_sheets()
  pack("map.zip", "in/a.geojson=1.geojson")
  t.ok("merge", "map.zip", "--store", "store")
  t.write(".cellweld-scratch-killed/in/a.geojson", "") -- as a kill of that run would have left it
  pack("map.zip", "in/b.geojson=2.geojson", "in/a.geojson=1.geojson")
  local numbers, said = merged("map.zip", "--store", "store")
  t.equal({ numbers, t.exists ".cellweld-scratch-killed" }, { { 1, 2 }, false })
  t.contains(said, "skipped 1 source that the store has already: map.zip/in/a.geojson")
  t.contains(t.ok("info", "store", "--json").stdout, '"map.zip/in/b.geojson"')
  pack("map.zip", "in/a.geojson=3.geojson")
  t.contains(refusal("map.zip", "--store", "store"), "map.zip/in/a.geojson: it has changed")
  t.contains(t.exits(1, "merge", "map.zip", "-o", "map.zip", "--to", "obj", "--force").stderr, "overwrite")

  t.write("cut.geojson", '{"type":"FeatureCollection","features":[')
  pack("outer.tar", "x/inner.zip=" .. pack("inner.zip", "bad.geojson=cut.geojson"))
  t.contains(refusal "outer.tar", "cellweld: outer.tar/x/inner.zip/bad.geojson: ")
  t.equal(t.shell("ls -A . store | grep scratch").stdout, "")
end)

t.case("members go back into sheets of their own names", function()
  three_sheets()
  pack("map.zip", "north/a.geojson=1.geojson", "south/b.geojson=2.geojson")
  t.ok("merge", "map.zip", "-o", "back/{source}.csv", "--source-field", "sheet", "--strict")
  t.equal(t.list "back", { "a.csv", "a.csvt", "a.prj", "b.csv", "b.csvt", "b.prj" })
  t.contains(t.read "back/b.csv", "map.zip/south/b.geojson")
end)

t.case("all formats are read, but no second copy, and nothing that is no map", function()
  three_sheets()
  t.write("copy.csv", "x,y,n\n0,0,9\n")
  t.write("wells.csv", "x,y,n\n500000,5500000,4\n")
  t.write("owners.csv", "name,share\nAda,1\n")
  t.write("about.json", '{"licence":"open"}')
  pack("papers.zip", "about.json=about.json")
  pack("more.zip", "c.geojson=3.geojson")
  local names =
    { "csv/a.csv=copy.csv", "json/a.geojson=1.geojson", "more.zip=more.zip", "wells.csv=wells.csv" }
  pack(
    "all.zip",
    "owners.csv=owners.csv",
    "about.json=about.json",
    "papers.zip=papers.zip",
    table.unpack(names)
  )
  local numbers, said = merged("all.zip", "--strict")
  t.equal(numbers, { 1, 3, 4 })
  t.contains(said, "another copy of it: all.zip/csv/a.csv", "all.zip/owners.csv", "all.zip/papers.zip")
  t.contains(refusal "papers.zip", "papers.zip: the archive holds no geometry")

  pack("two.zip", "a.csv=copy.csv", "a.geojson=1.geojson", "b.geojson=2.geojson")
  numbers, said = merged("two.zip", "--from", "csv")
  t.equal(numbers, { 9 })
  t.contains(said, "warning: passed over geometry in an archive", ": two.zip/b.geojson\n")
  t.equal(merged(pack("odd.zip", "a.dat=1.geojson"), "--from", "geojson"), { 1 })
end)

t.case("no member leads outside", function()
  three_sheets()
  t.shell "mkdir work outside"
  local outside = t.path "outside"
  pack(
    "odd.tar",
    "../../outside/up.geojson=2.geojson",
    outside .. "/absolute.geojson=1.geojson",
    "door=symlink:" .. outside,
    "door/through.geojson=3.geojson",
    "soft.geojson=symlink:" .. t.path "2.geojson",
    "hard.geojson=hardlink:" .. t.path "2.geojson",
    "pipe.geojson=fifo:"
  )
  local summary = t.merge("odd.tar", "-o", "work/out.geojson")
  t.equal({ summary.output[3], t.list "outside", t.list "work" }, { 2, {}, { "out.geojson" } })
  t.contains(maps.warnings(summary), "1 member has a name that leads out", "3 members of archives are links")

  pack("linked.tar", "b.geojson=1.geojson", "a.geojson=hardlink:b.geojson")
  t.equal(t.merge("linked.tar", "-o", "linked.geojson", "--strict").input[3], 2)
  local numbers, said = merged(pack("twice.tar", "a.geojson=1.geojson", "a.geojson=2.geojson"))
  t.equal(numbers, { 2 })
  t.contains(said, "warning: ", "later one of the same name")
end)

t.case("materials are found among the members alone, and images where they will be unpacked", function()
  t.write("m.obj", "mtllib ../m.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nusemtl wall\nf 1/1 2/1 3/1\n")
  t.write("m.mtl", "newmtl wall\nmap_Kd images/wall.png\n")
  t.shell "mkdir in out"
  pack("in/model.zip", "obj/m.obj=m.obj", "m.mtl=m.mtl", "images/wall.png=m.mtl")
  t.contains(
    t.ok("merge", "in/model.zip", "-o", "out/a.obj", "--strict").stderr,
    "note: images are not copied"
  )
  t.contains(t.read "out/a.mtl", "map_Kd ../in/images/wall.png")
  pack("in/alone.zip", "m.obj=m.obj")
  t.exits(3, "merge", "in/alone.zip", "-o", "b.obj", "--strict")
  t.equal(t.exists "b.mtl" and t.read("b.mtl"):find "wall.png" or false, false)
end)

t.case("an archive that unpacks past the limit is refused, however it is nested", function()
  for _, name in ipairs { "big.zip", "big.tar.gz" } do
    t.contains(
      refusal(pack(name, "a.geojson=blanks:101")),
      name .. ": it unpacks to over 100 MiB",
      "200 times"
    )
  end
  sheet("a.geojson", 1)
  pack("half.zip", "a.geojson=a.geojson", "blank.txt=blanks:60")
  t.equal(merged "half.zip", { 1 })
  t.contains(refusal(pack("nested.zip", "1.zip=half.zip", "2.zip=half.zip")), "nested.zip/2.zip: it unpacks")
  t.shell "head -c 101M /dev/zero | gzip -1 >zeros.gz"
  t.contains(refusal(pack("packed.zip", "a.geojson.gz=zeros.gz")), "packed.zip: it unpacks to over")
  pack("0.zip", "a.geojson=a.geojson")
  for depth = 1, 4 do
    pack(depth .. ".zip", ("in.zip=%d.zip"):format(depth - 1))
  end
  t.equal(merged "3.zip", { 1 })
  t.contains(refusal "4.zip", "over 4 deep")
end)

t.case("a damaged, encrypted or piped archive is refused", function()
  sheet("a.geojson", 1)
  local whole = t.read(pack("a.zip", "a.geojson=a.geojson"))
  t.write("cut.zip", whole:sub(1, 90))
  t.write("flipped.zip", whole:sub(1, 80) .. string.char(whole:byte(81) ~ 1) .. whole:sub(82))
  t.write("page.zip", "<html>Not found</html>")
  for _, name in ipairs { "cut.zip", "flipped.zip", "page.zip" } do
    t.contains(refusal(name), name .. ": ", "the archive is damaged")
  end
  t.shell "zip -q -P secret locked.zip a.geojson"
  t.contains(refusal "locked.zip", "encrypted")
  t.contains(refusal("-", { stdin = whole }), "standard input: an archive cannot be read from a pipe")
end)

t.case("other inputs do not load the library", function()
  local function loads(input)
    local run = t.ok("merge", input, "-o", "out.ply", "--force", { env = { LD_DEBUG = "files" } })
    return run.stderr:find "libarchive" ~= nil
  end
  sheet("a.geojson", 1)
  t.equal({ loads "a.geojson", loads(pack("a.zip", "a.geojson=a.geojson")) }, { false, true })
end)

t.case("Shapefiles, geodatabases and KML are read from their usual zips", function()
  t.needs "gdal"
  sheet("a.geojson", 1)
  local made = t.shell [[
    set -e
    ogr2ogr a.shp.zip a.geojson
    ogr2ogr -f OpenFileGDB a.gdb a.geojson
    zip -qr a.gdb.zip a.gdb
    zip -qrj bare.zip a.gdb
    ogr2ogr -f LIBKML a.kmz a.geojson]]
  t.equal(made.status, 0, made.stderr)
  for _, name in ipairs { "a.shp.zip", "a.gdb.zip", "bare.zip", "a.kmz" } do
    t.equal(merged(name, "--strict"), { 1 }, name)
  end
  t.shell "ogr2ogr -f KML doc.kml a.geojson && zip -q north.kmz doc.kml"
  t.ok("merge", "north.kmz", "-o", "back/{source}.geojson")
  t.equal(t.list "back", { "north.geojson" })
end)
