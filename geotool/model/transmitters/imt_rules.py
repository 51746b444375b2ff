"""What a 5G base station must keep by itself at 24.25-27.5 GHz."""

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, or_none
from geotool.geometry.earth import separation_deg
from geotool.model.transmitters.findings import RuleChecker, finding, margin_db
from geotool.model.transmitters.regulations import RR_EIRP, RR_POWER, powers
from geotool.model.visibility import Sky
from geotool.radio.decibels import to_db

POINTING = "Res. 242 pointing"
ARC = "Res. 242 arc"
UNWANTED = "Res. 750"
CLAUSES = {
    POINTING: "Resolution 242: the panel of an outdoor base station points at or below the horizon",
    ARC: "Resolution 242: a strong beam avoids the geostationary arc, as far as practicable. It does not bind",
    UNWANTED: "Resolution 750: the total radiated power in any 200 MHz of 23.6-24 GHz",
}
SETTINGS = ("least_downtilt_deg", "arc_eirp_dbw_200mhz", "arc_separation_deg", "arc_from_ghz")
_REFERENCE_MHZ = 200.0
_TILTS_DEG = np.arange(0.5, 30.1, 0.5)  # that are tried as a cure


def _pointing(checker: RuleChecker, rows: Array) -> pd.DataFrame:
    """No power cures it, so its margin is an angle."""
    elevation_deg = checker.register.elevation_deg[rows]
    spare_deg = -elevation_deg - checker.scenario.imt.least_downtilt_deg
    return finding(
        POINTING,
        rows,
        verdict=np.where(spare_deg < -1e-9, "fail", "pass"),
        toward_elevation_deg=elevation_deg,
        tilt_deg=np.where(spare_deg < -1e-9, -spare_deg, np.nan),
        remark=[f"a margin of {angle_deg:z.1f}° of tilt" for angle_deg in spare_deg.tolist()],
    )


def _from_arc_deg(checker: RuleChecker, rows: Array, lowered_deg: float = 0.0) -> Array:
    """Return the angle from each boresight to the visible arc, or infinity. One with no azimuth faces the arc."""
    register = checker.register
    sky = Sky(register.sites, register.elevation_deg - lowered_deg, checker.sky.horizons)
    gap_deg = np.full(len(register), np.inf)
    seen = sky.nearest_on_arc_by_horizon(rows, register.azimuth_deg[rows])
    aside_deg = np.nan_to_num(seen.azimuth_deg - register.azimuth_deg[seen.site])
    gap_deg[seen.site] = separation_deg(aside_deg, seen.elevation_deg, sky.beam_deg[seen.site])
    return np.asarray(gap_deg[rows])


def _clearing_tilt_deg(checker: RuleChecker, rows: Array, near: Array) -> Array:
    """The further down-tilt that takes each boresight that is `near` the arc away from it."""
    tilt_deg = np.full(len(rows), np.nan)
    left = np.flatnonzero(near)
    for tried_deg in _TILTS_DEG.tolist():
        if not len(left):
            break
        clear = _from_arc_deg(checker, rows[left], tried_deg) >= checker.scenario.imt.arc_separation_deg
        tilt_deg[left[clear]] = tried_deg
        left = left[~clear]
    return tilt_deg


def _arc(checker: RuleChecker, rows: Array) -> pd.DataFrame:
    """Test the avoidance of the arc (Resolution 242).

    A beam is weak up to a density of L - 10 log min(B, 200), in dBW/MHz, with the threshold L in dBW/200 MHz and the
    bandwidth B in MHz. A strong one keeps the rule only by its direction, which has no margin in decibels.
    """
    register = checker.register
    settings = checker.scenario.imt
    rows = rows[register.overlaps(settings.arc_from_ghz, np.inf, rows)]
    spread_db = to_db(np.clip(register.bandwidth_mhz[rows], 1, _REFERENCE_MHZ))
    allowed_dbw_mhz = settings.arc_eirp_dbw_200mhz - spread_db - checker.atpc_db[rows]
    spare_db = margin_db(allowed_dbw_mhz, register.eirp_dbw_mhz[rows])
    strong = spare_db < 0
    gap_deg = np.full(len(rows), np.inf)
    gap_deg[strong] = _from_arc_deg(checker, rows[strong])
    near = gap_deg < settings.arc_separation_deg
    return finding(
        ARC,
        rows,
        binding=False,
        margin_db=np.where(strong & ~near, np.nan, spare_db),
        max_eirp_dbw_mhz=np.where(strong & ~near, np.nan, allowed_dbw_mhz),
        separation_deg=np.where(np.isinf(gap_deg), np.nan, gap_deg),
        tilt_deg=_clearing_tilt_deg(checker, rows, near),
    )


def _regulations(checker: RuleChecker, rows: Array) -> list[pd.DataFrame]:
    """The power into an array is taken as its total radiated power: the e.i.r.p. less the peak gain."""
    register = checker.register
    limits = checker.scenario.stations
    level = powers(checker, rows, np.nan, register.gain_dbi[rows])

    def limited(rule: str, limit_dbw: float, level_dbw: Array) -> pd.DataFrame:
        spare_db = margin_db(limit_dbw, level_dbw)
        return finding(rule, rows, margin_db=spare_db, max_eirp_dbw_mhz=register.eirp_dbw_mhz[rows] + spare_db)

    return [
        limited(RR_EIRP, limits.rr_eirp_limit_dbw, level.eirp_dbw),
        limited(RR_POWER, limits.rr_power_limit_dbw, level.input_dbw),
    ]


def _unwanted(checker: RuleChecker, rows: Array) -> pd.DataFrame:
    """It binds only where the file states the emission. With no date, both limits are tried."""
    settings = checker.scenario.imt
    data = checker.register.data
    level_dbw = data["unwanted_dbw_200mhz"][rows]
    day = data["installed"][rows]
    step_day = settings.later_limit_after.toordinal()
    limits_dbw = np.array([settings.first_limit_dbw_200mhz, settings.later_limit_dbw_200mhz])
    dated_dbw = np.where(day > step_day, limits_dbw[1], limits_dbw[0])
    strictest_dbw = np.where(np.isnan(day), limits_dbw.min(), dated_dbw)
    loosest_dbw = np.where(np.isnan(day), limits_dbw.max(), dated_dbw)
    passes = level_dbw <= strictest_dbw
    fails = level_dbw > loosest_dbw
    stated = ~np.isnan(level_dbw)
    cures = [f"filter the unwanted emission to {limit_dbw:g} dBW in 200 MHz" for limit_dbw in strictest_dbw.tolist()]
    found = finding(
        UNWANTED,
        rows,
        verdict=np.select([fails, passes], ["fail", "pass"], "unknown"),
        missing=or_none(~passes & ~fails, np.where(stated, "installed", "unwanted_dbw_200mhz")),
        margin_db=np.select([fails, passes], [loosest_dbw - level_dbw, strictest_dbw - level_dbw], np.nan),
        remark=or_none(fails, np.array(cures, object)),
    )
    return found.assign(binding=stated)


def findings(checker: RuleChecker, rows: Array) -> list[pd.DataFrame]:
    return [_pointing(checker, rows), _arc(checker, rows), *_regulations(checker, rows), _unwanted(checker, rows)]
