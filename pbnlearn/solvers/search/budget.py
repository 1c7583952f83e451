"""A limit on the search: on its work, so that a run is repeatable, and optionally on its time."""

import math
from time import monotonic


class BudgetExceeded(Exception):
    """The work or the time that a budget allows has run out."""


class Budget:
    """An allowance of work, with a deadline ``seconds`` from its creation.

    Each part of the search estimates its own work from the size of its task, and passes that to
    :meth:`charge`. One unit is roughly half a microsecond. The estimates never read the clock, so a
    limit on work stops the search at the same point on every machine.
    """

    def __init__(self, work: float, seconds: float = math.inf) -> None:
        self.used, self.limit = 0.0, work
        self._deadline = monotonic() + seconds
        self._parent: Budget | None = None

    def separate(self, work: float) -> "Budget":
        """Return a budget with the same deadline, whose work does not count against this one."""
        budget = Budget(work)
        budget._deadline = self._deadline
        return budget

    def portion(self, work: float) -> "Budget":
        """Return a budget with the same deadline, whose work also counts against this one."""
        budget = self.separate(work)
        budget._parent = self
        return budget

    def charge(self, work: float) -> None:
        """Count some work, and raise :class:`BudgetExceeded` if the work or the time has run out.

        ``charge(0)`` only makes that check.
        """
        self.used += work
        if self._parent:
            self._parent.charge(work)
        if self.used > self.limit or monotonic() > self._deadline:
            raise BudgetExceeded
