"""Which stations count in a sum. Every study asks here."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.messages import advice, column, option
from geotool.base.wording import when
from geotool.model.deployments.register import StationRegister

Band = tuple[float, float]


def _as_columns(missing: str) -> str:
    """Marks the names in a text such as "gain_dbi, eirp_dbw or power_dbw"."""
    return re.sub(r"\w+_\w+", lambda name: column(name[0]), missing)


@dataclass(frozen=True)
class Count:
    """Each array has a value for every station of the register."""

    register: StationRegister
    in_band: Array
    used: Array
    unknown: Array  # may belong in the sum, but lacks a value that it needs
    lacking: Array

    @property
    def rows(self) -> Array:
        return np.flatnonzero(self.used)

    @property
    def reasons(self) -> str:
        """A sentence on the stations that cannot be counted."""
        counts = pd.Series(self.lacking[self.unknown]).value_counts()
        listed = "; ".join(f"{count:,} without {_as_columns(what)}" for what, count in counts.items())
        return f"{listed}. " + advice(f"Add the columns, or give {option('defaults', ...)}.")

    def refusal(self, reason: str = "") -> InputError:
        """Return the error for a sum with nothing in it. `reason` stands when no station lacks a value."""
        reason = self.reasons if self.unknown.any() else reason
        return InputError(f"{self.register.data.source}: no station can be counted: {reason}")

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        if not self.unknown.any():
            return {}
        columns = {"id": self.register.data["id"][self.unknown], "missing": self.lacking[self.unknown]}
        return {"not_counted": pd.DataFrame(columns)}

    @property
    def warnings(self) -> list[str]:
        left_out = f"The sums leave out the stations in the table {column('not_counted')}: {self.reasons}"
        return when(self.unknown.any(), left_out)


def count_stations(
    register: StationRegister, bands_ghz: Iterable[Band], lacking: Array, among: Array | bool = True
) -> Count:
    """Count the stations that transmit in one of the bands and lack nothing. One with no frequency is unknown."""
    in_band = np.any([register.overlaps(*band) for band in bands_ghz], axis=0) & among
    unknown = (in_band | np.isnan(register.frequency_ghz)) & pd.notna(lacking) & among
    return Count(register, in_band, in_band & ~unknown, unknown, lacking)
