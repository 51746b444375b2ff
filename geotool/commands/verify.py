"""The check against the published tables."""

from typing import TYPE_CHECKING

from geotool.commands.common.decorators import command
from geotool.commands.common.groups import CHECKS_GROUP

if TYPE_CHECKING:
    from geotool.result import Result
    from geotool.verification.rows import PublicCommands


def checked_commands() -> "PublicCommands":
    from geotool.commands.metsat import metsat
    from geotool.commands.path import path
    from geotool.commands.pixels import pixels
    from geotool.commands.run import run
    from geotool.commands.track import track
    from geotool.verification.rows import PublicCommands

    return PublicCommands(run=run, track=track, path=path, pixels=pixels, metsat=metsat)


@command(
    title="Recompute the published tables",
    question="Does geotool give the published tables?",
    group=CHECKS_GROUP,
    examples=("", "--format xlsx -o tables"),
    writes_unasked=False,
)
def verify() -> "Result":
    """Recompute the published tables of the five Recommendations.

    Returns
    -------
    Result
        The table `rows`, with each published figure beside the computed one, and the table `reasons`. The table
        `imt_rows` has the test values for 5G, which are from other programs, and `link_rows` those for rain and
        links.

    Examples
    --------
    >>> geotool.verify().summary["fail"]
    0
    """
    from geotool.verification import verify_all

    return verify_all(checked_commands())
