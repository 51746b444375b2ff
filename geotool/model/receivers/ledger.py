"""What exists, plus what was granted, against what is allowed. Levels and rises are shares of a victim's criterion.

There is one rule for room. No sum may pass its criterion. Where it is near or over that already, it may rise by a small
tolerance.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.model.deployments.register import StationRegister
from geotool.model.deployments.sources import Deployment
from geotool.model.deployments.stations import StationDeployment
from geotool.model.links.network import Network, labels
from geotool.model.links.plans import bundled_plans
from geotool.radio.decibels import from_db
from geotool.scenario import Scenario

T = TypeVar("T")
_NO_RISE = 1e-9


def allowed_rise(low: Values, high: Values, tolerance_db: float) -> Array:
    """Return the least of max(1 - s, (10^(tolerance/10) - 1) s) over all sums s between two bounds."""
    tolerance = float(from_db(tolerance_db)) - 1
    tightest = np.clip(1 / (1 + tolerance), low, high)
    return np.asarray(np.maximum(np.maximum(1 - tightest, tolerance * tightest), _NO_RISE))


def least_rise(tolerance_db: float) -> float:
    """Return the rise that any sum allows. It is least where the sum is under the criterion by just the tolerance."""
    return float(allowed_rise(0.0, 1.0, tolerance_db))


@dataclass(frozen=True)
class Candidate:
    """New rows that are granted together or not at all, in the register as it would then stand."""

    register: StationRegister
    rows: tuple[int, ...]

    def with_cut(self, cut_db: Values) -> "Candidate":
        return Candidate(self.register.with_cut(np.array(self.rows), cut_db), self.rows)

    def on_channel(self, frequency_ghz: Values, polarization: Array | None = None) -> "Candidate":
        return Candidate(self.register.on_channel(np.array(self.rows), frequency_ghz, polarization), self.rows)

    def beside(self, row: int) -> list[int]:
        """Return its other rows, which count against this one as if they were granted."""
        return [other for other in self.rows if other != row]


class Ledger:
    """The sources that the victims count. A register's first rows may be applied for, and all its others exist."""

    def __init__(
        self,
        scenario: Scenario,
        register: StationRegister | None = None,
        cities: Deployment | None = None,
        applied_count: int = 0,
    ) -> None:
        self.scenario = scenario
        self.cities = cities  # whose assumed transmitters count in the sums
        self.applied = np.arange(applied_count)
        self.existing = np.arange(0 if register is None else len(register)) >= applied_count
        self.granted = np.zeros(len(self.existing), bool)
        self.withdrawn = np.zeros(len(self.existing), bool)  # existing rows that no receiver on the ground counts now
        self.accepts_own = False  # whether conflicts inside one owner's network only warn
        self.met_own_network = False  # whether any such pair has mattered
        self.memory: dict[Hashable, tuple[Hashable, Any]] = {}  # the rounds over one application may share it
        self._first = self._register = register

    @property
    def register(self) -> StationRegister:
        """The stations, each under the conditions with which it was granted."""
        assert self._register is not None
        return self._register

    @property
    def as_applied(self) -> StationRegister:
        """The stations before any condition."""
        assert self._first is not None
        return self._first

    @cached_property
    def stations(self) -> StationDeployment:
        """The existing stations that send toward the relay satellites."""
        return StationDeployment(self.register, may_be_none=True, among=self.existing)

    @cached_property
    def network(self) -> Network:
        return Network(self.as_applied, bundled_plans())

    @cached_property
    def labels(self) -> Array:
        return labels(self.as_applied)

    def remembered(self, name: Hashable, state: Hashable, make: Callable[[], T]) -> T:
        """Return what was made under that name, unless it was made in another state."""
        if name not in self.memory or self.memory[name][0] != state:
            self.memory[name] = state, make()
        return self.memory[name][1]

    def granted_beside(self, candidate: Candidate, row: int) -> Array:
        """Mark the new stations that count against a row of a candidate."""
        granted = self.granted.copy()
        granted[candidate.beside(row)] = True
        return granted

    def room(self, existing: Array, granted: Array) -> Array:
        """Return what may still be added to each sum, given what exists in it and what was granted."""
        return np.maximum(allowed_rise(existing, existing, self.scenario.allot.tolerance_db) - granted, 0)

    def grant(self, candidate: Candidate) -> None:
        self._register = candidate.register
        self.granted[list(candidate.rows)] = True
