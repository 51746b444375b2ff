"""The record that each GeoPackage carries of how it was made."""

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
