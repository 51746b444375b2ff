// The legend, which also switches the layers on and off.

function swatch(spec, colour) {
  const filled = spec.kind === "Point" ? "dot" : "area";
  const className = spec.kind === "LineString" ? "stroke" : spec.opacity ? filled : `ring ${filled}`;
  const node = el("i", { className });
  node.style.color = colour;
  if (spec.kind === "Polygon" && spec.opacity) node.style.opacity = spec.opacity;
  return node;
}

class Legend {
  constructor(page) {
    this.page = page;
    this.entries = el("div");
    this.node = folded("Legend and layers", this.entries);
    this.node.id = "legend";
    this.node.open = window.innerWidth > 760 && window.innerHeight > 500;
    L.DomEvent.disableClickPropagation(this.node).disableScrollPropagation(this.node);
    addControl(page.map, "bottomleft", this.node);
  }

  draw() {
    const { layers, map, position } = this.page;
    const later = layers.filter(({ spec }) => spec.minZoom > map.getZoom());
    const listed = layers.filter((layer) => !later.includes(layer) && !(layer.spec.byPosition && position === null));
    const focused = this.entries.contains(document.activeElement) && document.activeElement.id;
    this.entries.replaceChildren(...listed.map((layer, rank) => this.entry(layer, listed[rank - 1])));
    const names = later.map(({ spec }) => spec.name.replace("_", " "));
    if (names.length) this.entries.append(el("p", {}, `Zoom in for: ${names.join(", ")}.`));
    if (focused) document.getElementById(focused)?.focus();
  }

  switchOf(layer) {
    const { page } = this;
    const id = `layer-${page.layers.indexOf(layer)}`;
    const kind = layer.covers && page.probe ? { type: "radio", name: "cover" } : { type: "checkbox" };
    const input = el("input", { id, ...kind, checked: layer.wanted, autocomplete: "off" });
    input.addEventListener("change", () => {
      for (const other of page.layers) if (layer.covers && other.covers) other.wanted = false;
      layer.wanted = input.checked;
      page.draw();
    });
    return input;
  }

  entry(layer, above) {
    const { page } = this;
    const { spec } = layer;
    const single = spec.classes.length === 1;
    const toward = page.recolours(layer) ? ` toward ${page.positionName()}` : "";
    const title = el("label", {}, this.switchOf(layer), single && swatch(spec, spec.classes[0].colour), spec.title + toward);
    const repeats = above?.wanted && JSON.stringify(above.spec.classes) === JSON.stringify(spec.classes);
    if (single || !layer.wanted || repeats || spec.backdrop) return el("div", {}, title);
    const classes = [...spec.classes].reverse();
    if (toward || spec.class?.includes(-1)) classes.push({ colour: page.data.colours.null, label: spec.nullLabel });
    const items = classes.map(({ colour, label }) => el("li", {}, swatch(spec, colour), label));
    const notes = [spec.direction && "An arrow shows where the antenna points.", spec.note].filter(Boolean);
    return el("div", {}, title, el("ul", {}, ...items), ...notes.map((text) => el("p", {}, text)));
  }
}
