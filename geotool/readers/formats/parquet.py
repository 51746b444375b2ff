"""Read GeoParquet, Parquet with its own types for shapes, and plain Parquet with columns for the position."""

import json
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyproj
import shapely

from geotool.base.errors import InputError
from geotool.base.limits import require_within


def _stated_crs(text: str, metadata: dict[bytes, bytes]) -> str:
    """Return the system that a Parquet type names by a number, by a key of the file's metadata, or in full."""
    if text.startswith("srid:"):
        return f"EPSG:{text.removeprefix('srid:')}"
    if text.startswith("projjson:"):
        return metadata[text.removeprefix("projjson:").encode()].decode()
    return text or "OGC:CRS84"


def _with_shapes(frame: pd.DataFrame, about: Any) -> pd.DataFrame:
    """Make the shapes of the first column of the type GEOMETRY or GEOGRAPHY, and WKT of any other."""
    systems = {}
    for column in about.schema:
        stated = json.loads(column.logical_type.to_json())
        if stated["Type"] in ("Geometry", "Geography") and column.path in frame:
            crs = stated.get("crs", "")
            systems[column.path] = _stated_crs(crs, about.metadata or {}) if isinstance(crs, str) else json.dumps(crs)
    if not systems:
        return frame
    first, *others = systems
    for name in others:
        frame[name] = gpd.GeoSeries.from_wkb(frame[name]).to_wkt()
    frame[first] = gpd.GeoSeries.from_wkb(frame[first], crs=systems[first])
    return gpd.GeoDataFrame(frame, geometry=first)


def read_parquet(path: Path, source: str) -> pd.DataFrame:
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise InputError(
            f'{source} is Parquet, which needs pyarrow. Install geotool with its extra: pip install ".[parquet]".'
        ) from None
    # Whole numbers and booleans would change type where one is missing.
    nullable = {pa.bool_(): pd.BooleanDtype(), pa.uint64(): pd.UInt64Dtype()}
    nullable |= dict.fromkeys(map(pa.type_for_alias, ("i1", "i2", "i4", "i8", "u1", "u2", "u4")), pd.Int64Dtype())
    try:
        with path.open("rb") as file:  # a name could be taken for an address
            about = pq.read_metadata(file)
            size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
            require_within("rows", about.num_rows, source, "Export fewer rows.")
            require_within("unpacked bytes", size, source, "Export fewer rows or columns.")
            if b"geo" in (about.metadata or {}):
                frame = gpd.read_parquet(file, to_pandas_kwargs={"types_mapper": nullable.get})
            else:
                frame = _with_shapes(pq.read_table(file).to_pandas(types_mapper=nullable.get), about)
    except InputError:
        raise
    except (
        pa.ArrowException, shapely.errors.ShapelyError, pyproj.exceptions.CRSError, OSError, ValueError, LookupError,
        TypeError,
    ) as error:  # fmt: skip
        raise InputError(f"{source} cannot be read as Parquet ({error}). Export it again.") from None
    return frame.reset_index(drop=not frame.index.name or frame.index.name in frame)
