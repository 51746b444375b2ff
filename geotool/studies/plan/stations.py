"""Which real stations must turn down, and how far, to protect every relay satellite?"""

import geopandas as gpd
import numpy as np

from geotool.base.arrays import Array, number_or_none
from geotool.base.messages import advice, column, option
from geotool.base.wording import when
from geotool.model.deployments.stations import StationDeployment
from geotool.model.paths.uplink import uplink_warnings
from geotool.model.receivers.known import standings_beside_relays
from geotool.model.receivers.victim import Standing
from geotool.radio.decibels import from_db, to_db
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.studies.common.conclusions import summary_of
from geotool.studies.common.left_out import count_left_out
from geotool.studies.common.promise import basis_figure
from geotool.studies.plan.planning import Planning
from geotool.studies.plan.view import STATION_COLUMNS, StationFindings, station_view

_STEPS_PER_DB = 100  # a back-off is rounded up to one of these


def _cuts_db(sources: StationDeployment, planning: Planning) -> Array:
    """Return the cut of every row of the register. It is NaN where the station does not count, or there is no plan."""
    if not planning.feasible:
        return np.full(len(sources.counted), np.nan)
    share = np.ones(len(sources.counted))
    if planning.present.exceeded:  # each station weighs the same, whatever its power
        share = planning.solver(sources.counted.astype(float)).solve(sources.scenario.plan.objective)
    steps = np.ceil(np.round(-to_db(share) * _STEPS_PER_DB, 6))
    return np.where(sources.counted, np.abs(steps) / _STEPS_PER_DB, np.nan)


def _notes(sources: StationDeployment, cautious: bool) -> list[str]:
    test = advice(f"To test it, give this result to `scan`, or to `check` with {option('assume', 'none')}.")
    own = f"{column('backoff_db')} includes each station's own. The limit and the power kept are of the further cut."
    return [
        f"The plan holds the sum of these stations, with no hubs assumed for cities. It does not test each station's"
        f" own limits. {test}",
        *when(sources.register.backoff_db.any(), own),
        *when(cautious, f"{option('cautious')} changes nothing here: stations have their own heights and frequencies."),
    ]


def _not_cured(stations: gpd.GeoDataFrame, standings: list[Standing]) -> dict[str, gpd.GeoDataFrame]:
    """Return the layer of the stations that take another victim over its limit, if there are any."""
    victim: Array = np.full(len(stations), None)
    for each in standings[::-1]:
        victim = np.where(each.in_excess, each.victim, victim)
    marked = stations[["id", "geometry"]].assign(victim=victim).dropna(subset="victim")
    return {"not_cured": marked.reset_index(drop=True)} if len(marked) else {}


def plan(sources: StationDeployment, cautious: bool = False) -> Result:
    scenario = sources.scenario
    register = sources.register
    planning = Planning(sources, cautious)
    cut_db = _cuts_db(sources, planning)
    share = from_db(-cut_db)
    positions = planning.positions(share)

    # Every row is written, and one with no cut keeps its own back-off, so that the layer can stand for the register.
    backoff_db = np.where(np.isnan(cut_db), register.data["backoff_db"], np.round(register.backoff_db + cut_db, 9))
    stations = register.layer(
        backoff_db=backoff_db, added_backoff_db=cut_db, counted=sources.counted, hidden=sources.hidden
    )
    reduced = stations[cut_db > 0].sort_values("added_backoff_db", ascending=False)
    found = StationFindings(
        feasible=planning.feasible,
        objective=scenario.plan.objective,
        kept_percent=number_or_none(100 * share[sources.counted].mean()),
        deepest_backoff_db=number_or_none(cut_db[sources.counted].max()),
        uniform_backoff_db=planning.uniform_db,
        uniform_kept_percent=float(100 * from_db(-planning.uniform_db)),
        worst_excess_db=number_or_none(positions["drs"]["excess_db"].max()),
        present=planning.present,
        stations_left_out=count_left_out(sources.tables),
        standings=standings_beside_relays(register),  # no cut in the satellites' band changes them
        backoffs=plain_rows(reduced[list(STATION_COLUMNS)]),
    )
    warnings = sources.warnings() + uplink_warnings(scenario, sources.sites)
    if not planning.feasible:
        warnings.append(planning.no_plan("station", "turn the strongest away"))
    layers = {"stations": stations} | positions | _not_cured(stations, found.standings)
    of_victims = {key: value for each in found.standings for key, value in each.summary.items()}
    return Result(
        command="plan",
        scenario=scenario,
        view=station_view(sources, found, basis_figure(sources, cautious), layers),
        summary=summary_of(found) | sources.summary() | of_victims,
        layers=layers,
        tables=dict(sources.tables),
        notes=sources.notes() + _notes(sources, cautious),
        warnings=warnings,
    )
