"""The closed directions of every cell, and who closes them, kept small enough for a page."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, best_of_each
from geotool.model.receivers.victim import Cause
from geotool.model.visibility import Sectors, merged_sectors
from geotool.result.probe import Directions
from geotool.result.view import GREY
from geotool.studies.common.cause_view import victim_look
from geotool.studies.zones.mapping import ZoneMap

_MOST_BLOCKS = 300_000
_MOST_SECTORS = 1_500_000
_MOST_NAMED = 8  # in one block. The narrower victims are joined as the others
_OTHERS = -1
_OTHERS_LOOK = ("Others", GREY)
_BLOCK_STRIDE = 2**22  # more than there can be causes
_DEGREES = 361


class _Closed(NamedTuple):
    """A row for each sector, in whole degrees."""

    block: Array
    cause: Array
    start_deg: Array
    width_deg: Array


def _merged(closed: _Closed) -> tuple[_Closed, Array]:
    """Join the sectors of each cause in each block. Also number those pairs, in their rising order."""
    pair, pairs = pd.factorize(closed.block.astype(np.int64) * _BLOCK_STRIDE + closed.cause - _OTHERS, sort=True)
    distinct = pd.unique((pair * _DEGREES + closed.start_deg) * _DEGREES + closed.width_deg)
    pair, start_deg, width_deg = merged_sectors(
        Sectors(*np.unravel_index(distinct, (max(len(pairs), 1), _DEGREES, _DEGREES)))
    )
    block, cause = np.divmod(pairs[pair], _BLOCK_STRIDE)
    return _Closed(*np.array([block, cause + _OTHERS, start_deg, width_deg], np.int32)), pair


def _reduced(closed: _Closed) -> _Closed:
    """Keep every closed degree, and the names of each block's widest causes."""
    closed, pair = _merged(closed)
    first = np.flatnonzero(np.diff(pair, prepend=-1))
    block = closed.block[first]
    width_deg = np.where(closed.cause[first] == _OTHERS, 0, np.bincount(pair, closed.width_deg))
    rank = np.empty(len(block), int)
    rank[np.lexsort((-width_deg, block))] = np.arange(len(block)) - np.searchsorted(block, block)
    unnamed = rank[pair] >= _MOST_NAMED
    return _merged(closed._replace(cause=np.where(unnamed, _OTHERS, closed.cause)))[0] if unnamed.any() else closed


class Roses:
    """On a large map, a square block of cells shares one rose, which closes all that any of them closes."""

    def __init__(self, mapped: ZoneMap, causes: Sequence[Cause]) -> None:
        self._grid = mapped.grid
        self._causes = causes
        self._block_cells = math.ceil(math.sqrt(mapped.inside.sum() / _MOST_BLOCKS))
        self._parts = [_Closed(*np.empty((4, 0), np.int32))]

    def _across(self, block_cells: int) -> int:
        return math.ceil(self._grid.columns / block_cells)

    def _block(self, row: Array, column: Array, block_cells: int) -> Array:
        return np.asarray(row // block_cells * self._across(block_cells) + column // block_cells)

    def add(self, lat_deg: Array, lon_deg: Array, sectors: Sectors, cause: Array) -> None:
        """Take the sectors of some cells, rounded outward. `cause` is the index of each one's cause."""
        width, _, west, _, height, north = self._grid.transform
        row = ((lat_deg - north) / height).astype(int)
        column = ((lon_deg - west) % 360 / width).astype(int)
        site, start_deg, width_deg = sectors
        from_deg = np.floor(start_deg).astype(int)
        whole_deg = np.minimum(np.ceil(start_deg + width_deg).astype(int) - from_deg, 360)
        columns = (self._block(row, column, self._block_cells)[site], cause, from_deg % 360, whole_deg)
        self._parts.append(_reduced(_Closed(*(values[width_deg > 0] for values in columns))))

    @cached_property
    def _finished(self) -> tuple[_Closed, int]:
        """All sectors, and the side of their blocks. Of the causes that have one name, the first stands for all."""
        first: dict[tuple[str, str], int] = {}
        standing_for = [first.setdefault(victim_look(cause), number) for number, cause in enumerate(self._causes)]
        closed = _Closed(*map(np.concatenate, zip(*self._parts, strict=True)))
        closed = _reduced(closed._replace(cause=np.array([*standing_for, _OTHERS])[closed.cause]))
        block_cells = self._block_cells
        while len(closed.block) > _MOST_SECTORS:
            row, column = np.divmod(closed.block, self._across(block_cells))
            block = self._block(row * block_cells, column * block_cells, 2 * block_cells)
            closed = _reduced(closed._replace(block=block))
            block_cells *= 2
        return closed, block_cells

    def widest(self, cells: Array) -> list[Cause]:
        """List the causes that close the most in any of the marked cells.

        The rule that does so in the most cells comes first, and within it the victim that does.
        """
        closed, block_cells = self._finished
        named = pd.DataFrame(closed._asdict())[closed.cause != _OTHERS]
        widths = named.groupby(["block", "cause"], as_index=False)["width_deg"].sum()
        best = widths.iloc[best_of_each(widths["block"].to_numpy(), widths["width_deg"].to_numpy())]
        row, column = np.nonzero(cells)
        blocks = self._block(row, column, block_cells)
        counts = best.set_index("block")["cause"].reindex(blocks).value_counts()
        causes = [self._causes[int(number)] for number in counts.index]
        of_rule = counts.groupby(np.array([cause.rule for cause in causes])).sum()
        return sorted(causes, key=lambda cause: -of_rule[cause.rule])

    def directions(self) -> Directions:
        closed, block_cells = self._finished
        order = np.lexsort((closed.block, closed.start_deg // 90, closed.cause))  # in which they pack best
        block, cause, start_deg, width_deg = (values[order] for values in closed)
        used, victim = np.unique(cause, return_inverse=True)
        used, victim = used[::-1], len(used) - 1 - victim  # the others last
        looks = [_OTHERS_LOOK if number == _OTHERS else victim_look(self._causes[number]) for number in used]
        from_deg, to_deg = np.array([start_deg, start_deg + width_deg], np.int16)
        return Directions(block_cells, block, from_deg, to_deg, victim.astype(np.int32), looks)
