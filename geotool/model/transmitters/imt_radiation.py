"""What one 5G base station radiates toward space, on average and at its highest, over its users and its clutter."""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
import scipy  # it loads `special` on first use

from geotool.base.arrays import Array, Values
from geotool.radio.decibels import from_db, to_db
from geotool.radio.imt import clutter
from geotool.radio.imt.panel import AntennaPanel
from geotool.radio.imt.steering import SteeredPanel, Users
from geotool.scenario.imt import Imt

ELEVATIONS_DEG = np.arange(-10, 90.25, 0.5)
FEWEST_FOR_CUMULANTS = 10  # stations; with fewer, three cumulants do not give a percentile
_FEW_ELEVATIONS_DEG = np.array([0, 1, 2, 3.5, 5, 7.5, 10, 12.5, 15, 17.5, 20, 25, 30, 35, 45, 60, 75, 90])
_LOWEST_DB = -150.0
_STEP_DB = 0.1
_BINS = 2000
LEAST_DROP_M = 0.5  # from a mast to its users


@lru_cache(maxsize=4096)
def steered_panel(settings: Imt, downtilt_deg: float, height_m: float) -> SteeredPanel:
    panel = AntennaPanel(
        settings.columns,
        settings.rows,
        settings.spacing_wavelengths,
        settings.element_gain_dbi,
        settings.element_beamwidth_deg,
        settings.front_to_back_db,
        downtilt_deg,
    )
    users = Users(
        max(height_m - settings.user_height_m, LEAST_DROP_M),
        settings.user_distance_sigma_m,
        settings.user_azimuth_sigma_deg,
        settings.user_azimuth_limit_deg,
    )
    return SteeredPanel(panel, users)


def power_dbw_mhz(settings: Imt) -> float:
    """Return the density P - 10 log B, in dBW/MHz, to which the gain adds to give the e.i.r.p. density (M.2101).

    P is the power into the array less its ohmic loss, in dBW, and B the bandwidth in MHz. A normalised pattern's mean
    gain over the sphere is taken off too.
    """
    normalising_db = (
        -steered_panel(settings, settings.downtilt_deg, settings.height_m).sphere_mean_db
        if settings.normalised
        else 0.0
    )
    return settings.array_power_dbw - float(to_db(settings.bandwidth_mhz)) + normalising_db


def mean_element_gain_dbi(settings: Imt, downtilt_deg: float, elevation_deg: float) -> float:
    """Return an element's mean gain over all azimuths, less its mean over the sphere, in dBi.

    The pattern is that of M.2101. Scaled so, it conserves power, as a total radiated power needs.
    """
    panel = steered_panel(settings, settings.downtilt_deg, settings.height_m).panel
    gain_dbi = panel._replace(downtilt_deg=downtilt_deg).element_gain_dbi(np.arange(0.5, 180), elevation_deg)
    return float(to_db(from_db(gain_dbi).mean())) - _element_mean_db(panel)


_element_mean_db: Callable[..., float] = lru_cache(maxsize=64)(AntennaPanel.sphere_mean_db)


@lru_cache(maxsize=64)
def _clutter_table(frequency_ghz: float, power: int) -> Array:
    """P.2108 ends at the horizontal, and is held at that value below it."""
    return clutter.mean_space_gain(frequency_ghz, np.maximum(ELEVATIONS_DEG, 0), power)


def mean_clutter_db(frequency_ghz: float, elevation_deg: Values, below_roofs_share: float = 1.0) -> Array:
    """Return the mean gain through clutter toward space, 10 log(s E[10^(-L/10)] + 1 - s), in dB. It is negative.

    L is the loss of P.2108 section 3.3 in dB, E the mean over all places, and s the share of stations below the roofs.
    """
    passing = below_roofs_share * _clutter_table(frequency_ghz, 1) + 1 - below_roofs_share
    return np.asarray(np.interp(elevation_deg, ELEVATIONS_DEG, to_db(passing)))


def pearson3(cumulants: Array, percentile: float) -> Array:
    """Return a percentile of a sum from its first three cumulants k1, k2 and k3, which come in rows.

    It is that of Pearson's type III: k1 + √(k2 / a) (γ⁻¹(a, p) - a), in the unit of k1. The shape is a = 4 k2³ / k3², p
    is the percentile over 100, and γ⁻¹ inverts the regularised lower incomplete gamma function.
    """
    mean, variance, third = cumulants
    shape = 4 * variance**3 / third**2
    return np.asarray(mean + np.sqrt(variance / shape) * (scipy.special.gammaincinv(shape, percentile / 100) - shape))


class Radiation:
    """What a station that faces any way radiates, tabulated against the apparent elevation."""

    def __init__(self, settings: Imt, frequency_ghz: float, downtilt_deg: float) -> None:
        self.settings = settings
        self.frequency_ghz = frequency_ghz
        self.steered = steered_panel(settings, downtilt_deg, settings.height_m)
        self.below_roofs_share = settings.below_roofs_share
        self._mean_gain = self.steered.mean_gain_all_round(ELEVATIONS_DEG)

    def mean_gain_dbi(self, elevation_deg: Values) -> Array:
        return np.asarray(np.interp(elevation_deg, ELEVATIONS_DEG, to_db(self._mean_gain)))

    def clutter_db(self, elevation_deg: Values) -> Array:
        return mean_clutter_db(self.frequency_ghz, elevation_deg, self.below_roofs_share)

    def _moment(self, power: int) -> Array:
        gain = self._mean_gain if power == 1 else self.steered.mean_gain_all_round(ELEVATIONS_DEG, power)
        passing = self.below_roofs_share * _clutter_table(self.frequency_ghz, power) + 1 - self.below_roofs_share
        return np.asarray(self.settings.activity * gain * passing)

    @cached_property
    def _cumulant_table(self) -> Array:
        first = self._moment(1)
        second = self._moment(2) / first**2
        third = self._moment(3) / first**3
        return np.stack([np.ones(len(first)), second - 1, np.maximum(third - 3 * second + 2, 1e-9)])

    def cumulants(self, elevation_deg: Array) -> Array:
        """The first three of one station's e.i.r.p. over its own mean, in rows. Those of a sum add up."""
        return np.exp([np.interp(elevation_deg, ELEVATIONS_DEG, np.log(row)) for row in self._cumulant_table])

    def _exceeded(self, elevation_deg: float) -> Array:
        """Return the share of the time above each level of the gain less the clutter loss."""

        def histogram(level_db: Array, weight: Array) -> Array:
            bins = np.clip(np.rint((level_db - _LOWEST_DB) / _STEP_DB), 0, _BINS - 1).astype(np.intp)
            return np.bincount(bins, weight, _BINS)

        gain, weight = self.steered.gains_all_round(elevation_deg, every=3)
        loss_db = clutter.space_loss_db(self.frequency_ghz, elevation_deg, clutter.DEVIATES)
        passing = histogram(
            np.append(-loss_db, 0), np.append(self.below_roofs_share * clutter.WEIGHTS, 1 - self.below_roofs_share)
        )
        both = np.convolve(histogram(to_db(gain), weight), passing)
        return np.asarray(self.settings.activity * np.cumsum(both[::-1])[::-1])

    @cached_property
    def _few_table_db(self) -> Array:
        """A row for each count from 1. So few are high when one of them is, and the others give their mean."""
        count = np.arange(1, FEWEST_FOR_CUMULANTS)
        each_exceeds = 1 - (self.settings.percentile / 100) ** (1 / count)
        table_db = np.empty((len(count), len(_FEW_ELEVATIONS_DEG)))
        for column, elevation_deg in enumerate(_FEW_ELEVATIONS_DEG.tolist()):
            high_db = 2 * _LOWEST_DB + _STEP_DB * np.searchsorted(-self._exceeded(elevation_deg), -each_exceeds)
            mean_db = to_db(self.settings.activity) + self.mean_gain_dbi(elevation_deg) + self.clutter_db(elevation_deg)
            table_db[:, column] = to_db((from_db(high_db - mean_db) + count - 1) / count)
        return table_db

    def high_over_mean_db(self, elevation_deg: Array, count: Array) -> Array:
        """Return how far the scenario's percentile of so many stations' sum exceeds its mean; NaN for none."""
        over_db = np.full(len(count), np.nan)
        many = count >= FEWEST_FOR_CUMULANTS
        level = pearson3(count[many] * self.cumulants(elevation_deg[many]), self.settings.percentile)
        over_db[many] = to_db(level / count[many])
        for few in np.unique(count[~many & (count >= 1)]).tolist():
            row_db = self._few_table_db[int(few) - 1]
            over_db[count == few] = np.interp(elevation_deg[count == few], _FEW_ELEVATIONS_DEG, row_db)
        return over_db


radiation = lru_cache(maxsize=64)(Radiation)
