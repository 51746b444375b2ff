"""The rows of the register that an application could not be tested against, since they lack a value."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.model.dataset import flag_names
from geotool.model.deployments.register import StationRegister
from geotool.model.links.interference import may_couple, width_mhz


class Gaps:
    def __init__(
        self,
        as_applied: StationRegister,
        register: StationRegister,
        new: Array,
        existing: Array,
        summed_bands_ghz: Iterable[tuple[float, float]],
    ) -> None:
        self._register = register
        self._own_ghz = np.column_stack([as_applied.frequency_ghz[new], register.frequency_ghz[new]])
        # The existing stations whose channel is unknown, or couples with one that was applied for or granted.
        self.coupled = existing & self._couple(new, np.arange(len(register)))
        summed = np.zeros(len(register), bool)
        for band in summed_bands_ghz:
            if register.overlaps(*band, new).any():
                summed |= register.overlaps(*band) & existing
        lacks = {name: flag & (self.coupled | summed) for name, flag in register.missing.items()}
        lacks["bandwidth_mhz"] |= self.coupled & np.isnan(register.bandwidth_mhz)
        lacks["rx_lat, rx_lon"] = self.coupled & register.point_to_point & np.isnan(register.length_km)
        self.missing = flag_names(lacks)
        self._lacking = np.flatnonzero(pd.notna(self.missing))

    def _couple(self, new: Array, others: Array) -> Array:
        return may_couple(self._register, self._own_ghz[new], width_mhz(self._register, new)[:, None], others)

    def near(self, row: int) -> list[int]:
        """Return those that might conflict with a new row, the nearest first."""
        if not len(self._lacking):
            return []
        places_km = self._register.sites.xyz_km
        apart_km = np.linalg.norm(places_km[:, self._lacking] - places_km[:, [row]], axis=0)
        reach_km = self._register.scenario.assess.longest_link_km + np.nan_to_num(self._register.length_km[row])
        near = self._lacking[np.argsort(apart_km, kind="stable")[: np.count_nonzero(apart_km < reach_km)]]
        return list(near[self._couple(np.array([row]), near)].tolist())
