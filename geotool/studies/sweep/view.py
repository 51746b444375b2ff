"""What `sweep` found, its answer in a sentence, its stated limits, and how it looks."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geotool.base.wording import all_of, listed, position_name, some_of
from geotool.result.chart import Chart, Panel, Series
from geotool.result.labels import heading, words
from geotool.result.view import Listing, View
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import UNLISTED, Rows, headline
from geotool.studies.common.left_out import left_out_sentence
from geotool.studies.common.limits import toward_relays

MEASURE = {"scan": "peak_dbw_mhz", "track": "worst_orbit_percent"}


@dataclass(frozen=True)
class Findings:
    swept: list[str]  # the keys of the settings that vary
    sweep: Rows  # one for each position of each combination
    combinations: int = field(metadata=UNLISTED)
    combinations_over: int = field(metadata=UNLISTED)  # that exceed the study's limit at some position
    worst: str = field(metadata=UNLISTED)  # the settings of the worst of those, and its figure
    left_out: int = field(metadata=UNLISTED)  # stations that lack a value


def _conclusion(found: Findings) -> str:
    left_out = left_out_sentence(found.left_out)
    if found.combinations_over:
        over = some_of(found.combinations_over, found.combinations, "combination")
        answer = f"A relay satellite gets too much interference with {over} of settings."
        return headline(answer, f"The worst is {found.worst}.", *left_out)
    tried = all_of(found.combinations, "combination")
    return headline(f"The relay satellites are safe with {tried} of settings.", *left_out)


def chart(command: str, worst: pd.DataFrame, keys: list[str], limit: tuple[str, float] | None) -> Chart:
    measure = MEASURE[command]
    series = []
    for others, rows in worst.groupby(keys[1:], sort=False, dropna=False) if keys[1:] else [((), worst)]:
        label = ", ".join(
            f"{words(key.replace('.', '_'))}: {value}" for key, value in zip(keys[1:], others, strict=True)
        )
        rows = rows.sort_values(keys[0])
        x = rows[keys[0]].to_numpy()
        if rows[keys[0]].dtype.kind not in "if":
            x = np.array([str(value) for value in x], object)
        series.append(Series(label, x, rows[measure].to_numpy(), "marked"))
    return Chart(
        "The worst position of each combination",
        (Panel(heading(keys[0].replace(".", "_")), heading(measure), tuple(series), limit=limit),),
    )


def view(command: str, scenario: Scenario, found: Findings, names: dict[str, str], positions: list[float]) -> View:
    """`names` gives the column of each swept setting."""
    varying = listed([words(column) for column in names.values()])
    figures = (
        ("Combinations", f"{found.combinations:,}, varying {varying}"),
        ("Positions", position_name(positions[0]) if len(positions) == 1 else str(len(positions))),
    )
    columns = tuple(dict.fromkeys((*names.values(), "drs_lon_deg", MEASURE[command], "peak_dbw_mhz")))
    return View(
        f"Sweep of {command} (F.1509)",
        figures,
        listings=(Listing("The worst position of each", "worst", columns, most=60),),
        conclusion=_conclusion(found),
        exceeded=found.combinations_over > 0,
        limits=toward_relays(scenario, layers=()),
    )
