"""Every row of a file is read, or counted as left out."""

import csv
import io
import re
import zipfile

import geopandas as gpd
import openpyxl
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from geotool import InputError, ReadOptions
from geotool.readers.stations import read_stations
from tests.formats.test_kml import line, many, mark, point
from tests.helpers import FAULTS

SKIP = ReadOptions(skip_invalid=True)
HEADER = ["id", "site", "lat", "lon", "freq_mhz", "eirp_dbw", "remark"]


def cells(number, site="North", remark="new"):
    return [f"S{number}", site, f"{45 + number / 100:.2f}", "7.25", "26000", str(number), remark]


def assert_accounted(data, count, sound):
    """`sound` are the numbers of the rows that have no flaw. Each has its number as its e.i.r.p."""
    assert len(data) + sum(map(len, data.tables.values())) == count
    assert f"of {count} rows" in data.notes[0]
    assert {f"S{number}": number for number in sound}.items() <= dict(
        zip(data["id"], data["eirp_dbw"], strict=True)
    ).items()


def test_an_open_quotation_mark():
    path = FAULTS / "tables" / "open_quote.csv"
    with pytest.raises(InputError, match=r"row 3: a quotation mark .* line 3"):
        read_stations(path, ReadOptions())
    data = read_stations(path, SKIP)
    assert data["id"].tolist() == ["A", "C", "D"] and data["eirp_dbw"].tolist() == [30, 32, 33]
    assert data.tables["rejected"]["id"].tolist() == ["B"] and "quotation mark" in data.tables["rejected"]["reason"][0]


@settings(max_examples=80)
@given(
    flaws=st.lists(
        st.sampled_from(["", "lines", "inch", "open", "long", "short", "header", "note", "nowhere", "blank"]),
        max_size=8,
    ),
    column=st.sampled_from([0, 1, 6]),
    separator=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    title=st.sampled_from(["", "Links\n", '"Links of 2024\n']),
    footer=st.sampled_from(["", "\nSource: the register"]),
)
def test_the_rows_of_any_text(tmp_path_factory, flaws, column, separator, quoting, title, footer):
    def written(row):
        text = io.StringIO()
        csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n").writerow(row)
        return text.getvalue()

    flaws = ["", *flaws]
    text = title + written(HEADER)
    open_lines = []
    for number, flaw in enumerate(flaws):
        row = cells(number)
        if flaw == "open":
            open_lines.append(text.count("\n") + 1)
            row[column] = '"' + row[column]
        text += {
            "": written(row),
            "lines": written(cells(number, "Hill 2,\nnorth", '12 Main St, Apt 4\n"Town", 12345\n')),
            "inch": separator.join(cells(number, remark='dish of 24"')) + "\n",
            "open": separator.join(row) + "\n",
            "long": written([*row, "more"]),
            "short": written(row[:-1]),
            "header": written(HEADER),
            "note": "# checked\n",
            "nowhere": written([*row[:2], "", "", *row[4:]]),
            "blank": "\n",
        }[flaw]
    path = tmp_path_factory.mktemp("rows") / "s.csv"
    path.write_text(text + footer)
    data = read_stations(path, SKIP)
    sound = [number for number, flaw in enumerate(flaws) if flaw in ("", "lines", "inch", "short")]
    assert_accounted(data, len(flaws) - flaws.count("blank") + bool(footer), sound)
    reasons = " ".join(data.tables["rejected"]["reason"]) if open_lines else ""
    assert list(map(int, re.findall(r"opens in line (\d+)", reasons))) == open_lines


SHAPES = {
    "point": ("POINT (7 {0})", point("7,{0}")),
    "line": ("LINESTRING (7 {0}, 7.1 {0})", line("7,{0} 7.1,{0}")),
    "labelled": (
        "GEOMETRYCOLLECTION (POINT (7.05 {0}), LINESTRING (7 {0}, 7.1 {0}))",
        many(point("7.05,{0}"), line("7,{0} 7.1,{0}")),
    ),
    "parted": (
        "MULTILINESTRING ((7 {0}, 7.1 {0}), (8 {0}, 8.1 {0}))",
        many(line("7,{0} 7.1,{0}"), line("8,{0} 8.1,{0}")),
    ),
    "empty": ("LINESTRING EMPTY", line("")),
    "none": (None, ""),
}


@given(
    st.lists(st.sampled_from(list(SHAPES)), max_size=6), st.sampled_from(["kml", "geojson", "gpkg", "gml", "parquet"])
)
def test_the_features_of_any_layer(tmp_path_factory, kinds, suffix):
    kinds = ["point", *kinds]
    path = tmp_path_factory.mktemp("rows") / f"s.{suffix}"
    numbers = range(len(kinds))
    if suffix == "kml":
        marks = [mark(SHAPES[kind][1].format(45 + n), f"S{n}", eirp_dbw=n) for n, kind in enumerate(kinds)]
        path.write_text(f"<kml><Folder>{'</Folder><Folder>'.join(marks)}</Folder></kml>")
    else:
        shapes = shapely.from_wkt([SHAPES[kind][0] and SHAPES[kind][0].format(45 + n) for n, kind in enumerate(kinds)])
        layer = gpd.GeoDataFrame({"id": [f"S{n}" for n in numbers], "eirp_dbw": numbers}, geometry=shapes, crs=4326)
        (layer.to_parquet if suffix == "parquet" else layer.to_file)(path)
    sound = [number for number in numbers if kinds[number] in ("point", "line", "labelled")]
    assert_accounted(read_stations(path, SKIP), len(kinds), sound)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_the_rows_of_a_workbook_and_its_other_sheets(tmp_path):
    rows = [HEADER, cells(0), [], HEADER, cells(1), ["S2", "no place"], [*cells(3), "more"], [], ["Total", 4]]
    data = read_stations(workbook(tmp_path / "s.xlsx", Links=rows, More=[cells(4), cells(5)], About=[["x"]]), SKIP)
    assert_accounted(data, 6, [0, 1, 3])
    assert "'More', of 2 rows, was not read" in " ".join(data.warnings)
    assert "'About'" in " ".join(data.notes) and "'About'" not in " ".join(data.warnings)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_table_above_the_one_that_is_read(tmp_path, suffix):
    rows = [HEADER[:4], cells(1)[:4], cells(2)[:4], [], HEADER, cells(3)]
    (tmp_path / "s.csv").write_text("\n".join(map(",".join, rows)))
    workbook(tmp_path / "s.xlsx", Links=rows)
    assert "2 rows of numbers above the header" in read_stations(tmp_path / f"s.{suffix}", SKIP).warnings[0]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_rows_under_another_header_are_not_read_by_the_first(tmp_path, suffix):
    rows = [HEADER, cells(0), [], [*HEADER[:5], "eirp_dbm"], cells(61), HEADER, cells(2)]
    (tmp_path / "s.csv").write_text("\n".join(map(",".join, rows)))
    workbook(tmp_path / "s.xlsx", Links=rows)
    data = read_stations(tmp_path / f"s.{suffix}", SKIP)
    assert data["id"].tolist() == ["S0", "S2"] and data.tables["rejected"]["row"].tolist() == [4, 5]


def test_a_pair_of_marks_round_short_rows(tmp_path):
    (tmp_path / "s.csv").write_text('id,lat,lon,eirp_dbw,a,b,c\nS0,45,7,0,"x\nS1,46,7,1,y"\nS2,47,7,2\n')
    assert_accounted(read_stations(tmp_path / "s.csv", SKIP), 3, [1, 2])


def test_a_lost_cell_is_named(tmp_path):
    (tmp_path / "s.csv").write_text("id,lat,lon,eirp_dbw,gain_dbi\nA,45,7,30,41\nB,46,7,41\nC,47,7,30,\n")
    assert "fewer cells in row 3 " in read_stations(tmp_path / "s.csv", ReadOptions()).warnings[0]


def test_an_open_mark_in_a_long_file(tmp_path):
    rows = [HEADER, *([f"S{n}", "x" * 90, "45.5", "7.25", "26000", "30", '"' * (n == 1)] for n in range(2000))]
    (tmp_path / "s.csv").write_text("\n".join(map(";".join, rows)))
    data = read_stations(tmp_path / "s.csv", SKIP)
    assert len(data) == 1999 and data.tables["rejected"]["row"].tolist() == [3]


def test_an_open_mark_in_a_table_of_sites(tmp_path):
    (tmp_path / "s.csv").write_text("id,site_id,eirp_dbw\nA,1,30\nB,2,30\n")
    (tmp_path / "sites.csv").write_text('site_id,lat,lon,town\n1,45.5,7.5,"Ivrea\n2,45.1,7.7,"Turin"\n')
    data = read_stations(tmp_path / "s.csv", ReadOptions(sites=tmp_path / "sites.csv"))
    assert data["lat"].tolist() == [45.5, 45.1] and "sites.csv, row 2: a quotation mark" in data.warnings[0]


def three_points():
    return gpd.GeoDataFrame({"id": list("ABC"), "eirp_dbw": 30}, geometry=shapely.points([7, 8, 9], 45), crs=4326)


def test_other_layers_and_files_are_named(tmp_path):
    three_points().to_file(tmp_path / "s.gpkg", layer="new")
    three_points()[["geometry"]].to_file(tmp_path / "s.gpkg", layer="old")
    with zipfile.ZipFile(tmp_path / "s.zip", "w") as archive:
        archive.write(tmp_path / "s.gpkg", "s.gpkg")
        archive.writestr("more.txt", "id,lat,lon\nD,45,7\n")
    data = read_stations(tmp_path / "s.zip", ReadOptions())
    assert data.warnings == ["The layer 'old', of 3 rows, was not read."] and "archive: more.txt" in " ".join(
        data.notes
    )


def test_collections_that_follow_one_another(tmp_path):
    (tmp_path / "s.geojson").write_text(three_points()[:2].to_json() + "\n" + three_points()[2:].to_json())
    assert read_stations(tmp_path / "s.geojson", ReadOptions())["id"].tolist() == list("ABC")


@pytest.mark.parametrize(
    ("name", "part"), [("s.shp", "s.dbf"), ("s.shp", "s.shp"), ("s.fgb", "s.fgb"), ("s.mif", "s.mid")]
)
def test_a_layer_that_is_cut_short(tmp_path, name, part):
    three_points().astype({"eirp_dbw": float}).to_file(tmp_path / name)
    raw = (tmp_path / part).read_bytes()
    (tmp_path / part).write_bytes(raw[: raw.index(b'"C"')] if part == "s.mid" else raw[:-20])
    try:
        data = read_stations(tmp_path / name, SKIP)
    except InputError as error:
        assert name in str(error)
    else:
        assert len(data) + sum(map(len, data.tables.values())) == 3
