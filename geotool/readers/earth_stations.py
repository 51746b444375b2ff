"""Read receiving earth stations, each with its own `metsat.` settings."""

from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from geotool.base.errors import InputError, ScenarioError
from geotool.base.messages import advice
from geotool.base.options import ReadOptions
from geotool.geometry.earth import wrap_deg
from geotool.model.dataset import Dataset
from geotool.model.receivers.station_kinds import station_kind
from geotool.readers.fields.definitions import CITY_FIELDS, STATION_FIELDS, Field
from geotool.readers.fields.positions import read_position, set_aside_notes
from geotool.readers.fields.records import Records
from geotool.readers.fields.unused import name_unused
from geotool.readers.fields.words import run_together, words
from geotool.readers.formats.files import Source, open_table
from geotool.readers.no_options import taking_no_options, without_options
from geotool.result.result import plain_rows
from geotool.scenario import Scenario
from geotool.scenario.metsat import Metsat
from geotool.scenario.scenario import parse_value

_FIELDS = (
    *(field for field in CITY_FIELDS if field.name in ("name", "lat", "lon", "x", "y", "position")),
    Field("satellite_lon", "=satellite lon|=satellite longitude|=sat lon|=orbital position", "lon", low=-180, high=360),
    *(field for field in STATION_FIELDS if field.name in ("ground_m", "height_m", "frequency_ghz", "bandwidth_mhz")),
)
_ALIKE = 0.7  # of a header and a setting's name. At less, "owner" is like "power_dbw"
# A header with one of these words may be meant for that setting.
_TELLING = {
    "diameter_m": {"dish", "diameter", "diam", "size", "aperture", "reflector", "diametro", "diametre", "durchmesser"},
    "gain_dbi": {"gain", "dbi", "ganancia", "ganho", "gewinn"},
    "noise_temperature_k": {"noise", "temperature", "temp", "tsys"},
    "efficiency": {"efficiency"},
    "rain_margin_db": {"margin"},
    "system": {"system"},
    "long_term_dbw_10mhz or short_term_dbw_10mhz": {"criterion", "threshold", "term"},
}


class StationRow(NamedTuple):
    name: str
    site: tuple[float, float]
    ground_m: float | None
    satellite_lon_deg: float | None
    scenario: Scenario
    band_is_assumed: bool  # neither the row nor the scenario names a system or a carrier


def _plain(header: str) -> str:
    return run_together(header).removeprefix("metsat")


def _name_unused_settings(records: Records, setting_named: dict[str, str]) -> None:
    for column, header in enumerate(records.table.headers):
        if column in records.used:
            continue
        meant = [name for name, telling in _TELLING.items() if telling.intersection(words(header))]
        meant += [setting_named[near] for near in get_close_matches(_plain(header), setting_named, 1, _ALIKE)]
        if meant:
            records.warnings.append(
                f"Column {header!r} was not used, as no `metsat.` setting has that name. "
                + advice(f"If it is {meant[0]}, rename it so, and give it in that unit.")
            )


@taking_no_options()
def read_earth_stations(source: Source, scenario: Scenario) -> tuple[list[StationRow], Dataset]:
    """Read the stations, and the account of what was read."""
    table = open_table(source, _FIELDS, ReadOptions())
    own_names = {field.name for field in _FIELDS}
    setting_named = {_plain(name): name for name in Metsat.model_fields}
    table.headers = [setting_named.get(_plain(header), header) for header in table.headers]
    settings = [header for header in table.headers if header in Metsat.model_fields and header not in own_names]
    if twice := [name for name in settings if settings.count(name) > 1]:
        raise InputError(f"{table.source}: two columns hold {twice[0]}. Remove or rename one of them.")
    fields = (*_FIELDS, *(Field(name, f"={name}", "text") for name in settings))
    records = Records(table, fields, ReadOptions(columns={name: name for name in settings}))
    lat, lon = read_position(records)
    set_aside_notes(records, lat, lon)
    columns = {
        name: records.number(name, "decimal")
        for name in ("satellite_lon", "ground_m", "height_m", "frequency_ghz", "bandwidth_mhz")
    }
    records.wrong(np.isnan(lat), lambda _: "it needs lat and lon")
    records.refuse_wrong_rows()
    texts = {name: records.text(name) for name in ("name", *settings)}
    _name_unused_settings(records, setting_named)
    name_unused(records, can_choose=False)
    data = records.finish({"lat": lat, "lon": lon, "row": table.cells.index.to_numpy(), **columns, **texts})
    data.notes = [without_options(note) for note in data.notes]
    data.warnings = [without_options(warning) for warning in data.warnings]

    stations: list[StationRow] = []
    for row in plain_rows(data.rows):
        changes = {name: row[name] for name in ("height_m", "frequency_ghz", "bandwidth_mhz") if row[name] is not None}
        for name in settings:
            if row[name] is not None:
                text = row[name].replace(",", ".") if table.decimal == "," else row[name]
                changes[name] = text if name == "system" else parse_value(text)
        try:
            own = scenario.replace({f"metsat.{name}": value for name, value in changes.items()})
        except ScenarioError as error:
            raise InputError(f"{records.source}, row {row['row']}: {error.template}") from None
        name = row["name"] or f"row {row['row']}"
        name = f"{name} (row {row['row']})" if any(name == other.name for other in stations) else name
        satellite_lon_deg = None if row["satellite_lon"] is None else float(wrap_deg(row["satellite_lon"]))
        if satellite_lon_deg is None and own.metsat.min_elevation_deg is None and station_kind(own.metsat).has_budget:
            raise InputError(
                f"{records.source}, row {row['row']}: system {own.metsat.system} needs the column satellite_lon, its"
                " satellite's longitude, or min_elevation_deg for a dish that tracks. For a station at 25.5-27 GHz,"
                " give its system: eess-leo, eess-geo or srs."
            )
        is_named = any(key in changes or own.metsat.is_changed(key) for key in ("system", "frequency_ghz"))
        site = (row["lat"], row["lon"])
        stations.append(StationRow(name, site, row["ground_m"], satellite_lon_deg, own, not is_named))
    return stations, data
