"""A level over its limit never reads as zero, nothing reads as minus zero, and one thing is not "none of 1"."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geotool
from geotool.base.wording import excess, margin, some_of
from geotool.result import labels
from tests.helpers import scenario

CITY = pd.DataFrame({"name": ["Madrid"], "lat": [40.4], "lon": [-3.7], "population": [2e6], "country": "ESP"})


def number(text):
    return float(text.removesuffix(" dB"))


@given(st.floats(0, 0.2, exclude_min=True))
def test_a_failure_keeps_its_sign_however_small(over_db):
    for text in (excess(over_db), labels.cell("eirp_excess_db", over_db), labels.cell("backoff_db", over_db)):
        assert number(text) > 0
    for text in (margin(-over_db), labels.cell("least_margin_db", -over_db)):
        assert number(text) < 0


@pytest.mark.parametrize("value", [-0.0, -1e-9, -0.004])
def test_zero_has_no_sign(value):
    assert excess(value, "+") == margin(-value, "+") == "0.00 dB"
    assert labels.cell("excess_db", value) == labels.cell("eirp_dbw_mhz", value) == "0.00"
    assert not np.signbit(labels.rounded("gain_dbi", np.array([value]))[0])


def test_usual_figures_are_rounded_as_usual():
    assert (excess(3.14, "+"), excess(0.04), margin(-2.26)) == ("+3.1 dB", "0.04 dB", "-2.3 dB")
    assert [some_of(*pair, "link") for pair in ((0, 1), (1, 1), (0, 2), (1, 2))] == [
        "no link",
        "the only link",
        "none of 2 links",
        "1 of 2 links",
    ]


def test_a_hot_spot_by_a_hair(tmp_path):
    usual = geotool.run(CITY)
    criterion = usual.scenario.drs.criterion_dbw_mhz + usual["cities"]["eirp_excess_db"][0] - 0.002
    result = geotool.run(CITY, {"drs.criterion_dbw_mhz": float(criterion)})
    assert result.view.conclusion.startswith("Madrid alone would exceed a relay satellite's criterion, by 0.01 dB")
    result.save(tmp_path, formats=["xlsx"])
    header, row = openpyxl.load_workbook(tmp_path / "run.xlsx")["cities"].iter_rows()
    cell = row[[each.value for each in header].index("eirp_excess_db")]
    assert (cell.value, cell.number_format) == (pytest.approx(0.002, abs=1e-5), "0.0000")


@pytest.mark.parametrize("study", [geotool.scan, geotool.track])
@pytest.mark.parametrize("criterion", [-100, -200])
def test_one_position_is_not_counted_among_others(study, criterion):
    view = study(CITY, scenario(drs__longitudes_deg=[-41], drs__criterion_dbw_mhz=criterion, track__days=0.1)).view
    assert "the only position" in view.conclusion
    assert not re.search(r"of 1 (position|orbit)", " ".join([view.conclusion, *(text for _, text in view.figures)]))
