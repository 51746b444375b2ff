"""What is decided about one row of an application."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from geotool.model.receivers.victim import Finding

GRANT = "grant"
CONDITION = "condition"
REFUSE = "refuse"
UNKNOWN = "unknown"
IMPOSSIBLE = "a possible far end"  # the link is too long, or arrives under its receiver's noise
NO_PLAN = "a channel plan"  # it asks for a channel, and no plan has its band and width
WIDE_MARGIN_DB = 20.0  # channels with more margin are equally good, so that the band fills from below


class FreeChannel(NamedTuple):
    frequency_ghz: float
    return_frequency_ghz: float  # NaN for a link of one direction
    polarization: str | None
    margin_db: float  # at least, in the tightest test; never over `WIDE_MARGIN_DB`


@dataclass(frozen=True)
class Decision:
    """The decision on one row. The two directions of a link are granted together or not at all."""

    decision: str
    findings: list[Finding]  # as applied for; for a row that asks for a channel, on the one given or the best one
    backoff_db: float = 0.0
    channel_ghz: float | None = None  # the frequency to which it must move, or that it was given
    polarization: str | None = None  # that which it must use, if that is not the one applied for
    swapped: bool = False  # whether that channel lies in the plan's other half
    assigned: bool = False  # whether it asked for a channel. It is a grant if it needs no cut there
    plan: str | None = None  # the title of the plan whose channels were tried. None if they were steps of its width
    plan_confirmed: bool = False
    missing: str | None = None  # with IMPOSSIBLE or NO_PLAN among the names, where one of those is the cause
    cured: Sequence[Finding] = ()  # the findings under its condition
    passing_cut_db: float | None = None  # of a refused station: a cut that passes, but is too deep for a condition
    partner: int | None = None  # the row of its other direction. If that one exists already, it may not move
    clashes: Sequence[int] = ()  # rows that use the other half of the band at one of its sites, as it stands
    free: Sequence[FreeChannel] = ()  # if it asked for a channel: all that are free, the best first
    untested_nearby: Sequence[int] = ()  # rows that might conflict with it but could not be tested, the nearest first
