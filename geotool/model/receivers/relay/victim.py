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
from geotool.model.deployments.sources import Sources
from geotool.model.deployments.stations import StationSources, summed_band_ghz
from geotool.model.links.interference import Emissions
from geotool.model.paths.earth_space import Rays
from geotool.model.paths.uplink import Paths, Uplink
from geotool.model.receivers.clutter import with_clutter_remark
from geotool.model.receivers.ledger import Candidate, Ledger, least_rise
from geotool.model.receivers.relay.allowance import Allowance
from geotool.model.receivers.relay.pointings import Pointings
from geotool.model.receivers.relay.receiver import RelayReceiver
from geotool.model.receivers.relay.standing import relay_standing
from geotool.model.receivers.relay.swing import worst_phase_deg
from geotool.model.receivers.victim import (
    ALONG_BAND_DB,
    Cause,
    Finding,
    Restriction,
    Standing,
    Victim,
    by_position,
    headroom_by_part,
)
from geotool.model.transmitters.level_link import SWING_SPARE_DEG, LevelLink, Targets, shared_mhz
from geotool.model.transmitters.regulations import power_ceiling
from geotool.model.visibility import Sightings
from geotool.radio.aggregation import SourcesInView
from geotool.radio.decibels import from_db, over_limit_db, to_db
from geotool.scenario.relay import DRS_BAND_GHZ

RELAY = "relay satellite"
CRITERION = "DRS criterion"
_PLACE_STEP_DEG = 0.25  # between the places of an inclined satellite


class _InView(NamedTuple):
    """The places that one station sees."""

    paths: Paths
    places: list[Pointings]
    directions: list[Array]  # of the station, from each
    shares: Array  # of the criterion, with the beam on the station


def _least_of_each(link: LevelLink, seen: Sightings, values: Array) -> Array:
    """Return the least value of each site's sightings, or infinity where it has none."""
    least = np.full(len(link.sky.sites), np.inf)
    np.minimum.at(least, seen.site, values)
    return least


class RelayVictims(Victim):
    bands_ghz = (DRS_BAND_GHZ,)

    def __init__(self, ledger: Ledger) -> None:
        super().__init__(ledger)
        self._present: dict[tuple[float, float], SourcesInView] = {}  # by a satellite's longitude and latitude

    def standing(self) -> list[Standing]:
        ledger = self.ledger
        register = ledger.register
        assert ledger.cities is not None
        count = count_stations(register, [summed_band_ghz(self.scenario)], register.lacking, ledger.existing)
        return [relay_standing(count, ledger.stations if count.used.any() else None, ledger.cities)]

    @cached_property
    def _existing(self) -> Sources | None:
        cities = self.ledger.cities
        if not len(self.ledger.existing):  # there is no register
            return cities
        return self.ledger.stations if cities is None else JointDeployment([cities, self.ledger.stations])

    @cached_property
    def places(self) -> list[list[Pointings]]:
        """The places of each satellite's swing."""
        existing = self._existing
        assert existing is not None
        return [
            [Pointings(existing, satellite, at_deg) for at_deg in satellite.phases_deg(_PLACE_STEP_DEG).tolist()]
            for satellite in self.scenario.drs.relays
        ]

    def _counts(self, register: StationRegister, row: int) -> bool:
        return bool(register.complete[row] and register.overlaps(*summed_band_ghz(self.scenario), row))

    def _in_view(self, register: StationRegister, row: int) -> _InView:
        station = StationSources(register, np.array([row]))
        only = np.zeros(1, np.intp)
        places = [place for swing in self.places for place in swing]
        places_km = geostationary_xyz(*np.array([(place.lon_deg, place.lat_deg) for place in places]).T)
        first = 0
        for satellite, swing in zip(self.scenario.drs.relays, self.places, strict=True):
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
        return at_lowest_db if sure else at_lowest_db + ALONG_BAND_DB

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
        places_km = geostationary_xyz(positions_deg).take(np.searchsorted(positions_deg, seen.lon_deg), axis=1)
        swung = np.flatnonzero(seen.lat_deg)
        places_km[:, swung] = geostationary_xyz(seen.lon_deg[swung], seen.lat_deg[swung])
        look = sites.look(places_km)
        rays = Rays(look.range_km, link_ghz, look.elevation_deg, seen.elevation_deg, sites.altitude_km, sites.lat_deg)
        return np.asarray(drs.criterion_dbw_mhz - RelayReceiver(self.scenario).coupling(rays).total_db)

    def _allowance_db(self, existing: Sources, link: LevelLink, seen: Sightings) -> Array:
        """Return what the existing sum leaves toward each sighting, over the criterion."""
        allowance_db = np.zeros(len(seen.site))
        places = seen.lon_deg + 1j * _PLACE_STEP_DEG * np.round(seen.lat_deg / _PLACE_STEP_DEG)
        for each in np.unique(places).tolist():
            place = each.real, each.imag
            if place not in self._present:
                self._present[place] = Uplink(existing, *place).field()
            if len(self._present[place].power):
                own = np.flatnonzero(places == each)
                toward = relay.direction(link.sky.sites.xyz_km[:, seen.site[own]], *place)
                allowance_db[own] = to_db(Allowance(self._present[place], self.scenario, toward, 0.0).at(toward))
        return allowance_db

    def restrictions(self, link: LevelLink, link_ghz: float) -> Iterable[Restriction]:
        if not self.protects(link_ghz):
            return ()
        scenario = self.scenario
        seen = Sightings(*map(np.append, link.in_view, link.in_swing))
        limit_dbw_mhz = self._criterion_dbw_mhz(link, link_ghz, seen)
        allowed_dbw_mhz = link.safe_toward(Targets.of(seen, limit_dbw_mhz))
        alone_dbw_mhz = safe_dbw_mhz = _least_of_each(link, seen, allowed_dbw_mhz)
        if self._existing is not None:
            highest_dbw_mhz = max(scenario.zones.link_eirp_dbw_mhz, power_ceiling(scenario, link_ghz)[0])
            may_bind = allowed_dbw_mhz + to_db(least_rise(scenario.allot.tolerance_db)) < highest_dbw_mhz
            allowance_db = self._allowance_db(self._existing, link, seen.some(may_bind))
            limit_dbw_mhz[may_bind] += allowance_db
            allowed_dbw_mhz[may_bind] += allowance_db
            safe_dbw_mhz = _least_of_each(link, seen, allowed_dbw_mhz)

        binding = seen.some(allowed_dbw_mhz == safe_dbw_mhz[seen.site])
        binding_deg = np.full(len(safe_dbw_mhz), np.nan)
        binding_deg[binding.site] = binding.lon_deg
        near = np.flatnonzero(allowed_dbw_mhz < scenario.zones.link_eirp_dbw_mhz)
        spare_deg = SWING_SPARE_DEG * (near >= len(link.in_view.site))
        closed, place = link.closed_toward(Targets.of(seen.some(near), limit_dbw_mhz[near]), spare_deg)
        targets = [Targets.of(seen, limit_dbw_mhz)]
        whole = Restriction(Cause(CRITERION), safe_dbw_mhz, [closed], targets, alone_dbw_mhz=alone_dbw_mhz)
        return by_position(whole, binding_deg, seen.lon_deg[near[place]])
