"""High and low. In one band all transmitters of a site should use one half of it, or they swamp its receivers."""

from collections import deque

import numpy as np

from geotool.base.arrays import Array
from geotool.model.deployments.register import StationRegister
from geotool.model.links.network import Network
from geotool.model.links.plans import ChannelPlan


class Halves:
    """The ends of n rows are numbered with the transmitters first: a row's receiver is the end n + row.

    An end's *colour* is the half in which its site should send: a transmitter's own, and the other for a receiver.
    """

    def __init__(self, network: Network) -> None:
        from scipy.spatial import KDTree  # late, since it is slow to load

        self._register = network.register
        self._count = len(network.number)
        self._site_km = network.site_km
        self._ends_km = np.hstack([network.near_km, network.far_km]).T
        self._placed = np.flatnonzero(np.tile(network.register.point_to_point, 2) & ~np.isnan(self._ends_km[:, 0]))
        self._tree = KDTree(self._ends_km[self._placed], balanced_tree=False)

    def _beside(self, end: int, among: Array) -> Array:
        if np.isnan(self._ends_km[end, 0]):
            return self._placed[:0]
        ends = self._placed[self._tree.query_ball_point(self._ends_km[end], self._site_km)]
        return np.asarray(ends[among[ends % self._count]])

    def _colours(self, register: StationRegister, plan: ChannelPlan, ends: Array) -> Array:
        half = plan.half_of(register.frequency_ghz[ends % self._count])
        return np.where((half >= 0) & (ends >= self._count), 1 - half, half)

    def in_use(self, places_km: Array, plan: ChannelPlan, among: Array) -> Array:
        """Return a row for each half, which tells whether the marked rows' ends at each place have that colour."""
        from scipy.spatial import KDTree

        ends = self._placed[among[self._placed % self._count]]
        colours = self._colours(self._register, plan, ends)
        trees = (KDTree(self._ends_km[ends[colours == half]]) for half in (0, 1))
        return np.isfinite([tree.query(places_km.T, distance_upper_bound=self._site_km)[0] for tree in trees])

    def clashes(self, register: StationRegister, plan: ChannelPlan, row: int, half: int, among: Array) -> list[Array]:
        """Return, for each site of a row that sends in that half, the marked rows that use it the other way."""
        found = []
        for end, colour in ((row, half), (self._count + row, 1 - half)):
            ends = self._beside(end, among)
            found.append(np.unique(ends[self._colours(register, plan, ends) == 1 - colour] % self._count))
        return found

    def makes_no_clash(self, register: StationRegister, plan: ChannelPlan, row: int, among: Array) -> Array:
        """Tell for each half whether a row may send in it. A site that uses both halves already rules out neither."""
        low, high = (
            np.array([len(rows) > 0 for rows in self.clashes(register, plan, row, half, among)]) for half in (0, 1)
        )
        return np.array([not (low & ~high).any(), not (high & ~low).any()])

    def suited_half(self, register: StationRegister, plan: ChannelPlan, row: int, among: Array) -> int | None:
        """Return the half that fits the nearest coloured site, along the links that still wait for a channel."""
        waiting = among & np.isnan(register.frequency_ghz)
        queue = deque([(row, 0), (self._count + row, 1)])  # each end, and whether its colour is the other one
        seen = {row}
        while queue:
            end, flipped = queue.popleft()
            ends = self._beside(end, among)
            colours = set(self._colours(register, plan, ends).tolist()) - {-1}
            if len(colours) == 1:
                return int(colours.pop() ^ flipped)
            for other in ends[waiting[ends % self._count]].tolist():
                if other % self._count not in seen:
                    seen.add(other % self._count)
                    queue.append(((other + self._count) % (2 * self._count), 1 - flipped))
        return None
