"""The basic transmission loss of one path along the ground (P.452-18, clear air)."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.messages import advice, option
from geotool.base.wording import when
from geotool.geometry import shapes
from geotool.geometry.earth import course, travel
from geotool.geometry.ground import Ends, Ground
from geotool.model.paths.terrestrial import Coasts, GroundPaths, GroundProfiles, conditions, path_loss_db
from geotool.radio.p452.losses import MECHANISMS, ClearAir, Losses
from geotool.radio.p452.profiles import AT_SEA, COAST, INLAND, climate
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import summary_of
from geotool.studies.common.view import path_note
from geotool.studies.hop.view import Findings, loss_column, profile_chart, time_chart, view

_PERCENTS = np.array([0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 40, 50])
_ZONE_NAMES = {COAST: "coast", INLAND: "inland", AT_SEA: "sea"}
_LONGEST_KM = 10_000
_USUAL_LAT_DEG = 45.0


class Radio(NamedTuple):
    frequency_ghz: float
    percent: float
    gains_dbi: float  # of both antennas, toward their horizons


def _loss_columns(losses: Losses) -> dict[str, Array]:
    return {
        "basic_loss_db": path_loss_db(losses),
        "line_of_sight_db": losses.line_of_sight_db,
        "diffraction_db": losses.diffraction_db,
        "troposcatter_db": losses.troposcatter_db,
        "ducting_db": losses.ducting_db,
        "mechanism": np.array(MECHANISMS, object)[losses.mechanism],
    }


def _result(
    scenario: Scenario,
    radio: Radio,
    clear: ClearAir,
    profile: GroundProfiles,
    zone: Array,
    ends: tuple[Ends, Ends] | None,
) -> Result:
    geometry = clear.geometry
    columns = _loss_columns(clear.losses(radio.percent, radio.gains_dbi)) | {
        "free_space_db": clear.free_space_db,
        "distance_km": geometry.length_km,
        "trans_horizon": geometry.blocking_mrad > 0,
        "sea_percent": 100 * clear.climate.sea_share,
        "beta0_percent": clear.beta0_percent,
        "altitude_m": geometry.tx_m,
        "rx_altitude_m": geometry.rx_m,
        "horizon_deg": np.degrees(geometry.tx_horizon_mrad / 1e3),
        "rx_horizon_deg": np.degrees(geometry.rx_horizon_mrad / 1e3),
    }
    found = Findings(**plain_rows(pd.DataFrame(columns))[0], frequency_ghz=radio.frequency_ghz, percent=radio.percent)
    mechanisms = [(name, columns[loss_column(name)][0], name == found.mechanism) for name in MECHANISMS]
    points = {
        "distance_km": profile.at_km,
        "height_m": profile.ground_m,
        "cover_m": np.zeros(len(zone)) if profile.cover_m is None else profile.cover_m,
        "zone": [_ZONE_NAMES[code] for code in zone.tolist()],
    }
    tables = {
        "mechanisms": pd.DataFrame(mechanisms, columns=["mechanism", "loss_db", "rules"]),
        "percentages": pd.DataFrame(
            {"time_percent": _PERCENTS, **_loss_columns(clear.losses(_PERCENTS, radio.gains_dbi))}
        ),
        "profile": pd.DataFrame(points),
    }
    layers = {}
    if ends:
        tx, rx = ends
        azimuth_deg, length_km = course(tx.lat_deg, tx.lon_deg, rx.lat_deg, rx.lon_deg)
        lat, lon = travel(tx.lat_deg, tx.lon_deg, azimuth_deg, length_km * np.linspace(0, 1, 33)[None])
        about = pd.DataFrame(columns)[["distance_km", "basic_loss_db", "mechanism"]]
        layers["path"] = shapes.layer(about, shapes.lines(lat, lon))
    return Result(
        command="hop",
        scenario=scenario,
        view=view(found),
        summary=summary_of(found),
        layers=layers,
        tables=tables,
        charts={"profile": profile_chart(tables["profile"], clear), "time": time_chart(tables["percentages"])},
        notes=[path_note(scenario)],
        warnings=when(
            found.distance_km < 0.1, "Over so short a path, a dish is in its near field, where its gain does not hold."
        ),
    )


def over_the_ground(scenario: Scenario, ground: Ground, radio: Radio, tx: Ends, rx: Ends) -> Result:
    length_km = float(course(tx.lat_deg, tx.lon_deg, rx.lat_deg, rx.lon_deg)[1])
    if not 0.001 <= length_km <= _LONGEST_KM:
        raise InputError(
            f"{option('from_site')} and {option('to_site')} are {length_km:,.3f} km apart. P.452 holds from 1 m to"
            f" {_LONGEST_KM:,} km. Give each as latitude, then longitude."
        )
    paths = GroundPaths(ground, Coasts(ground, float(rx.lat_deg), float(rx.lon_deg), length_km), tx, rx)
    profile = paths.profiles(slice(None))
    clear = paths.clear_air(conditions(scenario, radio.frequency_ghz))
    result = _result(scenario, radio, clear, profile, paths.zones(profile.edges), (tx, rx))
    smooth = "No terrain was given, so the ground is smooth, and no hill shields the receiver. " + advice(
        f"{option('dem', ...)} traces it."
    )
    gaps = (
        f"Your terrain has no height for {profile.filled[0]:,} of the path's {len(profile.at_km):,} points. There the"
        " ground is taken as smooth and low, so that it shields nothing."
    )
    result.warnings += when(ground.dem is None, smooth) + when(profile.filled[0], gaps)
    return result


def over_a_profile(
    scenario: Scenario,
    profile: GroundProfiles,
    zone: Array,
    radio: Radio,
    heights_m: tuple[float, float],
    ends: tuple[Ends, Ends] | None,
) -> Result:
    air = conditions(scenario, radio.frequency_ghz)
    length_km = float(profile.at_km[-1])
    geometry = profile.geometry(*heights_m, air.radius_km)
    lat_deg = _USUAL_LAT_DEG
    warnings = []
    if ends:
        tx, rx = ends
        azimuth_deg, apart_km = course(tx.lat_deg, tx.lon_deg, rx.lat_deg, rx.lon_deg)
        lat_deg = float(travel(tx.lat_deg, tx.lon_deg, azimuth_deg, length_km / 2)[0])
        if abs(apart_km / length_km - 1) > 0.05:
            warnings.append(
                f"The profile is {length_km:,.1f} km long, but the two ends are {apart_km:,.1f} km apart. The"
                " profile counts."
            )
    else:
        warnings.append(
            f"The path is taken at {_USUAL_LAT_DEG:g}° of latitude, which sets how often ducts form. "
            + advice(f"{option('from_site')} and {option('to_site')} place it.")
        )
    clear = ClearAir(geometry, climate(profile.edges, profile.at_km, zone), lat_deg, air)
    result = _result(scenario, radio, clear, profile, zone, ends)
    result.warnings += warnings
    return result
