// A question to a map of cells (see encoding.py): the cell's zone, its figures and directions, and who uses its room.

const MOST_USERS = 5;
const LEAST_SHARE_PERCENT = 0.5;

function placeText(lat, lon, decimals) {
  const angle = (value, sides) => `${Math.abs(value).toFixed(decimals)}° ${sides[Number(value < 0)]}`;
  return `${angle(lat, "NS")}, ${angle(lon, "EW")}`;
}

// The older way to copy also works in a notebook's frame, which may not use the clipboard's own interface.
function commandToCopy(line) {
  const words = line.split(" ").flatMap((word) => [" ", el("span", {}, word)]); // so that no option breaks at a hyphen
  const code = el("code", {}, ...words.slice(1));
  const button = el("button", { ariaLive: "polite" }, "Copy");
  button.addEventListener("click", () => {
    getSelection().selectAllChildren(code);
    button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  });
  return el("div", { className: "command" }, code, button);
}

class CellProbe {
  constructor(spec) {
    this.spec = spec;
    this.grid = new Grid(spec);
    this.roses = spec.directions && new Roses(spec.directions, this.grid);
  }

  async valueOf(packed, cell) {
    const values = await this.grid.values(packed);
    return values[cell.index];
  }

  async figure(spec, cell) {
    const steps = await this.valueOf(spec.cells, cell);
    if (steps === this.spec.blank) return [spec.label, spec.blank];
    const text = (steps / 10 ** spec.decimals).toLocaleString("en-US", { minimumFractionDigits: spec.decimals });
    return [spec.label, steps === spec.greatest ? `${text} or more` : text];
  }

  async text(spec, cell) {
    return [spec.label, spec.texts[await this.valueOf(spec.cells, cell)]];
  }

  async command(template, cell) {
    const values = new Map([["lat", cell.lat.toFixed(6)], ["lon", cell.lon.toFixed(6)]]);
    for (const spec of this.spec.figures) {
      const steps = await this.valueOf(spec.cells, cell);
      if (steps !== this.spec.blank) values.set(spec.raster, String(steps / 10 ** spec.decimals));
    }
    for (const spec of this.spec.texts) values.set(spec.name, (await this.text(spec, cell))[1] ?? "");
    return commandToCopy(template.replace(/\{(\w+)\}/g, (whole, name) => values.get(name) ?? whole));
  }

  relativeGain(angle) {
    const { angles, gains } = this.spec.users;
    const above = angles.findIndex((each) => each > angle);
    const fraction = (angle - angles[above - 1]) / (angles[above] - angles[above - 1]);
    return gains[above - 1] + fraction * (gains[above] - gains[above - 1]);
  }

  xyzKm(cell) {
    const [equatorKm, poleKm] = this.spec.users.earth;
    const lat = (cell.lat * Math.PI) / 180;
    const lon = (cell.lon * Math.PI) / 180;
    const ratio = poleKm / equatorKm;
    const radiusKm = equatorKm / Math.hypot(Math.cos(lat), ratio * Math.sin(lat));
    const fromAxisKm = radiusKm * Math.cos(lat);
    return [fromAxisKm * Math.cos(lon), fromAxisKm * Math.sin(lon), radiusKm * ratio ** 2 * Math.sin(lat)];
  }

  // F.1509 equation (4), with the beam on the cell: each owner's share of the criterion, the largest first.
  shares(moment, cell) {
    const { xyz, owners, names } = this.spec.users;
    const toward = (place) => {
      const step = place.map((value, axis) => value - moment.xyz[axis]);
      return step.map((value) => value / Math.hypot(...step));
    };
    const beam = toward(this.xyzKm(cell));
    const byOwner = new Map();
    moment.sources.forEach((source, rank) => {
      const chord = Math.hypot(...toward(xyz[source]).map((value, axis) => value - beam[axis]));
      const user = byOwner.get(owners[source]) ?? { name: names[source], percent: 0 };
      user.percent += moment.shares[rank] * this.relativeGain(2 * Math.asin(chord / 2));
      byOwner.set(owners[source], user);
    });
    return [...byOwner.values()].sort((one, other) => other.percent - one.percent);
  }

  async users(cell) {
    const { users } = this.spec;
    if (!users) return null;
    const moment = users.moments[await this.valueOf(users.cells, cell)];
    if (!moment) return null;
    const largest = this.shares(moment, cell).filter((user) => user.percent >= LEAST_SHARE_PERCENT);
    const pairs = largest.slice(0, MOST_USERS).map(({ name, percent }) => {
      const rounded = Math.round(percent).toLocaleString("en-US", { maximumSignificantDigits: 2 });
      return [name, `about ${rounded} % of the criterion`];
    });
    const list = pairs.length ? factsTable(pairs) : note(`None of the ${users.kind} takes 1 % of the criterion.`);
    return folded(`The ${users.kind} that use its room`, el("h4", {}, `At the DRS at ${moment.name}`), list);
  }

  // A card, as cards.js lays it out. Null outside the area.
  async card(place) {
    const cell = this.grid.cellAt(place);
    const kind = cell && this.spec.kinds[await this.valueOf(this.spec.cells, cell)];
    if (!kind) return null;
    const decimals = Math.max(2, Math.ceil(-Math.log10(this.grid.heightDeg)) + 1);
    const centre = ["Centre of the square", placeText(cell.lat, cell.lon, decimals)];
    const figures = await Promise.all(this.spec.figures.map((spec) => this.figure(spec, cell)));
    const texts = await Promise.all(this.spec.texts.map((spec) => this.text(spec, cell)));
    return {
      title: kind.heading,
      answer: kind.answer,
      rose: kind.has_rose && (await this.roses?.node(cell)),
      figures: [...figures, ...texts.filter(([label, text]) => label && text), ...kind.facts, centre],
      more: [
        kind.command && (await this.command(kind.command, cell)),
        await this.users(cell),
        this.spec.note && folded("How to read this", note(this.spec.note)),
      ],
    };
  }
}
