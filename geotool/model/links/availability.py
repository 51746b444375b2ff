"""For how much of a year a link keeps its modulation. All is on plain arrays, which broadcast."""

from collections.abc import Callable
from typing import get_args

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values
from geotool.base.wording import figure
from geotool.data import bundled
from geotool.geometry.earth import MEAN_RADIUS_KM
from geotool.model.link_labels import modulation_states
from geotool.radio import multipath
from geotool.radio.decibels import to_db
from geotool.radio.rain import PERCENT_RANGE, RainCurve
from geotool.scenario.link import Modulation

MODULATIONS: tuple[str, ...] = get_args(Modulation)
HIGHEST_THRESHOLD_GHZ = 43.5  # above it, the table says nothing of a radio
HORIZONTAL_DEG = 0.0
VERTICAL_DEG = 90.0

# EN 302 217-2, for a bit error ratio of 1e-6, in 28 MHz at 26-28 GHz. The last value is for any other modulation.
_CHANNEL_MHZ = 28.0
_STATES = modulation_states(np.array(MODULATIONS, object))
_THRESHOLDS_DBM = np.array([-79, -72, -69, -66, -63, -60, -56.5, -53, -49.5, np.nan])
_RATES_MBIT_S = np.array([32, 64, 98, 117, 137, 156, 176, 196, 215, np.nan])
_BAND_TOPS_GHZ = (15.35, 23.6, 29.5)
_BAND_OFFSETS_DB = np.array([-2.0, -1.0, 0.0, 1.0])

_NODE_DEG = 0.5  # the roughness is found on this lattice, and interpolated
_ACROSS_SQUARE_DEG = np.degrees(110 / MEAN_RADIUS_KM) * (np.arange(12) - 5.5) / 12
_TOLERANCE = 1e-7  # of the outage's logarithm
_SPARE_DB = 1e-4  # more than the search can be off by
_MOST_STEPS = 60


def threshold_dbm(modulation: Array | str, frequency_ghz: Values, bandwidth_mhz: Values) -> Array:
    """Return the worst threshold that EN 302 217-2 allows, in dBm: its table + 10 log(B/28 MHz) + the band's offset.

    A modulation that the table lacks has the threshold of the next higher one, or else NaN.
    """
    table_dbm = _THRESHOLDS_DBM[np.searchsorted(_STATES, modulation_states(modulation))]
    offset_db = np.where(
        np.isnan(frequency_ghz), np.nan, _BAND_OFFSETS_DB[np.searchsorted(_BAND_TOPS_GHZ, frequency_ghz)]
    )
    return np.asarray(table_dbm + offset_db + to_db(bandwidth_mhz / _CHANNEL_MHZ))


def rate_mbit_s(modulation: Array | str, bandwidth_mhz: Values) -> Array:
    """Return the least rate that EN 302 217-2 asks for, which goes with the bandwidth."""
    states = modulation_states(modulation)
    listed_mbit_s = np.where(np.isin(states, _STATES), _RATES_MBIT_S[np.searchsorted(_STATES, states)], np.nan)
    return np.asarray(listed_mbit_s * bandwidth_mhz / _CHANNEL_MHZ)


def availability_words(percent: float) -> str:
    """Spell an availability, rounded down. Outside the range of P.530's method for rain, only its side is told."""
    least, most = (100 - outage for outage in reversed(PERCENT_RANGE))
    if percent < least:
        return f"under {figure(least)} %"
    if percent > most:
        return f"over {figure(most)} %"
    return f"{figure(np.floor(round(percent * 1e3, 6)) / 1e3)} %"


def roughness_m(lat_deg: Array, lon_deg: Array) -> Array:
    """Return the standard deviation of the bundled ground in a square of 110 km round each place, in m."""
    north, up = np.divmod((lat_deg + 90) / _NODE_DEG, 1)
    east, right = np.divmod((lon_deg % 360) / _NODE_DEG, 1)
    columns = round(360 / _NODE_DEG) + 2
    corners = np.add.outer([0, 1, columns, columns + 1], (north * columns + east).astype(np.intp))
    which, nodes = pd.factorize(corners.ravel())
    node_lat = nodes // columns * _NODE_DEG - 90
    node_lon = nodes % columns * _NODE_DEG
    lat = np.clip(np.add.outer(node_lat, _ACROSS_SQUARE_DEG), -90, 90)
    lon = (node_lon[:, None] + np.outer(1 / np.cos(np.radians(np.clip(node_lat, -89, 89))), _ACROSS_SQUARE_DEG)) % 360
    a, b, c, d = bundled.ground_m(lat[:, :, None], lon[:, None, :]).std(axis=(1, 2))[which].reshape(corners.shape)
    return np.asarray((a + (b - a) * right) * (1 - up) + (c + (d - c) * right) * up)


class Hops:
    """These paths fade, in rain and by multipath. A path with a NaN among its values gives NaN."""

    def __init__(
        self, frequency_ghz: Values, length_km: Values, rain_mm_h: Values, tilt_deg: Values, occurrence_percent: Values
    ) -> None:
        """`occurrence_percent` is the p0 of `multipath.occurrence_percent`."""
        curve = RainCurve.of(frequency_ghz, length_km, rain_mm_h, tilt_deg)
        *fields, self.occurrence_percent = np.broadcast_arrays(*curve, occurrence_percent)
        self.rain = RainCurve(*fields)
        self.known = ~np.isnan(self.rain.one_percent_db + self.occurrence_percent)


def _sum_percent(rain: RainCurve, p0: Array, margin_db: Values) -> Array:
    return np.asarray(rain.percent(margin_db) + multipath.year_percent(p0, margin_db))


def outage_percent(hops: Hops, margin_db: Values) -> Array:
    """Return the percentage of a year for which rain or multipath takes more than a margin. The two are added."""
    percent = np.minimum(_sum_percent(hops.rain, hops.occurrence_percent, margin_db), 100)
    return np.where(hops.known, percent, np.nan)


def _falling_root(function: Callable[[Array, Array], Array], low: Array, high: Array) -> Array:
    """Return where each `function(rows, x)` falls through 0, by the Illinois rule. One that is not found gives NaN."""
    root = np.full(len(low), np.nan)
    rows = np.arange(len(low))
    older, newer = high, low
    at_older, at_newer = function(rows, older), function(rows, newer)
    for _ in range(_MOST_STEPS):
        done = (np.abs(at_newer) < _TOLERANCE) | (np.abs(newer - older) < _SPARE_DB / 10)
        root[rows[done]] = newer[done]
        if done.all():
            break
        rows, older, newer, at_older, at_newer = (each[~done] for each in (rows, older, newer, at_older, at_newer))
        tried = newer - at_newer * (newer - older) / (at_newer - at_older)
        at_tried = function(rows, tried)
        crossed = (at_tried > 0) != (at_newer > 0)
        older, at_older = np.where(crossed, newer, older), np.where(crossed, at_newer, at_older / 2)
        newer, at_newer = tried, at_tried
    return root


def needed_margin_db(hops: Hops, percent: float) -> Array:
    """Return the least margin that rain and multipath exceed for no more than `percent` of a year.

    It lies between what rain alone needs, and what leaves each of the two half of that time.
    """
    rain = RainCurve(*(field[hops.known] for field in hops.rain))
    p0 = hops.occurrence_percent[hops.known]

    def log_excess(rows: Array, margin_db: Array) -> Array:
        some = RainCurve(*(field[rows] for field in rain))
        return np.asarray(np.log(np.maximum(_sum_percent(some, p0[rows], margin_db) / percent, 1e-9)))

    enough_db = np.maximum(rain.fade_db(percent / 2), multipath.ample_margin_db(p0, percent / 2))
    needed_db = np.full(hops.known.shape, np.nan)
    needed_db[hops.known] = _falling_root(log_excess, rain.fade_db(percent), enough_db) + _SPARE_DB
    return needed_db
