local cw = require "cellweld"
local stores = require "stores"
local t = require "testing"

local function cluster(ranks, words, status)
  local run = t.shell(stores.on_ranks(ranks, words))
  t.equal(run.status, status or 0, run.stderr)
  return run
end

local function facts(run)
  local summary = cw.json.decode(run.stdout)
  summary.seconds, summary.peak_memory, summary.stages, summary.bytes_sent = nil, nil, nil, nil
  return summary
end

local function assert_same_as_alone(rank_counts, words, outputs)
  local function merging(folder)
    t.shell("rm -rf " .. folder .. " && mkdir " .. folder)
    return ("merge --json %s -o %s/%s"):format(words, folder, table.concat(outputs, " -o " .. folder .. "/"))
  end
  local alone = t.shell(t.quote(t.program) .. " " .. merging "alone")
  t.equal(alone.status, 0, alone.stderr)
  for _, ranks in ipairs(rank_counts) do
    t.equal(facts(cluster(ranks, merging "together")), facts(alone), ranks .. " ranks")
    t.equal(t.shell("diff -r alone together").stdout, "", ranks .. " ranks")
  end
  return facts(alone)
end

local function square(x, y, size)
  return { { x, y }, { x + size, y }, { x + size, y + size }, { x, y + size }, { x, y } }
end

-- Each sheet repeats the last row of the one before it, and all have an id in common.
local function write_sheets(count)
  for sheet = 1, count do
    local features = {}
    for y = 3 * sheet, 3 * sheet + 3 do
      for x = 1, 9 do
        local rings =
          { square(1000 + x + sheet * 1e-4, y, 1), x == 2 and square(1002.25, y + 0.25, 0.5) or nil }
        table.insert(features, {
          type = "Feature",
          id = x == 5 and y % 3 == 1 and "taken"
            or x == 6 and "taken-" .. y
            or x < 9 and x .. "/" .. y
            or nil,
          properties = { row = y },
          geometry = { type = "Polygon", coordinates = rings },
        })
      end
    end
    table.insert(
      features,
      { type = "Feature", geometry = { type = "LineString", coordinates = square(1000, sheet, 1) } }
    )
    t.write(
      ("sheets/%d.geojson"):format(sheet),
      cw.json.encode { type = "FeatureCollection", features = features }
    )
  end
end

t.case("map sheets give the bytes of one process on 1 to 4 ranks", function()
  write_sheets(5)
  local outputs = { "a.geojson", "a.geojsonl", "a.city.jsonl", "a.ply", "matrices/" }
  local summary = assert_same_as_alone({ 1, 2, 3, 4 }, "sheets -e 0.01", outputs)
  t.equal({ summary.repeats, summary.renamed }, { 36, 4 })
end)

t.case("in plan, a vertex gets its height from another rank, and features keep theirs", function()
  for sheet, heights in ipairs { {}, { 0 }, { 7.5 }, { 9 } } do
    local ring = square(1000 + sheet // 2, 0, 1)
    for _, corner in ipairs(ring) do
      corner[2], corner[3] = corner[2] + sheet % 3, heights[1]
    end
    t.write(("sheets/%d.geojson"):format(sheet), cw.json.encode { type = "Polygon", coordinates = { ring } })
  end
  assert_same_as_alone({ 4 }, "sheets --plan", { "a.geojson", "a.city.jsonl", "a.ply" })
end)

t.case("ranks without input take part", function()
  write_sheets(1)
  assert_same_as_alone({ 4 }, "sheets -e 0.01", { "a.geojson", "a.ply", "matrices/" })
end)

t.case("cells without features follow the features, by dimension, as with one process", function()
  write_sheets(2)
  local head =
    "ply\nformat ascii 1.0\nelement vertex 6\nproperty float x\nproperty float y\nproperty float z\n"
    .. "element face 1\nproperty list uchar int vertex_indices\n"
    .. "element edge 1\nproperty int vertex1\nproperty int vertex2\nend_header\n"
  for z = 1, 3 do
    local rows = ("0 0 Z\n1 0 Z\n0 1 Z\n5 5 Z\n6 6 Z\n9 9 Z\n3 0 1 2\n3 4\n"):gsub("Z", z)
    t.write(z .. ".ply", head .. rows .. ("\n"):rep(5000))
  end
  local outputs = { "a.geojson", "a.geojsonl", "a.city.jsonl" }
  assert_same_as_alone({ 3 }, "1.ply 2.ply sheets 3.ply -e 0.01", outputs)
end)

t.case("city tiles give the bytes of one process", function()
  for tile = 1, 4 do
    local store <close> = cw.open(nil, { scratch = t.folder }):on("warning", nil)
    for house = 1, 6 do
      local x = 5 * tile + house
      store:add {
        id = "house " .. x,
        type = "Building",
        lod = "1",
        vertices = { { x, 0, 0 }, { x + 1, 0, 0 }, { x, 1, 0 }, { x, 0, 1 } },
        solids = { { { 1, 3, 2 }, { 1, 2, 4 }, { 2, 3, 4 }, house ~= 3 and { 3, 1, 4 } or nil } },
      }
    end
    store:merge()
    store:export(t.path(tile .. ".city.jsonl"))
  end
  local summary = assert_same_as_alone({ 2, 3 }, "?.city.jsonl -e 1cm", { "a.city.jsonl", "matrices/" })
  t.contains(table.concat(summary.warnings), "4 solids came in open")
end)

local function matrix(rows, columns, unoriented, make_row)
  local entries = {}
  for row = 1, rows do
    for column, value in pairs(make_row()) do
      table.insert(entries, ("%d %d%s"):format(row, column, unoriented and "" or " " .. value))
    end
  end
  local head = "%%%%MatrixMarket matrix coordinate %s general\n%d %d %d\n%s\n"
  return head:format(
    unoriented and "pattern" or "integer",
    rows,
    columns,
    #entries,
    table.concat(entries, "\n")
  )
end

local function write_soup(folder, place, unoriented)
  local count, values = 150, {}
  for i = 1, count do
    values[i], values[count + i] = place(i)
  end
  local head = ("%%%%MatrixMarket matrix array real general\n%d 2\n"):format(count)
  t.write(folder .. "/vertices.mtx", head .. table.concat(values, "\n") .. "\n")
  for dimension = 1, 4 do
    local function make_row()
      local first = math.random(math.random(2) == 1 and 4 or count - 1)
      return { [first] = -1, [math.random(first + 1, math.min(first + 3, count))] = 1 }
    end
    t.write(("%s/delta%d.mtx"):format(folder, dimension - 1), matrix(count, count, unoriented, make_row))
  end
end

t.case("random complexes up to dimension 4, with runs of vertices across many borders", function()
  local shapes = {
    function(piece, i) -- one run, closer than ε, through every piece
      return 1490 + (150 * piece + i) * 0.7, 0
    end,
    function(piece, i) -- the same, taken in turns
      return 1490 + (5 * i + piece) * 0.7, 0
    end,
    function()
      return 1450 + 15 * math.random(), 15 * math.random()
    end,
  }
  for seed, shape in ipairs(shapes) do
    math.randomseed(seed)
    for piece = 0, 4 do
      write_soup("piece" .. piece, function(i)
        local x, y = shape(piece, i)
        return x - 60, y
      end, seed == 2)
    end
    assert_same_as_alone({ seed + 1 }, "piece? -e 1", { "matrices/" })
  end
end)

t.case("{rank} writes a part for each rank, with the numbers of the whole", function()
  write_sheets(4)
  t.ok("merge", "sheets", "-e", "0.01", "-o", "whole.geojsonl", "-o", "whole/")
  cluster(2, "merge sheets -e 0.01 -o 'part{rank}.geojsonl' -o 'part{rank}/'")
  t.equal(t.read "part0.geojsonl" .. t.read "part1.geojsonl", t.read "whole.geojsonl")
  local function entries(path)
    return t.read(path):match "^[^\n]*\n[^\n]*\n(.*)"
  end
  t.equal(entries "part0/delta1.mtx" .. entries "part1/delta1.mtx", entries "whole/delta1.mtx")
end)

t.case("a bad file ends the job with one message and no output, and the same command resumes", function()
  write_sheets(6)
  local good, words = t.read "sheets/6.geojson", "merge sheets -e 0.01 --store store -o out.geojson"
  t.write("sheets/6.geojson", good:sub(1, 900))
  local messages = cluster(3, words, 1).stderr
  t.contains(messages, "sheets/6.geojson")
  t.equal(select(2, messages:gsub("cellweld: ", "")), 1)
  t.equal(t.exists "out.geojson", false)
  t.write("sheets/6.geojson", good)
  cluster(3, words)
  t.ok("merge", "sheets", "-e", "0.01", "-o", "alone.geojson")
  t.equal(t.read "out.geojson", t.read "alone.geojson")
  t.contains(cluster(2, words .. " --force", 1).stderr, "of 3")
  t.contains(cluster(3, "merge sheets/1.geojson --store store", 1).stderr, "cannot grow")
  t.contains(t.exits(1, "info", "store/rank-1").stderr, "cellweld-mpi")
end)

t.case("a rank that is killed ends the job, and the same command resumes", function()
  write_sheets(12)
  t.ok("merge", "sheets", "-e", "0.01", "-o", "alone.geojson")
  local words = "merge sheets -e 0.01 --store store -o out.geojson"
  cluster(3, words)
  local full_size = #t.read "store/rank-2/data.mdb"
  t.shell "rm -r store out.geojson"
  local kills = 0
  for fifths = 0, 3 do -- the last rank dies once its store has grown so far, at a later stage each time
    t.write(
      "dies",
      ([[
      [ "$OMPI_COMM_WORLD_RANK" = 2 ] || exec "$@"
      (while [ "$(stat -c %%s store/rank-2/data.mdb || echo 0)" -lt %d ] && kill -0 $$; do :; done
        kill -9 $$) &
      exec "$@"]]):format(full_size * fifths // 5 + 1)
    )
    local run = t.shell((stores.on_ranks(3, words):gsub(" %-n 3 ", "%0sh dies ")))
    local status = run.status
    assert(not run.stderr:find "timeout: sending signal", "the job hangs")
    assert(status == 0 or status == 128 + 9, status) -- on a busy machine the job may outrun the kill
    kills = kills + (status == 128 + 9 and 1 or 0)
    os.remove(t.path "out.geojson")
  end
  assert(kills > 0)
  cluster(3, words)
  t.equal(t.read "out.geojson", t.read "alone.geojson")
end)

t.case("layers and the source field are those of one process", function()
  write_sheets(4)
  local words = "sheets -e 0.01 --source-field sheet"
  assert(assert_same_as_alone({ 3 }, words, { "a.geojson" }).repeats > 0)
  t.equal(assert_same_as_alone({ 3 }, words .. " --layer-per-file", { "a.geojson" }).repeats, 0)
end)

t.case("differing reference systems on two ranks are refused by name", function()
  for _, code in ipairs { 2154, 28992 } do
    local crs = { type = "name", properties = { name = "EPSG:" .. code } }
    t.write(code .. ".geojson", cw.json.encode { type = "Point", crs = crs, coordinates = { 1000, 2000 } })
  end
  t.contains(cluster(2, "merge 2154.geojson 28992.geojson -o out/", 1).stderr, "2154.geojson", "EPSG:28992")
end)

t.case("what is not distributed says so, once, at the start", function()
  for words, status in pairs {
    ["merge missing.ply -o out/ --split-edges"] = 2,
    ["merge missing.ply -o out/ --split-faces"] = 2,
    ["merge missing.ply -o out/ --partition"] = 2,
    ["merge missing.ply -o out/ --fixed missing.ply"] = 2,
    ["merge missing.ply -o out.city.json"] = 1,
    ["merge missing.ply -o out.geojson --keep-layers"] = 1,
    ["merge missing.ply -o '{source}.geojson'"] = 1,
    ["run skin"] = 2,
  } do
    t.equal(select(2, cluster(2, words, status).stderr:gsub("not distributed", "")), 1, words)
  end
end)

t.case("each rank unpacks the archives of its share", function()
  t.needs "archives"
  local maps = require "maps"
  for n = 1, 6 do
    maps.one_square(n .. ".geojson", "EPSG:25832", 500000 + n, 5500000, 1)
  end
  t.write("7.csv", "x,y\n500001,5500000\n")
  t.shell "zip -q a.zip [123].geojson && tar czf b.tgz [456].geojson 7.csv"
  t.equal(assert_same_as_alone({ 2, 3 }, "a.zip b.tgz", { "out.geojson" }).output, { 14, 19, 6 })
end)
