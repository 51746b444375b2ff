"""A level as a sum of named terms. Every study, and every bound that speeds one up, adds its decibels here."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, Values, groups_of

# The names of the terms that more than one kind of transmitter, path or receiver has.
EIRP = "Beam-peak e.i.r.p. density"
BACKOFF = "Back-off"
NUMBER = "Number of transmitters"
GAIN_TOWARD = "Gain toward the receiver, less its peak"
BANDWIDTH = "Bandwidth"
POLARIZATION = "Polarization"
RECEIVING_GAIN = "Receiving gain"


class Term(NamedTuple):
    name: str
    value_db: Values  # what it adds to the level, so a loss is negative
    clause: str


class Budget:
    """The values may be arrays that broadcast, so that one budget serves many paths."""

    def __init__(self, *terms: Term) -> None:
        self._terms = terms

    def __iter__(self) -> Iterator[Term]:
        return iter(self._terms)

    def __add__(self, other: "Budget") -> "Budget":
        return Budget(*self, *other)

    def only(self, *names: str) -> "Budget":
        return Budget(*(term for term in self if term.name in names))

    def without(self, *names: str) -> "Budget":
        return Budget(*(term for term in self if term.name not in names))

    def at(self, path: int) -> "Budget":
        """Return one path's budget, with plain numbers."""
        values_db = (term.value_db if not np.ndim(term.value_db) else np.asarray(term.value_db)[path] for term in self)
        return Budget(
            *(term._replace(value_db=float(value_db)) for term, value_db in zip(self, values_db, strict=True))
        )

    @property
    def total_db(self) -> Array:
        """Return the sum of the terms, in dB."""
        # Plain numbers are added first, so that they cost no pass over the arrays and leave their precision as it is.
        total: Values = sum(float(term.value_db) for term in self if not np.ndim(term.value_db))
        for term in self:
            if np.ndim(term.value_db):
                total = total + term.value_db
        return np.asarray(total)

    @property
    def loss_db(self) -> Array:
        """Return the total with the sign of a loss."""
        return np.asarray(0.0 - self.total_db)


def budget_by_group(group: Array, budget_of: Callable[..., Budget], index: Array, *values: Array) -> Budget:
    """Join `budget_of(number, index, *values)` for members of any groups. A term that a group lacks is 0."""
    numbers = groups_of(group, index)
    if len(numbers) == 1:
        return budget_of(numbers[0], index, *values)
    terms: dict[tuple[str, str], Array] = {}
    for number in numbers:
        own = group[index] == number
        for name, value_db, clause in budget_of(number, index[own], *(each[own] for each in values)):
            terms.setdefault((name, clause), np.zeros(len(index)))[own] = value_db
    return Budget(*(Term(name, value_db, clause) for (name, clause), value_db in terms.items()))
