-- Small meshes for the tests of formats, and readers of what cellweld writes that share no code with it.

local meshes = {}

---Two triangles that share an edge, each with its own vertices.
meshes.points =
  { { 0, 0, 0 }, { 1500.5, 0, 0 }, { 0, 1, 0 }, { 1500.5, 0, 0 }, { 1500.5, 1, 0.25 }, { 0, 1, 0 } }
meshes.faces = { { 0, 1, 2 }, { 3, 4, 5 } }

---What they merge to.
meshes.merged = "OFF\n4 2 0\n0 0 0\n1500.5 0 0\n0 1 0\n1500.5 1 0.25\n3 0 1 2\n3 1 3 2\n"

local function lines(rows, format)
  local texts = {}
  for i, row in ipairs(rows) do
    texts[i] = format(row) .. "\n"
  end
  return table.concat(texts)
end

local function joined(row)
  return table.concat(row, " ")
end

local function counted(face)
  return #face .. " " .. joined(face)
end

function meshes.off(points, faces)
  return ("OFF\n%d %d 0\n"):format(#points, #faces) .. lines(points, joined) .. lines(faces, counted)
end

function meshes.obj(points, faces)
  return lines(points, function(point)
    return "v " .. joined(point)
  end) .. lines(faces, function(face)
    return "f " .. joined(face):gsub("%d+", function(index)
      return tonumber(index) + 1
    end)
  end)
end

function meshes.ascii_stl(points, faces)
  return "solid test\n"
    .. lines(faces, function(face)
      local corners = lines(face, function(index)
        return "vertex " .. joined(points[index + 1])
      end)
      return "facet normal 0 0 1\nouter loop\n" .. corners .. "endloop\nendfacet"
    end)
    .. "endsolid test\n"
end

function meshes.binary_stl(points, faces, title)
  local parts = { string.pack("<c80I4", title or "", #faces) }
  for _, face in ipairs(faces) do
    table.insert(parts, string.pack("<fff", 0, 0, 1))
    for _, index in ipairs(face) do
      table.insert(parts, string.pack("<fff", table.unpack(points[index + 1])))
    end
    table.insert(parts, "\0\0")
  end
  return table.concat(parts)
end

local packings =
  { char = "i1", uchar = "I1", short = "i2", ushort = "I2", int = "i4", uint = "I4", float = "f" }
packings.double = "d"

---Elements are { name, { "float x", "list uchar int vertex_indices", … }, rows }.
---A list is a table in its row.
function meshes.ply_of(encoding, elements, comments)
  local head, body = { "ply\nformat " .. encoding .. " 1.0\n", comments or "" }, {}
  local function put(kind, value)
    local order = encoding == "binary_big_endian" and ">" or "<"
    table.insert(body, encoding == "ascii" and value .. " " or string.pack(order .. packings[kind], value))
  end
  for _, element in ipairs(elements) do
    local name, properties, rows = table.unpack(element)
    table.insert(
      head,
      ("element %s %d\nproperty %s\n"):format(name, #rows, table.concat(properties, "\nproperty "))
    )
    for _, row in ipairs(rows) do
      for i, property in ipairs(properties) do
        local length, kind = property:match "^list (%S+) (%S+)"
        put(length or property:match "%S+", length and #row[i] or row[i])
        for _, item in ipairs(length and row[i] or {}) do
          put(kind, item)
        end
      end
      table.insert(body, encoding == "ascii" and "\n" or "")
    end
  end
  return table.concat(head) .. "end_header\n" .. table.concat(body)
end

function meshes.ply(points, faces, encoding, real, list)
  local rows = {}
  for i, face in ipairs(faces) do
    rows[i] = { face }
  end
  real = real or "double"
  return meshes.ply_of(encoding or "ascii", {
    { "vertex", { real .. " x", real .. " y", real .. " z" }, points },
    { "face", { "list " .. (list or "uchar int") .. " vertex_indices" }, rows },
  })
end

---The rows of each element of a little-endian PLY file, as tables by property, and its header.
function meshes.read_ply(bytes)
  local header, at = bytes:match "^(.-\nend_header\n)()"
  local function take(kind)
    local value
    value, at = string.unpack("<" .. packings[kind], bytes, at)
    return value
  end
  local file = { header = header }
  for name, count, from in header:gmatch "element (%S+) (%d+)\n()" do
    local properties = header:match("^(.-)%f[^\n]e[ln]", from)
    file[name] = {}
    for i = 1, tonumber(count) do
      local row = {}
      for kind, property in properties:gmatch "property ([^\n]+) (%S+)\n" do
        local length, item = kind:match "^list (%S+) (%S+)"
        row[property] = length and {} or take(kind)
        for k = 1, length and take(length) or 0 do
          row[property][k] = take(item)
        end
      end
      file[name][i] = row
    end
  end
  assert(at == #bytes + 1, "the PLY file is longer than its header says")
  return file
end

---The triangles of a binary STL file, each as its normal and nine coordinates.
function meshes.read_stl(bytes)
  local triangles = {}
  for i = 1, string.unpack("<I4", bytes, 81) do
    triangles[i] = table.move({ string.unpack("<ffffffffffff", bytes, 35 + 50 * i) }, 1, 12, 1, {})
  end
  assert(#bytes == 84 + 50 * #triangles, "the STL file is not as long as its count says")
  return triangles
end

---A grid of separate unit squares, each cut into two triangles.
function meshes.grid(size)
  local points, faces = {}, {}
  for x = 0, size - 1 do
    for y = 0, size - 1 do
      local first = #points
      table.move(
        { { x, y, 0 }, { x + 1, y, 0 }, { x + 1, y + 1, 0 }, { x, y + 1, 0 } },
        1,
        4,
        first + 1,
        points
      )
      table.insert(faces, { first, first + 1, first + 2 })
      table.insert(faces, { first, first + 2, first + 3 })
    end
  end
  return points, faces
end

return meshes
