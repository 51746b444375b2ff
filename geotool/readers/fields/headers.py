"""Settle which column is which field."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import NamedTuple

from geotool.base.errors import InputError, MisfitError, suggestion
from geotool.base.messages import option
from geotool.readers.fields.definitions import ANTENNA_WORDS, CITY_FIELDS, STATION_FIELDS, Field
from geotool.readers.fields.ends import RECEIVING, SENDING, Label, end_labels
from geotool.readers.fields.words import Words, without, words

_NEAR = {*SENDING, "from", "near"}
_FAR = {*RECEIVING, "to", "far", "remote"}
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
_SEA = {"amsl", "asl", "msl", "masl", "msnm", "nhn"}
_SEA_BESIDE_HEIGHT = {"sea", "mar", "mer", "nn", "ngf", "aod"}
_ABOVE_THE_LEVEL = {*_ABOVE, "mean", "level", "nivel", "niveau", "el", "del", "do", "au", "du", "de", "la"}
_ALTITUDE = {"altitude", "altitud"}
HEIGHT_WORDS = {
    "height", "altura", "hauteur", "hohe", "hoehe", "antennenhohe", "antennenhoehe", "elevation", "elev", "cota",
    *_ALTITUDE,
}  # fmt: skip
_SHORT_FORMS = {"ant": "antenna", "ht": "height", "hgt": "height", "gnd": "ground"}
# These say nothing against a field.
_NEUTRAL = {
    "tr", "main", "of", "the", "de", "del", "da", "la", "l", "d", "1", "centre", "center", "line", "peak", "mid",
    "agl", "amsl", "above", "ground", "level", *HEIGHT_WORDS,
}  # fmt: skip
# One column of these serves both ends, whichever it stands under.
_OF_THE_LINK = ("bandwidth_mhz", "emission", "polarization", "modulation", "owner", "band_ghz", "rain_mm_h")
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
    label: Label = Label(())  # noqa: RUF009, as it cannot be changed
    says: int = 0  # how surely the header means this field
    weight: int = 0  # of its end and its role

    @property
    def rank(self) -> tuple[int, bool, int, int]:
        """Sort the likeliest match first: the header that says more, an exact one, an end's own, the field's order."""
        return -self.says, self.is_partial, -self.weight, 0 if self.is_partial else self.order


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
    name = field.name.removeprefix("rx_").removeprefix("return_")
    if name == "antenna_amsl_m":
        return match or _match_antenna_altitude(field, header, column)
    if name not in ("height_m", "ground_m", "altitude_m", "elevation_deg") or not _is_above_ground(header):
        return match
    if name != "height_m" or field.far_end != bool(_FAR.intersection(header)):
        return None
    bare, unit = split_unit(field, header)
    if match or {*_VETOES, *_ALL_UNITS, *field.vetoes.split()}.intersection(bare):
        return match
    return Match(column, unit, is_partial=True, rest=bare)


def _match_antenna_altitude(field: Field, header: Words, column: int) -> Match | None:
    bare, unit = split_unit(field, header)
    is_it = set(ANTENNA_WORDS.split()).intersection(bare) and {"amsl", *_ALTITUDE}.intersection(bare)
    is_other = {*_VETOES, *_ALL_UNITS, *_GROUND, "site", "agl", "structure"}.intersection(bare)
    if not is_it or is_other or field.far_end != bool(_FAR.intersection(header)):
        return None
    return Match(column, unit, is_partial=True)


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


def _spelt_out(label: Words) -> Words:
    """Write short forms in full, and each way to say "above the sea" as amsl."""
    label = tuple(_SHORT_FORMS.get(word, word) for word in label)
    sea = _SEA | (_SEA_BESIDE_HEIGHT if HEIGHT_WORDS.intersection(label) else set())
    if not sea.intersection(label):
        return label
    unit = ("m",) if {"masl", "msnm"}.intersection(label) and "m" not in label else ()
    return (*(word for word in label if word not in sea | _ABOVE_THE_LEVEL), *unit, "amsl")


def header_labels(headers: Sequence[str], fields: Sequence[Field], chosen: Mapping[str, str]) -> list[Label]:
    """Return each header's words. In a table of stations, also settle which end it is about."""
    if not any(field.far_end for field in fields):
        return [Label(_uncut(header, fields)) for header in headers]
    labels = [_uncut(re.sub(r"(?<![A-Za-z])[°º](?![A-Za-z])", " deg ", header), fields) for header in headers]
    spellings = [words(header) for header in headers]
    picked = [words(chosen.get(name, "")) for name in ("lat", "rx_lat")]
    near, far = (spellings.index(each) if each and each in spellings else None for each in picked)
    return [label._replace(words=_spelt_out(label.words)) for label in end_labels(labels, near, far)]


def is_far(label: Label) -> bool:
    return bool((_FAR - {"to"} | RETURN_WORDS).intersection(label.words))


def far_field(name: str, fields: Sequence[Field]) -> str | None:
    """Return the field that is to the far end what this one is to the near end."""
    return next((field.name for field in fields if field.name in (f"rx_{name}", f"return_{name}")), None)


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


def _says(field: Field, match: Match, label: Words) -> int:
    """Rate how surely a header means its field: "Height AGL", then "Antenna height", "Height" and "Tower height"."""
    telling = set(field.telling.split())
    if set(field.lesser.split()).intersection(label):
        return -1
    if field.name.endswith("height_m") and _is_above_ground(label):
        return 2
    return int(bool(telling.intersection(label)) and set(match.rest) <= telling | _NEUTRAL)


def _by_role(name: str, label: Label) -> str:
    """Give a loss or a threshold to the way back, if that is the direction in which its end uses it."""
    if not label.is_marked:
        return name
    if name == "threshold_dbm":
        return "return_threshold_dbm"
    roles = {("feeder_loss_db", "rx"): "return_rx_feeder_loss_db", ("rx_feeder_loss_db", "tx"): "return_feeder_loss_db"}
    return roles.get((name, label.role), name)


def _candidates(
    labels: Mapping[int, Label], fields: Sequence[Field], fits: Callable[[Field, int], bool]
) -> dict[str, list[Match]]:
    """Give each column to the field that it matches best."""
    matches: dict[str, list[Match]] = {}
    for column, label in labels.items():
        found = [(match, field) for field in fields if (match := _match(field, label.words, column))]
        found = [
            (match, field) for match, field in found if (not match.is_partial and not match.year) or fits(field, column)
        ]
        if found:
            match, field = min(found, key=lambda entry: (entry[0].is_partial, len(entry[0].rest)))
            weight = -label.is_marked if field.name == "id" else label.weight  # a link's name goes before a site's
            match = replace(match, label=label, says=_says(field, match, label.words), weight=weight)
            matches.setdefault(_by_role(field.name, label), []).append(match)
    return matches


def _twins(chosen: Mapping[str, list[Match]], labels: list[Label], fields: Sequence[Field]) -> dict[str, list[Match]]:
    """Let the user's choice of a column for the near end hold for the same column of the far end."""

    def stem(label: Label) -> tuple[Words, str]:
        return tuple(word for word in label.words if word not in _NEAR | _FAR), label.role if label.is_marked else ""

    taken = {match.column for (match,) in chosen.values()}
    fars = {stem(label): column for column, label in enumerate(labels) if is_far(label) and column not in taken}
    twins = {}
    for name, (match,) in chosen.items():
        column, far = fars.get(stem(labels[match.column])), far_field(name, fields)
        if column is not None and far and not is_far(labels[match.column]):
            twins[_by_role(far, labels[column])] = [Match(column, match.unit, label=labels[column])]
    return {name: found for name, found in twins.items() if name not in chosen}


def _joined(*parts: Mapping[str, list[Match]]) -> dict[str, list[Match]]:
    names = dict.fromkeys(name for part in parts for name in part)
    found = {name: [match for part in parts for match in part.get(name, [])] for name in names}
    return {name: sorted(each, key=lambda match: (match.rank, match.order)) for name, each in found.items()}


def _found(
    headers: Sequence[str], labels: dict[int, Label], fields: Sequence[Field], fits: Callable[[Field, int], bool]
) -> dict[str, list[Match]]:
    """Match the columns that the user did not name, to the fields that are left."""
    of_stations = any(field.far_end for field in fields)
    by_name = {field.name: field for field in fields if field.kind == "number" and of_stations}
    own = {
        header: [Match(column, split_unit(by_name[header], words(header)).unit, label=labels[column], says=3)]
        for column, header in enumerate(headers)
        if header in by_name and column in labels and headers.count(header) == 1
    }
    labels = {column: label for column, label in labels.items() if headers[column] not in own}
    first = _joined(own, _candidates(labels, [field for field in fields if not field.secondary], fits))

    # A column that gives the id may name the link or its owner too. "Frequency to" is an edge, and no far end's.
    taken = {found[0].column for name, found in first.items() if name != "id"}
    left = {
        column: label._replace(words=tuple("rx" if word in RETURN_WORDS else word for word in label.words))
        for column, label in labels.items()
        if column not in taken and "to" not in label.words
    }
    matches = _joined(first, _candidates(left, [field for field in fields if field.secondary], fits))
    lacking = [field for field in fields if field.name in _OF_THE_LINK and field.name not in matches]
    fars = {column: Label(label.words[1:]) for column, label in left.items() if label.is_marked and is_far(label)}
    shared = _joined(_candidates(fars, lacking, fits))
    return {name: found for name, found in matches.items() if name.removeprefix("return_") not in shared} | shared


def match_headers(
    headers: Sequence[str],
    fields: Sequence[Field],
    chosen: Mapping[str, str],
    source: str,
    fits: Callable[[Field, int], bool],
) -> dict[str, list[Match]]:
    """Return the candidates for each field, the best first. `fits` looks at a column's contents."""
    labels = header_labels(headers, fields, chosen)
    matches: dict[str, list[Match]] = {}
    for name, header in chosen.items():
        name, _, part = name.partition(".")
        field, unit = named_field(name, fields, "columns")
        column = find_column(header, headers, source)
        label = labels[column].words
        if part:
            if part not in _PARTS.get(field.kind, ()):
                raise InputError(
                    f"{option('columns', f'{name}.{part}=...')}: a number has a .unit, and a latitude or longitude has"
                    " .minutes, .seconds and a .side."
                )
            matches[f"{field.name}.{part}"] = [Match(column, None, chosen=True)]
            continue
        if field.name.endswith("eirp_dbw") and name in (field.name, field.stem):  # the header may name a density
            density = named_field(f"{field.name}_mhz", fields, "columns").field
            if split_unit(density, label).unit:
                field = density
                name = density.name
        # `frequency_ghz` may be meant as the field's name and not as a unit: then the header's own unit holds.
        own_unit = split_unit(field, label).unit if label[1:] else None
        unit = (own_unit or unit) if name in (field.name, field.stem) else unit
        matches[field.name] = [Match(column, unit, chosen=True, label=labels[column])]
    matches |= _twins(matches, labels, fields)
    free = [field for field in fields if field.name not in matches]
    taken = {match.column for (match,) in matches.values()}
    left = {column: label for column, label in enumerate(labels) if column not in taken}
    return _found(headers, left, free, fits) | matches
