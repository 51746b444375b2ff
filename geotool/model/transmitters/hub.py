"""The LMDS hub that a scenario describes (F.1509 Annex 1, section 2.1)."""

from functools import cached_property

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.base.messages import setting
from geotool.geometry.ground import Ground
from geotool.model.budget import EIRP, GAIN_TOWARD, Budget, Term
from geotool.model.transmitters import hub_antenna
from geotool.model.transmitters.hub_rain import REFERENCE_CELL_KM
from geotool.model.transmitters.hub_stations import HUB_ANY, HUB_DRS
from geotool.model.transmitters.kinds import TILT_STEP_DEG, AssumedKind, WhatIf
from geotool.radio import masks
from geotool.radio.decibels import to_db
from geotool.scenario import Scenario

_WIDE_BEAM_DEG = 15.0  # with which the totals of F.1509 Table 1 come out


class Hub(AssumedKind):
    noun = "hub"
    position_rule = HUB_DRS
    elevation_rule = HUB_ANY
    more_advice = f"lower {setting('hubs.cell_radius_km')}"
    title = "LMDS hubs"
    has_masks = True
    is_placed = True

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.settings = settings = scenario.hubs
        # Γ = 20 log(r / r0), in dB, for cells smaller than r0 (F.1509 Annex 1, equation 10).
        ratio = min(settings.cell_radius_km / REFERENCE_CELL_KM, 1) if settings.scale_eirp_with_cell else 1
        self.peak_eirp_dbw_mhz = float(settings.eirp_dbw_mhz + 2 * to_db(ratio))
        self.downtilt_deg = settings.downtilt_deg
        self.height_m = scenario.stations.height_m
        self.usual_altitude_m = 0.0 if settings.altitude_m == "terrain" else settings.altitude_m
        self.cell_radius_km = settings.cell_radius_km
        self.smooth = not settings.pattern
        tilt = f", {self.downtilt_deg:g}° down-tilt" if self.downtilt_deg else ""
        self.description = f"{self.peak_eirp_dbw_mhz:+.3g} dBW/MHz, {self.cell_radius_km:g} km cells{tilt}"
        self.follows_rain = settings.scale_eirp_with_rain
        if self.follows_rain:
            self.description += "; a city's hubs use only what its rain needs"
        self._beamwidth_deg = hub_antenna.usual_beamwidth_deg(settings)

    def relative_gain_db(self, off_beam_deg: Values) -> Array:
        return hub_antenna.relative_gain_db(self.settings, off_beam_deg, self._beamwidth_deg)

    def budget(self, elevation_deg: Values, downtilt_deg: Values | None = None) -> Budget:
        off_beam_deg = elevation_deg + (self.downtilt_deg if downtilt_deg is None else downtilt_deg)
        return Budget(
            Term(EIRP, self.peak_eirp_dbw_mhz, "F.1509 Annex 1, section 2.1, and equation (10)"),
            Term(GAIN_TOWARD, self.relative_gain_db(off_beam_deg), hub_antenna.clause(self.settings)),
        )

    def count(self, radius_km: Array) -> Array:
        """Return the number of hubs N = Int(η (R_p / R_h)² + 0.5) (F.1509 Annex 1, equation 6).

        R_p is the service radius and R_h that of a cell, both in km, and η is the deployment factor.
        """
        cells = (radius_km / self.cell_radius_km) ** 2
        return np.asarray(np.floor(self.settings.deployment_factor * cells + 0.5))

    @property
    def least_radius_km(self) -> float:
        """The radius R_h √(0.5 / η), in km, at which equation 6 of F.1509 Annex 1 gives the first hub."""
        return float(self.cell_radius_km * np.sqrt(0.5 / self.settings.deployment_factor))

    def altitude_m(self, lat_deg: Array, lon_deg: Array, ground: Ground) -> Array:
        if self.settings.altitude_m == "terrain":
            return ground.height_m(lat_deg, lon_deg)
        return np.full(len(lat_deg), self.settings.altitude_m)

    @property
    def corners_deg(self) -> Array:
        return hub_antenna.corners_deg(self.settings) - self.downtilt_deg

    def position_limit_dbw_mhz(self, elevation_deg: Array) -> Array:
        return masks.drs_limit_dbw_mhz(elevation_deg, self.settings.duty)

    @cached_property
    def ceiling_dbw_mhz(self) -> float:
        _, allowed_dbw_mhz = hub_antenna.any_direction_allowance(
            self.relative_gain_db, np.array([[-self.downtilt_deg]]), hub_antenna.corners_deg(self.settings)
        )
        return float(allowed_dbw_mhz[0])

    def _other_antenna(self) -> WhatIf:
        if self.settings.pattern:
            return WhatIf("Hub antenna", "the hub antenna of F.1509", (), "hubs.pattern")
        width_deg = _WIDE_BEAM_DEG if self._beamwidth_deg < _WIDE_BEAM_DEG else round(float(self._beamwidth_deg) / 2, 1)
        return WhatIf("Hub antenna", f"a hub beam {width_deg:g}° high", width_deg, "hubs.beamwidth_deg")

    def _other_power(self) -> WhatIf:
        words = "hubs at full power in any rain" if self.follows_rain else "hubs that follow the rain"
        return WhatIf("Rain", words, not self.follows_rain, "hubs.scale_eirp_with_rain")

    def what_ifs(self, altitude_m: float, downtilt_deg: float) -> list[WhatIf]:
        radii_km = (self.cell_radius_km / 2, self.cell_radius_km * 2)
        tilt_deg = round(downtilt_deg + TILT_STEP_DEG, 2)
        higher_m = round(altitude_m + 500, 0)
        return [
            *(WhatIf("Cell radius", f"cells of {km:g} km", km, "hubs.cell_radius_km") for km in radii_km),
            self._other_antenna(),
            self._other_power(),
            WhatIf("Down-tilt", f"{tilt_deg:g}° of down-tilt", tilt_deg, "hubs.downtilt_deg", "downtilt_deg"),
            WhatIf("Height", f"antennas {higher_m:,.0f} m above the sea", higher_m, "hubs.altitude_m", "altitude_m"),
            *super().what_ifs(altitude_m, downtilt_deg),
        ]
