"""What a click on a map of cells tells. It serves the web map only, and is not saved."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from geotool.base.arrays import Array


class Figure(NamedTuple):
    """A figure is one raster's value in a cell."""

    raster: str
    label: str
    blank: str  # what it means to have no value
    decimals: int = 0
    rounding: Literal["down", "up"] = "down"  # to the safe side


class CellKind(NamedTuple):
    """This holds what all the cells of one feature have in common."""

    category: str  # in the layer's style
    heading: str
    answer: str
    facts: list[tuple[str, str]]


class Moment(NamedTuple):
    """A moment is a relay satellite at one place, with the sources that matter to the cells whose room it sets."""

    name: str
    xyz_km: Array
    sources: Array  # indices
    share_percent: Array  # of the criterion, with the beam on that source


@dataclass(frozen=True)
class RoomUsers:
    """This holds enough for the page to point a satellite's beam at a cell, and see who is in it."""

    kind: str  # "cities" or "stations"
    moment: Array  # for each cell, an index into `moments`, or -1
    moments: list[Moment]
    names: Array  # of each source's owner
    owner: Array
    xyz_km: Array
    earth_km: tuple[float, float]  # equatorial and polar radii of the surface on which new hubs stand
    off_axis_deg: Array
    relative_gain: Array


@dataclass(frozen=True)
class Probe:
    layer: str  # whose features the cells make up
    bounds: tuple[float, float, float, float]
    kind: Array  # for each cell, an index into `kinds`, or -1 outside the area
    kinds: list[CellKind]
    figures: list[Figure]
    note: str = ""
    users: RoomUsers | None = None
