"""The stepper's panels for starting again: MOMP on another matrix or start, a PBN on a new seed."""

import io
from collections.abc import Callable, Iterable, Iterator
from numbers import Integral
from typing import Any

import ipywidgets as widgets
from scipy.sparse import csc_array

from ... import examples
from ..._typing import FloatArray
from ...errors import InputError, advice_worded_by, suppress_warnings
from ...networks.dynamics import Moment
from ...networks.pbn import PBN
from ...solvers.core.problem import Problem
from ...solvers.given_networks import RestrictedProblem
from ...solvers.momp import MompStep, momp_steps
from .card import COMPACT, Card, row
from .settings import MatrixSettings, menu

LoadSteps = Callable[[Iterable[object]], None]  # the type of Stepper.load
EXAMPLES: dict[str, Callable[[], FloatArray]] = {  # each matrix is built only if it is picked
    "P1": lambda: examples.P1,
    "P2": lambda: examples.P2,
    "P3": lambda: examples.P3,
    "P3 rounded": lambda: examples.P3_ROUNDED,
    "random, 16 states": lambda: examples.random_matrix(16, denominator=100),
    "random, 64 states": lambda: examples.random_matrix(64, denominator=100),
}
STARTS = {"zero": 0, "1 random network": 1, "2 random networks": 2, "5 random networks": 5}
MAX_TYPED_STATES = 64  # a larger matrix is not written out in the text box


def matrix_text(P: FloatArray) -> str:
    """Return a matrix as a reader would type it, with its columns lined up."""
    cells = [[f"{value:.15g}" for value in line] for line in P]
    width = min(8, max(len(cell) for line in cells for cell in line))
    return "\n".join(" ".join(cell.ljust(width) for cell in line).rstrip() for line in cells)


def starts_pbn_trajectory(step: object) -> bool:
    """Return whether ``step`` is time 0 of a PBN's trajectory, which another seed would change."""
    return isinstance(step, Moment) and isinstance(step.network, PBN) and step.time == 0


def integer_seed(first: Moment) -> int | None:
    """Return the seed of the trajectory that ``first`` begins, or None if it was not a number."""
    return int(first.seed) if isinstance(first.seed, Integral) else None


def resimulate(first: Any, seed: int) -> Iterator[Moment]:
    """Return the trajectory with the PBN, start and length of ``first``'s, but another seed."""
    return first.network.trajectory(first.state, first.horizon, seed=seed)


def seed_panel(card: Card, first: Moment, load: LoadSteps) -> widgets.HBox:
    """Return controls that call ``load`` with a new trajectory whenever the seed is changed."""
    given = integer_seed(first)
    text = "" if given is None else str(given)
    seed = widgets.Text(text, description="Seed", continuous_update=False, **COMPACT)
    seed.layout.width = "9em"

    def restart(_: object) -> None:
        card.message.value = ""
        if seed.value.strip().isdecimal():
            load(resimulate(first, int(seed.value)))
        else:
            card.say("The seed must be a whole number, such as 7.", "error")

    def next_seed() -> None:
        seed.value = str(int(seed.value) + 1 if seed.value.strip().isdecimal() else 1)

    seed.observe(restart, "value")
    return row(seed, card.button("Another seed", next_seed))


class RestartPanel(widgets.Accordion):
    """A fold-out panel for running MOMP again, on another matrix or from another start.

    ``problem`` is that of the first run. Restart calls ``load`` with the steps of the new run, and
    any error is shown in ``card``.
    """

    def __init__(self, card: Card, problem: Problem, load: LoadSteps) -> None:
        self._card, self._problem, self._load = card, problem, load
        is_small = problem.size <= MAX_TYPED_STATES
        self._given_text = matrix_text(problem.dense(problem.values)) if is_small else ""
        hint = "Type or paste a matrix, one row on each line. Leave empty to keep this one."
        self._text = widgets.Textarea(placeholder=hint, rows=8, layout={"width": "98%"})
        self._text.value = self._given_text
        example = menu("Matrix", ["as given", *EXAMPLES])
        example.observe(self._on_example, "value")
        self._start = menu("Start", STARTS)
        self._seed = widgets.BoundedIntText(0, min=0, max=10**6, description="Seed", **COMPACT)
        restart = card.button("Restart", self._restart, button_style="primary")

        self._settings = MatrixSettings()
        card.message.observe(lambda change: self._settings.reveal(change.new), "value")
        options = list(self._settings.matrix.values())
        if isinstance(problem, RestrictedProblem):
            label = "Only the given candidates"
            self._restrict = widgets.Checkbox(True, description=label, indent=False)
            options.append(self._restrict)

        rows = [row(example, self._start, self._seed, restart), self._text, row(*options)]
        super().__init__([widgets.VBox(rows)], titles=["Change the matrix or the start"])

    def _on_example(self, change: Any) -> None:
        """Write the matrix that was picked into the text box, to be read as probabilities."""
        self._settings.reset()
        self._settings.matrix["normalise"].index = 0
        build = EXAMPLES.get(change.new)
        self._text.value = matrix_text(build()) if build else self._given_text

    def _restart(self) -> None:
        """Run MOMP on the matrix in the text box, or on the given one if that was not edited."""
        self._card.message.value = ""
        text = self._text.value.strip()
        holds_counts = self._settings.matrix["normalise"].value
        if not text or (text == self._given_text and not holds_counts):
            self._load(self._momp_steps(self._problem.to_sparse()))
            return
        # Imported here, so that a stepper loads nothing of `files` until a matrix is typed.
        from ...files.matrices.read import read_matrix

        with advice_worded_by(self._settings.word_advice):
            P = read_matrix(io.StringIO(self._text.value), **self._settings.matrix_options())
        with suppress_warnings():  # read_matrix has given them
            steps = self._momp_steps(P)
        self._load(steps)

    def _momp_steps(self, P: csc_array) -> Iterator[MompStep]:
        """Start MOMP on ``P``, with the start, seed and candidates that the controls say."""
        among = None
        if isinstance(self._problem, RestrictedProblem) and self._restrict.value:
            if P.shape[0] != self._problem.size:
                raise InputError(
                    f"The candidates are for {self._problem.size} states, and this matrix has "
                    f"{P.shape[0]}. Untick “{self._restrict.description}”, or change the matrix."
                )
            among = self._problem.rows[self._problem.as_listed]
        return momp_steps(P, start=self._start.value, seed=self._seed.value, among=among)
