"""An earth station as a victim: each source alone against both criteria, and the steady levels of all in one sum."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from geotool.base.arrays import Array, filled
from geotool.base.messages import advice, column, option
from geotool.base.wording import when
from geotool.geometry.earth import course
from geotool.geometry.ground import Ends
from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.clutter import with_clutter_remark
from geotool.model.receivers.downlink import REFERENCE_MHZ
from geotool.model.receivers.earth_station import FARTHEST_KM, EarthStation
from geotool.model.receivers.ledger import Candidate, Ledger, least_rise
from geotool.model.receivers.station_levels import LONG_TERM, SHORT_TERM, Spectrum, StationLevels, sum_limit
from geotool.model.receivers.victim import Cause, Finding, Restriction, Victim
from geotool.model.transmitters.level_link import LevelLink, Targets, shared_mhz
from geotool.model.transmitters.regulations import WIDEST_CHANNEL_MHZ
from geotool.radio.decibels import from_db, over_limit_db, overlap_mhz, to_db

EARTH_STATION = "earth station"
_TERMS = {LONG_TERM: "long term", SHORT_TERM: "short term"}
_UNIT = "dBW/10 MHz"
_NEGLIGIBLE = 0.1  # of the least rise that any sum allows
_SILENCE = Spectrum(*np.empty((3, 0)))


class EarthStationVictim(Victim):
    def __init__(self, ledger: Ledger, name: str, station: EarthStation) -> None:
        super().__init__(ledger)
        self.name = name
        self.station = station
        self.bands_ghz = (station.band_ghz,)
        self._named = name, EARTH_STATION, f"the earth station {name}"
        self._granted = Spectrum(*np.empty((3, 0)))
        self._traced: set[int] = set()  # the new rows whose paths were traced

    @property
    def warnings(self) -> Sequence[str]:
        hidden = (
            f"The level at the earth station {self.name} may be higher: terrain or heights are missing on paths to it,"
            " and an antenna that stands higher than was assumed may see it. "
            + advice(f"Give {option('dem', ...)} for the whole path, and each station's {column('height_m')}.")
        )
        no_terrain = self.station.ground.dem is None or self.station.off_terrain
        no_height = np.isnan(self.ledger.register.data["height_m"][list(self._traced)]).any()
        return when(self._traced and (no_terrain or no_height), hidden)

    @cached_property
    def _existing(self) -> Spectrum:
        if not self.ledger.existing.any():
            return _SILENCE
        return StationLevels(self.station, self.ledger.register, self.ledger.existing).spectrum

    def _levels(self, register: StationRegister, rows: list[int]) -> StationLevels:
        among = np.zeros(len(register), bool)
        among[rows] = True
        return StationLevels(self.station, register, among)

    def _shares_the_band(self, register: StationRegister, row: int) -> bool:
        width_mhz = filled(register.bandwidth_mhz[row], WIDEST_CHANNEL_MHZ)
        return bool(overlap_mhz(register.frequency_ghz[row], width_mhz, *self.station.band_ghz) > 0)

    def _lacks_its_system(self, register: StationRegister, row: int) -> bool:
        """Tell whether the earth station's system, which was not given, could change the answer for this station."""
        station = self.station
        sites = register.sites
        width_mhz = filled(register.bandwidth_mhz[row], WIDEST_CHANNEL_MHZ)
        if not station.may_receive(register.frequency_ghz[row], width_mhz):
            return False
        return bool(course(station.lat_deg, station.lon_deg, sites.lat_deg[row], sites.lon_deg[row])[1] <= FARTHEST_KM)

    def _alone(self, levels: StationLevels, term: int) -> Finding:
        station = self.station
        margin_db = float(levels.margin_db[0, term])
        finding = Finding(
            *self._named,
            margin_db,
            margin_db,
            remark=f"{_TERMS[term]}, for {station.percents[term]:g} % of the time",
            limit=float(station.levels_dbw[term]),
            unit=_UNIT,
            budget=levels.budget(term).at(0),
            ends=(levels.register.ends(levels.rows[0]), station.end),
            source_row=int(levels.rows[0]),
        )
        return with_clutter_remark(finding)

    def _shares(self, own: Spectrum, granted: Spectrum) -> list[Array]:
        """Return what the existing stations, those granted and a new one take of the limit, in its windows."""
        limit = sum_limit(self.station)
        starts_ghz = own.joined(granted).joined(self._existing).windows_ghz(self.station.band_ghz, limit.window_mhz)
        starts_ghz = starts_ghz[own.sums_w(starts_ghz, limit.window_mhz) > 0]
        spectra = self._existing, granted, own
        return [each.sums_w(starts_ghz, limit.window_mhz) / from_db(limit.level_dbw) for each in spectra]

    def _in_the_sum(self, levels: StationLevels, granted: Spectrum) -> list[Finding]:
        """The existing stations are traced only once the new ones begin to matter."""
        own = levels.spectrum
        limit = sum_limit(self.station)
        allowed_w = float(from_db(limit.level_dbw))
        most = REFERENCE_MHZ * own.joined(granted).w_per_mhz.sum() / allowed_w
        if not most > _NEGLIGIBLE * least_rise(self.scenario.allot.tolerance_db):
            return []
        of_existing, of_granted, of_own = self._shares(own, granted)
        fits = self.ledger.room(of_existing, of_granted) / of_own
        headroom_db = float(to_db(fits.min(initial=np.inf)))
        remark = "long term, with all other stations"
        if limit.term == "short-term":
            remark += ", against the short-term criterion"
        over_db = over_limit_db((of_existing + of_granted + of_own).max(initial=0))
        finding = Finding(*self._named, headroom_db, headroom_db, remark=remark, over_db=over_db)
        return [with_clutter_remark(finding, levels.budget(LONG_TERM).at(0))]

    def findings(self, candidate: Candidate, row: int) -> list[Finding]:
        register = candidate.register
        if self._lacks_its_system(register, row):
            return [Finding(*self._named, missing=f"system of earth station {self.name}")]
        if not self._shares_the_band(register, row):
            return []
        if np.isnan(register.bandwidth_mhz[row]):
            return [Finding(*self._named, missing="bandwidth_mhz")]
        levels = self._levels(register, [row])
        if not len(levels.rows):
            return []
        self._traced.add(row)
        granted = self._granted
        if beside := [other for other in candidate.beside(row) if self._shares_the_band(register, other)]:
            granted = granted.joined(self._levels(register, beside).spectrum)
        alone = [self._alone(levels, term) for term in _TERMS if not np.isnan(levels.margin_db[0, term])]
        return alone + self._in_the_sum(levels, granted)

    def admit(self, candidate: Candidate, row: int) -> None:
        if self._shares_the_band(candidate.register, row):
            self._granted = self._granted.joined(self._levels(candidate.register, [row]).spectrum)

    def protects(self, link_ghz: float) -> str | None:
        listens = shared_mhz(self.scenario, link_ghz, self.station.band_ghz) and self.station.criteria
        return "earth stations (P.452)" if listens else None

    def causes(self, link_ghz: float) -> list[Cause]:
        return [Cause(EARTH_STATION, earth_station=self.name)]

    def _steady_dbw_mhz(self, link_ghz: float) -> float:
        """Return the long-term density at the dish for which the sum has room, over the supposed link's channel."""
        unit = Spectrum(np.array([link_ghz]), np.array([self.scenario.zones.link_bandwidth_mhz]), np.ones(1))
        of_existing, of_granted, of_unit = self._shares(unit, _SILENCE)
        return float(to_db((self.ledger.room(of_existing, of_granted) / of_unit).min(initial=np.inf)))

    def restrictions(self, link: LevelLink, link_ghz: float) -> Iterable[Restriction]:
        """Make the same sum as for a real link."""
        scenario = self.scenario
        station = self.station
        sites = link.sky.sites
        reach_km = station.settings.reach_km
        near = np.flatnonzero(np.linalg.norm(sites.xyz_km - station.site.xyz_km, axis=0) <= reach_km)
        if not self.protects(link_ghz) or not len(near):
            return ()
        # A low gain gives troposcatter its least loss, so the figure holds at every azimuth.
        ends = Ends(sites.lat_deg[near], sites.lon_deg[near], np.nan, scenario.stations.height_m)
        paths = station.arrivals(ends, reach_km, lambda *_: 0.0)
        in_band_mhz = shared_mhz(scenario, link_ghz, station.band_ghz)
        filled_mhz = min(scenario.zones.link_bandwidth_mhz, 1)  # a narrower link has all its density within that
        coupling_db = [
            paths.coupling_db(station.counted_mhz(in_band_mhz, term) / filled_mhz)[:, term] for term in _TERMS
        ]
        alone_dbw_mhz = np.nanmin(station.levels_dbw - np.column_stack(coupling_db), axis=1)
        to_density_db = coupling_db[LONG_TERM] - to_db(station.counted_mhz(in_band_mhz, LONG_TERM))
        limit_dbw_mhz = np.minimum(alone_dbw_mhz, self._steady_dbw_mhz(link_ghz) - to_density_db)
        targets = Targets(near, paths.azimuth_deg, paths.elevation_deg, limit_dbw_mhz)
        safe_dbw_mhz = np.full(len(sites), np.inf)
        safe_dbw_mhz[near] = link.safe_toward(targets)
        closed, _ = link.closed_toward(targets)
        return [Restriction(Cause(EARTH_STATION, earth_station=self.name), safe_dbw_mhz, [closed], [targets])]
