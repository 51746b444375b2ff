"""Real point-to-point links and subscriber stations: their dishes, and the limits of F.1249."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values, filled
from geotool.base.messages import advice
from geotool.geometry.earth import separation_deg
from geotool.geometry.horizon import sight_elevation_deg
from geotool.model.transmitters import link_antenna
from geotool.model.transmitters.findings import CURE_STEP, TURN_SPARE, RuleChecker, with_cure
from geotool.model.transmitters.kinds import StationKind, WhatIf
from geotool.model.visibility import Sectors, Sightings, merged_sectors

LINK_DRS = "F.1249 DRS"
LINK_RAIN = "F.1249 rain"
LINK_ARC = "F.1249 arc"
LINK_SWING = "F.1249 DRS swing"
UNCONFIRMED = "The F.1249 limits for links are not confirmed against that text. " + advice(
    "They are settings, in the section `stations`."
)


class LinkStations(StationKind):
    directional = True
    clauses: ClassVar = {
        LINK_DRS: "F.1509 recommends 2 and F.1249: toward a DRS position",
        LINK_RAIN: "F.1509 recommends 2 and F.1249: toward a DRS position, with power control in rain",
        LINK_ARC: "F.1509 recommends 2 and F.1249: toward the geostationary arc",
        LINK_SWING: "The limit of F.1249, toward the worst place of an inclined DRS. It does not bind",
    }
    swing_rule = LINK_SWING
    gain_clause = "F.699, or the dish's own pattern"

    @property
    def caveats(self) -> tuple[str, ...]:
        return (UNCONFIRMED,)

    def complete(self) -> None:
        """A link with no elevation points at its far end."""
        register = self.register
        data = self.register.data
        # The bundled grid is too coarse to give a slope, so unsurveyed ends are taken as level.
        climb_m = register.surveyed_rx_ground_m - register.surveyed_ground_m
        rise_m = np.nan_to_num(climb_m) + filled(data["rx_height_m"], register.height_m) - register.height_m
        toward_deg = sight_elevation_deg(rise_m, register.length_km, self.scenario.stations.k_factor)
        derived = self.own & np.isnan(register.elevation_deg) & ~np.isnan(toward_deg)
        register.elevation_deg[derived] = toward_deg[derived]
        register.assume("rx_ground_m", derived & np.isnan(climb_m))
        register.assume("rx_height_m", derived & np.isnan(data["rx_height_m"]))

    def off_axis_deg(self, index: Array, azimuth_deg: Array, elevation_deg: Array) -> Array:
        register = self.register
        return separation_deg(azimuth_deg - register.azimuth_deg[index], elevation_deg, register.elevation_deg[index])

    def relative_gain_db(self, index: Array, off_axis_deg: Array) -> Array:
        return self.register.dishes.relative_gain_db(index, off_axis_deg)

    def most_eirp_dbw_mhz(self, index: Array, azimuth_deg: Array) -> Array:
        register = self.register
        off_axis_deg = link_antenna.least_off_axis_deg(
            azimuth_deg - register.azimuth_deg[index], register.elevation_deg[index]
        )
        return np.asarray(register.eirp_dbw_mhz[index] + self.relative_gain_db(index, off_axis_deg))

    def clearance_deg(self, index: Array, discrimination_db: Values) -> Array:
        """The angle off a link's axis beyond which its gain stays that far down."""
        return self.register.dishes.off_axis_needed_deg(index, discrimination_db)

    def half_beamwidth_deg(self, index: Array) -> Array:
        return self.clearance_deg(index, np.full(len(index), 3.0))

    def what_ifs(self, row: int) -> list[WhatIf]:
        register = self.register
        changes = [self._lowered(row, 1.0), *super().what_ifs(row), *self._turned(row, 2)]
        if not register.dishes.is_measured(row):
            gain_dbi = round(float(register.gain_dbi[row]) + 6, 2)
            changes.append(WhatIf("Antenna", "a dish twice as wide", gain_dbi, field="gain_dbi"))
        return changes

    def _nearest_on_arc(self, checker: RuleChecker, rows: Array, positions: Sightings) -> Sightings:
        found = checker.sky.nearest_on_arc_by_horizon(rows, self.register.azimuth_deg[rows])
        # A position is a point of the arc too, whatever the search found.
        return Sightings(*map(np.concatenate, zip(found, positions, strict=True)))

    def _excess_db(self, checker: RuleChecker) -> Array:
        """Return how far each station's peak is over the limits toward a position."""
        limits = self.scenario.stations
        eirp_dbw_mhz = self.register.eirp_dbw_mhz
        in_rain_db = eirp_dbw_mhz + checker.atpc_db - limits.link_rain_limit_dbw_mhz
        in_clear_air_db = eirp_dbw_mhz - limits.link_drs_limit_dbw_mhz
        return np.maximum(in_clear_air_db, np.where(checker.atpc_db > 0, in_rain_db, -np.inf))

    def _closed(self, checker: RuleChecker, rows: Array, seen: Sightings, excess_db: Array) -> Sectors:
        seen = seen.some(excess_db[seen.site] > 0)
        by_positions = checker.sky.closed_by(seen, self.clearance_deg(seen.site, excess_db[seen.site]))
        arc_excess_db = self.register.eirp_dbw_mhz[rows] - self.scenario.stations.link_arc_limit_dbw_mhz
        strong = arc_excess_db > 0
        by_arc = checker.sky.closed_by_arc(rows[strong], self.clearance_deg(rows[strong], arc_excess_db[strong]))
        return merged_sectors(by_positions, *by_arc)

    def _closed_by_swing(self, checker: RuleChecker, rows: Array, excess_db: Array) -> Iterator[Sectors]:
        for satellite in self.scenario.drs.swinging:
            bound = rows[(excess_db[rows] > 0) & checker.is_bound(rows, satellite.lon_deg)]
            yield checker.sky.closed_by_swing(bound, satellite, self.clearance_deg(bound, excess_db[bound]))

    def findings(self, checker: RuleChecker, rows: Array) -> tuple[list[pd.DataFrame], list[Sectors]]:
        register = self.register
        limits = self.scenario.stations
        known = rows[checker.has_antenna[rows]]
        seen = checker.protected(known)
        pointed = seen.some(checker.aimed[seen.site])
        on_arc = self._nearest_on_arc(checker, rows[checker.aimed[rows]], pointed)
        with_power_control = rows[checker.atpc_db[rows] > 0]
        found = [
            checker.toward(LINK_DRS, rows, pointed, limits.link_drs_limit_dbw_mhz),
            checker.toward(LINK_RAIN, with_power_control, pointed, limits.link_rain_limit_dbw_mhz, checker.atpc_db),
            checker.toward(LINK_ARC, rows, on_arc, limits.link_arc_limit_dbw_mhz),
        ]

        excess_db = self._excess_db(checker)
        free_deg = np.where(np.isnan(register.length_km), register.azimuth_deg, np.nan)  # a far end fixes the azimuth
        sectors = self._closed(checker, known, seen, excess_db)
        found = with_cure(found, "turn_deg", _turn_out_deg(sectors, free_deg))
        sectors = merged_sectors(sectors, *self._closed_by_swing(checker, known, excess_db))
        swing = checker.swing(LINK_SWING, rows, lambda _: limits.link_drs_limit_dbw_mhz)
        return found + with_cure(swing, "turn_deg", _turn_out_deg(sectors, free_deg)), [sectors]


def _without_narrow_gaps(sectors: Sectors) -> Sectors:
    """A turn is advised with a little to spare, which would carry it across such a gap into the next sector."""
    site, start_deg, width_deg = sectors
    is_last = site != np.append(site[1:], -1)
    first_start_deg = start_deg[np.searchsorted(site, site)]
    gap_deg = np.where(is_last, first_start_deg + 360, np.roll(start_deg, -1)) - (start_deg + width_deg)
    longest_turn_deg = np.bincount(site, width_deg)[site]
    narrow = gap_deg < CURE_STEP + TURN_SPARE * longest_turn_deg
    return merged_sectors(Sectors(site, start_deg, width_deg + np.where(narrow, gap_deg + 1e-6, 0)))


def _turn_out_deg(sectors: Sectors, azimuth_deg: Array) -> Array:
    """The least turn, clockwise positive, that takes each beam out of its closed sectors; NaN if none does."""
    site, start_deg, width_deg = _without_narrow_gaps(sectors)
    end_deg = start_deg + width_deg
    # A sector that spans north was cut there, so a turn across north must pass its other part too.
    from_north = start_deg < 1e-6
    to_north = end_deg > 360 - 1e-6
    after_north_deg, before_north_deg = np.zeros((2, len(azimuth_deg)))
    after_north_deg[site[from_north]] = width_deg[from_north]
    before_north_deg[site[to_north]] = width_deg[to_north]
    right_deg = end_deg - azimuth_deg[site] + np.where(to_north, after_north_deg[site], 0)
    left_deg = start_deg - azimuth_deg[site] - np.where(from_north, before_north_deg[site], 0)
    inside = (start_deg <= azimuth_deg[site]) & (azimuth_deg[site] <= end_deg) & (width_deg < 360 - 1e-6)
    turn_deg = np.full(len(azimuth_deg), np.nan)
    turn_deg[site[inside]] = np.where(right_deg < -left_deg, right_deg, left_deg)[inside]
    return turn_deg
