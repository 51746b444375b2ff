"""A user's own shapes, made fit for every writer: in degrees, valid, and of one kind in each layer."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.files import printable_name
from geotool.base.options import ReadOptions
from geotool.base.wording import counted
from geotool.geometry.shapes import cut_at_antimeridian, layer, points
from geotool.model.dataset import free_names
from geotool.readers import outlines
from geotool.readers.formats.files import Source, unpacked
from geotool.readers.formats.geojson import FEATURE_ID
from geotool.readers.formats.guarded import for_gdal
from geotool.readers.formats.kinds import layer_suffix
from geotool.readers.formats.vectors import from_frame, read_layer
from geotool.readers.station_files import read_station_files

KINDS = ("points", "lines", "areas")  # by the dimension of their shapes
_LONGEST_EDGE = 20_000  # in a projection's units; a longer straight edge bends in latitude and longitude
_FARTHEST_COORDINATE = 1e9


@dataclass
class Overlay:
    title: str
    layers: dict[str, gpd.GeoDataFrame]  # by those of KINDS that it has
    warnings: list[str] = field(default_factory=list)


def _in_degrees(shapes: gpd.GeoSeries, name: str) -> Array:
    if not shapes.crs:
        raise InputError(f"{name} has no coordinate system. Assign it one, in QGIS or with set_crs.")
    is_on_a_map = shapes.crs.is_geographic or shapes.crs.is_projected
    if is_on_a_map and (np.abs(shapes.get_coordinates()) < _FARTHEST_COORDINATE).all(axis=None):
        dense = shapes.segmentize(_LONGEST_EDGE) if shapes.crs.is_projected else shapes
        drawn = shapely.force_2d(np.asarray(dense.to_crs(4326).array))
        if (np.abs(shapely.get_coordinates(drawn)) <= (360, 90)).all():
            return np.asarray(drawn)
    raise InputError(f"{name} does not lie on the Earth. Check its coordinates and its coordinate system.")


def _on_the_globe(part: Any, was_projected: bool) -> Any:
    """Return a single point, line or polygon within ±180°. An edge goes the short way round."""
    if isinstance(part, shapely.Polygon):
        return outlines.on_the_globe(part, was_projected)
    lon_deg, lat_deg = shapely.get_coordinates(part).T
    if isinstance(part, shapely.Point):
        return part if abs(lon_deg[0]) <= 180 else shapely.Point(lon_deg[0] - np.copysign(360, lon_deg[0]), lat_deg[0])
    is_parallel = np.abs(np.diff(lon_deg)).max() == 360
    return cut_at_antimeridian(shapely.linestrings(lon_deg if is_parallel else np.unwrap(lon_deg, period=360), lat_deg))


def by_kind(given: gpd.GeoDataFrame | gpd.GeoSeries, name: str) -> dict[str, gpd.GeoDataFrame]:
    """Return a layer for each of KINDS that is present. A feature of several parts gives a row for each."""
    frame = gpd.GeoDataFrame(geometry=given) if isinstance(given, gpd.GeoSeries) else given
    if not isinstance(frame, gpd.GeoDataFrame) or not frame.active_geometry_name:
        raise InputError(f"{name} has no shapes. Give points, lines or polygons.")
    parts = _in_degrees(frame.geometry, name)
    rows = np.arange(len(frame))
    while True:  # a collection may hold others
        parts, owner = shapely.get_parts(parts, return_index=True)
        rows = rows[owner]
        if not (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
            break
    dimensions = shapely.get_dimensions(parts)
    placed = np.array(
        [None if part.is_empty else _on_the_globe(part, frame.crs.is_projected) for part in parts], object
    )
    present = shapely.is_geometry(placed) & ~shapely.is_empty(placed)
    table = from_frame(frame.drop(columns=FEATURE_ID, errors="ignore"), name, ReadOptions())
    columns = table.cells.set_axis(free_names(table.headers, ()), axis=1)
    chosen = {kind: present & (dimensions == dimension) for dimension, kind in enumerate(KINDS)}
    return {
        kind: layer(columns.iloc[rows[own]].reset_index(drop=True), placed[own])
        for kind, own in chosen.items()
        if own.any()
    }


def _sites(source: Source, title: str) -> Overlay:
    """Read a table with coordinates, as a register is read. A wrong row stops nothing, since no figure rests on it."""
    (data,) = read_station_files([source], ReadOptions(skip_invalid=True, keep_repeats=True))
    warnings = [
        f"The overlay {title} is drawn without {counted(len(rows), 'row')} of its table."
        f" Row {rows['row'].iloc[0]}: {rows['reason'].iloc[0]}."
        for name, rows in data.tables.items()
        if name in ("rejected", "left_out")
    ]
    return Overlay(title, by_kind(layer({"name": data["id"]}, points(data["lat"], data["lon"])), title), warnings)


def _layer_names(path: Path, source: str) -> list[str | None]:
    """Return the layers with shapes of a GeoPackage or a geodatabase. Any other file is read as one."""
    suffix = layer_suffix(path)
    if suffix not in (".gpkg", ".gdb"):
        return [None]
    try:
        with for_gdal(path, suffix, source, None) as (plain, _):
            return [name for name, kind in pyogrio.list_layers(plain) if kind] or [None]
    except pyogrio.errors.DataSourceError:
        return [None]  # reading it names the fault


def _of_file(path: Path) -> list[Overlay]:
    title = printable_name(path.stem)
    with unpacked(path, ReadOptions()) as (plain, source, options):
        if layer_suffix(plain) is None:
            return [_sites(path, title)]
        names = _layer_names(plain, source)
        frames = {name: read_layer(plain, source, (), replace(options, layer=name))[0] for name in names}
    return [
        Overlay(
            title if len(frames) == 1 else f"{title}: {name}", by_kind(frame, source), frame.attrs.get("warnings", [])
        )
        for name, frame in frames.items()
    ]


def read_overlays(source: "Source | gpd.GeoSeries") -> list[Overlay]:
    """Read every layer of a file, or shapes that are given in Python."""
    if isinstance(source, str | os.PathLike):
        return _of_file(Path(source))
    title = "Your layer"
    if isinstance(source, pd.DataFrame) and not isinstance(source, gpd.GeoDataFrame):
        return [_sites(source, title)]
    return [Overlay(title, by_kind(source, "The overlay"))]
