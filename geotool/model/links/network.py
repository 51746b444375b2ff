"""Which rows of a register belong together: as one owner's, on one hop, and as the two directions of one link."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.geometry.earth import to_xyz
from geotool.model.deployments.register import StationRegister
from geotool.model.links.plans import ChannelPlan

_DUPLEX_SLACK_MHZ = 0.5
ONE_BAND_RATIO = 1.2  # the two directions of a link are no farther apart in frequency


def own_ids(register: StationRegister) -> pd.Series:
    """Return each row's id. A row that had none is named by its number, which counts within its file only."""
    ids = pd.Series(register.data["id"], dtype=object)
    numbered = ids.str.startswith("row ").to_numpy(bool)
    ids[numbered] += pd.Series(register.data.file_numbers[numbered], ids.index[numbered]).map(" of file {}".format)
    return ids


def labels(register: StationRegister) -> Array:
    """Name each row by its id, with what tells it from the other rows of that id."""
    ids = pd.Series(register.data["id"], dtype="str")
    shared = ids.duplicated(keep=False)
    direction = register.data.rows["direction"][shared].astype("str")
    by_direction = ids[shared] + " (" + direction.fillna("") + ")"
    suffices = ~by_direction.duplicated(keep=False) & direction.notna()
    by_number = ids[shared] + " #" + (ids[shared].groupby(ids[shared]).cumcount() + 1).astype(str)
    ids[shared] = by_direction.where(suffices, by_number)
    return np.asarray(ids.to_numpy(object))


class Network:
    """Arrays run over all rows of the register."""

    def __init__(
        self, register: StationRegister, plans: Sequence[ChannelPlan], restated: Mapping[int, int] | None = None
    ) -> None:
        """`restated` gives, for some new rows, the old row that each is to replace."""
        data = register.data
        self.register = register
        self.site_km = register.scenario.assess.same_site_m / 1e3
        self.near_km = to_xyz(data["lat"], data["lon"])
        self.far_km = to_xyz(data["rx_lat"], data["rx_lon"])
        self._duplexes_mhz = np.unique([plan.duplex_mhz for plan in plans])

        ids = own_ids(register)
        self._id = pd.factorize(ids)[0]
        self._link_id = pd.factorize(data.rows["link_id"])[0]
        stated = pd.Series(data["owner"], dtype=object).str.strip().str.casefold()
        owner = pd.Series(pd.factorize(stated)[0]).where(stated.notna())
        owner = owner.fillna(owner.groupby(self._id).transform("first"))
        self.has_owner = owner.notna().to_numpy()
        self.number = np.where(self.has_owner, owner, -1 - self._id)  # equal for the rows of one owner

        restated = restated or {}
        old = list(restated.values())
        self._file = data.file_numbers
        self._file_before = self._file.copy()
        self._file_before[list(restated)] = self._file[old]

        links = register.point_to_point & ~np.isnan(register.length_km)
        withdrawn = np.isin(np.arange(len(register)), old)
        self.partner = self._partners(links & ~withdrawn)  # the row of the other direction, or -1
        if old:
            self.partner[old] = self._partners(links & (self._file > 0))[old]

    def one_owner(self, first: Array, second: Array) -> Array:
        """Tell whether two rows share an owner or an id, or else a file in which neither names its owner."""
        unowned = ~self.has_owner[first] & ~self.has_owner[second]
        one_file = (self._file[first] == self._file[second]) | (self._file_before[first] == self._file_before[second])
        return np.asarray((self.number[first] == self.number[second]) | (unowned & one_file))

    def _meet(self, first_km: Array, second_km: Array) -> Array:
        return np.asarray(np.linalg.norm(first_km - second_km, axis=0) < self.site_km)

    def same_way(self, first: Array, second: Array) -> Array:
        near = self._meet(self.near_km[:, first], self.near_km[:, second])
        return np.asarray(near & self._meet(self.far_km[:, first], self.far_km[:, second]))

    def opposite_way(self, first: Array, second: Array) -> Array:
        there = self._meet(self.near_km[:, first], self.far_km[:, second])
        return np.asarray(there & self._meet(self.far_km[:, first], self.near_km[:, second]))

    def one_hop(self, first: Array, second: Array) -> Array:
        """Tell whether two rows are one owner's channels between the same two sites."""
        between = self.same_way(first, second) | self.opposite_way(first, second)
        return np.asarray(between & self.one_owner(first, second))

    def never_count(self, first: Array, second: Array) -> Array:
        """Mark the pairs that are one link, or parts of one network that serves an area.

        Such a network shares its channel by design, so its stations are strangers only where their owners differ.
        """
        one_link = (first == second) | (self.partner[first] == second) | (self.partner[second] == first)
        serve_areas = ~self.register.point_to_point[first] & ~self.register.point_to_point[second]
        strangers = self.has_owner[first] & self.has_owner[second] & (self.number[first] != self.number[second])
        return np.asarray(one_link | (serve_areas & ~strangers))

    def _reversed_pairs(self, among: Array) -> tuple[Array, Array]:
        from scipy.spatial import KDTree  # late, since it is slow to load

        rows = np.flatnonzero(among)
        ends_km = np.vstack([self.near_km[:, rows], self.far_km[:, rows]]).T
        close = KDTree(ends_km).sparse_distance_matrix(
            KDTree(np.roll(ends_km, 3, axis=1)), 1.5 * self.site_km, output_type="ndarray"
        )
        first, second = rows[close["i"]], rows[close["j"]]
        kept = (first < second) & self.opposite_way(first, second)
        return first[kept], second[kept]

    def _partners(self, among: Array) -> Array:
        """Pair the rows whose ends are reversed. Of several, those that are a duplex apart are paired."""
        register = self.register
        first, second = self._reversed_pairs(among)
        ids = self._link_id[first], self._link_id[second]
        named = (ids[0] == ids[1]) & (ids[0] >= 0)
        named_apart = (ids[0] != ids[1]) & (np.minimum(*ids) >= 0) & (self._id[first] != self._id[second])
        channels_ghz = register.frequency_ghz[first], register.frequency_ghz[second]
        other_bands = np.maximum(*channels_ghz) > ONE_BAND_RATIO * np.minimum(*channels_ghz)
        strangers = self.has_owner[first] & self.has_owner[second] & (self.number[first] != self.number[second])
        possible = np.where(named, ~strangers, self.one_owner(first, second) & ~other_bands)
        first, second, named, named_apart = (each[possible] for each in (first, second, named, named_apart))

        apart_mhz = 1e3 * np.abs(register.frequency_ghz[first] - register.frequency_ghz[second])
        duplex = (np.abs(apart_mhz[:, None] - self._duplexes_mhz) < _DUPLEX_SLACK_MHZ).any(axis=1)
        choices = np.bincount(np.append(first, second), minlength=len(register))
        only_choice = (choices[first] == 1) & (choices[second] == 1)
        one_row = (self._id[first] == self._id[second]) & (second == first + 1)
        one_row &= register.data["direction"][second] == "back"
        allowed = one_row | named | duplex | only_choice | np.isnan(apart_mhz)
        crossed = register.data["polarization"][first] != register.data["polarization"][second]
        order = np.lexsort((second, first, crossed, ~duplex, named_apart, ~named, ~one_row))
        order = order[allowed[order]]

        partner = [-1] * len(register)
        for one, other in zip(first[order].tolist(), second[order].tolist(), strict=True):
            if partner[one] < 0 and partner[other] < 0:
                partner[one], partner[other] = other, one
        return np.array(partner)
