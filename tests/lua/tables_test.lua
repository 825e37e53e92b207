-- Readers and writers in Lua: lines, CSV and files.

local cw = require "cellweld"
local shapes = require "shapes"
local t = require "testing"

local function rows_of(text)
  local rows = {}
  for row, line in cw.csv.rows(t.write("in.csv", text)) do
    rows[line] = row
  end
  return rows
end

t.case("cells are quoted where they must be, and none is a formula", function()
  t.equal(cw.csv.line("a", 1, -0.1, nil, true, cw.json.null, { 1, 2 }), 'a,1,-0.1,,true,,"[1,2]"\n')
  t.equal(cw.csv.line('say "no"', "two\nlines", "a;b"), '"say ""no""","two\nlines","a;b"\n')
  t.equal(cw.csv.line("=1+1", "+1", "-x", "@a", " =b", "a=b"), "'=1+1,'+1,'-x,'@a,' =b,a=b\n")
end)

t.case("rows are read with any usual separator, encoding and line end", function()
  local expected = { [2] = { id = "1", name = 'a "b",\nc' }, [5] = { id = "", name = "é" } }
  t.equal(rows_of 'id,name\n1,"a ""b"",\nc"\n\n,é', expected)
  t.equal(rows_of '\u{FEFF}"id";name\r\n1;"a ""b"",\r\nc"\r\n\r\n;é\r\n', expected)
  t.equal(rows_of 'id\tname\n1\t"a ""b"",\nc"\n\n\t\xE9\n', expected)
  t.equal(rows_of "", {})
end)

t.case("a bad table is refused with its line", function()
  t.raises(function()
    rows_of "a,b\n1,2\n3\n"
  end, "in.csv: line 3 ", "1, not 2")
  t.raises(function()
    rows_of 'a,b\n1,"2\n'
  end, "in.csv: line 2: a quote is not closed")
  t.raises(function()
    rows_of "a,a\n"
  end, "two columns are called 'a'")
  t.raises(function()
    cw.csv.rows(t.path "none.csv")
  end, "tables_test.lua:", "none.csv")
end)

t.case("lines come whole from a packed file, across the reader's buffers", function()
  local long = ("x"):rep(200000)
  t.write("in.txt", "first\r\n\n" .. long .. "\nlast")
  t.shell "gzip in.txt"
  local lines = {}
  for line, number in cw.lines(t.path "in.txt.gz") do
    lines[number] = line
  end
  t.equal(lines, { "first", "", long, "last" })
end)

t.case("a file appears when it is closed, and not after an error", function()
  local store <close> = shapes.store {}
  local file = store:create(t.path "a.txt")
  file:write("x ", 1, " ", 0.1 + 0.2)
  t.equal(t.list(), {})
  file:close()
  t.raises(function()
    file:write "more"
  end, "tables_test.lua:", "the file is closed")
  t.raises(function()
    store:create(t.path "a.txt")
  end, "it exists")
  t.raises(function()
    local again <close> = store:create(t.path "a.txt", { force = true })
    again:write(("y"):rep(1 << 20), nil)
  end, "takes strings and numbers")
  t.equal({ t.list(), t.read "a.txt" }, { { "a.txt" }, "x 1 0.30000000000000004" })
  do
    local packed <close> = store:create(t.path "b.txt.gz")
    packed:write "packed"
  end
  t.equal(t.shell("gzip -dc b.txt.gz").stdout, "packed")
end)

t.case("a file never replaces an input, and one that is forgotten is named", function()
  local store <close> = shapes.store {}
  store:import(shapes.write_estate "in.city.json")
  t.raises(function()
    store:create(t.path "in.city.json", { force = true }):close()
  end, "overwrite the input")
  t.write("forget.lua", 'require("cellweld").open():create("lost.txt"):write "text"')
  t.contains(t.ok("run", "forget.lua").stderr, "lost.txt is not written")
  t.equal(t.list(), { "forget.lua", "in.city.json" })
end)

t.case("CSV as spreadsheets save it and people type it gives the plain rows", function()
  for _, text in ipairs {
    'sep=;\nlot;use\n1;"a, b"\n',
    'lot , use\n1, "a, b"\n',
    'lot,use,,\n,,,\n1,"a, b",,\n,,,\n',
  } do
    local rows = {}
    for row in cw.csv.rows(t.write("in.csv", text)) do
      table.insert(rows, row)
    end
    t.equal(rows, { { lot = "1", use = "a, b" } }, text)
  end
  t.raises(cw.csv.rows(t.write("in.csv", "Lots,,\nlot,use,WKT\n")), "line 2: column 2 has no name")
end)
