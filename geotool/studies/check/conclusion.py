"""What `check` found, its answer in a sentence, and its stated limits."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any

import numpy as np

from geotool.base.messages import advice
from geotool.base.wording import all_of, counted, excess, listed, when
from geotool.model.receivers.victim import Standing
from geotool.result.view import StatedLimits
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import Rows, excesses_first, headline
from geotool.studies.common.limits import EMISSIONS, LINKS, SEPARATION, toward_relays

_ONE_STATION = {
    "fail": "The station fails",
    "pass": "The station passes",
    "unknown": "The station cannot be judged for lack of a value",
    "not_applicable": "No rule applies to the station",
}
# The keys that a summary has even where no victim gives them a value.
_USUAL_KEYS = {"worst_sum": None, "causes": 0, "bystanders": 0, "least_pixel_margin_db": None}


@dataclass(frozen=True)
class Findings:
    """What was found in a register."""

    stations: int
    verdicts: dict[str, int]  # how many stations have each verdict, the worst first
    pass_where_sum_is_over: int  # they pass alone, where a relay satellite's criterion is already exceeded
    least_margin_db: float | None
    failures: Rows  # the worst stations that fail
    over_in_swing: int | None  # over the limit at some time of day; None if no satellite is inclined
    standings: list[Standing]  # of the victims
    bands_tested: tuple[str, ...]  # in words
    near_arc: int  # base stations with a strong beam near the geostationary arc
    without_unwanted: int  # base stations with no stated unwanted emission

    @property
    def sum_is_over(self) -> bool:
        return any(each.over for each in self.standings)

    @property
    def left_out(self) -> int:
        """How many stations lack a value that some sum needs."""
        return int(np.sum(reduce(or_, (each.left_out for each in self.standings), False)))

    @property
    def exceeded(self) -> bool | None:
        if self.verdicts["fail"] or self.over_in_swing or self.sum_is_over:
            return True
        return False if self.verdicts["pass"] or any(each.sentence for each in self.standings) else None

    def summary(self) -> dict[str, Any]:
        swing = {} if self.over_in_swing is None else {"over_in_swing": self.over_in_swing}
        return {
            "stations": self.stations,
            **self.verdicts,
            "pass_where_sum_is_over": self.pass_where_sum_is_over,
            "least_margin_db": self.least_margin_db,
            "failures": self.failures,
            **swing,
            **_USUAL_KEYS,
            **{key: value for each in self.standings for key, value in each.summary.items()},
            "left_out_of_sums": self.left_out,
        }


def _answer(found: Findings) -> str:
    count = found.verdicts
    if found.stations == 1:
        verdict = next(sentence for verdict, sentence in _ONE_STATION.items() if count[verdict])
    elif count["fail"]:
        verdict = f"{count['fail']:,} of {found.stations:,} stations {'fails' if count['fail'] == 1 else 'fail'}"
    elif count["pass"] == found.stations:
        verdict = f"{all_of(found.stations, 'station').capitalize()} pass"
    else:
        is_sure = count["pass"] and not count["unknown"]
        verdict = f"None of the {found.stations:,} stations {'fails' if is_sure else 'is known to fail'}"
    if found.sum_is_over and not count["fail"]:
        return f"{verdict}{' alone' if count['pass'] else ''}, but all transmitters together exceed a limit."
    return f"{verdict}."


def _worst_failure(found: Findings) -> str | None:
    if not found.failures:
        return None
    worst = found.failures[0]
    by = "" if worst["margin_db"] is None else f" by {excess(-worst['margin_db'])}"
    who = "It" if found.stations == 1 else worst["id"] if len(found.failures) == 1 else f"The worst, {worst['id']},"
    return f"{who} breaks the rule {worst['rule']}{by}."


def _not_failing(found: Findings) -> str | None:
    count = found.verdicts
    if found.stations in (1, count["pass"], count["fail"]):
        return None
    if count["fail"] + count["pass"] == found.stations:
        return f"The other {count['pass']:,} stations pass." if count["pass"] > 1 else "The other station passes."
    unruled = count["not_applicable"]
    parts = [
        *when(count["pass"], f"{count['pass']:,} {'passes' if count['pass'] == 1 else 'pass'}"),
        *when(count["unknown"], f"{count['unknown']:,} cannot be judged for lack of a value"),
        *when(unruled, f"{unruled:,} {'comes' if unruled == 1 else 'come'} under no rule"),
    ]
    return f"Of the {'other ' if count['fail'] else ''}stations, {listed(parts)}."


def _untested(found: Findings) -> str:
    parts = [
        "earth stations",
        *when(found.without_unwanted, f"Resolution 750 for {counted(found.without_unwanted, 'base station')}"),
        *when(found.left_out, f"what {counted(found.left_out, 'station')} with a missing value would add to the sums"),
        *(part for each in found.standings for part in each.untested),
    ]
    return f"Not tested: {listed(parts)}. {advice('`geotool assess` tests earth stations.')}"


def conclusion(found: Findings) -> str:
    """After the answer, what is over a limit comes first."""
    swing = f"As the satellites swing, {counted(found.over_in_swing or 0, 'station')} would at times be over the limit."
    said = [(each.over, each.sentence) for each in found.standings]
    said += when(found.over_in_swing, (True, swing))
    near = counted(found.near_arc, "base station points", "base stations point")
    said += when(found.near_arc, (False, f"{near} a strong beam near the geostationary arc."))
    return headline(_answer(found), _worst_failure(found), *excesses_first(said), _not_failing(found), _untested(found))


def limits(scenario: Scenario, layers: Collection[str], any_fixed: bool = True) -> StatedLimits:
    """`any_fixed` says whether some station is held to the rules for fixed stations."""
    if not any_fixed:
        return toward_relays(scenario, layers, SEPARATION)
    return toward_relays(scenario, layers, LINKS, SEPARATION, EMISSIONS)
