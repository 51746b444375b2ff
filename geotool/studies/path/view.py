"""What `path` found, its answer in a sentence, its stated limits, and how it looks."""

from dataclasses import dataclass

from geotool.base.wording import figure, when
from geotool.result.view import Listing, StatedLimits, View
from geotool.studies.common.conclusions import loss_headline

MODES = {
    "B1": "a space station into an earth station",
    "B2": "an earth station into a space station",
    "C1": "a space station into a terrestrial station",
    "C2": "a terrestrial station into a space station",
}
_LIMITS = StatedLimits(("Clouds, ducting, buildings, trees and the ionosphere are not modelled.",))


@dataclass(frozen=True)
class Findings:
    free_space_db: float
    gas_db: float
    beam_spreading_db: float
    scintillation_gain_db: float
    basic_loss_db: float  # P.619 equation (1): not exceeded for `percent` of the time
    differential_rain_db: float | None  # equation (2); None without a second path
    mode: str
    frequency_ghz: float
    percent: float
    altitude_m: float  # of the antenna, above the sea
    elevation_deg: float  # geometric
    apparent_elevation_deg: float  # with refraction
    range_km: float
    water_vapour_g_m3: float  # at sea level
    site_water_vapour_g_m3: float  # at the antenna
    horizon_deg: float
    lowest_point_m: float  # of the ray, above the sea


def view(found: Findings) -> View:
    vapour = f"water vapour {found.site_water_vapour_g_m3:.2f} g/m³ at the antenna"
    figures = (
        ("Mode", f"{found.mode}: {MODES[found.mode]}. The loss is the same both ways."),
        ("Path", f"{found.frequency_ghz:g} GHz, from {found.altitude_m:.0f} m, over {found.range_km:,.0f} km"),
        ("Elevation", f"{found.elevation_deg:.2f}° geometric, {found.apparent_elevation_deg:.2f}° apparent"),
        ("Time", f"the loss is lower for {figure(found.percent)} %; {vapour}"),
        *when(found.differential_rain_db is not None, ("Equation (2)", "conditional: for 1 % of the time in a fade")),
    )
    return View(
        "Earth-space path (P.619-1, superseded)",
        figures,
        listings=(Listing("Equation (1)", "terms", ("term", "value_db")),),
        conclusion=loss_headline(found.basic_loss_db, found.frequency_ghz, found.percent),
        limits=_LIMITS,
    )
