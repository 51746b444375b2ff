"""Checked input, as the readers hand it to a study."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.wording import counted, when
from geotool.geometry.ground import People
from geotool.radio.measured import Pattern

WRONG_ROW = "valid values"
ANY_POWER = "eirp_dbw_mhz or eirp_dbw or power_dbw"  # what a station with no power lacks
_LISTED = 12
_RESERVED = ("fid", "geom", "geometry")  # GeoPackage keeps these for itself


class UnreadRow(NamedTuple):
    """A row that stands for a city or a station, but that cannot be used."""

    id: str
    missing: str  # the fields that it lacks, or `WRONG_ROW`
    rows_before: int  # of those that were read from its file
    number: int = 0  # as in the tables `rejected` and `left_out`


@dataclass
class Dataset:
    source: str
    rows: pd.DataFrame  # the known fields, in their standard units
    extras: pd.DataFrame  # the user's other columns, row for row
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # rows rejected or left out
    unread: list[UnreadRow] = field(default_factory=list)
    people: People | None = None
    cleaned: bool = False  # of places that count the same people twice
    defaulted: dict[str, Array] = field(default_factory=dict)  # for each field, the rows that took --default
    patterns: dict[str, Pattern] = field(default_factory=dict)  # by the name in the column `pattern`
    credit: str = ""  # of cities: whose populations these are, and of what date
    only_granted: bool = False  # of an assessment, which also holds the stations as they were applied for
    file_number: Array | None = None  # for each row, if there were several files

    @property
    def file_numbers(self) -> Array:
        return np.zeros(len(self), np.intp) if self.file_number is None else self.file_number

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Array:
        values: Array = self.rows[name].to_numpy()
        return values

    def keep(self, wanted: Array) -> None:
        if not wanted.all():
            self.file_number = self.file_numbers[wanted]
            self.rows, self.extras = (frame[wanted].reset_index(drop=True) for frame in (self.rows, self.extras))
            self.defaulted = {name: flag[wanted] for name, flag in self.defaulted.items()}


def joined(parts: Sequence[Dataset]) -> Dataset:
    """Join the rows of several files of stations, one after the other. Two patterns of one name are told apart."""
    patterns: dict[str, Pattern] = {}
    frames = []
    for part in parts:
        clashing = [name for name, pattern in part.patterns.items() if patterns.get(name, pattern) != pattern]
        renamed = {name: f"{name} ({part.source})" for name in clashing}
        patterns |= {renamed.get(name, name): pattern for name, pattern in part.patterns.items()}
        frames.append(part.rows.assign(pattern=part.rows["pattern"].replace(renamed)) if renamed else part.rows)
    defaulted = {
        name: np.concatenate([part.defaulted.get(name, np.zeros(len(part), bool)) for part in parts])
        for name in dict.fromkeys(name for part in parts for name in part.defaulted)
    }
    extras = [part.extras.set_axis(free_names(part.extras.columns, ()), axis=1) for part in parts]
    firsts = np.cumsum([0, *(part.file_numbers.max(initial=0) + 1 for part in parts)])
    tables = {}
    for name in dict.fromkeys(name for part in parts for name in part.tables):
        own = [part.tables[name].assign(file=Path(part.source).name) for part in parts if name in part.tables]
        tables[name] = pd.concat(own, ignore_index=True)
    return Dataset(
        " and ".join(part.source for part in parts),
        pd.concat(frames, ignore_index=True),
        pd.concat(extras, ignore_index=True),
        [note for part in parts for note in part.notes],
        [warning for part in parts for warning in part.warnings],
        tables,
        [row for part in parts for row in part.unread],
        defaulted=defaulted,
        patterns=patterns,
        file_number=np.concatenate([first + part.file_numbers for first, part in zip(firsts, parts, strict=False)]),
    )


def shared_id_warnings(parts: Sequence[Dataset]) -> list[str]:
    """Warn of ids that stand in more than one file. A row with no id is named by its number, which says nothing."""
    ids = pd.concat([part.rows["id"].drop_duplicates() for part in parts])
    shared = [name for name in ids[ids.duplicated()].unique() if not re.fullmatch(r"row \d+", name)]
    named = ", ".join(shared[:_LISTED]) + (f" and {len(shared) - _LISTED:,} more" if len(shared) > _LISTED else "")
    warning = (
        f"{counted(len(shared), 'id is', 'ids are')} in more than one file, and each of those rows counts: {named}."
        " If they are the same stations, keep them in one file only."
    )
    return when(shared, warning)


def free_names(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """Return column names that clash with none, whatever the case. A clash gets `_input` added."""
    used = {name.lower() for name in (*_RESERVED, *taken)}
    chosen = []
    for name in names:
        while name.lower() in used:
            name += "_input"
        used.add(name.lower())
        chosen.append(name)
    return chosen


def with_extras(frame: pd.DataFrame, extras: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([frame, extras.set_axis(free_names(extras.columns, frame.columns), axis=1)], axis=1)


def flag_names(flags: Mapping[str, Array]) -> Array:
    """Return the names of the flags that are set in each row, or None where none is."""
    bits = sum(flag.astype(np.int64) << bit for bit, flag in enumerate(flags.values()))
    which, patterns = pd.factorize(bits)
    texts = [", ".join(name for bit, name in enumerate(flags) if pattern >> bit & 1) or None for pattern in patterns]
    return np.asarray(np.array(texts, object)[which])


def as_dates(ordinals: Array) -> pd.DatetimeIndex:
    """A dataset holds dates as day numbers."""
    return pd.to_datetime(ordinals - date(1970, 1, 1).toordinal(), unit="D")
