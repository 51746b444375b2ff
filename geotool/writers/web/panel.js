// The panel beside the map: the answer first, then its figures, lists and charts, and the notes folded away.

const FEWEST_RANKED = 10, MOST_RANKED = 200;

function folded(title, ...children) {
  return el("details", {}, el("summary", {}, title), ...children);
}

class Panel {
  constructor(page) {
    const { data } = page;
    Object.assign(this, { page, data, first: el("div"), charts: el("section", { id: "charts" }) });
    const terms = data.terms.map(([term, meaning]) => el("p", { className: "term" }, el("b", {}, `${term}: `), meaning));
    this.node = el(
      "aside", { id: "panel" },
      el("h1", {}, data.title),
      data.conclusion && el("p", { id: "conclusion" }, data.conclusion),
      data.probe && el("p", { className: "hint" }, "Click anywhere on the map for the figures of that place."),
      ...terms,
      factsTable(data.figures),
      ...data.warnings.map((text) => el("p", { className: "warning" }, text)),
      el("div", { className: "controls" }, this.finder(), this.chooser()),
      this.first,
      this.charts,
      ...data.listings.slice(1).map((spec) => this.listing(spec)),
      data.notes.length > 0 && folded("Notes on the inputs and the method", ...data.notes.map((text) => el("p", { className: "note" }, text))),
      folded(`The scenario (geotool ${data.version})`, el("pre", {}, data.scenario)),
    );
    this.follow();
  }

  // Show what belongs to the chosen position.
  follow() {
    const { page, data } = this, ranked = page.layers.find((layer) => page.recolours(layer));
    if (this.select) this.select.value = page.position ?? "";
    this.first.replaceChildren(...(ranked ? [this.ranking(ranked)] : data.listings.slice(0, 1).map((spec) => this.listing(spec))));
    const charts = data.charts.filter((chart) => chart.position === null || chart.position === page.position);
    const onclick = (event) => event.target.classList.toggle("enlarged");
    this.charts.replaceChildren(...charts.map((chart) => el("img", { src: chart.image, alt: chart.title, title: "Click to enlarge", onclick })));
  }

  // The features that are over the limit toward the chosen position, and the next in line.
  ranking(layer) {
    const { page } = this, { details } = this.data, figures = columnOf(details.table, details.column).values;
    const seen = range(0, details.ends.length).map((row) => [row, page.rowToward(row)]).filter(([, detail]) => Number.isFinite(figures[detail]));
    seen.sort((a, b) => figures[b[1]] - figures[a[1]]);
    const over = seen.filter(([, detail]) => layer.spec.beyond.includes(details.classes[detail])).length;
    const listed = seen.slice(0, Math.min(Math.max(over, FEWEST_RANKED), MOST_RANKED));
    const taken = (column, side) => ({ ...column, values: listed.map((pair) => column.values[pair[side]]) });
    const own = details.table.columns.filter((column) => !column.position).sort((a, b) => (b.name === details.column) - (a.name === details.column));
    const table = { columns: [taken(columnOf(layer.spec.table, layer.spec.names), 0), ...own.map((column) => taken(column, 1))] };
    const rows = listed.length ? rowsTable(table, range(0, listed.length), (rank) => page.goTo(layer, listed[rank][0])) : el("p", {}, "None has it in view.");
    const partial = details.ends.length < layer.spec.table.length && el("p", {}, `Among the ${details.ends.length.toLocaleString("en-US")} worst of all positions. The GeoPackage has the rest.`);
    return el("section", { className: "listing" }, el("h2", {}, `Toward ${page.positionName()}: ${over || "none"} over the limit`), rows, partial);
  }

  listing(spec) {
    const layer = this.page.layers.find((item) => item.spec.name === spec.layer);
    const onPick = spec.features && ((row) => spec.features[row] >= 0 && this.page.goTo(layer, spec.features[row]));
    const total = spec.total.toLocaleString("en-US");
    const more = spec.total > spec.table.length && el("p", {}, `The first ${spec.table.length} of ${total}; the GeoPackage has the rest.`);
    const rows = spec.total ? rowsTable(spec.table, range(0, spec.table.length), onPick) : el("p", {}, spec.empty);
    return el("section", { className: "listing" }, el("h2", {}, spec.total > 12 ? `${spec.title} (${total})` : spec.title), rows, more);
  }

  finder() {
    const layer = this.page.layers.find(({ spec }) => spec.names && spec.table.length);
    if (!layer) return null;
    const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
    const names = columnOf(layer.spec.table, layer.spec.names), countries = columnOf(layer.spec.table, "country");
    const known = names.values.map((_, row) => {
      const name = cellText(names, row), country = countries?.texts?.[countries.values[row]];
      return { row, key: fold(name), name, country };
    });
    const found = el("div", { id: "found" }), input = el("input", { id: "find", type: "search", autocomplete: "off" });
    const button = ({ row, name, country }) => {
      const onclick = () => {
        found.replaceChildren();
        this.page.goTo(layer, row);
      };
      return el("button", { onclick }, name, Boolean(country) && el("small", {}, `, ${country}`));
    };
    input.oninput = () => {
      const key = fold(input.value.trim());
      const hits = key ? known.filter((item) => item.key.includes(key)) : [];
      hits.sort((a, b) => (b.key === key) - (a.key === key) || b.key.startsWith(key) - a.key.startsWith(key));
      found.replaceChildren(...hits.slice(0, 8).map(button));
      if (key && !hits.length) found.append(el("p", {}, "Nothing by that name is on this map."));
    };
    input.onkeydown = (event) => event.key === "Enter" && found.querySelector("button")?.click();
    return el("div", {}, el("label", {}, "Find by name", input), found);
  }

  chooser() {
    const { positions } = this.data;
    if (!positions.length) return null;
    const options = [["", "Worst of all"], ...positions].slice(this.page.position === null ? 0 : 1);
    this.select = el("select", { id: "position" }, ...options.map(([value, name]) => el("option", { value }, name)));
    this.select.onchange = () => this.page.choose(this.select.value === "" ? null : Number(this.select.value));
    return el("label", {}, "DRS position", this.select);
  }
}
