"""Try one link from the mast to each cell: its clearance, then its availability, and then its grant."""

from collections.abc import Callable
from enum import IntEnum

import numpy as np

from geotool.base.arrays import Array, chunks
from geotool.base.threads import parallel
from geotool.geometry.ground import Ends, Ground
from geotool.model.fan.grants import Grants
from geotool.model.mast.cells import Cells
from geotool.model.mast.fading import SHORTEST_KM, availability_percent
from geotool.model.mast.sight import FarMasts
from geotool.model.receivers.victim import Finding
from geotool.scenario import Scenario

_CELLS_AT_ONCE = 40_000


class Outcome(IntEnum):
    UNKNOWN = -1  # for a gap in the terrain or in the rain
    OPEN = 0
    HIGHER_MAST = 1
    OTHER_CHANNEL = 2
    MAST_AND_CHANNEL = 3
    TERRAIN = 4
    RAIN = 5
    VICTIM = 6


class FarEnds:
    """Each array has a value for every cell of the grid. What a cell's link never came to is NaN, or -1."""

    def __init__(
        self, scenario: Scenario, ground: Ground, around: Cells, rx_height_m: float, channels_ghz: Array
    ) -> None:
        """`channels_ghz` has a row for each way to use the plan, the asked one first, and a column for each end."""
        self.scenario = scenario
        self.ground = ground
        self.around = around
        self.rx_height_m = rx_height_m
        self.highest_m = max(scenario.zones.highest_mast_m, rx_height_m)
        self.channels_ghz = channels_ghz
        self._masts = FarMasts(ground, ground.dem, around) if ground.dem else None
        count = around.grid.rows * around.grid.columns
        self.length_km, self.least_mast_m, self.availability_percent, self._ground_m = np.full((4, count), np.nan)
        self.free_channels = np.full(count, np.nan, np.float32)
        self.way = np.zeros(count, np.int16)
        self.cause = np.full(count, -1, np.int32)  # of `causes`: what stops the asked channel
        self.causes: list[Finding] = []
        self.outcome = np.full(count, Outcome.UNKNOWN, np.int8)
        self.cautious = np.zeros(count, bool)  # whether only a path that was not traced stops the asked channel
        self.warnings: list[str] = []

    def mast_m(self, cells: Array | slice) -> Array:
        """Return the far mast to build: the given one, or else the least."""
        return np.asarray(np.fmax(self.least_mast_m[cells], self.rx_height_m))

    def _ends(self, cells: Array) -> Ends:
        return Ends(*self.around.places_deg(cells), self._ground_m[cells], self.mast_m(cells))

    def _trace(self, cells: Array, way: int) -> Array:
        """Find the least masts, and return the cells in which one may be built."""
        if self._masts is None:
            return cells
        lower_ghz = self.channels_ghz[way].min()
        found = self._masts.least_m(cells, self.length_km[cells], lower_ghz, self.scenario.link.fresnel_share)
        self.least_mast_m[cells], self._ground_m[cells] = found
        least_m = self.least_mast_m[cells]
        self.outcome[cells] = np.where(np.isnan(least_m), Outcome.UNKNOWN, Outcome.TERRAIN)
        return np.asarray(cells[least_m <= self.highest_m])

    def _fade(self, cells: Array, way: int, degradation_db: Array | float = 0.0) -> None:
        if not len(cells):
            return
        hops = self.around.mast, self._ends(cells), self.length_km[cells], self.channels_ghz[way]
        percent = availability_percent(self.scenario, self.ground, *hops, degradation_db)
        self.availability_percent[cells] = percent
        target_percent = self.scenario.link.availability_percent
        is_higher = self.least_mast_m[cells] > self.rx_height_m
        working = Outcome.HIGHER_MAST * is_higher + Outcome.OTHER_CHANNEL * (way > 0)
        verdicts = [percent >= target_percent, percent < target_percent]
        self.outcome[cells] = np.select(verdicts, [working, Outcome.RAIN], Outcome.UNKNOWN)

    def try_paths(self, inside: Array, radius_km: float) -> None:
        """Try the asked channel in the marked cells that lie within a radius."""

        def try_part(part: slice) -> None:
            cells = part.start + np.flatnonzero(inside[part])
            if len(cells):
                self.length_km[cells] = length_km = self.around.length_km(cells)
                cells = cells[(length_km > SHORTEST_KM) & (length_km <= radius_km)]
            if len(cells):
                self._fade(self._trace(cells, 0), 0)

        parallel(try_part, chunks(len(inside), min(_CELLS_AT_ONCE, len(inside) // 16 + 1)), "Tracing the paths")

    def apply(self, decide: Callable[[Ends], Grants]) -> None:
        """Apply for each link that works. One that is moved, or disturbed, is then tried as it is granted."""
        cells = np.flatnonzero((self.outcome == Outcome.OPEN) | (self.outcome == Outcome.HIGHER_MAST))
        if not len(cells):
            return
        granted = decide(self._ends(cells))
        self.cautious[cells] = granted.cautious
        self.warnings = list(granted.warnings)
        self.free_channels[cells] = granted.free_channels
        self.cause[cells] = granted.cause
        self.causes = list(granted.causes)
        self.way[cells] = np.maximum(granted.way, 0)
        self.outcome[cells[granted.way < 0]] = Outcome.VICTIM
        degradation_db = np.zeros(len(self.outcome), np.float32)
        degradation_db[cells] = granted.degradation_db
        changed = cells[(granted.way > 0) | ((granted.way == 0) & (granted.degradation_db > 0))]

        def try_again(part: slice) -> None:
            some = changed[part]
            for way in np.unique(self.way[some]).tolist():
                alike = some[self.way[some] == way]
                clear = self._trace(alike, way) if way else alike
                self._fade(clear, way, degradation_db[clear])

        parallel(try_again, chunks(len(changed), _CELLS_AT_ONCE))
        self.availability_percent[self.outcome == Outcome.TERRAIN] = np.nan
