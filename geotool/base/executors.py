"""Where the tasks of a sweep run: local threads, or an existing Dask cluster.

Dask drops a worker that has died, or has been silent for its `worker-ttl`, and gives its tasks to the others. Each wait
here has one of Dask's time-outs, but for the first greeting. Dask compares no code, so each task checks its worker.
"""

import logging
import pickle
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

from geotool.base.errors import GeotoolError, InputError
from geotool.base.messages import option
from geotool.base.threads import THREADS, doing
from geotool.base.worker import identity, run_if_same, sealed

# Runs tasks that take no arguments. It gives the number and the result of each.
Runner = Callable[[Sequence[Callable[[], Any]]], Iterator[tuple[int, Any]]]
_CONNECT_S = 8.0
_PATIENCE_S = 30.0  # for a worker, or for the transfer of a result
_WATCH_S = 2.0  # between two counts of the workers, while a task runs
_CLOSE_S = 2.0
_INSTALL = 'pip install ".[cluster]"'


def executor(scheduler: str | None) -> AbstractContextManager[Runner]:
    """Return a context that runs tasks on the cluster at this address, or in threads if there is none."""
    return _threads() if scheduler is None else _cluster(scheduler)


@contextmanager
def _threads() -> Iterator[Runner]:
    pool = ThreadPoolExecutor(THREADS)
    try:
        yield partial(_in_threads, pool)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _in_threads(pool: ThreadPoolExecutor, tasks: Sequence[Callable[[], Any]]) -> Iterator[tuple[int, Any]]:
    numbers = {pool.submit(task): number for number, task in enumerate(tasks)}
    for future in as_completed(numbers):
        yield numbers[future], future.result()


@contextmanager
def _cluster(address: str) -> Iterator[Runner]:
    client = _connect(address)
    try:
        yield partial(_on_cluster, client, address)
    finally:
        with suppress(Exception):
            client.close(timeout=_CLOSE_S)  # the scheduler then drops the tasks that are left


def _connect(address: str) -> Any:
    """Return a client. Dask waits for ever on a port that accepts and says nothing, as its own dashboard's does."""
    try:
        import distributed
    except ImportError:
        raise InputError(f"{option('scheduler')} needs Dask. Install geotool with its extra: {_INSTALL}.") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    clients: SimpleQueue[Any] = SimpleQueue()

    def greet() -> None:
        with suppress(Exception):  # whatever else listens there may say anything
            clients.put(distributed.Client(address, timeout=_CONNECT_S, set_as_default=False))

    try:
        with warnings.catch_warnings(action="ignore", category=distributed.versions.VersionMismatchWarning):
            Thread(target=greet, daemon=True).start()
            return clients.get(timeout=_CONNECT_S)
    except Empty:
        raise InputError(
            f"No Dask scheduler answers at {address}, or its Dask is far from this computer's"
            f" {distributed.__version__}. Start one with `dask scheduler`, or leave out {option('scheduler')}."
        ) from None


def _require_same_dask(client: Any) -> None:
    """Refuse a scheduler or a worker with another version of Dask, of which Dask itself only warns."""
    try:
        versions = client.sync(client.get_versions, callback_timeout=_CONNECT_S)
    except OSError:  # one frozen worker holds up the answer, and must not stop the others
        return
    ours = versions["client"]["packages"]["distributed"]
    for address, found in {client.scheduler.address: versions["scheduler"], **versions["workers"]}.items():
        theirs = found["packages"]["distributed"]
        if theirs != ours:
            raise InputError(
                f"{address} has Dask {theirs}, and this computer has {ours}. Install one version everywhere, as with"
                f' pip install "dask[distributed]=={ours}", and restart the cluster.'
            )


def _await_worker(client: Any, address: str) -> None:
    try:
        with doing("Waiting for a worker"):
            client.sync(client.wait_for_workers, 1, callback_timeout=_PATIENCE_S)
    except TimeoutError:
        raise InputError(
            f"The scheduler at {address} has offered no worker for {_PATIENCE_S:g} s. Start one with"
            f" `dask worker {address}`, where this geotool is installed. If a worker has paused for lack of memory,"
            " restart it with a higher --memory-limit."
        ) from None


def _result(client: Any, address: str, future: Any) -> Any:
    """Wait for a task's result for as long as the cluster has a worker."""
    while True:
        try:
            theirs, packed = future.result(timeout=_PATIENCE_S if future.done() else _WATCH_S)
            break
        except TimeoutError:
            if future.status == "error":  # the task's own
                raise
            _await_worker(client, address)
    if packed is None:
        workers = ", ".join(client.who_has([future])[future.key])
        raise InputError(
            f"The worker at {workers} has {theirs}, and this computer has {identity()}. Its figures could differ."
            f" Install this geotool there with {_INSTALL}, and restart the worker."
        )
    return pickle.loads(packed)


def _on_cluster(client: Any, address: str, tasks: Sequence[Callable[[], Any]]) -> Iterator[tuple[int, Any]]:
    calls = [sealed(run_if_same, identity(), pickle.dumps(task)) for task in tasks]
    try:
        _require_same_dask(client)
        _await_worker(client, address)
        futures = [client.submit(pickle.loads, call, pure=False) for call in calls]
        for number, future in enumerate(futures):
            yield number, _result(client, address, future)
    except GeotoolError:
        raise
    except Exception as error:  # a failed task or a lost scheduler comes as many kinds of error
        raise InputError(
            f"The cluster at {address} could not finish ({type(error).__name__}: {error}). Check that its scheduler"
            f" still runs. Each worker needs this geotool and Python, enough memory, and any file of {option('dem')}"
            " at the same path."
        ) from None
