"""Loops that NumPy cannot make fast, compiled by numba. Import their modules late: a default run needs none."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import is_jitted

from geotool.base.threads import compiling

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Sums may be reordered, so that they vectorise. NaN and infinity keep their meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "arcp", "nsz"}}


@cache
def _drop_bad_files(folder: Path, source: Path) -> None:
    """Delete the cache files of a module that a power cut or a full disk has spoilt, so that numba writes them again.

    numba would fail for ever on a file that is cut short. It also writes its index first, so a failed write can leave
    a new index that points to the machine code of an earlier version.
    """
    for path in folder.glob(f"{source.stem}.*.nb[ic]"):
        with suppress(OSError):
            if path.stat().st_mtime < source.stat().st_mtime or not path.read_bytes().endswith(pickle.STOP):
                path.unlink()


def compiled(function: _Function) -> _Function:
    """Compile a function on its first use, and keep it on disk for later runs where a folder can be written."""
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written
        return cast(_Function, numba.njit(**_OPTIONS)(function))
    if is_jitted(dispatcher):  # NUMBA_DISABLE_JIT leaves the function as it is
        _drop_bad_files(Path(dispatcher.stats.cache_path), Path(function.__code__.co_filename))
    return cast(_Function, dispatcher)


class _Watcher(event.Listener):  # type: ignore[misc]
    """Tell the progress display when numba is at work.

    numba compiles one function at a time, and within it those that it calls.
    """

    depth = 0

    def on_start(self, _: object) -> None:
        self.depth += 1
        compiling.set()

    def on_end(self, _: object) -> None:
        self.depth -= 1
        if not self.depth:
            compiling.clear()


event.register("numba:compile", _Watcher())
