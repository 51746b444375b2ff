"""`scan` or `track` over every combination of some settings, on any executor."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.errors import InputError
from geotool.base.executors import Runner
from geotool.base.limits import require_within
from geotool.base.threads import with_progress
from geotool.base.wording import excess, listed, share, when
from geotool.geometry.ground import Ground
from geotool.geometry.orbits import Orbit
from geotool.model.dataset import Dataset
from geotool.model.deployments.joint import deploy
from geotool.model.paths.uplink import uplink_warnings
from geotool.result import Result
from geotool.result.labels import words
from geotool.result.result import plain_rows
from geotool.scenario import Scenario
from geotool.scenario.scenario import toml_value
from geotool.studies.common.conclusions import summary_of
from geotool.studies.common.left_out import count_left_out
from geotool.studies.scan.study import scan_table
from geotool.studies.sweep.view import MEASURE, Findings, chart, view
from geotool.studies.track.study import circular_orbit, track_table

_SECTIONS = ("cities", "hubs", "imt", "drs", "path", "stations")


def _task(
    command: str, data: Mapping[str, Dataset], scenario: Scenario, ground: Ground, per_hub: bool, orbit: Orbit | None
) -> tuple[pd.DataFrame, list[str], int]:
    """All that it needs comes as arguments, so that it runs on any worker."""
    sources = deploy(scenario, ground, data.get("cities"), data.get("stations"), per_hub=per_hub)
    table = scan_table(sources) if command == "scan" else track_table(sources, orbit or circular_orbit(scenario.track))
    _, warnings = sources.remarks()
    return table, warnings + uplink_warnings(scenario, sources.sites), count_left_out(sources.tables)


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


def _worst_case(command: str, over: pd.DataFrame, names: Mapping[str, str]) -> str:
    """In words, of the rows that exceed their limit."""
    if over.empty:
        return ""
    row = over.nlargest(1, "excess_db" if command == "scan" else "worst_orbit_percent").to_dict("records")[0]
    chosen = listed([f"{words(name)} set to {row[name]}" for name in names.values()])
    if command == "scan":
        return f"{excess(row['excess_db'])} over the criterion, with {chosen}"
    return f"over the criterion for {share(row['worst_orbit_percent'])} of an orbit, with {chosen}"


def sweep(
    command: str,
    base: Scenario,
    keys: list[str],
    cases: list[tuple[Scenario, dict[str, Dataset]]],
    ground: Ground,
    per_hub: bool,
    orbit: Orbit | None,
    run: Runner,
) -> Result:
    """Each case has its `cities` or its `stations`, by that name."""
    scenarios = [scenario for scenario, _ in cases]
    tasks = [partial(_task, command, data, scenario, ground, per_hub, orbit) for scenario, data in cases]
    finished = dict(with_progress(run(tasks), len(tasks), "Sweeping"))
    tables, warnings, left_out = zip(*(finished[number] for number in range(len(tasks))), strict=True)
    names = {key: key.replace(".", "_") for key in keys}
    labels = pd.DataFrame([{name: _value(scenario, key) for key, name in names.items()} for scenario in scenarios])
    labels = labels.apply(lambda column: column.map(str).astype("str") if column.dtype == object else column)
    labels.insert(0, "combination", np.arange(1, len(labels) + 1))
    table = labels.merge(
        pd.concat(dict(enumerate(tables, 1)), names=["combination"]).reset_index(level=0), on="combination"
    )
    measure = MEASURE[command]
    worst = table.sort_values([measure, "peak_dbw_mhz"], ascending=False).drop_duplicates("combination").sort_index()
    limit_key = "drs.criterion_dbw_mhz" if command == "scan" else "track.percent"
    limit = None if limit_key in keys else ("limit", float(_value(base, limit_key)))
    positions = table["drs_lon_deg"].unique().tolist()
    idle = len(tables) > 1 and all(other.equals(tables[0]) for other in tables[1:])
    over = table[table["excess_db" if command == "scan" else "orbits_over_limit"] > 0]
    found = Findings(
        keys,
        plain_rows(table),
        combinations=len(scenarios),
        combinations_over=over["combination"].nunique(),
        worst=_worst_case(command, over, names),
        left_out=max(left_out),
    )
    return Result(
        command=command,
        scenario=base,
        view=view(command, base, found, names, positions),
        summary=summary_of(found),
        tables={"sweep": table, "worst": worst.reset_index(drop=True)},
        charts={"sweep": chart(command, worst.rename(columns={name: key for key, name in names.items()}), keys, limit)},
        warnings=[*dict.fromkeys(itertools.chain(*warnings)), *when(idle, "The swept settings change nothing here.")],
    )
