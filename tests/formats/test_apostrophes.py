"""Text that looks like a formula is guarded in our CSV, and comes back as it went in."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geotool
from geotool.model.written import guarded, unguarded
from tests.helpers import ROOT

TEXTS = ["=1+1", "'=1+1", "'s-Hertogenbosch", "-A1", "'-5"]
ONE_POSITION = {"drs.longitudes_deg": [-41]}


def named(file, header):
    table = pd.read_csv(ROOT / "data" / file)[: len(TEXTS)]
    return table.assign(**dict.fromkeys((header, "=note"), TEXTS[: len(table)]))


@given(st.text("'=+-@ \t1.a", max_size=5))
def test_the_guard_can_be_undone(text):
    assert unguarded(guarded(text)) == text
    assert not guarded(text).startswith(("=", "@", "\t"))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("command", "file", "more", "layers"),
    [
        ("check", "register.csv", {"assume": "none"}, ["stations", "paths"]),
        ("link", "planned_links.csv", {}, ["links"]),
        ("assess", "application.csv", {"assume": "none"}, ["decisions", "links"]),
        ("pixels", "links_55ghz.csv", {}, ["stations"]),
        ("run", "cities.csv", {}, ["cities"]),
        ("plan", "cities.csv", {}, ["cities"]),
    ],
)
def test_each_commands_csv(tmp_path, command, file, more, layers):
    header, read = ("name", geotool.read_cities) if file == "cities.csv" else ("id", geotool.read_stations)
    table = named(file, header)
    table.to_csv(tmp_path / "own.csv", index=False)
    result = getattr(geotool, command)(tmp_path / "own.csv", scenario=ONE_POSITION, **more)
    result.save(tmp_path, formats="csv")
    for layer in layers:
        assert set(read(tmp_path / f"{command}_{layer}.csv")[header]) == set(result[layer][header]) <= set(TEXTS)
    assert set(read(tmp_path / f"{command}_{layers[0]}.csv")["=note"]) == set(table[header])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_formats_with_no_guard_lose_no_apostrophe(tmp_path):
    geotool.check(named("register.csv", "id"), ONE_POSITION, assume="none").save(tmp_path, formats="xlsx,kml,geojson")
    for name in ("check.gpkg", "check.xlsx", "check_stations.kml", "check_stations.geojson"):
        assert set(geotool.read_stations(tmp_path / name)["id"]) == set(TEXTS)
