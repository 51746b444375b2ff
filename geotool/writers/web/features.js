// A layer of points, lines or areas.

const ARROW_PX = 18;
const ARROW_HEAD_PX = 5;
const DOT_GROWTH_PX = 2;
const FAN = { radiusPx: 15, places: 7 };

// A dot that may stand `shiftPx` beside its place, so that it does not hide under another.
const Dot = L.CircleMarker.extend({
  _project() {
    this._point = this._map.latLngToLayerPoint(this._latlng).add(this.options.shiftPx ?? [0, 0]);
    this._updateBounds();
  },
});

// The worst of a mast keeps its place. The next stand round it from the top, and leave the right free for its name.
function fanShift(rank) {
  if (rank < 1 || rank > FAN.places) return [0, 0];
  const angle = ((rank - 1) * Math.PI) / 4 - (rank === FAN.places ? Math.PI * 1.75 : 0);
  return [-FAN.radiusPx * Math.sin(angle), -FAN.radiusPx * Math.cos(angle)];
}

// A dot with an arrow toward `azimuthDeg`, of one length at every zoom. Mercator keeps angles true.
const PointingDot = Dot.extend({
  _updateBounds() {
    const reach = this._radius + ARROW_PX + ARROW_HEAD_PX;
    this._pxBounds = L.bounds(this._point.subtract([reach, reach]), this._point.add([reach, reach]));
  },

  _updatePath() {
    if (this._renderer._drawing && !this._empty()) this.drawArrow(this._renderer._ctx);
    L.CircleMarker.prototype._updatePath.call(this);
  },

  drawArrow(pen) {
    const tip = -(this._radius + ARROW_PX);
    pen.save();
    pen.translate(this._point.x, this._point.y);
    pen.rotate((this.options.azimuthDeg * Math.PI) / 180);
    pen.beginPath();
    pen.moveTo(0, 0);
    pen.lineTo(0, tip);
    pen.moveTo(-ARROW_HEAD_PX * 0.7, tip + ARROW_HEAD_PX);
    pen.lineTo(0, tip);
    pen.lineTo(ARROW_HEAD_PX * 0.7, tip + ARROW_HEAD_PX);
    Object.assign(pen, { globalAlpha: 1, strokeStyle: "#222", lineWidth: 1.6 });
    pen.stroke();
    pen.restore();
  },
});

class FeatureLayer {
  constructor(spec, page) {
    this.spec = spec;
    this.page = page;
    this.wanted = spec.visible;
    this.group = L.layerGroup();
    this.shapes = unpackShapes(spec.shapes, page.seam);
    this.drawnRows = []; // the topmost first
    this.failing = [];
    this.masts = new Map(); // the drawn rows at each place, the worst first
  }

  get showing() {
    const { spec, page } = this;
    const awaitsPosition = spec.byPosition && page.position === null;
    return this.wanted && page.map.getZoom() >= spec.minZoom && !awaitsPosition;
  }

  // Dots grow where there is room for them: when they are few, or the map is near.
  get growthPx() {
    const count = this.shapes.length;
    const fromZoom = count <= 300 ? 0 : count <= 5000 ? 3.5 : 7;
    return !this.spec.minZoom && this.page.map.getZoom() >= fromZoom ? DOT_GROWTH_PX : 0;
  }

  // An outline would take the clicks meant for what lies within it.
  get answersClicks() {
    const { kind, opacity, classes } = this.spec;
    return kind !== "Polygon" || opacity > 0 || classes.length > 1;
  }

  column(name) {
    return columnOf(this.spec.table, name);
  }

  nameOf(row) {
    const names = this.column(this.spec.names);
    return names ? cellText(names, row) : this.spec.title;
  }

  boundsOf(row) {
    return L.latLngBounds(this.shapes[row].flat());
  }

  // A place on the feature itself.
  anchorOf(row) {
    if (this.spec.anchors) return L.latLng(besideSeam([this.spec.anchors[row]], this.page.seam)[0]);
    const [line] = this.shapes[row];
    const middle = (line.length - 1) / 2;
    return L.latLngBounds([line[Math.floor(middle)], line[Math.ceil(middle)]]).getCenter();
  }

  look(number) {
    const { kind, opacity, classes } = this.spec;
    const { colour, radius: ownRadius } = classes[number] || { colour: this.page.data.colours.null, radius: 1.8 };
    const radius = ownRadius + this.growthPx;
    if (kind === "LineString") return { color: colour, weight: 2.5 };
    if (kind === "Polygon") {
      return { color: colour, weight: opacity ? 0.4 : 1.4, fill: opacity > 0, fillOpacity: opacity, smoothFactor: 0.5 };
    }
    if (!opacity) return { radius: ownRadius, color: colour, weight: 1.4, fillColor: "#fff", fillOpacity: 1 };
    return { radius, fillColor: colour, fillOpacity: 1, color: "#fff", weight: radius > 2 ? 0.8 : 0 };
  }

  makePath(row) {
    const shape = this.shapes[row];
    const options = { interactive: this.answersClicks, renderer: this.page.renderer };
    if (this.spec.kind === "Polygon") return L.polygon(shape, options);
    if (this.spec.kind === "LineString") return L.polyline(shape, options);
    const azimuthDeg = this.column(this.spec.direction)?.values[row] ?? null;
    return azimuthDeg === null ? new Dot(shape[0][0], options) : new PointingDot(shape[0][0], { ...options, azimuthDeg });
  }

  // The worst first. A layer of all positions keeps every row, whichever position is chosen.
  rowsToDraw(classes) {
    const { spec, page } = this;
    const rows = range(0, classes.length);
    if (page.recolours(this)) return rows.sort((one, other) => classes[other] - classes[one]);
    if (page.position === null || !spec.ofPosition) return rows;
    const positions = this.column(this.spec.positionColumn).values;
    return rows.filter((row) => positions[row] === page.position);
  }

  // A line is at the same place as its way back.
  placeOf(row) {
    const vertices = this.shapes[row].flat();
    return String([String(vertices[0]), String(vertices.at(-1))].sort());
  }

  // The rows that are drawn at the same place as this one.
  mastOf(row) {
    return (this.masts.size && this.masts.get(this.placeOf(row))) || [row];
  }

  findMasts() {
    const { kind, names, ofPosition } = this.spec;
    if (kind === "Polygon" || !names || ofPosition) return;
    for (const row of this.drawnRows) {
      const place = this.placeOf(row);
      if (!this.masts.has(place)) this.masts.set(place, []);
      this.masts.get(place).push(row);
    }
    for (const rows of this.masts.values()) {
      rows.forEach((row, rank) => (this.paths[row].options.shiftPx = fanShift(this.growthPx ? rank : 0)));
    }
  }

  draw() {
    this.masts.clear();
    this.group.remove().clearLayers();
    this.drawnRows = [];
    this.failing = [];
    if (!this.showing) return;
    this.paths ??= this.shapes.map((_, row) => this.makePath(row));
    const classes = this.shapes.map((_, row) => this.page.classOf(this, row));
    this.drawnRows = this.rowsToDraw(classes);
    this.findMasts();
    this.failing = this.drawnRows.filter((row) => this.spec.beyond.includes(classes[row]));
    for (const row of [...this.drawnRows].reverse()) {
      this.group.addLayer(this.paths[row].setStyle(this.look(classes[row])));
    }
    this.group.addTo(this.page.map);
  }

  // The feature drawn at a place. Failing that, the nearest dot or line within `slackPx`.
  rowAt(place, slackPx) {
    if (!this.answersClicks) return undefined;
    if (this.spec.kind === "Polygon") return this.drawnRows.find((row) => shapeHolds(this.shapes[row], place));
    const point = this.page.map.project(place);
    let nearest;
    let leastPx = slackPx;
    for (const row of this.drawnRows) {
      const gapPx = this.gapPx(row, point);
      if (gapPx <= 0) return row;
      if (gapPx > leastPx) continue;
      nearest = row;
      leastPx = gapPx;
    }
    return nearest;
  }

  gapPx(row, point) {
    const lines = this.shapes[row].map((line) => line.map((vertex) => this.page.map.project(vertex)));
    const path = this.paths[row];
    if (this.spec.kind === "Point") return lines[0][0].add(path.options.shiftPx ?? [0, 0]).distanceTo(point) - path.getRadius();
    const gaps = (line) => line.slice(1).map((end, rank) => L.LineUtil.pointToSegmentDistance(point, line[rank], end));
    return Math.min(...lines.flatMap(gaps));
  }
}
