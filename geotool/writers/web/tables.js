"use strict";
// Elements and tables. Text is only ever set as text, never as HTML.

function el(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child !== null && child !== false && child !== ""));
  return node;
}

function columnOf(table, name) {
  return table.columns.find((column) => column.name === name);
}

function cellText(column, row) {
  const value = column.values[row];
  if (column.texts) return value < 0 ? "–" : column.texts[value];
  if (value === null) return "–";
  if (column.position) return `${Math.abs(value)}° ${value < 0 ? "W" : "E"}`;
  return value.toLocaleString("en-US", { minimumFractionDigits: column.digits, maximumFractionDigits: 20, useGrouping: column.grouped });
}

function rowsTable(table, rows, onPick) {
  const cell = (tag, column, text) => el(tag, { className: column.texts ? "" : "number" }, text);
  const body = rows.map((row) => {
    const line = el("tr", {}, ...table.columns.map((column) => cell("td", column, cellText(column, row))));
    if (onPick) {
      Object.assign(line, { tabIndex: 0, className: "pick", onclick: () => onPick(row) });
      line.onkeydown = (event) => event.key === "Enter" && onPick(row);
    }
    return line;
  });
  const head = el("tr", {}, ...table.columns.map((column) => cell("th", column, column.label)));
  return el("div", { className: "rows" }, el("table", {}, el("thead", {}, head), el("tbody", {}, ...body)));
}

function factsTable(pairs) {
  return el("table", { className: "facts" }, ...pairs.map(([name, text]) => el("tr", {}, el("th", {}, name), el("td", {}, text))));
}

function range(start, stop) {
  return Array.from({ length: stop - start }, (_, step) => start + step);
}
