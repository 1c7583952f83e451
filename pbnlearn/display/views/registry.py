"""Which view draws which kind of step.

Views are named here as text, and imported when they are first needed. So stepping through MOMP
loads nothing of ``inference``.
"""

from collections.abc import Sequence
from pkgutil import resolve_name
from typing import Any

from ..._formatting import join_words
from ...errors import InputError
from .frames import Frame, View

VIEW_OF_STEP = {  # the name of a step's class: the module and the function that draw it
    "Moment": "network_views:trajectory_view",
    "DistributionStep": "distribution_views:distribution_view",
    "ControlStep": "control_views:control_view",
    "OmpStep": "pursuit_views:omp_view",
    "MompStep": "pursuit_views:momp_view",
    "PeelStep": "baseline_views:greedy_view",
    "ListedStep": "baseline_views:listed_dictionary_view",
    "SparsestStep": "baseline_views:sparsest_view",
    "SegmentPoint": "theory_views:segment_view",
    "Contest": "theory_views:contest_view",
    "LikelihoodStep": "likelihood_views:likelihood_view",
    "RulesStep": "rule_views:rules_view",
}
NAMED_VIEWS = {"optimality": "theory_views:optimality_view"}  # other ways to draw the same steps


def default_view(steps: Sequence[Any]) -> Frame:
    """Draw the last of ``steps`` with the view for its class, or for its nearest base class."""
    for cls in type(steps[-1]).__mro__:
        if cls.__module__.startswith("pbnlearn.") and cls.__name__ in VIEW_OF_STEP:
            return _import_view(VIEW_OF_STEP[cls.__name__])(steps)
    raise InputError(
        f"The stepper cannot draw a step of type {type(steps[-1]).__name__}. "
        "Give it a generator such as momp_steps(P), or yield Record objects from your own."
    )


def named_view(name: str) -> View:
    """Return the view that ``Stepper(steps, view=name)`` asks for."""
    if name not in NAMED_VIEWS:
        raise InputError(f"There is no view {name!r}. Use {join_words(map(repr, NAMED_VIEWS))}.")
    return _import_view(NAMED_VIEWS[name])


def _import_view(path: str) -> View:
    """Import the view that ``path`` names, as "module:function" within this folder."""
    return resolve_name(f"{__package__}.{path}")
