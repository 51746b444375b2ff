"""What every public formula does with its arguments."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from geotool.base.arrays import Array, chunks, number_rows
from geotool.base.errors import InputError, require_range
from geotool.base.threads import parallel

_PIECE = 32_768  # values; the arrays of one step then stay in the processor's cache


def require_unmasked(name: str, values: ArrayLike) -> None:
    """NumPy's conversions drop a mask, and would leave the voids' fill values."""
    is_list = isinstance(values, list | tuple)
    if any(map(np.ma.is_masked, values)) if is_list else np.ma.is_masked(values):  # type: ignore[arg-type]
        raise InputError(f"{name} is masked in places. Fill those values, or leave them out.")


def _at_the_limits(given: Array, low: float, high: float) -> Array:
    """Return floats. A short float that stands for a limit, such as `np.float32(0.01)`, becomes that limit."""
    numbers = given.astype(float, copy=False)
    if given.dtype in (np.float16, np.float32):
        with np.errstate(over="ignore"):
            for limit in (low, high):
                numbers[np.isfinite(given) & (given == given.dtype.type(limit))] = limit
    return numbers


def within(name: str, values: ArrayLike, low: float, high: float) -> Array:
    if hasattr(values, "unit"):
        raise InputError(f"{name} carries a unit. Give plain numbers, in the unit that the name states.")
    require_unmasked(name, values)
    try:
        given = np.asarray(values)
        if given.dtype.kind in "cmM":  # complex numbers and times, which NumPy would turn into floats
            raise TypeError
        numbers = _at_the_limits(given, low, high)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not a number, or an array of numbers.") from None
    if numbers.size:
        require_range(name, numbers.min(), low, high)
        require_range(name, numbers.max(), low, high)
    return numbers


def one_within(name: str, value: ArrayLike, low: float, high: float) -> float:
    numbers = within(name, value, low, high)
    if numbers.size != 1:
        raise InputError(f"{name} is {numbers.size} values. Give one number.")
    return float(numbers.item())


def common_shape(*values: Array) -> tuple[int, ...]:
    try:
        return np.broadcast(*values).shape
    except ValueError:
        shapes = ", ".join(str(each.shape) for each in values)
        raise InputError(f"The arguments have the shapes {shapes}, which do not broadcast together.") from None


def evaluated(formula: Callable[..., Array], *values: Array, piece: int = _PIECE) -> Array:
    """Evaluate a formula in pieces, on all cores. Plain numbers give a plain number."""
    shape = common_shape(*values)
    found = np.empty(shape).ravel()
    flat = [each.reshape(1) if each.size == 1 else np.broadcast_to(each, shape).ravel() for each in values]

    def fill(part: slice) -> None:
        found[part] = formula(*(each if len(each) == 1 else each[part] for each in flat))

    parallel(fill, chunks(len(found), piece))
    return found.reshape(shape)[()]


def alike(shape: tuple[int, ...], *keys: Array) -> Iterator[tuple[Array | slice, list[float]]]:
    """Yield where each distinct set of the keys stands in the flattened shape, and its values."""
    if not np.prod(shape):
        return
    if all(key.size == 1 for key in keys):
        yield slice(None), [key.item() for key in keys]
        return
    flat = [np.broadcast_to(key, shape).ravel() for key in keys]
    number, _ = number_rows(*flat)
    for rows in np.split(np.argsort(number, kind="stable"), np.cumsum(np.bincount(number))[:-1]):
        yield rows, [float(key[rows[0]]) for key in flat]
