"""The passive sensor at 23.8 GHz as a victim of real stations: their unwanted emissions, and a cap on their number.

Neither depends on the power in the channel, so no cut of it cures them.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, filled
from geotool.base.messages import stated_settings
from geotool.base.wording import counted, excess, margin, when
from geotool.model.budget import Budget
from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.clutter import with_clutter_remark
from geotool.model.receivers.ledger import Candidate
from geotool.model.receivers.own_rules import LIMIT
from geotool.model.receivers.sensor import imager
from geotool.model.receivers.sensor.footprints import SENSOR, Footprints
from geotool.model.receivers.victim import Finding, Standing, Victim
from geotool.radio.decibels import from_db, over_limit_db, to_db
from geotool.scenario.imt import IMT_BAND_GHZ

_VICTIM = "Passive sensor at 23.8 GHz"
_SUBJECT = "the passive sensor at 23.8 GHz"
_CAP = "Cap on base stations"


class ImagerVictim(Victim):
    @property
    def _cap_radius_km(self) -> float:
        return math.sqrt(self.scenario.imt.cap_area_km2 / math.pi)

    @property
    def _cap_top_ghz(self) -> float:
        return IMT_BAND_GHZ[0] + self.scenario.imt.cap_band_mhz / 1e3

    def _capped(self, register: StationRegister) -> Array:
        return np.asarray(register.emits_unwanted & register.overlaps(IMT_BAND_GHZ[0], self._cap_top_ghz))

    @cached_property
    def _beams(self) -> list[tuple[float, Array]]:
        """The radius of each beam's footprint in km, and the share of the threshold that each station takes in it."""
        register = self.ledger.register
        beams = []
        for beam in imager.imagers(self.scenario):
            shares = np.zeros(len(register))
            for kind in register.kinds:
                if len(rows := np.flatnonzero(kind.own & register.emits_unwanted)):
                    radiated = kind.unwanted_budget(rows, imager.FREQUENCY_GHZ, beam.elevation_deg)
                    level_dbw = (radiated + beam.coupling_from(register.sites.altitude_km[rows])).total_db
                    shares[rows] = from_db(level_dbw - imager.threshold_dbw_200mhz(self.scenario))
            beams.append((beam.beam.footprint_km / 2, shares))
        return beams

    @property
    def caveats(self) -> Sequence[str]:
        settings = self.scenario.imt
        values = stated_settings(settings.unconfirmed(*imager.SENSOR_SETTINGS, "roof_height_m"))
        caveat = (
            f"A base station that states no unwanted emission counts with {settings.unwanted_dbw_200mhz:g} dBW in 200"
            f" MHz. The level at the sensor of 23.8 GHz rests on values that no source at hand confirms: {values}."
        )
        return when(self.ledger.register.emits_unwanted.any(), caveat)

    def _fullest(self, weight: Array, radius_km: float) -> Array:
        """Return the existing stations in the circle that holds the most weight."""
        rows = np.flatnonzero(weight * self.ledger.existing)
        if not len(rows):
            return rows
        return np.asarray(rows[imager.fullest_circle(self.ledger.register.sites[rows], weight[rows], radius_km)[2]])

    def _cap_standing(self, fullest: Array, cap: int) -> Standing:
        count = len(fullest)
        sentence = (
            f"The fullest {self.scenario.imt.cap_area_km2:g} km² hold {counted(count, 'base station')} below"
            f" {self._cap_top_ghz:g} GHz, and the cap is {cap:,}"
        )
        ending = f"; move {count - cap:,} of those above that frequency." if count > cap else "."
        in_excess = np.isin(np.arange(len(self.ledger.register)), fullest) & (count > cap)
        return Standing(_CAP, over=count > cap, sentence=sentence + ending, in_excess=in_excess)

    def standing(self) -> list[Standing]:
        if not (self.ledger.register.emits_unwanted & self.ledger.existing).any():
            return []
        register = self.ledger.register
        settings = self.scenario.imt
        footprints = []
        excess_db = np.full(len(register), np.nan)  # of the fullest footprint, for the stations in it
        for radius_km, shares in self._beams:
            held = self._fullest(shares, radius_km)
            excess_db[held] = np.fmax(excess_db[held], to_db(shares[held].sum()))
            strongest = str(register.data["id"][held[shares[held].argmax()]])
            footprints.append((float(shares[held].sum()), len(held), strongest))
        share, stations, strongest = max(footprints)
        margin_db = -float(to_db(share))
        whose = f"The unwanted emission of {counted(stations, 'base station')} around {strongest}"
        if margin_db < 0:
            cure = f"each must emit {math.ceil(-10 * margin_db) / 10:g} dB less"
            sentence = f"{whose} exceeds the threshold of {_SUBJECT} by {excess(-margin_db)}; {cure}."
        else:
            sentence = f"{whose} stays {margin(margin_db)} under the threshold of {_SUBJECT}."

        in_cap_area = None
        of_cap = []
        if settings.cap_stations is not None:
            fullest = self._fullest(self._capped(register).astype(np.float64), self._cap_radius_km)
            in_cap_area = len(fullest)
            of_cap = [self._cap_standing(fullest, settings.cap_stations)]
        sums = {
            "sensor_margin_db": margin_db,
            "stations_in_footprint": stations,
            "strongest": strongest,
            "cap_stations": settings.cap_stations,
            "cap_area_km2": settings.cap_area_km2,
            "cap_top_ghz": self._cap_top_ghz,
            "most_in_cap_area": in_cap_area,
        }
        figures = [("Sensor at 23.8 GHz", f"least margin {margin(margin_db, '+')}")]
        summary = {"base_station_sums": sums}
        columns = pd.DataFrame({"sensor_excess_db": excess_db})
        of_sensor = Standing(
            _VICTIM, margin_db, margin_db < 0, sentence, figures, summary, columns, in_excess=excess_db > 0
        )
        return [of_sensor, *of_cap]

    def _sensor(self, register: StationRegister, row: int, granted: Array) -> Finding:
        existing = self.ledger.existing
        fits = []  # how many times the station fits into the fullest footprint of each beam
        fullest = 0.0
        for radius_km, shares in self._beams:
            footprints = Footprints(radius_km, register.sites, row, (existing | granted) & register.emits_unwanted)
            of_existing, of_granted = footprints.sums((shares * np.stack([existing, granted]))[:, footprints.others])
            fits.append(self.ledger.room(of_existing, of_granted).min() / shares[row])
            fullest = max(fullest, (of_existing + of_granted).max() + shares[row])
        margin_db = float(to_db(min(fits)))
        remark = f"alone it takes {100 * max(shares[row] for _, shares in self._beams):.3g} % of the threshold"
        cure = None
        if -np.inf < margin_db < 0:
            stated_dbw = filled(register.data["unwanted_dbw_200mhz"][row], self.scenario.imt.unwanted_dbw_200mhz)
            cure = f"filter the unwanted emission to {np.floor(10 * (stated_dbw + margin_db)) / 10:g} dBW in 200 MHz"
        headroom_db = -np.inf if margin_db < 0 else np.inf
        over_db = over_limit_db(fullest)
        finding = Finding(_VICTIM, SENSOR, _SUBJECT, margin_db, headroom_db, remark=remark, cure=cure, over_db=over_db)
        return with_clutter_remark(finding, self._radiated(row, int(np.argmin(fits))))

    def _radiated(self, row: int, beam: int) -> Budget:
        """Return the budget of one station's unwanted emission toward one of the sensor's beams."""
        register = self.ledger.register
        elevation_deg = imager.imagers(self.scenario)[beam].elevation_deg
        kind = register.kinds[register.kind_number[row]]
        return kind.unwanted_budget(np.array([row]), imager.FREQUENCY_GHZ, elevation_deg).at(0)

    def _cap(self, register: StationRegister, row: int, granted: Array) -> list[Finding]:
        settings = self.scenario.imt
        capped = self._capped(register)
        if settings.cap_stations is None or not capped[row]:
            return []
        circles = Footprints(self._cap_radius_km, register.sites, row, (self.ledger.existing | granted) & capped)
        count = int(circles.sums(np.ones(len(circles.others))).max()) + 1
        remark = f"with it, {count:,} stand in {settings.cap_area_km2:g} km², and the cap is {settings.cap_stations:,}"
        named = _CAP, LIMIT, f"the rule {_CAP}"
        if count <= settings.cap_stations:
            return [Finding(*named, remark=remark)]
        figures = f"{counted(count, 'base station')} against a limit of {settings.cap_stations:,}"
        return [Finding(*named, headroom_db=-np.inf, remark=remark, figures=figures)]

    def findings(self, candidate: Candidate, row: int) -> list[Finding]:
        if not self.ledger.register.emits_unwanted[row]:
            return []
        granted = self.ledger.granted_beside(candidate, row)
        return [self._sensor(candidate.register, row, granted), *self._cap(candidate.register, row, granted)]
