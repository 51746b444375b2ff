"""Typer's options and arguments, made from the declared parameters."""

import inspect
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from geotool.base.parameters import READ_KINDS, Parameter
from geotool.base.wording import listed

_TYPES: dict[str, Any] = {
    "switch": bool,
    "number": float,
    "whole": int,
    "place": tuple[float, float],
    "box": tuple[float, float, float, float],
    **dict.fromkeys((*READ_KINDS, "new file"), Path),
}


def help_text(parameter: Parameter) -> str:
    sentences = [parameter.help]
    if parameter.choices:
        sentences.append(
            f"One of {listed([repr(each) if len(each) == 1 else each for each in parameter.choices], 'or')}."
        )
    if parameter.limits:
        sentences.append("From {:g} to {:g}.".format(*parameter.limits))
    if parameter.repeatable:
        sentences.append("Repeatable.")
    return " ".join(sentences)


def argument_name(parameter: Parameter) -> str:
    """Return the name that help shows for a parameter that is given by its position."""
    return parameter.placeholder or parameter.name.upper()


def _for_typer(parameter: Parameter) -> inspect.Parameter:
    kind = _TYPES.get(parameter.kind, str)
    if parameter.repeatable:
        kind = list[kind]  # type: ignore[valid-type]
    if parameter.positional:
        name = argument_name(parameter)
        shown = name if parameter.required else f"[{name}]"
        about = typer.Argument(metavar=shown, help=help_text(parameter), show_default=False)
    else:
        flags = parameter.flags or (parameter.flag,)
        about = typer.Option(*flags, metavar=parameter.shown_value or None, help=help_text(parameter))
    return inspect.Parameter(
        parameter.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if parameter.required else parameter.default,
        annotation=Annotated[kind | None if parameter.default is None else kind, about],
    )


def taking(parameters: Sequence[Parameter], action: Callable[[dict[str, Any]], None]) -> Callable[..., None]:
    """Return a function that Typer reads as having these parameters. It passes all their values to `action`."""

    def callback(**given: Any) -> None:
        action(given)

    signature = inspect.Signature([_for_typer(parameter) for parameter in parameters])
    vars(callback)["__signature__"] = signature
    callback.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    return callback
