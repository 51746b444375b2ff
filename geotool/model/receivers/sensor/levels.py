"""What each real link gives a passive sensor, channel by channel (SA.1259 Annex 1)."""

from collections.abc import Iterable

import numpy as np

from geotool.base.arrays import Array, best_of_each, chunks, expand
from geotool.base.limits import require_within
from geotool.base.threads import parallel
from geotool.geometry.densest import BestCircles, best_circles, clusters
from geotool.geometry.earth import to_xyz
from geotool.model.deployments.counting import Count, count_stations
from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.sensor import sounder
from geotool.model.transmitters import link_antenna
from geotool.radio.decibels import from_db, how_many_fit, overlap_mhz, to_db
from geotool.radio.gases import slant_loss_db, zenith_loss_db
from geotool.scenario import Scenario

_MOST_ALIGNED = 600
_ABOVE_BEAM_DEG = np.array([0, 0.05, 0.1, 0.2, 0.35, 0.6, 1, 2, 4, 7, 11, 16, 23, 32, 45, 90])


def count_in_slots(register: StationRegister, slots: Iterable[int]) -> Count:
    """The azimuth is not needed: the sensor may look from any side."""
    bands_ghz = [(sounder.SLOTS[slot].low_ghz, sounder.SLOTS[slot].high_ghz) for slot in slots]
    return count_stations(register, bands_ghz, register.lacking_in_band("azimuth_deg"))


def threshold_shares(count: Count) -> Array:
    """Each station's share of the threshold, in its worst channel of the scenario's slot."""
    register = count.register
    shares = np.zeros(len(register))
    if count.used.any():
        levels = ChannelLevels(register, count.rows)
        in_slot = levels.slot[levels.channel] == register.scenario.sensor.slot
        np.maximum.at(shares, levels.station, levels.worst * in_slot)
    return shares


def _channels(width_ghz: float, low_ghz: Array, high_ghz: Array) -> tuple[Array, Array, float]:
    """The centres and slots of the channels tried, and how much wider than a real one each is taken.

    A channel may lie anywhere in a slot, and holds the most with an edge on that of an emission.
    Where those are too many, channels a quarter apart are widened to cover all between them.
    """
    aligned_ghz = np.unique(np.round(np.append(low_ghz + width_ghz / 2, high_ghz - width_ghz / 2), 7))
    few = len(aligned_ghz) <= _MOST_ALIGNED
    centres = []
    step_ghz = width_ghz / (1 if few else 4)
    for low, high, clearest in sounder.SLOTS.values():
        near = aligned_ghz[few & (aligned_ghz > low - width_ghz) & (aligned_ghz < high + width_ghz)]
        tried = np.concatenate([np.arange(low, high + step_ghz, step_ghz), near, [clearest]])
        half = min(width_ghz, high - low) / 2
        centres.append(np.unique(np.round(np.clip(tried, low + half, high - half), 7)))
    return np.concatenate(centres), np.repeat(list(sounder.SLOTS), list(map(len, centres))), 0.0 if few else step_ghz


class _Views:
    """Section 4.2.4: the sensor looks along a link's azimuth, from any elevation between its scan's edge and 90°."""

    def __init__(self, scenario: Scenario, frequency_ghz: float) -> None:
        self.sensor = scenario.sensor
        self.frequency_ghz = frequency_ghz
        self.vapour_g_m3 = scenario.path.water_vapour_g_m3
        self.known_deg = np.linspace(sounder.scan_edge_elevation_deg(self.sensor), 90, 16)
        # The ray's loss over that of a flat atmosphere hardly depends on the height.
        loss_db = slant_loss_db(frequency_ghz, self.known_deg, 0, self.vapour_g_m3)
        self.flatness = loss_db * np.sin(np.radians(self.known_deg)) / loss_db[-1]

    def of(self, beam_deg: Array, altitude_km: Array) -> tuple[Array, Array]:
        """The elevations tried and the coupling at each, in a row for each link. The last is the zenith."""
        view_deg = np.minimum(np.maximum(beam_deg, self.known_deg[0]) + _ABOVE_BEAM_DEG, 90)
        air_mass = np.interp(view_deg, self.known_deg, self.flatness) / np.sin(np.radians(view_deg))
        absorption_db = zenith_loss_db(self.frequency_ghz, altitude_km, self.vapour_g_m3)[:, None] * air_mass
        return view_deg, sounder.coupling(self.sensor, self.frequency_ghz, absorption_db, view_deg).total_db


def new_link_margin_db(scenario: Scenario, ground_m: Array) -> Array:
    """Of a pixel with one reference link on a mast, which is taken just as a real link is."""
    sensor = scenario.sensor
    beam_deg = np.array([[scenario.zones.link_max_elevation_deg]])
    views = _Views(scenario, sounder.SLOTS[sensor.slot].clearest_ghz)
    view_deg, coupling_db = views.of(beam_deg, (ground_m + scenario.stations.height_m) / 1e3)
    gain_db = link_antenna.relative_gain_db(scenario.stations.link_pattern, view_deg - beam_deg, sensor.link_gain_dbi)
    in_channel_db = to_db(min(sensor.channel_mhz / sensor.link_bandwidth_mhz, 1))
    eirp_dbw = sensor.link_power_dbw - sensor.link_feeder_loss_db + sensor.link_gain_dbi + in_channel_db
    return np.asarray(sounder.threshold_dbw(sensor) - eirp_dbw - (gain_db + coupling_db).max(axis=1))


class ChannelLevels:
    """Each pair of a transmitter and a channel that it reaches, with its level as a share of the threshold."""

    def __init__(self, register: StationRegister, rows: Array) -> None:
        self.register = register
        self.scenario = register.scenario
        sensor = register.scenario.sensor
        width_ghz = sensor.channel_mhz / 1e3
        centre_ghz = register.frequency_ghz[rows]
        half_ghz = register.bandwidth_mhz[rows] / 2e3
        self.channel_ghz, self.slot, extra_ghz = _channels(width_ghz, centre_ghz - half_ghz, centre_ghz + half_ghz)
        self._half_ghz = (width_ghz + extra_ghz) / 2
        reach_ghz = half_ghz + self._half_ghz - 1e-8
        first = np.searchsorted(self.channel_ghz, centre_ghz - reach_ghz, "right")
        count = np.searchsorted(self.channel_ghz, centre_ghz + reach_ghz) - first
        require_within("link channels", count.sum(), register.data.source, "Split the file by region.")
        owner, rank = expand(count)
        order = np.argsort(first[owner] + rank, kind="stable")
        self.station = rows[owner][order]
        self.channel = (first[owner] + rank)[order]
        self.worst, self.zenith, self.roof = np.zeros((3, len(order)))
        edges = np.searchsorted(self.channel, np.arange(len(self.channel_ghz) + 1))
        parallel(
            lambda channel: self._fill(channel, slice(*edges[channel : channel + 2])),
            np.unique(self.channel).tolist(),
            "Summing channels",
        )

    def _fill(self, channel: int, entries: slice) -> None:
        register = self.register
        sensor = self.scenario.sensor
        frequency_ghz = float(self.channel_ghz[channel])
        half_ghz = self._half_ghz
        views = _Views(self.scenario, frequency_ghz)
        for part in chunks(entries.stop - entries.start, 10_000):
            at = slice(entries.start + part.start, entries.start + part.stop)
            rows = self.station[at]
            width_mhz = overlap_mhz(
                register.frequency_ghz[rows],
                register.bandwidth_mhz[rows],
                frequency_ghz - half_ghz,
                frequency_ghz + half_ghz,
            )
            eirp_dbw = register.in_band_dbw(rows, np.minimum(width_mhz, sensor.channel_mhz))
            beam_deg = register.elevation_deg[rows, None]
            over_db = eirp_dbw - sounder.threshold_dbw(sensor)
            view_deg, coupling_db = views.of(beam_deg, register.sites.altitude_km[rows])
            by_view_db = register.relative_gain_db(rows[:, None], view_deg - beam_deg) + coupling_db
            self.worst[at] = from_db(over_db + by_view_db.max(axis=1))
            self.zenith[at] = from_db(over_db + by_view_db[:, -1])  # the last view is from the zenith
            self.roof[at] = from_db(over_db + coupling_db[:, -1] + sensor.roof_reflection_db)  # equation (1)

    def worst_pixels(self) -> tuple[Array, BestCircles]:
        """The cluster of each entry, and for each cluster the pixel that holds the most of one channel."""
        sites = self.register.sites
        radius_km = self.scenario.sensor.pixel_km / 2
        rows, row = np.unique(self.station, return_inverse=True)
        xyz_km = to_xyz(sites.lat_deg[rows], sites.lon_deg[rows])
        cluster = clusters(xyz_km, 2 * radius_km)[row]
        return cluster, best_circles(xyz_km[:, row], self.worst, cluster, self.channel, radius_km)

    def columns(self, pixel: Array, entry: Array, count: int) -> dict[str, Array]:
        """For pixels that each hold these entries, all of one channel."""
        transmitters = np.bincount(pixel, minlength=count)
        margin_db = -to_db(np.bincount(pixel, self.worst[entry], count))
        strongest = entry[best_of_each(pixel, self.worst[entry])]
        return {
            "transmitters": transmitters,
            "density_per_km2": transmitters / pixel_area_km2(self.scenario),
            "ground_m": np.bincount(pixel, self.register.ground_m[self.station[entry]], count) / transmitters,
            "allowed_transmitters": how_many_fit(margin_db + to_db(transmitters)).astype(np.int64),
            "margin_db": margin_db,
            "level_dbw_100mhz": self.scenario.sensor.threshold_dbw_100mhz - margin_db,
            "zenith_margin_db": -to_db(np.bincount(pixel, self.zenith[entry], count)),
            "slot": self.slot[self.channel[strongest]],
            "channel_ghz": self.channel_ghz[self.channel[strongest]],
            "strongest": self.register.data["id"][self.station[strongest]],
        }

    def roof_margin_db(self, group: Array, count: int) -> Array:
        """Of the worst single link of each group of entries: such alignments are too rare to add up."""
        worst = np.zeros(count)
        np.maximum.at(worst, group, self.roof)
        return np.where(worst > 0, -to_db(worst), np.nan)


def pixel_area_km2(scenario: Scenario) -> float:
    return float(np.pi * scenario.sensor.pixel_km**2 / 4)


def one_link_margin_db(scenario: Scenario, ground_m: Array) -> Array:
    """Table 3's margin at another ground height."""
    frequency_ghz = sounder.SLOTS[scenario.sensor.slot].clearest_ghz
    absorption_db = zenith_loss_db(frequency_ghz, ground_m / 1e3, scenario.path.water_vapour_g_m3)
    return sounder.link_margin_db(scenario.sensor, frequency_ghz, absorption_db)
