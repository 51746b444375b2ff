"""The sums at the relay satellites in which real stations have a part, and who causes an excess.

The beam points at each station, at the true peak of the stations alone, and at the summits beside them. Where only
assumed hubs stand it does not point: their excess there is no finding about these stations.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, best_of_each, chunks
from geotool.base.threads import parallel
from geotool.geometry.relay import Relay
from geotool.model.deployments.joint import JointDeployment
from geotool.model.deployments.sources import Deployment, Sources
from geotool.model.paths.uplink import Uplink
from geotool.model.receivers.relay.swing import in_reach, levels_dbw_mhz, relay_sum
from geotool.radio.aggregation import SourcesInView, gains
from geotool.radio.antennas import beamwidth_rad
from geotool.radio.crowds import crowd_level_db, merged, squares_of
from geotool.radio.decibels import from_db, to_db
from geotool.radio.peaks import peak, summits

_STEP_DEG = 0.15  # between the places of a swing that are tried
_MOST_FOLLOWED = 100  # stations at which every phase of a swing is tried
_PLACES_AT_ONCE = 16
_CROWD = 5000  # stations in view
_PEAK_ERROR_DB = 0.5  # several times what the mesh, the merging and the interpolation can err together
_FINEST_GROUP_KM = 1.0
_MINOR_SHARE = 0.1  # the weakest sources, which together give no more of a sum, do not cause its excess
_ALIKE = 0.9  # but one that gives this much of what a cause gives is one too


class Place(NamedTuple):
    """Where a satellite is, at some moment."""

    position_deg: float  # its nominal longitude
    lon_deg: float
    lat_deg: float


class Peak(NamedTuple):
    excess_db: float
    place: Place
    pointing: Array


class _Seen(NamedTuple):
    """From one place. Each excess is with the beam on a station."""

    place: Place
    stations: Array
    own_db: Array
    whole_db: Array
    alone_db: Array
    whole_peak: Peak | None  # unless another place has a higher one
    alone_peak: Peak


class _InView:
    """The assumed hubs and the stations that a satellite sees from one place."""

    def __init__(self, both: JointDeployment, place: Place) -> None:
        self.place = place
        self.drs = both.scenario.drs
        self.link = Uplink(both, place.lon_deg, place.lat_deg)
        first_station = len(both.parts[0].sites)
        self.real = self.link.index >= first_station
        self.stations = self.link.index[self.real] - first_station
        self.aims = self.link.directions[:, self.real]

    @cached_property
    def whole(self) -> SourcesInView:
        return merged(self.link.field())

    @cached_property
    def of_stations(self) -> SourcesInView:
        return self.whole if self.real.all() else merged(self.link.field(self.real))

    @cached_property
    def of_cities(self) -> SourcesInView:
        return merged(self.link.field(~self.real))

    def excess_db(self) -> tuple[Array, Array]:
        """With the beam on each station: of the whole sum, and of the stations alone."""
        own_dbw_mhz = self.link.level_dbw_mhz[self.real]
        stations_dbw_mhz = np.maximum(crowd_level_db(self.of_stations, self.aims), own_dbw_mhz)
        whole_dbw_mhz = stations_dbw_mhz
        if not self.real.all():
            cities_dbw_mhz = crowd_level_db(self.of_cities, self.aims)
            whole_dbw_mhz = to_db(from_db(stations_dbw_mhz) + from_db(cities_dbw_mhz))
        return whole_dbw_mhz - self.drs.criterion_dbw_mhz, stations_dbw_mhz - self.drs.criterion_dbw_mhz

    def alone_peak(self) -> Peak:
        """Return the peak of the stations alone."""
        pointing, level_dbw_mhz = peak(self.of_stations)
        return Peak(level_dbw_mhz - self.drs.criterion_dbw_mhz, self.place, pointing)

    def may_reach(self, excess_db: float, alone: Peak) -> bool:
        """Return whether the whole sum may be that high: it is at most the stations' peak plus the cities'.

        The cities' peak is sought only beside a crowd, where that is quicker than the search that it may save.
        """
        if len(self.stations) < _CROWD:
            return True
        cities_db = peak(self.of_cities)[1] - self.drs.criterion_dbw_mhz if len(self.of_cities.power) else -np.inf
        return bool(to_db(from_db(alone.excess_db) + from_db(cities_db)) + _PEAK_ERROR_DB > excess_db)

    def whole_peak(self, whole_db: Array, alone: Peak) -> Peak:
        """Return the peak of the whole sum near the stations. `whole_db` is the excess at each."""
        criterion_dbw_mhz = self.drs.criterion_dbw_mhz
        tries = [alone.pointing, self.aims[:, whole_db.argmax()]]
        if not self.real.all():
            side = beamwidth_rad(self.drs.gain_dbi)
            centres, _ = squares_of(self.aims, side / 8)
            tries.append(summits(self.whole, centres, side, whole_db.max() + criterion_dbw_mhz))
        pointings = np.column_stack(tries)
        excess_db = self.whole.level_db(pointings) - criterion_dbw_mhz
        return Peak(float(excess_db.max()), self.place, pointings[:, excess_db.argmax()])

    def received(self, pointing: Array) -> Array:
        """What each source gives, as a share of the criterion."""
        gain = gains(pointing[:, None], self.link.directions, self.drs.gain_dbi)[0]
        return np.asarray(gain * self.link.power / from_db(self.drs.criterion_dbw_mhz))

    def causes(self, pointing: Array) -> Array:
        """The stations among the strongest sources, without which the rest would be minor and within the criterion."""
        received = self.received(pointing)
        rising = np.sort(received)
        minor = np.searchsorted(np.cumsum(rising), min(_MINOR_SHARE * rising.sum(), 1.0), "right")
        return np.asarray(self.stations[received[self.real] >= _ALIKE * rising[minor]])


def _through_the_day(sources: Sources, satellite: Relay, places: Sources, index: Array) -> Array:
    """The sum with the beam on each of these places: a row for each phase. Minus infinity where it is hidden."""
    phase_deg = satellite.phases_deg(_STEP_DEG)
    hidden = np.isinf(levels_dbw_mhz(places, satellite, index, phase_deg))
    targets_km = np.tile(places.sites.xyz_km[:, index], len(phase_deg))
    level_dbw_mhz = relay_sum(sources, satellite).level_dbw_mhz(np.repeat(phase_deg, len(index)), targets_km)
    return np.where(hidden, -np.inf, level_dbw_mhz.reshape(hidden.shape))


def _followed(stations: Deployment, index: Array) -> Array:
    """All of a few stations. Of a crowd, one in each of some cubes."""
    side_km = _FINEST_GROUP_KM
    while len(index) > _MOST_FOLLOWED:
        cubes = np.floor(stations.sites.xyz_km[:, index] / side_km)
        index = index[np.unique(cubes, axis=1, return_index=True)[1]]
        side_km *= 2
    return index


def _places(both: JointDeployment, satellite: Relay) -> list[Place]:
    """Of a swing, those at which a sum is highest at some station, or at its true peak."""
    stations = both.parts[1]
    index = in_reach(stations, satellite)
    if not len(index):
        return []
    if not satellite.swings:
        return [Place(satellite.lon_deg, satellite.lon_deg, 0.0)]
    index = _followed(stations, index)
    worst = set()
    for sources in [stations, both] if len(both.parts[0].sites) else [stations]:
        worst |= set(_through_the_day(sources, satellite, stations, index).argmax(axis=0).tolist())
    lat_deg, lon_deg = satellite.place_deg(satellite.phases_deg(_STEP_DEG)[sorted(worst)])
    at_peak = relay_sum(stations, satellite).worst_link()
    places = [*zip(lon_deg.tolist(), lat_deg.tolist(), strict=True), (at_peak.drs_lon_deg, at_peak.drs_lat_deg)]
    return [Place(satellite.lon_deg, *place) for place in places]


class StationSums:
    """Arrays run over the stations that count. An excess is minus infinity where a station sees no satellite."""

    def __init__(self, stations: Deployment, assumed: Deployment) -> None:
        self._both = JointDeployment([assumed, stations])
        count = len(stations.sites)
        self.excess_db = np.full(count, -np.inf)  # the highest of the whole sum, with the beam on the station
        self.position_deg = np.full(count, np.nan)  # of that sum
        self.own_share = np.full(count, np.nan)  # of that sum, from this station
        self.stations_share = np.full(count, np.nan)  # of that sum, from all stations
        self.stations_excess_db = np.full(count, -np.inf)  # the highest of the stations alone
        self.peak: Peak | None = None  # of the whole sum, near the stations
        self.stations_peak: Peak | None = None  # of the stations alone, at any pointing
        self._place_number = np.full(count, -1)
        self._reached_db = -np.inf  # by the whole sum, at some place so far
        relays = stations.scenario.drs.relays
        self._places = [place for some in parallel(lambda each: _places(self._both, each), relays) for place in some]
        for some in chunks(len(self._places), _PLACES_AT_ONCE):
            for number, seen in enumerate(parallel(self._seen_from, self._places[some]), some.start):
                if seen is not None:
                    self._add(number, seen)

    def _seen_from(self, place: Place) -> _Seen | None:
        view = _InView(self._both, place)
        if not len(view.stations) or not len(view.of_stations.power):
            return None
        whole_db, alone_db = view.excess_db()
        own_db = view.link.level_dbw_mhz[view.real] - view.drs.criterion_dbw_mhz
        # Threads may overwrite each other's level. A lower one only costs a search, and changes no result.
        self._reached_db = max(self._reached_db, float(whole_db.max()))
        alone = view.alone_peak()
        whole = view.whole_peak(whole_db, alone) if view.may_reach(self._reached_db, alone) else None
        return _Seen(place, view.stations, own_db, whole_db, alone_db, whole, alone)

    def _add(self, number: int, seen: _Seen) -> None:
        place, _, own_db, whole_db, alone_db, whole, alone = seen
        higher = whole_db > self.excess_db[seen.stations]
        rows = seen.stations[higher]
        self.excess_db[rows] = whole_db[higher]
        self.position_deg[rows] = place.position_deg
        self.own_share[rows] = from_db(own_db[higher] - whole_db[higher])
        self.stations_share[rows] = from_db(alone_db[higher] - whole_db[higher])
        self._place_number[rows] = number
        self.stations_excess_db[seen.stations] = np.maximum(self.stations_excess_db[seen.stations], alone_db)

        if whole and (self.peak is None or whole.excess_db > self.peak.excess_db):
            self.peak = whole
        if self.stations_peak is None or alone.excess_db > self.stations_peak.excess_db:
            self.stations_peak = alone

    def shares_at(self, found: Peak) -> Array:
        """Each station's share of the whole sum there. The rest is from assumed hubs."""
        seen = _InView(self._both, found.place)
        received = seen.received(found.pointing)
        shares = np.zeros(len(self.excess_db))
        shares[seen.stations] = received[seen.real] / received.sum()
        return shares

    def causes(self) -> Array:
        """Whether each station causes an excess: at a peak, or at the worst station of some half beamwidth."""
        causing = np.zeros(len(self.excess_db), bool)
        for found in (self.peak, self.stations_peak):
            if found and found.excess_db > 0:
                causing[_InView(self._both, found.place).causes(found.pointing)] = True

        def mark_causes(number: int) -> None:
            seen = _InView(self._both, self._places[number])
            excess_db = self.excess_db[seen.stations]
            over = (excess_db > 0) & (self._place_number[seen.stations] == number)
            aims = seen.aims[:, over]
            _, square = squares_of(aims, beamwidth_rad(seen.drs.gain_dbi) / 2)
            for pointing in aims[:, best_of_each(square, excess_db[over])].T:
                causing[seen.causes(pointing)] = True

        parallel(mark_causes, np.unique(self._place_number[self.excess_db > 0]).tolist())
        return np.asarray(causing | (self.excess_db + to_db(self.own_share) > 0))
