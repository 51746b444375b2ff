"""Two-line element sets."""

from pathlib import Path

from sgp4.io import compute_checksum

from geotool.base.errors import InputError, suggestion
from geotool.base.options import ReadOptions
from geotool.geometry.orbits import TleOrbit
from geotool.readers.formats.files import unpacked
from geotool.readers.formats.text import decode


def _element_sets(path: Path) -> tuple[str, list[tuple[str, str, tuple[int, str], tuple[int, str]]]]:
    """The file's name for messages, and each set's name, catalogue number and numbered lines."""
    with unpacked(path, ReadOptions()) as (plain, source, _):
        text = decode(plain.read_bytes(), source, None)[0]
    lines = [
        (number, line.replace("\xa0", " ").strip()) for number, line in enumerate(text.splitlines(), 1) if line.strip()
    ]
    sets = []
    for (_, before), first, second in zip([(0, ""), *lines], lines, lines[1:], strict=False):
        if first[1].startswith("1 ") and second[1].startswith("2 "):
            code = first[1][2:7].strip().lstrip("0")
            name = code if not before or before.startswith("2 ") else before.removeprefix("0 ")
            sets.append((name, code, first, second))
    if not sets:
        raise InputError(f"{source} holds no two-line element set. It needs lines that start with '1 ' and '2 '.")
    return source, sets


def _orbit(source: str, name: str, code: str, first: tuple[int, str], second: tuple[int, str]) -> TleOrbit:
    for number, line in (first, second):
        if len(line) != 69 or line[68] != str(compute_checksum(line)) or line[2:7].strip().lstrip("0") != code:
            raise InputError(
                f"{source}, line {number}: its length, number or checksum is wrong. Fetch the set again, and keep its"
                " spaces."
            )
    return TleOrbit(name, first[1], second[1])


def read_orbits(path: Path) -> list[TleOrbit]:
    source, sets = _element_sets(path)
    return [_orbit(source, *entry) for entry in sets]


def read_tle(path: Path, satellite: str | None) -> TleOrbit:
    """`satellite` is a name, a part of one, or a catalogue number. A file of one set needs none."""
    source, sets = _element_sets(path)
    wanted = (satellite or "").strip().lower()
    found = [entry for entry in sets if wanted == entry[0].lower() or wanted.lstrip("0") == entry[1]]
    found = found or [entry for entry in sets if wanted in entry[0].lower()]
    if len(found) != 1:
        problem = f"holds {len(found)} satellites" + (f" like {satellite!r}" if satellite else "")
        raise InputError(
            f"{source} {problem}. Name one with --satellite."
            f" {suggestion('' if found else wanted.upper(), [entry[0] for entry in found or sets])}"
        )
    return _orbit(source, *found[0])
