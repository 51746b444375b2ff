"""Long work: spread over the cores, with progress told to whoever listens."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")
THREADS = min(os.cpu_count() or 1, 8)

# Called with (task, steps done, steps in all). The command line sets it; studies never print.
# A task with no steps in all is of unknown length. One whose steps are all done has ended.
listener: ContextVar[Callable[[str, int, int], None] | None] = ContextVar("listener", default=None)
compiling = Event()  # set while numba compiles, in whichever thread


def tell_progress(task: str, done: int, total: int) -> None:
    if tell := listener.get():
        tell(task, done, total)


@contextmanager
def doing(task: str) -> Iterator[None]:
    """Name a step whose length is unknown. It also serves as a decorator."""
    tell_progress(task, 0, 0)
    try:
        yield
    finally:
        tell_progress(task, 1, 1)


def with_progress(items: Iterable[T], total: int, task: str) -> Iterator[T]:
    with doing(task):
        tell_progress(task, 0, total)
        for done, item in enumerate(items, 1):
            yield item
            tell_progress(task, done, total)


def parallel(function: Callable[[T], R], items: Sequence[T], task: str = "", most_threads: int = THREADS) -> list[R]:
    """Map in threads, keeping the order. NumPy, GEOS and PROJ release the interpreter lock."""
    pool = ThreadPoolExecutor(max(min(THREADS, most_threads), 1))
    try:
        results = pool.map(function, items)
        return list(with_progress(results, len(items), task) if task else results)
    finally:
        pool.shutdown(cancel_futures=True)
