"""Add to each device the columns of its site, antenna or licence."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.errors import MisfitError
from geotool.base.messages import option
from geotool.base.wording import counted, when
from geotool.model.link_labels import meant, modulation_states
from geotool.readers.fields.emissions import designator_mhz
from geotool.readers.fields.headers import find_column
from geotool.readers.fields.numbers import for_each_row
from geotool.readers.fields.words import run_together, words
from geotool.readers.formats.table import LISTED_ROWS, Table, cell_text

_KEY_WORDS = {"id", "siteid", "site", "code", "key", "ref", "no", "number", "station", "location", "sitio", "standort"}
_PLACE_WORDS = {"siteid", "site", "location", "sitio", "standort", "tower", "mast"}


def column_named(table: Table, header: str) -> int | None:
    """Return the column with that header, ignoring case and punctuation, or None if there is none."""
    wanted = run_together(header)
    return next((column for column, own in enumerate(table.headers) if run_together(own) == wanted), None)


def _key_texts(table: Table, column: int) -> Array:
    """Return a column's cells as keys for a join.

    Leading and trailing zeros are ignored, since spreadsheets drop them.
    """
    which, distinct = pd.factorize(table.as_written(column))
    texts = [re.sub(r"^0*(\d+)(?:\.0*|(\.\d*?)0*)?$", r"\1\2", cell_text(cell)) for cell in distinct]
    return for_each_row(texts, which, "", object)


def row_keys(table: Table, columns: Collection[int]) -> pd.Index:
    first, *others = (_key_texts(table, column) for column in columns)
    for texts in others:
        first = first + "\n" + texts
    return pd.Index(first, dtype=object)


def shared_key(devices: Table, sites: Table, chosen: str | None) -> dict[int, int]:
    """Return the column of the devices that names the site, and that of the sites."""
    if chosen:
        own, _, theirs = chosen.partition("=")
        return {
            find_column(own, devices.headers, devices.source): find_column(theirs or own, sites.headers, sites.source)
        }
    shared = {
        column: other
        for column, header in enumerate(devices.headers)
        if _KEY_WORDS.intersection(words(header)) and (other := column_named(sites, header)) is not None
    }
    # Two tables may each number their own rows in a column "id".
    likely = [column for column in shared if _PLACE_WORDS.intersection(words(devices.headers[column]))]
    likely = likely or [column for column in shared if len(words(devices.headers[column])) > 1]
    if len(likely) != 1:
        raise MisfitError(
            f"It is not clear which column of {devices.source} names a site of {sites.source}."
            f" Give {option('site_key', ...)}, or {option('site_key', 'DEVICE_HEADER=SITE_HEADER')}"
            " if the two tables call it differently.",
            "sites",
        )
    return {likely[0]: shared[likely[0]]}


def join(
    table: Table,
    other: Table,
    keys: Mapping[int, int],
    prefix: str = "",
    narrowest: str = "",
    finer_keys: Mapping[int, int] | None = None,
    modulation: str = "",
) -> list[str]:
    """Add the other table's columns, and return warnings. Where its rows of one key differ, the cell stays empty.

    A row that finds a match by `keys` and `finer_keys` together takes that. Any other goes by `keys` alone. Of
    emissions that are equally narrow, that with the lowest modulation under the header `modulation` is taken.
    """
    own_keys = row_keys(table, keys.keys())
    other_keys = row_keys(other, keys.values())
    added = {
        column: other.as_written(column)
        for column, header in enumerate(other.headers)
        if column not in (*keys.values(), *(finer_keys or {}).values()) and header
    }
    headers = {column: prefix + other.headers[column] for column in added}
    if other.geometry is not None and table.geometry is None:
        added[-1] = other.geometry.to_numpy(object)
        headers[-1] = ""
    rows = pd.DataFrame(added, other_keys, dtype=object)
    if finer_keys:
        own_finer = row_keys(table, [*keys, *finer_keys])
        other_finer = row_keys(other, [*keys.values(), *finer_keys.values()])
        own_keys = own_finer.where(own_finer.isin(other_finer), own_keys)
        rows = pd.concat([rows, rows.set_axis(other_finer)])
        rows = rows[rows.index.isin(own_keys)]
    rows = rows[rows.index.str.strip() != ""]
    if narrowest and modulation and (column := column_named(other, modulation)) is not None:
        rows = rows.iloc[np.argsort(modulation_states(meant("modulation", rows[column])), kind="stable")]
    if narrowest and (column := column_named(other, narrowest)) is not None:
        which, distinct = pd.factorize(rows[column])
        widths_mhz = for_each_row((designator_mhz(cell_text(cell)) for cell in distinct), which, np.nan, float)
        rows = rows.iloc[np.argsort(widths_mhz, kind="stable")]
        rows = rows[~rows.index.duplicated()]
    differ = rows[rows.index.duplicated(keep=False)].groupby(level=0).nunique() > 1
    rows = rows.groupby(level=0, sort=False).first() if len(differ) else rows
    rows = rows.mask(differ.reindex(rows.index, fill_value=False).astype(bool))
    found = rows.reindex(own_keys).set_axis(table.cells.index)

    table.cells = table.cells.copy(deep=False)
    for column, header in headers.items():
        if column < 0:
            table.geometry = type(other.geometry)(
                found[column].where(found[column].notna(), None), crs=other.geometry.crs
            )
        elif (own := column_named(table, header)) is None:
            table.cells[len(table.headers)] = found[column].astype(object)
            table.headers = [*table.headers, header]
        elif table.cells[own].isna().any() and not _KEY_WORDS.intersection(words(header)):  # the device's own counts
            table.cells[own] = found[column].where(table.cells[own].isna(), table.as_written(own)).astype(object)
    if other.decimal != table.decimal:
        table.decimal = None if table.decimal and other.decimal else table.decimal or other.decimal

    names = ", ".join(table.headers[column] for column in (*keys, *(finer_keys or ())))
    named = own_keys.str.strip() != ""
    absent = int((named & ~own_keys.isin(rows.index)).sum())
    unclear = int(own_keys.isin(differ.index[differ.any(axis=1)]).sum())
    table.notes.append(f"Joined {other.source} by {names}.")
    lost = when(absent, f"{other.source} has nothing for {counted(absent, 'row')} (by {names}).")
    faulty = [
        f"{other.source}, row {row}: {fault}. It was joined as it stands, and its values may be wrong."
        for row, fault in other.faults.items()
    ]
    faulty[LISTED_ROWS:] = when(faulty[LISTED_ROWS:], f"{other.source} has {len(faulty):,} such rows in all.")
    doubled = when(
        unclear,
        f"{other.source} has several rows for each of {counted(unclear, 'row')} (by {names}). What differs between them"
        " was left empty.",
    )
    return lost + faulty + doubled
