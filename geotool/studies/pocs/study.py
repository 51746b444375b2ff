"""What reaches a proximity receiver in low orbit (F.1509 Annex 1, section 6)."""

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, chunks, number_or_none
from geotool.base.threads import parallel, with_progress
from geotool.geometry import shapes
from geotool.geometry.earth import EQUATOR_KM, to_lat_lon
from geotool.geometry.orbits import CircularOrbit
from geotool.model.deployments.sources import Deployment, Sources
from geotool.model.paths.uplink import Paths
from geotool.model.receivers.proximity import ANTENNAS, ProximityReceiver
from geotool.radio.decibels import from_db, to_db
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import summary_of
from geotool.studies.common.left_out import count_left_out
from geotool.studies.common.timeline import Timeline, step_count
from geotool.studies.pocs.view import Findings, chart, view

_UNDER_EQUATOR_KM = 22.0  # no site is nearer the Earth's centre than the equator by more than this


def with_pocs_hubs(scenario: Scenario) -> Scenario:
    """Section 6.1: the same hubs, at their own e.i.r.p."""
    return scenario.replace({"hubs.eirp_dbw_mhz": scenario.pocs.eirp_dbw_mhz})


def received(sources: Sources, orbit: CircularOrbit, time_s: Array) -> tuple[Array, Array, Array]:
    """Return the indices of each pair of a time and a source in view, and its W/MHz in each antenna."""
    scenario = sources.scenario
    xyz_km = orbit.xyz_km(time_s)
    radius_km = EQUATOR_KM + orbit.altitude_km
    lowest_km = EQUATOR_KM - _UNDER_EQUATOR_KM
    widest = np.arccos(lowest_km / radius_km) + np.radians(0.5 - sources.lowest_deg)
    near = np.einsum("it,is->ts", xyz_km, sources.sites.xyz_km) > np.cos(widest) * radius_km * lowest_km
    step, source = np.nonzero(near)
    receiver = ProximityReceiver(scenario)
    paths = Paths(sources, source, xyz_km[:, step], receiver)
    step = step[paths.visible]
    toward_km = sources.sites.xyz_km[:, paths.index] - xyz_km[:, step]
    ahead_cosine = (toward_km * orbit.heading(time_s)[:, step]).sum(axis=0) / paths.look.range_km
    power = [from_db(paths.level_dbw_mhz + gain_dbi) for gain_dbi in receiver.gains_dbi(ahead_cosine)]
    return step, paths.index, np.stack(power)


def _fly(sources: Deployment, user: str, orbit: CircularOrbit) -> list[tuple[dict[str, object], Timeline]]:
    settings = sources.scenario.pocs
    steps = step_count(settings.days, settings.step_s, "pocs")
    nodes_s = orbit.nodes_s(steps * settings.step_s)
    timelines = [
        Timeline(steps, settings.step_s, orbit.period_s, nodes_s, settings.criterion_dbw_mhz) for _ in ANTENNAS
    ]
    peaks = [(-np.inf, 0.0)] * len(ANTENNAS)

    def levels(part: slice) -> list[Array]:
        step, _, power = received(sources, orbit, np.arange(part.start, part.stop) * settings.step_s)
        return [to_db(np.bincount(step, row, part.stop - part.start)) for row in power]

    size = max(1_500_000 // max(len(sources.sites), 100), 1)
    blocks = chunks(steps, size * 16)
    for block in with_progress(blocks, len(blocks), f"Flying the {user}"):
        parts = [slice(start, min(start + size, block.stop)) for start in range(block.start, block.stop, size)]
        for antenna, level_db in enumerate(np.concatenate(parallel(levels, parts), axis=1)):
            seen = np.flatnonzero(np.isfinite(level_db))
            timelines[antenna].add(block.start + seen, level_db[seen])
            peaks[antenna] = max(peaks[antenna], (level_db.max(), (block.start + level_db.argmax()) * settings.step_s))

    flown = []
    for antenna, (timeline, (peak_db, time_s)) in enumerate(zip(timelines, peaks, strict=True)):
        _, source, power = received(sources, orbit, np.array([time_s]))
        culprit = None
        if np.isfinite(peak_db):
            culprit = sources.names[np.bincount(sources.owner[source], power[antenna]).argmax()]
        lat, lon = to_lat_lon(orbit.xyz_km(np.array(time_s)))
        totals = timeline.totals(settings.percent)
        row: dict[str, object] = {"user": user, "antenna": ANTENNAS[antenna], **totals}
        row |= {
            "excess_db": totals["peak_dbw_mhz"] - settings.criterion_dbw_mhz,
            "culprit": culprit,
            "lat": float(lat),
            "lon": float(lon),
        }
        flown.append((row, timeline))
    return flown


def pocs(sources: Deployment) -> Result:
    scenario = sources.scenario
    settings = sources.scenario.pocs
    sources.expect_low_orbits()
    orbits = {
        "station": CircularOrbit(settings.station_altitude_km, settings.station_inclination_deg),
        "shuttle": CircularOrbit(settings.shuttle_altitude_km, settings.shuttle_inclination_deg),
    }
    flown = [case for user, orbit in orbits.items() for case in _fly(sources, user, orbit)]
    cases = pd.DataFrame([row for row, _ in flown]).astype({"culprit": "str"})
    beneath = shapes.points(cases.pop("lat").to_numpy(), cases.pop("lon").to_numpy())
    curves = {(row["user"], row["antenna"]): timeline.distribution() for row, timeline in flown}
    distribution = pd.concat(curves, names=["user", "antenna"]).reset_index(level=[0, 1]).reset_index(drop=True)
    found = Findings(
        plain_rows(cases),
        receivers_over=int(cases["over_limit"].sum()),
        excess_db=number_or_none(cases["excess_db"].max()),
        left_out=count_left_out(sources.tables),
    )
    layers = {"receivers": shapes.layer(cases, beneath), **sources.layers()}
    notes, warnings = sources.remarks()
    return Result(
        command="pocs",
        scenario=scenario,
        view=view(sources, found, layers),
        summary=summary_of(found) | sources.summary(),
        layers=layers,
        tables={"distribution": distribution} | sources.tables,
        charts={"distribution": chart(settings, cases, curves)},
        notes=[*notes, "Gas loss is P.676 along the refracted ray, whichever path model is set (section 6.3)."],
        warnings=warnings,
    )
