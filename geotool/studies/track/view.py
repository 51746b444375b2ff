"""What `track` found, its answer in a sentence, its stated limits, and how it looks."""

from collections.abc import Collection
from dataclasses import dataclass, field

import pandas as pd

from geotool.base.wording import all_of, counted, excess, figure, position_name, share, some_of, when
from geotool.model.deployments.sources import Deployment
from geotool.result.chart import Chart, Panel, Series
from geotool.result.labels import cell
from geotool.result.view import EXCESS_STEPS_DB, Listing, Popup, Sentence, Style, View, around_limit
from geotool.studies.common.conclusions import UNLISTED, Rows, headline
from geotool.studies.common.left_out import left_out_sentence
from geotool.studies.common.limits import toward_relays
from geotool.studies.common.timeline import IN_VIEW_LEVEL
from geotool.studies.common.view import limit_corner, scenario_figures, sight_styles, source_styles

_POSITION_POPUP = Popup(
    (
        Sentence(
            "The DRS at {drs_lon_deg} is over the limit in {orbits_over_limit:orbit/orbits} of {orbits}.",
            "orbits_over_limit",
            above=0,
        ),
        Sentence("The DRS at {drs_lon_deg} is within the limit in every orbit."),
    ),
    ("worst_orbit_percent", "peak_dbw_mhz", "events", "longest_event_s"),
)
_EVENT_POPUP = Popup(
    (Sentence("The DRS at {drs_lon_deg} is over the criterion for {duration_s} s, by up to {excess_db} dB."),),
    ("culprit", "peak_dbw_mhz", "start_utc", "start_s"),
)


@dataclass(frozen=True)
class Findings:
    orbit: str  # the name of the tracked satellite's orbit
    period_s: float
    start_utc: str | None  # None for an orbit with no epoch
    positions_over: int  # at which some orbit is above the criterion for too long
    peak_dbw_mhz: float | None  # None if no transmitter is ever in view
    drs: Rows  # one for each position
    allowed_percent: float = field(metadata=UNLISTED)  # of one orbit, above the criterion
    worst_orbit_percent: float = field(metadata=UNLISTED)
    criterion_dbw_mhz: float = field(metadata=UNLISTED)
    days: float = field(metadata=UNLISTED)
    left_out: int = field(metadata=UNLISTED)  # stations that lack a value


def _answer(found: Findings) -> str:
    positions = len(found.drs)
    allowed = f"{figure(found.allowed_percent)} %"
    if found.positions_over:
        over = some_of(found.positions_over, positions, "position")
        return headline(
            f"At {over}, a relay satellite that follows this satellite is disturbed for too long.",
            f"The worst orbit spends {share(found.worst_orbit_percent)} of its time over the criterion, where"
            f" {allowed} is allowed.",
        )
    return headline(
        f"At {all_of(positions, 'position')}, a relay satellite can follow this satellite safely.",
        f"No orbit spends more than the allowed {allowed} of its time over the criterion.",
    )


def _conclusion(found: Findings) -> str:
    excess_db = 0.0 if found.peak_dbw_mhz is None else found.peak_dbw_mhz - found.criterion_dbw_mhz
    peak = when(excess_db > 0, f"The level peaks {excess(excess_db)} over the criterion.")
    untested = f"Only this satellite was followed, for {counted(found.days, 'day')}."
    return headline(_answer(found), *peak, untested, *left_out_sentence(found.left_out))


def chart(ranked: pd.DataFrame, distribution: pd.DataFrame, criterion_dbw_mhz: float, percent: float) -> Chart:
    curves = []
    for rank, lon_deg in enumerate(ranked["drs_lon_deg"]):
        own = distribution[distribution["drs_lon_deg"] == lon_deg]
        x, y = own["level_dbw_mhz"].to_numpy(), own["exceeded_percent"].to_numpy()
        if rank < 5:
            curves.append(Series(position_name(lon_deg), x, y))
        else:
            curves.append(Series("other positions" if rank == 5 else "", x, y, "outline"))
    top_db = distribution["level_dbw_mhz"].to_numpy().max(initial=criterion_dbw_mhz)
    series = (*curves[5:], *curves[:5], limit_corner(criterion_dbw_mhz, percent, top_db))
    panel = Panel(
        "Interference (dBW/MHz)",
        "Time above it (%)",
        series,
        log_y=True,
        x_range=(criterion_dbw_mhz - 35, top_db + 3),
        legend="lower left",
    )
    return Chart("Distribution of the interference", (panel,))


def orbit_chart(ranked: pd.DataFrame, orbits: pd.DataFrame, criterion_dbw_mhz: float) -> Chart:
    """F.1509 Figure 5, for the worst positions."""
    curves = {
        "0.1 % of the orbit": "level_0p1_dbw_mhz",
        "20 % of the orbit": "level_20_dbw_mhz",
        "99 % of the time in view": IN_VIEW_LEVEL,
    }
    panels = []
    for lon_deg in ranked["drs_lon_deg"].head(2):
        own = orbits[orbits["drs_lon_deg"] == lon_deg]
        start_h = own["start_s"].to_numpy() / 3600
        series = tuple(Series(label, start_h, own[name].to_numpy(), "points") for label, name in curves.items())
        limit = ("criterion", criterion_dbw_mhz)
        panels.append(
            Panel("Start of the orbit (h)", "Level (dBW/MHz)", series, position_name(lon_deg), limit, legend="below")
        )
    return Chart("The level exceeded in each orbit", tuple(panels))


def _figures(sources: Deployment, found: Findings, table: pd.DataFrame) -> tuple[tuple[str, str], ...]:
    settings = sources.scenario.track
    worst = table.astype(object).iloc[0]
    in_an_orbit = some_of(found.positions_over, len(table), "position")
    in_the_run = some_of(table["over_limit"].sum(), len(table), "position")
    worst_orbit = f"{cell('worst_orbit_percent', worst['worst_orbit_percent'])} % of its worst orbit"
    orbits = some_of(worst["orbits_over_limit"], worst["orbits"], "orbit")
    return (
        ("Sources", sources.description),
        *scenario_figures(sources.scenario, sources.assumed_kinds),
        ("Orbit", f"{found.orbit}; {counted(settings.days, 'day')} in steps of {settings.step_s:g} s"),
        ("Limit", f"{figure(settings.percent)} % of any one orbit above the criterion"),
        ("Exceeded", f"in some orbit at {in_an_orbit}; over the whole run at {in_the_run}"),
        ("Worst", f"{position_name(worst['drs_lon_deg'])}: {worst_orbit}; {orbits} over the limit"),
    )


def view(sources: Deployment, found: Findings, table: pd.DataFrame, layers: Collection[str]) -> View:
    """`table` runs worst first."""
    scenario = sources.scenario
    percent = found.allowed_percent
    steps = (-percent / 2, 0, 2 * percent, 9 * percent) if percent else (0,)
    start = "start_utc" if found.start_utc else "start_s"
    position_columns = ("drs_lon_deg", "worst_orbit_percent", "orbits_over_limit", "above_percent", "peak_dbw_mhz")
    event_columns = ("drs_lon_deg", start, "duration_s", "peak_dbw_mhz", "culprit")
    return View(
        "Interference while a DRS tracks (F.1509)",
        _figures(sources, found, table),
        {
            "drs": Style(
                "DRS: worst orbit's time above the criterion",
                around_limit(percent, steps, "%"),
                "worst_orbit_percent",
                popup=_POSITION_POPUP,
                lists_positions=True,
            ),
            "events": Style(
                "Events: peak excess",
                around_limit(0, EXCESS_STEPS_DB[2:], "dB")[1:],
                "excess_db",
                shape="LineString",
                popup=_EVENT_POPUP,
                of_position=True,
            ),
            **source_styles(sources),
            **sight_styles(scenario),
        },
        (
            Listing("Positions", "drs", position_columns, "worst_orbit_percent", most=40),
            Listing("Strongest events", "events", event_columns, "peak_dbw_mhz", most=5),
        ),
        by_position=("drs_horizons",),
        extent=(-180, -75, 180, 78),
        conclusion=_conclusion(found),
        exceeded=found.positions_over > 0,
        limits=toward_relays(scenario, layers),
    )
