"""pixels: SA.1259's tables, real links and the packing simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geotool
from geotool.studies.pixels.simulation import disturbs, pack
from tests.helpers import WGS84, most_in_a_circle, scenario, stations

# Table 1's link, with a dish whose F.699 back lobe is the table's -10 dBi. At 15 MHz it has Table 3's -19.7 dBW.
LINK = {
    "lat": 45,
    "lon": 5,
    "frequency_ghz": 55.31,
    "bandwidth_mhz": 15,
    "power_dbw": -9.7,
    "gain_dbi": 50,
    "elevation_deg": 0,
    "ground_m": 1000,
    "height_m": 0,
}


def worst(**columns):
    return geotool.pixels(stations(**LINK | columns))["worst_pixels"]


def test_the_tables():
    result = geotool.pixels()
    assert result["table_3"]["max_links"][:4].tolist() == [0, 0, 4, 71]
    assert result["limits"]["zenith_eirp_dbw"].tolist() == pytest.approx([-23.0, -13.3, -23.3, -34.7], abs=0.15)
    assert result["limits"]["eirp_dbw"].tolist() == pytest.approx([8.8, 18.5, 8.5, -2.9], abs=0.1)
    assert geotool.pixels(scenario=scenario(sensor__link_altitude_m=4000))["table_3"]["absorption_db"][
        3
    ] == pytest.approx(20.7, abs=0.1)


def test_71_reference_links_fit_and_73_do_not():
    one = worst().iloc[0]
    assert (one["margin_db"], one["level_dbw_100mhz"], one["allowed_transmitters"]) == pytest.approx(
        (18.5, -184.5, 71), abs=0.1
    )
    assert worst(azimuth_deg=range(71))["margin_db"][0] > 0 > worst(azimuth_deg=range(73))["margin_db"][0]


def test_only_co_channel_power_adds():
    alone = worst()["margin_db"][0]
    assert worst(frequency_ghz=[55.31, 55.34])["margin_db"][0] == pytest.approx(alone, abs=0.2)
    assert worst(bandwidth_mhz=30)["margin_db"][0] == pytest.approx(alone + 3.01, abs=0.1)
    assert worst(bandwidth_mhz=0.5)["margin_db"][0] == pytest.approx(alone, abs=0.1)
    assert worst(ground_m=4000)["margin_db"][0] == pytest.approx(alone - 11.5, abs=0.1)


@pytest.mark.parametrize("others", [0, 400])
def test_a_channel_may_fall_anywhere(others):
    elsewhere_ghz = np.linspace(56.4, 56.9, others)
    found = worst(frequency_ghz=[55.3035, 55.3145, *elsewhere_ghz], lat=[45, 45] + [50] * others, bandwidth_mhz=3.5)
    assert found["margin_db"].min() == pytest.approx(18.57 - 3.01, abs=0.1)


def test_a_link_that_points_up_is_caught_from_the_side():
    # On its axis at 30°: 60 dB more gain than toward the zenith, and 4.8 + 32.1 dB more loss.
    level, raised = worst().iloc[0], worst(elevation_deg=30).iloc[0]
    assert raised["zenith_margin_db"] == pytest.approx(level["margin_db"])
    assert raised["margin_db"] == pytest.approx(level["margin_db"] - 60 + 36.9, abs=0.2)
    assert worst(elevation_deg=20)["margin_db"][0] == pytest.approx(level["margin_db"])


def test_the_roof_reflection_stands_apart():
    assert worst(power_dbw=8.8 - 50)["roof_margin_db"][0] == pytest.approx(0, abs=0.1)


@given(
    st.integers(0, 10**6),
    st.integers(2, 45),
    st.floats(-85, 85),
    st.sampled_from([180, 179.93, 0, -73.2]),
    st.sampled_from([9, 25, 70]),
)
def test_the_worst_pixel_is_the_brute_force_one(seed, count, lat, lon, spread_km):
    random = np.random.default_rng(seed)
    lons, lats, _ = WGS84.fwd(
        np.full(count, lon), np.full(count, lat), random.uniform(0, 360, count), 1e3 * spread_km * random.random(count)
    )
    extra_db, channel = random.uniform(0, 6, count), random.integers(0, 2, count)
    frequencies = (55.31, 55.34)
    found = worst(lat=lats, lon=lons, power_dbw=-9.7 + extra_db, frequency_ghz=np.take(frequencies, channel))
    alone = geotool.pixels(stations(**LINK | {"frequency_ghz": frequencies}))["stations"]["alone_margin_db"]
    sums = [most_in_a_circle(lats, lons, 10 ** ((extra_db - alone[k]) / 10) * (channel == k)) for k in (0, 1)]
    assert found["margin_db"].min() == pytest.approx(-10 * np.log10(max(sums)), abs=0.01)
    assert found.is_valid.all()


def test_each_cluster_has_its_own_worst_pixel():
    assert worst(lat=[45, 45.1, 45.3, 50])["transmitters"].sort_values().tolist() == [1, 1, 2]


def test_links_that_cannot_be_counted_are_said():
    result = geotool.pixels(stations(**LINK | {"frequency_ghz": [55.3, 55.3, 58], "bandwidth_mhz": [14, None, 14]}))
    assert result["stations"]["counted"].tolist() == [True, False, False]
    assert result["not_counted"].to_numpy().tolist() == [["S1", "bandwidth_mhz"]]
    with pytest.raises(geotool.InputError, match="none transmits in the sensor's slots"):
        worst(frequency_ghz=38)


def test_interference_between_links_by_hand():
    # At 90° off both axes: -23.3 - 2 × 6.65 - 127.3 - 20 log d, against -132.5 + 10 - 10. They clash under 27 m.
    link = np.array([[0, 1]], complex)
    victims = np.array([[-1 + 0.025j, 0.025j], [-1 + 0.029j, 0.029j]])
    assert disturbs(scenario(), link, victims).tolist() == [[True, False]]


def test_packing_is_seeded_and_leaves_no_clash():
    settings = scenario(packing__runs=5)
    result = geotool.pixels(scenario=settings, simulate=True, site=(48, 2))
    assert result.summary == geotool.pixels(scenario=settings, simulate=True).summary
    assert len(result["links"]) == result.summary["median_links"] == pytest.approx(110, abs=35)
    assert (
        result["links"].within(result["pixel"].geometry[0].buffer(1e-4)).all()
        and result["links"]["length_km"].max() <= 2
    )
    links = pack(settings, np.random.default_rng(0))
    assert not (disturbs(settings, links, links) & ~np.eye(len(links), dtype=bool)).any()
