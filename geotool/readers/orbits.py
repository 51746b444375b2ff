"""Read element sets, as two lines or as OMM in CSV, JSON, XML or KVN."""

import io
import json
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from csv import Error as CsvError
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from sgp4 import omm
from sgp4.alpha5 import from_alpha5
from sgp4.io import compute_checksum

from geotool.base.errors import InputError, suggestion
from geotool.base.messages import option
from geotool.base.options import ReadOptions
from geotool.geometry.orbits import TleOrbit
from geotool.readers.formats.decoding import decode
from geotool.readers.formats.files import unpacked
from geotool.readers.no_options import taking_no_options

# A letter counts 0 in the checksum, so O for 0 passes it. The columns are therefore checked too.
_POWER = r"[ +-][ \d]{5}[ +-]\d"
_LINES = (
    re.compile(
        rf"1 [ \dA-Z][ \d]{{4}}. .{{8}} [ \d]{{5}}\.\d{{8}} [ +\-0]\.\d{{8}} {_POWER} {_POWER} [ \d] [ \d]{{4}}\d",
        re.ASCII,
    ),
    re.compile(
        r"2 [ \dA-Z][ \d]{4}( [ \d]{3}\.\d{4}){2} [ \d]{7}( [ \d]{3}\.\d{4}){2} [ \d]\d\.\d{8}[ \d]{5}\d", re.ASCII
    ),
)
_OMM_RANGES = {
    "MEAN_MOTION": (0.05, 20),
    "ECCENTRICITY": (0, 0.999),
    "INCLINATION": (0, 180),
    "RA_OF_ASC_NODE": (-360, 360),
    "ARG_OF_PERICENTER": (-360, 360),
    "MEAN_ANOMALY": (-360, 360),
    "BSTAR": (-100, 100),
}
# sgp4 asks for these too. They do not move the satellite, and it cannot hold a catalogue number of over six digits.
_OMM_UNUSED = {"CLASSIFICATION_TYPE": "U", "OBJECT_ID": ""} | dict.fromkeys(
    ("EPHEMERIS_TYPE", "ELEMENT_SET_NO", "REV_AT_EPOCH", "MEAN_MOTION_DOT", "MEAN_MOTION_DDOT", "NORAD_CAT_ID"), "0"
)
_OMM_BASIS = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4"),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
}
# Published sets have type 0. Older ones number SGP, SGP4 and SDP4 as 1 to 3. Higher types are other theories.
_SGP4_TYPES = (0, 1, 2, 3)
_TYPE_COLUMN = 62  # of the first line, from 0


class _Entry(NamedTuple):
    name: str
    number: str  # in the catalogue
    orbit: Callable[[], TleOrbit]  # checked only if it is used


def _catalogue_number(text: str) -> str:
    text = text.strip().upper()
    return str(from_alpha5(text)) if re.fullmatch(r"[A-Z]\d{4}", text, re.ASCII) else text.lstrip("0")


def _require_sgp4(where: str, ephemeris_type: str) -> None:
    """Refuse the elements of another theory. They look the same, and SGP4 would make a wrong orbit of them."""
    if ephemeris_type.strip() and _number(ephemeris_type) not in _SGP4_TYPES:
        theory = "SGP4-XP" if _number(ephemeris_type) == 4 else "another theory"
        raise InputError(
            f"{where}: the ephemeris type is {ephemeris_type}, so these elements are made for {theory}. Give a set"
            " of type 0, which is made for SGP4."
        )


def _from_lines(source: str, name: str, first: tuple[int, str], second: tuple[int, str]) -> TleOrbit:
    lines = first[1][:69], second[1][:69]
    for number, line, layout in zip((first[0], second[0]), lines, _LINES, strict=True):
        if not layout.fullmatch(line) or line[68] != str(compute_checksum(line)) or line[2:7] != lines[0][2:7]:
            raise InputError(
                f"{source}, line {number}: its length, a number or its checksum is wrong. Fetch the set again,"
                " and keep its spaces."
            )
    _require_sgp4(f"{source}, line {first[0]}", lines[0][_TYPE_COLUMN])
    if not _OMM_RANGES["MEAN_MOTION"][0] <= float(lines[1][52:63]) <= _OMM_RANGES["MEAN_MOTION"][1]:
        raise InputError(f"{source}, line {second[0]}: no satellite has that mean motion. Fetch the set again.")
    return TleOrbit(name, lines)


def _line_entries(text: str, source: str) -> Iterator[_Entry]:
    numbered = enumerate(text.replace("\xa0", " ").splitlines(), 1)
    lines = [(number, line.strip()) for number, line in numbered if line.strip()]
    for (_, before), first, second in zip([(0, ""), *lines], lines, lines[1:], strict=False):
        if first[1].startswith("1 ") and second[1].startswith("2 "):
            number = _catalogue_number(first[1][2:7])
            name = number if not before or before.startswith("2 ") else before.removeprefix("0 ")
            yield _Entry(name, number, partial(_from_lines, source, name, first, second))


def _with_month(time: str) -> str:
    """Turn a day of the year, which CCSDS allows, into a date. 2026-100T06:30:00 is on 10 April."""
    found = re.fullmatch(r"(\d{4})-(\d{3})([T ].*)?", time)
    if not found:
        return time
    year = int(found[1])
    day = date(year, 1, 1) + timedelta(days=int(found[2]) - 1)
    if day.year != year:
        raise ValueError(time)
    return f"{day}{found[3] or ''}"


def _from_omm(source: str, name: str, fields: dict[str, str]) -> TleOrbit:
    where = f"{source}, {name}"
    for key, accepted in _OMM_BASIS.items():
        if (fields.get(key) or accepted[0]).upper() not in accepted:
            raise InputError(f"{where}: {key} is {fields[key]}. Give elements made for {accepted[0]}.")
    _require_sgp4(where, fields.get("EPHEMERIS_TYPE", ""))
    if wrong := [key for key, (low, high) in _OMM_RANGES.items() if not low <= _number(fields.get(key, "")) <= high]:
        raise InputError(f"{where}: no valid value for {', '.join(wrong)}. Fetch the set again.")
    try:
        epoch = datetime.fromisoformat(_with_month(fields.get("EPOCH", "")))
        epoch = epoch.astimezone(UTC).replace(tzinfo=None) if epoch.tzinfo else epoch
    except (ValueError, OverflowError):
        epoch = datetime.min
    if not 1957 <= epoch.year <= 2200:
        raise InputError(f"{where}: EPOCH is no valid time. Write it as 2026-04-10T12:00:00.")
    elements = {key: fields[key] for key in _OMM_RANGES} | {"EPOCH": epoch.isoformat(timespec="microseconds")}
    return TleOrbit(name, tuple((_OMM_UNUSED | elements).items()))


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _omm_records(text: str) -> list[Any]:
    if text.startswith(("[", "{")):
        records = json.loads(text)
        return records if isinstance(records, list) else [records]
    if text.startswith("<"):
        # sgp4's own XML reader fails on namespaces and on comments, which the standard allows.
        segments = ElementTree.fromstring(text).iterfind(".//{*}segment")
        return [{item.tag.rpartition("}")[2]: item.text for item in segment.iter()} for segment in segments]
    if text.startswith("CCSDS_OMM_VERS") and "=" in text.partition("\n")[0]:
        messages = text.split("CCSDS_OMM_VERS")[1:]
        return [dict(re.findall(r"^\s*(\w+)[ \t]*=([^\[\n]*)", message, re.MULTILINE)) for message in messages]
    return list(omm.parse_csv(io.StringIO(text, newline=None)))


def _omm_entries(text: str, source: str) -> Iterator[_Entry]:
    try:
        records = [dict(record) for record in _omm_records(text.strip())]
    except (ValueError, TypeError, RecursionError, CsvError, ElementTree.ParseError) as error:
        raise InputError(f"{source} cannot be read as OMM ({error}). Fetch it again.") from None
    for record in records:
        fields = {str(key).strip().upper(): str(value).strip() for key, value in record.items() if value is not None}
        number = _catalogue_number(fields.get("NORAD_CAT_ID", ""))
        name = fields.get("OBJECT_NAME") or number or "unnamed"
        if "MEAN_MOTION" in fields:
            yield _Entry(name, number or name, partial(_from_omm, source, name, fields))


@taking_no_options()
def _entries(path: Path) -> tuple[str, list[_Entry]]:
    """Return the file's name for messages, and its element sets."""
    with unpacked(path, ReadOptions()) as (plain, source, _):
        text = decode(plain.read_bytes(), source, None).text if plain.is_file() else ""
    entries = list((_omm_entries if "MEAN_MOTION" in text.upper() else _line_entries)(text, source))
    if not entries:
        raise InputError(
            f"{source} holds no element set. It needs two lines that start with '1 ' and '2 ', or OMM in CSV,"
            " JSON, XML or KVN."
        )
    return source, entries


def _latest(source: str, entries: list[_Entry]) -> list[TleOrbit]:
    """Return one orbit for each satellite, from its latest element set."""
    by_epoch = sorted(((entry.number, entry.orbit()) for entry in entries), key=lambda pair: pair[1].epoch)
    latest = dict(by_epoch)
    counts = Counter(entry.number for entry in entries)
    for number, orbit in latest.items():
        if counts[number] > 1:
            remark = (
                f"{source} holds {counts[number]} sets of {orbit.name}. The latest was used, of {orbit.epoch:%Y-%m-%d}."
            )
            latest[number] = replace(orbit, notes=(remark,))
    return [latest[number] for number in counts]


def read_orbits(path: Path) -> list[TleOrbit]:
    return _latest(*_entries(path))


def read_tle(path: Path, satellite: str | None) -> TleOrbit:
    """Read one orbit.

    `satellite` is a name, a part of one, or a catalogue number. A file of one satellite needs none.
    """
    source, entries = _entries(path)
    wanted = (satellite or "").strip().lower()
    found = [entry for entry in entries if wanted and _catalogue_number(wanted) == entry.number]
    found = found or [entry for entry in entries if wanted == entry.name.lower()]
    found = found or [entry for entry in entries if wanted in entry.name.lower()]
    numbers = {entry.number: entry.name for entry in found}
    if len(numbers) != 1:
        problem = f"holds {len(numbers)} satellites" + (f" like {satellite!r}" if satellite else "")
        names = list(numbers.values()) or [entry.name for entry in entries]
        choices = list(numbers) if found and len(set(names)) < len(names) else names
        raise InputError(
            f"{source} {problem}. Name one with {option('satellite')}."
            f" {suggestion('' if found else wanted.upper(), choices)}"
        )
    return _latest(source, [entry for entry in entries if entry.number in numbers])[0]
