"""What real stations give a receiving earth station, singly and summed in its worst reference band."""

from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array
from geotool.geometry.earth import course
from geotool.model.budget import Budget
from geotool.model.deployments.counting import count_stations
from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.downlink import REFERENCE_MHZ
from geotool.model.receivers.earth_station import FARTHEST_KM, EarthStation
from geotool.radio.decibels import from_db, overlap_mhz, to_db

LONG_TERM = 0
SHORT_TERM = 1


class Spectrum(NamedTuple):
    """Flat emissions as they arrive. Those on different channels do not add, so a sum is taken in each window."""

    centre_ghz: Array
    width_mhz: Array
    w_per_mhz: Array

    def joined(self, other: "Spectrum") -> "Spectrum":
        return Spectrum(*map(np.append, self, other))

    def windows_ghz(self, band_ghz: tuple[float, float], window_mhz: float) -> Array:
        """Return the starts of the windows that begin or end with an emission. Any sum is greatest in one of them."""
        half_ghz = self.width_mhz / 2e3
        window_ghz = window_mhz / 1e3
        aligned_ghz = np.append(self.centre_ghz - half_ghz, self.centre_ghz + half_ghz - window_ghz)
        return np.unique(np.clip(aligned_ghz, band_ghz[0], band_ghz[1] - window_ghz).round(6))

    def sums_w(self, starts_ghz: Array, window_mhz: float) -> Array:
        """Return the power in each window, scaled to 10 MHz."""
        windows_ghz = zip(starts_ghz, starts_ghz + window_mhz / 1e3, strict=True)
        shared_mhz = (overlap_mhz(self.centre_ghz, self.width_mhz, *window) for window in windows_ghz)
        return np.array([each @ self.w_per_mhz for each in shared_mhz]) * (REFERENCE_MHZ / window_mhz)


class SumLimit(NamedTuple):
    """What the long-term levels of all sources must keep together."""

    term: str  # of the criterion from which it follows
    level_dbw: float  # scaled to 10 MHz. NaN if the station has no criterion
    window_mhz: float


def sum_limit(station: EarthStation) -> SumLimit:
    """Return the tighter of the long-term criterion for all fixed systems, and the short-term criterion.

    A steady sum over the short-term level exceeds it for far more of the time than that criterion allows.
    """
    long_term, short_term = station.kind.terms.values()
    for_all_dbw = long_term.level_dbw_10mhz + float(to_db(float(station.settings.fixed_systems)))
    if short_term.exists and not for_all_dbw <= short_term.level_dbw_10mhz:
        return SumLimit("short-term", short_term.level_dbw_10mhz, short_term.reference_mhz)
    return SumLimit("long-term", for_all_dbw, long_term.reference_mhz)


def _rounded_reach_km(farthest_km: float) -> float:
    """Up to a power of two, so that one map of the coasts serves many calls."""
    return float(2 ** np.ceil(np.log2(max(farthest_km, 32))))


class StationLevels:
    """Arrays run over `rows`: the stations in the earth station's band that lack no value and are within reach.

    Levels and margins have a column for the long term and one for the short term, each at its own percentage.
    """

    def __init__(self, station: EarthStation, register: StationRegister, among: Array | bool = True) -> None:
        self.station = station
        self.register = register
        self.count = count_stations(register, [station.band_ghz], register.lacking_in_band(), among)
        sites = register.sites
        self.all_distances_km = course(station.lat_deg, station.lon_deg, sites.lat_deg, sites.lon_deg)[1]
        self.rows = rows = np.flatnonzero(self.count.used & (self.all_distances_km <= FARTHEST_KM))

        def gain_dbi(part: slice, azimuth_deg: Array, elevation_deg: Array) -> Array:
            some = rows[part]
            return register.gain_dbi[some] + register.gain_toward_db(some, azimuth_deg, elevation_deg)

        ends = register.ends(rows)
        self.paths = station.arrivals(ends, _rounded_reach_km(self.all_distances_km[rows].max(initial=1)), gain_dbi)
        self.shared_mhz = overlap_mhz(register.frequency_ghz[rows], register.bandwidth_mhz[rows], *station.band_ghz)
        self.level_dbw = np.column_stack([self.budget(term).total_db for term in (LONG_TERM, SHORT_TERM)])
        self.margin_db = station.levels_dbw - self.level_dbw  # NaN for a criterion that does not exist

    def budget(self, term: int) -> Budget:
        """Of each station's level in its strongest 10 MHz, in the long or the short term."""
        radiated = self.register.ground_budget(
            self.rows,
            self.paths.azimuth_deg,
            self.paths.elevation_deg,
            self.paths.distance_km,
            self.station.percents[term],
        )
        width_mhz = self.station.counted_mhz(self.shared_mhz, term)
        coupling = self.paths.coupling(self.register.counted_mhz(self.rows, width_mhz))
        shape = self.paths.loss_db.shape
        terms = (each._replace(value_db=np.broadcast_to(each.value_db, shape)[:, term]) for each in coupling)
        return radiated + Budget(*terms)

    @property
    def spectrum(self) -> Spectrum:
        """The long-term density of each station within its own channel."""
        w_per_mhz = from_db(self.level_dbw[:, LONG_TERM]) / self.station.counted_mhz(self.shared_mhz, LONG_TERM)
        return Spectrum(self.register.frequency_ghz[self.rows], self.register.bandwidth_mhz[self.rows], w_per_mhz)

    def worst_sum_dbw(self, window_mhz: float = REFERENCE_MHZ) -> float:
        """Return the long-term sum in the worst window, scaled to 10 MHz."""
        spectrum = self.spectrum
        starts_ghz = spectrum.windows_ghz(self.station.band_ghz, window_mhz)
        return float(to_db(spectrum.sums_w(starts_ghz, window_mhz).max(initial=0)))
