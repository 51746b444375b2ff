"""Write docs/options.md from the commands' declarations: python docs/make_options.py"""

from collections import Counter
from pathlib import Path

from geotool import commands, qgis_plugin
from geotool.base.parameters import Parameter
from geotool.cli.options import argument_name, help_text
from geotool.commands.common.declaration import Bundle, Command
from geotool.commands.common.shared import OUTPUT, READING, SCENARIO, TERRAIN

OPENING = """# Options

In [Python](python.md), an option is the argument of the same name, so `--drs-tle` is `drs_tle=`. The tables give the
exceptions in brackets. `python docs/make_options.py` writes this page.
"""
HEAD = "| Option | Meaning |\n|---|---|"
# The main uses come first. The other commands follow in their usual order.
FIRST = ("run", "pixels", "zones", "link", "assess", "check", "explain", "plan", "allot", "compare")
LAST = ("pocs", "isl", "verify")
IN_PYTHON = {
    "changes": "`scenario={...}`",
    "as_json": "`result.summary`",
    "progress": "not in Python",
    "sweep": "`sweep(values=)`",
    "scheduler": "`sweep(scheduler=)`",
}
BUNDLES = (
    (SCENARIO, ""),
    (TERRAIN, "In Python, give `dem=` a path, or a `Terrain` with these arguments."),
    (READING, "In Python, these are the arguments of `ReadOptions`."),
    (OUTPUT, "Every study takes these. In Python, they are the arguments of `Result.save`."),
)


def name_of(parameter: Parameter) -> str:
    return argument_name(parameter) if parameter.positional else parameter.flag


def row(parameter: Parameter, in_python: str = "") -> str:
    flags = "`, `".join(parameter.flags or (parameter.flag,))
    typed = argument_name(parameter) if parameter.positional else f"{flags} {parameter.shown_value}".strip()
    cells = (f"`{typed}` ({in_python})" if in_python else f"`{typed}`", help_text(parameter))
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def python_name(parameter: Parameter, argument: str) -> str:
    """Return how Python gives an option, or nothing if that is the option's own name."""
    if argument in IN_PYTHON:
        return IN_PYTHON[argument]
    is_same = name_of(parameter).lstrip("-").replace("-", "_").lower() == argument
    return "" if is_same else f"`{argument}=`"


def rows_of(command: Command) -> dict[str, str]:
    """Return the row of each option that is in no bundle, by the option's name."""
    arguments = [each for each in command.arguments.values() if isinstance(each, Parameter)]
    rows = {name_of(each): row(each, python_name(each, each.name)) for each in arguments}
    for each in command.shortcuts:
        rows[name_of(each)] = row(each, IN_PYTHON.get(each.name, f"the setting `{each.setting}`"))
    return rows


def common_rows(declared: list[Command]) -> dict[str, str]:
    """Return the rows that several commands have. Of two meanings of one name, only the more usual is common."""
    uses = Counter(named_row for command in declared for named_row in rows_of(command).items())
    common: dict[str, str] = {}
    for (name, text), count in uses.most_common():
        if count > 1 and name != "--overwrite":  # which speaks of the file in the row above it
            common.setdefault(name, text)
    return common


def of_command(command: Command, common: dict[str, str]) -> list[str]:
    rows = rows_of(command)
    own = [text for name, text in rows.items() if common.get(name) != text]
    names = ", ".join(f"`{name}`" for name, text in rows.items() if common.get(name) == text)
    titles = [each.title.lower() for each in command.arguments.values() if isinstance(each, Bundle)]
    links = ", ".join(f"[{title}](#{title.replace(' ', '-')})" for title in titles)
    shared = f"[Common options](#common-options): {names}." + (f" Also {links}." if links else "")
    return [f"### {command.name}", "", command.question, "", *([HEAD, *own, ""] if own else []), shared, ""]


def of_bundle(bundle: Bundle, about: str) -> list[str]:
    rows = [row(parameter, python_name(parameter, member)) for member, parameter in bundle.members.items()]
    return [f"### {bundle.title}", "", *([about, ""] if about else []), HEAD, *rows, ""]


def page() -> str:
    names = [*FIRST, *(name for name in commands.NAMES if name not in FIRST + LAST), *LAST]
    declared = [commands.declared(name) for name in names]
    common = common_rows(declared)
    lines = [OPENING, "## Shared by several commands", ""]
    lines += ["### Common options", "", HEAD, *(common[name] for name in sorted(common)), ""]
    for bundle, about in BUNDLES:
        lines += of_bundle(bundle, about)
    lines += ["## Each command's own", ""]
    lines += [
        "### qgis",
        "",
        "Install the [plugin for QGIS](qgis.md).",
        "",
        HEAD,
        *map(row, qgis_plugin.PARAMETERS),
        "",
    ]
    for command in declared:
        lines += of_command(command, common)
    return "\n".join(lines)


if __name__ == "__main__":
    (Path(__file__).parent / "options.md").write_text(page(), "utf-8")
