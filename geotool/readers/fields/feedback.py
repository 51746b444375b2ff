"""Read geotool's own outputs again: an edit counts, and what geotool assumed or derived is missing once more."""

import re
from collections.abc import Collection, Sequence
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geotool.base import messages
from geotool.base.arrays import Array
from geotool.model.link_labels import MEANINGS, NAMES
from geotool.model.written import AS_WRITTEN, FROM_DEFAULT, RIVALS, unguarded
from geotool.readers.fields import earlier_outputs
from geotool.readers.fields.definitions import Field
from geotool.readers.formats.table import Table, cell_text

_LISTS = ("assumed", "derived")
_ONLY_BY_DEFAULT = ("id", "name", "country", "pattern", "installed", *NAMES)  # geotool assumes none of these itself
_WORDS = {"kind", *MEANINGS} - {*NAMES}  # their values are recorded as text
_ROUNDING = 1e-6  # of a file that holds numbers as text


def _listed_fields(table: Table, known: set[str], lists: Sequence[str] = _LISTS) -> dict[str, Array] | None:
    """Map each field to the rows whose lists name it. Return None if the table has no such lists of ours."""
    columns = [column for column, header in enumerate(table.headers) if header in lists]
    listed: dict[str, Array] = {}
    for column in columns:
        which, texts = pd.factorize(table.cells[column])
        for number, text in enumerate(texts):
            names = {name.strip() for name in str(text).split(",")} - {""}
            if not names <= known:
                return None
            for name in names:
                listed[name] = (which == number) | listed.get(name, False)
    return listed if columns else None


def _numbers(table: Table, name: str) -> Array:
    if name not in table.headers:
        return np.full(len(table.cells), np.nan)
    cells = table.cells[table.headers.index(name)]
    if cells.dtype.kind not in "iuf":  # a spreadsheet may have saved it with decimal commas
        cells = pd.to_numeric(cells.map(cell_text).str.replace(",", "."), errors="coerce")
    return np.asarray(cells.to_numpy(float, na_value=np.nan))


def _is_filled(table: Table, name: str) -> Array:
    cells = table.cells[table.headers.index(name)]
    return np.asarray((cells.notna() & (cells != "")).to_numpy(bool, na_value=False))


def _is_same(table: Table, name: str, written: Array) -> Array:
    if name in _WORDS:
        return np.asarray(table.cells[table.headers.index(name)].map(cell_text).to_numpy(object) == written)
    return np.isclose(_numbers(table, name), written.astype(float), rtol=1e-7, atol=_ROUNDING)


def _recorded(table: Table) -> tuple[dict[str, Array], dict[str, Array]]:
    """Read from the column `as_written` each field's values, and the rows in which they came from a default."""
    which, texts = pd.factorize(table.cells[table.headers.index(AS_WRITTEN)])
    texts = pd.Series([*map(str, texts), ""])
    written, from_default = {}, {}
    for name in set(table.headers).intersection(re.findall(r"(\w+)=", " ".join(texts))):
        found = texts.str.extract(rf"\b{name}=([^; ]+)({re.escape(FROM_DEFAULT)})?")
        values = found[0] if name in _WORDS else pd.to_numeric(found[0], errors="coerce")
        written[name] = values.to_numpy(object, na_value=np.nan)[which]
        from_default[name] = found[1].notna().to_numpy()[which]
    return written, from_default


def _position(table: Table) -> tuple[Array, Array]:
    if table.geometry is None:
        return _numbers(table, "lat"), _numbers(table, "lon")
    points = (table.geometry.to_crs(4326) if table.geometry.crs else table.geometry).to_numpy()
    return shapely.get_y(points), shapely.get_x(points)


def _recomputed(table: Table, listed: dict[str, Array], cities: bool) -> tuple[dict[str, Array], dict[str, Array]]:
    """Work out what `_recorded` gives, for a table with no record.

    What is assumed, and geotool never assumes, came from a default.
    """
    numbers = partial(_numbers, table)
    written: dict[str, Array] = {}
    if cities:
        written = earlier_outputs.of_cities(numbers)
    elif {"kind", "ground_m"} <= set(table.headers):
        is_hub = _is_same(table, "kind", np.array("hub", object))
        written = earlier_outputs.of_stations(numbers, *_position(table), is_hub)
        written["kind"] = np.full(len(table.cells), "link", object)
    derived = _listed_fields(table, set(listed), ("derived",)) or {}
    from_default = {}
    for name in listed.keys() & table.headers:
        unknown = pd.isna(written[name]) if name in written else np.ones(len(table.cells), bool)
        if name == "eirp_dbw_mhz":
            unknown = np.isnan(numbers("eirp_dbw")) & np.isnan(numbers("power_dbw"))
        from_default[name] = listed[name] & unknown & ~derived.get(name, np.False_)
        if name in _WORDS - {"kind"}:
            written[name] = table.cells[table.headers.index(name)].map(cell_text).to_numpy(object)
        elif name != "kind":
            written[name] = np.where(unknown, numbers(name), written.get(name, np.nan))
    noted = written.keys() & listed.keys() & set(table.headers)
    return {name: np.where(listed[name], written[name], np.nan) for name in noted}, from_default


def _overrule(table: Table, edited: dict[str, Array], supplied: dict[str, Array]) -> dict[str, Array]:
    """Map each field to the rows in which it gives way to an edit of another that says the same thing."""
    none = np.zeros(len(table.cells), bool)
    overruled: dict[str, Array] = {}
    for group in RIVALS:
        names = [name for name in group if name in table.headers]
        settled = none
        for winner in names:
            wins = edited.get(winner, none) & ~settled
            settled = settled | wins
            for loser in (name for name in names if name != winner):
                loses = wins & _is_filled(table, loser) & ~supplied.get(loser, none)
                overruled[loser] = overruled.get(loser, none) | (loses & ~edited.get(loser, none))
                if loses.any():
                    table.warnings.append(
                        f"In {table.name_rows(loses)} the edited {messages.column(winner)} was used, and not what"
                        f" {messages.column(loser)} would give."
                    )
    if "rx_lat" in table.headers:
        for name in ("azimuth_deg", "elevation_deg"):
            if (turned := edited.get(name, none) & _is_filled(table, "rx_lat")).any():
                table.warnings.append(
                    f"In {table.name_rows(turned)} the edited {messages.column(name)} was used, and not the"
                    " direction of the far end."
                )
    return overruled


def _move_points(table: Table, rows: Array) -> None:
    """Move the shapes to the edited columns. A frame holds each position twice, and its shapes are what is read."""
    if table.geometry is not None and rows.any():
        moved = gpd.GeoSeries.from_xy(_numbers(table, "lon")[rows], _numbers(table, "lat")[rows], crs=4326)
        points = table.geometry.to_numpy().copy()
        points[rows] = moved.to_crs(table.geometry.crs or 4326).to_numpy()
        table.geometry = gpd.GeoSeries(points, table.geometry.index, table.geometry.crs)


def _unguard(table: Table) -> None:
    """Take off the apostrophe with which a CSV file keeps text such as "-A1" from being taken for a formula."""
    table.headers = [str(unguarded(header)) for header in table.headers]
    table.cells = table.cells.copy(deep=False)
    for column, cells in table.cells.items():
        if cells.dtype.kind == "O" and any(cell != unguarded(cell) for cell in cells.dropna().unique()):
            table.cells[column] = cells.map(unguarded)


def _tell_of_edits(table: Table, edited: dict[str, Array], recorded: bool) -> None:
    edits = "; ".join(f"{name} in {table.name_rows(rows)}" for name, rows in sorted(edited.items()) if rows.any())
    if edits and recorded:
        table.notes.append(f"Your edits were used: {edits}. Any other cell that you changed counts too.")
    elif edits:
        table.warnings.append(
            f"These values are not what geotool would have supplied, and were used as your edits: {edits}. If they"
            " came from other settings, or from values that you have changed since, empty those cells."
        )


def forget_own_values(table: Table, fields: Sequence[Field], new_defaults: Collection[str]) -> dict[str, Array]:
    """Blank the unedited values that geotool supplied, and drop its results. Any other table stays as it is.

    A value that came from a default stays, unless its field has a new one. Return the rows of those that stay.
    """
    headers = set(table.headers)
    listed = _listed_fields(table, {field.name for field in fields})
    cities = {"city_id", "radius_km", "hub_count"} <= headers
    recorded = AS_WRITTEN in headers
    is_ours = cities or recorded or listed is not None
    if table.is_our_csv or (is_ours and table.geometry is None and not table.is_our_workbook):
        _unguard(table)
    if not is_ours:
        return {}
    spelt = table.headers  # a user's "Owner" stands for the field in an output
    table.headers = [header.lower() if header.lower() in MEANINGS else header for header in spelt]
    headers = set(table.headers)
    results = set() if listed is None else earlier_outputs.station_results(headers)
    none = np.zeros(len(table.cells), bool)
    if cities:
        results = earlier_outputs.CITY_RESULTS
        listed = {"altitude_m": ~none} if listed is None else listed  # the first release did not list it
    listed = listed or {}
    if "downtilt_deg" in listed and "derived" not in headers:  # the first release listed only the cause
        listed["elevation_deg"] = listed["downtilt_deg"]
    if cities and not recorded:
        listed["hub_count"] = ~none
    written, from_default = _recorded(table) if recorded else _recomputed(table, listed, cities)
    if recorded and cities:
        listed["hub_count"] = pd.notna(written.get("hub_count", np.where(none, 0, np.nan)))

    same = {name: _is_same(table, name, values) for name, values in written.items()}
    edited = {name: pd.notna(written[name]) & ~same[name] & _is_filled(table, name) for name in written}
    kept, supplied = {}, {}
    for name in (field.name for field in fields if field.name in listed.keys() & headers):
        if name in _ONLY_BY_DEFAULT:
            same[name] = from_default[name] = _is_filled(table, name)
        ours = listed[name] & same.get(name, none)
        kept[name] = ours & from_default.get(name, none) & (name not in new_defaults)
        supplied[name] = ours & ~kept[name]
    if recorded:  # a value that was typed into an empty cell beside one of ours
        for group in RIVALS:
            noted = np.any([pd.notna(written[name]) for name in group if name in written] or [none], axis=0)
            for name in headers.intersection(group):
                unnoted = pd.isna(written[name]) if name in written else ~none
                edited[name] = edited.get(name, none) | (noted & unnoted & _is_filled(table, name))

    _tell_of_edits(table, edited, recorded)
    _move_points(table, edited.get("lat", none) | edited.get("lon", none))
    overruled = _overrule(table, edited, supplied)
    for name, rows in (*supplied.items(), *overruled.items()):
        table.blank(table.headers.index(name), rows)
    own_headers = {*results, *_LISTS, AS_WRITTEN}
    table.headers = ["" if header in own_headers else header for header in spelt]
    table.dropped = {column for column, header in enumerate(table.headers) if not header}
    if blanked := [name for name in listed if supplied.get(name, none).any()]:
        table.notes.append(
            "This is an output of geotool. What it had assumed or derived, and you have not edited, is found anew:"
            f" {', '.join(blanked)}."
        )
    return {name: rows & ~overruled.get(name, none) for name, rows in kept.items() if rows.any()}
