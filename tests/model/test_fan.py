"""The answer for a whole fan of links, beside that of `assess` for one link at a time."""

import numpy as np
import pandas as pd
import pytest

import geotool
from geotool.base.options import ReadOptions
from geotool.commands.common.inputs import Inputs
from geotool.geometry.earth import travel
from geotool.geometry.ground import Ends
from geotool.model.dataset import joined
from geotool.model.deployments.register import StationRegister
from geotool.model.fan import along_ground, fan, grants
from geotool.model.receivers.known import victims_for
from geotool.model.receivers.ledger import Candidate, Ledger
from geotool.readers.stations import read_stations
from tests.helpers import FAULTS, hills, look, write_raster
from tests.studies.assess.links import FEW_SATELLITES, link, random_links, table

MAST = Ends(45.0, 9.0, np.nan, 25.0)
WEAK = FEW_SATELLITES | {"zones.link_eirp_dbw_mhz": 12}


def read(source):
    return read_stations(source, ReadOptions())


class Case:
    def __init__(self, settings, ghz, azimuth_deg, km, height_m=30.0, dem=None, register=None, dishes=None, mast=MAST):
        self.given = Inputs(settings, dem, None)
        self.link = self.given.scenario, ghz, mast
        self.far = Ends(*np.broadcast_arrays(*travel(*mast[:2], azimuth_deg, km), np.nan, height_m))
        self.existing = None if register is None else read(register)
        self.dishes = {} if dishes is None else self.given.earth_stations(dishes)
        sample = read(fan.sample_table(*self.link))
        self.found = grants.grants(sample, self.far, self.existing, self.dishes, self.link[0], self.given.ground)

    def application(self, cell, way=0):
        return fan.link_table(*self.link, Ends(*(values[cell] for values in self.far)), way)

    def findings(self, cell, way=0):
        """What the victims tell `assess` of that one link."""
        new = read(self.application(cell, way))
        register = StationRegister(joined([new, *filter(None, [self.existing])]), self.link[0], self.given.ground)
        candidate = Candidate(register, tuple(range(len(new))))
        victims = victims_for(Ledger(self.link[0], register, None, len(new)), self.dishes)
        return (each for victim in victims for row in candidate.rows for each in victim.findings(candidate, row))

    def passes(self, cell, way=0):
        return not any(each.fails or each.missing for each in self.findings(cell, way))

    def check(self, count):
        """Try the cells on both sides of each edge between granted and stopped, where an error would show."""
        as_asked = self.found.as_asked
        edges = np.flatnonzero(as_asked[1:] != as_asked[:-1])
        assert len(edges), self.causes
        for edge in np.random.default_rng(1).permutation(edges)[:count]:
            granted, stopped = (edge, edge + 1) if as_asked[edge] else (edge + 1, edge)
            assert self.passes(granted)
            assert not self.passes(stopped)
            assert self.found.way[stopped] < 0 or self.passes(stopped, self.found.way[stopped])

    @property
    def causes(self):
        return {self.found.causes[each].subject for each in self.found.cause[self.found.cause >= 0]}


def scattered(count, reach_km=5.0):
    random = np.random.default_rng(37)
    return (
        random.uniform(0, 360, count),
        reach_km * np.sqrt(random.uniform(0.01, 1, count)),
        random.uniform(10, 60, count),
    )


def crowd(count, spread_deg):
    register = random_links(5, count, "old", spread_deg=spread_deg)
    random = np.random.default_rng(6)
    register["frequency_ghz"] = 24.591 + 0.028 * random.integers(-1, 2, count) + 1.008 * random.integers(0, 2, count)
    register["antenna_class"] = random.choice(["etsi3", None], count)
    register.loc[::7, "height_m"] = np.nan
    register.loc[::11, "kind"] = "hub"
    register.loc[::11, ["gain_dbi", "eirp_dbw_mhz"]] = 15, -30
    return register[np.hypot(register["lat"] - 45, register["lon"] - 9) > 0.03]


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return hills(tmp_path_factory.mktemp("fan") / "hills.tif", 3, 45.0, 9.0)


@pytest.mark.slow
@pytest.mark.parametrize("with_terrain", [True, False])
def test_a_crowded_register(dem, with_terrain):
    register = crowd(40, 0.12) if with_terrain else crowd(24, 0.3)
    case = Case(WEAK, 25.599, *scattered(500), dem=dem if with_terrain else None, register=register)
    assert len(case.causes) > 3
    assert not case.found.cautious.any()
    case.check(3)
    # D = 10 log(1 + I/N), from the sums that `assess` finds at the link's own receivers.
    cell = np.where(case.found.as_asked, case.found.degradation_db, 0).argmax()
    margin_db = min(each.margin_db for each in case.findings(cell) if each.victim_kind == "own receiver")
    assert 10 * np.log10(1 + 10 ** (-1 - margin_db / 10)) <= case.found.degradation_db[cell] < 0.414


def test_no_traced_path_beats_its_bound(tmp_path, monkeypatch):
    """Ridges of 900 m, and stations up to 40 km away, some of them off the terrain."""
    row, column = np.mgrid[:700, :700]
    ridges = 450 + 300 * np.sin(row / 13 + np.sin(column / 29)) + 150 * np.sin(column / 9)
    dem = write_raster(tmp_path / "ridges.tif", ridges, 8.72, 45.28, 0.0008)
    tests = []
    monkeypatch.setattr(grants, "_trace_far_ends", lambda fan, sure, far: tests.extend(far) or np.zeros(len(fan), bool))
    monkeypatch.setattr(along_ground, "_MOST_GROUPS", 2500)
    Case(FEW_SATELLITES, 25.599, *scattered(6000, 2.0), dem=dem, register=crowd(60, 0.33))
    assert len(tests) == 2
    for test in tests:
        links = np.arange(100)
        stations = np.tile(np.arange(test.stations), (len(links), 1))
        traced = test._traced_levels(links.repeat(test.stations), stations.ravel())[0].reshape(stations.shape)
        of_groups = test._bounds(test._group[links])
        assert (traced <= of_groups).all()
        assert (traced <= test._own_bounds(links, stations)).all()
        clear = test._clear.levels(test._groups[:, test._group[links]], stations)
        assert (of_groups < clear / 100).sum() > 100


def test_the_real_terrain(shared):
    dem = shared / "rasters" / "bigtujunga_srtm30m_utm11.tif"
    mast = Ends(34.2655, -118.2, np.nan, 25.0)  # near the beam of the register's link
    case = Case(WEAK, 25.571, *scattered(400), dem=dem, register=FAULTS / "links" / "la_reg.csv", mast=mast)
    case.check(2)
    assert any("LUKENS-a" in each for each in case.causes)


def test_an_earth_station(dem):
    dishes = pd.DataFrame({"name": ["Dish"], "lat": [45.02], "lon": [9.03], "system": ["eess-leo"]})
    case = Case(WEAK, 25.599, *scattered(400), dem=dem, dishes=dishes)
    assert case.causes == {"the earth station Dish"}
    case.check(3)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, "the relay satellite (DRS at 85° E)"),
        ({"drs.inclination_deg": 1}, "the relay satellite (DRS at 85° E)"),
        ({"drs.criterion_dbw_mhz": -100}, "the rule F.1249 DRS"),
        ({"drs.longitudes_deg": [-170], "stations.link_arc_limit_dbw_mhz": 20}, "the rule F.1249 arc"),
    ],
)
def test_a_beam_at_a_satellite_is_cleared_by_swapping_the_halves(changes, cause):
    azimuth_deg, elevation_deg = look(45.0, 9.0, 0.1, 85)[:2]
    height_m = 25 + 1000 * np.tan(np.radians(elevation_deg + 0.4))
    case = Case({"drs.longitudes_deg": [85]} | changes, 25.599, azimuth_deg + np.arange(-12.0, 13, 2), 1.0, height_m)
    assert cause in case.causes
    assert case.found.channels_ghz[case.found.way[6]].tolist() == [24.591, 25.599]
    assert not case.passes(6)
    assert case.passes(6, case.found.way[6])
    assert case.passes(np.flatnonzero(case.found.as_asked[:6])[-1])


def test_what_exists_leaves_less_room_at_a_satellite():
    """A distant link fills the satellite's beam to just under the criterion."""
    azimuth_deg, elevation_deg = look(45.0, 9.0, 0.1, 77)[:2]
    settings = {"drs.longitudes_deg": [77], "zones.link_eirp_dbw_mhz": 25}
    aimed = {"azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg, "frequency_ghz": 27.3, "eirp_dbw_mhz": 13.0}
    register = table(link("old", 45.01, 9.0, np.nan, np.nan, **aimed))
    beams = azimuth_deg + np.arange(0.0, 30), 0.5, 25 + 500 * np.tan(np.radians(elevation_deg))
    alone, beside = (Case(settings, 25.599, *beams, register=each) for each in (None, register))
    assert beside.found.as_asked.sum() < alone.found.as_asked.sum() - 3
    assert beside.passes(beside.found.as_asked.argmax())
    assert not beside.passes(alone.found.as_asked.argmax() + 2)


def test_a_neighbour_on_the_mast_takes_its_channel_and_decides_the_halves():
    """It listens there on the asked channel, so the mast should send in the other half."""
    register = table(link("old", 45.03, 9.0, 45.0, 9.0, frequency_ghz=25.599, eirp_dbw_mhz=-10))
    case = Case(WEAK, 25.599, np.array([180.0]), 2.0, register=register)
    assert case.causes == {"the receiver of old"}
    assert case.found.channels_ghz[case.found.way[0], 0] < 25.445
    decisions = geotool.assess(case.application(0, case.found.way[0]), WEAK, stations=register)["decisions"]
    assert decisions["decision"].tolist() == ["grant", "grant"]


@pytest.mark.parametrize(
    ("ghz", "eirp_dbw_mhz", "cause"),
    [(28.0, 41, "the rule RR 21.3"), (55.0, 0, "the rule SA.1259 2"), (56.0, 10, None), (41.0, 60, None)],
)
def test_limits_that_hold_in_any_direction(ghz, eirp_dbw_mhz, cause):
    settings = {"zones.link_eirp_dbw_mhz": eirp_dbw_mhz, "zones.link_gain_dbi": 50}
    case = Case(settings, ghz, np.array([0.0]), 1.0)
    assert case.found.as_asked[0] == case.passes(0) == (cause is None)
    assert case.found.free_channels[0] == (cause is None)
    assert bool(case.causes) == bool(cause)


def test_a_steep_beam_harms_the_passive_sensor():
    settings = {"zones.link_eirp_dbw_mhz": 13, "sensor.threshold_dbw_100mhz": -195}
    case = Case(settings, 55.9, np.zeros(2), 0.2, np.array([25.0, 400.0]))
    assert case.found.as_asked.tolist() == [case.passes(0), case.passes(1)] == [True, False]
