"""Loops that NumPy cannot make fast, compiled by numba. It is slow to load, so it waits for the first call."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar, cast

from geotool.base.threads import compiling

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Sums may be reordered, so that they vectorise. NaN and infinity keep their meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "arcp", "nsz"}}
_making = Lock()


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


@cache
def load_numba() -> Any:
    """Import numba, and have it tell the progress display when it is at work."""
    import numba
    from numba.core import event

    class Watcher(event.Listener):  # type: ignore[misc]
        depth = 0  # numba compiles one function at a time, and within it those that it calls

        def on_start(self, _: object) -> None:
            self.depth += 1
            compiling.set()

        def on_end(self, _: object) -> None:
            self.depth -= 1
            if not self.depth:
                compiling.clear()

    event.register("numba:compile", Watcher())
    return numba


def _dispatcher_of(function: Callable[..., Any]) -> Any:
    numba = load_numba()
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written
        return numba.njit(**_OPTIONS)(function)
    if dispatcher is not function:  # NUMBA_DISABLE_JIT leaves the function as it is
        _drop_bad_files(Path(dispatcher.stats.cache_path), Path(function.__code__.co_filename))
    return dispatcher


class _Loop:
    """This stands for a compiled function, both to Python and to the compiled functions that call it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function = function
        self._dispatcher: Any = None

    @property
    def dispatcher(self) -> Any:
        with _making:
            if self._dispatcher is None:
                self._dispatcher = _dispatcher_of(self._function)
        return self._dispatcher

    @property
    def _numba_type_(self) -> Any:
        """numba asks this of any object that compiled code names."""
        return load_numba().typeof(self.dispatcher)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.dispatcher(*arguments, **named)


def compiled(function: _Function) -> _Function:
    """Compile a function on its first use, and keep it on disk for later runs where a folder can be written."""
    return cast(_Function, _Loop(function))
