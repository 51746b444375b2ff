"""Which files a study reads, for its record and so that no output replaces one."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_noted: ContextVar[list[Path] | None] = ContextVar("files read", default=None)


def note_read(*paths: Path) -> None:
    if (noted := _noted.get()) is not None:
        noted.extend(paths)


@contextmanager
def noting_reads() -> Iterator[list[Path]]:
    noted: list[Path] = []
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)
