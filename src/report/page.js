"use strict";
// Fills the page from its data. Names and ids only ever become text nodes.

const report = JSON.parse(document.getElementById("data").textContent);
const CELLS = [["vertex", "vertices"], ["edge", "edges"], ["face", "faces"], ["solid", "solids"]];
const ROWS_AT_ONCE = 100;

// The quiet kinds are usual in good data, and start switched off unless there is nothing else.
const KINDS = {
  near_miss: { name: "near miss", colour: "#e03131", meaning: "Two vertices just beyond ε that no short edges connect" },
  t_junction: { name: "T-junction", colour: "#e8710a", meaning: "A vertex on another edge; --split-edges closes these" },
  crossing: { name: "crossing", colour: "#9c36b5", meaning: "Two edges cross without a vertex" },
  thin_gap: { name: "thin gap", colour: "#d6336c", meaning: "A vertex just beyond ε from an edge that has no neighbour" },
  collapsed_feature: { name: "collapsed feature", colour: "#212529", meaning: "A feature has lost all its geometry" },
  pinched_ring: { name: "pinched ring", colour: "#0c8599", meaning: "A ring passes through one vertex twice" },
  open_solid: { name: "open solid", colour: "#1c55d6", meaning: "The faces of a solid do not close" },
  flipped_neighbour: { name: "flipped neighbour", colour: "#2b8a3e", meaning: "Two faces run the same way along their edge: one is flipped, or they overlap" },
  collapsed_cell: { name: "collapsed cell", colour: "#8a6d3b", meaning: "An input cell has shrunk to nothing", quiet: true },
  branching_edge: { name: "branching edge", colour: "#748091", meaning: "More than two faces meet at an edge", quiet: true },
};

const find = (selector) => document.querySelector(selector);
const whole = (count) => count.toLocaleString("en-US");
const rounded = (value) => String(Number(value.toPrecision(3)));
const withUnit = (number, unit) => (unit === "°" || !unit ? number + unit : `${number} ${unit}`);
const length = (value) => withUnit(rounded(value), report.unit);
const cellName = (dimension, plural) => CELLS[dimension]?.[+plural] ?? `${dimension}-cell${plural ? "s" : ""}`;

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const dot = (colour) => make("span", { className: "dot", style: `background: ${colour}` });
const row = (...cells) => make("tr", {}, ...cells.map((cell) => make("td", {}, ...[cell].flat())));

// Where all sources lie in one folder, their names are shown without it.
const folder = report.sources
  .map(({ name }) => name.slice(0, name.replace(/\/$/, "").lastIndexOf("/") + 1))
  .reduce((common, next) => {
    while (!next.startsWith(common)) common = common.slice(0, common.slice(0, -1).lastIndexOf("/") + 1);
    return common;
  }, report.sources[0]?.name ?? "");
const shortName = (name) => (name.startsWith(folder) && name.slice(folder.length)) || name;

function showCounts() {
  const fact = (count, one, many) => make("span", {}, make("b", {}, whole(count)), " ", count === 1 ? one : many);
  const findings = Object.values(report.findingCounts).reduce((sum, count) => sum + count, 0);
  find("#headline").append(
    make("span", {}, "ε ", make("b", {}, withUnit(report.epsilon, report.inMetres ? "m" : report.unit))),
    fact(report.sourceCount, "source", "sources"),
    report.features ? fact(report.features - report.repeats, "feature", "features") : "",
    fact(findings, "finding", "findings"),
  );
  let euler = 0;
  report.cells.forEach(({ input, output, collapsed }, dimension) => {
    const duplicates = input + (dimension === 1 ? report.splits : 0) - output - collapsed;
    find("#cells tbody").append(row(cellName(dimension, true), ...[input, duplicates, collapsed, output].map(whole)));
    euler += dimension % 2 ? -output : output;
  });
  find("#cells-note").append(
    `Euler characteristic ${whole(euler)}.`,
    report.splits ? ` Edge splits: ${whole(report.splits)}.` : "",
    report.repeats ? ` Repeated features, written once: ${whole(report.repeats)}.` : "",
  );
}

function showShifts() {
  const { shifts, maxShift } = report, moved = shifts.reduce((sum, count) => sum + count, 0);
  find("#shifts").hidden = !moved;
  find("#shifts-note").append(moved ? `${whole(moved)} of ${whole(report.cells[0].input)} moved.` : "No vertex moved.");
  if (!moved) return;
  shifts.forEach((count, bin) => {
    const [from, to] = [bin, bin + 1].map((end) => length((end * maxShift) / shifts.length));
    const style = `height: ${count && Math.max(2, (100 * count) / Math.max(...shifts))}%`;
    find("#shifts").append(make("i", { style, title: `${from} to ${to}: ${whole(count)}` }));
  });
  find("#shifts-axis").append(...["0", length(maxShift / 2), length(maxShift)].map((text) => make("span", {}, text)));
}

function showSources() {
  report.sources.forEach(({ name, vertices }, source) => {
    const label = make("span", { className: "name", title: name }, shortName(name));
    const count = make("span", { className: "count" }, whole(vertices));
    find("#sources").append(make("li", {}, dot(`rgb(${sourceColour(source)})`), label, count));
  });
  const more = report.sourceCount - report.sources.length;
  if (more) find("#sources").append(make("li", { className: "note" }, `and ${whole(more)} more`));
}

function showScale(plan) {
  const METRES_PER_DEGREE = 111200, perPixel = plan.resolution * (report.geographic ? METRES_PER_DEGREE : 1);
  const power = 10 ** Math.floor(Math.log10(120 * perPixel));
  const span = [5, 2, 1].map((digit) => digit * power).find((size) => size <= 120 * perPixel) ?? power;
  find("#scale span").textContent = withUnit(rounded(span), report.geographic ? "m" : report.unit);
  find("#scale i").style.width = `${span / perPixel}px`;
}

function showLayers(plan) {
  const { width, seamsAcross, seamsWithin } = report.plan;
  const layer = (kind, count, text) => {
    const box = make("input", { type: "checkbox", checked: true, onchange: () => plan.show(kind, box.checked) });
    const line = make("i", { style: `color: ${SEAM_COLOURS[kind]}` });
    if (count) find("#layers").append(make("label", {}, box, line, `${whole(count)} ${text}`));
  };
  if (width) find("#layers").append("Too much to draw: darker means more vertices");
  layer(SEAM_ACROSS, seamsAcross, "welded between sources");
  if (!width) layer(SEAM_WITHIN, seamsWithin, "welded within a source");
  find("#zoom-in").onclick = () => plan.zoom(2);
  find("#zoom-out").onclick = () => plan.zoom(0.5);
  find("#zoom-all").onclick = () => plan.showAll();
}

function describe(finding) {
  const { kind, dimension, x, y, z, distance, source, feature, place } = finding;
  const digits = Math.min(12, Math.max(report.geographic ? 8 : 3, 4 - Math.log10(report.plan.unit * 1e5)) | 0);
  const coordinates = (report.plan.flat ? [x, y] : [x, y, z]).map((value) => Number(value?.toFixed(digits)));
  return {
    name: [dot(finding.colour), kind === "collapsed_cell" ? `collapsed ${cellName(dimension, false)}` : KINDS[kind].name],
    feature: feature ?? "",
    source: shortName(source) + (place ? `:${place}` : ""),
    place: coordinates.join(", "),
    distance: distance === undefined ? "" : length(distance),
  };
}

function choose(finding) {
  plan.chosen = finding;
  plan.compose();
  find("#rows tr.chosen")?.classList.remove("chosen");
  find("#chosen").hidden = !finding;
  if (!finding) return;
  finding.row?.classList.add("chosen");
  const { name, distance, feature, source, place } = describe(finding);
  const lines = [KINDS[finding.kind].meaning, feature, source, place].map((text) => make("div", {}, text));
  find("#chosen").replaceChildren(make("b", {}, ...name), " ", distance, ...lines);
}

function addRows() {
  const body = find("#rows tbody"), listed = body.childElementCount;
  for (const finding of plan.markers.slice(listed, listed + ROWS_AT_ONCE)) {
    const visit = () => {
      plan.goTo(finding);
      choose(finding);
      find("#plan").scrollIntoView({ block: "nearest" });
    };
    const onkeydown = (event) => event.key === "Enter" && visit();
    finding.row = Object.assign(row(...Object.values(describe(finding))), { tabIndex: 0, onclick: visit, onkeydown });
    body.append(finding.row);
  }
  find("#more").hidden = body.childElementCount === plan.markers.length;
}

function listFindings(kinds) {
  plan.markers = Object.keys(KINDS).flatMap((kind) => (kinds.has(kind) ? report.findings.filter((one) => one.kind === kind) : []));
  plan.compose();
  find("#rows tbody").replaceChildren();
  find("#rows").hidden = !plan.markers.length;
  addRows();
  const total = [...kinds].reduce((sum, kind) => sum + report.findingCounts[kind], 0);
  find("#findings-note").textContent = !report.findings.length
    ? "There are none."
    : total > plan.markers.length
      ? `An even share of ${whole(plan.markers.length)} of these ${whole(total)} is shown; “cellweld run findings” writes all.`
      : "";
}

function showFindings() {
  for (const finding of report.findings) finding.colour = KINDS[finding.kind].colour;
  const present = Object.keys(KINDS).filter((kind) => report.findingCounts[kind]);
  const loud = present.filter((kind) => !KINDS[kind].quiet), kinds = new Set(loud.length ? loud : present);
  for (const kind of present) {
    const { name, colour, meaning } = KINDS[kind];
    const button = make("button", { title: meaning }, dot(colour), name, make("b", {}, whole(report.findingCounts[kind])));
    button.setAttribute("aria-pressed", kinds.has(kind));
    button.onclick = () => {
      if (!kinds.delete(kind)) kinds.add(kind);
      button.setAttribute("aria-pressed", kinds.has(kind));
      listFindings(kinds);
    };
    find("#kinds").append(button);
  }
  find("#rows").classList.toggle("without-ids", report.findings.every((finding) => finding.feature === undefined));
  find("#more").onclick = addRows;
  listFindings(kinds);
}

showCounts();
showShifts();
showSources();
const plan = new Plan(find("#plan canvas"), report.plan, report.geographic, { moved: showScale, picked: choose });
showLayers(plan);
showFindings();
