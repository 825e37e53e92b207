-- Holds the definitions for editors and the manual to what the program really has.

local cw = require "cellweld"
local shapes = require "shapes"
local t = require "testing"

local function sorted(set)
  local names = {}
  for name in pairs(set) do
    table.insert(names, name)
  end
  table.sort(names)
  return names
end

---The members of each class in the definitions.
local function declared()
  local classes, of_variable, class = {}, {}, nil
  for line in io.lines(t.root .. "/lua/types/cellweld.lua") do
    local name, parent = line:match "^%-%-%-@class ([%w.]+):? ?([%w.]*)"
    if name then
      class = {}
      classes[name] = class
      for member in pairs(classes[parent] or {}) do
        class[member] = true
      end
    end
    local variable, method = line:match "^function (%w+)[.:]([%w_]+)"
    local member = method or line:match "^%-%-%-@field ([%w_]+)"
    if member then
      (of_variable[variable] or class)[member] = true
    end
    of_variable[line:match "^local (%w+) = {}" or ""] = class
  end
  return classes
end

local UNKNOWN = "qqqqqqqqqqqq"

---The names that these calls offer in place of an unknown one.
local function offered(...)
  local names = {}
  for _, call in ipairs { ... } do
    for name in t.raises(call, "choose from"):match("choose from ([^\n]*)"):gmatch "[%w_]+" do
      names[name] = true
    end
  end
  return names
end

local function reading(object)
  return function()
    return object[UNKNOWN]
  end
end

local function options_of(call, ...)
  local arguments = table.pack(...)
  arguments[arguments.n + 1] = { [UNKNOWN] = true }
  return offered(function()
    call(table.unpack(arguments, 1, arguments.n + 1))
  end)
end

local function first(...)
  for item in ... do -- luacheck: ignore 512 (the loop closes the search)
    return item
  end
end

local function named_layer()
  local store <close> = shapes.store {}
  store:import(shapes.write_estate "estate.city.json")
  return store:layers()()
end

local function use_with_surface()
  local store <close> = shapes.store {}
  store:import(t.root .. "/tests/samples/town.city.json")
  store:merge()
  for face in store:cells(2) do
    if face.features[1].surface then
      return face.features[1]
    end
  end
end

local function neighbours()
  local store <close> = shapes.merged(shapes.two_cubes())
  return first(store:neighbours())
end

local function members_of_geometries()
  local piece = shapes.box("a", { 0, 0, 0 }, { 1, 1, 1 }, "1")
  piece.points, piece.lines = { 1 }, { { 1, 2 } }
  local store <close> = shapes.merged { piece }
  local names = {}
  for _, geometry in ipairs(store:feature("a").geometries) do
    for name in pairs(geometry) do
      names[name] = true
    end
  end
  return names
end

---The members of each class in the program. The store has something for every optional one.
local function real()
  t.needs "geos"
  local pieces = {
    shapes.box("a", { 0, 0, 0 }, { 1, 1, 2 }, "1"),
    shapes.box("b", { 1.001, 0, 0 }, { 2, 1, 1 }, "1"),
  }
  pieces[1].crs = "EPSG:28992"
  local store <close> = shapes.merged(pieces)
  local importer <close> = shapes.store {}
  local cells, junction = {}, nil
  for dimension = 0, 3 do
    table.insert(cells, reading(store:cell(dimension, 1)))
  end
  for finding in store:findings() do
    junction = finding.kind == "t_junction" and finding or junction
  end
  local file_options = options_of(store.create, store, "a")
  t.equal(options_of(store:delta(0).save, store:delta(0), "a"), file_options)
  t.equal(options_of(store.cells, store, 0), options_of(store.features, store))
  local file <close> = store:create(t.path "file")
  local map <close> = shapes.store {}
  map:add { crs = "EPSG:28992", vertices = { { 0, 0 }, { 1, 0 }, { 0, 1 } }, faces = { { 1, 2, 3 } } }
  local cut <close> = shapes.store {}
  cut:add { vertices = { { 0, 0 }, { 1, 0 }, { 0, 1 } }, faces = { { 1, 2, 3 } } }
  cut:merge { split_faces = true }
  return {
    [""] = cw,
    Json = cw.json,
    Csv = cw.csv,
    Store = offered(reading(store)),
    Cell = offered(table.unpack(cells)),
    Feature = offered(reading(store:feature "a")),
    Region = offered(reading(cut:regions()())),
    File = offered(reading(file)),
    Groups = offered(reading(store:groups())),
    Links = offered(reading(store:links())),
    Matrix = offered(reading(store:delta(0))),
    Argument = offered(function()
      cw.arguments { { "NAME", [UNKNOWN] = true } }
    end),
    Piece = options_of(store.add, importer),
    OpenOptions = options_of(cw.open, nil),
    ImportOptions = options_of(store.import, importer, "a"),
    MergeOptions = options_of(store.merge, importer),
    SearchOptions = options_of(store.features, store),
    ExportOptions = options_of(store.export, store, "a"),
    FileOptions = file_options,
    FindingsOptions = options_of(store.findings, store),
    FindingsExportOptions = options_of(store.export_findings, store, "a"),
    Summary = map:clean(),
    Check = map:check(),
    Verdict = map:check().map,
    CheckOptions = options_of(map.check, map),
    CleanOptions = options_of(map.clean, map),
    Stage = store:summary().stages[1],
    Source = store:sources()(),
    Layer = named_layer(),
    Verification = select(2, store:verify()),
    Use = use_with_surface(),
    Neighbours = neighbours(),
    Geometry = members_of_geometries(),
    Gaps = store:gaps(),
    Contact = first(store:contacts()),
    Finding = junction,
  }
end

local function page(name)
  return t.read(("%s/docs/%s.md"):format(t.root, name))
end

t.case("the definitions have exactly the members of the bindings", function()
  local found, expected = {}, {}
  for class, members in pairs(declared()) do
    found[class:match "^cellweld%.?(.*)"] = table.concat(sorted(members), " ")
  end
  for class, members in pairs(real()) do
    expected[class] = table.concat(sorted(members), " ")
  end
  t.equal(found, expected)
end)

local RECEIVERS = {
  [""] = "cw.",
  Json = "cw.json.",
  Csv = "cw.csv.",
  Store = "store:",
  File = "file:",
  Groups = "groups:",
  Links = "links:",
  Matrix = "matrix:",
}

t.case("the reference names every member, and no call that there is not", function()
  local classes, reference = real(), page "lua"
  local elsewhere = {
    Summary = page "commands",
    Gaps = page "seams",
    Contact = page "seams",
    Finding = page "seams",
    Check = page "clean",
    Verdict = page "clean",
  }
  for class, members in pairs(classes) do
    for name in pairs(members) do
      local mention = RECEIVERS[class] and "`" .. RECEIVERS[class] .. name .. "%f[^%w_]"
        or "[`:]" .. name .. "[`(]"
      assert((elsewhere[class] or reference):find(mention), ("the manual lacks %s of %s"):format(name, class))
    end
  end
  for class, receiver in pairs(RECEIVERS) do
    for name in reference:gmatch("`" .. receiver:gsub("%.", "%%.") .. "([%w_]+)") do
      assert(rawget(classes[class], name), "there is no " .. receiver .. name)
    end
  end
end)

t.case("every call has an example", function()
  local examples, count = page "lua-examples", 0
  for name in t.read(t.root .. "/lua/types/cellweld.lua"):gmatch "\nfunction %w+[.:]([%w_]+)" do
    assert(examples:find("[.:]" .. name .. " ?[(\"'{]"), "no example calls " .. name)
    count = count + 1
  end
  assert(count > 50)
end)

t.case("the page of commands has exactly the options of each", function()
  local function options(text)
    local names = { help = true }
    for name in text:gmatch "%-%-(%l[%l-]*)" do
      names[name] = true
    end
    return sorted(names)
  end
  local function section_of(name)
    local text = page "commands" .. "\n## "
    return text:match("\n## " .. name .. "\n(.-)\n## ")
      or text:match("\n### " .. name:gsub("^.", string.upper) .. "\n(.-)\n##")
  end
  local function with_linked_options(section)
    return (section:gsub("%]%(#(%l+)%)", function(name)
      local has_options = name == "reading" or name == "merging" or name == "merge"
      return has_options and with_linked_options(section_of(name)) or nil
    end))
  end
  for command in t.ok("--help").stdout:gmatch "\n  (%l+)  " do
    local section = section_of(command)
    local help = t.ok(command, "--help").stdout
    if command == "run" then
      for recipe in help:gmatch "\n  (%l+)  " do
        t.contains(section, "| `" .. recipe .. "` |")
      end
    else
      t.equal(options(with_linked_options(section)), options(help), command)
    end
  end
end)
