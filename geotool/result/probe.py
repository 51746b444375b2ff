"""What a click on a map of cells tells. It serves the web map, and is saved as JSON in the GeoPackage's record."""

import base64
import io
import zlib
from dataclasses import dataclass, field
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from geotool.base.arrays import Array


def _as_text(values: Array) -> str:
    file = io.BytesIO()
    np.save(file, values.astype(str) if values.dtype == object else values, allow_pickle=False)
    return base64.b64encode(zlib.compress(file.getbuffer(), 1)).decode()


def _from_text(text: str) -> Array:
    return np.asarray(np.load(io.BytesIO(zlib.decompress(base64.b64decode(text))), allow_pickle=False))


SavedArray = Annotated[Array, PlainValidator(_from_text), PlainSerializer(_as_text)]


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
    # A line to copy. The page fills in `{lat}`, `{lon}`, and the name of any figure's raster or of any `CellText`.
    command: str = ""
    has_rose: bool = False  # whether its cells show their closed directions


@dataclass(frozen=True)
class CellText:
    """Each cell has one of a few texts, or none."""

    name: str
    label: str  # empty if only a command needs it
    cells: SavedArray  # an index into `texts`, or -1
    texts: list[str]


@dataclass(frozen=True)
class Directions:
    """These are the closed azimuths in whole degrees, a row for each sector. None of them passes north."""

    block_cells: int  # the side of the square blocks of cells that share their sectors
    block: SavedArray  # counted row by row, from the north-west
    from_deg: SavedArray
    to_deg: SavedArray
    victim: SavedArray  # an index into `victims`
    victims: list[tuple[str, str]]  # the name and the colour


@dataclass(frozen=True)
class Moment:
    """A moment is a relay satellite at one place, with the sources that matter to the cells whose room it sets."""

    name: str
    xyz_km: SavedArray
    sources: SavedArray  # indices
    share_percent: SavedArray  # of the criterion, with the beam on that source


@dataclass(frozen=True)
class RoomUsers:
    """This holds enough for the page to point a satellite's beam at a cell, and see who is in it."""

    kind: str  # "cities" or "stations"
    moment: SavedArray  # for each cell, an index into `moments`, or -1
    moments: list[Moment]
    names: SavedArray  # of each source's owner
    owner: SavedArray
    xyz_km: SavedArray
    earth_km: tuple[float, float]  # equatorial and polar radii of the surface on which new hubs stand
    off_axis_deg: SavedArray
    relative_gain: SavedArray


@dataclass(frozen=True)
class Probe:
    layer: str  # whose features the cells make up
    bounds: tuple[float, float, float, float]
    kind: SavedArray  # for each cell, an index into `kinds`, or -1 outside the area
    kinds: list[CellKind]
    figures: list[Figure]
    note: str = ""
    users: RoomUsers | None = None
    texts: list[CellText] = field(default_factory=list)
    directions: Directions | None = None
