"""The limits that the Radio Regulations set for every kind of fixed station (21.2, 21.3, 21.5 and 5.557A)."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values, filled, or_none
from geotool.base.messages import advice
from geotool.model.dataset import ANY_POWER, flag_names
from geotool.model.transmitters.findings import RuleChecker, finding, margin_db, verdicts
from geotool.radio.decibels import overlap_mhz, to_db
from geotool.scenario import Scenario
from geotool.scenario.relay import DRS_BAND_GHZ

RR_ARC = "RR 21.2"
RR_EIRP = "RR 21.3"
RR_POWER = "RR 21.5"
RR_DENSITY = "RR 5.557A"
POWER_RULES = (RR_EIRP, RR_POWER, RR_DENSITY)  # no turn or tilt cures these
CLAUSES = {
    RR_ARC: "Radio Regulations 21.2: a strong beam avoids the geostationary arc, as far as practicable",
    RR_EIRP: "Radio Regulations 21.3: the whole e.i.r.p.",
    RR_POWER: "Radio Regulations 21.5: the whole power into the antenna",
    RR_DENSITY: "Radio Regulations 5.557A: the power density into the antenna, at 55.78-56.26 GHz",
}
UNCONFIRMED = "The limits of the Radio Regulations are not confirmed against that text. " + advice(
    "They are settings, in the section `stations`."
)
_SHARED_GHZ = ((17.7, 18.4), (24.45, 29.5))  # with satellite receivers
_SENSORS_GHZ = (55.78, 56.26)
BANDS_GHZ = (*_SHARED_GHZ, _SENSORS_GHZ, DRS_BAND_GHZ)
USUAL_CHANNEL_MHZ = 28.0
WIDEST_CHANNEL_MHZ = 224.0


def power_ceiling(scenario: Scenario, frequency_ghz: float) -> tuple[float, str]:
    """Return the highest e.i.r.p. density of the `zones.link_` settings' link, in dBW/MHz, and its rule.

    It is the least of E - 10 log B (RR 21.3), P + G - 10 log B (21.5) and p + G (5.557A), each in its own bands, and
    infinite outside them. E and P are the limits in dBW, p is that in dBW/MHz, G the gain in dBi and B the bandwidth in
    MHz.
    """
    bandwidth_mhz = scenario.zones.link_bandwidth_mhz
    gain_dbi = scenario.zones.link_gain_dbi
    limits = scenario.stations
    spread_db = float(to_db(max(bandwidth_mhz, 1)))
    ceilings = [(np.inf, RR_EIRP)]
    if any(overlap_mhz(frequency_ghz, bandwidth_mhz, *band) > 0 for band in _SHARED_GHZ):
        ceilings.append((limits.rr_eirp_limit_dbw - spread_db, RR_EIRP))
        ceilings.append((limits.rr_power_limit_dbw + gain_dbi - spread_db, RR_POWER))
    if overlap_mhz(frequency_ghz, bandwidth_mhz, *_SENSORS_GHZ) > 0:
        ceilings.append((limits.rr_56ghz_limit_dbw_mhz + gain_dbi, RR_DENSITY))
    return min(ceilings)


def most_eirp_dbw(scenario: Scenario, frequency_ghz: Array, bandwidth_mhz: Array, gain_dbi: Array) -> Array:
    """Return the highest e.i.r.p. to advise, in dBW: the least of E, P + G and, in its band, p + G + 10 log B.

    The terms are those of `power_ceiling`. The first two are kept in every band, so that no advice rests on a gap.
    """
    limits = scenario.stations
    width_mhz = filled(bandwidth_mhz, 1.0)
    by_density_dbw = limits.rr_56ghz_limit_dbw_mhz + to_db(np.maximum(width_mhz, 1))
    near_sensors = overlap_mhz(frequency_ghz, width_mhz, *_SENSORS_GHZ) > 0
    input_dbw = np.minimum(limits.rr_power_limit_dbw, np.where(near_sensors, by_density_dbw, np.inf))
    return np.asarray(np.fmin(limits.rr_eirp_limit_dbw, input_dbw + gain_dbi))


class Powers(NamedTuple):
    """What the rules limit, after any back-off and at the top of any power control."""

    eirp_dbw: Array
    input_dbw: Array
    input_dbw_mhz: Array


def powers(checker: RuleChecker, rows: Array, width_mhz: float, gain_dbi: Values) -> Powers:
    """Derive each station's whole e.i.r.p. E and the power P into its antenna, in dBW, and P's density in dBW/MHz.

    E = P + G = D + 10 log B, with the gain G in dBi, the e.i.r.p. density D in dBW/MHz and the bandwidth B in MHz.
    `width_mhz` and `gain_dbi` stand where the file gives none; NaN leaves what depends on them unknown.
    """
    register = checker.register
    data = register.data
    own_spread_db = to_db(np.maximum(register.bandwidth_mhz[rows], 1))
    spread_db = filled(own_spread_db, to_db(np.maximum(width_mhz, 1)))
    gain = filled(register.stated_gain_dbi[rows], gain_dbi)
    power_dbw = data["power_dbw"][rows]
    is_assumed = register.assumed["eirp_dbw_mhz"][rows] if "eirp_dbw_mhz" in register.assumed else False
    density_dbw_mhz = np.where(is_assumed, register.stated_eirp_dbw_mhz[rows], data["eirp_dbw_mhz"][rows])

    # Where a station's power and its density disagree, the one that gives the higher e.i.r.p. counts.
    by_power_dbw = np.maximum(power_dbw + gain, filled(density_dbw_mhz + own_spread_db, -np.inf))
    stated_dbw = filled(data["eirp_dbw"][rows], by_power_dbw)
    # The whole is never less than its densest MHz.
    eirp_dbw = np.where(np.isnan(stated_dbw), density_dbw_mhz + spread_db, np.fmax(stated_dbw, density_dbw_mhz))
    input_dbw = filled(power_dbw, eirp_dbw - gain)
    input_dbw_mhz = filled(power_dbw - spread_db, filled(density_dbw_mhz, eirp_dbw - spread_db) - gain)
    change_db = checker.atpc_db[rows] - register.backoff_db[rows]
    return Powers(*(level + change_db for level in (eirp_dbw, input_dbw, input_dbw_mhz)))


def _power_finding(checker: RuleChecker, rule: str, rows: Array, limit_db: float) -> pd.DataFrame:
    """A missing bandwidth or gain is tried at both ends of its range, and matters only if the verdicts differ.

    Even then the finding does not bind if the station keeps the limit in a usual channel, with its kind's usual gain.
    """
    register = checker.register
    quantity = POWER_RULES.index(rule)

    def spare_db(width_mhz: float, gain_dbi: float) -> Array:
        return margin_db(limit_db, powers(checker, rows, width_mhz, gain_dbi)[quantity])

    exact_db = spare_db(np.nan, np.nan)
    ends_db = [spare_db(width, gain) for width in (1.0, WIDEST_CHANNEL_MHZ) for gain in (0.0, 75.0)]
    best_db = np.max(ends_db, axis=0)
    fails = best_db < 0
    passes = np.min(ends_db, axis=0) >= 0
    usual_db = margin_db(limit_db, powers(checker, rows, USUAL_CHANNEL_MHZ, register.gain_dbi[rows])[quantity])

    no_power = np.isnan(best_db)
    lacking = {
        ANY_POWER: no_power,
        "bandwidth_mhz": ~no_power & np.isnan(spare_db(np.nan, 0.0)),
        "gain_dbi": ~no_power & np.isnan(spare_db(1.0, np.nan)),
    }
    spread_db = to_db(np.maximum(register.bandwidth_mhz[rows], 1))
    gain_dbi = register.stated_gain_dbi[rows]
    to_density_db = (-spread_db, gain_dbi - spread_db, gain_dbi)[quantity]
    allowed_dbw_mhz = np.where(
        no_power, limit_db + to_density_db - checker.atpc_db[rows], register.eirp_dbw_mhz[rows] + exact_db
    )
    found = finding(
        rule,
        rows,
        verdict=verdicts(fails, ~passes),
        missing=or_none(~passes, flag_names(lacking)),
        margin_db=np.where(fails, best_db, exact_db),
        max_eirp_dbw_mhz=allowed_dbw_mhz,
    )
    return found.assign(binding=fails | passes | ~(usual_db >= 0))


def _arc_finding(checker: RuleChecker, rows: Array) -> pd.DataFrame:
    """Test the beams that are over the density of 21.2. A hub may point at any azimuth."""
    register = checker.register
    limits = register.scenario.stations
    separation_deg = np.full(len(register), np.inf)
    aimed = rows[checker.aimed[rows]]
    azimuth_deg = np.where(register.directional[aimed], register.azimuth_deg[aimed], np.nan)
    seen = checker.sky.nearest_on_arc_by_horizon(aimed, azimuth_deg)
    off_axis_deg = register.off_axis_deg(seen.site, seen.azimuth_deg, seen.elevation_deg)
    np.fmin.at(separation_deg, seen.site, np.abs(off_axis_deg))
    separation_deg = separation_deg[rows]
    near = separation_deg < limits.rr_arc_separation_deg
    return finding(
        RR_ARC,
        rows,
        binding=False,
        missing=register.lacking[rows],
        margin_db=np.where(near, limits.rr_arc_density_dbw_mhz - register.eirp_dbw_mhz[rows], np.nan),
        max_eirp_dbw_mhz=np.where(near, limits.rr_arc_density_dbw_mhz, np.nan),
        separation_deg=np.where(np.isinf(separation_deg), np.nan, separation_deg),
    )


def regulation_findings(checker: RuleChecker, rows: Array) -> list[pd.DataFrame]:
    """A table for each rule that applies to any of these stations."""
    register = checker.register
    limits = register.scenario.stations
    shared = rows[np.any([register.overlaps(*band)[rows] for band in _SHARED_GHZ], axis=0)]
    tests = (
        (RR_EIRP, shared, limits.rr_eirp_limit_dbw),
        (RR_POWER, shared, limits.rr_power_limit_dbw),
        (RR_DENSITY, rows[register.overlaps(*_SENSORS_GHZ)[rows]], limits.rr_56ghz_limit_dbw_mhz),
    )
    found = [_power_finding(checker, rule, some, limit_db) for rule, some, limit_db in tests if len(some)]
    strong = rows[(register.overlaps(*DRS_BAND_GHZ) & (register.eirp_dbw_mhz > limits.rr_arc_density_dbw_mhz))[rows]]
    return [*found, _arc_finding(checker, strong)] if len(strong) else found
