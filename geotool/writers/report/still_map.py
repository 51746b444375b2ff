"""A result's map as one picture, with its legend and scale."""

import io
import textwrap
import warnings
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from geotool.base.arrays import Array
from geotool.base.wording import when
from geotool.result import Raster, Result
from geotool.result.result import HILLSHADE, failing, worst_first
from geotool.result.view import BORDER, GREY, LAND, SEA, Style
from geotool.writers.basemap import Basemap, extent, landmarks, scale_bar_length
from geotool.writers.charts import font_families, plain_text

_WIDTH_IN, _LEGEND_IN, _DOTS_PER_IN = 7.1, 1.65, 200
_KM_PER_DEG = 111.2
_MOST_FEATURES, _MOST_LABELS, _FEW = 20_000, 30, 15
_HALO = [withStroke(linewidth=2, foreground="white")]


class _Map:
    def __init__(self, bounds: tuple[float, float, float, float]) -> None:
        west, south, east, north = bounds
        self.shrink = float(np.cos(np.radians((south + north) / 2)))
        map_in = _WIDTH_IN - _LEGEND_IN
        shape = (north - south) / ((east - west) * self.shrink)
        height_in = float(np.clip(map_in * shape, 2.8, 4.6))
        # The window grows to fill the frame.
        lon_span = (east - west) * max(shape * map_in / height_in, 1)
        lat_span = lon_span * self.shrink * height_in / map_in
        self.west, self.east = (west + east) / 2 + np.array([-0.5, 0.5]) * lon_span
        self.south, self.north = (south + north) / 2 + np.array([-0.5, 0.5]) * lat_span
        self.zoom = np.log2(360 / lon_span * 4)  # that of a web map with the same view
        self.figure = Figure((_WIDTH_IN, height_in), _DOTS_PER_IN)
        self.canvas: Any = FigureCanvasAgg(self.figure)
        self.axes: Any = self.figure.add_axes((0.002, 0.003, map_in / _WIDTH_IN, 0.994), facecolor=SEA)
        self.axes.set(xlim=(self.west, self.east), ylim=(self.south, self.north), xticks=[], yticks=[])
        self.axes.set_autoscale_on(False)
        self.taken: list[Any] = []

    def in_view(self, shapes: Array) -> tuple[Array, Array]:
        """The single parts within the window, moved across the antimeridian if need be, and the shape of each."""
        parts, owner = shapely.get_parts(shapes, return_index=True)
        found, owners = [], []
        for turn_deg in (-360, 0, 360):
            window = shapely.box(self.west - turn_deg, self.south, self.east - turn_deg, self.north)
            seen = shapely.intersects(shapely.envelope(parts), window)
            found.append(shapely.transform(parts[seen], lambda xy, turn_deg=turn_deg: xy + np.array([turn_deg, 0])))
            owners.append(owner[seen])
        order = np.argsort(np.concatenate(owners), kind="stable")
        return np.concatenate(found)[order], np.concatenate(owners)[order]

    def polygons(self, parts: Array, **look: Any) -> None:
        paths = [
            Path.make_compound_path(
                *(Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(part))
            )
            for part in shapely.orient_polygons(parts)
        ]
        self.axes.add_collection(PathCollection(paths, zorder=1, **look))

    def lines(self, parts: Array, **look: Any) -> None:
        self.axes.add_collection(LineCollection([shapely.get_coordinates(part) for part in parts], zorder=1, **look))

    def label(self, text: str, lon_deg: float, lat_deg: float, beside: bool = True, **look: Any) -> None:
        """In the first free place around the point, or not at all."""
        for right, up, align in (
            ((5, 0, "left"), (-5, 0, "right"), (0, 8, "center"), (0, -8, "center")) if beside else ((0, 0, "center"),)
        ):
            note = self.axes.annotate(
                plain_text(text[:28]),
                (lon_deg, lat_deg),
                (right, up),
                textcoords="offset points",
                ha=align,
                va="center",
                path_effects=_HALO,
                **look,
            )
            box = note.get_window_extent(self.canvas.get_renderer())
            inside = self.axes.bbox.contains(box.x0, box.y0) and self.axes.bbox.contains(box.x1, box.y1)
            if inside and not box.count_overlaps(self.taken):
                self.taken.append(box.padded(3))
                return
            note.remove()

    def scale(self) -> None:
        width_km = (self.east - self.west) * _KM_PER_DEG * self.shrink
        if width_km < 6000:  # beyond that, no one scale holds
            length_km = scale_bar_length(width_km / 4)
            self.axes.plot(
                [0.03, 0.03 + length_km / width_km], [0.03, 0.03], "k|-", lw=1, ms=4, transform=self.axes.transAxes
            )
            self.axes.text(0.03, 0.048, f"{length_km:,g} km", size=7, transform=self.axes.transAxes, path_effects=_HALO)


def _swatch(style: Style, colour: str, kind: int) -> Any:
    if kind == 0:
        return Line2D([], [], marker="o", color=colour, linestyle="", markersize=5)
    if kind == 1 or not style.opacity:
        return Line2D([], [], color=colour)
    return Patch(facecolor=to_rgba(colour, style.opacity), edgecolor=colour, linewidth=0.4)


def _draw_layer(drawn: _Map, layer: gpd.GeoDataFrame, style: Style) -> list[tuple[Any, str]]:
    """Gives the legend's entries. The last row is drawn on top."""
    parts, row = drawn.in_view(np.asarray(layer.geometry.array))
    if not len(parts):
        return []
    number, kind = style.classes_of(layer)[row], int(shapely.get_dimensions(parts[0]))
    colours = to_rgba_array([*(item.colour for item in style.classes), GREY])[number]
    if kind == 0:
        radius_px = np.array([*(item.radius_px for item in style.classes), 3.0])[number]
        drawn.axes.scatter(
            *shapely.get_coordinates(parts).T,
            (1.2 * radius_px) ** 2,
            colours,
            edgecolors="white",
            linewidths=0.3,
            zorder=2,
        )
    elif kind == 1:
        drawn.lines(parts, colors=colours, linewidths=0.9)
    else:
        drawn.polygons(parts, facecolors=colours * [1, 1, 1, style.opacity], edgecolors=colours, linewidths=0.4)
    entries = [(item.colour, item.label) for item in style.classes] + when((number < 0).any(), (GREY, style.null_label))
    if len(entries) == 1:
        return [(_swatch(style, entries[0][0], kind), style.title)]
    return [(None, style.title), *((_swatch(style, colour, kind), label) for colour, label in entries[::-1])]


def _draw_raster(drawn: _Map, raster: Raster, interpolation: str = "nearest") -> list[tuple[Any, str]]:
    style, (west, south, east, north) = raster.style, raster.bounds
    colours = to_rgba_array([*(to_rgba(item.colour, style.opacity) for item in style.classes), (0, 0, 0, 0)])
    pixels = (255 * colours).astype(np.uint8)[style.classify(raster.values)]
    drawn.axes.imshow(pixels, extent=(west, east, south, north), aspect="auto", interpolation=interpolation, zorder=1)
    return [(None, style.title), *((_swatch(style, item.colour, 2), item.label) for item in style.classes[::-1])]


def _shown_layers(result: Result, zoom: float) -> dict[str, gpd.GeoDataFrame]:
    """Worst rows first, and the top layer first."""
    shown = {}
    for name, style in result.view.styles.items():
        if name in result.layers and style.visible and style.on_map and style.min_zoom <= zoom:
            layer = worst_first(result, name)
            if name in result.view.by_position:
                layer = layer[layer["drs_lon_deg"] == result.view.position]
            shown[name] = layer.head(_MOST_FEATURES)
    return shown


def _label_features(drawn: _Map, result: Result, layers: dict[str, gpd.GeoDataFrame]) -> set[str]:
    """Failures, and every feature of a small layer."""
    names = set()
    for name, layer in layers.items():
        if column := result.view.styles[name].names:
            failed = failing(result, name, layer)
            wanted = (failed | (layer[column].nunique() <= _FEW)) & layer[column].notna().to_numpy()
            chosen = layer.assign(bold=failed)[wanted].drop_duplicates([column, "geometry"]).head(_MOST_LABELS)
            points, row = drawn.in_view(shapely.point_on_surface(chosen.geometry.array))
            for point, (text, bold) in zip(points, chosen[[column, "bold"]].to_numpy()[row], strict=True):
                drawn.label(
                    str(text),
                    point.x,
                    point.y,
                    layer.geom_type.iloc[0] == "Point",
                    size=7,
                    weight="bold" if bold else "normal",
                )
                names.add(str(text))
    return names


def _legend(drawn: _Map, entries: list[tuple[Any, str]]) -> None:
    handles = [handle or Patch(alpha=0) for handle, _ in entries]
    texts = [plain_text(textwrap.fill(label, 24)) for _, label in entries]
    legend = drawn.axes.legend(
        handles, texts, loc="upper left", bbox_to_anchor=(1, 1.01), frameon=False, fontsize=6.5, handlelength=1.2
    )
    for text, (handle, _) in zip(legend.get_texts(), entries, strict=True):
        if handle is None:
            text.set(weight="bold", position=(-13 * _DOTS_PER_IN / 72, 0))


def still_map_png(result: Result, base: Basemap) -> bytes:
    with rc_context({"font.family": font_families()}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph", UserWarning)
        drawn = _Map(extent(result))
        land = np.concatenate([base.fine, base.coarse_elsewhere])
        drawn.polygons(drawn.in_view(land)[0], facecolors=LAND, edgecolors=LAND, linewidths=0.3)
        rasters = {name: raster for name, raster in result.rasters.items() if raster.style.visible}
        if HILLSHADE in rasters:
            _draw_raster(drawn, rasters.pop(HILLSHADE), "antialiased")
        drawn.lines(drawn.in_view(base.borders)[0], colors=BORDER, linewidths=0.5)
        entries = _draw_raster(drawn, next(iter(rasters.values()))) if rasters else []
        layers = _shown_layers(result, drawn.zoom)
        for name in reversed(layers):
            entries = _draw_layer(drawn, layers[name].iloc[::-1], result.view.styles[name]) + entries
        named = _label_features(drawn, result, layers)
        for name, lat_deg, lon_deg in landmarks(result):
            if name not in named:
                drawn.label(name, lon_deg, lat_deg, beside=False, size=6, color="#666666")
        drawn.scale()
        _legend(drawn, entries)
        picture = io.BytesIO()
        drawn.figure.savefig(picture, format="png", bbox_inches="tight", pad_inches=0.02)
    return picture.getvalue()
