"""From the values of a command line to the call of a public function, and on to its files and its report."""

import glob
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from geotool import qgis_plugin
from geotool.base.errors import GeotoolError, InputError, ScenarioError
from geotool.base.messages import Speller, advice, option
from geotool.base.parameters import READ_KINDS, Parameter
from geotool.base.threads import doing
from geotool.cli import terminal
from geotool.cli.spelling import speller_for
from geotool.commands.common.declaration import Bundle, Command
from geotool.commands.common.presets import over_preset
from geotool.commands.common.shared import DRS, SCENARIO
from geotool.writers.names import require_valid_name

if TYPE_CHECKING:
    from geotool.commands.common.public_result import Result
    from geotool.scenario import Scenario

BAD_INPUT = 2
_USUAL_FOLDER = Path("maps")


def _pairs(parameter: Parameter, entries: list[str] | None) -> dict[str, str]:
    for entry in entries or []:
        if "=" not in entry[1:]:
            raise InputError(f"{option(parameter.name)} {entry}: write it as {parameter.shown_value}.")
    return {key.strip(): value for key, _, value in (entry.partition("=") for entry in entries or [])}


def _as_chosen(parameter: Parameter, value: Any) -> Any:
    """A choice may be typed in any case."""
    if not isinstance(value, str):
        return value
    return next((choice for choice in parameter.choices if choice.lower() == value.lower()), value)


def _expanded(parameter: Parameter, path: Path) -> list[Path]:
    """Return the files that ~, * and ? stand for, or else the path itself. A bracket is part of a name."""
    if path.parts[:1] == ("~",):
        path = path.expanduser()
    if parameter.kind in ("folder", "new file") or not {"*", "?"} & set(str(path)):
        return [path]
    found = sorted(map(Path, glob.glob(str(path).replace("[", "[[]"), recursive=True)))  # noqa: PTH207 (any drive)
    if len(found) > 1 and not parameter.repeatable:
        raise InputError(f"{option(parameter.name)} takes one file, but {len(found)} match {path}. Name one of them.")
    return found or [path]


def _as_files(parameter: Parameter, value: Any) -> Any:
    """The shells of Windows leave it to the program to expand a file's name."""
    if sys.platform != "win32" or not value:
        return value
    if parameter.repeatable:
        return [file for path in value for file in _expanded(parameter, path)]
    return _expanded(parameter, value)[0]


_PARSERS = {"pair": _pairs, **dict.fromkeys((*READ_KINDS, "new file"), _as_files)}


def _parsed(parameters: Iterable[Parameter], typed: Mapping[str, Any]) -> dict[str, Any]:
    given = {}
    for parameter in parameters:
        parse = _PARSERS.get(parameter.kind, _as_chosen)
        given[parameter.name] = parse(parameter, typed[parameter.name])
    return given


def _scenario(given: Mapping[str, Any], shortcuts: Sequence[Parameter], fixed: Mapping[str, Any]) -> "Scenario":
    """A shortcut stands above a single setting, that above the file, and that above the preset."""
    from geotool.scenario.scenario import parse_value

    base, warnings = over_preset(given["scenario"], given["preset"])
    for warning in warnings:
        terminal.complain(speller_for("").spell(f"Warning: {warning}"))
    changes = {key: parse_value(text) for key, text in given["changes"].items()} | dict(fixed)
    for shortcut in shortcuts:
        if shortcut.setting and shortcut is not DRS and given[shortcut.name] is not None:
            changes[shortcut.setting] = given[shortcut.name]
    if longitudes_deg := given.get(DRS.name):
        with suppress(ScenarioError):  # lists among the single settings may be meant for these positions
            changes |= base.replace(changes).drs.only(longitudes_deg)
        changes[DRS.setting] = longitudes_deg
    return base.replace(changes)


def _bundled(bundle: Bundle, given: Mapping[str, Any]) -> Any:
    """Return the object that holds a bundle's members, or None if none is given."""
    values = {member: given[parameter.name] for member, parameter in bundle.members.items()}
    values = {member: value for member, value in values.items() if value not in (None, {}) and value is not False}
    if not values or bundle.holder is None:
        return None
    first = fields(bundle.holder)[0]
    if not first.kw_only and first.name not in values:
        stray = option(bundle.members[next(iter(values))].name)
        needed = option(bundle.members[first.name].name, ...)
        raise InputError(f"{stray} describes the {bundle.title.lower()}. Give it with {needed}.")
    return bundle.holder(**values)


def _study(command: Command, given: Mapping[str, Any]) -> Callable[[], "Result"]:
    if command.usual_scenario and given["scenario"] is None:
        given = {**given, "scenario": command.usual_scenario(given)}
    arguments = {}
    for name, declared in command.arguments.items():
        if declared is SCENARIO:
            arguments[name] = _scenario(given, command.shortcuts, command.fixed_settings)
        elif isinstance(declared, Bundle):
            arguments[name] = _bundled(declared, given)
        else:
            arguments[name] = given[name]
    return command.adapt(arguments, given) if command.adapt else partial(command.function, **arguments)


def _deliver(command: Command, given: Mapping[str, Any], speller: Speller) -> None:
    """Refuse early, compute, save and report."""
    from geotool.cli.progress import showing_progress  # --help does without rich

    formats = given["formats"] or []
    out = given["out"] or (_USUAL_FOLDER if command.writes_unasked or formats else None)
    files = []
    if given["progress"] not in (None, "json"):
        raise InputError(f"{option('progress', given['progress'])} is not known. Give {option('progress', 'json')}.")
    with showing_progress(given["progress"]):
        with doing("Starting"):
            from geotool.writers.folder import check_destination, older_exports
            from geotool.writers.staging import together
            from geotool.writers.web.page import CARTO_NOTE

            study = _study(command, given)
            if out:
                check_destination(out, command.name, given["overwrite"], formats, given["tiles"])
        with together():
            result = study()
            if out:
                with doing("Saving"):
                    files = result.save(out, overwrite=given["overwrite"], formats=formats, tiles=given["tiles"])
    if out and (older := older_exports(out, command.name, files)):
        stale = f"Not renewed, and so not of this run: {', '.join(older)}."
        result.warnings.append(f"{stale} " + advice(f"{option('formats')} renews exports."))
    if out and given["tiles"] == "carto":
        result.notes.append(CARTO_NOTE)
    terminal.report(result, files, given["as_json"], speller)
    if command.fails(result.summary):
        raise typer.Exit(1)


def _print_scenario(given: Mapping[str, Any], _: Speller) -> None:
    print(_scenario(given, (), {}).to_toml(), end="")


def _install_plugin(given: Mapping[str, Any], _: Speller) -> None:
    from geotool.qgis_plugin import install

    if given["zip"] and given["profile_dir"]:
        raise InputError(f"{option('zip')} installs nothing. Leave out {option('profile_dir')}.")
    if given["zip"]:
        require_valid_name(given["zip"], "zip")
        install.write_zip(given["zip"])
        print(f"Wrote {given['zip']}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")
        return
    for profile in [given["profile_dir"]] if given["profile_dir"] else install.usual_profiles():
        done = "Upgraded" if install.install(profile) else "Installed"
        print(f"{done} the plugin in {profile}, and turned it on.")
    print(
        "Now start QGIS, and open Processing > Toolbox > geotool. If QGIS is open, close it and run this command again."
    )


def _run(
    name: str,
    action: Callable[[Mapping[str, Any], Speller], None],
    parameters: Sequence[Parameter],
    typed: Mapping[str, Any],
) -> None:
    speller = speller_for(name)
    try:
        action(_parsed(parameters, typed), speller)
    except GeotoolError as error:
        terminal.complain(f"Error: {speller.spell(error.template)}")
        raise typer.Exit(BAD_INPUT) from None


def run_study(command: Command, parameters: Sequence[Parameter], typed: Mapping[str, Any]) -> None:
    _run(command.name, partial(_deliver, command), parameters, typed)


def run_init(typed: Mapping[str, Any]) -> None:
    _run("init", _print_scenario, list(SCENARIO.members.values()), typed)


def run_qgis(typed: Mapping[str, Any]) -> None:
    _run("qgis", _install_plugin, qgis_plugin.PARAMETERS, typed)
