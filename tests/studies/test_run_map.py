"""The map of `run` shows what its headline counts, and the density under the sensor's pixels."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geotool
from geotool.result.view import BEYOND, GREY, WITHIN
from geotool.studies.run.view import MAP_COLUMN, SUM_COLOUR, map_excess_db

AT_80E = {"drs.longitudes_deg": [80]}


def colours(result, layer):
    style = result.view.styles[layer]
    return np.array([*(each.colour for each in style.classes), GREY])[style.classes_of(result[layer])]


@pytest.fixture(scope="module")
def twins():
    """Two like cities at one place, each 1 dB under alone, a village among them, and a city far away."""
    cities = pd.DataFrame(
        {
            "name": ["a", "b", "village", "far"],
            "lat": [45.0, 45.0, 45.0, 0.0],
            "lon": [5.0, 5.0, 5.0, 80.0],
            "population": [2e7, 2e7, 1e3, 2e6],
        }
    )
    backoff_db = geotool.run(cities, AT_80E).summary["worst_excess_db"] + 1
    return geotool.run(cities.assign(backoff_db=[backoff_db, backoff_db, 0, 0]), AT_80E)


def test_two_like_cities_are_3_db_above_one_and_are_marked_and_listed(twins):
    assert twins["cities"]["total_excess_db"][:3].tolist() == pytest.approx([-1 + 3.01] * 3, abs=0.06)
    assert twins["cities"]["total_drs_lon_deg"].tolist() == [80] * 4
    *over, far = colours(twins, "cities")
    assert over == [SUM_COLOUR] * 3 and far in WITHIN
    assert any(each.by == "total_excess_db" and each.above == 0 for each in twins.view.listings)
    first, second, *_ = twins.view.conclusion.splitlines()
    assert first == "With their neighbours, 3 cities exceed a relay satellite's criterion, by up to 2.0 dB."
    assert second.startswith("No city alone exceeds") and "1.0 dB to spare" in second


def test_the_colours_count_what_the_headline_counts(default_run):
    drawn = colours(default_run, "cities")
    assert np.isin(drawn, BEYOND).sum() == default_run.summary["hot_spot_count"] > 0
    assert (drawn == SUM_COLOUR).sum() == default_run.summary["more_over_in_sum"] > 0


@given(alone_db=st.floats(-30, 30) | st.sampled_from([0.0, -1e-12]), added_db=st.floats(0, 30))
def test_a_colour_tells_a_hot_spot_from_a_sum_and_both_from_a_city_within(twins, alone_db, added_db):
    style = twins.view.styles["cities"]
    (number,) = style.classify(map_excess_db(np.array([alone_db]), np.array([alone_db + added_db])))
    expected = BEYOND if alone_db > 0 else [SUM_COLOUR] if alone_db + added_db > 0 else WITHIN
    assert style.classes[number].colour in expected


def test_a_hub_has_its_city_and_that_citys_power(twins):
    hubs = twins["hubs"].groupby("city")["eirp_dbw_mhz"].first()
    cut_dbw_mhz = 8 - twins["cities"]["backoff_db"][0]
    assert hubs.to_dict() == pytest.approx({"a": cut_dbw_mhz, "b": cut_dbw_mhz, "far": 8})


@pytest.mark.parametrize("links", [0.001, 1, 700])
def test_pixels_are_coloured_by_density_at_any_scale(links):
    cities = pd.DataFrame({"lat": [10.0, 20.0], "lon": 20.0, "population": [3e7, 1e6], "hub_count": [200, 1]})
    result = geotool.run(cities.assign(**{MAP_COLUMN: "mine"}), AT_80E | {"sensor.transmitters_per_hub": links})
    pixels, style = result["sensor_pixels"], result.view.styles["sensor_pixels"]
    assert pixels["density_per_km2"].sum() == pytest.approx(201 * links / (np.pi * 8**2))
    numbers = style.classes_of(pixels.sort_values("transmitters"))
    assert numbers[0] == 0 and numbers[-1] >= 2 and (np.diff(numbers) >= 0).all()
    assert result["cities"][MAP_COLUMN].dtype == float


def test_a_countrys_result_names_no_far_city():
    result = geotool.run(None, {"drs.longitudes_deg": [-41, 59]}, country="Spain")
    said = [result.view.conclusion, *result.notes, *result.warnings, *(text for _, text in result.view.figures)]
    said += result["drs"]["worst_city"].tolist()
    assert "in Spain" in result.view.conclusion.splitlines()[0]
    assert "Los Angeles" not in " ".join(said)
