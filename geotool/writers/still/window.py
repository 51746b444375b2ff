"""A part of the Earth on matplotlib's axes, with shapes, names that do not collide, and a scale."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from geotool.base.arrays import Array
from geotool.result.view import SEA
from geotool.writers.basemap import scale_bar_length

Bounds = tuple[float, float, float, float]

_KM_PER_DEG = 111.2
_WORLD_DEG = 200  # a wider map is drawn true to scale at the equator
_ONE_SCALE_KM = 2000  # on a wider map, the bar says at which latitude it holds
_LONGEST_NAME = 32
_HALO = [withStroke(linewidth=2, foreground="#ffffffd8")]
# Where a name may stand about its point, the best first: rightward, upward, and the alignments that go with them.
_BESIDE = (
    (1, 0, "left", "center"),
    (-1, 0, "right", "center"),
    (0, 1, "center", "bottom"),
    (0, -1, "center", "top"),
    (0.7, 0.7, "left", "bottom"),
    (-0.7, 0.7, "right", "bottom"),
    (0.7, -0.7, "left", "top"),
    (-0.7, -0.7, "right", "top"),
)
_UPON = ((0, 0, "center", "center"),)


class _Spot(NamedTuple):
    """A spot is one free place for a name."""

    covered: float  # the size of the dots beneath it
    box: Bbox
    place: dict[str, Any]  # as matplotlib takes it


def _true_latitude_deg(bounds: Bounds) -> float:
    west, south, east, north = bounds
    return 0 if east - west > _WORLD_DEG else round((south + north) / 2, 1)


def _shrink(bounds: Bounds) -> float:
    """Return the length of a degree of longitude, in degrees of latitude."""
    return max(float(np.cos(np.radians(_true_latitude_deg(bounds)))), 0.01)


def height_to_width(bounds: Bounds) -> float:
    west, south, east, north = bounds
    return (north - south) / ((east - west) * _shrink(bounds))


class Window:
    """A window is an equirectangular map, grown about `bounds` to fill the axes."""

    def __init__(self, axes: Any, bounds: Bounds) -> None:
        west, south, east, north = bounds
        frame_shape = axes.bbox.height / axes.bbox.width
        self.true_lat_deg = _true_latitude_deg(bounds)
        self.shrink = _shrink(bounds)
        lon_span = (east - west) * max(height_to_width(bounds) / frame_shape, 1)
        if lon_span < _WORLD_DEG:
            lon_span *= 1.06  # nothing touches the frame
        lat_span = lon_span * self.shrink * frame_shape
        self.west, self.east = (west + east) / 2 + np.array([-0.5, 0.5]) * lon_span
        self.south, self.north = (south + north) / 2 + np.array([-0.5, 0.5]) * lat_span
        self.zoom = float(np.log2(360 / lon_span * 4))  # that of a web map with the same view
        self.axes = axes
        axes.set(xlim=(self.west, self.east), ylim=(self.south, self.north), xticks=[], yticks=[], facecolor=SEA)
        axes.set_autoscale_on(False)
        axes.spines[:].set(color="#777777", linewidth=0.6)
        self._px_per_pt = axes.figure.dpi / 72
        self._texts: list[Bbox] = []
        self._dots_px = np.empty((0, 3))  # x, y and radius

    def in_view(self, shapes: Array) -> tuple[Array, Array]:
        """Return the single parts in the window, moved across the antimeridian if need be, and the shape of each."""
        parts, owner = shapely.get_parts(shapes, return_index=True)
        found = []
        owners = []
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

    def dots(self, lon_lat: Array, radius_pt: Array, colours: Any, zorder: float = 2) -> None:
        self.axes.scatter(*lon_lat.T, (2 * radius_pt) ** 2, colours, edgecolors="white", linewidths=0.4, zorder=zorder)
        drawn_px = np.column_stack([self.axes.transData.transform(lon_lat), radius_pt * self._px_per_pt])
        self._dots_px = np.concatenate([self._dots_px, drawn_px])

    def arrows(self, lon_lat: Array, azimuth_deg: Array, length_pt: float, colour: str) -> None:
        """Draw arrows of one length on paper. Away from the true latitude they lean, as a line on the ground would."""
        azimuth = np.radians(azimuth_deg)
        stretch = self.shrink / np.maximum(np.cos(np.radians(lon_lat[:, 1])), 1e-6)
        on_paper = np.column_stack([np.sin(azimuth) * stretch, np.cos(azimuth)])
        on_paper /= np.linalg.norm(on_paper, axis=1, keepdims=True)
        shape = {"units": "inches", "width": 0.014, "headwidth": 4.5, "scale": 72 / length_pt, "scale_units": "inches"}
        self.axes.quiver(*lon_lat.T, *on_paper.T, color=colour, zorder=1.8, **shape)
        # Names keep off an arrow as they do off dots.
        start_px = self.axes.transData.transform(lon_lat)
        for along in (0.6, 0.9):
            centre_px = start_px + on_paper * along * length_pt * self._px_per_pt
            radius_px = np.full(len(lon_lat), 2 * self._px_per_pt)
            self._dots_px = np.concatenate([self._dots_px, np.column_stack([centre_px, radius_px])])

    def _covered(self, box: Bbox) -> float:
        """Return the size of the dots that a box touches."""
        x, y, radius = self._dots_px.T
        gap = np.hypot(x - np.clip(x, box.x0, box.x1), y - np.clip(y, box.y0, box.y1))
        return float((radius[gap < radius] ** 2).sum())

    def name(self, text: str, lon_lat: tuple[float, float], clear_pt: float, **look: Any) -> bool:
        """Write a name `clear_pt` from its point, where it meets no other and covers least.

        Return whether there was room.
        """
        shown = " ".join(text.split())
        if len(shown) > _LONGEST_NAME:
            shown = shown[: _LONGEST_NAME - 1] + "…"
        note = self.axes.annotate(shown, lon_lat, (0, 0), textcoords="offset points", zorder=4, **look)
        free = []
        for right, up, across, upright in _BESIDE if clear_pt else _UPON:
            place = {"position": (right * clear_pt, up * clear_pt), "ha": across, "va": upright}
            note.set(**place)
            box = note.get_window_extent()
            inside = self.axes.bbox.contains(box.x0, box.y0) and self.axes.bbox.contains(box.x1, box.y1)
            if inside and not box.count_overlaps(self._texts):
                free.append(_Spot(self._covered(box), box, place))
                if not free[-1].covered:
                    break
        best = min(free, key=lambda spot: spot.covered, default=None)
        if best is None:
            note.remove()
            return False
        note.set(**best.place)
        # The halo is a copy beneath, since text with an effect goes into a PDF as outlines, which no search finds.
        halo = self.axes.annotate(shown, lon_lat, (0, 0), textcoords="offset points", gid="halo", **look)
        halo.set(color="white", path_effects=_HALO, **best.place)
        self._texts.append(best.box.padded(self._px_per_pt))
        return True

    def scale_bar(self) -> None:
        width_km = (self.east - self.west) * _KM_PER_DEG * self.shrink
        length_km = scale_bar_length(width_km / 5)
        text = f"{length_km:,g} km"
        if width_km > _ONE_SCALE_KM:
            side = "N" if self.true_lat_deg > 0 else "S"
            text += f" at {abs(self.true_lat_deg):.0f}° {side}" if round(self.true_lat_deg) else " at the equator"
        ends = [0.025, 0.025 + length_km / width_km]
        look = {"transform": self.axes.transAxes, "path_effects": _HALO, "zorder": 4}
        (bar,) = self.axes.plot(ends, [0.035, 0.035], "k|-", linewidth=1, markersize=5, gid="scale", **look)
        note = self.axes.annotate(
            text, (ends[0], 0.035), (0, 5), self.axes.transAxes, "offset points", size=8, path_effects=_HALO
        )
        self._texts += [bar.get_window_extent(), note.get_window_extent()]
