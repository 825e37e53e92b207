-- Small CityGML documents for tests, and what they give as CityJSON.

local cw = require "cellweld"
local t = require "testing"

local citygml = {}

local modules = {
  app = "appearance",
  bldg = "building",
  brid = "bridge",
  con = "construction",
  dem = "relief",
  frn = "cityfurniture",
  gen = "generics",
  grp = "cityobjectgroup",
  luse = "landuse",
  tran = "transportation",
  tun = "tunnel",
  veg = "vegetation",
  wtr = "waterbody",
}

---A document with the root on line 1 and a member on each further line. What starts with an object's tag
---gets a cityObjectMember around it.
function citygml.model(members, version)
  version = version or "2.0"
  local root = {
    ('<CityModel xmlns="http://www.opengis.net/citygml/%s"'):format(version),
    ('xmlns:gml="http://www.opengis.net/gml%s"'):format(version == "3.0" and "/3.2" or ""),
    'xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:ade="urn:example:ade" xmlns:xAL="urn:example:xal"',
  }
  for prefix, module in pairs(modules) do
    table.insert(root, ('xmlns:%s="http://www.opengis.net/citygml/%s/%s"'):format(prefix, module, version))
  end
  local lines = { table.concat(root, " ") .. ">" }
  for _, member in ipairs(members) do
    table.insert(lines, member:find "^<%w+:%u" and citygml.nest("cityObjectMember", member) or member)
  end
  return table.concat(lines, "\n") .. "\n</CityModel>\n"
end

---Puts the contents within the tags, which ">" separates. "#a" in a tag is its id, and "@a" its link.
function citygml.nest(tags, ...)
  local opening, closing = "", ""
  for tag in tags:gmatch "[^>]+" do
    local spelt = tag:gsub(" #(%S+)", ' gml:id="%1"'):gsub(" @(%S+)", ' xlink:href="%1"')
    opening = opening .. "<" .. spelt .. ">"
    closing = "</" .. tag:match "%S+" .. ">" .. closing
  end
  return opening .. table.concat { ... } .. closing
end

function citygml.polygon(positions, id)
  local tags = id and ("gml:Polygon #%s>gml:exterior>gml:LinearRing #%s-ring"):format(id, id)
  return citygml.nest((tags or "gml:Polygon>gml:exterior>gml:LinearRing") .. ">gml:posList", positions)
end

---A triangle at this x, which looks up.
function citygml.triangle(x, id)
  return citygml.polygon(("%d 0 1 %d 0 1 %d 1 1 %d 0 1"):format(x, x + 1, x, x), id)
end

---Replaces the indices in boundaries by "x y z", and rings by the corners with commas between them.
local function spell(city, boundaries)
  if type(boundaries) == "number" then
    local point, grid = {}, city.transform
    for axis, whole in ipairs(city.vertices[boundaries + 1]) do
      point[axis] = ("%.9g"):format(whole * grid.scale[axis] + grid.translate[axis])
    end
    return table.concat(point, " ")
  end
  local parts = {}
  for index, part in ipairs(boundaries) do
    parts[index] = spell(city, part)
  end
  return type(boundaries[1]) == "number" and table.concat(parts, ", ") or parts
end

---The city objects, with coordinates as their boundaries; the summary; and the whole CityJSON document.
function citygml.read(text, ...)
  t.write("in.gml", text)
  local summary = t.merge("in.gml", "-o", "out.city.json", "--force", "--epsilon", "0", ...)
  local city = cw.json.decode(t.read "out.city.json")
  for _, object in pairs(city.CityObjects) do
    for _, geometry in ipairs(object.geometry or {}) do
      geometry.boundaries = spell(city, geometry.boundaries)
    end
  end
  return city.CityObjects, summary, city
end

function citygml.refusal(text, ...)
  t.write("bad.gml", text)
  return t.exits(1, "merge", "bad.gml", "-o", "refused.city.json", ...).stderr
end

return citygml
