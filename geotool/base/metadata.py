"""The record that each GeoPackage carries of how it was made."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

from geotool.base.errors import InputError
from geotool.base.version import FORMAT_VERSION, METADATA_TABLE, READABLE_FORMATS


def read_metadata(path: Path) -> dict[str, str]:
    if not path.is_file():
        raise InputError(f"{path} does not exist. Check the name and folder.")
    try:
        with closing(sqlite3.connect(path)) as database:
            record = dict(database.execute(f"SELECT key, value FROM {METADATA_TABLE}"))
    except sqlite3.Error:
        raise InputError(f"{path} has no table {METADATA_TABLE}. Give a GeoPackage that geotool wrote.") from None
    if record.get("format_version") not in READABLE_FORMATS:
        raise InputError(
            f"{path} has format version {record.get('format_version')}; this geotool reads {FORMAT_VERSION}."
            " Upgrade it."
        )
    return record


def deleted_columns(path: Path, record: dict[str, str]) -> dict[str, list[str]]:
    """Return, by layer or table, the columns deleted or renamed since it was saved. Earlier releases kept no list."""
    deleted = {}
    with closing(sqlite3.connect(path)) as database:
        for table, written in json.loads(record.get("columns", "{}")).items():
            held = {name for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", (table,))}
            lost = [name for name in written if name not in held and name != "geometry"]
            if held and lost:
                deleted[table] = lost
    return deleted


def deleted_warnings(path: Path, deleted: dict[str, list[str]]) -> list[str]:
    return [
        f"{path.name} has been altered: {table!r} has lost {', '.join(map(repr, columns))}. What is made from it may"
        " differ from the study. Run that again to have it whole."
        for table, columns in deleted.items()
    ]
