"""Define, load and save layout files."""

import json
import re
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from geotool.base.errors import InputError, OutputError
from geotool.base.messages import advice, option
from geotool.base.options import ReadOptions

_FOLDER = Path(__file__).parent
_SETTINGS = ("crs", "layer", "encoding", "decimal", "site_key")
NO_LAYOUT = "none"


class Part(BaseModel):
    """A part is one of the tables in which a register is published."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    file: str = ""  # its name as published
    recognised_by: list[str] = []  # headers that together are found in no other table; with these it can be read first
    positions: dict[str, int] = {}  # for a file with no header, set off by bars: header -> place, from 1
    expect: dict[int, re.Pattern[str]] = {}  # in such a file: place -> what its cell holds, unless it is empty
    free_text: int = 0  # in such a file: the first place whose text may hold a bar, which shifts the cells after it
    keys: dict[str, str] = {}  # a header of the tables before it -> its own
    optional_keys: dict[str, str] = {}  # used too, where both tables have them
    finer_keys: dict[str, str] = {}  # used too, for the rows that find a match with them
    gives: str = ""  # a table that has this header needs no such join
    prefix: str = ""  # put before its headers
    sites: bool = False  # `ReadOptions.sites` stands for it
    only: dict[str, str] = {}  # header -> the code of the rows that are joined
    narrowest: str = ""  # of several rows with one key, take that with the narrowest designator in this column


class Steps(BaseModel):
    """These headers tell which rows are one radio's steps of modulation."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    same: list[str] = Field(min_length=1)  # headers whose cells are equal for one radio
    named_in: str  # the header of the modulation; a row that names none is a transmitter of its own


class Layout(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    title: str = ""  # the name of the register
    notes: list[str] = []  # sentences that each run prints
    tried: bool = False  # on a real file of the register
    lacks: str = ""  # in words, what the register does not hold, so that the user must give defaults
    columns: dict[str, str | list[str]] = {}  # as `ReadOptions.columns`; of a list, the first that is there
    defaults: dict[str, str | float] = {}
    ignore: list[str] = []  # headers that look like a field's, and are not
    values: dict[str, dict[str, str]] = {}  # header -> code -> meaning; "*" is any other code
    keep: dict[str, list[str]] = {}  # header -> the codes of the rows that count
    zero_watts_is_missing: bool = False  # a power of 0 W is then a missing value
    edges_are_allocation: bool = False  # a band's edges then say nothing of the emission's width
    tilt_is_downward_for: list[Literal["hub", "subscriber", "link", "imt"]] = []  # in the column `elevation_deg`
    steps: Steps | None = None
    tables: list[Part] = []
    register_name: str | None = None  # the bundled layout that saved choices build on
    crs: str | None = None
    layer: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    site_key: str | None = None


def _load(path: Path) -> Layout:
    try:
        return Layout.model_validate(tomllib.loads(path.read_text("utf-8-sig")))
    except ValidationError as error:
        cause = "; ".join(f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors()[:3])
    except (OSError, ValueError, RecursionError) as error:
        cause = str(error)
    raise InputError(
        f"{path} is not a layout file ({cause}). Correct it, or write a new one with {option('save_layout')}."
    )


@cache
def bundled_layouts() -> dict[str, Layout]:
    return {path.stem: _load(path) for path in sorted(_FOLDER.glob("*.toml"))}


def _named(name: str) -> Layout:
    if name.lower() in bundled_layouts():
        return bundled_layouts()[name.lower()]
    if not Path(name).is_file():
        names = ", ".join([*bundled_layouts(), NO_LAYOUT])
        raise InputError(
            f"{option('layout', name)}: there is no such file or register. Give a layout file, or one of: {names}."
        )
    return _load(Path(name))


def with_saved_choices(options: ReadOptions) -> tuple[ReadOptions, Layout | None]:
    """Fill the unset options from `options.layout`. Also return the layout of a register, if it names one."""
    if options.layout is None or options.layout == NO_LAYOUT:
        return options, None
    layout = _named(str(options.layout))
    settings = {name: getattr(options, name) or getattr(layout, name) for name in _SETTINGS}
    options = replace(options, defaults={**layout.defaults, **options.defaults}, **settings)
    conventions = layout.edges_are_allocation or layout.tilt_is_downward_for or layout.steps
    if layout.tables or layout.values or layout.keep or layout.ignore or layout.lacks or conventions:
        return options, layout
    saved = {
        name: header if isinstance(header, str) else header[0] for name, header in layout.columns.items() if header
    }
    saved = {name: header for name, header in saved.items() if header not in options.columns.values()}
    saved = {name: header for name, header in saved.items() if name not in options.columns}
    options = replace(options, columns={**saved, **options.columns}, layout=layout.register_name)
    return options, None if layout.register_name in (None, NO_LAYOUT) else _named(str(layout.register_name))


def _without_comments(content: bytes) -> list[bytes]:
    return [line for line in content.splitlines() if not line.startswith(b"#")]


def save_choices(options: ReadOptions) -> list[str]:
    """Write the file `options.save_layout`, and return a note of it. Another file is never replaced."""
    if options.save_layout is None:
        return []

    def quoted(value: object) -> str:
        return json.dumps(str(value), ensure_ascii=False)

    settings = {name: getattr(options, name) for name in _SETTINGS}
    settings["register_name"] = options.layout
    lines = ["# A layout for geotool. Name it as the layout when you read such a file again."]
    lines += [f"{name} = {quoted(value)}" for name, value in settings.items() if value is not None]
    for section, entries in (("columns", options.columns), ("defaults", options.defaults)):
        lines += ["", f"[{section}]", *(f"{quoted(name)} = {quoted(value)}" for name, value in entries.items())]
    path = Path(options.save_layout)
    content = "\n".join([*lines, ""]).encode()
    try:
        if not (path.is_file() and _without_comments(path.read_bytes()) == _without_comments(content)):
            with path.open("xb") as file:
                file.write(content)
    except FileExistsError:
        raise OutputError(
            f"{path} exists already. Give {option('save_layout')} another name, or delete that file."
        ) from None
    except OSError as error:
        raise OutputError(
            f"{path} cannot be written ({error.strerror}). Give {option('save_layout')} another place."
        ) from None
    return ["Saved the layout. " + advice(f"Use it again with {option('layout', str(path))}.")]
