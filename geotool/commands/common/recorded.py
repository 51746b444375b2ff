"""Gives each result its record, with the command line that repeats it, and takes the user's folders out of it."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from geotool.base.errors import InputError
from geotool.base.files import note_read, printable_name, tracking_files
from geotool.base.messages import Message, template_of
from geotool.base.parameters import READ_KINDS, Parameter
from geotool.base.shell import spelt
from geotool.base.version import __version__
from geotool.commands.common.declaration import Command
from geotool.commands.common.inputs import as_scenario
from geotool.commands.common.shared import SCENARIO
from geotool.readers.formats.kinds import parts_of
from geotool.result import Result
from geotool.result.result import InputFile, Record
from geotool.scenario import Scenario
from geotool.scenario.scenario import differences, shown_value, toml_value
from geotool.writers.names import require_valid_name


def file_name(path: str | os.PathLike[str]) -> str:
    return printable_name(Path(path).name or Path(path).resolve().name)


def _told_apart(path: str | os.PathLike[str], others: Iterable[Path]) -> str:
    """Return a file's name, with as many of its folders as tell it from other files of that name."""
    parts = Path(path).resolve().parts
    rivals = [other.parts for other in others if other.parts != parts]
    count = 1
    while any(rival[-count:] == parts[-count:] for rival in rivals):
        count += 1
    return file_name(path) if count == 1 else printable_name(Path(*parts[-count:]).as_posix())


def _setting(value: Any) -> str:
    text = toml_value(value)
    return text if "'" in text or "\\" in text else text.replace('"', "'")


def _words(parameter: Parameter, value: Any, files: list[Path]) -> list[str]:
    flag = [] if parameter.positional else [parameter.flag]
    if parameter.kind == "switch":
        return flag
    if parameter.kind in (*READ_KINDS, "new file"):
        shown = _told_apart(value, files) if isinstance(value, str | os.PathLike) else f"{parameter.name.upper()}_FILE"
        return [*flag, f"./{shown}" if shown.startswith("-") else shown]
    if parameter.kind == "pair":
        return [word for key, each in value.items() for word in (*flag, f"{key}={_pair_value(each)}")]
    return [*flag, *map(str, value if pd.api.types.is_list_like(value) else [value])]


def _pair_value(value: Any) -> str:
    return ",".join(map(_setting, value)) if pd.api.types.is_list_like(value) else str(value)


def command_line(name: str, given: Iterable[tuple[Parameter, Any]], scenario: Scenario) -> str:
    """Files are named without their folders, unless two have the same name."""
    given = list(given)
    read = [value for parameter, value in given if parameter.kind in READ_KINDS]
    files = [Path(value).resolve() for value in read if isinstance(value, str | os.PathLike)]
    words = ["geotool", name]
    for parameter, value in given:
        if parameter.recorded:
            words += _words(parameter, value, files)
    for key, (_, value) in differences(Scenario(), scenario).items():
        words += [SCENARIO.members["changes"].flag, f"{key}={_setting(value)}"]
    return " ".join(map(spelt, words))


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _inputs(given: list[tuple[str, Any]], others: list[Path]) -> Iterator[tuple[str, Path | None]]:
    """Each file with its role. `others` are those that the readers found through the named ones."""
    named = set()
    for role, value in given:
        if not isinstance(value, str | os.PathLike):
            yield role, None
        else:
            files = parts_of(Path(value))
            named |= {file.resolve() for file in files}
            yield from ((role, file) for file in files)
    found = {file.resolve(): file for other in dict.fromkeys(others) for file in parts_of(other)}
    yield from (("read with them", file) for place, file in found.items() if place not in named)


def _without_folders(value: Any, names: Mapping[str, str]) -> Any:
    if isinstance(value, str):
        value = template_of(value)
        for path, name in names.items():
            value = value.replace(path, name)
        return value
    if isinstance(value, dict):
        return {key: _without_folders(item, names) for key, item in value.items()}
    return type(value)(_without_folders(item, names) for item in value) if type(value) in (list, tuple) else value


def _hide_folders(result: Result, paths: list[Path]) -> None:
    longest_first = sorted(paths, key=lambda path: -len(str(path)))
    names = {str(path): file_name(path) for path in longest_first if path.name not in ("", "..")}
    result.notes, result.warnings, result.summary, figures = _without_folders(
        (result.notes, result.warnings, result.summary, result.view.figures), names
    )
    result.view = replace(result.view, figures=figures)


def _finish_messages(result: Result) -> None:
    """Spell the messages as a caller in Python should see them."""
    result.notes = list(map(Message, result.notes))
    result.warnings = list(map(Message, result.warnings))
    figures = tuple((label, Message(text)) for label, text in result.view.figures)
    result.view = replace(result.view, figures=figures, conclusion=Message(result.view.conclusion))
    result.summary |= {"conclusion": str(result.view.conclusion), "exceeded": result.view.exceeded}


def recorded(command: Command, arguments: Mapping[str, Any], study: Callable[[], Result]) -> Result:
    values = list(command.given(arguments))
    for parameter, value in values:
        if parameter.kind == "new file":
            require_valid_name(value, parameter.name)
    try:
        with tracking_files() as used:
            result = study()
    except OSError as error:
        if error.filename is None:
            raise
        raise InputError(f"{error.filename}: {error.strerror}. Check the name and folder.") from None
    given = [(parameter.name, value) for parameter, value in values if parameter.kind in READ_KINDS]
    inputs = list(_inputs(given, used.read))
    files = [file for _, file in inputs if file]
    result.read_from = [file.absolute() for file in files]
    note_read(*files)
    named = [Path(value) for _, value in given if isinstance(value, str | os.PathLike)]
    _hide_folders(result, named + files)
    _finish_messages(result)
    settings = differences(Scenario(), result.scenario)
    has_terrain = any(role in ("dem", "profile") for role, _ in given)
    result.record = Record(
        made_utc=f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
        version=__version__,
        command=command_line(result.command, values, as_scenario(arguments.get("scenario"))),
        inputs=tuple(
            InputFile(role, file_name(file), _sha256(file)) if file else InputFile(role, "a table in memory", None)
            for role, file in inputs
        ),
        settings=tuple((key, shown_value(value), shown_value(default)) for key, (default, value) in settings.items()),
        limits=tuple(map(Message, result.view.limits.sentences(has_terrain))),
    )
    return result
