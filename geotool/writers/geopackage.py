"""The GeoPackage: layers, tables, default styles, and the record of how they were made."""

import json
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import asdict, replace
from importlib.util import find_spec
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
from pydantic import TypeAdapter

from geotool.base.files import is_literal
from geotool.base.version import FORMAT_VERSION, METADATA_TABLE, __version__
from geotool.result import Result
from geotool.result.probe import Probe
from geotool.result.templates import templates_of
from geotool.result.view import Style
from geotool.writers.qgis.qml import shape_kind, table_qml, vector_qml
from geotool.writers.wording import for_page

_DATABASE_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, sqlite3.Error)
_FEWEST_ROWS_FOR_ARROW = 2_000
_MOST_CORNERS_FOR_ARROW = 3_000_000
_PROBE_BYTES = 1 << 22  # more than SQLite's cache, whose failed write gives its space back
_STYLE_COLUMNS = (
    "f_table_catalog TEXT, f_table_schema TEXT, f_table_name TEXT, f_geometry_column TEXT, styleName TEXT, "
    "styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT, owner TEXT, ui TEXT, update_time DATETIME"
)


@contextmanager
def _as_system_error(path: Path) -> Iterator[None]:
    """Find the system's reason for a failure by a write of our own. GDAL and SQLite hide it, and quote their SQL."""
    # pyogrio handles GDAL's errors in one thread only. In any other, GDAL would also print them.
    if pyogrio.get_gdal_config_option("CPL_LOG") is None:
        pyogrio.set_gdal_config_options({"CPL_LOG": os.devnull})
    try:
        yield
    except _DATABASE_ERRORS as error:
        with path.open("ab") as file:  # it is staged, and now of no use
            file.write(os.urandom(_PROBE_BYTES))
            file.flush()
            os.fsync(file.fileno())
        raise OSError(f"{path.name} could not be finished, most likely for lack of space") from error


def _add_table(database: sqlite3.Connection, name: str, columns: str, rows: list[tuple[object, ...]]) -> None:
    database.execute(f"CREATE TABLE {name} (id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {columns})")
    database.executemany(f"INSERT INTO {name} VALUES (NULL{', ?' * len(columns.split(','))})", rows)
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES (?, 'attributes', ?, 0)",
        (name, name),
    )


def _prove_whole(database: sqlite3.Connection, frames: Mapping[str, pd.DataFrame]) -> None:
    """Count the rows of each table and its index, since GDAL reports some failed writes only as warnings."""
    for name, frame in frames.items():
        expected = {name: len(frame)}
        if isinstance(frame, gpd.GeoDataFrame):
            # A missing or empty shape has NaN for bounds, and no entry in the index.
            expected[f"rtree_{name}_geom_rowid"] = int((~np.isnan(frame.geometry.array.bounds[:, 0])).sum())
        for table, rows in expected.items():
            if database.execute(f'SELECT count(*) FROM "{table}"').fetchone() != (rows,):
                raise OSError(f"the layer {name} was not written whole")


@contextmanager
def _plainly_named(path: Path) -> Iterator[Path]:
    """A file whose path GDAL would misread is made elsewhere, and then moved there."""
    if is_literal(path):
        yield path.absolute()
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        yield Path(folder, path.name)
        shutil.move(Path(folder, path.name), path)


def write_frames(
    path: Path, frames: Mapping[str, pd.DataFrame], styles: Mapping[str, Style], headings: dict[str, str] | None = None
) -> None:
    with _plainly_named(path) as plain, _as_system_error(plain):
        _write_layers(plain, frames, styles, headings)


def _suits_arrow(frame: pd.DataFrame) -> bool:
    """Where pyarrow is installed, it writes a long table of plain columns about twice as fast.

    But it holds further copies of all the shapes, which is too much memory for many large ones.
    """
    if len(frame) < _FEWEST_ROWS_FOR_ARROW or find_spec("pyarrow") is None:
        return False
    if isinstance(frame, gpd.GeoDataFrame) and frame.count_coordinates().sum() > _MOST_CORNERS_FOR_ARROW:
        return False
    return all(str(dtype).lower() in ("float64", "int64", "bool", "str", "geometry") for dtype in frame.dtypes)


def _write_layers(
    path: Path, frames: Mapping[str, pd.DataFrame], styles: Mapping[str, Style], headings: dict[str, str] | None
) -> None:
    """Write a GeoPackage of version 1.2, which older QGIS opens without a warning."""
    styled: list[tuple[object, ...]] = []
    for name, frame in frames.items():
        options: dict[str, object] = {}
        if isinstance(frame, gpd.GeoDataFrame):
            style = styles[name]
            kind = shape_kind(frame, style)
            many = kind != "Point"  # the type must not hang on whether a shape meets the antimeridian
            options = {"geometry_type": f"Multi{kind}" if many else kind, "promote_to_multi": many}
            geometry_column = "geom"
            qml = vector_qml(frame, style, headings)
            title = style.title
        else:
            geometry_column = ""
            qml = table_qml(frame)
            title = ""
        styled.append(("", "", name, geometry_column, name, qml, "", True, title, "", None, None))
        options["use_arrow"] = _suits_arrow(frame)
        pyogrio.write_dataframe(frame, path, name, "GPKG", dataset_options={"VERSION": "1.2"}, **options)
    with closing(sqlite3.connect(path)) as database, database:
        _prove_whole(database, frames)
        _add_table(database, "layer_styles", _STYLE_COLUMNS, styled)


def write_metadata(path: Path, result: Result, files: Mapping[str, int]) -> None:
    """Add the record of how a result was made. `files` names the other outputs, with their checksums."""
    rasters = {name: {"unit": raster.unit, "style": asdict(raster.style)} for name, raster in result.rasters.items()}
    charts = {name: {"title": chart.title, "drs_lon_deg": chart.drs_lon_deg} for name, chart in result.charts.items()}
    as_json = {
        "summary": result.summary,
        "notes": result.notes,
        "warnings": result.warnings,
        "templates": templates_of(result),
        "view": asdict(result.view),
        "layers": list(result.layers),
        "tables": list(result.tables),
        "columns": {name: list(map(str, frame.columns)) for name, frame in (result.layers | result.tables).items()},
        "rasters": rasters,
        "charts": charts,
        "files": files,
        "record": result.record and asdict(result.record),
    }
    record = {
        "format_version": str(FORMAT_VERSION),
        "geotool_version": __version__,
        "command": result.command,
        "scenario": result.scenario.to_toml(),
    }
    record |= {key: json.dumps(value, allow_nan=False) for key, value in as_json.items()}
    if result.probe:
        record["probe"] = TypeAdapter(Probe).dump_json(replace(result.probe, note=for_page(result.probe.note))).decode()
    with _as_system_error(path), closing(sqlite3.connect(path)) as database, database:
        _add_table(database, METADATA_TABLE, "key TEXT, value TEXT", list(record.items()))
