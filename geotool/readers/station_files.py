"""Read one file of stations or several. Each is read by its own layout, with those reading options that fit it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

import pandas as pd
import pyogrio

from geotool.base.errors import InputError, MisfitError
from geotool.base.messages import advice, option
from geotool.base.metadata import read_metadata
from geotool.base.options import ReadOptions
from geotool.base.wording import listed
from geotool.model.dataset import Dataset
from geotool.readers.antennas.patterns import add_patterns
from geotool.readers.formats.decoding import guess_encoding
from geotool.readers.formats.files import Source
from geotool.readers.layouts.layout import save_choices, with_saved_choices
from geotool.readers.stations import read_stations

# No file shows that one of these is not meant for it, and each would change what a sound file says.
_IF_NEEDED = ("crs", "decimal", "encoding")
_AS_APPLIED = f"With {option('layer', 'decisions')}, every station is read as it was applied for."
_Choice = tuple[str, str]  # an option's name, and for one of the columns its field


@dataclass
class _Reading:
    source: Source
    options: ReadOptions  # those that fit
    data: Dataset
    misfits: dict[_Choice, str]  # why each of the others does not


def _without(options: ReadOptions, *names: str) -> ReadOptions:
    return replace(options, **dict.fromkeys(names))  # type: ignore[arg-type]


def _choices(options: ReadOptions) -> list[_Choice]:
    """Return the options that name something in a file."""
    named = [(name, "") for name in ("layer", "layout", "sites") if getattr(options, name) is not None]
    return named + [("columns", field) for field in options.columns]


def _dropping(options: ReadOptions, choice: _Choice) -> ReadOptions:
    name, field = choice
    if name == "columns":
        return replace(options, columns={key: header for key, header in options.columns.items() if key != field})
    return _without(options, name, *(["site_key"] if name == "sites" else []))


def _blamed(error: InputError, source: Source, options: ReadOptions) -> _Choice | None:
    """Return the option that names what this file does not have, or None if the fault is the file's own."""
    suspects: list[_Choice] = []
    if isinstance(error, MisfitError) and error.parameter == "columns":
        suspects = [("columns", field) for field, header in options.columns.items() if header == error.value]
        suspects += [("sites", "")] if options.site_key else []
    elif isinstance(error, MisfitError):
        suspects = [(error.parameter, "")]
    elif not isinstance(source, pd.DataFrame) and (Path(source).is_dir() or Path(source).suffix.lower() == ".zip"):
        suspects = [("layer", "")]  # a register of several tables is not recognised under another's name
    return next((choice for choice in suspects if choice in _choices(options)), None)


def _names_layer(data: Dataset, layer: str) -> bool:
    """Tell whether the layer was really read. A file of one table takes no notice of the name of a layer."""
    told = [note for note in data.notes if note.startswith(("Layer ", "Sheet "))]
    inner = data.source.casefold().partition(".zip/")[2]
    return any(layer.casefold() in text.casefold() for text in (*told, inner))


def _read_fitting(source: Source, options: ReadOptions) -> _Reading:
    misfits: dict[_Choice, str] = {}
    while True:
        try:
            data = read_stations(source, options)
            break
        except InputError as error:
            choice = _blamed(error, source, options)
            if choice is None and misfits:  # a mistyped option may be the cause
                raise InputError("\n".join(dict.fromkeys([*misfits.values(), error.template]))) from None
            if choice is None:
                raise
            misfits[choice] = error.template
            options = _dropping(options, choice)
    if options.layer and not _names_layer(data, options.layer):
        misfits["layer", ""] = f"{data.source} has no layer or sheet {options.layer!r}."
    return _Reading(source, options, data, misfits)


def _fewest_first(names: Sequence[str]) -> Iterator[tuple[str, ...]]:
    for count in range(len(names) + 1):
        yield from combinations(names, count)


def _read_with_least(source: Source, options: ReadOptions) -> _Reading:
    """Read a file with no more of `_IF_NEEDED` than it takes."""
    given = [name for name in _IF_NEEDED if getattr(options, name) is not None]
    errors = []
    for used in _fewest_first(given):
        try:
            return _read_fitting(source, _without(options, *(name for name in _IF_NEEDED if name not in used)))
        except InputError as error:
            errors.append(error)
    if errors[0].template == errors[-1].template:
        raise errors[0]
    raise InputError(f"{errors[-1].template}\nWithout {listed([option(name) for name in given])}: {errors[0].template}")


def _is_ours(source: Source) -> bool:
    if isinstance(source, pd.DataFrame) or Path(source).suffix.lower() != ".gpkg":
        return False
    with suppress(InputError):
        return bool(read_metadata(Path(source)))
    return False


def _grants_nothing(source: Source) -> bool:
    if not _is_ours(source) or "granted" not in pyogrio.list_layers(source)[:, 0]:
        return False
    return not pyogrio.read_info(source, layer="granted", force_feature_count=True)["features"]


def _no_rows(source: Source, like: Dataset) -> Dataset:
    return Dataset(str(source), like.rows[:0], pd.DataFrame(), notes=[f"{source} grants no station, and so adds none."])


def _is_utf8(source: Source) -> bool:
    if isinstance(source, pd.DataFrame) or not Path(source).is_file() or Path(source).suffix.lower() != ".csv":
        return False
    return guess_encoding(Path(source).read_bytes()) == "utf-8"


def _apply_unneeded(readings: list[_Reading], name: str, value: str) -> None:
    """Give an option that no file needs to each that can be read with it, but for our own.

    Such an option is meant to overrule.
    """
    refusals = []
    others = [each for each in readings if not _is_ours(each.source)]
    for reading in others:
        if name == "encoding" and _is_utf8(reading.source):
            continue
        options = replace(reading.options, **{name: value})  # type: ignore[arg-type]
        try:
            data = read_stations(reading.source, options)
        except InputError as error:
            refusals.append(error.template)
            continue
        if len(data) < len(reading.data):  # wrong rows were skipped
            refusals.append(f"With it, rows of {data.source} are wrong.")
            continue
        reading.options = options
        reading.data = data
    if len(refusals) == len(others):
        raise _fits_none(name, refusals)


def _fits_none(name: str, reasons: Sequence[str]) -> InputError:
    return InputError("\n".join([f"{option(name)} fits none of the files. Correct it, or leave it out.", *reasons]))


def _add_patterns(data: Dataset, source: Source, options: ReadOptions, alone: bool) -> None:
    beside = Path() if isinstance(source, pd.DataFrame) else Path(source).parent
    try:
        add_patterns(data, Path(options.patterns) if options.patterns else beside)
    except InputError as error:
        if alone or not options.patterns:
            raise
        try:  # that folder may be another file's
            add_patterns(data, beside)
        except InputError:
            raise error from None


def _read_several(sources: Sequence[Source], asked: ReadOptions) -> list[Dataset]:
    options = replace(asked, save_layout=None)
    saved, _ = with_saved_choices(options)
    if saved.layout != options.layout:  # a file of saved choices, each of which may fit or not
        options = saved
    readings = [_read_with_least(source, options) for source in sources]
    for choice in _choices(options):
        if all(choice in each.misfits for each in readings):
            raise _fits_none(choice[0], [each.misfits[choice] for each in readings])
    for name in _IF_NEEDED:
        if (value := getattr(options, name)) and not any(getattr(each.options, name) for each in readings):
            _apply_unneeded(readings, name, value)
    readings[-1].data.notes += save_choices(replace(options, save_layout=asked.save_layout))
    return [each.data for each in readings]


def read_station_files(sources: Sequence[Source], options: ReadOptions) -> list[Dataset]:
    """Read the files, with the antenna patterns that they name. An option is an error only if it fits none of them."""
    as_applied = (options.layer or "").casefold() == "decisions"
    empty = [number for number, source in enumerate(sources) if not as_applied and _grants_nothing(source)]
    filled = [source for number, source in enumerate(sources) if number not in empty]
    if not filled:
        raise InputError(f"{sources[0]} grants no station. {_AS_APPLIED}")
    alone = len(filled) == 1
    parts = [read_stations(filled[0], options)] if alone else _read_several(filled, options)
    for source, data in zip(filled, parts, strict=True):
        _add_patterns(data, source, options, alone)
        data.only_granted = options.layer is None and _names_layer(data, "'granted'")
        if data.only_granted:
            said = data.warnings if alone else data.notes  # beside a register, that is what it is given for
            said.append(
                f"Of {data.source}, only the stations that it grants were read. Edits to its decisions were not. "
                + advice(_AS_APPLIED)
            )
    for number in empty:
        parts.insert(number, _no_rows(sources[number], parts[0]))
    return parts
