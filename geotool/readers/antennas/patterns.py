"""Read one pattern from any format, and the patterns that a register names."""

from pathlib import Path, PureWindowsPath

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.messages import advice, option
from geotool.base.options import ReadOptions
from geotool.base.wording import counted, when
from geotool.model.dataset import Dataset
from geotool.model.transmitters.known import STATION_KINDS
from geotool.radio.measured import LEAST_REACH_DEG, Pattern, Rows
from geotool.readers.antennas.tables import read_pattern_table
from geotool.readers.antennas.vendors import read_vendor_pattern
from geotool.readers.formats.decoding import decode
from geotool.readers.formats.files import Source, unpacked
from geotool.readers.no_options import taking_no_options

_SUFFIXES = (".msi", ".pln", ".adf", ".nsma", ".nsm", ".ant", ".dat", ".csv", ".txt", ".xlsx")
_LONGEST_BYTES = 20_000_000
_LISTED = 5


@taking_no_options()
def read_pattern(source: Source) -> Pattern:
    if not isinstance(source, pd.DataFrame):
        with unpacked(Path(source), ReadOptions()) as (path, name, _):
            if not path.is_file() or path.stat().st_size > _LONGEST_BYTES:
                raise InputError(f"{name} is not one antenna's pattern. Give an MSI or NSMA file, or a table.")
            data = path.read_bytes()
        is_workbook = data.startswith((b"PK", b"\xd0\xcf"))
        if not is_workbook and (pattern := read_vendor_pattern(decode(data, name, None).text, name)):
            return pattern
    return read_pattern_table(source)


def hub_rows(pattern: Pattern) -> Rows:
    if not pattern.vertical:
        raise InputError(f"{pattern.name} has no vertical cut, which a hub needs. Give a file that has one.")
    if (reach_deg := pattern.vertical[-1][0]) < LEAST_REACH_DEG:
        raise InputError(
            f"{pattern.name}: the vertical cut ends {reach_deg:g}° above the beam, and a hub needs it up to 90°."
            " Add points that reach 90°, or leave the file out to use the reference pattern."
        )
    return pattern.elevation


def remarks(pattern: Pattern) -> list[str]:
    return when(pattern.remark, f"{pattern.name} was read as {pattern.remark}.")


def _has_no_own_gain(data: Dataset) -> Array:
    return np.asarray(np.isnan(data["gain_dbi"]) | data.defaulted.get("gain_dbi", False))


def _set_gain(data: Dataset, rows: Array, gain_dbi: float) -> None:
    data.rows["gain_dbi"] = np.where(rows, gain_dbi, data["gain_dbi"])
    if "gain_dbi" in data.defaulted:
        data.defaulted["gain_dbi"] = data.defaulted["gain_dbi"] & ~rows


def take_gain(data: Dataset | None, pattern: Pattern, of_hubs: bool) -> list[str]:
    """Give a shared pattern's gain to the hubs, or the other stations, that have none and name no file.

    Return a note of it.
    """
    if data is None or "pattern" not in data.rows or np.isnan(pattern.peak_dbi):
        return []
    served = (data.rows["kind"].eq("hub") == of_hubs) & ~data.rows["pattern"].isin(data.patterns)
    for kind, words in STATION_KINDS.items():
        if not kind.takes_patterns:
            served &= ~data.rows["kind"].isin(words)
    rows = served.to_numpy(bool) & _has_no_own_gain(data)
    _set_gain(data, rows, pattern.peak_dbi)
    return when(rows.any(), f"Stations with no gain have that of {pattern.name}, {pattern.peak_dbi:.2f} dBi.")


def _find(folder: Path, name: str) -> Path | None:
    """Find a pattern's file. A register may come from anyone, so it can name only the files within one folder."""
    parts = [part for part in PureWindowsPath(name).parts if part != "."] or [""]
    inside = folder.joinpath(*parts[:-1]) if ".." not in parts and not PureWindowsPath(name).anchor else folder
    wanted = parts[-1].casefold()
    try:
        files = {path.name.casefold(): path for place in (folder, inside) if place.is_dir() for path in place.iterdir()}
    except (OSError, ValueError):
        return None
    names = [wanted] if wanted.endswith(_SUFFIXES) else [wanted + suffix for suffix in _SUFFIXES]
    return next((files[each] for each in names if each in files), None)


def add_patterns(data: Dataset, folder: Path) -> None:
    """Read the files named in the column `pattern`."""
    names = [str(name) for name in data.rows["pattern"].dropna().unique()]
    paths = {name: _find(folder, name) for name in names}
    if lost := [name for name in names if not paths[name] and name.casefold().endswith(_SUFFIXES)]:
        raise InputError(
            f"{data.source} names {counted(len(lost), 'pattern file')} that its folder lacks:"
            f" {', '.join(lost[:_LISTED])}. Give their folder with {option('patterns', ...)}."
        )
    data.patterns = {name: read_pattern(path) for name, path in paths.items() if path}
    for name in set(data.rows["pattern"][data.rows["kind"] == "hub"]) & set(data.patterns):
        hub_rows(data.patterns[name])
    for name, pattern in data.patterns.items():
        if "gain_dbi" in data.defaulted and not np.isnan(pattern.peak_dbi):
            # The default gives way, and the register fills the gap from the pattern.
            _set_gain(data, data.rows["pattern"].isin([name]).to_numpy() & _has_no_own_gain(data), np.nan)
    data.notes += [note for pattern in list(data.patterns.values())[:_LISTED] for note in remarks(pattern)]
    if unknown := [name for name in names if not paths[name]]:
        data.warnings.append(
            f"No pattern file is called {', '.join(map(repr, unknown[:_LISTED]))}, so those stations have the"
            " reference pattern. " + advice(f"{option('patterns', ...)} gives the files' folder.")
        )
