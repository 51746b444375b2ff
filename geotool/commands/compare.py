"""What changed between two results."""

from typing import TYPE_CHECKING, Annotated

from geotool.base.parameters import Parameter
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import CHECKS_GROUP
from geotool.commands.common.shared import File

if TYPE_CHECKING:
    from geotool.result import Result


@command(
    title="Compare two results",
    question="What got better or worse between two results, and what crossed the limit?",
    group=CHECKS_GROUP,
    examples=("before/run.gpkg after/run.gpkg", "before/check.gpkg after/check.gpkg --format report"),
    layers=("changes",),
)
def compare(
    before: Annotated[
        "Result | File",
        Parameter(
            "Earlier result",
            "The earlier result of run, check, scan, track or plan, as its GeoPackage.",
            "file",
            "A.gpkg",
            main=True,
        ),
    ],
    after: Annotated[
        "Result | File", Parameter("Later result", "The later result of the same command.", "file", "B.gpkg", main=True)
    ],
) -> "Result":
    """Find what got better or worse between two results of `run`, `check`, `scan`, `track` or `plan`.

    Returns
    -------
    Result
        The layer `changes`, and the table `settings` of those that differ.

    Examples
    --------
    >>> level = geotool.run("data/cities.csv")
    >>> tilted = geotool.run("data/cities.csv", {"hubs.downtilt_deg": 6})
    >>> geotool.compare(level, tilted).summary["worse"]
    0
    """
    from geotool.commands.common.files import load
    from geotool.commands.common.kinds import state_summed_kind
    from geotool.model.transmitters.known import assumed_class
    from geotool.result import Result
    from geotool.studies.compare import study

    result = study.compare(*(each if isinstance(each, Result) else load(each) for each in (before, after)))
    if result.summary["of"] != "run":  # which tests its cities at every victim
        state_summed_kind(result, assumed_class(result.scenario))
    return result
