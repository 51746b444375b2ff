"""What `zones` found, its answer in a sentence, and its stated limits."""

from collections.abc import Collection
from dataclasses import dataclass, field

from geotool.base.wording import share, when
from geotool.model.capacity.present import PresentSum
from geotool.result.view import StatedLimits
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import SPREAD, UNLISTED, headline
from geotool.studies.common.limits import ALONG_GROUND, LINKS, SEPARATION, toward_relays
from geotool.studies.common.promise import with_present

ZONES = ("open", "constrained", "closed")
EXCLUDED = "excluded"  # the rule of what the user closed
_CENTRES = "Each figure holds at the centre of its square, for one new station."


@dataclass(frozen=True)
class Areas:
    cells: int
    area_km2: dict[str, float]  # of each zone: open, constrained and closed
    area_percent: dict[str, float]
    excluded_percent: float = field(default=0.0, metadata=UNLISTED)  # the part of the closed zone that the user closed
    radio_closed_percent: float = field(default=0.0, metadata=UNLISTED)  # the rest of it

    @property
    def is_restricted(self) -> bool:
        """Whether the radio, and not only the user, constrains or closes any place."""
        return bool(self.area_km2["constrained"] or self.radio_closed_percent)


@dataclass(frozen=True)
class Findings:
    areas: Areas = field(metadata=SPREAD)
    max_hub_eirp_dbw_mhz: list[float] | None  # the least and the greatest of any cell
    present: PresentSum = field(metadata=SPREAD)

    @property
    def exceeded(self) -> bool:
        return self.present.exceeded or self.areas.radio_closed_percent > 0


def part_of(percent: float, place: str) -> str:
    return f"all of {place}" if percent > 100 - 1e-9 else f"{share(percent)} of {place}"


def conclusion(found: Findings, place: str, elsewhere: bool) -> str:
    percent = found.areas.area_percent
    if percent["open"] or percent["constrained"]:
        answer = f"One more hub fits in {part_of(100 - percent['closed'], place)}."
    else:
        answer = f"No more hub fits anywhere in {place}."
    constrained = (
        f"In {part_of(percent['constrained'], place)} it has little room, less power or many directions to avoid."
    )
    full_percent = found.areas.radio_closed_percent
    closed = f"In {share(full_percent)}, it would take a relay satellite over its criterion."
    lines = headline(answer, *when(percent["constrained"], constrained), *when(0 < full_percent < 100, closed))
    return with_present(lines, found.present, elsewhere)


def limits(scenario: Scenario, layers: Collection[str]) -> StatedLimits:
    return toward_relays(scenario, layers, LINKS, SEPARATION, _CENTRES, *when("earth_stations" in layers, ALONG_GROUND))
