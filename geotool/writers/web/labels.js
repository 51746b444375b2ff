// Names beside the points that fail, and then beside the others of a small layer. None covers another.

const MOST_LABELS = 60;
const LABEL = { letterPx: 7, heightPx: 15, gapPx: 11, mostLetters: 28 };

// To the right of a point, and to its left.
function labelBoxes({ x, y }, text) {
  const width = LABEL.letterPx * Math.min(text.length, LABEL.mostLetters);
  const box = (left) => L.bounds([left, y - LABEL.heightPx / 2], [left + width, y + LABEL.heightPx / 2]);
  return [box(x + LABEL.gapPx), box(x - LABEL.gapPx - width)];
}

// In the pixels of the map's window.
function boxOf(node, map) {
  const origin = map.getContainer().getBoundingClientRect();
  const { left, top, right, bottom } = node.getBoundingClientRect();
  return L.bounds([left - origin.left, top - origin.top], [right - origin.left, bottom - origin.top]);
}

// The worst first.
function pointsToName(layers) {
  const named = layers.filter(({ spec }) => spec.names && (spec.kind === "Point" || spec.overrules));
  const failing = named.flatMap((layer) => layer.failing.map((row) => ({ layer, row, kind: "failing" })));
  const others = named.filter(({ spec }) => spec.namesAll).flatMap((layer) => {
    const rows = layer.drawnRows.filter((row) => !layer.failing.includes(row));
    return rows.map((row) => ({ layer, row, kind: "other" }));
  });
  return [...failing, ...others];
}

function drawLabels(map, layers, group) {
  const view = L.bounds([0, 0], map.getSize());
  const taken = [];
  const isFree = (box) => !taken.some((other) => other.overlaps(box));
  const written = new Set();
  group.clearLayers();
  for (const { layer, row, kind } of pointsToName(layers)) {
    if (group.getLayers().length >= MOST_LABELS) break;
    const place = layer.anchorOf(row);
    const point = map.latLngToContainerPoint(place);
    if (!view.contains(point)) continue;
    const mast = layer.mastOf(row);
    if (mast.length > 1 && mast[0] !== row) continue;
    const text = layer.nameOf(row) + (mast.length > 1 ? ` +${mast.length - 1}` : "");
    if (kind === "other" && written.has(text)) continue; // several layers may hold one city
    const boxes = labelBoxes(point, text);
    const side = boxes.findIndex((box) => view.contains(box) && isFree(box));
    if (side < 0) continue;
    written.add(text);
    taken.push(boxes[side], L.bounds(point.subtract([3, 3]), point.add([3, 3])));
    const className = `point-name ${kind} ${side ? "left" : "right"}`;
    const icon = L.divIcon({ className, html: el("span", {}, text), iconSize: [0, 0] });
    group.addLayer(L.marker(place, { icon, interactive: false, keyboard: false }));
  }
  // A landmark gives way, as it is often the same city.
  for (const landmark of document.querySelectorAll(".landmark")) {
    landmark.style.visibility = isFree(boxOf(landmark, map)) ? "" : "hidden";
  }
}
