"""What `plan` found, its answer in a sentence, its stated limits, and how it looks."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

from geotool.base.wording import counted, excess, listed, share, when
from geotool.model.capacity.present import PresentSum
from geotool.model.deployments.cities import CityDeployment
from geotool.model.deployments.stations import StationDeployment
from geotool.model.receivers.victim import Standing
from geotool.result.view import BEYOND, WITHIN, Class, Listing, Popup, Sentence, Style, View, graded, plain
from geotool.studies.common.conclusions import SPREAD, UNLISTED, Rows, headline, summary_of
from geotool.studies.common.left_out import left_out_sentence
from geotool.studies.common.limits import toward_relays
from geotool.studies.common.promise import with_present
from geotool.studies.common.view import LINK_ARROWS, POSITION_STYLE, scenario_figures, sight_styles

_NO_PLAN = "No plan protects every relay satellite within the deepest cut that is allowed."
BACKOFF_COLUMNS = ("name", "backoff_db", "equal_downtilt_deg", "hub_count", "equal_hub_count")
STATION_COLUMNS = ("id", "kind", "eirp_dbw_mhz", "backoff_db", "added_backoff_db")
_OTHER_PLANS = {"fair": "the plan that spreads the cuts", "power": "the plan for the most power"}

_POPUP = Popup(
    (
        Sentence("Its hubs must turn down by {backoff_db} dB.", "backoff_db", above=0),
        Sentence("It need not turn down.", "backoff_db"),
        Sentence("The plan has no figure for it."),
    ),
    ("hub_count", "equal_hub_count", "equal_downtilt_deg", "assumed"),
)
_STATION_POPUP = Popup(
    (
        Sentence("It must run {backoff_db} dB under its stated power.", "backoff_db", above=0),
        Sentence("It need not turn down.", "added_backoff_db"),
        Sentence("The plan has no figure for it."),
    ),
    ("frequency_ghz", "eirp_dbw_mhz", "added_backoff_db", "counted", "assumed"),
)
_NOT_CURED_STYLE = Style(
    "Stations over another limit",
    plain("not cured by this plan", "#b0157f", 6),
    names="id",
    shape="Point",
    popup=Popup((Sentence("With the stations around it, it exceeds a limit that this plan does not cure: {victim}."),)),
)


@dataclass(frozen=True)
class Outcome:
    """What one plan costs the cities."""

    kept_percent: float | None  # of all hubs' power; None if there is no plan
    deepest_backoff_db: float | None
    cities_cut_over_10_db: int
    cities_without_hub: int  # that could not keep one hub at its present power


@dataclass(frozen=True)
class OtherPlan:
    """The plan for the objective that was not chosen."""

    objective: str
    outcome: Outcome = field(metadata=SPREAD)


@dataclass(frozen=True)
class Findings:
    feasible: bool  # some plan protects every relay satellite
    objective: str
    outcome: Outcome = field(metadata=SPREAD)
    other_plan: OtherPlan | None
    uniform_backoff_db: float  # the one cut for all cities that would do as well
    uniform_kept_percent: float
    worst_excess_db: float | None  # of a fresh scan under the plan, over the criterion
    present: PresentSum = field(metadata=SPREAD)  # before the cuts
    backoffs: Rows  # one for each city that turns down

    def summary(self) -> dict[str, Any]:
        return summary_of(self) | {"other_plan": summary_of(self.other_plan) if self.other_plan else None}


@dataclass(frozen=True)
class StationFindings:
    """What a plan for a register found. Every cut is beyond the back-off that a station has already."""

    feasible: bool
    objective: str
    kept_percent: float | None  # the mean over the stations that count; None if there is no plan
    deepest_backoff_db: float | None
    uniform_backoff_db: float
    uniform_kept_percent: float
    worst_excess_db: float | None
    present: PresentSum = field(metadata=SPREAD)
    stations_left_out: int  # for lack of a value
    standings: list[Standing] = field(metadata=UNLISTED)  # of the victims that the plan is not for
    backoffs: Rows  # one for each station that turns down


def _station_conclusion(found: StationFindings) -> str:
    over = [each.sentence for each in found.standings if each.over]
    protected = "every relay satellite is protected"
    if found.stations_left_out:
        protected += " from the stations that could be counted"
    if not found.feasible:
        answer = _NO_PLAN
    elif found.backoffs:
        deepest = excess(found.deepest_backoff_db or 0.0)
        answer = f"With {counted(len(found.backoffs), 'station')} turned down by up to {deepest}, {protected}."
    elif over:
        answer = "No station need turn down for the relay satellites."
    else:
        answer = f"No station need turn down: as things stand, {protected}."
    if over:
        answer = f"{answer.removesuffix('.')}, but another limit is still exceeded."
    untested = [
        "each station's own limits",
        "earth stations",
        *(part for each in found.standings for part in each.untested),
    ]
    return headline(
        with_present(answer, found.present),
        *over,
        *(each.sentence for each in found.standings if not each.over),
        *left_out_sentence(found.stations_left_out),
        f"Not tested: {listed(untested)}.",
    )


def _answer(found: Findings) -> str:
    if not found.feasible:
        return _NO_PLAN
    if not found.backoffs:
        return "No city need turn down: every relay satellite is protected already."
    return (
        f"Every relay satellite is protected by turning down {counted(len(found.backoffs), 'city', 'cities')},"
        f" which keeps {share(found.outcome.kept_percent or 0.0)} of the power."
    )


def _hardship(outcome: Outcome) -> str:
    hard_hit = outcome.cities_cut_over_10_db
    cities = counted(hard_hit, "city loses", "cities lose") if hard_hit else "no city loses"
    return f"the deepest cut is {excess(outcome.deepest_backoff_db or 0.0)}, and {cities} over nine tenths of the power"


def _uniform(found: Findings | StationFindings) -> str:
    return f"the same cut for all ({excess(found.uniform_backoff_db)}) keeps {share(found.uniform_kept_percent)}"


def _fresh_scan(worst_excess_db: float | None) -> list[tuple[str, str]]:
    if worst_excess_db is None:
        return []
    return [("Fresh scan", f"the highest peak is {excess(worst_excess_db, '+', decimals=2)} from the criterion")]


def _classes() -> tuple[Class, ...]:
    steps = graded((0, 3, 6, 10), "dB", (WITHIN[1], *BEYOND))
    return (
        Class("none", WITHIN[1], 0, radius_px=2.5),
        *(replace(item, radius_px=4 + rank) for rank, item in enumerate(steps[1:])),
    )


def view(sources: CityDeployment, found: Findings, basis: tuple[str, str], layers: Collection[str]) -> View:
    outcome = [("Outcome", "no plan exists")]
    if other := found.other_plan:
        outcome = [
            ("Turn down", counted(len(found.backoffs), "city", "cities")),
            ("Power kept", f"{share(found.outcome.kept_percent or 0.0)}; {_uniform(found)}"),
            ("Hardship", _hardship(found.outcome)),
            (
                "Other plan",
                f"{_OTHER_PLANS[other.objective]} keeps {share(other.outcome.kept_percent or 0.0)};"
                f" {_hardship(other.outcome)}",
            ),
        ]
    outcome += _fresh_scan(found.worst_excess_db)
    return View(
        "Power plan (F.1509)",
        (("Counted", sources.description), *scenario_figures(sources.scenario), *outcome, basis),
        {
            "cities": Style("Cities: back-off", _classes(), "backoff_db", "no plan", names="name", popup=_POPUP),
            "drs": POSITION_STYLE,
            **sight_styles(sources.scenario),
        },
        (Listing("Back-offs, and what would do as well", "cities", BACKOFF_COLUMNS, "backoff_db", above=0),),
        by_position=("drs_horizons",),
        conclusion=headline(
            with_present(_answer(found), found.present), "Not tested: passive sensors and earth stations."
        ),
        exceeded=found.present.exceeded,
        limits=toward_relays(sources.scenario, layers),
    )


def station_view(
    sources: StationDeployment, found: StationFindings, basis: tuple[str, str], layers: Collection[str]
) -> View:
    outcome = [("Outcome", "no plan exists")]
    if found.feasible:
        outcome = [
            ("Turn down", counted(len(found.backoffs), "station")),
            ("Power kept", f"{share(found.kept_percent or 0.0)} for the average station; {_uniform(found)}"),
            *_fresh_scan(found.worst_excess_db),
        ]
    outcome += [figure for each in found.standings for figure in each.figures]
    not_cured = {"not_cured": _NOT_CURED_STYLE} if "not_cured" in layers else {}
    style = Style(
        "Stations: back-off",
        _classes(),
        "backoff_db",
        "no figure",
        names="id",
        popup=_STATION_POPUP,
        arrows=LINK_ARROWS,
    )
    return View(
        "Power plan (F.1509)",
        (("Counted", sources.description), *scenario_figures(sources.scenario, ()), *outcome, basis),
        {**not_cured, "stations": style, "drs": POSITION_STYLE, **sight_styles(sources.scenario)},
        (
            Listing("Back-offs", "stations", STATION_COLUMNS, "added_backoff_db", above=0),
            *when(not_cured, Listing("Not cured by this plan", "not_cured", ("id", "victim"), most=10)),
        ),
        by_position=("drs_horizons",),
        conclusion=_station_conclusion(found),
        exceeded=found.present.exceeded or any(each.over for each in found.standings),
        limits=toward_relays(sources.scenario, layers),
    )
