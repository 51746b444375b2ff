"""Warn of values that are in range, but that a real station hardly has. They are used as they stand."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, filled
from geotool.base.messages import advice, column, option
from geotool.base.wording import listed
from geotool.geometry.earth import course, wrap_deg
from geotool.geometry.horizon import sight_elevation_deg
from geotool.model.dataset import Dataset
from geotool.model.deployments.register import LONGEST_KM
from geotool.radio.decibels import to_db
from geotool.readers.fields.heights import TALLEST_MAST_M

_MOST_NAMED = 5
_HIGHEST_GROUND_M = 6000
_MOST_GAIN_DBI = 60
_LEAST_DISH_DBI = 15
_WIDEST_DISH_M = 20
_MOST_EIRP_DBW = 60  # RR 21.3 allows 55
_LEAST_EIRP_DBW = -30
_MOST_POWER_DBW = 15  # above 10 GHz, where RR 21.5 allows 10
_MOST_POWER_BELOW_DBW = 30
_LEAST_POWER_DBW = -55
_MOST_FEEDER_DB = 20
_MOST_OVER_SUM_DB = 6  # of the e.i.r.p., over the power plus the gain
_MOST_UNDER_SUM_DB = 25
_STEEPEST_DEG = 30
_WIDEST_LINK_MHZ = 250  # below 50 GHz
_SHORTEST_AIMED_KM = 0.5  # over less, rounded positions give no sure direction
_OFF_AZIMUTH_DEG = 10
_OFF_ELEVATION_DEG = 3
_SPHERE_SQUARE_DEG = 41_253
_CHECK_UNIT = "Check its unit."


class _Doubt(NamedTuple):
    what: str
    rows: Array
    values: Array
    unit: str
    remedy: str


def _of_heights(data: Dataset) -> Iterator[_Doubt]:
    mast_m = np.fmax(data["height_m"], data["rx_height_m"])
    remedy = f"If that is above the sea, name its column with {option('columns', 'antenna_amsl_m=HEADER')}."
    yield _Doubt(f"A mast is over {TALLEST_MAST_M} m", mast_m > TALLEST_MAST_M, mast_m, " m", f"{_CHECK_UNIT} {remedy}")
    ground_m = np.fmax(data["ground_m"], data["rx_ground_m"])
    yield _Doubt(
        f"The ground is over {_HIGHEST_GROUND_M:,} m", ground_m > _HIGHEST_GROUND_M, ground_m, " m", _CHECK_UNIT
    )


def _of_antennas(data: Dataset, is_link: Array) -> Iterator[_Doubt]:
    frequency_ghz = data["frequency_ghz"]
    remedy = "Check it, and the unit of the frequency."
    most_dbi = np.fmin(_MOST_GAIN_DBI, 2 * to_db(_WIDEST_DISH_M * frequency_ghz / 0.3) + 7.7)  # F.699, recommends 3
    gain_dbi = np.fmax(data["gain_dbi"], data["rx_gain_dbi"])
    yield _Doubt("A gain is too high for a dish at its frequency", gain_dbi > most_dbi, gain_dbi, " dBi", remedy)
    gain_dbi = np.fmin(data["gain_dbi"], data["rx_gain_dbi"])
    low = is_link & (data.rows["kind"].notna().to_numpy() | ~np.isnan(data["rx_lat"])) & (gain_dbi < _LEAST_DISH_DBI)
    yield _Doubt(
        "A gain is too low for a link", low & (frequency_ghz > 10), gain_dbi, " dBi", "Check it, and the kind."
    )
    width_deg = data["beamwidth_deg"]
    most_dbi = to_db(_SPHERE_SQUARE_DEG / (width_deg * filled(data["sector_deg"], width_deg))) + 3
    yield _Doubt(
        "A beam is too wide for its gain", ~is_link & (data["gain_dbi"] > most_dbi), width_deg, "°", "Check both."
    )
    loss_db = np.fmax(data["feeder_loss_db"], data["rx_feeder_loss_db"])
    remedy = "Check that it is not the loss of the path."
    yield _Doubt(f"A feeder loses over {_MOST_FEEDER_DB} dB", loss_db > _MOST_FEEDER_DB, loss_db, " dB", remedy)


def _of_emissions(data: Dataset, is_link: Array) -> Iterator[_Doubt]:
    frequency_ghz, power_dbw, eirp_dbw = data["frequency_ghz"], data["power_dbw"], data["eirp_dbw"]
    remedy = "Check whether it is in dBW, dBm or W."
    wild = (eirp_dbw > _MOST_EIRP_DBW) | (eirp_dbw < _LEAST_EIRP_DBW)
    yield _Doubt("An e.i.r.p. is beyond that of real stations", wild, eirp_dbw, " dBW", remedy)
    density_dbw_mhz = data["eirp_dbw_mhz"]
    wild = (density_dbw_mhz > _MOST_EIRP_DBW) | (density_dbw_mhz < _LEAST_EIRP_DBW - 25)
    yield _Doubt("A density is beyond that of real stations", wild, density_dbw_mhz, " dBW/MHz", _CHECK_UNIT)
    most_dbw = np.where(frequency_ghz <= 10, _MOST_POWER_BELOW_DBW, _MOST_POWER_DBW)
    wild = (power_dbw > most_dbw) | (power_dbw < _LEAST_POWER_DBW)
    other = f"{remedy} It may also be an e.i.r.p., or a received level."
    yield _Doubt("A power is beyond that of real radios", wild, power_dbw, " dBW", other)
    over_db = eirp_dbw - power_dbw - data["gain_dbi"]
    apart = (over_db > _MOST_OVER_SUM_DB) | (over_db < -_MOST_UNDER_SUM_DB)
    yield _Doubt("The e.i.r.p. is far from the power plus the gain", apart, over_db, " dB off", "Check their units.")
    width_mhz = data["bandwidth_mhz"]
    wide = (width_mhz > 100 * frequency_ghz) | (is_link & (frequency_ghz < 50) & (width_mhz > _WIDEST_LINK_MHZ))
    narrow = (frequency_ghz > 15) & (width_mhz < 0.25)
    remedy = "Check the units of the width and the frequency."
    yield _Doubt("A channel is too wide or too narrow for its frequency", wide | narrow, width_mhz, " MHz", remedy)


def _of_beams(data: Dataset, is_link: Array, toward_deg: Array, length_km: Array) -> Iterator[_Doubt]:
    is_aimed = is_link & (length_km >= _SHORTEST_AIMED_KM) & (length_km <= LONGEST_KM)
    remedy = "Check the signs, and which end each column is about."
    off_deg = np.abs(wrap_deg(data["azimuth_deg"] - toward_deg))
    yield _Doubt("An azimuth misses the far end", is_aimed & (off_deg > _OFF_AZIMUTH_DEG), off_deg, "° off", remedy)
    elevation_deg = filled(data["elevation_deg"], -data["downtilt_deg"])
    rise_m = data["rx_ground_m"] - data["ground_m"] + np.nan_to_num(data["rx_height_m"] - data["height_m"])
    off_deg = np.abs(elevation_deg - sight_elevation_deg(rise_m, np.where(is_aimed, length_km, np.nan), 4 / 3))
    yield _Doubt("An elevation misses the far end", off_deg > _OFF_ELEVATION_DEG, off_deg, "° off", remedy)
    steep = (np.abs(elevation_deg) > _STEEPEST_DEG) & np.isnan(off_deg)
    remedy = "Check that it is an angle from the horizontal, and no height."
    yield _Doubt(f"A beam is over {_STEEPEST_DEG}° from level", steep, elevation_deg, "°", remedy)


def _named(data: Dataset, rows: Array, spell: Callable[[int], str]) -> str:
    """Name the first row of each id among the rows, with what is doubted."""
    firsts = data.rows["id"][rows].drop_duplicates().index.to_numpy()
    named = [f"{data['id'][row]} ({spell(row)})" for row in firsts[:_MOST_NAMED]]
    return listed(named + ([f"{len(firsts) - _MOST_NAMED:,} more"] if len(firsts) > _MOST_NAMED else []))


def _warning(data: Dataset, doubt: _Doubt) -> str:
    named = _named(data, doubt.rows, lambda row: f"{doubt.values[row]:,.4g}{doubt.unit}")
    return f"{doubt.what}, and was used as it is: {named}. {advice(doubt.remedy)}"


def implausible_values(data: Dataset) -> list[str]:
    """Return a warning for each kind of value that cannot be right. Each direction of a link has its row by now."""
    is_link = np.asarray(data.rows["kind"].isna() | (data.rows["kind"] == "link"))
    toward_deg, length_km = np.full((2, len(data)), np.nan)
    ends = np.flatnonzero(~np.isnan(data["rx_lat"] + data["rx_lon"]))
    toward_deg[ends], length_km[ends] = course(*(data[name][ends] for name in ("lat", "lon", "rx_lat", "rx_lon")))
    doubts = [
        *_of_heights(data),
        *_of_antennas(data, is_link),
        *_of_emissions(data, is_link),
        *_of_beams(data, is_link, toward_deg, length_km),
    ]
    warnings = [_warning(data, doubt) for doubt in doubts if doubt.rows.any()]
    if (far := length_km > LONGEST_KM).any():
        named = _named(
            data, far, lambda row: f"{data['rx_lat'][row]:g}, {data['rx_lon'][row]:g}; {length_km[row]:,.1f} km away"
        )
        remedy = f"Check {column('rx_lat')} and {column('rx_lon')}, with their signs."
        warnings.append(f"A far end is over {LONGEST_KM:g} km away: {named}. {advice(remedy)}")
    return warnings
