"""Write docs/options.md from the commands' declarations: python docs/make_options.py"""

from pathlib import Path

from geotool import commands, qgis_plugin
from geotool.base.parameters import Parameter
from geotool.cli.options import argument_name, help_text
from geotool.commands.common.declaration import Bundle, Command
from geotool.commands.common.shared import OUTPUT, READING, SCENARIO, TERRAIN

OPENING = """# Options

Each table gives an option as it is typed on the command line, and as it is given in [Python](python.md).
[Commands](commands.md) explains what the commands do. `python docs/make_options.py` writes this page.
"""
HEAD = "| Command line | Python | Meaning |\n|---|---|---|"
SHARED_IN_PYTHON = {
    "scenario": "`scenario=`",
    "preset": "`preset=`",
    "changes": "`scenario={...}`",
    "out": "`save(out=)`",
    "overwrite": "`save(overwrite=)`",
    "formats": "`save(formats=)`",
    "tiles": "`save(tiles=)`",
    "as_json": "`result.summary`",
    "progress": "None",
    "sweep": "`sweep(values=)`",
    "scheduler": "`sweep(scheduler=)`",
}


def row(parameter: Parameter, in_python: str) -> str:
    flags = "`, `".join(parameter.flags or (parameter.flag,))
    typed = argument_name(parameter) if parameter.positional else f"{flags} {parameter.shown_value}".strip()
    cells = (f"`{typed}`", in_python, help_text(parameter))
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def of_command(command: Command) -> list[str]:
    lines = [f"### {command.name}", "", command.question, ""]
    rows = [row(each, f"`{each.name}=`") for each in command.arguments.values() if isinstance(each, Parameter)]
    rows += [row(each, SHARED_IN_PYTHON.get(each.name, f"The setting `{each.setting}`")) for each in command.shortcuts]
    bundles = [*(each for each in command.arguments.values() if isinstance(each, Bundle)), OUTPUT]
    links = [f"[{each.title.lower()}](#{each.title.lower().replace(' ', '-')})" for each in bundles]
    return [*lines, *([HEAD, *rows, ""] if rows else []), f"Shared options: {', '.join(links)}.", ""]


def of_bundle(bundle: Bundle) -> list[str]:
    rows = [
        row(parameter, f"`{bundle.holder.__name__}({member}=)`" if bundle.holder else SHARED_IN_PYTHON.get(member, ""))
        for member, parameter in bundle.members.items()
    ]
    return [f"### {bundle.title}", "", HEAD, *rows, ""]


def page() -> str:
    lines = [OPENING, "## Each command's own", ""]
    for name in commands.NAMES:
        lines += of_command(commands.declared(name))
    installing = [row(each, "None") for each in qgis_plugin.PARAMETERS]
    lines += ["### qgis", "", "Install the [plugin for QGIS](qgis.md).", "", HEAD, *installing, ""]
    lines += ["## Shared by several commands", ""]
    for bundle in (SCENARIO, TERRAIN, READING, OUTPUT):
        lines += of_bundle(bundle)
    return "\n".join(lines)


if __name__ == "__main__":
    (Path(__file__).parent / "options.md").write_text(page(), "utf-8")
