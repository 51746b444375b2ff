"""What a kind of victim must know. A study asks these questions of every victim, and never tests the kind."""

from abc import ABC
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.geometry.earth import Sites
from geotool.geometry.ground import Ends
from geotool.model.budget import Budget
from geotool.model.links.interference import Emissions
from geotool.model.receivers.ledger import Candidate, Ledger
from geotool.model.transmitters.level_link import LevelLink, Targets
from geotool.model.visibility import Sectors

LINK_RECEIVER = "link receiver"  # the rule of any receiver of a register
NO_POWER_DBW_MHZ = -99.0  # the safe density that is shown where no power would do
_NO_ROOM_DB = -99.0  # the margin shown for a victim that has no room left at all

# A sure headroom may be that of the worst channel of a band, and so this much too low. At a relay satellite, free space
# changes a level by 0.74 dB along the band.
ALONG_BAND_DB = 1.0


@dataclass(frozen=True)
class Finding:
    """One victim's answer about one new station."""

    victim: str
    victim_kind: str
    subject: str  # the victim in a sentence, as in "the receiver of L1"
    margin_db: float = np.nan  # NaN where a rule has no figure, or a value is missing
    # How far the station's power could rise before this test fails. Minus infinity where no cut would do.
    headroom_db: float = np.inf
    missing: str | None = None  # a value without which this test has no answer
    remark: str | None = None
    cure: str | None = None  # of a failure that neither less power nor another channel cures
    limit: float = np.nan
    unit: str = "dBW/MHz"
    budget: Budget | None = None  # of the one path that matters most; its values are plain numbers
    others: float = np.nan  # the level from other stations that counts against the same limit
    ends: tuple[Ends, Ends] | None = None  # of that path, if it runs along the ground
    lowered_ground: bool = False  # whether that path was traced by `GroundPaths(..., lowered=True)`
    source_row: int | None = None  # of the register: the station from whose e.i.r.p. the budget starts
    victim_row: int | None = None  # of the register: the station whose receiver this is
    over_db: float = np.nan  # how far the victim's whole sum is over its limit, with this station. NaN if it is not
    figures: str | None = None  # of a failure, as in "68 dBW against a limit of 55"
    own_network: bool = False  # whether the conflict lies within one owner's network. If it is accepted, it passes

    @property
    def fails(self) -> bool:
        return self.headroom_db < 0

    @property
    def rank(self) -> float:
        """A failure that has no figure comes first, and any other finding without one last."""
        if np.isnan(self.margin_db):
            return -np.inf if self.fails else np.inf
        return self.margin_db

    @property
    def shown_margin_db(self) -> float:
        return _NO_ROOM_DB if np.isneginf(self.margin_db) else self.margin_db


def worst(findings: Iterable[Finding]) -> Finding | None:
    """Return None if none fails or has a margin."""
    return min((each for each in findings if each.rank < np.inf), key=lambda each: each.rank, default=None)


@dataclass(frozen=True)
class Standing:
    """How one victim stands with all that exists."""

    victim: str
    margin_db: float | None = None  # under its limit; None if nothing was summed
    over: bool = False
    sentence: str = ""  # for a headline
    figures: Sequence[tuple[str, str]] = ()  # for a map's panel, each with its label
    summary: Mapping[str, Any] = field(default_factory=dict)  # users read these keys
    columns: pd.DataFrame | None = None  # with a row for each station of the register
    left_out: Array | bool = False  # marks the stations that lack a value which its sum needs
    untested: Sequence[str] = ()
    in_excess: Array | bool = False  # marks the stations that count in a sum that is over


class Cause(NamedTuple):
    """What closes a direction to a supposed link."""

    rule: str
    drs_lon_deg: float | None = None
    earth_station: str | None = None
    receiver: str | None = None  # the id of its station


class Restriction(NamedTuple):
    """What one cause leaves to a supposed link at each of many places."""

    cause: Cause
    safe_dbw_mhz: Array  # in any azimuth; infinite where the cause does not reach
    closed: Sequence[Sectors] = ()
    # With the ceiling, which holds in any direction, the targets of all restrictions give the power in each azimuth.
    targets: Sequence[Targets] = ()
    ceiling_dbw_mhz: float = np.inf
    # Where a cause stands for many: how far after it each sector's own cause comes in `Victim.causes`.
    parts: Array | int = 0
    alone_dbw_mhz: Array | None = None  # what would keep a satellite's criterion if nothing else were built


class Victim(ABC):  # noqa: B024
    """A receiver, or all receivers of one kind. It answers only the questions that have a meaning for it."""

    # The bands in which it sums what stations send.
    bands_ghz: Sequence[tuple[float, float]] = ()

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.scenario = ledger.scenario

    @property
    def caveats(self) -> Sequence[str]:
        """What a result must say if it asked this victim about stations."""
        return ()

    @property
    def warnings(self) -> Sequence[str]:
        """What it has to say of the new stations, beside its findings."""
        return ()

    def standing(self) -> list[Standing]:
        """Sum all that exists."""
        return []

    def findings(self, candidate: Candidate, row: int) -> list[Finding]:
        """Test one row of a candidate beside its other rows, the existing stations and those granted."""
        return []

    def headroom_db(self, candidate: Candidate, row: int, ways: Emissions, sure: bool) -> Array | None:
        """Find how far a row's power could rise in each of many ways at once. None if only `findings` can tell.

        It may be too hopeful, unless `sure` is set. A way that it fails need not be tried.
        """
        return None

    def depends_on_channel(self, candidate: Candidate, frequencies_ghz: Array) -> bool:
        """Tell whether these channels must be tried one by one, since it has no `headroom_db` and may hear them."""
        half_ghz = candidate.register.bandwidth_mhz[list(candidate.rows)] / 2e3
        return any(
            ((frequencies_ghz + half_ghz > low) & (frequencies_ghz - half_ghz < high)).any()
            for low, high in self.bands_ghz
        )

    def admit(self, candidate: Candidate, row: int) -> None:  # noqa: B027
        """Count a row against later ones. Only a victim that keeps sums of its own needs this."""

    def suffered_shares(self, rows: Array) -> Array:
        """Return what the receivers of granted rows get from all that is in force, as shares of their limit."""
        return np.zeros(len(rows))

    def protects(self, link_ghz: float) -> str | None:
        """Name what it protects from a supposed link on this channel, if anything."""
        return None

    def causes(self, link_ghz: float) -> list[Cause]:
        """List all that `restrictions` may name."""
        return []

    def work(self, sites: Sites, link_ghz: float) -> float:
        """Return about how many paths `restrictions` would trace from these places, if they may be very many."""
        return 0.0

    def restrictions(self, link: LevelLink, link_ghz: float) -> Iterable[Restriction]:
        """Find where a supposed link may point, and with what power."""
        return ()


def headroom_by_part(victim: Victim, candidate: Candidate, row: int, ways: Emissions, edges_ghz: Array) -> Array:
    """Serve a victim that is about alike between these edges, and asks the most of the lowest channel there."""
    half_ghz = np.nan_to_num(candidate.register.bandwidth_mhz[row]) / 2e3
    parts = pd.Series(ways.frequency_ghz).groupby(
        [np.searchsorted(np.sort(edges_ghz), ways.frequency_ghz + side * (half_ghz - 1e-9)) for side in (-1, 1)]
    )
    lowest_ghz = parts.transform("min").to_numpy()
    headroom_db = np.full(len(lowest_ghz), np.inf)
    for frequency_ghz in np.unique(lowest_ghz):
        alone = Candidate(candidate.register, (row,)).on_channel(frequency_ghz)
        found = victim.findings(alone, row)
        headroom_db[lowest_ghz == frequency_ghz] = min((each.headroom_db for each in found), default=np.inf)
    return headroom_db


def by_position(whole: Restriction, binding_deg: Array, closing_deg: Array) -> Iterable[Restriction]:
    """Split a restriction by the satellite that binds at each place, and by that which closes each sector."""
    (closed,) = whole.closed
    positions_deg = np.union1d(binding_deg[~np.isnan(binding_deg)], closing_deg)
    for position_deg in positions_deg.tolist():
        yield whole._replace(
            cause=Cause(whole.cause.rule, position_deg),
            safe_dbw_mhz=np.where(binding_deg == position_deg, whole.safe_dbw_mhz, np.inf),
            closed=[Sectors(*(values[closing_deg == position_deg] for values in closed))],
        )
        whole = whole._replace(targets=(), alone_dbw_mhz=None)  # the first carries these for all
