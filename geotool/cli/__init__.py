"""The command line. It takes over Ctrl-C first, and imports nothing heavy until a command runs."""

import os
import signal
import sys

STOPPED = 130  # the exit status after Ctrl-C


def _stop_at_once(*_: object) -> None:
    os.write(2, b"Stopped. Earlier outputs are as they were.\n")
    os._exit(STOPPED)


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop_at_once)
    from geotool.cli.process import run_command

    sys.exit(run_command())
