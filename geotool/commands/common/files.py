"""The public functions that only read a file."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import geopandas as gpd
import numpy as np

from geotool.base.messages import Message, Speller
from geotool.commands.common.decorators import documented
from geotool.commands.common.inputs import as_scenario, read_sources
from geotool.commands.common.public_result import Result, made_public
from geotool.commands.common.shared import STATIONS, Cities, File, Reading, Settings
from geotool.geometry import shapes
from geotool.model.dataset import Dataset, as_dates, flag_names, with_extras
from geotool.model.link_labels import NAMES, stated_labels, with_own_spelling
from geotool.model.written import AS_WRITTEN, as_written, rivalling
from geotool.readers.formats.files import Source
from geotool.readers.saved import read_result
from geotool.scenario import Scenario


def _as_layer(data: Dataset) -> gpd.GeoDataFrame:
    for warning in data.warnings:
        warnings.warn(Message(warning), stacklevel=3)
    rows = data.rows.dropna(axis=1, how="all").drop(columns="agglomeration", errors="ignore").infer_objects()
    if data.defaulted:
        rows = rows.assign(assumed=flag_names(data.defaulted))
    numbers = {name: rows[name].to_numpy() for name in rows.select_dtypes("number")}
    noted = rivalling(numbers) | dict.fromkeys(("lat", "lon"), np.ones(len(rows), bool))
    kind = {"kind": data["kind"]} if "kind" in rows else {}
    labels = {name: values for name, values in stated_labels(data.rows).items() if name not in NAMES}
    rows = rows.assign(**{AS_WRITTEN: as_written(numbers | kind | labels, noted, data.defaulted)})
    layer = shapes.layer(with_extras(*with_own_spelling(rows, data.extras)), shapes.points(data["lat"], data["lon"]))
    layer.attrs["notes"] = [Speller().spell(note) for note in data.notes]
    return layer


@documented
def read_cities(source: Cities = None, scenario: Settings = None, *, options: Reading = None) -> gpd.GeoDataFrame:
    """Read cities as a study would take them, to look at or to edit.

    Returns
    -------
    GeoDataFrame
        A point for each city, with the standard fields and your other columns.

    Examples
    --------
    >>> geotool.read_cities("data/cities.csv")["country"][0]
    'USA'
    """
    return _as_layer(read_sources(source, None, as_scenario(scenario), options))


@documented
def read_stations(
    source: Annotated[
        Source | Sequence[Source], replace(STATIONS, help="A register of hubs, subscriber stations or links.")
    ],
    *,
    options: Reading = None,
) -> gpd.GeoDataFrame:
    """Read stations into the standard fields and units.

    Returns
    -------
    GeoDataFrame
        A point for each station, with the fields that the file gives and your other columns.

    Examples
    --------
    >>> len(geotool.read_stations("data/stations.csv"))
    8
    """
    data = read_sources(None, source, Scenario(), options)
    data.rows["installed"] = as_dates(data["installed"])
    return _as_layer(data)


def load(path: File) -> Result:
    """Open a saved result.

    Parameters
    ----------
    path : path
        Its GeoPackage. Rasters and charts are read from beside it.

    Returns
    -------
    Result
        As it was saved.

    Examples
    --------
    >>> files = geotool.metsat().save("study")
    >>> geotool.load("study/metsat.gpkg").command
    'metsat'
    """
    return made_public(read_result(Path(path)))
