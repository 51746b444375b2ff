"""The web map as a folium object, for a notebook or a user's own page. Saving does without folium, to load sooner."""

from pathlib import Path
from typing import Any

import branca
import folium

from geotool.data import bundled
from geotool.result import Result
from geotool.writers.basemap import basemap
from geotool.writers.charts import chart_pngs
from geotool.writers.web.page import page_parts


class _Verbatim(branca.element.Element):  # type: ignore[misc]
    """This element holds text that must not pass through Jinja."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **_: Any) -> str:
        return self.text


class _Start(branca.element.MacroElement):  # type: ignore[misc]
    """This starts page.js once folium has made the map."""

    def __init__(self, map_name: str) -> None:
        super().__init__()
        self.map_name = map_name

    def render(self, **_: Any) -> None:
        self.get_root().script.add_child(_Verbatim(f"geotoolInFolium({self.map_name});"), name=self.get_name())


def _script(path: Path) -> str:
    return f"<script>{path.read_text('utf-8')}</script>"


def build_map(result: Result, tiles: str | None) -> Any:
    base = basemap(result) if result.layers else None
    head, body = page_parts(result, tiles, base, chart_pngs(result.charts))
    chart = folium.Map(tiles=None, zoom_snap=0.1, fade_animation=False)  # as in frame.html
    chart.default_js = []
    chart.default_css = []
    root = chart.get_root()
    root.header.add_child(_Verbatim(head))
    root.header.add_child(_Verbatim(_script(bundled.FOLDER / "jquery.js")))  # folium's popups need it
    root.html.add_child(_Verbatim(body + _script(Path(__file__).with_name("folium.js"))))
    chart.add_child(_Start(chart.get_name()))
    return chart
