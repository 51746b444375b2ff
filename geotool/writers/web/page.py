"""The web map: one page that asks nothing of the network unless tiles are chosen."""

import html
import json
import re
from collections.abc import Mapping
from pathlib import Path
from string import Template

from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.data import bundled
from geotool.result import Result
from geotool.writers.basemap import Basemap
from geotool.writers.web.payload import payload

_HERE = Path(__file__).parent
_NAMED_TILES = {
    "osm": ("https://tile.openstreetmap.org/{z}/{x}/{y}.png", "© OpenStreetMap contributors"),
    "carto": ("https://basemaps.cartocdn.com/light_all/{z}/{x}/{y}.png", "© OpenStreetMap contributors, © CARTO"),
}
CARTO_NOTE = "CARTO is reported to watermark its tiles now. The map's own land and borders need no tiles."
_SCRIPTS = (
    "tables", "shapes", "basemap", "features", "labels", "cells", "rose", "probe", "cards", "popups", "names",
    "search", "legend", "controls", "panel", "page",
)  # fmt: skip


def tile_source(tiles: str | None) -> tuple[str, str] | None:
    if tiles is None:
        return None
    if tiles in _NAMED_TILES:
        return _NAMED_TILES[tiles]
    if not tiles.startswith(("https://", "http://")) or not all(part in tiles for part in ("{z}", "{x}", "{y}")):
        raise InputError(
            f"{option('tiles')} is {tiles!r}."
            f" Give {', '.join(_NAMED_TILES)}, or an address with {{z}}, {{x}} and {{y}}."
        )
    return tiles, ""


def page_parts(
    result: Result, tiles: str | None, base: Basemap | None, pictures: Mapping[str, bytes]
) -> tuple[str, str]:
    """Return what goes in the head and in the body of a page that has a Leaflet map."""
    content = payload(result, base, pictures)
    content["tiles"] = tile_source(tiles)
    if tiles == "carto":
        content["warnings"].append(CARTO_NOTE)
    data = json.dumps(content, separators=(",", ":"), allow_nan=False)
    # Within strings only: what could end the script, or open a template where the page is embedded.
    data = re.sub(r"\{(?=[{%#])", r"\\u007b", data.replace("<", r"\u003c"))

    leaflet_css = re.sub(r"url\(images/[^)]*\)", "none", (bundled.FOLDER / "leaflet.css").read_text("utf-8"))
    leaflet_js = (bundled.FOLDER / "leaflet.js").read_text("utf-8").partition("//# sourceMappingURL")[0]
    licence = (bundled.FOLDER / "leaflet.LICENSE").read_text("utf-8")
    head = (
        f'<title>{html.escape(result.view.title)}</title><link rel="icon" href="data:,">'
        f"<style>{leaflet_css}{(_HERE / 'page.css').read_text('utf-8')}</style><script>/* {licence}"
        f" */{leaflet_js}</script>"
    )
    scripts = "".join((_HERE / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
    return head, f'<script type="application/json" id="geotool-data">{data}</script><script>{scripts}</script>'


def page_html(result: Result, tiles: str | None, base: Basemap | None, pictures: Mapping[str, bytes]) -> str:
    head, body = page_parts(result, tiles, base, pictures)
    frame = Template((_HERE / "frame.html").read_text("utf-8"))
    return frame.substitute(head=head, body=body)
