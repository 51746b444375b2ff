"""Loops that NumPy cannot make fast, compiled by numba. Import their modules late: a default run needs none."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from geotool.base.threads import compiling

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Sums may be reordered, so that they vectorise. NaN and infinity keep their meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "arcp", "nsz"}}


def compiled(function: _Function) -> _Function:
    """Compiled on first use, and kept on disk for later runs where a folder can be written."""
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(**_OPTIONS)(function))


class _Watcher(event.Listener):  # type: ignore[misc]
    """Tells when numba is at work. It compiles one function at a time, and within it those that it calls."""

    depth = 0

    def on_start(self, _: object) -> None:
        self.depth += 1
        compiling.set()

    def on_end(self, _: object) -> None:
        self.depth -= 1
        if not self.depth:
            compiling.clear()


event.register("numba:compile", _Watcher())
