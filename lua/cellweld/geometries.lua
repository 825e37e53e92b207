-- The geometries of a feature, with what hangs on their faces.

local json = require "cellweld.json"
local native = require "cellweld.native"

---@param trait table
---@return table<integer, table> entries for each part that has one; parts with the same entry share its table
local function chosen_entries(trait)
  local entries, chosen = {}, {}
  for part, choice in ipairs(trait.choices) do
    if choice > 0 then
      entries[choice] = entries[choice] or json.decode(trait.entries[choice])
      chosen[part] = entries[choice]
    end
  end
  return chosen
end

---A texture is chosen for each ring, and has two values for each corner.
---@param trait table
---@param faces integer[][][]
---@return table<integer, table<integer, { texture: table, uv: number[][] }>>
local function textured_faces(trait, faces)
  local textures, textured = chosen_entries(trait), {}
  local path, value = 0, 0
  for face, rings in ipairs(faces) do
    for place, ring in ipairs(rings) do
      path = path + 1
      if textures[path] then
        local uv = {}
        for corner = 1, #trait.values > 0 and #ring or 0 do
          uv[corner] = { trait.values[value + 2 * corner - 1], trait.values[value + 2 * corner] }
        end
        textured[face] = textured[face] or {}
        textured[face][place] = { texture = textures[path], uv = uv }
      end
      value = value + 2 * #ring
    end
  end
  return textured
end

---@param snapshot string
---@return cellweld.Geometry[]
return function(snapshot)
  local geometries = native.geometries_of(snapshot)
  for _, geometry in ipairs(geometries) do
    geometry.surfaces, geometry.materials, geometry.textures = {}, {}, {}
    for _, trait in ipairs(geometry.traits) do
      if trait.kind == "surfaces" then
        geometry.surfaces = chosen_entries(trait)
      elseif trait.kind == "materials" then
        geometry.materials[trait.theme or ""] = chosen_entries(trait)
      elseif trait.kind == "textures" then
        geometry.textures[trait.theme or ""] = textured_faces(trait, geometry.faces or {})
      end
    end
    geometry.traits = nil
  end
  return geometries
end
