"""A new link near 55 GHz, in every pixel of a passive sensor that can hold it (SA.1259)."""

import numpy as np

from geotool.base.arrays import Array
from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.relay_allowance import allowed_rise
from geotool.model.receivers.sensor import sounder
from geotool.model.receivers.sensor.levels import ChannelLevels, count_in_slots
from geotool.model.receivers.victim import Finding, Test
from geotool.radio.decibels import to_db

SENSOR = "passive sensor"
_CENTRES_ACROSS = 65


class Circles:
    """The circles of one radius that hold a station, wherever they lie."""

    def __init__(self, register: StationRegister, radius_km: float) -> None:
        self.register = register
        steps_km = np.linspace(-radius_km, radius_km, _CENTRES_ACROSS)
        # Each circle tried is wider by the gap between the centres, so that it covers those between them.
        self._widened_km = radius_km + (steps_km[1] - steps_km[0]) / np.sqrt(2)
        east_km, north_km = (axis.ravel() for axis in np.meshgrid(steps_km, steps_km))
        holds_the_link = np.hypot(east_km, north_km) <= self._widened_km
        self._centres_km = east_km[holds_the_link, None], north_km[holds_the_link, None]

    def around(self, row: int, others: Array) -> tuple[Array, Array]:
        """Those of the others that are near, and in a row for each circle whether it holds them."""
        register = self.register
        east_km, north_km, up_km = register.sites[np.array([row])].local(register.sites.xyz_km[:, others])
        near = (np.hypot(east_km, north_km) <= 2 * self._widened_km) & (up_km > -2 * self._widened_km)
        others = others[near]
        inside = np.hypot(self._centres_km[0] - east_km[near], self._centres_km[1] - north_km[near]) <= self._widened_km
        return others, inside


class PixelTest(Test):
    """The promise of `allot` holds in each pixel: it stays under the threshold or, if over, rises by the tolerance."""

    def __init__(self, register: StationRegister, existing: Array) -> None:
        self.register = register
        self.count = count_in_slots(register, sounder.SLOTS)
        self._existing = existing & self.count.used
        self._admitted = np.zeros(len(register), bool)
        self._pixels = Circles(register, register.scenario.sensor.pixel_km / 2)

    def _in_slot(self, row: int) -> bool:
        return any(self.register.overlaps(slot.low_ghz, slot.high_ghz, row) for slot in sounder.SLOTS.values())

    def findings(self, row: int) -> list[Finding]:
        register = self.register
        if not self._in_slot(row):
            return []
        if lacking := self.count.lacking[row]:
            return [Finding("Passive sensor", SENSOR, missing=lacking)]
        others, inside = self._pixels.around(row, np.flatnonzero(self._existing | self._admitted))

        levels = ChannelLevels(register, np.append(others, row))
        shares = np.zeros((len(others) + 1, len(levels.channel_ghz)))  # of the threshold, for each station and channel
        place = np.where(levels.station == row, len(others), np.searchsorted(others, levels.station))
        shares[place, levels.channel] = levels.worst
        channels = np.flatnonzero(shares[-1])
        own = shares[-1, channels]
        before = inside @ (shares[:-1, channels] * self._existing[others, None])
        granted = inside @ (shares[:-1, channels] * self._admitted[others, None])
        left = allowed_rise(before, before, register.scenario.allot.tolerance_db) - granted
        fits = (np.maximum(left, 0) / own).min(axis=0)
        worst = int(fits.argmin())
        headroom_db = float(to_db(fits[worst]))
        slot = levels.slot[channels[worst]]
        return [
            Finding(
                f"Passive sensor, slot {slot}",
                SENSOR,
                headroom_db,
                headroom_db,
                remark=f"alone it takes {100 * own[worst]:.3g} % of a pixel's threshold",
            )
        ]

    def admit(self, row: int) -> None:
        self._admitted[row] = self._in_slot(row)
