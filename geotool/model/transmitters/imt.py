"""The 5G (IMT) base station that a scenario describes: outdoors, with one steered panel that faces any way."""

from typing import ClassVar

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.base.messages import option, setting, stated_settings
from geotool.geometry.ground import Ground
from geotool.model.budget import EIRP, GAIN_TOWARD, Budget, Term
from geotool.model.transmitters.hub import Hub
from geotool.model.transmitters.imt_radiation import (
    ELEVATIONS_DEG,
    Radiation,
    mean_clutter_db,
    mean_element_gain_dbi,
    power_dbw_mhz,
    radiation,
)
from geotool.model.transmitters.kinds import AssumedKind, SumCaveats, WhatIf
from geotool.radio.decibels import to_db
from geotool.scenario import Scenario
from geotool.scenario.imt import Imt

ACTIVITY = "Activity"
CLUTTER = "Clutter"
UNWANTED = "Unwanted emission"
DENSITY_SETTINGS = ("urban_per_km2", "suburban_per_km2", "urban_share", "suburban_share")
SECOND_HAND = (
    "The base station is that of M.2101 and Task Group 5/1, and its clutter that of P.2108. Their texts were not at"
    " hand, so all three are taken at second hand."
)


def activity_term(settings: Imt) -> Term:
    """Return the term 10 log(load × the downlink's share of the time), in dB."""
    return Term(ACTIVITY, float(to_db(settings.activity)), "The load, times the downlink's share")


def unwanted_budget(
    settings: Imt,
    frequency_ghz: float,
    elevation_deg: float,
    downtilt_deg: Values | None = None,
    unwanted_dbw_200mhz: Values | None = None,
    below_roofs: Array | None = None,
) -> Budget:
    """One station's mean e.i.r.p. outside its band, in dBW/200 MHz. No beam forms there."""
    tilts_deg = np.asarray(settings.downtilt_deg if downtilt_deg is None else downtilt_deg, float)
    distinct_deg, which = np.unique(tilts_deg, return_inverse=True)
    gains_dbi = np.array([mean_element_gain_dbi(settings, tilt, elevation_deg) for tilt in distinct_deg.tolist()])
    power_dbw = settings.unwanted_dbw_200mhz if unwanted_dbw_200mhz is None else unwanted_dbw_200mhz
    clutter_db = mean_clutter_db(frequency_ghz, elevation_deg, settings.below_roofs_share)
    if below_roofs is not None:  # real stations, each of which has clutter or has none
        clutter_db = np.where(below_roofs, mean_clutter_db(frequency_ghz, elevation_deg), 0.0)
    return Budget(
        Term(UNWANTED, power_dbw, "Total radiated power in 200 MHz"),
        Term("Element gain", gains_dbi[which.reshape(tilts_deg.shape)], "M.2101, normalised, over all azimuths"),
        activity_term(settings),
        Term(CLUTTER, clutter_db, "P.2108 section 3.3, averaged over the places"),
    )


class BaseStation(AssumedKind):
    """Its e.i.r.p. is the mean in power, over its users, its azimuth, its clutter and the time."""

    noun = "base station"
    # No limit on its e.i.r.p. depends on the elevation: F.1509's masks are for hubs.
    position_rule = elevation_rule = "none"
    count_rule = "the assumed density"
    more_advice = f"raise {setting('imt.urban_per_km2')}"
    title = "5G base stations"
    preset = "imt"
    answered_by: ClassVar = {
        "run": "`geotool run` tests the base stations of each city against the relay satellites and the sensor at 23.8"
        " GHz.",
        "zones": f"`geotool zones` with {option('earth_stations', ...)} maps where a base station may stand.",
    }
    counted_by_area = True
    emits_out_of_band = True
    smooth = False  # a side lobe stands near 15°

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.settings = settings = scenario.imt
        self.downtilt_deg = settings.downtilt_deg
        self.height_m = settings.height_m
        self.radiation = self._tilted(self.downtilt_deg)
        self._peak_gain_dbi = self.radiation.steered.panel.peak_gain_dbi
        self.peak_eirp_dbw_mhz = power_dbw_mhz(settings) + self._peak_gain_dbi
        self._hub = Hub(scenario)  # a city is taken at the same altitude for both
        self.usual_altitude_m = self._hub.usual_altitude_m
        self.cell_radius_km = float(np.sqrt(1 / (np.pi * settings.stations_per_km2)))
        clutter = "with clutter" if settings.below_roofs_share else "without clutter"
        self.description = (
            f"{self.peak_eirp_dbw_mhz:+.3g} dBW/MHz in its beam, {settings.stations_per_km2:.3g} in a km² of city,"
            f" {100 * settings.activity:.3g} % of the time, {clutter}"
        )

    @classmethod
    def sum_caveats(cls, scenario: Scenario) -> SumCaveats:
        unconfirmed = scenario.imt.unconfirmed("load", "downlink_share", *DENSITY_SETTINGS, "roof_height_m")
        return SumCaveats(
            untested="The cities' base stations count at their mean. What they give the passive sensor at 23.8 GHz,"
            " which they harm most, was not tested.",
            to_space="Paths to satellites are in clear air. Clouds, rain, ducting and reflections are not modelled.",
            limits=(
                "The base stations of a city are assumed from its area. They are not real stations. Terminals and"
                " indoor stations are left out.",
                "A city's level is the mean over its base stations' beams, clutter and activity. Brief peaks are"
                " higher. `geotool run` gives those, and tests the passive sensor at 23.8 GHz.",
                SECOND_HAND,
                f"The answer rests on settings that are not confirmed: {stated_settings(unconfirmed)}.",
            ),
        )

    def _tilted(self, downtilt_deg: float) -> Radiation:
        return radiation(self.settings, self.scenario.path.frequency_ghz, float(downtilt_deg))

    def _mean_gain_dbi(self, elevation_deg: Values, downtilt_deg: Values | None) -> Array:
        if downtilt_deg is None:
            return self.radiation.mean_gain_dbi(elevation_deg)
        elevations_deg, tilts_deg = np.broadcast_arrays(elevation_deg, downtilt_deg)
        gain_dbi = np.empty(tilts_deg.shape)
        for tilt_deg in np.unique(tilts_deg).tolist():
            alike = tilts_deg == tilt_deg
            gain_dbi[alike] = self._tilted(tilt_deg).mean_gain_dbi(elevations_deg[alike])
        return gain_dbi

    def budget(self, elevation_deg: Values, downtilt_deg: Values | None = None) -> Budget:
        gain_db = self._mean_gain_dbi(elevation_deg, downtilt_deg) - self._peak_gain_dbi
        return Budget(
            Term(EIRP, self.peak_eirp_dbw_mhz, "M.2101: the elements' power and the array's peak gain"),
            Term(GAIN_TOWARD, gain_db, "M.2101, averaged over the users and the azimuth"),
            activity_term(self.settings),
            Term(CLUTTER, self.radiation.clutter_db(elevation_deg), "P.2108 section 3.3, averaged over the places"),
        )

    def what_ifs(self, altitude_m: float, downtilt_deg: float) -> list[WhatIf]:
        """List the changes that do not simply go decibel for decibel, as the power, the density and the load do."""
        settings = self.settings
        sigma_m = 2 * settings.user_distance_sigma_m
        mast_m = 2.5 * settings.height_m
        roofs = ", above the roofs" if settings.below_roofs_share and mast_m >= settings.roof_height_m else ""
        tilt_deg = 0.0 if downtilt_deg else 10.0
        changes = [
            WhatIf("Clutter", "no clutter" if settings.clutter else "clutter", not settings.clutter, "imt.clutter"),
            WhatIf("Users", f"users spread over σ = {sigma_m:g} m", sigma_m, "imt.user_distance_sigma_m"),
            WhatIf("Height", f"masts of {mast_m:g} m{roofs}", mast_m, "imt.height_m"),
            WhatIf("Down-tilt", f"{tilt_deg:g}° of down-tilt", tilt_deg, "imt.downtilt_deg", "downtilt_deg"),
        ]
        if settings.below_roofs_share > 0.9:
            changes.append(WhatIf("Roofs", "a tenth of the stations above the roofs", 0.1, "imt.above_roofs_share"))
        if not settings.normalised:
            changes.append(WhatIf("Pattern", "a pattern that conserves power", True, "imt.normalised"))
        return changes + super().what_ifs(altitude_m, downtilt_deg)

    def count(self, radius_km: Array) -> Array:
        """Return the number of stations N = Int(d π R² + 0.5), as if the city were all built up.

        d is the assumed density per km², and R the service radius in km.
        """
        return np.asarray(np.floor(self.settings.stations_per_km2 * np.pi * radius_km**2 + 0.5))

    @property
    def least_radius_km(self) -> float:
        """The radius √(0.5 / (π d)), in km, at which a city of d stations per km² is given its first."""
        return float(self.cell_radius_km / np.sqrt(2))

    def altitude_m(self, lat_deg: Array, lon_deg: Array, ground: Ground) -> Array:
        return self._hub.altitude_m(lat_deg, lon_deg, ground)

    @property
    def corners_deg(self) -> Array:
        return ELEVATIONS_DEG

    def position_limit_dbw_mhz(self, elevation_deg: Array) -> Array:
        return np.full(np.shape(elevation_deg), np.nan)

    @property
    def ceiling_dbw_mhz(self) -> float:
        return np.nan
