"""Where the tasks of a sweep run: local threads, or an existing Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from functools import partial
from typing import Any

from geotool.base.threads import THREADS

# Runs tasks that take no arguments. It gives the number and the result of each, as they finish.
Runner = Callable[[Sequence[Callable[[], Any]]], Iterator[tuple[int, Any]]]


def _in_threads(pool: ThreadPoolExecutor, tasks: Sequence[Callable[[], Any]]) -> Iterator[tuple[int, Any]]:
    numbers = {pool.submit(task): number for number, task in enumerate(tasks)}
    for future in as_completed(numbers):
        yield numbers[future], future.result()


@contextmanager
def executor(scheduler: str | None) -> Iterator[Runner]:
    if scheduler is not None:
        from geotool.base.cluster import connected

        with connected(scheduler) as cluster:
            yield cluster.run
        return
    pool = ThreadPoolExecutor(THREADS)
    try:
        yield partial(_in_threads, pool)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
