"""A fan of supposed links: one from a fixed mast to each of many far ends, on any channel of its plan."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values, filled
from geotool.geometry.earth import Sites, separation_deg, travel
from geotool.geometry.ground import Ends
from geotool.geometry.horizon import sight_elevation_deg
from geotool.model.deployments.register import StationRegister
from geotool.model.fan.terrain import Terrain
from geotool.model.links.plans import ChannelPlan, bundled_plans, plan_on_raster
from geotool.model.paths.terrestrial import LOWEST_ANTENNA_M
from geotool.model.receivers.victim import Finding
from geotool.model.transmitters import link_antenna
from geotool.scenario import Scenario

# The two ends. Each is also the row of the sample, and the column of the channels, in which that end sends.
MAST = 0
FAR = 1
_SAMPLE_KM = 1.0


def plan_of(scenario: Scenario, link_ghz: float) -> ChannelPlan | None:
    return plan_on_raster(bundled_plans(), [link_ghz], scenario.zones.link_bandwidth_mhz)


def channels_ghz(scenario: Scenario, link_ghz: float) -> Array:
    """List the ways to build the link, each with the frequency of the mast and, on a plan, that of the far end.

    The asked channel is first and the others follow by nearness. Then come the same with the halves swapped.
    """
    plan = plan_of(scenario, link_ghz)
    place = plan.locate(link_ghz) if plan else None
    if plan is None or place is None:
        return np.array([[link_ghz]])
    half, number = place
    order = np.argsort(np.abs(np.arange(plan.count) - number), kind="stable")
    pairs_ghz = plan.centres_ghz[[half, 1 - half]].T[order]
    pairs_ghz[0, MAST] = link_ghz
    return np.vstack([pairs_ghz, pairs_ghz[:, ::-1]])


def link_table(scenario: Scenario, link_ghz: float, mast: Ends, far: Ends, way: Array | int = 0) -> pd.DataFrame:
    """Write the application for the link to each far end, as a user would: a row for each direction."""
    link = scenario.zones
    *fields, way = np.broadcast_arrays(*map(np.atleast_1d, (*mast, *far, way)))
    names = ["lat", "lon", "ground_m", "height_m"]
    names += [f"rx_{name}" for name in names]
    ids = [f"supposed link {number + 1}" for number in range(len(way))]
    radio = {
        "bandwidth_mhz": link.link_bandwidth_mhz,
        "eirp_dbw_mhz": link.link_eirp_dbw_mhz,
        "gain_dbi": link.link_gain_dbi,
    }
    directions = []
    for frequency_ghz in channels_ghz(scenario, link_ghz)[way].T:
        places = dict(zip(names, fields, strict=True))
        directions.append(pd.DataFrame({"id": ids, "kind": "link", **places, "frequency_ghz": frequency_ghz, **radio}))
        fields = fields[4:] + fields[:4]
    return pd.concat(directions).sort_index(kind="stable").reset_index(drop=True).dropna(axis=1, how="all")


def sample_table(scenario: Scenario, link_ghz: float, mast: Ends) -> pd.DataFrame:
    """Write the application for one link of the fan. It stands for all in what does not depend on the far end."""
    lat_deg, lon_deg = travel(mast.lat_deg, mast.lon_deg, 0.0, _SAMPLE_KM)
    return link_table(scenario, link_ghz, mast, mast._replace(lat_deg=lat_deg, lon_deg=lon_deg))


class Beams(NamedTuple):
    """One end of some links."""

    ends: Ends
    azimuth_deg: Array
    elevation_deg: Array
    known: Array  # whether this antenna's height above the sea is known
    aim_known: Array  # and that of the other end too


@dataclass
class Barrier:
    """What one test says of every link. Links that it treats alike form a group."""

    group: Array  # of each link
    load: Array  # for each group and each way, the share of what is allowed. Over 1, the link is stopped
    culprit: Array  # for each group, who stops the asked way
    name: Callable[[int], Finding]  # of a culprit
    heard: bool = False  # whether the load is the sum at one of the link's own receivers

    @classmethod
    def on_ways(cls, ways: Array, culprit: Array, name: Callable[[int], Finding]) -> "Barrier":
        """Stop the marked ways of each link whose culprit is not -1."""
        group, culprits = pd.factorize(culprit)
        return cls(group, np.where(np.outer(culprits >= 0, ways), np.inf, 0.0), culprits, name)


class Fan:
    """Arrays run over the far ends. The register's first rows are a sample of the links."""

    def __init__(self, register: StationRegister, far: Ends) -> None:
        self.register = register
        self.scenario = scenario = register.scenario
        self.ground = register.ground
        self.link = scenario.zones
        link_ghz = float(register.frequency_ghz[MAST])
        self.plan = plan_of(scenario, link_ghz)
        self.channels_ghz = channels_ghz(scenario, link_ghz)
        self.senders = range(self.channels_ghz.shape[1])

        self.mast = register.ends(np.asarray(MAST))
        lat_deg, lon_deg, ground_m, height_m = np.broadcast_arrays(*far)
        self._has_stated_ground = not np.isnan(ground_m).all()
        if self.ground.dem and np.isnan(ground_m).any():
            ground_m = filled(ground_m, self.ground.dem.height_m(lat_deg, lon_deg))
        self.far = Ends(lat_deg, lon_deg, ground_m, height_m)
        self.origin = Sites(self.mast.lat_deg, self.mast.lon_deg, 0.0)
        self.sites = Sites(lat_deg, lon_deg, 0.0)
        self.east_km, self.north_km, up_km = self.origin.local(self.sites.xyz_km)
        self.length_km = np.maximum(np.sqrt(self.east_km**2 + self.north_km**2 + up_km**2), 1e-3)
        self.reach_km = float(self.length_km.max(initial=0))
        self.azimuth_deg = np.degrees(np.arctan2(self.east_km, self.north_km))

        climb_m = ground_m - self.mast.ground_m
        self.aim_known = ~np.isnan(climb_m)
        rise_m = np.nan_to_num(climb_m) + height_m - self.mast.height_m
        k_factor = scenario.stations.k_factor
        self.elevation_deg = [sight_elevation_deg(up_m, self.length_km, k_factor) for up_m in (rise_m, -rise_m)]

    def __len__(self) -> int:
        return len(self.length_km)

    def beams(self, end: int, links: Array) -> Beams:
        if end == MAST:
            ends = Ends(*(np.full(len(links), value) for value in self.mast))
            azimuth_deg = self.azimuth_deg[links]
        else:
            ends = Ends(*(np.asarray(values)[links] for values in self.far))
            azimuth_deg = self.sites[links].look(self.origin.xyz_km).azimuth_deg
        known = ~np.isnan(ends.ground_m)
        return Beams(ends, azimuth_deg, self.elevation_deg[end][links], known, self.aim_known[links])

    @cached_property
    def axes(self) -> list[Array]:
        """For each end, its beams as unit vectors east, north and up. A far end's leaves out the Earth's curvature."""
        azimuth_deg = self.azimuth_deg.astype(np.float32)
        return [unit_vectors(azimuth_deg + 180 * end, self.elevation_deg[end].astype(np.float32)) for end in (0, 1)]

    @cached_property
    def outline_km(self) -> Array:
        """The Earth-fixed places of the mast, and of the farthest end in each of eight directions."""
        angles = np.radians(np.arange(0, 360, 45))
        farthest = [int((self.east_km * np.sin(each) + self.north_km * np.cos(each)).argmax()) for each in angles]
        return np.hstack([self.origin.xyz_km, self.sites.xyz_km[:, farthest]])

    @cached_property
    def terrain(self) -> Terrain | None:
        return Terrain.around(self.ground.dem, self.origin, self.reach_km) if self.ground.dem else None

    @cached_property
    def altitude_m(self) -> Array:
        """The highest that a path over the terrain takes each far antenna to stand. NaN where that is not known."""
        far = self.far
        ground_m = far.ground_m
        if self.ground.dem and self._has_stated_ground:
            ground_m = np.fmax(ground_m, self.ground.dem.height_m(self.sites.lat_deg, self.sites.lon_deg))
        return np.asarray(ground_m + far.height_m + LOWEST_ANTENNA_M)

    def relative_gain_db(self, off_axis_deg: Values) -> Array:
        return link_antenna.relative_gain_db(self.scenario.stations.link_pattern, off_axis_deg, self.link.link_gain_dbi)

    def needed_deg(self, discrimination_db: Values) -> Array:
        pattern = self.scenario.stations.link_pattern
        return link_antenna.off_axis_needed_deg(pattern, discrimination_db, self.link.link_gain_dbi)


def off_axis_deg(beams: Beams, azimuth_deg: Array, elevation_deg: Array) -> Array:
    """Return the angle from each beam to a direction. It is in azimuth alone where the elevation is NaN."""
    taken_deg = filled(elevation_deg, beams.elevation_deg)
    return separation_deg(azimuth_deg - beams.azimuth_deg, taken_deg, beams.elevation_deg)


def unit_vectors(azimuth_deg: Array, elevation_deg: Array) -> Array:
    """Return three rows: east, north and up."""
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    level = np.cos(elevation)
    return np.stack([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)])
