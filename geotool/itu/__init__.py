"""The formulas that geotool's studies use, as plain functions.

They take numbers or NumPy arrays, which broadcast. A value outside the Recommendation's range raises `InputError`.
"""

from geotool.itu.air import (
    p618_scintillation_fade_db,
    p676_slant_loss_db,
    p676_specific_attenuation_db_km,
    p834_apparent_elevation_deg,
)
from geotool.itu.antennas import f699_gain_dbi, f1509_hub_gain_dbi, m2101_gain_dbi, s580_gain_dbi, s672_gain_dbi
from geotool.itu.fading import (
    p530_clearance_m,
    p530_fresnel_radius_m,
    p530_multipath_month_percent,
    p530_multipath_occurrence_percent,
    p530_multipath_year_percent,
    p530_rain_fade_db,
    p530_rain_percent,
    p838_specific_attenuation_db_km,
)
from geotool.itu.paths import (
    look_angles,
    p452_loss_db,
    p525_free_space_loss_db,
    p2108_ground_loss_db,
    p2108_space_loss_db,
)

__all__ = [
    "f699_gain_dbi",
    "f1509_hub_gain_dbi",
    "look_angles",
    "m2101_gain_dbi",
    "p452_loss_db",
    "p525_free_space_loss_db",
    "p530_clearance_m",
    "p530_fresnel_radius_m",
    "p530_multipath_month_percent",
    "p530_multipath_occurrence_percent",
    "p530_multipath_year_percent",
    "p530_rain_fade_db",
    "p530_rain_percent",
    "p618_scintillation_fade_db",
    "p676_slant_loss_db",
    "p676_specific_attenuation_db_km",
    "p834_apparent_elevation_deg",
    "p838_specific_attenuation_db_km",
    "p2108_ground_loss_db",
    "p2108_space_loss_db",
    "s580_gain_dbi",
    "s672_gain_dbi",
]
