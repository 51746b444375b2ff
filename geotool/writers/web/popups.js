// Where a popup stands: clear of the map's controls, and above what it is about.

const POPUP = { widestPx: 340, framePx: 30, tipPx: 44, gapPx: 8, shortestPx: 90 };
const NEAR_ZOOM = 9;
const AT_ONCE = { animate: false };

class Popups {
  constructor(page) {
    this.page = page;
    this.map = page.map;
    this.map.on("popupclose", () => this.closed());
  }

  // The part of the window that no control covers. Where the legend leaves no room, it is folded.
  freeBox() {
    const { map } = this;
    const legend = this.page.legend.node;
    const size = map.getSize();
    if (size.x - boxOf(legend, map).max.x < POPUP.widestPx + 2 * POPUP.framePx) legend.open = false;
    const beside = legend.open ? legend : map.zoomControl.getContainer();
    const beneath = legend.open ? map.attributionControl.getContainer() : legend;
    const left = boxOf(beside, map).max.x + POPUP.gapPx;
    const bottom = boxOf(beneath, map).min.y - POPUP.gapPx;
    return L.bounds([left, POPUP.gapPx], [size.x - POPUP.gapPx, bottom]);
  }

  // `subject` is the bounds that must stay in sight. With `zoom`, the map goes there; without, it moves only as it must.
  // It does not zoom out past `leastZoom`, below which the subject is not drawn.
  open(card, place, { subject, zoom, leastZoom = 0, outline, keepsFocus } = {}) {
    const { map } = this;
    const opener = this.node?.contains(document.activeElement) ? this.opener : document.activeElement;
    map.closePopup();
    this.opener = opener;
    this.isOpen = true;
    this.node = cardNode(card);
    this.outline = outline?.addTo(map);

    const free = this.freeBox();
    const room = free.getSize();
    const width = Math.min(POPUP.widestPx, room.x - POPUP.framePx);
    const tallest = Math.max(room.y * (subject ? 0.65 : 1) - POPUP.tipPx, POPUP.shortestPx);
    this.node.style.maxHeight = `${tallest}px`;
    const options = { minWidth: width, maxWidth: width, autoPan: false, offset: [0, 0] };
    const popup = L.popup(options).setLatLng(place).setContent(this.node).openOn(map);

    const height = popup.getElement().offsetHeight + POPUP.tipPx / 2;
    if (subject) popup.setLatLng([subject.getNorth(), subject.getCenter().lng]);
    const fitting = subject ? this.zoomToFit(subject, L.point(room.x, room.y - height - POPUP.gapPx)) : Infinity;
    const wanted = Math.min(zoom ?? map.getZoom(), Math.max(fitting, leastZoom));
    const travels = zoom !== undefined || wanted < map.getZoom();
    if (travels) map.setView(place, wanted, AT_ONCE);
    this.bringInto(free, popup, subject, travels);

    let pressed; // a budget that starts open must not scroll the answer away
    this.node.addEventListener("click", ({ target }) => (pressed = target.closest("details")));
    // The event does not bubble. What has opened makes the popup taller.
    const onToggle = ({ target }) => {
      if (target.open && target === pressed) this.reveal(target);
      this.bringInto(this.freeBox(), popup, subject, false);
    };
    this.node.addEventListener("toggle", onToggle, true);
    if (!keepsFocus) this.node.focus({ preventScroll: true });
  }

  // What the reader opens matters more than the map. It may take all the height, and is scrolled into sight.
  reveal(details) {
    const { node } = this;
    node.style.maxHeight = `${Math.max(this.freeBox().getSize().y - POPUP.tipPx, POPUP.shortestPx)}px`;
    const card = node.getBoundingClientRect();
    const opened = details.getBoundingClientRect();
    node.scrollTop += Math.max(Math.min(opened.bottom - card.bottom, opened.top - card.top), 0);
  }

  zoomToFit(bounds, room) {
    const { map } = this;
    const size = L.bounds(map.project(bounds.getNorthWest()), map.project(bounds.getSouthEast())).getSize();
    const scale = Math.min(Math.max(room.x, 1) / size.x, Math.max(room.y, 1) / size.y);
    const { zoomSnap } = map.options;
    return Math.floor((map.getZoom() + Math.log2(scale)) / zoomSnap) * zoomSnap;
  }

  bringInto(free, popup, subject, centred) {
    const { map } = this;
    if (!popup.isOpen()) return;
    const box = boxOf(popup.getElement(), map);
    const corners = subject ? [subject.getSouthWest(), subject.getNorthEast()] : [popup.getLatLng()];
    for (const corner of corners) box.extend(map.latLngToContainerPoint(corner));
    // Where not all fits, the top and the left stay in sight.
    const overflow = (axis) => Math.min(Math.max(box.max[axis] - free.max[axis], 0), box.min[axis] - free.min[axis]);
    const step = centred ? box.getCenter().subtract(free.getCenter()) : L.point(overflow("x"), overflow("y"));
    map.panBy(step, AT_ONCE);
  }

  // The keyboard goes back to where it was.
  closed() {
    this.isOpen = false;
    this.outline?.remove();
    const active = document.activeElement;
    const wasInside = active === document.body || active.closest(".leaflet-popup");
    if (wasInside) this.opener?.focus({ preventScroll: true });
  }
}
