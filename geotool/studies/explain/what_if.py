"""What would change the answer most. Each change is made alone, and all positions are searched again."""

import numpy as np
import pandas as pd

from geotool.base.errors import InputError, ScenarioError
from geotool.model.transmitters.kinds import WhatIf
from geotool.scenario import Scenario
from geotool.scenario.scenario import toml_value
from geotool.studies.explain.subjects import Subject

_INCLINATION_DEG = 5.0
_COLUMNS = ("subject", "change", "setting", "set_in", "excess_db", "change_db", "drs_lon_deg", "margin_db")


def _of_the_path(scenario: Scenario) -> list[WhatIf]:
    gases = WhatIf("Gas model", "the ray trace of P.619", "p619", "path.model")
    if scenario.path.model == "p619":
        gases = gases._replace(words="the gas loss of F.1509 equation (8)", value="f1404")
    orbits = WhatIf(
        "Inclination", f"satellites inclined by {_INCLINATION_DEG:g}°", _INCLINATION_DEG, "drs.inclination_deg"
    )
    if scenario.drs.inclined:
        orbits = orbits._replace(words="satellites on the equator", value=0.0)
    return [gases, orbits]


def _outcome(subject: Subject) -> dict[str, float]:
    rules = subject.rules
    outcome = {"excess_db": np.nan, "drs_lon_deg": np.nan}
    if subject.approaches:
        satellite, _, paths = subject.approaches[0]
        outcome["excess_db"] = paths.level_dbw_mhz[0] - subject.scenario.drs.criterion_dbw_mhz
        outcome["drs_lon_deg"] = satellite.lon_deg
    return outcome | {"margin_db": rules["margin_db"][rules["binding"].astype(bool)].min()}


def _typed(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return value if isinstance(value, str) else toml_value(value)


def what_if_table(subject: Subject) -> pd.DataFrame:
    """The greatest effect first. A change that makes a level appear or vanish has the greatest of all."""
    now_db = _outcome(subject)["excess_db"]
    rows = []
    for change in (*subject.what_ifs(), *_of_the_path(subject.scenario)):
        try:
            outcome = _outcome(subject.changed(change))
        except (ScenarioError, InputError):  # out of the setting's range, so that nobody could repeat it
            continue
        if np.isnan(now_db) and np.isnan(outcome["excess_db"]):
            continue
        in_row = subject.takes_as_field(change)
        rows.append(
            {
                "subject": change.subject,
                "change": change.words,
                "setting": f"{change.field if in_row else change.setting}={_typed(change.value)}",
                "set_in": "its row" if in_row else "the scenario",
                "change_db": outcome["excess_db"] - now_db,
                **outcome,
            }
        )
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(dict.fromkeys(_COLUMNS[4:], float))
    return table.sort_values("change_db", key=lambda db: -db.abs().fillna(np.inf), kind="stable", ignore_index=True)
