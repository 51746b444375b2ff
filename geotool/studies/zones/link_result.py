"""From the cells of a link's zones to its result."""

from dataclasses import replace
from typing import NamedTuple

import geopandas as gpd
import numpy as np

from geotool.base.arrays import Array, number_or_none
from geotool.model.receivers.victim import LINK_RECEIVER, Cause
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import summary_of
from geotool.studies.zones.conclusion import EXCLUDED, limits
from geotool.studies.zones.grades import grade_layer, grade_of_cells
from geotool.studies.zones.link_conclusion import LinkFindings, conclusion
from geotool.studies.zones.link_view import answers, raster_styles, view
from geotool.studies.zones.mapping import ZoneMap
from geotool.studies.zones.probe import graded_probe, probe
from geotool.studies.zones.roses import Roses


class Tested(NamedTuple):
    rules: list[str]
    untested: list[str]
    left_out: int = 0  # deployed stations that lack a value
    limits: tuple[str, ...] = ()  # that the earth stations add to the stated ones


def _most_closed_percent(mapped: ZoneMap) -> Array:
    """For each kind of cell; NaN where the band's rules know no azimuth."""
    percent = np.full(len(mapped.kinds), np.nan)
    if "closed_azimuths" in mapped.values:
        np.fmax.at(percent, mapped.kind[mapped.inside], mapped.values["closed_azimuths"][mapped.inside])
    return percent


def _cells_of(mapped: ZoneMap, zone: str, rule: str | None = None) -> Array:
    chosen = np.array([kind.zone == zone and rule in (None, kind.rule) for kind in mapped.kinds])
    return np.asarray(chosen[mapped.kind] & mapped.inside)


def _closed_by(mapped: ZoneMap, layer: gpd.GeoDataFrame, roses: Roses | None) -> list[Cause]:
    """List what closes the most ground first. The layer has all receivers as one, so the roses name them."""
    rows = layer[(layer["zone"] == "closed") & (layer["rule"] != EXCLUDED)].sort_values("area_km2", ascending=False)
    causes = [Cause(row["rule"], earth_station=row.get("earth_station")) for row in plain_rows(rows)]
    if roses and Cause(LINK_RECEIVER) in causes:
        causes += [cause for cause in roses.widest(_cells_of(mapped, "closed", LINK_RECEIVER)) if cause.receiver]
    return causes


def link_result(
    scenario: Scenario,
    link_ghz: float,
    mapped: ZoneMap,
    place: str,
    tested: Tested,
    layers: dict[str, gpd.GeoDataFrame],
    roses: Roses | None = None,
) -> Result:
    """Without `roses`, the band's rules know no direction."""
    layer = mapped.layer(most_closed_percent=_most_closed_percent(mapped))
    alone_db = mapped.extremes("alone_excess")
    found = LinkFindings(
        areas=mapped.areas(layer),
        link_ghz=link_ghz,
        link_max_elevation_deg=scenario.zones.link_max_elevation_deg,
        safe_eirp_dbw_mhz=mapped.extremes("safe_eirp"),
        most_closed_percent=number_or_none(layer["most_closed_percent"][layer["zone"] == "constrained"].max()),
        alone_excess_db=alone_db[1] if alone_db else None,
        untested=tested.untested,
        left_out=tested.left_out,
        closed_by=_closed_by(mapped, layer, roses),
        constrained_by=roses.widest(_cells_of(mapped, "constrained")) if roses else [],
    )
    layers = {"zones": layer} | layers
    if roses:
        grade = grade_of_cells(mapped)
        layers["grades"] = grade_layer(mapped, grade)
        cells = graded_probe(mapped, answers(found), grade, roses.directions())
    else:
        cells = probe(mapped, answers(found))
    stated = limits(scenario, layers)
    return Result(
        command="zones",
        scenario=scenario,
        view=replace(
            view(scenario, mapped.grid, layers, found, tested.rules),
            conclusion=conclusion(found, place),
            exceeded=found.exceeded,
            limits=replace(stated, always=stated.always + tested.limits),
        ),
        summary=summary_of(found),
        layers=layers,
        rasters=mapped.rasters({name: raster_styles(scenario)[name] for name in mapped.values}),
        probe=cells,
    )
