"""The relay satellites: the sum at each, for every pointing of its beam and every place of its swing."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array
from geotool.base.wording import position_name
from geotool.geometry import relay
from geotool.geometry.earth import geostationary_xyz
from geotool.model.deployments.counting import count_stations
from geotool.model.deployments.joint import JointDeployment
from geotool.model.deployments.register import StationRegister
from geotool.model.deployments.stations import StationSources, summed_band_ghz
from geotool.model.links.interference import Emissions
from geotool.model.paths.earth_space import Rays
from geotool.model.paths.uplink import Paths
from geotool.model.receivers.clutter import with_clutter_remark
from geotool.model.receivers.ledger import Candidate
from geotool.model.receivers.relay.pointings import Pointings
from geotool.model.receivers.relay.receiver import RelayReceiver
from geotool.model.receivers.relay.standing import relay_standing
from geotool.model.receivers.relay.swing import worst_phase_deg
from geotool.model.receivers.victim import Cause, Finding, Restriction, Standing, Victim, by_position, headroom_by_part
from geotool.model.transmitters.level_link import LevelLink, shared_mhz
from geotool.model.visibility import Sightings
from geotool.radio.decibels import from_db, over_limit_db, to_db
from geotool.scenario.relay import DRS_BAND_GHZ

RELAY = "relay satellite"
CRITERION = "DRS criterion"
_ALONG_BAND_DB = 1.0  # more than the 0.74 dB by which free space changes a level along the band
_PLACE_STEP_DEG = 0.25  # between the places of an inclined satellite


class _InView(NamedTuple):
    """The places that one station sees."""

    paths: Paths
    places: list[Pointings]
    directions: list[Array]  # of the station, from each
    shares: Array  # of the criterion, with the beam on the station


class RelayVictims(Victim):
    bands_ghz = (DRS_BAND_GHZ,)

    def standing(self) -> list[Standing]:
        ledger = self.ledger
        register = ledger.register
        assert ledger.cities is not None
        count = count_stations(register, [summed_band_ghz(self.scenario)], register.lacking, ledger.existing)
        return [relay_standing(count, ledger.stations if count.used.any() else None, ledger.cities)]

    @cached_property
    def _places(self) -> list[list[Pointings]]:
        """The places of each satellite's swing."""
        cities = self.ledger.cities
        stations = self.ledger.stations
        existing = stations if cities is None else JointDeployment([cities, stations])
        return [
            [Pointings(existing, satellite, at_deg) for at_deg in satellite.phases_deg(_PLACE_STEP_DEG).tolist()]
            for satellite in self.scenario.drs.relays
        ]

    def _counts(self, register: StationRegister, row: int) -> bool:
        return bool(register.complete[row] and register.overlaps(*summed_band_ghz(self.scenario), row))

    def _in_view(self, register: StationRegister, row: int) -> _InView:
        station = StationSources(register, np.array([row]))
        only = np.zeros(1, np.intp)
        places = [place for swing in self._places for place in swing]
        places_km = geostationary_xyz(*np.array([(place.lon_deg, place.lat_deg) for place in places]).T)
        first = 0
        for satellite, swing in zip(self.scenario.drs.relays, self._places, strict=True):
            if satellite.swings:
                # A narrow beam may meet the satellite between two places. The nearest stands for that moment.
                worst_deg = worst_phase_deg(station, satellite, only)[0]
                nearest = round(worst_deg * len(swing) / 360) % len(swing)
                places_km[:, first + nearest] = satellite.xyz_km(worst_deg)
            first += len(swing)
        paths = Paths(station, only.repeat(len(places)), places_km)
        seen = [places[number] for number in np.flatnonzero(paths.visible)]
        directions = [relay.direction(station.sites.xyz_km, place.lon_deg, place.lat_deg) for place in seen]
        return _InView(paths, seen, directions, from_db(paths.level_dbw_mhz - self.scenario.drs.criterion_dbw_mhz))

    def findings(self, candidate: Candidate, row: int) -> list[Finding]:
        register = candidate.register
        if not self._counts(register, row):
            return []
        beside: dict[Pointings, list[tuple[Array, float]]] = {}
        for other in candidate.beside(row):
            if self._counts(register, other):
                for place, direction, share in zip(*self._in_view(register, other)[1:], strict=True):
                    beside.setdefault(place, []).append((direction, share))

        criterion_dbw_mhz = self.scenario.drs.criterion_dbw_mhz
        paths, places, directions, shares = self._in_view(register, row)
        worst: dict[float, Finding] = {}
        fullest: dict[float, float] = {}
        for rank, path in enumerate(np.argsort(-shares).tolist()):
            place = places[path]
            direction = directions[path]
            companions = beside.get(place, [])
            if rank and place.is_far_from_full(shares[path] + sum(share for _, share in companions)):
                continue
            room = place.room(direction, shares[path], companions)
            headroom_db = float(to_db(room.fits))
            lon_deg = place.satellite.lon_deg
            fullest[lon_deg] = max(room.fullest, fullest.get(lon_deg, 0.0))
            if lon_deg not in worst or headroom_db < worst[lon_deg].headroom_db:
                others = place.before(direction)[0] + place.admitted(direction)[0]
                name = f"DRS at {position_name(lon_deg)}"
                worst[lon_deg] = Finding(
                    name,
                    RELAY,
                    f"the relay satellite ({name})",
                    headroom_db,
                    headroom_db,
                    limit=criterion_dbw_mhz,
                    budget=paths.budget.at(path),
                    others=float(criterion_dbw_mhz + to_db(others)),
                    source_row=row,
                )
        return [
            with_clutter_remark(replace(finding, over_db=over_limit_db(fullest[lon_deg])))
            for lon_deg, finding in worst.items()
        ]

    def headroom_db(self, candidate: Candidate, row: int, ways: Emissions, sure: bool) -> Array:
        at_lowest_db = headroom_by_part(self, candidate, row, ways, np.array(summed_band_ghz(self.scenario)))
        return at_lowest_db if sure else at_lowest_db + _ALONG_BAND_DB

    def depends_on_channel(self, candidate: Candidate, frequencies_ghz: Array) -> bool:
        return False

    def admit(self, candidate: Candidate, row: int) -> None:
        if self._counts(candidate.register, row):
            for place, direction, share in zip(*self._in_view(candidate.register, row)[1:], strict=True):
                place.admit(direction, share)

    def protects(self, link_ghz: float) -> str | None:
        return "the satellites' criterion (F.1509)" if shared_mhz(self.scenario, link_ghz, DRS_BAND_GHZ) else None

    def causes(self, link_ghz: float) -> list[Cause]:
        return [Cause(CRITERION, lon_deg) for lon_deg in self.scenario.drs.longitudes_deg]

    def _criterion_dbw_mhz(self, link: LevelLink, link_ghz: float, seen: Sightings) -> Array:
        """Return the e.i.r.p. density toward each sighting that alone meets the criterion."""
        drs = self.scenario.drs
        sites = link.sky.sites[seen.site]
        positions_deg = np.sort(drs.longitudes_deg)
        look = sites.look(geostationary_xyz(positions_deg).take(np.searchsorted(positions_deg, seen.lon_deg), axis=1))
        rays = Rays(look.range_km, link_ghz, look.elevation_deg, seen.elevation_deg, sites.altitude_km, sites.lat_deg)
        return np.asarray(drs.criterion_dbw_mhz - RelayReceiver(self.scenario).coupling(rays).total_db)

    def restrictions(self, link: LevelLink, link_ghz: float) -> Iterable[Restriction]:
        if not self.protects(link_ghz):
            return ()
        seen = link.in_view
        criterion_dbw_mhz = self._criterion_dbw_mhz(link, link_ghz, seen)
        off_axis_deg = link.least_off_axis_deg(seen.elevation_deg)
        allowed_dbw_mhz = link.allowed_dbw_mhz(criterion_dbw_mhz, off_axis_deg)

        safe_dbw_mhz = np.full(len(link.sky.sites), np.inf)
        np.minimum.at(safe_dbw_mhz, seen.site, allowed_dbw_mhz)
        binding = seen.some(allowed_dbw_mhz == safe_dbw_mhz[seen.site])
        lon_deg = np.full(len(safe_dbw_mhz), np.nan)
        lon_deg[binding.site] = binding.lon_deg

        near = allowed_dbw_mhz < self.scenario.zones.link_eirp_dbw_mhz
        closed = link.closed_by(seen.some(near), link.needed_deg(criterion_dbw_mhz[near]))
        return by_position(CRITERION, safe_dbw_mhz, lon_deg, [closed])
