// What a popup says. A card has a title, an answer in a sentence, a few figures, and `more` that opens on request.

const MOST_DETAIL_ROWS = 5;
const MOST_MAST_BUTTONS = 100;
const ALL_POSITIONS = "This is for all DRS positions together, not only the chosen one.";

function cardNode({ title, answer, remark, mast, rose, figures = [], more = [] }) {
  return el(
    "div",
    { className: "card", tabIndex: -1, role: "dialog", ariaLabel: title },
    el("h3", {}, title),
    answer && el("p", { className: "answer" }, answer),
    remark && note(remark),
    mast,
    rose,
    factsTable(figures),
    ...more,
  );
}

// The forms are those of Sentence, in result/view.py.
function fillSentence(text, table, row) {
  return text.replace(/\{(\w+)(?::([^}]+))?\}/g, (_, name, form) => {
    const column = columnOf(table, name);
    if (!form) return cellText(column, row);
    if (form === "size") return numberText(column, Math.abs(column.values[row]));
    const [one, many] = form.split("/");
    return `${cellText(column, row)} ${column.values[row] === 1 ? one : many}`;
  });
}

// `sentences` has the texts, and which of them holds for each row.
function sentenceOf(sentences, table, row) {
  const text = sentences.texts[sentences.chosen[row]];
  return text ? fillSentence(text, table, row) : "";
}

function factsOf(columns, row) {
  const pairs = columns.map((column) => [column.label, cellText(column, row)]);
  return pairs.filter(([, text]) => text !== NO_VALUE && text !== "");
}

// Where a view declares no sentence, the legend gives one.
function legendSentence({ title, classes, nullLabel, class: classOfRow }, row) {
  if (classes.length === 1) return "";
  return `${title.replace(": ", ", ")}: ${classes[classOfRow[row]]?.label ?? nullLabel}.`;
}

// The rows of other tables that belong to a feature, each table folded under its title.
function relatedTables(page, layer, row) {
  const { details } = page.data;
  if (details?.layer !== layer.spec.name) return [];
  if (row >= details.ends.length) return [note(`${details.title}: see the GeoPackage.`)];
  const rows = page.detailRows(row);
  const shown = details.classes ? rows.slice(0, MOST_DETAIL_ROWS) : rows;
  return shown.length ? [folded(details.title, rowsTable(details.table, shown))] : [];
}

// `terms` has the name, the clause and the value of each. `row` of `totals` has the sum, and perhaps its limit.
function budgetTable(terms, total, totals, row) {
  const line = ([name, remark, value]) => {
    const head = el("th", {}, name, remark && el("small", {}, remark));
    return el("tr", {}, head, el("td", { className: "number" }, value));
  };
  const text = (name) => cellText(columnOf(totals, name), row);
  const closing = [[columnOf(totals, "unit") ? `${total} (${text("unit")})` : total, "", text("value_db")]];
  const excessDb = columnOf(totals, "excess_db").values[row];
  if (excessDb !== null) {
    const side = excessDb > 0 ? "over the limit" : "within the limit";
    closing.push(["Limit", "", text("limit_db")], ["Excess", side, text("excess_db")]);
  }
  const parts = [el("tbody", {}, ...terms.map(line)), el("tfoot", {}, ...closing.map(line))];
  return el("table", { className: "budget" }, ...parts);
}

function storedBudget({ terms, totals, ends, total }, budget) {
  const texts = (row) => ["term", "clause", "value_db"].map((name) => cellText(columnOf(terms, name), row));
  const table = budgetTable(range(ends[budget - 1] ?? 0, ends[budget]).map(texts), total, totals, budget);
  const remarks = columnOf(totals, "remark");
  const title = `Budget toward ${cellText(columnOf(totals, "toward"), budget)}, in dB`;
  return folded(title, table, remarks && note(cellText(remarks, budget)));
}

function budgetTowardPosition(page, key) {
  const { byPosition, total } = page.data.budgets;
  const { keys, positions, values, totals } = byPosition;
  const row = keys.findIndex((own, at) => own === key && positions[at] === page.position);
  if (row < 0) return note(`It has no budget toward the DRS at ${page.positionName()}, which is out of its view.`);
  const terms = byPosition.terms.map((term, rank) => [...term, values.numbers[rank * keys.length + row] / 100]);
  const shown = terms.filter(([, , db]) => db !== 0).map(([name, clause, db]) => [name, clause, db.toFixed(2)]);
  return folded(`Budget toward the DRS at ${page.positionName()}, in dB`, budgetTable(shown, total, totals, row));
}

// The terms of each level that a feature gives, folded under the receiver's name.
function budgetTables(page, layer, row) {
  const { budgets, positionColumn } = page.data;
  if (!budgets?.layers.includes(layer.spec.name)) return [];
  const key = layer.column(budgets.key).values[row];
  const own = range(0, budgets.keys.length).filter((budget) => budgets.keys[budget] === key);
  const positions = columnOf(budgets.totals, positionColumn).values;
  return own.map((budget) => {
    const isOther = page.position !== null && ![null, page.position].includes(positions[budget]);
    const node = isOther && budgets.byPosition ? budgetTowardPosition(page, key) : storedBudget(budgets, budget);
    // A path is clicked for its budget, unless it has more to tell.
    node.open = layer.spec.kind === "LineString" && page.data.details?.layer !== layer.spec.name;
    return node;
  });
}

// A button for each feature that stands at the same place, such as the stations of one mast.
function mastButtons(page, layer, row) {
  const rows = layer.mastOf(row);
  if (rows.length < 2) return null;
  const names = rows.map((other) => layer.nameOf(other));
  const figure = layer.column("frequency_ghz");
  const buttons = rows.slice(0, MOST_MAST_BUTTONS).map((other, rank) => {
    const onclick = (event) => {
      event.stopPropagation(); // the button is gone by the time that Leaflet asks whether a popup was clicked
      page.showFeature(layer, other, layer.anchorOf(other));
    };
    const repeats = names.indexOf(names[rank]) !== names.lastIndexOf(names[rank]);
    const name = repeats && figure ? `${names[rank]}, ${cellText(figure, other)} GHz` : names[rank];
    const look = layer.look(page.classOf(layer, other));
    const colour = look.fillColor ?? look.color;
    return el("button", { onclick, ariaPressed: String(other === row) }, swatch(layer.spec, colour), name);
  });
  const which = rows.length > buttons.length ? `, the worst ${buttons.length}` : "";
  return el("div", { className: "mast" }, `${rows.length} at this place${which}: `, ...buttons);
}

// The ground under a path. writers/profiles.py made the frame, and the numbers that fill it.
function profilePictures(page, layer, row) {
  const { profiles } = page.data;
  if (!profiles?.layers.includes(layer.spec.name)) return [];
  const sketch = profiles.sketches[layer.column(profiles.key).values[row]];
  if (!sketch) return [note("Only the worst paths keep their budget and their profile.")];
  const drawing = profiles.frame.replace(/\$\{(\w+)\}/g, (_, name) => sketch[name]);
  const src = `data:image/svg+xml,${encodeURIComponent(drawing)}`;
  return [el("img", { className: "profile", src, alt: "Terrain profile" }), note(profiles.caption)];
}

// The answer and the figures toward the chosen position.
function towardPosition(page, row) {
  const { table, sentences } = page.data.details;
  const detail = page.rowToward(row);
  if (detail === undefined) {
    return { answer: `Nothing from here reaches the DRS at ${page.positionName()}.`, figures: [] };
  }
  return { answer: sentenceOf(sentences, table, detail), figures: factsOf(table.columns, detail) };
}

function featureCard(page, layer, row) {
  const { spec } = layer;
  const columns = spec.table.columns.filter(({ name }) => name !== spec.names && !/^(city|station|finding)_id$/.test(name));
  const facts = factsOf(columns, row);
  const card = {
    title: layer.nameOf(row),
    answer: sentenceOf(spec.sentences, spec.table, row) || legendSentence(spec, row),
    figures: factsOf(spec.figures.map((name) => layer.column(name)), row),
    more: [...relatedTables(page, layer, row), ...profilePictures(page, layer, row), ...budgetTables(page, layer, row)],
  };
  const follows = page.recolours(layer) && row < page.data.details.ends.length;
  if (follows) {
    Object.assign(card, towardPosition(page, row));
  } else if (page.position !== null && spec.classes.length > 1 && !spec.ofPosition && !spec.listsPositions) {
    card.remark = ALL_POSITIONS;
  }
  if (follows || facts.length > card.figures.length) {
    card.more.push(folded(follows ? "All figures, at its worst position" : "All figures", factsTable(facts)));
  }
  return card;
}

// The zone or the area in which a place lies. `within` is its row and whether it is truly inside, if Python found them.
async function areaCard(page, place, within) {
  for (const layer of page.features.filter(({ spec }) => spec.overrules)) {
    const row = layer.shapes.findIndex((rings) => shapeHolds(rings, place));
    if (row < 0) continue;
    const card = featureCard(page, layer, row);
    return { ...card, answer: `It lies in the area “${card.title}”. ${card.answer}` };
  }
  if (page.probe) {
    const card = await page.probe.card(place);
    return card && { ...card, remark: page.position !== null && ALL_POSITIONS };
  }
  const layer = page.layerNamed(page.data.areas);
  const [row, inside] = within ?? [layer.shapes.findIndex((rings) => shapeHolds(rings, place)), true];
  if (row < 0) return null;
  const card = featureCard(page, layer, row);
  const name = layer.spec.names ? `the area “${card.title}”` : "a zone";
  return { ...card, answer: `It lies ${inside ? "in" : "just outside"} ${name}. ${card.answer}` };
}

async function placeCard(page, title, place, within) {
  if (!page.data.areas) return { title, figures: [["Place", placeText(place.lat, place.wrap().lng, 3)]] };
  const card = await areaCard(page, place, within);
  return card ? { ...card, title } : { title, answer: "It lies outside the areas of this map.", more: [] };
}

// A city or a station on a map of areas answers for its place, and keeps its own figures for the asking.
async function cardOf(page, layer, row) {
  const { spec } = layer;
  const mast = mastButtons(page, layer, row);
  if (!spec.within) return { ...featureCard(page, layer, row), mast };
  const card = await placeCard(page, layer.nameOf(row), layer.anchorOf(row), spec.within[row]);
  card.more.push(folded(`About ${card.title}`, factsTable(factsOf(spec.table.columns, row))));
  return { ...card, mast };
}
