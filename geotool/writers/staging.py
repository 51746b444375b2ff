"""Files are written aside and moved into place together, so that a failure leaves the old ones whole."""

import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from geotool.base.errors import OutputError
from geotool.base.files import files_read, note_delivered
from geotool.base.messages import option

# What GDAL and SQLite keep beside a file, and would wrongly apply to its successor.
_COMPANIONS = ("", "-wal", "-shm", ".aux.xml", ".ovr")
_PREFIX = ".geotool-"


@dataclass
class _Delivery:
    cleanup: ExitStack
    leaving: list[tuple[Path, Path]] = field(default_factory=list)  # from, and to
    arriving: list[tuple[Path, Path]] = field(default_factory=list)


_delivery: ContextVar[_Delivery | None] = ContextVar("delivery", default=None)


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(
            f"Cannot write in {folder}: {error.strerror or error}. Earlier outputs are as they were."
            f" Free some space, or write elsewhere with {option('out')}."
        ) from error


def refuse_existing(paths: Iterable[Path]) -> None:
    found = sorted({path for path in paths if os.path.lexists(path)})
    if found:
        names = ", ".join(map(str, found[:3])) + (f" and {len(found) - 3} more" if len(found) > 3 else "")
        raise OutputError(
            f"{names}: already there. Give {option('overwrite')} to replace, or write elsewhere with {option('out')}."
        )


def _identity(path: Path) -> object:
    """Return a value that is the same for every name of one file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def is_among(path: Path, files: Iterable[Path]) -> bool:
    return _identity(path) in set(map(_identity, files)) - {None}


def inputs_among(paths: Iterable[Path], inputs: Iterable[Path] = ()) -> list[Path]:
    read = set(map(_identity, (*inputs, *files_read()))) - {None}
    return [path for path in paths if _identity(path) in read]


def refuse_inputs(paths: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
    if found := inputs_among(paths, inputs):
        raise OutputError(
            f"{found[0]} is an input of this run, and is never replaced."
            f" Write elsewhere with {option('out')}, or rename it."
        )


def _lock(aside: Path) -> AbstractContextManager[object]:
    """Return the lock that a live run holds on its staging folder. Entering it raises OSError if another has it."""
    from filelock import FileLock  # slow to import, and of no use to a command that writes nothing

    return FileLock(aside / "lock", timeout=0)


def _clear_abandoned(folder: Path) -> None:
    """Remove what killed runs left. One that was killed among its moves gives the old files back."""
    for aside in folder.glob(f"{_PREFIX}{'[0-9a-f]' * 12}"):
        if aside.is_symlink() or not (aside / "new").is_dir():  # its run is only now taking the lock
            continue
        with suppress(OSError):
            with _lock(aside):
                if any(aside.glob("new/*")):
                    for path in aside.glob("old/*"):
                        path.replace(folder / path.name)
            shutil.rmtree(aside)


def require_folder(folder: Path) -> None:
    """Refuse, before any work, a folder that cannot be made or written."""
    try:
        nearest = next((path for path in (folder, *folder.absolute().parents) if path.exists()), None)
        if nearest is None:
            raise OutputError(
                f"Cannot write in {folder}: there is no such drive. Choose another folder with {option('out')}."
            )
        # Not tempfile, which on Windows tries an unwritable folder for ever.
        probe = nearest / f"{_PREFIX}probe-{secrets.token_hex(6)}"
        probe.mkdir()
        probe.rmdir()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise OutputError(f"Cannot write in {folder}: {cause}. Choose another folder with {option('out')}.") from None
    _clear_abandoned(folder)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C waits until the block has ended."""
    caught: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.signal(number, lambda number, _: caught.append(number)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        if caught:
            signal.raise_signal(caught[0])


def _move_back(moves: list[tuple[Path, Path]]) -> None:
    for source, target in reversed(moves):
        if not os.path.lexists(source) and os.path.lexists(target):
            target.replace(source)


def _move(delivery: _Delivery) -> None:
    targets = [target.resolve() for _, target in delivery.arriving]
    if len(set(targets)) < len(targets):
        raise OutputError(
            f"Two outputs would be called {max(targets, key=targets.count).name}. Give {option('series')} another name."
        )
    begun = []
    try:
        for source, target in (*delivery.leaving, *delivery.arriving):
            begun.append((source, target))
            source.replace(target)
    except BaseException as error:
        _move_back(begun)
        if isinstance(error, PermissionError):
            raise OutputError(
                f"{source.name} is open in another program, such as QGIS or Excel. Close it there, and run again."
            ) from None
        if isinstance(error, OSError):
            raise OutputError(
                f"Cannot move {source.name} in: {error.strerror}. Write elsewhere with {option('out')}."
            ) from None
        raise


@contextmanager
def together() -> Iterator[_Delivery]:
    """Whatever is staged within this block moves in at its end, or not at all."""
    if outer := _delivery.get():
        yield outer
        return
    with ExitStack() as cleanup:
        delivery = _Delivery(cleanup)
        cleanup.callback(_delivery.reset, _delivery.set(delivery))
        yield delivery
        if delivery.arriving:
            with _uninterrupted():
                _move(delivery)
                note_delivered()
                cleanup.close()


def _flush(path: Path) -> None:
    """Force a file on to the disk. Some file systems report a full disk only now."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def staged(folder: Path, stale: Iterable[str] = (), inputs: Iterable[Path] = (), renewed: str = "") -> Iterator[Path]:
    """Yield a folder to write in. On success its files replace those of `folder`, and the `stale` ones go.

    No input is replaced, but for the one file named as `renewed`.
    """
    inputs = list(inputs)
    with together() as delivery, _writing(folder):
        require_folder(folder)
        # Not mkdtemp: on Windows, files moved from its folder stay closed to other users.
        aside = folder / f"{_PREFIX}{secrets.token_hex(6)}"
        new = aside / "new"
        old = aside / "old"
        delivery.cleanup.callback(shutil.rmtree, aside, ignore_errors=True)
        aside.mkdir(parents=True)
        with suppress(OSError):  # some shared drives have no locks
            delivery.cleanup.enter_context(_lock(aside))
        new.mkdir()
        old.mkdir()
        yield new
        names = sorted(path.name for path in new.iterdir())
        refuse_inputs([folder / name for name in names if name != renewed], inputs)
        still_used = {path.name for path in inputs_among([folder / name for name in stale], inputs)}
        leaving = [folder / (name + end) for name in {*names, *stale} - still_used for end in _COMPANIONS]
        if blocked := next((path for path in leaving if path.is_dir()), None):
            raise OutputError(f"{blocked} is a folder. Move it, or write elsewhere with {option('out')}.")
        for name in names:
            _flush(new / name)
        delivery.leaving += [(path, old / path.name) for path in leaving if os.path.lexists(path)]
        delivery.arriving += [(new / name, folder / name) for name in names]
