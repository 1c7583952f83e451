"""The stepper's view of optimal control by dynamic programming.

The table of costs is filled in backwards from the horizon, so step ``k`` of the algorithm gives the
best action when ``k`` steps of time are left.
"""

from collections.abc import Sequence

import numpy as np

from ..._formatting import join_words, pluralise
from ..._typing import IntArray
from ...networks.control import ControlStep
from ..drawing.svg import BLUE, FAINT, GREY, INK, ORANGE, WIDTH, Box, Panel, shorten, tint
from .frames import Frame, format_number

MAX_SHOWN_STATES, MAX_SHOWN_TIMES, MAX_SHOWN_ACTIONS = 8, 6, 4
TABLE_TOP, TABLE_BOTTOM = 46, 350  # in the panel's coordinates
THIN_OUTLINE = f'stroke="{GREY}" stroke-width=".6"'
BOLD_OUTLINE = f'stroke="{INK}" stroke-width="1.8"'


def _format_cost(cost: float) -> str:
    """Format a cost briefly enough for a cell. Only round-off is shown as zero, with no sign."""
    size = abs(cost)
    if 1e-12 < size < 0.01 or size >= 1e5:
        text = f"{cost:z.1g}"
    else:
        text = f"{cost:z.2f}" if size < 100 else f"{cost:z.0f}"
    return text.replace("-", "−")


def _action_names(step: ControlStep, max_length: int) -> list[str]:
    """Return the actions' shortened names, or their numbers if two of those would be alike."""
    short = [shorten(name, max_length) for name in step.actions]
    return short if len(set(short)) == len(short) else [f"no. {k}" for k in range(len(short))]


def _empty_table(
    title: str, headings: Sequence[str], step: ControlStep, states: IntArray
) -> tuple[Panel, list[list[Box]]]:
    """Label a table that has a row for each state. Return it and ``cells[column][row]``."""
    panel = Panel(title)
    labels = [shorten(step.labels[j], 10) for j in states]
    left = 26 + 6.5 * max(map(len, labels))
    w, h = (WIDTH - 4 - left) / len(headings), min(60, (TABLE_BOTTOM - TABLE_TOP) / len(states))
    note = f" ({len(states)} of {len(step.labels):,})" if len(states) < len(step.labels) else ""
    panel.vertical_text(9, TABLE_TOP + h * len(states) / 2, "state" + note)
    for row, label in enumerate(labels):
        panel.text(left - 4, TABLE_TOP + (row + 0.5) * h, label, 11, "end")
    cells = []
    for column, heading in enumerate(headings):
        panel.text(left + (column + 0.5) * w, TABLE_TOP - 9, heading)
        x = left + column * w + 1
        cells.append([(x, TABLE_TOP + row * h + 1, w - 3, h - 3) for row in range(len(states))])
    return panel, cells


def _policy_table(steps: Sequence[ControlStep], states: IntArray) -> Panel:
    """Tabulate the best action and its cost, for each state and each number of steps left.

    Time runs to the right, so the table fills from the right. The newest column is in bold.
    """
    now = steps[-1]
    leftmost = max(now.iteration, min(now.horizon, MAX_SHOWN_TIMES))
    countdown = range(leftmost, 0, -1)[:MAX_SHOWN_TIMES]
    solved = {step.iteration: step for step in steps[-MAX_SHOWN_TIMES:]}
    title = "The best action and its cost, by steps left"
    panel, cells = _empty_table(title, [f"{k:,}" for k in countdown], now, states)
    names = _action_names(now, 7)
    for steps_left, column in zip(countdown, cells, strict=True):
        step = solved.get(steps_left)
        for j, (x, y, w, h) in zip(states, column, strict=True):
            if step is None:
                panel.box(x, y, w, h, FAINT)
                continue
            action = step.policy[0, j]
            fill = tint(ORANGE, 0.45) if action > 0 else "none"
            panel.box(x, y, w, h, fill, BOLD_OUTLINE if step is now else THIN_OUTLINE)
            panel.text(x + w / 2, y + h / 2 - 7, names[action], 10.5)
            panel.text(x + w / 2, y + h / 2 + 7, _format_cost(step.costs[j]), 11.5)
    return panel


def _action_costs_table(steps: Sequence[ControlStep], states: IntArray) -> Panel:
    """Tabulate the cost of each action, as a number and a bar, and outline the cheapest."""
    now = steps[-1]
    names = _action_names(now, 11)[:MAX_SHOWN_ACTIONS]
    which = "each action" if len(names) == len(now.actions) else f"the first {len(names)} actions"
    title = f"The cost of {which}, {pluralise(now.iteration, 'step')} left"
    panel, cells = _empty_table(title, names, now, states)
    # The cost that fills a cell: the first step's largest, doubled until this step's costs fit.
    scale = np.abs(steps[0].options).max() or 1.0
    scale *= 2 ** np.ceil(np.log2(max(1, np.abs(now.options).max() / scale)))
    for action, column in enumerate(cells):
        for j, (x, y, w, h) in zip(states, column, strict=True):
            cost = now.options[action, j]
            is_best = now.policy[0, j] == action
            panel.box(x, y, w * abs(cost) / scale, h, tint(BLUE, 0.25))
            panel.box(x, y, w, h, "none", BOLD_OUTLINE if is_best else THIN_OUTLINE)
            panel.text(x + w / 2, y + h / 2, _format_cost(cost) + (" ✓" if is_best else ""), 12)
    return panel


def _policy_sentence(now: ControlStep) -> str:
    """Say which action is best in which states, and give the costs in one where that changed."""
    best = now.policy[0]
    choices = [
        f"{now.actions[k]} in {join_words([now.labels[j] for j in np.flatnonzero(best == k)])}"
        for k in np.unique(best[best > 0])
    ]
    if (best == 0).any():  # the first action is the default, so its states are not listed
        choices.append(f"{now.actions[0]} {'elsewhere' if choices else 'in every state'}")
    sentence = f"With {pluralise(now.iteration, 'step')} left, choose {'; '.join(choices)}."
    previous = now.policy[1] if now.iteration > 1 else np.zeros_like(best)
    changed = np.flatnonzero(best != previous)
    if len(changed):
        j = changed[-1]
        new, old = best[j], previous[j]
        sentence += (
            f" In {now.labels[j]}, {now.actions[new]} costs {format_number(now.costs[j])} in all, "
            f"against {format_number(now.options[old, j])} for {now.actions[old]}."
        )
    elif now.iteration > 1:
        sentence += " No state has changed its choice."
    return sentence


def control_view(steps: Sequence[ControlStep]) -> Frame:
    """Draw the policy so far, beside the costs of the actions that decided its newest column."""
    size = len(steps[-1].labels)
    states = np.linspace(0, size - 1, min(size, MAX_SHOWN_STATES)).round().astype(np.intp)
    columns = [[_policy_table(steps, states)], [_action_costs_table(steps, states)]]
    return Frame(columns, _policy_sentence(steps[-1]))
