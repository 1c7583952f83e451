"""The stepper: a widget that shows an algorithm one iteration at a time.

It takes steps from a generator only as they are asked for, and keeps them so that it can go back.
A view, from ``display.views``, turns the steps so far into a picture and a sentence.
"""

import asyncio
import time
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import ipywidgets as widgets
import numpy as np

from ..._validation import check_memory
from ...errors import InputError
from ...solvers.momp import MompStep
from ...solvers.record import as_steps
from ..views.frames import View
from ..views.registry import default_view, named_view
from .card import Card, row
from .player import MAX_FRAMES, frames_to_keep, player_html
from .restart import RestartPanel, integer_seed, resimulate, seed_panel, starts_pbn_trajectory

MAX_STEPS_AT_ONCE = 20_000  # Last and Play give up here, in case the generator never ends


def _new_bytes(step: object, previous: object) -> int:
    """Return the size of the arrays that ``step`` owns, and does not share with ``previous``."""
    return sum(
        value.nbytes
        for name, value in getattr(step, "__dict__", {}).items()
        if isinstance(value, np.ndarray)
        and value.base is None
        and value is not getattr(previous, name, None)
    )


class Stepper(Card):
    """Step through a generator, with a picture and a sentence for each step.

    In a notebook each step is computed only when it is asked for: one click on Next is one
    iteration. In the rendered book the same object becomes a player over frames drawn in advance.

    A run of MOMP comes with a panel for changing the matrix or the start, and a PBN's trajectory
    with one for changing the seed. If the generator fails, its error is shown in the widget and
    the earlier steps are kept.

    Parameters
    ----------
    steps : iterable
        Any of the package's generators, such as ``momp_steps(P)``, or one of your own that
        yields a :class:`Record` for each iteration. A list of steps will also do.
    view : str or callable, optional
        How to draw the steps. By default that follows from their class. ``"optimality"`` draws
        the scores of MOMP's networks, which the paper's Lemma 3.3 compares to test the weights.
        A function is given the list of steps up to the one shown, and returns a ``Frame``.

    Attributes
    ----------
    steps : list
        The steps computed so far.
    step : object
        The step that is shown.

    Raises
    ------
    InputError
        If ``steps`` is not iterable, or if there is no view of that name.

    Examples
    --------
    >>> from pbnlearn import momp_steps
    >>> from pbnlearn.examples import P1
    >>> stepper = Stepper(momp_steps(P1))
    >>> stepper.next()
    >>> stepper
    Stepper(at MompStep(iteration 2, 2 networks, residual norm 0.53735))

    Going back computes nothing, and loses nothing.

    >>> stepper.last()
    >>> stepper.back()
    >>> stepper.step.iteration, len(stepper.steps)
    (4, 5)
    """

    def __init__(self, steps: Iterable[Any], view: View | str | None = None) -> None:
        if not isinstance(steps, Iterable):
            raise InputError(
                f"Stepper needs a generator of steps, not a {type(steps).__name__}. "
                "Pass momp_steps(P), for example, rather than momp(P)."
            )
        super().__init__()
        self._view = named_view(view) if isinstance(view, str) else view or default_view
        self._task: asyncio.Task[None] | None = None  # the animation, while there is one
        self.picture, self.counter = widgets.HTML(), widgets.Label()
        self.slider = widgets.IntSlider(1, min=1, max=1, readout=False, tooltip="Frame")
        self.slider.layout.flex = "1 1 130px"
        self.buttons = {
            "first": self.button("First", self.first),
            "back": self.button("Back", self.back),
            "next": self.button("Next", self.next, button_style="primary"),
            "last": self.button("Last", lambda: self._animate(self._run_to_end(), 0.01)),
            "play": self.button("Play", self.play),
        }
        self._updating = False  # true while the slider is moved by code, and not by the user
        self.slider.observe(self._on_slide, "value")
        self.load(steps)
        parts = [row(*self.buttons.values(), self.slider, self.counter), self.picture, self.message]
        if self.steps and isinstance(self.step, MompStep):
            parts.append(RestartPanel(self, self.step.problem, self.load))
        if self.steps and starts_pbn_trajectory(self.step):
            parts.insert(1, seed_panel(self, self.step, self.load))
        self.hold(*parts)

    def load(self, steps: Iterable[Any]) -> None:
        """Discard the steps so far, and show the first step of another generator.

        Parameters
        ----------
        steps : iterable
            Anything that :class:`Stepper` takes. The view stays the same.
        """
        self.pause()
        self.steps: list[Any] = []
        self._source: Iterator[Any] | None = as_steps(steps)  # None once it has ended or failed
        self._index = 0  # of the step that is shown
        self._bytes = 0  # the memory that the steps so far take up
        self.picture.value = ""
        # A slider that reports while it is dragged also reports when its range grows, and that
        # would send the stepper back. So only one whose range is fixed may do so.
        self.slider.continuous_update = isinstance(steps, list)
        if isinstance(steps, list):  # nothing is left to compute, so the slider gets its full range
            with self.reporting():
                self._pull(len(steps) + 1)
        self._show_step(0)
        if not self.steps and not self.message.value:
            self.say("There is nothing to show: the generator is empty, or was already used up.")

    @property
    def step(self) -> Any:
        """The step that is shown."""
        return self.steps[self._index]

    def first(self) -> None:
        """Show the first step."""
        self._jump(0)

    def back(self) -> None:
        """Show the step before this one."""
        self._jump(self._index - 1)

    def next(self) -> None:
        """Show the next step, computing it if it is new."""
        self._jump(self._index + 1)

    def last(self) -> None:
        """Run to the end and show the last step.

        In case the generator never ends, one call advances by about 20,000 steps at most.
        """
        self._jump(len(self.steps) + MAX_STEPS_AT_ONCE)

    def play(self) -> None:
        """Advance about once a second, or pause if the stepper is already playing.

        From the last step it starts again at the first. Outside a notebook, where no event loop is
        running, it goes through all the steps at once.
        """
        if self._task:
            self.pause()
        else:
            self._animate(self._play(), 0.9)

    def pause(self) -> None:
        """Stop playing, or stop running to the end."""
        if self._task:
            self._task.cancel()
        self._task = None
        self.buttons["play"].description = "Play"

    def to_html(self) -> str:
        """Run to the end and return a player that works in any browser, with no kernel.

        A run of more than 60 steps is thinned to at most 60 frames. A PBN's trajectory comes with
        up to four others, from other seeds.

        Returns
        -------
        str
            A fragment of HTML that holds its own pictures, styles and script.

        Raises
        ------
        InputError
            If there are no steps, or if they would take too much memory to keep.

        Examples
        --------
        >>> from pbnlearn import momp_steps
        >>> from pbnlearn.examples import P1
        >>> html = Stepper(momp_steps(P1)).to_html()
        >>> "Iteration 5 chooses" in html
        True
        """
        self._pull(MAX_STEPS_AT_ONCE)
        if not self.steps:
            raise InputError("There are no steps to show. Make a fresh generator.")
        kept = frames_to_keep(len(self.steps))
        runs = [self.steps]
        seeds: list[object] = []
        first = self.steps[0]
        # Another seed can stand in for a trajectory only if no time was skipped.
        if starts_pbn_trajectory(first) and self.steps[-1].time == len(self.steps) - 1:
            seed = integer_seed(first)
            n_runs = min(5, 2 * MAX_FRAMES // len(kept))  # fewer if long, to keep the page small
            others = [(seed or 0) + k for k in range(1, n_runs)]
            runs += [list(islice(resimulate(first, other), len(self.steps))) for other in others]
            seeds = ["as given" if seed is None else seed, *others]
        return player_html(*([self._view(run[: i + 1]) for i in kept] for run in runs), seeds=seeds)

    def __repr__(self) -> str:
        return f"Stepper(at {self.step!r})" if self.steps else "Stepper(no steps)"

    def _pull(self, count: int, deadline: float = float("inf")) -> None:
        """Take steps from the generator until there are ``count``, or it ends or fails.

        Stop early if ``time.monotonic()`` passes ``deadline``.
        """
        while self._source and len(self.steps) < count and time.monotonic() < deadline:
            # The generator is put back only after it yields, so one that fails is not tried again.
            source, self._source = self._source, None
            remedy = f"Show only the first ones: itertools.islice(steps, {len(self.steps) - 1})."
            check_memory(self._bytes, f"Keeping more than {len(self.steps):,} steps", remedy)
            try:
                step = next(source)
            except StopIteration:
                return
            self._bytes += _new_bytes(step, self.steps[-1] if self.steps else None)
            self.steps.append(step)
            self._source = None if getattr(step, "stop_reason", None) else source

    def _at_end(self) -> bool:
        """Return whether the step that is shown is known to be the last."""
        return self._source is None and self._index >= len(self.steps) - 1

    def _jump(self, index: int) -> None:
        """Stop any animation, and show the step at ``index``."""
        self.pause()
        self._show_step(index)

    def _show_step(self, index: int, deadline: float = float("inf")) -> None:
        """Show the step at ``index``, or the nearest that can be computed by ``deadline``."""
        with self.reporting():
            self._pull(index + 1, deadline)
        self._index = max(0, min(index, len(self.steps) - 1))
        if self.steps:
            with self.reporting():
                frame = self._view(self.steps[: self._index + 1])
                self.picture.value = frame.caption() + frame.picture()
        self._update_controls()

    def _update_controls(self) -> None:
        """Make the slider, the counter and the buttons agree with the step that is shown."""
        self._updating = True
        with self.slider.hold_sync():
            # While there may be more steps, one extra position lets the slider ask for the next.
            self.slider.max = max(1, len(self.steps) + (1 if self._source else 0))
            self.slider.value = self._index + 1
        self._updating = False
        total = "?" if self._source else len(self.steps)
        self.counter.value = f"{self._index + 1} of {total}" if self.steps else ""
        self.buttons["first"].disabled = self.buttons["back"].disabled = self._index == 0
        self.buttons["next"].disabled = self.buttons["last"].disabled = self._at_end()

    def _on_slide(self, change: Any) -> None:
        if not self._updating:
            self._jump(change.new - 1)

    def _play(self) -> Iterator[None]:
        """Show each step in turn, and yield between them so that ``_animate`` can wait."""
        self._show_step(0 if self._at_end() else self._index + 1)
        for _ in range(MAX_STEPS_AT_ONCE):
            if self._at_end():
                return
            yield
            self._show_step(self._index + 1)

    def _run_to_end(self) -> Iterator[None]:
        """Run to the end, yielding every 0.3 s so that the picture is redrawn and Pause works."""
        limit = len(self.steps) + MAX_STEPS_AT_ONCE
        while not self._at_end() and self._index < limit:
            self._show_step(limit, deadline=time.monotonic() + 0.3)
            yield

    def _animate(self, moves: Iterator[None], delay: float) -> None:
        """Run ``moves`` in the background, and wait ``delay`` seconds whenever it yields.

        With no event loop, as in a script, run it to its end at once.
        """

        async def animation() -> None:
            for _ in moves:
                await asyncio.sleep(delay)
            self.pause()

        self.pause()
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            list(moves)
        else:
            self._task = loop.create_task(animation())
            self.buttons["play"].description = "Pause"
