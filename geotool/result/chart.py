"""Charts as data. A study says what to plot; writers/charts.py draws it."""

from dataclasses import dataclass
from typing import Literal

from geotool.base.arrays import Array
from geotool.result.view import Class


@dataclass(frozen=True)
class Series:
    """`x` may hold text for bars. An outline is thin and grey; a limit is dashed."""

    label: str
    x: Array
    y: Array
    kind: Literal["line", "marked", "span", "points", "bars", "outline", "ground", "water", "limit"] = "line"
    names: tuple[str, ...] = ()  # written beside the first points


@dataclass(frozen=True)
class Surface:
    """A surface holds values over a grid, which are filled by class."""

    x: Array
    y: Array
    z: Array
    classes: tuple[Class, ...]


@dataclass(frozen=True)
class Panel:
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    title: str = ""
    limit: tuple[str, float] | None = None
    log_x: bool = False
    log_y: bool = False
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    surface: Surface | None = None
    legend: str = "best"
    polar: bool = False  # x is then an azimuth in degrees


@dataclass(frozen=True)
class Chart:
    title: str
    panels: tuple[Panel, ...]
    drs_lon_deg: float | None = None  # shown on the map for this position only
    png: bytes | None = None  # of a chart that was loaded, in place of its panels
