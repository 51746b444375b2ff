// The map, its legend and its popups.

class Page {
  constructor(map, data) {
    const [west, south, east, north] = data.extent;
    Object.assign(this, { map, data, position: data.position, seam: east > 180 ? Math.ceil((east - 360) / 10) * 10 + 60 : -999 });
    this.layers = [...data.layers.map((spec) => new FeatureLayer(spec, this)), ...data.rasters.map((spec) => new RasterLayer(spec, this))];
    this.panel = new Panel(this);
    this.legend = el("div");
    document.body.prepend(this.panel.node);
    document.body.classList.toggle("no-map", !data.base);
    if (!data.base) return;

    // Leaflet rounds vertices to whole pixels, which makes small circles ragged.
    map.latLngToLayerPoint = (place) => map.project(L.latLng(place)).subtract(map.getPixelOrigin());
    map.getContainer().style.background = data.colours.sea;
    const paddingTopLeft = [east - west < 200 && window.innerWidth > 1100 ? 230 : 0, 0]; // clear of the legend
    map.invalidateSize().fitBounds([[south, west], [north, east]], { animate: false, paddingTopLeft });
    map.attributionControl.setPrefix("Leaflet").addAttribution("Natural Earth");
    if (data.tiles) L.tileLayer(data.tiles[0], { attribution: data.tiles[1], maxZoom: 19 }).addTo(map);
    drawBase(map, data, this.seam);
    L.control.scale({ imperial: false, position: "bottomleft" }).addTo(map);
    const box = el("details", { id: "legend", open: window.innerWidth > 760 }, el("summary", {}, "Legend and layers"), this.legend);
    L.DomEvent.disableClickPropagation(box).disableScrollPropagation(box);
    Object.assign(L.control({ position: "bottomleft" }), { onAdd: () => box }).addTo(map);
    this.labels = L.layerGroup().addTo(map);
    map.on("zoomend", () => this.shown !== this.showing() && this.draw());
    map.on("moveend", () => drawLabels(map, this.layers, this.labels));
    if (data.probe) {
      const probe = new CellProbe(data.probe);
      map.on("click", async ({ latlng }) => this.open(latlng, await probe.describe(latlng)));
    }
    this.draw();
  }

  showing() {
    return this.layers.map((layer) => layer.showing).join();
  }

  draw() {
    this.shown = this.showing();
    [...this.layers].reverse().forEach((layer) => layer.draw());
    drawLabels(this.map, this.layers, this.labels);
    if (this.layers.some((layer) => layer instanceof RasterLayer && layer.covers && layer.wanted)) {
      this.outlines = (this.outlines || outlines(this.map, this.data, this.seam)).addTo(this.map);
    } else this.outlines?.remove();
    const later = this.layers.filter((layer) => layer.spec.minZoom > this.map.getZoom());
    const listed = this.layers.filter((layer) => !later.includes(layer) && !(layer.spec.byPosition && this.position === null));
    const hint = later.length ? [el("p", {}, `Zoom in for: ${later.map((layer) => layer.spec.name.replace("_", " ")).join(", ")}.`)] : [];
    this.legend.replaceChildren(...listed.map((layer, number) => this.legendEntry(layer, listed[number - 1])), ...hint);
  }

  legendEntry(layer, above) {
    const { spec } = layer;
    const swatch = (colour) => {
      const kind = spec.kind === "Point" && spec.opacity ? "dot" : spec.kind === "LineString" ? "stroke" : spec.opacity ? "area" : "ring";
      const node = el("i", { className: kind });
      node.style.color = colour;
      if (spec.kind === "Polygon" && spec.opacity) node.style.opacity = spec.opacity;
      return node;
    };
    const onchange = (event) => {
      if (layer.covers) this.layers.filter((other) => other.covers).forEach((other) => (other.wanted = false));
      layer.wanted = event.target.checked;
      this.draw();
    };
    const single = spec.classes.length === 1;
    const toward = this.recolours(layer) ? ` toward ${this.positionName()}` : "";
    const title = el("label", {}, el("input", { type: layer.covers && this.data.probe ? "radio" : "checkbox", checked: layer.wanted, onchange }), single && swatch(spec.classes[0].colour), spec.title + toward);
    const repeats = above && above.wanted && JSON.stringify(above.spec.classes) === JSON.stringify(spec.classes);
    if (single || !layer.wanted || repeats || spec.backdrop) return el("div", {}, title);
    const entries = [...spec.classes].reverse();
    if (toward || (spec.class || []).includes(-1)) entries.push({ colour: this.data.colours.null, label: spec.nullLabel });
    return el("div", {}, title, el("ul", {}, ...entries.map((item) => el("li", {}, swatch(item.colour), item.label))), spec.note && el("p", {}, spec.note));
  }

  positionName() {
    return this.data.positions.find(([lon]) => lon === this.position)[1];
  }

  recolours(layer) {
    const { details } = this.data;
    return this.position !== null && Boolean(details && details.classes) && details.layer === layer.spec.name;
  }

  detailRows(row) {
    const { ends } = this.data.details;
    return row < ends.length ? range(row ? ends[row - 1] : 0, ends[row]) : [];
  }

  rowToward(row) {
    const positions = columnOf(this.data.details.table, "drs_lon_deg").values;
    return this.detailRows(row).find((detail) => positions[detail] === this.position);
  }

  classOf(layer, row) {
    return this.recolours(layer) ? (this.data.details.classes[this.rowToward(row)] ?? -1) : layer.spec.class[row];
  }

  popup(layer, row, place) {
    const { spec } = layer, { details } = this.data;
    const names = columnOf(spec.table, spec.names);
    const facts = spec.table.columns.filter((column) => column !== names && !/^(city|station)_id$/.test(column.name) && cellText(column, row) !== "–");
    const content = el("div", {}, el("h3", {}, names ? cellText(names, row) : spec.title));
    content.append(factsTable(facts.map((column) => [column.label, cellText(column, row)])));
    if (details && details.layer === spec.name) {
      const rows = this.detailRows(row).slice(0, 5), toward = this.recolours(layer) ? this.rowToward(row) : undefined;
      if (toward !== undefined && !rows.includes(toward)) rows.push(toward);
      if (rows.length) content.append(el("h4", {}, details.title), rowsTable(details.table, rows));
      else if (row >= details.ends.length) content.append(el("p", {}, `${details.title}: see the GeoPackage.`));
    }
    this.open(place, content);
  }

  open(place, content) {
    if (!content) return;
    const size = this.map.getSize();
    L.popup({ maxWidth: Math.min(420, size.x - 70), maxHeight: size.y * 0.6 }).setLatLng(place).setContent(content).openOn(this.map);
  }

  goTo(layer, row) {
    const bounds = L.latLngBounds(layer.shapes[row].flat());
    if (layer.spec.name === "drs") return this.choose(columnOf(layer.spec.table, "drs_lon_deg").values[row]);
    if (layer.spec.kind === "Point") this.map.setView(bounds.getCenter(), Math.max(this.map.getZoom(), 9), { animate: false });
    else this.map.fitBounds(bounds.pad(0.5), { animate: false });
    this.map.getContainer().scrollIntoView({ block: "nearest" });
    return this.popup(layer, row, bounds.getCenter());
  }

  choose(position) {
    this.position = position;
    this.map.closePopup();
    this.panel.follow();
    this.draw();
  }
}

function geotoolPage(map) {
  window.geotool = new Page(map, JSON.parse(document.getElementById("geotool-data").textContent));
}
