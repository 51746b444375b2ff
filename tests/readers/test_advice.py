"""Each message that advises an option is provoked, and the file is read again with the option that it names."""

import re
import shutil
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import xlsxwriter

import geotool
from geotool import GeotoolError, InputError, ReadOptions
from geotool.base.messages import ANY_VALUE, Speller
from geotool.readers.antennas.patterns import read_pattern
from geotool.readers.cities import read_cities
from geotool.readers.earth_stations import read_earth_stations
from geotool.readers.orbits import read_tle
from geotool.readers.profiles import read_profile
from geotool.readers.stations import read_stations
from tests.helpers import FAULTS, write_raster

READ_OPTIONS = {each.name: each.default for each in fields(ReadOptions)}


class Advised(Speller):
    """Collects what a message names, in its order: each option or setting, with the values given for it."""

    def __init__(self, message):
        self.found = []
        self.text = self.spell(message)

    def option(self, name, value):
        return self.pairs(name, [] if value in (None, ANY_VALUE) else [value])

    setting = option

    def pairs(self, name, pairs):
        self.found.append((name, list(pairs)))
        return name


def options_of(given):
    return ReadOptions(**{name: value for name, value in given.items() if name in READ_OPTIONS})


def cities(path, given):
    changes = {name: value for name, value in given.items() if "." in name}
    return read_cities(path, geotool.Scenario().replace(changes).cities, options_of(given))


def stations(path, given):
    return read_stations(path, options_of(given))


@dataclass
class Case:
    read: Callable
    source: object  # a file's text or bytes, a path, or a function that writes the file
    says: str
    gives: dict  # what is read once the advice is followed
    choice: int = -1  # which of the options in the message the user takes
    fill: object = None  # what the user knows, where the message leaves the value open
    given: dict = field(default_factory=dict)
    beside: dict = field(default_factory=dict)  # other files, and their text


def town(headers="population", cells="330000"):
    return f"name,lat,lon,{headers}\nBonn,50.7,7.1,{cells}\n"


def link(headers, cells):
    return f"id,lat,lon,{headers}\nA,40.4,-3.7,{cells}\n"


def workbook(hide=False):
    with xlsxwriter.Workbook("a.xlsx") as book:
        for name, people in (("Old", 300_000), ("New", 330_000)):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["name", "lat", "lon", "population"])
            sheet.write_row(1, 0, ["Bonn", 50.7, 7.1, people])
        if hide:
            sheet.hide()
    return "a.xlsx"


def archive():
    with zipfile.ZipFile("a.zip", "w") as file:
        file.writestr("old.csv", town(cells="300000"))
        file.writestr("new.csv", town())
    return "a.zip"


def layer(name, crs=4326, **options):
    frame = gpd.GeoDataFrame({"name": ["Łódź"], "population": 670_000}, geometry=gpd.points_from_xy([19.5], [51.8]))
    frame.set_crs(crs).to_file(name, **options)
    return name


def shapefile_in_another_encoding():
    layer("a.shp", encoding="cp1250")
    Path("a.cpg").write_text("UTF-8")
    return "a.shp"


def raster(value, cell=0.05, name="a.tif", crs="EPSG:4326"):
    return lambda: write_raster(Path(name), np.full((2, 2), value), 7, 51, cell, crs)


def two_bands():
    place = rasterio.Affine(0.05, 0, 7, 0, -0.05, 51)
    with rasterio.open("count.tif", "w", "GTiff", 1, 1, 2, "EPSG:4326", place, "float32") as file:
        file.write(np.array([[[300_000]], [[330_000]]], "float32"))
    return "count.tif"


def acma_devices():
    return shutil.copy(FAULTS / "registers" / "acma_zero" / "device_details.csv", ".")


def register(name):
    return lambda: shutil.copy(FAULTS / "registers" / name, ".")


BONN = {"population": 330_000}
BERN = "name,x,y,population\nBern,2600000,1200000,400000\n"
LODZ = "name,lat,lon,population\nŁódź,51.8,19.5,670000\n".encode("cp1250")
YEARS = town("2015,2020", "320000,330000")
SITES = {"sites.csv": "code,lat,lon\nM,40.4,-3.7\n"}
DEVICES = "id,code,frequency_ghz\nA,M,26\n"
DUPLEX = link("lower frequency (GHz),upper frequency (GHz),bandwidth_mhz", "25.5,26.5,28")
HEIGHT = "id;lat;lon;height_m\nA;40;-4;1,200\n"
WARSAW = "name,X,Y,population\nWarszawa,486000,637000,1800000\n"
CASES = {
    "persons": Case(cities, town(cells="330"), "persons or thousands", {"population": 330}, 0),
    "thousands": Case(cities, town(cells="330"), "persons or thousands", BONN),
    "another year": Case(cities, YEARS, "Population of 2020", {"population": 320_000}, fill=2015),
    "absent year": Case(cities, YEARS, "no population for", BONN, fill=2020, given={"cities.year": 1999}),
    "too small": Case(cities, town(), "no city has", BONN, fill=330_000, given={"cities.min_population": 1e6}),
    "no such country": Case(cities, town(), "is in FR", BONN, fill=["DE"], given={"cities.countries": ["FR"]}),
    "older cities": Case(cities, None, "older bundled", {}, given={"cities.bundled": "natural-earth"}),
    "no column": Case(cities, town("size"), "No column holds", BONN, fill="size"),
    "two columns": Case(cities, town("pop a,pop b", "1,330000"), "could be the column", BONN, fill="pop b"),
    "like a field": Case(cities, town("population,Hubs", "330000,4"), "was not used", {"hub_count": 4}),
    "no usable row": Case(
        cities, town("population,size", ",330000"), "no row can be used", BONN, fill={"population": "size"}
    ),
    "swapped": Case(cities, "name,lat,lon,population,country\nA,7.1,50.7,330000,DE\n", "swapped", {"lat": 50.7}),
    "metres": Case(cities, BERN, "look like metres", {"lat": 46.951}),
    "degrees": Case(cities, town(), "look like degrees", {"lat": 50.7}, given={"crs": "EPSG:2056"}),
    "other system": Case(cities, BERN, "Far outside", {"lat": 46.951}, fill="EPSG:2056", given={"crs": "EPSG:21781"}),
    "x is north": Case(cities, WARSAW, "calls the northing", {"lat": 52.223}, 0, given={"crs": "EPSG:2180"}),
    "x is east": Case(cities, WARSAW, "calls the northing", {"lon": 18.789}, given={"crs": "EPSG:2180"}),
    "wrong row": Case(cities, town() + "B,51,7,many\nC,52,7,90000\n", "1 row is wrong", BONN),
    "repeat": Case(cities, town() + "Bonn,50.7,7.1,330000\n", "Left out 1 row", BONN),
    "guessed encoding": Case(cities, LODZ, "was guessed as", {"name": "Łódź"}, fill="cp1250"),
    "wrong encoding": Case(cities, LODZ, "is not utf-8", {"name": "Łódź"}, fill="cp1250", given={"encoding": "utf-8"}),
    "unknown encoding": Case(cities, LODZ, "is not text", {"name": "Łódź"}, fill="cp1250", given={"encoding": "pl"}),
    "layer's encoding": Case(cities, shapefile_in_another_encoding, "another encoding", {"name": "Łódź"}),
    "two sheets": Case(cities, workbook, "more than one sheet", BONN, fill="New"),
    "absent sheet": Case(cities, workbook, "has no sheet", BONN, fill="New", given={"layer": "Next"}),
    "hidden sheet": Case(cities, lambda: workbook(hide=True), "Hidden sheets", BONN, fill="New"),
    "two files": Case(cities, archive, "more than one file", BONN, fill="new.csv"),
    "absent layer": Case(cities, lambda: layer("a.geojson"), "has no layer", {"lat": 51.8}, -1, "a", {"layer": "b"}),
    "raster's unit": Case(cities, raster(90_000.5), "Say which", {"population": 360_002}, 0),
    "whole numbers": Case(cities, raster(90_000), "whole numbers", {"population": 360_000}, 0),
    "cells of 1 km2": Case(cities, raster(90_000.5, 0.0113), "confirms that", {"population": 360_002}),
    "sparse raster": Case(cities, raster(100, name="count.tif"), "no cell has", {"population": 400}, 0, fill=1),
    "two bands": Case(cities, two_bands, "has 2 bands", BONN, fill="2"),
    "unknown system": Case(cities, BERN, "not a known coord", {"lat": 46.951}, -1, "EPSG:2056", {"crs": "EPSG:0"}),
    "unknown mark": Case(cities, town(), "a point or a comma", BONN, fill=",", given={"decimal": ";"}),
    "raster's system": Case(cities, raster(9e4, name="count.tif", crs=None), "no coordinate system", {"lat": 50.95}),
    "decimal point": Case(stations, HEIGHT, "could be", {"height_m": 1200}, 0),
    "decimal comma": Case(stations, HEIGHT, "could be", {"height_m": 1.2}),
    "unit of power": Case(stations, link("EIRP", "40"), "does not name its unit", {"eirp_dbw": 10}, 1),
    "unit of width": Case(stations, link("BW", "28000"), "does not name its unit", {"bandwidth_mhz": 28}, 2),
    "angle": Case(stations, link("Elevation", "20"), "the beam's angle", {"elevation_deg": 20}, 0),
    "ground": Case(stations, link("Elevation", "20"), "the beam's angle", {"ground_m": 20}),
    "tilt down": Case(stations, link("Tilt", "3"), "was not used", {"downtilt_deg": 3}, 0),
    "tilt up": Case(stations, link("Tilt", "3"), "was not used", {"elevation_deg": 3}),
    "unused height": Case(stations, link("Mean height (ft)", "100"), "was not used", {"height_m": 30.48}),
    "misspelt power": Case(stations, link("Eirpp (dBm)", "40"), "was not used", {"eirp_dbw": 10}),
    "duplex low": Case(stations, DUPLEX, "duplex pair", {"frequency_ghz": 25.5, "bandwidth_mhz": 28}, 0),
    "duplex high": Case(stations, DUPLEX, "duplex pair", {"frequency_ghz": 26.5, "bandwidth_mhz": 28}),
    "allocation": Case(stations, link("f_low (GHz),f_high (GHz)", "25,26"), "band edges", {"bandwidth_mhz": 28}),
    "gain of 0": Case(stations, link("Gain", "0"), "taken as not known", {"gain_dbi": 12}, fill="12"),
    "erp": Case(stations, link("EIRP or ERP (dBW)", "10"), "read as e.i.r.p.", {"eirp_dbw": 12.15}),
    "site key": Case(
        stations, DEVICES, "not clear which", {"lat": 40.4}, 0, "code", {"sites": "sites.csv"},
        {"sites.csv": "place,code,lat,lon\nX,M,40.4,-3.7\n"},
    ),
    "no sites": Case(stations, DEVICES, "their table", {"lat": 40.4}, -1, "sites.csv", {"site_key": "code"}, SITES),
    "no such layout": Case(stations, town(), "no such file", {"lat": 50.7}, fill="none", given={"layout": "x"}),
    "other layout": Case(stations, "y,x\n50,7\n", "none of the", {"lat": 50}, -1, "none", {"layout": "anatel"}),
    "saved layout": Case(stations, town(), "Saved the layout", {"lat": 50.7}, given={"save_layout": "b.toml"}),
    "layout exists": Case(stations, town(), "exists already", {}, -1, "b.toml", {"save_layout": "a.csv"}),
    "layout's folder": Case(stations, town(), "cannot be written", {}, -1, "b.toml", {"save_layout": "no/b.toml"}),
    "register's sites": Case(
        stations, acma_devices, "keeps the positions", {}, fill=FAULTS / "registers" / "acma_zero" / "site.csv"
    ),
    "register lacks": Case(
        stations, register("anfr_SUP_SUPPORT.txt"), "It holds no", {"gain_dbi": 36}, fill={"gain_dbi": 36}
    ),
}  # fmt: skip
# Following these does not end the message: it tells of a choice that is still open.
STILL_SAID = {"hidden sheet", "saved layout", "register lacks", "gain of 0"}


def written(case):
    for name, text in case.beside.items():
        Path(name).write_text(text)
    if isinstance(case.source, str | bytes):
        Path("a.csv").write_bytes(case.source if isinstance(case.source, bytes) else case.source.encode())
        return "a.csv"
    return case.source and case.source()


def messages_of(case, path, given):
    try:
        data = case.read(path, given)
    except GeotoolError as error:
        return [error.template]
    return [*data.warnings, *data.notes]


def followed(name, values, fill):
    """The option's value, as the message has it. Only what it leaves open comes from the user."""
    if READ_OPTIONS.get(name) is False:
        return True
    if name in ("columns", "defaults") and values:
        pairs = (value.split("=", 1) for value in values)
        return {key: fill if value in ("HEADER", "VALUE") else value for key, value in pairs}
    return values[0] if values and values[0] != "YEAR" else fill


@pytest.mark.parametrize("name", CASES)
def test_the_advice_works(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    case = CASES[name]
    path = written(case)
    said = messages_of(case, path, case.given)
    messages = [message for message in said if case.says in message]
    assert len(messages) == 1, said
    option, values = Advised(messages[0]).found[case.choice]

    new_values = [value for value in values if value != case.given.get(option)]  # it may quote the wrong one
    data = case.read(path, case.given | {option: followed(option, new_values, case.fill)})
    assert {key: data[key][0] for key in case.gives} == pytest.approx(case.gives, abs=0.01)
    assert name in STILL_SAID or not [each for each in (*data.warnings, *data.notes) if case.says in each]


def test_a_satellite_is_chosen_as_advised():
    with pytest.raises(InputError) as refusal:
        read_tle(FAULTS / "orbits" / "alpha5.tle", None)
    ((option, _),) = Advised(refusal.value.template).found
    name = re.search(r"TESTSAT \w", str(refusal.value))[0]
    assert read_tle(FAULTS / "orbits" / "alpha5.tle", **{option: name}).name == name


@pytest.mark.parametrize(
    ("content", "cause", "remedy"),
    [
        (b"name,x,y,satellite_lon\nA,2600000,1200000,0\n", "look like metres", "in degrees"),
        (b"name,north,across,satellite_lon\nA,40,-4,0\n", "No column holds", "Correct the headers"),
    ],
)
def test_a_file_that_options_do_not_reach_gets_no_such_advice(tmp_path, content, cause, remedy):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(InputError, match=f"{cause}.*{remedy}") as refusal:
        read_earth_stations(tmp_path / "a.csv", geotool.Scenario())
    assert Advised(refusal.value.template).found == []


@pytest.mark.parametrize("read", [partial(read_tle, satellite=None), read_profile, read_pattern])
def test_nor_does_an_archive_of_orbits_profiles_or_patterns(read, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=r"more than one file.*a file of its own") as refusal:
        read(Path(archive()))
    assert Advised(refusal.value.template).found == []
