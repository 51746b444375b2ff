// What folium's elements take from the network, or from a library that the page does not have.

const PIN_COLOURS = { darkpurple: "#5b396b", lightred: "#ff8e7f", blue: "#2a81cb" }; // the others are names in CSS

function pinIcon(colour = "blue") {
  const fill = encodeURIComponent(PIN_COLOURS[colour] ?? colour);
  const pin = `<path d='M12 35 2.5 17a11 11 0 1 1 19 0z' fill='${fill}' stroke='%23333'/>`;
  const eye = "<circle cx='12' cy='12' r='4' fill='white'/>";
  const iconUrl = `data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 36'>${pin}${eye}</svg>`;
  return L.icon({ iconUrl, iconSize: [24, 36], iconAnchor: [12, 36], popupAnchor: [0, -32], tooltipAnchor: [12, -24] });
}

L.Marker.mergeOptions({ icon: pinIcon() });
L.AwesomeMarkers = { icon: ({ markerColor }) => pinIcon(markerColor) };
$.fn.draggable ??= function () {
  return this; // the legend of geopandas asks for it
};

// The user's own choice of view is made again once the panel has taken its room.
async function geotoolInFolium(map) {
  let chosenView;
  map.fitBounds = (bounds, options) => {
    chosenView = () => map.fitBounds(bounds, { ...options, ...AT_ONCE });
  };
  await geotoolPage(map, () => delete map.fitBounds);
  chosenView?.();
}
