"""The decorators that make a function public: they read its declaration, document it and check its arguments."""

import functools
import inspect
import textwrap
import typing
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from geotool.base.errors import InputError, require_range
from geotool.base.messages import option
from geotool.base.parameters import Parameter
from geotool.commands.common.declaration import DECLARED, Bundle, Command
from geotool.commands.common.presets import over_preset
from geotool.commands.common.shared import Overlay, Preset, Title

if TYPE_CHECKING:
    from geotool.commands.common.public_result import Result
    from geotool.result import Result as StudyResult

_Arguments = ParamSpec("_Arguments")
_Function = TypeVar("_Function", bound=Callable[..., Any])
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
    """Describe the parameters of a public function that is no command."""
    _describe(function, arguments_of(function))
    return function


def _require_valid(parameter: Parameter, value: Any) -> None:
    name = option(parameter.name)
    if parameter.limits:
        require_range(name, value, *parameter.limits)
    if parameter.kind == "place":
        if len(value) != 2:
            raise InputError(f"{name} is two numbers: latitude, then longitude.")
        require_range(f"In {name}, the latitude", value[0], -90, 90)
        require_range(f"In {name}, the longitude", value[1], -180, 180)


def _with_keywords(study: Callable[..., Any], has_map: bool) -> inspect.Signature:
    """Return a study's signature, with the keywords that every command of its sort takes."""
    own = inspect.signature(study)
    keywords: dict[str, Any] = {"title": Title}
    if has_map:
        keywords["overlay"] = Overlay
    if "scenario" in own.parameters:
        keywords["preset"] = Preset
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in keywords.items()
    ]
    return own.replace(parameters=[*own.parameters.values(), *added])


def _answer(study: Callable[..., "StudyResult"], arguments: Mapping[str, Any], warnings: list[str]) -> "StudyResult":
    """Run a study. The overlays are read first, so that a fault in one wastes no computing."""
    from geotool.commands.common.own_map import dress, read_own_layers

    overlays = [] if arguments.get("overlay") is None else read_own_layers(arguments["overlay"])
    result = study(**{name: value for name, value in arguments.items() if name not in ("title", "overlay")})
    result.warnings += warnings
    dress(result, arguments, overlays)
    return result


def command(**about: Any) -> Callable[[Callable[_Arguments, "StudyResult"]], Callable[_Arguments, "Result"]]:
    """Declare a command; `about` are the fields of `Command`. Its ranges are checked, and its result gets a record."""

    def declare(study: Callable[_Arguments, "StudyResult"]) -> Callable[_Arguments, "Result"]:
        signature = _with_keywords(study, has_map=bool(about.get("layers")))

        @functools.wraps(study)
        def public(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> "Result":
            from geotool.commands.common.public_result import made_public
            from geotool.commands.common.recorded import recorded
            from geotool.writers.staging import together

            arguments = signature.bind(*args, **kwargs).arguments
            warnings: list[str] = []
            if (preset := arguments.pop("preset", None)) is not None:
                arguments["scenario"], warnings = over_preset(arguments.get("scenario"), preset)
            for name, value in arguments.items():
                if isinstance(parameter := declaration.arguments[name], Parameter) and value is not None:
                    _require_valid(parameter, value)
            answer = functools.partial(_answer, study, arguments, warnings)
            with together():  # a file that the study renews is recorded as it was read
                return made_public(recorded(declaration, arguments, answer))

        vars(public)["__signature__"] = signature
        described = arguments_of(public)
        # The other front ends ask for the preset among the settings.
        asked = {name: each for name, each in described.items() if name != "preset"}
        declaration = DECLARED[study.__name__] = Command(study.__name__, public, asked, **about)
        _describe(public, described)
        return public

    return declare
