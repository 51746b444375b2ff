"""Who must turn down, and how far: a linear program in power, with pointings added as they are violated."""

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, number_or_none
from geotool.base.threads import parallel
from geotool.base.wording import position_name
from geotool.geometry.relay import Relay
from geotool.model.deployment import Deployment
from geotool.model.sources import CitySources
from geotool.model.uplink import uplink_warnings
from geotool.radio.decibels import from_db, to_db
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.studies.common.positions import position_layers
from geotool.studies.plan.solver import InclinedPosition, Position, equal_tilt_deg, solve, true_peak
from geotool.studies.plan.view import BACKOFF_COLUMNS, view


def plan(deployment: Deployment) -> Result:
    scenario, sources = deployment.scenario, CitySources(deployment)
    criterion, most_db = scenario.drs.criterion_dbw_mhz, scenario.plan.max_backoff_db

    def position(satellite: Relay) -> Position | InclinedPosition:
        return (
            InclinedPosition(sources, satellite) if satellite.inclination_deg else Position(sources, satellite.lon_deg)
        )

    positions = parallel(position, scenario.drs.relays)

    def fresh_scan(kept: Array) -> Array:
        """Each position's true peak, and the latitude at which it falls."""
        links = parallel(lambda each: each.worst_link(kept), positions, "Scanning")
        return np.array(parallel(lambda link: (true_peak(link, kept)[1], link.drs_lat_deg), links)).T

    before, lat_deg = fresh_scan(np.ones(len(sources.count)))
    uniform_db = float(np.fmax.reduce(before - criterion, initial=0))
    feasible = uniform_db <= most_db
    share, tilt_deg = np.ones(len(deployment.count)), np.full(len(deployment.count), scenario.hubs.downtilt_deg)
    after = np.full(len(before), np.nan)
    warnings = deployment.warnings + uplink_warnings(scenario, deployment.sites)
    if feasible:
        kept = solve(positions, sources.count.astype(float), float(from_db(-most_db)))
        share[sources.owner] = kept
        still = [each for each in positions if isinstance(each, Position)]
        # A tilt moves the worst place of an inclined satellite, so no equal one is offered there.
        no_tilt_deg = np.where(kept < 1, np.nan, scenario.hubs.downtilt_deg)
        tilt_deg[sources.owner] = no_tilt_deg if scenario.drs.inclined else equal_tilt_deg(sources, still, kept)
        after, lat_deg = fresh_scan(kept)
    else:
        share[:], tilt_deg[:] = np.nan, np.nan
        worst = position_name(scenario.drs.longitudes_deg[int(np.nanargmax(before))])
        warnings.append(
            f"No plan exists: with every city {most_db:g} dB down, {worst} is still {uniform_db - most_db:.1f} dB over."
            f" Raise plan.max_backoff_db to {np.ceil(uniform_db * 10) / 10:g} or more, or tilt the hubs."
        )
    cities = deployment.layer(
        backoff_db=0.0 - to_db(share),
        equal_downtilt_deg=tilt_deg,
        equal_hub_count=pd.array(np.floor(deployment.count * share + 1e-9), "Int64"),
    )
    kept_percent = 100 * np.average(share, weights=deployment.count) if deployment.count.any() else 100.0
    reduced = cities.query("backoff_db > 0").sort_values("backoff_db", ascending=False)
    layers = {"cities": cities} | position_layers(
        scenario,
        {"peak_before_dbw_mhz": before, "peak_dbw_mhz": after, "excess_db": after - criterion, "drs_lat_deg": lat_deg},
    )
    summary = {
        "feasible": feasible,
        "kept_percent": number_or_none(kept_percent),
        "uniform_backoff_db": uniform_db,
        "uniform_kept_percent": float(100 * from_db(-uniform_db)),
        "worst_excess_db": number_or_none(np.fmax.reduce(after) - criterion),
        "backoffs": plain_rows(reduced[["city_id", *BACKOFF_COLUMNS]]),
    }
    notes = [
        "A down-tilt does as well for one city while the others back off as planned. Test several at once with `scan`."
    ]
    if scenario.drs.inclined:
        notes = ["No equal down-tilt is given for inclined satellites. Give a city its own, and test it with `scan`."]
    return Result(
        command="plan",
        scenario=scenario,
        view=view(sources, summary),
        summary=summary,
        layers=layers,
        notes=notes,
        warnings=warnings,
    )
