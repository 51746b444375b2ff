"""An application beside the register: the tests that apply to it, and the decision on each of its stations."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.threads import with_progress
from geotool.geometry.ground import Ground
from geotool.model.dataset import Dataset, joined
from geotool.model.deployments.register import StationRegister
from geotool.model.deployments.sources import Deployment
from geotool.model.links.network import Network, own_ids
from geotool.model.links.plans import ChannelPlan, bundled_plans
from geotool.model.receivers.earth_station import EarthStation
from geotool.model.receivers.known import victims_for
from geotool.model.receivers.ledger import Ledger
from geotool.scenario import Scenario
from geotool.studies.assess.decide import Decider
from geotool.studies.assess.decision import GRANT, REFUSE, Decision
from geotool.studies.assess.gaps import Gaps
from geotool.studies.assess.replacing import restated_rows
from geotool.studies.assess.working import Working, suffered_share


@dataclass(frozen=True)
class Application:
    new: Dataset
    existing: Dataset | None
    earth_stations: Mapping[str, EarthStation]
    cities: Deployment | None  # whose assumed hubs count in the sums
    scenario: Scenario
    ground: Ground
    replaces: bool  # whether a new station takes the place of the existing one that it restates
    plans: Sequence[ChannelPlan] | None = None  # the user's own channel plans
    accepts_own: bool = False  # whether conflicts inside one owner's network only warn


class _Round:
    """One pass over the application, link by link."""

    def __init__(
        self, application: Application, network: Network, restated: Mapping[int, int], memory: dict[Any, Any]
    ) -> None:
        self.application = application
        self.restated = restated
        self.ledger = Ledger(application.scenario, network.register, application.cities, len(application.new))
        self.ledger.network = network
        self.ledger.memory = memory
        self.ledger.accepts_own = application.accepts_own
        self.victims = victims_for(self.ledger, application.earth_stations)
        self.decider = Decider(self.ledger, self.victims, application.plans)
        self.decisions: dict[int, Decision] = {}
        partners = enumerate(network.partner[self.ledger.applied].tolist())
        self.links = [
            (row, partner) if row < partner < len(application.new) else (row,)
            for row, partner in partners
            if not 0 <= partner < row
        ]

    def _old(self, rows: Iterable[int]) -> list[int]:
        return [self.restated[row] for row in rows if row in self.restated]

    def run(self, settled: Mapping[int, Decision], in_turn: bool) -> None:
        """Withdraw all that is restated at the start, or else each licence only when its own change is granted."""
        ledger = self.ledger
        if not in_turn:
            ledger.existing[self._old(self.restated.keys() - settled.keys())] = False
        for rows in with_progress(self.links, len(self.links), "Deciding"):
            if rows[0] in settled:
                self.decider.pass_over(rows)
                self.decisions |= {row: settled[row] for row in rows}
                continue
            ledger.withdrawn[self._old(rows)] = in_turn
            self.decisions |= dict(zip(rows, self.decider.decide(rows), strict=True))
            ledger.withdrawn[self._old(rows)] &= ledger.granted[rows[0]]

    @property
    def failed_changes(self) -> dict[int, Decision]:
        failed = (rows for rows in self.links if self._old(rows) and not self.ledger.granted[rows[0]])
        return {row: self.decisions[row] for rows in failed for row in rows}

    def add_passing_cuts(self) -> None:
        for rows in self.links:
            if self.decisions[rows[0]].decision == REFUSE and not self._old(rows):
                refusals = self.decider.with_passing_cut(rows, [self.decisions[row] for row in rows])
                self.decisions |= dict(zip(rows, refusals, strict=True))


def _decided(application: Application, network: Network, restated: Mapping[int, int], memory: dict[Any, Any]) -> _Round:
    """A licence whose change is not granted stays, and the others are then decided again beside it.

    That may stop more changes, one after another. So the last round takes them in turn, which needs no other.
    """
    settled: dict[int, Decision] = {}
    for in_turn in (False, False, True):
        current = _Round(application, network, restated, memory)
        current.run(settled, in_turn)
        if len(current.failed_changes) == len(settled):
            break
        settled = current.failed_changes
    return current


class Assessment:
    """The register holds the new stations first, as they are granted, and then the existing ones."""

    def __init__(self, application: Application) -> None:
        self.application = application
        new = application.new
        parts = [new]
        if application.existing is not None:
            parts.append(replace(application.existing, extras=application.existing.rows[[]]))
        as_applied = StationRegister(joined(parts), application.scenario, application.ground)
        self.new = np.arange(len(new))
        self.applied = as_applied.layer(self.new)
        ids = own_ids(as_applied)
        repeats = ids[: len(new)].isin(ids[len(new) :]).to_numpy()
        self.shared_ids = ids[: len(new)][repeats].unique().tolist()
        restated = restated_rows(as_applied, len(new)) if application.replaces else {}
        network = Network(as_applied, application.plans or bundled_plans(), restated)

        last = _decided(application, network, restated, {})
        last.add_passing_cuts()
        ledger = last.ledger
        self.register = ledger.register
        self.network = network
        self.victims = last.victims
        self.summed_bands_ghz = [band for victim in self.victims for band in victim.bands_ghz]
        self.labels = ledger.labels  # for each row, its id, with what tells it from others of that id
        # For each granted row that restates one, that row of the register.
        self.withdrawn = {row: old for row, old in sorted(restated.items()) if ledger.granted[row]}
        # The new rows that share an id with the register, but restate none of its rows.
        self.unmatched = [row for row in np.flatnonzero(repeats & application.replaces).tolist() if row not in restated]
        self.existing = np.arange(len(as_applied)) >= len(new)
        self.existing[list(self.withdrawn.values())] = False
        self.in_force = self.existing | ledger.granted  # the rows of the register after the decision

        self._gaps = Gaps(as_applied, self.register, self.new, self.existing, self.summed_bands_ghz)
        self.decisions = [
            replace(last.decisions[row], untested_nearby=self._gaps.near(row)) for row in self.new.tolist()
        ]
        self.working = self._working()
        self.changed_by_accepting_own = 0  # how many decisions would be others
        if (
            ledger.met_own_network
            and not application.accepts_own
            and any(each.decision != GRANT for each in self.decisions)
        ):
            lenient = _decided(replace(application, accepts_own=True), network, restated, ledger.memory).decisions
            self.changed_by_accepting_own = sum(
                lenient[row].decision != each.decision for row, each in last.decisions.items()
            )

    def _working(self) -> Working:
        """A granted link also suffers from those that were granted after it."""
        when_decided = [suffered_share(each.cured or each.findings) for each in self.decisions]
        in_the_end = np.sum([victim.suffered_shares(self.new) for victim in self.victims], axis=0)
        return Working(self.register, self.decisions, np.maximum(when_decided, in_the_end))

    @property
    def is_granted(self) -> Array:
        return np.asarray(self.in_force[self.new])

    def untested(self) -> pd.DataFrame:
        """List the existing stations that were left out of some test for lack of a value: `id` and `missing`."""
        missing = self._gaps.missing
        rows = pd.notna(missing)
        lacking = list(zip(self.register.data["id"][rows], missing[rows], strict=True))
        if self.application.existing is not None:
            lacking += [(row.id, row.missing) for row in self.application.existing.unread]
        return pd.DataFrame(lacking, columns=["id", "missing"], dtype="str")

    def not_victims(self) -> int:
        """Count the subscribers, new or on a channel in question. They count as sources only."""
        in_question = self._gaps.coupled | (np.arange(len(self.register)) < len(self.new))
        return int((in_question & (self.register.data["kind"] == "subscriber")).sum())


def decide(application: Application) -> Assessment:
    return Assessment(application)
