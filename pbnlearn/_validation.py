"""Checks of arguments that know nothing about networks: numbers, arrays, seeds and sizes."""

from collections.abc import Callable, Iterable
from difflib import get_close_matches
from inspect import signature
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._formatting import join_words
from ._typing import Seed
from .errors import InputError

MAX_MEMORY_BYTES = 2**31  # for any one thing that the package builds


def check_memory(needed: int, what: str, remedy: str) -> None:
    """Refuse to build ``what`` if the bytes ``needed``, working copies included, are too many."""
    if needed > MAX_MEMORY_BYTES:
        raise InputError(f"{what} would take over {MAX_MEMORY_BYTES >> 30} GiB of memory. {remedy}")


def check_int(name: str, value: object, least: int = 1) -> int:
    """Return the argument ``name`` as an int, or refuse it."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}. Give a whole number, {least} or more.")
    return int(value)


def check_nonnegative(name: str, value: object) -> float:
    """Return the argument ``name`` as a float, or refuse it."""
    if not isinstance(value, Real) or not 0 <= float(value) < float("inf"):
        raise InputError(f"{name} is {value!r}. Give a finite number, 0 or more.")
    return float(value)


def random_generator(seed: Seed) -> np.random.Generator:
    """The generator for the argument ``seed``. A given generator is used itself, and advances."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(
            f"seed is {seed!r:.60}. Give a whole number, 0 or more, or a NumPy Generator."
        ) from None


def check_keywords(
    function: Callable[..., Any], given: Iterable[str], passed_to: Callable[..., Any]
) -> None:
    """Refuse a keyword that ``function`` would pass on, if ``passed_to`` has no such option."""
    passed_on = _options(passed_to)
    for keyword in given:
        if keyword not in passed_on:
            known = _options(function) + passed_on
            close = get_close_matches(keyword, known, n=1)
            advice = f"Did you mean {close[0]!r}?" if close else f"Use {join_words(known, 20)}."
            name = function.__qualname__
            raise TypeError(f"{name}() got an unexpected keyword argument {keyword!r}. {advice}")


def _options(function: Callable[..., Any]) -> list[str]:
    """The names of a function's parameters, after the first."""
    parameters = list(signature(function).parameters.values())[1:]
    return [p.name for p in parameters if p.kind != p.VAR_KEYWORD]


def as_real_array(values: Any, name: str) -> NDArray[Any]:
    """Return ``values`` as an array of real numbers, or say which entry is not one."""
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries. Fill them in, as in {name}.filled(0).")
    try:
        array = np.asarray(values)
    except ValueError:
        lengths = [len(row) if hasattr(row, "__len__") else 1 for row in values]
        row = next((i for i, length in enumerate(lengths) if length != lengths[0]), None)
        if row is None:
            raise InputError(f"{name} is nested unevenly. Put one number in each place.") from None
        raise InputError(
            f"Row {row} of {name} has {lengths[row]} entries but row 0 has {lengths[0]}. "
            "Give every row the same length."
        ) from None
    if array.dtype.kind == "c":
        raise InputError(f"{name} holds complex numbers. Pass real ones, such as {name}.real.")
    if array.dtype.kind in "biuf":
        return array
    for index, value in np.ndenumerate(array.astype(object)):
        try:
            float(value)
        except (TypeError, ValueError, OverflowError):
            place = f"{name}{list(index) or ''}"
            raise InputError(f"{place} is {value!r:.60}. Give numbers only.") from None
    return array.astype(float)
