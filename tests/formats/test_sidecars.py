"""The record of a result holds every file that was read."""

import hashlib
import sys
from subprocess import PIPE, Popen

import numpy as np

import geotool
from tests.formats.test_every_row import three_points
from tests.helpers import write_raster

# Another program keeps the file open and edits it, as QGIS does.
HOLDER = """
import sqlite3, sys
database = sqlite3.connect(sys.argv[1], isolation_level=None)
database.execute("PRAGMA journal_mode = WAL")
for line in sys.stdin:
    database.execute("UPDATE s SET eirp_dbw = ?", (int(line),))
    print("done")
"""


def hashes(result):
    return {file.name: file.sha256 for file in result.record.inputs}


def test_edits_that_wait_beside_a_geopackage(tmp_path):
    path = tmp_path / "s.gpkg"
    three_points().assign(frequency_ghz=26.0).to_file(path, SPATIAL_INDEX="NO")
    records = []
    with Popen([sys.executable, "-uc", HOLDER, path], stdin=PIPE, stdout=PIPE, text=True) as holder:
        for eirp_dbw in (31, 32):
            print(eirp_dbw, file=holder.stdin, flush=True)
            holder.stdout.readline()
            result = geotool.check(path, assume="none")
            assert result["stations"]["eirp_dbw"].tolist() == [eirp_dbw] * 3
            records.append(hashes(result))
    assert records[0]["s.gpkg"] == records[1]["s.gpkg"]
    assert records[0] != records[1]


def test_the_parts_of_layers_and_rasters(tmp_path):
    three_points()[:1].assign(freq_ghz=26.0).to_file(tmp_path / "s.shp")
    (tmp_path / "s.dbf").rename(tmp_path / "s.DBF")
    write_raster(tmp_path / "tile.tif", np.full((4, 4), 100), 6.8, 45.2, 0.1)
    (tmp_path / "tile.tif.aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><Scale>2</Scale></PAMRasterBand></PAMDataset>'
    )
    (tmp_path / "all.vrt").write_text(
        '<VRTDataset rasterXSize="4" rasterYSize="4"><GeoTransform>6.8,0.1,0,45.2,0,-0.1</GeoTransform><VRTRasterBand>'
        '<SimpleSource><SourceFilename relativeToVRT="1">tile.tif</SourceFilename></SimpleSource>'
        "</VRTRasterBand></VRTDataset>"
    )
    result = geotool.check(tmp_path / "s.shp", assume="none", dem=tmp_path / "all.vrt")
    assert hashes(result) == {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in tmp_path.iterdir()}
    assert len(result.record.inputs) == len(hashes(result))
