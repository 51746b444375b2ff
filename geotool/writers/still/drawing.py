"""A result's basemap, layers and names, drawn in a window, and the legend that a sheet or a report gives them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.patches import Patch

from geotool.base.arrays import Array
from geotool.base.wording import position_name
from geotool.result import Raster, Result
from geotool.result.result import HILLSHADE, failing, worst_first
from geotool.result.view import BORDER, GREY, LAND, POSITION_COLUMN, SEA, Arrows, Style
from geotool.writers.basemap import Basemap, extent, landmarks
from geotool.writers.charts import font_families
from geotool.writers.plotting import default_style
from geotool.writers.still.window import Window, height_to_width

Symbol = Literal["dot", "line", "area", "arrow"]
_MOST_FEATURES = 20_000  # of a layer
_MOST_NAMES = 60
_OFF_LINE_PT = 7.0  # a name upon a line would hide what is marked there
_FEW_DOTS = 30  # where there are few, all are named
_COORDINATES = r"[\d.]+°( [NS])?, [\d.]+°( [EW])?"
_MOST_ARROWS = 200
_ARROW_PT = 26
_REGIONAL_ZOOM = 4.5
_RIVER = "#a9c6d8"
_INK = "#222222"


class LegendEntry(NamedTuple):
    label: str
    symbol: Symbol
    colour: str
    opacity: float = 1.0
    radius_px: float = 4.0


class LegendGroup(NamedTuple):
    title: str  # empty where a layer has one look, and its entry names it
    entries: list[LegendEntry]
    note: str = ""


def _group_of(style: Style, symbol: Symbol, has_null: bool = False) -> LegendGroup:
    """Return a layer's part of the legend, with the worst class first."""
    opacity = style.opacity if symbol == "area" else 1.0
    entries = [LegendEntry(item.label, symbol, item.colour, opacity, item.radius_px) for item in style.classes]
    if style.worst == "high":
        entries.reverse()
    if has_null:
        entries.append(LegendEntry(style.null_label, symbol, GREY, opacity, 3.0))
    if style.column is None and len(entries) == 1:
        return LegendGroup("", [entries[0]._replace(label=style.title)], style.note)
    return LegendGroup(style.title, entries, style.note)


@contextmanager
def own_settings() -> Iterator[None]:
    """Set the user's matplotlibrc aside. Text is never a formula, whatever dollar signs it holds."""
    with default_style({"font.family": font_families(), "text.parse_math": False}):
        yield


def _dot_scale(window: Window, count: int) -> float:
    """Return the points on paper for each pixel of a class's radius: more for a few dots, fewer in a crowd."""
    area_in2 = window.axes.bbox.width * window.axes.bbox.height / window.axes.figure.dpi**2
    largest = 1.25 if window.zoom > _REGIONAL_ZOOM else 0.8
    return float(np.clip(1.2 * np.sqrt(area_in2 / count), 0.45, largest))


def _radii_pt(window: Window, style: Style, number: Array) -> Array:
    radius_px = np.array([*(item.radius_px for item in style.classes), 2.0])[number]
    return np.asarray(radius_px * _dot_scale(window, len(number)))


def _colours(style: Style, number: Array) -> Array:
    return np.asarray(to_rgba_array([*(item.colour for item in style.classes), GREY])[number])


def _draw_layer(window: Window, layer: gpd.GeoDataFrame, style: Style) -> list[LegendGroup]:
    """The last row is drawn on top."""
    parts, row = window.in_view(np.asarray(layer.geometry.array))
    if not len(parts):
        return []
    number = style.classes_of(layer)[row]
    colours = _colours(style, number)
    has_null = bool((number < 0).any())
    dimensions = shapely.get_dimensions(parts[0])
    if dimensions == 0:
        window.dots(shapely.get_coordinates(parts), _radii_pt(window, style, number), colours)
        return [_group_of(style, "dot", has_null)]
    if dimensions == 1:
        window.lines(parts, colors=colours, linewidths=1.1)
        return [_group_of(style, "line", has_null)]
    width_pt = 0.5 if style.opacity or len(parts) > _FEW_DOTS else 1.1
    fills = colours * [1, 1, 1, style.opacity]
    if style.outlined:
        window.polygons(parts, facecolors=fills, edgecolors=colours, linewidths=width_pt)
    else:  # smoothed edges would leave a pale seam between neighbours
        window.polygons(parts, facecolors=fills, linewidths=0, antialiaseds=False)
    return [_group_of(style, "area" if style.opacity else "line", has_null)]


def _draw_arrows(window: Window, layer: gpd.GeoDataFrame, arrows: Arrows) -> list[LegendGroup]:
    """Draw an arrow for each of the worst points that the style chooses."""
    column, text = arrows.where
    chosen = layer[arrows.azimuth].notna() & (layer[column] == text)
    column, word = arrows.unless
    excluded = layer[column].astype("string").str.contains(word, na=False)
    pointing = layer[chosen & ~excluded]
    points, row = window.in_view(np.asarray(pointing.geometry.array))
    if not len(points):
        return []
    label = arrows.label + (f" (the worst {_MOST_ARROWS})" if len(points) > _MOST_ARROWS else "")
    points = points[:_MOST_ARROWS]
    pointing = pointing.iloc[row[:_MOST_ARROWS]]
    window.arrows(shapely.get_coordinates(points), pointing[arrows.azimuth].to_numpy(float), _ARROW_PT, _INK)
    return [LegendGroup("", [LegendEntry(label, "arrow", _INK)])]


def _pixels(raster: Raster) -> Array:
    style = raster.style
    colours = to_rgba_array([*(to_rgba(item.colour, style.opacity) for item in style.classes), (0, 0, 0, 0)])
    return np.asarray((255 * colours).astype(np.uint8)[style.classify(raster.values)])


def plot_raster(raster: Raster, axes: Any) -> Any:
    """Draw a raster and its legend on a user's axes, in degrees. With none, it makes a figure of pyplot."""
    if axes is None:
        from matplotlib import pyplot

        _, axes = pyplot.subplots(layout="constrained")
    style = raster.style
    west, south, east, north = raster.bounds
    aspect = height_to_width(raster.bounds) * (east - west) / (north - south)
    axes.imshow(_pixels(raster), extent=(west, east, south, north), origin="upper", aspect=aspect, interpolation="none")
    axes.set(title=style.title, xlabel="Longitude (°)", ylabel="Latitude (°)")
    entries = [Patch(color=to_rgba(item.colour, style.opacity), label=item.label) for item in style.classes]
    axes.legend(handles=entries[::-1], loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return axes


def _draw_raster(window: Window, raster: Raster, interpolation: str = "nearest") -> LegendGroup:
    style = raster.style
    west, south, east, north = raster.bounds
    pixels = _pixels(raster)
    for turn_deg in (-360, 0, 360):
        if west + turn_deg < window.east and east + turn_deg > window.west:
            box = (west + turn_deg, east + turn_deg, south, north)
            window.axes.imshow(pixels, extent=box, aspect="auto", interpolation=interpolation, zorder=1)
    return _group_of(style, "area")


def _draw_basemap(window: Window, base: Basemap, hillshade: Raster | None) -> None:
    land = np.concatenate([base.fine, base.coarse_elsewhere])
    window.polygons(window.in_view(land)[0], facecolors=LAND, edgecolors=LAND, linewidths=0.3)
    if hillshade:
        _draw_raster(window, hillshade, "antialiased")
    if window.zoom > _REGIONAL_ZOOM:
        window.lines(window.in_view(base.rivers)[0], colors=_RIVER, linewidths=0.6)
        window.polygons(window.in_view(base.lakes)[0], facecolors=SEA, edgecolors=_RIVER, linewidths=0.3)
        window.lines(window.in_view(base.provinces)[0], colors=BORDER, linewidths=0.35, alpha=0.7)
    window.lines(window.in_view(base.borders)[0], colors=BORDER, linewidths=1 if window.zoom > _REGIONAL_ZOOM else 0.5)


def _draw_borders_again(window: Window, base: Basemap) -> None:
    """Zones hide the basemap, so its borders go over them too."""
    if window.zoom > _REGIONAL_ZOOM:
        window.lines(window.in_view(base.provinces)[0], colors=_INK, linewidths=0.3, alpha=0.2)
    window.lines(window.in_view(base.borders)[0], colors=_INK, linewidths=0.5, alpha=0.3)


def _shown_layers(result: Result, zoom: float) -> dict[str, gpd.GeoDataFrame]:
    """Return the layers that show at this zoom, the top one first, each with its worst rows first."""
    shown = {}
    for name, style in result.view.styles.items():
        if name in result.layers and style.visible and style.on_map and style.min_zoom <= zoom:
            layer = worst_first(result, name)
            if name in result.view.by_position:
                layer = layer[layer[POSITION_COLUMN] == result.view.position]
            shown[name] = layer
    return shown


def _name_features(window: Window, result: Result, name: str, layer: gpd.GeoDataFrame) -> set[str]:
    """Name the failures, and all of a small layer. Return the names that were wanted, whether or not they fitted."""
    style = result.view.styles[name]
    points, row = window.in_view(shapely.point_on_surface(layer.geometry.array))
    if style.names is None or not style.labelled or not len(points):
        return set()
    seen = layer.iloc[row]
    texts = seen[style.names]
    failed = failing(result, name, seen)
    are_dots = seen.geom_type.iloc[0] == "Point"
    off_shape_pt = _OFF_LINE_PT if "LineString" in seen.geom_type.iloc[0] else 0.0
    clear_pt = _radii_pt(window, style, style.classes_of(seen)) + 1.5 if are_dots else np.full(len(seen), off_shape_pt)
    if style.overrules:
        clear_pt += 6  # a name must not hide a small area
    repeated = seen.duplicated([style.names, "geometry"]).to_numpy()
    # The name of a grid's cell is its coordinates, which the map shows already.
    has_name = (texts.notna() & ~texts.astype(str).str.fullmatch(_COORDINATES)).to_numpy(bool)
    few = style.overrules or texts.nunique() <= (_FEW_DOTS if are_dots else _MOST_NAMES)
    wanted = np.flatnonzero((failed | few) & has_name & ~repeated)[:_MOST_NAMES]
    size = 8 if window.zoom > _REGIONAL_ZOOM else 7
    for at in wanted:
        look: dict[str, Any] = {"size": size, "color": _INK, "weight": "bold" if failed[at] else "normal"}
        window.name(str(texts.iloc[at]), (points[at].x, points[at].y), clear_pt[at], **look)
    return set(map(str, texts.iloc[wanted]))


def _name_landmarks(window: Window, result: Result, named: set[str]) -> None:
    for name, lat_deg, lon_deg in landmarks(result):
        if name not in named and window.name(name, (lon_deg, lat_deg), 6, size=7.5, color="#555555"):
            window.dots(np.array([[lon_deg, lat_deg]]), np.array([1.5]), "#555555", zorder=1.5)


def draw_map(axes: Any, result: Result, base: Basemap) -> list[LegendGroup]:
    """Draw the map, and return its legend with the top layer first."""
    window = Window(axes, extent(result))
    rasters = {name: raster for name, raster in result.rasters.items() if raster.style.visible}
    _draw_basemap(window, base, rasters.pop(HILLSHADE, None))
    legend = [_draw_raster(window, next(iter(rasters.values())))] if rasters else []
    layers = _shown_layers(result, window.zoom)
    for name, layer in reversed(layers.items()):
        style = result.view.styles[name]
        if len(layer) > _MOST_FEATURES:
            style = replace(style, title=f"{style.title} (the worst {_MOST_FEATURES:,} of {len(layer):,})")
        if name in result.view.by_position and result.view.position is not None:
            style = replace(style, title=f"{style.title} ({position_name(result.view.position)})")
        groups = _draw_layer(window, layer.head(_MOST_FEATURES).iloc[::-1], style)
        if not style.outlined:
            _draw_borders_again(window, base)
        if style.arrows:
            groups += _draw_arrows(window, layer, style.arrows)
        legend = groups + legend
    window.scale_bar()
    named = set()
    for name, layer in layers.items():
        named |= _name_features(window, result, name, layer.head(_MOST_FEATURES))
    _name_landmarks(window, result, named)
    return legend
