// Grids of cells. The picture and the click find a cell by the same code, so they cannot disagree.

const PICTURE_MARGIN = 0.25; // painted beyond each side of the window, as a share of it
const inflatedCells = new Map();

// Undoes _pack_cells of encoding.py.
async function inflateCells(packed, rows, columns) {
  const values = await inflate(packed, rows * columns);
  for (let at = columns; at < values.length; at++) values[at] += values[at - columns];
  return values;
}

class Grid {
  constructor({ bounds, shape }) {
    [this.west, this.south, this.east, this.north] = bounds;
    [this.rows, this.columns] = shape;
    this.heightDeg = (this.north - this.south) / this.rows;
    this.widthDeg = (this.east - this.west) / this.columns;
  }

  values(packed) {
    if (!inflatedCells.has(packed)) inflatedCells.set(packed, inflateCells(packed, this.rows, this.columns));
    return inflatedCells.get(packed);
  }

  // Both give -1 outside the grid.
  rowAt(lat) {
    const row = Math.floor((this.north - lat) / this.heightDeg);
    return row >= 0 && row < this.rows ? row : -1;
  }

  columnAt(lon) {
    const eastwardDeg = (((lon - this.west) % 360) + 360) % 360;
    const column = Math.floor(eastwardDeg / this.widthDeg);
    return column < this.columns ? column : -1;
  }

  cellAt({ lat, lng }) {
    const row = this.rowAt(lat);
    const column = this.columnAt(lng);
    if (row < 0 || column < 0) return null;
    const lon = this.west + (column + 0.5) * this.widthDeg;
    return {
      row,
      column,
      index: row * this.columns + column,
      lat: this.north - (row + 0.5) * this.heightDeg,
      lon: lon > 180 ? lon - 360 : lon,
    };
  }
}

// A colour as the four bytes of a canvas's pixel.
function pixelOf(colour) {
  const channels = [1, 3, 5].map((start) => parseInt(colour.slice(start, start + 2), 16));
  return new Uint32Array(Uint8Array.of(...channels, 255).buffer)[0];
}

// Paints each pixel of the window in the colour of the cell under it, anew after every move.
class CellPicture {
  constructor(map, spec, colours, opacity) {
    this.map = map;
    this.grid = new Grid(spec);
    this.packed = spec.cells;
    this.pixels = colours.map(pixelOf);
    this.canvas = el("canvas");
    const options = { className: "cells", pane: "tilePane", opacity };
    this.overlay = L.svgOverlay(this.canvas, map.getBounds(), options); // which takes any element
    map.on("moveend", () => this.paint());
  }

  async show(wanted) {
    this.wanted = wanted;
    if (wanted) this.values = await this.grid.values(this.packed);
    this.paint();
  }

  // The whole pixels of the grid that are in the window or near it.
  pixelBounds() {
    const { map, grid } = this;
    const near = map.getPixelBounds().pad(PICTURE_MARGIN);
    const first = map.project([grid.north, grid.west]);
    const last = map.project([grid.south, grid.east]);
    return {
      left: Math.ceil(Math.max(near.min.x, first.x)),
      top: Math.ceil(Math.max(near.min.y, first.y)),
      right: Math.ceil(Math.min(near.max.x, last.x)),
      bottom: Math.ceil(Math.min(near.max.y, last.y)),
    };
  }

  paint() {
    const { map, grid, canvas, values, pixels } = this;
    const { left, top, right, bottom } = this.pixelBounds();
    if (!this.wanted || !values || right <= left || bottom <= top) {
      this.overlay.remove();
      return;
    }
    const rows = range(top, bottom).map((y) => grid.rowAt(map.unproject([left, y]).lat));
    const columns = range(left, right).map((x) => grid.columnAt(map.unproject([x, top]).lng));
    const image = new ImageData(columns.length, rows.length);
    const painted = new Uint32Array(image.data.buffer);
    let at = 0;
    for (const row of rows) {
      for (const column of columns) {
        const value = row < 0 || column < 0 ? -1 : values[row * grid.columns + column];
        painted[at++] = value < 0 ? 0 : pixels[value];
      }
    }
    canvas.width = image.width;
    canvas.height = image.height;
    canvas.getContext("2d").putImageData(image, 0, 0);
    this.overlay.setBounds(L.latLngBounds(map.unproject([left, top]), map.unproject([right, bottom]))).addTo(map);
  }
}

// A layer that `covers` fills the map, so no two of them are shown together.
class RasterLayer {
  constructor(spec, page) {
    this.spec = spec;
    this.page = page;
    this.wanted = spec.visible;
    this.covers = !spec.backdrop;
  }

  get showing() {
    return this.wanted;
  }

  draw() {
    const { spec } = this;
    const { map } = this.page;
    if (spec.backdrop) {
      this.terrain ??= L.imageOverlay(spec.image, spec.bounds, { opacity: spec.opacity, pane: "tilePane", zIndex: 2 });
      if (this.wanted) this.terrain.addTo(map);
      else this.terrain.remove();
    } else {
      this.picture ??= new CellPicture(map, spec, spec.classes.map((item) => item.colour), 1);
      this.picture.show(this.wanted);
    }
  }
}

// Features that are made of the probe's cells. Their outlines are simplified, so the cells are drawn instead.
class CellFeatureLayer extends FeatureLayer {
  covers = true;

  draw() {
    const { map, data } = this.page;
    const colours = data.probe.kinds.map((kind) => this.spec.classes[kind.class]?.colour ?? data.colours.null);
    this.picture ??= new CellPicture(map, data.probe, colours, this.spec.opacity);
    this.picture.show(this.showing);
  }
}
