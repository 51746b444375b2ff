"""Small pieces of messages."""

from decimal import Decimal
from typing import TypeVar

T = TypeVar("T")


def figure(value: float, digits: int = 6) -> str:
    """To that many significant digits, with no exponent and no trailing zero."""
    return f"{Decimal(f'{value + 0.0:.{digits}g}'):f}"


def share(percent: float) -> str:
    """To a tenth, but never rounded to nothing or to the whole."""
    if 99.95 <= percent < 100 - 1e-9:
        return "over 99.9 %"
    return f"{figure(percent, 2) if percent < 0.1 else figure(round(percent, 1))} %"


def span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def counted(count: float, one: str, many: str = "") -> str:
    return f"{round(count, 6):,.15g} {one if count == 1 else many or one + 's'}"


def when(condition: object, *items: T) -> list[T]:
    """Warnings or figures that stand only under a condition."""
    return list(items) if condition else []


def listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def position_name(lon_deg: float) -> str:
    return f"{round(abs(lon_deg), 3):g}° {'W' if lon_deg < 0 else 'E'}"


def position_slug(lon_deg: float) -> str:
    return position_name(lon_deg).replace("° ", "").replace(".", "p")
