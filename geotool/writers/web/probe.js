// A click on a map of cells (see probe.py): the cell's zone, its figures, and who uses its room.

const MOST_USERS = 5, LEAST_SHARE_PERCENT = 0.5;

class CellProbe {
  constructor(spec) {
    Object.assign(this, { spec, inflated: new Map() });
  }

  cellAt({ lat, lng }) {
    const [west, south, east, north] = this.spec.bounds, [rows, columns] = this.spec.shape;
    const height = (north - south) / rows, width = (east - west) / columns;
    const row = Math.floor((north - lat) / height), column = Math.floor((((lng - west) % 360) + 360) % 360 / width);
    if (row < 0 || row >= rows || column >= columns) return null;
    const lon = west + (column + 0.5) * width;
    return { row, column, height, lat: north - (row + 0.5) * height, lon: lon > 180 ? lon - 360 : lon };
  }

  // Each cell is stored as the step from the one above it.
  async valueOf(packed, { row, column }) {
    if (!this.inflated.has(packed)) {
      const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
      const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
      this.inflated.set(packed, new Response(stream).arrayBuffer());
    }
    const bytes = new Uint8Array(await this.inflated.get(packed)), [rows, columns] = this.spec.shape;
    let total = 0;
    for (let at = column; at <= row * columns + column; at += columns) total += bytes[at] + 256 * bytes[at + rows * columns];
    return (total << 16) >> 16;
  }

  async figure(spec, cell) {
    const steps = await this.valueOf(spec.cells, cell);
    if (steps === this.spec.blank) return [spec.label, spec.blank];
    const text = (steps / 10 ** spec.decimals).toLocaleString("en-US", { minimumFractionDigits: spec.decimals });
    return [spec.label, steps === spec.greatest ? `${text} or more` : text];
  }

  relativeGain(angle) {
    const { angles, gains } = this.spec.users, above = angles.findIndex((each) => each > angle);
    return gains[above - 1] + ((gains[above] - gains[above - 1]) * (angle - angles[above - 1])) / (angles[above] - angles[above - 1]);
  }

  // F.1509 equation (4), with the beam on the cell: each owner's share of the criterion, the largest first.
  shares(moment, cell) {
    const { earth: [a, b], xyz, owners, names } = this.spec.users;
    const [lat, lon] = [cell.lat, cell.lon].map((angle) => (angle * Math.PI) / 180);
    const radius = a / Math.hypot(Math.cos(lat), (b / a) * Math.sin(lat));
    const toward = (place) => {
      const step = place.map((value, axis) => value - moment.xyz[axis]);
      return step.map((value) => value / Math.hypot(...step));
    };
    const beam = toward([radius * Math.cos(lat) * Math.cos(lon), radius * Math.cos(lat) * Math.sin(lon), radius * (b / a) ** 2 * Math.sin(lat)]);
    const byOwner = new Map();
    moment.sources.forEach((source, rank) => {
      const chord = Math.hypot(...toward(xyz[source]).map((value, axis) => value - beam[axis]));
      const [, sum] = byOwner.get(owners[source]) || [null, 0];
      byOwner.set(owners[source], [names[source], sum + moment.shares[rank] * this.relativeGain(2 * Math.asin(chord / 2))]);
    });
    return [...byOwner.values()].sort((one, other) => other[1] - one[1]);
  }

  async users(cell) {
    const { users } = this.spec;
    const digits = users ? await Promise.all(users.cells.map((packed) => this.valueOf(packed, cell))) : [];
    const moment = users && users.moments[digits.reduce((number, digit) => number * 2 ** 15 + digit)];
    if (!moment) return [];
    const largest = this.shares(moment, cell).filter(([, share]) => share >= LEAST_SHARE_PERCENT).slice(0, MOST_USERS);
    const about = (share) => `about ${Math.round(share).toLocaleString("en-US", { maximumSignificantDigits: 2 })} % of the criterion`;
    const list = largest.length ? factsTable(largest.map(([name, share]) => [name, about(share)])) : el("p", {}, `None of the ${users.kind} takes 1 % of the criterion.`);
    return [el("h4", {}, `The ${users.kind} that use its room, at the DRS at ${moment.name}`), list];
  }

  // Null outside the area.
  async describe(place) {
    const cell = this.cellAt(place), kind = cell && this.spec.kinds[await this.valueOf(this.spec.kind, cell)];
    if (!kind) return null;
    const decimals = Math.max(2, Math.ceil(-Math.log10(cell.height)) + 1);
    const angle = (value, sides) => `${Math.abs(value).toFixed(decimals)}° ${sides[Number(value < 0)]}`;
    const figures = await Promise.all(this.spec.figures.map((spec) => this.figure(spec, cell)));
    const facts = factsTable([["Centre of the cell", `${angle(cell.lat, "NS")}, ${angle(cell.lon, "EW")}`], ...kind[1], ...figures]);
    return el("div", {}, el("h3", {}, kind[0]), facts, ...(await this.users(cell)), this.spec.note && el("p", { className: "note" }, this.spec.note));
  }
}
