"""A spreadsheet's row of totals is not a place, even where the summed position is a valid one."""

import pytest

import geotool
from geotool.base.options import ReadOptions
from geotool.readers.earth_stations import read_earth_stations
from geotool.readers.stations import read_stations

READERS = {
    "population": lambda path: geotool.run(path)["cities"],
    "eirp_dbw": lambda path: read_stations(path, ReadOptions()).rows,
    "satellite_lon": lambda path: read_earth_stations(path, geotool.Scenario())[0],
}


@pytest.mark.parametrize("column", READERS)
@pytest.mark.parametrize(
    ("last", "places"),
    [
        ("Total,77.8,-9.7", 2),
        ("Grand total,77.8,-9.7", 2),
        ("Summe,77.8,-9.7", 2),
        ("Total Energies,43.3,-0.4", 3),  # not the sum
        ("Greenland,77.8,-9.7", 3),  # the sum by chance
    ],
)
def test_a_row_of_totals_is_left_out(tmp_path, column, last, places):
    value = 1_000_000 if column == "population" else 10
    path = tmp_path / "places.csv"
    rows = [f"Madrid,40.4,-3.7,26,{value}", f"Seville,37.4,-6,26,{value}", f"{last},26,{2 * value}"]
    path.write_text("\n".join([f"name,lat,lon,frequency_ghz,{column}", *rows]))
    assert len(READERS[column](path)) == places
