"""One published figure beside the computed one, and the commands that compute it."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

from geotool.result import Result

Basis = Literal["text", "authors", "inputs", "unresolved"]
BASES: dict[Basis, str] = {
    "text": "follow from the method as written",
    "authors": "follow from the authors' own settings or slips",
    "inputs": "rest on inputs that differ from ours",
    "unresolved": "are unresolved",
}
_DRIFT = 0.02  # what a pinned value may move by, in its own unit; small ones by 1 %


class PublicCommands(NamedTuple):
    """The public commands. `commands/verify.py` hands them in, so that the checks run what users run."""

    run: Callable[..., Result]
    track: Callable[..., Result]
    path: Callable[..., Result]
    pixels: Callable[..., Result]
    metsat: Callable[..., Result]


class Reason(NamedTuple):
    """Why the two figures may differ, and the basis of the printed one if they do."""

    basis: Basis
    text: str


class Row(NamedTuple):
    """`reason` counts only while the computed value is the pinned one."""

    item: str
    published: float
    computed: float
    tolerance: float
    reason: Reason | None = None
    made_by: Basis = "text"  # the basis of the printed figure if the two agree
    repeats: str | None = None  # the item that counts this printed figure, if this row is a second look at it

    @property
    def agrees(self) -> bool:
        return abs(self.computed - self.published) <= self.tolerance + 1e-9

    def status(self, pinned: float | None) -> str:
        if pinned is None:
            return "match" if self.agrees else "fail"
        steady = math.isclose(self.computed, pinned, rel_tol=1e-4, abs_tol=min(_DRIFT, abs(pinned) / 100))
        return "explained" if steady and self.reason else "fail"

    def basis(self, status: str) -> Basis:
        if status == "match":
            return self.made_by
        return self.reason.basis if status == "explained" and self.reason else "unresolved"
