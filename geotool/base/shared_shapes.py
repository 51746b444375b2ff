"""Threads that share arrays of shapes.

While shapely 2.1 works on an array, it makes it read-only, and then puts the flag back. With two threads on one array,
or on an array and a view of it, that raises at random or leaves the array read-only. Separate slices and copies are
safe. An array that is always read-only is no cure: `get_parts` refuses it. shapely 2.2 leaves the flag alone.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

import shapely

from geotool.base.threads import parallel, with_progress

T = TypeVar("T")
R = TypeVar("R")
CAN_SHARE = not shapely.__version__.startswith("2.1.")


def parallel_on_shapes(function: Callable[[T], R], items: Sequence[T], task: str) -> list[R]:
    """As `parallel`, for items that may give shapely the same array. With shapely 2.1 they take turns."""
    if CAN_SHARE:
        return parallel(function, items, task)
    return list(with_progress(map(function, items), len(items), task))
