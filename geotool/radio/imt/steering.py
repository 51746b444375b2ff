"""A panel's gain, averaged over the users that it steers to. This is a quadrature: it draws no random numbers.

An array factor is a short Fourier series, and so is each power of it. The mean over the users is therefore taken once,
of each term of that series, and then serves every direction.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy  # it loads `special` on first use

from geotool.base.arrays import Array, Values, chunks
from geotool.radio.decibels import from_db, to_db
from geotool.radio.imt.panel import AntennaPanel

_AZIMUTH_CELLS = 48
_DIP_CELLS = 90
AZIMUTHS_DEG = np.arange(0.5, 180)  # the pattern is the same on both sides
_BEAMS_ACROSS = 41
_LEAST_GAIN = 1e-30
_TERMS_AT_ONCE = 250_000


class Users(NamedTuple):
    """Their azimuths are normal, and cut at a limit. Their distances follow Rayleigh's law."""

    below_antenna_m: float = 4.5
    distance_sigma_m: float = 32.0
    azimuth_sigma_deg: float = 30.0
    azimuth_limit_deg: float = 60.0

    def cells(self) -> tuple[Array, Array, Array]:
        """Return the azimuth and the elevation of each cell of users, in degrees, and its exact probability.

        By Rayleigh's law, a user who is h m below the antenna lies under a dip δ with P = exp(-(h / (σ tan δ))² / 2).
        """
        edges_deg = np.linspace(-self.azimuth_limit_deg, self.azimuth_limit_deg, _AZIMUTH_CELLS + 1)
        by_azimuth = np.diff(scipy.special.ndtr(edges_deg / self.azimuth_sigma_deg))
        # The cells of dip are finest near the horizon, where the far users are.
        dips_deg = 90 * np.linspace(0, 1, _DIP_CELLS + 1) ** 2
        distance_m = self.below_antenna_m / np.tan(np.radians(dips_deg[1:]))
        by_dip = np.diff(np.exp(-((distance_m / self.distance_sigma_m) ** 2) / 2), prepend=0)
        azimuth_deg, dip_deg = np.meshgrid(_middles(edges_deg), _middles(dips_deg))
        weight = np.outer(by_dip, by_azimuth)
        return azimuth_deg.ravel(), -dip_deg.ravel(), (weight / weight.sum()).ravel()


def _middles(edges: Array) -> Array:
    return np.asarray((edges[1:] + edges[:-1]) / 2)


def _series(count: int, power: int) -> Array:
    """Return the Fourier coefficients of an array factor to some power, from order 0 up.

    Those of the factor itself are 1 - |m|/count. Each coefficient also stands for its mirror.
    """
    triangle = 1 - np.abs(np.arange(1 - count, count)) / count
    both_sides = np.ones(1)
    for _ in range(power):
        both_sides = np.convolve(both_sides, triangle)
    coefficients = 2 * both_sides[len(both_sides) // 2 :]
    coefficients[0] /= 2
    return coefficients


class SteeredPanel:
    def __init__(self, panel: AntennaPanel, users: Users) -> None:
        self.panel = panel
        self.users = users
        self._means: dict[int, Array] = {}

    def _waves(self, component: Array, orders: int) -> Array:
        """Return exp(j 2π d m y) for a component y of each direction, with a column for each order m from 0 up."""
        waves = np.empty((orders, component.size), complex)
        waves[0] = 1
        waves[1:] = np.exp(2j * np.pi * self.panel.spacing_wavelengths * component.ravel())
        return np.cumprod(waves, axis=0).T

    def _mean_series(self, power: int) -> Array:
        """Return the series, averaged over the users. They stand evenly on both sides, so only cosines run across."""
        if power not in self._means:
            azimuth_deg, elevation_deg, weight = self.users.cells()
            _, sideways, up = self.panel.direction(azimuth_deg, elevation_deg)
            across = _series(self.panel.columns, power)
            above = _series(self.panel.rows, power)
            means = (self._waves(sideways, len(across)).real.T * weight) @ self._waves(up, len(above)).conj()
            self._means[power] = np.outer(across, above) * means
        return self._means[power]

    def mean_gain(self, azimuth_deg: Values, elevation_deg: Values, power: int = 1) -> Array:
        """Return the mean over the users of the gain, as a ratio, raised to `power`."""
        _, sideways, up = np.broadcast_arrays(*self.panel.direction(azimuth_deg, elevation_deg))
        series = self._mean_series(power)
        by_order = self._waves(sideways, series.shape[0]).real @ series
        array = np.einsum("dn,dn->d", by_order, self._waves(up, series.shape[1])).real.reshape(up.shape)
        element = from_db(power * self.panel.element_gain_dbi(azimuth_deg, elevation_deg))
        return np.asarray(element * np.maximum(array, _LEAST_GAIN))

    def mean_gain_all_round(self, elevation_deg: Array, power: int = 1) -> Array:
        """Return `mean_gain` for a panel that faces any way."""
        return np.asarray(self.mean_gain(AZIMUTHS_DEG[:, None], elevation_deg, power).mean(axis=0))

    def steered_gain_dbi(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the gain in dBi with the beam on the user that gives the most there. No user is above the horizon."""
        limit_deg = self.users.azimuth_limit_deg
        nearest_deg = np.clip((azimuth_deg + 180) % 360 - 180, -limit_deg, limit_deg)
        beam_deg = np.minimum(elevation_deg, 0)
        gain = self.panel.gain(azimuth_deg, elevation_deg, nearest_deg, beam_deg)
        # Beyond the users' azimuths, the nearest beam may have a null just there.
        for tried_deg in np.linspace(-limit_deg, limit_deg, _BEAMS_ACROSS).tolist():
            gain = np.maximum(gain, self.panel.gain(azimuth_deg, elevation_deg, tried_deg, beam_deg))
        return to_db(gain)

    def gains_all_round(self, elevation_deg: float, every: int = 1) -> tuple[Array, Array]:
        """Return the gain as a ratio, and its probability, for each user and each way that the panel may face."""
        azimuth_deg, beam_deg, weight = self.users.cells()
        gain = self.panel.gain(AZIMUTHS_DEG[every // 2 :: every, None], elevation_deg, azimuth_deg, beam_deg)
        return gain.ravel(), np.tile(weight / len(gain), len(gain))

    @cached_property
    def sphere_mean_db(self) -> float:
        """Return the array's gain in dB, averaged over the users and all directions."""
        elevation_deg = np.arange(-89.5, 90)
        return float(
            to_db(np.average(self.mean_gain_all_round(elevation_deg), weights=np.cos(np.radians(elevation_deg))))
        )


class SteeredPanels:
    """Many panels that differ from one only in their tilt and their height above the users. `which` picks from them."""

    def __init__(self, like: SteeredPanel, downtilt_deg: Array, below_antenna_m: Array, elevations_deg: Array) -> None:
        """`elevations_deg` are the even steps at which the mean over all azimuths is tabulated."""
        self._like = like
        self._downtilt_deg = downtilt_deg
        self._below_antenna_m = below_antenna_m
        self._elevations_deg = elevations_deg

    def _tilted(self, downtilt_deg: Values) -> AntennaPanel:
        return self._like.panel._replace(downtilt_deg=downtilt_deg)

    def _waves(self, panel: AntennaPanel, azimuth_deg: Values, elevation_deg: Values) -> tuple[Array, Array]:
        """Return the waves across the panel and those up it, with a row for each direction."""
        _, sideways, up = np.broadcast_arrays(*panel.direction(azimuth_deg, elevation_deg))
        return self._like._waves(sideways, panel.columns).real, self._like._waves(up, panel.rows)

    @cached_property
    def _series(self) -> Array:
        """Return each panel's mean series. Every height has the same cells of users, with other weights."""
        like = self._like
        drops_m, drop = np.unique(self._below_antenna_m, return_inverse=True)
        weights = np.array([like.users._replace(below_antenna_m=drop_m).cells()[2] for drop_m in drops_m])
        azimuth_deg, elevation_deg, _ = like.users.cells()
        means = np.empty((len(drop), like.panel.columns, like.panel.rows), complex)
        for tilt_deg in np.unique(self._downtilt_deg).tolist():
            alike = self._downtilt_deg == tilt_deg
            across, above = self._waves(self._tilted(tilt_deg), azimuth_deg, elevation_deg)
            means[alike] = np.tensordot(weights[drop[alike]], across[:, :, None] * above.conj()[:, None, :], 1)
        return np.asarray(np.outer(_series(like.panel.columns, 1), _series(like.panel.rows, 1)) * means)

    def mean_gain(self, which: Array, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return what `SteeredPanel.mean_gain` does, for arrays of one dimension."""
        gain = np.empty(len(which))
        for part in chunks(len(which), _TERMS_AT_ONCE // self._series[0].size):
            panel = self._tilted(self._downtilt_deg[which[part]])
            across, above = self._waves(panel, azimuth_deg[part], elevation_deg[part])
            by_order = np.einsum("dmn,dn->dm", self._series[which[part]], above).real
            array = np.maximum(np.einsum("dm,dm->d", by_order, across), _LEAST_GAIN)
            gain[part] = array * from_db(panel.element_gain_dbi(azimuth_deg[part], elevation_deg[part]))
        return gain

    @cached_property
    def _all_round_dbi(self) -> Array:
        """Tabulate the mean over all azimuths, with a row for each panel. Each term is averaged once for each tilt."""
        gain = np.empty((len(self._downtilt_deg), len(self._elevations_deg)))
        elevation_deg = self._elevations_deg[:, None]
        for tilt_deg in np.unique(self._downtilt_deg).tolist():
            panel = self._tilted(tilt_deg)
            element = from_db(panel.element_gain_dbi(AZIMUTHS_DEG, elevation_deg))
            across, above = (
                waves.reshape(*element.shape, -1) for waves in self._waves(panel, AZIMUTHS_DEG, elevation_deg)
            )
            terms = (element[..., None] * across).transpose(0, 2, 1) @ above / len(AZIMUTHS_DEG)
            alike = self._downtilt_deg == tilt_deg
            gain[alike] = np.tensordot(self._series[alike], terms, ((1, 2), (1, 2))).real
        return to_db(np.maximum(gain, _LEAST_GAIN))

    def mean_gain_all_round_dbi(self, which: Array, elevation_deg: Array) -> Array:
        """Return the mean gain over all azimuths in dBi, interpolated between the tabulated elevations."""
        place = np.interp(elevation_deg, self._elevations_deg, np.arange(len(self._elevations_deg)))
        below = np.minimum(place.astype(np.intp), len(self._elevations_deg) - 2)
        low_dbi = self._all_round_dbi[which, below]
        high_dbi = self._all_round_dbi[which, below + 1]
        return np.asarray(low_dbi + (place - below) * (high_dbi - low_dbi))
