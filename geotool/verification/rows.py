"""One published figure beside the computed one."""

import math
from typing import NamedTuple

_DRIFT = 0.02  # what a pinned value may move by, in its own unit; small ones by 1 %


class Row(NamedTuple):
    """`reason` says why the two may differ. It counts only while the computed value is the pinned one."""

    item: str
    published: float
    computed: float
    tolerance: float
    reason: str = ""

    @property
    def agrees(self) -> bool:
        return abs(self.computed - self.published) <= self.tolerance + 1e-9

    def status(self, pinned: float | None) -> str:
        if pinned is None:
            return "match" if self.agrees else "fail"
        steady = math.isclose(self.computed, pinned, rel_tol=1e-4, abs_tol=min(_DRIFT, abs(pinned) / 100))
        return "explained" if steady and self.reason else "fail"
