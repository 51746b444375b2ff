"""Two results, side by side."""

import numpy as np
import pandas as pd
import pytest

import geotool
from geotool import InputError
from tests.helpers import scenario, stations

CITIES = pd.read_csv("data/cities.csv")


@pytest.mark.usefixtures("no_pages")
@pytest.mark.parametrize("command", ["run", "scan", "track"])
def test_less_power_lowers_every_figure_by_as_much(tmp_path, command):
    settings = scenario(drs__longitudes_deg=[-41, -174], track__days=0.2, scan__step_deg=1, scan__raster_deg=2)
    study = getattr(geotool, command)
    before, after = study(CITIES, settings), study(CITIES, settings.replace({"hubs.eirp_dbw_mhz": 2}))
    before.save(tmp_path)
    result = geotool.compare(tmp_path / f"{command}.gpkg", after)
    changes = result["changes"].dropna(subset="change_db")
    assert changes["change_db"].to_numpy() == pytest.approx(-6, abs=0.01) and set(changes["change"]) == {"better"}
    assert result["settings"].to_numpy().tolist() == [["hubs.eirp_dbw_mhz", "8.0", "2.0"]]
    if command != "track":
        assert result.summary["now_within"] == changes["before_db"].between(0, 6).sum()
        assert geotool.compare(after, before).summary["now_over"] == result.summary["now_within"]


def test_stations_are_paired_by_id_and_namesakes_by_place():
    hub = {"kind": "hub", "lat": 40.0, "frequency_ghz": 26}
    before = stations(**hub, id=["a", "a", "gone", "b", "c"], lon=[1, 2, 3, 4, 5], eirp_dbw_mhz=[0, 30, 0, 0, 30])
    after = stations(**hub, id=["a", "a", "new", "b", "c"], lon=[2, 1, 3, 4, 5], eirp_dbw_mhz=[0, 0, 30, 1, np.nan])
    changes = geotool.compare(geotool.check(before), geotool.check(after))["changes"]
    assert sorted(zip(changes["id"], changes["change"], changes["crossed"].fillna(""), strict=True)) == [
        ("a", "better", "now within the limit"),
        ("a", "same", ""),
        ("b", "worse", ""),
        ("c", "unknown", ""),
        ("gone", "removed", ""),
        ("new", "added", "now over the limit"),
    ]
    assert changes.query("id == 'b'")["change_db"].item() == pytest.approx(-1)


def test_a_lone_city_is_asked_as_much_more_as_its_power_rose():
    plans = [geotool.plan(CITIES.query("name == 'Los Angeles'"), {"hubs.eirp_dbw_mhz": power}) for power in (8, 10)]
    (row,) = geotool.compare(*plans)["changes"].itertuples()
    assert (row.change, row.change_db) == ("worse", pytest.approx(2, abs=0.02))


def test_results_of_other_kinds_are_refused():
    with pytest.raises(InputError, match="same command"):
        geotool.compare(geotool.isl(gain_dbi=55), geotool.metsat())
    with pytest.raises(InputError, match="run, plan, check"):
        geotool.compare(geotool.metsat(), geotool.metsat())
