"""`check --site`, `zones` and `assess` close the same directions for the same link."""

import re

import numpy as np
import pandas as pd
import pytest

import geotool
from geotool.base.limits import LIMITS
from geotool.base.options import ReadOptions
from geotool.commands.common.inputs import Inputs, station_parts
from geotool.model.dataset import joined
from geotool.model.deployments.register import StationRegister
from geotool.model.links.degradation import degradation_db, taken_db
from geotool.model.links.interference import Interference
from geotool.model.links.network import Network
from geotool.model.links.plans import bundled_plans
from geotool.model.links.sums import ExistingSums
from geotool.model.receivers.known import victims_for
from geotool.model.receivers.ledger import Candidate, Ledger
from tests.helpers import ROOT, hills
from tests.studies.assess.links import FEW_SATELLITES, GEOD, link, random_links, table

FAULTS = ROOT / "tests" / "faults"
WEAK = FEW_SATELLITES | {"zones.link_eirp_dbw_mhz": 10}
EDGE_DEG = 0.15


def closed(sectors, azimuth_deg):
    azimuth_deg = np.atleast_1d(azimuth_deg)[:, None] % 360
    start_deg, end_deg = sectors[["from_azimuth_deg", "to_azimuth_deg"]].to_numpy().T
    return ((start_deg <= azimuth_deg) & (azimuth_deg <= end_deg)).any(axis=1)


def aimed(site, link_ghz, settings, azimuth_deg, elevation_deg=0.0):
    """The link of the settings, as one would apply for it."""
    radio = {"eirp_dbw_mhz": settings.get("zones.link_eirp_dbw_mhz", 33), "gain_dbi": 40, "bandwidth_mhz": 28}
    place = {"lat": site[0], "lon": site[1], "height_m": 30, "frequency_ghz": link_ghz}
    rows = pd.DataFrame({"azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg, **place, **radio})
    return rows.assign(id=[f"NEW{n}" for n in rows.index])


def harmful(new, settings, stations=None, earth_stations=None, dem=None):
    """Put each link alone to the tests of `assess`."""
    given = Inputs(settings, dem)
    data = joined(station_parts([new] if stations is None else [new, stations], ReadOptions()))
    register = StationRegister(data, given.scenario, given.ground)
    dishes = {} if earth_stations is None else given.earth_stations(earth_stations)
    victims = victims_for(Ledger(given.scenario, register, None, len(new)), dishes)
    found = ((each for victim in victims for each in victim.findings(Candidate(register, (n,)), n)) for n in new.index)
    return np.array([any(each.fails for each in own) for own in found])


def one_cell(site, link_ghz, settings, **given):
    box = site[1] - 0.005, site[0] - 0.005, site[1] + 0.005, site[0] + 0.005
    return geotool.zones(None, settings | {"zones.resolution_deg": 0.01}, bbox=box, link=link_ghz, **given)


def assert_alike(site, link_ghz, settings, seed=0, count=12, **given):
    """Try random directions, and those on both sides of the sectors' edges. Return the site's result."""
    random = np.random.default_rng(seed)
    result = geotool.check(scenario=settings, site=site, link=link_ghz, **given)
    level = result["keep_clear"]
    edges_deg = random.permutation(level[["from_azimuth_deg", "to_azimuth_deg"]].to_numpy().ravel())[:count]
    azimuth_deg = np.concatenate([random.uniform(0, 360, count), edges_deg - EDGE_DEG, edges_deg + EDGE_DEG]) % 360
    fails = harmful(aimed(site, link_ghz, settings, azimuth_deg), settings, **given)
    said = closed(level, azimuth_deg)
    assert not (fails & ~said).any()
    assert (said & ~fails).sum() <= 0.1 * said.sum()
    highest_dbw_mhz = np.interp(azimuth_deg, *result["azimuths"].to_numpy().T)
    assert ((highest_dbw_mhz < result.scenario.zones.link_eirp_dbw_mhz) != said).mean() <= 0.1

    tilted = result["keep_clear_tilted"]
    left_deg = azimuth_deg[~closed(tilted, azimuth_deg)][:count]
    if len(left_deg):
        steep = aimed(site, link_ghz, settings, left_deg, random.uniform(-5, 5, len(left_deg)))
        assert not harmful(steep, settings, **given).any()
    mapped_percent = one_cell(site, link_ghz, settings, **given).rasters["closed_azimuths"].values.item()
    assert mapped_percent == pytest.approx(100 * closed(tilted, np.arange(0, 360, 0.01)).mean(), abs=0.05)
    return result


def mixed_register(seed, count=40):
    """One-way and two-way links on three channels, of several classes, and a hub."""
    random = np.random.default_rng(seed)
    rows = random_links(seed, count, "L", channels=4, spread_deg=0.15)
    rows["return_frequency_ghz"] = np.where(random.random(count) < 0.3, rows["frequency_ghz"] - 1.26, np.nan)
    swapped = rows["return_frequency_ghz"].notna() & (random.random(count) < 0.5)
    channels = ["frequency_ghz", "return_frequency_ghz"]
    rows.loc[swapped, channels] = rows.loc[swapped, channels[::-1]].to_numpy()
    rows["polarization"] = random.choice(["H", "V"], count)
    rows["antenna_class"] = random.choice(["etsi3", "etsi4", ""], count)
    hub = link("HUB", 45.1, 8.9, np.nan, np.nan, kind="hub", gain_dbi=15, eirp_dbw_mhz=-5, azimuth_deg=140)
    return pd.concat([rows, table(hub)], ignore_index=True)


@pytest.mark.parametrize("hilly", [False, True])
def test_among_links(tmp_path, hilly):
    dem = hills(tmp_path / "hills.tif", 3, 45, 9) if hilly else None
    result = assert_alike((45.03, 9.04), 38.028, WEAK, stations=mixed_register(1), dem=dem)
    assert 0 < result.summary["closed_percent"] < 100
    assert set(result["keep_clear"]["receiver"]) <= set(result["receivers"]["id"])


def test_the_sums_of_many_receivers_are_those_of_each():
    given = Inputs(None)
    register = given.register(mixed_register(2), None)
    rows = np.arange(len(register))
    interference = Interference(register, Network(register, bundled_plans()))
    shares = ExistingSums(register, interference, rows >= 0).shares(rows)
    more_db = taken_db(shares, given.scenario.assess) - degradation_db(register, rows)
    assert (shares > 1).any() and more_db.min() > -0.001 and more_db.max() < 0.01


def test_a_receiver_that_is_full_closes_more():
    """It still takes a tenth of its limit."""
    victim = link("V", 45, 9, 45, 9.05)
    filling = link("F", 45, 8.9, 45, 8.95, rx_gain_dbi=20)
    alone, full = (
        one_cell((45.005, 9.05), 38, WEAK, stations=rows).rasters for rows in (table(victim), table(victim, filling))
    )
    assert alone["safe_eirp"].values - full["safe_eirp"].values == pytest.approx(10, abs=0.02)


def test_a_receiver_on_the_mast_closes_its_channel_in_every_direction():
    register = table(link("V", 45, 9, 45, 9.05))
    faint = WEAK | {"zones.link_eirp_dbw_mhz": -20}
    result = one_cell((45, 9.05), 38.01, faint, stations=register)
    assert result["zones"][["zone", "rule"]].values.tolist() == [["closed", "link receiver"]]
    assert result.rasters["safe_eirp"].values.item() == -99
    assert one_cell((45, 9.05), 39, faint, stations=register)["zones"]["zone"].tolist() == ["open"]


def test_a_site_keeps_the_satellites_criterion():
    result = assert_alike((50.85, 4.35), 26, {"drs.longitudes_deg": [77, 80]}, count=6)
    assert closed(result["keep_clear"].query("rule == 'DRS criterion' and drs_lon_deg == 77"), 103.6)
    decision = geotool.assess(FAULTS / "sums" / "brussels_link.csv", {"drs.longitudes_deg": [77, 80]})["decisions"]
    assert decision["decision"].item() != "grant"


def test_the_sum_at_a_satellite_widens_its_sector():
    settings = {"drs.longitudes_deg": [77]}
    neighbour = aimed((50.6, 4.6), 27.2, {"zones.link_eirp_dbw_mhz": 25.5}, [103.7], 2.4).assign(id="OLD")
    alone = geotool.check(None, settings, site=(50.85, 4.35), assume="none").summary
    beside = assert_alike((50.85, 4.35), 26, settings, count=4, stations=neighbour).summary
    assert beside["closed_percent"] > 1.3 * alone["closed_percent"]


def test_the_swing_of_a_satellite_is_closed():
    settings = {"drs.longitudes_deg": [77], "drs.inclination_deg": 1, "stations.link_drs_limit_dbw_mhz": 33}
    sectors = geotool.check(None, settings, site=(50.85, 4.35), assume="none")["keep_clear"]
    azimuth_deg = np.arange(97, 110.0)
    fails = harmful(aimed((50.85, 4.35), 26, settings, azimuth_deg), settings)
    assert fails.any() and 0 <= (closed(sectors, azimuth_deg) ^ fails).sum() <= 1
    assert closed(sectors, azimuth_deg[fails]).all()


def test_the_sum_at_an_earth_station_widens_its_sector():
    dish = pd.DataFrame({"name": ["D"], "lat": 45, "lon": 5, "satellite_lon": 0, "system": "A", "height_m": 10})
    site = 45.2, 5.2
    settings = WEAK | {"metsat.fixed_systems": 1}
    just_under = table(link("OLD", 45.1, 5, 45.05, 5, frequency_ghz=18.2, eirp_dbw_mhz=-2.3))
    alone = geotool.check(None, settings, site=site, link=18.2, earth_stations=dish, assume="none")
    beside = assert_alike(site, 18.2, settings, count=4, earth_stations=dish, stations=just_under)
    sectors = pd.concat([alone["keep_clear"], beside["keep_clear"]]).query("earth_station == 'D'")
    alone_deg, beside_deg = sectors["to_azimuth_deg"] - sectors["from_azimuth_deg"]
    assert beside_deg > 1.3 * alone_deg


@pytest.mark.parametrize("on_terrain", [False, True])
def test_the_direction_of_an_existing_link_is_closed_at_its_mast(request, on_terrain):
    dem = request.getfixturevalue("shared") / "rasters" / "bigtujunga_srtm30m_utm11.tif" if on_terrain else None
    given = {"stations": FAULTS / "links" / "la_reg.csv", "dem": dem}
    settings = FEW_SATELLITES | {"zones.link_eirp_dbw_mhz": 5}
    site = 34.2686, -118.2381
    result = one_cell(site, 25.571, settings, **given)
    assert result["zones"][["zone", "rule"]].values.tolist() == [["closed", "link receiver"]]
    assert result["links"]["id"].tolist() == ["LUKENS-a"]
    # The limit, less the dish's gain, plus free space and gases over 12.5 km, less the multipath at 20 %.
    assert result.rasters["safe_eirp"].values.item() == pytest.approx(-146 - 41 + 142.5 + 1.5 - 0.7, abs=0.2)


def test_links_in_open_directions_are_granted_and_those_in_closed_ones_are_not():
    register = mixed_register(3, 12)
    random = np.random.default_rng(3)
    site = 45.2, 9.25
    sectors = geotool.check(register, WEAK, site=site, link=38.028)["keep_clear"]
    azimuth_deg = random.uniform(0, 360, 200)
    is_closed = closed(sectors, azimuth_deg)
    for toward_deg, granted in (
        *((each, True) for each in azimuth_deg[~is_closed][:2]),
        (azimuth_deg[is_closed][0], False),
    ):
        rx_lon, rx_lat, _ = GEOD.fwd(site[1], site[0], toward_deg, 2000)
        new = table(link("NEW", *site, rx_lat, rx_lon, frequency_ghz=38.028, eirp_dbw_mhz=10))
        assert (geotool.assess(new, WEAK, stations=register)["decisions"]["decision"].item() == "grant") == granted


def test_rows_that_cannot_be_tested_are_counted_and_named():
    rows = table(
        link("WHOLE", 45, 9, 45, 9.05, frequency_ghz=23.0),
        link("NO_END", 45.1, 9, np.nan, np.nan, frequency_ghz=23.0, azimuth_deg=10, elevation_deg=0),
        link("NO_WIDTH", 45.2, 9, 45.2, 9.05, frequency_ghz=23.1, bandwidth_mhz=np.nan),
        link("OTHER_BAND", 45.3, 9, np.nan, np.nan, azimuth_deg=10, elevation_deg=0),
    )
    result = geotool.zones(None, WEAK | {"zones.resolution_deg": 0.2}, link=23, stations=rows)
    assert result["not_counted"].values.tolist() == [["NO_END", "rx_lat, rx_lon"], ["NO_WIDTH", "bandwidth_mhz"]]
    assert "2 stations are left out" in result.view.conclusion
    assert result["zones"].total_bounds == pytest.approx((8.5, 44.5, 9.5, 45.8))
    with pytest.raises(geotool.InputError, match=r"No receiver of your register can be tested.*bandwidth_mhz"):
        geotool.zones(link=23, stations=rows[1:], country="Italy")
    with pytest.raises(geotool.InputError, match="no receiver in this band"):
        geotool.zones(link=13, stations=rows, country="Italy")


def test_receivers_count_in_the_band_of_the_sensors():
    register = table(link("V", 45, 9, 45, 9.01, frequency_ghz=58.0))
    assert one_cell((45, 9.005), 58, WEAK, stations=register)["zones"]["rule"].tolist() == ["link receiver"]


def test_a_map_that_is_too_large_is_refused_with_a_size_that_works(monkeypatch):
    monkeypatch.setitem(LIMITS, "paths to receivers", 20_000)
    given = {"link": 38.028, "stations": mixed_register(1), "bbox": (8, 44, 10, 46)}
    with pytest.raises(geotool.InputError, match="paths to receivers") as refusal:
        geotool.zones(None, WEAK, **given)
    advised_deg = float(re.search(r"resolution_deg\D+([\d.]+\d)", str(refusal.value))[1])
    assert geotool.zones(None, WEAK | {"zones.resolution_deg": advised_deg}, **given).summary["cells"] > 100
