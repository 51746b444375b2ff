"""From bytes to cells: workbooks, encodings and GIS formats."""

import json
import shutil
import sys
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import geopandas as gpd
import openpyxl
import pandas as pd
import pyogrio
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

import geotool
from geotool import InputError, ReadOptions
from geotool.base.limits import LIMITS
from tests.helpers import FAULTS, three_cities

LAYERS, TABLES = FAULTS / "layers", FAULTS / "tables"
SWISS = {"Zürich": (8.54, 47.37), "Genève": (6.14, 46.2), "Bern": (7.44, 46.95)}
POLISH = ["Łódź", "Kraków", "Poznań", "Gdańsk", "Wrocław", "Białystok"]


def swiss():
    points = gpd.points_from_xy(*zip(*SWISS.values(), strict=True))
    return gpd.GeoDataFrame({"name": list(SWISS), "population": 900_000}, geometry=points, crs=4326)


def assert_swiss(cities):
    assert sorted(cities["name"]) == sorted(SWISS)
    for city in cities.itertuples():
        assert (city.lon, city.lat) == pytest.approx(SWISS[city.name], abs=1e-4)


def test_excel_faults():
    assert list(geotool.read_stations(TABLES / "duty_percent.xlsx")["duty"]) == [0.5, 1]
    assert list(geotool.read_stations(TABLES / "merged_kind.xlsx")["kind"]) == ["hub"] * 3
    assert "Sheet 'Stations'" in " ".join(geotool.read_stations(TABLES / "hidden.xlsx").attrs["notes"])
    hidden = geotool.read_stations(TABLES / "hidden.xlsx", options=ReadOptions(layer="old"))
    assert "Sheet 'old'" in " ".join(hidden.attrs["notes"])
    with pytest.raises(InputError, match=r"row 2: atpc_db '#REF!'.*\n.*row 3: duty '#DIV/0!'"):
        geotool.read_stations(TABLES / "errors.xlsx")


@pytest.mark.parametrize("header", ["duty", "Duty (%)"])
def test_percent_cells_away_from_the_corner(tmp_path, header):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Hubs")
    for row in [[], [None, "lat", "lon", header, "own", "live"], [None, 40, 3, 0.12345, 0.25, True]]:
        sheet.append(row)
    sheet["D3"].number_format = sheet["E3"].number_format = "0.0%"
    sheet["B3"].number_format = '0"%"'
    book.save(tmp_path / "s.xlsx")
    read = geotool.read_stations(tmp_path / "s.xlsx")
    assert list(read.loc[0, ["lat", "duty", "own"]]) == pytest.approx([40, 0.12345, 0.25])
    assert read["live"].dtype.kind == "b"


def test_ods_marks(tmp_path):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import CoveredTableCell, Table, TableCell, TableRow
    from odf.text import P

    def cell(text, **more):
        made = TableCell(**({"valuetype": "string"} | more))
        made.addElement(P(text=text))
        return made

    half = {"valuetype": "percentage", "value": 0.5}
    book, table = OpenDocumentSpreadsheet(), Table(name="S")
    for cells in (
        map(cell, ["kind", "lat", "lon", "Duty (%)"]),
        [cell("hub", numberrowsspanned=3), cell("40"), cell("3"), cell("50%", **half)],
        [CoveredTableCell(), cell("41"), cell("3"), cell("50%", **half)],
        [CoveredTableCell(), cell("42"), cell("3"), cell("#DIV/0!", formula="of:=1/0", stringvalue="")],
    ):
        table.addElement(row := TableRow())
        for each in cells:
            row.addElement(each)
    book.spreadsheet.addElement(table)
    book.save(tmp_path / "s.ods")
    with pytest.warns(match="1 wrong row"):
        read = geotool.read_stations(tmp_path / "s.ods", options=ReadOptions(skip_invalid=True))
    assert read[["kind", "duty"]].to_numpy().tolist() == [["hub", 0.5]] * 2


def test_xls_asks_about_percentages(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for column, (header, value) in enumerate({"lat": 40, "lon": 3, "Duty (%)": 1}.items()):
        sheet.write(0, column, header)
        sheet.write(1, column, value)
    book.save(tmp_path / "s.xls")
    with pytest.raises(InputError, match="Save the workbook as xlsx"):
        geotool.read_stations(tmp_path / "s.xls")


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1250", POLISH),
        ("cp1250", ["Plzeň", "České Budějovice", "Ústí nad Labem", "Havířov", "Děčín", "Přerov"]),
        ("cp1252", ["São Paulo", "Brasília", "Goiânia", "Belém", "Maceió", "João Pessoa"]),
        ("cp1254", ["İstanbul", "İzmir", "Şanlıurfa", "Eskişehir", "Diyarbakır", "Elazığ"]),
        ("cp1257", ["Klaipėda", "Šiauliai", "Panevėžys", "Marijampolė", "Mažeikiai", "Kėdainiai"]),
        ("cp932", ["東京", "大阪", "名古屋", "札幌", "福岡", "横浜"]),
        ("cp949", ["서울", "부산", "인천", "대구", "대전", "광주"]),
        ("gbk", ["北京", "上海", "广州", "深圳", "天津", "重庆"]),
        ("cp1251", ["Москва", "Новосибирск", "Екатеринбург", "Казань", "Самара", "Омск"]),
    ],
)
def test_code_pages(tmp_path, page, names):
    rows = [f"{name},47,{lon},900000" for lon, name in enumerate(names)]
    (tmp_path / "c.csv").write_text("\n".join(["name,lat,lon,population", *rows]), page)
    with pytest.warns(match=f"guessed as .*'{names[0].split()[0]}'.*encoding="):
        assert list(geotool.read_cities(tmp_path / "c.csv")["name"]) == names
    assert list(geotool.read_cities(tmp_path / "c.csv", options=ReadOptions(encoding=page))["name"]) == names


def test_accents_that_come_late_in_a_long_table(tmp_path):
    names = [f"Town {number}" for number in range(12_000)] + POLISH
    rows = [f"{name},47,{number / 100},900000" for number, name in enumerate(names)]
    (tmp_path / "c.csv").write_text("\n".join(["id,lat,lon,own", *rows]), "cp1250")
    with pytest.warns(match="'Łódź'"):
        assert list(geotool.read_stations(tmp_path / "c.csv")["id"]) == names


def test_the_guess_is_shown_with_the_rows_that_are_wrong(tmp_path):
    (tmp_path / "c.csv").write_text("name,lat,lon,population\nZürich,95,8,900000\n", "cp1252")
    with pytest.raises(InputError, match=r"(?s)row 2.*guessed as .*'Zürich'.*encoding="):
        geotool.read_cities(tmp_path / "c.csv")


@pytest.mark.parametrize("suffix", ["geojson", "kml", "mif", "tab"])
def test_the_guess_is_shown_for_a_layer_and_can_be_overruled(tmp_path, suffix):
    path = tmp_path / f"c.{suffix}"
    layer = pd.concat([swiss(), swiss()]).assign(name=POLISH).astype({"population": "int32"})
    if suffix in ("mif", "tab"):
        layer.to_file(path, encoding="cp1250")
        path.write_bytes(path.read_bytes().replace(b"WindowsLatin2", b"Neutral"))
    elif suffix == "geojson":
        path.write_text(layer.to_json(ensure_ascii=False), "cp1250")
    else:  # by hand, since an older GDAL writes the population as the description
        people = '<ExtendedData><Data name="population"><value>900000</value></Data></ExtendedData>'
        point = "<Point><coordinates>{},51</coordinates></Point>"
        marks = [
            f"<Placemark><name>{name}</name>{people}{point.format(n)}</Placemark>" for n, name in enumerate(POLISH)
        ]
        path.write_text(f"<kml><Document>{''.join(marks)}</Document></kml>", "cp1250")
    with pytest.warns(match="guessed as .*'Kraków'.*encoding="):
        geotool.read_cities(path)
    assert list(geotool.read_cities(path, options=ReadOptions(encoding="cp1250"))["name"]) == POLISH


def test_shapefiles_that_state_no_encoding(tmp_path):
    assert set(geotool.read_cities(LAYERS / "utf8_nocpg.shp")["name"]) == {"Málaga", "Kraków"}
    pd.concat([swiss(), swiss()]).assign(name=POLISH).to_file(tmp_path / "c.shp", encoding="cp1250")
    (tmp_path / "c.cpg").unlink()
    with pytest.warns(match="encoding="):
        assert list(geotool.read_cities(tmp_path / "c.shp")["name"]) == POLISH
    (tmp_path / "c.cpg").write_text("UTF-8")
    with pytest.raises(InputError, match='encoding="cp1250"'):
        geotool.read_cities(tmp_path / "c.shp")
    assert list(geotool.read_cities(tmp_path / "c.shp", options=ReadOptions(encoding="cp1250"))["name"]) == POLISH


def test_feature_ids(tmp_path):
    assert list(geotool.read_stations(LAYERS / "ids.geojson")["id"]) == ["4711", "4712"]
    swiss().drop(columns="name").assign(fid=[5, 7, 9]).to_file(tmp_path / "s.gpkg")
    assert list(geotool.read_stations(tmp_path / "s.gpkg")["id"]) == ["5", "7", "9"]


def write_features(path, *features):
    point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [3, 40]}, "properties": {}}
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [point | own for own in features]}))
    return path


def test_geojson_keeps_the_ids_and_values_that_gdal_would_change(tmp_path):
    first = {"id": "x", "properties": {"id": "A", "own": 1.1}}
    second = {"id": "y", "properties": {"id": "B", "own": "none"}}
    stations = geotool.read_stations(write_features(tmp_path / "s.geojson", first, second))
    assert stations[["id", "feature_id", "own"]].to_numpy().tolist() == [["A", "x", "1.1"], ["B", "y", "none"]]


def test_geojson_with_a_damaged_part_is_refused_where_gdal_would_drop_the_part(tmp_path):
    parts = [[[[0, 0], [1, 0], [1, 1], [0, 0]]], [[[5, 5], [6, 5], [6, None], [5, 5]]]]
    path = write_features(tmp_path / "a.geojson", {"geometry": {"type": "MultiPolygon", "coordinates": parts}})
    with pytest.raises(InputError, match="feature 1: its geometry is not sound"):
        geotool.zones(area=path)


def test_own_columns_reach_the_outputs_unchanged(cli, tmp_path):
    def own(path):
        rows = [feature["properties"] for feature in json.loads(path.read_text("utf-8"))["features"]]
        return json.dumps([[row[key] for key in ("t", "d", "tm", "l", "o", "b", "big")] for row in rows])

    for source, out in ((LAYERS / "types.geojson", "first"), ("first/run.gpkg", "second")):
        assert cli("run", source, "-o", out, "--format", "geojson", "--format", "csv").status in (0, 1)
        assert own(tmp_path / out / "run_cities.geojson") == own(LAYERS / "types.geojson")
        assert "9007199254740993" in (tmp_path / out / "run_cities.csv").read_text("utf-8")
    assert geotool.load("second/run.gpkg")["cities"]["big"][0] == 9007199254740993


def test_stored_types_are_kept(tmp_path):
    own = {"code": ["1", "2", "3"], "real": [1.0, 2.0, 3.0], "seen": pd.to_datetime(["2020-01-02 03:04", None, None])}
    swiss().assign(**own).to_file(tmp_path / "c.gpkg")
    read = geotool.read_cities(tmp_path / "c.gpkg")
    assert [read[name].dtype.kind for name in own] == ["O", "f", "M"]
    assert read["seen"].max() == own["seen"][0]


def test_flawed_layers_are_read():
    assert geotool.read_cities(LAYERS / "bad_date.geojson")["d"][0] == "2020-02-30"
    assert geotool.read_cities(LAYERS / "open_ring.kml")["lat"][0] == pytest.approx(40.5)


@pytest.mark.parametrize("cities", [None, three_cities()])
def test_crs_of_an_area(cities):
    with pytest.raises(InputError, match='crs="EPSG:2056"'):
        geotool.zones(cities, area=LAYERS / "area_lv95.geojson")
    for study in (geotool.zones, geotool.allot) if cities is None else (geotool.zones,):
        result = study(cities, area=LAYERS / "area_lv95.geojson", options=ReadOptions(crs="EPSG:2056"))
        # LV95's false origin, on the box's west side, is Bern at 7.44 E 46.95 N. The box is 100 km a side.
        mapped = result.layers.get("zones", next(iter(result.layers.values())))
        assert mapped.total_bounds == pytest.approx([7.44, 46.49, 8.76, 47.40], abs=0.02)


@pytest.mark.parametrize("name", ["cities.gdb.zip", "cities.gml", "cities.fgb", "cities.parquet"])
def test_gis_formats(name):
    assert_swiss(geotool.read_cities(LAYERS / name))


@pytest.mark.parametrize("suffix", ["gdb", "tab", "mif", "gml", "fgb", "shp", "gpkg", "geojson", "parquet"])
def test_projected_layers_with_odd_names_and_zipped(tmp_path, suffix):
    folder, layer = tmp_path / "plain", swiss().to_crs(32632)
    folder.mkdir()
    if suffix == "parquet":
        layer.to_parquet(folder / "c.parquet")
    else:
        more = {"gdb": {"driver": "OpenFileGDB"}, "tab": {"encoding": "cp1252"}, "mif": {"encoding": "cp1252"}}
        layer.astype({"population": "int32"}).to_file(folder / f"c.{suffix}", **more.get(suffix, {}))
    assert_swiss(geotool.read_cities(shutil.make_archive(tmp_path / "z", "zip", tmp_path, "plain")))
    for part in list(folder.iterdir()):
        part.rename(part.with_name(f"new!a;b{part.suffix}"))
    before = set(folder.iterdir())
    assert_swiss(geotool.read_cities(folder / f"new!a;b.{suffix}"))
    assert set(folder.iterdir()) == before


def test_parquet_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r"\.\[parquet\]"):
        geotool.read_cities(LAYERS / "cities.parquet")


def test_formats_that_are_not_read(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"%PDF-1.7")
    (tmp_path / "a.accdb").write_bytes(b"\0\1")
    for name, member in (("a.docx", "word/document.xml"), ("a.zip", "links.mdb")):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr(member, "x")
    named = {LAYERS / "links.nc": "NetCDF", "a.csv": "PDF", "a.accdb": "Access", "a.docx": "word", "a.zip": "Access"}
    for name, format_name in named.items():
        with pytest.raises(InputError, match=f"{format_name}.*does not read"):
            geotool.read_stations(tmp_path / name)


@pytest.fixture
def server():
    """Its address, and the requests that reached it."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{http.server_port}", requests
        http.shutdown()


def test_only_the_named_file_is_read(tmp_path, server):
    address, requests = server
    drivers = pyogrio.list_drivers()
    link = f"<OGRVRTLayer name='c'><SrcDataSource>/vsicurl/{address}/c.csv</SrcDataSource></OGRVRTLayer>"
    for suffix in ("geojson", "json", "kml", "gml", "gpkg", "shp", "fgb", "tab", "mif", "gdb", "parquet", "vrt"):
        for lead in ("", "<!-- <kml> opengis.net/gml -->"):
            (tmp_path / f"v.{suffix}").write_text(f"{lead}<OGRVRTDataSource>{link}</OGRVRTDataSource>")
            with pytest.raises(InputError):
                geotool.read_cities(tmp_path / f"v.{suffix}")
            with pytest.raises(InputError):
                geotool.zones(area=tmp_path / f"v.{suffix}")

    linked = json.loads(swiss().to_crs(2056).to_json()) | {"crs": {"type": "link", "properties": {"href": address}}}
    (tmp_path / "c.geojson").write_text(json.dumps(linked))
    with pytest.raises(InputError, match="crs="):
        geotool.read_cities(tmp_path / "c.geojson")
    assert_swiss(geotool.read_cities(tmp_path / "c.geojson", options=ReadOptions(crs="EPSG:2056")))

    schema = f"{address}/wfs?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=cities"
    gml = (LAYERS / "cities.gml").read_text("utf-8").replace("cities.xsd", schema)
    (tmp_path / "c.gml").write_text(gml.replace("ogr:FeatureCollection", "wfs:FeatureCollection"), "utf-8")
    assert_swiss(geotool.read_cities(tmp_path / "c.gml"))
    (tmp_path / "c.xsd").write_text(f'<schema><include schemaLocation="{address}/x.xsd"/></schema>')
    assert_swiss(geotool.read_cities(tmp_path / "c.gml"))
    assert requests == []
    assert pyogrio.list_drivers() == drivers


def test_saved_results_have_literal_paths(tmp_path):
    geotool.metsat().save(tmp_path / "plain")
    folder = (tmp_path / "plain").rename(tmp_path / "new!a;b")
    assert geotool.load(folder / "metsat.gpkg").command == "metsat"


@pytest.mark.parametrize("ends", [["\r"] * 6, ["\r", "\n"] * 3])
def test_any_line_end_counts_toward_the_row_limit(tmp_path, monkeypatch, ends):
    monkeypatch.setitem(LIMITS, "rows", 4)
    (tmp_path / "s.csv").write_bytes(("lat,lon" + "".join(f"{end}1,2" for end in ends)).encode())
    with pytest.raises(InputError, match="rows; the limit"):
        geotool.read_stations(tmp_path / "s.csv")


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=60)
@given(
    name=st.sampled_from(["types.geojson", "open_ring.kml", "cities.gml", "cities.parquet", "cities.gdb.zip"]),
    place=st.floats(0, 0.999),
    byte=st.integers(0, 255),
)
def test_a_damaged_layer_is_read_or_refused(tmp_path_factory, name, place, byte):
    raw = bytearray((LAYERS / name).read_bytes())
    raw[int(place * len(raw))] = byte
    path = tmp_path_factory.mktemp("damaged") / name
    path.write_bytes(raw)
    try:
        assert isinstance(geotool.read_cities(path), pd.DataFrame)
    except InputError as error:
        assert name in str(error)
