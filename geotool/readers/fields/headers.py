"""Settle which column is which field."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

from geotool.base.errors import InputError, MisfitError, suggestion
from geotool.base.messages import option
from geotool.readers.fields.definitions import CITY_FIELDS, STATION_FIELDS, Field
from geotool.readers.fields.words import Words, without, words

_NEAR = {"tx", "transmitter", "transmisor", "emisor", "emetteur", "sender", "transmissor", "from", "near"}
_FAR = {"rx", "receiver", "receive", "receptor", "recepteur", "empfanger", "to", "far", "remote"}
RETURN_WORDS = {"return", "retorno", "vuelta", "retour", "ruckrichtung", "rueckrichtung", "gegenrichtung", "volta"}
# A header with one of these is about something else: "population density", "country code of the city".
_VETOES = {
    "density", "densidad", "densite", "dichte", "densidade", "change", "growth", "rank", "rate", "share",
    "unit", "units", "%", "percent", "error", "tolerance", "mode", "source", "male", "female", "input", "excess",
    "limit", *RETURN_WORDS,
}  # fmt: skip
_NOT_A_NAME = {"id", "code", "codigo", "cod", "country", "pais", "pays", "state", "admin", "adm", "province", "region"}
_ALL_UNITS = {unit for field in (*CITY_FIELDS[:1], *STATION_FIELDS) for unit in field.units if len(unit) > 1}
_ALL_UNITS = (_ALL_UNITS | {"m"}) - {"east", "west", "north", "south", "sur", "sud", "oeste", "ouest"}
_PARTS = {"lat": ("minutes", "seconds", "side"), "lon": ("minutes", "seconds", "side"), "number": ("unit",)}
_NORTHINGS = {"lat", "latitude", "latitud", "breite", "y", "northing"}
_ABOVE = {"above", "over", "from", "sobre", "desde", "acima", "uber", "ueber", "u", "dessus", "rapport", "sur"}
_GROUND = {
    "ground",
    "grade",
    "terrain",
    "sol",
    "solo",
    "suelo",
    "terreno",
    "chao",
    "grund",
    "boden",
    "gelande",
    "gelaende",
}
_ANGLE_WORDS = {"angle", "angulo", "deg", "degrees"}
_SHAPEFILE_LETTERS = 10


class UnknownColumnError(MisfitError):
    """A header that the user named is not in the table."""


@dataclass(frozen=True)
class Match:
    column: int
    unit: str | None
    year: int | None = None
    order: int = 0  # the place of the matching phrase among the field's headers
    is_partial: bool = False  # the header has other words too
    rest: Words = ()  # the words that a partial match left over
    chosen: bool = False  # by the user

    @property
    def rank(self) -> tuple[bool, int]:
        """Sort the likeliest match first: exact ones before partial ones, then by the field's order of headers."""
        return self.is_partial, self.order


@cache
def _phrases(headers: str) -> list[tuple[Words, bool]]:
    return [(words(phrase), phrase.startswith("=")) for phrase in headers.split("|")]


@cache
def _partial_phrases(headers: str) -> list[tuple[int, Words]]:
    """Return the phrases that may match a part of a header, the longest first, each with its order in the field."""
    placed = [(order, phrase) for order, (phrase, alone) in enumerate(_phrases(headers)) if not alone]
    return sorted(placed, key=lambda entry: -len(entry[1]))


@cache
def _exact_phrases(headers: str) -> dict[Words, int]:
    """Return each phrase's place. It may also be written as one word, as in "antennaheight"."""
    placed = list(enumerate(phrase for phrase, _ in _phrases(headers)))[::-1]
    return {("".join(phrase),): order for order, phrase in placed} | {phrase: order for order, phrase in placed}


class SplitHeader(NamedTuple):
    bare: Words  # the header without its unit
    unit: str | None


class NamedField(NamedTuple):
    field: Field
    unit: str | None


def split_unit(field: Field, header: Words) -> SplitHeader:
    for unit in sorted(field.units, key=len, reverse=True):
        rest = without(header, tuple(unit.split()))
        if rest is not None:
            return SplitHeader(rest, unit)
    return SplitHeader(header, None)


def _is_above_ground(header: Words) -> bool:
    """Tell whether a height is above the ground, as in "Altitude AGL" and "Hauteur/sol".

    "Hauteur du sol" is the ground's own.
    """
    if _ANGLE_WORDS.intersection(header):
        return False
    if "agl" in header:
        return True
    before = set(next((header[:place] for place, word in enumerate(header) if word in _GROUND), ()))
    return bool(before & _ABOVE) or (
        bool(before & {"hauteur", "haut", "ht", "h"}) and "sol" in header and "du" not in before
    )


@lru_cache(maxsize=50_000)  # each way of reading a file tries the same headers
def _match(field: Field, header: Words, column: int) -> Match | None:
    """Match a header to a field. A height above the ground is an antenna's, whatever other words its header has."""
    match = _match_words(field, header, column)
    name = field.name.removeprefix("rx_")
    if name not in ("height_m", "ground_m", "altitude_m", "elevation_deg") or not _is_above_ground(header):
        return match
    if name != "height_m" or field.far_end != bool(_FAR.intersection(header)):
        return None
    bare, unit = split_unit(field, header)
    if match or {*_VETOES, *_ALL_UNITS, *field.vetoes.split()}.intersection(bare):
        return match
    return Match(column, unit, is_partial=True, rest=bare)


def _match_words(field: Field, header: Words, column: int) -> Match | None:
    if field.far_end != bool(_FAR.intersection(header)) and "to" not in header[1:-1]:
        return None
    header = tuple(word for word in header if word not in _NEAR | _FAR)
    bare, unit = split_unit(field, header)
    year = None
    if field.name == "population":
        years = [word for word in bare if re.fullmatch(r"(18|19|20|21)\d\d", word)]
        if len(years) == 1:
            year = int(years[0])
            bare = tuple(word for word in bare if word != years[0])
            if bare in ((), ("y",)):
                return Match(column, unit, year)
    if field.needs_unit and unit is None:
        return None
    exact = _exact_phrases(field.headers)
    if bare in exact:
        return Match(column, unit, year, exact[bare])
    if header in exact:
        return Match(column, unit if len(header) > 1 else None, year, exact[header])
    for order, phrase in _partial_phrases(field.headers):
        rest = without(bare, phrase)
        if rest is None or _VETOES.intersection(rest) or (field.name == "name" and _NOT_A_NAME.intersection(rest)):
            continue
        if set(field.vetoes.split()).intersection(rest):
            continue
        if field.kind in ("lat", "lon") or not _ALL_UNITS.intersection(rest):
            return Match(column, unit, year, order, is_partial=True, rest=rest)
    return None


def recognised(cells: Sequence[str], fields: Sequence[Field], chosen: Mapping[str, str]) -> int:
    """Count the different fields that a row names. The header is the row that names the most."""
    labels = [words(cell) for cell in cells[:300] if 0 < len(cell) < 80 and not re.fullmatch(r"[-+\d.,\s]+", cell)]
    named = {field.name for label in set(labels) for field in fields if not field.secondary and _match(field, label, 0)}
    return min(len(named), len(labels)) + 2 * len(
        {words(header) for header in chosen.values()} & {*map(words, cells[:300])}
    )


def _uncut(header: str, fields: Sequence[Field]) -> Words:
    """Return a header's words. A name that a shapefile cut short is completed, if it can end in only one way."""
    label = words(header)
    if len(header) != _SHAPEFILE_LETTERS or "_" not in header or header.endswith("_1"):  # _1 marks a repeated name
        return label
    if any((match := _match(field, label, 0)) and not match.is_partial for field in fields):
        return label
    endings: dict[tuple[str, int], str] = {}
    for field in fields:
        for phrase, _ in _phrases(field.headers):
            for unit, convert in field.units.items():
                whole = "_".join((*["rx"] * field.far_end, *phrase, *unit.split()))
                if whole.startswith(header.lower()):
                    endings.setdefault((field.name, id(convert)), whole)
    return words(*endings.values()) if len(endings) == 1 else label


def _mark_ends(headers: list[Words]) -> list[Words]:
    """Where two latitudes differ by a number, by A and B or by start and end, the second is the far end."""
    latitudes = [set(header) for header in headers if _NORTHINGS & set(header)]
    if len(latitudes) > 1 and any("end" in header for header in latitudes):
        ends = {"start": "tx", "begin": "tx", "end": "rx"}
        return [
            header if {"frequency", "freq", "f"} & set(header) else tuple(ends.get(word, word) for word in header)
            for header in headers
        ]
    marks = sorted({word for header in latitudes for word in header if re.fullmatch("[012ab]", word)})
    ends = dict(zip(marks, ("tx", "rx"), strict=True)) if len(marks) == 2 else {}
    if marks in (["2"], ["b"]) and len(latitudes) > 1:
        ends = {marks[0]: "rx"}
    return [tuple(ends.get(word, word) for word in header) for header in headers]


def named_field(name: str, fields: Sequence[Field], parameter: str) -> NamedField:
    """Return the field and unit that a name like `frequency_mhz` stands for."""
    given = tuple(name.lower().split("_"))
    for field in fields:
        if name == field.stem != field.name:
            return NamedField(field, None)
        bare, unit = split_unit(field, given)
        if name == field.name or (unit and bare == split_unit(field, tuple(field.name.split("_"))).bare):
            return NamedField(field, unit if bare else None)
    hint = suggestion(name, (field.name for field in fields))
    raise InputError(f"{option(parameter, f'{name}=...')}: there is no such field. {hint}")


def find_column(header: str, headers: Sequence[str], source: str) -> int:
    for same in (lambda other: other == header.strip(), lambda other: words(other) == words(header)):
        found = [column for column, other in enumerate(headers) if same(other)]
        if len(found) == 1:
            return found[0]
    raise UnknownColumnError(f"{source} has no column {header!r}. {suggestion(header, headers)}", "columns", header)


def _candidates(
    labels: Mapping[int, Words], fields: Sequence[Field], fits: Callable[[Field, int], bool]
) -> dict[str, list[Match]]:
    """Give each column to the field that it matches best."""
    matches: dict[str, list[Match]] = {}
    for column, label in labels.items():
        found = [(match, field) for field in fields if (match := _match(field, label, column))]
        found = [
            (match, field) for match, field in found if (not match.is_partial and not match.year) or fits(field, column)
        ]
        if found:
            match, field = min(found, key=lambda entry: (entry[0].is_partial, len(entry[0].rest)))
            matches.setdefault(field.name, []).append(match)
    return {name: sorted(found, key=lambda match: match.rank) for name, found in matches.items()}


def match_headers(
    headers: Sequence[str],
    fields: Sequence[Field],
    chosen: Mapping[str, str],
    source: str,
    fits: Callable[[Field, int], bool],
) -> dict[str, list[Match]]:
    """Return the candidates for each field, the best first. `fits` looks at a column's contents."""
    labels = [_uncut(header, fields) for header in headers]
    if any(field.far_end for field in fields):
        labels = _mark_ends(labels)
    matches: dict[str, list[Match]] = {}
    for name, header in chosen.items():
        name, _, part = name.partition(".")
        field, unit = named_field(name, fields, "columns")
        column = find_column(header, headers, source)
        if part:
            if part not in _PARTS.get(field.kind, ()):
                raise InputError(
                    f"{option('columns', f'{name}.{part}=...')}: a number has a .unit, and a latitude or longitude has"
                    " .minutes, .seconds and a .side."
                )
            matches[f"{field.name}.{part}"] = [Match(column, None, chosen=True)]
            continue
        if field.name == "eirp_dbw" and name in (field.name, field.stem):  # the header may say that it is a density
            density = named_field("eirp_dbw_mhz", fields, "columns").field
            if split_unit(density, labels[column]).unit:
                field = density
                name = density.name
        # `frequency_ghz` may be meant as the field's name and not as a unit: then the header's own unit holds.
        own_unit = split_unit(field, labels[column]).unit if labels[column][1:] else None
        unit = (own_unit or unit) if name in (field.name, field.stem) else unit
        matches[field.name] = [Match(column, unit, chosen=True)]
    free = [field for field in fields if field.name not in matches]
    taken = {match.column for (match,) in matches.values()}
    left = {column: label for column, label in enumerate(labels) if column not in taken}
    matches |= _candidates(left, [field for field in free if not field.secondary], fits)

    # A column that gives the id may name the link or its owner too. "Frequency to" is an edge, and no far end's.
    taken = {found[0].column for name, found in matches.items() if name != "id"}
    left = {
        column: tuple("rx" if word in RETURN_WORDS else word for word in label)
        for column, label in enumerate(labels)
        if column not in taken and "to" not in label
    }
    return matches | _candidates(left, [field for field in free if field.secondary], fits)
