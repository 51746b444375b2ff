"""Why a cell has its zone, in the words and colours that the layer, the legend and a click share."""

from typing import NamedTuple

from geotool.result.view import BEYOND, OPEN
from geotool.studies.zones.mast.far_ends import Outcome


class Reason(NamedTuple):
    zone: str
    name: str  # in the column `reason`
    legend: str  # {far} is the far mast that was given, {highest} the highest, and {target} the availability
    colour: str


REASONS = {
    Outcome.OPEN: Reason("open", "open", "the link works, and would be granted", OPEN),
    Outcome.HIGHER_MAST: Reason("constrained", "higher mast", "needs a far mast of {far} to {highest} m", "#f08c2e"),
    Outcome.OTHER_CHANNEL: Reason("constrained", "other channel", "needs another channel", "#f0e442"),
    Outcome.MAST_AND_CHANNEL: Reason(
        "constrained", "higher mast and other channel", "needs a higher mast and another channel", "#e377a8"
    ),
    Outcome.TERRAIN: Reason("closed", "terrain", "blocked even with a far mast of {highest} m", "#8a8178"),
    Outcome.RAIN: Reason("closed", "rain", "too far for {target} % in rain and multipath", "#33518a"),
    Outcome.VICTIM: Reason("closed", "victim", "no free channel was found at this power", BEYOND[2]),
}
