"""The power of each city or station, under limits that are added as pointings are found over the criterion."""

from collections.abc import Sequence
from operator import methodcaller

import numpy as np

from geotool.base.arrays import Array, number_rows
from geotool.base.errors import InputError
from geotool.base.threads import parallel, with_progress
from geotool.geometry.relay import Relay
from geotool.model.deployments.sources import Deployment
from geotool.model.paths.uplink import Uplink
from geotool.model.receivers.relay.swing import Swing
from geotool.radio.aggregation import gains
from geotool.radio.antennas import s672_beamwidth_deg
from geotool.radio.decibels import from_db
from geotool.radio.peaks import hot_squares, peak, summits
from geotool.studies.plan.objectives import OBJECTIVES, Limits

_AIM_DB = -0.03  # each cut aims this far under the criterion, so that few rounds are needed
_CUTS = 12  # for each position and round
_SOURCES_FOR_A_CUT = 60  # where many are in view, a round takes more
_MOST_TERMS = 4_000_000  # in the cuts of one position and round, to bound the memory
_ROUNDS = 200
_INCLINED_FLOOR_DB = -0.005
_ROUGH_STRIDE = 5  # the first rounds try only every fifth place of an inclined satellite
_REFINED_PHASES = 12
_SETTLED = 1e-5


def _shares(link: Uplink, pointings: Array) -> Array:
    """What each source at full power gives at each pointing, as a share of the criterion."""
    drs = link.scenario.drs
    return np.asarray(gains(pointings, link.directions, drs.gain_dbi) * link.power / from_db(drs.criterion_dbw_mhz))


def first_in_each_square(pointings: Array, side: float) -> Array:
    """Their indices, in the order given."""
    return np.sort(number_rows(*np.round(pointings[1:] / side))[1])


def true_peak(link: Uplink, kept: Array) -> tuple[Array, float]:
    """The pointing and its level, when each source keeps that share of its power. NaN with none in view."""
    return peak(link.field(kept[link.index])) if len(link.index) else (np.array([1.0, 0, 0]), np.nan)


class Position:
    def __init__(self, sources: Deployment, lon_deg: float) -> None:
        self.link = Uplink(sources, lon_deg)
        self.criterion = sources.scenario.drs.criterion_dbw_mhz
        self.pointings = np.empty((3, 0))
        # Power only falls, so no other square can pass the criterion later.
        self.squares = hot_squares(self.link.field(), self.criterion)

    def worst_link(self, kept: Array) -> Uplink:
        return self.link

    def peak(self, kept: Array) -> tuple[Array, float]:
        return true_peak(self.link, kept)

    def cuts(self, kept: Array, thorough: bool) -> Array:
        """Rows for the worst violated pointings, no two of them close together."""
        field = self.link.field(kept[self.link.index])
        if thorough:
            best, level_dbw_mhz = self.peak(kept)
            found = best[:, None][:, [level_dbw_mhz > self.criterion]]
        else:
            found = summits(field, *self.squares, self.criterion - 0.01)
        order = np.argsort(-field.level_db(found))
        most = max(_CUTS, min(len(self.link.index) // _SOURCES_FOR_A_CUT, _MOST_TERMS // max(len(kept), 1)))
        order = order[first_in_each_square(found[:, order], self.squares[1] / 2)][:most]
        self.pointings = np.column_stack([self.pointings, found[:, order]])
        rows = np.zeros((len(order), len(kept)))
        rows[:, self.link.index] = _shares(self.link, found[:, order])
        return rows


class InclinedPosition:
    """The same for a satellite on its figure of eight: a cut is a pointing at a phase."""

    def __init__(self, sources: Deployment, satellite: Relay) -> None:
        self.swing = Swing(sources, satellite)
        self._last_kept = np.zeros(len(sources.sites))
        self._last_share = np.inf

    def worst_link(self, kept: Array) -> Uplink:
        return self.swing.worst_link(kept)

    def cuts(self, kept: Array, thorough: bool) -> Array:
        index = self.swing.index
        floor = float(from_db(_INCLINED_FLOOR_DB))
        # If no source has risen by more than the last thorough search left free, nothing can be over.
        risen = np.max(kept[index] / np.maximum(self._last_kept[index], 1e-9), initial=0)
        if risen <= floor / self._last_share:
            return np.empty((0, len(kept)))
        found = self.swing.summits(kept, 0.85 if thorough else floor, 1 if thorough else _ROUGH_STRIDE)
        if thorough:
            found = self.swing.refined(found, kept, 0.85, _REFINED_PHASES)
            self._last_kept = kept
            self._last_share = found.share.max(initial=0.95)
        over = np.flatnonzero(found.share > floor)
        side = np.radians(s672_beamwidth_deg(self.swing.drs.gain_dbi)) / 2
        distinct = number_rows(found.phase_deg[over], *np.round(found.pointings[1:, over] / side))[1]
        chosen = over[np.sort(distinct)][: 2 * _CUTS]

        rows = np.zeros((len(chosen), len(kept)))
        for number, summit in enumerate(chosen):
            link = self.swing.link(found.phase_deg[summit])
            rows[number, link.index] = _shares(link, found.pointings[:, [summit]])[0]
        return rows


class Case:
    """The sources under one set of assumptions, and every satellite that they must protect."""

    def __init__(self, sources: Deployment) -> None:
        self.sources = sources
        self.positions = parallel(self._position, sources.scenario.drs.relays)
        _, self._first, self._owner = np.unique(sources.owner, return_index=True, return_inverse=True)

    def _position(self, satellite: Relay) -> Position | InclinedPosition:
        if satellite.swings:
            return InclinedPosition(self.sources, satellite)
        return Position(self.sources, satellite.lon_deg)

    def cuts(self, kept: Array, thorough: bool) -> Array:
        """`kept`, and each row, run over the owners that have a source."""
        rows = np.concatenate(parallel(methodcaller("cuts", kept[self._owner], thorough), self.positions))
        return np.add.reduceat(rows, self._first, axis=1) if len(self._first) else rows


class Solver:
    """Each owner keeps one share of its power, in every case. The limits found serve every later plan."""

    def __init__(self, cases: Sequence[Case], least: float, weights: Array) -> None:
        """`weights` say how much each owner's share counts. One that has no source has 0."""
        self.cases = cases
        self.least = least
        self._has_sources = weights > 0
        self._weights = weights[self._has_sources]
        self._limits = Limits(len(self._weights), least)

    def _violated(self, kept: Array, thorough: bool) -> Array:
        rows = np.concatenate([case.cuts(kept, thorough) for case in self.cases])
        # Where the least power only just fits, a cut cannot aim lower than that.
        allowance = np.maximum(from_db(_AIM_DB), rows.sum(axis=1) * self.least * (1 + 1e-9))
        return np.asarray((rows / allowance[:, None])[rows @ kept > allowance * (1 + _SETTLED)])

    def solve(self, objective: str, prove: bool = True) -> Array:
        """The share that each owner keeps. Without `prove`, the last and most thorough search is left out."""
        kept = np.ones(len(self._weights))
        thorough = False
        program = OBJECTIVES[objective](self._limits, self._weights)
        pending = len(self._limits.allowance) > 0
        for _ in with_progress(range(_ROUNDS), 0, "Planning"):
            if pending:
                solved = program.solve()
                if solved is None:
                    break
                kept = solved
            new = self._violated(kept, thorough)
            pending = len(new) > 0
            if not pending and (thorough or not prove):
                share = np.ones(len(self._has_sources))
                share[self._has_sources] = kept
                return share
            thorough = not pending
            self._limits.add(new)
        raise InputError("The plan did not settle. Raise plan.max_backoff_db a little, or plan for fewer places.")
