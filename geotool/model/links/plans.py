"""Channel plans: the pairs of frequencies on which a link may be licensed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.data.bundled import FOLDER

UNCONFIRMED_BASIS = "U"  # in the column `basis` of a table of plans
_SLACK = 1.02  # an emission of 28 MHz is licensed on a channel of 27.5
_ROUNDING_MHZ = 0.501  # registers round a centre to the MHz


@dataclass(frozen=True)
class ChannelPlan:
    """Channel n, from 0, has its lower centre at first + n × step, and its upper centre one duplex higher."""

    band: str
    name: str
    width_mhz: float
    first_mhz: float
    step_mhz: float
    count: int
    duplex_mhz: float
    confirmed: bool = True

    @property
    def title(self) -> str:
        return f"{self.name}, in channels of {self.width_mhz:g} MHz"

    @property
    def centres_ghz(self) -> Array:
        """Return a row of the lower half's centres, and a row of the upper half's."""
        lower_mhz = self.first_mhz + self.step_mhz * np.arange(self.count)
        return np.asarray(np.round(np.stack([lower_mhz, lower_mhz + self.duplex_mhz]) / 1e3, 9))

    @property
    def _spans_ghz(self) -> Array:
        """Return a row for each half, with its lowest and highest edge."""
        return np.asarray(self.centres_ghz[:, [0, -1]] + np.array([-1, 1]) * self.width_mhz / 2e3)

    def locate(self, frequency_ghz: float) -> tuple[int, int] | None:
        """Return the half (0 for the lower) and the number of the channel with this centre, if there is one."""
        off_mhz = 1e3 * np.abs(self.centres_ghz - frequency_ghz)
        half, number = divmod(int(off_mhz.argmin()), self.count)
        return (half, number) if off_mhz[half, number] <= min(_ROUNDING_MHZ, self.step_mhz / 10) else None

    def half_of(self, frequency_ghz: Array) -> Array:
        """Return 0 for each frequency within the lower half, 1 within the upper half, and -1 elsewhere."""
        within = [(low_ghz <= frequency_ghz) & (frequency_ghz <= high_ghz) for low_ghz, high_ghz in self._spans_ghz]
        return np.select(within, [0, 1], -1)

    def fits(self, bandwidth_mhz: float) -> bool:
        return bool(bandwidth_mhz <= _SLACK * self.width_mhz)

    def holds(self, frequencies_ghz: Sequence[float]) -> bool:
        """Tell whether one frequency is a centre, or two are the two centres of one channel."""
        places = [place for place in map(self.locate, frequencies_ghz) if place is not None]
        halves = {half for half, _ in places}
        numbers = {number for _, number in places}
        return len(halves) == len(frequencies_ghz) and len(numbers) == 1

    def is_named(self, band_ghz: float) -> bool:
        """Tell whether its band goes by this number, as "L6" and "6 GHz" go by 6."""
        return band_ghz in map(float, re.findall(r"\d+(?:\.\d+)?", self.band))

    def spans(self, frequency_ghz: float) -> bool:
        return bool(self._spans_ghz.min() <= frequency_ghz <= self._spans_ghz.max())


def bundled_plans() -> list[ChannelPlan]:
    """Return the plans of CEPT, ITU-R and the FCC that geotool holds, from 6 to 38 GHz."""
    table = pd.read_csv(FOLDER / "channels.csv", dtype={"band": str, "basis": str})
    table["confirmed"] = table.pop("basis") != UNCONFIRMED_BASIS
    return [ChannelPlan(*values) for values in table.itertuples(index=False)]


def _narrowest(plans: Iterable[ChannelPlan], bandwidth_mhz: float) -> ChannelPlan | None:
    """Return the narrowest plan that fits. Of two as narrow, the first wins."""
    return min((plan for plan in plans if plan.fits(bandwidth_mhz)), key=lambda plan: plan.width_mhz, default=None)


def plan_on_raster(
    plans: Sequence[ChannelPlan], frequencies_ghz: Sequence[float], bandwidth_mhz: float
) -> ChannelPlan | None:
    """Return the narrowest plan that fits, and that holds the one frequency, or the two as one pair."""
    return _narrowest((plan for plan in plans if plan.holds(frequencies_ghz)), bandwidth_mhz)


def plan_for_band(plans: Sequence[ChannelPlan], band_ghz: float, bandwidth_mhz: float) -> ChannelPlan | None:
    """Return the narrowest plan that fits in a band, which is given by its name or by a frequency within it."""
    named = [plan for plan in plans if plan.is_named(band_ghz)]
    return _narrowest(named or [plan for plan in plans if plan.spans(band_ghz)], bandwidth_mhz)
