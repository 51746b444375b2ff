"""Whole processes, timed."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    megabytes: float = 0.0
    cores: float = 0.0


def process(*words: object) -> Cost:
    start = time.perf_counter()
    child = subprocess.Popen([sys.executable, *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode not in (0, 1) or (child.returncode and not {"check", "link", "assess"} & set(words)):
        raise RuntimeError(f"{words} ended with status {child.returncode}")
    seconds = time.perf_counter() - start
    return Cost(seconds, usage.ru_maxrss / 1024, (usage.ru_utime + usage.ru_stime) / seconds)


def around(quick: Callable[[], Cost], slow: Callable[[], Cost]) -> tuple[Cost, Cost]:
    """For work that takes minutes: one run of it, and the best of three quick ones before and three after."""
    before = [quick() for _ in range(3)]
    once = slow()
    return min(before + [quick() for _ in range(3)]), once


def side_by_side(first: Callable[[], Cost], second: Callable[[], Cost], rounds: int = 3) -> tuple[Cost, Cost]:
    """The best time of each, taken in turns so that both meet the same load."""
    pairs = [(first(), second()) for _ in range(rounds)]
    return min(pair[0] for pair in pairs), min(pair[1] for pair in pairs)
