"""A command, declared once: a function whose signature carries a `Parameter` or a `Bundle` for each argument."""

import functools
import inspect
import textwrap
import typing
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from geotool.base.errors import InputError, require_range
from geotool.base.messages import option
from geotool.base.parameters import Parameter

if TYPE_CHECKING:
    from geotool.commands.common.public_result import Result
    from geotool.result import Result as StudyResult

_Arguments = ParamSpec("_Arguments")
_Function = TypeVar("_Function", bound=Callable[..., Any])
_Study = Callable[[], "Result"]
_PYTHON_TYPES = {
    "switch": "bool",
    "number": "float",
    "whole": "int",
    "text": "str",
    "crs": "str",
    "place": "two floats",
    "box": "four floats",
    "pair": "dict",
    "layer": "path, DataFrame or GeoDataFrame",
}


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


def arguments_of(function: Callable[..., Any]) -> dict[str, Parameter | Bundle]:
    """What a signature declares. An argument that may be given by position is so on the command line too."""
    found: dict[str, Parameter | Bundle] = {}
    for name, argument in inspect.signature(function).parameters.items():
        found[name] = declared = typing.get_args(argument.annotation)[1]
        if isinstance(declared, Parameter):
            required = argument.default is argument.empty
            found[name] = replace(
                declared,
                name=name,
                default=None if required else argument.default,
                positional=argument.kind is not argument.KEYWORD_ONLY and not declared.flags,
                required=required,
            )
    return found


def python_type(declared: Parameter | Bundle) -> str:
    if isinstance(declared, Bundle):
        return f"{declared.python_type}, optional"
    text = _PYTHON_TYPES.get(declared.kind, "path")
    if declared.repeatable and declared.kind != "pair":
        text += ", or a list of them"
    if declared.required:
        return text
    return f"{text}, optional" if declared.default is None else f"{text}, default {declared.default!r}"


def _describe(function: Callable[..., Any], arguments: Mapping[str, Parameter | Bundle]) -> None:
    """Add the parameters to a docstring, and leave only their types in the signature that `help` shows."""
    lines = ["Parameters", "----------"] if arguments else []
    for name, declared in arguments.items():
        lines.append(f"{name} : {python_type(declared)}")
        lines += textwrap.wrap(declared.help, 110, initial_indent="    ", subsequent_indent="    ")
    opening, heading, rest = (inspect.getdoc(function) or "").partition("Returns\n-------")
    function.__doc__ = opening + "".join(f"{line}\n" for line in lines) + ("\n" if lines else "") + heading + rest
    signature = inspect.signature(function)
    plain = [each.replace(annotation=typing.get_args(each.annotation)[0]) for each in signature.parameters.values()]
    vars(function)["__signature__"] = signature.replace(parameters=plain)


def documented(function: _Function) -> _Function:
    """For a public function that is no command."""
    _describe(function, arguments_of(function))
    return function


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


def _require_valid(parameter: Parameter, value: Any) -> None:
    name = option(parameter.name)
    if parameter.limits:
        require_range(name, value, *parameter.limits)
    if parameter.kind == "place":
        if len(value) != 2:
            raise InputError(f"{name} is two numbers: latitude, then longitude.")
        require_range(f"In {name}, the latitude", value[0], -90, 90)
        require_range(f"In {name}, the longitude", value[1], -180, 180)


DECLARED: dict[str, Command] = {}


def command(**about: Any) -> Callable[[Callable[_Arguments, "StudyResult"]], Callable[_Arguments, "Result"]]:
    """Declare a command; `about` are the fields of `Command`. Its ranges are checked, and its result gets a record."""

    def declare(study: Callable[_Arguments, "StudyResult"]) -> Callable[_Arguments, "Result"]:
        @functools.wraps(study)
        def public(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> "Result":
            from geotool.commands.common.public_result import made_public
            from geotool.commands.common.recorded import recorded

            arguments = inspect.signature(study).bind(*args, **kwargs).arguments
            for name, value in arguments.items():
                if isinstance(parameter := declaration.arguments[name], Parameter) and value is not None:
                    _require_valid(parameter, value)
            return made_public(recorded(declaration, arguments, functools.partial(study, *args, **kwargs)))

        declaration = DECLARED[study.__name__] = Command(study.__name__, public, arguments_of(study), **about)
        _describe(public, declaration.arguments)
        return public

    return declare
