"""What `run` found for 5G, its answer, and its stated limits."""

import math
from dataclasses import dataclass, field

from geotool.base.messages import stated_settings
from geotool.base.wording import counted, figure, margin, over_or_under, when
from geotool.model.receivers.sensor.imager import SENSOR_SETTINGS, UNTIL_2027_DBW_200MHZ
from geotool.model.transmitters.imt import DENSITY_SETTINGS
from geotool.result.view import StatedLimits
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import SPREAD, UNLISTED, headline
from geotool.studies.common.limits import toward_relays
from geotool.studies.run.conclusion import Findings
from geotool.studies.run.imt.high import AIMS

_UNTESTED = "Other sensors, other towns, terminals, indoor stations and earth stations were not tested."


@dataclass(frozen=True)
class SensorFindings:
    """Of the worst footprint, neighbouring cities included, unless a field says otherwise."""

    sensor_city: str
    sensor_level_dbw_200mhz: float
    sensor_threshold_dbw_200mhz: float
    sensor_excess_db: float
    excess_until_2027_db: float
    excess_after_2027_db: float
    cities_over_sensor: int
    max_unwanted_dbw_200mhz: float  # it keeps the threshold over every city
    alone_excess_db: float = field(metadata=UNLISTED)  # of the city that alone gives the most
    alone_city: str = field(metadata=UNLISTED)


@dataclass(frozen=True)
class ImtFindings:
    mean: Findings = field(metadata=SPREAD)  # at the relay satellites
    sensor: SensorFindings | None = field(metadata=SPREAD)  # None if no city has a base station
    high_city: str | None
    high_excess_db: float | None  # of that city alone
    high_sum_excess_db: float | None
    unconfirmed: list[str]

    @property
    def mean_sum_excess_db(self) -> float | None:
        sums_db = (self.mean.worst_sum_excess_db, self.mean.peak_excess_db)
        return max((each for each in sums_db if each is not None), default=None)

    @property
    def exceeded(self) -> bool:
        return self.mean.exceeded or (self.high_sum_excess_db or 0) > 0


def unconfirmed(scenario: Scenario, counts_assumed: bool) -> list[str]:
    return scenario.imt.unconfirmed(*when(counts_assumed, *DENSITY_SETTINGS), *SENSOR_SETTINGS, "roof_height_m")


def _sensor(found: SensorFindings, cities: int, where: str, scenario: Scenario) -> list[str]:
    unwanted_dbw = scenario.imt.unwanted_dbw_200mhz
    later = f"{over_or_under(found.excess_after_2027_db)} with the limit after 2027"
    if unwanted_dbw == UNTIL_2027_DBW_200MHZ:
        limits = f"with the limit on unwanted emissions until 2027, and {later}."
    else:
        earlier = f"{over_or_under(found.excess_until_2027_db)} with the limit until 2027"
        limits = f"with unwanted emissions of {unwanted_dbw:g} dBW/200 MHz. It is {earlier}, and {later}."
    worst = f"{found.sensor_city}, {over_or_under(found.sensor_excess_db)} its threshold {limits}"
    among = counted(cities, "city", "cities") + where
    sensor = f"the passive sensor {scenario.imt.sensor} at 23.8 GHz"  # the answer may be the opposite for another
    if found.sensor_excess_db <= 0:
        return [f"5G in {among} would not disturb {sensor}.", f"The nearest is {worst}"]
    limit_dbw = math.floor(10 * found.max_unwanted_dbw_200mhz + 1e-6) / 10
    # A country's limit leaves the base stations beyond its border as they are.
    abroad = ", across the border too," if where else ""
    share = "all" if found.cities_over_sensor == cities > 1 else f"{found.cities_over_sensor:,} of"
    return [
        f"5G would disturb {sensor} above {share} {among}.",
        f"The worst is {worst}",
        f"A limit of {limit_dbw:g} dBW/200 MHz on every base station{abroad} would protect the sensor.",
    ]


def _relays(found: ImtFindings, scenario: Scenario) -> list[str]:
    worst = found.mean.worst
    mean_sum_db = found.mean_sum_excess_db
    if worst is None or mean_sum_db is None or found.high_excess_db is None or found.high_sum_excess_db is None:
        return ["No base station is in view of a relay satellite."]
    highest_db = max(found.high_sum_excess_db, found.high_excess_db, mean_sum_db)
    answer = f"The relay satellites are safe, with {margin(-highest_db)} to spare."
    if highest_db > 0:
        answer = f"5G would disturb a relay satellite, at {over_or_under(highest_db)} its criterion."
    high = f"at {figure(scenario.imt.percentile)} %"
    named = "" if worst.name == found.high_city else f"{worst.name} is "
    return [
        f"{answer} All cities together are {over_or_under(found.high_sum_excess_db)} the criterion {high}, and"
        f" {over_or_under(mean_sum_db)} in the mean.",
        f"Alone, {found.high_city} is {over_or_under(found.high_excess_db)} it {high}, and"
        f" {named}{over_or_under(worst.excess_db)} in the mean.",
    ]


def conclusion(found: ImtFindings, scenario: Scenario) -> str:
    """Put first the victim that fares worst."""
    where = f" in {found.mean.country.name}" if found.mean.country else ""
    if found.sensor is None:
        return f"No city{where} has a base station."
    first = _sensor(found.sensor, found.mean.cities, where, scenario)
    second = _relays(found, scenario)
    if found.high_sum_excess_db is not None and found.high_sum_excess_db > max(found.sensor.sensor_excess_db, 0):
        first, second = second, first
    return headline(*first, *second, _UNTESTED)


def limits(found: ImtFindings, scenario: Scenario) -> StatedLimits:
    _, *of_relays = toward_relays(scenario, ()).always
    own = (
        "A city's base stations are assumed, and spread evenly over a disc. They are not real stations. At the sensor,"
        " ground under several discs counts once, with the densest. At a relay satellite every city counts in full.",
        "No ITU text on 5G was at hand. The antenna, the clutter and the sensor's criterion are at second hand.",
        f"The answer rests on these unconfirmed settings: {stated_settings(found.unconfirmed)}.",
        "Terminals are left out. At a relay satellite they would add 0.2 dB at 5° of elevation, 0.9 dB at 20° and"
        " 2.8 dB at 45°. At the sensor they would add 4.3 dB, if all were at their limit.",
        "Indoor stations are left out. A traditional building takes 12 to 16 dB from each (P.2109), so each would add"
        " a small part of what it would give outdoors.",
        "One network is counted, and each further operator adds its own share at the sensor. No beam is assumed to"
        " form at 23.8 GHz; one that did would give 11 dB less.",
        "The sensor's criterion may be exceeded over 0.01 % of 2,000,000 km², which is taken as no footprint at all."
        " Its beam is put on each city's centre.",
        "A city's limit and its number of stations hold if its neighbours keep theirs too.",
        f"The level at {figure(scenario.imt.percentile)} % is over layouts and moments together, and is not SA.1155's"
        f" share of time. That of the sum is taken with the beam on the {AIMS} strongest cities of each position.",
        *when(scenario.drs.inclined, "An inclined satellite is taken where a city's mean level is highest."),
        *when(found.mean.peak_excess_db is None, "A relay satellite's pointings between the cities were not tested."),
        "Paths to satellites are in clear air. Clouds, rain, ducting and reflections are not modelled.",
    )
    return StatedLimits((*own, *of_relays))
