"""A whole register as one CSV file, which the next application is read against."""

import shutil
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from pathlib import Path

import geopandas as gpd
import pandas as pd

from geotool.base.errors import OutputError
from geotool.base.messages import option
from geotool.model.dataset import Dataset
from geotool.writers.exports import write_csv
from geotool.writers.staging import is_among, require_folder, staged

NOT_READ = "not_read"  # the column for the cells of an unread row, if the saved register has no columns for them
_COMMENT = "#"  # a row that opens with it is passed over when the file is read
_OPTION = "save_register"


def check_register_file(path: Path, registers: Iterable[Path], others: Iterable[Path], overwrite: bool) -> None:
    """Refuse, before any work, a file that cannot take the register. One of the `registers` read may be renewed."""
    if path.suffix.lower() != ".csv":
        raise OutputError(f"{option(_OPTION)} writes a CSV file, not {path.name}. Give a name that ends in .csv.")
    if is_among(path, others):
        raise OutputError(f"{path} is an input of this run, but not its register. Give {option(_OPTION)} another name.")
    if path.exists() and not overwrite and not is_among(path, registers):
        raise OutputError(
            f"{path} is already there, and is not the register that was read. Give {option('overwrite')} to replace it,"
            f" or give {option(_OPTION)} another name."
        )
    require_folder(path.parent)


def _spelt(cells: dict[str, str]) -> str:
    return "; ".join(f"{header}: {cell}" for header, cell in cells.items())


def _as_comment(cells: dict[str, str], reason: str) -> dict[str, str]:
    first = next(iter(cells.values()), "")
    if len(cells) == 1 and first.startswith(_COMMENT):
        return {"id": first}
    return {"id": f"{_COMMENT} Left out ({reason}): {_spelt(cells)}"}


def _rows_not_used(part: Dataset, columns: Sequence[str]) -> Iterator[dict[str, str]]:
    """Keep each row that was not used, in a form in which it is not used the next time either.

    An unread station keeps all its cells in their columns, or none: with some of them it might pass for a sound row.
    """
    unread = {row.number: row for row in part.unread}
    rows = [row for table in part.tables.values() for row in table.to_dict("records")]
    for given in sorted(rows, key=lambda row: row["row"]):
        number = given.pop("row")
        reason = given.pop("reason")
        cells = {str(header): cell for header, cell in given.items() if cell}
        if number not in unread:
            yield _as_comment(cells, reason)
        elif cells.keys() <= {*columns, NOT_READ}:
            yield cells
        else:
            yield {"id": unread[number].id, NOT_READ: f"{reason} ({_spelt(cells)})"}


def _free_copy(path: Path) -> Path:
    copies = (path.with_stem(f"{path.stem}_before_{number}") for number in count(1))
    return next(copy for copy in copies if not copy.exists())


def write_register(path: Path, stations: gpd.GeoDataFrame, read: Sequence[Dataset]) -> Path | None:
    """Write the stations, and after them the rows of the registers `read` that were not used.

    A file that is replaced is kept beside the new one. Return that copy's path.
    """
    table = pd.DataFrame(stations.drop(columns="geometry"))
    table.insert(2, "lat", stations.geometry.y)
    table.insert(3, "lon", stations.geometry.x)
    table["frequency_ghz"] = table["frequency_ghz"].round(12)  # a change of unit leaves noise in the last digit
    columns = list(table.columns)
    if not_used := [row for part in read for row in _rows_not_used(part, columns)]:
        not_used.sort(key=lambda row: row.get("id", "").startswith(_COMMENT))  # all below a comment is read as notes
        table = pd.concat([table.astype(object), pd.DataFrame(not_used, dtype=object)], ignore_index=True)
    target = path.resolve()  # so that a link to a shared register stays a link
    copy = _free_copy(target) if target.is_file() else None
    with staged(target.parent, renewed=target.name) as folder:
        write_csv(folder / target.name, table)
        if copy:
            shutil.copyfile(target, folder / copy.name)
    return copy
