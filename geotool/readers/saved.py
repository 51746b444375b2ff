"""Read a result back from the GeoPackage and rasters that geotool saved."""

import json
import re
import tomllib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import rasterio
from pydantic import TypeAdapter

from geotool.base.errors import InputError
from geotool.base.metadata import deleted_columns, deleted_warnings, read_metadata
from geotool.data import bundled
from geotool.readers.formats.guarded import literal, require_format
from geotool.readers.formats.vectors import read_features
from geotool.result import Raster, Result
from geotool.result.chart import Chart
from geotool.result.probe import Probe
from geotool.result.result import Record
from geotool.result.templates import restore_templates
from geotool.result.view import Arrows, Cases, Style, Verdicts, View
from geotool.scenario import Scenario
from geotool.scenario.scenario import shown_value

_LINK_ARROWS = Arrows("Where a link points", "azimuth_deg", where=("kind", "link"), unless=("assumed", "azimuth"))


def _completed_style(name: str, style: Style) -> Style:
    arrows = _LINK_ARROWS if name == "stations" else None
    return replace(style, lists_positions=name == "drs", close_up=name == "hubs", arrows=arrows)


def _declared_verdicts(result: Result) -> dict[str, Verdicts]:
    return {
        name: Verdicts("verdict", "margin_db" if name in ("stations", "findings") else None, "binding")
        for name, frame in (result.layers | result.tables).items()
        if "verdict" in frame
    }


def _completed_cases(result: Result, cases: Cases) -> Cases:
    coloured_by = result.view.styles[cases.layer].column if cases.layer in result.view.styles else None
    margin = "margin_db" if coloured_by in ("verdict", None) else str(coloured_by)
    source_columns = result.tables.get(cases.source or "", ())
    return replace(
        cases,
        brief=tuple(name for name in ("rule", "verdict", "margin_db") if name in source_columns),
        assumed="assumed",
        others=("id", "lat", "lon", "frequency_ghz", "eirp_dbw_mhz", "rule", margin, "missing"),
    )


def _completed_view(result: Result) -> View:
    """Complete a view of the first two releases, whose writers knew some layers and columns by name."""
    view = result.view
    return replace(
        view,
        styles={name: _completed_style(name, style) for name, style in view.styles.items()},
        cases=view.cases and _completed_cases(result, view.cases),
        verdicts=_declared_verdicts(result),
    )


def _frame(path: Path, name: str) -> pd.DataFrame:
    require_format(path, ".gpkg", str(path))
    try:
        with literal(path) as plain:
            return read_features(plain, name).reset_index(drop=True)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError):
        raise InputError(
            f"{path} has been altered: {name!r} is gone, or cannot be read. Run the study again."
        ) from None


def _raster(path: Path, about: dict[str, Any]) -> Raster:
    with literal(path) as plain, rasterio.open(plain, driver="GTiff") as file:
        style = TypeAdapter(Style).validate_python(about["style"])
        return Raster(file.read(1, masked=True).filled(np.nan), tuple(file.bounds), about["unit"], style)


def _used_bundled_cities(result: Result) -> bool:
    """Tell whether an earlier release's result used the bundled cities.

    Its `check` supposed their hubs, and made no note of it.
    """
    if result.command == "check" and "site" not in result.layers:
        return result.record is None or all(file.role != "cities" for file in result.record.inputs)
    return any(note.startswith("Cities: the bundled table") for note in result.notes)


def _name_earlier_cities(result: Result) -> None:
    """Name the older table of cities.

    It is no longer the default, so the line that repeats the result must ask for it.
    """
    table = result.scenario.cities.bundled
    result.view = replace(result.view, sources=(bundled.CITY_CREDITS[table],))
    if result.record:
        result.record = replace(
            result.record,
            command=f"{result.record.command} --set cities.bundled={table}",
            settings=(*result.record.settings, ("cities.bundled", shown_value(table), shown_value("current"))),
        )


def read_result(path: Path) -> Result:
    record = read_metadata(path)
    stored = {key: json.loads(record[key]) for key in ("summary", "notes", "warnings", "view", "layers", "tables")}

    names = [
        record["command"],
        *stored["layers"],
        *stored["tables"],
        *json.loads(record["rasters"]),
        *json.loads(record["charts"]),
    ]
    if not all(re.fullmatch(r"\w+", name) for name in names):
        raise InputError(
            f"{path} has been altered: its record names outputs that geotool does not write. Run the study again."
        )

    def beside(kind: str, suffix: str) -> Iterator[tuple[str, Any, Path]]:
        for name, about in json.loads(record[kind]).items():
            file = path.with_name(f"{record['command']}_{name}{suffix}")
            if file.is_file():
                yield name, about, file
            else:
                stored["warnings"].append(f"{file.name} is not beside the GeoPackage, and was not loaded.")

    result = Result(
        command=record["command"],
        scenario=Scenario.load(path),
        view=TypeAdapter(View).validate_python(stored["view"]),
        summary=stored["summary"],
        layers={name: _frame(path, name) for name in stored["layers"]},
        tables={name: _frame(path, name) for name in stored["tables"]},
        rasters={name: _raster(file, about) for name, about, file in beside("rasters", ".tif")},
        charts={
            name: Chart(about["title"], (), about["drs_lon_deg"], file.read_bytes())
            for name, about, file in beside("charts", ".png")
        },
        notes=stored["notes"],
        warnings=stored["warnings"],
        record=TypeAdapter(Record | None).validate_json(record.get("record", "null")),
    )
    if "probe" in record and len(result.rasters) == len(json.loads(record["rasters"])):  # it quotes the rasters
        result.probe = TypeAdapter(Probe).validate_json(record["probe"])
    result.deleted_columns = deleted_columns(path, record)
    result.warnings += deleted_warnings(path, result.deleted_columns)
    restore_templates(result, json.loads(record.get("templates", "{}")))
    if "verdicts" not in stored["view"]:
        result.view = _completed_view(result)
    if "bundled" not in tomllib.loads(record["scenario"]).get("cities", {}) and _used_bundled_cities(result):
        _name_earlier_cities(result)
    return result
