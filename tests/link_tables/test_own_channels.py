"""A user's own channel plans, from the file to the decision."""

import pandas as pd
import pytest

import geotool
from geotool.readers.channels import read_plans
from tests.readers.test_register_conventions import SAVED
from tests.studies.assess.links import FEW_SATELLITES, link

PLANS = """band,plan,width_mhz,first_mhz,step_mhz,count,duplex_mhz
38,Région 38,28,37100.5,400,2,1200
7.5,Région 7,1.75,7428.875,1.75,8,161
"""


@pytest.mark.parametrize("way", SAVED)
def test_saved_again(tmp_path, way):
    (tmp_path / "clean.csv").write_text(PLANS, "utf-8")
    (tmp_path / "saved.csv").write_bytes(SAVED[way](PLANS))
    assert read_plans(tmp_path / "saved.csv") == read_plans(tmp_path / "clean.csv")


def test_a_band_as_a_number_and_a_step_by_another_name(tmp_path):
    (tmp_path / "a.csv").write_text(PLANS.replace("step_mhz", "Spacing (MHz)").replace("\n38,", "\n3.80E+01,"), "utf-8")
    assert [(plan.band, plan.step_mhz) for plan in read_plans(tmp_path / "a.csv")] == [("38", 400), ("7.5", 1.75)]


def test_a_link_gets_the_free_pair_of_the_users_plan(tmp_path):
    """The plan has two pairs, and another owner has the first on the same hop."""
    (tmp_path / "plans.csv").write_bytes(SAVED["excel in France"](PLANS))
    hop = 45, 9, 45, 9.05
    taken = link("OLD", *hop, frequency_ghz=37.1005, return_frequency_ghz=38.3005, owner="X")
    asked = link("NEW", *hop, frequency_ghz=None, band_ghz=38, return_eirp_dbw_mhz=20, owner="Y")
    result = geotool.assess(
        pd.DataFrame([asked]),
        stations=pd.DataFrame([taken]),
        channels=tmp_path / "plans.csv",
        scenario=geotool.Scenario().replace(FEW_SATELLITES),
    )
    assert result["granted"]["frequency_ghz"].tolist() == pytest.approx([37.5005, 38.7005])
