"""A result, back from the GeoPackage and rasters that geotool saved."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import rasterio
from pydantic import TypeAdapter

from geotool.metadata import read_metadata
from geotool.result import Raster, Result
from geotool.scenario import Scenario
from geotool.view import Style, View

_NULLABLE = {"bool": "boolean", "int64": "Int64", "int32": "Int32"}


def _frame(path: Path, name: str) -> pd.DataFrame:
    """GDAL gives floats for whole numbers with a NULL among them."""
    frame, info = pyogrio.read_dataframe(path, layer=name), pyogrio.read_info(path, layer=name)
    stored = dict(zip(info["fields"], info["dtypes"], strict=True))
    return frame.astype(
        {
            column: _NULLABLE[kind]
            for column, kind in stored.items()
            if kind in _NULLABLE and frame[column].dtype.kind == "f"
        }
    )


def read_result(path: Path) -> Result:
    record = read_metadata(path)
    stored = {
        key: json.loads(record[key]) for key in ("summary", "notes", "warnings", "view", "layers", "tables", "rasters")
    }
    rasters = {}
    for name, about in stored["rasters"].items():
        beside = path.with_name(f"{record['command']}_{name}.tif")
        if not beside.is_file():
            stored["warnings"].append(f"{beside.name} is not beside the GeoPackage, so that raster is missing.")
            continue
        with rasterio.open(beside) as file:
            style = TypeAdapter(Style).validate_python(about["style"])
            rasters[name] = Raster(file.read(1, masked=True).filled(np.nan), tuple(file.bounds), about["unit"], style)
    return Result(
        command=record["command"],
        scenario=Scenario.load(path),
        view=TypeAdapter(View).validate_python(stored["view"]),
        summary=stored["summary"],
        layers={name: _frame(path, name) for name in stored["layers"]},
        tables={name: _frame(path, name) for name in stored["tables"]},
        rasters=rasters,
        notes=stored["notes"],
        warnings=stored["warnings"],
    )
