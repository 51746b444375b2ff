"""The column `as_written`: the values that geotool put into a row, by which it later tells an edit."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from geotool.base.arrays import Array

AS_WRITTEN = "as_written"
FROM_DEFAULT = " (default)"
# The fields of each group say the same thing in different ways. Of those that are given, the first is used.
RIVALS = (("eirp_dbw_mhz", "eirp_dbw", "power_dbw"), ("elevation_deg", "downtilt_deg"))
_FORMULA = re.compile(r"'*+(?![+-][\d.,]+\Z)(?:[\t\r\n]|\s*[=+\-@])")  # a plain number is none


def _items(name: str, values: Array, suffix: str) -> Array:
    """Spell each value as in "height_m=30; ", or as nothing if it is missing. Equal values are spelt once."""
    which, distinct = pd.factorize(values)
    items = [
        f"{name}={value}{suffix}; " if isinstance(value, str) else f"{name}={value:.9g}{suffix}; "
        for value in distinct.tolist()
    ]
    return np.asarray(np.array([*items, ""], object)[which])


def as_written(values: Mapping[str, Array], noted: Mapping[str, Array], defaulted: Mapping[str, Array]) -> Array:
    """Return each row's values of the fields that are `noted` or `defaulted` there, or None where there is none."""
    count = len(next(iter(values.values())))
    fields = [[""] * count]
    for name, column in values.items():
        from_default = defaulted.get(name, np.zeros(count, bool))
        for rows, suffix in ((from_default, FROM_DEFAULT), (noted.get(name, False) & ~from_default, "")):
            if rows.any():
                items = np.full(count, "", object)
                items[rows] = _items(name, column[rows], suffix)
                fields.append(items.tolist())
    return np.array(["".join(row)[:-2] or None for row in zip(*fields, strict=True)], object)


def rivalling(values: Mapping[str, Array]) -> dict[str, Array]:
    """Return for each field the rows in which another says the same thing."""
    found: dict[str, Array] = {}
    for group in RIVALS:
        names = [name for name in group if name in values]
        found |= dict.fromkeys(names, np.sum([~np.isnan(values[name]) for name in names], axis=0) > 1)
    return found


def guarded(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would take for a formula, or that looks guarded already."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def unguarded(value: object) -> object:
    """Undo `guarded`."""
    return value[1:] if isinstance(value, str) and value.startswith("'") and _FORMULA.match(value) else value
