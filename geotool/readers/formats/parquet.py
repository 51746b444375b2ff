"""GeoParquet, and plain Parquet with columns for the position."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyproj
import shapely

from geotool.base.errors import InputError
from geotool.base.limits import require_within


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
                frame = pq.read_table(file).to_pandas(types_mapper=nullable.get)
    except InputError:
        raise
    except (
        pa.ArrowException, shapely.errors.ShapelyError, pyproj.exceptions.CRSError, OSError, ValueError, LookupError,
        TypeError,
    ) as error:  # fmt: skip
        raise InputError(f"{source} cannot be read as Parquet ({error}). Export it again.") from None
    return frame.reset_index(drop=not frame.index.name or frame.index.name in frame)
