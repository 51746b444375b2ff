"""Path profiles: their units, their sea, and damage."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import geotool
from geotool import InputError
from geotool.cli.commands import app
from geotool.readers.profiles import read_profile
from tests.helpers import FAULTS

METRES = FAULTS / "tables" / "profile_metres.csv"
SOUND = "distance,height_m,cover_m,zone\n0,100,0,inland\n5,180,10,coast\n9,0,0,sea\n12.5,40,0,inland\n"


def test_distances_with_no_unit_are_asked_about_and_the_advice_works():
    with pytest.raises(InputError, match=r"7,500.*profile_unit.*distance_m"):
        geotool.hop(profile=METRES)
    renamed = geotool.hop(profile=pd.read_csv(METRES).rename(columns={"distance": "distance_m"}))
    assert renamed["profile"]["distance_km"].tolist() == [0, 2.5, 5, 7.5]
    printed = " ".join(CliRunner().invoke(app, ["hop", "--profile", str(METRES), "--profile-unit", "m"]).output.split())
    assert "7.50 km" in printed
    assert "'distance' -> distance_km (from m), 'height' -> height_m" in printed


def test_a_short_profile_is_in_kilometres_and_unused_columns_are_named():
    profile, _, note = read_profile(pd.DataFrame({"distance": [0, 5, 12], "height": 10, "trees": 20}))
    assert profile.at_km[-1] == 12
    assert "Not used: 'trees'" in note


@pytest.mark.parametrize(("sea_m", "right_m"), [([-20, -45], [0, 0]), ([-28, -28], [-28, -28])])
def test_the_sea_floor_is_raised_but_not_an_inland_sea(sea_m, right_m):
    table = pd.DataFrame(
        {"distance_km": range(4), "height_m": [-4, *sea_m, 5], "zone": ["coast", "sea", "sea", "coast"]}
    )
    assert read_profile(table)[0].ground_m.tolist() == [-4, *right_m, 5]


@given(
    st.integers(0, len(SOUND)),
    st.sampled_from([0, 1, 3, len(SOUND)]),
    st.sampled_from(["", "9" * 400, "e999", "nan", " m", "²", "\0", *'0-.,;" \n']),
)
def test_a_garbled_profile_is_read_or_refused(tmp_path_factory, at, cut, put):
    path = tmp_path_factory.mktemp("profile") / "profile.csv"
    path.write_text(SOUND[:at] + put + SOUND[at + cut :], "utf-8")
    try:
        profile = read_profile(path)[0]
    except InputError as error:
        assert path.name in str(error)
    else:
        assert np.isfinite(np.concatenate(profile, axis=None)).all() and (np.diff(profile.at_km) > 0).all()
