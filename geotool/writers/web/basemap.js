// The land, its borders and waters, and a few names to find one's way by.

const FINE_LAND_ZOOM = 5;
const DETAIL_ZOOM = 4.5; // of provinces, rivers and lakes
const LAND_TILE_DEG = 10;

// The outlines of the land, without the cuts between its tiles.
function coastsOf(shapes) {
  const isCut = (from, to) => [0, 1].some((axis) => from[axis] === to[axis] && from[axis] % LAND_TILE_DEG === 0);
  const lines = [];
  for (const ring of shapes.flat()) {
    ring.forEach((vertex, rank) => {
      if (rank === 0 || isCut(ring[rank - 1], vertex)) lines.push([]);
      lines.at(-1).push(vertex);
    });
  }
  return lines.filter((line) => line.length > 1);
}

// Over cells, which hide the land.
function outlines({ map, data, seam }) {
  map.createPane("outlines").style.zIndex = 250;
  const land = [data.base.coarse_elsewhere, data.base.fine].flatMap((packed) => unpackShapes(packed, seam));
  const lines = [...coastsOf(land), ...unpackShapes(data.base.borders, seam).flat()];
  const renderer = L.canvas({ pane: "outlines" });
  return L.polyline(lines, { renderer, interactive: false, color: "#333", opacity: 0.6, weight: 0.7 });
}

function drawBase({ map, data, seam }) {
  const { base, colours } = data;
  map.createPane("base").style.zIndex = 150;
  const common = { renderer: L.canvas({ pane: "base" }), interactive: false, weight: 0.7 };
  const areas = (packed, color) => {
    const look = { ...common, color, fillOpacity: 1, smoothFactor: 0.4 };
    return L.featureGroup(unpackShapes(packed, seam).map((rings) => L.polygon(rings, look)));
  };
  const lines = (packed, look) => L.polyline(unpackShapes(packed, seam).flat(), { ...common, ...look });

  // From the bottom up. Each is unpacked when it is first shown.
  const parts = [
    { make: () => areas(base.coarse_elsewhere, colours.land) },
    { make: () => areas(base.coarse_under_fine, colours.land), until: FINE_LAND_ZOOM },
    { make: () => areas(base.fine, colours.land), from: FINE_LAND_ZOOM },
    { make: () => lines(base.provinces, { color: colours.border, weight: 0.6, dashArray: "3 3" }), from: DETAIL_ZOOM },
    { make: () => lines(base.rivers, { color: colours.river, weight: 0.9 }), from: DETAIL_ZOOM },
    { make: () => areas(base.lakes, colours.sea), from: DETAIL_ZOOM },
    { make: () => lines(base.borders, { color: colours.border, weight: 1 }) },
  ];
  const update = () => {
    for (const part of parts) {
      const { from = 0, until = Infinity } = part;
      if (map.getZoom() >= from && map.getZoom() < until) {
        part.layer ??= part.make();
        part.layer.addTo(map).bringToFront();
      } else {
        part.layer?.remove();
      }
    }
  };
  map.on("zoomend", update);
  update();

  for (const [name, ...place] of data.landmarks) {
    const icon = L.divIcon({ className: "landmark", html: el("span", {}, name), iconSize: null });
    L.marker(place, { icon, interactive: false, keyboard: false }).addTo(map);
  }
}
