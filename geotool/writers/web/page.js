// The page: its map and layers, the chosen position, and going to what is asked for.

const CLICK_SLACK_PX = 6;
const LEGEND_WIDTH_PX = 265;
const PLACE_ZOOM = 7;

// The longitude at which a map across the antimeridian is cut: between two tiles of land, well east of the result.
function seamOf([, , east]) {
  return east > 180 ? Math.ceil((east - 360) / LAND_TILE_DEG) * LAND_TILE_DEG + 60 : -Infinity;
}

class Page {
  constructor(map, data) {
    this.map = map;
    this.data = data;
    this.position = data.position;
    this.seam = seamOf(data.extent);
    this.probe = data.probe && new CellProbe(data.probe);
    this.features = data.layers.map((spec) => {
      const Layer = spec.name === data.probe?.layer ? CellFeatureLayer : FeatureLayer;
      return new Layer(spec, this);
    });
    this.rasters = data.rasters.map((spec) => new RasterLayer(spec, this));
    this.layers = [...this.features, ...this.rasters];
    this.panel = new Panel(this);
    document.body.prepend(this.panel.node);
    document.body.classList.toggle("no-map", !data.base);
    closeOnEscape(this);
    if (data.base) this.startMap();
  }

  startMap() {
    const { map, data } = this;
    // Leaflet rounds vertices to whole pixels, which makes small circles ragged.
    map.latLngToLayerPoint = (place) => map.project(L.latLng(place)).subtract(map.getPixelOrigin());
    // A canvas of our own lies under what a user adds through folium, and so takes none of its clicks.
    this.renderer = L.canvas();
    map.getContainer().style.background = data.colours.sea;
    map.invalidateSize();
    this.showFirstView();
    map.attributionControl.setPrefix("Leaflet").addAttribution("Natural Earth. Boundaries imply no position");
    if (data.tiles) L.tileLayer(data.tiles[0], { attribution: data.tiles[1], maxZoom: 19 }).addTo(map);
    drawBase(this);
    L.control.scale({ imperial: false, position: "bottomleft" }).addTo(map);
    this.legend = new Legend(this);
    this.popups = new Popups(this);
    this.labels = L.layerGroup().addTo(map);
    addFirstViewButton(this);
    addMapKeys(this);
    map.on("zoomend", () => {
      if (this.drawnState !== this.zoomState()) this.draw();
    });
    map.on("moveend", () => drawLabels(map, this.features, this.labels));
    map.on("click", (event) => this.ask(map.mouseEventToLatLng(event.originalEvent), CLICK_SLACK_PX));
    this.draw();
    keepInHistory(this);
  }

  showFirstView() {
    const [west, south, east, north] = this.data.extent;
    const besideLegend = east - west < 200 && window.innerWidth > 1100;
    const paddingTopLeft = [besideLegend ? LEGEND_WIDTH_PX : 0, 0];
    this.map.fitBounds([[south, west], [north, east]], { ...AT_ONCE, paddingTopLeft });
  }

  // All that a zoom can change in the layers.
  zoomState() {
    return this.features.map((layer) => [layer.showing, layer.growthPx]).join();
  }

  draw() {
    this.drawnState = this.zoomState();
    for (const layer of [...this.layers].reverse()) layer.draw();
    drawLabels(this.map, this.features, this.labels);
    if (this.layers.some((layer) => layer.covers && layer.wanted)) {
      this.outlines ??= outlines(this);
      this.outlines.addTo(this.map);
    } else {
      this.outlines?.remove();
    }
    this.legend.draw();
  }

  layerNamed(name) {
    return this.features.find((layer) => layer.spec.name === name);
  }

  onMap(place) {
    return L.latLng(besideSeam([place], this.seam)[0]);
  }

  choose(position) {
    const reopen = this.popups.isOpen && this.reopen;
    this.position = position;
    this.map.closePopup();
    this.panel.follow();
    this.draw();
    this.map.fire("positionchosen");
    if (reopen) reopen();
  }

  positionName() {
    const [, name] = this.data.positions.find(([lon]) => lon === this.position);
    return name;
  }

  // Whether the layer's colours and popups are those toward the chosen position.
  recolours(layer) {
    const { details } = this.data;
    return this.position !== null && Boolean(details?.classes) && details.layer === layer.spec.name;
  }

  detailRows(row) {
    const { ends } = this.data.details;
    return row < ends.length ? range(row ? ends[row - 1] : 0, ends[row]) : [];
  }

  rowToward(row) {
    const positions = columnOf(this.data.details.table, this.data.positionColumn).values;
    return this.detailRows(row).find((detail) => positions[detail] === this.position);
  }

  classOf(layer, row) {
    if (!this.recolours(layer)) return layer.spec.class[row];
    return this.data.details.classes[this.rowToward(row)] ?? -1;
  }

  // The bounds of a feature's own parts in other layers, such as a city's hubs.
  boundsOfParts(layer, row) {
    const { parts, key } = layer.spec;
    const vertices = parts.flatMap((name) => {
      const other = this.layerNamed(name);
      const owner = layer.column(key).values[row];
      const owners = other.column(key).values;
      return other.shapes.filter((_, part) => owners[part] === owner).flat(2);
    });
    return vertices.length ? L.latLngBounds(vertices) : undefined;
  }

  async showFeature(layer, row, place, options = {}) {
    const card = await cardOf(this, layer, row);
    const points = layer.spec.parts.map((name) => this.layerNamed(name).spec).filter(({ kind }) => kind === "Point");
    const leastZoom = Math.max(0, ...points.map(({ minZoom }) => minZoom));
    this.popups.open(card, place, { subject: this.boundsOfParts(layer, row), leastZoom, ...options });
    // Its answer follows the position, unless it belongs to one.
    this.reopen = !layer.spec.ofPosition && (() => this.showFeature(layer, row, place, { keepsFocus: true }));
  }

  showCard(card, place, options) {
    this.popups.open(card, place, options);
    this.reopen = null;
  }

  // A click, or Enter: the topmost feature there, or else the cell.
  async ask(place, slackPx) {
    for (const layer of this.features) {
      const row = layer.rowAt(place, this.probe ? 0 : slackPx);
      if (row === undefined) continue;
      await this.showFeature(layer, row, layer.spec.kind === "Point" ? layer.anchorOf(row) : place);
      return;
    }
    const card = this.probe && (await areaCard(this, place));
    if (card) this.showCard(card, place);
  }

  goTo(layer, row) {
    const { kind, listsPositions, parts, within } = layer.spec;
    const place = layer.anchorOf(row);
    if (listsPositions) {
      this.choose(layer.column(this.data.positionColumn).values[row]);
    } else if (kind === "Point") {
      const near = within ? PLACE_ZOOM : NEAR_ZOOM;
      const zoom = parts.length ? NEAR_ZOOM + 1 : Math.max(this.map.getZoom(), near);
      this.showFeature(layer, row, place, { zoom });
    } else {
      const outline = L.polyline(layer.shapes[row], { color: "#222", weight: 1.5, interactive: false });
      this.showFeature(layer, row, place, { zoom: this.map.getBoundsZoom(layer.boundsOf(row).pad(0.5)), outline });
    }
  }

  async goToPlace(name, place, within) {
    const card = await placeCard(this, name, place, within);
    this.showCard(card, place, { zoom: Math.max(this.map.getZoom(), PLACE_ZOOM) });
  }
}

async function geotoolPage(map, onReady) {
  const data = JSON.parse(document.getElementById("geotool-data").textContent);
  await inflateNumbers(data);
  onReady?.();
  window.geotool = new Page(map, data);
}
