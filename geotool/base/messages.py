"""Messages that name a parameter, a setting or a column as data, so that each front end can spell it in its own way.

While a message is being put together it is a *template*: a plain string with marks in it, which may be joined and
formatted freely. Where it leaves geotool, in an error or a result, it becomes a `Message`.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import fields
from types import EllipsisType
from typing import Self

from geotool.base.options import ReadOptions

# Unicode keeps these code points for a program's internal use, so they mean nothing in a user's text.
_OPEN = "\ufdd0"
_APART = "\ufdd1"
_CLOSE = "\ufdd2"
_ADVICE_OPEN = "\ufdd3"
_ADVICE_CLOSE = "\ufdd4"
_MARK = re.compile(f"{_OPEN}(option|setting|column){_APART}([\\w.]+)(?:{_APART}([^{_CLOSE}]*))?{_CLOSE}")
_ADVICE = re.compile(f"( *){_ADVICE_OPEN}([^{_ADVICE_CLOSE}]*){_ADVICE_CLOSE}")
ANY_MARK = re.compile(f"[{_OPEN}-{_ADVICE_CLOSE}]")
ANY_VALUE = "..."
_READ_OPTIONS = {field.name: field for field in fields(ReadOptions)}


def _mark(kind: str, name: str, *values: object) -> str:
    """A value may be a user's text, so any marks in it are dropped."""
    given = [ANY_VALUE if value is ... else ANY_MARK.sub("", str(value)) for value in values if value is not None]
    return _OPEN + _APART.join([kind, name, *given]) + _CLOSE


def option(name: str, *values: str | float | EllipsisType | None) -> str:
    """Name a command's parameter as it is declared. With `...`, a front end shows what kind of value it takes.

    A pair is given as ``"key=value"``. Several pairs go in one call, since Python takes them in one dictionary.
    """
    return _mark("option", name, *values)


def setting(key: str, value: str | float | EllipsisType | None = None) -> str:
    """Name a setting of the scenario, as ``"section.name"``. With a value, it says how to set it."""
    return _mark("setting", key, value)


def stated_settings(equations: Sequence[str]) -> str:
    """List settings that are each given as ``"section.name = value"``, so that a page puts their names in words."""
    pairs = (equation.split(" = ", 1) for equation in equations)
    return ", ".join(f"{setting(key)} = {value}" for key, value in pairs)


def column(name: str) -> str:
    """Name one of our own columns, layers or tables."""
    return _mark("column", name)


def advice(sentences: str) -> str:
    """Mark what to type next. It is for whoever runs the command, so a page for other readers leaves it out."""
    return f"{_ADVICE_OPEN}{sentences}{_ADVICE_CLOSE}"


def _text(value: str) -> str:
    """Spell a value as a string in Python."""
    if value == ANY_VALUE:
        return value
    return f'"{value}"' if value.isprintable() and not {"\\", '"'} & set(value) else repr(value)


def _literal(value: str) -> str:
    """Spell a value as a number in Python if it is one, or else as a string."""
    return value if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", value) else _text(value)


class Speller:
    """This spells names for a caller in Python. Other front ends override it."""

    gives_advice = True
    _HOLDERS: Mapping[str, str] = {"out": "save", "formats": "save", "tiles": "save"}

    def option(self, name: str, value: str | None) -> str:
        if value and "=" in value and name in ("columns", "defaults", "values"):
            return self.pairs(name, [value])
        if name == "overwrite" or (name in _READ_OPTIONS and _READ_OPTIONS[name].default is False):
            return self._argument(name, "True")
        if value is None:
            return self._argument(name, "")
        return self._argument(name, _text(value) if name in _READ_OPTIONS else _literal(value))

    def pairs(self, name: str, pairs: Sequence[str]) -> str:
        """Spell several ``"key=value"`` for one parameter."""
        shown = _text if name == "columns" else _literal  # a header is text, even if it is a year
        items = [f"{_text(key)}: {shown(item)}" for key, _, item in (pair.partition("=") for pair in pairs)]
        return self._argument(name, "{" + ", ".join(items) + "}")

    def _argument(self, name: str, shown: str) -> str:
        if name in _READ_OPTIONS:
            return f"ReadOptions({name}={shown})"
        if name.startswith("dem_"):
            return f"Terrain(paths, {name.removeprefix('dem_')}={shown})"
        return f"{self._HOLDERS[name]}({name}={shown})" if name in self._HOLDERS else f"{name}={shown}"

    def setting(self, key: str, value: str | None) -> str:
        return key if value is None else f'scenario={{"{key}": {_literal(value)}}}'

    def column(self, name: str) -> str:
        return f"`{name}`"

    def spell(self, text: str) -> str:
        """Put a template or a `Message` in this front end's words."""

        def spelt(mark: re.Match[str]) -> str:
            kind, name, value = mark.groups()
            if kind == "column":
                return self.column(name)
            if kind == "setting":
                return self.setting(name, value)
            if value and _APART in value:
                return self.pairs(name, value.split(_APART))
            return self.option(name, value)

        advised = _ADVICE.sub(r"\1\2" if self.gives_advice else "", template_of(text))
        return _MARK.sub(spelt, advised).strip(" ")


class Message(str):
    """A message is text as a caller in Python reads it. It keeps its template, for the other front ends."""

    template: str

    def __new__(cls, text: str) -> Self:
        message = super().__new__(cls, Speller().spell(text))
        message.template = template_of(text)
        return message


def template_of(text: str) -> str:
    """Return a message's template, for use inside another. Formatting the message itself would fix its spelling."""
    return text.template if isinstance(text, Message) else text
