-- CityGML as a file: how it is known, saved, cut between threads and linked within, and what is refused.

local citygml = require "citygml"
local t = require "testing"

local model, nest, polygon, triangle = citygml.model, citygml.nest, citygml.polygon, citygml.triangle
local read, refusal = citygml.read, citygml.refusal

local sample = t.read(t.root .. "/tests/samples/lane.gml")

local function generic(id, ...)
  return nest("gen:GenericCityObject #" .. id .. ">gen:lod1Geometry", ...)
end

local function result_of(...)
  return t.ok("merge", "-o", "-", "--to", "cityjsonseq", "--strict", ...).stdout
end

local function shell(line)
  local done = t.shell(line)
  t.equal(done.status, 0, line .. "\n" .. done.stderr)
end

t.case("links and an appearance reach into other members", function()
  local objects, summary, city = read(sample)
  local solid = objects.tent.geometry[1]
  t.equal(solid.boundaries[1][2], { "0 0 0, 0 4 0, 4 0 0" })
  t.equal({ solid.material.day.values[1][2], solid.texture.day.values[1][1] }, { 0, { { 0, 3, 4, 5 } } })
  t.equal(city["geometry-templates"].templates[1].texture.day.values, { { { 0, 0, 1, 2 } } })
  t.equal({ summary.input[3], summary.output[3], summary.output[4] }, { 5, 4, 1 })
  t.equal(summary.warnings, {})
end)

t.case("however it is saved or named, it gives the same", function()
  t.write("clean.gml", sample)
  local expected = result_of "clean.gml"
  local function replaced(pattern, replacement)
    local text, count = sample:gsub(pattern, replacement)
    assert(count > 0, pattern)
    return text
  end
  local variants = {
    ["marked.gml"] = "\u{FEFF}" .. sample,
    ["crlf.gml"] = replaced("\n", "\r\n"),
    ["cr.GML"] = replaced("\n", "\r"),
    ["one-line.xml"] = replaced("%s*\n%s*", " "),
    ["undeclared.citygml"] = replaced("^.-\n", "\n\n"),
    ["latin9.gml"] = replaced("UTF%-8", "ISO-8859-15"):gsub("ü", "\xFC"),
    ["reference.gml"] = replaced("ü", "&#252;"),
    ["apostrophes"] = replaced('"', "'"),
    ["prefixes.gml"] = replaced("([</ :])gml([:=])", "%1g3%2"),
    ["version1.gml"] = replaced("/2%.0", "/1.0"),
    ["commented.gml"] = replaced(">\n", '><!-- </CityModel> " --><?note </a> ?>\n'),
    ["typed.gml"] = replaced("<CityModel ", '<!DOCTYPE CityModel SYSTEM "missing.dtd" [<!ELEMENT a ANY>]>%0'),
  }
  for name, text in pairs(variants) do
    t.write(name, text)
    t.equal(result_of(name), expected, name)
  end
  shell "iconv -f UTF-8 -t UTF-16 clean.gml >wide.gml && mkdir tiles && gzip -c clean.gml >tiles/tile.xml.gz"
  t.equal(result_of "wide.gml", expected)
  t.equal(result_of "tiles", (expected:gsub("tiles%.png", "tiles/%0")))
  t.equal(result_of("-", { stdin = variants["latin9.gml"] }), expected)
  if t.has "archives" then
    shell "zip -q tiles.zip clean.gml"
    t.equal(result_of "tiles.zip", expected)
  end
end)

t.case("a service's collection is read, with namespaces on its members", function()
  local member =
    generic("thing", triangle(0)):gsub(" ", ' xmlns:gen="http://www.opengis.net/citygml/generics/2.0" ', 1)
  local root = '<w:FeatureCollection xmlns:w="urn:example:wfs" xmlns:gml="http://www.opengis.net/gml"'
    .. ' xmlns="http://www.opengis.net/citygml/2.0">'
  t.equal(read(root .. nest("w:member", member) .. "</w:FeatureCollection>").thing.type, "GenericCityObject")
end)

local MULTI_SURFACE = '<gml:MultiSurface note="a > b />">%s%s</gml:MultiSurface>'

---Each object has a polygon of its own and links to that of another, and one material paints them all.
local function chain(count)
  local members, targets = {}, {}
  for index = 1, count do
    local link = nest("gml:surfaceMember @#p" .. index * 7 % count + 1)
    local own = nest("gml:surfaceMember", triangle(2 * index, "p" .. index))
    members[index] = generic("o" .. index, MULTI_SURFACE:format(own, link))
    targets[index] = nest("app:target", "#p" .. index)
  end
  local material = nest("app:X3DMaterial #blue", nest("app:diffuseColor", "0 0 1"), table.concat(targets))
  table.insert(members, nest("app:appearanceMember>app:Appearance>app:surfaceDataMember", material))
  return members
end

t.case("neither threads nor the size of runs change the result", function()
  local objects, summary = read(model(chain(1100)), "--threads", "1")
  t.equal({ summary.input[3], summary.output[3], summary.warnings }, { 2200, 1100, {} })
  t.equal(objects.o1100.geometry[1].boundaries[2], { "2 0 1, 3 0 1, 2 1 1" })
  t.equal(objects.o1100.geometry[1].material[""].values, { 0, 0 })
  local expected = result_of("in.gml", "--threads", "1")
  t.equal(result_of("in.gml", "--threads", "3"), expected)
  t.equal(result_of("in.gml", "--threads", "3", { env = { CELLWELD_BLOCK_SHIFT = "3" } }), expected)
end)

t.case("what was read before an appearance is not counted twice", function()
  local members = chain(1)
  table.insert(members, 1, generic("bad", polygon "0 0 x"))
  table.insert(members, 1, generic("open", polygon "0 0 0 5 0 0 0 5 0"))
  local _, summary = read(model(members), "--skip-invalid", { env = { CELLWELD_BLOCK_SHIFT = "2" } })
  t.equal({ summary.features, #summary.skipped }, { 2, 1 })
  t.contains(t.ok("merge", "in.gml", "-o", "again.off", "--skip-invalid").stderr, "note: 1 ring does not end")
  t.write("sample.gml", sample)
  t.write(
    "recipe.lua",
    [[local store = require("cellweld").open()
      store:import("sample.gml", { filter = function(feature) print(feature.id) return true end })]]
  )
  t.equal(t.ok("run", "recipe.lua").stdout, "tent\nplot\n")
end)

t.case("an error names its line, in whichever run it lies", function()
  local faults = {
    [generic("bad", "\n" .. polygon "0 0 0 1,5 0 0")] = "line 42, GenericCityObject bad: posList must have",
    [generic("bad", polygon "0 0 0 1 0 0 7")] = "line 41, GenericCityObject bad: posList has 7 numbers",
    [generic("bad", polygon "0 0 0 1 0 NaN")] = 'not "NaN"',
    [generic("bad", nest "gml:Curve>gml:segments>gml:Arc")] = "has the part Arc",
    ["<cityObjectMember>\n\n<gen:a></gen:b></cityObjectMember>"] = "line 43: the XML is not well-formed",
    ["<cityObjectMember><what:Ever/></cityObjectMember>"] = 'line 41: the prefix "what" has no namespace',
    ["<cityObjectMember>&nbsp;</cityObjectMember>"] = "line 41: the XML is not well-formed (undefined",
  }
  for fault, message in pairs(faults) do
    local members = {}
    for index = 1, 60 do
      members[index] = index == 40 and fault or generic("o" .. index, triangle(index))
    end
    for _, shift in ipairs { "2", "6", "13" } do
      t.contains(
        refusal(model(members), "--threads", "3", { env = { CELLWELD_BLOCK_SHIFT = shift } }),
        "bad.gml",
        message
      )
    end
  end
end)

t.case("a file that is cut short or goes on is refused", function()
  for _, size in ipairs { 90, 600, #sample // 2, #sample - 13, #sample - 4 } do
    t.contains(refusal(sample:sub(1, size)), "the file is cut short")
  end
  t.contains(refusal(sample .. "<more/>"), "line 41: the XML is not well-formed")
  t.contains(refusal(sample:gsub("</CityModel>", "</Other>") .. ""), "line 40: the XML is not well-formed")
  t.contains(
    refusal '<Building xmlns="http://www.opengis.net/citygml/building/2.0"/>',
    "root element is a Building"
  )
end)

t.case("entities are never expanded, and nesting and links have limits", function()
  t.write("secret.txt", "secret")
  for _, declaration in ipairs { '<!ENTITY e "text">', '<!ENTITY e SYSTEM "secret.txt">' } do
    local text = ("<!DOCTYPE CityModel [%s]>\n"):format(declaration) .. model { nest("gml:name", "&e;") }
    t.contains(refusal(text), "line 1: it declares the entity e")
  end
  t.contains(refusal(model { ("<a>"):rep(300) .. ("</a>"):rep(300) }), "over 256 deep")
  t.contains(
    refusal(model { generic("loop", nest "gml:MultiSurface #m>gml:surfaceMember @#m") }),
    "over 64 deep"
  )
  local levels = {}
  for level = 1, 30 do
    local link = nest("gml:surfaceMember @#m" .. level + 1)
    levels[level] =
      nest("gml:surfaceMember>gml:CompositeSurface #m" .. level, level < 30 and link:rep(3) or "")
  end
  t.contains(
    refusal(model { generic("bomb", nest("gml:MultiSurface", table.concat(levels))) }),
    "64 times as large"
  )
end)

t.case("the reference system may stand anywhere, in many spellings", function()
  local function bounds(name)
    return nest(('gml:boundedBy>gml:Envelope srsName="%s"'):format(name))
  end
  local function placed(name)
    return generic(
      "thing",
      nest(('gml:MultiSurface srsName="%s">gml:surfaceMember'):format(name), triangle(0))
    )
  end
  local function system(members)
    return select(2, read(model(members))).crs
  end
  for name, code in pairs {
    ["urn:adv:crs:ETRS89_UTM33"] = "EPSG:25833",
    ["urn:adv:crs:DE_DHDN_3GK4_BY120*DE_DHN92_NH"] = "EPSG:31468+EPSG:5783",
    ["urn:adv:crs:ETRS89_UTM32*DE_DHHN2016_NH*GCG2016"] = "EPSG:25832+EPSG:7837",
    ["urn:ogc:def:crs,crs:EPSG:6.12:28992,crs:EPSG:6.12:5709"] = "EPSG:7415",
    ["urn:ogc:def:crs,crs:EPSG::28992"] = "EPSG:28992",
    ["CH1903"] = "EPSG:21781",
  } do
    t.equal(system { placed(name) }, code, name)
  end
  local plain = nest("gen:lod1Geometry", triangle(0))
  t.equal(system { bounds "EPSG:2056", nest("gen:GenericCityObject", plain) }, "EPSG:2056")
  t.equal(system { nest("gen:GenericCityObject", bounds "EPSG:2056", plain) }, "EPSG:2056")
  t.equal(system { bounds "EPSG:4326", placed "EPSG:2056" }, "EPSG:2056")
  t.contains(refusal(model { placed "EPSG:2056", placed "EPSG:28992" }), "two reference systems")
end)

t.case("latitude comes first where the coordinates show it, whatever the system says", function()
  local function first_corner(system, positions)
    local bounds = nest(('gml:boundedBy>gml:Envelope srsName="%s"'):format(system))
    t.write("in.gml", model { bounds, generic("thing", polygon(positions)) })
    return t.ok("merge", "in.gml", "-o", "-", "--to", "geojson").stdout
      :match '"coordinates":[%[]+([^,]+,[^,]+)'
  end
  t.equal(first_corner("EPSG:6697", "35.5 139.5 0 35.5 139.6 0 35.6 139.5 0 35.5 139.5 0"), "139.5,35.5")
  t.equal(
    first_corner("EPSG:31468", "4424001 5482001 0 4424009 5482001 0 4424001 5482009 0 4424001 5482001 0"),
    "4424001,5482001"
  )
  local either = "48.5 11.5 0 48.5 11.6 0 48.6 11.5 0 48.5 11.5 0"
  t.equal(first_corner("urn:ogc:def:crs:EPSG::4979", either), "11.5,48.5")
  t.equal(first_corner("http://www.opengis.net/def/crs/EPSG/0/4326", either), "11.5,48.5")
  t.equal(first_corner("EPSG:4979", either), "48.5,11.5")
  t.equal(first_corner("urn:ogc:def:crs:OGC:1.3:CRS84", either), "48.5,11.5")
  t.equal(first_corner("urn:ogc:def:crs:EPSG::31468", "1 2 0 5 2 0 1 5 0 1 2 0"), "1,2")
end)
