"""Call a student's function, or step through their generator, under a guard."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from itertools import islice
from typing import Any

import numpy as np

from ...errors import InputError
from ...solvers.record import Record, as_steps
from .checking import Mistake, require
from .guard import Guard

# A student's function may not call any module whose name starts with one of _LIBRARIES.
_SUBPACKAGES = ("solvers", "networks", "files", "theory", "inference", "workbench")
# This module's checks compute the answers to assignment 6.
_ANSWER_MODULE = "pbnlearn.coursework.assignments.control"
_LIBRARIES = ("sklearn", _ANSWER_MODULE, *(f"pbnlearn.{name}" for name in _SUBPACKAGES))
_MAX_YIELDS = 200  # items taken from a student's generator, which may never end
LOOP_ADVICE = "Does each loop change the thing that its condition tests?"
_YIELD_ADVICE = "Is the yield inside the loop, and does each loop change what its condition tests?"


class EndlessLoop(Mistake):
    """The hint for code that had to be stopped because it did not finish."""


@contextmanager
def reporting_inputs(**inputs: object) -> Iterator[None]:
    """Add these inputs to any hint or error, as code to paste, unless that would be long."""
    try:
        yield
    except Exception as error:
        lines = [f"{name} = {_as_code(value)}" for name, value in inputs.items()]
        text = "\n".join(["To see it for yourself, try", *lines])
        if len(text) < 600 and "not been attempted" not in str(error):
            if isinstance(error, Mistake):
                error.args = (f"{error}\n{text}",)
            else:
                error.add_note(text)
        raise


def _as_code(value: object) -> str:
    """Return Python code that rebuilds ``value`` exactly, so that ties break the same way again.

    An array of simple fractions is written as whole numbers over their denominator.
    """
    if isinstance(value, list):
        return f"[{', '.join(map(_as_code, value))}]"
    if not isinstance(value, np.ndarray):
        return repr(value)
    for denominator in (10, 20, 100, 7):
        numerators = np.rint(value * denominator)
        if (value % 1).any() and (numerators / denominator == value).all():
            return f"np.array({numerators.astype(int).tolist()}) / {denominator}"
    return f"np.array({value.tolist()})"


def _run_guarded(work: Callable[[], Any], advice: str, own_work: bool = True) -> Any:
    """Return ``work()``, or raise a hint if it is blank, endless or calls a forbidden module."""
    guard = Guard(_LIBRARIES if own_work else ())
    try:
        answer = guard.run(work)
    except NotImplementedError:
        raise Mistake("This part has not been attempted.") from None
    except InputError as error:
        raise Mistake(str(error)) from None
    if guard.library_call:
        raise Mistake(f"This calls {guard.library_call}. Write it yourself, without that call.")
    if guard.stuck_in:
        raise EndlessLoop(f"{guard.stuck_in} went on and on, so the check stopped it. {advice}")
    return answer


def call_student(
    function: object,
    *arguments: object,
    own_work: bool = True,
    lazy: bool = False,
    advice: str = LOOP_ADVICE,
) -> Any:
    """Call a student's function on copies of the arguments, and return its result.

    With ``own_work``, the function may not call a library that would do the task for it. A
    generator's items are returned as a list, unless ``lazy`` is set. ``advice`` ends the hint if
    the function has to be stopped.
    """
    if not callable(function):
        raise Mistake("Give the check your function itself, without calling it.")
    copies = deepcopy(arguments)
    answer = _run_guarded(lambda: function(*copies), advice, own_work)
    require(answer is not None, "Your function returned nothing. Is a return or a yield missing?")
    if isinstance(answer, Iterator) and not lazy:
        return _run_guarded(lambda: list(islice(answer, _MAX_YIELDS)), advice, own_work)
    return answer


class StudentRun:
    """A run of a student's generator: MOMP if it is given ``P``, or OMP if ``Phi, y, tol``.

    Iterating yields the package's own steps, and advances the generator by one record for each.
    """

    def __init__(self, function: object, *arguments: object) -> None:
        self.is_momp = len(arguments) == 1
        self.problem: Any = arguments[0] if self.is_momp else arguments[:2]
        self.records = call_student(function, *arguments, lazy=True, advice=_YIELD_ADVICE)
        if not isinstance(self.records, Iterator):
            raise Mistake("This should be a generator: use yield at each iteration.")

    def __iter__(self) -> Iterator[Any]:
        try:
            yield from as_steps(self._checked_records())
        except InputError as error:
            raise Mistake(str(error)) from None

    def _checked_records(self) -> Iterator[Record]:
        """Yield the generator's records, or raise a hint at the first that has the wrong form."""
        for k in range(_MAX_YIELDS):
            found = _run_guarded(lambda: list(islice(self.records, 1)), _YIELD_ADVICE)
            if not found:
                require(k, "Your generator yielded nothing. Is the loop's condition true at first?")
                return
            record = found[0]
            require(isinstance(record, Record), "Yield a Record at each iteration.")
            kind, ndim = ("successor arrays", 2) if self.is_momp else ("column numbers", 1)
            require(record.chosen.ndim == ndim, f"chosen should be a list of {kind}.")
            # The step is judged against the problem that was set, whichever one the record names.
            yield Record(self.problem, record.chosen, record.weights)

    def has_variable(self, matrix: np.ndarray) -> bool:
        """Return whether one of the paused generator's local variables equals this matrix."""
        frame = getattr(self.records, "gi_frame", None)
        return any(
            isinstance(value, np.ndarray)
            and (value.shape, value.dtype) == (matrix.shape, matrix.dtype)
            and np.allclose(value, matrix)
            for value in (frame.f_locals.values() if frame else ())
        )
