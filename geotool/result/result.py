"""What every study returns, with its record: when it was made, from what, and how to repeat it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
from rasterio import Affine

from geotool.base.arrays import Array
from geotool.base.errors import suggestion
from geotool.result.chart import Chart
from geotool.result.probe import Probe
from geotool.result.view import BEYOND, Listing, Style, View
from geotool.scenario.scenario import Scenario

HILLSHADE = "hillshade"  # the raster that pictures the user's terrain, under all else


@dataclass(frozen=True)
class InputFile:
    role: str  # the argument that named it
    name: str  # without its folder
    sha256: str | None  # None for a table that was given in memory


@dataclass(frozen=True)
class Record:
    made_utc: str
    version: str
    command: str  # to be run in a folder that holds the inputs
    inputs: tuple[InputFile, ...] = ()
    settings: tuple[tuple[str, str, str], ...] = ()  # those that differ: the name, the value, and the default
    limits: tuple[str, ...] = ()  # what is not modelled or not confirmed


@dataclass(frozen=True)
class Raster:
    """A raster is a north-up grid in EPSG:4326, with NaN for no value. `bounds` is west, south, east and north."""

    values: Array
    bounds: tuple[float, float, float, float]
    unit: str
    style: Style

    @property
    def crs(self) -> pyproj.CRS:
        return pyproj.CRS(4326)

    @property
    def transform(self) -> Affine:
        """Return the transform from a column and a row to a longitude and a latitude, as rasterio takes it."""
        height, width = self.values.shape
        west, south, east, north = self.bounds
        return Affine((east - west) / width, 0, west, 0, (south - north) / height, north)


@dataclass(repr=False, eq=False, kw_only=True)
class Result:
    """A result is a study's answer, as data alone. `geotool.Result` extends it with the methods that write it."""

    command: str
    scenario: Scenario
    view: View
    summary: dict[str, Any] = field(default_factory=dict)
    layers: dict[str, gpd.GeoDataFrame] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    rasters: dict[str, Raster] = field(default_factory=dict)
    charts: dict[str, Chart] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    record: Record | None = None  # a result of the first release has none
    probe: Probe | None = None
    read_from: list[Path] = field(default_factory=list)  # never saved, and never replaced by a saved file
    deleted_columns: dict[str, list[str]] = field(default_factory=dict)  # from its file, by layer or table

    def __getitem__(self, name: str) -> pd.DataFrame:
        """Return a layer or a table."""
        frames = self.layers | self.tables
        if name not in frames:
            raise KeyError(f"There is no layer or table {name!r}. {suggestion(name, frames)}")
        return frames[name]

    def __iter__(self) -> Iterator[str]:
        """Go through the names of the layers and tables. This also answers `name in result`."""
        return iter(self.layers | self.tables)

    def __repr__(self) -> str:
        figures = [f"  {label}: {text}" for label, text in self.view.figures]
        return "\n".join(filter(None, [self.view.title, self.summary.get("conclusion"), *figures]))


def plain_rows(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Return rows as plain Python values for a summary, with None for NULL."""
    rows = pd.DataFrame(frame).drop(columns="geometry", errors="ignore").astype(object)
    return list(rows.where(rows.notna(), None).to_dict("records"))


def listed_rows(result: Result, listing: Listing) -> pd.DataFrame:
    """Return all rows of a listing, worst first."""
    rows = result[listing.source]
    if listing.where:
        column, text = listing.where
        rows = rows[rows[column] == text]
    if listing.by is None:
        return rows
    if listing.above is not None:
        rows = rows[rows[listing.by] > listing.above]
    return rows.sort_values(listing.by, ascending=not listing.descending, kind="stable")


_VERDICT_ORDER = {"fail": 0, "unknown": 1, "pass": 2}


def worst_first(result: Result, name: str) -> pd.DataFrame:
    """Sort a layer or table by its verdict, and then by the figure that colours or ranks it."""
    frame = result[name]
    style = result.view.styles.get(name)
    verdicts = result.view.verdicts.get(name)
    listing = next((each for each in result.view.listings if each.source == name and each.by), None)
    if style and style.column and not style.categorical:
        frame = frame.sort_values(style.column, ascending=style.worst == "low", kind="stable")
    elif listing and listing.by:
        frame = frame.sort_values(listing.by, ascending=not listing.descending, kind="stable")
    elif verdicts and verdicts.margin:
        frame = frame.sort_values(verdicts.margin, kind="stable")
    if style and style.categorical and not (verdicts and verdicts.column == style.column):
        beyond = np.isin(style.classes_of(frame), beyond_classes(style))
        frame = frame.iloc[np.argsort(~beyond, kind="stable")]
    if verdicts:
        frame = frame.sort_values(verdicts.column, key=lambda words: words.map(_VERDICT_ORDER), kind="stable")
    return frame


def beyond_classes(style: Style) -> list[int]:
    """Return the classes in the colours of a broken limit. Among categories, the palest is only a caution."""
    if all(item.colour in BEYOND for item in style.classes):
        return []
    colours = BEYOND[1:] if style.categorical else BEYOND
    return [number for number, item in enumerate(style.classes) if item.colour in colours]


def failing(result: Result, name: str, rows: pd.DataFrame) -> Array:
    """Return which of these rows of a layer or table are beyond their limit."""
    style = result.view.styles.get(name)
    verdicts = result.view.verdicts.get(name)
    if verdicts and (not style or style.categorical):
        binding = rows.get(verdicts.binding, True)
        return np.asarray((rows[verdicts.column] == "fail") & binding)
    if style and style.column:
        return np.isin(style.classes_of(rows), beyond_classes(style))
    return np.zeros(len(rows), bool)
