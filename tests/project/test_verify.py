"""`geotool verify` passes, and can fail."""

import pytest

from geotool import verification
from geotool.model import metsat_budget
from geotool.radio import gases
from geotool.studies.isl import links as isl_links
from tests.helpers import ROOT


def test_every_row_matches_or_is_explained(cli):
    outcome = cli("verify", "--json")
    rows = outcome.json["rows"]
    assert outcome.status == 0 and {row["status"] for row in rows} == {"match", "explained"}
    assert all(bool(row["reason"]) == (row["status"] == "explained") for row in rows)
    for ending, matches in ((": elevation", 23), ("table's antenna", 23), ("as the table was made", 22)):
        assert sum(row["item"].endswith(ending) and row["status"] == "match" for row in rows) == matches
    manual = (ROOT / "docs" / "validation.md").read_text("utf-8")
    for name in verification.RECOMMENDATIONS:
        counts = [
            sum(row["recommendation"] == name and row["status"] == status for row in rows)
            for status in ("match", "explained")
        ]
        assert f"| {name} | {counts[0]} | {counts[1]} |" in manual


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
    monkeypatch.setattr(verification, "RECOMMENDATIONS", {name: verification.RECOMMENDATIONS[name]})
    outcome = cli("verify", "--json")
    assert outcome.status == 1 and item in [row["item"] for row in outcome.json["rows"] if row["status"] == "fail"]
