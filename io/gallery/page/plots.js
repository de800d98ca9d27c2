// The two plots, as SVG.

const rounded = (value, digits) => String(Number(value.toPrecision(digits)));

function addSvg(parent, tag, attributes, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

/** Multiples of 1, 2 or 5 times a power of ten. */
function roundTicks(low, high) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= 6);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => (first + k) * step);
}

function paddedRange(values, least) {
  const low = values.reduce((a, b) => Math.min(a, b));
  const high = values.reduce((a, b) => Math.max(a, b));
  const padding = Math.max(0.06 * (high - low), least);
  return { low: low - padding, high: high + padding };
}

function linearAxis(title, values) {
  const { low, high } = paddedRange(values, 0.05);
  return { title, low, high, ticks: roundTicks(low, high).map((at) => ({ at, text: rounded(at, 6) })) };
}

/** The values are decimal logarithms. */
function logarithmicAxis(title, values) {
  const { low, high } = paddedRange(values, 0.005);
  let marked = roundTicks(10 ** low, 10 ** high);
  if (high - low > 0.8) {
    const factors = high - low > 2.5 ? [1] : [1, 2, 5];
    marked = [];
    for (let power = Math.floor(low); power < high; power += Math.ceil((high - low) / 8)) {
      marked.push(...factors.map((factor) => factor * 10 ** power));
    }
  }
  const notation = high > 5 || low < -3 ? "scientific" : "standard";
  const text = (value) => value.toLocaleString("en", { notation, maximumSignificantDigits: 4, useGrouping: false });
  const ticks = marked.map((value) => ({ at: Math.log10(value), text: text(value) }));
  return { title, low, high, ticks: ticks.filter(({ at }) => at >= low && at <= high) };
}

/** Clears the plot and draws its axes. Returns the map from values to pixels. */
function drawAxes(svg, across, up) {
  const [left, right, top, bottom] = [68, svg.clientWidth - 18, 8, svg.clientHeight - 44];
  const x = (value) => left + ((right - left) * (value - across.low)) / (across.high - across.low);
  const y = (value) => bottom + ((top - bottom) * (value - up.low)) / (up.high - up.low);
  const centred = { "text-anchor": "middle" };
  svg.replaceChildren();
  for (const { at, text } of across.ticks) {
    addSvg(svg, "line", { class: "rule", x1: x(at), x2: x(at), y1: top, y2: bottom });
    addSvg(svg, "text", { ...centred, x: x(at), y: bottom + 16 }, text);
  }
  for (const { at, text } of up.ticks) {
    addSvg(svg, "line", { class: "rule", x1: left, x2: right, y1: y(at), y2: y(at) });
    addSvg(svg, "text", { "text-anchor": "end", x: left - 6, y: y(at) + 4 }, text);
  }
  addSvg(svg, "text", { ...centred, x: (left + right) / 2, y: bottom + 35 }, across.title);
  addSvg(svg, "text", { ...centred, transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)` }, up.title);
  return (a, b) => [x(a), y(b)];
}

/** `roleOf` gives "a", "b" or "" for a design, and `choose` is told of the one that is clicked. */
function drawScatter(svg, designs, roleOf, choose) {
  const focused = [...svg.querySelectorAll(".point")].indexOf(document.activeElement);
  const pixel = drawAxes(
    svg,
    linearAxis("distance to the nearest other design", designs.map((design) => design.distance)),
    linearAxis("compliance over the best, %", designs.map((design) => design.excess)));
  for (const design of designs) {
    const point = addSvg(svg, "g", {
      class: `point ${design.status} ${roleOf(design)}`,
      transform: `translate(${pixel(design.distance, design.excess)})`,
      role: "button",
      tabindex: 0,
    });
    addSvg(point, "title", {}, `Compare design ${design.index} as B`);
    addSvg(point, "circle", { r: 4.5 });
    addSvg(point, "text", { x: 7, y: -5 }, design.index);
    point.addEventListener("click", () => choose(design));
    point.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      choose(design);
    });
    if (design.index === focused) point.focus();
  }
}

function drawHistories(svg, designs, roleOf) {
  const points = designs.flatMap((design) => design.history);
  if (points.length === 0) return;
  const pixel = drawAxes(
    svg,
    linearAxis("step", points.map(([step]) => step)),
    logarithmicAxis("compliance", points.map(([, logarithm]) => logarithm)));
  const chosenLast = [...designs].sort((p, q) => roleOf(p).length - roleOf(q).length);
  for (const design of chosenLast) {
    const line = design.history.map(([step, logarithm]) => pixel(step, logarithm)).join(" ");
    const curve = addSvg(svg, "polyline", { class: `history ${roleOf(design)}`, points: line });
    addSvg(curve, "title", {}, `Design ${design.index}`);
  }
}

