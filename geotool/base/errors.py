"""Errors that a user can mend. Each message names the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class GeotoolError(Exception):
    """Base of all errors below. The command line prints it and exits with status 2."""


class InputError(GeotoolError, ValueError):
    """A file or an argument is wrong, ambiguous or too large."""


class ScenarioError(GeotoolError, ValueError):
    """A setting is unknown or out of range."""


class OutputError(GeotoolError):
    """Outputs exist already, or cannot be written."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence naming the nearest known word, or else the choices."""
    choices = list(known)
    near = get_close_matches(word, choices, n=1)
    if near:
        return f"Did you mean {near[0]!r}?"
    return f"Choose from: {', '.join(choices[:40])}{', ...' if len(choices) > 40 else ''}."


def require_range(name: str, value: float, low: float, high: float) -> None:
    """Refuse an argument outside its range, NaN included."""
    if not low <= value <= high:
        raise InputError(f"{name} is {value:g}. Give a value from {low:g} to {high:g}.")
