"""Settings of radio paths."""

from typing import Literal, Self

from pydantic import model_validator

from geotool.base import messages
from geotool.scenario.relay import DRS_BAND_GHZ
from geotool.scenario.section import Number, Section, setting


class SpacePath(Section):
    """The path from the ground to a satellite."""

    frequency_ghz: Number = setting(27.5, 'Frequency; 25.25 to 27.5 with the model "f1404"', 1, 350)
    model: Literal["f1404", "p619"] = setting("f1404", '"f1404" (F.1509 equation 8) or "p619" (ray trace)')
    earth: Literal["wgs84", "sphere"] = setting("wgs84", 'Shape of the Earth for angles: "wgs84" or "sphere"')
    water_vapour_g_m3: Number = setting(7.5, "Mean water vapour at sea level, for P.676 (P.835)", 0, 35)
    percent: Number = setting(50.0, "P.619: share of the time for which the loss is lower", 0.001, 99.999)
    n_wet: Number = setting(50.0, "P.619: median wet refractivity of the site, for scintillation", 0, 200)
    antenna_diameter_m: Number = setting(0.0, "P.619: ground antenna; 0 gives the most scintillation", 0, 100)
    antenna_efficiency: Number = setting(0.5, "P.619: its efficiency", 0.01, 1)

    @model_validator(mode="after")
    def _in_band(self) -> Self:
        if self.model == "f1404" and not DRS_BAND_GHZ[0] <= self.frequency_ghz <= DRS_BAND_GHZ[1]:
            raise ValueError(
                "equation (8) holds for frequency_ghz 25.25 to 27.5;"
                f" elsewhere give {messages.setting('path.model', 'p619')}"
            )
        return self


class P452(Section):
    """Paths along the ground (P.452-18), to a link's receiver or an earth station."""

    delta_n: Number = setting(45.0, "Mean fall of the refractivity in the lowest km, at the path's centre", 1, 150)
    n0: Number = setting(325.0, "Mean refractivity at sea level, at the path's centre", 200, 500)
    pressure_hpa: Number = setting(1013.0, "Dry air pressure, for the gas loss", 300, 1100)
    temperature_c: Number = setting(15.0, "Air temperature, for the gas loss", -60, 60)
    polarization: Literal["vertical", "horizontal"] = setting("vertical", '"vertical" or "horizontal"')
