"""Whole processes, timed."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
_MOST_ROUNDS = 3


class Cost(NamedTuple):
    seconds: float
    megabytes: float = 0.0
    cores: float = 0.0


def _compiled_loops(root: Path) -> dict[Path, float]:
    return {path: path.stat().st_mtime for path in (root / "geotool").rglob("*.nbc")}


def _run(words: tuple[object, ...], root: Path) -> Cost:
    with tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        child = subprocess.Popen([sys.executable, *map(str, words)], stdout=subprocess.DEVNULL, stderr=errors, cwd=root)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        errors.seek(0)
        said = errors.read().decode(errors="replace")
    child.returncode = os.waitstatus_to_exitcode(status)
    found_failures = child.returncode == 1 and {"check", "link", "assess"} & set(words) and "Traceback" not in said
    if child.returncode and not found_failures:
        raise RuntimeError(f"{words} ended with status {child.returncode}:\n{said}")
    return Cost(seconds, usage.ru_maxrss / 1024, (usage.ru_utime + usage.ru_stime) / seconds)


def process(*words: object, root: Path = ROOT) -> Cost:
    """Run Python with the geotool that is in `root`. A run in which numba compiled a loop is repeated."""
    before = _compiled_loops(root)
    cost = _run(words, root)
    return cost if _compiled_loops(root) == before else _run(words, root)


def side_by_side(first: Callable[[], Cost], second: Callable[[], Cost], patience_s: float = 7) -> tuple[Cost, Cost]:
    """Return the best time of each, taken in turns so that both meet the same load.

    No round but the first begins after `patience_s`.
    """
    end = time.perf_counter() + patience_s
    pairs = [(first(), second())]
    while len(pairs) < _MOST_ROUNDS and time.perf_counter() < end:
        pairs.append((first(), second()))
    return min(pair[0] for pair in pairs), min(pair[1] for pair in pairs)
