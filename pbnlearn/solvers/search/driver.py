"""The stages of the search, and the order in which they run. Start reading at :func:`improve`."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from random import Random

import numpy as np

from ..._typing import IntArray
from ..baselines.greedy import Removal, RemovalRule, ger_rule, peel, ser1_rule
from ..core.integer_scaling import IntegerMatrix
from .annealing import Annealer
from .budget import Budget, BudgetExceeded
from .heuristics.entries import commonest_entries, distinct_values, find_divisors, scan_entries
from .heuristics.equal_sums import weights_from_equal_sums
from .heuristics.factors import factorise
from .heuristics.splitting import MAX_SPLIT_WEIGHTS, MIN_SPLIT_TOTAL, weights_by_splitting
from .incumbent import Improvements, Incumbent
from .meet_in_middle import partition_large
from .prover import Prover
from .subset_sum import MAX_BITSET_TOTAL, Weights, partition_all


def improve(best: Incumbent, budget: Budget, rng: Random, is_part: bool = False) -> Improvements:
    """Run each stage in turn, updating ``best`` and yielding a phrase for each improvement.

    Stop when the mixture is proved minimal, or when there is nothing left to try. Raise
    ``BudgetExceeded`` if the budget ran out before either. ``is_part`` says that the matrix is a
    quotient or a remainder from :func:`_divide`, which is not to be divided or split in its turn.
    """
    prover, matrix = Prover(best), best.matrix
    separate = budget.separate  # the first stages take no work away from the local search
    stages = [  # generators, so nothing runs until its turn
        prover.bound_by_pairs(separate(300_000)),
        _scan(best, separate(1_000_000)),
        _factorise(best, separate(2_000_000)),
        _guess(best, "the commonest entries", commonest_entries(matrix), separate(4_000_000)),
        _guess(best, "equal sums of entries", weights_from_equal_sums(matrix), separate(4_000_000)),
        _peel(best, "peeling by SER1", ser1_rule, separate(np.inf)),
        _peel_by_ger(best, separate(max(budget.limit, 5_000_000))),
    ]
    if not is_part and not matrix.slack:
        stages += [_divide(best, budget, rng), _split(best, budget, rng)]
    stages.append(_anneal_and_prove(best, prover, budget, rng))
    for stage in stages:
        # A stage that runs out of work, or of time, gives way to the next.
        with suppress(BudgetExceeded):
            while not best.is_proved and (how := next(stage, None)):
                yield how
    if not best.is_proved:
        budget.charge(0)  # raises if the search was cut short


def _scan(best: Incumbent, budget: Budget) -> Improvements:
    """Offer the mixture whose weights are single entries of the matrix, if there is one."""
    if found := scan_entries(best.matrix, budget):
        yield from best.offer("scanning the entries for weights", *found)


def _factorise(best: Incumbent, budget: Budget) -> Improvements:
    """Offer the networks of an independent PBN that has this matrix, if there is one."""
    if found := factorise(best.columns, best.matrix, len(best), budget):
        yield from best.offer_ranks("factorising the columns", *found)


def _guess(best: Incumbent, how: str, guesses: Iterable[Weights], budget: Budget) -> Improvements:
    """Offer each guess at the weights that is shorter than the incumbent and proves feasible."""
    budget.charge(0)  # do not start after the time limit
    for weights in guesses:
        if len(weights) < len(best):
            if best.matrix.total <= MAX_BITSET_TOTAL:
                partitions = partition_all(best.columns, weights, patience=2000, budget=budget)
            else:
                partitions = partition_large(best.columns, weights, best.matrix.slack, budget)
            if partitions:
                yield from best.offer_partitions(how, partitions)


def _peel(best: Incumbent, how: str, rule: RemovalRule, budget: Budget) -> Improvements:
    """Offer the result of SER1 or GER, but give up as soon as it cannot beat the incumbent.

    Each entry that remains in a column needs a network of its own, which gives the bound.
    """
    entries, _, slack = best.matrix
    remainder = entries.copy()
    weights, picks = [], []
    for weight, network, _ in peel(entries, slack, rule):
        budget.charge(0)  # stop at the time limit
        weights.append(weight)
        picks.append(network)
        remainder[np.arange(len(remainder)), network] -= weight
        longest_column = (remainder > 1000 * slack).sum(axis=1).max()  # ignoring rounding errors
        if len(weights) + longest_column >= len(best):
            return
    yield from best.offer(how, np.array(weights), np.array(picks))


def _peel_by_ger(best: Incumbent, budget: Budget) -> Improvements:
    """Offer the result of GER, unless it works for too long on entries that are all different.

    Among such real entries GER is slow, and has no repeated value to guide it. So those iterations
    count against the budget. Any other iteration is free.
    """

    def rule(remainder: IntArray, slack: int) -> Removal:
        all_differ = slack > 0 and distinct_values(remainder[remainder > 0], slack)[1].max() == 1
        return ger_rule(remainder, slack, charge=lambda n: budget.charge(n if all_differ else 0))

    return _peel(best, "peeling by GER", rule, budget)


def _divide(best: Incumbent, budget: Budget, rng: Random) -> Improvements:
    """Write the matrix as ``d * Q + R``, search Q and R separately, and join their mixtures.

    Only the two divisors ``d`` are searched for which SER2 needs the fewest networks in all.
    """
    divisions = []
    for d in find_divisors(best.matrix, budget):
        parts = np.divmod(best.matrix.entries, d)
        Q, R = (Incumbent(IntegerMatrix(part, int(part[0].sum()), 0)) for part in parts)
        budget.charge(60 * (len(Q) + len(R)))
        if Q.lower_bound + R.lower_bound <= len(best):
            divisions.append((len(Q) + len(R), d, Q, R))
    for _, d, Q, R in sorted(divisions, key=lambda division: division[:2])[:2]:
        for part in (Q, R):
            with suppress(BudgetExceeded):
                list(improve(part, budget.portion(600_000), rng, is_part=True))  # run it to its end
        weights = np.concatenate([d * Q.weights, R.weights])
        yield from best.offer(f"dividing by {d}", weights, np.vstack([Q.picks, R.picks]))


def _split(best: Incumbent, budget: Budget, rng: Random) -> Improvements:
    """Look for a few weights with a few decimals, after taking the easy gains of local search."""
    total = best.matrix.total
    if total < MIN_SPLIT_TOTAL or best.lower_bound > MAX_SPLIT_WEIGHTS:
        return
    if total <= MAX_BITSET_TOTAL:
        annealer = Annealer(best.columns, best.integer_weights, rng)
        yield from _anneal(best, annealer, budget.portion(100_000))
    own = budget.separate(min(budget.limit, 1000 * total, 4_000_000))
    yield from _guess(best, "splitting weights", weights_by_splitting(best.matrix, best, own), own)


def _anneal(best: Incumbent, annealer: Annealer, budget: Budget) -> Improvements:
    """Offer each mixture that local search finds, until the budget runs out."""
    with suppress(BudgetExceeded):
        while True:
            yield from best.offer_partitions("local search", annealer.improve(budget))


def _anneal_and_prove(best: Incumbent, prover: Prover, budget: Budget, rng: Random) -> Improvements:
    """Alternate between local search and exhaustive search, doubling their work in every round.

    The first lowers the number of networks, and the second raises the lower bound. The second gets
    much less work while the two numbers are far apart, since a proof is then unlikely.
    """
    can_anneal = best.matrix.total <= MAX_BITSET_TOTAL
    annealer = Annealer(best.columns, best.integer_weights, rng)
    for turn in count():
        if not (can_anneal or prover.can_continue):
            return
        work = 100_000 * 2**turn
        is_worth_proving = len(best) - best.lower_bound <= 2 or not can_anneal
        proof_work = work if is_worth_proving else work / 10 + 50_000
        if can_anneal:
            yield from _anneal(best, annealer, budget.portion(2 * work))
        with suppress(BudgetExceeded):
            yield from prover.search_exhaustively(budget.portion(proof_work))
        budget.charge(0)  # stop if it was the whole budget that ran out, and not just a portion
