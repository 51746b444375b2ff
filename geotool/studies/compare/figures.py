"""The one figure by which each command's results are compared, and whether it is beyond the limit."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geotool.base.errors import InputError
from geotool.base.wording import position_name
from geotool.result import Result


class Measure(NamedTuple):
    layer: str
    figure: str  # in words
    one: str
    many: str
    label: str = "name"  # the column that names a row
    worse: int = 1  # the sign of a change for the worse


MEASURES = {
    "run": Measure("cities", "the e.i.r.p. excess", "city", "cities"),
    "plan": Measure("cities", "the back-off", "city", "cities"),
    "check": Measure("stations", "the least margin", "station", "stations", "id", -1),
    "scan": Measure("drs", "the peak's excess over the criterion", "position", "positions"),
    "track": Measure("drs", "the peak's excess over the criterion", "position", "positions"),
}


def _of_stations(stations: pd.DataFrame) -> pd.DataFrame:
    """A verdict with no margin is as good, or as bad, as can be."""
    verdict = stations["verdict"]
    harm_db = (-stations["margin_db"]).fillna(verdict.map({"fail": np.inf, "pass": -np.inf, "not_applicable": -np.inf}))
    columns = {"label": stations["id"].astype(str), "country": "", "figure_db": stations["margin_db"]}
    return pd.DataFrame(columns | {"harm_db": harm_db.where(verdict != "unknown"), "over": verdict == "fail"})


def _of_cities(result: Result) -> pd.DataFrame:
    cities = result["cities"]
    if result.command == "plan" and not result.summary["feasible"]:
        raise InputError("One of these plans has no answer, so it has no back-offs. Raise plan.max_backoff_db there.")
    figure_db = cities["eirp_excess_db" if result.command == "run" else "backoff_db"].astype(float)
    columns = {"label": cities["name"], "country": cities["country"].fillna(""), "figure_db": figure_db}
    return pd.DataFrame(columns | {"harm_db": figure_db.fillna(-np.inf), "over": figure_db > 0})


def _of_positions(result: Result) -> pd.DataFrame:
    positions = result["drs"]
    figure_db = positions["peak_dbw_mhz"].astype(float) - result.scenario.drs.criterion_dbw_mhz
    over = positions["orbits_over_limit"] > 0 if result.command == "track" else figure_db > 0
    columns = {"label": positions["drs_lon_deg"].map(position_name), "country": "", "figure_db": figure_db}
    return pd.DataFrame(columns | {"harm_db": figure_db.fillna(-np.inf), "over": over})


def figures(result: Result) -> pd.DataFrame:
    """A row for each city, station or position: `label`, `country`, `figure_db`, `harm_db`, `over` and its place."""
    measure = MEASURES.get(result.command)
    if measure is None or measure.layer not in result.layers:
        kind = f"`{result.command}`" + (" for a site or a sweep" if measure else "")
        raise InputError(f"A result of {kind} cannot be compared. Give two results of one of: {', '.join(MEASURES)}.")
    layer = result.layers[measure.layer]
    if result.command == "check":
        rows = _of_stations(layer)
    else:
        rows = _of_cities(result) if measure.layer == "cities" else _of_positions(result)
    return rows.assign(lat=layer.geometry.y, lon=layer.geometry.x)
