"""Finite-horizon optimal control of a PBN (Datta, Choudhary, Bittner and Dougherty, 2003).

At each step we choose an action, such as to treat or to wait, and each action has its own
transition matrix. A *policy* says which action to take in each state at each time. The best one is
found by dynamic programming, backwards from the *horizon*, the time at which we stop. With no steps
left, the cost of a state is its final cost. With one step more, Bellman's equation gives it::

    new_costs[j] = min over the actions a of (action_cost[a][j] + costs @ P[a][:, j])

The second term is the expected cost of the state that follows ``j`` under the action ``a``.
"""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from .._formatting import join_words, pluralise
from .._typing import ChainLike, FloatArray, IntArray, VectorLike
from .._validation import as_real_array, check_int, check_memory
from ..errors import InputError
from .dynamics import Network
from .labels import by_label
from .markov.long_run import checked_chain

CostLike = float | VectorLike  # one cost for all the states, or one for each
ActionsLike = Mapping[str, ChainLike]
ActionCosts = Mapping[str, CostLike] | None


@dataclass(frozen=True, eq=False, repr=False)
class ControlStep:
    """The best policy for the last ``iteration`` steps before the horizon, and its cost.

    :func:`optimal_control` returns the one in which ``iteration`` equals ``horizon``.

    Attributes
    ----------
    iteration : int
        The number of steps that the policy covers.
    horizon : int
        The number of steps in the whole problem.
    policy : ndarray, shape (iteration, M)
        ``policy[t, j]`` is the index of the action to take in state ``j`` at step ``t`` of those
        covered, counted from 0. Of equally good actions it is the first.
    costs : ndarray, shape (M,)
        The expected total cost of following the policy, from each state.
    options : ndarray, shape (len(actions), M)
        ``options[a, j]`` is the expected total cost of taking action ``a`` in state ``j``, and
        following the policy afterwards. The least in each column is the entry of ``costs``.
    actions : tuple of str
        The names of the actions.
    labels : tuple of str
        The names of the states.

    Examples
    --------
    With one step left, treating is cheaper than waiting in state 1, but not in state 0.

    >>> from pbnlearn import optimal_control
    >>> actions = {"wait": [[1, 0.5], [0, 0.5]], "treat": [[1, 1], [0, 0]]}
    >>> step = optimal_control(actions, [0, 10], 1, action_cost={"treat": 1})
    >>> step.options.tolist()
    [[0.0, 5.0], [1.0, 1.0]]
    >>> [step.actions[a] for a in step.policy[0]]
    ['wait', 'treat']
    """

    iteration: int
    horizon: int
    policy: IntArray
    costs: FloatArray
    options: FloatArray
    actions: tuple[str, ...]
    labels: tuple[str, ...]

    def __repr__(self) -> str:
        return f"ControlStep({pluralise(self.iteration, 'step')} before the horizon)"


def optimal_control(
    actions: ActionsLike, final_cost: CostLike, horizon: int, *, action_cost: ActionCosts = None
) -> ControlStep:
    """Find the policy of least expected cost over ``horizon`` steps, by dynamic programming.

    Parameters
    ----------
    actions : dict
        For each action's name, the transition matrix or the network under that action. All must
        have the same states, in the same order.
    final_cost : float or array_like
        The cost of ending in each state. A Series is matched to the states by label.
    horizon : int
        The number of steps.
    action_cost : dict, optional
        For an action's name, the cost of each use of it: one number, or one for each state. A
        Series is matched to the states by label. An action that is left out costs 0.

    Returns
    -------
    ControlStep
        Its ``policy[t, j]`` is the index of the best action at time ``t`` in state ``j``, and its
        ``costs[j]`` is the expected total cost of starting in state ``j``.

    Raises
    ------
    InputError
        If a matrix is not a transition matrix, the actions differ in their states, a cost is not
        finite or names no action, or the policy would take over 2 GiB.

    References
    ----------
    Datta, Choudhary, Bittner and Dougherty (2003). External control in Markovian genetic
    regulatory networks. *Machine Learning* 52, 169-191.

    Examples
    --------
    State 1 is an illness, and ending in it costs 10. It passes by itself half the time, and a
    treatment that costs 1 always cures it. It is best to wait, and to treat at the last step only
    those who are still ill.

    >>> from pbnlearn import optimal_control
    >>> actions = {"wait": [[1, 0.5], [0, 0.5]], "treat": [[1, 1], [0, 0]]}
    >>> best = optimal_control(actions, [0, 10], 2, action_cost={"treat": 1})
    >>> best.policy.tolist()
    [[0, 0], [0, 1]]
    >>> best.costs.tolist()
    [0.0, 0.5]
    """
    steps = optimal_control_steps(actions, final_cost, horizon, action_cost=action_cost)
    return deque(steps, maxlen=1)[0]  # run them all, and keep only the last


def optimal_control_steps(
    actions: ActionsLike, final_cost: CostLike, horizon: int, *, action_cost: ActionCosts = None
) -> Iterator[ControlStep]:
    """Run :func:`optimal_control` one iteration at a time, from the last step back to the first.

    Parameters
    ----------
    actions : dict
        For each action's name, its transition matrix or network, as in :func:`optimal_control`.
    final_cost : float or array_like
        The cost of ending in each state.
    horizon : int
        The number of steps.
    action_cost : dict, optional
        For an action's name, the cost of each use of it.

    Yields
    ------
    ControlStep
        The best policy and its expected costs with one step left, then with two, and so on.

    Raises
    ------
    InputError
        As :func:`optimal_control` does, at the call and before any step is taken.

    Examples
    --------
    Each extra step gives the illness, state 1, another chance to pass without treatment.

    >>> from pbnlearn import optimal_control_steps
    >>> actions = {"wait": [[1, 0.5], [0, 0.5]], "treat": [[1, 1], [0, 0]]}
    >>> for step in optimal_control_steps(actions, [0, 10], 3, action_cost={"treat": 1}):
    ...     print(step.iteration, step.costs.tolist())
    1 [0.0, 1.0]
    2 [0.0, 0.5]
    3 [0.0, 0.25]
    """
    cost_of = {} if action_cost is None else action_cost
    if not (isinstance(actions, Mapping) and actions and isinstance(cost_of, Mapping)):
        raise InputError('Give actions and their costs as dicts, such as {"wait": P, "treat": Q}.')
    for name in cost_of:
        if name not in actions:
            raise InputError(f"There is no action {name!r}. Use {join_words(map(repr, actions))}.")
    matrices, label_lists = zip(*map(checked_chain, actions.values()), strict=True)
    gene_lists = {P.genes for P in actions.values() if isinstance(P, Network)}
    labels = label_lists[0]
    if len(gene_lists) > 1 or any(others != labels for others in label_lists):
        raise InputError("The actions differ in their states. Give all the same, in one order.")
    horizon = check_int("horizon", horizon)
    size = len(labels)
    check_memory(8 * size * horizon, f"A policy for {horizon:,} steps", "Use a nearer horizon.")
    names = tuple(map(str, actions))
    rows = [_checked_costs(cost_of.get(a, 0), f"action_cost[{a!r}]", labels) for a in actions]
    step_costs = np.array(rows)  # [a, j]: the cost of taking action a in state j

    def bellman_steps(costs: FloatArray) -> Iterator[ControlStep]:
        policy = np.zeros((horizon, size), dtype=np.intp)  # filled in from its last row
        for k in range(1, horizon + 1):  # the number of steps left
            options = step_costs + [costs @ P for P in matrices]
            costs = options.min(axis=0)
            is_best = options <= costs + 1e-12 * np.abs(options).max(axis=0)  # allow for rounding
            policy[-k] = is_best.argmax(axis=0)  # the first of the best actions
            yield ControlStep(k, horizon, policy[-k:], costs.copy(), options, names, labels)

    return bellman_steps(_checked_costs(final_cost, "final_cost", labels))


def _checked_costs(given: CostLike, name: str, labels: tuple[str, ...]) -> FloatArray:
    """Return the argument ``name`` as one finite cost for each state."""
    size = len(labels)
    costs = as_real_array(by_label(given, labels, name), name).astype(float)
    if costs.shape not in ((), (size,)) or not np.isfinite(costs).all():
        raise InputError(f"{name} must be a finite number, or one for each of the {size} states.")
    return np.broadcast_to(costs, size)
