"""Name the columns that look like a field and were not used. To pass one over in silence could change a result."""

from collections.abc import Collection
from difflib import get_close_matches

from geotool.base.messages import advice, option
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.headers import is_far, split_unit
from geotool.readers.fields.records import Records
from geotool.readers.fields.words import Words, without, words

_PLACING = ("lat", "lon", "x", "y", "position")  # a table that lacks a position is refused anyway
_LABELS = ("id", "name", "year")  # these change no level
_INDIRECT = ("antenna_amsl_m",)
_SHORTEST = 4  # letters. A shorter phrase, such as "el" or "par", is in too many headers by chance
_ALIKE = 0.85  # one wrong letter in seven
_NO_MISSPELLINGS = {"county"}
_OTHER_NAMES = {"altitude_m": ("height",), "hub_count": ("hubs", "base stations"), "downtilt_deg": ("tilt",)}


def _resembles(field: Field, header: Words) -> bool:
    """Tell whether the header is a misspelt name of the field, or holds a numeric field's name among other words."""
    if {*field.vetoes.split(), *_NO_MISSPELLINGS}.intersection(header):
        return False
    phrases = [words(phrase) for phrase in (*field.headers.split("|"), *_OTHER_NAMES.get(field.name, ()))]
    phrases = [phrase for phrase in phrases if len("".join(phrase)) >= _SHORTEST]
    bare = "".join(split_unit(field, header).bare)
    if get_close_matches(bare, ["".join(phrase) for phrase in phrases], cutoff=_ALIKE):
        return True
    return field.kind != "text" and any(without(header, phrase) is not None for phrase in phrases)


def name_unused(records: Records, can_choose: bool = True, judged: Collection[int] = ()) -> None:
    """Name the columns that look like a field and were not used.

    Call this once all fields are read. `can_choose` says whether the user's choice of columns reaches this table.
    The `judged` columns were weighed by their values already, and get no advice from their headers alone.
    """
    fields = [
        field
        for field in records.fields.values()
        if field.name not in (*_PLACING, *_LABELS, *_INDIRECT) and not field.far_end and not field.secondary
    ]
    # Fields with the same headers are one quantity in different units.
    found = {field.headers for field in fields if records.matches.get(field.name)}
    lacking = [field for field in fields if field.headers not in found and not field.needs_unit]
    matched = {match.column: name for name, matches in records.matches.items() for match in matches}
    numbers = {field.name for field in fields if field.kind != "text"}
    rivals = []
    for column, header in enumerate(records.table.headers):
        if column in records.used or any(repr(header) in warning for warning in records.warnings):
            continue
        if records.is_output and records.labels[column].may_name_an_end:  # it came out as it went in
            continue
        if "rx_lat" in records.fields and is_far(records.labels[column]):  # it is none of the near end's fields
            continue
        if column in matched:
            if matched[column] in numbers:
                rivals.append(repr(header))
            continue
        field = next((field for field in lacking if _resembles(field, words(header))), None)
        if field and column not in judged and records.table.cells[column].notna().any():
            remedy = f"give {option('columns', f'{field.stem}={header}')}" if can_choose else "rename it so"
            if field.name == "downtilt_deg":
                remedy += ", provided that it is positive downward"
            records.warnings.append(f"Column {header!r} was not used. " + advice(f"If it is {field.name}, {remedy}."))
    if rivals:
        records.notes.append(f"Not used, as another column gives the same field: {', '.join(rivals)}.")
