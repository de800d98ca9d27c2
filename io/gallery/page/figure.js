// Draws one design, or the difference between two, on a canvas.

const INK = [23, 28, 38];
const METAL = [172, 190, 214];
const ONLY_A = [232, 125, 30];
const ONLY_B = [20, 155, 180];
const BOTH = [180, 186, 196];
const SUPPORT_COLOUR = "#2166bf";
const MARGIN = 24; // pixels around the model, for the arrows

const loadColour = (loadCase) => ["#d13326", "#c98200", "#1a8c4d", "#8c40b3"][loadCase % 4];
const css = (colour, brightness = 1) => `rgb(${colour.map((channel) => brightness * channel).join(" ")})`;

function strokeLine(context, from, to, width, style) {
  Object.assign(context, { lineWidth: width, strokeStyle: style, lineCap: "round" });
  context.beginPath();
  context.moveTo(from[0], from[1]);
  context.lineTo(to[0], to[1]);
  context.stroke();
}

function stretchImage(context, image, x, y, width, height) {
  const source = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
  source.getContext("2d").putImageData(image, 0, 0);
  context.imageSmoothingQuality = "high";
  context.drawImage(source, x, y, width, height);
}

// Each painter prepares what does not depend on the view, and returns the function that draws it. That function may
// return a test of whether the design hides a point.

function flatPainter(scene, [a, b]) {
  const [columns, rows] = scene.cells;
  const image = new ImageData(columns, rows);
  a.forEach((shade, cell) => {
    const pixel = (rows - 1 - Math.floor(cell / columns)) * columns + (cell % columns);
    const shared = b ? Math.min(shade, b[cell]) : shade;
    const layers = b ? [[BOTH, shared], [ONLY_A, shade - shared], [ONLY_B, b[cell] - shared]] : [[INK, shade]];
    for (let channel = 0; channel < 3; ++channel) {
      const covered = (sum, [colour, amount]) => sum - (amount / 255) * (255 - colour[channel]);
      image.data[4 * pixel + channel] = layers.reduce(covered, 255);
    }
    image.data[4 * pixel + 3] = 255;
  });
  return (context, camera) => {
    const [left, bottom] = camera.project(scene.low);
    const [right, top] = camera.project(scene.high);
    stretchImage(context, image, left, top, right - left, bottom - top);
    context.strokeStyle = "#d1d6de";
    context.strokeRect(left - 0.5, top - 0.5, right - left + 1, bottom - top + 1);
  };
}

function strokeDomain(context, camera, { low, high }) {
  const corner = (bits) => camera.project(low.map((value, axis) => ((bits >> axis) & 1 ? high[axis] : value)));
  for (let bits = 0; bits < 8; ++bits) {
    for (const step of [1, 2, 4]) {
      if (!(bits & step)) strokeLine(context, corner(bits), corner(bits | step), 1, "#dde1e8");
    }
  }
}

function solidPainter(scene, fields) {
  const mesh = surfaceNet(scene, fields);
  const colours = fields.length === 1 ? [null, METAL] : [null, ONLY_A, ONLY_B, BOTH];
  return (context, camera, hurried) => {
    strokeDomain(context, camera, scene);
    const { image, hides } = renderMesh(mesh, camera, hurried ? 1 : 2, colours);
    stretchImage(context, image, 0, 0, camera.width, camera.height);
    return hides;
  };
}

/** A flat bar's width shows its section, and so does the area of a round one. */
function trussPainter(scene, [a, b]) {
  const round = scene.dimension === 3;
  const bars = scene.struts.flatMap((ends, k) => {
    const layers = b
      ? [[Math.max(a[k], b[k]), a[k] > b[k] ? ONLY_A : ONLY_B], [Math.min(a[k], b[k]), BOTH]]
      : [[a[k], round ? METAL : INK]];
    return layers.filter(([shade]) => shade > 0).map(([shade, colour]) => ({ ends, share: shade / 255, colour }));
  });
  return (context, camera) => {
    if (round) strokeDomain(context, camera, scene);
    const nodes = scene.nodes.map(camera.project);
    const nearness = ({ ends }) => nodes[ends[0]][2] + nodes[ends[1]][2];
    const widest = clamp(scene.strutWidth * camera.scale, 1.5, 8);
    for (const { ends, share, colour } of [...bars].sort((p, q) => nearness(p) - nearness(q))) {
      const [from, to] = ends.map((node) => nodes[node]);
      const width = widest * (round ? Math.sqrt(share) : share);
      if (round) strokeLine(context, from, to, width, css(colour, 0.45));
      strokeLine(context, from, to, round ? 0.55 * width : width, css(colour));
    }
  };
}

function painterOf(scene, fields) {
  const painters = { grid: scene.dimension === 3 ? solidPainter : flatPainter, truss: trussPainter };
  return painters[scene.kind](scene, fields);
}

/** An arrow with its tip on the mark. A support is a head without a shaft. */
function drawMark(context, camera, { at, direction }, length, colour) {
  const [x, y] = camera.project(at);
  const [dx, dy] = [dot(camera.axes[0], direction), -dot(camera.axes[1], direction)];
  const head = 8;
  if (length > 0) strokeLine(context, [x - length * dx, y - length * dy], [x - 5 * dx, y - 5 * dy], 1.8, colour);
  context.fillStyle = colour;
  context.beginPath();
  context.moveTo(x, y);
  for (const side of [-0.5, 0.5]) context.lineTo(x - head * (dx + side * dy), y - head * (dy - side * dx));
  context.fill();
}

function drawMarks(context, camera, scene, hides) {
  const drawAll = (marks, length, colour) => {
    for (const mark of marks) {
      context.globalAlpha = hides?.(mark.at) ? 0.2 : 1;
      drawMark(context, camera, mark, length, colour);
    }
  };
  drawAll(scene.supports, 0, SUPPORT_COLOUR);
  scene.loads.forEach(({ marks }, loadCase) => drawAll(marks, MARGIN - 3, loadColour(loadCase)));
}

/** The width of a figure over its height. */
function figureAspect(scene) {
  const [across, up] = seenSize(scene, FIRST_VIEW);
  const typicalWidth = 380;
  const lowest = scene.dimension === 3 ? 0.55 : 0.1; // a solid needs room to turn
  return typicalWidth / (2 * MARGIN + (typicalWidth - 2 * MARGIN) * clamp(up / across, lowest, 0.9));
}

/** A canvas that follows the page's `display` settings. It is drawn only while it is on or near the screen. */
class Figure {
  #designs = [];
  #prepared = null;
  #visible = false;
  #stale = true;

  constructor(canvas, scene, display) {
    Object.assign(this, { canvas, scene, display });
    canvas.setAttribute("role", "img");
    const onScreen = (entries) => {
      this.#visible = entries.at(-1).isIntersecting;
      if (this.#stale) this.draw();
    };
    new IntersectionObserver(onScreen, { rootMargin: "300px" }).observe(canvas);
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  show(designs, label) {
    this.#designs = designs;
    this.#prepared = null;
    this.canvas.setAttribute("aria-label", label);
    this.draw();
  }

  draw(hurried = false) {
    const { canvas, display } = this;
    const { clientWidth: width, clientHeight: height } = canvas;
    this.#stale = !this.#visible || width === 0 || height === 0;
    if (this.#stale) return;
    if (this.#prepared?.whole !== display.whole) {
      const { scene, fields } = stage(this.scene, this.#designs, display.whole);
      this.#prepared = { whole: display.whole, scene, paint: painterOf(scene, fields) };
    }
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    const camera = makeCamera(this.#prepared.scene, display.view, width, height, MARGIN);
    const hides = this.#prepared.paint(context, camera, hurried);
    if (display.marks) drawMarks(context, camera, this.#prepared.scene, hides);
  }
}

