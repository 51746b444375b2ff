"""The files that a command reads and delivers: for its record, and so that no output replaces an input."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

NOT_LITERAL = re.compile(r"[!;?\t\r\n\ud800-\udfff]|^/vsi|^//")


@dataclass
class FileUse:
    read: list[Path] = field(default_factory=list)
    delivered: bool = False
    closing: ExitStack = field(default_factory=ExitStack)


_trackers: ContextVar[tuple[FileUse, ...]] = ContextVar("file trackers", default=())


def note_read(*paths: Path) -> None:
    for tracker in _trackers.get():
        tracker.read.extend(paths)


def close_after_command(close: Callable[[], None]) -> None:
    """Windows lets nobody replace or delete a file that is open, so none may wait for the garbage collector."""
    for tracker in _trackers.get()[:1]:
        tracker.closing.callback(close)


def note_delivered() -> None:
    for tracker in _trackers.get():
        tracker.delivered = True


def files_read() -> list[Path]:
    return [path for tracker in _trackers.get()[:1] for path in tracker.read]


@contextmanager
def tracking_files() -> Iterator[FileUse]:
    tracker = FileUse()
    token = _trackers.set((*_trackers.get(), tracker))
    try:
        with tracker.closing:
            yield tracker
    finally:
        _trackers.reset(token)


def printable_name(name: str) -> str:
    """Return a file's name for a page, with a mark for each byte that is not UTF-8."""
    return os.fsencode(name).decode("utf-8", "replace")


def is_literal(path: Path) -> bool:
    """Return whether pyogrio takes a path as it is. It reads `!` as an archive's mark, cuts at `;`, and needs UTF-8."""
    return not NOT_LITERAL.search(str(path.absolute()))
