"""The command line. It takes over Ctrl-C first, and imports nothing heavy until a command runs."""

import os
import signal
import sys
from contextlib import suppress

from geotool.base.errors import STOPPED

CRASHED = 70  # EX_SOFTWARE of sysexits.h. Python's own 1 would be taken for a failed check


def _stop_at_once(*_: object) -> None:
    os.write(2, b"Stopped. Earlier outputs are as they were.\n")
    os._exit(STOPPED)


def _report_crash(error: Exception) -> None:
    import traceback

    cause = f"{type(error).__name__}: {error}".splitlines()[0][:200]
    message = f"geotool failed with an error of its own, which is no verdict on your study ({cause})."
    if os.environ.get("GEOTOOL_TRACEBACK", "0") in ("", "0"):
        message += (
            "\nTo see the traceback for a bug report, set the environment variable GEOTOOL_TRACEBACK=1 and run again."
        )
    else:
        message = "".join(traceback.format_exception(error)) + message
    with suppress(OSError):
        print(message, file=sys.stderr)


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop_at_once)
    try:
        from geotool.cli.process import run_command

        status = run_command()
    except Exception as error:
        _report_crash(error)
        status = CRASHED
    sys.exit(status)
