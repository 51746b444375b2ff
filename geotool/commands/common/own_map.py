"""What a user adds to a result's maps: a title, overlays, and layers that were put in `result.layers`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import geopandas as gpd
import pandas as pd

from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.base.wording import listed
from geotool.data import bundled
from geotool.readers.areas import name_header
from geotool.readers.fields.countries import require_code
from geotool.readers.overlays import Overlay, by_kind, read_overlays
from geotool.result import Result
from geotool.result.view import Style, plain
from geotool.writers.basemap import extent
from geotool.writers.qgis.qml import shape_kind

_COLOURS = ("#17803d", "#c2188b", "#6b4f1d", "#222222")  # none is a colour of a limit
_LONGEST_NAME = 24  # with a number or a kind after it, this still names a sheet of a workbook
_RESERVED = ("summary", "layer_styles", "geotool_metadata")
_MOST_COUNTRIES = 3
_RECOMMENDATION = re.compile(r"( \([^()]*\))?$")


def _free_name(wanted: str, result: Result) -> str:
    """Return a name that a GeoPackage, a sheet and a file can all have."""
    taken = {name.lower() for name in (*_RESERVED, *result.layers, *result.tables)}
    stem = re.sub(r"\W+", "_", wanted).strip("_")[:_LONGEST_NAME] or "layer"
    names = (stem if number == 1 else f"{stem}_{number}" for number in range(1, len(taken) + 2))
    return next(name for name in names if name.lower() not in taken)


def _style(title: str, kind: str, frame: gpd.GeoDataFrame, colour: str) -> Style:
    """An area is only outlined, so that it hides nothing of the result."""
    names = name_header(frame) if kind == "points" else None
    return Style(title, plain(title, colour), opacity=0 if kind == "areas" else 1, names=names)


def _add(result: Result, named: Iterable[tuple[str, Overlay]]) -> None:
    """Draw each overlay above the result's filled areas, and under its points and lines. The first view stays."""
    first_view = extent(result)
    own = result.view.styles
    filled = {
        name: style
        for name, style in own.items()
        if name in result.layers and style.opacity and shape_kind(result.layers[name], style) == "Polygon"
    }
    added = {}
    used = sum(style.classes[0].colour in _COLOURS[:-1] for style in own.values())
    for number, (wanted, overlay) in enumerate(named, used):
        for kind, frame in overlay.layers.items():
            name = _free_name(wanted, result)
            title = overlay.title if len(overlay.layers) == 1 else f"{overlay.title} ({kind})"
            result.layers[name] = frame
            added[name] = _style(title, kind, frame, _COLOURS[number % len(_COLOURS)])
    above = list(own)[: min(map(list(own).index, filled), default=len(own))]
    styles = {name: own[name] for name in above} | added | own
    has_own_map = any(name in result.layers for name in own)
    result.view = replace(result.view, styles=styles, extent=first_view if has_own_map else None)


def _naming_countries(title: str, country: Any) -> str:
    typed = list(country) if pd.api.types.is_list_like(country) else [country]
    names = list(dict.fromkeys(bundled.country_names()[require_code(each)][0] for each in typed))
    if len(names) == 1 and f" in {typed[0]}" in title:  # it may have been typed as a code
        return title if len(str(typed[0])) > 3 else title.replace(f" in {typed[0]}", f" in {names[0]}")
    if len(names) > _MOST_COUNTRIES or names[0] in title:
        return title
    return _RECOMMENDATION.sub(lambda found: f" in {listed(names)}{found[0]}", title, count=1)


def read_own_layers(overlay: Any) -> list[Overlay]:
    sources = overlay if isinstance(overlay, list | tuple) else [overlay]
    return [each for source in sources for each in read_overlays(source)]


def dress(result: Result, arguments: Mapping[str, Any], overlays: list[Overlay]) -> None:
    """Give a study's result the title and the overlays that its command was asked for."""
    if title := " ".join(str(arguments.get("title") or "").split()):
        result.view = replace(result.view, title=title)
    elif arguments.get("country") is not None:
        result.view = replace(result.view, title=_naming_countries(result.view.title, arguments["country"]))
    if overlays and not result.layers:
        result.warnings.append(f"This result has no map, so {option('overlay')} had no effect.")
    elif overlays:
        _add(result, [(f"overlay_{each.title.lower()}", each) for each in overlays])
        result.warnings += [text for each in overlays for text in each.warnings]
        result.warnings += [f"The overlay {each.title} has no shape to draw." for each in overlays if not each.layers]


def with_added_layers(result: Result) -> Result:
    """Return the result as the writers need it, whatever a user has put in `layers`. The one given stays as it is."""
    added = {name: frame for name, frame in result.layers.items() if name not in result.view.styles}
    own = {name: frame for name, frame in result.layers.items() if name not in added}
    for name, frame in result.layers.items():
        if not isinstance(frame, gpd.GeoDataFrame | gpd.GeoSeries):
            raise InputError(f"The layer {name!r} is no GeoDataFrame. Put a table without shapes in result.tables.")
    moved = {name: frame.to_crs(4326) for name, frame in own.items() if frame.crs and frame.crs.is_projected}
    if not added and not moved:
        return result
    shown = replace(result, layers=own | moved)
    overlays = [Overlay(str(name), by_kind(frame, f"The layer {name!r}")) for name, frame in added.items()]
    _add(shown, [(each.title, each) for each in overlays])
    return shown
