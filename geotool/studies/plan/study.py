"""Who must turn down, and how far: a linear program in power, with pointings added as they are violated."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from geotool.base.arrays import Array, number_or_none
from geotool.base.errors import InputError
from geotool.base.threads import parallel, reported
from geotool.model.deployment import Deployment
from geotool.model.hub_antenna import scenario_gain_db
from geotool.model.sources import CitySources
from geotool.model.uplink import (
    HORIZON_STYLE,
    POSITION_STYLE,
    Uplink,
    position_layers,
    scenario_figures,
    uplink_warnings,
)
from geotool.radio.aggregation import directions, gains
from geotool.radio.antennas import s672_beamwidth_deg
from geotool.radio.decibels import from_db, to_db
from geotool.radio.peaks import hot_squares, peak, summits
from geotool.result import Result
from geotool.result.labels import counted
from geotool.result.result import plain_rows
from geotool.result.view import BEYOND, WITHIN, Class, Listing, Style, View, graded, position_name

_AIM_DB = -0.03  # each cut aims this far under the criterion, so that few rounds are needed
_CUTS = 12  # for each position and round
_ROUNDS = 200
_LISTED = ("name", "backoff_db", "equal_downtilt_deg", "hub_count", "equal_hub_count")
_TILTS_DEG = np.arange(301) / 10


class _Position:
    def __init__(self, sources: CitySources, lon_deg: float) -> None:
        self.link, self.criterion = Uplink(sources, lon_deg), sources.scenario.drs.criterion_dbw_mhz
        self.pointings = np.empty((3, 0))
        # Power only falls, so no other square can pass the criterion later.
        self.squares = hot_squares(self.link.field(), self.criterion)

    def shares(self, pointings: Array) -> Array:
        """What each source at full power gives at each pointing, as a share of the criterion."""
        link = self.link
        return np.asarray(
            gains(pointings, link.directions, link.scenario.drs.gain_dbi) * link.power / from_db(self.criterion)
        )

    def peak(self, kept: Array) -> tuple[Array, float]:
        return peak(self.link.field(kept[self.link.index])) if len(self.link.index) else (np.array([1.0, 0, 0]), np.nan)

    def cuts(self, kept: Array, thorough: bool) -> Array:
        """Rows for the worst violated pointings, no two of them close together."""
        if thorough:
            best, level_dbw_mhz = self.peak(kept)
            found = best[:, None][:, [level_dbw_mhz > self.criterion]]
        else:
            found = summits(self.link.field(kept[self.link.index]), *self.squares, self.criterion - 0.01)
        shares = self.shares(found)
        order = np.argsort(-shares @ kept[self.link.index])
        order = order[
            np.sort(np.unique(np.round(found[1:, order] / self.squares[1] * 2), axis=1, return_index=True)[1])
        ][:_CUTS]
        self.pointings = np.column_stack([self.pointings, found[:, order]])
        rows = np.zeros((len(order), len(kept)))
        rows[:, self.link.index] = shares[order]
        return rows

    def headroom(self, kept: Array) -> Array:
        """The share of its power that each source could keep toward this position, the others staying as planned."""
        link, own = self.link, kept[self.link.index]
        reduced = np.flatnonzero(own < 1)
        steps = np.linspace(-1, 1, 7) * np.radians(s672_beamwidth_deg(link.scenario.drs.gain_dbi)) * 0.75
        east, north = (
            link.directions[axis, reduced, None] + offset.ravel()
            for axis, offset in enumerate(np.meshgrid(steps, steps), 1)
        )
        shares = self.shares(np.column_stack([self.pointings, directions(east.ravel(), north.ravel())]))
        spare = np.maximum(1 - shares @ own, 0)
        return np.asarray(own + np.min(spare[:, None] / shares, axis=0, initial=np.inf))


def _solve(positions: list[_Position], worth: Array, least: float) -> Array:
    """The share of its power that each source keeps."""
    kept, rows, thorough = np.ones(len(worth)), np.empty((0, len(worth))), False
    for _ in reported(range(_ROUNDS), 0, "Planning"):
        new = np.concatenate(parallel(partial(_Position.cuts, kept=kept, thorough=thorough), positions))
        # Where the least power only just fits, a cut cannot aim lower than that.
        room = np.maximum(from_db(_AIM_DB), new.sum(axis=1) * least * (1 + 1e-9))
        new = (new / room[:, None])[new @ kept > room * (1 + 1e-5)]
        if not len(new) and thorough:
            return kept
        thorough = not len(new)
        if len(new):
            rows = np.concatenate([rows, new])
            # Terms too small to matter are counted at full power, which keeps the matrix sparse.
            small = rows < 2e-4
            fixed = np.minimum((rows * small).sum(axis=1), 1 - least * (rows * ~small).sum(axis=1))
            solved = linprog(-worth, rows * ~small, 1 - fixed, bounds=(least, 1))
            if solved.x is None:
                break
            kept = np.where(solved.x > 1 - 1e-6, 1, np.maximum(solved.x, least))
    raise InputError("The plan did not settle. Raise plan.max_backoff_db a little, or keep fewer cities.")


def _equal_tilt_deg(sources: CitySources, positions: list[_Position], kept: Array) -> Array:
    """The least down-tilt with which a city could keep its full power, the others staying as planned."""
    hubs, fits = sources.scenario.hubs, np.ones((len(kept), len(_TILTS_DEG)), bool)
    for position, headroom in zip(
        positions, parallel(lambda position: position.headroom(kept), positions), strict=True
    ):
        elevation_deg = position.link.apparent_deg[:, None]
        change_db = scenario_gain_db(hubs, elevation_deg + _TILTS_DEG) - scenario_gain_db(hubs, elevation_deg)
        fits[position.link.index] &= change_db <= to_db(headroom)[:, None] + 1e-9
    return np.asarray(
        hubs.downtilt_deg + np.where(kept == 1, 0, np.where(fits.any(axis=1), _TILTS_DEG[fits.argmax(axis=1)], np.nan))
    )


def _view(sources: CitySources, summary: dict[str, Any]) -> View:
    outcome = [("Outcome", "no plan exists")]
    if summary["feasible"]:
        uniform = (
            f"the same cut for all ({summary['uniform_backoff_db']:.1f} dB) keeps"
            f" {summary['uniform_kept_percent']:.1f} %"
        )
        outcome = [
            ("Turn down", counted(len(summary["backoffs"]), "city", "cities")),
            ("Power kept", f"{summary['kept_percent']:.1f} %; {uniform}"),
        ]
    if summary["worst_excess_db"] is not None:
        outcome.append(("Fresh scan", f"the highest peak is {summary['worst_excess_db']:+.2f} dB from the criterion"))
    steps = graded((0, 3, 6, 10), "dB", (WITHIN[1], *BEYOND))
    classes = (
        Class("none", WITHIN[1], 0, radius_px=2.5),
        *(replace(item, radius_px=4 + rank) for rank, item in enumerate(steps[1:])),
    )
    return View(
        "Power plan (F.1509)",
        (("Deployment", sources.description), *scenario_figures(sources.scenario), *outcome),
        {
            "cities": Style("Cities: back-off", classes, "backoff_db", "no plan", names="name"),
            "drs": POSITION_STYLE,
            "drs_horizons": HORIZON_STYLE,
        },
        (Listing("Back-offs, and what would do as well", "cities", _LISTED, "backoff_db", above=0),),
        by_position=("drs_horizons",),
    )


def plan(deployment: Deployment) -> Result:
    scenario, sources = deployment.scenario, CitySources(deployment)
    criterion, most_db = scenario.drs.criterion_dbw_mhz, scenario.plan.max_backoff_db
    positions = parallel(lambda lon: _Position(sources, lon), scenario.drs.longitudes_deg)

    def peaks_dbw_mhz(kept: Array) -> Array:
        return np.array(parallel(lambda position: position.peak(kept)[1], positions))

    before = peaks_dbw_mhz(np.ones(len(sources.count)))
    uniform_db = float(np.fmax.reduce(before - criterion, initial=0))
    feasible = uniform_db <= most_db
    share, tilt_deg = np.ones(len(deployment.count)), np.full(len(deployment.count), scenario.hubs.downtilt_deg)
    after = np.full(len(before), np.nan)
    warnings = deployment.warnings + uplink_warnings(scenario, deployment.sites)
    if feasible:
        kept = _solve(positions, sources.count.astype(float), float(from_db(-most_db)))
        share[sources.owner], tilt_deg[sources.owner] = kept, _equal_tilt_deg(sources, positions, kept)
        after = peaks_dbw_mhz(kept)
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
        scenario, {"peak_before_dbw_mhz": before, "peak_dbw_mhz": after, "excess_db": after - criterion}
    )
    summary = {
        "feasible": feasible,
        "kept_percent": number_or_none(kept_percent),
        "uniform_backoff_db": uniform_db,
        "uniform_kept_percent": float(100 * from_db(-uniform_db)),
        "worst_excess_db": number_or_none(np.fmax.reduce(after) - criterion),
        "backoffs": plain_rows(reduced[["city_id", *_LISTED]]),
    }
    notes = [
        "A down-tilt does as well for one city while the others back off as planned. Test several at once with `scan`."
    ]
    return Result(
        command="plan",
        scenario=scenario,
        view=_view(sources, summary),
        summary=summary,
        layers=layers,
        notes=notes,
        warnings=warnings,
    )
