"""Small pieces of messages."""

from typing import TypeVar

T = TypeVar("T")


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def when(condition: object, *items: T) -> list[T]:
    """Warnings or figures that stand only under a condition."""
    return list(items) if condition else []


def listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def position_name(lon_deg: float) -> str:
    return f"{round(abs(lon_deg), 3):g}° {'W' if lon_deg < 0 else 'E'}"


def position_slug(lon_deg: float) -> str:
    return position_name(lon_deg).replace("° ", "").replace(".", "p")
