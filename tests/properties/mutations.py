"""Small sound files for each reader that we wrote, and ways to damage them."""

import csv
import json
import re
from functools import partial

import numpy as np
import pandas as pd
from hypothesis import strategies as st

import geotool
from geotool import ReadOptions
from geotool.readers.antennas.patterns import hub_rows, read_pattern
from geotool.readers.areas import read_areas
from geotool.readers.earth_stations import read_earth_stations
from geotool.readers.orbits import read_tle
from geotool.readers.profiles import read_profile
from geotool.readers.relays import with_relays
from tests.helpers import FAULTS, ROOT

DATA = ROOT / "data"
_OMM = next(csv.DictReader((FAULTS / "orbits" / "omm.csv").read_text().splitlines()))
_TAGS = "".join(f"<{key}>{value}</{key}>" for key, value in _OMM.items())
_TOWNS = {
    "type": "FeatureCollection",
    "crs": {"type": "name", "properties": {"name": "EPSG:4326"}},
    "features": [
        {"type": "Feature", "properties": {"name": name, "population": 900_000}, "geometry": shape}
        for name, shape in [
            ("A", {"type": "Point", "coordinates": [-3.7, 40.4]}),
            ("B", {"type": "Polygon", "coordinates": [[[1, 45], [2, 45], [2, 46], [1, 45]]]}),
        ]
    ],
}
_LAYOUT = """crs = "EPSG:4326"\nencoding = "utf-8"\ndecimal = "."\n[columns]\nid = "id"\n[defaults]\nheight_m = 20\n"""
_REGISTER = """title = "Mine"\nignore = ["operator"]\n[[tables]]\nrecognised_by = ["id", "kind"]
[columns]\nid = ["id", "name"]\nlat = "lat"\n[values.kind]\nhub = "hub"\n"*" = "link"\n[keep]\nkind = ["hub"]\n"""
_SCENARIO = """format_version = 1\npreset = "study-b"\n[hubs]\naltitude_m = "terrain"\npattern = [[0, 0], [90, -30]]
[drs]\nlongitudes_deg = [-41, 9]\ninclination_deg = [0, 2]\nprotected_from = {"9" = 2017-07-01}\n[cities]\nyear = 2020
countries = ["ES"]\n[isl]\nconstellations = [{name = "A", altitude_km = 900, link_angle_deg = 5}]\n"""
_PROFILE = "distance_km,height_m,cover_m,zone\n0,100,0,inland\n5,180,10,coast\n9,0,0,sea\n12.5,40,0,inland\n"
_DMS = "Name;Breite;Länge;Einwohner (Tsd.)\nKöln;50°56'N;6°57'30\"E;1.084,5\nBonn;50,73;7,1;330\n"
_POSITIONS = """name;position;population\nA;48°51'N 2°21'E;900000\nB;50.7, 7.1;330000\nC;40N2400 / 003W4200;800000\n"""
_WKT = 'name,wkt,population\nA,POINT (2.35 48.85),900000\nB,"POLYGON ((7 50, 8 50, 8 51, 7 50))",330000\n'
_NUMBERS = """id;lat;lon;frequency;eirp;height;duty;installed;emission
A;40,4;-3,7;26 000 MHz;1,5 kW;98 ft;50 %;31.01.2020;28M0G7W
B;41,4;2,2;2,6e1 GHz;−3 dBW;1.200,5 m;0,5;2019;3M50D7W, 7M00D7W
"""


def _orbit(path):
    return read_tle(path, None).xyz_km(np.array([0, 3600.0]))


def _pattern(path):
    return np.array(hub_rows(read_pattern(path)))


def _profile(path):
    return np.concatenate(read_profile(path)[0], axis=None)


def _area(path):
    return read_areas(None, path, None, ReadOptions(), None).total_bounds


def _earth_stations(path):
    return np.array([row.site for row in read_earth_stations(path, geotool.Scenario())[0]])


def _relays(path):
    return np.array(with_relays(geotool.Scenario(), path)[0].drs.relays)


def _layout(path):
    return geotool.read_stations(DATA / "stations.csv", options=ReadOptions(layout=path))


def _scenario(path):
    scenario = geotool.Scenario.load(path)
    path.write_text(scenario.to_toml(comments=False), "utf-8")
    assert geotool.Scenario.load(path) == scenario
    return np.array(scenario.drs.relays)


_skipping = partial(geotool.read_stations, options=ReadOptions(skip_invalid=True))
# For each file: its text, and a reader that returns what was understood as a table, or else as numbers.
_FILES = {
    "cities.csv": (DATA / "cities.csv", geotool.read_cities),
    "german.csv": (_DMS, geotool.read_cities),
    "spaces.txt": (
        'Towns\n\nname lat lon population\n"Le Mans" 48.0N 0.2E 150000\nBonn 50.7 7.1 330000\n',
        geotool.read_cities,
    ),
    "positions.csv": (_POSITIONS, geotool.read_cities),
    "wkt.csv": (_WKT, geotool.read_cities),
    "numbers.csv": (_NUMBERS, geotool.read_stations),
    "stations.csv": (DATA / "stations.csv", geotool.read_stations),
    "links.csv": (DATA / "links_55ghz.csv", _skipping),
    "ofcom.csv": (FAULTS / "registers" / "ofcom_wtr.csv", geotool.read_stations),
    "anatel.csv": (FAULTS / "registers" / "anatel.csv", geotool.read_stations),
    "acma.csv": (FAULTS / "registers" / "acma_joined.csv", _skipping),
    "hubs.geojson": (FAULTS / "layers" / "ids.geojson", geotool.read_stations),
    "towns.geojson": (json.dumps(_TOWNS), geotool.read_cities),
    "area.geojson": (json.dumps(_TOWNS), _area),
    "pattern.msi": (FAULTS / "patterns" / "pattern.msi", _pattern),
    "pattern.adf": (FAULTS / "patterns" / "pattern.adf", _pattern),
    "pattern.dat": ("Maker\nModel\nHH 2\n0 0\n180 -30\nELHH 3\n-90 -30\n0 0\n90 -30\n", _pattern),
    "pattern.csv": (DATA / "hub_pattern.csv", _pattern),
    "orbit.tle": (FAULTS / "orbits" / "trailing.tle", _orbit),
    "orbit.csv": (FAULTS / "orbits" / "omm.csv", _orbit),
    "orbit.json": (json.dumps([_OMM]), _orbit),
    "orbit.xml": (f"<ndm><omm><body><segment><data>{_TAGS}</data></segment></body></omm></ndm>", _orbit),
    "orbit.kvn": ("CCSDS_OMM_VERS = 2.0\n" + "".join(f"{key} = {value}\n" for key, value in _OMM.items()), _orbit),
    "day_of_year.kvn": (FAULTS / "orbits" / "day_of_year.kvn", _orbit),
    "relay.json": (json.dumps([_OMM | {"MEAN_MOTION": 1.0027, "INCLINATION": 3}]), _relays),
    "profile.csv": (_PROFILE, _profile),
    "earth_stations.csv": (DATA / "earth_stations.csv", _earth_stations),
    "layout.toml": (_LAYOUT, _layout),
    "register.toml": (_REGISTER, _layout),
    "scenario.toml": (_SCENARIO, _scenario),
}
SOUND = {name: text.encode() if isinstance(text, str) else text.read_bytes() for name, (text, _) in _FILES.items()}

_WORDS = [
    *("", "0", "-1", "90", "360", "1e30", "1e308", "-1e999", "1e-320", "9" * 25, "9" * 400, "9" * 5000, "0x1F", "1_0"),
    *("nan", "NaN", "inf", "Infinity", "null", "true", "[]", "{}", '""', "[[]]", "[1]", "[" * 2000, "2020-01-01"),
    *("x", "lat", "°", "²", "٣", "東", "1,5", "1.2.3", "5 %", "12:30", "\\ud800", "\\u0000", "\x7f", "\u2028", "\x85"),
    *"\"',;\t|\n\r\0 .-:=<>[]{}\\",
]
_PUT = st.sampled_from([word.encode() for word in _WORDS] + [b"\xff", b"\xc3", b"\xef\xbb\xbf"])
# What a file is cut into: values, quoted texts, innermost brackets, lines or bytes.
_PIECES = (rb"[-+\w.]+", rb"(?<![\w.])-?\d[\d.]*", rb'"[^"]*"', rb"[\[{][^\[\]{}]*[\]}]", rb".*\n", rb"(?s).")


@st.composite
def damaged(draw, name, raw=None):
    """The file, with a few of its pieces replaced, repeated, copied over others or made its last."""
    raw = SOUND[name] if raw is None else raw
    for _ in range(draw(st.integers(1, 3))):
        if pieces := list(re.finditer(draw(st.sampled_from(_PIECES)), raw)):
            piece, other, put = draw(st.sampled_from(pieces)), draw(st.sampled_from(pieces)), draw(_PUT)
            own, rest = piece[0], raw[piece.end() :]
            endings = [put + rest] * 4 + [own + put + rest, own + own + rest, other[0] + rest, rest, own]
            raw = raw[: piece.start()] + draw(st.sampled_from(endings))
    return raw


def read(folder, name, raw):
    """Read these bytes as that file, and check that no number has come out infinite, or no place off the Earth."""
    (folder / name).write_bytes(raw)
    found = _FILES[name][1](folder / name)
    if isinstance(found, pd.DataFrame):
        assert found["lat"].between(-90, 90).all() and found["lon"].between(-180, 180).all()
        fields = found.filter(regex="^(population|.*_(m|deg|db|dbi|dbw|ghz|mhz))$").select_dtypes("number")
        assert not np.isinf(fields.to_numpy(float, na_value=np.nan)).any()
    else:
        assert np.isfinite(found).all()
    return found
