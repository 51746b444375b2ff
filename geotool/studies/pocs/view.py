"""What `pocs` found, its answer in a sentence, its stated limits, and how it looks."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.wording import all_of, counted, figure, over_or_under, some_of, when
from geotool.model.deployments.sources import Deployment
from geotool.result.chart import Chart, Panel, Series
from geotool.result.view import EXCESS_STEPS_DB, Listing, Popup, Sentence, Style, View, around_limit
from geotool.scenario.relay import Pocs
from geotool.studies.common.conclusions import UNLISTED, Rows, headline
from geotool.studies.common.left_out import left_out_sentence
from geotool.studies.common.limits import TO_SPACE, with_sources
from geotool.studies.common.view import kind_figures, limit_corner, source_styles

_POPUP = Popup(
    (
        Sentence("The peak here is {excess_db} dB over the criterion, mostly from {culprit}.", "excess_db", above=0),
        Sentence("The peak here is {excess_db:size} dB under the criterion."),
    ),
    ("user", "antenna", "peak_dbw_mhz", "above_percent", "over_limit"),
)


@dataclass(frozen=True)
class Findings:
    receivers: Rows  # one for each antenna of each user
    receivers_over: int = field(metadata=UNLISTED)  # that are above the criterion for too long
    excess_db: float | None = field(metadata=UNLISTED)  # of the highest peak; None if nothing is ever in view
    left_out: int = field(metadata=UNLISTED)  # stations that lack a value


def _answer(found: Findings) -> str:
    if found.excess_db is None:
        return "No transmitter is ever in view of the proximity receivers."
    receivers = len(found.receivers)
    if found.receivers_over:
        over = some_of(found.receivers_over, receivers, "receiver")
        answer = f"Links between nearby spacecraft are disturbed for too long, at {over}."
    else:
        tested = all_of(receivers, "receiver")
        answer = f"Links between nearby spacecraft are safe, at {tested}."
    briefly = ", but briefly enough" if found.excess_db > 0 and not found.receivers_over else ""
    return headline(answer, f"The level peaks {over_or_under(found.excess_db)} their criterion{briefly}.")


def chart(settings: Pocs, cases: pd.DataFrame, curves: dict[tuple[Any, Any], pd.DataFrame]) -> Chart:
    series = [Series(f"{user}, {antenna}", *curve.to_numpy().T) for (user, antenna), curve in curves.items()]
    top_db = np.nanmax([*cases["peak_dbw_mhz"], settings.criterion_dbw_mhz])
    series.append(limit_corner(settings.criterion_dbw_mhz, settings.percent, top_db))
    panel = Panel(
        "Interference (dBW/MHz)",
        "Time above it (%)",
        tuple(series),
        log_y=True,
        x_range=(top_db - 45, top_db + 3),
        legend="lower left",
    )
    return Chart("Distribution of the interference", (panel,))


def view(sources: Deployment, found: Findings, layers: Collection[str]) -> View:
    settings = sources.scenario.pocs
    kinds = kind_figures(sources.assumed_kinds)
    if not any(kind.preset for kind in sources.assumed_kinds):  # the hub of F.1509, whose power this study sets
        kinds = when(kinds, ("Hub", f"{settings.eirp_dbw_mhz:+g} dBW/MHz"))
    return View(
        "Interference to proximity links (F.1509)",
        (
            ("Sources", sources.description),
            *kinds,
            (
                "Criterion",
                f"{settings.criterion_dbw_mhz:g} dBW/MHz for {figure(settings.percent)} %"
                f" of {counted(settings.days, 'day')}",
            ),
            ("Over the limit", some_of(found.receivers_over, len(found.receivers), "receiver")),
        ),
        {
            "receivers": Style(
                "Where each peak falls: excess",
                around_limit(0, EXCESS_STEPS_DB, "dB"),
                "excess_db",
                "no source in view",
                popup=_POPUP,
            ),
            **source_styles(sources),
        },
        (Listing("Receivers", "receivers", ("user", "antenna", "peak_dbw_mhz", "above_percent", "culprit")),),
        extent=(-180, -60, 180, 78),
        conclusion=headline(_answer(found), *left_out_sentence(found.left_out)),
        exceeded=found.receivers_over > 0,
        limits=with_sources(layers, TO_SPACE),
    )
