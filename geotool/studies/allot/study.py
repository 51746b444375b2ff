"""How many more hubs may each area have, all at once?"""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geotool.base.arrays import Array, finite_or_nan, number_or_none
from geotool.base.errors import InputError, suggestion
from geotool.base.limits import require_within
from geotool.base.messages import option
from geotool.base.threads import parallel, with_progress
from geotool.geometry import shapes
from geotool.geometry.ground import Ground
from geotool.model.capacity.area_places import Places
from geotool.model.capacity.cases import cautious_cases
from geotool.model.capacity.present import RelayPeak, highest, relay_peak
from geotool.model.dataset import with_extras
from geotool.model.deployments.assumed import AssumedSources
from geotool.model.deployments.sources import Deployment
from geotool.model.paths.uplink import Uplink, uplink_warnings
from geotool.model.receivers.relay.swing import relay_sum
from geotool.model.receivers.relay.viewpoints import Viewpoint, viewpoints
from geotool.model.transmitters.known import assumed_kind
from geotool.radio.aggregation import SourcesInView
from geotool.radio.decibels import to_db
from geotool.radio.peaks import peak
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.scenario import Scenario
from geotool.studies.allot.conclusion import Findings, conclusion, limits
from geotool.studies.allot.naming import name_column, place_names
from geotool.studies.allot.sharing import MOST_HUBS, fair_budgets
from geotool.studies.allot.view import ALLOTMENT_COLUMNS, shown_columns, view
from geotool.studies.common.conclusions import summary_of
from geotool.studies.common.positions import position_layers
from geotool.studies.common.promise import is_elsewhere

_ROUNDS = 100
_ROUGH_STRIDE = 8  # the first rounds try only every eighth place of an inclined satellite


def _weights(areas: pd.DataFrame, column: str | None) -> Array:
    if column is None:
        return np.ones(len(areas))
    names = [str(name) for name in areas.columns if name != "geometry"]
    if column not in names:
        raise InputError(f"{option('weight', column)}: the areas have no such column. {suggestion(column, names)}")
    weight = pd.to_numeric(areas[column], errors="coerce").to_numpy(float, na_value=np.nan)
    unusable = ~np.isfinite(weight) | (weight < 0)
    if unusable.any():
        row = int(unusable.argmax())
        raise InputError(
            f"{option('weight', column)}: area {row + 1} has {areas[column].iloc[row]!r}."
            " Give each a number, 0 or more."
        )
    if not weight.any():
        raise InputError(f"{option('weight', column)} is 0 in every area. Give a column such as the population.")
    return np.asarray(weight / weight.max())


def _budgets(views: list[list[Viewpoint]], weight: Array) -> tuple[Array, Array]:
    """Each area's hubs, and the viewpoint that stops it from having one more; -1 for none."""
    every = [viewpoint for own in views for viewpoint in own]
    rough = [every.index(viewpoint) for own in views for viewpoint in own[::_ROUGH_STRIDE]]
    tried = rough
    searched = parallel(lambda n: every[n].first_limits(), rough, "Placing the areas")
    limits = np.empty((0, len(weight)), np.float32)
    owner = np.empty(0, int)
    budgets = np.ones(len(weight))
    for _ in with_progress(range(_ROUNDS), 0, "Sharing the room"):
        if any(map(len, searched)):
            limits = np.concatenate([limits, *searched])
            owner = np.append(owner, np.repeat(tried, list(map(len, searched))))
            budgets = fair_budgets(limits, weight)
        elif len(tried) == len(every):
            break
        else:
            tried = list(range(len(every)))
        searched = parallel(lambda n: every[n].violated(budgets), tried)  # noqa: B023
    else:
        raise InputError("The budgets did not settle. Take fewer or larger areas.")
    if not len(limits):
        return np.where(weight > 0, MOST_HUBS, 0), np.full(len(weight), -1)
    load = limits @ budgets
    binding = np.array([owner[np.argmax(load + column)] for column in limits.T])
    return budgets, np.where(budgets < MOST_HUBS, binding, -1)


def _fresh_scan(views: list[Viewpoint], budgets: Array) -> tuple[RelayPeak, float]:
    """One satellite's true peak now, and with each area's hubs at its strongest place."""
    sources = views[0].sources
    places = views[0].places
    satellite = views[0].satellite
    worst_now = relay_sum(sources, satellite).worst_link()
    fullest = max(views, key=lambda viewpoint: viewpoint.load)
    now = relay_peak(sources, worst_now, satellite.lon_deg)
    peaks_dbw_mhz = [now.level_dbw_mhz]
    for lon_deg, lat_deg in {(worst_now.drs_lon_deg, worst_now.drs_lat_deg), (fullest.lon_deg, fullest.lat_deg)}:
        point, _ = places.toward(lon_deg, lat_deg, 0.0)
        point = point[np.unique(places.area[point], return_index=True)[1]]
        new = AssumedSources(places.kind, places.sites[point], budgets[places.area[point]])
        old = Uplink(sources, lon_deg, lat_deg).field()
        added = Uplink(new, lon_deg, lat_deg).field()
        nearer = (sources.scenario.path.frequency_ghz / places.frequency_ghz) ** 2
        field = SourcesInView(
            np.hstack([old.sources, added.sources]), np.append(old.power, added.power * nearer), old.gain_dbi
        )
        peaks_dbw_mhz.append(peak(field)[1] if len(field.power) else np.nan)
    return now, float(np.fmax.reduce(peaks_dbw_mhz))


def _with_places(table: pd.DataFrame, outlines: Array, names: str | None) -> tuple[pd.DataFrame, str]:
    """The table with a last column that names a place in each area, and that column."""
    otherwise = table[names] if names else "Area " + table["area_id"].astype(str)
    table = with_extras(table, pd.DataFrame({"place": pd.Series(place_names(outlines), dtype="str").fillna(otherwise)}))
    return table, str(table.columns[-1])


def _worst_case(before: Array, after: Array, scenario: Scenario) -> dict[str, Array]:
    """Each satellite's levels in the case that comes nearest to its limit. The peaks run case by case."""
    allowed = np.fmax(before + scenario.allot.tolerance_db, scenario.drs.criterion_dbw_mhz)
    excess_db = after - allowed
    count = len(scenario.drs.relays)
    worst = np.nan_to_num(excess_db, nan=-np.inf).reshape(-1, count).argmax(axis=0) * count + np.arange(count)
    return {
        "peak_before_dbw_mhz": before[worst],
        "peak_dbw_mhz": after[worst],
        "allowed_dbw_mhz": allowed[worst],
        "excess_db": excess_db[worst],
    }


def allot(
    sources: Deployment,
    ground: Ground,
    areas: gpd.GeoDataFrame,
    weight: str | None,
    is_grid: bool,
    cautious: bool,
    place: str | None = None,
) -> Result:
    scenario = sources.scenario
    drs = sources.scenario.drs
    require_within("allotted areas", len(areas), "The areas", "Merge some of them.")
    kind = assumed_kind(scenario)
    cases = cautious_cases(sources) if cautious else [sources]
    frequency_ghz = cases[0].newcomer_frequency_ghz
    outlines = np.asarray(areas.geometry.array)
    weights = _weights(areas, weight)
    views = []
    for case in cases:
        views += viewpoints(case, Places(outlines, assumed_kind(case.scenario), ground, case.newcomer_frequency_ghz))
    budgets, binding = _budgets(views, weights)
    now, after = zip(*parallel(lambda own: _fresh_scan(own, budgets), views, "Scanning"), strict=True)
    levels = _worst_case(np.array([each.level_dbw_mhz for each in now]), np.array(after), scenario)

    hubs = np.where(budgets < MOST_HUBS, budgets, np.nan)
    places_deg = np.array([(each.satellite.lon_deg, each.lat_deg) for own in views for each in own])
    stops = np.where(binding[:, None] >= 0, places_deg[binding], np.nan)
    own_columns = pd.DataFrame(areas.drop(columns="geometry"))
    own_columns = own_columns.drop(columns=ALLOTMENT_COLUMNS if "hub_budget" in own_columns else [], errors="ignore")
    columns = pd.DataFrame(
        {
            "area_id": np.arange(1, len(areas) + 1),
            "hub_budget": pd.array(hubs, "Int64"),
            "eirp_budget_dbw_mhz": finite_or_nan(kind.peak_eirp_dbw_mhz + to_db(hubs)),
            "drs_lon_deg": stops[:, 0],
            "drs_lat_deg": stops[:, 1],
        }
    )
    table = with_extras(columns, own_columns)
    names = name_column(table)
    if is_grid or names is None:
        table, names = _with_places(table, outlines, names)
    layer = shapes.layer(table, outlines)
    found = Findings(
        areas=len(areas),
        hubs=int(np.nansum(hubs)),
        areas_without_hub=int((hubs == 0).sum()),
        areas_without_limit=int(np.isnan(hubs).sum()),
        worst_excess_db=number_or_none(np.fmax.reduce(levels["excess_db"])),
        present=highest(now, drs.criterion_dbw_mhz),
        allotments=plain_rows(layer[shown_columns(layer, names)]),
    )
    layers = {"allotments": layer, **sources.layers()} | position_layers(scenario, levels)
    notes, warnings = sources.remarks()
    hub_note = (
        f"A budget counts co-channel hubs like the scenario's, at {frequency_ghz:g} GHz. They may stand on an area's"
        " highest ground, and no hill is counted on to hide them. Each must still pass the station check."
    )
    eirp_note = (
        f"An area's total e.i.r.p. is the sum, in watts, of the peak densities of the hubs in its budget, each of"
        f" {kind.peak_eirp_dbw_mhz:+.3g} dBW/MHz. It is no limit for one station, and holds for no other antenna."
    )
    return Result(
        command="allot",
        scenario=scenario,
        view=replace(
            view(sources, layer, names, found, weight, cautious),
            conclusion=conclusion(
                found, place, is_elsewhere(found.present, sources, shapely.GeometryCollection(list(outlines)))
            ),
            exceeded=found.present.exceeded,
            limits=limits(scenario, layers),
        ),
        summary=summary_of(found) | sources.summary(),
        layers=layers,
        tables=dict(sources.tables),
        notes=[*notes, hub_note, eirp_note],
        warnings=warnings + uplink_warnings(scenario, sources.sites),
    )
