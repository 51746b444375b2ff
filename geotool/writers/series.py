"""The samples of a tracking run as CSV, written as they come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

import numpy as np

from geotool.base.arrays import Array, chunks
from geotool.base.errors import OutputError
from geotool.base.messages import option
from geotool.geometry.orbits import utc_text
from geotool.writers.staging import refuse_existing, refuse_inputs, staged

_HEADER = "time_s,drs_lon_deg,roll_deg,pitch_deg,interference_dbw_mhz"
_ROW = "%.12g,%.10g,%.5f,%.5f,%.3f"


@contextmanager
def series_file(path: Path, overwrite: bool, epoch: datetime | None) -> Iterator[Callable[[Array], None]]:
    """Yield a function that takes rows of the five columns. A level that does not exist is left empty."""
    refuse_inputs([path])
    if path.suffix.lower() == ".gpkg":
        raise OutputError(f"{option('series')} writes a CSV file, not {path.name}. Give a name that ends in .csv.")
    if not overwrite:
        refuse_existing([path])
    with staged(path.parent) as folder, (folder / path.name).open("w", encoding="ascii", newline="") as file:

        def write(rows: Array) -> None:
            for part in chunks(len(rows), 20_000):
                cells = rows[part]
                line = f"{_ROW}\n"
                if epoch:
                    cells = np.column_stack([cells, utc_text(epoch, cells[:, 0])])
                    line = f"{_ROW},%s\n"
                file.write((line * len(cells) % tuple(cells.ravel().tolist())).replace("-inf", ""))

        file.write(f"{_HEADER},time_utc\n" if epoch else f"{_HEADER}\n")
        yield write
