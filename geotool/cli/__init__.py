"""The command line. Nothing heavy is imported until a command runs."""

import atexit
import gc
import io
import logging
import os
import signal
import sys
from typing import Annotated

import typer

from geotool.base.errors import GeotoolError
from geotool.base.version import __version__
from geotool.cli import (
    allot,
    check,
    compare,
    hop,
    init,
    isl,
    metsat,
    path,
    pixels,
    plan,
    pocs,
    run,
    scan,
    track,
    verify,
    zones,
)
from geotool.cli.terminal import STOPPED, complain

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (
    run,
    scan,
    track,
    pocs,
    check,
    zones,
    allot,
    plan,
    pixels,
    path,
    hop,
    metsat,
    isl,
    compare,
    verify,
    init,
):
    name = module.__name__.rpartition(".")[2]
    app.command(name, short_help=module.__doc__)(module.command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"geotool {__version__}")
        raise typer.Exit


@app.callback()
def _start(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """ITU-R spectrum-sharing studies between ground transmitters and satellites. Start with `geotool run`."""


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the studies use the cores themselves
    os.environ.setdefault("PROJ_NETWORK", "OFF")
    logging.getLogger("matplotlib").setLevel(logging.ERROR)  # it would report each font that has no bold face
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that staged files are cleared away
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    gc.set_threshold(200_000)  # imports and shapes make many objects, and hardly any garbage
    atexit.register(gc.freeze)
    try:
        app(prog_name="geotool")
    except SystemExit as stop:
        if stop.code == STOPPED:
            os._exit(STOPPED)  # the files are cleared away; a sweep's running threads are not waited for
        raise
    except GeotoolError as error:
        complain(f"Error: {error}")
        sys.exit(2)
    except MemoryError:
        complain("Error: the memory ran out. Take fewer rows, positions or cells.")
        sys.exit(2)
