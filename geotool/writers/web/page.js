// The page: a panel of figures, lists and charts beside the map.

class Page {
  constructor(map, data) {
    const [west, south, east, north] = data.extent;
    Object.assign(this, { map, data, position: data.position, seam: east > 180 ? Math.ceil((east - 360) / 10) * 10 + 60 : -999 });
    this.layers = [...data.layers.map((spec) => new FeatureLayer(spec, this)), ...data.rasters.map((spec) => new RasterLayer(spec, this))];
    this.charts = el("section", { id: "charts" });
    this.legend = el("div");
    document.body.prepend(this.panel());
    document.body.classList.toggle("no-map", !data.base);
    this.showCharts();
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
    map.on("zoomend", () => this.shown !== this.showing() && this.draw());
    this.draw();
  }

  showing() {
    return this.layers.map((layer) => layer.showing).join();
  }

  draw() {
    this.shown = this.showing();
    [...this.layers].reverse().forEach((layer) => layer.draw());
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
      return node;
    };
    const onchange = (event) => {
      layer.wanted = event.target.checked;
      this.draw();
    };
    const single = spec.classes.length === 1;
    const toward = this.recolours(layer) ? ` toward ${this.positionName()}` : "";
    const title = el("label", {}, el("input", { type: "checkbox", checked: layer.wanted, onchange }), single && swatch(spec.classes[0].colour), spec.title + toward);
    const repeats = above && above.wanted && JSON.stringify(above.spec.classes) === JSON.stringify(spec.classes);
    if (single || !layer.wanted || repeats) return el("div", {}, title);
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
    this.select.value = position ?? "";
    this.map.closePopup();
    this.showCharts();
    this.draw();
  }

  finder() {
    const layers = this.layers.filter((layer) => layer.spec.names && layer.spec.table.length);
    if (!layers.length) return null;
    const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
    const known = layers.slice(0, 1).flatMap((layer) => {
      const names = columnOf(layer.spec.table, layer.spec.names);
      return names.values.map((_, row) => ({ layer, row, name: cellText(names, row), key: fold(cellText(names, row)) }));
    });
    const found = el("div", { id: "found" }), input = el("input", { id: "find", type: "search", autocomplete: "off" });
    input.oninput = () => {
      const key = fold(input.value.trim());
      const hits = key ? known.filter((item) => item.key.includes(key)) : [];
      hits.sort((a, b) => (b.key === key) - (a.key === key) || b.key.startsWith(key) - a.key.startsWith(key));
      const pick = (item) => () => {
        found.replaceChildren();
        this.goTo(item.layer, item.row);
      };
      found.replaceChildren(...hits.slice(0, 8).map((item) => el("button", { onclick: pick(item) }, item.name)));
      if (key && !hits.length) found.append(el("p", {}, "Nothing by that name is on this map."));
    };
    input.onkeydown = (event) => event.key === "Enter" && found.querySelector("button")?.click();
    return el("div", {}, el("label", {}, "Find by name", input), found);
  }

  chooser() {
    const { positions } = this.data;
    if (!positions.length) return null;
    const options = [["", "Worst of all"], ...positions].slice(this.position === null ? 0 : 1);
    this.select = el("select", { id: "position" }, ...options.map(([value, name]) => el("option", { value }, name)));
    this.select.value = this.position ?? "";
    this.select.onchange = () => this.choose(this.select.value === "" ? null : Number(this.select.value));
    return el("label", {}, "DRS position", this.select);
  }

  listing(spec) {
    const layer = this.layers.find((item) => item.spec.name === spec.layer);
    const onPick = spec.features && ((row) => spec.features[row] >= 0 && this.goTo(layer, spec.features[row]));
    const more = spec.total > spec.table.length && el("p", {}, `The first ${spec.table.length} of ${spec.total}; the GeoPackage has the rest.`);
    const rows = spec.total ? rowsTable(spec.table, range(0, spec.table.length), onPick) : el("p", {}, spec.empty);
    return el("section", { className: "listing" }, el("h2", {}, spec.total > 12 ? `${spec.title} (${spec.total.toLocaleString("en-US")})` : spec.title), rows, more);
  }

  showCharts() {
    const charts = this.data.charts.filter((chart) => chart.position === null || chart.position === this.position);
    const onclick = (event) => event.target.classList.toggle("enlarged");
    this.charts.replaceChildren(...charts.map((chart) => el("img", { src: chart.image, alt: chart.title, title: "Click to enlarge", onclick })));
  }

  panel() {
    const { data } = this;
    return el(
      "aside", { id: "panel" },
      el("h1", {}, data.title),
      factsTable(data.figures),
      ...data.warnings.map((text) => el("p", { className: "warning" }, text)),
      el("div", { className: "controls" }, this.finder(), this.chooser()),
      ...data.listings.slice(0, 1).map((spec) => this.listing(spec)),
      this.charts,
      ...data.listings.slice(1).map((spec) => this.listing(spec)),
      ...data.notes.map((text) => el("p", { className: "note" }, text)),
      el("details", {}, el("summary", {}, `The scenario (geotool ${data.version})`), el("pre", {}, data.scenario)),
    );
  }
}

function geotoolPage(map) {
  window.geotool = new Page(map, JSON.parse(document.getElementById("geotool-data").textContent));
}
