"""Small pieces of messages."""

from decimal import Decimal
from typing import TypeVar

T = TypeVar("T")
LEAST_SHOWN_DB = 0.01


def figure(value: float, digits: int = 6) -> str:
    """Spell a number to that many significant digits, with no exponent and no trailing zero."""
    return f"{Decimal(f'{value + 0.0:.{digits}g}'):f}"


def share(percent: float) -> str:
    """Spell a percentage to a tenth, but never round it to nothing or to the whole."""
    if 99.95 <= percent < 100 - 1e-9:
        return "over 99.9 %"
    return f"{figure(percent, 2) if percent < 0.1 else figure(round(percent, 1))} %"


def excess(excess_db: float, sign: str = "", decimals: int = 1) -> str:
    """Spell an excess.

    A small one gets a second decimal, and one over the limit never reads as zero. `sign` may be "+".
    """
    return _decibels(max(excess_db, LEAST_SHOWN_DB) if excess_db > 0 else excess_db, sign, decimals)


def margin(margin_db: float, sign: str = "") -> str:
    """Spell a figure that fails when it is negative, as `excess` does."""
    return _decibels(min(margin_db, -LEAST_SHOWN_DB) if margin_db < 0 else margin_db, sign, 1)


def over_or_under(excess_db: float) -> str:
    """Spell an excess as "3.2 dB over" or "0.04 dB under"."""
    return f"{excess(excess_db)} over" if excess_db > 0 else f"{margin(-excess_db)} under"


def _decibels(value_db: float, sign: str, decimals: int) -> str:
    if round(value_db, 2) == 0:
        return "0.00 dB"
    return f"{value_db:{sign}.{decimals if round(value_db, decimals) else 2}f} dB"


def span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def counted(count: float, one: str, many: str = "") -> str:
    return f"{round(count, 6):,.15g} {one if count == 1 else many or one + 's'}"


def some_of(some: int, count: int, one: str) -> str:
    """Say "2 of 5 positions" or "none of 5 positions", but "the only position" or "no position" if there is one."""
    if count <= 1:
        return f"the only {one}" if some else f"no {one}"
    return f"{f'{some:,}' if some else 'none'} of {counted(count, one)}"


def all_of(count: int, one: str) -> str:
    """Say "all 5 positions", "both positions" or "the only position"."""
    return {1: f"the only {one}", 2: f"both {one}s"}.get(count, f"all {counted(count, one)}")


def when(condition: object, *items: T) -> list[T]:
    """Return these warnings or figures if the condition holds, and none otherwise."""
    return list(items) if condition else []


def listed(parts: list[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def position_name(lon_deg: float) -> str:
    return f"{round(abs(lon_deg), 3):g}° {'W' if lon_deg < 0 else 'E'}"


def place_name(lat_deg: float, lon_deg: float) -> str:
    return f"{abs(lat_deg):.5f}° {'S' if lat_deg < 0 else 'N'}, {abs(lon_deg):.5f}° {'W' if lon_deg < 0 else 'E'}"


def position_slug(lon_deg: float) -> str:
    return position_name(lon_deg).replace("° ", "").replace(".", "p")
