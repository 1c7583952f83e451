"""One student's copy of one assignment: their own numbers, and the checks of their answers."""

import io
import os
import warnings
from contextlib import redirect_stderr
from types import ModuleType, SimpleNamespace

from .._formatting import join_words
from ..errors import InputError
from .assignments import control, long_run, momp, networks, omp, project
from .assignments.checking import Dice

# The grader sets these environment variables, which override what a notebook passes to Work.
STUDENT_VARIABLE = "PBNLEARN_STUDENT"
VARIANT_VARIABLE = "PBNLEARN_VARIANT"
# Each module has instance(dice), and a check_PART(answer, mine, dice) for each of its parts.
ASSIGNMENTS: dict[str, ModuleType] = {
    "1-networks": networks,
    "2-long-run": long_run,
    "3-omp": omp,
    "4-momp": momp,
    "5-project": project,
    "6-control": control,
}


def normalise_id(student: object) -> str:
    """Return a student's ID in lower case and without spaces, so that IDs can be compared."""
    return "".join(str(student).split()).casefold()


class Work:
    """One student's own numbers for an assignment, and the self-checks of their answers.

    Parameters
    ----------
    assignment : str
        One of ``"1-networks"``, ``"2-long-run"``, ``"3-omp"``, ``"4-momp"``, ``"5-project"`` and
        ``"6-control"``.
    student : str
        The student's ID, which seeds their numbers. Case and spaces are ignored.
    variant : str, optional
        Any word, such as ``"resit"``. Each variant gives the same student other numbers.

    Attributes
    ----------
    mine : types.SimpleNamespace
        The student's own problem. The assignment's notebook describes its fields.
    assignment : str
        The assignment's name.
    student : str
        The student's ID, in lower case and without spaces.
    variant : str
        The variant's name, as given.

    Raises
    ------
    InputError
        If there is no such assignment.

    Notes
    -----
    During grading, the environment variables ``PBNLEARN_STUDENT`` and ``PBNLEARN_VARIANT``
    override ``student`` and ``variant``.

    Examples
    --------
    >>> work = Work("1-networks", "s1234")
    >>> work.mine.rules
    {'a': '!a | !c', 'b': '!c & !b', 'c': '!a | !b'}
    >>> work.check("successors", [7, 5, 5, 5, 7, 1, 4, 0])
    successors: correct
    """

    def __init__(self, assignment: str, student: str, variant: str = "") -> None:
        if assignment not in ASSIGNMENTS:
            raise InputError(
                f"There is no assignment {assignment!r}. Use {join_words(ASSIGNMENTS)}."
            )
        self.assignment = assignment
        self.student = normalise_id(os.environ.get(STUDENT_VARIABLE, student))
        self.variant = os.environ.get(VARIANT_VARIABLE, variant)
        self.mine = self._instance()

    def _instance(self) -> SimpleNamespace:
        """Draw this student's numbers, which are the same at every call."""
        words = [self.student, self.variant] if self.variant else [self.student]
        return ASSIGNMENTS[self.assignment].instance(Dice(self.assignment, *words))

    def check(self, part: str, answer: object, *, cases: str = "practice") -> None:
        """Check the answer to one part, and print that it is correct or raise a hint.

        Parameters
        ----------
        part : str
            The name of the part, as the assignment's notebook gives it.
        answer : object
            The numbers worked out by hand, or the function itself where the part asks for one.
        cases : str, optional
            A word that seeds the inputs on which a function is tried. Another word gives other
            inputs. They do not depend on the student or the variant, so the same code gets the
            same verdict whoever hands it in.

        Raises
        ------
        Mistake
            If the answer is wrong. The message says how.
        InputError
            If the assignment has no such part.

        Examples
        --------
        >>> from pbnlearn.coursework import Mistake
        >>> try:
        ...     Work("1-networks", "s1234").check("successors", [0, 1, 2])
        ... except Mistake as hint:
        ...     print(hint)
        The successor array should be 8 numbers.
        """
        checker = getattr(ASSIGNMENTS[self.assignment], f"check_{part}", None)
        if checker is None:
            raise InputError(
                f"Assignment {self.assignment} has no part {part!r}. Restore the cell."
            )
        # nbgrader takes any warning for a failure, which would be unfair to a correct answer.
        with warnings.catch_warnings(), redirect_stderr(io.StringIO()):
            warnings.simplefilter("ignore")
            # The instance is drawn again, because the notebook may have altered self.mine.
            checker(answer, self._instance(), Dice(part, cases))
        print(f"{part}: correct")

    def __repr__(self) -> str:
        reminder = " Put your own ID above!" if self.student in ("", "practice") else ""
        variant = f", variant {self.variant}," if self.variant else ""
        return f"Assignment {self.assignment}{variant} for {self.student!r}.{reminder}"
