"""The package's error and warning, and the helpers that word and gather their messages."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from types import FrameType

Wording = Callable[[str, tuple[object, ...]], str]  # from an option and its values to a clause
_gathered: ContextVar[list[str] | None] = ContextVar("gathered", default=None)
_wording: ContextVar[Wording | None] = ContextVar("wording", default=None)


class InputError(ValueError):
    """The input cannot be used. The message names the place and the remedy.

    Examples
    --------
    >>> from pbnlearn import InputError, momp
    >>> try:
    ...     momp([[1.5, 0], [-0.5, 1]])
    ... except InputError as error:
    ...     print(error)
    P[1, 0] (row 1, column 0) is -0.5, which is negative. Replace it with a probability,
    or with 0 if that transition never happens.
    """


class InputWarning(UserWarning):
    """The input was used, with a caveat that the message explains.

    Examples
    --------
    Two columns of ``P3`` sum to 1.01. To stop at such a caveat, make it an error:

    >>> import warnings
    >>> from pbnlearn import InputWarning, examples, momp
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", InputWarning)
    ...     momp(examples.P3)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    pbnlearn.errors.InputWarning: P is not quite stochastic: column 4 sums to 1.01 ...
    """


def warn(message: str) -> None:
    """Issue an :class:`InputWarning` that points at the caller's own line."""
    if (gathered := _gathered.get()) is not None:
        gathered.append(message)
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("pbnlearn.", "contextlib")):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, InputWarning, stacklevel=level)


@contextmanager
def collect_warnings() -> Iterator[None]:
    """Join the warnings of a block into one, issued at its end unless the block raises an error."""
    gathered: list[str] = []
    token = _gathered.set(gathered)
    try:
        yield
    finally:
        _gathered.reset(token)
    if gathered:
        warn("\n".join(dict.fromkeys(gathered)))


def advise_option(option: str, *values: object) -> str:
    """Return a clause that tells the user to set an option to one of these values.

    >>> advise_option("normalise", "columns", "rows"), advise_option("name")
    ('pass normalise="columns" or normalise="rows"', 'pass name=')
    """
    if wording := _wording.get():
        return wording(option, values)
    shown = [repr(value).replace("'", '"') for value in values[:4]] or [""]
    return "pass " + " or ".join(f"{option}={value}" for value in shown)


@contextmanager
def advice_worded_by(wording: Wording) -> Iterator[None]:
    """Within a block, let :func:`advise_option` name a widget's control and not an argument."""
    token = _wording.set(wording)
    try:
        yield
    finally:
        _wording.reset(token)


def suppress_warnings() -> AbstractContextManager[object]:
    """Ignore each :class:`InputWarning` in a block, for an input that was checked before."""
    return warnings.catch_warnings(action="ignore", category=InputWarning)
