// The directions that are closed at a cell, and by whom: as ranges, and as a compass rose.

const ROSE_RADIUS = 40;
const COMPASS = { N: 0, E: 90, S: 180, W: 270 };

function svgEl(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function onRose(azimuthDeg, radius = ROSE_RADIUS) {
  const azimuth = (azimuthDeg * Math.PI) / 180;
  return [radius * Math.sin(azimuth), -radius * Math.cos(azimuth)];
}

// Two arcs, since one cannot be a whole circle.
function wedge({ from, to, colour }) {
  const arcTo = (azimuthDeg) => `A${ROSE_RADIUS},${ROSE_RADIUS} 0 0 1 ${onRose(azimuthDeg)}`;
  const d = `M0,0 L${onRose(from)} ${arcTo((from + to) / 2)} ${arcTo(to)} Z`;
  return svgEl("path", { d, fill: colour, stroke: colour, "stroke-width": 0.4 });
}

function rosePicture(sectors) {
  const ticks = range(0, 12).map((step) => `M${onRose(30 * step)} L${onRose(30 * step, ROSE_RADIUS + 3)}`);
  const letters = Object.entries(COMPASS).map(([letter, azimuthDeg]) => {
    const [x, y] = onRose(azimuthDeg, ROSE_RADIUS + 10);
    return svgEl("text", { x, y }, letter);
  });
  const widestFirst = [...sectors].sort((one, other) => other.to - other.from - (one.to - one.from));
  return svgEl(
    "svg",
    { viewBox: "-57 -57 114 114", role: "img", "aria-label": "Compass rose of the closed directions" },
    svgEl("circle", { r: ROSE_RADIUS }),
    svgEl("g", { stroke: "#57606a" }, svgEl("path", { d: ticks.join(" ") })),
    ...widestFirst.map(wedge),
    ...letters,
  );
}

// Sectors that meet are joined, also across north.
function rangesText(sectors) {
  const ranges = [];
  for (const { from, to } of sectors) {
    if (ranges.length && from <= ranges.at(-1).to) ranges.at(-1).to = Math.max(ranges.at(-1).to, to);
    else ranges.push({ from, to });
  }
  if (ranges[0].from === 0 && ranges.at(-1).to === 360) {
    if (ranges.length === 1) return "all directions";
    ranges.at(-1).to = ranges.shift().to;
  }
  return ranges.map(({ from, to }) => `${from}°\u00a0to\u00a0${to}°`).join(", ");
}

class Roses {
  constructor(spec, grid) {
    this.spec = spec;
    this.grid = grid;
  }

  // Undoes _directions of encoding.py.
  async inflateColumns() {
    const numbers = await inflate(this.spec.sectors);
    const length = numbers.length / 4;
    return range(0, 4).map((column) => {
      let value = 0;
      const steps = numbers.subarray(column * length, (column + 1) * length);
      return steps.map((step) => (value += (step >>> 1) ^ -(step & 1)));
    });
  }

  // By rising azimuth.
  async sectorsAt({ row, column }) {
    const { blockCells, victims } = this.spec;
    this.columns ??= this.inflateColumns();
    const [blocks, from, to, victim] = await this.columns;
    const across = Math.ceil(this.grid.columns / blockCells);
    const block = Math.floor(row / blockCells) * across + Math.floor(column / blockCells);
    const sectors = [];
    for (let at = blocks.indexOf(block); at >= 0; at = blocks.indexOf(block, at + 1)) {
      const [name, colour] = victims[victim[at]];
      sectors.push({ from: from[at], to: to[at], name, colour, victim: victim[at] });
    }
    return sectors.sort((one, other) => one.from - other.from);
  }

  async node(cell) {
    const sectors = await this.sectorsAt(cell);
    if (!sectors.length) return null;
    const byVictim = [...sectors].sort((one, other) => one.victim - other.victim);
    const lines = [...new Set(byVictim.map(({ name }) => name))].map((name) => {
      const own = sectors.filter((sector) => sector.name === name);
      const mark = el("i");
      mark.style.color = own[0].colour;
      return [el("span", {}, mark, name), rangesText(own)];
    });
    const { blockCells } = this.spec;
    const shared = blockCells > 1 ? ` They hold for a block of ${blockCells} by ${blockCells} squares.` : "";
    const avoided = el(
      "div",
      {},
      el("p", { className: "avoid" }, el("b", {}, "Avoid "), rangesText(sectors)),
      note(`Clockwise from true north, rounded outward.${shared}`),
    );
    return el("div", { className: "rose" }, el("div", {}, rosePicture(sectors), avoided), factsTable(lines));
  }
}
