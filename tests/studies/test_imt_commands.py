"""With the preset imt, each command answers for base stations or refuses by name."""

import re

import pandas as pd
import pytest

import geotool
from geotool.base.errors import InputError
from geotool.commands import NAMES
from tests.helpers import ROOT

IMT = {"cities.transmitter": "imt"}
QUICK = IMT | {"drs.longitudes_deg": [167], "track.days": 0.1, "pocs.days": 0.1}
LOS_ANGELES = pd.DataFrame(
    {"name": ["Los Angeles"], "lat": 34.05, "lon": -118.2, "population": 12.5e6, "country": "USA"}
)
LINK = ROOT / "data" / "application.csv"
DISHES = ROOT / "data" / "earth_stations_26ghz.csv"

ANSWERS = {
    "scan": lambda: geotool.scan(LOS_ANGELES, QUICK),
    "track": lambda: geotool.track(LOS_ANGELES, QUICK),
    "pocs": lambda: geotool.pocs(LOS_ANGELES, QUICK),
    "sweep": lambda: geotool.sweep("scan", {"imt.load": [0.2, 0.4]}, LOS_ANGELES, QUICK),
    "check": lambda: geotool.check(LINK, QUICK | {"drs.longitudes_deg": [-41]}, cities=LOS_ANGELES),
    "assess": lambda: geotool.assess(LINK, QUICK, cities=LOS_ANGELES, assume="all"),
    "explain": lambda: geotool.explain("Los Angeles", LOS_ANGELES, QUICK),
    "compare": lambda: geotool.compare(ANSWERS["scan"](), geotool.scan(LOS_ANGELES, QUICK | {"imt.load": 0.4})),
}
REFUSALS = {
    "plan": (lambda: geotool.plan(scenario=IMT), "geotool run"),
    "allot": (lambda: geotool.allot(scenario=IMT, country="Spain"), "geotool run"),
    "pixels": (lambda: geotool.pixels(scenario=IMT), "geotool run"),
    "isl": (lambda: geotool.isl(scenario=IMT), "geotool run"),
    "metsat": (lambda: geotool.metsat(scenario=IMT), "geotool zones"),
    "check site": (lambda: geotool.check(scenario=IMT, site=(40, 0)), "geotool zones"),
    "zones": (lambda: geotool.zones(scenario=IMT), "earth_stations"),
    "zones link": (lambda: geotool.zones(scenario=IMT, link=26, earth_stations=DISHES), "earth_stations"),
    "zones cities": (lambda: geotool.zones(LOS_ANGELES, IMT, earth_stations=DISHES), "geotool run"),
    "scan per hub": (lambda: geotool.scan(scenario=IMT, per_hub=True), "as a whole"),
    "track per hub": (lambda: geotool.track(scenario=IMT, per_hub=True), "as a whole"),
    "pocs per hub": (lambda: geotool.pocs(scenario=IMT, per_hub=True), "as a whole"),
    "sweep per hub": (lambda: geotool.sweep("scan", {"cities.transmitter": ["imt"]}, per_hub=True), "as a whole"),
}
LOSSES = {
    "hop": lambda scenario: geotool.hop(scenario, from_site=(45, 20), to_site=(45.1, 20)),
    "link": lambda scenario: geotool.link(None, scenario, from_site=(45, 20), to_site=(45.1, 20), frequency_ghz=23),
    "path": lambda scenario: geotool.path(scenario, site=(45, 20), satellite_lon=10),
}


def test_no_command_is_left_undecided():
    decided = {case.split()[0] for case in (*ANSWERS, *REFUSALS, *LOSSES)}
    assert {*NAMES, "sweep"} - decided == {"run", "verify"}


@pytest.mark.parametrize("name", ANSWERS)
def test_an_answer_speaks_of_base_stations_and_of_what_it_left_out(name):
    result = ANSWERS[name]()
    figures = [text for figure in result.view.figures for text in figure]
    said = " ".join([result.summary["conclusion"], *figures, *result.notes, *result.warnings, *result.record.limits])
    assert not re.findall(r".{0,40}\bhubs?\b.{0,40}", said, re.IGNORECASE)
    assert re.search("23.8 GHz.*not tested", result.summary["conclusion"])
    assert "imt.urban_per_km2 = 30" in " ".join(result.record.limits)
    assert all(len(result[layer]) < 100 for layer in result.layers if layer in ("cities", "hubs"))


@pytest.mark.parametrize("case", REFUSALS)
def test_a_refusal_names_the_preset_and_what_answers(case):
    call, instead = REFUSALS[case]
    with pytest.raises(InputError, match=f"geotool {case.split()[0]}.*preset imt.*{instead}"):
        call()


@pytest.mark.parametrize("name", LOSSES)
def test_a_loss_is_the_same_and_says_so(name):
    result = LOSSES[name](IMT)
    assert result.summary == LOSSES[name](None).summary
    assert "preset imt has no effect" in " ".join(result.warnings)


def test_the_load_is_swept_decibel_for_decibel():
    low, high = ANSWERS["sweep"]()["worst"]["peak_dbw_mhz"]
    assert high - low == pytest.approx(3.01, abs=0.01)


def test_los_angeles_is_explained_as_a_separate_calculation_found():
    result = geotool.explain("Los Angeles", None, IMT | {"cities.bundled": "natural-earth", "imt.roof_height_m": 20})
    assert result.summary["level_dbw_mhz"] == pytest.approx(-168.6, abs=0.1)
    assert {"Activity", "Clutter"} <= set(result["terms"]["term"])
    moved_db = result["what_if"].set_index("subject")["change_db"]
    expected_db = {"Clutter": 14.3, "Roofs": 5.5, "Users": 3.8, "Height": -3.5, "Pattern": 1.5, "Down-tilt": 0.2}
    assert moved_db[list(expected_db)].to_dict() == pytest.approx(expected_db, abs=0.15)
