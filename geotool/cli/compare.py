"""What changed between two results."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import geotool
from geotool.cli.shared import Output, with_groups


@with_groups
def command(
    before: Annotated[Path, Argument(metavar="A.gpkg", help="The earlier result of run, check, scan, track or plan.")],
    after: Annotated[Path, Argument(metavar="B.gpkg", help="The later result of the same command.")],
    output: Output,
) -> None:
    """Which settings differ, what got better or worse, and what crossed the limit?"""
    output.deliver("compare", lambda: geotool.compare(before, after))
