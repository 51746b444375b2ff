"""Where the tasks of a sweep run: local threads, or an existing Dask cluster."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import contextmanager

from geotool.base.errors import InputError
from geotool.base.threads import THREADS

_CONNECT_S = 8


@contextmanager
def executor(scheduler: str | None) -> Iterator[Executor]:
    if scheduler is None:
        pool = ThreadPoolExecutor(THREADS)
        try:
            yield pool
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
        return
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask. Install geotool with its extra: pip install ".[cluster]".') from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TimeoutError):
        raise InputError(
            f"No Dask scheduler answers at {scheduler}. Start one with `dask scheduler`, or leave out --scheduler."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=4 * _CONNECT_S)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {scheduler} has no worker. Start one with `dask worker {scheduler}`."
            ) from None
        try:
            yield client.get_executor(pure=False)
        except (CancelledError, distributed.KilledWorker, ImportError, OSError) as error:
            raise InputError(
                f"The cluster at {scheduler} could not finish ({error}). Each worker needs this geotool, and any --dem"
                " file at the same path."
            ) from None
