"""The ways in which a link could be built: the channels of its plan, both polarizations, and both halves."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array
from geotool.model.links.interference import Emissions
from geotool.model.links.plans import ChannelPlan, plan_for_band, plan_on_raster
from geotool.model.receivers.ledger import Candidate

_MOST_STEPS = 200  # to either side, where there is no plan
_OTHER = {"H": "V", "V": "H"}


class Ways(NamedTuple):
    """Each table has a line for each way, the preferred first, and a column for each row of the link."""

    frequency_ghz: Array
    polarization: Array

    def __len__(self) -> int:
        return len(self.frequency_ghz)

    def some(self, which: Array | slice) -> "Ways":
        return Ways(self.frequency_ghz[which], self.polarization[which])

    def of_row(self, column: int) -> Emissions:
        return Emissions(self.frequency_ghz[:, column], self.polarization[:, column])

    def applied_to(self, candidate: Candidate, way: int | np.integer) -> Candidate:
        return candidate.on_channel(self.frequency_ghz[way], self.polarization[way])


def plan_of(candidate: Candidate, plans: Sequence[ChannelPlan], is_users: bool) -> ChannelPlan | None:
    """Return the plan on whose raster a link lies. A user's own plan also serves a link that lies off it."""
    register = candidate.register
    rows = list(candidate.rows)
    width_mhz = float(register.bandwidth_mhz[rows].max())
    if not register.point_to_point[rows].all() or np.isnan(width_mhz):
        return None
    frequencies_ghz = register.frequency_ghz[rows]
    if np.isnan(frequencies_ghz).all():
        return plan_for_band(plans, float(np.fmax.reduce(register.data["band_ghz"][rows])), width_mhz)
    stated_ghz = frequencies_ghz[~np.isnan(frequencies_ghz)]
    plan = plan_on_raster(plans, stated_ghz.tolist(), width_mhz)
    if plan is None and is_users:
        holding = [each for each in plans if each.fits(width_mhz) and (each.half_of(stated_ghz) >= 0).all()]
        return min(holding, key=lambda each: each.width_mhz, default=None)
    return plan


def plan_channels_ghz(plan: ChannelPlan, halves: Sequence[int], directions: int, nearest_to_ghz: float) -> Array:
    """List the plan's channels, or its pairs, with the first row in each of these halves in turn."""
    own_half = max(int(plan.half_of(np.array([nearest_to_ghz]))[0]), 0)
    order = np.argsort(np.nan_to_num(np.abs(plan.centres_ghz[own_half] - nearest_to_ghz)).round(6), kind="stable")
    pairs_ghz = [plan.centres_ghz[[half, 1 - half]].T[order, :directions] for half in halves]
    return np.concatenate([np.empty((0, directions)), *pairs_ghz]).round(9)


def stepped_channels_ghz(candidate: Candidate) -> Array:
    """Step by whole widths, with each row within its band: the nearest first, and of two the lower."""
    register = candidate.register
    rows = list(candidate.rows)
    centres_ghz = register.frequency_ghz[rows]
    widths_ghz = register.bandwidth_mhz[rows] / 1e3
    steps = np.outer(np.arange(1, _MOST_STEPS + 1), [-1, 1]).ravel()
    tried_ghz = (centres_ghz + steps[:, None] * widths_ghz.max()).round(9)
    within = np.zeros(tried_ghz.shape, bool)
    for low_ghz, high_ghz in register.scenario.assess.bands_ghz:
        fits = (tried_ghz - widths_ghz / 2 >= low_ghz - 1e-9) & (tried_ghz + widths_ghz / 2 <= high_ghz + 1e-9)
        within |= fits & (low_ghz <= centres_ghz) & (centres_ghz < high_ghz)
    return np.asarray(tried_ghz[within.all(axis=1)])


def with_polarizations(candidate: Candidate, channels_ghz: Array, must_state: bool = False) -> Ways:
    """Offer each channel as the link is polarized, and then otherwise where that can help."""
    register = candidate.register
    rows = list(candidate.rows)
    stated = register.data.rows["polarization"]
    own = [each if each in _OTHER else None for each in stated.to_numpy()[rows]]
    chosen = [[each or "V" for each in own], [_OTHER[each or "V"] for each in own]]
    if not register.point_to_point[rows].all():
        choices = [own]
    elif must_state or all(own):
        choices = [list(each) for each in chosen]
    else:
        choices = [own, *(list(each) for each in chosen)] if stated.notna().any() else [own]
    ways = list(product(channels_ghz, choices))
    shape = len(ways), len(rows)
    return Ways(np.reshape([way[0] for way in ways], shape), np.array([way[1] for way in ways], object).reshape(shape))
