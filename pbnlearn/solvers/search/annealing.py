"""Local search by simulated annealing: remove one weight, then adjust the rest until feasible.

Most columns are easy to partition the weights for, so only those that have ever failed, the watch
list, are tested after each move. The cost of a list of weights is the number of watched columns
that fail, plus up to 1/2 for each that was hard to partition. A move that raises the cost by ``d``
is accepted with probability ``exp(-d / TEMPERATURE)``. The temperature is constant. The moves and
the cost are our own.
"""

import math
from collections.abc import Sequence
from random import Random

import numpy as np

from .budget import Budget
from .subset_sum import Column, Groups, Partition, Weights, sorted_weights

PATIENCE = 200  # partial partitions to try, before a column counts as failing
TEMPERATURE = 0.3
RESTART = 1500  # moves to try, before starting again from the last feasible weights


class Annealer:
    """A search for fewer weights than the feasible ones that it is given.

    It keeps its state when a budget runs out, so the next call of :meth:`improve` carries on.
    """

    def __init__(self, columns: Sequence[Column], weights: Weights, rng: Random) -> None:
        self._columns, self._rng = columns, rng
        self._feasible = weights  # the shortest feasible list so far
        self._watched: list[Column] = []
        self._moves_left = 0  # until the next restart
        # The current state: its weights, their cost, and the attempts that failed with them.
        self._weights, self._cost = weights, math.inf
        self._failures: list[Partition] = []

    def improve(self, budget: Budget) -> dict[Column, Groups]:
        """Find fewer feasible weights than before, and return their partition for every column.

        The only other way out is that the budget raises ``BudgetExceeded``.
        """
        while True:
            if self._moves_left <= 0:  # restart from the cheapest of twelve shorter lists
                self._cost = math.inf
                for _ in range(12):
                    self._accept_if_within(self._one_weight_fewer(), self._cost, budget)
                self._moves_left = RESTART
            elif self._failures:
                budget.charge(20)
                self._moves_left -= 1
                proposal = self._propose_move()
                if proposal and proposal != self._weights:
                    # The Metropolis rule, drawn as a threshold so that testing can stop early.
                    max_cost = self._cost - TEMPERATURE * math.log(1 - self._rng.random())
                    self._accept_if_within(proposal, max_cost, budget)
            elif partitions := self._test_every_column(budget):
                self._feasible = self._weights
                self._moves_left = 0
                return partitions

    def _accept_if_within(self, weights: Weights, max_cost: float, budget: Budget) -> None:
        """Make these the current weights, if their cost is at most ``max_cost``."""
        cost, failures = 0.0, []
        for position, column in enumerate(self._watched):
            attempt = Partition(column, weights, PATIENCE, budget)
            if attempt.groups:
                cost += 0.5 * attempt.nodes / PATIENCE
            else:
                cost += 1
                failures.append(attempt)
            if cost > max_cost:
                if not attempt.groups:  # test this column earlier next time
                    self._watched.insert(position // 2, self._watched.pop(position))
                return
        self._weights, self._cost, self._failures = weights, cost, failures

    def _test_every_column(self, budget: Budget) -> dict[Column, Groups] | None:
        """Return every column's partition, or else watch the first three columns that fail."""
        partitions, failing = {}, []
        for column in self._columns:
            if groups := Partition(column, self._weights, PATIENCE, budget).groups:
                partitions[column] = groups
            else:
                failing.append(column)
            if len(failing) == 3:
                break
        if not failing:
            return partitions
        self._watched = list(dict.fromkeys(failing + self._watched))  # each once, newest first
        self._accept_if_within(self._weights, math.inf, budget)  # to update the cost and failures
        return None

    def _one_weight_fewer(self) -> Weights:
        """Shorten the feasible list by one weight, in one of two ways that keep its sum.

        Either merge two random weights, or resample the curve of cumulative sums at one point
        fewer, on a logarithmic scale, so that the new weights fall off in size as the old ones did.
        """
        weights = list(self._feasible)
        K = len(weights)
        if self._rng.random() < 0.5:
            i, j = self._rng.sample(range(K), 2)
            weights[i], weights[j] = weights[i] + weights[j], 0
            return sorted_weights(weights)
        log_sums = np.log(np.cumsum(weights[::-1]))
        resampled = np.exp(np.interp(np.linspace(K - 1, 0, K - 1), range(K), log_sums))
        return sorted_weights(np.diff(np.rint(resampled[::-1]).astype(int), prepend=0).tolist())

    def _propose_move(self) -> Weights | None:
        """Return a random neighbour of the current weights, or None if the move is impossible."""
        weights, rng = list(self._weights), self._rng
        failure = rng.choice(self._failures)
        kind = rng.random()
        if kind < 0.55 or len(weights) < 2:
            return self._repair_column(failure)
        giver, taker = rng.sample(range(len(weights)), 2)
        if kind < 0.75:  # transfer an amount, usually a small one, from one weight to another
            amount = int((1 + min(weights[giver], weights[taker]) / 2) ** rng.random())
        else:  # merge two weights, and split off from a third what an unfilled entry may need
            weights[giver], weights[taker] = weights[giver] + weights[taker], 0
            giver = rng.randrange(len(weights))
            unfilled, _ = failure.stuck_at
            amount = abs(rng.choice(unfilled) - rng.choice(weights))
        if not 0 < amount < weights[giver]:
            return None
        weights[giver] -= amount
        weights[taker] += amount
        return sorted_weights(weights)

    def _repair_column(self, failure: Partition) -> Weights | None:
        """Return weights that suit a failing column, or None if one would not be positive.

        Finish the failed partition roughly, giving each unused weight to an entry that is still far
        short. Then change one weight in each group, so that the group's sum is exact.
        """
        weights, rng = list(self._weights), self._rng
        unfilled, unused = failure.stuck_at
        shortfalls = list(unfilled)
        groups: list[list[int]] = [[] for _ in unfilled]
        for weight in unused:
            weights.remove(weight)
            neediest = max(range(len(unfilled)), key=lambda i: shortfalls[i] * (1 + rng.random()))
            shortfalls[neediest] -= weight
            groups[neediest].append(weight)
        for group, shortfall in zip(groups, shortfalls, strict=True):
            if not (adjustable := [i for i, weight in enumerate(group) if weight + shortfall > 0]):
                return None
            group[rng.choice(adjustable)] += shortfall
            weights += group
        return sorted_weights(weights)
