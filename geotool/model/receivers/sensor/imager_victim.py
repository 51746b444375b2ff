"""A new 5G base station beside the others: at the sensor of 23.8 GHz, and under a cap on their number."""

import numpy as np

from geotool.base.arrays import Array
from geotool.model.deployments.imt_sums import ImtSums
from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.own_rules import LIMIT
from geotool.model.receivers.relay_allowance import allowed_rise
from geotool.model.receivers.sensor.imager import imagers
from geotool.model.receivers.sensor.sounder_victim import SENSOR, Circles
from geotool.model.receivers.victim import Finding, Test
from geotool.radio.decibels import to_db

_VICTIM = "Passive sensor at 23.8 GHz"


class BaseStationTest(Test):
    """Neither test depends on the power in the channel, so no cut of it cures them."""

    def __init__(self, register: StationRegister, existing: Array) -> None:
        self.register = register
        self.sums = ImtSums(register)
        self._existing = existing
        self._admitted = np.zeros(len(register), bool)
        self._beams = [
            (Circles(register, beam.beam.footprint_km / 2), self.sums.threshold_shares(beam))
            for beam in imagers(register.scenario)
        ]
        self._cap_circles = Circles(register, self.sums.cap_radius_km)

    def _fits(self, row: int, circles: Circles, shares: Array) -> float:
        """How many times the station fits into the fullest footprint, by the promise of `allot`."""
        others, inside = circles.around(row, np.flatnonzero((self._existing | self._admitted) & (shares > 0)))
        before = inside @ (shares * self._existing)[others]
        granted = inside @ (shares * self._admitted)[others]
        left = allowed_rise(before, before, self.register.scenario.allot.tolerance_db) - granted
        return float(max(left.min(), 0) / shares[row])

    def _sensor(self, row: int) -> Finding:
        margin_db = float(to_db(np.array(min(self._fits(row, *beam) for beam in self._beams))))
        remark = f"alone it takes {100 * max(shares[row] for _, shares in self._beams):.3g} % of the threshold"
        cure = None
        if -np.inf < margin_db < 0:
            allowed_dbw = np.floor(10 * (self.sums.unwanted_dbw_200mhz[row] + margin_db)) / 10
            cure = f"filter the unwanted emission to {allowed_dbw:g} dBW in 200 MHz"
        headroom_db = -np.inf if margin_db < 0 else np.inf
        return Finding(_VICTIM, SENSOR, margin_db, headroom_db, remark=remark, cure=cure, on_every_channel=True)

    def _cap(self, row: int) -> list[Finding]:
        settings = self.register.scenario.imt
        capped = self.sums.capped
        if settings.cap_stations is None or not capped[row]:
            return []
        _, inside = self._cap_circles.around(row, np.flatnonzero((self._existing | self._admitted) & capped))
        count = int(inside.sum(axis=1).max()) + 1
        remark = f"with it, {count:,} stand in {settings.cap_area_km2:g} km², and the cap is {settings.cap_stations:,}"
        headroom_db = -np.inf if count > settings.cap_stations else np.inf
        return [Finding("Cap on base stations", LIMIT, headroom_db=headroom_db, remark=remark)]

    def findings(self, row: int) -> list[Finding]:
        return [self._sensor(row), *self._cap(row)] if row in self.sums.rows else []

    def admit(self, row: int) -> None:
        self._admitted[row] = True
