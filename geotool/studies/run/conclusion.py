"""What `run` found, its answer in a sentence, and its stated limits."""

from collections.abc import Collection
from dataclasses import dataclass, field

from geotool.base.messages import advice
from geotool.base.wording import counted, excess, margin, when
from geotool.result.view import StatedLimits
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import RELAY_CRITERION, SPREAD, UNLISTED, Rows, excesses_first, headline
from geotool.studies.common.limits import SENSOR, toward_relays
from geotool.studies.run.rain import RainFindings, followed_line, offer_line

_RAIN = (
    "That hubs follow the rain is a supposition, which F.1509 suggests and does not require. Their availability counts"
    " rain alone: no multipath, wet snow or wet radome."
)


@dataclass(frozen=True)
class WorstCity:
    """The city that alone comes nearest to the criterion, or exceeds it most."""

    name: str
    excess_db: float
    drs_lon_deg: float  # the position toward which it does


@dataclass(frozen=True)
class CountryFindings:
    country: str  # its ISO code
    cities_counted: int  # in the sums, foreign ones included
    over_with_all_cities: int  # its cities over which the sum exceeds the criterion
    name: str = field(metadata=UNLISTED)


@dataclass(frozen=True)
class Findings:
    cities: int
    hubs: int
    cities_without_hub: int
    positions: int
    visible_pairs: int  # of a city and a position in its view
    hot_spot_count: int  # cities that alone exceed the criterion
    worst_excess_db: float | None
    more_over_in_sum: int  # other cities that stand where the sum of all cities is over
    worst_sum_excess_db: float | None  # of that sum, with the beam on a city
    peak_excess_db: float | None = field(metadata=UNLISTED)  # at any pointing; sought only if no city is over
    least_pixel_margin_db: float | None  # under the passive sensor's threshold
    hot_spots: Rows  # the worst first
    nearest_the_limit: Rows  # the first of the other cities
    worst: WorstCity | None = field(metadata=UNLISTED)  # None if no hub is in view of a relay satellite
    country: CountryFindings | None = field(metadata=SPREAD)  # None unless one country was studied
    rain: RainFindings | None = field(default=None, metadata=SPREAD)  # None unless the hubs follow the rain
    hot_spots_with_rain: int | None = field(default=None, metadata=UNLISTED)  # that would remain if they did

    @property
    def exceeded(self) -> bool:
        excesses_db = (self.worst_sum_excess_db, self.peak_excess_db, -(self.least_pixel_margin_db or 0))
        return self.hot_spot_count > 0 or any(each is not None and each > 0 for each in excesses_db)


def _alone(found: Findings, where: str) -> str:
    worst = found.worst
    if worst is None:
        return f"No city{where} has a hub in view of a relay satellite."
    if not found.hot_spot_count:
        nearest = f"The nearest is {worst.name}, with {margin(-worst.excess_db)} to spare."
        return f"No city{where} alone exceeds {RELAY_CRITERION}. {nearest}"
    if found.cities == 1:
        return f"{worst.name} alone would exceed {RELAY_CRITERION}, by {excess(worst.excess_db)}."
    return (
        f"Of {found.cities:,} cities{where}, {found.hot_spot_count:,} would alone exceed {RELAY_CRITERION}."
        f" The worst is {worst.name}, by {excess(worst.excess_db)}."
    )


def _over_together(found: Findings, where: str, excess_db: float) -> str:
    by = excess(excess_db)
    more = found.more_over_in_sum
    if not found.hot_spot_count:
        cities = counted(more, f"city{where} exceeds", f"cities{where} exceed")
        return f"With {'its' if more == 1 else 'their'} neighbours, {cities} {RELAY_CRITERION}, by up to {by}."
    if not more:
        return f"No other city exceeds it, even with its neighbours. The sum of all cities is up to {by} over."
    cities = counted(more, "more city exceeds", "more cities exceed")
    return (
        f"With {'its' if more == 1 else 'their'} neighbours, {cities} it: {found.hot_spot_count + more:,} cities in"
        f" all. The sum is up to {by} over."
    )


def _together(found: Findings, where: str) -> tuple[bool, str]:
    """Return whether the sum of all cities is over, and a sentence on it."""
    at_cities_db = found.worst_sum_excess_db
    if at_cities_db is None:
        return False, ""
    if at_cities_db > 0:
        return True, _over_together(found, where, at_cities_db)
    if found.peak_excess_db is None:
        return False, f"With its neighbours, each city still has {margin(-at_cities_db)} or more to spare."
    if found.peak_excess_db > 0:
        between = f"Between the cities, their sum exceeds {RELAY_CRITERION} by {excess(found.peak_excess_db)}. "
        return True, between + advice("`geotool scan` shows where.")
    return False, f"All cities together leave {margin(-found.peak_excess_db)} to spare, wherever a satellite points."


def _sensor(found: Findings) -> tuple[bool, str]:
    """Return whether the passive sensor's threshold is exceeded, and a sentence if it is."""
    if found.least_pixel_margin_db is None or found.least_pixel_margin_db >= 0:
        return False, ""
    by = excess(-found.least_pixel_margin_db)
    return True, f"With links near 55 GHz assumed at each hub, a passive sensor's threshold would be exceeded by {by}."


def _between_cities(found: Findings) -> str:
    """Say that the pointings between the cities were not tested, if they were not."""
    if found.worst_sum_excess_db is None or found.peak_excess_db is not None:
        return ""
    return "A satellite that points between the cities was not tested. " + advice("`geotool scan` tests that.")


def _rain(found: Findings) -> str:
    if found.rain:
        return followed_line(found.rain)
    return "" if found.hot_spots_with_rain is None else offer_line(found.hot_spot_count, found.hot_spots_with_rain)


def conclusion(found: Findings) -> str:
    """Return the headline, in which what is over a limit comes first."""
    where = f" in {found.country.name}" if found.country else ""
    said = [(found.hot_spot_count > 0, _alone(found, where)), _together(found, where), _sensor(found)]
    return headline(*excesses_first(said), _rain(found), _between_cities(found))


def limits(scenario: Scenario, layers: Collection[str]) -> StatedLimits:
    return toward_relays(scenario, layers, SENSOR, *when(scenario.hubs.scale_eirp_with_rain, _RAIN))
