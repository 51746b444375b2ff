"""What may be built at one place?"""

from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values, chunks, finite_or_nan
from geotool.base.errors import InputError
from geotool.base.messages import advice, option
from geotool.base.wording import when
from geotool.geometry import shapes
from geotool.geometry.earth import separation_deg
from geotool.geometry.ground import Ground
from geotool.model.capacity.places import CellAssessor
from geotool.model.capacity.present import present_sum
from geotool.model.deployments.assumed import Newcomers
from geotool.model.deployments.sources import Deployment
from geotool.model.receivers.closures import Closures, SupposedLink
from geotool.model.receivers.known import victims_for
from geotool.model.receivers.sensor import sounder
from geotool.model.receivers.victim import NO_POWER_DBW_MHZ, Cause, Restriction
from geotool.model.transmitters.level_link import LevelLink, Targets, closed_percent, shared_mhz
from geotool.model.transmitters.link_stations import UNCONFIRMED
from geotool.model.visibility import Sectors, merged_sectors
from geotool.radio.decibels import rounded_down_db
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.studies.check.conclusion import limits
from geotool.studies.check.site_conclusion import SiteFindings, site_conclusion
from geotool.studies.check.site_view import azimuth_chart, site_view
from geotool.studies.check.view import SECTOR_KM
from geotool.studies.common.conclusions import summary_of
from geotool.studies.common.promise import is_elsewhere
from geotool.studies.common.surroundings import Surroundings

_AZIMUTHS_DEG = np.arange(0, 360, 0.1)
_NEAR_DEG = 0.5  # links within this of the site are drawn, even if they close nothing


def _keep_clear(found: Closures, causes: Sequence[Cause], lat_deg: Array, lon_deg: Array) -> gpd.GeoDataFrame:
    """Return a wedge for each sector and its cause. Those of different causes may overlap."""
    cause, start_deg, width_deg = merged_sectors(Sectors(found.cause, *found.sectors[1:]))
    table = pd.DataFrame([causes[number] for number in cause], columns=list(Cause._fields))
    table = table.astype({"drs_lon_deg": float} | dict.fromkeys(("rule", "earth_station", "receiver"), "str"))
    table.insert(0, "from_azimuth_deg", start_deg)
    table.insert(1, "to_azimuth_deg", start_deg + width_deg)
    wedges = shapes.wedges(lat_deg.repeat(len(cause)), lon_deg.repeat(len(cause)), start_deg, width_deg, SECTOR_KM)
    return shapes.layer(table, wedges).sort_values("from_azimuth_deg", ignore_index=True)


def _level_parts(azimuth_deg: Array, elevation_deg: Values) -> Array:
    """Return the east and north parts of unit vectors. The nearest to a level beam has the greatest product with it."""
    azimuth = np.radians(azimuth_deg)
    return np.asarray(np.cos(np.radians(elevation_deg)) * np.stack([np.sin(azimuth), np.cos(azimuth)]))


def _allowed_dbw_mhz(link: LevelLink, targets: Targets, azimuth_deg: Array) -> Array:
    """Return the highest density that keeps the limits of all the targets, for a level beam in each azimuth."""
    toward_deg = targets.azimuth_deg
    elevation_deg = targets.elevation_deg
    if np.ndim(targets.limit_dbw_mhz) == 0:  # under one limit, only the nearest target matters
        nearest = (_level_parts(azimuth_deg, 0.0).T @ _level_parts(toward_deg, elevation_deg)).argmax(axis=1)
        toward_deg = toward_deg[nearest, None]
        elevation_deg = elevation_deg[nearest, None]
    off_axis_deg = separation_deg(toward_deg - azimuth_deg[:, None], elevation_deg, 0.0)
    return np.asarray(link.allowed_dbw_mhz(targets.limit_dbw_mhz, off_axis_deg).min(axis=1))


def _highest_eirp(link: LevelLink, restrictions: Sequence[Restriction]) -> pd.DataFrame:
    """Tabulate the highest e.i.r.p. density against the azimuth. That of each position and receiver has a row."""
    groups = [targets for each in restrictions for targets in each.targets if len(targets.site)]
    aims_deg = (targets.azimuth_deg for targets in groups if np.ndim(targets.limit_dbw_mhz))
    azimuth_deg = np.unique(np.concatenate([_AZIMUTHS_DEG, link.in_view.azimuth_deg, *aims_deg]))
    allowed_dbw_mhz = np.full(len(azimuth_deg), min(each.ceiling_dbw_mhz for each in restrictions))
    for targets in groups:
        for part in chunks(len(azimuth_deg), 200):
            allowed_dbw_mhz[part] = np.minimum(
                allowed_dbw_mhz[part], _allowed_dbw_mhz(link, targets, azimuth_deg[part])
            )
    allowed_dbw_mhz = np.maximum(allowed_dbw_mhz, NO_POWER_DBW_MHZ)
    return pd.DataFrame(
        {"azimuth_deg": azimuth_deg, "max_eirp_dbw_mhz": finite_or_nan(rounded_down_db(allowed_dbw_mhz))}
    )


def _supposed_link(around: Surroundings) -> SupposedLink:
    if shared_mhz(around.scenario, around.link_ghz, sounder.BAND_GHZ):
        raise InputError(
            f"At 50-60 GHz a link is limited by the room in a sensor's pixel, which {option('site')} does not test. Use"
            f" `zones` with {option('link')}."
        )
    supposed = SupposedLink(victims_for(around.ledger, around.earth_stations), around.link_ghz)
    if not supposed.rules:
        raise around.no_rule()
    return supposed


def check_site(sources: Deployment, ground: Ground, site: tuple[float, float], around: Surroundings) -> Result:
    scenario = sources.scenario
    supposed = _supposed_link(around)
    lat, lon = np.array(site)[:, None]
    assessor = CellAssessor(sources, ground)
    cell = assessor.assess(lat, lon)
    mast = Newcomers(assessor.kind, ground, lat, lon)
    link = replace(LevelLink.on_masts(scenario, mast.sky), in_detail=True)
    seen = link.in_view
    positions = pd.DataFrame(
        {"drs_lon_deg": seen.lon_deg, "azimuth_deg": seen.azimuth_deg, "apparent_elevation_deg": seen.elevation_deg}
    )
    level = supposed.closures(link)
    closed = _keep_clear(level, supposed.causes, lat, lon)
    azimuths = _highest_eirp(link, level.restrictions)
    safe_dbw_mhz = np.min([each.safe_dbw_mhz for each in level.restrictions], axis=0)
    place = pd.DataFrame(
        {
            "ground_m": mast.ground_m,
            "height_m": assessor.kind.height_m,
            "max_hub_eirp_dbw_mhz": cell.max_hub_eirp_dbw_mhz,
            "hub_room": pd.array(cell.hub_room, "Int64"),
            "drs_lon_deg": np.append(scenario.drs.longitudes_deg, np.nan)[cell.room_position],
            "safe_eirp_dbw_mhz": finite_or_nan(rounded_down_db(safe_dbw_mhz)),
        }
    )
    found = SiteFindings(
        lat=site[0],
        lon=site[1],
        **plain_rows(place)[0],
        link_ghz=around.link_ghz,
        link_eirp_dbw_mhz=scenario.zones.link_eirp_dbw_mhz,
        closed_percent=float(closed_percent(1, level.sectors)[0]),
        untested=around.untested,
        left_out=around.left_out,
        keep_clear=plain_rows(closed.drop(columns="geometry")),
        positions=plain_rows(positions),
        hub_eirp_dbw_mhz=assessor.kind.peak_eirp_dbw_mhz,
        present=present_sum(sources),
    )
    layers = {"site": shapes.layer(place, shapes.points(lat, lon)), "keep_clear": closed}
    if tilt_deg := scenario.zones.link_max_elevation_deg:
        tilted = supposed.closures(replace(link, tilt_deg=tilt_deg))
        layers["keep_clear_tilted"] = _keep_clear(tilted, supposed.causes, lat, lon)
    by_cause_percent = np.bincount(level.cause, level.sectors.width_deg, len(supposed.causes)) / 3.6
    near = (site[1] - _NEAR_DEG, site[0] - _NEAR_DEG, site[1] + _NEAR_DEG, site[0] + _NEAR_DEG)
    layers |= around.layers(supposed.causes, by_cause_percent, near)

    notes, warnings = sources.remarks()
    no_terrain = "No terrain covers the site, so its horizon is that of level ground. " + advice(
        f"{option('dem', ...)} traces it."
    )
    swing = (
        "The azimuths to avoid and the room hold for the whole swing. The limits of F.1249 on the power are for the"
        " nominal positions, which bind."
    )
    stated = limits(scenario, layers)
    warnings += assessor.warnings + around.warnings + when(not mast.has_terrain, no_terrain)
    return Result(
        command="check",
        scenario=scenario,
        view=replace(
            site_view(sources, found, layers),
            conclusion=site_conclusion(found, is_elsewhere(found.present, sources, layers["site"].geometry[0])),
            exceeded=found.exceeded,
            limits=replace(stated, always=stated.always + around.limits),
        ),
        summary=summary_of(found),
        layers=layers,
        tables={"positions": positions, "azimuths": azimuths} | sources.tables | around.tables,
        charts={"azimuths": azimuth_chart(scenario, azimuths)},
        notes=[*notes, UNCONFIRMED, *when(scenario.drs.inclined, swing), *around.notes],
        warnings=list(dict.fromkeys(warnings)),
    )
