"""The passive sensor near 55 GHz as a victim: the sum of the links in each of its pixels (SA.1259)."""

from functools import cached_property

import numpy as np

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.messages import advice
from geotool.base.wording import excess, margin
from geotool.model.deployments.counting import Count
from geotool.model.receivers.ledger import Candidate
from geotool.model.receivers.sensor import sounder
from geotool.model.receivers.sensor.footprints import SENSOR, Footprints
from geotool.model.receivers.sensor.levels import ChannelLevels, count_in_slots
from geotool.model.receivers.victim import Finding, Standing, Victim
from geotool.radio.decibels import over_limit_db, to_db

_VICTIM = "Passive sensor"
_TOO_MANY = "the sums in a sensor's pixels" + advice(", which `geotool pixels` gives region by region")


def _sentence(margin_db: float) -> str:
    if margin_db < 0:
        return f"The links in one pixel together exceed a passive sensor's threshold by {excess(-margin_db)}."
    return f"The passive sensor is safe: the links in each of its pixels leave at least {margin(margin_db)} to spare."


class SounderVictim(Victim):
    bands_ghz = (sounder.BAND_GHZ,)

    @cached_property
    def _count(self) -> Count:
        return count_in_slots(self.ledger.register, sounder.SLOTS)

    def _worst_pixels(self) -> tuple[float, Array] | None:
        """Return the least margin of any pixel in any channel, and the stations in the worst pixels that are over."""
        rows = np.flatnonzero(self._count.used & self.ledger.existing)
        if not len(rows):
            return None
        levels = ChannelLevels(self.ledger.register, rows)
        if not len(levels.station):
            return None
        _, pixels = levels.worst_pixels()
        shares = np.bincount(pixels.holder, levels.worst[pixels.held])
        over = levels.station[pixels.held[shares[pixels.holder] > 1]]
        return -float(to_db(shares.max())), np.isin(np.arange(len(self.ledger.register)), over)

    def standing(self) -> list[Standing]:
        left_out = self._count.unknown
        try:
            worst = self._worst_pixels()
        except InputError:  # there are too many links, and each still gets its own verdict
            return [Standing(_VICTIM, left_out=left_out, untested=[_TOO_MANY])]
        if worst is None:
            return [Standing(_VICTIM, left_out=left_out)]
        margin_db, in_excess = worst
        figures = [("Sensor pixels", f"least margin {margin(margin_db, '+')}")]
        summary = {"least_pixel_margin_db": margin_db}
        return [
            Standing(
                _VICTIM,
                margin_db,
                margin_db < 0,
                _sentence(margin_db),
                figures,
                summary,
                left_out=left_out,
                in_excess=in_excess,
            )
        ]

    def findings(self, candidate: Candidate, row: int) -> list[Finding]:
        register = candidate.register
        if not any(register.overlaps(slot.low_ghz, slot.high_ghz, row) for slot in sounder.SLOTS.values()):
            return []
        count = count_in_slots(register, sounder.SLOTS)
        if lacking := count.lacking[row]:
            return [Finding(_VICTIM, SENSOR, "the passive sensor", missing=lacking)]
        existing = self.ledger.existing & count.used
        granted = self.ledger.granted_beside(candidate, row) & count.used
        pixels = Footprints(self.scenario.sensor.pixel_km / 2, register.sites, row, existing | granted)
        others = pixels.others

        levels = ChannelLevels(register, np.append(others, row))
        is_own = (levels.station == row) & (levels.worst > 0)
        channels = levels.channel[is_own]
        own = levels.worst[is_own, None]
        shares = np.zeros((len(channels), len(others)))  # of the threshold, for each of its channels and each station
        for number, channel in enumerate(channels):
            shared = (levels.channel == channel) & (levels.station != row)
            shares[number, np.searchsorted(others, levels.station[shared])] = levels.worst[shared]
        of_existing, of_granted = pixels.sums(np.stack([shares * marked[others] for marked in (existing, granted)]))
        fits = (self.ledger.room(of_existing, of_granted) / own).min(axis=1)
        worst = int(fits.argmin())
        headroom_db = float(to_db(fits[worst]))
        name = f"sensor, slot {levels.slot[channels[worst]]}"
        remark = f"alone it takes {100 * own[worst, 0]:.3g} % of a pixel's threshold"
        over_db = over_limit_db((of_existing + of_granted + own).max())
        named = f"Passive {name}", SENSOR, f"the passive {name}"
        return [Finding(*named, headroom_db, headroom_db, remark=remark, over_db=over_db)]
