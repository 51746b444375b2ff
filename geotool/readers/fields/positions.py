"""Read latitude and longitude, from geometry, angles or projected coordinates."""

import re
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Transformer

from geotool.base.arrays import Array
from geotool.base.errors import InputError, MissingFieldError
from geotool.base.messages import advice, option
from geotool.geometry.earth import wrap_deg
from geotool.readers.fields import countries
from geotool.readers.fields.headers import recognised
from geotool.readers.fields.numbers import parse_angles, parse_numbers
from geotool.readers.fields.records import Records
from geotool.readers.fields.words import words
from geotool.readers.formats.rasters import parse_crs
from geotool.readers.formats.table import cell_text

_NO_CRS = (
    "look like metres, not degrees."
    f" Name the coordinate system with {option('crs')}, for example {option('crs', 'EPSG:2056')}"
)
_PLAIN_GAP = re.compile(r"\s*[;/]\s*|,\s+")
_OTHER_GAP = re.compile(r"(?<=[NS])[,\s]*(?=[-\d])|(?<=\d),(?=-?\d+\.)|(?<=\d)\s+(?=[-EW]|\d+[.,]\d+$)")
_NOTE = re.compile(r"(?i)[#*©]|\(?\d+\)|(source|note|nota|fuente|fonte|quelle|total|sum|stand|export|generated)")
_TOTAL = re.compile(r"(?i)total|\b(sum|suma|soma|somme|summe|gesamt|insgesamt|ergebnis)\b")
_MARGIN_DEG = 3  # countries use one UTM zone well beyond its edges
_SAMPLE = 500


def _runs_down(records: Records) -> bool:
    """Tell whether the first column holds the headers, as in a planning tool's report on one link."""
    cells = [records.table.headers[0], *records.table.cells[0][:_SAMPLE]]
    labels = [cell for cell in cells if isinstance(cell, str)]
    return recognised(labels, [records.fields["lat"], records.fields["lon"]], {}) == 2


def require_fields(records: Records, *needed: str) -> None:
    """Refuse a table with no header, or name all at once what it lacks of a position and the `needed` fields."""
    placed = records.table.geometry is not None or records.has("position") or (records.has("x") and records.has("y"))
    lacking = [name for name in (*(() if placed else ("lat", "lon")), *needed) if not records.has(name)]
    if "lon" in lacking and _runs_down(records):
        raise InputError(
            f"{records.source}: its headers run down the first column. Transpose it, so that they are the first row."
            " For a link, put both ends in one row, with A or B after each header."
        )
    labels = re.split(r"[\s;|:]+|,(?!\d+\b(?![.,]))", " ".join(records.table.headers).strip())
    numbers = [label for label in labels if re.fullmatch(r"[-+]?\d+([.,]\d+)?", label)]
    fractions = sum(not label.lstrip("-+").isdigit() for label in numbers)
    # The E of a longitude's side reads like the header of eastings, but has no numbers beneath it.
    fitting = [
        records.fits(records.fields[name], match.column)
        for name, found in records.matches.items()
        for match in found
        if not match.chosen and not match.year
    ]
    named = any(fitting)
    mostly_numbers = len(numbers) >= len(labels) / 2
    if (fractions >= 2 and (lacking or not named)) or ((lacking or fitting) and not named and mostly_numbers):
        example = " ".join(("name", "lat", "lon", *needed))
        raise InputError(
            f"{records.source}: there is no header; its first row holds data. Add a row above it that names the"
            f" columns in their order, with words such as: {example}."
        )
    if not lacking:
        return
    opening = f"{records.source}: "
    if not {"lat", "lon"}.intersection(lacking):
        try:
            read_position(records)
        except InputError as error:  # it may need a coordinate system too
            opening = f"{error.template}\n"
    raise MissingFieldError(opening + records.lacks(*lacking), lacking)


def read_position(records: Records, prefix: str = "") -> tuple[Array, Array]:
    """Read each row's latitude and longitude, or NaN where it has none. `prefix` is "rx_" for a link's far end."""
    chosen = any(m.chosen for name in ("lat", "x", "position") for m in records.matches.get(name, []))
    if records.table.geometry is not None and not prefix and not chosen:
        return _from_shapes(records, records.table.geometry)
    projected = records.options.crs is not None and not parse_crs(records.options.crs).is_geographic
    for east, north in [("lon", "lat"), ("x", "y")][:: -1 if projected else 1]:
        if records.has(prefix + east) and records.has(prefix + north):
            return _from_columns(records, prefix, east, north, projected)
    if records.has(prefix + "position"):
        return _from_one_column(records, prefix)
    if prefix:
        if records.has("rx_lat") != records.has("rx_lon"):
            raise InputError(f"{records.source}: {records.lacks('rx_lon' if records.has('rx_lat') else 'rx_lat')}")
        return np.full(len(records), np.nan), np.full(len(records), np.nan)
    lacking = [name for name in ("lat", "lon") if not records.has(name)]
    raise MissingFieldError(f"{records.source}: {records.lacks(*lacking)}", lacking)


def _to_degrees(records: Records, x: Array, y: Array, crs: Any) -> tuple[Array, Array]:
    known = np.isfinite(x) & np.isfinite(y)
    if crs is None or crs.is_geographic:
        if known.any() and np.median(np.maximum(np.abs(x[known]), np.abs(y[known]))) > 1000:
            raise InputError(f"{records.source}: coordinates such as {x[known][0]:.0f}, {y[known][0]:.0f} {_NO_CRS}.")
    elif known.any() and np.abs(x[known]).max() <= 360 and np.abs(y[known]).max() <= 90:
        raise InputError(
            f"{records.source}: the coordinates look like degrees, but {crs.name} is not."
            f" Give {option('crs', 'EPSG:4326')}."
        )
    if crs is None or crs.equals("EPSG:4326", ignore_axis_order=True):
        return y, x
    lat, lon = _unprojected(x, y, crs)
    if (note := f"Positions were converted from {crs.name}.") not in records.notes:
        records.notes.append(note)
    if (strays := known & ~_in_area_of_use(lat, lon, crs)).any():
        records.warnings.append(
            f"Far outside the area for which {crs.name} is meant: {records.name_rows(strays)}. "
            + advice(f"Check the coordinates and {option('crs')}.")
        )
    return lat, lon


def _checked(records: Records, lat: Array, lon: Array, prefix: str = "") -> tuple[Array, Array]:
    known = ~np.isnan(lat) & ~np.isnan(lon)
    if (
        not prefix
        and (np.abs(lat[known]) > 90).any()
        and (np.abs(lon[known]) <= 90).all()
        and (np.abs(lat[known]) <= 180).all()
    ):
        _refuse_if_swapped(records, lat, lon, None)
        hint = " (or are latitude and longitude swapped?)"
    else:
        hint = ""
    bad_lat = np.abs(lat) > 90
    bad_lon = (lon < -180) | (lon > 360)
    records.wrong(bad_lat, lambda row: f"{prefix}lat {lat[row]:g} is outside -90 to 90{hint}")
    records.wrong(bad_lon, lambda row: f"{prefix}lon {lon[row]:g} is outside -180 to 360")
    if (nowhere := (lat == 0) & (lon == 0) & ~records.aside).any():
        records.warnings.append(
            f"{prefix}lat and {prefix}lon are both 0 in {records.name_rows(nowhere)}. That is at sea, and often stands"
            " for an unknown position. It was used as it is: correct it, or empty those cells."
        )
    good = known & ~bad_lat & ~bad_lon
    return np.where(good, lat, np.nan), wrap_deg(np.where(good, lon, np.nan))


def _single_parts(shapes: Array) -> Array:
    """Turn a collection of one part into that part, and join lines that run end to start."""
    shapes = shapes.copy()
    single = (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT) & (
        shapely.get_num_geometries(shapes) == 1
    )
    shapes[single] = shapely.get_geometry(shapes[single], 0)
    lines = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    shapes[lines] = shapely.line_merge(shapes[lines], directed=True)
    return shapes


def _from_shapes(records: Records, shapes: Any) -> tuple[Array, Array]:
    crs = parse_crs(records.options.crs) if records.options.crs else shapes.crs
    whole = _single_parts(shapes.to_numpy())
    spots = whole.copy()
    wide = shapely.get_type_id(spots) > 0
    spots[wide] = shapely.point_on_surface(shapely.make_valid(spots[wide]))
    spots[shapely.is_empty(spots)] = None
    line = shapely.get_type_id(whole) == shapely.GeometryType.LINESTRING
    if "rx_lat" in records.fields:
        broken = shapely.get_type_id(whole) == shapely.GeometryType.MULTILINESTRING
        records.wrong(broken & ~shapely.is_empty(whole), lambda _: "its line has separate parts; give each link a row")
    if line.any() and "rx_lat" in records.fields:  # a link, drawn from the station to its far end
        spots[line] = shapely.get_point(whole[line], 0)
        ends = shapely.get_point(whole, -1)
        records.far_ends = _checked(
            records, *_to_degrees(records, shapely.get_x(ends), shapely.get_y(ends), crs), "rx_"
        )
        records.notes.append("A line runs from the station to its far end.")
    elif wide.any():
        records.notes.append("Each shape stands at a point inside it.")
    return _checked(records, *_to_degrees(records, shapely.get_x(spots), shapely.get_y(spots), crs))


def _from_columns(records: Records, prefix: str, east: str, north: str, projected: bool) -> tuple[Array, Array]:
    values = []
    for name, axis in ((prefix + east, "lon"), (prefix + north, "lat")):
        match = records.match(name)
        if match is None:
            values.append(records.number(name))
            continue
        records.used[match.column] = prefix + (axis if not projected else "x" if axis == "lon" else "y")
        cells = records.table.cells[match.column]
        if projected and cells.dtype.kind not in "iuf":
            parsed = parse_numbers(cells.to_numpy(object), (), "decimal", records.table.decimal)
        else:
            parsed = records.parse(name, match, "decimal")
        records.check(name, match, np.zeros(len(records)), parsed.unreadable)
        convert = records.fields[name].units.get(match.unit or "")
        values.append(convert(parsed.values) if convert and not projected else parsed.values)
    crs = parse_crs(records.options.crs) if records.options.crs else None
    if projected and east == "x" and _x_is_northing(records, prefix, values[0], values[1], crs):
        values.reverse()
    return _checked(records, *_to_degrees(records, values[0], values[1], crs), prefix)


def _halves(pair: str) -> list[str]:
    """Split a pair of angles.

    A plain separator goes first, since a side's letter may also stand before or within its angle, as in 40N2400.
    """
    for gap in (_PLAIN_GAP, _OTHER_GAP):
        if len(halves := gap.split(pair, maxsplit=1)) == 2:
            return halves
    return [pair, ""]


def _from_one_column(records: Records, prefix: str) -> tuple[Array, Array]:
    """Read WKT, or a pair like "48.85, 2.35". The latitude is first, unless the header says otherwise."""
    text = records.text(prefix + "position")
    with np.errstate(over="ignore", invalid="ignore"):  # a number such as 1e999
        shapes = shapely.from_wkt(text, on_invalid="ignore")
    if pd.notna(shapes).any():
        records.wrong(pd.isna(shapes) & pd.notna(text), lambda row: f"position {text[row][:40]!r} is not WKT")
        if prefix:
            crs = parse_crs(records.options.crs) if records.options.crs else None
            return _checked(records, *_to_degrees(records, shapely.get_x(shapes), shapely.get_y(shapes), crs), prefix)
        return _from_shapes(records, gpd.GeoSeries(shapes))
    halves = np.array([_halves((cell or "").strip("()[] ")) for cell in text], object)
    match = records.match(prefix + "position")
    order = -1 if match and [w for w in match.label.words if w != "rx"][:1] == ["lon"] else 1
    lat, lon = (
        parse_angles(half, axis, False).values for half, axis in zip(halves.T[::order], ("lat", "lon"), strict=True)
    )
    records.wrong(
        pd.notna(text) & (np.isnan(lat) | np.isnan(lon)),
        lambda row: f"position {text[row]!r} is not a latitude and a longitude",
    )
    return _checked(records, lat, lon, prefix)


class _Shares(NamedTuple):
    standing: float
    swapped: float


def _shares_in_place(lat: Array, lon: Array, country: Array | None) -> _Shares:
    """Return the share of some rows that lie in their country, or in any, both as they stand and swapped."""
    rows = np.flatnonzero(~np.isnan(lat) & ~np.isnan(lon) & (country is None or pd.notna(country)))
    rows = rows[:: max(1, len(rows) // 100)]

    def share(lat: Array, lon: Array) -> float:
        found = countries.from_positions(lat[rows], lon[rows])
        return float(np.sum(pd.notna(found) if country is None else found == country[rows]) / max(len(rows), 1))

    standing = share(lat, lon)
    return _Shares(standing, share(lon, lat) if standing <= 0.5 else 0.0)


def _refuse_if_swapped(records: Records, lat: Array, lon: Array, country: Array | None) -> None:
    standing, swapped = _shares_in_place(lat, lon, country)
    if swapped >= 0.8 and swapped > standing and not any(match.chosen for match in records.matches.get("lat", [])):
        row = int(np.nanargmax(np.abs(lat)))
        where = f"row {records.table.cells.index[row]} has lat {lat[row]:g}, lon {lon[row]:g}"
        first = records.match("lat")
        second = records.match("lon")
        remedy = f"name the right columns with {option('columns', 'lat=HEADER', 'lon=HEADER')}"
        if first and second:
            remedy = "give " + option("columns", f"lat={records.header(second)}", f"lon={records.header(first)}")
        raise InputError(
            f"{records.source}: latitude and longitude look swapped ({where}). Swap them back in the file, or {remedy}."
        )


def check_order(records: Records, lat: Array, lon: Array, country: Array | None) -> None:
    """Look for swapped latitude and longitude. Refuse the file if its countries prove a swap; if in doubt, warn."""
    if (np.abs(lon) > 90).any():
        return
    if country is not None and pd.notna(country).any():
        _refuse_if_swapped(records, lat, lon, country)
    elif _shares_in_place(lat, lon, None).swapped >= 0.8:
        records.warnings.append(
            "Most rows lie at sea, but would be on land with latitude and longitude swapped. Check them."
        )


def _is_total(records: Records, row: int, lat: Array, lon: Array) -> bool:
    """Tell whether a row holds totals. Such a row can have a valid position: the sum of those above it."""
    if row < 2 or not any(_TOTAL.search(cell_text(cell)) for cell in records.table.cells.iloc[row]):
        return False
    return all(abs(wrap_deg(np.nansum(axis[:row]) - axis[row])) < 0.01 for axis in (lat, lon))


def set_aside_notes(records: Records, lat: Array, lon: Array) -> None:
    """Mark what is not data: repeated headers, comment lines, and totals and notes below the table."""
    cells = records.table.cells
    numbers = records.table.cells.index.to_numpy()
    placed = ~np.isnan(lat)
    last = np.flatnonzero(placed).max(initial=-1)
    if _is_total(records, last, lat, lon):
        records.set_aside(np.arange(len(lat)) == last, "the total of the rows above")
    records.aside[~placed] |= cells.iloc[~placed, 0].map(cell_text).astype(str).str.startswith("#").to_numpy(bool)
    below = False
    for row in np.flatnonzero(~placed)[-2000:] if last >= 0 else ():
        texts = [cell_text(cell) for cell in cells.iloc[row]]
        filled = [text for text in texts if text]
        if row > last and records.table.geometry is None:
            after_gap = numbers[row] > numbers[row - 1] + 1 and len(filled) < len(texts)
            below = below or after_gap or not filled or bool(_NOTE.match(filled[0]))
        records.aside[row] |= below or texts == records.table.headers or "".join(filled[:1]).startswith("#")
    records.leave_out(records.aside, "a note or a header, not data")
    records.leave_out_for_lack(~placed, "no position", "lat, lon")


def _unprojected(east: Array, north: Array, crs: Any) -> tuple[Array, Array]:
    known = np.isfinite(east) & np.isfinite(north)
    lat, lon = np.full((2, len(east)), np.nan)
    transformer = Transformer.from_crs(crs, 4326, always_xy=True)
    if known.sum() == 1:  # pyproj would take an array of one for a number
        lon[known], lat[known] = transformer.transform(east[known][0], north[known][0])
    else:
        lon[known], lat[known] = transformer.transform(east[known], north[known])
    return lat, lon


def _in_area_of_use(lat: Array, lon: Array, crs: Any) -> Array:
    if crs.area_of_use is None:
        return np.ones(len(lat), bool)
    west, south, east, north = crs.area_of_use.bounds
    width = east - west + (360 if east < west else 0)
    within = (np.where(np.isfinite(lon), lon, np.nan) - west + _MARGIN_DEG) % 360 <= width + 2 * _MARGIN_DEG
    return np.asarray(within & (lat >= south - _MARGIN_DEG) & (lat <= north + _MARGIN_DEG))


def _x_is_northing(records: Records, prefix: str, x: Array, y: Array, crs: Any) -> bool:
    """Settle which of the columns X and Y is the easting, or ask the user.

    Surveyors in many countries call the northing X, and GIS programs never do. The CRS's area of use may decide it.
    """
    first = records.match(f"{prefix}x")
    second = records.match(f"{prefix}y")
    rows = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    if first is None or second is None or first.chosen or second.chosen or not len(rows):
        return False
    x_header = records.header(first)
    y_header = records.header(second)
    if "x" not in words(x_header) or np.abs(x[rows]).max() <= 360:
        return False
    rows = rows[:: max(len(rows) // _SAMPLE, 1)]
    readings = [_unprojected(x[rows], y[rows], crs), _unprojected(y[rows], x[rows], crs)]
    fits_east, fits_north = (_in_area_of_use(lat, lon, crs).mean() > 0.5 for lat, lon in readings)
    called_north = any(axis.abbrev.upper() == "X" and axis.direction == "north" for axis in crs.axis_info)
    if not fits_north or (fits_east and not called_north):
        return False
    if called_north and not fits_east:
        records.notes.append(f"{x_header!r} is the northing, as {crs.name} has it.")
        records.used |= {first.column: f"{prefix}y", second.column: f"{prefix}x"}
        return True
    as_east, as_north = (f"lat {lat[0]:.2f}, lon {lon[0]:.2f}" for lat, lon in readings)
    cause = "calls the northing X, but GIS programs call the easting X" if called_north else "fits only with X as north"
    x_is_north = option("columns", f"{prefix}x={y_header}", f"{prefix}y={x_header}")
    x_is_east = option("columns", f"{prefix}x={x_header}", f"{prefix}y={y_header}")
    raise InputError(
        f"{records.source}: {crs.name} {cause}. If row {records.table.cells.index[rows[0]]} is at {as_north}, give"
        f" {x_is_north}. If it is at {as_east}, give {x_is_east}."
    )
