"""What `check` found, its answer in a sentence, and its stated limits."""

import math
from collections.abc import Collection
from dataclasses import asdict, dataclass
from typing import Any

from geotool.base.messages import advice
from geotool.base.wording import counted, excess, listed, margin, position_name, share, when
from geotool.result.view import StatedLimits
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import RELAY_CRITERION, Rows, excesses_first
from geotool.studies.common.limits import EMISSIONS, LINKS, SEPARATION, toward_relays

_ONE_STATION = {
    "fail": "The station fails.",
    "pass": "The station passes.",
    "unknown": "The station cannot be judged for lack of a value.",
    "not_applicable": "No rule applies to the station.",
}


# What a station has to do with a sum that is over.
CAUSE = "cause"
BYSTANDER = "bystander"
_SHOWN_DB = 0.05
_LEAST_NAMED_PERCENT = 1.0


@dataclass(frozen=True)
class WorstSum:
    """The highest sum at a relay satellite, from the stations and the assumed hubs."""

    excess_db: float  # with the beam on the stations or near them
    drs_lon_deg: float
    at_a_station_db: float  # with the beam on one of them: the highest of the column `sum_excess_db`
    at_a_station_drs_lon_deg: float
    stations_excess_db: float  # of the stations alone, at any pointing and position
    assumed_percent: float  # of the worst sum, from assumed hubs
    largest_shares: Rows  # of the worst sum, from single stations


@dataclass(frozen=True)
class SumFindings:
    worst: WorstSum | None  # None if no station that counts sees a relay satellite
    assumed: str | None  # the hubs that count beside the stations, in words
    assumed_noun: str  # what the cities are given, in the plural
    channel_ghz: float | None  # the only frequency that is summed toward relay satellites
    causes: int  # stations that cause an excess
    bystanders: int  # stations that only stand where the sum is over
    left_out: int  # stations that lack a value which a sum needs
    least_pixel_margin_db: float | None  # under a passive sensor's threshold; None if no link was summed
    too_many_for_pixels: bool

    @property
    def relay_over(self) -> bool:
        return self.worst is not None and self.worst.excess_db > 0

    @property
    def pixel_over(self) -> bool:
        return self.least_pixel_margin_db is not None and self.least_pixel_margin_db < 0


@dataclass(frozen=True)
class BaseStationSums:
    sensor_margin_db: float  # under 5G's share of the criterion at 23.8 GHz, in the worst footprint
    stations_in_footprint: int
    strongest: str  # of those
    cap_stations: int | None
    cap_area_km2: float
    cap_top_ghz: float
    most_in_cap_area: int | None  # None if no cap is set

    @property
    def over_cap(self) -> int:
        return max((self.most_in_cap_area or 0) - (self.cap_stations or 0), 0)

    @property
    def exceeded(self) -> bool:
        return self.sensor_margin_db < 0 or self.over_cap > 0


@dataclass(frozen=True)
class Findings:
    """What was found in a register."""

    stations: int
    verdicts: dict[str, int]  # how many stations have each verdict, the worst first
    pass_where_sum_is_over: int  # they pass alone, where a relay satellite's criterion is already exceeded
    least_margin_db: float | None
    failures: Rows  # the worst stations that fail
    over_in_swing: int | None  # over the limit at some time of day; None if no satellite is inclined
    sums: SumFindings
    bands_tested: tuple[str, ...]  # in words
    base_station_sums: BaseStationSums | None
    near_arc: int  # base stations with a strong beam near the geostationary arc
    without_unwanted: int  # base stations with no stated unwanted emission

    @property
    def exceeded(self) -> bool | None:
        if self.base_station_sums and self.base_station_sums.exceeded:
            return True
        if self.verdicts["fail"] or self.over_in_swing or self.sums.relay_over or self.sums.pixel_over:
            return True
        return False if self.verdicts["pass"] or self.sums.worst else None

    def summary(self) -> dict[str, Any]:
        swing = {} if self.over_in_swing is None else {"over_in_swing": self.over_in_swing}
        together = {"base_station_sums": asdict(self.base_station_sums)} if self.base_station_sums else {}
        return {
            "stations": self.stations,
            **self.verdicts,
            "pass_where_sum_is_over": self.pass_where_sum_is_over,
            "least_margin_db": self.least_margin_db,
            "failures": self.failures,
            **swing,
            "worst_sum": asdict(self.sums.worst) if self.sums.worst else None,
            "causes": self.sums.causes,
            "bystanders": self.sums.bystanders,
            "left_out_of_sums": self.sums.left_out,
            "least_pixel_margin_db": self.sums.least_pixel_margin_db,
            **together,
        }


def _verdicts(found: Findings) -> str:
    count = found.verdicts
    if found.stations == 1:
        return next(sentence for verdict, sentence in _ONE_STATION.items() if count[verdict])
    none = "none is known to fail" if count["unknown"] or not count["pass"] else "none fails"
    parts = [
        f"{count['fail']:,} {'fails' if count['fail'] == 1 else 'fail'}" if count["fail"] else none,
        *when(count["pass"], f"{count['pass']:,} {'passes' if count['pass'] == 1 else 'pass'}"),
        *when(count["unknown"], f"{count['unknown']:,} cannot be judged for lack of a value"),
        *when(count["not_applicable"], f"no rule applies to {count['not_applicable']:,}"),
    ]
    return f"Of {counted(found.stations, 'station')}, {listed(parts)}."


def _who_gives(worst: WorstSum, assumed_noun: str) -> str:
    """The strongest station's share of the worst sum, and that of the assumed hubs."""
    first = worst.largest_shares[0]
    parts = [f"the strongest station, {first['id']}, gives {share(first['share_percent'])} of it"]
    if worst.assumed_percent >= _LEAST_NAMED_PERCENT:
        parts.append(f"the assumed {assumed_noun} {share(worst.assumed_percent)}")
    return ", and ".join(parts)


def _relay_sum(sums: SumFindings, worst: WorstSum) -> str:
    whose = f"the stations and the cities' assumed {sums.assumed_noun}" if sums.assumed else "the stations"
    whose += "" if sums.channel_ghz is None else f" at {sums.channel_ghz:g} GHz"
    if not sums.relay_over:
        where = " near the stations" if sums.assumed else ""
        return f"The sum of {whose} stays {margin(-worst.excess_db)} under {RELAY_CRITERION}{where}."
    amount = f"{excess(worst.excess_db)} at {position_name(worst.drs_lon_deg)}"
    if worst.at_a_station_db <= 0:
        amount += ", with its beam beside the stations"
    elif worst.excess_db > worst.at_a_station_db + _SHOWN_DB:
        on_one = f"{excess(worst.at_a_station_db)} at {position_name(worst.at_a_station_drs_lon_deg)}"
        amount = f"{on_one} with its beam on a station, and by {amount} beside them"
    return f"The sum of {whose} exceeds {RELAY_CRITERION} by {amount}; {_who_gives(worst, sums.assumed_noun)}."


def _pixel_sum(margin_db: float) -> str:
    if margin_db < 0:
        return f"The links in one pixel together exceed a passive sensor's threshold by {excess(-margin_db)}."
    return f"The links in each pixel together stay {margin(margin_db)} or more under a passive sensor's threshold."


def _base_station_sums(sums: BaseStationSums) -> list[tuple[bool, str]]:
    """Each sentence, and whether it tells of an excess."""
    over = sums.sensor_margin_db < 0
    whose = f"The unwanted emission of {counted(sums.stations_in_footprint, 'base station')} around {sums.strongest}"
    threshold = "the threshold of the passive sensor at 23.8 GHz"
    if over:
        cut_db = math.ceil(-10 * sums.sensor_margin_db) / 10
        sensor = f"{whose} exceeds {threshold} by {excess(-sums.sensor_margin_db)}; each must emit {cut_db:g} dB less."
    else:
        sensor = f"{whose} stays {margin(sums.sensor_margin_db)} under {threshold}."
    if sums.most_in_cap_area is None:
        return [(over, sensor)]
    cap = (
        f"The fullest {sums.cap_area_km2:g} km² hold {counted(sums.most_in_cap_area, 'base station')} below"
        f" {sums.cap_top_ghz:g} GHz, and the cap is {sums.cap_stations:,}"
    )
    cap += f"; move {sums.over_cap:,} of those above that frequency." if sums.over_cap else "."
    return [(over, sensor), (sums.over_cap > 0, cap)]


def _untested(found: Findings) -> str:
    sums = found.sums
    parts = [
        "earth stations",
        *when(found.without_unwanted, f"Resolution 750 for {counted(found.without_unwanted, 'base station')}"),
        *when(sums.left_out, f"what {counted(sums.left_out, 'station')} with a missing value would add to the sums"),
        *when(sums.worst and not sums.assumed, "what cities' hubs would add"),
        *when(sums.too_many_for_pixels, "the sums in a sensor's pixels"),
    ]
    command = "assess" if found.base_station_sums else "metsat"  # metsat knows only links
    commands = f"`geotool {command}` tests earth stations" + (
        ", and `geotool pixels` those sums." if sums.too_many_for_pixels else "."
    )
    return f"Not tested: {listed(parts)}. {advice(commands)}"


def conclusion(found: Findings) -> str:
    """What is over a limit comes first."""
    sums = found.sums
    swing = f"As the satellites swing, {counted(found.over_in_swing or 0, 'station')} would at times be over the limit."
    verdicts = _verdicts(found)
    together = found.base_station_sums
    if sums.relay_over or sums.pixel_over or (together and together.exceeded):
        verdicts = verdicts if found.verdicts["fail"] else f"Taken alone, {verdicts[0].lower()}{verdicts[1:]}"
    said = [(found.verdicts["fail"] > 0, verdicts)]
    if together:
        said += _base_station_sums(together)
    if sums.worst:
        said.append((sums.relay_over, _relay_sum(sums, sums.worst)))
    if sums.least_pixel_margin_db is not None:
        said.append((sums.pixel_over, _pixel_sum(sums.least_pixel_margin_db)))
    said += when(found.over_in_swing, (True, swing))
    near = counted(found.near_arc, "base station points", "base stations point")
    said += when(found.near_arc, (False, f"{near} a strong beam near the geostationary arc."))
    return " ".join([*excesses_first(said), _untested(found)])


def limits(scenario: Scenario, layers: Collection[str], any_fixed: bool = True) -> StatedLimits:
    """`any_fixed` says whether some station is held to the rules for fixed stations."""
    if not any_fixed:
        return toward_relays(scenario, layers, SEPARATION)
    return toward_relays(scenario, layers, LINKS, SEPARATION, EMISSIONS)
