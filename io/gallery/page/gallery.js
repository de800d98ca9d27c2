// The page: what is chosen, the cards, the comparison and the controls. Text from the run is only ever set as text.

const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("run").textContent);
const { scene, designs } = run;

/** From best to worst. */
const STATUSES = {
  local_optimum: ["local optimum", "Converged, and no other design holds it in place."],
  on_boundary: ["held off another design", "Converged, but it would move towards another design if it could."],
  not_converged: ["not converged", "Within all limits, but still changing when its steps ran out."],
  unsound: ["unsound", "Within all limits, but not fit to be made. Its warnings say why."],
  infeasible: ["breaks a limit", "Beyond a limit, or too near an earlier design."],
};

const OUTCOMES = {
  complete: "",
  exhausted: "No further attempt got clear of the earlier designs.",
  interrupted: "The run was interrupted.",
  running: "The run had not ended when this page was made.",
};

const measures = measuresOf(run);
const measureOf = (key) => measures.find((measure) => measure.key === key);

function sortedDesigns({ key, reversed }) {
  if (measureOf(key)) return sortedBy(measureOf(key), designs, reversed);
  const rank = ({ status }) => Object.keys(STATUSES).indexOf(status);
  const sorted = [...designs];
  if (key === "status") sorted.sort((p, q) => rank(p) - rank(q) || p.cost - q.cost);
  return reversed ? sorted.reverse() : sorted;
}

const display = { view: FIRST_VIEW, marks: true, whole: false };
const order = { key: "index", reversed: false };
const chosen = { a: null, b: null }; // A is also the design that is shown in detail
const parts = { table: null, inspector: null, preview: null, meetsLimits: null };
const figures = [];
const cards = [];
const compared = {};

const counted = (count, one, many) => `${count} ${count === 1 ? one : many}`;
const percent = (value) => `${value.toFixed(1).replace("Infinity", "∞")}\u00a0%`;
const percentOver = (base, value) => (value === base ? 0 : (100 * (value - base)) / Math.abs(base)); // either may be negative
const isMechanism = run.objective === "output"; // its cost is minus its output
const headline = isMechanism ? "output" : "compliance";
const headlineOf = ({ compliance, cost }) => (isMechanism ? -cost : compliance);
const headlineText = (design) => headlineOf(design).toPrecision(6);
const signed = (value) => (value < 0 ? "" : "+") + percent(value);
const excessText = ({ index, excess }) => (index === run.best ? "best" : signed(isMechanism ? -excess : excess)) +
  (run.objective === headline ? "" : ` in ${run.objective}`);
const roleOf = (design) => (design === chosen.a ? "a" : design === chosen.b ? "b" : "");
const drawFigures = () => figures.forEach((figure) => figure.draw());

function describeModel() {
  if (scene.kind === "truss") return `${scene.dimension}D truss of ${counted(scene.struts.length, "strut", "struts")}`;
  const times = (counts) => counts.slice(0, scene.dimension).join(" × ");
  const shown = times(scene.cells);
  if (scene.meshElements) return `a mesh of ${counted(scene.meshElements, "element", "elements")}, shown as ${shown} cells`;
  const cells = times(scene.modelCells);
  return `${cells} cells${cells === shown ? "" : `, shown as ${shown}`}`;
}

function showHeader() {
  document.title = `${run.name}: designs`;
  byId("name").textContent = run.name;
  const optima = designs.filter((design) => design.status === "local_optimum").length;
  byId("facts").textContent = [
    `${designs.length} of ${counted(run.requested, "design", "designs")},`,
    `${counted(optima, "local optimum", "local optima")}, on ${scene.kind === "truss" ? "a " : ""}${describeModel()}.`,
    run.best === null ? "" : `The best by ${run.objective} is design ${run.best}.`,
    run.limits.length === 0 ? "" : `The limits are ${run.limits.join(", ")}.`,
    run.rules.length === 0 ? "" : `The making rules are ${run.rules.join(", ")}.`,
    OUTCOMES[run.outcome],
  ].join(" ");
  byId("advice").hidden = run.advice.length === 0;
  for (const text of run.advice) byId("advice").appendChild(document.createElement("li")).textContent = text;
  byId("command").textContent = run.command;
  byId("copy").addEventListener("click", async ({ target }) => {
    getSelection().selectAllChildren(byId("command"));
    try {
      await navigator.clipboard.writeText(run.command);
      target.textContent = "Copied";
    } catch {
      target.textContent = "Selected"; // the browser keeps this page from the clipboard
    }
  });
}

function showLegend() {
  const loads = scene.loads.map(({ name }, loadCase) => [`load case: ${name}`, loadColour(loadCase)]);
  for (const [text, colour] of [[run.conducts ? "sinks" : "supports", SUPPORT_COLOUR], ...loads, ...(scene.voids ? [["kept empty", css(VOID)]] : [])]) {
    for (const legend of document.querySelectorAll(".legend.marks")) {
      addElement(legend, "li", { textContent: text }).style.setProperty("--colour", colour);
    }
  }
  for (const [label, set] of new Map(scene.markSets.filter(({ label }) => label).map((set) => [set.label, set]))) {
    for (const legend of document.querySelectorAll(".legend.marks")) {
      addElement(legend, "li", { textContent: label, className: "symbol" }).prepend(symbolSample(set));
    }
  }
}

/** All figures share one view. The one in hand follows at once, and the others when it is let go. */
function makeTurnable(figure) {
  const { canvas } = figure;
  const turnBy = (dx, dy) => {
    const { turn, rise } = display.view;
    display.view = { turn: turn - dx / 100, rise: clamp(rise + dy / 100, -Math.PI / 2, Math.PI / 2) };
    figure.draw(true);
  };
  let last = null;
  canvas.tabIndex = 0;
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    last = event;
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!last) return;
    turnBy(event.clientX - last.clientX, event.clientY - last.clientY);
    last = event;
  });
  for (const ending of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(ending, () => {
      last = null;
      drawFigures();
    });
  }
  const arrows = { ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15] };
  canvas.addEventListener("keydown", (event) => {
    if (!(event.key in arrows)) return;
    event.preventDefault();
    turnBy(...arrows[event.key]);
  });
  canvas.addEventListener("keyup", (event) => event.key in arrows && drawFigures());
}

function addFigure(canvas) {
  const figure = new Figure(canvas, scene, display);
  if (scene.dimension === 3) makeTurnable(figure);
  figures.push(figure);
  return figure;
}

function makeCard(design) {
  const card = byId("card").content.firstElementChild.cloneNode(true);
  const part = (selector, properties) => Object.assign(card.querySelector(selector), properties);
  const [status, meaning] = STATUSES[design.status];
  card.dataset.index = design.index;
  card.classList.toggle("best", design.index === run.best);
  part("h3 a", { textContent: `Design ${design.index}`, title: "Show in detail", onclick: () => inspect(design) });
  part(".status", { textContent: status, title: meaning }).classList.add(design.status);
  part("dt", { textContent: capitalized(headline) });
  part(".compliance", { textContent: headlineText(design) });
  part(".excess", { textContent: excessText(design) });
  part(".part", { textContent: design.partCompliance?.toPrecision(4) }).parentElement.hidden =
    design.partCompliance === null || isMechanism;
  part(".warnings", { textContent: design.warnings.join(" "), hidden: design.warnings.length === 0 });
  part(".volume", { textContent: percent(100 * design.volume) });
  part(".distance", { textContent: design.distance === null ? "none" : design.distance.toFixed(1) });
  part(".nearest", {
    textContent: `to design ${design.nearest}`,
    title: "Compare with the nearest other design",
    hidden: design.nearest === null,
    onclick: () => choose({ a: design, b: designs[design.nearest] }),
  });
  for (const measure of measures.filter(({ key }) => key === "max_stress" || key === "buckling_factor")) {
    const entry = addElement(card.querySelector("dl"), "div");
    addElement(entry, "dt", { textContent: capitalized(measure.label) });
    addElement(entry, "dd", { textContent: measure.text(design) });
  }
  for (const role of ["a", "b"]) {
    const label = `Compare design ${design.index} as ${role.toUpperCase()}`;
    part(`button.${role}`, { title: label, ariaLabel: label, onclick: () => choose({ [role]: design }) });
  }
  addFigure(card.querySelector("canvas")).show([design], `Design ${design.index}`);
  return card;
}

/** Brings the table and the cards into line with the order and the limits. */
function listDesigns() {
  const listed = sortedDesigns(order).filter(parts.meetsLimits);
  const descending = (measureOf(order.key)?.better === "higher") !== order.reversed;
  parts.table.show(listed, order.key, descending ? "descending" : "ascending");
  byId("designs").replaceChildren(...listed.map(({ index }) => cards[index]));
  byId("sort").value = order.key;
  byId("passing").textContent = listed.length === designs.length ? "" : listed.length === 0
    ? "No design meets these limits."
    : `${listed.length} of ${designs.length} designs ${listed.length === 1 ? "meets" : "meet"} these limits.`;
  if (chosen.a) parts.table.select(chosen.a);
}

function sortBy(key) {
  Object.assign(order, { key, reversed: key === order.key && !order.reversed });
  listDesigns();
}

function describeDifference(a, b) {
  if (a === b) return "A and B are the same design.";
  const [first, second] = stage(scene, [a, b], false).fields;
  const lengthOf = ([from, to]) => Math.hypot(...scene.nodes[from].map((x, axis) => x - scene.nodes[to][axis]));
  let [differing, total] = [0, 0];
  first.forEach((shade, k) => {
    const size = scene.kind === "truss" ? lengthOf(scene.struts[k]) : 1;
    differing += size * Math.abs(shade - second[k]);
    total += size * (shade + second[k]);
  });
  const change = percentOver(headlineOf(a), headlineOf(b));
  return `${percent((100 * differing) / (total || 1))} of the material lies elsewhere. ` +
    `B has ${percent(Math.abs(change))} ${change < 0 ? "less" : "more"} ${headline} than A.`;
}

/** A small picture beside a point of the plot. Without a design, it goes away. */
function preview(design, place) {
  const box = byId("preview");
  box.hidden = !design;
  if (!design) return;
  box.firstElementChild.textContent = `Design ${design.index}`;
  parts.preview.show([design], `Design ${design.index}`);
  const [x, y] = place;
  box.style.left = `${clamp(x - box.offsetWidth / 2, 0, byId("scatter").clientWidth - box.offsetWidth)}px`;
  box.style.top = `${y > box.offsetHeight + 16 ? y - box.offsetHeight - 16 : y + 16}px`;
}

function drawTradeOff() {
  if (designs.length < 2) return;
  const [across, up] = ["across", "up"].map((id) => measureOf(byId(id).value));
  const passing = new Set(designs.filter(parts.meetsLimits));
  preview();
  const front = drawScatter(byId("scatter"), { designs, passing, across, up, inspected: chosen.a }, { inspect, preview });
  const numbers = new Intl.ListFormat("en-GB").format(front.map(({ index }) => String(index)));
  const subject = front.length > 12 ? `${front.length} designs` : `${front.length === 1 ? "design" : "designs"} ${numbers}`;
  const lacking = [...passing].filter((design) => across.of(design) === null || up.of(design) === null).length;
  byId("front").textContent =
    (front.length === 0 ? "There is no sound design to choose here." : `No other design beats ${subject} in both.`) +
    (lacking === 0 ? "" : ` ${counted(lacking, "design lacks", "designs lack")} one of the two figures.`);
}

function drawPlots() {
  drawTradeOff();
  drawHistories(byId("histories"), designs, roleOf);
}

/** If the design was B, A takes its place there, so that there are still two to compare. */
const inspect = (design) => choose({ a: design, b: design === chosen.b ? chosen.a : chosen.b });

function choose(change) {
  const { a, b } = Object.assign(chosen, change);
  for (const [role, design] of Object.entries(chosen)) {
    byId(`pick-${role}`).value = design.index;
    byId(`caption-${role}`).textContent = `${capitalized(headline)} ${headlineText(design)} (${excessText(design)}), ` +
      `volume ${percent(100 * design.volume)}, ${STATUSES[design.status][0]}.`;
    compared[role].show([design], `Design ${design.index}`);
    cards.forEach((card, k) => card.querySelector(`button.${role}`).setAttribute("aria-pressed", k === design.index));
  }
  parts.inspector.show(a);
  parts.table.select(a);
  compared.difference.show([a, b], `The difference between designs ${a.index} and ${b.index}`);
  byId("caption-difference").textContent = describeDifference(a, b);
  byId("to-comparison").textContent = `Compare ${a.index} with ${b.index}`;
  drawPlots();
}

function applyDisplay() {
  Object.assign(display, { marks: byId("marks").checked, whole: byId("whole").checked });
  document.body.style.setProperty("--aspect", figureAspect(stage(scene, [], display.whole).scene));
  drawFigures();
}

function wireControls() {
  byId("whole-label").hidden = scene.cutAxes.length === 0;
  byId("reset-view").hidden = byId("turn-hint").hidden = scene.dimension === 2;
  byId("sort").addEventListener("change", ({ target }) => sortBy(target.value));
  for (const { key, label } of [...measures, { key: "status", label: "status" }]) byId("sort").add(new Option(label, key));
  for (const id of ["marks", "whole"]) byId(id).addEventListener("change", applyDisplay);
  byId("reset-view").addEventListener("click", () => {
    display.view = FIRST_VIEW;
    drawFigures();
  });
  for (const role of ["a", "b"]) {
    const select = byId(`pick-${role}`);
    for (const { index } of designs) select.add(new Option(`Design ${index}`, index));
    select.addEventListener("change", () => choose({ [role]: designs[select.value] }));
  }
  const resized = new ResizeObserver(drawPlots);
  for (const id of ["scatter", "histories"]) resized.observe(byId(id));
}

function wireChoosing() {
  const form = byId("filters");
  const applyLimits = () => {
    listDesigns();
    drawTradeOff();
  };
  parts.meetsLimits = makeFilters(form, designs, measures);
  form.addEventListener("input", applyLimits);
  form.addEventListener("submit", (event) => event.preventDefault());
  byId("clear").addEventListener("click", () => {
    form.reset();
    applyLimits();
  });
  for (const id of ["across", "up"]) {
    for (const { key, label } of measures) byId(id).add(new Option(label, key));
    byId(id).addEventListener("change", drawTradeOff);
  }
  byId("up").value = ["buckling_factor", "max_stress", "distance", "volume"].find(measureOf);
  form.hidden = byId("trade-off").hidden = designs.length < 2;
  byId("key-unfit").hidden = designs.every(isFit);
  makeRoving(byId("scatter"), ".point");
  parts.table = new Table(byId("table"), designs, measures, scene, { sort: sortBy, inspect });
  parts.inspector = new Inspector(addFigure(byId("figure-detail")), scene, measures);
  parts.preview = new Figure(byId("preview").lastElementChild, scene, display);
}

function showMeanings() {
  for (const { key, label, better } of measures) {
    const entry = addElement(byId("meanings"), "div");
    addElement(addElement(entry, "dt", { textContent: capitalized(label) }), "small", { textContent: ` ${better} is better` });
    addElement(entry, "dd", { textContent: meaningOf(key, scene) });
  }
}

function showDesigns() {
  const best = designs[run.best];
  document.querySelector("main").hidden = false;
  for (const design of designs) {
    design.excess = percentOver(best.cost, design.cost);
    cards.push(makeCard(design));
  }
  for (const role of ["a", "b", "difference"]) compared[role] = addFigure(byId(`figure-${role}`));
  byId("designs").classList.toggle("many", designs.length > 100); // so that only the cards in sight are laid out
  showLegend();
  wireControls();
  wireChoosing();
  showMeanings();
  listDesigns();
  applyDisplay();
  choose({ a: best, b: sortedDesigns({ key: "status" }).find((design) => design !== best) ?? best });
}

showHeader();
if (designs.length > 0) showDesigns();
