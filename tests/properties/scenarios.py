"""Any scenario within the settings' own ranges, for each command on a tiny input."""

from functools import partial
from types import NoneType, UnionType
from typing import Annotated, Literal, NamedTuple, Union, get_args, get_origin

import pandas as pd
from hypothesis import strategies as st

import geotool
from geotool.scenario.isl import Constellation
from geotool.scenario.scenario import all_settings
from tests.helpers import ROOT, three_cities

UNBOUNDED = 10**30  # stands for the end of a range that has none


def between(low, high, whole=False):
    """The ends as often as all else."""
    inner = st.integers(int(low), int(high)) if whole else st.floats(float(low), float(high), allow_subnormal=False)
    return st.sampled_from([low, high]) | inner


def _values(kind, limits=()):
    """From a setting's type, and the limits that are attached to it."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return _values(parts[0], [*limits, *(each for part in parts[1:] for each in getattr(part, "metadata", ()))])
    if origin in (Union, UnionType):
        single = [part for part in parts if part is not NoneType and get_origin(part) is not tuple]
        return st.one_of([_values(part, limits) for part in single])
    if origin is Literal:
        return st.sampled_from(parts)
    if origin is tuple:
        return st.lists(_values(parts[0]), min_size=1, max_size=2)
    if kind is bool:
        return st.booleans()
    if kind is Constellation:
        fields = {name: field for name, field in kind.model_fields.items() if name != "name"}
        numbers = {name: _values(field.annotation, field.metadata) for name, field in fields.items()}
        return st.fixed_dictionaries({"name": st.just("Mine"), **numbers})
    ends = {end: getattr(limit, end) for limit in limits for end in ("ge", "gt", "le") if hasattr(limit, end)}
    return between(ends["ge"] if "ge" in ends else ends["gt"] + 1e-9, ends.get("le", UNBOUNDED), kind is int)


_GAINS_DB = between(-400, 0)
# Those that are no plain range, and those that size the work, which are kept to the quick part of theirs.
_OWN = {
    "cities.countries": st.just(["ES"]),
    "drs.protected_from": st.just({-41: "2010-01-01"}),
    "hubs.pattern": st.tuples(_GAINS_DB, _GAINS_DB).map(lambda gains: [[0, gains[0]], [90, gains[1]]]),
    "assess.bands_ghz": between(1, 80).map(lambda low: [[low, low + 1]]),
    "imt.later_limit_after": st.dates(),
    "hubs.cell_radius_km": between(1, 50),
    "imt.columns": between(1, 12, whole=True),
    "imt.rows": between(1, 12, whole=True),
    "stations.link_pattern": _GAINS_DB.map(lambda gain: [[0, 0], [90, gain]]),
    "scan.step_deg": between(0.2, 2),
    "scan.raster_deg": between(1.5, 2),
    "track.days": between(0.001, 0.1),
    "track.step_s": between(5, 600),
    "pocs.days": between(0.001, 0.1),
    "pocs.step_s": between(5, 600),
    "zones.resolution_deg": between(1, 10),
    "packing.runs": between(1, 2, whole=True),
    "packing.failures": between(1, 20, whole=True),
    "metsat.reach_km": between(5, 20),
}
VALUES = {key: _OWN[key] if key in _OWN else _values(field.annotation, field.metadata) for key, field in all_settings()}
QUICK = {
    "drs.longitudes_deg": [-41, 59],
    "scan.step_deg": 1,
    "scan.raster_deg": 2,
    "track.days": 0.07,
    "track.step_s": 20,
    "pocs.days": 0.07,
    "pocs.step_s": 20,
    "zones.resolution_deg": 2,
    "packing.runs": 1,
    "packing.failures": 5,
    "metsat.reach_km": 8,
    "isl.constellations": [{"name": "Mine", "altitude_km": 900, "link_angle_deg": 5}],
}
CITIES = three_cities()
STATIONS, LINKS_55, LINKS_18 = (ROOT / "data" / f"{name}.csv" for name in ("stations", "links_55ghz", "links_18ghz"))
BASE_STATIONS, APPLICATION, REGISTER = (
    ROOT / "data" / f"{name}.csv" for name in ("base_stations", "application", "register")
)
PLANNED, HILLS = ROOT / "data" / "planned_links.csv", ROOT / "data" / "hills.tif"
EARTH_STATION = pd.DataFrame({"name": ["Dish"], "lat": 45.0, "lon": 5.0, "satellite_lon": 0.0})
BOX = (-120, 32, -116, 36)
_SITE = st.tuples(between(-90, 90), between(-180, 180))
_UPLINK = "hubs drs path"


class Command(NamedTuple):
    run: object  # takes the scenario, and the options below, by name
    sections: str  # of the settings that bear on it
    options: dict = {}  # noqa: RUF012


def _sweep(scenario):
    return geotool.sweep("scan", {"hubs.downtilt_deg": [0, 3]}, CITIES, scenario)


def _run_imt(scenario):
    return geotool.run(CITIES, scenario | {"cities.transmitter": "imt"})


COMMANDS = {
    "run": Command(partial(geotool.run, CITIES), f"{_UPLINK} cities sensor"),
    "scan": Command(partial(geotool.scan, CITIES), f"{_UPLINK} scan"),
    "scan stations": Command(partial(geotool.scan, stations=STATIONS), f"{_UPLINK} scan stations"),
    "sweep": Command(_sweep, f"{_UPLINK} scan"),
    "track": Command(partial(geotool.track, CITIES), f"{_UPLINK} track"),
    "pocs": Command(partial(geotool.pocs, CITIES), "hubs path pocs"),
    "check": Command(partial(geotool.check, STATIONS, cities=CITIES), f"{_UPLINK} stations sensor"),
    "run imt": Command(_run_imt, "imt drs path"),
    "check imt": Command(partial(geotool.check, BASE_STATIONS, assume="none"), "imt stations path"),
    "assess": Command(partial(geotool.assess, APPLICATION, stations=REGISTER), "assess p452 stations"),
    "link": Command(partial(geotool.link, PLANNED, dem=HILLS), "link p452 stations"),
    "link places": Command(
        partial(geotool.link, from_site=(45, 5), to_site=(45.03, 5.03), frequency_ghz=23),
        "link stations",
        {
            "to_site": st.tuples(between(45, 46.5), between(5, 6.5)),
            **dict.fromkeys(("height_m", "rx_height_m"), between(0, 1500)),
            **dict.fromkeys(("gain_dbi", "rx_gain_dbi"), between(0, 75)),
            "frequency_ghz": between(1, 100),
            "bandwidth_mhz": between(0.1, 5000),
            "eirp_dbw": between(-100, 100),
        },
    ),
    "check site": Command(
        partial(geotool.check, cities=CITIES, site=(34, -118)), f"{_UPLINK} stations zones sensor", {"site": _SITE}
    ),
    "zones": Command(partial(geotool.zones, CITIES, bbox=BOX), f"{_UPLINK} stations zones"),
    "zones link": Command(
        partial(geotool.zones, CITIES, bbox=BOX, link=26),
        "drs stations zones sensor",
        {"link": st.sampled_from([0.1, 26, 55.9, 350])},
    ),
    "zones earth station": Command(
        partial(geotool.zones, link=18.2, earth_stations=EARTH_STATION), "zones metsat p452 stations"
    ),
    "allot": Command(partial(geotool.allot, CITIES, bbox=BOX), f"{_UPLINK} stations allot"),
    "plan": Command(partial(geotool.plan, CITIES), f"{_UPLINK} plan"),
    "pixels tables": Command(geotool.pixels, "sensor packing path"),
    "pixels": Command(partial(geotool.pixels, LINKS_55), "sensor stations path"),
    "pixels simulation": Command(partial(geotool.pixels, simulate=True), "sensor packing", {"site": _SITE}),
    "path": Command(
        partial(geotool.path, elevation_deg=10, range_km=40_000, separation_deg=10, fade_db=5),
        "path",
        {
            "elevation_deg": between(-90, 90) | between(-3, 6),
            "range_km": between(1, 1e10),
            "altitude_m": between(-500, 9000),
            "frequency_ghz": between(1, 350),
            "mode": st.sampled_from(["B1", "C1", "B2", "C2"]),
            "separation_deg": between(0, 180),
            "fade_db": between(0.5, 100),
            "water_vapour_g_m3": between(0, 35),
            "horizon_deg": between(-3, 90),
        },
    ),
    "hop": Command(
        partial(geotool.hop, from_site=(45, 5), to_site=(45.3, 5.3)),
        "p452 stations",
        {
            "to_site": st.tuples(between(45, 50), between(5, 10)),
            **dict.fromkeys(("height_m", "rx_height_m"), between(1, 10_000)),
            **dict.fromkeys(("gain_dbi", "rx_gain_dbi"), between(-50, 80)),
            "frequency_ghz": between(0.1, 50),
            "percent": between(0.001, 50),
        },
    ),
    "metsat budget": Command(geotool.metsat, "metsat"),
    "metsat": Command(
        partial(geotool.metsat, site=(45, 5), satellite_lon=0, stations=LINKS_18),
        "metsat p452 stations",
        {"site": _SITE, "satellite_lon": between(-180, 180), "ground_m": between(-500, 9000)},
    ),
    "isl": Command(geotool.isl, "isl"),
    "isl geostationary": Command(partial(geotool.isl, altitude_km=35_786), "isl"),
}


@st.composite
def changes_for(draw, name):
    """A few settings, which have a dot in their names, and options."""
    command = COMMANDS[name]
    values = {key: each for key, each in VALUES.items() if key.partition(".")[0] in command.sections.split()}
    values |= command.options
    keys = draw(st.permutations(list(values)))[: draw(st.sampled_from([8, 4, 2]))]
    changes = {key: draw(values[key]) for key in keys}
    return changes | ({"path.model": "p619"} if "path.frequency_ghz" in changes else {})


def outcome(name, changes):
    settings = {key: value for key, value in changes.items() if "." in key}
    options = {key: value for key, value in changes.items() if "." not in key}
    return COMMANDS[name].run(scenario=QUICK | settings, **options)
