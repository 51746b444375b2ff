"""What `link` found, its answer in a sentence, and its stated limits."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from geotool.base.messages import advice, option
from geotool.base.wording import counted, figure, listed, span, when
from geotool.model.deployments.register import LONGEST_KM
from geotool.model.links.signal import FAILS, UNKNOWN, WORKS
from geotool.result.labels import cell
from geotool.result.result import plain_rows
from geotool.result.view import StatedLimits
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import Rows, headline
from geotool.studies.link.tables import worst_first

_MOST_IN_SUMMARY = 100
_LEAST_SHOWN_DB = 0.1
_SUMMARY_COLUMNS = [
    "id", "station_label", "verdict", "cause", "remedy", "frequency_ghz", "clearance_m", "least_mast_m", "level_dbm",
    "fade_margin_db", "rain_mm_h", "availability_percent", "least_eirp_dbw",
]  # fmt: skip
_NO_INTERFERENCE = "Interference from other stations was not counted."
_LIMITS = (
    "Rain follows P.530 and P.838 from 99 to 99.999 % of the year. Beyond that, the minutes lost are only an estimate.",
    "Wet snow, wet radomes, reflections, selective fading, diversity and failures of equipment are not modelled.",
    "A link that gives no threshold has the worst that ETSI EN 302 217-2 allows. Real radios do several dB better.",
    "The texts of P.530, P.838 and EN 302 217-2 were not at hand. Their methods are taken from other programs.",
)


@dataclass(frozen=True)
class Findings:
    links: int  # this and the next three count each direction
    works: int
    fails: int
    unknown: int
    blocked: int  # of those that fail, the paths that are not clear
    target_percent: float
    uncounted_stations: int | None  # that lack a value, on or near the links' channels. None if none were given
    worst: Rows

    @classmethod
    def of(cls, links: pd.DataFrame, scenario: Scenario, uncounted_stations: int | None) -> Self:
        works, fails, unknown = (int((links["verdict"] == name).sum()) for name in (WORKS, FAILS, UNKNOWN))
        worst = plain_rows(links.iloc[worst_first(links)[:_MOST_IN_SUMMARY]][_SUMMARY_COLUMNS])
        blocked = int((links["clearance_m"] < 0).sum())
        target_percent = float(scenario.link.availability_percent)
        return cls(len(links), works, fails, unknown, blocked, target_percent, uncounted_stations, worst)


def is_one_link(links: pd.DataFrame) -> bool:
    """Tell whether the rows are one link, in one direction or in both."""
    if len(links) != 2:
        return len(links) == 1
    return links["id"].nunique() == 1 and set(links.get("direction", ())) == {"out", "back"}


def _shown(row: pd.Series, name: str) -> str:
    return cell(name, row[name])


def _worst(links: pd.DataFrame) -> pd.Series:
    """Return the worst row among those of the worst verdict."""
    ranked = links.iloc[worst_first(links)]
    in_doubt = ranked[ranked["verdict"] != WORKS]
    return (in_doubt if len(in_doubt) else ranked).iloc[0]


def _lacks_only_power(links: pd.DataFrame) -> pd.Series:
    return links["least_eirp_dbw"].notna() & links["level_dbm"].isna()


def _reaches_target(links: pd.DataFrame, found: Findings) -> pd.Series:
    return (links["verdict"] == UNKNOWN) & (links["availability_percent"] >= found.target_percent)


def _at_modulation(row: pd.Series) -> str:
    return f" at {row['modulation']}" if pd.notna(row.get("modulation")) else ""


def _remedy(row: pd.Series) -> str:
    return f"Remedy: {row['remedy']}." if pd.notna(row["remedy"]) else ""


def _least_power(found: Findings, links: pd.DataFrame) -> str:
    neediest = links.loc[links["least_eirp_dbw"].idxmax()]
    return (
        f"an e.i.r.p. of {_shown(neediest, 'least_eirp_dbw')} dBW for {figure(found.target_percent)} % of the year"
        f"{_at_modulation(neediest)}"
    )


def _failure(links: pd.DataFrame) -> list[str]:
    """Say why one link fails. Its masts serve both directions, but each needs its own power."""
    failing = links[links["verdict"] == FAILS]
    first, last = failing.iloc[0], failing.iloc[-1]
    only = " on the way " + first["direction"] if len(failing) < len(links) else ""
    lines = [f"The link will not work{only}: {first['cause']}.", _remedy(first)]
    if len(failing) == 1:
        return lines
    out, back = (
        row["remedy"].partition("; then ")[2] if row["clearance_m"] < 0 else row["remedy"] for row in (first, last)
    )
    return lines + when(back and back != out, f"For the way {last['direction']}, {back}.")


def _of_one_link(found: Findings, links: pd.DataFrame) -> list[str]:
    if found.fails:
        return _failure(links)
    row = _worst(links)
    if _lacks_only_power(links).any():
        is_clear = links["clearance_m"].notna().all()
        return [f"The link needs {_least_power(found, links)}.", *when(is_clear, "Its path is clear.")]
    available = f"available for {row['availability']} of the year{_at_modulation(row)}"
    if not found.unknown:
        return [f"The link will work: its path is clear, and it is {available}."]
    if _reaches_target(links, found).sum() == found.unknown:
        return [f"If its path is clear, the link will be {available}."]
    return [f"Whether the link will work is unknown: {row['cause']}.", _remedy(row)]


def _of_many(found: Findings, links: pd.DataFrame) -> list[str]:
    unknown = links["verdict"] == UNKNOWN
    strong = _reaches_target(links, found)
    unpowered = unknown & _lacks_only_power(links)
    unjudged = links[unknown & ~strong & ~unpowered]
    counts = {
        "will not work": found.fails,
        "will work": found.works,
        "will work if the path is clear": strong.sum(),
        "will need a power to be chosen": unpowered.sum(),
        "cannot be judged": len(unjudged),
    }
    said = [f"{'all' if count == found.links else f'{count:,}'} {words}" for words, count in counts.items() if count]
    everyone = counted(found.links, "one-way link" if "direction" in links else "link")
    lines = [
        f"None of {everyone} can be judged." if len(unjudged) == found.links else f"Of {everyone}, {listed(said)}."
    ]
    row = links.iloc[worst_first(links)[0]]
    if found.fails:
        lines.append(f"The worst is {row['station_label']}: {row['cause']}. {_remedy(row)}".strip())
    elif found.works or strong.any():
        lines.append(f"The weakest is {row['station_label']}: it is available for {row['availability']} of the year.")
    if unpowered.any():
        lines.append(f"With no power given, the most that one needs is {_least_power(found, links[unpowered])}.")
    if len(unjudged):
        typical = unjudged[unjudged["cause"] == unjudged["cause"].mode()[0]].iloc[0]
        lines.append(f"One that cannot be judged is {typical['station_label']}: {typical['cause']}.")
    return lines


def _untested(found: Findings, links: pd.DataFrame, has_terrain: bool) -> list[str]:
    lines = when(not has_terrain, "Clearance is unknown, since no terrain was given.")
    traceable = (links["length_km"] <= LONGEST_KM) & links["frequency_ghz"].notna()
    if has_terrain and (off_terrain := int((links["clearance_m"].isna() & traceable).sum())):
        paths = "the path" if is_one_link(links) else counted(off_terrain, "path")
        lines.append(f"Clearance is unknown for {paths}, which your terrain does not wholly cover.")
    if found.uncounted_stations is None:
        return [*lines, _NO_INTERFERENCE]
    if pd.notna(taken_db := links["degradation_db"].max()):
        amount = f"up to {taken_db:.1f}" if taken_db >= _LEAST_SHOWN_DB else f"under {_LEAST_SHOWN_DB}"
        lines.append(f"Interference takes {amount} dB of the fade margin.")
    uncounted = f"{counted(found.uncounted_stations, 'other station')} could not be counted, for lack of a value."
    return lines + when(found.uncounted_stations, uncounted)


def _next_step(links: pd.DataFrame) -> str:
    """Say how two places become an application."""
    first = f"choose its power with {option('eirp_dbw', ...)}, and then " if _lacks_only_power(links).any() else ""
    step = f"To apply for it, {first}give this result's GeoPackage to `geotool assess`."
    return f"Whether it disturbs others was not tested. {advice(step)}"


def conclusion(found: Findings, links: pd.DataFrame, has_terrain: bool, is_file: bool) -> str:
    answer = _of_one_link(found, links) if is_one_link(links) else _of_many(found, links)
    return headline(
        *answer, *_untested(found, links, has_terrain), *when(not is_file and not found.fails, _next_step(links))
    )


def _figures_of_one(row: pd.Series, budgets: pd.DataFrame | None) -> list[tuple[str, str]]:
    said = [("Path", f"{_shown(row, 'length_km')} km")]
    if pd.notna(row["clearance_m"]):
        tightest = f"{_shown(row, 'clearance_m')} m, at {_shown(row, 'tightest_km')} km from the near end"
        masts = f"{_shown(row, 'least_mast_m')} m at both ends, or {_shown(row, 'least_far_mast_m')} m at the far end"
        said += [("Least clearance", tightest), ("Least masts", f"{masts} alone")]
    if budgets is not None and pd.notna(row["level_dbm"]):
        terms = budgets[budgets["station_id"] == row["station_id"]]
        parts = "; ".join(f"{term.term} {term.value_db:+.2f}" for term in terms.itertuples())
        said.append(("Budget, in dB", f"{parts}. In all {row['level_dbm']:.2f} dBm"))
    if pd.notna(row["threshold_dbm"]):
        said.append(("Threshold", f"{row['threshold_dbm']:.1f} dBm{_at_modulation(row)}"))
    if pd.notna(row["rain_mm_h"]):
        said.append(("Rain", f"{row['rain_mm_h']:.3g} mm/h for 0.01 % of the year, from {row['rain_source']}"))
    return said


def figures(found: Findings, links: pd.DataFrame, budgets: pd.DataFrame | None) -> tuple[tuple[str, str], ...]:
    """Return the target and the rain. One link also gets the figures of its first direction."""
    target = ("Target", f"{figure(found.target_percent)} % of the year")
    if is_one_link(links):
        return target, *_figures_of_one(links.iloc[0], budgets)
    rain_mm_h = links["rain_mm_h"].dropna()
    sources = dict.fromkeys(source.partition(",")[0] for source in links["rain_source"].dropna().unique() if source)
    rates = span(f"{rain_mm_h.min():.3g}", f"{rain_mm_h.max():.3g}")
    rain = f"{rates} mm/h for 0.01 % of the year, from {listed(list(sources), 'or')}"
    return target, *when(len(rain_mm_h), ("Rain", rain))


def limits(has_stations: bool) -> StatedLimits:
    return StatedLimits(
        (*_LIMITS, *when(not has_stations, _NO_INTERFERENCE)),
        ("No terrain was given, so no path is known to be clear, and no level has the loss behind a hill.",),
    )
