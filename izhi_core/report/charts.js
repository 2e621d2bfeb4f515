// Vega-Lite specifications of the report's charts. Users' names enter them as data and titles only.
const INK = "#222222", MARKED = "#CC79A7";
const CONFIG = {
  aria: false, // its descriptions would put titles into expressions
  font: "system-ui, sans-serif",
  numberFormat: ",.7~g",
  view: { stroke: null },
  axis: { grid: false, labelFontSize: 11, titleFontSize: 11, titleFontWeight: "normal", labelLimit: 170, labelSeparation: 4, titleLimit: 260 },
  legend: { titleFontWeight: "normal", gradientThickness: 8 },
  title: { fontSize: 12, fontWeight: 600, anchor: "middle", frame: "group", limit: 340 },
};

function number(value) {
  if (!Number.isFinite(value)) return "undefined";
  return Number(value.toPrecision(3)).toLocaleString("en", { maximumSignificantDigits: 3 }).replace("-", "−");
}

function withInterval(mean, half) {
  const [low, high] = [mean - half, mean + half].map(number);
  return half > 0 && low !== high ? `${number(mean)} (${low} to ${high})` : number(mean);
}

function bytes(text) {
  return Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
}

// Returns the chart's element at once, and a promise that it is drawn.
function chart(spec, label, onClick) {
  const element = document.createElement("div");
  element.setAttribute("role", "img");
  element.setAttribute("aria-label", label);
  const compiled = vegaLite.compile({ ...spec, config: CONFIG }, { logger: vega.logger(vega.Error) });
  const view = new vega.View(vega.parse(compiled.spec), { renderer: "svg", container: element, hover: true, logLevel: vega.Error });
  view.tooltip((_handler, _event, _item, hint) => (element.title = hint ?? ""));
  if (onClick) view.addEventListener("click", (_, item) => item?.datum?.choice && onClick(item.datum.choice));
  return { element, view, drawn: view.runAsync() };
}

function pictureSpec({ window, after = "", raster, neurons, every, line }, caption, width) {
  const time = (shown) => ({
    field: "t", type: "quantitative", title: `time (ms)${after}`,
    scale: { domain: window, nice: false, zero: false }, axis: shown ? { tickCount: 4 } : null,
  });
  const panels = [], isCell = !raster || neurons === 1;
  if (raster) {
    panels.push({
      width, height: (isCell ? 0.06 : 0.46) * width,
      data: { values: [{ t: window[0], stop: window[1], top: neurons, bottom: 0, url: `data:image/png;base64,${raster}` }] },
      mark: { type: "image", aspect: false },
      encoding: {
        x: time(false), x2: { field: "stop" }, y2: { field: "bottom" }, url: { field: "url" },
        y: {
          field: "top", type: "quantitative", title: every > 1 ? `neuron (1 in ${every})` : "neuron",
          scale: { nice: false }, axis: isCell ? { title: "spikes", values: [], minExtent: 34 } : { tickCount: 3, tickMinStep: 1, minExtent: 34 },
        },
      },
    });
  }
  const levels = line ? [...bytes(line.levels)] : [];
  const values = levels.map((level, k) => ({
    t: window[0] + ((window[1] - window[0]) * line.reach * (k + 0.5)) / levels.length,
    y: line.range[0] + (level / 255) * (line.range[1] - line.range[0]),
  }));
  // A cell at rest would otherwise fill the panel with its last digits.
  const flat = line && isCell && line.range[1] - line.range[0] < 0.05 * Math.abs(line.range[0]);
  const around = flat ? { domain: [-1, 1].map((side) => line.range[0] + side * 0.1 * Math.abs(line.range[0])) } : {};
  panels.push({
    width, height: (isCell ? 0.5 : 0.14) * width, data: { values },
    mark: { type: "line", color: INK, strokeWidth: 0.7, strokeJoin: "round" },
    encoding: {
      x: time(true),
      y: { field: "y", type: "quantitative", title: line?.title ?? "no values", scale: { zero: !isCell, ...around }, axis: { tickCount: isCell ? 4 : 2, minExtent: 34 } },
    },
  });
  return { title: caption ? { text: caption, fontSize: 12 } : undefined, vconcat: panels, spacing: 6 };
}

// `points` have k (the position on the scale), mean, half, colour, doubt, and may have choice and chosen.
function curveSpec(scale, title, points, width, height) {
  const values = points.filter((point) => Number.isFinite(point.mean)).map((point) => ({
    ...point,
    x: (scale.numbers ?? scale.labels)[point.k],
    low: point.mean - (point.half || 0),
    high: point.mean + (point.half || 0),
    fill: point.doubt ? "white" : point.colour,
    hint: `${scale.name} ${scale.labels[point.k]}: ${withInterval(point.mean, point.half)}${point.doubt ? `, ${point.doubt}` : ""}`,
  }));
  const x = scale.numbers
    ? { field: "x", type: "quantitative", scale: { zero: false, nice: false, padding: 10, type: scale.log ? "log" : "linear" }, axis: scale.numbers.length <= 6 && scale.joined ? { values: scale.numbers, labelOverlap: "greedy" } : { tickCount: 4 } }
    : { field: "x", type: "nominal", scale: { domain: scale.labels }, axis: { labelAngle: scale.labels.join("").length * 7 > width ? -35 : 0, labelOverlap: scale.labels.length > 30 } };
  const y = (field) => ({ field, type: "quantitative", title, scale: { zero: false }, axis: { tickCount: 4, titleLimit: height + 50 } });
  const own = (field) => ({ field, type: "nominal", scale: null });
  const size = scale.labels.length > 40 ? 16 : 45;
  return {
    width, height, data: { values }, encoding: { x: { ...x, title: scale.name } },
    layer: [
      { mark: { type: "rule", opacity: scale.joined || !scale.numbers ? 1 : 0.4 }, encoding: { y: y("low"), y2: { field: "high" }, color: own("colour") } },
      ...(scale.joined ? [{ mark: { type: "line", strokeWidth: 1.2 }, encoding: { y: y("mean"), color: own("colour") } }] : []),
      { transform: [{ filter: "datum.chosen" }], mark: { type: "point", size: 220, color: MARKED, strokeWidth: 2.5, opacity: 1 }, encoding: { y: y("mean") } },
      {
        name: "points", mark: { type: "point", size, opacity: 1, strokeWidth: 1.2, cursor: points[0]?.choice ? "pointer" : "default" },
        encoding: { y: y("mean"), stroke: own("colour"), fill: own("fill"), tooltip: { field: "hint" } },
      },
    ],
  };
}

// `cells` have x and y (labels), mean, half, doubt, choice and chosen.
function mapSpec(across, up, cells, [low, high]) {
  const values = cells.map((cell) => ({
    ...cell,
    mean: Number.isFinite(cell.mean) ? cell.mean : null,
    hint: `${across.name} ${cell.x}, ${up.name} ${cell.y}: ${withInterval(cell.mean, cell.half)}${cell.doubt ? `, ${cell.doubt}` : ""}`,
  }));
  // A few runaway conditions would otherwise leave all others in one colour.
  const type = low > 0 && high > 20 * low ? "log" : "linear";
  const side = (count) => Math.min(Math.max(34 * count, 130), 300);
  const width = side(across.labels.length), height = Math.min(side(up.labels.length) - 30, 260);
  const crowded = across.labels.join("").length * 7 > width;
  return {
    width, height, data: { values },
    encoding: {
      x: { field: "x", type: "ordinal", title: across.name, scale: { domain: across.labels }, axis: { labelAngle: crowded ? -35 : 0, labelOverlap: across.labels.length > 20 } },
      y: { field: "y", type: "ordinal", title: up.name, scale: { domain: [...up.labels].reverse() }, axis: { labelOverlap: up.labels.length > 20, titleLimit: height + 60 } },
    },
    layer: [
      {
        name: "cells", mark: { type: "rect", cursor: "pointer", invalid: null },
        encoding: {
          tooltip: { field: "hint" },
          color: {
            condition: { test: "datum.mean === null", value: "#dddddd" },
            field: "mean", type: "quantitative", title: null,
            scale: { scheme: "viridis", type, domain: low < high ? [low, high] : [low - 1, low + 1] }, legend: { gradientLength: height, format: ",.4~g" },
          },
        },
      },
      { transform: [{ filter: "datum.doubt" }], mark: { type: "point", size: 14, fill: "white", stroke: INK, strokeWidth: 0.6, opacity: 1, cursor: "pointer" }, encoding: { tooltip: { field: "hint" } } },
      { transform: [{ filter: "datum.chosen" }], mark: { type: "rect", filled: false, stroke: MARKED, strokeWidth: 3 } },
    ],
  };
}

function forestSpec({ title, unit, rows }, population, colour) {
  const values = rows.map(({ name, values }) => {
    const [middle, low, high, clear] = values[population];
    const interval = low === null || low === 0 && high === middle ? "" : ` (${number(low)} to ${number(high)})`;
    return { name, middle, low: low ?? middle, high: high ?? middle, fill: clear ? colour : "white", hint: `${name}: ${number(middle)}${interval}` };
  }).filter((row) => row.middle !== null);
  const y = { field: "name", type: "nominal", title: null, scale: { domain: rows.map((row) => row.name) }, axis: { labelLimit: 260 } };
  const x = (field) => ({ field, type: "quantitative", title: unit, axis: { tickCount: 5 } });
  return {
    title, width: 260, height: 18 * rows.length, data: { values },
    layer: [
      { data: { values: [{ zero: 0 }] }, mark: { type: "rule", color: "#bbbbbb" }, encoding: { x: x("zero") } },
      { mark: { type: "rule", color: colour }, encoding: { y, x: x("low"), x2: { field: "high" } } },
      { name: "points", mark: { type: "point", stroke: colour, opacity: 1, size: 45 }, encoding: { y, x: x("middle"), fill: { field: "fill", type: "nominal", scale: null }, tooltip: { field: "hint" } } },
    ],
  };
}
