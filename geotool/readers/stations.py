"""Registers of hubs, subscriber stations and links."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.options import ReadOptions
from geotool.model.dataset import Dataset
from geotool.readers.fields.definitions import STATION_FIELDS
from geotool.readers.fields.positions import check_order, read_position, set_aside_notes
from geotool.readers.fields.records import Records
from geotool.readers.fields.words import words
from geotool.readers.formats.files import Source, open_table

_KINDS = {
    "hub": (
        "hub|base|base station|bs|central|estacion central|station centrale|zentralstation|estacao"
        " central|pmp|ptmp|p2mp|point to multipoint"
    ),
    "subscriber": "subscriber|terminal|cpe|abonado|abonne|teilnehmer|assinante",
    "link": "link|enlace|liaison|richtfunk|ligacao|ptp|pp|p2p|point to point|fixed point to point|fixed|fx",
}
_KIND_OF = {word.replace(" ", ""): kind for kind, spellings in _KINDS.items() for word in spellings.split("|")}
# A column with one of these words may be a field that would otherwise be assumed or missing.
_TELLING = {"downtilt_deg": {"tilt", "inclinacion", "neigung"}, "eirp_dbw": {"eirp", "pire", "erp"}}
_OURS = {"max", "input", "toward"}  # in the columns that geotool itself writes
_PLAIN_FIELDS = (
    "eirp_dbw_mhz", "gain_dbi", "elevation_deg", "downtilt_deg", "beamwidth_deg", "sector_deg",
    "horizon_deg", "duty", "atpc_db", "installed",
)  # fmt: skip
_LENGTHS = ("ground_m", "height_m", "rx_ground_m", "rx_height_m")


def _read_kind(records: Records) -> Array:
    given, match = records.text("kind"), records.match("kind")
    which, distinct = pd.factorize(given)
    known = [_KIND_OF.get("".join(words(word))) for word in distinct]
    if match and not match.chosen and not any(known) and words(records.header(match)) != ("kind",):
        del records.matches["kind"], records.used[match.column]  # a "type" of something else
        records.warnings.append(
            f"Column {records.header(match)!r} does not say hub, subscriber or link, and was not used."
        )
        return _read_kind(records)
    wrong = np.array([*(kind is None for kind in known), False])[which]
    records.wrong(wrong, lambda row: f"kind {given[row]!r} is not hub, subscriber or link")
    return np.asarray(np.array([*known, None], object)[which])


def _unit_by_size(records: Records, name: str, *choices: tuple[str, float, float]) -> Callable[[Array], str]:
    """For a header with no unit: the one unit in which all values make sense, or else a question."""

    def unit_for(values: Array) -> str:
        for unit, low, high in choices:
            if low <= np.abs(values).min() and np.abs(values).max() <= high:
                return unit
        stem, header = name.rpartition("_")[0], records.header(records.matches[name][0])
        units = ("dbw", "dbm", "w") if name.endswith("dbw") else ("ghz", "mhz", "khz")
        remedies = ", ".join(f'--column "{stem}_{unit}={header}"' for unit in units)
        raise InputError(f"{records.source}: column {header!r} does not name its unit. Say it with one of {remedies}.")

    return unit_for


def _question_columns(records: Records, elevation_deg: Array) -> None:
    match, given = records.match("elevation_deg"), np.abs(elevation_deg[~np.isnan(elevation_deg)])
    if (
        match
        and not match.chosen
        and not match.unit
        and words(records.header(match))[0][:4] == "elev"
        and len(words(records.header(match))) == 1
        and len(given)
        and np.median(given) > 10
    ):
        header = records.header(match)
        raise InputError(
            f"{records.source}: column {header!r} could be the beam's angle or the height of the ground. Say which,"
            f' with --column "elevation_deg={header}" or --column "ground_m={header}".'
        )
    for name, telling in _TELLING.items():
        for column, header in enumerate(records.table.headers):
            if (
                column not in records.used
                and not records.has(name)
                and telling.intersection(words(header))
                and not _OURS.intersection(words(header))
            ):
                records.warnings.append(
                    f'Column {header!r} was not used. If it is {name}, give --column "{name}={header}".'
                )


def read_stations(source: Source, options: ReadOptions) -> Dataset:
    """Every field is present, NaN where the file has no value."""
    records = Records(open_table(source, STATION_FIELDS, options), STATION_FIELDS, options)
    lat, lon = read_position(records)
    set_aside_notes(records, ~np.isnan(lat))
    check_order(records, lat, lon, None)
    ids = records.text("id")
    nameless = ~ids.astype(bool)
    ids[nameless] = [f"row {row}" for row in records.table.cells.index[nameless]]
    columns = {"id": ids, "kind": _read_kind(records), "lat": lat, "lon": lon}
    columns["rx_lat"], columns["rx_lon"] = records.far_ends or read_position(records, "rx_")
    by_size = {
        "frequency_ghz": (("ghz", 0, 350), ("mhz", 351, 350_000), ("hz", 1e9, 1e12)),
        "bandwidth_mhz": (("mhz", 0, 2500), ("hz", 2.5e6, 1e10)),
        "eirp_dbw": (),
        "power_dbw": (),
    }
    for name, choices in by_size.items():
        match = records.match(name)
        small = match is not None and match.unit in ("ghz", "dbw", "dbm")  # never in the thousands
        columns[name] = records.number(name, "decimal" if small else "ask", _unit_by_size(records, name, *choices))
    columns |= {name: records.number(name, "decimal") for name in _PLAIN_FIELDS}
    columns["azimuth_deg"] = records.number("azimuth_deg", "decimal", void=(999,))  # registers' mark for "none"
    columns |= {name: records.number(name, void=(-999, -9999)) for name in _LENGTHS}
    columns["pattern"] = pd.Series(records.text("pattern"), dtype=object)  # so that a blank stays None
    _question_columns(records, columns["elevation_deg"])
    return records.finish(columns)
