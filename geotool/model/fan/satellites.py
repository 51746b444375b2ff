"""The relay satellites and their arc, as barriers to a fan of links. Only the beams that point near one are tested."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, chunks, filled
from geotool.base.wording import position_name
from geotool.geometry import relay
from geotool.geometry.earth import MEAN_RADIUS_KM, Look, Sites, geostationary_xyz, separation_deg
from geotool.geometry.horizon import Horizons
from geotool.model.budget import EIRP, GAIN_TOWARD, Budget, Term
from geotool.model.deployments.sources import Sources
from geotool.model.deployments.stations import summed_band_ghz
from geotool.model.fan.fan import MAST, Barrier, Fan, unit_vectors
from geotool.model.paths.earth_space import ClearestAir, Rays
from geotool.model.paths.uplink import Paths
from geotool.model.receivers.ledger import least_rise
from geotool.model.receivers.own_rules import LIMIT
from geotool.model.receivers.relay.receiver import RelayReceiver
from geotool.model.receivers.relay.victim import RELAY, RelayVictims
from geotool.model.receivers.victim import Finding
from geotool.model.transmitters.link_stations import LINK_ARC, LINK_DRS
from geotool.model.visibility import Sky, mast_sky
from geotool.radio.decibels import from_db, overlap_mhz, to_db
from geotool.scenario.relay import DRS_BAND_GHZ

_LOWEST_DEG = -6.0  # no mountain sees a satellite under this
_MOST_BENDING_DEG = 3.0
_STEP_DEG = 0.25  # between the places of the arc, or of a swing, that are tried
_PAIRS_AT_ONCE = 50_000
_SPARE_DB = 0.05
_OTHER_END_DEG = 80.0  # one of a link's two beams is always farther than this from a satellite


class _OneHorizon(Horizons):
    """Serves many beams that stand on its one site."""

    def at(self, site: Array, azimuth_deg: Array, floor_deg: Array | None = None) -> Array:
        distinct_deg, which = np.unique(azimuth_deg, return_inverse=True)
        return np.asarray(super().at(np.zeros(len(distinct_deg), np.intp), distinct_deg)[which])


class _Senders(Sources):
    """One end of some links. Each beam is taken to be `slack_deg` nearer to the satellite than it is."""

    def __init__(self, fan: Fan, end: int, links: Array, frequency_ghz: float, slack_deg: float) -> None:
        self.scenario = scenario = fan.scenario
        self._fan = fan
        self._frequency_ghz = frequency_ghz
        self._slack_deg = slack_deg
        self._beams = fan.beams(end, links)
        lat_deg, lon_deg, ground_m, height_m = map(np.asarray, self._beams.ends)
        if np.isnan(ground_m).any():
            ground_m = filled(ground_m, fan.ground.height_m(lat_deg, lon_deg))
        self.sites = Sites(lat_deg, lon_deg, (ground_m + height_m) / 1e3, scenario.path.earth)
        if end == MAST:
            horizons = mast_sky(scenario, fan.ground, self.sites[:1], height_m[0], 0.0, np.nan, _OneHorizon).horizons
            self._sky = Sky(self.sites, self._beams.elevation_deg, horizons)
        else:
            self._sky = mast_sky(scenario, fan.ground, self.sites, height_m, self._beams.elevation_deg)

    def apparent_deg(self, index: Array, look: Look) -> Array:
        return self._sky.apparent_deg(index, look)

    def budget(self, index: Array, azimuth_deg: Array, apparent_deg: Array) -> Budget:
        beams = self._beams
        off_axis_deg = separation_deg(azimuth_deg - beams.azimuth_deg[index], apparent_deg, beams.elevation_deg[index])
        gain_db = self._fan.relative_gain_db(np.maximum(off_axis_deg - self._slack_deg, 0))
        return Budget(
            Term(EIRP, self._fan.link.link_eirp_dbw_mhz, "The supposed link's"), Term(GAIN_TOWARD, gain_db, "F.699")
        )

    def frequency_ghz(self, index: Array) -> float:
        return self._frequency_ghz


class _Targets(NamedTuple):
    xyz_km: Array
    excess_db: Array  # the most by which a beam right on each could be too strong
    slack_deg: float
    # By how much some senders are too strong, each toward its own target. NaN where that is hidden.
    found_db: Callable[[_Senders, Array, Array], Array]
    frequency_ghz: float = np.nan


def _near(fan: Fan, end: int, targets: _Targets) -> Iterator[tuple[int, Array]]:
    """Yield each target, with the links whose beams may come too near it."""
    look = fan.origin.look(targets.xyz_km)
    blur_deg = np.degrees(1.2 * fan.reach_km / MEAN_RADIUS_KM) + targets.slack_deg + 0.05
    bending_deg = _MOST_BENDING_DEG / (1 + np.maximum(look.elevation_deg - blur_deg, 0))
    needed_deg = np.minimum(fan.needed_deg(np.maximum(targets.excess_db, 0)) + bending_deg + blur_deg, 180)
    in_reach = look.elevation_deg - needed_deg < fan.elevation_deg[end].max()
    toward = unit_vectors(look.azimuth_deg, look.elevation_deg).astype(np.float32)
    for target in np.flatnonzero((targets.excess_db > 0) & (look.elevation_deg > _LOWEST_DEG) & in_reach).tolist():
        cosine = np.einsum("i,ij->j", toward[:, target], fan.axes[end])
        yield target, np.flatnonzero(cosine >= np.cos(np.radians(needed_deg[target])) - 1e-6)


def _stopped_by(fan: Fan, end: int, targets: _Targets) -> Array:
    """Return for each link a target toward which that end is too strong, or -1."""
    culprit = np.full(len(fan), -1)
    waiting: list[Array] = []

    def test() -> None:
        pairs = np.hstack([np.empty((2, 0), np.intp), *waiting])
        waiting.clear()
        for part in chunks(pairs.shape[1], 4 * _PAIRS_AT_ONCE):
            link, target = pairs[:, part]
            links, index = np.unique(link, return_inverse=True)
            senders = _Senders(fan, end, links, targets.frequency_ghz, targets.slack_deg)
            found_db = targets.found_db(senders, index, target)
            over = np.flatnonzero(found_db > 0)
            over = over[np.argsort(found_db[over])]  # so that the worst is written last
            culprit[link[over]] = target[over]

    for target, links in _near(fan, end, targets):
        links = links[culprit[links] < 0]
        waiting.append(np.stack([links, np.full(len(links), target)]))
        if sum(pairs.shape[1] for pairs in waiting) > _PAIRS_AT_ONCE:
            test()
    test()
    return culprit


def _in_band(fan: Fan, band_ghz: tuple[float, float]) -> Array:
    """Mark each way and end that sends in a band."""
    return np.asarray(overlap_mhz(fan.channels_ghz, fan.link.link_bandwidth_mhz, *band_ghz) > 0)


def rule_finding(rule: str) -> Finding:
    return Finding(rule, LIMIT, f"the rule {rule}")


def _limit(fan: Fan, rule: str, lon_deg: Array, limit_dbw_mhz: float, slack_deg: float) -> Iterator[Barrier]:
    xyz_km = geostationary_xyz(lon_deg)

    def found_db(senders: _Senders, index: Array, target: Array) -> Array:
        look = senders.sites[index].look(xyz_km[:, target])
        apparent_deg = senders.apparent_deg(index, look)
        eirp_dbw_mhz = senders.budget(index, look.azimuth_deg, np.nan_to_num(apparent_deg)).total_db
        return np.where(np.isnan(apparent_deg), np.nan, eirp_dbw_mhz - limit_dbw_mhz + _SPARE_DB)

    targets = _Targets(xyz_km, np.full(len(lon_deg), fan.link.link_eirp_dbw_mhz - limit_dbw_mhz), slack_deg, found_db)
    for end, ways in enumerate(_in_band(fan, DRS_BAND_GHZ).T):
        if ways.any():
            culprit = np.minimum(_stopped_by(fan, end, targets), 0)
            yield Barrier.on_ways(ways, culprit, lambda _: rule_finding(rule))


def pointing_limits(fan: Fan) -> list[Barrier]:
    """Apply F.1249's limits toward the positions and toward the arc."""
    limits = fan.scenario.stations
    positions_deg = np.array(fan.scenario.drs.longitudes_deg)
    arc_deg = np.arange(-90, 90, _STEP_DEG) + fan.mast.lon_deg
    return [
        *_limit(fan, LINK_DRS, positions_deg, limits.link_drs_limit_dbw_mhz, 0.0),
        *_limit(fan, LINK_ARC, arc_deg, limits.link_arc_limit_dbw_mhz, _STEP_DEG),
    ]


def criterion(victim: RelayVictims, fan: Fan) -> list[Barrier]:
    """Keep the sum at each satellite, with what exists, by the rule for room."""
    scenario = fan.scenario
    drs = scenario.drs
    in_band = _in_band(fan, summed_band_ghz(scenario))
    if not in_band.any():
        return []
    places = [place for swing in victim.places for place in swing]
    xyz_km = geostationary_xyz(*np.array([(place.lon_deg, place.lat_deg) for place in places]).T)
    # Gases take the least from the highest channel, and free space from the lowest.
    low_ghz, high_ghz = fan.channels_ghz[in_band].min(), fan.channels_ghz[in_band].max()
    spare_db = 20 * np.log10(high_ghz / low_ghz) + _SPARE_DB
    range_km = fan.origin.look(xyz_km).range_km - fan.reach_km
    clearest = RelayReceiver(scenario, ClearestAir(scenario.path)).coupling(Rays(range_km, high_ghz))
    peak_db = fan.link.link_eirp_dbw_mhz + clearest.total_db + spare_db - drs.criterion_dbw_mhz
    of_other_end = from_db(peak_db + fan.relative_gain_db(_OTHER_END_DEG)) * (in_band.sum(axis=1) > 1).any()
    slack_deg = _STEP_DEG * drs.inclined

    def targets(room: Array) -> _Targets:
        allowed_db = to_db(np.maximum(room - of_other_end, 1e-9))

        def found_db(senders: _Senders, index: Array, target: Array) -> Array:
            paths = Paths(senders, index, xyz_km[:, target])
            share_db = paths.for_all_asked(paths.level_dbw_mhz, np.nan) + spare_db - drs.criterion_dbw_mhz
            return np.asarray(share_db - allowed_db[target])

        return _Targets(xyz_km, peak_db - allowed_db, slack_deg, found_db, high_ghz)

    # Any sum leaves the least room. The true one is found only for the places that some beam might then harm.
    room = np.full(len(places), 0.99 * least_rise(scenario.allot.tolerance_db))
    if len(victim.ledger.stations.sites) or victim.ledger.cities is not None:
        ends = np.flatnonzero(in_band.any(axis=0)).tolist()
        for number in {target for end in ends for target, links in _near(fan, end, targets(room)) if len(links)}:
            place = places[number]
            seen = relay.direction(fan.outline_km, place.lon_deg, place.lat_deg)
            room[number] = min(0.98 * place.room(seen[:, [each]], 1.0).fits for each in range(seen.shape[1]))
    else:
        room[:] = 0.99

    def name(number: int) -> Finding:
        title = f"DRS at {position_name(places[number].satellite.lon_deg)}"
        return Finding(title, RELAY, f"the relay satellite ({title})")

    tested = targets(np.minimum(room, 1))
    return [
        Barrier.on_ways(ways, _stopped_by(fan, end, tested), name) for end, ways in enumerate(in_band.T) if ways.any()
    ]
