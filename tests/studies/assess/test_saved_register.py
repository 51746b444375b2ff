"""The register after a decision, as the next application meets it."""

import hashlib

import pandas as pd
import pytest

import geotool
from tests.studies.assess.links import link, table

OLD = link("old", 45, 9.0, 45, 9.05, frequency_ghz=22.022, folder="007", distance_km=3.9)
FIRST = link("-first", 45.001, 9.0, 45, 9.05, frequency_ghz=22.022, officer="=Ng")
SECOND = link("second", 45.002, 9.0, 45, 9.05, frequency_ghz=22.022)
TOO_STRONG = link("loud", 46, 9.0, 46, 9.05, frequency_ghz=28.0, eirp_dbw_mhz=70)
DECIDED = ["decision", "margin_db", "cut_db", "new_frequency_ghz", "grounds"]
UNTIDY = """Name,Latitude,Longitude,Freq (MHz),BW (MHz),EIRP (dBm),Gain (dBi),Azimuth,Case
sound,45,9,22022,28,60,40,90,A/1
sound,45,9,22022,28,60,40,90,A/1
nowhere,,,22022,28,60,40,90,A/2
typo,45.1,9,22022,28,60,4O,90,A/3
last,45.2,9,22022,28,60,40,90,A/4
"""


@pytest.fixture
def register(tmp_path):
    table(OLD).to_csv(tmp_path / "register.csv", index=False)
    return tmp_path / "register.csv"


def cells(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def test_the_next_application_is_decided_as_if_it_had_come_with_the_first(register):
    together = geotool.assess(table(FIRST, TOO_STRONG, SECOND), stations=register)["decisions"]
    geotool.assess(table(FIRST, TOO_STRONG), stations=register, save_register=register)
    later = geotool.assess(table(SECOND), stations=register, save_register=register)
    assert together["decision"].tolist() == ["condition", "refuse", "condition"]
    assert later["decisions"]["cure"].tolist() == together["cure"].tolist()[2:]
    assert later["decisions"]["margin_db"][0] == pytest.approx(together["margin_db"][2], abs=0.01)
    assert "-first" in later["existing_links"]["id"].tolist()
    saved = cells(register)
    assert saved["id"].tolist() == ["old", "'-first", "second"]
    assert saved[["folder", "distance_km_input", "officer"]].to_numpy().tolist()[:2] == [
        ["007", "3.9", ""],
        ["", "", "'=Ng"],
    ]


def test_a_register_that_is_renewed_is_kept_and_recorded_as_it_was_read(register):
    before = register.read_bytes()
    result = geotool.assess(table(FIRST), stations=register, save_register=register)
    assert register.with_name("register_before_1.csv").read_bytes() == before != register.read_bytes()
    assert result.record.inputs[1].sha256 == hashlib.sha256(before).hexdigest()


def test_rows_that_could_not_be_read_stay_and_are_still_not_used(register):
    register.write_text(UNTIDY)
    options = geotool.ReadOptions(skip_invalid=True)
    first = geotool.assess(table(TOO_STRONG), stations=register, save_register=register, options=options)
    once = cells(register)
    again = geotool.assess(table(TOO_STRONG), stations=register, save_register=register)
    assert first.summary["existing_stations"] == again.summary["existing_stations"] == 2
    assert first["not_counted"]["id"].tolist() == again["not_counted"]["id"].tolist() == ["nowhere", "typo"]
    assert [register.read_text("utf-8").count(case) for case in ("A/1", "A/2", "A/3", "A/4", ": 4O")] == [2, 1, 1, 1, 1]
    pd.testing.assert_frame_equal(cells(register), once)


def test_a_replaced_transmitter_leaves_the_register(register):
    result = geotool.assess(table(OLD | {"eirp_dbw_mhz": 21}), stations=register, replace=True, save_register=register)
    assert result["withdrawn"][["id", "eirp_dbw_mhz"]].to_numpy().tolist() == [["old", 20]]
    assert cells(register)["eirp_dbw_mhz"].astype(float).tolist() == [21]


@pytest.mark.parametrize(
    ("name", "message"), [("new.csv", "not its register"), ("other.csv", "already there"), ("a.xlsx", "ends in .csv")]
)
def test_no_other_file_is_replaced(register, name, message):
    new = register.with_name("new.csv")
    table(FIRST).to_csv(new, index=False)
    register.with_name("other.csv").write_text("mine")
    with pytest.raises(geotool.GeotoolError, match=message):
        geotool.assess(new, stations=register, save_register=register.with_name(name))


def test_the_command_renews_the_register_only_with_its_other_outputs(register, tmp_path, cli):
    table(FIRST).to_csv(tmp_path / "new.csv", index=False)
    before = register.read_bytes()
    words = [
        "assess",
        tmp_path / "new.csv",
        "--stations",
        register,
        "--save-register",
        register,
        "-o",
        tmp_path / "out",
    ]
    words = [*map(str, words), "--overwrite"]
    (tmp_path / "out" / "assess.html").mkdir(parents=True)
    assert cli(*words).status == 2
    assert register.read_bytes() == before
    (tmp_path / "out" / "assess.html").rmdir()
    assert cli(*words).status == 1
    assert len(cells(register)) == 2
