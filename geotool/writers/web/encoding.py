"""Shapes, rasters and the figures of cells, packed small for the page. shapes.js, cells.js and probe.js read them."""

import base64
import io
import zlib
from typing import Any

import numpy as np
import shapely
from PIL import Image

from geotool.base.arrays import Array
from geotool.result import Raster, Result
from geotool.result.probe import Directions, Figure, RoomUsers
from geotool.writers.wording import for_page

_MERCATOR_EDGE_DEG = 85.0511
_MOST_PIXELS = 2400
_BLANK = -32_768
_GREATEST = 30_000
_MOST_COUNTED = 1000  # a larger count is shown as "or more"


def data_url(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()


def _deflated(numbers: Array) -> str:
    """Deflate little-endian whole numbers into base64. All the lowest bytes come first, so that like bytes meet."""
    planes = numbers.view(np.uint8).reshape(-1, numbers.itemsize).T
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return base64.b64encode(packer.compress(planes.tobytes()) + packer.flush()).decode()


def _pack_cells(values: Array) -> str:
    """Pack whole numbers of 16 bits, or of 32 if they need it, each as the step from the cell above."""
    steps = values.astype("<i2" if values.max() < 2**15 else "<i4", order="C")
    steps[1:] -= steps[:-1].copy()
    return _deflated(steps)


def pack_shapes(shapes: Array, scale: float) -> dict[str, object]:
    """Pack the count of each shape's rings or lines, the count of their vertices, and the steps between vertices."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    if len(parts) and shapely.get_dimensions(parts[0]) == 2:
        parts, polygon = shapely.get_rings(parts, return_index=True)
        owner = owner[polygon]
    vertices = np.rint(shapely.get_coordinates(parts) * scale).astype(np.int64)
    parts_per_shape = np.bincount(owner, minlength=len(shapes))
    steps = np.diff(vertices, axis=0, prepend=0)
    numbers = np.concatenate([parts_per_shape, shapely.get_num_coordinates(parts), steps.ravel()], dtype="<i4")
    return {"scale": scale, "shapes": len(shapes), "parts": len(parts), "deflated": _deflated(numbers)}


def pack_hundredths(values: Array) -> dict[str, object]:
    return {"deflated": _deflated(np.rint(100 * np.clip(values, -_GREATEST, _GREATEST)).astype("<i4").ravel())}


def pack_classes(raster: Raster) -> dict[str, object]:
    """Pack the class of every cell, with none left out."""
    classes = raster.style.classify(raster.values)
    return {"cells": _pack_cells(classes), "bounds": raster.bounds, "shape": classes.shape}


def pack_picture(raster: Raster) -> dict[str, object]:
    """Pack a backdrop, which may be thinned, as a picture whose rows are respaced for the Mercator projection."""
    west, south, east, north = raster.bounds
    height, width = raster.values.shape
    edges_deg = np.clip([north, south], -_MERCATOR_EDGE_DEG, _MERCATOR_EDGE_DEG)
    # Mercator's y is arcsinh(tan(latitude)). The rows are spaced evenly in y, and each is turned back into a latitude.
    top, bottom = np.arcsinh(np.tan(np.radians(edges_deg)))
    rows = min(max(2 * height, 600), _MOST_PIXELS)
    columns = min(width, _MOST_PIXELS)
    lat_deg = np.degrees(np.arctan(np.sinh(top + (bottom - top) * (np.arange(rows) + 0.5) / rows)))
    row = np.clip(((north - lat_deg) / (north - south) * height).astype(int), 0, height - 1)
    column = ((np.arange(columns) + 0.5) * width / columns).astype(int)
    image = Image.fromarray((raster.style.classify(raster.values[:, column]) + 1).astype(np.uint8)[row])
    image.putpalette(bytes.fromhex("000000" + "".join(item.colour[1:] for item in raster.style.classes)))
    picture = io.BytesIO()
    image.save(picture, "PNG", transparency=0)
    return {"image": data_url(picture.getvalue()), "bounds": [[edges_deg[1], west], [edges_deg[0], east]]}


def _figure(figure: Figure, values: Array) -> dict[str, Any]:
    # Single precision is too coarse for a figure such as 99.999.
    steps = values * (np.float32 if figure.decimals < 2 else np.float64)(10**figure.decimals)
    steps = np.ceil(steps - 1e-3) if figure.rounding == "up" else np.floor(steps + 1e-3)
    greatest = _GREATEST * 10 ** (figure.decimals - 1) if figure.decimals else _MOST_COUNTED
    cells = np.nan_to_num(np.clip(steps, -_GREATEST, greatest), copy=False, nan=_BLANK)
    return figure._asdict() | {"greatest": greatest, "cells": _pack_cells(cells)}


def _rounded(values: Array, digits: int) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values.tolist()]


def _users(users: RoomUsers) -> dict[str, Any]:
    needed = np.unique(np.concatenate([np.empty(0, int), *(moment.sources for moment in users.moments)]))
    moments = [
        {
            "name": moment.name,
            "xyz": moment.xyz_km.round(2).tolist(),
            "sources": np.searchsorted(needed, moment.sources).tolist(),
            "shares": _rounded(moment.share_percent, 3),
        }
        for moment in users.moments
    ]
    return {
        "kind": users.kind,
        "cells": _pack_cells(users.moment),
        "moments": moments,
        "names": [str(name) for name in users.names[needed]],
        "owners": users.owner[needed].tolist(),
        "xyz": users.xyz_km[:, needed].T.round(2).tolist(),
        "earth": users.earth_km,
        "angles": _rounded(np.radians(users.off_axis_deg), 5),
        "gains": _rounded(users.relative_gain, 4),
    }


def _directions(directions: Directions) -> dict[str, Any]:
    """Pack each column as steps. One victim's sectors change little from one block to the next."""
    columns = np.stack([directions.block, directions.from_deg, directions.to_deg, directions.victim])
    steps = np.diff(columns, axis=1, prepend=0)
    folded = (steps << 1) ^ (steps >> 31)  # the sign is the lowest bit, so a small step has one byte that is not zero
    return {
        "blockCells": directions.block_cells,
        "sectors": _deflated(folded.astype("<i4").ravel()),
        "victims": directions.victims,
    }


def packed_probe(result: Result) -> dict[str, Any] | None:
    probe = result.probe
    if probe is None:
        return None
    classes = result.view.styles[probe.layer].classify(np.array([kind.category for kind in probe.kinds])).tolist()
    return {
        "layer": probe.layer,
        "bounds": probe.bounds,
        "shape": probe.kind.shape,
        "blank": _BLANK,
        "cells": _pack_cells(probe.kind),
        "kinds": [kind._asdict() | {"class": number} for kind, number in zip(probe.kinds, classes, strict=True)],
        "figures": [_figure(figure, result.rasters[figure.raster].values) for figure in probe.figures],
        "texts": [vars(text) | {"cells": _pack_cells(text.cells)} for text in probe.texts],
        "directions": probe.directions and _directions(probe.directions),
        "note": for_page(probe.note),
        "users": probe.users and _users(probe.users),
    }
