"""`geotool verify` passes, and can fail."""

from pathlib import Path

import pandas as pd
import pytest

import geotool
from geotool import verification
from geotool.model.receivers import downlink as metsat_budget
from geotool.radio import gases, rain
from geotool.radio.imt import clutter
from geotool.studies.isl import links as isl_links
from geotool.verification.rows import BASES
from tests.helpers import ROOT


@pytest.fixture(scope="module")
def verified():
    return geotool.verify()


def test_every_row_matches_or_is_explained(verified):
    rows = verified.summary["rows"]
    assert {row["status"] for row in rows} == {"match", "explained"}
    assert all(bool(row["reason"]) == (row["status"] == "explained") for row in rows)


@pytest.mark.parametrize(
    ("pattern", "bases"),
    [
        ("Table 1, .*: elevation", {"text": 22, "authors": 1}),
        ("Table 1, .*: e.i.r.p.", {"authors": 23}),
        ("Table 1, .*: level", {"authors": 22, "unresolved": 1}),
        ("Table 7,", {"authors": 53, "unresolved": 3}),
        ("Table 8,", {"authors": 18, "unresolved": 6}),
        ("Table 10, .*lobe", {"authors": 35, "unresolved": 1}),
    ],
)
def test_each_printed_cell_counts_once_and_is_understood_only_if_it_matches(verified, pattern, bases):
    cells = verified["rows"].query("counted")
    cells = cells[cells["item"].str.match(pattern)]
    assert cells["basis"].value_counts().to_dict() == bases
    assert (cells["difference"].abs() > cells["tolerance"]).equals(cells["basis"] == "unresolved")


def test_the_manual_has_the_counts(verified):
    manual = (ROOT / "docs" / "validation.md").read_text("utf-8")
    for name, rows in verified["rows"].query("counted").groupby("recommendation"):
        counts = [str((rows["basis"] == basis).sum()) for basis in BASES]
        assert f"| {name} | {' | '.join(counts)} |" in manual
    assert (
        f"| All {verified.summary['figures']} | {' | '.join(map(str, verified.summary['basis'].values()))} |" in manual
    )


def test_the_values_for_5g_match_and_are_not_called_printed_figures(verified):
    rows = verified["imt_rows"]
    assert rows[rows["status"] != "match"].to_dict("records") == []
    assert verified.summary["figures"] == 416
    assert verified.summary["match"] + verified.summary["explained"] == len(verified["rows"])
    assert f"{len(rows)} test values for 5G, which are from other programs" in verified.view.conclusion
    manual = (ROOT / "docs" / "validation.md").read_text("utf-8")
    for origin, count in rows["expected_from"].value_counts().items():
        assert f"| {origin} | {count} |" in manual


def test_the_values_for_links_match_and_name_their_origin(verified):
    rows = verified["link_rows"]
    assert rows[rows["status"] != "match"].to_dict("records") == []
    assert rows["item"].str.startswith("P.838").equals(rows["expected_from"] == "ITU's published examples")
    manual = (ROOT / "docs" / "validation.md").read_text("utf-8")
    for origin, count in rows["expected_from"].value_counts().items():
        assert f"| {origin} | {count} |" in manual


def test_the_values_for_p838_are_those_of_all_64_examples(verified, shared):
    examples = pd.read_csv(shared / "validation" / "ITURP838-3_rain_specific_attenuation.csv", skiprows=[1])
    ours = verified["link_rows"].query("item.str.startswith('P.838')")
    assert sorted([*ours["expected"]] * 4) == sorted(examples["gamma_r"].round(4))


def test_the_totals_of_table_1_are_those_of_its_preset(verified):
    printed = verified["rows"].set_index("item").loc["Table 1, 139° W: total of all cities"]
    table, stated = (
        geotool.scan(
            None,
            geotool.Scenario.preset(name).replace({"drs.longitudes_deg": [-139], "cities.bundled": "natural-earth"}),
        )["drs"].iloc[0]
        for name in ("table-1", "study-a")
    )
    assert printed["computed"] == pytest.approx(table["grid_peak_dbw_mhz"])
    assert abs(printed["difference"]) < abs(stated["grid_peak_dbw_mhz"] - printed["published"]) - 1


@pytest.mark.parametrize(("preset", "named"), [("table-1", True), ("study-a", True), ("study-b", False)])
def test_a_file_that_overrules_a_preset_is_named(cli, preset, named):
    Path("own.toml").write_text("[hubs]\nbeamwidth_deg = 12\n")
    assert ("sets hubs.beamwidth_deg" in cli("init", "-s", "own.toml", "--preset", preset).err) == named


@pytest.mark.parametrize(
    ("name", "module", "formula", "item"),
    [
        ("SA.1807", metsat_budget, "free_space_loss_db", "Table 1, system A: free_space_db"),
        (
            "RS.1416",
            isl_links,
            "noise_dbw",
            "Table 10, system A, 118 GHz: main lobe",
        ),  # an explained row, which is pinned
        ("P.619", gases, "attenuation_db_km", "P.676-13 example: 28 GHz, 30°, from 0 km"),
    ],
)
def test_a_broken_formula_fails(cli, monkeypatch, name, module, formula, item):
    right = getattr(module, formula)
    monkeypatch.setattr(module, formula, lambda *arguments: right(*arguments) + 0.3)
    monkeypatch.setattr(verification.imt, "_cities", lambda _: ())  # the slowest of the values for 5G
    monkeypatch.setattr(verification, "RECOMMENDATIONS", {name: verification.RECOMMENDATIONS[name]})
    outcome = cli("verify", "--json")
    assert outcome.status == 1 and item in [row["item"] for row in outcome.json["rows"] if row["status"] == "fail"]


def test_a_broken_formula_of_rain_fails(cli, monkeypatch):
    right = rain.RainCurve.fade_db
    monkeypatch.setattr(rain.RainCurve, "fade_db", lambda *arguments: right(*arguments) + 0.02)
    monkeypatch.setattr(verification.imt, "_cities", lambda _: ())
    monkeypatch.setattr(verification, "RECOMMENDATIONS", {"P.619": verification.RECOMMENDATIONS["P.619"]})
    outcome = cli("verify", "--json")
    assert (outcome.status, outcome.json["fail"], outcome.json["exceeded"]) == (1, 24, True)


def test_a_broken_formula_of_5g_fails(cli, monkeypatch):
    right = clutter.ground_loss_db
    monkeypatch.setattr(clutter, "ground_loss_db", lambda *arguments: right(*arguments) + 0.3)
    monkeypatch.setattr(verification.imt, "_cities", lambda _: ())
    monkeypatch.setattr(verification, "RECOMMENDATIONS", {"P.619": verification.RECOMMENDATIONS["P.619"]})
    outcome = cli("verify", "--json")
    failed = [row["item"] for row in outcome.json["imt_rows"] if row["status"] == "fail"]
    assert "Clutter on the ground: 3.5 GHz, 1 km, 0.1 %" in failed
    assert (outcome.status, outcome.json["fail"], outcome.json["exceeded"]) == (1, len(failed), True)
