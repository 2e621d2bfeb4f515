// Draws the charts beside the findings, and keeps the explorer on the chosen condition.
const data = JSON.parse(document.getElementById("data").textContent);
const { axes, pairs, populations, colours, measures, states } = data.explorer;
const byId = (id) => document.getElementById(id);
const conditions = states.length;
const chosen = axes.map((axis) => axis.start);
const shown = new Map(); // an element's charts, to be released when they are replaced

for (const measure of measures) {
  measure.means = new Float32Array(bytes(measure.means).buffer);
  measure.halves = new Float32Array(bytes(measure.halves).buffer);
  measure.limits = bytes(measure.limits);
}

const limitsIn = (bits) => data.explorer.limits.filter((_, bit) => (bits >> bit) & 1).join(", ");
const flat = (place) => place.reduce((index, k, a) => index * axes[a].labels.length + k, 0);
const moved = (choice) => chosen.map((k, a) => choice[a] ?? k);

function valueAt(measure, population, place) {
  const at = population * conditions + flat(place);
  return { mean: measure.means[at], half: measure.halves[at], doubt: limitsIn(measure.limits[at]) };
}

function show(element, charts) {
  for (const old of shown.get(element) ?? []) old.view.finalize();
  shown.set(element, charts);
  element.replaceChildren(...charts.map((each) => each.element));
}

function drawFindings() {
  document.querySelectorAll(".beside").forEach((element) => {
    const { curve, pictures } = data.findings[element.dataset.finding];
    const charts = pictures.map((each) => chart(pictureSpec(each, each.caption, 300), each.caption));
    if (curve) {
      const points = curve.points.map(([mean, half, bits], k) => ({ k, mean, half, colour: curve.colour, doubt: limitsIn(bits) }));
      const spec = { ...curveSpec(curve.scale, curve.title, points, 200, 170), title: curve.caption || undefined };
      charts.unshift(chart(spec, `${curve.title} along ${curve.scale.name}`));
    }
    show(element, charts);
  });
}

function drawCondition(population) {
  const settings = axes.flatMap((axis, a) =>
    [axis, ...axis.parameters].map((each) => `${each.name} ${each.parameters ? each.labels[chosen[a]] : number(each.numbers[chosen[a]])}`));
  byId("condition-name").textContent = settings.join(", ");
  byId("state").textContent = states[flat(chosen)];
  show(byId("picture"), [chart(pictureSpec(data.pictures[flat(chosen)], null, 310), "Replicate 0 of this condition")]);
  byId("numbers").replaceChildren(...measures.map((measure) => {
    const { mean, half, doubt } = valueAt(measure, population, chosen), row = document.createElement("tr");
    row.insertCell().textContent = measure.title;
    row.insertCell().textContent = withInterval(mean, half);
    if (doubt) row.lastChild.append(Object.assign(document.createElement("div"), { className: "doubt", textContent: doubt }));
    return row;
  }));
}

function drawCurves(measure, population) {
  show(byId("curves"), axes.flatMap((axis, a) => {
    if (axis.labels.length < 2) return [];
    const points = axis.labels.map((_, k) => ({
      k, ...valueAt(measure, population, moved({ [a]: k })), colour: colours[population], choice: { [a]: k }, chosen: k === chosen[a],
    }));
    const width = axis.numbers ? (axis.labels.length > 20 && !axis.parameters.length ? 420 : 165) : Math.min(Math.max(165, 24 * axis.labels.length), 560);
    return (axis.parameters.length ? axis.parameters : [axis]).map((scale) =>
      chart(curveSpec(scale, measure.title, points, width, 130), `${measure.title} along ${scale.name}`, choose));
  }));
}

function drawMaps(measure, population) {
  const maps = pairs.map(([a, b]) => axes[a].labels.flatMap((x, i) => axes[b].labels.map((y, j) => ({
    x, y, ...valueAt(measure, population, moved({ [a]: i, [b]: j })), choice: { [a]: i, [b]: j }, chosen: i === chosen[a] && j === chosen[b],
  }))));
  const means = maps.flat().map((cell) => cell.mean).filter(Number.isFinite);
  const range = means.length ? [Math.min(...means), Math.max(...means)] : [0, 1];
  show(byId("maps"), pairs.map(([a, b], k) =>
    chart(mapSpec(axes[a], axes[b], maps[k], range), `${measure.title} over ${axes[a].name} and ${axes[b].name}`, choose)));
}

async function draw({ withEffects }) {
  document.body.setAttribute("aria-busy", "true");
  const measure = measures[byId("measure").selectedIndex], population = byId("population").selectedIndex;
  axes.forEach((_, a) => byId(`axis-${a}`) && (byId(`axis-${a}`).selectedIndex = chosen[a]));
  const missing = measure.undefined[population];
  byId("undefined").textContent = missing ? `Runs in which this measure is undefined, and which are left out: ${missing.toLocaleString("en")}.` : "";
  drawCondition(population);
  drawCurves(measure, population);
  drawMaps(measure, population);
  if (withEffects && byId("intervals")) {
    show(byId("intervals"), measure.intervals.map((each) => chart(forestSpec(each, population, colours[population]), each.title)));
  }
  await Promise.all([...shown.values()].flat().map((each) => each.drawn));
  document.body.setAttribute("aria-busy", "false");
}

function choose(choice) {
  Object.assign(chosen, choice);
  draw({ withEffects: false });
}

function fill(select, labels, start, onChange) {
  select.append(...labels.map((label) => new Option(label)));
  select.selectedIndex = start;
  select.addEventListener("change", onChange);
}

fill(byId("measure"), measures.map((each) => each.title), 0, () => draw({ withEffects: true }));
fill(byId("population"), populations, data.explorer.start, () => draw({ withEffects: true }));
axes.forEach((axis, a) => {
  const select = byId(`axis-${a}`);
  if (select) fill(select, axis.labels, axis.start, () => choose({ [a]: select.selectedIndex }));
});
byId("reset")?.addEventListener("click", () => choose(axes.map((axis) => axis.start)));
// A link in the contents opens the section that it leads to.
document.querySelectorAll("nav a").forEach((link) => link.addEventListener("click", () =>
  document.querySelector(`${link.hash} > details`)?.setAttribute("open", "")));
drawFindings();
draw({ withEffects: true });
