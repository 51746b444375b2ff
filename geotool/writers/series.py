"""The samples of a tracking run as CSV, written as they come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from geotool.base.arrays import Array, chunks
from geotool.writers.staging import refuse_existing, staged

_HEADER = "time_s,drs_lon_deg,roll_deg,pitch_deg,interference_dbw_mhz\n"


@contextmanager
def series_file(path: Path, overwrite: bool) -> Iterator[Callable[[Array], None]]:
    """Gives a function that takes rows of the five columns. A level that does not exist is left empty."""
    if not overwrite:
        refuse_existing([path])
    with staged(path.parent) as folder, (folder / path.name).open("w", encoding="ascii", newline="") as file:

        def write(rows: Array) -> None:
            for part in chunks(len(rows), 20_000):
                text = "%.12g,%.10g,%.5f,%.5f,%.3f\n" * len(rows[part]) % tuple(np.ravel(rows[part]).tolist())
                file.write(text.replace("-inf", ""))

        file.write(_HEADER)
        yield write
