"""Channel plans: those that are bundled, and a user's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geotool.base.errors import InputError
from geotool.data.bundled import FOLDER
from geotool.model.links.plans import ChannelPlan, bundled_plans, plan_for_band, plan_on_raster
from geotool.readers.channels import read_plans

PLANS = bundled_plans()
HEADER = "width_mhz,first_mhz,count,duplex_mhz\n"


@pytest.mark.parametrize(
    ("band", "low_mhz", "high_mhz", "duplex_mhz"),
    [("26", 24549, 25445, 1008), ("28", 27548.5, 28444.5, 1008), ("38", 37058, 38178, 1260)],
)
def test_every_width_fills_its_band(band, low_mhz, high_mhz, duplex_mhz):
    for width_mhz in (7, 14, 28, 56, 112):
        plan = plan_for_band(PLANS, float(band), width_mhz)
        lower_mhz, upper_mhz = 1e3 * plan.centres_ghz
        assert (plan.band, plan.width_mhz, plan.confirmed) == (band, width_mhz, band != "28")
        assert (lower_mhz[0] - width_mhz / 2, lower_mhz[-1] + width_mhz / 2) == pytest.approx((low_mhz, high_mhz))
        assert upper_mhz - lower_mhz == pytest.approx(duplex_mhz)


@pytest.mark.parametrize(
    ("frequencies_ghz", "bandwidth_mhz", "title"),
    [
        ([24.563, 25.571], 28, "T/R 13-02, in channels of 28 MHz"),
        ([25.571], 25, "T/R 13-02, in channels of 28 MHz"),
        ([17.728], 28, "ERC 12-03, in channels of 27.5 MHz"),  # rounded from 17.7275
        ([19.32, 17.76], 36.7, "47 CFR 101.147(r), in channels of 40 MHz"),
        ([21.285], 30, "47 CFR 101.147(s), in channels of 30 MHz"),  # in steps of 50
        ([21.265], 30, None),
        ([24.563, 25.599], 28, None),  # two channels
        ([24.563, 24.563], 28, None),
        ([24.563, 26.0], 28, None),
        ([24.563], 56, None),
        ([np.nan], 28, None),
        ([24.563], np.nan, None),
    ],
)
def test_a_station_is_found_on_its_raster(frequencies_ghz, bandwidth_mhz, title):
    plan = plan_on_raster(PLANS, frequencies_ghz, bandwidth_mhz)
    assert (plan and plan.title) == title


def test_a_band_goes_by_its_name_or_by_a_frequency_within_it():
    assert [plan_for_band(PLANS, ghz, 28).band for ghz in (7, 6, 6.7, 25.5)] == ["7", "L6", "U6", "26"]
    assert plan_for_band(PLANS, 32, 28) is None
    assert plan_for_band(PLANS, 26, 224) is None


def test_the_halves_end_at_their_edges():
    frequencies_ghz = np.array([24.548, 24.55, 25.444, 25.5, 25.558, 26.452, 26.454, np.nan])
    assert plan_for_band(PLANS, 26, 28).half_of(frequencies_ghz).tolist() == [-1, 0, 0, -1, 1, 1, -1, -1]


@given(st.sampled_from(PLANS), st.integers(0, 1000))
def test_every_pair_is_found_again(plan, number):
    number %= plan.count
    pair_ghz = plan.centres_ghz[:, number]
    assert [plan.locate(ghz) for ghz in pair_ghz] == [(0, number), (1, number)]
    assert plan.half_of(pair_ghz).tolist() == [0, 1]
    assert plan_on_raster(PLANS, pair_ghz.tolist(), plan.width_mhz) == plan


def test_the_bundled_table_reads_as_a_users():
    assert read_plans(FOLDER / "channels.csv") == PLANS


def test_a_table_from_a_german_excel_needs_only_four_columns(tmp_path):
    path = tmp_path / "ours.csv"
    path.write_text("Width (MHz);First (GHz);Count;Duplex (MHz)\r\n27,5;17,7275;35;1010\r\n", "utf-8-sig")
    assert read_plans(path) == [ChannelPlan("", "ours.csv", 27.5, pytest.approx(17727.5), 27.5, 35, 1010, True)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("width_mhz,first_mhz,count\n28,24563,32\n", "no column duplex_mhz. A plan needs"),
        (HEADER + "28,24563,32,1008\n28,24563,,1008\n", "row 3: it lacks count"),
        (HEADER + "28,24.5635,32,1008\n", "first_mhz 24.5635 is outside"),
        (HEADER + "28,24563,3.5,1008\n", "not a whole number"),
        (HEADER + "28,24563,64,1008\n", "count is the number of pairs"),
        (HEADER + "wide,24563,32,1008\n28,24563,32,1008\n", "'wide' is not a number"),
        (HEADER, "no rows"),
    ],
)
def test_a_wrong_table_is_refused_with_the_cause(tmp_path, text, cause):
    path = tmp_path / "ours.csv"
    path.write_text(text)
    with pytest.raises(InputError, match=cause):
        read_plans(path)
