"""A new station into an earth station: alone against both criteria, and in the long-term sum of all stations."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, filled
from geotool.geometry.earth import course
from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.downlink import REFERENCE_MHZ
from geotool.model.receivers.earth_station import FARTHEST_KM, EarthStation
from geotool.model.receivers.relay_allowance import allowed_rise, least_rise
from geotool.model.receivers.station_levels import LONG_TERM, SHORT_TERM, StationLevels
from geotool.model.receivers.victim import Finding, Test
from geotool.model.transmitters.regulations import WIDEST_CHANNEL_MHZ
from geotool.radio.decibels import from_db, overlap_mhz, to_db

EARTH_STATION = "earth station"
_TERMS = {LONG_TERM: "long term", SHORT_TERM: "short term"}
_UNIT = "dBW/10 MHz"
_NEGLIGIBLE = 0.1  # of the least rise that any sum allows
_WINDOW_GHZ = REFERENCE_MHZ / 1e3


class _Emission(NamedTuple):
    centre_ghz: Array
    width_mhz: Array
    share_per_mhz: Array  # of the criterion for all stations together

    def in_windows(self, starts_ghz: Array) -> Array:
        shared_mhz = overlap_mhz(
            self.centre_ghz, self.width_mhz, starts_ghz[:, None], starts_ghz[:, None] + _WINDOW_GHZ
        )
        return np.asarray(shared_mhz @ self.share_per_mhz)

    @property
    def aligned_ghz(self) -> Array:
        """Where a window starts or ends with it. Any sum is greatest in such a window."""
        return np.append(self.centre_ghz - self.width_mhz / 2e3, self.centre_ghz + self.width_mhz / 2e3 - _WINDOW_GHZ)


class EarthStationTest(Test):
    def __init__(self, name: str, station: EarthStation, register: StationRegister, existing: Array) -> None:
        self.name = name
        self.station = station
        self.register = register
        self._existing = existing
        self._admitted = _Emission(*np.empty((3, 0)))
        self._tolerance_db = register.scenario.allot.tolerance_db

    def _emission(self, levels: StationLevels) -> _Emission:
        share_per_mhz = levels.long_term_w_mhz / from_db(levels.allowed_sum_dbw)
        return _Emission(
            self.register.frequency_ghz[levels.rows], self.register.bandwidth_mhz[levels.rows], share_per_mhz
        )

    @cached_property
    def _before(self) -> _Emission:
        return self._emission(StationLevels(self.station, self.register, self._existing))

    def _shares_the_band(self, row: int) -> bool:
        width_mhz = filled(self.register.bandwidth_mhz[row], WIDEST_CHANNEL_MHZ)
        return bool(overlap_mhz(self.register.frequency_ghz[row], width_mhz, *self.station.band_ghz) > 0)

    def _lacks_its_system(self, row: int) -> bool:
        """Whether the earth station's system, which was not given, could change the answer for this station."""
        station = self.station
        sites = self.register.sites
        width_mhz = filled(self.register.bandwidth_mhz[row], WIDEST_CHANNEL_MHZ)
        if not station.may_receive(self.register.frequency_ghz[row], width_mhz):
            return False
        return bool(course(station.lat_deg, station.lon_deg, sites.lat_deg[row], sites.lon_deg[row])[1] <= FARTHEST_KM)

    def _levels(self, row: int) -> StationLevels:
        return StationLevels(self.station, self.register, np.arange(len(self.register)) == row)

    def _alone(self, levels: StationLevels, term: int) -> Finding:
        station = self.station
        margin_db = float(levels.margin_db[0, term])
        return Finding(
            self.name,
            EARTH_STATION,
            margin_db,
            margin_db,
            remark=f"{_TERMS[term]}, for {station.percents[term]:g} % of the time",
            limit=float(station.levels_dbw[term]),
            unit=_UNIT,
            budget=levels.budget(term).at(0),
            ends=(self.register.ends(levels.rows[0]), station.end),
        )

    def _in_the_sum(self, levels: StationLevels) -> list[Finding]:
        """By the promise of `allot`. The existing stations are traced only once the new ones begin to matter."""
        own = self._emission(levels)
        most = REFERENCE_MHZ * (own.share_per_mhz.sum() + self._admitted.share_per_mhz.sum())
        if not most > _NEGLIGIBLE * least_rise(self._tolerance_db):
            return []
        low_ghz, high_ghz = self.station.band_ghz
        aligned_ghz = np.concatenate([each.aligned_ghz for each in (own, self._admitted, self._before)])
        starts_ghz = np.unique(np.clip(aligned_ghz, low_ghz, high_ghz - _WINDOW_GHZ).round(5))
        starts_ghz = starts_ghz[own.in_windows(starts_ghz) > 0]
        before = self._before.in_windows(starts_ghz)
        left = allowed_rise(before, before, self._tolerance_db) - self._admitted.in_windows(starts_ghz)
        headroom_db = float(to_db((np.maximum(left, 0) / own.in_windows(starts_ghz)).min(initial=np.inf)))
        return [
            Finding(self.name, EARTH_STATION, headroom_db, headroom_db, remark="long term, with all other stations")
        ]

    def findings(self, row: int) -> list[Finding]:
        if self._lacks_its_system(row):
            return [Finding(self.name, EARTH_STATION, missing=f"system of earth station {self.name}")]
        if not self._shares_the_band(row):
            return []
        if np.isnan(self.register.bandwidth_mhz[row]):
            return [Finding(self.name, EARTH_STATION, missing="bandwidth_mhz")]
        levels = self._levels(row)
        if not len(levels.rows):
            return []
        alone = [self._alone(levels, term) for term in _TERMS if not np.isnan(levels.margin_db[0, term])]
        return alone + self._in_the_sum(levels)

    def admit(self, row: int) -> None:
        if self._shares_the_band(row):
            own = self._emission(self._levels(row))
            self._admitted = _Emission(*map(np.append, self._admitted, own))
