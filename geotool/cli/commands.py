"""The command line, made from the commands' declarations.

`--help` lists the commands by the user's question, and a command's main options before the others.
"""

from functools import partial
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from geotool import commands, qgis_plugin
from geotool.base.version import __version__
from geotool.cli.options import taking
from geotool.cli.running import run_init, run_qgis, run_study
from geotool.commands.common.declaration import Bundle, Command
from geotool.commands.common.groups import GROUPS
from geotool.commands.common.shared import OUTPUT, SCENARIO

_SETTING_UP = {"Setting up": ["qgis", "init"]}


class _CommandsByQuestion(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        declared = [commands.declared(name) for name in commands.NAMES]
        groups = {group: [each.name for each in declared if each.group == group] for group in GROUPS}
        width = max(len(name) for name in self.commands)
        for question, names in (groups | _SETTING_UP).items():
            formatter.write_paragraph()
            formatter.write_text(question)
            with formatter.indentation():
                formatter.write_dl([(name.ljust(width), self.commands[name].short_help or "") for name in names])

    def invoke(self, ctx: Any) -> Any:
        """Typer takes an EOFError for the end of a user's typing, and says "Aborted!". We never prompt."""
        try:
            return super().invoke(ctx)
        except EOFError as error:
            raise RuntimeError(f"a file or stream ended early: {error!r}") from error


def _sections(command: Command) -> dict[str, list[str]]:
    """Return the names of the parameters under each heading. A name stands under the first that has it."""
    bundles = [*(each for each in command.arguments.values() if isinstance(each, Bundle)), OUTPUT]
    bundled = {bundle.title: [each.name for each in bundle.members.values()] for bundle in bundles}
    shared = {name for names in bundled.values() for name in names}
    every = {each.name: each for each in (*command.parameters, *OUTPUT.members.values())}
    main = [name for name, each in every.items() if command.is_main(each) or each.positional]
    others = [each.name for each in command.parameters if each.name not in (*main, *shared)]
    rest = {title: [name for name in names if name not in main] for title, names in bundled.items()}
    return {"Main options": main, "More options": others, **rest}


def _grouped_options(command: Command) -> type[TyperCommand]:
    class Grouped(TyperCommand):
        def format_options(self, ctx: Any, formatter: Any) -> None:
            records = {each.name: each.get_help_record(ctx) for each in self.get_params(ctx)}
            for number, (title, names) in enumerate(_sections(command).items()):
                if names:
                    with formatter.section(title):
                        formatter.write_dl([records[name] for name in names])
                if number == 0:
                    with formatter.section("Examples"):
                        for example in command.examples:
                            formatter.write(f"  geotool {command.name} {example}".rstrip() + "\n")

    return Grouped


app = typer.Typer(
    cls=_CommandsByQuestion,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _add(command: Command) -> None:
    own = [parameter for parameter in command.parameters if parameter.name not in OUTPUT.members]
    parameters = [*own, *OUTPUT.members.values()]
    callback = taking(parameters, partial(run_study, command, parameters))
    layout = _grouped_options(command)
    app.command(command.name, cls=layout, help=command.question, short_help=f"{command.title}.")(callback)


for _name in commands.NAMES:
    _add(commands.declared(_name))
app.command(
    "init", help="Print a commented scenario file: geotool init > study.toml", short_help="Print a scenario file."
)(taking(list(SCENARIO.members.values()), run_init))
app.command("qgis", help="Put every study in the Processing toolbox of QGIS.", short_help="Install the QGIS plugin.")(
    taking(qgis_plugin.PARAMETERS, run_qgis)
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"geotool {__version__}")
        raise typer.Exit


@app.callback()
def _start(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """ITU-R spectrum-sharing studies between ground transmitters and satellites. Start with `geotool run`."""
