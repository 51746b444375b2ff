"""A command, declared once: a function whose signature carries a `Parameter` or a `Bundle` for each argument."""

import typing
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

from geotool.base.parameters import Parameter

if TYPE_CHECKING:
    from geotool.commands.common.public_result import Result

_Study = Callable[[], "Result"]


@dataclass(frozen=True)
class Bundle:
    """One argument in Python, which the other front ends ask for as several parameters."""

    title: str
    help: str
    python_type: str
    members: Mapping[str, Parameter]  # by the field of `holder` that each fills
    holder: type | None = None


def members_of(holder: type) -> dict[str, Parameter]:
    """The parameters that the fields of a dataclass declare."""
    found = {}
    for member in fields(holder):
        parameter = typing.get_args(member.type)[1]
        default = False if parameter.kind == "switch" else None
        found[member.name] = replace(parameter, name=parameter.name or member.name, default=default)
    return found


@dataclass(frozen=True)
class Command:
    name: str
    function: Callable[..., "Result"]
    arguments: Mapping[str, Parameter | Bundle]
    title: str  # what it does, as a menu names it
    question: str  # that it answers
    group: str  # the wider question, of groups.py
    examples: Sequence[str] = ()  # what follows its name on the command line
    layers: Sequence[str] = ()  # the main ones, which a model in QGIS may pass on
    also_main: Sequence[str] = ()  # the shared parameters that most of its users need
    # Parameters of the front ends alone. In Python, one with a `setting` is that setting.
    shortcuts: Sequence[Parameter] = ()
    fixed_settings: Mapping[str, Any] = field(default_factory=dict)
    # From the function's arguments and all that a front end was given, to the call that is meant.
    adapt: Callable[[dict[str, Any], Mapping[str, Any]], _Study] | None = None
    # From all that a front end was given, to the file whose scenario holds unless another is named.
    usual_scenario: Callable[[Mapping[str, Any]], Any] | None = None
    # From a result's summary, whether the command line ends with status 1.
    fails: Callable[[Mapping[str, Any]], bool] = lambda summary: bool(summary.get("fail"))
    writes_unasked: bool = True  # whether the command line saves the result without being given a folder

    @property
    def parameters(self) -> list[Parameter]:
        """All that a front end asks for: its own, its shortcuts, and then the members of its bundles."""
        own = [each for each in self.arguments.values() if isinstance(each, Parameter)]
        bundles = [each for each in self.arguments.values() if isinstance(each, Bundle)]
        return [*own, *self.shortcuts, *(member for bundle in bundles for member in bundle.members.values())]

    def is_main(self, parameter: Parameter) -> bool:
        return parameter.main or parameter.name in self.also_main

    def given(self, arguments: Mapping[str, Any]) -> Iterator[tuple[Parameter, Any]]:
        """The values of a call in Python, as a front end would have given them. The scenario is left out."""
        for name, value in arguments.items():
            declared = self.arguments[name]
            if isinstance(declared, Parameter):
                yield from _each_value(declared, value)
            elif declared.holder and isinstance(value, declared.holder):
                for member, parameter in declared.members.items():
                    yield from _each_value(parameter, getattr(value, member))
            elif declared.holder:  # its first member alone, as a path is for the terrain
                yield from _each_value(next(iter(declared.members.values())), value)


def _each_value(parameter: Parameter, value: Any) -> Iterator[tuple[Parameter, Any]]:
    if value is None or value is False or (parameter.default is not None and value == parameter.default):
        return
    several = parameter.repeatable and isinstance(value, list | tuple)
    yield from ((parameter, each) for each in (value if several else [value]))


DECLARED: dict[str, Command] = {}
