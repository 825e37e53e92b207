local cw = require "cellweld"
local t = require "testing"

local function rectangle(id, left, bottom, right, top)
  local ring = { { left, bottom }, { right, bottom }, { right, top }, { left, top }, { left, bottom } }
  return cw.json.encode { type = "Feature", id = id, geometry = { type = "Polygon", coordinates = { ring } } }
    .. "\n"
end

local function data_of(path)
  return cw.json.decode(t.read(path):match '<script id="data" type="application/json">(.-)</script>')
end

local PROBE = [[<script>
  const texts = (selector) => [...document.querySelectorAll(selector)].map((element) => element.textContent);
  const colourAt = (x, y) =>
    [...plan.canvas.getContext("2d").getImageData(...plan.onScreen(...plan.onGrid({ x, y })), 1, 1).data];
  document.body.prepend("RESULT" + encodeURIComponent(JSON.stringify((() => { %s })())));
</script></body>]]

---Opens the page in Chromium, and returns what this body of a function returns there.
local function in_browser(path, script)
  if t.shell("command -v chromium").status ~= 0 then
    t.skip "chromium is not installed"
  end
  t.write("probe.html", (t.read(path):gsub("</body>", function()
    return PROBE:format(script)
  end)))
  local run = t.shell [[HOME=$PWD timeout 200 chromium --headless $([ "$(id -u)" = 0 ] && echo --no-sandbox) \
    --disable-background-networking --disable-component-update --host-resolver-rules='MAP * ~NOTFOUND' \
    --disable-gpu --no-first-run --user-data-dir=profile --window-size=1400,1000 \
    --enable-logging=stderr --dump-dom "file://$PWD/probe.html"]]
  t.equal(
    { run.stderr:match "Uncaught[^\n]*", run.stderr:match "[^\n]*Content Security[^\n]*" },
    {},
    "the console"
  )
  local result = assert(run.stdout:match "<body>RESULT([^<%s]*)", run.stderr)
  return cw.json.decode((result:gsub("%%(%x%x)", function(code)
    return string.char(tonumber(code, 16))
  end)))
end

local MARKUP = '</script><!--<b>bold</b> & "more"'

local function write_sheets()
  t.write("<i>west.geojsonl", rectangle(MARKUP, 1000, 0, 1001, 2) .. rectangle("top", 1000, 2, 1001, 3))
  t.write(
    "east.geojsonl",
    rectangle("low", 1001, 0, 1002, 1)
      .. rectangle("high", 1001, 1, 1002, 2)
      .. rectangle("corner", 1001.004, 2, 1002, 3)
  )
  return { "merge", "<i>west.geojsonl", "east.geojsonl", "-e", "0.01" }
end

t.case("the page shows counts, sources, seams and findings, and names stay text", function()
  t.ok(write_sheets(), "--report", "report.html")
  local page = in_browser(
    "report.html",
    [[
    const seen = {
      cells: texts("#cells td"), sources: texts("#sources .name"), layers: texts("#layers label"),
      row: texts("#rows td"), shifts: texts("#shifts-note"), markup: texts("#rows b, #sources i"),
      west: colourAt(1000.5, 1), east: colourAt(1001.5, 0.5),
      seam: colourAt(1001.0015, 2.5), outside: colourAt(999.9, 1),
    };
    const before = plan.view.scale, { canvas } = plan;
    find("#rows tbody tr").click();
    seen.closer = plan.view.scale > before;
    seen.offCentre = Math.round(plan.onScreen(...plan.onGrid({ x: 1001, y: 1 }))[0] - canvas.clientWidth / 2);
    seen.chosen = find("#chosen").textContent;
    const [x, scale] = [plan.view.x, plan.view.scale];
    canvas.dispatchEvent(new PointerEvent("pointerdown", { clientX: 100 }));
    canvas.dispatchEvent(new PointerEvent("pointermove", { clientX: 150 }));
    seen.panned = Math.round((x - plan.view.x) * scale);
    canvas.dispatchEvent(new WheelEvent("wheel", { deltaY: 250 }));
    seen.zoomed = plan.view.scale / scale;
    find("#kinds button").click();
    seen.rowsLeft = texts("#rows td").length;
    return seen;
  ]]
  )
  t.equal(table.concat(page.cells, " "), "vertices 20 9 0 11 edges 20 4 0 16 faces 5 0 0 5")
  t.equal(page.sources, { "<i>west.geojsonl", "east.geojsonl" })
  t.equal(page.layers, { "1 welded between sources", "3 welded within a source" })
  t.equal({ table.unpack(page.row, 1, 4) }, { "T-junction", MARKUP, "<i>west.geojsonl:1", "1001, 1" })
  t.equal({ page.markup, page.shifts }, { {}, { "6 of 20 moved." } })
  t.equal(page.west[3] > page.west[1] and page.east[1] > page.east[3], true, "blue and orange")
  t.equal(page.seam[1] < page.west[1] - 30 and page.outside[4] == 0, true, "a dark seam, and nothing outside")
  t.contains(page.chosen, "T-junction", MARKUP)
  t.equal({ page.closer, page.offCentre, page.panned, page.zoomed, page.rowsLeft }, { true, 0, 50, 0.5, 0 })
end)

t.case("the page loads nothing, is the same from a store with tiny blocks, and needs --force", function()
  local merge = write_sheets()
  t.ok(merge, "--report", "report.html", "--to", "geojson", "-o", "out")
  t.ok(merge, "--store", "store", "--threads", "3", { env = { CELLWELD_BLOCK_SHIFT = 1 } })
  t.ok("export", "store", "-o", "again.html")
  local page = t.read "report.html"
  t.equal(t.read "again.html", page)
  t.equal({ page:match "https?:", page:match "src=", page:match "href=" }, {})
  t.contains(t.exits(1, merge, "--report", "report.html", "-o", "new.geojson").stderr, "--force")
  t.equal(t.exists "new.geojson", false)
end)

t.case("an empty result has a page too", function()
  t.write("empty.geojson", '{"type":"FeatureCollection","features":[]}')
  t.ok("merge", "empty.geojson", "--report", "report.html")
  t.equal(in_browser("report.html", 'return texts("#findings-note")'), { "There are none." })
end)

t.case("too many findings with long names are listed in part, from all over", function()
  local lines = {}
  for i = 1, 3000 do
    lines[i] = rectangle(("<"):rep(300) .. i, 1000 + i, 0, 1000.001 + i, 0.001)
  end
  t.write("specks.geojsonl", table.concat(lines))
  t.ok("merge", "specks.geojsonl", "-e", "0.01", "--report", "report.html")
  local data = data_of "report.html"
  t.equal({ data.findingCounts.collapsed_feature, data.findingCounts.collapsed_cell }, { 3000, 15000 })
  t.equal(
    #t.read "report.html" < 800000 and #data.findings > 400 and data.findings[#data.findings].x > 3950,
    true
  )
end)

t.case("too much to draw becomes a picture of the density", function()
  math.randomseed(1)
  local parts = { "ply\nformat binary_little_endian 1.0\nelement vertex 500000\n" }
  parts[2] = "property float x\nproperty float y\nproperty float z\nend_header\n"
  for i = 1, 500000 do
    parts[i + 2] = string.pack("<fff", math.random() * 100 + i % 2 * 200, math.random() * 100, 0)
  end
  t.write("cloud.ply", table.concat(parts))
  t.ok("merge", "cloud.ply", "-e", "0", "--report", "report.html")
  t.equal(#t.read "report.html" < 1000000, true)
  local page = in_browser(
    "report.html",
    [[
    const ink = (x) => [...Array(20).keys()].some((y) => colourAt(x, 40 + y)[3] > 0);
    return { ink: [ink(50), ink(150), ink(250)], note: find("#layers").textContent };
  ]]
  )
  t.equal(page.ink, { true, false, true })
  t.contains(page.note, "Too much to draw")
end)
