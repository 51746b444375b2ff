"""A message's parameters and settings, as they are typed on the command line."""

import os
import re
from collections.abc import Sequence

from geotool import commands
from geotool.base.messages import ANY_VALUE, Speller
from geotool.base.parameters import Parameter
from geotool.base.shell import in_quotes
from geotool.base.wording import listed
from geotool.cli.options import argument_name
from geotool.commands.common.shared import OUTPUT
from geotool.qgis_plugin import PARAMETERS as QGIS_PARAMETERS


def _typed(parameter: Parameter, value: str) -> str:
    """A user's header is always quoted, so that the advice can be copied whatever it holds."""
    if value == ANY_VALUE:
        return parameter.shown_value
    is_header = parameter.name == "columns" and not value.endswith(("=HEADER", f"={ANY_VALUE}"))
    has_spaces = parameter.kind not in ("place", "box") and re.search(r"\s", value)
    return in_quotes(value) if is_header or has_spaces else value


class FlagSpeller(Speller):
    def __init__(self, command: str = "") -> None:
        """The running command's own parameters come first, since a name may have another flag elsewhere."""
        self._own = commands.declared(command).parameters if command in commands.NAMES else []

    def _parameter(self, name: str) -> Parameter:
        for parameter in self._own:
            if parameter.name == name:
                return parameter
        others = [each for other in (*commands.NAMES, "sweep") for each in commands.declared(other).parameters]
        return next(
            each
            for each in (*OUTPUT.members.values(), *QGIS_PARAMETERS, *others)
            if each.name == name and not each.positional
        )

    def option(self, name: str, value: str | None) -> str:
        parameter = self._parameter(name)
        if parameter.positional:
            return argument_name(parameter) if value in (None, ANY_VALUE) else _typed(parameter, str(value))
        flag = "-o" if name == "out" else parameter.flag
        return flag if value is None else f"{flag} {_typed(parameter, value)}"

    def pairs(self, name: str, pairs: Sequence[str]) -> str:
        return " ".join(self.option(name, pair) for pair in pairs)

    def setting(self, key: str, value: str | None) -> str:
        for parameter in self._own:
            if parameter.setting == key:
                return self.option(parameter.name, value)
        return key if value is None else self.option("changes", f"{key}={'VALUE' if value == ANY_VALUE else value}")


class LabelSpeller(FlagSpeller):
    """This speller serves the QGIS plugin, whose dialogs show each parameter under its label."""

    def option(self, name: str, value: str | None) -> str:
        label = f"“{self._parameter(name).label}”"
        return label if value in (None, ANY_VALUE) else f"“{value}” in {label}"

    def pairs(self, name: str, pairs: Sequence[str]) -> str:
        return f"the lines {listed([f'“{pair}”' for pair in pairs])} in {self.option(name, None)}"

    def spell(self, text: str) -> str:
        """Another command goes by its title in the toolbox."""
        named = re.compile(rf"`geotool ({'|'.join(commands.NAMES)})`")
        return named.sub(lambda found: f"“{commands.declared(found[1]).title}”", super().spell(text))


def speller_for(command: str) -> FlagSpeller:
    return LabelSpeller(command) if os.environ.get("GEOTOOL_SPELLING") == "labels" else FlagSpeller(command)
