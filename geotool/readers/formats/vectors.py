"""GIS layers, and frames handed over in Python."""

import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio

from geotool.base.errors import InputError
from geotool.base.limits import require_within
from geotool.base.options import ReadOptions
from geotool.base.version import METADATA_TABLE
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.headers import recognised
from geotool.readers.formats.table import Table, cell_text, choose
from geotool.readers.formats.text import decode

_KML_OWN = ("timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")
_OUR_INPUTS = ("cities", "stations")  # so that one study's GeoPackage can feed the next


def read_layer(path: Path, source: str, fields: Sequence[Field], options: ReadOptions) -> tuple[pd.DataFrame, str]:
    """The layer that holds the table, and its name."""
    if path.suffix.lower() not in (".geojson", ".json"):
        return _read_layer(path, source, fields, options)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        plain = Path(folder, path.name)  # GDAL reads only UTF-8
        plain.write_text(decode(path.read_bytes(), source, options.encoding)[0], "utf-8")
        return _read_layer(plain, source, fields, replace(options, encoding=None))


def _read_layer(path: Path, source: str, fields: Sequence[Field], options: ReadOptions) -> tuple[pd.DataFrame, str]:
    """The folders of a KML file are read as one."""
    if path.suffix.lower() == ".shp" and not any(path.with_suffix(end).exists() for end in (".dbf", ".DBF")):
        raise InputError(f"{source} lacks its .dbf file. Keep a shapefile's .shp, .shx, .dbf and .prj together.")
    try:
        with warnings.catch_warnings(action="ignore"):
            infos = {name: pyogrio.read_info(path, layer=name) for name, _ in pyogrio.list_layers(path)}
            infos.pop("layer_styles", None)
            require_within("rows", sum(info["features"] for info in infos.values()), source, "Export fewer features.")
            if path.suffix.lower() == ".kml" and options.layer is None and infos:
                folders = [pyogrio.read_dataframe(path, layer=index) for index in range(len(pyogrio.list_layers(path)))]
                frame = pd.concat(folders, ignore_index=True).drop(columns=list(_KML_OWN), errors="ignore")
                return frame.replace("", None).dropna(axis=1, how="all"), ", ".join(infos)
            scores = {
                name: recognised(
                    [*info["fields"], *(["lat", "lon"] if info["geometry_type"] else [])], fields, options.columns
                )
                for name, info in infos.items()
            }
            ours = [name for name in _OUR_INPUTS if name in infos and METADATA_TABLE in infos]
            name = choose(source, "layer", scores, options.layer or next(iter(ours), None))
            return pyogrio.read_dataframe(path, layer=name, encoding=options.encoding, on_invalid="fix"), name
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError, LookupError) as error:
        reason = str(error).replace(str(path), source).split(";")[0]
        raise InputError(f"{source} cannot be read as a GIS layer ({reason}). Export it again from QGIS.") from None


def read_vector(path: Path, source: str, fields: Sequence[Field], options: ReadOptions) -> Table:
    frame, name = read_layer(path, source, fields, options)
    table = from_frame(frame, source, options)
    table.notes.append(f"Layer {name!r}.")
    return table


def from_frame(frame: pd.DataFrame, source: str, options: ReadOptions) -> Table:
    frame = frame.set_axis(range(1, len(frame) + 1))
    geometry = None
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name:
        geometry = frame.geometry if frame.geometry.notna().any() else None
        frame = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    cells = frame.set_axis(range(frame.shape[1]), axis=1)
    for column in cells.columns[cells.dtypes == np.dtype(object)]:  # lists and dictionaries become text
        cells[column] = cells[column].map(lambda cell: cell if pd.api.types.is_scalar(cell) else str(cell))
    return Table(source, [cell_text(name) for name in frame.columns], cells, decimal=options.decimal, geometry=geometry)
