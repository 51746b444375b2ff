"""`scan` or `track` over every combination of some settings, on any executor."""

import itertools
import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor, as_completed
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.errors import InputError
from geotool.base.limits import require_within
from geotool.base.threads import reported
from geotool.geometry.ground import World
from geotool.geometry.orbits import Orbit
from geotool.model.dataset import Dataset
from geotool.model.sources import deployed
from geotool.model.uplink import uplink_warnings
from geotool.result import Result
from geotool.result.chart import Chart, Panel, Series
from geotool.result.labels import heading, when
from geotool.result.result import plain_rows
from geotool.result.view import Listing, View, position_name
from geotool.scenario import Scenario
from geotool.scenario.scenario import toml_value
from geotool.studies.scan.study import scan_table
from geotool.studies.track.study import circular_orbit, track_table

_MEASURE = {"scan": "peak_dbw_mhz", "track": "above_percent"}
_SECTIONS = ("cities", "hubs", "drs", "path", "stations")


def _task(
    command: str, data: Dataset, scenario: Scenario, world: World, per_hub: bool, orbit: Orbit | None
) -> tuple[pd.DataFrame, list[str]]:
    """All that it needs comes as arguments, so that it runs on any worker."""
    sources = deployed(data, scenario, world, per_hub)
    table = scan_table(sources) if command == "scan" else track_table(sources, orbit or circular_orbit(scenario.track))
    return table, sources.warnings + uplink_warnings(scenario, sources.sites)


def combinations(command: str, scenario: Scenario, values: Mapping[str, Sequence[Any]]) -> list[Scenario]:
    require_within("sweep combinations", math.prod(map(len, values.values())), "The sweep", "Give fewer values.")
    scenarios = [
        scenario.replace(dict(zip(values, chosen, strict=True))) for chosen in itertools.product(*values.values())
    ]
    for key, choices in values.items():
        if key.partition(".")[0] not in (*_SECTIONS, command):
            raise InputError(
                f"{key} has no effect on {command}. Sweep a setting of: {', '.join((*_SECTIONS, command))}."
            )
        if not len(choices):
            raise InputError(f"The sweep of {key} has no value. Write {key}=V1,V2.")
    return scenarios


def _value(scenario: Scenario, key: str) -> Any:
    section, _, name = key.partition(".")
    value = scenario.model_dump()[section][name]
    return toml_value(value) if isinstance(value, tuple | dict) else value


def _chart(command: str, worst: pd.DataFrame, keys: list[str], limit: tuple[str, float] | None) -> Chart:
    measure, series = _MEASURE[command], []
    for others, rows in worst.groupby(keys[1:], sort=False, dropna=False) if keys[1:] else [((), worst)]:
        label = ", ".join(f"{key} = {value}" for key, value in zip(keys[1:], others, strict=True))
        rows = rows.sort_values(keys[0])
        x = (
            rows[keys[0]].to_numpy()
            if rows[keys[0]].dtype.kind in "if"
            else np.array([str(v) for v in rows[keys[0]]], object)
        )
        series.append(Series(label, x, rows[measure].to_numpy(), "marked"))
    return Chart(
        "The worst position of each combination", (Panel(keys[0], heading(measure), tuple(series), limit=limit),)
    )


def sweep(
    command: str,
    base: Scenario,
    keys: list[str],
    cases: list[tuple[Scenario, Dataset]],
    world: World,
    per_hub: bool,
    orbit: Orbit | None,
    executor: Executor,
) -> Result:
    scenarios = [scenario for scenario, _ in cases]
    futures = [executor.submit(_task, command, data, scenario, world, per_hub, orbit) for scenario, data in cases]
    try:
        for future in reported(as_completed(futures), len(futures), "Sweeping"):
            future.result()
    finally:
        for future in futures:
            future.cancel()
    tables, warnings = zip(*(future.result() for future in futures), strict=True)
    names = {key: key.replace(".", "_") for key in keys}
    labels = pd.DataFrame([{name: _value(scenario, key) for key, name in names.items()} for scenario in scenarios])
    labels = labels.apply(lambda column: column.map(str).astype("str") if column.dtype == object else column)
    labels.insert(0, "combination", np.arange(1, len(labels) + 1))
    table = labels.merge(
        pd.concat(dict(enumerate(tables, 1)), names=["combination"]).reset_index(level=0), on="combination"
    )
    measure = _MEASURE[command]
    worst = table.sort_values([measure, "peak_dbw_mhz"], ascending=False).drop_duplicates("combination").sort_index()
    limit_key = "drs.criterion_dbw_mhz" if command == "scan" else "track.percent"
    limit = None if limit_key in keys else ("limit", float(_value(base, limit_key)))
    positions = table["drs_lon_deg"].unique().tolist()
    idle = len(tables) > 1 and all(other.equals(tables[0]) for other in tables[1:])
    view = View(
        f"Sweep of {command} (F.1509)",
        (
            ("Combinations", f"{len(scenarios):,}, of {', '.join(keys)}"),
            ("Positions", position_name(positions[0]) if len(positions) == 1 else str(len(positions))),
        ),
        listings=(
            Listing(
                "The worst position of each",
                "worst",
                tuple(dict.fromkeys((*names.values(), "drs_lon_deg", measure, "peak_dbw_mhz"))),
                most=60,
            ),
        ),
    )
    return Result(
        command=command,
        scenario=base,
        view=view,
        summary={"swept": keys, "sweep": plain_rows(table)},
        tables={"sweep": table, "worst": worst.reset_index(drop=True)},
        charts={
            "sweep": _chart(command, worst.rename(columns={name: key for key, name in names.items()}), keys, limit)
        },
        warnings=[*dict.fromkeys(itertools.chain(*warnings)), *when(idle, "The swept settings change nothing here.")],
    )
