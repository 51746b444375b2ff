"""One table in many spellings and formats, and files that must be refused."""

import csv
import io
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

import geotool
from geotool.base import limits as capacity
from geotool.base.options import ReadOptions
from tests.helpers import three_cities, write_raster

ROWS = [
    ("São Paulo", -23.55, -46.625, 18_845_000, "BRA"),
    ("London", 51.5, -0.125, 8_567_000, "GBR"),
    ("Windhoek", -22.575, 17.075, 268_132, "NAM"),
    ("Köln, Süd", 50.925, 6.95, 1_004_000, "DEU"),
]
HEADERS = [
    ("name", "lat", "lon", "population", "country"),
    ("CITY", "Latitude (deg)", "Longitude (deg)", "Pop.", "ISO3"),
    ("Ciudad", "Latitud", "Longitud", "Población", "País"),
    ("Ville", "Latitude", "Longitude", "Habitants", "Pays"),
    ("Stadt", "Breite", "Länge", "Einwohner", "Land"),
    ("Cidade", " latitude ", "longitude", "População", "país"),
]
COUNTRIES = [
    ("BRA", "GBR", "NAM", "DEU"),
    ("BR", "GB", "NA", "DE"),
    ("076", "826", "516", "276"),
    ("Brasil", "United Kingdom", "Namibie", "Deutschland"),
    ("",) * 4,
]
ANGLES = [
    "{sign}{decimal}",
    "{decimal} {side}",
    "{d}°{m}'{s}\"{side}",
    "{sign}{d} {m} {s}",
    "{side} {d}° {m}′ {s}″",
    "{d}:{m}:{s}{side}",
]


def angle(value, sides, form, mark):
    minutes, s = divmod(round(abs(value) * 3600), 60)
    return form.format(
        sign="-" * (value < 0),
        decimal=str(abs(value)).replace(".", mark),
        side=sides[value < 0],
        d=minutes // 60,
        m=minutes % 60,
        s=s,
    )


def same(layer):
    assert layer["name"].tolist() == [row[0] for row in ROWS]
    assert layer[["lat", "lon", "population"]].to_numpy() == pytest.approx(
        np.array([row[1:4] for row in ROWS]), abs=1e-6
    )
    assert tuple(layer["country"]) == COUNTRIES[0]


def text_file(tmp_path, text, name="c.csv"):
    (tmp_path / name).write_text(text, "utf-8")
    return tmp_path / name


@pytest.mark.filterwarnings("ignore:Left out")
@settings(max_examples=120)
@given(
    st.sampled_from(HEADERS),
    st.sampled_from(COUNTRIES),
    st.sampled_from(ANGLES),
    st.sampled_from(".,"),
    st.sampled_from(["", " ", "'", "other", "\xa0"]),
    st.sampled_from(",;\t|"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.booleans(),
    st.permutations(range(5)),
)
def test_any_spelling_reads_the_same(
    tmp_path, headers, countries, form, mark, group, separator, end, encoding, framed, order
):
    group = {".": ",", ",": "."}[mark] if group == "other" else group
    rows = [
        (name, angle(lat, "NS", form, mark), angle(lon, "EW", form, mark), f"{people:,}".replace(",", group), code)
        for (name, lat, lon, people, _), code in zip(ROWS, countries, strict=True)
    ]
    rows = [[row[column] for column in order] for row in [headers, *rows]]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=end).writerows(
        [["Cities of the study"], [], *rows[:3], [], *rows[3:], [], ["Source: census"]] if framed else rows
    )
    content = text.getvalue().replace("′", "'").replace("″", "''") if encoding == "cp1252" else text.getvalue()
    (tmp_path / "c.csv").write_bytes(content.encode(encoding))
    # Four names are too few to tell the Windows pages apart, so the warning's advice is followed.
    options = ReadOptions(encoding=encoding if encoding == "cp1252" else None)
    same(geotool.read_cities(tmp_path / "c.csv", options=options))


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods", "gpkg", "geojson", "kml", "shp"])
def test_any_format_reads_the_same(tmp_path, suffix, zipped):
    table, path = pd.DataFrame(ROWS, columns=HEADERS[0]), tmp_path / f"c.{suffix}"
    if suffix == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Cities")
        for (row, column), value in np.ndenumerate(np.array([HEADERS[0], *ROWS], object)):
            sheet.write(row + 2, column, value)
        book.save(path)
    elif suffix in ("xlsx", "ods"):
        with pd.ExcelWriter(path) as book:
            pd.DataFrame({"About": ["Read me first"]}).to_excel(book, sheet_name="Notes")
            table.to_excel(book, sheet_name="Data", startrow=3, index=False)
    else:
        layer = gpd.GeoDataFrame(
            table.drop(columns=["lat", "lon"]), geometry=gpd.points_from_xy(table["lon"], table["lat"]), crs=4326
        )
        (layer if suffix in ("kml", "geojson") else layer.to_crs(3857)).to_file(
            path, driver="LIBKML" if suffix == "kml" else None
        )
    if zipped:
        parts, path = list(tmp_path.iterdir()), tmp_path / ("c.kmz" if suffix == "kml" else "c.zip")
        with zipfile.ZipFile(path, "w") as archive:
            for part in parts:
                archive.write(part, f"folder/{part.name}")
    same(geotool.read_cities(path))


def test_angles_in_several_columns_and_zero_degrees_west(tmp_path):
    path = text_file(
        tmp_path,
        "name,lat_deg,lat_min,lat_sec,lat_dir,lon_deg,lon_min,lon_sec,lon_dir,population\nLondon,51,30,0,N,0,7,30,W,8567000\n",
    )
    assert geotool.read_cities(path)[["lat", "lon"]].to_numpy().tolist() == [[51.5, -0.125]]


@pytest.mark.parametrize(
    "country", ["US", "USA", "840", "United States of America", "EE.UU.", "États-Unis", "Vereinigte Staaten", ""]
)
def test_the_usa_is_known_by_any_name(tmp_path, country):
    assert (
        geotool.read_cities(text_file(tmp_path, f"name,lat,lon,population,country\nNY,40.75,-74,17600000,{country}\n"))[
            "country"
        ][0]
        == "USA"
    )


def test_codes_that_are_also_words(tmp_path):
    path = text_file(tmp_path, "name,lat,lon,population,country\nA,20,78,1e6,IN\nB,-10,-75,1e6,PER\n")
    assert geotool.read_cities(path)["country"].tolist() == ["IND", "PER"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Frequency (MHz),Bandwidth (kHz),EIRP (dBm)", "26000,28000,50"),
        ("Frecuencia GHz,Ancho de banda MHz,PIRE (W)", "26,28,100"),
        ("freq,bw,eirp", "26 GHz,28 MHz,20 dBW"),
    ],
)
def test_units_convert(tmp_path, header, cells):
    row = geotool.read_stations(text_file(tmp_path, f"id,lat,lon,{header}\n007,45,5,{cells}\n")).iloc[0]
    assert (row["id"], row["frequency_ghz"], row["bandwidth_mhz"], row["eirp_dbw"]) == (
        "007",
        26,
        28,
        pytest.approx(20),
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("name,lat,lon\nA,1,2\n", 'No column holds population.*"population": "HEADER"'),
        ("name,lat,lon,population\nA,45,5,1e6\nB,95,100,1e6\n", r"row 3: lat 95 is outside(.|\n)*skip_invalid=True"),
        ("name,lat,lon,population\nA,45,5,1e6\nB,46,5,-4\n", "row 3: population -4 is outside"),
        ("name,lat,lon,population\nA,45,5,1e6\nB,46,5,many\n", "row 3: population 'many' is not a number"),
        ("name,lat,lon,population\nLA,-118.2,34.05,14000000\nNY,-74,40.75,17000000\n", "look swapped"),
        ("name,lat,lon,population,country\nParis,2.35,48.85,11000000,FR\n", "look swapped"),
        ("name,x,y,population\nBern,2600000,1200000,400000\n", "metres.*crs="),
        ("name,lat,lon,population\nTokyo,35.7,139.7,37393\n", "persons or thousands.*population_thousands"),
        ('name,lat,lon,population\n"A,45,5,1e6\nB,46,5,1e6\nC",47,5,1e6\n', "quotation mark"),
        ("name,lat,lon,population\nA,45,5,1e6\nB, C,46,5,1e6\n", "row 3: it has more cells"),
    ],
)
def test_refusals_name_the_file_the_cause_and_the_remedy(tmp_path, text, message):
    with pytest.raises(geotool.InputError, match=rf"c\.csv(.|\n)*{message}"):
        geotool.read_cities(text_file(tmp_path, text))


def test_a_row_of_units_beneath_the_header(tmp_path):
    row = geotool.read_stations(
        text_file(tmp_path, "id,lat,lon,ground_m,frequency\n,-,-,m,MHz\nA,45,5,2240,26000\n")
    ).iloc[0]
    assert (row["ground_m"], row["frequency_ghz"]) == (2240, 26)


def test_doubtful_station_columns(tmp_path):
    with pytest.raises(geotool.InputError, match="beam's angle or the height of the ground"):
        geotool.read_stations(text_file(tmp_path, "id,lat,lon,Elevation\nA,45,5,45\n"))
    result = geotool.check(
        text_file(tmp_path, "id,Class,lat,lon,Freq GHz,Elevation (m),Tilt\nA,P-MP,45,5,26,45,3\nB,,45,5,26,45,3\n")
    )
    rows = result["stations"]
    assert (
        rows["kind"].tolist() == ["hub", "link"] and rows["assumed"][1].startswith("kind") and rows["ground_m"][0] == 45
    )
    assert "'Tilt' was not used" in result.warnings[0]


def test_one_damaged_byte_shows_in_the_guess_and_is_found_with_the_encoding(tmp_path):
    (tmp_path / "c.csv").write_bytes("name,lat,lon,population\nSão José,-23,-45,1e6\n".encode() + b"K\xf6ln,51,7,1e6\n")
    with pytest.warns(match="guessed as cp1252, which gives 'SÃ£o'"):
        geotool.read_cities(tmp_path / "c.csv")
    with pytest.raises(geotool.InputError, match="line 3: a character is not utf-8"):
        geotool.read_cities(tmp_path / "c.csv", options=ReadOptions(encoding="utf-8"))


def test_options_settle_what_is_ambiguous(tmp_path):
    path = text_file(tmp_path, "name,x,y,size\nBern,2600000,1200000,420\n")
    row = geotool.read_cities(
        path, options=ReadOptions(crs="EPSG:2056", columns={"population_thousands": "size"})
    ).iloc[0]
    assert (row["lat"], row["lon"], row["population"]) == pytest.approx((46.9511, 7.4386, 420_000), abs=1e-3)


def test_no_row_is_lost(tmp_path):
    path = text_file(tmp_path, "name,lat,lon,population\nA,45,5,2e6\nA,45,5,2e6\nB,46,5,\nC,,,1e6\nD,95,100,1e6\n")
    result = geotool.run(path, options=ReadOptions(skip_invalid=True))
    assert result["cities"]["name"].tolist() == ["A"]
    assert result["left_out"][["row", "reason"]].to_numpy().tolist() == [
        [3, "repeats an earlier row"],
        [4, "no population"],
        [5, "no position"],
    ]
    assert result["rejected"][["row", "name"]].to_numpy().tolist() == [[6, "D"]]
    assert len(result.warnings) == 2


def test_limits_refuse_before_memory_is_spent(tmp_path, monkeypatch):
    with pytest.raises(geotool.InputError, match="hubs; the limit is 1,000,000"):
        geotool.run(None, geotool.Scenario(hubs={"cell_radius_km": 0.01}))
    with pytest.raises(geotool.InputError, match="time steps; the limit"):
        geotool.track(three_cities(), geotool.Scenario(track={"days": 3000, "step_s": 0.1}))
    with pytest.raises(geotool.InputError, match="raster cells; the limit"):
        geotool.zones(three_cities(), geotool.Scenario(zones={"resolution_deg": 0.001}))
    with zipfile.ZipFile(tmp_path / "c.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("c.csv", "\n" * 5000)
    monkeypatch.setitem(capacity.LIMITS, "unpacked bytes", 4000)
    with pytest.raises(geotool.InputError, match="unpacked bytes; the limit"):
        geotool.read_cities(tmp_path / "c.zip")


@pytest.mark.parametrize(("unit", "factor"), [("count", 1), ("density", 4)])
def test_hubs_follow_the_people_of_a_raster(tmp_path, unit, factor):
    values = np.full((1100, 40), 10.0)
    values[505:520, 5:10], values[505:520, 10:15], values[30, 30] = 90_000, 10_000, 8000  # across two windows
    path = write_raster(tmp_path / "p.tif", values / factor, 4_000_000, 4_000_000, 2000, "EPSG:3035")
    result = geotool.run(path, geotool.Scenario(cities={"raster_unit": unit}, hubs={"cell_radius_km": 2}))
    assert result["cities"]["population"].tolist() == pytest.approx([7_500_000, 8000], rel=1e-4)
    in_dense_half = result["hubs"].to_crs(3035).geometry.x.between(4_010_000, 4_020_000)
    assert in_dense_half.mean() == pytest.approx(0.9, abs=0.06)
