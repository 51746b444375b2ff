"""An application beside the register: the tests that apply to it, and the decision on each of its stations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, filled
from geotool.base.threads import with_progress
from geotool.geometry.ground import Ground
from geotool.model.dataset import Dataset, flag_names, joined
from geotool.model.deployments.register import StationRegister
from geotool.model.deployments.sources import Deployment
from geotool.model.receivers.earth_station import EarthStation
from geotool.model.receivers.known import victims_for
from geotool.model.receivers.ledger import Ledger
from geotool.model.receivers.link import channel_coupling
from geotool.model.transmitters.regulations import WIDEST_CHANNEL_MHZ
from geotool.scenario import Scenario
from geotool.studies.assess.decide import CONDITION, GRANT, REFUSE, Decider, Decision


@dataclass(frozen=True)
class Application:
    new: Dataset
    existing: Dataset | None
    earth_stations: Mapping[str, EarthStation]
    cities: Deployment | None  # whose assumed hubs count in the sums
    scenario: Scenario
    ground: Ground
    replaces: bool  # whether a new station takes the place of the existing one that it restates
    plans: Sequence[Any] | None = None  # the user's own channel plans
    accepts_own: bool = False  # whether conflicts inside one owner's network only warn


class Assessment:
    """The register holds the new stations first, as they are granted, and then the existing ones."""

    def __init__(self, application: Application, settled: Mapping[int, Decision]) -> None:
        """`settled` are the stations that are known not to be granted, so that their old licences stay."""
        self.application = application
        new = application.new
        parts = (
            [new]
            if application.existing is None
            else [new, replace(application.existing, extras=application.existing.rows[[]])]
        )
        register = StationRegister(joined(parts), application.scenario, application.ground)
        ledger = Ledger(application.scenario, register, application.cities, len(new))
        self.new = ledger.applied
        self.existing = ledger.existing
        ids = register.data.rows["id"]
        self.shared_ids = ids[self.existing & ids.isin(ids[self.new]).to_numpy()].unique().tolist()
        if application.replaces:
            self.existing &= ~ids.isin(set(ids[self.new]) - set(ids[list(settled)])).to_numpy()
        self.applied = register.layer(self.new)
        self._applied_ghz = register.frequency_ghz[self.new]

        self.victims = victims_for(ledger, application.earth_stations)
        self.summed_bands_ghz = [band for victim in self.victims for band in victim.bands_ghz]
        decider = Decider(ledger, self.victims)
        rows = with_progress(self.new.tolist(), len(new), "Deciding")
        self.decisions = [settled.get(row) or decider.decide(row) for row in rows]
        for row, decision in enumerate(self.decisions):
            if decision.decision == REFUSE and not (application.replaces and ids[row] in self.shared_ids):
                self.decisions[row] = decider.with_passing_cut(row, decision)
        self.register = ledger.register
        self.labels = register.data["id"]  # for each row, its id, with what tells it from others of that id
        self.withdrawn: dict[int, int] = {}  # for each granted row that restates one, that row of the register
        self.unmatched: list[int] = []  # new rows that share an id with the register, but restate none of its rows
        self.in_force = self.existing | ledger.granted  # the rows of the register after the decision
        self.changed_by_accepting_own = 0  # how many decisions would be others

    @property
    def is_granted(self) -> Array:
        return np.array([each.decision in (GRANT, CONDITION) for each in self.decisions])

    def _in_question(self) -> Array:
        """The existing stations whose channel is unknown, or couples with one that was applied for or granted."""
        register = self.register
        widths_mhz = filled(register.bandwidth_mhz, WIDEST_CHANNEL_MHZ)
        found = np.isnan(register.frequency_ghz)
        channels = pd.DataFrame(
            {
                "ghz": np.append(self._applied_ghz, register.frequency_ghz[self.new]),
                "mhz": np.tile(widths_mhz[self.new], 2),
            }
        )
        for centre_ghz, width_mhz in channels.drop_duplicates().itertuples(index=False):
            coupling = channel_coupling(
                register.frequency_ghz, widths_mhz, centre_ghz, width_mhz, register.scenario.assess
            )
            found |= coupling > 0
        return np.asarray(found & self.existing)

    def untested(self) -> pd.DataFrame:
        """The existing stations that were left out of some test for lack of a value: `id` and `missing`."""
        register = self.register
        coupled = self._in_question()
        summed = np.zeros(len(register), bool)
        for band in self.summed_bands_ghz:
            if register.overlaps(*band, self.new).any():
                summed |= register.overlaps(*band) & self.existing
        lacks = {name: flag & (coupled | summed) for name, flag in register.missing.items()}
        lacks["bandwidth_mhz"] |= coupled & np.isnan(register.bandwidth_mhz)
        lacks["rx_lat, rx_lon"] = coupled & register.point_to_point & np.isnan(register.length_km)
        missing = flag_names(lacks)
        rows = pd.notna(missing)
        lacking = list(zip(register.data["id"][rows], missing[rows], strict=True))
        if self.application.existing is not None:
            lacking += [(row.id, row.missing) for row in self.application.existing.unread]
        return pd.DataFrame(lacking, columns=["id", "missing"], dtype="str")

    def not_victims(self) -> int:
        """How many hubs and subscribers, new or on a channel in question, count as sources only."""
        return int(
            (
                ~self.register.point_to_point & (self._in_question() | (np.arange(len(self.register)) < len(self.new)))
            ).sum()
        )


def decide(application: Application) -> Assessment:
    """A licence whose replacement is not granted stays. The others are then decided again, beside it."""
    settled: dict[int, Decision] = {}
    while True:
        assessment = Assessment(application, settled)
        replacing = np.isin(application.new["id"], assessment.shared_ids) & application.replaces
        failed = np.flatnonzero(replacing & ~assessment.is_granted).tolist()
        if len(failed) == len(settled):
            return assessment
        settled = {row: assessment.decisions[row] for row in failed}
