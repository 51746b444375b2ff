"""From two places to a licence: each step names the next, and the advice is followed."""

import numpy as np
import pytest

import geotool
from tests.studies.assess.links import link, table

PLACES = {"from_site": (45.0, 9.0), "to_site": (45.02, 9.03), "frequency_ghz": 25.655}
NEW = link("new", 45.0, 9.0, 45.02, 9.03, eirp_dbw_mhz=np.nan, eirp_dbw=25.0, frequency_ghz=np.nan)
FAR = link("far", 47, 3, 47.02, 3.03)


def lines(result):
    return result.summary["conclusion"].splitlines()


def test_a_design_goes_to_assess_as_its_last_line_says(tmp_path, dem):
    unpowered = geotool.link(**PLACES, dem=dem)
    assert "choose its power with eirp_dbw" in lines(unpowered)[-1]
    designed = geotool.link(**PLACES, dem=dem, eirp_dbw=25)
    assert lines(designed)[-1].endswith("To apply for it, give this result's GeoPackage to `geotool assess`.")
    designed.save(tmp_path)
    decided = geotool.assess(tmp_path / "link.gpkg", dem=dem)
    assert lines(decided)[0] == "The two-way link is granted as applied for."
    assert decided["schedule"]["eirp_dbw"].tolist() == [25, 25]
    assert "Only one direction" not in decided.summary["conclusion"]


def test_a_link_with_no_frequency_is_led_to_a_channel_in_both_directions():
    assert "give the band in the column `band_ghz`" in lines(geotool.assess(table(NEW)))[1]

    # The lowest pair of 28 MHz in T/R 13-02 is 24.563 and 25.571 GHz.
    one_way = lines(geotool.assess(table(NEW | {"band_ghz": 26})))
    assert one_way[1] == "1 station was given a channel: 24.563 GHz for new."
    assert "the far end may not send: new." in one_way[2] and "`return_eirp_dbw` with a band" in one_way[2]

    both = lines(geotool.assess(table(NEW | {"band_ghz": 26, "return_eirp_dbw": 25})))
    assert both[1] == "2 stations were given a channel: 24.563 GHz for new (out) and 25.571 GHz for new (back)."
    assert "may not send" not in " ".join(both)


def test_stations_with_one_decision_are_not_counted_twice():
    unpowered = table(NEW | {"frequency_ghz": 38, "eirp_dbw": np.nan}, FAR | {"eirp_dbw_mhz": np.nan})
    assert lines(geotool.assess(unpowered))[0] == "None of the 2 stations can be decided, for lack of a value."


@pytest.mark.parametrize(
    ("owners", "shown"),
    [
        (["Fire & Rescue"] * 2, ["what is granted to Fire &amp; Rescue<"]),
        (["Fire", "Water"], [">Fire<", ">Water<"]),
        ([None, None], [">Licensee<"]),
    ],
)
def test_the_schedule_names_the_licensee_or_leaves_room(tmp_path, owners, shown):
    geotool.assess(table(NEW | {"frequency_ghz": 38}, FAR).assign(owner=owners)).save(tmp_path, formats=["report"])
    schedule = (tmp_path / "assess_report.html").read_text("utf-8").split('class="schedule"')[1].split("</section>")[0]
    assert [each for each in shown if each not in schedule] == []


def test_each_step_counts_the_same_incomplete_rows(dem):
    """Of two rows with no bandwidth, one is 2 GHz away and might be heard, and one is in another band."""
    lacking = {"bandwidth_mhz": np.nan, "eirp_dbw_mhz": np.nan, "eirp_dbw": 30}
    register = table(*(FAR | lacking | {"id": f"at {ghz}", "frequency_ghz": ghz} for ghz in (23.575, 7.5)))
    given = {"stations": register, "dem": dem}
    mapped = geotool.zones(None, {"zones.resolution_deg": 0.02}, link=25.655, from_site=(45, 9), eirp_dbw=25, **given)
    designed = geotool.link(**PLACES, eirp_dbw=25, **given)
    decided = geotool.assess(designed["links"], **given)
    assert any(each.startswith("1 station of the register could not be tested") for each in mapped.warnings)
    assert designed.summary["uncounted_stations"] == decided.summary["untested"] == 1
    assert "Interference takes under 0.1 dB of the fade margin." in lines(designed)


def test_the_terrain_is_not_blamed_for_a_missing_frequency(dem):
    result = geotool.link(table(NEW), dem=dem)
    assert "it has no frequency" in lines(result)[0] and "terrain" not in result.summary["conclusion"]
    assert [listing.title for listing in result.view.listings] == ["Each direction"]


def test_an_applicant_is_the_owner_and_an_unknown_header_of_ids_can_be_named():
    typed = table(NEW | {"frequency_ghz": 38}, FAR).rename(columns={"id": "Licence No"}).assign(Applicant="Fire")
    result = geotool.assess(typed)
    assert result["schedule"]["owner"].tolist() == ["Fire", "Fire"]
    assert any('"id": "HEADER"' in note for note in result.notes)
    named = geotool.assess(typed, options=geotool.ReadOptions(columns={"id": "Licence No"}))
    assert named["decisions"]["id"].tolist() == ["new", "far"]
