"use strict";
// Draws the chosen measure and population as SVG. Names only ever go into text nodes.

const data = JSON.parse(document.getElementById("data").textContent);
const VIRIDIS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const LETTER = 7; // about the width of one, in pixels

const show = (x) => (x === null ? "NaN" : String(Number(x.toPrecision(3))).replace(/^-/, "−"));
const cut = (name, n) => (name.length > n ? `${name.slice(0, n / 2 - 1)}…${name.slice(-n / 2)}` : name);
const widest = (names) => LETTER * Math.max(...names.map((name) => name.length));
const withInterval = ([x, low, high]) => show(x) + (low === null ? "" : ` (${show(low)} to ${show(high)})`);

function add(parent, tag, attributes, content) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  if (content !== undefined) node.textContent = content;
  return parent.appendChild(node);
}

function canvas(parent, width, height, label) {
  return add(parent, "svg", { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label });
}

function write(svg, x, y, content, anchor = "middle", turn = 0, more = {}) {
  const place = { x, y, "text-anchor": anchor, "dominant-baseline": "middle" };
  return add(svg, "text", { ...place, transform: `rotate(${turn} ${x} ${y})`, ...more }, content);
}

function line(svg, x1, y1, x2, y2, stroke, width = 1) {
  add(svg, "line", { x1, y1, x2, y2, stroke, "stroke-width": width });
}

function dot(svg, cx, cy, colour, filled, hint, r = 3.5) {
  const mark = add(svg, "circle", { cx, cy, r, stroke: colour, fill: filled ? colour : "white" });
  add(mark, "title", {}, hint);
}

// Maps the range of `values` onto the pixels `from` to `to`, and offers round ticks.
function scale(values, from, to, log = false) {
  const known = values.filter((x) => x !== null).map((x) => (log ? Math.log10(x) : x));
  let [low, high] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 1];
  const margin = (high - low) * 0.06 || Math.abs(high) * 0.1 || 1;
  [low, high] = [low - margin, high + margin];
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = log ? Math.ceil((high - low) / 5) : [1, 2, 5, 10].map((k) => k * power).find((s) => (high - low) / s <= 6);
  const place = (x) => from + (((log ? Math.log10(x) : x) - low) / (high - low)) * (to - from);
  place.ticks = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) {
    place.ticks.push(Number((log ? 10 ** (k * step) : k * step).toPrecision(8)));
  }
  return place;
}

const tick = (x) => String(x).replace(/^-/, "−");

function drawIntervals(parent, chart, p) {
  const names = chart.rows.map((row) => cut(row.name, 40));
  const [left, bottom] = [widest(names) + 12, 28 + 20 * names.length];
  const right = Math.max(530, left + 240);
  const svg = canvas(parent, right + 16, bottom + 44, chart.title);
  const x = scale([0, ...chart.rows.flatMap((row) => row.values[p].slice(0, 3))], left, right);
  write(svg, 0, 10, chart.title, "start", 0, { "font-weight": "bold", "font-size": 14 });
  for (const at of x.ticks) {
    line(svg, x(at), 26, x(at), bottom, at ? "#eee" : "#888");
    write(svg, x(at), bottom + 12, tick(at));
  }
  write(svg, (left + right) / 2, bottom + 32, chart.unit);
  chart.rows.forEach((row, k) => {
    const [y, [value, low, high, clear]] = [38 + 20 * k, row.values[p]];
    write(svg, left - 8, y, names[k], "end");
    if (value === null) return write(svg, x(0) + 6, y, "NaN", "start", 0, { fill: "#888" });
    if (low !== null) line(svg, x(low), y, x(high), y, data.colours[p], 1.5);
    dot(svg, x(value), y, data.colours[p], clear, `${row.name}: ${withInterval(row.values[p])}`);
  });
}

// Names below a plot, slanted where they would touch. Says how much room they take.
function nameRow(labels, width) {
  const names = labels.map((label) => cut(label, 22));
  const slanted = widest(names) * names.length > width;
  const draw = (svg, x, y, k) => write(svg, x, y, names[k], slanted ? "end" : "middle", slanted ? -45 : 0);
  return { draw, height: slanted ? 0.72 * widest(names) + 14 : 20, overhang: slanted ? 0.72 * LETTER * names[0].length : 0 };
}

function drawCurve(parent, chart, p, title) {
  const [points, colour] = [chart.values[p], data.colours[p]];
  const numeric = typeof chart.labels[0] === "number";
  const width = numeric ? 270 : Math.max(270, 22 * points.length);
  const row = nameRow(numeric ? [""] : chart.labels, width);
  const [left, bottom] = [Math.max(72, row.overhang), 200];
  const svg = canvas(parent, left + width + 14, bottom + row.height + 26, `${title} along ${chart.axis}`);
  const y = scale(points.flat(), bottom, 10);
  const across = numeric && scale(chart.labels, left, left + width, chart.log);
  const x = (k) => (numeric ? across(chart.labels[k]) : left + ((k + 0.5) * width) / points.length);
  for (const at of y.ticks) {
    line(svg, left, y(at), left + width, y(at), "#eee");
    write(svg, left - 6, y(at), tick(at), "end");
  }
  line(svg, left, bottom, left + width, bottom, "#888");
  if (numeric) for (const at of across.ticks) write(svg, across(at), bottom + 12, tick(at));
  write(svg, left + width / 2, bottom + row.height + 14, cut(chart.axis, 40));
  write(svg, 8, bottom / 2 + 5, cut(title, 34), "middle", -90);
  if (points.every(([value]) => value === null)) write(svg, left + width / 2, 100, "undefined (NaN)");
  points.forEach(([value, low, high], k) => {
    if (!numeric) row.draw(svg, x(k), bottom + 12, k);
    if (value === null) return;
    if (chart.joined && k && points[k - 1][0] !== null) line(svg, x(k - 1), y(points[k - 1][0]), x(k), y(value), colour);
    if (low !== null) line(svg, x(k), y(low), x(k), y(high), colour, 1.5);
    dot(svg, x(k), y(value), colour, true, `${chart.labels[k]}: ${withInterval(points[k])}`, points.length > 40 ? 1.5 : 3);
  });
}

// Logarithmic over a wide range, or a few runaway conditions leave all others in one colour.
const isWide = (low, high) => low > 0 && high > 20 * low;

function shareOf(value, low, high) {
  if (isWide(low, high)) return Math.log(value / low) / Math.log(high / low);
  return high > low ? (value - low) / (high - low) : 0.5;
}

function shade(share) {
  const k = Math.min(Math.floor(share * 4), 3);
  return `rgb(${VIRIDIS[k].map((c, i) => Math.round(c + (VIRIDIS[k + 1][i] - c) * (share * 4 - k)))})`;
}

function drawMap(parent, chart, p, low, high) {
  const [columns, rows] = chart.labels;
  const [width, height] = [240, 180];
  const [w, h] = [width / columns.length, height / rows.length];
  const [everyColumn, everyRow] = [Math.ceil(columns.length / 10), Math.ceil(rows.length / 12)];
  const below = nameRow(columns.filter((_, k) => k % everyColumn === 0), width);
  const beside = rows.map((name) => cut(name, 22));
  const left = Math.max(widest(beside) + 28, below.overhang, 100);
  const svg = canvas(parent, left + width + 14, height + below.height + 34, chart.axes.join(" by "));
  columns.forEach((column, i) => {
    if (i % everyColumn === 0) below.draw(svg, left + (i + 0.5) * w, height + 12, i / everyColumn);
    rows.forEach((row, j) => {
      const [value, x, y] = [chart.values[p][i][j], left + i * w, height - (j + 1) * h];
      const share = shareOf(value, low, high);
      const cell = add(svg, "rect", { x, y, width: w + 0.4, height: h + 0.4, fill: value === null ? "#ddd" : shade(share) });
      add(cell, "title", {}, `${column}, ${row}: ${show(value)}`);
      const fill = value === null || share > 0.55 ? "black" : "white";
      if (w >= 39 && h >= 16) write(svg, x + w / 2, y + h / 2, show(value), "middle", 0, { fill, "font-size": 11 });
      if (i === 0 && j % everyRow === 0) write(svg, left - 6, y + h / 2, beside[j], "end");
    });
  });
  write(svg, left + width / 2, height + below.height + 14, cut(chart.axes[0], 36));
  write(svg, left - widest(beside) - 18, height / 2, cut(chart.axes[1], 28), "middle", -90);
}

function drawKey(parent, title, low, high) {
  const svg = canvas(parent, 110, 190, "colour scale");
  for (let k = 0; k < 40; k++) add(svg, "rect", { x: 24, y: 174 - 4.3 * k, width: 14, height: 5, fill: shade(k / 39) });
  write(svg, 44, 10, show(high), "start");
  write(svg, 44, 92, show(isWide(low, high) ? Math.sqrt(low * high) : (low + high) / 2), "start");
  write(svg, 44, 175, show(low), "start");
  write(svg, 10, 92, cut(title, 30), "middle", -90);
}

function redraw() {
  const measure = data.measures[document.getElementById("measure").selectedIndex];
  const p = document.getElementById("population").selectedIndex;
  const [intervals, curves, maps] = ["intervals", "curves", "maps"].map((id) => document.getElementById(id));
  for (const part of [intervals, curves, maps]) part.replaceChildren();
  const missing = measure.undefined[p];
  document.getElementById("undefined").textContent = missing
    ? `Runs that are NaN here, and left out: ${missing}. effects.csv counts them for each condition.`
    : "";
  for (const chart of measure.intervals) drawIntervals(intervals, chart, p);
  for (const chart of measure.curves) drawCurve(curves, chart, p, measure.title);
  const known = measure.maps.flatMap((chart) => chart.values[p].flat()).filter((x) => x !== null);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  for (const chart of measure.maps) drawMap(maps, chart, p, low, high);
  if (known.length) drawKey(maps, measure.title, low, high);
}

for (const [id, names] of [["measure", data.measures.map((m) => m.title)], ["population", data.populations]]) {
  const select = document.getElementById(id);
  for (const name of names) select.add(new Option(name));
  select.selectedIndex = id === "population" ? names.length - 1 : 0;
  select.addEventListener("change", redraw);
}
redraw();
