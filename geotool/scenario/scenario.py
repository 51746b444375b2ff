"""A scenario: all settings of a study, from a preset, a TOML file and single overrides."""

import json
import os
import textwrap
import tomllib
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any, Self

from pydantic import Field, ValidationError
from pydantic.fields import FieldInfo

from geotool.base.errors import ScenarioError, near_match, suggestion
from geotool.base.files import note_read
from geotool.base.metadata import read_metadata
from geotool.base.version import FORMAT_VERSION, READABLE_FORMATS
from geotool.scenario.assess import Assess
from geotool.scenario.deployment import Cities, Hubs, Stations
from geotool.scenario.imt import Imt
from geotool.scenario.isl import Isl
from geotool.scenario.link import Link
from geotool.scenario.metsat import Metsat
from geotool.scenario.planning import Allot, Plan, Zones
from geotool.scenario.propagation import P452, SpacePath
from geotool.scenario.relay import Drs, Pocs, Scan, Track
from geotool.scenario.section import Section
from geotool.scenario.sensor import Packing, Sensor

PRESETS: dict[str, dict[str, Any]] = {
    "study-a": {},
    # F.1509 Annex 1, section 4.
    "study-b": {"hubs.eirp_dbw_mhz": 14.0, "drs.criterion_dbw_mhz": -142.0, "track.days": 30, "track.step_s": 5},
    # The hub antenna that F.1509's Table 1 was made with, in place of equation (7).
    "table-1": {"hubs.beamwidth_deg": 15.0, "hubs.sidelobe_k": 1.0},
    # 5G base stations in place of LMDS hubs.
    "imt": {"cities.transmitter": "imt"},
}
_FIRST_LINE = "# A geotool scenario. A line that is left out takes its default."
# The releases that wrote this line had one bundled table. What they stored keeps it, and so repeats its figures.
_EARLIER_FIRST_LINE = "# A geotool scenario. Any line may be left out; it then takes its default."


class Scenario(Section):
    """All settings, checked and immutable. `Scenario()` is study A of F.1509."""

    cities: Cities = Field(default_factory=Cities)
    hubs: Hubs = Field(default_factory=Hubs)
    imt: Imt = Field(default_factory=Imt)
    drs: Drs = Field(default_factory=Drs)
    path: SpacePath = Field(default_factory=SpacePath)
    p452: P452 = Field(default_factory=P452)
    sensor: Sensor = Field(default_factory=Sensor)
    stations: Stations = Field(default_factory=Stations)
    scan: Scan = Field(default_factory=Scan)
    track: Track = Field(default_factory=Track)
    pocs: Pocs = Field(default_factory=Pocs)
    zones: Zones = Field(default_factory=Zones)
    plan: Plan = Field(default_factory=Plan)
    allot: Allot = Field(default_factory=Allot)
    assess: Assess = Field(default_factory=Assess)
    link: Link = Field(default_factory=Link)
    packing: Packing = Field(default_factory=Packing)
    metsat: Metsat = Field(default_factory=Metsat)
    isl: Isl = Field(default_factory=Isl)

    def __init__(self, **sections: Any) -> None:
        try:
            super().__init__(**sections)
        except ValidationError as error:
            raise ScenarioError(_explain(error)) from None

    @classmethod
    def preset(cls, name: str) -> Self:
        """A named set of settings.

        Parameters
        ----------
        name : str
            One of the presets of docs/settings.md.

        Returns
        -------
        Scenario
            The defaults, with the changes of the preset.

        Examples
        --------
        >>> Scenario.preset("study-b").hubs.eirp_dbw_mhz
        14.0
        """
        if name not in PRESETS:
            raise ScenarioError(f"There is no preset {name!r}. {suggestion(name, PRESETS)}")
        return cls().replace(PRESETS[name])

    @classmethod
    def load(cls, path: str | os.PathLike[str], preset: str | None = None) -> Self:
        """Read a scenario file, or the scenario that a GeoPackage records.

        One that was written before `cities.bundled` existed keeps the cities of its time, ``"natural-earth"``.

        Parameters
        ----------
        path : path
            A TOML file or a GeoPackage.
        preset : str, optional
            Supplies what the file leaves out. Unset: the file's own preset, or study A.

        Returns
        -------
        Scenario
            Checked, with every setting present.

        Examples
        --------
        >>> Scenario.load("data/small_cells.toml").hubs.cell_radius_km
        2.5
        """
        if Path(path).suffix.lower() == ".gpkg":
            return cls._from_toml(read_metadata(Path(path))["scenario"], preset, recorded=True)
        note_read(Path(path))
        try:
            raw = Path(path).read_bytes()
        except OSError as error:
            raise ScenarioError(f"{path}: {error.strerror}. `geotool init` prints a scenario file.") from None
        try:
            # Windows PowerShell redirects `geotool init` into UTF-16.
            text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        except UnicodeDecodeError:
            text = raw.decode("cp1252", "replace")
        try:
            return cls._from_toml(text, preset)
        except ScenarioError as error:
            raise ScenarioError(f"{path}: {error.template}") from None

    @classmethod
    def _from_toml(cls, text: str, preset: str | None = None, recorded: bool = False) -> Self:
        try:
            document = tomllib.loads("\n".join(text.splitlines()))
        except (ValueError, RecursionError) as error:
            raise ScenarioError(
                f'Not valid TOML: {error}. Write `key = 1.5` or `key = "text"` under a [section], as `geotool init`'
                " does."
            ) from None
        version = document.pop("format_version", FORMAT_VERSION)
        if str(version) not in READABLE_FORMATS:
            raise ScenarioError(f"format_version is {version!r}; this geotool reads {FORMAT_VERSION}. Upgrade it.")
        own_preset = str(document.pop("preset", "study-a"))
        flat: dict[str, Any] = {}
        if recorded or _EARLIER_FIRST_LINE in text:
            flat["cities.bundled"] = "natural-earth"  # unless the text says otherwise
        for section, values in document.items():
            if isinstance(values, dict):
                flat |= {f"{section}.{key}": value for key, value in values.items()}
            else:
                flat[section] = values
        return cls.preset(preset or own_preset).replace(flat)

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A copy with some settings changed.

        Parameters
        ----------
        changes : dict
            New values, by ``"section.name"``.

        Returns
        -------
        Scenario
            The copy. This one stays as it is.

        Examples
        --------
        >>> Scenario().replace({"hubs.downtilt_deg": 3}).hubs.downtilt_deg
        3.0
        """
        sections = self.model_dump()
        for key, value in changes.items():
            section, _, name = key.partition(".")
            if name not in sections.get(section, {}):
                raise ScenarioError(_unknown(key))
            sections[section][name] = value
        return type(self)(**sections)

    def to_toml(self, comments: bool = True) -> str:
        """Write a scenario file that `load` reads back unchanged.

        Parameters
        ----------
        comments : bool, default True
            Explain each setting above its line.

        Returns
        -------
        str
            The text of the file.

        Examples
        --------
        >>> "[hubs]" in Scenario().to_toml()
        True
        """
        lines = [_FIRST_LINE]
        lines.append(f"format_version = {FORMAT_VERSION}")
        for section in type(self).model_fields:
            values = getattr(self, section)
            dumped = values.model_dump()
            lines += ["", f"# {type(values).__doc__}", f"[{section}]"]
            for name, field in type(values).model_fields.items():
                if comments:
                    about = f"{field.description}. {allowed_range(field)}".strip()
                    lines += textwrap.wrap(about, 100, initial_indent="# ", subsequent_indent="# ")
                value = dumped[name]
                lines.append(f"# {name} =" if value is None else f"{name} = {toml_value(value)}")
        return "".join(f"{line}\n" for line in lines if comments or not line.startswith("#"))


def all_settings() -> Iterator[tuple[str, FieldInfo]]:
    for section, holder in Scenario.model_fields.items():
        model: Any = holder.annotation
        for name, field in model.model_fields.items():
            yield f"{section}.{name}", field


def differences(before: Scenario, after: Scenario) -> dict[str, tuple[Any, Any]]:
    """The settings that are not the same in both, with their two values."""
    old = before.model_dump()
    new = after.model_dump()
    return {
        f"{section}.{name}": (value, new[section][name])
        for section, values in old.items()
        for name, value in values.items()
        if value != new[section][name]
    }


def shown_value(value: Any) -> str:
    return "unset" if value is None else toml_value(value)


def bounds(field: FieldInfo) -> tuple[Any, Any]:
    """The least and the greatest value of a setting; None where it has none."""
    low, high = (next((getattr(m, end) for m in field.metadata if hasattr(m, end)), None) for end in ("ge", "le"))
    return low, high


def allowed_range(field: FieldInfo) -> str:
    low, high = bounds(field)
    if low is None:
        return ""
    return f"{low:g} or more." if high is None else f"From {low:g} to {high:g}."


def toml_value(value: Any) -> str:
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{toml_value(str(key))} = {toml_value(item)}" for key, item in value.items()) + "}"
    return value.isoformat() if isinstance(value, date) else json.dumps(value, ensure_ascii=False)


def parse_value(text: str) -> Any:
    """A value from the command line: TOML syntax, or else a bare word."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def _unknown(key: str) -> str:
    known = [name for name, _ in all_settings()]
    elsewhere = [name for name in known if name.partition(".")[2] == key.rpartition(".")[2]]
    hint = f"Did you mean {' or '.join(map(repr, elsewhere))}?" if elsewhere else near_match(key, known)
    return " ".join(filter(None, [f"There is no setting {key!r}.", hint, "`geotool init` lists them all."]))


def _explain(error: ValidationError) -> str:
    fields = dict(all_settings())
    messages: dict[str, str] = {}
    for problem in error.errors():
        key = ".".join(map(str, problem["loc"][:2]))
        reason = (
            problem["msg"]
            .replace(", unable to parse string as a number", ", with a decimal point")
            .removeprefix("Value error, ")
            .replace("Input should be", "it must be")
        )
        if problem["type"] in ("extra_forbidden", "missing") and len(problem["loc"]) > 2:
            message = (
                f"{key}: {problem['loc'][-1]!r} is {'missing' if problem['type'] == 'missing' else 'unknown'}."
                f" ({fields[key].description}.)"
            )
        elif problem["type"] == "extra_forbidden":
            message = _unknown(key)
        elif key in fields:
            message = f"{key} = {problem['input']!r}: {reason}. ({fields[key].description}.)"
        else:
            message = f"{key}: {reason}."
        messages.setdefault(key, message)
    return "\n".join(messages.values())
