"""The new links, their victims, the paths between them, and the ground under those paths."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from geotool.base.arrays import Array
from geotool.geometry import shapes
from geotool.geometry.earth import course, to_xyz, travel
from geotool.geometry.ground import Ends
from geotool.model.deployments.register import StationRegister
from geotool.model.paths.terrestrial import LOWEST_ANTENNA_M, Coasts, GroundPaths, conditions
from geotool.model.receivers.earth_station_victim import EARTH_STATION
from geotool.model.receivers.victim import Finding
from geotool.studies.assess.application import Assessment
from geotool.studies.assess.tables import Entry
from geotool.studies.common.profiles import highest_points

DRAWN_DB = 20.0  # a victim with more margin is left off the map, unless its whole sum is over
_NEARBY_KM = 30.0
_MOST_NEARBY = 1000
_FAR_ENDS = ("lat", "lon", "rx_lat", "rx_lon")
_VERTICES = 9  # of a line, so that a long one follows its geodesic


def _geodesics(lat_deg: Array, lon_deg: Array, to_lat_deg: Array, to_lon_deg: Array) -> tuple[Array, Array]:
    """The lines, and their lengths in km."""
    if not len(lat_deg):
        return np.empty(0, object), np.empty(0)
    azimuth_deg, length_km = course(lat_deg, lon_deg, to_lat_deg, to_lon_deg)
    along_km = length_km[:, None] * np.linspace(0, 1, _VERTICES)
    return shapes.lines(*travel(lat_deg[:, None], lon_deg[:, None], azimuth_deg[:, None], along_km)), length_km


def _ends(found: Sequence[Entry]) -> tuple[Ends, Ends]:
    """The transmitters and the receivers of findings that all have a path."""
    values = np.array([entry.finding.ends for entry in found], float).reshape(-1, 2, len(Ends._fields))
    return Ends(*values[:, 0].T), Ends(*values[:, 1].T)


def links(assessment: Assessment, decisions: pd.DataFrame) -> gpd.GeoDataFrame:
    register = assessment.register
    rows = np.flatnonzero(~np.isnan(register.length_km[assessment.new]))
    lines, length_km = _geodesics(*(register.data[name][rows] for name in _FAR_ENDS))
    own = decisions[["station_id", "id", "station_label", "decision", "margin_db", "grounds"]].loc[rows]
    return shapes.layer(own.reset_index(drop=True).assign(length_km=length_km), lines)


def existing_links(assessment: Assessment) -> gpd.GeoDataFrame:
    """Draw the register's links that have an end near a new station, or are in a close test, the nearest first."""
    register = assessment.register
    rows = np.flatnonzero(assessment.existing & ~np.isnan(register.length_km))
    ends = [register.data[name][rows] for name in _FAR_ENDS]
    new_sites = KDTree(register.sites.xyz_km[:, assessment.new].T)
    apart_km = np.minimum(*(new_sites.query(to_xyz(lat, lon).T)[0] for lat, lon in (ends[:2], ends[2:])))
    close = [each for decision in assessment.decisions for each in decision.findings if _is_drawn(each)]
    apart_km[np.isin(rows, [row for each in close for row in (each.source_row, each.victim_row) if row])] = 0
    nearest = np.argsort(apart_km, kind="stable")[: min(int((apart_km < _NEARBY_KM).sum()), _MOST_NEARBY)]
    lines, length_km = _geodesics(*(values[nearest] for values in ends))
    rows = rows[nearest]
    columns = {
        "id": pd.array(register.data["id"][rows], "str"),
        "station_label": pd.array(assessment.labels[rows], "str"),
        "frequency_ghz": register.frequency_ghz[rows],
        "bandwidth_mhz": register.bandwidth_mhz[rows],
        "length_km": length_km,
    }
    return shapes.layer(columns, lines)


def _is_drawn(finding: Finding) -> bool:
    return finding.ends is not None and (finding.margin_db < DRAWN_DB or finding.over_db > 0)


def paths_and_victims(found: Sequence[Entry], findings: pd.DataFrame) -> dict[str, gpd.GeoDataFrame]:
    """`findings` has a row for each of `found`. A victim is drawn once, with its least margin."""
    has_path = np.array([_is_drawn(entry.finding) for entry in found], bool)
    along_ground = [entry for entry in found if _is_drawn(entry.finding)]
    sender, listener = _ends(along_ground)
    lines, length_km = _geodesics(*map(np.asarray, (*sender[:2], *listener[:2])))
    rows = findings[has_path].drop(columns=["against", "missing"]).reset_index(drop=True)
    names = pd.array([entry.path for entry in along_ground], "str")
    paths = shapes.layer(rows.assign(path=names, length_km=length_km), lines)

    receivers = [
        entry.victim if entry.finding.victim_kind == EARTH_STATION else f"Receiver of {entry.victim}"
        for entry in along_ground
    ]
    placed = rows.assign(receiver=pd.array(receivers, "str"), lat=listener.lat_deg, lon=listener.lon_deg)
    placed = placed.sort_values("margin_db", kind="stable")
    placed = placed.drop_duplicates(["receiver", "lat", "lon"]).reset_index(drop=True)
    victims = shapes.layer(
        placed[
            ["receiver", "victim", "victim_kind", "margin_db", "over_db", "id", "station_label", "finding_id", "remark"]
        ],
        shapes.points(placed["lat"].to_numpy(), placed["lon"].to_numpy()),
    )
    return {"victims": victims, "paths": paths}


def profiles(kept: Sequence[Entry], register: StationRegister) -> dict[str, pd.DataFrame]:
    """The ground by the same rule, and from the same ends, as the loss."""
    along_ground = [entry for entry in kept if entry.finding.ends is not None]
    if not along_ground:
        return {}
    sender, listener = _ends(along_ground)
    # Only the climate of a path asks for the coasts, so the smallest map of them serves.
    coasts = Coasts(register.ground, 0.0, 0.0, reach_km=1.0, most_cells=2)
    paths = [GroundPaths(register.ground, coasts, sender, listener, lowered) for lowered in (False, True)]
    radius_km = conditions(register.scenario, frequency_ghz=1.0).radius_km  # the same at any frequency
    masts_m = np.maximum(np.column_stack([sender.height_m, listener.height_m]), LOWEST_ANTENNA_M)
    frames = []
    for number, entry in enumerate(along_ground):
        _, at_km, ground_m, cover_m, _, raised_m = paths[entry.finding.lowered_ground].profiles(
            slice(number, number + 1)
        )
        cover_m = np.zeros(len(at_km)) if cover_m is None else cover_m
        bulge_m = 500 * at_km * (at_km[-1] - at_km) / radius_km
        antenna_m = np.full(len(at_km), np.nan)
        antenna_m[[0, -1]] = masts_m[number] + raised_m[:, 0]
        columns = {
            "distance_km": at_km,
            "ground_m": ground_m,
            "cover_m": cover_m,
            "bulge_m": bulge_m,
            "antenna_m": antenna_m,
        }
        points = highest_points(ground_m + cover_m + bulge_m)
        kept_points = {name: each[points] for name, each in columns.items()}
        frames.append(pd.DataFrame({"finding_id": entry.finding_id, **kept_points, "path": entry.path}))
    return {"profiles": pd.concat(frames, ignore_index=True)}
