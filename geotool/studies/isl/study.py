"""Can inter-satellite links share 118 or 183 GHz with a passive sensor (RS.1416)?"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geotool.base.arrays import number_or_none
from geotool.base.messages import advice, setting
from geotool.base.threads import parallel
from geotool.base.wording import when
from geotool.geometry.earth import EQUATOR_KM
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.scenario import Scenario
from geotool.scenario.isl import LINK_SETTINGS, Constellation, Isl
from geotool.studies.common.conclusions import picked
from geotool.studies.isl.charts import against_altitude, against_angle
from geotool.studies.isl.links import (
    GEO_KM,
    MODES,
    Link,
    Receiver,
    aperture_db_m2,
    is_geostationary,
    pfd_limit_dbw_m2,
    threshold_dbw,
)
from geotool.studies.isl.view import Findings, LinkFigures, view


class _Band(NamedTuple):
    low_ghz: float
    high_ghz: float
    clause: str  # for a geostationary link
    limit_dbw_m2: float  # as printed, in 200 MHz


_BANDS = (
    _Band(116, 122, "recommends 2", -148.0),
    _Band(174.5, 182, "recommends 3", -144.0),
    _Band(185, 190, "recommends 3", -144.0),
)
# Table 4: satellites, the angles within and between orbits, and the altitude.
_TABLE_4 = {
    "A": (66, 32.7, 60, 780),
    "B": (12, 90, 120, 10350),
    "C": (48, 60, 45, 1414),
    "D": (32, 45, 90, 775),
    "E": (840, 9, 17.1, 700),
    "F": (48, 45, 60, 950),
    "G": (24, 60, 90, 800),
    "H": (10, 72, 180, 500),
    "I": (24, 90, 60, 1000),
}
# Table 5: gain and widest spacing.
_TABLE_5 = (
    (58.5, 162.6),
    (59, 162.6),
    (58, 78.6),
    (46, 10.1),
    (55.5, 67.3),
    (60.3, 162.6),
    (53, 53.9),
    (50.3, 111.1),
    (49.1, 77.4),
    (55.7, 136.4),
)
# What is given for the link between orbits too.
_CROSS_FIGURES = (
    "link_length_km",
    "power_dbw",
    "scanning_peak_dbw",
    "calibration_peak_dbw",
    "min_calibration_angle_deg",
    "max_satellites",
    "pfd_margin_db",
    "geo_path_1_margin_db",
    "geo_path_2_margin_db",
    "geo_path_3_margin_db",
)


def _constellations(settings: Isl) -> list[Constellation]:
    low = [
        Constellation(
            name=f"System {name}",
            satellites=count,
            link_angle_deg=within,
            cross_angle_deg=between,
            altitude_km=altitude,
        )
        for name, (count, within, between, altitude) in _TABLE_4.items()
    ]
    high = [
        Constellation(name=f"GSO {number}", altitude_km=round(GEO_KM), gain_dbi=gain, link_angle_deg=angle)
        for number, (gain, angle) in enumerate(_TABLE_5, 1)
    ]
    return list(settings.constellations) or low + high


def _band(settings: Isl) -> _Band | None:
    return next((band for band in _BANDS if band.low_ghz <= settings.frequency_ghz <= band.high_ghz), None)


def _verdict(link: Link, pfd_dbw_m2: float) -> dict[str, Any]:
    """Between the bands, and outside them, the computed limit of Table 9 stands in for a recommends."""
    settings = link.settings
    band = _band(settings)
    if not is_geostationary(link.altitude_km):
        return {"verdict": "fail", "clause": "recommends 1" if band else "Annex 1, section 5", "pfd_margin_db": np.nan}
    clause = "Annex 1, Table 9"
    limit_dbw_m2 = pfd_limit_dbw_m2(settings)
    if band:
        clause = band.clause
        limit_dbw_m2 = band.limit_dbw_m2 + 10 * np.log10(settings.bandwidth_mhz / 200)
    margin_db = limit_dbw_m2 - pfd_dbw_m2
    return {"verdict": "pass" if margin_db >= 0 else "fail", "clause": clause, "pfd_margin_db": margin_db}


def assess(link: Link, link_deg: float) -> dict[str, Any]:
    """All figures of one link. NaN is for what does not exist."""
    settings = link.settings
    limits_deg = {mode: link.max_angle_deg(Receiver.of(settings, mode)) for mode in MODES}
    worst_dbw = {mode: float(link.worst_dbw(Receiver.of(settings, mode), np.array([link_deg]))[0]) for mode in MODES}
    on_arc = is_geostationary(link.altitude_km)
    geo = Receiver.of(settings, "geostationary")
    pfd_dbw_m2 = link.shell_pfd_dbw_m2(link_deg) if on_arc else np.nan
    offset_deg = settings.geo_sensor_offset_deg
    if on_arc and offset_deg is not None and abs(offset_deg) <= link.horizon_deg(GEO_KM):
        at_sensor_dbw_m2 = link.pfd_dbw_m2(link_deg, GEO_KM, np.array(abs(offset_deg)), np.sign(offset_deg))
        pfd_dbw_m2 = max(pfd_dbw_m2, float(at_sensor_dbw_m2))
    along_arc_dbw = float(link.worst_dbw(geo, np.array([link_deg]))[0]) if on_arc else np.nan
    main_dbw, side_dbw = (np.nan, np.nan) if on_arc else link.geo_sensor_paths_dbw(link_deg)
    return {
        **_verdict(link, pfd_dbw_m2),
        "link_angle_deg": link_deg,
        "blocked": link.blocked(link_deg),
        "link_length_km": float(link.length_km(link_deg)),
        "power_dbw": float(link.power_dbw(link_deg)),
        **{f"{mode}_peak_dbw": level for mode, level in worst_dbw.items()},
        "max_link_angle_deg": min(limits_deg.values()),
        **{f"{mode}_max_link_angle_deg": angle for mode, angle in limits_deg.items()},
        "min_calibration_angle_deg": link.min_calibration_deg(link_deg),
        "max_satellites": link.max_satellites(link_deg),
        "pfd_dbw_m2": pfd_dbw_m2,
        "geo_main_beam_dbw": main_dbw,
        "geo_side_lobe_dbw": side_dbw,
        "geo_path_1_margin_db": threshold_dbw(settings) - settings.geo_limb_gain_dbi - main_dbw,
        "geo_path_2_margin_db": threshold_dbw(settings) - settings.geo_sensor_gain_dbi - side_dbw,
        "geo_path_3_margin_db": threshold_dbw(settings) - along_arc_dbw,
    }


def geo_sensor_count(settings: Isl, altitude_km: float) -> dict[str, float]:
    """Section 4.2.3: how many satellites keep a geostationary sensor's footprint clear for long enough."""
    always = 4 * np.pi * (EQUATOR_KM + altitude_km) ** 2 / settings.geo_footprint_km2
    return {
        "geo_footprint_percent": 100 / always,
        "geo_satellites_always": always,
        "geo_max_satellites": int(always * settings.percent / 100),
    }


def _altitudes(settings: Isl) -> pd.DataFrame:
    """Each with its longest link."""
    around_km = settings.sensor_altitude_km + np.array([-100, -50, -20, 20, 50, 100])
    altitudes_km = np.unique(
        np.concatenate([np.round(np.geomspace(250, 30_000, 30), -1), around_km[around_km > 210], [round(GEO_KM)]])
    )

    def row(altitude_km: float) -> dict[str, float]:
        link = Link(settings, altitude_km, settings.gain_dbi)
        limits = {f"{mode}_max_link_angle_deg": link.max_angle_deg(Receiver.of(settings, mode)) for mode in MODES}
        longest = {
            "min_calibration_angle_deg": link.min_calibration_deg(link.longest_deg),
            "max_satellites": link.max_satellites(link.longest_deg),
        }
        return {"altitude_km": altitude_km, "longest_link_deg": link.longest_deg, **limits, **longest}

    return pd.DataFrame(parallel(row, altitudes_km.tolist()))


def _grazed_km(settings: Isl) -> float | None:
    """None where the calibration beam meets the Earth."""
    altitude_km = Receiver.of(settings, "calibration").grazed_altitude_km
    return altitude_km if altitude_km > 0 else None


def _constellation_row(settings: Isl, system: Constellation) -> dict[str, Any]:
    """The link within an orbit, the link between orbits, and the verdict of the worse."""
    link = Link(settings, system.altitude_km, system.gain_dbi)
    within = assess(link, system.link_angle_deg)
    cross = assess(link, system.cross_angle_deg) if system.cross_angle_deg else None
    both = [within] if cross is None else [within, cross]
    max_satellites = np.fmin.reduce([found["max_satellites"] for found in both])
    pfd_dbw_m2 = np.fmax.reduce([found["pfd_dbw_m2"] for found in both])
    return {
        "name": system.name,
        "altitude_km": system.altitude_km,
        "gain_dbi": system.gain_dbi,
        "satellites": system.satellites,
        **within,
        **_verdict(link, pfd_dbw_m2),
        "pfd_dbw_m2": pfd_dbw_m2,
        "max_satellites": max_satellites,
        "too_many": bool(system.satellites > max_satellites),
        "cross_angle_deg": system.cross_angle_deg,
        "cross_blocked": link.blocked(system.cross_angle_deg),
        **{f"cross_{name}": np.nan if cross is None else cross[name] for name in _CROSS_FIGURES},
    }


def _sets_a_link(settings: Isl) -> bool:
    """The frequency is not among these, since the constellations share it."""
    default = Isl()
    return any(getattr(settings, name) != getattr(default, name) for name in LINK_SETTINGS)


def summarise(link: Link) -> dict[str, Any]:
    """The scenario's own link, with the figures that hold for any link."""
    settings = link.settings
    found = assess(link, settings.link_angle_deg or link.longest_deg) | geo_sensor_count(settings, link.altitude_km)
    found = {key: number_or_none(value) if isinstance(value, float) else value for key, value in found.items()}
    return found | {
        "max_satellites": None if found["max_satellites"] is None else int(found["max_satellites"]),
        "threshold_dbw": threshold_dbw(settings),
        "aperture_db_m2": aperture_db_m2(settings),
        "pfd_limit_dbw_m2": pfd_limit_dbw_m2(settings),
        "worst_calibration_altitude_km": _grazed_km(settings),
    }


def isl(scenario: Scenario, link_given: bool = False) -> Result:
    """`link_given` says that one link was asked about, even if its settings are the defaults."""
    settings = scenario.isl
    link = Link(settings, settings.altitude_km, settings.gain_dbi)
    figures = summarise(link)
    link_deg = figures["link_angle_deg"]
    systems = pd.DataFrame(
        parallel(lambda system: _constellation_row(settings, system), _constellations(settings))
    ).astype({"max_satellites": "Int64", "cross_max_satellites": "Int64"})
    altitudes = _altitudes(settings)
    geo_sensor_untested = is_geostationary(link.altitude_km) and settings.geo_sensor_offset_deg is None
    warnings = when(
        figures["blocked"],
        f"The Earth blocks a link of {link_deg:g}° at this altitude: the longest is {link.angle_at_deg(0):.1f}°.",
    )
    warnings += when(
        _band(settings) is None,
        f"The recommends cover 116-122, 174.5-182 and 185-190 GHz; at {settings.frequency_ghz:g} GHz the verdicts rest"
        " on Annex 1 alone. From 182 to 185 GHz there is no inter-satellite allocation at all (Table 1).",
    )
    warnings += when(
        geo_sensor_untested,
        "The pfd limit also holds at any geostationary sensor. "
        + advice(f"Set {setting('isl.geo_sensor_offset_deg')} to test one."),
    )
    failing = int((systems["verdict"] == "fail").sum())
    single_link = link_given or _sets_a_link(settings)
    found = Findings(
        link=picked(LinkFigures, figures),
        constellations=len(systems),
        constellations_failing=failing,
        constellations_asked=bool(settings.constellations) or not single_link,
        geo_sensor_untested=geo_sensor_untested,
    )
    return Result(
        command="isl",
        scenario=scenario,
        view=view(link, found, single_link),
        summary=figures | {"constellations": plain_rows(systems)},
        tables={"constellations": systems, "altitudes": altitudes},
        charts={"levels": against_angle(link, link_deg), "limits": against_altitude(settings, altitudes)},
        warnings=warnings,
        notes=[
            "The Radio Regulations (5.562C, 5.562H) are reported to state the same pfd figures per MHz, not per 200"
            " MHz."
        ],
    )
