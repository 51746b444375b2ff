"""Column names and values as a person reads them."""

import math
from numbers import Integral, Real
from typing import Any

import pandas as pd

from geotool.base.wording import position_name

# The longest ending first.
_UNITS = {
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
    "_dbi": "dBi",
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
}


def is_position(column: str) -> bool:
    return column.endswith("drs_lon_deg")


def has_unit(column: str) -> bool:
    return column.endswith(tuple(_UNITS))


def heading(column: str) -> str:
    """`eirp_excess_db` gives "e.i.r.p. excess (dB)"."""
    ending = next((ending for ending in _UNITS if column.endswith(ending)), "")
    stem = column.removesuffix("_lon_deg" if is_position(column) else ending)
    words = " ".join(_WORDS.get(word, word) for word in stem.split("_"))
    words = words if words.startswith("e.i.r.p.") else words[:1].upper() + words[1:]
    return f"{words} ({_UNITS[ending]})" if ending and not is_position(column) else words


def decimals(column: str) -> int:
    if column == "day_over_percent":
        return 1
    if column.endswith(("_ghz", "_percent", "_per_km2", "lat", "lon")):
        return 4
    if column.endswith("area_km2"):
        return 1
    return 0 if column.endswith(("_m", "population", "transmitters")) else 2


def cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Real) and is_position(column):
        return position_name(float(value))
    if isinstance(value, Integral):
        return f"{value:,}"
    if isinstance(value, Real):
        small = 0 < math.fabs(value) < 0.01 and "_db" not in column
        return f"{value:.2g}" if small else f"{value:,.{decimals(column)}f}"
    return str(value)
