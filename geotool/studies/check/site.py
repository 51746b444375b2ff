"""What may be built at one place?"""

from dataclasses import replace

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values, chunks, finite_or_nan
from geotool.base.messages import advice, option
from geotool.base.wording import when
from geotool.geometry import shapes
from geotool.geometry.earth import separation_deg
from geotool.geometry.ground import Ground
from geotool.model.capacity.places import CellAssessor
from geotool.model.capacity.present import present_sum
from geotool.model.deployments.assumed import Newcomers
from geotool.model.deployments.sources import Deployment
from geotool.model.transmitters.level_link import LevelLink
from geotool.model.transmitters.link_stations import UNCONFIRMED
from geotool.model.transmitters.regulations import power_ceiling
from geotool.model.visibility import Sightings, merged_sectors
from geotool.radio.decibels import rounded_down_db
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.scenario.relay import DRS_BAND_GHZ
from geotool.studies.check.conclusion import limits
from geotool.studies.check.site_conclusion import SiteFindings, site_conclusion
from geotool.studies.check.site_view import azimuth_chart, site_view
from geotool.studies.check.view import SECTOR_KM
from geotool.studies.common.conclusions import summary_of
from geotool.studies.common.promise import is_elsewhere

_AZIMUTHS_DEG = np.arange(0, 360, 0.1)


def _keep_clear(link: LevelLink, seen: Sightings) -> pd.DataFrame:
    """A row for each sector and the position that closes it; none for the arc. An inclined one closes its swing."""
    scenario = link.scenario
    sky = link.sky
    needed_deg = link.needed_deg(np.array([scenario.stations.link_drs_limit_dbw_mhz]))
    groups = [(np.nan, sectors) for sectors in link.closed_by_arc()]
    for satellite in scenario.drs.relays:
        sectors = [sky.closed_by(seen.some(seen.lon_deg == satellite.lon_deg), float(needed_deg[0]))]
        if satellite.swings and needed_deg[0]:
            sectors.append(sky.closed_by_swing(np.zeros(1, int), satellite, needed_deg))
        groups.append((satellite.lon_deg, merged_sectors(*sectors)))
    rows = [
        (start_deg, start_deg + width_deg, lon_deg)
        for lon_deg, sectors in groups
        for _, start_deg, width_deg in zip(*merged_sectors(sectors), strict=True)
    ]
    table = pd.DataFrame(rows, columns=["from_azimuth_deg", "to_azimuth_deg", "drs_lon_deg"], dtype=float)
    return table.sort_values("from_azimuth_deg", ignore_index=True)


def _ceiling_dbw_mhz(link: LevelLink) -> float:
    """What the Radio Regulations allow it in the relay satellites' band, wherever it points."""
    return power_ceiling(link.scenario, sum(DRS_BAND_GHZ) / 2)[0]


def _level_parts(azimuth_deg: Array, elevation_deg: Values) -> Array:
    """Return the east and north parts of unit vectors. The nearest to a level beam has the greatest product with it."""
    azimuth = np.radians(azimuth_deg)
    return np.asarray(np.cos(np.radians(elevation_deg)) * np.stack([np.sin(azimuth), np.cos(azimuth)]))


def _highest_eirp(link: LevelLink, seen: Sightings) -> pd.DataFrame:
    """Tabulate the highest e.i.r.p. density against the azimuth. That of each position has a row."""
    limits = link.scenario.stations
    azimuth_deg = np.union1d(_AZIMUTHS_DEG, seen.azimuth_deg)
    arc = link.sky.toward(np.zeros(3481, int), link.sky.sites.lon_deg[0] + np.linspace(-87, 87, 3481))
    allowed_dbw_mhz = np.full(len(azimuth_deg), _ceiling_dbw_mhz(link))
    in_view = ~np.isnan(arc[1])
    targets = [
        (limits.link_drs_limit_dbw_mhz, seen.azimuth_deg, seen.elevation_deg),
        (limits.link_arc_limit_dbw_mhz, arc[0][in_view], arc[1][in_view]),
    ]
    for limit_dbw_mhz, toward_deg, elevation_deg in targets:
        for part in chunks(len(azimuth_deg) if len(toward_deg) else 0, 200):
            nearest = (_level_parts(azimuth_deg[part], 0.0).T @ _level_parts(toward_deg, elevation_deg)).argmax(axis=1)
            off_axis_deg = separation_deg(toward_deg[nearest] - azimuth_deg[part], elevation_deg[nearest], 0.0)
            allowed_dbw_mhz[part] = np.minimum(allowed_dbw_mhz[part], link.allowed_dbw_mhz(limit_dbw_mhz, off_axis_deg))
    return pd.DataFrame(
        {"azimuth_deg": azimuth_deg, "max_eirp_dbw_mhz": finite_or_nan(rounded_down_db(allowed_dbw_mhz))}
    )


def check_site(sources: Deployment, ground: Ground, site: tuple[float, float]) -> Result:
    scenario = sources.scenario
    lat, lon = np.array(site)[:, None]
    assessor = CellAssessor(sources, ground)
    cell = assessor.assess(lat, lon)
    mast = Newcomers(assessor.kind, ground, lat, lon)
    link = LevelLink.on_masts(scenario, mast.sky)
    seen = link.sky.positions(slice(None), scenario.drs.longitudes_deg)
    positions = pd.DataFrame(
        {"drs_lon_deg": seen.lon_deg, "azimuth_deg": seen.azimuth_deg, "apparent_elevation_deg": seen.elevation_deg}
    )
    closed = _keep_clear(link, seen)
    azimuths = _highest_eirp(link, seen)
    safe_dbw_mhz = np.minimum(link.safe_toward_positions()[0], link.safe_toward_arc())
    safe_dbw_mhz = np.minimum(safe_dbw_mhz, _ceiling_dbw_mhz(link))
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
        keep_clear=plain_rows(closed),
        positions=plain_rows(positions),
        hub_eirp_dbw_mhz=assessor.kind.peak_eirp_dbw_mhz,
        present=present_sum(sources),
    )
    start_deg = closed["from_azimuth_deg"].to_numpy()
    end_deg = closed["to_azimuth_deg"].to_numpy()
    wedges = shapes.wedges(lat.repeat(len(closed)), lon.repeat(len(closed)), start_deg, end_deg - start_deg, SECTOR_KM)

    notes, warnings = sources.remarks()
    level = "No terrain covers the site, so its horizon is that of level ground. " + advice(
        f"{option('dem', ...)} traces it."
    )
    swing = (
        "The azimuths to avoid and the room hold for the whole swing. The powers are for the nominal positions, which"
        " bind."
    )
    layers = {"site": shapes.layer(place, shapes.points(lat, lon)), "keep_clear": shapes.layer(closed, wedges)}
    return Result(
        command="check",
        scenario=scenario,
        view=replace(
            site_view(sources, found),
            conclusion=site_conclusion(found, is_elsewhere(found.present, sources, layers["site"].geometry[0])),
            exceeded=found.exceeded,
            limits=limits(scenario, layers),
        ),
        summary=summary_of(found),
        layers=layers,
        tables={"positions": positions, "azimuths": azimuths} | sources.tables,
        charts={"azimuths": azimuth_chart(scenario, azimuths)},
        notes=[*notes, UNCONFIRMED, *when(scenario.drs.inclined, swing)],
        warnings=warnings + assessor.warnings + when(not mast.has_terrain, level),
    )
