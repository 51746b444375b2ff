// The panel beside the map: the answer first, then its figures, lists and charts, and the notes folded away.

const FEWEST_RANKED = 10;
const MOST_RANKED = 200;

function chartImage(chart) {
  const image = el("img", { src: chart.image, alt: chart.title, title: "Click to enlarge", tabIndex: 0 });
  onPress(image, () => image.classList.toggle("enlarged"));
  image.addEventListener("blur", () => image.classList.remove("enlarged"));
  return image;
}

// The first line answers the question. The others tell what else was found.
function headline(text) {
  return el("div", { id: "conclusion" }, ...text.split("\n").map((line) => el("p", {}, line)));
}

class Panel {
  constructor(page) {
    const { data } = page;
    this.page = page;
    this.data = data;
    this.first = el("div");
    this.charts = el("section", { id: "charts" });
    this.search = data.base && new Search(page);
    this.node = el(
      "aside",
      { id: "panel" },
      el("h1", {}, data.title),
      data.conclusion && headline(data.conclusion),
      el("div", { className: "controls" }, this.search?.node, this.chooser()),
      data.base && el("button", { id: "to-map", onclick: () => page.map.getContainer().focus() }, "Go to the map"),
      data.probe && el("p", { className: "hint" }, "Click anywhere on the map, or find a place, for its figures."),
      ...data.terms.map(([term, meaning]) => el("p", { className: "term" }, el("b", {}, `${term}: `), meaning)),
      factsTable(data.figures),
      el("p", { id: "credits", className: "note" }, data.credits.join(" ")),
      ...data.warnings.map((text) => el("p", { className: "warning" }, text)),
      this.first,
      this.charts,
      ...data.listings.slice(1).map((spec) => this.listing(spec)),
      data.notes.length > 0 && folded("Notes on the inputs and the method", ...data.notes.map(note)),
      folded(`The scenario (geotool ${data.version})`, el("pre", {}, data.scenario)),
    );
    this.follow();
  }

  // Show what belongs to the chosen position.
  follow() {
    const { page, data } = this;
    if (this.select) this.select.value = page.position ?? "";
    const ranked = page.layers.find((layer) => page.recolours(layer));
    if (ranked) {
      this.first.replaceChildren(this.ranking(ranked));
    } else if (data.listings.length) {
      // It is kept, so that a row which chose a position keeps the keyboard.
      this.firstListing ??= this.listing(data.listings[0]);
      if (this.first.firstChild !== this.firstListing) this.first.replaceChildren(this.firstListing);
    }
    const charts = data.charts.filter((chart) => chart.position === null || chart.position === page.position);
    this.charts.replaceChildren(...charts.map(chartImage));
  }

  // The features that are over the limit toward the chosen position, and the next in line.
  ranking(layer) {
    const { page } = this;
    const { details } = this.data;
    const figure = columnOf(details.table, details.column);
    const all = range(0, details.ends.length).map((row) => ({ row, detail: page.rowToward(row) }));
    const seen = all.filter(({ detail }) => Number.isFinite(figure.values[detail]));
    seen.sort((one, other) => figure.values[other.detail] - figure.values[one.detail]);
    const over = seen.filter(({ detail }) => layer.spec.beyond.includes(details.classes[detail])).length;
    const listed = seen.slice(0, Math.min(Math.max(over, FEWEST_RANKED), MOST_RANKED));

    const taken = (column, key) => ({ ...column, values: listed.map((item) => column.values[item[key]]) });
    const others = details.table.columns.filter((column) => !column.position && column !== figure);
    const names = taken(layer.column(layer.spec.names), "row");
    const table = { columns: [names, ...[figure, ...others].map((column) => taken(column, "detail"))] };
    const onPick = (rank) => page.goTo(layer, listed[rank].row);
    const covered = details.ends.length.toLocaleString("en-US");
    const isPartial = details.ends.length < layer.spec.table.length;
    return el(
      "section",
      { className: "listing" },
      el("h2", {}, `Toward ${page.positionName()}: ${over || "none"} over the limit`),
      listed.length ? rowsTable(table, range(0, listed.length), onPick) : el("p", {}, "None has it in view."),
      isPartial && el("p", {}, `Among the ${covered} worst of all positions. The GeoPackage has the rest.`),
    );
  }

  listing(spec) {
    const goTo = (row) => {
      if (spec.features[row] >= 0) this.page.goTo(this.page.layerNamed(spec.layer), spec.features[row]);
    };
    const total = spec.total.toLocaleString("en-US");
    const shown = spec.table.length;
    return el(
      "section",
      { className: "listing" },
      el("h2", {}, spec.total > 12 ? `${spec.title} (${total})` : spec.title),
      spec.total ? rowsTable(spec.table, range(0, shown), spec.features && goTo) : el("p", {}, spec.empty),
      spec.total > shown && el("p", {}, `The first ${shown} of ${total}; the GeoPackage has the rest.`),
    );
  }

  chooser() {
    const { positions, position } = this.data;
    if (!positions.length) return null;
    const choices = position === null ? [["", "Worst of all"], ...positions] : positions;
    const options = choices.map(([value, name]) => el("option", { value }, name));
    const select = el("select", { id: "position", autocomplete: "off" }, ...options);
    select.addEventListener("change", () => this.page.choose(select.value === "" ? null : Number(select.value)));
    this.select = select;
    return el("label", {}, "DRS position", select);
  }
}
