"""What a check returns: both sides of each inequality, the margin, and a witness if it fails."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from ..errors import InputError
from ..solvers.momp import MompStep
from ..solvers.record import Record, as_steps

ABSOLUTE_TOL = 1e-9  # two sides closer than this are equal
RELATIVE_TOL = 1e-11  # and so are two large ones that differ by this fraction
MAX_RUN_SIZE = 20_000  # iterations, so that a generator which never stops is refused
MAX_PRINTED_CHECKS, MAX_PRINTED_ITEMS = 30, 16  # in a report, and in each list of its witness

Run = Iterable[MompStep | Record]


@dataclass(frozen=True, eq=False)
class Check:
    """One claim about two numbers, such as that a residual norm is at most its bound.

    Sides that differ by at most 1e-9, or by one part in 1e11 if they are large, count as equal.

    Attributes
    ----------
    case : str
        Which iteration, or which part of a theorem, the claim is about.
    left, right : float
        The two sides.
    relation : str
        What is claimed of them: ``"="``, ``"<="``, ``">="`` or ``">"``.
    witness : dict or None
        If the claim fails, the networks or weights that show it, each under a description.

    Examples
    --------
    A tie satisfies ``>=``, but not ``>``.

    >>> Check("first", 0.75, ">", 0.5).margin
    0.25
    >>> [Check("tie", 0.1 + 0.2, relation, 0.3).holds for relation in (">=", ">")]
    [True, False]
    """

    case: str
    left: float
    relation: str
    right: float
    witness: dict[str, Any] | None = None

    def __post_init__(self) -> None:
        if self.holds:
            object.__setattr__(self, "witness", None)

    @property
    def margin(self) -> float:
        """The amount by which the claim holds. It is 0 at equality, and negative if it fails.

        For ``=``, it is minus the distance between the sides.
        """
        difference = self.left - self.right
        margin = {"=": -abs(difference), "<=": -difference}.get(self.relation, difference)
        tol = max(ABSOLUTE_TOL, RELATIVE_TOL * min(abs(self.left), abs(self.right)))
        return float(margin) if abs(margin) > tol else 0.0

    @property
    def holds(self) -> bool:
        """Whether the claim is true. A tie does not satisfy ``>``."""
        return self.margin > 0 if self.relation == ">" else self.margin >= 0


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """A sequence of :class:`Check` objects, which is true if they all hold.

    It can be indexed and looped over, and it prints as a table. A report with no checks is true,
    and prints as "never applies".

    Attributes
    ----------
    title : str
        The lemma or theorem that was checked.
    checks : tuple of Check
        One for each iteration, or for each part of the theorem.
    details : dict
        Anything else that was measured, each under a description. Most reports have none.

    Examples
    --------
    >>> from pbnlearn import momp_steps, theory
    >>> report = theory.decrease(momp_steps([[0.8, 0.4], [0.2, 0.6]]))
    >>> report
    Theorem 3.2: holds
      k = 1        0.04 <= 0.04        margin 0
      k = 2           0 <= 0.00551724  margin 0.00551724
    >>> report.holds, report[0].case
    (True, 'k = 1')
    """

    title: str
    checks: tuple[Check, ...]
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def holds(self) -> bool:
        """Whether every check holds."""
        return all(check.holds for check in self.checks)

    @property
    def witness(self) -> dict[str, Any] | None:
        """The witness of the first check that fails, or ``None`` if they all hold."""
        return next((check.witness for check in self.checks if not check.holds), None)

    def __bool__(self) -> bool:
        return self.holds

    def __iter__(self) -> Iterator[Check]:
        return iter(self.checks)

    def __len__(self) -> int:
        return len(self.checks)

    def __getitem__(self, index: int) -> Check:
        return self.checks[index]

    def __repr__(self) -> str:
        if not self.checks:
            return f"{self.title}: never applies"
        failed = tuple(check for check in self.checks if not check.holds)
        shown = self.checks
        if len(shown) > MAX_PRINTED_CHECKS:
            shown = (failed or shown)[:MAX_PRINTED_CHECKS]
        width = max(len(check.case) for check in shown)
        lines = [f"{self.title}: {'FAILS' if failed else 'holds'}"]
        for check in shown:
            claim = f"{_as_text(check.left):>11} {check.relation:2} {_as_text(check.right):11}"
            verdict = "" if check.holds else "  fails"
            lines.append(f"  {check.case:{width}} {claim} margin {_as_text(check.margin)}{verdict}")
        if len(shown) < len(self):
            lines.append(f"  and {len(self) - len(shown):,} more")
        lines += [f"  {key}: {_as_text(value)}" for key, value in self.details.items()]
        lines += [f"  witness, {key}: {_as_text(v)}" for key, v in (self.witness or {}).items()]
        return "\n".join(lines)


def _as_text(value: Any) -> str:
    """Format a number or an array for a report, hiding rounding errors and cutting long lists."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list):
        items = ", ".join(_as_text(item) for item in value[:MAX_PRINTED_ITEMS])
        return f"[{items}, ...]" if len(value) > MAX_PRINTED_ITEMS else f"[{items}]"
    return format_rounded(value) if isinstance(value, float) else str(value)


def format_rounded(value: float) -> str:
    """Format a number to nine decimal places and six figures, so that rounding error reads as 0."""
    return f"{round(value, 9) + 0:.6g}"  # adding 0 turns -0.0 into 0.0


def steps_of(run: Run) -> list[MompStep]:
    """Return a whole run of MOMP as a list of steps, or refuse it if it is not one."""
    steps = list(islice(as_steps(run), MAX_RUN_SIZE + 1)) if isinstance(run, Iterable) else [run]
    if len(steps) > MAX_RUN_SIZE:
        raise InputError(f"The run is still going after {MAX_RUN_SIZE:,} iterations. Make it stop.")
    if not steps:
        raise InputError("The run is empty. A generator can be used only once: make a fresh one.")
    if not isinstance(run, Iterable) or not all(isinstance(step, MompStep) for step in steps):
        raise InputError("This is not a run of MOMP. Give momp_steps(P), or yield Record objects.")
    return steps
