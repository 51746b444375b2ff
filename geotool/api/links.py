"""Studies of single links, and the check against the published tables."""

from collections.abc import Sequence

import numpy as np

from geotool.api.inputs import File, Settings, as_ground, as_site, read_sources, with_changes, with_reader_notes
from geotool.base.errors import InputError, require_range, suggestion
from geotool.base.options import ReadOptions
from geotool.geometry.earth import Sites
from geotool.model.earth_space import look_at
from geotool.model.stations import StationRegister
from geotool.readers.formats.files import Source
from geotool.readers.terrain import BundledGround
from geotool.result import Result
from geotool.studies.isl import study as isl_study
from geotool.studies.metsat import study as metsat_study
from geotool.studies.path import study as path_study


def _height_m(ground: BundledGround, site: tuple[float, float], given_m: float | None) -> tuple[float, list[str]]:
    if given_m is not None:
        require_range("The height in m", given_m, -500, 9000)
        return float(given_m), []
    lat, lon = np.array(site)[:, None]
    ground_m = float(ground.height_m(lat, lon)[0])
    surveyed = ground.dem is not None and not np.isnan(ground.dem.height_m(lat, lon)[0])
    return ground_m, [
        f"The site's height, {ground_m:.0f} m, is from {'your terrain' if surveyed else 'the bundled 9 km grid'}."
    ]


def path(
    scenario: Settings = None,
    *,
    site: Sequence[float] | None = None,
    satellite_lon: float | None = None,
    elevation_deg: float | None = None,
    range_km: float | None = None,
    altitude_m: float | None = None,
    frequency_ghz: float | None = None,
    percent: float | None = None,
    mode: str = "C2",
    separation_deg: float | None = None,
    fade_db: float | None = None,
) -> Result:
    """The loss from `site` (latitude, longitude) to a geostationary satellite, or at a geometric elevation and range.

    `separation_deg` and `fade_db` ask for the differential rain attenuation toward a neighbouring satellite.
    """
    scenario = with_changes(
        scenario, {"path.model": "p619", "path.frequency_ghz": frequency_ghz, "path.percent": percent}
    )
    if mode.upper() not in path_study.MODES:
        raise InputError(f"--mode {mode} is not known. {suggestion('', path_study.MODES)}")
    rain = None
    if separation_deg is not None and fade_db is not None:
        require_range("--separation-deg", separation_deg, 0, 180)
        require_range("--fade-db", fade_db, 0.5, 100)
        rain = separation_deg, fade_db
    elif (separation_deg, fade_db) != (None, None):
        raise InputError("Equation (2) needs both --separation-deg and --fade-db.")
    if site is not None and satellite_lon is not None and (elevation_deg, range_km) == (None, None):
        require_range("--satellite-lon", satellite_lon, -180, 180)
        altitude_m, notes = _height_m(as_ground(None), as_site(site), altitude_m)
        look = look_at(Sites(*as_site(site), altitude_m / 1e3, scenario.path.earth), satellite_lon)[0]
        elevation_deg, range_km = float(look.elevation_deg[0]), float(look.range_km[0])
    elif elevation_deg is not None and range_km is not None and satellite_lon is None:
        require_range("--elevation-deg", elevation_deg, -90, 90)
        require_range("--range-km", range_km, 1, 1e10)
        if site is None and altitude_m is None:
            altitude_m, notes = 0.0, ["The station is at sea level. --altitude-m raises it."]
        else:
            altitude_m, notes = _height_m(as_ground(None), as_site((0, 0) if site is None else site), altitude_m)
    else:
        raise InputError("Give --site LAT LON and --satellite-lon, or else --elevation-deg and --range-km.")
    result = path_study.path(scenario, altitude_m / 1e3, elevation_deg, range_km, mode.upper(), rain)
    result.notes += notes
    return result


def metsat(
    scenario: Settings = None,
    *,
    system: str | None = None,
    site: Sequence[float] | None = None,
    satellite_lon: float | None = None,
    ground_m: float | None = None,
    stations: Source | None = None,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """SA.1807's budget and criteria; for a `site` (latitude, longitude), its zones and the levels of real links."""
    scenario, ground = with_changes(scenario, {"metsat.system": system and system.upper()}), as_ground(dem)
    if all(given is None for given in (site, satellite_lon, ground_m, stations, dem)):
        return metsat_study.without_site(scenario)
    if site is None or satellite_lon is None:
        raise InputError("Place the earth station with both --site LAT LON and --satellite-lon LON.")
    require_range("--satellite-lon", satellite_lon, -180, 180)
    ground_m, notes = _height_m(ground, as_site(site), ground_m)
    data = None if stations is None else read_sources(None, stations, scenario, options)
    result = metsat_study.at_site(
        scenario,
        ground,
        (*as_site(site), ground_m),
        float(satellite_lon),
        None if data is None else StationRegister(data, scenario, ground),
    )
    result.notes += notes
    return result if data is None else with_reader_notes(result, data, ground)


def isl(
    scenario: Settings = None,
    *,
    altitude_km: float | None = None,
    gain_dbi: float | None = None,
    frequency_ghz: float | None = None,
    link_angle_deg: float | None = None,
) -> Result:
    """One inter-satellite link, and whole constellations, against a passive sensor (RS.1416)."""
    given = {
        "altitude_km": altitude_km,
        "gain_dbi": gain_dbi,
        "frequency_ghz": frequency_ghz,
        "link_angle_deg": link_angle_deg,
    }
    return isl_study.isl(with_changes(scenario, {f"isl.{name}": value for name, value in given.items()}))


def verify() -> Result:
    """Recompute the published tables."""
    from geotool.verification import verify_all

    return verify_all()
