"""Errors that a user can mend. Each message names the cause and the remedy."""

import errno
from collections.abc import Iterable
from difflib import get_close_matches

from geotool.base.messages import Message, template_of

STOPPED = 130  # the exit status after Ctrl-C


class GeotoolError(Exception):
    """Every error that a user can mend is one of these. The command line prints it and exits with status 2."""

    def __init__(self, message: str = "") -> None:
        super().__init__(Message(message))

    @property
    def template(self) -> str:
        """Return the message's template, for a front end to spell or for another message to quote."""
        return template_of(self.args[0])


class InputError(GeotoolError, ValueError):
    """A file or an argument is wrong, ambiguous or too large."""


class MissingFieldError(InputError):
    """A file has no column for some of the fields that it needs."""

    def __init__(self, message: str, fields: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.fields = tuple(fields)


class MisfitError(InputError):
    """A reading option names something that this file does not have. It may be meant for another file."""

    def __init__(self, message: str, parameter: str = "", value: str = "") -> None:
        super().__init__(message)
        self.parameter = parameter
        self.value = value


class ScenarioError(GeotoolError, ValueError):
    """A setting is unknown or out of range."""


class OutputError(GeotoolError):
    """Outputs exist already, or cannot be written."""


def refuse_full_disk(error: OSError, source: object) -> None:
    """Name a full temporary folder as the cause when an input cannot be unpacked, since the file is not at fault."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        raise InputError(
            f"{source} cannot be unpacked in the temporary folder: {error.strerror}. Free some space there, or set the"
            " environment variable TMPDIR to a folder on another disk."
        ) from None


def near_match(word: str, known: Iterable[str]) -> str:
    """Return a question that names the nearest known word, or "" if none is near."""
    near = get_close_matches(word, list(known), n=1)
    return f"Did you mean {near[0]!r}?" if near else ""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return a sentence that names the nearest known word, or else the choices."""
    choices = list(known)
    return near_match(word, choices) or f"Choose from: {', '.join(choices[:40])}{', ...' if len(choices) > 40 else ''}."


def require_range(name: str, value: float, low: float, high: float) -> None:
    """Refuse an argument outside its range, NaN included."""
    if not low <= value <= high:
        raise InputError(f"{name} is {value:g}. Give a value from {low:g} to {high:g}.")
