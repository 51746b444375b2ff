"""What a still map's legend holds. A sheet draws it, and a report writes it as text."""

from typing import Literal, NamedTuple

from geotool.result.view import GREY, Style

Symbol = Literal["dot", "line", "area", "arrow"]


class Entry(NamedTuple):
    label: str
    symbol: Symbol
    colour: str
    opacity: float = 1.0
    radius_px: float = 4.0


class Group(NamedTuple):
    title: str  # empty where a layer has one look, and its entry names it
    entries: list[Entry]
    note: str = ""


def group_of(style: Style, symbol: Symbol, has_null: bool = False) -> Group:
    """Return a layer's part of the legend, with the worst class first."""
    opacity = style.opacity if symbol == "area" else 1.0
    entries = [Entry(item.label, symbol, item.colour, opacity, item.radius_px) for item in style.classes]
    if style.worst == "high":
        entries.reverse()
    if has_null:
        entries.append(Entry(style.null_label, symbol, GREY, opacity, 3.0))
    if style.column is None and len(entries) == 1:
        return Group("", [entries[0]._replace(label=style.title)], style.note)
    return Group(style.title, entries, style.note)
