"""What `explain` found, its answer in a sentence, and its stated limits."""

from dataclasses import dataclass, field

from geotool.base.wording import excess, listed, over_or_under, position_name
from geotool.model.receivers.victim import Standing
from geotool.result.view import StatedLimits
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import RELAY_CRITERION, UNLISTED, Rows, excesses_first, headline
from geotool.studies.common.limits import toward_relays


@dataclass(frozen=True, kw_only=True)
class Findings:
    """The figures are None, and `terms` is empty, where nothing of it is known to reach a satellite."""

    name: str
    terms: Rows = field(default_factory=list)  # they add up to the level
    level_dbw_mhz: float | None = None  # of it alone, with the satellite's beam on it
    criterion_dbw_mhz: float
    excess_db: float | None = None
    drs_lon_deg: float | None = None
    drs_lat_deg: float | None = None  # where an inclined satellite then is
    sum_excess_db: float | None = None  # of all sources with the beam on it, at the position where that is highest
    sum_drs_lon_deg: float | None = None
    rules: Rows  # the limits on a station, first the one that decides its verdict
    what_if: Rows
    standings: list[Standing] = field(metadata=UNLISTED)  # of the other victims that it reaches
    silence: str = field(metadata=UNLISTED)  # why there is no level
    is_known: bool = field(metadata=UNLISTED)  # whether a missing level is known to be none

    @property
    def failed_rules(self) -> Rows:
        return [rule for rule in self.rules if rule["verdict"] == "fail" and rule["binding"]]


def _at_relays(found: Findings) -> list[tuple[bool, str]]:
    """Return the sentences on it alone and on the sum, each with whether it tells of an excess."""
    alone_is_over = (found.excess_db or 0) > 0
    alone = f"{found.name} {found.silence}."
    if found.excess_db is not None and found.drs_lon_deg is not None:
        toward = position_name(found.drs_lon_deg)
        alone = f"{found.name} alone is {over_or_under(found.excess_db)} {RELAY_CRITERION}, at {toward}."
    if found.sum_excess_db is None or found.sum_drs_lon_deg is None:
        return [(alone_is_over, alone)]
    together = (
        f"With the beam on {found.name}, all sources together are {over_or_under(found.sum_excess_db)}"
        f" {RELAY_CRITERION}, at {position_name(found.sum_drs_lon_deg)}."
    )
    return [(alone_is_over, alone), (found.sum_excess_db > 0, together)]


def conclusion(found: Findings) -> str:
    """Put first what is over a limit."""
    said = [*_at_relays(found), *((each.over, each.sentence) for each in found.standings)]
    if found.failed_rules:
        rule = found.failed_rules[0]
        by = "" if (rule["margin_db"] or 0) >= 0 else f" by {excess(-rule['margin_db'])}"
        said.insert(0, (True, f"{found.name} fails {rule['rule']}{by}."))
    over = [row for row in found.what_if if (row["excess_db"] or 0) > 0]
    if over and (found.excess_db or 0) <= 0:
        worst = max(over, key=lambda row: row["excess_db"])
        would_be = f"{excess(worst['excess_db'])} over {RELAY_CRITERION}"
        said.append((False, f"With {worst['change']}, {found.name} alone would be {would_be}."))
    untested = [*(part for each in found.standings for part in each.untested), "earth stations"]
    return headline(*excesses_first(said), f"Not tested: {listed(untested)}.")


def exceeded(found: Findings) -> bool | None:
    at_relays = any(is_over for is_over, _ in _at_relays(found))
    if found.failed_rules or at_relays or any(each.over for each in found.standings):
        return True
    if any(each.untested for each in found.standings if each.sentence):  # a sensor is over, and perhaps here too
        return None
    return False if found.is_known or any(each.sentence for each in found.standings) else None


def limits(scenario: Scenario, layer: str) -> StatedLimits:
    only_there = "The sum is taken with the beam on this place only. Other pointings may give more."
    return toward_relays(scenario, [layer], only_there)
