"""Files are written aside and moved into place together, so that a failure leaves the old ones whole."""

import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from geotool.base.errors import OutputError

# What GDAL and SQLite keep beside a file, and would wrongly apply to its successor.
_COMPANIONS = ("", "-wal", "-shm", ".aux.xml", ".ovr")


def refuse_existing(paths: Iterable[Path]) -> None:
    found = sorted({path for path in paths if path.exists()})
    if found:
        names = ", ".join(map(str, found[:3])) + (f" and {len(found) - 3} more" if len(found) > 3 else "")
        raise OutputError(
            f"{names}: already there. Give --overwrite (overwrite=True) to replace, or write elsewhere with -o."
        )


def require_folder(folder: Path) -> None:
    """Refuse, before any work, a folder that cannot be made or written."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise OutputError(f"Cannot write in {nearest}: {error.strerror}. Choose another folder with -o.") from None


def _move_in(new: Path, old: Path, folder: Path, stale: Iterable[str]) -> None:
    names = sorted(path.name for path in new.iterdir())
    leaving = [folder / (name + ending) for name in {*names, *stale} for ending in _COMPANIONS]
    if blocked := next((path for path in leaving if path.is_dir()), None):
        raise OutputError(f"{blocked} is a folder. Move it, or write elsewhere with -o.")
    moves = [(path, old / path.name) for path in leaving if path.exists()] + [
        (new / name, folder / name) for name in names
    ]
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.replace(target)
    except BaseException as error:
        for source, target in reversed(begun):
            if not source.exists():
                target.replace(source)
        if isinstance(error, PermissionError):
            raise OutputError(
                f"{folder / begun[-1][0].name} is open in another program, such as QGIS or Excel. Close it there, and"
                " run again."
            ) from None
        raise


@contextmanager
def staged(folder: Path, stale: Iterable[str] = ()) -> Iterator[Path]:
    """A folder to write in. On success its files replace those of `folder`, and the `stale` ones go."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not mkdtemp: on Windows, files moved from its folder stay closed to other users.
        aside = folder / f".geotool-{secrets.token_hex(6)}"
        try:
            for name in ("new", "old"):
                (aside / name).mkdir(parents=True)
            yield aside / "new"
            _move_in(aside / "new", aside / "old", folder, stale)
        finally:
            shutil.rmtree(aside, ignore_errors=True)
    except OSError as error:
        raise OutputError(
            f"Cannot write in {folder}: {error.strerror or error}. Free some space, or write elsewhere with -o."
        ) from None
