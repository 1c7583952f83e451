"""Restarts and perturbations that let EM escape a local optimum. These heuristics are our own.

A starting point for EM is an array of responsibilities, with a row for each network and a column
for each distinct transition.
"""

from collections.abc import Iterator

import numpy as np

from ..._typing import BoolArray, FloatArray
from .best_fit import TIE_TOL, BestFitSearch
from .em import RulesFit, Transitions, clip_noise, e_step


def starts_with_one_more(
    data: Transitions, fit: RulesFit, rng: np.random.Generator
) -> Iterator[FloatArray]:
    """Yield, without end, starting points that have one network more than ``fit``.

    In the first, the new network takes the transitions that are explained worse than average.
    After that, two kinds alternate: it takes those in which one gene was predicted wrongly, or all
    the responsibilities are drawn at random.
    """
    losses = fit.neg_log_likelihood.round(7)  # so that rounding noise settles no tie
    yield _give_to_new_network(fit, losses > np.average(losses, weights=data.counts))
    likeliest = fit.responsibilities.round(7).argmax(axis=0)
    is_wrong = data.agreements(fit.rules)[likeliest, :, range(len(losses))] == 0  # [t, g]
    errors = data.counts @ is_wrong + 0.1
    while True:
        gene = rng.choice(len(errors), p=errors**2 / (errors**2).sum())
        yield _give_to_new_network(fit, is_wrong[:, gene])
        yield rng.dirichlet(np.full(len(fit.rules) + 1, 0.3), len(losses)).T


def _give_to_new_network(fit: RulesFit, is_given: BoolArray) -> FloatArray:
    return np.vstack([fit.responsibilities * ~is_given, is_given])


def starts_with_one_fewer(data: Transitions, fit: RulesFit) -> Iterator[FloatArray]:
    """Yield the responsibilities that are left when each network in turn is removed."""
    for k in range(len(fit.rules)):
        rules, weights = fit.rules[:k] + fit.rules[k + 1 :], np.delete(fit.weights, k)
        yield e_step(data, rules, weights / weights.sum(), max(fit.noise, 0.05)).responsibilities


def perturb(data: Transitions, fit: RulesFit, rng: np.random.Generator) -> FloatArray:
    """Return the responsibilities after one of three random changes to two networks of ``fit``."""
    rules = [list(network) for network in fit.rules]
    a, b = rng.choice(len(rules), 2, replace=False)
    move = rng.integers(3)
    differing = [g for g in range(len(data.genes)) if rules[a][g] != rules[b][g]]
    if move == 0:  # they swap the transitions from the states in which a rule, or a gene, is on
        if differing and rng.random() < 0.5:
            on = rules[a][rng.choice(differing)].probability_on(data.before)
        else:
            on = data.before[:, rng.integers(len(data.genes))]
        swapped = fit.responsibilities.copy()
        swapped[[a, b]] = np.where(on == 1, swapped[[b, a]], swapped[[a, b]])
        return swapped
    for g in rng.permutation(differing)[: rng.integers(1, max(2, len(differing) // 2 + 1))]:
        if move == 1:  # they swap their rules for this gene
            rules[a][g], rules[b][g] = rules[b][g], rules[a][g]
        else:  # every network gets the same rule, so this gene does not sway the responsibilities
            for network in rules:
                network[g] = rules[0][g]
    return e_step(data, tuple(map(tuple, rules)), fit.weights, max(fit.noise, 0.1)).responsibilities


def coordinate_ascent(data: Transitions, search: BestFitSearch, fit: RulesFit) -> RulesFit:
    """Return the fit after changing one rule at a time, for as long as that raises the score.

    EM holds the responsibilities fixed while it picks rules, which favours the rules that gave
    those responsibilities. Here each vote is the whole change in the log-likelihood if that one
    prediction were reversed.
    """
    while True:
        start, noise = fit, clip_noise(fit.noise)
        # Split each transition's probability, taken as 1, into the other networks' part and this
        # network's, and divide this gene's factor out of the latter. Both are indexed [k, g, t].
        own = fit.responsibilities[:, None]
        others = np.maximum(1 - own, 0)
        without_gene = own / (noise + (1 - 2 * noise) * data.agreements(fit.rules))
        log_odds = np.log((others + without_gene * (1 - noise)) / (others + without_gene * noise))
        votes = log_odds * (2 * data.after.T - 1) * data.counts
        for index, proposed in enumerate(search.best_rules(votes.reshape(-1, len(data.counts)).T)):
            k, g = divmod(index, len(data.genes))
            for rule in dict.fromkeys([proposed, *(network[g] for network in fit.rules)]):
                if rule != fit.rules[k][g]:
                    rules = [list(network) for network in fit.rules]
                    rules[k][g] = rule
                    new = e_step(data, tuple(map(tuple, rules)), fit.weights, fit.noise, refits=2)
                    fit = new if new.score > fit.score + 0.01 + TIE_TOL else fit
        if fit is start:
            return fit
