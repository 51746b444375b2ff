"""Applications come one at a time to a crowded register. A plain sum, with none of geotool's code, checks each."""

import numpy as np
import pandas as pd
import pytest

import geotool
from tests.studies.assess.links import GEOD, LIMIT_DBW_MHZ, random_links, table

PLAN = {"band": "38", "plan": "Four pairs", "width_mhz": 28, "first_mhz": 37072, "step_mhz": 28, "count": 4}
DUPLEX_MHZ = 1260
GAIN_DBI = 40.0
GAS_DB_KM = 0.115  # P.676 at 37-38.5 GHz, within 0.006
COUPLING_DB = np.array([0, -20.6, -41.5, *[-70] * 8, -np.inf])  # by the number of channels between the centres
SLACK = 10**0.015  # 0.15 dB, for the gas and for the rounded couplings
APPLICATIONS = 8


def gains(off_axis_deg):
    """F.699's co-polar gain, and the cross-polar one, as power ratios."""
    size = 10 ** ((GAIN_DBI - 7.7) / 20)
    main_dbi = np.maximum(GAIN_DBI - 2.5e-3 * (size * off_axis_deg) ** 2, 2 + 15 * np.log10(size))
    side_dbi = 52 - 10 * np.log10(size) - 25 * np.log10(np.maximum(off_axis_deg, 1))
    co_dbi = np.select([off_axis_deg < 100 / size, off_axis_deg < 48], [main_dbi, side_dbi], 10 - 10 * np.log10(size))
    cross_dbi = np.where(off_axis_deg < 5, np.minimum(GAIN_DBI - 27, co_dbi), co_dbi)
    return 10 ** (co_dbi / 10), 10 ** (cross_dbi / 10)


def shares(rows):
    """The share of its limit that each receiver (a column) gets from each transmitter (a line), all in sight."""
    lat, lon, rx_lat, rx_lon, ghz, eirp = (
        rows[name].to_numpy(float) for name in ("lat", "lon", "rx_lat", "rx_lon", "frequency_ghz", "eirp_dbw_mhz")
    )
    aim_deg, rx_aim_deg, _ = GEOD.inv(lon, lat, rx_lon, rx_lat)
    out_deg, in_deg, length_m = GEOD.inv(*np.broadcast_arrays(lon[:, None], lat[:, None], rx_lon, rx_lat))
    co, cross = gains(np.abs((out_deg - aim_deg[:, None] + 180) % 360 - 180))
    rx_co, rx_cross = gains(np.abs((in_deg - rx_aim_deg + 180) % 360 - 180))
    polarization, ids = rows["polarization"].to_numpy(str), rows["id"].to_numpy(str)
    crossed = np.minimum(co * rx_cross + cross * rx_co, co * rx_co)
    antennas = np.where(polarization[:, None] == polarization, co * rx_co, crossed)
    km = np.maximum(length_m, 1) / 1e3
    focusing_db = 2.6 * (1 - np.exp(-km / 10)) * np.log10(20 / 50)  # P.452, for 20 % of the time
    loss_db = 92.4 + 20 * np.log10(ghz * km) + GAS_DB_KM * km + focusing_db
    steps = np.minimum(np.rint(np.abs(ghz[:, None] - ghz) / 0.028).astype(int), len(COUPLING_DB) - 1)
    level_db = eirp[:, None] - GAIN_DBI + COUPLING_DB[steps] - loss_db - LIMIT_DBW_MHZ
    return antennas * 10 ** (level_db / 10) * (ids[:, None] != ids)


def two_way_links(seed, count, prefix):
    """Each link has an owner of its own, and a row for each direction."""
    rng = np.random.default_rng(seed + 1000)
    out = random_links(seed, count, prefix, spread_deg=0.04)
    lower_mhz = PLAN["first_mhz"] + 28 * rng.integers(0, PLAN["count"], count)
    out = out.assign(frequency_ghz=lower_mhz / 1e3, polarization=rng.choice(["H", "V"], count), owner=out["id"])
    back = out.rename(columns={"lat": "rx_lat", "lon": "rx_lon", "rx_lat": "lat", "rx_lon": "lon"})
    back["frequency_ghz"] = (lower_mhz + DUPLEX_MHZ) / 1e3
    return pd.concat([out, back]).sort_index(kind="stable").reset_index(drop=True)


def breaches(rows, existing, slack=SLACK):
    """Count the receivers to which the rows after the first `existing` do more than the rules allow."""
    taken = shares(rows)
    is_over = taken.sum(axis=0) > slack
    old = is_over[:existing] & (taken[existing:, :existing].sum(axis=0) > 0.1 * slack)
    return int(old.sum() + is_over[existing:].sum())


@pytest.fixture(scope="module")
def series(tmp_path_factory, dem):
    """For each application: the register before it, its rows, its decisions, and the register that it saved."""
    path = tmp_path_factory.mktemp("series") / "register.csv"
    two_way_links(0, 25, "old").to_csv(path, index=False)
    plan = table(PLAN | {"duplex_mhz": DUPLEX_MHZ})
    steps = []
    for number in range(1, APPLICATIONS + 1):
        before = pd.read_csv(path)
        new = two_way_links(number, 3, f"new{number}-")
        result = geotool.assess(new, stations=path, save_register=path, channels=plan, dem=dem)
        steps.append((before, new, result["decisions"], pd.read_csv(path)))
    return steps


@pytest.mark.slow
def test_no_application_takes_a_receiver_further_than_the_rules_allow(series):
    assert [breaches(after, len(before)) for before, _, _, after in series] == [0] * APPLICATIONS


def test_a_link_is_stopped_only_if_the_plain_sum_finds_harm(series):
    """The first link of each application meets the register alone."""
    stopped = [(before, new[:2]) for before, new, decisions, _ in series if set(decisions["decision"][:2]) != {"grant"}]
    assert len(stopped) >= 3
    assert all(breaches(pd.concat([before, first]), len(before), 1 / SLACK) for before, first in stopped)


def test_each_register_holds_the_last_and_all_that_was_granted(series):
    for before, new, decisions, after in series:
        granted = decisions["decision"].isin(["grant", "condition"]).to_numpy()
        assert after["id"].tolist() == [*before["id"], *new["id"][granted]]
        assert shares(after[: len(before)]) == pytest.approx(shares(before), rel=1e-6)
    assert {"grant", "condition", "refuse"} <= {each for _, _, decisions, _ in series for each in decisions["decision"]}
