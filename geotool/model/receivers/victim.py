"""What a test finds of one new station, and what every test must do."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from geotool.base.arrays import Array
from geotool.geometry.ground import Ends
from geotool.model.budget import Budget


@dataclass(frozen=True)
class Finding:
    victim: str
    victim_kind: str
    margin_db: float = np.nan  # NaN where a rule has no figure, or a value is missing
    # How far the station's power could rise before this test fails. Minus infinity where no cut would do.
    headroom_db: float = np.inf
    missing: str | None = None  # a value without which this test has no answer
    remark: str | None = None
    cure: str | None = None  # of a failure that neither less power nor another channel cures
    on_every_channel: bool = False  # whether it would be about the same anywhere in the band
    limit: float = np.nan
    unit: str = "dBW/MHz"
    budget: Budget | None = None  # of the one path that matters most; its values are plain numbers
    others: float = np.nan  # the level from other stations that counts against the same limit
    ends: tuple[Ends, Ends] | None = None  # of that path, if it runs along the ground

    @property
    def fails(self) -> bool:
        return self.headroom_db < 0


class Test(ABC):
    """One kind of victim. The register holds the existing stations and the new ones, which are admitted in turn."""

    @abstractmethod
    def findings(self, row: int) -> list[Finding]:
        """Of a new station as it now stands in the register, beside the existing ones and those admitted."""

    def rules_out(self, row: int, channels_ghz: Array) -> Array:
        """A short cut: the channels on which it is sure to fail, so that they need not be tried."""
        return np.zeros(len(channels_ghz), bool)

    def admit(self, row: int) -> None:  # noqa: B027
        """From now on it counts against the others."""
