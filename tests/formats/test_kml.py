"""KML as Google Earth and planning tools write it."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geotool
from geotool import InputError, ReadOptions
from geotool.readers.formats.vectors import read_layer
from geotool.readers.stations import read_stations
from tests.helpers import FAULTS

KML = FAULTS / "kml"
ENDS = ["lat", "lon", "rx_lat", "rx_lon"]
HOP = [47.3, 8.5, 47.31, 8.52]


def line(coordinates="8.5,47.3 8.52,47.31", mode="", tag="LineString"):
    mode = mode and f"<altitudeMode>{mode}</altitudeMode>"
    return f"<{tag}>{mode}<coordinates>{coordinates}</coordinates></{tag}>"


def point(coordinates, mode=""):
    return line(coordinates, mode, "Point")


def many(*parts):
    return f"<MultiGeometry>{''.join(parts)}</MultiGeometry>"


def mark(shape, name="A", description="", **values):
    data = "".join(f'<Data name="{key}"><value>{value}</value></Data>' for key, value in values.items())
    about = f"<name>{name}</name><description><![CDATA[{description}]]></description>"
    return f"<Placemark>{about}<ExtendedData>{data}</ExtendedData>{shape}</Placemark>"


def table(*rows):
    return (
        "<table>\n" + "".join("<tr>\n" + "".join(f"<td>{c}</td>\n" for c in row) + "</tr>" for row in rows) + "</table>"
    )


@pytest.fixture
def read(tmp_path):
    def read(*marks, **options):
        path = tmp_path / "s.kml"
        path.write_text(
            f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(marks)}</Document></kml>', "utf-8"
        )
        return read_stations(path, ReadOptions(**options))

    return read


def first(data, *names):
    return [data[name][0] for name in names]


def test_a_line_beside_its_label():
    data = read_stations(KML / "label_and_line.kml", ReadOptions())
    assert first(data, *ENDS, "eirp_dbw") == pytest.approx([*HOP, 40])


def test_heights_and_the_table_of_a_description():
    data = read_stations(KML / "kml_values.kml", ReadOptions())
    assert first(data, "height_m", "rx_height_m", "frequency_ghz", "eirp_dbw") == [45, 12, 26.1, 38]
    assert data.warnings == []


def test_hundreds_of_folders():
    data = read_stations(KML / "folders.kmz", ReadOptions())
    assert len(data) == 1500 and first(data, *ENDS) == pytest.approx([50, 15, 50.01, 15.02])
    assert max(map(len, data.notes)) < 300
    one = read_stations(KML / "folders.kmz", ReadOptions(layer="Owner 7"))
    assert one["id"].tolist() == [f"L7-{number}" for number in range(5)]
    assert "1,495 placemarks" in " ".join(one.notes)


RAISED = line("8.5,47.3,45 8.52,47.31,12", "relativeToGround")


@pytest.mark.parametrize(
    "shape",
    [
        RAISED,
        RAISED.replace("altitudeMode", "gx:altitudeMode").replace("Ground", "SeaFloor"),
        line("8.5,47.3,0 8.5,47.3,45 8.52,47.31,12 8.52,47.31,0", "relativeToGround"),
        many(point("8.5,47.3,900", "absolute"), many(RAISED, point("8.52,47.31"))),
        many(line(), RAISED),  # with its shadow
        many(line("8.5,47.3,0 8.5,47.3,45", "relativeToGround"), RAISED),  # with its mast
    ],
)
def test_heights_above_the_ground(read, shape):
    data = read(mark(shape), defaults={"height_m": 20})
    assert first(data, *ENDS, "height_m", "rx_height_m") == pytest.approx([*HOP, 45, 12])
    assert not data.defaulted["height_m"].any() and data.warnings == []


def test_heights_above_the_sea(read):
    shape = line("8.5,47.3,445 8.52,47.31,612", "absolute")
    assert first(read(mark(shape, ground_m=400, rx_ground_m=600)), "height_m", "rx_height_m") == [45, 12]
    assert first(read(mark(shape, height_m=45, rx_height_m=12)), "ground_m", "rx_ground_m") == [400, 600]


@pytest.mark.parametrize("mode", ["", "clampToGround"])
def test_clamped_heights_are_not_masts(read, mode):
    data = read(mark(line("8.5,47.3,445 8.52,47.31,612", mode)))
    assert np.isnan(first(data, "height_m", "rx_height_m", "ground_m")).all()
    assert "altitudeMode" in data.warnings[0]
    assert read(mark(line("8.5,47.3,0 8.52,47.31,0", mode))).warnings == []


def test_a_stated_height_wins_and_the_other_is_named(read):
    data = read(mark(RAISED, height_m=30), mark(point("9,47,25", "relativeToGround"), "B"))
    assert data["height_m"].tolist() == [30, 25] and data["rx_height_m"][0] == 12
    assert "row 1" in data.warnings[0]


def test_labels_are_counted_and_stations_are_kept(read):
    data = read(
        mark(point("8.5,47.3"), "Site"),
        mark(line(), "Hop", eirp_dbw=40),
        mark(point("8.52,47.31"), "Far site", height_m=12),
        mark(point("8.51,47.305"), "The balloon again", eirp_dbw=40),
        mark(point("8.5,47.3"), "Hub", eirp_dbw=20),
        mark(point("9,47"), "Elsewhere"),
        mark(point("8.51,47.308"), "Hop"),
    )
    assert data["id"].tolist() == ["Hop", "Hub", "Elsewhere"]
    assert data.tables["left_out"]["row"].tolist() == [1, 3, 4, 7] and data.unread == []


def test_a_line_takes_the_values_of_the_label_at_its_middle(read):
    data = read(mark(line(), "Hop"), mark(point("8.51,47.305"), "Label", "EIRP: 38 dBW", gain_dbi=41))
    assert len(data) == 1 and first(data, *ENDS, "eirp_dbw", "gain_dbi") == pytest.approx([*HOP, 38, 41])


def test_a_collection_in_any_layer():
    shape = shapely.from_wkt("GEOMETRYCOLLECTION (POINT (8.51 47.305), LINESTRING (8.5 47.3, 8.52 47.31))")
    data = read_stations(gpd.GeoDataFrame({"id": ["A"]}, geometry=[shape], crs=4326).to_crs(2056), ReadOptions())
    assert first(data, *ENDS) == pytest.approx(HOP)


@pytest.mark.parametrize(
    ("shape", "said"),
    [(line("8.5,47.3 8.6,47.5 8.7,47.3"), "bends"), (many(point("8.5,47.3"), point("8.6,47.3")), "several points")],
)
def test_a_shape_that_may_be_several_stations(read, shape, said):
    assert said in read(mark(shape)).warnings[0]


@pytest.mark.parametrize(
    "description",
    [
        table(("Frequency", "26100 MHz"), ("<b>E.I.R.P.:</b>", "68&nbsp;dBm"), ("Maker", "Acme")),
        table(("Frequency", "26,1", "GHz"), ("EIRP", "38", "dBW")),
        table(("Name", "Frequency (GHz)", "EIRP (dBW)"), ("x", "26.1", "38")),
        table(("Hop",), (table(("FREQ_MHZ", "26100"), ("EIRP_DBW", "38")),)),  # as ArcGIS nests them
        "<b>Frequency:</b> 26.1 GHz<br/>EIRP = 38 dBW",
        "Frequency: 26.100 GHz\nEIRP: 38 dBW\nSee http://example.org",
    ],
)
def test_values_in_a_description(read, description):
    data = read(mark(line(), description=description))
    assert first(data, "frequency_ghz", "eirp_dbw") == pytest.approx([26.1, 38]) and data.warnings == []


@pytest.mark.parametrize(
    ("description", "named"),
    [
        ("EIRP: 38", "'EIRP'"),
        ("EIRP: 38 / 41 dBW", "'EIRP'"),
        ("EIRP: 380 dBW", "'EIRP'"),
        ("Site A<br>EIRP: 38 dBW<br>Site B<br>EIRP: 44 dBW", "'EIRP'"),
        (table(("", "North", "South"), ("EIRP (dBW)", "38", "44"), ("Dish", "a", "b")), "South"),
        ("A hop of 38 dBW at 26 GHz", "running text"),
    ],
)
def test_a_doubtful_description_stops_nothing_and_is_named(read, description, named):
    data = read(mark(line(), description=description))
    assert np.isnan(data["eirp_dbw"][0]) and named in " ".join(data.warnings)


def test_the_advice_on_a_description_works(read):
    data = read(mark(line(), description="EIRP: 68"), columns={"eirp_dbm": "EIRP"})
    assert data["eirp_dbw"][0] == 38 and data.warnings == []


def test_extended_data_of_every_kind(read):
    extended = (
        '<Data name="f1"><displayName>Frequency (GHz)</displayName><value>26.1</value></Data>'
        '<Data name="Höhe"><value>45</value></Data><Data name="Site code"><value>007</value></Data>'
        '<SchemaData schemaUrl="#absent"><SimpleData name="eirp_dbw">38</SimpleData></SchemaData>'
        "<own:gain_dbi>41</own:gain_dbi>"
    )
    data = read(f"<Placemark><ExtendedData>{extended}</ExtendedData>{line()}</Placemark>")
    assert first(data, "frequency_ghz", "height_m", "eirp_dbw", "gain_dbi") == [26.1, 45, 38, 41]
    assert data.extras.to_dict("list") == {"Site_code": ["007"]}


def test_shapes_and_values_are_those_that_gdal_reads(tmp_path):
    shapes = ["POINT (8 47)", "POLYGON ((0 0, 4 0, 4 4, 0 0), (2 1, 3 1, 3 2, 2 1))", "MULTIPOINT (1 2, 3 4)"]
    values = {"Name": list("abc"), "count": np.array([1, 2, 3], "int32"), "share": [1.125, None, 3], "code": "007"}
    gpd.GeoDataFrame(values, geometry=shapely.from_wkt(shapes), crs=4326).to_file(tmp_path / "a.kml", driver="LIBKML")
    own, _ = read_layer(tmp_path / "a.kml", "a", (), ReadOptions())
    theirs = gpd.read_file(tmp_path / "a.kml")
    assert own.geometry.geom_equals(theirs.geometry).all()
    for name in values:
        assert own[name].dropna().tolist() == theirs[name].dropna().tolist()


@pytest.mark.parametrize("shape", ["", point(""), point("8 47"), point("8,5,47,3"), line("8,47"), line("a,b c,d")])
def test_unsound_coordinates_are_no_position(read, shape):
    data = read(mark(line()), mark(shape, "B"))
    assert len(data) == 1 and [row.id for row in data.unread] == ["B"]


def test_links_are_named_and_not_followed(read, tmp_path):
    (tmp_path / "other.kml").write_bytes((KML / "kml_values.kml").read_bytes())
    link = "<NetworkLink><Link><href>other.kml</href></Link></NetworkLink>"
    data = read(mark(line()), link)
    assert len(data) == 1 and "1 link to other files" in data.warnings[0]
    with pytest.raises(InputError, match="1 link to other files"):
        read(link)
    (tmp_path / "e.kml").write_text('<!DOCTYPE kml [<!ENTITY e SYSTEM "other.kml">]><kml>&e;</kml>')
    with pytest.raises(InputError, match="points to other files"):
        geotool.read_stations(tmp_path / "e.kml")
