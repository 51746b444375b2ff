"""The list of commands."""

from typing import Annotated

import typer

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
