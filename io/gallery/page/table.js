// The table of all figures, and the limits that a design must meet to be shown.

const addElement = (parent, tag, properties = {}) => parent.appendChild(Object.assign(document.createElement(tag), properties));

/** Makes a long list one stop of the Tab key. The arrow keys go from item to item, and choose it. */
function makeRoving(container, selector) {
  container.addEventListener("keydown", (event) => {
    const items = [...container.querySelectorAll(selector)];
    const place = items.indexOf(event.target);
    const [back, on] = [place - 1, place + 1];
    const next = { ArrowUp: back, ArrowLeft: back, ArrowDown: on, ArrowRight: on, Home: 0, End: items.length - 1 }[event.key];
    if (place < 0 || next === undefined) return;
    event.preventDefault();
    items[next]?.focus();
    items[next]?.dispatchEvent(new Event("click"));
  });
}

/** `actions` has `sort`, which takes a key, and `inspect`, which takes a design. */
class Table {
  #rows;

  constructor(table, designs, measures, scene, actions) {
    Object.assign(this, { table, measures });
    const heads = [{ key: "index", label: "design" }, ...measures, { key: "status", label: "status" }];
    for (const { key, label } of heads) {
      const head = addElement(table.tHead.rows[0], "th", { scope: "col", title: meaningOf(key, scene) });
      head.dataset.key = key;
      addElement(head, "button", { type: "button", textContent: capitalized(label), onclick: () => actions.sort(key) });
    }
    this.#rows = designs.map((design) => {
      const row = Object.assign(document.createElement("tr"), { className: isFit(design) ? "" : "unfit" });
      const inspect = () => actions.inspect(design);
      row.dataset.index = design.index;
      row.addEventListener("click", inspect, { capture: true });
      const head = addElement(row, "th", { scope: "row" });
      addElement(head, "button", { type: "button", textContent: design.index, ariaLabel: `Show design ${design.index}` });
      for (const measure of measures) addElement(row, "td", { textContent: measure.text(design) });
      addElement(row, "td", { textContent: STATUSES[design.status][0], className: `status ${design.status}` });
      return row;
    });
    makeRoving(table.tBodies[0], "button");
  }

  /** `direction` is "ascending" or "descending". */
  show(designs, sortKey, direction) {
    for (const head of this.table.tHead.rows[0].cells) head.ariaSort = head.dataset.key === sortKey ? direction : null;
    this.table.tBodies[0].replaceChildren(...designs.map(({ index }) => this.#rows[index]));
    this.measures.forEach((measure, column) => {
      const best = new Set(bestIn(measure, designs));
      for (const design of designs) this.#rows[design.index].cells[column + 1].classList.toggle("best", best.has(design));
    });
  }

  select(design) {
    const selected = this.#rows[design.index];
    const stop = selected.isConnected ? selected : this.table.tBodies[0].rows[0];
    for (const row of this.#rows) {
      row.ariaCurrent = row === selected ? "true" : null;
      row.querySelector("button").tabIndex = row === stop ? 0 : -1;
    }
  }
}

/** Adds a field for each limit to the form, and returns the test of a design against them all. */
function makeFilters(form, designs, measures) {
  const before = form.firstElementChild;
  const addLimit = (measure, words, after = "") => {
    const label = form.insertBefore(document.createElement("label"), before);
    const values = designs.map((design) => measure.of(design)).filter((value) => value !== null);
    const range = [Math.min(...values), Math.max(...values)].map((value) => numberText(value, 3));
    addElement(label, "span", { textContent: capitalized(words) + after });
    const input = addElement(label, "input", { type: "number", step: "any", name: measure.key, placeholder: range.join(" to ") });
    return (design) => input.value === "" || measure.meets(design, input.valueAsNumber);
  };
  const tests = [addLimit(new Measure({ key: "excess", better: "lower" }), `${run.objective} within`, " (% of best)")];
  // A limit cannot tell designs apart by a figure that they share, as they mostly do the volume.
  const varies = (measure) => new Set(designs.map((design) => measure.of(design)?.toPrecision(3))).size > 1;
  for (const measure of measures.filter(({ key }) => key !== "compliance" && key !== "partCompliance").filter(varies)) {
    const side = measure.better === "lower" ? "under" : "over";
    tests.push(addLimit(measure, `${measure.label} ${side}`, measure.unit && ` (${measure.unit.trim()})`));
  }
  form.elements.fit.parentElement.hidden = designs.every(isFit);
  return (design) => (isFit(design) || !form.elements.fit.checked) && tests.every((test) => test(design));
}
