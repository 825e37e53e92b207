-- What is known of a path before it is opened.

local native = require "cellweld.native"

local paths = {}

---@param path string
---@return string
function paths.folder(path)
  local folder = path:gsub("/+$", ""):match "^(.*)/"
  return folder == "" and "/" or folder or "."
end

---@param path string
---@return boolean
function paths.is_store(path)
  return native.path_kind(path .. "/data.mdb") == "file"
end

---A run that was killed while it created a store has left none of its settings there.
---@param path string
---@return boolean
function paths.is_created_store(path)
  return paths.is_store(path) and native.path_kind(path .. "/being-created") ~= "file"
end

---A folder for temporary data on the disk that holds `path`, or will. Without a path, or for a device or a
---pipe, the working folder serves, or else the system's folder for temporary files.
---@param path string?
---@return string
function paths.scratch(path)
  local kind, writable = native.path_kind(path or ".")
  if kind == "folder" and writable then
    return path or "."
  elseif not path or path == "." or path == "/" then
    return os.getenv "TMPDIR" or "/var/tmp"
  end
  return paths.scratch(kind ~= "device" and paths.folder(path) or nil)
end

---@param value string|string[]
---@return string[] copy
function paths.list(value)
  return type(value) == "string" and { value } or table.move(value, 1, #value, 1, {})
end

return paths
