"""What every map says of its date and its sources."""

from geotool.base.version import __version__
from geotool.result import Result

BASEMAP_CREDIT = "Basemap: Natural Earth. Its boundaries and names imply no position on any territory."


def made_by(result: Result) -> str:
    """Say when and by which version a result was made. A result of the first release has no date."""
    if result.record is None:
        return f"Made with geotool {__version__}."
    day = result.record.made_utc.partition("T")[0]
    return f"Made on {day} with geotool {result.record.version}."


def credit_lines(result: Result) -> list[str]:
    return [*result.view.sources, BASEMAP_CREDIT, made_by(result)]
