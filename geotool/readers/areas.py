"""The area of `zones` and `allot` is a box, countries, their provinces or the polygons of a file."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geotool.base.arrays import Array
from geotool.base.errors import InputError, require_range
from geotool.base.files import printable_name
from geotool.base.messages import option
from geotool.base.options import ReadOptions
from geotool.base.threads import doing
from geotool.base.wording import listed, share, when
from geotool.data import bundled
from geotool.geometry.lattice import area_km2
from geotool.geometry.shapes import cut_at_antimeridian, layer
from geotool.readers import outlines
from geotool.readers.fields import countries
from geotool.readers.formats.files import Source, unpacked
from geotool.readers.formats.geojson import FEATURE_ID
from geotool.readers.formats.rasters import parse_crs
from geotool.readers.formats.vectors import read_layer
from geotool.readers.no_options import ASSIGN_CRS, taking_no_options

_NAME_HEADER = re.compile("(?i)name|nom")
_BLANKS = re.compile(r"[\s\x00-\x1f]+")
_MOST_NAMED = 10
_LEAST_OVERLAP = 0.01  # of the smaller area; less is a border that was drawn twice
_FARTHEST_COORDINATE = 1e9  # beyond any map of the Earth, in metres or feet


def _box(bbox: Sequence[float]) -> Any:
    if len(bbox) != 4:
        raise InputError(f"{option('bbox')} takes four numbers: west, south, east, north.")
    west, south, east, north = bbox
    for name, value, most in (("west", west, 180), ("south", south, 90), ("east", east, 360), ("north", north, 90)):
        require_range(f"{option('bbox')} {name}", value, -min(most, 180), most)
    if south >= north or west == east or east - west > 360:
        raise InputError(
            f"{option('bbox')} is west, south, east, north, with south below north."
            " West above east crosses the antimeridian."
        )
    if east < west:  # the box crosses the antimeridian
        east += 360
    return cut_at_antimeridian(shapely.box(west, south, east, north))


def _features(source: Source, options: ReadOptions, parameter: str) -> tuple[pd.DataFrame, str]:
    """Return the layer as it was drawn, and its name for messages."""
    if isinstance(source, shapely.Geometry):
        return gpd.GeoDataFrame(geometry=[source], crs=options.crs or 4326), "The area"
    if isinstance(source, gpd.GeoSeries | gpd.array.GeometryArray):
        return gpd.GeoDataFrame(geometry=gpd.GeoSeries(source).array), "The area"
    if isinstance(source, pd.DataFrame):
        return source, "The area"
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"{option(parameter)} is a {type(source).__name__}. Give a path, a GeoDataFrame, a GeoSeries or a polygon."
        )
    try:
        with unpacked(Path(source), options) as (path, name, left):
            frame, _ = read_layer(path, name, (), left)
            return frame, name
    except InputError as error:  # the formats advise `layer`, which here is for the cities or stations
        message = error.template.replace(option("layer"), option(f"{parameter}_layer"))
        raise InputError(message.replace(option("layer", ...), option(f"{parameter}_layer", ...))) from None


def name_header(frame: pd.DataFrame) -> Any:
    """Return the header of the column that most likely names the features, or None if none has text."""
    texts = [header for header in frame if pd.api.types.is_string_dtype(frame[header].dropna())]
    texts = [header for header in texts if frame[header].dtype != "geometry"]
    headers = [header for header in texts if _NAME_HEADER.search(str(header))] or texts
    return next(iter(headers), None)


def _labels(frame: pd.DataFrame, word: str) -> list[str]:
    """Label each row by its number, and by its name if it has one."""
    header = name_header(frame)
    names = [None] * len(frame) if header is None else frame[header]
    return [
        f"{word} {number} ({name!r})" if isinstance(name, str) else f"{word} {number}"
        for number, name in enumerate(names, 1)
    ]


def _some(items: Iterable[str]) -> str:
    every = list(items)
    return listed(every[:_MOST_NAMED] + when(every[_MOST_NAMED:], f"{len(every) - _MOST_NAMED:,} more"))


def _with_crs(shapes: gpd.GeoSeries, name: str, options: ReadOptions, alone: bool) -> tuple[gpd.GeoSeries, bool]:
    """Return the shapes in the system that they are really in, and whether only the user could tell it."""
    mislabelled = shapes.crs and shapes.crs.is_geographic and (np.abs(shapes.total_bounds) > 360).any()
    is_unknown = bool(mislabelled or not shapes.crs)
    if options.crs and (alone or is_unknown):
        shapes = shapes.set_crs(parse_crs(options.crs), allow_override=True)
    elif is_unknown:
        problem = "is not in degrees, as it claims" if mislabelled else "has no coordinate system"
        raise InputError(
            f"{name} {problem}. Name the one that it is in with {option('crs')}, as in {option('crs', 'EPSG:2056')}."
        )
    if not (shapes.crs.is_geographic or shapes.crs.is_projected):
        raise InputError(f"{name} is in {shapes.crs.name}, which is no map of the Earth. Export it in another system.")
    return shapes, is_unknown


def _nowhere(name: str) -> InputError:
    return InputError(f"{name} encloses no area on the Earth. Check its coordinates and its coordinate system.")


def _in_degrees(shapes: gpd.GeoSeries, name: str) -> Array:
    if shapes.empty or not (np.abs(shapes.total_bounds) < _FARTHEST_COORDINATE).all():
        raise _nowhere(name)
    if shapes.crs.is_projected:  # straight edges bend in latitude and longitude
        shapes = shapes.segmentize(20_000)
    drawn = shapely.force_2d(np.asarray(shapes.to_crs(4326).array))
    if not (np.abs(shapely.get_coordinates(drawn)) <= (360, 90)).all():
        raise _nowhere(name)
    return np.asarray(drawn)


def _left_out(name: str, labels: list[str], shapes: Array, kept: Array) -> list[str]:
    def cause(shape: Any) -> str:
        if shape is None or shape.is_empty:
            return "has no shape"
        return f"is a {shape.geom_type}" if outlines.polygonal(shape) is None else "encloses no area"

    causes = [f"{labels[row]} {cause(shapes[row])}" for row in np.flatnonzero(~kept)]
    return when(
        causes,
        f"{name}: {len(causes):,} of {len(kept):,} features left out: {_some(causes)}."
        " Draw a polygon for each one that should count.",
    )


def _long_edges(name: str, labels: list[str], drawn: Array) -> list[str]:
    """Warn of edges so long that longitudes cannot say which way round the world they go."""
    ways = [
        f"{label} is read {'as crossing' if outlines.crosses_antimeridian(shape, False) else 'as not crossing'} 180°"
        for label, shape in zip(labels, drawn, strict=True)
        if outlines.has_long_edge(shape)
    ]
    return when(
        ways,
        f"{name} has an edge whose ends are over 180° of longitude apart: {_some(ways)}. If the other way round is"
        " meant, add points along that edge, less than 90° apart.",
    )


def _no_polygon(name: str, given: Array) -> InputError:
    dimensions = shapely.get_dimensions(given)
    held = [word for dimension, word in enumerate(("points", "lines")) if dimension in dimensions]
    if not held:
        return InputError(f"{name} holds no polygon. Give a GeoPackage, GeoJSON, KML or shapefile of the area.")
    return InputError(
        f"{name} holds no polygon, only {listed(held)}, which enclose no area. Make polygons round them, as with"
        " Buffer in QGIS."
    )


def _polygons(source: Source, options: ReadOptions, alone: bool, parameter: str = "area") -> gpd.GeoDataFrame:
    """Return the features that have an area, with their columns. The others are named in attrs["warnings"]."""
    frame, name = _features(source, options, parameter)
    has_shapes = isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name
    given = np.asarray(frame.geometry.array) if has_shapes else np.empty(0, object)
    polygons = np.array([outlines.polygonal(shape) for shape in given], object)
    if shapely.is_missing(polygons).all():
        raise _no_polygon(name, given)
    shapes, needed_crs = _with_crs(gpd.GeoSeries(polygons, crs=frame.crs), name, options, alone)
    is_projected = shapes.crs.is_projected
    kept = outlines.has_area(polygons)
    drawn = _in_degrees(shapes[kept], name)
    placed = np.array([outlines.on_the_globe(shape, is_projected) for shape in drawn], object)
    survives = shapely.area(placed) > 0
    kept[kept] = survives
    if not kept.any():
        raise _nowhere(name)

    columns = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    labels = _labels(columns, "feature")
    warnings = [*frame.attrs.get("warnings", []), *_left_out(name, labels, given, kept)]
    if not is_projected:
        warnings += _long_edges(name, list(compress(labels, kept)), drawn[survives])
    areas = layer(columns[kept].reset_index(drop=True), placed[survives])
    areas.attrs = {"needed_crs": needed_crs and is_projected, "warnings": warnings}
    return areas


@doing("Reading the exclusions")
def read_exclusions(sources: Sequence[Source], layer_name: str | None) -> tuple[gpd.GeoDataFrame, list[str]]:
    """Read the polygons of these files, and the warnings. Each has a `name`: its own, or else that of its file."""
    names: list[str] = []
    shapes = []
    warnings = []
    for source in sources:
        with taking_no_options(crs=ASSIGN_CRS):
            areas = _polygons(source, ReadOptions(layer=layer_name), True, "exclude")
        title = printable_name(Path(source).stem) if isinstance(source, str | os.PathLike) else "Exclusion"
        header = name_header(areas.drop(columns=FEATURE_ID, errors="ignore"))
        for number, own in enumerate([None] * len(areas) if header is None else areas[header], 1):
            text = _BLANKS.sub(" ", own).strip() if isinstance(own, str) else ""
            names.append(text or (f"{title} {number}" if len(areas) > 1 else title))
        shapes += list(areas.geometry)
        warnings += areas.attrs["warnings"]
    return layer({"name": names}, np.array(shapes, object)), warnings


def overlap_warnings(areas: gpd.GeoDataFrame) -> list[str]:
    """Warn of areas that overlap, as when a file holds a land and its parts too.

    This matters where each is treated apart.
    """
    shapes = np.asarray(areas.geometry.array)
    pairs = shapely.STRtree(shapes).query(shapes, "intersects")
    first, second = pairs[:, pairs[0] < pairs[1]]
    sizes = shapely.area(shapes)
    shared = shapely.area(shapely.intersection(shapes[first], shapes[second])) / np.minimum(sizes[first], sizes[second])
    labels = _labels(pd.DataFrame(areas.drop(columns="geometry")), "area")
    overlaps = [
        f"{labels[first[pair]]} and {labels[second[pair]]} share {share(100 * shared[pair])} of the smaller"
        for pair in np.lexsort((second, first, -shared.round(3)))
        if shared[pair] > _LEAST_OVERLAP
    ]
    return when(
        overlaps,
        f"Areas overlap: {_some(overlaps)}. Each has a budget of its own, so the ground that they share gets several,"
        " and the other areas get less. If the file holds several levels, keep one.",
    )


def _each(country: str | Sequence[str]) -> list[str]:
    names = list(country) if pd.api.types.is_list_like(country) else [str(country)]
    if not names:
        raise InputError(f"The list of countries is empty. Name one, or leave out {option('country')}.")
    return names


def countries_in_words(country: str | Sequence[str]) -> str:
    """Name the countries for a sentence, however they were given."""
    codes = dict.fromkeys(map(countries.require_code, _each(country)))
    return listed([bundled.country_names()[code][0] for code in codes])


def country_outline(country: str | Sequence[str]) -> Any:
    return shapely.union_all([countries.outline(name) for name in _each(country)])


@doing("Reading the area")
def read_areas(
    bbox: Sequence[float] | None,
    area: Source | None,
    country: str | Sequence[str] | None,
    options: ReadOptions,
    name: str | None,
    alone: bool = False,
) -> gpd.GeoDataFrame:
    """Read the polygons of a file's layer `name`, or make one for a box, a country or else the whole world.

    `alone` says that the command reads no other file. `options.crs` is then meant for this one, and replaces its own.
    What the user must be told about a file is in the result's attrs["warnings"].
    """
    if sum(choice is not None for choice in (bbox, area, country)) > 1:
        choices = [option("bbox"), option("area"), option("country")]
        raise InputError(f"Give only one of {listed(choices)}.")
    if area is not None:
        return _polygons(area, replace(options, layer=name), alone)
    box = (-180, -90, 180, 90) if bbox is None else bbox
    whole = _box(box) if country is None else country_outline(country)
    return layer({}, np.array([whole], object))


@doing("Reading the provinces")
def read_provinces(country: str | Sequence[str], required: bool = True) -> gpd.GeoDataFrame:
    """Read the bundled provinces of these countries. Among several, one that has none is an area of its own."""
    codes = list(dict.fromkeys(map(countries.require_code, _each(country))))
    table = bundled.provinces()
    for code in codes:
        if required and (table["country"] == code).sum() < (2 if len(codes) == 1 else 1):
            raise InputError(
                f"The bundled outlines show no provinces of {bundled.country_names()[code][0]}. Give your own with"
                f" {option('area', ...)}, or leave out {option('provinces')} to share over a grid."
            )
    chosen = table["country"].isin(codes).to_numpy()
    shapes = bundled.shapes("provinces")[chosen]
    columns = table[chosen].reset_index(drop=True).rename(columns={"code": "province_code"})
    columns["province_code"] = columns["province_code"].where(columns["province_code"] != "")
    if len(codes) > 1:
        namesakes = columns["name"].duplicated(keep=False)
        columns.loc[namesakes, "name"] += " (" + columns["country"] + ")"
    return layer(columns.assign(area_km2=area_km2(shapes)), shapes)
