"""Find the links in a layer of shapes: a line among its labels, and the heights at which its ends are drawn."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely import GeometryType

from geotool.base.arrays import Array
from geotool.base.options import ReadOptions
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.headers import match_headers
from geotool.readers.formats.table import ALTITUDE_MODE, Table, cell_text

_NEAR_M = 50
_METRES_PER_DEG = 111_000
_STRAIGHT = 1.01  # a line's length over the distance between its ends
# A label of a site may have these too, so they do not show that a shape transmits.
_OF_ANY_SITE = (
    "id", "lat", "lon", "x", "y", "position", "ground_m", "height_m", "antenna_amsl_m", "owner", "link_id", "installed",
)  # fmt: skip


def _is_line(shapes: Array) -> Array:
    """Tell which shapes are lines with a length. A mast is drawn as one that has none."""
    return np.asarray((shapely.get_type_id(shapes) == GeometryType.LINESTRING) & (shapely.length(shapes) > 0))


def _joined(lines: Array) -> object:
    """Make one shape of several lines. Of a line and its shadow on the ground, the line counts."""
    distinct: dict[bytes, object] = {}
    for line in sorted(lines, key=lambda line: not line.has_z):
        distinct.setdefault(shapely.force_2d(line).normalize().wkb, line)
    return shapely.line_merge(shapely.multilinestrings(list(distinct.values())), directed=True)


def _lines_alone(shapes: Array) -> Array:
    """Reduce each collection that has a line to its lines. The rest of it is labels, masts and Fresnel zones."""
    shapes = shapes.copy()
    parts = shapes
    rows = np.arange(len(shapes))
    while (shapely.get_type_id(parts) >= GeometryType.MULTIPOINT).any():  # a collection may hold others
        parts, owner = shapely.get_parts(parts, return_index=True)
        rows = rows[owner]
    is_line = _is_line(parts)
    lines = parts[is_line]
    rows, firsts, counts = np.unique(rows[is_line], return_index=True, return_counts=True)
    shapes[rows] = lines[firsts]
    for row, first, count in zip(rows[counts > 1], firsts[counts > 1], counts[counts > 1], strict=True):
        shapes[row] = _joined(lines[first : first + count])
    return shapes


def _end_heights(shapes: Array) -> dict[str, Array]:
    """Return the height of each point, and of each line's ends. A line may rise from the ground at an end."""
    is_line = shapely.get_type_id(shapes) == GeometryType.LINESTRING
    ends = {"near": np.where(is_line, shapely.get_point(shapes, 0), shapes), "far": shapely.get_point(shapes, -1)}
    vertices, rows = shapely.get_coordinates(shapes, include_z=True, return_index=True)
    heights = {}
    for name, end in ends.items():
        at_end = (vertices[:, 0] == shapely.get_x(end)[rows]) & (vertices[:, 1] == shapely.get_y(end)[rows])
        heights[name] = np.full(len(shapes), np.nan)
        np.fmax.at(heights[name], rows[at_end], vertices[at_end, 2])
    return heights


def _set_labels_aside(table: Table, shapes: Array, columns: list[int], near: float) -> None:
    """Set aside a shape on a line that says nothing more than the line does. `columns` hold what a station sends.

    A label at the middle of a line that has no values gives it its own.
    """
    is_line = _is_line(shapes)
    others = np.flatnonzero(~is_line & ~shapely.is_missing(shapes))
    lines = np.flatnonzero(is_line)
    if not len(others) or not len(lines):
        return
    values = table.cells[columns].astype(object).map(cell_text).to_numpy(object)
    has_values = (values != "").any(axis=1)
    tree = shapely.STRtree(shapes[lines])
    bare = others[~has_values[others]]
    labels = bare[tree.query_nearest(shapes[bare], near, all_matches=False)[0]].tolist()
    if "Name" in table.headers:  # a KML's label may stand aside, under the name of its line
        names = table.cells[table.headers.index("Name")].reset_index(drop=True)
        line_named = {name: line for line, name in names[lines].dropna().items()}
        namesakes = [(label, line_named[name]) for label, name in names[bare].items() if name in line_named]
        labels += [own for own, its in namesakes if shapes[own].distance(shapes[its]) < shapes[its].length / 2]

    others = others[has_values[others]]
    label, line = tree.query(shapes[others], "dwithin", near)
    label, line = others[label], lines[line]
    labels += label[(values[label] == values[line]).all(axis=1)].tolist()

    middles = shapely.line_interpolate_point(shapes[line], 0.5, normalized=True)
    within = np.minimum(near, shapely.length(shapes[line]) / 4)
    gives = ~has_values[line] & (shapely.distance(shapes[label], middles) <= within)
    pairs = pd.DataFrame({"label": label[gives], "line": line[gives]})
    pairs = pairs[~pairs["label"].duplicated(keep=False) & ~pairs["line"].duplicated(keep=False)]
    if len(pairs):
        table.cells = table.cells.copy()
        for column in table.cells:
            gaps = pairs[table.cells[column].isna().to_numpy()[pairs["line"]]]
            table.cells.iloc[gaps["line"], column] = table.cells[column].array[gaps["label"]]
        given = np.isin(np.arange(len(shapes)), pairs["line"])
        table.notes.append(f"The line in {table.name_rows(given)} has the values of the label at its middle.")
    table.asides |= dict.fromkeys(table.cells.index[[*labels, *pairs["label"]]], "a label on a line, not a station")


def _warn_of_lost_stations(table: Table, shapes: Array) -> None:
    direct = shapely.distance(shapely.get_point(shapes, 0), shapely.get_point(shapes, -1))
    if (bent := shapely.length(shapes) > _STRAIGHT * direct).any():
        table.warnings.append(
            f"The line in {table.name_rows(bent)} bends, and was read as one hop from its first point to its last."
            " If it passes through repeaters, give each hop a line."
        )
    several = (shapely.get_num_geometries(shapes) > 1) & (shapely.get_dimensions(shapes) == 0)
    if several.any():
        table.warnings.append(
            f"The several points in {table.name_rows(several)} were read as one station, at one of them."
            " Give each station a row, or draw a link as a line."
        )


def read_drawings(table: Table, fields: Sequence[Field], options: ReadOptions) -> None:
    """Prepare the shapes of a table of stations. Any other table stays as it is."""
    if table.geometry is None or not any(field.far_end for field in fields):
        return
    crs = table.geometry.crs
    shapes = table.geometry.to_numpy()
    if (shapely.get_type_id(shapes) > GeometryType.POINT).any():
        shapes = _lines_alone(shapes)
        table.geometry = gpd.GeoSeries(shapes, table.geometry.index, crs)
        named = {name: header for name, header in options.columns.items() if header in table.headers}
        matches = match_headers(table.headers, fields, named, table.source, lambda *_: True)
        columns = sorted({match.column for name in matches.keys() - _OF_ANY_SITE for match in matches[name]})
        in_degrees = np.abs(shapely.get_coordinates(shapes)).max(initial=0) <= 360
        _set_labels_aside(table, shapes, columns, _NEAR_M / _METRES_PER_DEG if in_degrees else _NEAR_M)
        _warn_of_lost_stations(table, shapes)
    if shapely.has_z(shapes).any():
        mode = table.cells[table.headers.index(ALTITUDE_MODE)] if ALTITUDE_MODE in table.headers else None
        table.drawn = pd.DataFrame(_end_heights(shapes) | {"mode": mode}, table.cells.index)
