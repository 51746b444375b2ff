"""Recompute the published tables."""

import geotool
from geotool.cli.shared import Output, with_groups


@with_groups
def command(output: Output) -> None:
    """Does the tool reproduce the published tables? The exit status is 1 if one fails."""
    output.deliver("verify", geotool.verify)
