"""Real hubs: their antennas, and the limits of F.1509 recommends 1."""

from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, by_group, chunks, filled, number_rows
from geotool.model.transmitters import hub_antenna
from geotool.model.transmitters.findings import RuleChecker, finding, margin_db, with_cure
from geotool.model.transmitters.kinds import TILT_STEP_DEG, StationKind, WhatIf
from geotool.model.visibility import Sectors, Sightings, Sky
from geotool.radio import masks

HUB_DRS = "F.1509 1.1"
HUB_ANY = "F.1509 1.2"
HUB_RAIN = "F.1509 1.3"
HUB_SWING = "F.1509 1.1 swing"
_USUAL_SECTOR_DEG = 90.0
_MOST_TILT_DEG = 30
_ELEVATION_STEP_DEG = 0.25
_ELEVATIONS_DEG = np.arange(0, 90, _ELEVATION_STEP_DEG)  # each stands for the step above it
_TRIES_AT_ONCE = 200_000


class HubStations(StationKind):
    directional = False
    clauses: ClassVar = {
        HUB_DRS: "F.1509 recommends 1.1 and Note 3: toward a DRS position",
        HUB_ANY: "F.1509 recommends 1.2: at any elevation",
        HUB_RAIN: "F.1509 recommends 1.3: toward a DRS position, with power control in rain",
        HUB_SWING: "The limit of F.1509 recommends 1.1, toward the worst place of an inclined DRS. It does not bind",
    }
    swing_rule = HUB_SWING
    gain_clause = "F.1509 equation (7), or the hub's own pattern"

    def complete(self) -> None:
        register = self.register
        data = self.register.data
        usual = self.scenario.hubs
        no_tilt = self.own & np.isnan(register.elevation_deg)
        register.elevation_deg[no_tilt] = 0.0 - usual.downtilt_deg
        register.assume("downtilt_deg", no_tilt)

        register.gain_dbi[self.own & np.isnan(register.gain_dbi)] = usual.gain_dbi
        sector_deg = filled(data["sector_deg"], _USUAL_SECTOR_DEG)
        usual_deg = hub_antenna.usual_beamwidth_deg(usual, register.gain_dbi, sector_deg)
        self.beamwidth_deg = filled(data["beamwidth_deg"], usual_deg)
        # The gain and the sector matter only where equation (7c) gives the beamwidth.
        by_formula = self.own & np.isnan(data["beamwidth_deg"]) & (register.antenna == 0)
        by_formula &= not usual.pattern and not usual.beamwidth_deg
        register.assume("gain_dbi", by_formula & np.isnan(data["gain_dbi"]))
        register.assume("sector_deg", by_formula & np.isnan(data["sector_deg"]))

        self.duty = filled(data["duty"], usual.duty)
        self._antennas = [usual]
        for pattern in data.patterns.values():
            self._antennas.append(
                usual.model_copy(update={"pattern": pattern.elevation}) if pattern.vertical else usual
            )

    def off_axis_deg(self, index: Array, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the separation ε_s - ε_r, in degrees, whatever the azimuth (F.1509 Annex 2).

        ε_s is the elevation of the direction, and ε_r that of the beam.
        """
        return np.asarray(elevation_deg - self.register.elevation_deg[index])

    def relative_gain_db(self, index: Array, off_axis_deg: Array) -> Array:
        def gain_db(antenna: int, some: Array, angle_deg: Array) -> Array:
            return hub_antenna.relative_gain_db(self._antennas[antenna], angle_deg, self.beamwidth_deg[some])

        return by_group(self.register.antenna, gain_db, index, off_axis_deg)

    def half_beamwidth_deg(self, index: Array) -> Array:
        return np.asarray(self.beamwidth_deg[index] / 2)

    def what_ifs(self, row: int) -> list[WhatIf]:
        changes = [self._lowered(row, TILT_STEP_DEG), *super().what_ifs(row)]
        if not self._antennas[self.register.antenna[row]].pattern:
            width_deg = round(float(self.beamwidth_deg[row]) / 2, 1)
            changes.append(WhatIf("Hub antenna", f"a beam {width_deg:g}° high", width_deg, field="beamwidth_deg"))
        return changes

    def _clearance_deg(self, index: Array, discrimination_db: Array) -> Array:
        """The angle above a hub's beam beyond which its gain stays that far down."""

        def needed_deg(antenna: int, some: Array, down_db: Array) -> Array:
            return hub_antenna.off_beam_needed_deg(self._antennas[antenna], down_db, self.beamwidth_deg[some])

        return by_group(self.register.antenna, needed_deg, index, discrimination_db)

    def _any_direction_allowance(self, rows: Array) -> tuple[Array, Array]:
        """Return each hub's binding elevation and highest e.i.r.p. density. Equal hubs are searched once."""
        antenna = self.register.antenna
        beam_deg = self.register.elevation_deg
        twin, first = number_rows(antenna[rows], beam_deg[rows], self.beamwidth_deg[rows])
        found = np.empty((2, len(first)))
        for number in np.unique(antenna[rows]).tolist():
            corners_deg = hub_antenna.corners_deg(self._antennas[number])
            same = np.flatnonzero(antenna[rows[first]] == number)
            for part in chunks(len(same), _TRIES_AT_ONCE // (91 + len(corners_deg))):
                some = rows[first[same[part]], None]
                gain_db = partial(self.relative_gain_db, some)
                found[:, same[part]] = hub_antenna.any_direction_allowance(gain_db, beam_deg[some], corners_deg)
        return found[0, twin], found[1, twin]

    def _any_direction(self, rows: Array) -> pd.DataFrame:
        register = self.register
        elevation_deg, allowed_dbw_mhz = self._any_direction_allowance(rows)
        spare_db = margin_db(allowed_dbw_mhz, register.eirp_dbw_mhz[rows])
        limit_dbw_mhz = masks.any_direction_limit_dbw_mhz(elevation_deg)
        return finding(
            HUB_ANY,
            rows,
            missing=register.lacking[rows],
            margin_db=spare_db,
            max_eirp_dbw_mhz=allowed_dbw_mhz,
            limit_dbw_mhz=limit_dbw_mhz,
            eirp_toward_dbw_mhz=limit_dbw_mhz - spare_db,
            toward_elevation_deg=elevation_deg,
            separation_deg=np.abs(elevation_deg - register.elevation_deg[rows]),
        )

    def _curing_tilt_deg(self, checker: RuleChecker, failed: Array, seen: Sightings) -> Array:
        """Return the further down-tilt with which each failed hub keeps every rule; NaN for all other stations.

        It is NaN too where no tilt is enough.
        """
        register = self.register
        seen = seen.some(np.isin(seen.site, failed))
        tilt_deg = np.zeros(len(register))

        def clear(site: Array, elevation_deg: Array, limit_dbw_mhz: Array) -> None:
            excess_db = register.eirp_dbw_mhz[site] - limit_dbw_mhz
            over = excess_db > 0
            needed_deg = self._clearance_deg(site[over], excess_db[over])
            np.maximum.at(tilt_deg, site[over], needed_deg - elevation_deg[over] + register.elevation_deg[site[over]])

        # Once the beam is beneath a position, the lowest elevation that refraction gives is the nearest.
        looking_down = Sky(register.sites, np.full(len(register), -90.0), checker.sky.horizons)
        _, lowest_deg = looking_down.toward(seen.site, seen.lon_deg)
        atpc_db = checker.atpc_db[seen.site]
        rain_dbw_mhz = np.where(atpc_db > 0, masks.RAIN_LIMIT_DBW_MHZ - atpc_db, np.inf)
        clear_dbw_mhz = masks.drs_limit_dbw_mhz(lowest_deg, self.duty[seen.site])
        clear(seen.site, lowest_deg, np.minimum(clear_dbw_mhz, rain_dbw_mhz))

        elevation_deg = np.tile(_ELEVATIONS_DEG, len(failed))
        limit_dbw_mhz = masks.any_direction_limit_dbw_mhz(elevation_deg + _ELEVATION_STEP_DEG)
        clear(np.repeat(failed, len(_ELEVATIONS_DEG)), elevation_deg, limit_dbw_mhz)
        return np.where((tilt_deg > 0) & (tilt_deg <= _MOST_TILT_DEG), tilt_deg, np.nan)

    def findings(self, checker: RuleChecker, rows: Array) -> tuple[list[pd.DataFrame], list[Sectors]]:
        def limit_dbw_mhz(seen: Sightings) -> Array:
            return masks.drs_limit_dbw_mhz(seen.elevation_deg, self.duty[seen.site])

        seen = checker.protected(rows)
        with_power_control = rows[checker.atpc_db[rows] > 0]
        found = [
            checker.toward(HUB_DRS, rows, seen, limit_dbw_mhz(seen)),
            self._any_direction(rows),
            checker.toward(HUB_RAIN, with_power_control, seen, masks.RAIN_LIMIT_DBW_MHZ, checker.atpc_db),
        ]
        failed = np.unique(np.concatenate([frame["station"][frame["verdict"] == "fail"] for frame in found]))
        found = with_cure(found, "tilt_deg", self._curing_tilt_deg(checker, failed, seen))
        return found + checker.swing(HUB_SWING, rows, limit_dbw_mhz), []
