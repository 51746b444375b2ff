"""Who must turn down, and how far, to protect every relay satellite?"""

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, number_or_none
from geotool.base.messages import advice, column
from geotool.base.wording import when
from geotool.model.deployments.cities import CityDeployment, ServedCities
from geotool.model.paths.uplink import uplink_warnings
from geotool.radio.decibels import from_db, to_db
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.studies.common.promise import basis_figure
from geotool.studies.plan.objectives import OBJECTIVES
from geotool.studies.plan.planning import Planning
from geotool.studies.plan.solver import Position
from geotool.studies.plan.tilt import equal_tilt_deg
from geotool.studies.plan.view import BACKOFF_COLUMNS, Findings, OtherPlan, Outcome, view


def _outcome(served: ServedCities, share: Array) -> Outcome:
    """Return the cost of a plan in which each city keeps that share of its present power."""
    hubs = served.count * from_db(-served.cut_db)
    return Outcome(
        kept_percent=number_or_none(100 * np.average(share, weights=hubs) if hubs.any() else 100.0),
        deepest_backoff_db=number_or_none(0.0 - to_db(share.min())),
        cities_cut_over_10_db=int((share < 0.1).sum()),
        cities_without_hub=int(((served.count > 0) & (_equal_hubs(served, share) < 1)).sum()),
    )


def _equal_hubs(served: ServedCities, share: Array) -> Array:
    """The hubs that a city could keep at its present power instead."""
    return np.asarray(np.floor(served.count * share + 1e-9))


def _notes(served: ServedCities, has_tilts: bool) -> list[str]:
    alone = "A down-tilt does as well for one city while the others back off as planned."
    test = advice(f"To test tilts, give cities their own {column('downtilt_deg')}, and run `scan`.")
    own = f"{column('backoff_db')} includes each city's own. The limit and the power kept are of the further cut."
    return [
        f"{alone if has_tilts else 'No equal down-tilt is given for this kind of plan.'} {test}",
        *when(served.backoff_db.any(), own),
    ]


def plan(served: ServedCities, per_hub: bool = False, cautious: bool = False) -> Result:
    scenario = served.scenario
    sources = CityDeployment(served, per_hub)
    objective = scenario.plan.objective
    planning = Planning(sources, cautious)
    has_tilts = not per_hub and not cautious and not scenario.drs.inclined
    warnings = served.warnings + uplink_warnings(scenario, served.sites)
    share = tilt_deg = np.full(len(served.count), np.nan)
    other = None
    if planning.feasible:
        solver = planning.solver(served.count * from_db(-served.cut_db))
        share = solver.solve(objective)
        tilt_deg = np.where(share < 1, np.nan, served.downtilt_deg)
        if has_tilts:
            still = [each for each in planning.cases[0].positions if isinstance(each, Position)]
            tilt_deg[sources.owner] = equal_tilt_deg(sources, still, share[sources.owner])
        (rival,) = OBJECTIVES.keys() - {objective}
        other = OtherPlan(rival, _outcome(served, solver.solve(rival, prove=False)))
    else:
        warnings.append(planning.no_plan("city", "tilt the hubs"))

    cities = served.layer(
        backoff_db=served.backoff_db - to_db(share),
        equal_downtilt_deg=tilt_deg,
        equal_hub_count=pd.array(_equal_hubs(served, share), "Int64"),
    )
    reduced = cities.query("backoff_db > 0").sort_values("backoff_db", ascending=False)
    positions = planning.positions(share)
    found = Findings(
        feasible=planning.feasible,
        objective=objective,
        outcome=_outcome(served, share),
        other_plan=other,
        uniform_backoff_db=planning.uniform_db,
        uniform_kept_percent=float(100 * from_db(-planning.uniform_db)),
        worst_excess_db=number_or_none(positions["drs"]["excess_db"].max()),
        present=planning.present,
        backoffs=plain_rows(reduced[["city_id", *BACKOFF_COLUMNS]]),
    )
    layers = {"cities": cities} | positions
    return Result(
        command="plan",
        scenario=scenario,
        view=view(sources, found, basis_figure(sources, cautious, per_hub), layers),
        summary=found.summary(),
        layers=layers,
        notes=_notes(served, has_tilts),
        warnings=warnings,
    )
