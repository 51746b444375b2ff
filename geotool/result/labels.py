"""Column names and values as a person reads them."""

import re
from collections.abc import Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.wording import LEAST_SHOWN_DB, position_name
from geotool.result.headings import HEADINGS

# The longest ending first.
_UNITS = {
    "_dbw_200mhz": "dBW/200 MHz",
    "_dbw_100mhz": "dBW/100 MHz",
    "_dbw_10mhz": "dBW/10 MHz",
    "_dbw_mhz": "dBW/MHz",
    "_dbw_m2": "dBW/m²",
    "_dbw_m2_mhz": "dBW/m²/MHz",
    "_dbw_hz": "dBW/Hz",
    "_db_hz": "dB-Hz",
    "_per_km2": "per km²",
    "_km2": "km²",
    "_percent": "%",
    "_dbw": "dBW",
    "_dbm": "dBm",
    "_dbi": "dBi",
    "_mbit_s": "Mbit/s",
    "_mm_h": "mm/h",
    "_db": "dB",
    "_deg": "°",
    "_ghz": "GHz",
    "_mhz": "MHz",
    "_km": "km",
    "_m": "m",
    "_s": "s",
    "_h": "h",
}
_WORDS = {
    "eirp": "e.i.r.p.",
    "drs": "DRS",
    "geo": "GEO",
    "atpc": "ATPC",
    "cn0": "C/N0",
    "utc": "(UTC)",
    "lat": "latitude",
    "lon": "longitude",
    "rx": "receiver",
    "backoff": "back-off",
    "downtilt": "down-tilt",
}
_COUNTS = {
    "population", "transmitters", "hub_count", "equal_hub_count", "max_hubs", "hub_budget", "max_links", "satellites",
    "max_satellites", "orbits", "orbits_over_limit", "events", "sources_in_view", "sources_hidden",
    "allowed_transmitters",
}  # fmt: skip
_FIELD_LISTS = ("missing", "assumed", "derived")  # these hold the names of other columns
# What a link needs is shown rounded up, and what it has is rounded down.
_ROUNDED_UP = ("least_mast_m", "least_far_mast_m", "least_eirp_dbw", "outage_minutes")
_ROUNDED_DOWN = ("clearance_m", "availability_percent")
_OWN_COPY = "_input"
_TYPED_DECIMALS = 6  # a number with no unit and no more decimals was typed by someone, and is shown whole
_SETTING_WORDS = {
    "stations.horizon_km": "the distance to which horizons are traced",
    "metsat.reach_km": "the greatest distance studied",
    "path.model": "the path model",
    "path.percent": "the time percentage",
    "hubs.altitude_m": "the hubs' usual altitude",
    "cities.countries": "the choice of countries",
    "cities.year": "the choice of a year",
    "stations.rr_eirp_limit_dbw": "the highest e.i.r.p. (dBW)",
    "stations.rr_power_limit_dbw": "the highest power into an antenna (dBW)",
    "imt.load": "the share of base stations that are busy",
    "imt.downlink_share": "the share of that time in which they send",
    "imt.urban_per_km2": "the base stations in an urban km²",
    "imt.suburban_per_km2": "the base stations in a suburban km²",
    "imt.urban_share": "the share of a town with the urban density",
    "imt.suburban_share": "the share of a town with the suburban density",
    "imt.roof_height_m": "the height of the roofs (m)",
    "imt.least_downtilt_deg": "the least down-tilt (°)",
    "imt.arc_eirp_dbw_200mhz": "the e.i.r.p. over which a beam avoids the arc (dBW/200 MHz)",
    "imt.arc_separation_deg": "the angle by which it avoids the arc (°)",
    "imt.arc_from_ghz": "the frequency from which it avoids the arc (GHz)",
    "imt.sensor": "the sensor",
    "imt.sensor_share": "the share of its criterion that 5G may take",
    "plan.max_backoff_db": "the deepest cut allowed (dB)",
}


def is_position(column: str) -> bool:
    return column.endswith("drs_lon_deg")


def has_unit(column: str) -> bool:
    return column.endswith(tuple(_UNITS))


def _unit_ending(column: str) -> str:
    return next((ending for ending in _UNITS if column.endswith(ending)), "")


def _with_unit(text: str, column: str) -> str:
    ending = _unit_ending(column)
    return f"{text} ({_UNITS[ending]})" if ending and not is_position(column) else text


def words(column: str) -> str:
    """Spell a name for use in a sentence: `eirp_excess_db` gives "e.i.r.p. excess (dB)"."""
    if column.endswith(_OWN_COPY):
        return f"{words(column.removesuffix(_OWN_COPY))}, as given"
    stem = column.removesuffix("_lon_deg" if is_position(column) else _unit_ending(column))
    return _with_unit(" ".join(_WORDS.get(word, word) for word in stem.split("_")), column)


def setting_words(key: str) -> str:
    """Spell a setting, given as ``"section.name"``, for use in a sentence."""
    return _SETTING_WORDS.get(key) or f"the setting “{words(key.partition('.')[2])}”"


def capitalised(column: str) -> str:
    text = words(column)
    return text if text.startswith("e.i.r.p.") else text[:1].upper() + text[1:]


def heading(column: str, own: Mapping[str, str] | None = None) -> str:
    """Say what a column means: `eirp_excess_db` gives "Excess over the limit (dB)". A user's column keeps its words."""
    text = (own or {}).get(column) or HEADINGS.get(column)
    return _with_unit(text, column) if text else capitalised(column)


def is_quantity(column: str) -> bool:
    """Return whether a column gets thousands separators. Any other number may be a user's id, code or year."""
    return has_unit(column) or column in _COUNTS or column.endswith("people")


def is_share(column: str) -> bool:
    return column.endswith(("_percent", "_per_km2"))


def decimals(column: str) -> int:
    """Return the most decimals that are shown, unless a value would vanish."""
    if is_position(column) or column == "availability_percent":
        return 3
    if column.endswith(("_mbit_s", "_mm_h")):
        return 0
    if column in (*_ROUNDED_UP, "clearance_m"):
        return 1
    if column.endswith("_ghz") or _is_coordinate(column):
        return 4
    if column.endswith(("area_km2", "day_over_percent")):
        return 1
    return 0 if column.endswith(("_m", "population", "transmitters")) else 2


def keeps_zeros(column: str) -> bool:
    """Levels, angles and lengths line up at the point. Frequencies, shares and times end at their last digit."""
    loose = is_share(column) or column.endswith(("_ghz", "_s")) or words(column).endswith("(MHz)")
    return _is_coordinate(column) or (has_unit(column) and not loose)


def _is_coordinate(column: str) -> bool:
    return column.rpartition("_")[2] in ("lat", "lon")


def _significant(values: Array, digits: int) -> Array:
    return np.array([float(f"{value:.{digits}g}") for value in values.tolist()])


def is_over(column: str, values: Array) -> Array:
    """Return where an excess, a margin or a back-off tells of a limit that is exceeded."""
    if re.search(r"(excess|backoff)_(\w+_)?db(_|$)", column):
        return np.asarray(values > 0)
    if re.search(r"margin_(\w+_)?db(_|$)", column):
        return np.asarray(values < 0)
    return np.asarray((values != 0) & (column in ("before_db", "after_db")))  # of `compare`, which may be either


def rounded(column: str, values: Array) -> Array:
    """Round values as they are shown. Only a level in decibels is rounded to zero, and never one over its limit."""
    if column in (*_ROUNDED_UP, *_ROUNDED_DOWN):
        scale = 10.0 ** decimals(column)
        toward_safety = np.ceil if column in _ROUNDED_UP else np.floor
        return np.asarray(toward_safety(np.round(values * scale, 6)) / scale + 0.0)
    shown = np.round(values, decimals(column))
    if not is_quantity(column) and not _is_coordinate(column):
        shown = np.where(np.round(values, _TYPED_DECIMALS) == values, values, shown)
    if is_share(column):
        small = (values != 0) & (np.abs(values) < 1)
        shown[small] = _significant(values[small], 3)
    elif "_db" not in column:
        lost = (values != 0) & (shown == 0)
        shown[lost] = _significant(values[lost], 2)
    hidden = (shown == 0) & is_over(column, values)
    shown[hidden] = np.copysign(LEAST_SHOWN_DB, values[hidden])
    return np.asarray(shown + 0.0)  # adding zero turns -0.0 into 0.0


def cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Real) and is_position(column):
        return position_name(float(value))
    separator = "," if is_quantity(column) else ""
    if isinstance(value, Integral):
        return f"{value:{separator}}"
    if isinstance(value, Real):
        shown = Decimal(repr(float(rounded(column, np.array([float(value)]))[0]))).normalize()
        own = len(f"{shown:f}".partition(".")[2])
        return f"{shown:{separator}.{max(own, decimals(column) * keeps_zeros(column))}f}"
    if column in _FIELD_LISTS or (column, value) == ("verdict", "not_applicable"):
        return re.sub(r"[a-z]+(_[a-z]+)+", lambda name: words(name[0]), str(value))
    return str(value)
