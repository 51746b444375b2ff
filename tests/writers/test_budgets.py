"""A feature's budget, in its popup and in the report."""

from pathlib import Path

import pytest

import geotool
from tests.writers.pages import find

DATA = Path(__file__).parents[2] / "data"
FEW = {"drs.longitudes_deg": [-49, 77]}
CASES = [("run", "cities.csv", "Los Angeles"), ("check", "stations.csv", "VLC-3")]


@pytest.mark.parametrize(("command", "file", "name"), CASES)
def test_the_budget_opens_by_keyboard(show, command, file, name):
    page = show(getattr(geotool, command)(DATA / file, FEW))
    card = find(page, name)
    for _ in range(5):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.textContent").startswith("Budget toward"):
            break
    page.keyboard.press("Enter")
    found = geotool.explain(name, DATA / file, FEW).summary
    assert card.locator(".budget").is_visible()
    expected_db = [*(row["value_db"] for row in found["terms"]), found["level_dbw_mhz"]]
    expected_db += [-148, found["level_dbw_mhz"] + 148]  # the criterion of F.1509, and the excess
    assert card.locator(".budget td").all_inner_texts() == [f"{value:.2f}" for value in expected_db]


@pytest.mark.parametrize(("command", "file", "name"), CASES)
def test_the_budget_stands_in_the_report_of_a_loaded_result(tmp_path, command, file, name):
    getattr(geotool, command)(DATA / file, FEW).save(tmp_path / "first")
    geotool.load(tmp_path / "first" / f"{command}.gpkg").save(tmp_path, formats=["report"])
    report = (tmp_path / f"{command}_report.html").read_text("utf-8")
    card = report.partition(f"<h3>{name}")[2].partition("</section>")[0]
    assert f"{geotool.explain(name, DATA / file, FEW).summary['level_dbw_mhz']:.2f}" in card
    assert "F.1509 equation (2)" in card and "-148.00" in card.partition("Limit")[2]


def test_the_budget_follows_the_chosen_position(show, tmp_path):
    geotool.run(DATA / "cities.csv", {"drs.longitudes_deg": [-49, -41, 77]}).save(tmp_path / "out")
    page = show(geotool.load(tmp_path / "out" / "run.gpkg"))
    card = find(page, "Los Angeles")
    for lon_deg in (-49, -41):
        page.select_option("#position", label=f"{-lon_deg}° W")
        card.get_by_text(f"Budget toward the DRS at {-lon_deg}° W").click()
        found = geotool.explain("Los Angeles", DATA / "cities.csv", {"drs.longitudes_deg": [lon_deg]}).summary
        level_db = found["level_dbw_mhz"]
        expected_db = [*(row["value_db"] for row in found["terms"]), level_db, -148, level_db + 148]
        assert card.locator(".budget td").all_inner_texts() == [f"{value:.2f}" for value in expected_db]
    page.select_option("#position", label="77° E")
    assert "no budget toward the DRS at 77° E" in card.inner_text() and not card.locator(".budget").count()
