"""Test values for a link's own signal. Only those of P.838 are ITU's: it publishes none for P.530."""

from collections.abc import Iterator

import numpy as np

from geotool.base.arrays import Array
from geotool.geometry.clearance import bulge_m, fresnel_radius_m, least_k
from geotool.model.links.availability import VERTICAL_DEG, Hops, outage_percent, threshold_dbm
from geotool.model.links.clearance import clearances
from geotool.model.links.degradation import taken_db
from geotool.model.paths.terrestrial import GroundProfiles, conditions, median_budget
from geotool.radio import multipath, rain
from geotool.scenario import Scenario
from geotool.verification.rows import Row

PUBLISHED = "ITU's published examples"
_ITU_RPY = "ITU-Rpy"
_SCRIPT = "a separate script"
# The 64 validation examples of ITU-R Study Group 3 for P.838-3 are 16 cases, each four times.
# By the rain in mm/h, the elevation and the tilt: dB/km at each of the frequencies.
_P838_GHZ = (14.25, 29)
_P838 = {
    (26.4805, 31.08, 0): (1.5813, 5.0218),
    (27.1359, 46.36, 0): (1.5921, 5.0314),
    (33.9362, 40.23, 0): (2.0617, 6.2785),
    (42.9101, 20.14, 90): (2.3503, 6.8336),
    (50.6393, 22.28, 0): (3.3214, 9.4243),
    (63.6267, 48.24, 90): (3.7290, 10.2870),
    (78.2995, 52.68, 0): (5.1150, 13.5929),
    (99.1356, 85.80, 90): (6.3406, 16.3184),
}
_PERCENTS = (1, 0.1, 0.01, 0.001)
# GHz, km, mm/h and the tilt; the fades at those percentages; and where they are from.
_RAIN_FADES = (
    ((26, 5, 42, 90), (2.11, 7.84, 20.80, 39.32), (_ITU_RPY,) * 4),
    ((26, 5, 42, 0), (2.53, 9.41, 24.95, 47.18), (_ITU_RPY,) * 4),
    ((18, 15, 30, 90), (2.22, 8.01, 21.17, 41.05), (_ITU_RPY,) * 4),
    ((8, 25, 42, 0), (0.98, 3.31, 8.70, 17.79), (_ITU_RPY,) * 4),
    ((38, 0.2, 42, 90), (0.64, 2.44, 6.48, 11.96), (_SCRIPT, _SCRIPT, "CRC's covlib", _SCRIPT)),
    ((11, 50, 42, 90), (3.43, 11.77, 30.97, 62.53), ("ITU-Rpy at 30 km, scaled",) * 4),
)
# By the margin in dB: the percentage of the worst month, and one unit of its last digit.
_MULTIPATH = {5: (4.691, 1e-3), 10: (1.296, 1e-3), 20: (0.1905, 1e-4), 35: (0.007230, 1e-6)}


def _specific_attenuations() -> Iterator[tuple[str, Row]]:
    for path, published in _P838.items():
        for frequency_ghz, expected in zip(_P838_GHZ, published, strict=True):
            item = "P.838, {} GHz, {:.1f} mm/h, elevation {:.1f}°, tilt {}° (dB/km)".format(frequency_ghz, *path)
            yield PUBLISHED, Row(item, expected, float(rain.specific_attenuation_db_km(frequency_ghz, *path)), 1e-4)


def _rain_fades() -> Iterator[tuple[str, Row]]:
    for path, expected_db, origins in _RAIN_FADES:
        case = "Rain fade, {} GHz, {} km, {} mm/h, tilt {}°".format(*path)
        found_db = rain.RainCurve.of(*path).fade_db(np.array(_PERCENTS))
        for percent, expected, found, origin in zip(_PERCENTS, expected_db, found_db, origins, strict=True):
            yield origin, Row(f"{case}, at {percent} % (dB)", expected, found, 0.01)


def _multipath() -> Iterator[tuple[str, Row]]:
    """The antennas stand at 100 and 130 m, the ground's roughness is 20 m, and the gradient is -400 N-units/km."""
    p0 = multipath.occurrence_percent(8, 30, 100, 130, 20, -400)
    yield _ITU_RPY, Row("Multipath, 8 GHz, 30 km: p0 (%)", 22.864, float(p0), 1e-3)
    for margin_db, (expected, tolerance) in _MULTIPATH.items():
        item = f"Multipath, 8 GHz, 30 km: over {margin_db} dB (% of the worst month)"
        yield _ITU_RPY, Row(item, expected, float(multipath.worst_month_percent(p0, margin_db)), tolerance)


def _level_dbm(length_km: Array) -> Array:
    """The link sends 18 dBm at 26 GHz between two dishes of 38 dBi, through 0.125 dB/km of gas."""
    path = median_budget(conditions(Scenario(), 26.0), length_km).without("Gases")
    return np.asarray(18 + 2 * 38 + path.total_db - 0.125 * length_km)


def _link() -> Iterator[tuple[str, Row]]:
    """It uses 64QAM in 28 MHz. Its outage is that of 42 mm/h alone, in vertical polarization."""
    length_km = np.linspace(5, 7, 201)
    level_dbm = _level_dbm(length_km)
    margin_db = level_dbm - threshold_dbm("64QAM", 26.0, 28.0)
    hops = Hops(26, length_km, 42, VERTICAL_DEG, 0.0)
    percent = outage_percent(hops, margin_db)
    interfered_db = margin_db - taken_db(np.array(1.0), Scenario().replace({"assess.i_over_n_db": -6}).assess)
    for item, expected, found, tolerance in (
        ("of 5 km: level (dBm)", -41.35, level_dbm[0], 0.01),
        ("of 5 km: fade margin (dB)", 24.65, margin_db[0], 0.01),
        ("of 5 km: outage (%)", 0.00601, percent[0], 1e-5),
        ("of 5 km: outage at an I/N of -6 dB (%)", 0.00682, outage_percent(hops, interfered_db)[0], 1e-5),
        ("for 99.99 %: reach (km)", 5.887, np.interp(0.01, percent, length_km), 0.001),
    ):
        yield _SCRIPT, Row(f"A 26 GHz link {item}", expected, float(found), tolerance)


def _masts() -> Iterator[tuple[str, Row]]:
    """The paths are 20 km long, at 18 GHz. With no share of the zone at the least k, the whole zone at 4/3 binds."""
    at_km = np.linspace(0, 20, 2001)

    def masts_m(ground_m: Array, near_m: float, fresnel_share: float) -> tuple[float, float]:
        profile = GroundProfiles(np.array([0, len(at_km)]), at_km, ground_m, None, np.zeros(1, int))
        found = clearances(profile, np.array([18.0]), np.array([near_m]), np.zeros(1), fresnel_share)
        return found.least_mast_m.item(), found.least_far_mast_m.item()

    peak_m = np.interp(at_km, [7, 8, 9], [100, 160, 100])
    for case, share, expected_m in (("the whole zone", 0, (74.59, 141.48)), ("0.3 of it, least k", 0.3, (76, 145))):
        for item, expected, found in zip(("equal", "far"), expected_m, masts_m(peak_m, 30, share), strict=True):
            yield _SCRIPT, Row(f"Masts over a peak, {case}: {item} (m)", expected, found, 0.05)
    yield _SCRIPT, Row("The least k of 20 km", 0.566, float(least_k(20.0)), 1e-3)

    # No command asks for 0.6 of the zone at k = 4/3, so that case checks the two formulas alone.
    along = at_km[1:] / 20
    need_m = bulge_m(20, at_km[1:]) + 0.6 * fresnel_radius_m(18, 20, at_km[1:])
    over_sea = (
        ("the whole zone", masts_m(0 * at_km, 10, 0)[1], 21.63, 21.76),
        ("0.6 of it", float(((need_m - (1 - along) * 10) / along).max()), 12.84, 12.92),
    )
    for case, found, by_script, by_splat in over_sea:
        yield _SCRIPT, Row(f"The far mast over the sea, {case} (m)", by_script, found, 0.05)
        yield "SPLAT", Row(f"The far mast over the sea, {case} (m)", by_splat, found, 0.2)


def rows() -> Iterator[tuple[str, Row]]:
    """Yield each value with the origin of what is expected."""
    for group in (_specific_attenuations, _rain_fades, _multipath, _link, _masts):
        yield from group()
