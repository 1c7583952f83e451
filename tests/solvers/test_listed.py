import numpy as np
import pytest
from scipy.linalg import null_space

import pbnlearn as pbn
from pbnlearn import InputError, examples
from pbnlearn.examples import P1, P2, P3
from tests import oracles

pytestmark = pytest.mark.filterwarnings("ignore::pbnlearn.InputWarning")
METHODS = [
    pbn.max_entropy,
    pbn.projected_gradient,
    pbn.half_proximal,
    pbn.half_admm,
    pbn.alpha_entropy,
]

# From the paper's tables: the count, sum(j) for j = 1, 2, 6, 10 and 16, then Obj(1) and Obj(16).
# Chapter 8 checks every row, and accounts for the one sum that rounds the other way.
PRINTED = [
    (pbn.max_entropy, P1, 81, [0.0840, 0.1512, 0.3780, 0.4804, 0.6060], [1.1826, 0.46415]),
    (pbn.max_entropy, P2, 6561, [0.0071, 0.0127, 0.0342, 0.0525, 0.0779], [1.8489, 1.6891]),
    (pbn.projected_gradient, P1, 54, [0.0528, 0.1011, 0.2818, 0.4057, 0.5711], [1.2323, 0.52830]),
    (pbn.projected_gradient, P2, None, [0.0020, 0.0038, 0.0111, 0.0180, 0.0282], [1.8609, 1.8013]),
    (pbn.projected_gradient, P3, 10577, [0.0004, 0.0008, 0.0023, 0.0038, 0.0059], [1.7007, 1.6890]),
]


@pytest.mark.parametrize(("method", "P", "count", "sums", "norms"), PRINTED)
def test_the_papers_tables(method, P, count, sums, norms):
    result = method(P)
    assert result.converged and count in (None, len(result))
    assert np.allclose(result.weights.cumsum()[[0, 1, 5, 9, 15]], sums, atol=5.1e-5, rtol=0)
    for j, norm in zip((1, 16), norms, strict=True):
        partial = oracles.mixture(result.weights[:j], result.successors[:j])
        assert np.isclose(np.linalg.norm(P - partial), norm, atol=3e-4)


@pytest.mark.parametrize(
    "P",
    [
        P1,
        [[1]],
        np.eye(70),
        [[1 - 1e-9, 0.5], [1e-9, 0.5]],
        *(examples.random_matrix(5, 3, seed=s) for s in range(8)),
    ],
)
def test_maximum_entropy_is_the_product(P):
    result, P = pbn.max_entropy(P), np.array(P)
    assert result.converged and len(result) == len(oracles.all_networks(P))
    product = P[result.successors, range(len(P))].prod(axis=1)
    assert np.allclose(result.weights, product, rtol=1e-9, atol=0)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("method", "mu", "entropy", "lam"),
    [(pbn.half_proximal, 1, 0, 1e-3), (pbn.half_admm, 1e4, 1, 10)],
)
def test_the_half_models_end_where_their_objective_is_stationary(method, mu, entropy, lam, seed):
    P = examples.random_matrix(2 + seed % 4, 2 + seed % 2, seed=seed)
    result = method(P)
    oracles.assert_well_formed(result, P)
    A, x = oracles.stacked(result.successors), result.weights
    slopes = mu * A.T @ (A @ x - P.ravel(order="F")) + entropy * np.log(x) + lam / (2 * np.sqrt(x))
    assert result.converged and np.ptp(slopes) < 1e-5 * mu and result.residual_norm < 0.05
    assert len(result) <= np.count_nonzero(P) - len(P) + 1


def test_a_larger_penalty_gives_fewer_networks_and_a_looser_fit():
    light, heavy = (pbn.half_proximal(P3, lam=lam) for lam in (1e-3, 3e-2))
    assert len(heavy) < len(light) and heavy.residual_norm > light.residual_norm


@pytest.mark.parametrize("method", METHODS)
def test_edges(method):
    with pytest.raises(InputError, match="N = 4,294,967,296.*momp"):
        getattr(pbn, method.__name__ + "_steps")(examples.random_matrix(16))
    assert method(np.eye(3)).weights.tolist() == [1] and method([[1.05, 0], [0.02, 1]]).converged
    early = method(P1, max_iter=2)
    assert not early.converged and np.isclose(early.weights.sum(), 1)


@pytest.mark.parametrize("seed", range(9))
def test_the_alpha_term_keeps_the_fit_exact_and_ends_at_a_local_minimum(seed):
    P = examples.random_matrix(3 + seed % 2, 3, seed=seed, denominator=[None, 20][seed % 2])
    alpha, lam = [(0.5, 10), (0.1, 100), (0.5, 0.1)][seed % 3]
    steps = list(pbn.alpha_entropy_steps(P, alpha=alpha, lam=lam))
    assert all(np.abs(step.residual()).max() < 1e-12 for step in steps)
    used = [step.weights[step.weights > 0] for step in steps]
    assert np.diff([x @ np.log(x) + lam * (x**alpha).sum() for x in used]).max() < 1e-9
    result = steps[-1].result()
    oracles.assert_well_formed(result, P)
    x, free = result.weights, null_space(oracles.stacked(result.successors))
    slopes = np.log(x) + lam * alpha * x ** (alpha - 1)
    bends = 1 / x + lam * alpha * (alpha - 1) * x ** (alpha - 2)
    assert result.converged and np.allclose(slopes @ free, 0, atol=1e-3)
    assert (np.linalg.eigvalsh(free.T * bends @ free) > 0).all()


def test_the_alpha_term_runs_from_maximum_entropy_to_few_networks():
    assert np.allclose(pbn.alpha_entropy(P1, lam=0).weights, pbn.max_entropy(P1).weights)
    assert len(pbn.alpha_entropy(P1)) <= 9 and len(pbn.alpha_entropy(np.full((2, 2), 0.5))) == 2
    rare = np.array([[1 - 1e-14, 0.5], [1e-14, 0.5]])
    assert np.allclose(pbn.alpha_entropy(rare).matrix(), rare, rtol=1e-6, atol=0)
    for bad in [{"alpha": 0}, {"alpha": 1}, {"alpha": np.nan}, {"alpha": "0.5"}, {"lam": -1}]:
        with pytest.raises(InputError, match=next(iter(bad))):
            pbn.alpha_entropy_steps(P1, **bad)
