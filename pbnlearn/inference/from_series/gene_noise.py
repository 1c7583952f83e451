"""Two checks, both our own, that allow each gene its own level of noise.

The model gives all genes the same noise. Without these checks, it would explain a gene that is
purely random by inventing inputs for it, or a second network.
"""

import numpy as np
from scipy.special import xlogy

from ..._typing import FloatArray
from .best_fit import TruthTable
from .em import RulesFit, Transitions, e_step, gene_description_length


def _right_and_wrong(data: Transitions, fit: RulesFit) -> tuple[FloatArray, FloatArray]:
    """Return, for each gene, the expected numbers of right and of wrong predictions."""
    agreed, counts = data.agreements(fit.rules), (fit.responsibilities * data.counts)[:, None]
    return ((agreed == 1) * counts).sum(axis=(0, 2)), ((agreed == 0) * counts).sum(axis=(0, 2))


def _bernoulli_log_likelihood(heads: FloatArray, tails: FloatArray) -> FloatArray:
    """Return the log-likelihood of these tosses of a coin, at the bias that fits them best."""
    return xlogy(heads, heads) + xlogy(tails, tails) - xlogy(heads + tails, heads + tails)


def score_with_gene_noise(data: Transitions, fit: RulesFit) -> float:
    """Return the score of a one-network fit if each gene has its own noise.

    A mixture is chosen only if it beats this score too.
    """
    right, wrong = _right_and_wrong(data, fit)
    gains = _bernoulli_log_likelihood(right, wrong)
    gains = gains - right * np.log(1 - fit.noise) - wrong * np.log(fit.noise)
    return fit.score + float(gains.sum() - np.log(right + wrong + 1).sum() / 2)


def replace_insignificant_rules(data: Transitions, fit: RulesFit) -> RulesFit:
    """Give a constant rule to each noisy gene whose rules do not clearly beat a constant.

    A gene is noisy if over a quarter of its predictions are wrong. To be kept, its rules must gain
    as much log-likelihood as their extra description length, plus log n for being one of n genes.
    """
    n = len(data.genes)
    right, wrong = _right_and_wrong(data, fit)
    on, off = data.counts @ (data.after == 1), data.counts @ (data.after == 0)
    coverage = (right + wrong) / np.maximum(on + off, 1)  # below 1 if inputs are missing
    gains = _bernoulli_log_likelihood(right, wrong) - coverage * _bernoulli_log_likelihood(on, off)
    by_gene = list(zip(*fit.rules, strict=True))
    for g in np.flatnonzero(wrong > right / 3):
        constant = (TruthTable((), (bool(on[g] > off[g]),)),) * len(fit.rules)
        extra_length = gene_description_length(by_gene[g], n) - gene_description_length(constant, n)
        if gains[g] < extra_length + np.log(n):
            by_gene[g] = constant
    return e_step(data, tuple(zip(*by_gene, strict=True)), fit.weights, fit.noise, refits=20)
