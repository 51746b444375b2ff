"""Where may a 5G base station stand, beside earth stations that receive in its band?"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geotool.base.arrays import number_or_none
from geotool.base.errors import InputError
from geotool.base.messages import advice, column, option, setting
from geotool.base.wording import listed, when
from geotool.geometry import shapes
from geotool.geometry.ground import Ground
from geotool.geometry.lattice import area_km2
from geotool.model.receivers.earth_station import EarthStation, no_system_warning, stated_limits
from geotool.model.receivers.keep_out import KeepOut, shared_mhz
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import summary_of
from geotool.studies.common.surroundings import station_layer
from geotool.studies.common.view import path_note
from geotool.studies.zones.base_station_conclusion import BaseStationFindings, conclusion, limits
from geotool.studies.zones.base_station_view import view
from geotool.studies.zones.exclusions import with_exclusions
from geotool.studies.zones.mapping import areas_of

_AROUND = 1.25  # without an area, the map goes this many times as far as a station's zone


def _rounded_up_km(distance_km: float) -> float:
    """To three figures, and no finer than the 10 m that a table shows."""
    decimals = min(2 - math.floor(math.log10(distance_km)), 2)
    return float(math.ceil(round(distance_km * 10**decimals, 6)) / 10**decimals)


def _separations(found: Mapping[str, KeepOut], has_clutter: bool) -> pd.DataFrame:
    rows = [
        {
            "earth_station": name,
            "criterion": words,
            "separation_km": _rounded_up_km(each.separation_km(term, False)),
            "separation_in_clutter_km": _rounded_up_km(each.separation_km(term, True)) if has_clutter else np.nan,
        }
        for name, each in found.items()
        for term, (words, criterion) in enumerate(each.station.kind.terms.items())
        if criterion.exists
    ]
    return pd.DataFrame(rows)


def _surroundings(stations: Mapping[str, EarthStation], separations: pd.DataFrame) -> Any:
    farthest_km = separations.groupby("earth_station")["separation_km"].max()
    lat, lon, radius_km = np.array(
        [(each.lat_deg, each.lon_deg, farthest_km[name]) for name, each in stations.items()]
    ).T
    return shapely.union_all(shapes.circles(lat, lon, _AROUND * radius_km))


def _zone_layer(area: Any, found: Mapping[str, KeepOut]) -> gpd.GeoDataFrame:
    """Where zones overlap, the worse one counts, and then that of the earlier earth station."""
    rows: list[tuple[str, str | None, str | None, Any]] = []
    left = area
    for zone, in_clutter in (("closed", True), ("constrained", False)):
        for name, each in found.items():
            shape = each.zone(in_clutter)
            rows.append((zone, "earth station", name, shapely.intersection(left, shape)))
            left = shapely.difference(left, shape)
    # Nothing is called open beyond a zone whose end was not found.
    searched = [each.searched for each in found.values() if each.is_cut_short]
    rows.append(("open", None, None, shapely.intersection_all([left, *searched])))
    table = pd.DataFrame(rows, columns=["zone", "rule", "earth_station", "shape"])
    outlines = np.array(
        [shapely.MultiPolygon([part for part in shapely.get_parts(each) if part.area]) for each in table.pop("shape")],
        object,
    )
    table.insert(2, "drs_lon_deg", np.nan)
    layer = shapes.layer(table.assign(area_km2=area_km2(outlines)), outlines)
    return layer[layer["area_km2"] > 1e-6].reset_index(drop=True)


def _warnings(scenario: Scenario, given: Mapping[str, EarthStation], found: BaseStationFindings) -> list[str]:
    no_system = [name for name in found.unprotected if given[name].band_is_assumed]
    elsewhere = [name for name in found.unprotected if name not in no_system]
    off_terrain = [name for name, each in given.items() if each.off_terrain]
    farther = advice(f"Raise {setting('metsat.reach_km')}.")
    return [
        *when(no_system, no_system_warning(no_system)),
        *when(elsewhere, f"Not in the band, or with no criterion, and so not protected: {', '.join(elsewhere)}."),
        *when(found.cut_short, f"The map ends before the zone does, for {', '.join(found.cut_short)}. {farther}"),
        *when(
            off_terrain,
            f"The terrain does not reach out to {setting('metsat.reach_km')} around {', '.join(off_terrain)}."
            " Where it is missing, nothing shields.",
        ),
        *when(
            scenario.zones.resolution_deg,
            f"{setting('zones.resolution_deg')} has no effect: these zones are drawn on radials from each dish.",
        ),
    ]


def base_station_zones(
    scenario: Scenario,
    ground: Ground,
    area: Any,
    given: Mapping[str, EarthStation],
    excluded: gpd.GeoDataFrame | None = None,
) -> Result:
    """Without an area, the surroundings of each earth station are mapped."""
    settings = scenario.imt
    stations = {name: each for name, each in given.items() if shared_mhz(settings, each) and each.criteria}
    if not stations:
        raise InputError(
            "None of these earth stations receives at 24.25-27.5 GHz, where base stations send. Give each its"
            f" {column('system')}: eess-leo, eess-geo or srs."
        )
    keep_outs = {name: KeepOut(settings, each) for name, each in stations.items()}
    separations = _separations(keep_outs, settings.clutter)
    cut_short = [name for name, each in keep_outs.items() if each.is_cut_short]
    mapped = _surroundings(stations, separations) if area is None else area
    zones = _zone_layer(mapped, keep_outs)
    if zones.empty and not cut_short:
        raise InputError("The area is too small to map. Give a larger one.")
    if zones.empty:
        raise InputError(
            f"The zone of {listed(cut_short)} goes on beyond the search, and the area lies out there. Raise"
            f" {setting('metsat.reach_km')}."
        )
    zones = with_exclusions(zones, excluded)
    found = BaseStationFindings(
        areas=areas_of(zones, sum(each.places for each in keep_outs.values())),
        separation_km=float(separations["separation_km"].max()),
        separation_in_clutter_km=number_or_none(separations["separation_in_clutter_km"].max()),
        separations=plain_rows(separations),
        cut_short=cut_short,
        unprotected=[name for name in given if name not in stations],
        area_is_given=area is not None,
    )
    step_deg = next(iter(keep_outs.values())).step_deg
    level = "Each antenna stands on the bundled 9 km grid of heights, with smooth ground between them. " + advice(
        f"{option('dem', ...)} lets hills shield."
    )
    return Result(
        command="zones",
        scenario=scenario,
        view=replace(
            view(scenario, shapes.shortest_bounds(mapped), step_deg),
            conclusion=conclusion(found),
            exceeded=found.exceeded,
            limits=limits(step_deg, settings.clutter, stated_limits(stations.values())),
        ),
        summary=summary_of(found),
        layers={"zones": zones, "earth_stations": station_layer(stations)},
        tables={"separations": separations},
        notes=[path_note(scenario), *when(ground.dem is None, level)],
        warnings=_warnings(scenario, given, found),
    )
