"""The process around a command: its streams, its signals and its exit status."""

import atexit
import errno
import gc
import io
import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any

from geotool.base.environment import use_own_environment
from geotool.base.errors import STOPPED
from geotool.base.files import FileUse, tracking_files
from geotool.base.shell import restored
from geotool.cli.commands import app
from geotool.cli.running import BAD_INPUT
from geotool.cli.terminal import complain


class _Forgiving:
    """This wraps a stream whose reader may go away, as `head` does. The command then ends with its own status."""

    def __init__(self, stream: Any) -> None:
        self.stream = stream
        if isinstance(stream, io.TextIOWrapper):
            # For a file or a pipe, Windows would take a code page that lacks most letters.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    @contextmanager
    def _forgiven(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            with suppress(OSError):  # Python would flush it again on its way out
                os.dup2(os.open(os.devnull, os.O_WRONLY), self.stream.fileno())
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
                raise

    def write(self, text: str) -> int:
        with self._forgiven():
            self.stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._forgiven():
            self.stream.flush()


def _say_stopped(files: FileUse) -> None:
    state = "The new outputs were already in place, whole" if files.delivered else "Earlier outputs are as they were"
    complain(f"Stopped. {state}.")
    os._exit(STOPPED)  # a sweep's running threads are not waited for


def _status(files: FileUse) -> int:
    stopped = []

    def stop(*_: object) -> None:
        stopped.append(True)
        raise KeyboardInterrupt  # so that staged files are cleared away

    try:
        try:
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, stop)
            # Left to fetch the words itself, Typer would expand $NAME, %NAME% and [a] in any of them on Windows.
            app([restored(word) for word in sys.argv[1:]], prog_name="geotool")
        finally:
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, signal.SIG_IGN)
            if stopped:  # a library may have turned the interruption into another error
                _say_stopped(files)
            sys.stdout.flush()
    except SystemExit as end:
        if end.code == STOPPED:
            _say_stopped(files)
        return int(end.code or 0)
    except MemoryError:
        complain("Error: the memory ran out. Take fewer rows, positions or cells.")
    except OSError as error:
        complain(f"Error: {error.filename or 'A file'}: {error.strerror or error}. Check the path, and the free space.")
    return BAD_INPUT


def run_command() -> int:
    use_own_environment()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the studies use the cores themselves
    os.environ.setdefault("PROJ_NETWORK", "OFF")
    os.environ.setdefault("OGR_SQLITE_SYNCHRONOUS", "OFF")  # each file is flushed once, before it is moved into place
    logging.getLogger("matplotlib").setLevel(logging.ERROR)  # it would report each font that has no bold face
    gc.set_threshold(500_000)  # the imports alone make over 200,000 objects, and hardly any garbage
    atexit.register(gc.freeze)
    out: Any = _Forgiving(sys.stdout or io.StringIO())
    err: Any = _Forgiving(sys.stderr or io.StringIO())
    with redirect_stdout(out), redirect_stderr(err), tracking_files() as files:
        return _status(files)
