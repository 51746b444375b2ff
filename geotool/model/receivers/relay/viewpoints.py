"""The limits that the relay satellites put on the areas' budgets, found by branch and bound over the pointings.

A pointing's *allowance* is the power that may still be added there, as a share of the criterion. A *limit* is a row
with one entry for each area: the part of one pointing's allowance that one hub takes from that area's worst place.
The *load* of a pointing is its row times the budgets, and must not exceed 1.

A sum of main lobes curves no more sharply than one lobe does. That bounds the level between the pointings that are
tested, and between the places.
"""

from functools import cached_property, partial

import numpy as np

from geotool.base.arrays import Array, number_rows
from geotool.geometry import relay
from geotool.geometry.relay import Relay
from geotool.model.capacity.area_places import Places
from geotool.model.deployments.sources import Deployment
from geotool.model.receivers.ledger import allowed_rise, least_rise
from geotool.model.receivers.relay.swing import in_reach, levels_dbw_mhz
from geotool.radio.aggregation import directions
from geotool.radio.antennas import beamwidth_rad
from geotool.radio.area_sums import source_sums, worst_hubs
from geotool.radio.decibels import from_db

_FINEST = 1 / 16  # the side of the smallest square of pointings, in beamwidths
_WIDEST = float(np.sin(np.radians(9.6)))  # holds the Earth's disc
_PLACE_STEP_DEG = 0.5  # between the places of an inclined satellite
_DRIFT = 0.05  # in beamwidths: how far two sources can move against each other within half that step
_MOST_NEW = 150  # limits, from one search
_MOST_SOURCES = 4000  # more are merged
_CORNERS = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]])
_MOST_SQUARES = 1500
_HALF_DIAGONAL = 0.71  # of a square of side 1, rounded up: no point of it is farther from its centre
_HALF_DIAGONAL_AS_ANGLE = 0.73  # 3 % more, since a square of direction cosines spans a wider angle away from nadir
_LEAST_RANGE_KM = 35_800  # to a relay satellite: a step on the ground looks largest from there
_BETWEEN_NODES = 1.006  # a main lobe's 12 (d/φ3)² dB over the half diagonal of the finest square, as a ratio
_CLEARLY_BROKEN = 1.05  # a load that ends a search early; a smaller one would change the budgets too little
_NEARLY_BROKEN = 0.9  # limits with this load are kept too, since the next budgets may break them


def _merged(unit: Array, low: Array, high: Array, side: float) -> tuple[Array, Array, Array]:
    """A crowd of sources, as one at the centre of power of each small square."""
    square, _ = number_rows(*np.floor(unit[1:] / side))
    total = np.bincount(square, high)
    east, north = (np.bincount(square, axis * high) / total for axis in unit[1:])
    return directions(east, north), np.bincount(square, low), total


class Viewpoint:
    """One place of one satellite, and the limits it sets. An inclined one may be up to half a step from there."""

    def __init__(
        self, sources: Deployment, places: Places, satellite: Relay, phase_deg: float, step_deg: float
    ) -> None:
        self.sources = sources
        self.places = places
        self.satellite = satellite
        self.phase_deg = phase_deg
        self.lat_deg, self.lon_deg = map(float, satellite.place_deg(phase_deg))
        self._step_deg = step_deg
        self._gain_dbi = sources.scenario.drs.gain_dbi
        self._beamwidth = beamwidth_rad(self._gain_dbi)
        self._tolerance_db = sources.scenario.allot.tolerance_db
        self.load = np.inf  # no pointing has more of its allowance taken than this, with the budgets below
        self._budgets = np.zeros(places.area_count)

    @cached_property
    def _present(self) -> tuple[Array, Array, Array]:
        """The deployed sources' directions, and their least and most power, as shares of the criterion."""
        drs = self.sources.scenario.drs
        index = in_reach(self.sources, self.satellite)
        phases_deg = np.unique(self.phase_deg + self._step_deg * np.linspace(-0.5, 0.5, 5))
        level_db = levels_dbw_mhz(self.sources, self.satellite, index, phases_deg).astype(float)
        power = from_db(level_db - drs.gain_dbi - drs.criterion_dbw_mhz)
        seen = power.max(axis=0) > 0
        unit = relay.direction(self.sources.sites.xyz_km[:, index[seen]], self.lon_deg, self.lat_deg)
        found = unit, power.min(axis=0)[seen], power.max(axis=0)[seen]
        return _merged(*found, self._beamwidth / 50) if seen.sum() > _MOST_SOURCES else found

    def _hubs(self) -> tuple[Array, Array, Array]:
        """The directions of the places in view, one hub's power from each, and where each area's places start."""
        point, power = self.places.toward(self.lon_deg, self.lat_deg, _PLACE_STEP_DEG / 2 if self._step_deg else 0.0)
        unit = relay.direction(self.places.sites.xyz_km[:, point], self.lon_deg, self.lat_deg)
        return unit, power, np.searchsorted(self.places.area[point], np.arange(self.places.area_count + 1))

    def _allowance(self, low: Array, high: Array) -> Array:
        return allowed_rise(low, high, self._tolerance_db)

    def _node_allowance(self, centres: Array, side: float) -> Array:
        """The least allowance around each node, out to its neighbours, so that a limit holds between the nodes too."""
        present = partial(source_sums, slack=0.0, gain_dbi=self._gain_dbi)
        unit, low, high = self._present
        own = present(directions(*centres), sources=unit, low=low, high=high)
        corners = (centres[:, :, None] + side * _CORNERS[:, None, :]).reshape(2, -1)
        around = present(directions(*corners), sources=unit, low=low, high=high).reshape(2, -1, 4)
        between = _BETWEEN_NODES + (_DRIFT if self._step_deg else 0)
        turning = from_db(-self._tolerance_db)  # the present level at which the allowance is least
        crossed = (around[0].min(axis=1) < turning) & (around[1].max(axis=1) > turning)
        return np.where(crossed, least_rise(self._tolerance_db), self._allowance(own[0] / between, own[1] * between))

    def violated(self, budgets: Array) -> Array:
        """Limits that the budgets break or nearly break, the worst first. There is no row if they break none."""
        none = np.empty((0, len(budgets)), np.float32)
        grown = np.max(budgets / np.maximum(self._budgets, 1e-30), initial=0)
        if not grown or self.load * grown <= 1:
            return none
        unit, power, edges = self._hubs()
        self._budgets = budgets.copy()
        self.load = 0.0
        if not len(power):
            return none
        # What a hub between two points, and a pointing between two nodes, can add.
        between = np.hypot(self.places.step_km / _LEAST_RANGE_KM / self._beamwidth, _FINEST) * _HALF_DIAGONAL
        power = power * from_db(12 * between**2)
        drift = _DRIFT * self._beamwidth if self._step_deg else 0.0

        def shares(centres: Array, slack: float) -> Array:
            return worst_hubs(directions(*centres), slack + drift, unit, power, edges, self._gain_dbi)

        side = _FINEST * self._beamwidth
        side *= 2 ** np.ceil(np.log2(2 * _WIDEST / side))
        centres = np.zeros((2, 1))
        while side > 1.5 * _FINEST * self._beamwidth and centres.size:
            slack = _HALF_DIAGONAL_AS_ANGLE * side + self._beamwidth * _FINEST
            allowance = self._allowance(
                *source_sums(directions(*centres), slack + drift, *self._present, self._gain_dbi)
            )
            load = shares(centres, slack) @ budgets / allowance
            self.load = max(self.load, load[load <= 1].max(initial=0))
            side /= 2
            centres = (centres[:, load > 1, None] + side / 2 * _CORNERS[:, None, :]).reshape(2, -1)
            if centres.shape[1] > _MOST_SQUARES and side > 1.5 * _FINEST * self._beamwidth:
                # Far too much is asked. The worst squares give limits enough for this round.
                worst = np.argsort(-np.repeat(load[load > 1], 4), kind="stable")
                sample = centres[:, worst[:: len(worst) // _MOST_NEW]]
                rows = shares(sample, 0.0)
                rows /= self._node_allowance(sample, _FINEST * self._beamwidth)[:, None]
                if (rows @ budgets).max() > _CLEARLY_BROKEN:
                    self.load = np.inf
                    return rows[rows @ budgets > 1]
        rows = shares(centres, 0.0)
        rows /= self._node_allowance(centres, side)[:, None]
        load = rows @ budgets
        self.load = max(self.load, load.max(initial=0))
        if self.load <= 1 + 1e-6:
            return none
        order = np.argsort(-load)[: max((load > _NEARLY_BROKEN).sum(), 1)]
        return np.asarray(rows[order[:: len(order) // _MOST_NEW + 1]])

    def first_limits(self) -> Array:
        """The limits to start from: those of the beam aimed at the strongest place of each area."""
        unit, power, edges = self._hubs()
        aimed = unit[:, edges[:-1][np.diff(edges) > 0]]
        aimed = aimed[:, number_rows(*np.round(aimed[1:] / self._beamwidth * 4))[1]] if len(power) else aimed
        allowance = self._allowance(*source_sums(aimed, 0.0, *self._present, self._gain_dbi))
        return np.asarray(worst_hubs(aimed, 0.0, unit, power, edges, self._gain_dbi) / allowance[:, None], np.float32)


def viewpoints(sources: Deployment, places: Places) -> list[list[Viewpoint]]:
    """For each satellite, one viewpoint, or one for each of many places on its swing."""
    found = []
    for satellite in sources.scenario.drs.relays:
        phases_deg = satellite.phases_deg(_PLACE_STEP_DEG)
        step_deg = float(np.diff(phases_deg).max(initial=0))
        found.append([Viewpoint(sources, places, satellite, at_deg, step_deg) for at_deg in phases_deg.tolist()])
    return found
