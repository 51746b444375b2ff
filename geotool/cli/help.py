"""The layout of `--help`: the commands by the user's question, and a command's main options before the others."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

from geotool import commands
from geotool.commands.common.declaration import Bundle, Command
from geotool.commands.common.groups import GROUPS
from geotool.commands.common.shared import OUTPUT

_SETTING_UP = {"Setting up": ["qgis", "init"]}


class Commands(TyperGroup):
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


def grouped_options(command: Command) -> type[TyperCommand]:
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
