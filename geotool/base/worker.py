"""What a Dask worker runs. Other versions of geotool call these functions, so keep their names and arguments."""

import hashlib
import pickle
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from geotool.base.version import __version__

_PACKAGE = Path(__file__).parents[1]
_TEXT = (".py", ".csv", ".json", ".toml")
_BINARY = (".npz", ".tif")


def digest(package: Path) -> str:
    """Hash the code and data that figures depend on. Line ends, caches and editors' leavings do not count."""
    files = {path.relative_to(package).as_posix(): path for path in package.rglob("*")}
    total = hashlib.sha256()
    for name, path in sorted(files.items()):
        if path.suffix in (*_TEXT, *_BINARY) and "/." not in f"/{name}":
            content = path.read_bytes()
            if path.suffix in _TEXT:
                content = content.replace(b"\r\n", b"\n")
            total.update(name.encode("utf-8", "replace") + hashlib.sha256(content).digest())
    return total.hexdigest()[:12]


@cache
def identity() -> str:
    """Name this version and code.

    It is cached, since a running worker keeps its old code when the files are upgraded.
    """
    return f"geotool {__version__} (code {digest(_PACKAGE)})"


def run_if_same(expected: str, task: bytes) -> tuple[str, bytes | None]:
    """Return this geotool's identity, and the task's result. Another geotool does not even unpack the task."""
    if identity() != expected:
        return identity(), None
    return identity(), pickle.dumps(pickle.loads(task)())


def sealed(function: Callable[..., Any], *arguments: object) -> bytes:
    """Pack a call so that `pickle.loads` makes it.

    Dask then sees only bytes and the standard library. So the scheduler needs no geotool, and a worker that has none
    gives an ordinary ImportError.
    """

    class Call:
        def __reduce__(self) -> tuple[Callable[..., Any], tuple[object, ...]]:
            return function, arguments

    return pickle.dumps(Call())
