"""How many more hubs one place can take if nothing else is built, by the promise at every pointing of the beam."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, chunks
from geotool.geometry import relay
from geotool.geometry.earth import geostationary_xyz
from geotool.geometry.relay import Relay
from geotool.model.capacity.bounds import SPREAD, NewcomerBound, Squares
from geotool.model.deployments.assumed import Newcomers
from geotool.model.deployments.sources import Sources
from geotool.model.paths.uplink import Paths, Uplink
from geotool.model.receivers.ledger import least_rise
from geotool.model.receivers.relay.allowance import Allowance
from geotool.model.transmitters.kinds import AssumedKind
from geotool.radio.aggregation import SourcesInView
from geotool.radio.decibels import from_db, to_db

_LIKELIEST = 2
_PLACES_AT_ONCE = 64
_SMOOTH_STEP_DEG = 0.75  # between the places of an inclined satellite
_ROUGH_STEP_DEG = 0.25  # the same with dishes or hills
_FAINTEST = 1e-30  # single precision still holds its inverse


class Room(NamedTuple):
    """A position is an index into drs.longitudes_deg, or -1 where none is in view."""

    room_db: Array  # what may be added, over what one hub adds
    position: Array
    phase_deg: Array  # of that satellite, where it leaves the least


def _ranked(hubs: Array, present: Callable[[Array], Array]) -> Array:
    """Where no hub fits and the sum is over, it is minus that sum, so that the fullest position is named."""
    full = np.flatnonzero(hubs < 1)
    if len(full):
        share = present(full)
        hubs[full] = np.where(share > 1, -share, hubs[full])
    return hubs


class _Place:
    """One place of one satellite."""

    def __init__(self, sources: Sources, position: int, satellite: Relay, phase_deg: float) -> None:
        self.sources = sources
        self.position = position
        self.phase_deg = phase_deg
        self.lat_deg, self.lon_deg = map(float, satellite.place_deg(phase_deg))

    @cached_property
    def present(self) -> SourcesInView:
        return Uplink(self.sources, self.lon_deg, self.lat_deg).field()

    def direction(self, xyz_km: Array) -> Array:
        return relay.direction(xyz_km, self.lon_deg, self.lat_deg)


class _Search:
    """The least room of some newcomers over the places tried so far. Bounds show which places cannot leave less."""

    def __init__(self, new: Newcomers, bound: NewcomerBound) -> None:
        self.new = new
        self.bound = bound
        self.scenario = new.scenario
        self.squares = Squares(new.sites)
        self.hubs = np.full(len(new.sites), np.inf, np.float32)
        self.position = np.full(len(new.sites), -1)
        self.phase_deg = np.full(len(new.sites), np.nan)

    def _share(self, level_dbw_mhz: Array) -> Array:
        return np.maximum(from_db(level_dbw_mhz - self.scenario.drs.criterion_dbw_mhz), _FAINTEST)

    def _least_possible(self, place: _Place, most_so_far: Array) -> tuple[Allowance | None, Array]:
        """For each square, a room that no hub there has less than. NaN where this place is not in question."""
        least = np.full(len(self.squares.centres), np.nan, np.float32)
        facing, one_hub_dbw_mhz = self.bound.toward(self.new, self.squares.centres, place.lon_deg, place.lat_deg)
        one_hub = self._share(one_hub_dbw_mhz)
        may_bind = least_rise(self.scenario.allot.tolerance_db) / one_hub < np.maximum(most_so_far[facing], 1)
        if not may_bind.any():
            return None, least
        centres = place.direction(self.squares.centres.xyz_km[:, facing[may_bind]])
        allowance = Allowance(place.present, self.scenario, centres, SPREAD)
        hubs = allowance.least_around(centres) / one_hub[may_bind]
        least[facing[may_bind]] = _ranked(hubs, lambda some: allowance.most_present_around(centres[:, some]))
        return allowance, least

    def _assess(self, place: _Place, allowance: Allowance | None, squares: Array) -> None:
        if allowance is None or not squares.any():
            return
        members = self.squares.members(np.flatnonzero(squares))
        paths = Paths(self.new, members, geostationary_xyz(place.lon_deg, place.lat_deg))
        unit = place.direction(self.new.sites.xyz_km.take(paths.index, axis=1))
        hubs = allowance.at(unit) / self._share(paths.level_dbw_mhz)
        hubs = _ranked(hubs, lambda some: allowance.present_at(unit[:, some]))
        lower = np.flatnonzero(hubs < self.hubs.take(paths.index))
        self.hubs[paths.index[lower]] = hubs[lower]
        self.position[paths.index[lower]] = place.position
        self.phase_deg[paths.index[lower]] = place.phase_deg

    def try_places(self, places: list[_Place]) -> None:
        most_so_far = self.squares.greatest(self.hubs)
        allowances, rows = zip(*(self._least_possible(place, most_so_far) for place in places), strict=True)
        least = np.stack(rows)
        # First the likeliest places of each square, and then those that could still leave less.
        likely = least <= np.sort(np.where(np.isnan(least), np.inf, least), axis=0)[:_LIKELIEST][-1]
        for wanted in (likely, ~likely):
            wanted &= least <= self.squares.greatest(self.hubs)
            for place, allowance, squares in zip(places, allowances, wanted, strict=True):
                self._assess(place, allowance, squares)


class HubRoom:
    def __init__(self, sources: Sources, kind: AssumedKind) -> None:
        self.sources = sources
        self._relays = sources.scenario.drs.relays
        self._bound = NewcomerBound(kind)
        # Each satellite's first place is kept for all newcomers. The others of a swing are too many to keep.
        self._first_places = [_Place(sources, number, each, 0.0) for number, each in enumerate(self._relays)]

    def at(self, new: Newcomers) -> Room:
        search = _Search(new, self._bound)
        search.try_places(self._first_places)
        step_deg = _SMOOTH_STEP_DEG if new.smooth and self.sources.smooth else _ROUGH_STEP_DEG
        others = [
            (number, satellite, phase_deg)
            for number, satellite in enumerate(self._relays)
            for phase_deg in satellite.phases_deg(step_deg)[1:].tolist()
        ]
        for part in chunks(len(others), _PLACES_AT_ONCE):
            search.try_places([_Place(self.sources, *each) for each in others[part]])
        return Room(to_db(np.maximum(search.hubs.astype(float), 0)), search.position, search.phase_deg)
