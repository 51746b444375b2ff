"""Real networks, which work in the field, as applications."""

import numpy as np
import pandas as pd
import pytest

import geotool
from tests.studies.assess.links import FEW_SATELLITES, GEOD

FCC_DAY = "stations/fcc_uls_one_day.zip"

# The 26 GHz band of T/R 13-02. Channels of any width fill each half from its lower edge.
LOWER_EDGE_MHZ = 24549
HALF_MHZ = 896
DUPLEX_MHZ = 1008
WIDTHS_MHZ = np.array([7, 14, 28, 56, 112])


def is_centre(frequency_mhz, width_mhz):
    above_mhz = np.round(frequency_mhz - LOWER_EDGE_MHZ, 3)
    within = (above_mhz > 0) & (above_mhz < DUPLEX_MHZ + HALF_MHZ) & (above_mhz % DUPLEX_MHZ < HALF_MHZ)
    return within & (above_mhz % width_mhz == width_mhz / 2)


def italian_links(shared):
    """Two rows for each link. The file has no power, gain, mast or width, so they are stated here.

    It gives 18 links one frequency for both directions. Their way back is taken one duplex away, like the others'.
    """
    rows = pd.read_csv(shared / "stations" / "openrainer_emilia_romagna_links.csv").drop_duplicates("cml_id")
    names = {"cml_id": "id", "site_0_lat": "lat", "site_0_lon": "lon", "site_1_lat": "rx_lat", "site_1_lon": "rx_lon"}
    names |= {"site_0_elev": "ground_m", "site_1_elev": "rx_ground_m", "polarization": "polarization"}
    mhz = rows["frequency"].to_numpy()
    out = rows[list(names)].rename(columns=names).assign(frequency_mhz=mhz, link_id=rows["cml_id"])
    out["bandwidth_mhz"] = is_centre(mhz[:, None], WIDTHS_MHZ) @ WIDTHS_MHZ
    ends = {name: f"rx_{name}" for name in ("lat", "lon", "ground_m")}
    back = out.rename(columns=ends | {far: near for near, far in ends.items()})
    back["frequency_mhz"] += np.where(mhz < LOWER_EDGE_MHZ + HALF_MHZ, DUPLEX_MHZ, -DUPLEX_MHZ)
    both = pd.concat([out, back]).sort_index(kind="stable").reset_index(drop=True)
    return both.assign(eirp_dbw=28.0, gain_dbi=40.0, height_m=20.0, rx_height_m=20.0)


def assert_pairs_of_the_plan(granted):
    mhz = 1e3 * granted["frequency_ghz"]
    assert is_centre(mhz, granted["bandwidth_mhz"]).all()
    assert set(mhz.groupby(granted["id"]).agg(np.ptp).round(3)) == {DUPLEX_MHZ}


def test_every_move_in_the_italian_network_is_a_pair_of_its_plan(shared):
    result = geotool.assess(italian_links(shared), FEW_SATELLITES)
    assert result["decisions"]["new_frequency_ghz"].count() >= 20
    assert_pairs_of_the_plan(result["granted"])


def test_every_italian_link_is_given_a_channel_which_is_granted_again(shared):
    links = italian_links(shared).drop(columns=["frequency_mhz", "polarization"])
    granted = geotool.assess(links.assign(band_ghz=26, bandwidth_mhz=28), FEW_SATELLITES)["granted"]
    assert (granted["id"].nunique(), len(granted)) == (151, 302)
    assert_pairs_of_the_plan(granted)
    assert set(geotool.assess(granted, FEW_SATELLITES)["decisions"]["decision"]) == {"grant"}


def test_few_of_the_fccs_coordinated_transmitters_are_stopped(shared):
    decisions = geotool.assess(shared / FCC_DAY, accept_own=True)["decisions"]["decision"]
    assert len(decisions) == 1002
    assert decisions.isin(["condition", "refuse"]).sum() <= 35
    assert (decisions == "unknown").sum() <= 23  # the file gives these no aim, or no power


def planted_links(real, count):
    """Put a link on the ray of each of some real ones, on its channel and 0.5 to 3 km before its receiver.

    Each points anywhere. Even its back lobe, of about -20 dBW/MHz, then arrives over 20 dB above the limit.
    """
    rng = np.random.default_rng(1)
    ends = ["rx_lat", "rx_lon", "ground_m", "height_m", "rx_ground_m", "rx_height_m"]
    real = real.dropna(subset=[*ends, "bandwidth_mhz", "gain_dbi"]).query("5 < frequency_ghz < 40")
    back_deg, _, length_m = GEOD.inv(real["rx_lon"], real["rx_lat"], real["lon"], real["lat"])
    real = real.assign(back_deg=back_deg, length_m=length_m).query("4e3 < length_m < 1e5")
    real = real.sample(count, random_state=1).reset_index(drop=True)
    before_m = rng.uniform(500, 3000, count)
    lon, lat, _ = GEOD.fwd(real["rx_lon"], real["rx_lat"], real["back_deg"], before_m)
    rx_lon, rx_lat, _ = GEOD.fwd(lon, lat, rng.uniform(0, 360, count), np.full(count, 5000))
    share = before_m / real["length_m"]
    on_ray = {name: share * real[name] + (1 - share) * real[f"rx_{name}"] for name in ("ground_m", "height_m")}
    return real[["frequency_ghz", "bandwidth_mhz", "polarization"]].assign(
        id="planted " + real.index.astype(str),
        owner="Another",
        target=real["id"],
        lat=lat,
        lon=lon,
        rx_lat=rx_lat,
        rx_lon=rx_lon,
        eirp_dbw_mhz=20.0,
        gain_dbi=38.0,
        **on_ray,
        **{f"rx_{name}": values for name, values in on_ray.items()},
    )


@pytest.mark.filterwarnings("ignore:Left out")
def test_links_planted_in_real_beams_are_all_stopped_for_the_harm_that_they_do(shared):
    planted = planted_links(geotool.read_stations(shared / FCC_DAY), 100)
    result = geotool.assess(planted.drop(columns="target"), stations=shared / FCC_DAY, accept_own=True)
    assert set(result["decisions"]["decision"]) <= {"condition", "refuse"}
    failed = result["findings"].query("verdict == 'fail'")
    harmed = set(zip(failed["id"], failed["victim"], strict=True))
    assert set(zip(planted["id"], planted["target"], strict=True)) <= harmed
