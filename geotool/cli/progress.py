"""What the command is doing, and for how long: a bar on a terminal, and occasional lines in a log.

rich keeps the times and estimates what is left. A thread of its own shows them, so that no step is silent.
"""

import json
import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.progress import Progress, Task
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from geotool.base.threads import compiling, listener
from geotool.cli.terminal import complain

_TICK_S = 0.2
_MOST_PERCENT = 99  # while the work goes on
_NEW_TASK_SHARE = 0.05
_COUNTED_TASK_SHARE = 0.7
# The least time between two lines of a log.
_NEW_TASK_S = 5
_SAME_TASK_S = 15


def _duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


class Status:
    """This holds the tasks under way, the innermost last."""

    def __init__(self, clock_s: Callable[[], float] = time.monotonic) -> None:
        self._progress = Progress(get_time=clock_s, speed_estimate_period=math.inf, disable=True)
        self._progress.add_task("Compiling, on first use only", total=None)
        self._progress.add_task("Computing", total=None)
        self._compiling, self._command = self._progress.tasks
        self._logged_name = ""
        self._logged_s = 0.0

    def tell(self, name: str, done: int, total: int) -> None:
        has_ended = 0 < total <= done
        known = next((task for task in self._progress.tasks[2:] if task.description == name), None)
        if known and done and not has_ended:
            self._progress.update(known.id, completed=done, total=total or None)
            return
        if not has_ended:
            self._progress.add_task(name, completed=done, total=total or None)
        if known:
            self._progress.remove_task(known.id)

    @property
    def task(self) -> Task:
        return self._compiling if compiling.is_set() else self._progress.tasks[-1]

    @property
    def _elapsed_s(self) -> float:
        return self._command.elapsed or 0.0

    def _line(self, task: Task) -> str:
        parts = [f"{task.completed:,} of {task.total:,}"] if task.total else []
        parts.append(f"{_duration(self._elapsed_s)} so far")
        if left_s := task.time_remaining:
            parts.append(f"about {_duration(left_s)} left")
        return f"{task.description}: {', '.join(parts)}"

    def bar(self) -> Table:
        task = self.task
        row = Table.grid(padding=(0, 1))
        row.add_row(ProgressBar(task.total, task.completed, width=20), Text(self._line(task)))
        return row

    def log_if_due(self) -> None:
        task = self.task
        pause_s = _SAME_TASK_S if task.description == self._logged_name else _NEW_TASK_S
        if self._elapsed_s - self._logged_s >= pause_s:
            self._logged_name = task.description
            self._logged_s = self._elapsed_s
            complain(self._line(task))


class _JsonLines:
    """This writes a line whenever something has changed. Its `percent` is of the whole command, and never falls."""

    def __init__(self, status: Status) -> None:
        self._status = status
        self._last: dict[str, object] = {}
        self._percent = 0.0
        self._began_percent: dict[str, float] = {}  # of each task, when it was first seen

    def show(self) -> None:
        task = self._status.task
        state: dict[str, object] = {"task": task.description, "done": task.completed, "total": task.total or 0}
        if state == self._last:
            return
        # It is not known how many tasks will follow, so each takes a share of what is left.
        if_new_percent = self._percent + (_MOST_PERCENT - self._percent) * _NEW_TASK_SHARE
        began_percent = self._began_percent.setdefault(task.description, if_new_percent)
        within = (_MOST_PERCENT - began_percent) * _COUNTED_TASK_SHARE * task.percentage / 100
        self._percent = max(self._percent, began_percent + within)
        self._last = state
        complain(json.dumps(state | {"percent": round(self._percent, 1)}))


@contextmanager
def _display(status: Status, form: str | None) -> Iterator[Callable[[], None]]:
    """Yield the function that brings the display up to date."""
    console = Console(stderr=True)
    if form == "json":
        lines = _JsonLines(status)
        lines.show()
        yield lines.show
    elif sys.stderr.isatty() and console.is_interactive:
        with Live(console=console, transient=True, auto_refresh=False, redirect_stdout=False) as live:
            yield lambda: live.update(status.bar(), refresh=True)
    else:
        yield status.log_if_due


@contextmanager
def showing_progress(form: str | None = None) -> Iterator[None]:
    status = Status()
    ended = threading.Event()
    with _display(status, form) as show:

        def keep_showing() -> None:
            while not ended.wait(_TICK_S):
                show()

        ticker = threading.Thread(target=keep_showing, daemon=True)
        ticker.start()
        token = listener.set(status.tell)
        try:
            yield
        finally:
            listener.reset(token)
            ended.set()
            ticker.join()
