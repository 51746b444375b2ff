// Packed shapes (see encoding.py) as Leaflet layers.

function unpackNumbers(text) {
  const numbers = [];
  let value = 0, weight = 1;
  for (const character of atob(text)) {
    const byte = character.charCodeAt(0);
    value += (byte & 127) * weight;
    weight *= 128;
    if (byte < 128) {
      numbers.push(value % 2 ? -(value + 1) / 2 : value / 2);
      value = 0;
      weight = 1;
    }
  }
  return numbers;
}

// Each shape is a list of rings or lines. West of `seam`, it is drawn one turn to the east.
function unpackShapes(packed, seam) {
  const sizes = unpackNumbers(packed.sizes), steps = unpackNumbers(packed.steps);
  let x = 0, y = 0, part = 0, step = 0;
  return unpackNumbers(packed.parts).map((parts) => range(0, parts).map(() => {
    const line = range(0, sizes[part++]).map(() => {
      x += steps[step++];
      y += steps[step++];
      return [y / packed.scale, x / packed.scale];
    });
    return line.every((vertex) => vertex[1] <= seam) ? line.map(([lat, lon]) => [lat, lon + 360]) : line;
  }));
}

// The outlines of the land, without the cuts between its tiles of 10°.
function coastsOf(shapes) {
  const isCut = (from, to) => [0, 1].some((axis) => from[axis] === to[axis] && from[axis] % 10 === 0);
  const lines = [];
  for (const ring of shapes.flat()) {
    ring.forEach((vertex, rank) => (!rank || isCut(ring[rank - 1], vertex) ? lines.push([vertex]) : lines.at(-1).push(vertex)));
  }
  return lines.filter((line) => line.length > 1);
}

// Over a raster, which hides the land.
function outlines(map, data, seam) {
  map.createPane("outlines").style.zIndex = 250;
  const land = [data.base.coarse_elsewhere, data.base.fine].flatMap((packed) => unpackShapes(packed, seam));
  const lines = [...coastsOf(land), ...unpackShapes(data.base.borders, seam).flat()];
  return L.polyline(lines, { renderer: L.canvas({ pane: "outlines" }), interactive: false, color: "#333", opacity: 0.6, weight: 0.7 });
}

function drawBase(map, data, seam) {
  map.createPane("base").style.zIndex = 150;
  const common = { renderer: L.canvas({ pane: "base" }), interactive: false };
  const look = { ...common, color: data.colours.land, weight: 0.7, fillOpacity: 1, smoothFactor: 0.4 };
  const land = (packed) => L.layerGroup(unpackShapes(packed, seam).map((rings) => L.polygon(rings, look)));
  const borders = L.polyline(unpackShapes(data.base.borders, seam).flat(), { ...common, color: data.colours.border, weight: 0.7 });
  const coarse = land(data.base.coarse_under_fine);
  let fine = null, shown = null;
  land(data.base.coarse_elsewhere).addTo(map);
  const update = () => {
    const wanted = map.getZoom() >= 5 ? (fine = fine || land(data.base.fine)) : coarse;
    if (wanted === shown) return;
    if (shown) shown.remove();
    shown = wanted.addTo(map);
    borders.addTo(map).bringToFront();
  };
  for (const [name, ...place] of data.landmarks) {
    const icon = L.divIcon({ className: "landmark", html: el("span", {}, name), iconSize: null });
    L.marker(place, { icon, interactive: false, keyboard: false }).addTo(map);
  }
  map.on("zoomend", update);
  update();
}

class FeatureLayer {
  constructor(spec, page) {
    Object.assign(this, { spec, page, group: L.layerGroup(), wanted: spec.visible, paths: null });
    this.shapes = unpackShapes(spec.shapes, page.seam);
    this.positions = spec.name === "drs" ? null : columnOf(spec.table, "drs_lon_deg");
  }

  // It fills the map as a raster does, so the two are never shown together.
  get covers() {
    return this.spec.name === this.page.data.probe?.layer;
  }

  get showing() {
    const { spec, page } = this;
    return this.wanted && page.map.getZoom() >= spec.minZoom && !(spec.byPosition && page.position === null);
  }

  look(number) {
    const { spec } = this;
    const { colour, radius } = spec.classes[number] || { colour: this.page.data.colours.null, radius: 1.8 };
    if (spec.kind === "Point" && !spec.opacity) return { radius, color: colour, weight: 1.4, fillColor: "#fff", fillOpacity: 1 };
    if (spec.kind === "Point") return { radius, fillColor: colour, fillOpacity: 1, color: "#fff", weight: radius > 2 ? 0.8 : 0 };
    if (spec.kind === "LineString") return { color: colour, weight: 2.5 };
    return { color: colour, weight: spec.opacity ? 0.4 : 1.4, fill: spec.opacity > 0, fillOpacity: spec.opacity, smoothFactor: 0.5 };
  }

  makePath(row) {
    const { kind } = this.spec, shape = this.shapes[row];
    const path = kind === "Point" ? L.circleMarker(shape[0][0]) : kind === "LineString" ? L.polyline(shape) : L.polygon(shape);
    // An outline would take the clicks meant for what lies within it.
    path.options.interactive = kind !== "Polygon" || this.spec.opacity > 0 || this.spec.classes.length > 1;
    if (this.covers) path.options.interactive = false; // the cell answers
    path.options.bubblingMouseEvents = false;
    return path.on("click", (event) => this.page.popup(this, row, kind === "Point" ? path.getLatLng() : event.latlng));
  }

  // Rows run worst first, and are added last first, so that the worst lie on top.
  draw() {
    const { page } = this;
    this.group.remove().clearLayers();
    if (!this.showing) return;
    this.paths = this.paths || this.shapes.map((_, row) => this.makePath(row));
    const rows = range(0, this.paths.length).reverse();
    const classes = this.paths.map((_, row) => page.classOf(this, row));
    this.failing = range(0, classes.length).filter((row) => this.spec.beyond.includes(classes[row]));
    if (page.recolours(this)) this.failing.sort((a, b) => classes[b] - classes[a]);
    if (page.recolours(this)) rows.sort((a, b) => classes[a] - classes[b]);
    for (const row of rows) {
      if (this.positions && page.position !== null && this.positions.values[row] !== page.position) continue;
      this.group.addLayer(this.paths[row].setStyle(this.look(classes[row])));
    }
    this.group.addTo(page.map);
  }
}

// Names beside the points that are beyond their limit. The worst come first, and none covers another.
function drawLabels(map, layers, group) {
  const MOST = 60, LETTER_PX = 6.5, HEIGHT_PX = 15, GAP_PX = 8;
  const view = L.bounds([0, 0], map.getSize()), taken = [];
  group.clearLayers();
  for (const layer of layers.filter(({ spec, showing }) => showing && spec.names && spec.kind === "Point")) {
    const names = columnOf(layer.spec.table, layer.spec.names);
    for (const row of layer.failing) {
      const place = layer.shapes[row][0][0], { x, y } = map.latLngToContainerPoint(place);
      if (group.getLayers().length >= MOST || !view.contains([x, y])) continue;
      const text = cellText(names, row), width = LETTER_PX * Math.min(text.length, 28);
      const boxes = [x + GAP_PX, x - GAP_PX - width].map((left) => L.bounds([left, y - HEIGHT_PX / 2], [left + width, y + HEIGHT_PX / 2]));
      const side = boxes.findIndex((box) => view.contains(box) && !taken.some((other) => other.overlaps(box)));
      if (side < 0) continue;
      taken.push(boxes[side], L.bounds([x - 3, y - 3], [x + 3, y + 3]));
      const icon = L.divIcon({ className: `failing ${side ? "left" : "right"}`, html: el("span", {}, text), iconSize: [0, 0] });
      group.addLayer(L.marker(place, { icon, interactive: false, keyboard: false }));
    }
  }
  // A landmark gives way, as it is often the same city.
  const origin = map.getContainer().getBoundingClientRect();
  for (const landmark of document.querySelectorAll(".landmark")) {
    const { left, top, right, bottom } = landmark.getBoundingClientRect();
    const box = L.bounds([left - origin.left, top - origin.top], [right - origin.left, bottom - origin.top]);
    landmark.style.visibility = taken.some((other) => other.overlaps(box)) ? "hidden" : "";
  }
}

class RasterLayer {
  constructor(spec, page) {
    Object.assign(this, { spec, page, wanted: spec.visible, covers: !spec.backdrop });
    const look = spec.backdrop ? { opacity: spec.opacity, className: "terrain", zIndex: 2 } : { className: "cells", zIndex: 3 };
    this.group = L.imageOverlay(spec.image, spec.bounds, { ...look, pane: "tilePane" });
  }

  get showing() {
    return this.wanted;
  }

  draw() {
    if (this.wanted) this.group.addTo(this.page.map);
    else this.group.remove();
  }
}
