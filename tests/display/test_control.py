"""The stepper on dynamic programming."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from pbnlearn import Stepper, examples, optimal_control_steps
from pbnlearn.display.views.control_views import control_view

CURE = {"wait": [[1, 0.5], [0, 0.5]], "treat": [[1, 1], [0, 0]]}


def texts(frame):
    """Return the text of every label, in a list for each panel."""
    return [
        [text.text for text in ElementTree.fromstring(str(panel)).iter("text")]
        for (panel,) in frame.columns
    ]


def test_the_frames_show_the_case_worked_by_hand():
    steps = list(optimal_control_steps(CURE, [0, 10], 3, action_cost={"treat": 1}))
    one, two, three = (control_view(steps[:count]) for count in (1, 2, 3))
    for fact in (
        "1 step left",
        "treat in 1;",
        "wait elsewhere",
        "In 1, treat costs 1 ",
        "5 for wait",
    ):
        assert fact in one.sentence
    for fact in ("wait in every state", "In 1, wait costs 0.5 ", "1 for treat"):
        assert fact in two.sentence
    assert "No state has changed" in three.sentence
    assert texts(one)[1][-4:] == ["0.00 ✓", "5.00", "1.00", "1.00 ✓"]
    assert texts(two)[0][-8:] == ["wait", "0.00", "wait", "0.50", "wait", "0.00", "treat", "1.00"]


def test_the_stepper_finds_the_view_and_escapes_names():
    named = {f"<{name}": pd.DataFrame(P, list("a&"), list("a&")) for name, P in CURE.items()}
    stepper = Stepper(optimal_control_steps(named, [0, 10], 2))
    assert "&lt;treat in &amp;" in stepper.picture.value and "<treat" not in stepper.picture.value
    stepper.last()
    assert "2 steps left" in stepper.picture.value


@pytest.mark.parametrize("scale", [0, 1e-6, -3, 1e9])
@pytest.mark.parametrize("states, count, horizon", [(1, 1, 1), (8, 4, 6), (9, 5, 7), (256, 12, 20)])
def test_every_frame_stays_in_its_panel_and_says_what_it_leaves_out(states, count, horizon, scale):
    actions = {
        f"a long name {k}": examples.random_matrix(states, min(states, 2), seed=k)
        for k in range(count)
    }
    final, prices = scale * np.arange(states), dict.fromkeys(actions, scale)
    steps = list(optimal_control_steps(actions, final, horizon, action_cost=prices))
    for i in range(horizon):
        frame = control_view(steps[: i + 1])
        plan, options = texts(frame)
        assert (f"state (8 of {states})" in plan) == (states > 8)
        assert ("first 4 actions" in options[0]) == (count > 4)
        assert ("no. 0" in options) == (count > 1) and str(i + 1) in plan
        for box in ElementTree.fromstring(frame.picture()).iter("rect"):
            x, y, w, h = (float(box.get(key)) for key in ("x", "y", "width", "height"))
            assert 0 <= x <= x + w <= 360 and 0 <= y <= y + h <= 360


def test_small_costs_are_not_shown_as_zero():
    steps = list(optimal_control_steps(CURE, [0, 0.004], 1, action_cost={"treat": 0.001}))
    assert texts(control_view(steps))[1][-3:] == ["0.002", "0.001", "0.001 ✓"]
