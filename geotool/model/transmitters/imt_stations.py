"""Real 5G (IMT) base stations: a sector's steered panel, toward space and along the ground."""

from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, filled
from geotool.base.messages import advice, stated_settings
from geotool.geometry.earth import separation_deg
from geotool.model.budget import EIRP, GAIN_TOWARD, Budget, Term
from geotool.model.transmitters import imt_rules
from geotool.model.transmitters.findings import RuleChecker
from geotool.model.transmitters.kinds import StationKind, WhatIf
from geotool.model.transmitters.link_antenna import least_off_axis_deg
from geotool.model.visibility import Sectors
from geotool.radio.decibels import to_db
from geotool.scenario.imt import IMT_BAND_GHZ

if TYPE_CHECKING:
    from geotool.model.transmitters.imt_sectors import SectorGains

LONG_TERM_PERCENT = 20.0  # from this share of the time, a criterion sees the mean gain
_HALF_BEAM_DEG = 25.4  # of a line of elements one wavelength long
_TILT_STEP_DEG = 5.0


class ImtStations(StationKind):
    """`elevation_deg` is the panel's mechanical tilt. The panel and its users are those of the `imt.` settings."""

    directional = False  # one with no azimuth still counts: it faces any way
    band_ghz = IMT_BAND_GHZ
    fixed_service = False
    bands_tested = "24.25-27.5 GHz for 5G (Resolutions 242 and 750)"
    takes_patterns = False
    emits_out_of_band = True
    clauses: ClassVar = imt_rules.CLAUSES
    swing_rule = ""  # no rule names a relay satellite
    gain_clause = "M.2101, averaged over the users"

    @property
    def usual_height_m(self) -> float:
        return self.scenario.imt.height_m

    @cached_property
    def _gains(self) -> "SectorGains":
        from geotool.model.transmitters.imt_sectors import SectorGains  # with SciPy, which other kinds do not need

        return SectorGains(self.scenario.imt, -self.register.elevation_deg, self.register.height_m, self.own)

    def complete(self) -> None:
        if not self.own.any():
            return
        register = self.register
        data = register.data
        usual = self.scenario.imt
        no_tilt = self.own & np.isnan(register.elevation_deg)
        register.elevation_deg[no_tilt] = 0.0 - usual.downtilt_deg
        register.assume("downtilt_deg", no_tilt)
        register.assume("azimuth_deg", self.own & np.isnan(register.azimuth_deg))

        no_width = self.own & np.isnan(register.bandwidth_mhz)
        register.bandwidth_mhz = np.where(no_width, usual.bandwidth_mhz, register.bandwidth_mhz)
        register.assume("bandwidth_mhz", no_width)

        no_gain = self.own & np.isnan(register.gain_dbi)
        register.gain_dbi[no_gain] = self._gains.usual_gain_dbi
        register.assume("gain_dbi", no_gain)

        eirp_dbw = filled(data["eirp_dbw"], filled(data["power_dbw"], usual.array_power_dbw) + register.gain_dbi)
        no_density = self.own & np.isnan(register.eirp_dbw_mhz)
        density_dbw_mhz = eirp_dbw - to_db(np.maximum(register.bandwidth_mhz, 1))
        register.stated_eirp_dbw_mhz = np.where(no_density, density_dbw_mhz, register.stated_eirp_dbw_mhz)
        register.eirp_dbw_mhz = register.stated_eirp_dbw_mhz - register.backoff_db
        register.assume("eirp_dbw_mhz", no_density & np.isnan(data["eirp_dbw"]) & np.isnan(data["power_dbw"]))

    def below_roofs(self, index: Array) -> Array:
        """Tell whether each station has clutter toward space, as a mean over places that include the open ones."""
        settings = self.scenario.imt
        return np.asarray((self.register.height_m[index] < settings.roof_height_m) & settings.clutter)

    def _from_boresight_deg(self, index: Array, azimuth_deg: Array) -> Array:
        """Return an azimuth from the boresight, or NaN for a station with no azimuth."""
        return np.asarray((azimuth_deg - self.register.azimuth_deg[index] + 180) % 360 - 180)

    def off_axis_deg(self, index: Array, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the angle from the nearest beam. Beams go to any user within the sector and below the horizon."""
        aside_deg = np.abs(np.nan_to_num(self._from_boresight_deg(index, azimuth_deg)))
        outside_deg = np.maximum(aside_deg - self.scenario.imt.user_azimuth_limit_deg, 0)
        return separation_deg(outside_deg, elevation_deg, np.minimum(elevation_deg, 0))

    def relative_gain_db(self, index: Array, off_axis_deg: Array) -> Array:
        """Return the element's envelope -min(12 (ψ / ψ3)², A_m), in dB, which no beam exceeds (M.2101).

        ψ is the angle from the boresight and ψ3 the element's beamwidth, in degrees. A_m is the front-to-back ratio in
        dB.
        """
        settings = self.scenario.imt
        fall_db = 12 * (off_axis_deg / settings.element_beamwidth_deg) ** 2
        return np.asarray(-np.minimum(fall_db, settings.front_to_back_db))

    def half_beamwidth_deg(self, index: Array) -> Array:
        """Return half the beam's height, 25.4 / (N d) degrees, for N rows that are d wavelengths apart.

        It is at most half the element's own beamwidth.
        """
        settings = self.scenario.imt
        half_deg = _HALF_BEAM_DEG / (settings.rows * settings.spacing_wavelengths)
        return np.full(len(index), min(half_deg, settings.element_beamwidth_deg / 2))

    def gain_toward_db(self, index: Array, azimuth_deg: Array, elevation_deg: Array) -> Array:
        return self._gains.mean_db(index, self._from_boresight_deg(index, azimuth_deg), elevation_deg)

    def budget(self, index: Array, azimuth_deg: Array, elevation_deg: Array) -> Budget:
        """Return the e.i.r.p. density toward space: the mean in power, over its users, its clutter and the time."""
        losses = self._gains.space_losses(elevation_deg, self.below_roofs(index))
        return super().budget(index, azimuth_deg, elevation_deg) + losses

    def ground_budget(
        self, index: Array, azimuth_deg: Array, elevation_deg: Array, distance_km: Array, percent: float
    ) -> Budget:
        """One with no azimuth faces the victim. No credit is taken for the activity."""
        register = self.register
        aside_deg = np.nan_to_num(self._from_boresight_deg(index, azimuth_deg))
        if percent < LONG_TERM_PERCENT:
            gain_db = self._gains.steered_db(index, aside_deg, elevation_deg)
            gain = Term(GAIN_TOWARD, gain_db, "M.2101, with the beam as near the receiver as it goes")
        else:
            gain = Term(GAIN_TOWARD, self._gains.mean_db(index, aside_deg, elevation_deg), self.gain_clause)
        # This loss is some 30 dB on the one path, so an assumed height must not earn it.
        in_clutter = self.below_roofs(index) & ~np.isnan(register.data["height_m"][index])
        clutter = self._gains.ground_clutter(register.frequency_ghz[index], distance_km, in_clutter)
        return Budget(Term(EIRP, register.eirp_dbw_mhz[index], "The station's own"), gain, clutter)

    def unwanted_budget(self, index: Array, frequency_ghz: float, elevation_deg: float) -> Budget:
        from geotool.model.transmitters.imt import unwanted_budget  # with SciPy

        settings = self.scenario.imt
        downtilt_deg = np.round(-self.register.elevation_deg[index], 1)
        power_dbw = filled(self.register.data["unwanted_dbw_200mhz"][index], settings.unwanted_dbw_200mhz)
        return unwanted_budget(settings, frequency_ghz, elevation_deg, downtilt_deg, power_dbw, self.below_roofs(index))

    def most_eirp_dbw_mhz(self, index: Array, azimuth_deg: Array) -> Array:
        register = self.register
        aside_deg = np.nan_to_num(self._from_boresight_deg(index, azimuth_deg))
        off_axis_deg = least_off_axis_deg(aside_deg, register.elevation_deg[index])
        return np.asarray(register.eirp_dbw_mhz[index] + self.relative_gain_db(index, off_axis_deg))

    def what_ifs(self, row: int) -> list[WhatIf]:
        settings = self.scenario.imt
        sigma_m = 2 * settings.user_distance_sigma_m
        changes = [
            self._lowered(row, _TILT_STEP_DEG),
            *super().what_ifs(row),
            WhatIf("Users", f"users spread over σ = {sigma_m:g} m", sigma_m, "imt.user_distance_sigma_m"),
        ]
        if self.below_roofs(np.array([row]))[0]:
            changes.append(WhatIf("Clutter", "no clutter", False, "imt.clutter"))
        if not np.isnan(self.register.azimuth_deg[row]):
            changes += self._turned(row, 30)
        return changes

    def findings(self, checker: RuleChecker, rows: Array) -> tuple[list[pd.DataFrame], list[Sectors]]:
        return imt_rules.findings(checker, rows), []

    @property
    def level_caveats(self) -> tuple[str, ...]:
        values = stated_settings(self.scenario.imt.unconfirmed("load", "downlink_share", "roof_height_m"))
        return (f"The levels of 5G base stations rest on values that no source at hand confirms: {values}.",)

    @property
    def caveats(self) -> tuple[str, ...]:
        limits = self.scenario.stations
        values = [
            *self.scenario.imt.unconfirmed(*imt_rules.SETTINGS),
            f"stations.rr_eirp_limit_dbw = {limits.rr_eirp_limit_dbw}",
            f"stations.rr_power_limit_dbw = {limits.rr_power_limit_dbw}",
        ]
        unconfirmed = f"The rules for 5G base stations are not confirmed against ITU's text: {stated_settings(values)}."
        return (f"{unconfirmed} {advice('They are settings.')}",)
