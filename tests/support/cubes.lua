-- CityJSON files of boxes in a reference system, and the volume of what becomes of them.

local t = require "testing"

local cubes = {}

local HEIGHT = 10
local CORNERS = { { 0, 0 }, { 1, 0 }, { 1, 1 }, { 0, 1 } }
local FACES =
  { { 0, 3, 2, 1 }, { 4, 5, 6, 7 }, { 0, 1, 5, 4 }, { 1, 2, 6, 5 }, { 2, 3, 7, 6 }, { 3, 0, 4, 7 } }

---Each box is { x, y, side }. It is outside out by the numbers, or if `mirrored`, once x and y are exchanged.
function cubes.city(name, code, ...)
  local objects, vertices = {}, {}
  for number, box in ipairs { ... } do
    local first, faces = #vertices, {}
    for i, face in ipairs(FACES) do
      local second, fourth = face[box.mirrored and 4 or 2], face[box.mirrored and 2 or 4]
      faces[i] = ("[[%d,%d,%d,%d]]"):format(first + face[1], first + second, first + face[3], first + fourth)
    end
    for z = 0, HEIGHT, HEIGHT do
      for _, corner in ipairs(CORNERS) do
        local x, y = box[1] + corner[1] * box[3], box[2] + corner[2] * box[3]
        table.insert(vertices, ("[%.0f,%.0f,%d]"):format(x * 1e11, y * 1e11, z))
      end
    end
    local solid = ('{"type":"Solid","lod":"1","boundaries":[[%s]]}'):format(table.concat(faces, ","))
    objects[number] = ('"%s-%d":{"type":"Building","geometry":[%s]}'):format(name, number, solid)
  end
  t.write(
    name,
    '{"type":"CityJSON","version":"2.0","transform":{"scale":[1e-11,1e-11,1],"translate":[0,0,0]},'
      .. ('"metadata":{"referenceSystem":"https://www.opengis.net/def/crs/EPSG/0/%d"},'):format(code)
      .. ('"CityObjects":{%s},'):format(table.concat(objects, ","))
      .. ('"vertices":[%s]}'):format(table.concat(vertices, ","))
  )
  return name
end

---The signed volume within the coordinates of a GeoJSON MultiPolygon, whose faces are level or upright.
function cubes.volume(faces)
  local origin, volume = faces[1][1][1], 0
  for _, face in ipairs(faces) do
    local ring = face[1]
    for i = 1, #ring - 1 do
      local from, to = ring[i], ring[i + 1]
      local x, y = origin[1], origin[2]
      local area = ((from[1] - x) * (to[2] - y) - (to[1] - x) * (from[2] - y)) / 2
      volume = volume + area * ring[1][3]
    end
  end
  return volume
end

return cubes
