from itertools import product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import pbnlearn as pbn
from pbnlearn import InputError, InputWarning, examples, sparsest, sparsest_steps
from pbnlearn.solvers.search import budget
from pbnlearn.solvers.search.lower_bounds import column_pairs
from pbnlearn.solvers.search.lower_bounds.branch_and_bound import BranchAndBound
from pbnlearn.solvers.search.lower_bounds.column_pairs import pair_bound
from pbnlearn.solvers.search.lower_bounds.vertices import weights_meeting_bound
from pbnlearn.solvers.search.subset_sum import Partition
from tests import oracles, outside

UNLIMITED = budget.Budget(np.inf)
RECORDS = {"momp_P3_rounded": 9, "dpre_P1": 11, "dpre_Q1": 23, "dpre_Q2": 31}


def fewest(columns):
    """The true minimum over real weights, by a mixed-integer programme on all the networks."""
    networks = np.array(list(product(*(range(len(column)) for column in columns))))
    A = np.array([networks[:, j] == i for j, c in enumerate(columns) for i in range(len(c))])
    b, N = np.concatenate(columns), len(networks)
    largest = np.where(A, b[:, None], np.inf).min(axis=0)
    fit = LinearConstraint(np.hstack([A, np.zeros(A.shape)]), b, b)
    used = LinearConstraint(np.hstack([np.eye(N), -np.diag(largest)]), ub=0)
    cost = np.repeat([0, 1], N)
    found = milp(
        cost, constraints=[fit, used], integrality=cost, bounds=Bounds(0, np.where(cost, 1, np.inf))
    )
    return round(found.fun)


def columns_of(P, total):
    return [tuple(sorted(int(e) for e in np.rint(total * c) if e)) for c in P.T]


def can_partition(column, weights):
    states = {column}
    for w in weights:
        states = {
            tuple(sorted((*s[:i], s[i] - w, *s[i + 1 :])))
            for s in states
            for i in range(len(s))
            if s[i] >= w
        }
    return bool(states)


def integer_partitions(total, parts, most):
    if parts == 0:
        return [()] * (total == 0)
    sizes = range(-(-total // parts) or 1, min(total, most) + 1)
    return [(w, *rest) for w in sizes for rest in integer_partitions(total - w, parts - 1, w)]


@pytest.mark.parametrize("seed", range(40))
def test_proofs_agree_with_a_mixed_integer_programme(seed):
    total = [10, 12, 20, 37][seed % 4]
    P = examples.random_matrix(*[(3, 3), (4, 2), (5, 2)][seed % 3], denominator=total, seed=seed)
    columns, result = columns_of(P, total), sparsest(P)
    K = fewest(columns)
    assert len(result) == result.lower_bound == K and result.proved_minimal
    assert BranchAndBound(columns, K, 1e-12, UNLIMITED).solve()
    assert K == 2 or BranchAndBound(columns, K - 1, 1e-12, UNLIMITED).solve() is None


@pytest.mark.parametrize("seed", range(25))
def test_the_pair_bound_is_exact_and_its_weights_are_all_listed(seed):
    first, second, *_ = columns_of(
        examples.random_matrix(4, 3 + seed % 2, denominator=17, seed=seed), 17
    )
    K = pair_bound(first, second, 0, UNLIMITED)
    assert fewest([first, second]) == K
    feasible = {
        w
        for w in integer_partitions(17, K, 17)
        if can_partition(first, w) and can_partition(second, w)
    }
    listed = filter(None, weights_meeting_bound([(first, second)], K))
    assert {tuple(sorted(w, reverse=True)) for w in listed} == feasible


def test_the_quick_bound_for_long_columns_never_passes_the_exact_one(monkeypatch):
    pairs = [
        columns_of(examples.random_matrix(8, 2 + seed % 6, denominator=total, seed=seed), total)[:2]
        for seed, total in product(range(60), [15, 40, 200, 10_000])
    ]
    exact = np.array([pair_bound(*pair, 0, UNLIMITED) for pair in pairs])
    monkeypatch.setattr(column_pairs, "MAX_EXACT_ENTRIES", 0)
    quick = np.array([pair_bound(*pair, 0, UNLIMITED) for pair in pairs])
    assert (quick <= exact).all() and (quick > [max(map(len, pair)) for pair in pairs]).mean() > 0.5


def test_partitioning_agrees_with_brute_force():
    for column, weights in product(integer_partitions(16, 4, 16), integer_partitions(16, 6, 16)):
        groups = Partition(column[::-1], weights, np.inf, UNLIMITED).groups
        assert bool(groups) == can_partition(column, weights)
        assert not groups or tuple(map(sum, groups)) == column[::-1]


def test_two_separate_searches_rule_out_8_for_P3_rounded():
    assert BranchAndBound(columns_of(examples.P3_ROUNDED, 100), 8, 1e-12, UNLIMITED).solve() is None
    assert "rules out 8" in " ".join(step.how for step in sparsest_steps(examples.P3_ROUNDED))


def test_branch_and_bound_returns_feasible_weights():
    columns = [(2, 5), (3, 4), (1, 6)]
    weights, sets = BranchAndBound(columns, 3, 1e-12, UNLIMITED).solve()
    for column, masks in zip(columns, sets, strict=True):
        assert np.allclose(7 * (masks[:, None] >> np.arange(3) & 1) @ weights, column)


@pytest.mark.parametrize(("path", "published"), outside.matrices())
def test_published_matrices_shuffled(path, published):
    P = np.loadtxt(path, delimiter=",") / int(published["column_sum"])
    rng = np.random.default_rng(0)
    P = P[rng.permutation(len(P))][:, rng.permutation(len(P))]
    result = sparsest(P, effort=0.5)
    oracles.assert_well_formed(result, P)
    assert result.residual_norm < 1e-12 and len(result) <= RECORDS.get(
        path.stem, int(published["best"])
    )
    assert result.proved_minimal or path.stem.startswith("dpre")


def test_random_matrices_need_fewer_than_peeling():
    ours = theirs = 0
    for seed, (size, entries, total) in enumerate([(16, 3, 1000), (32, 5, 100), (64, 4, 1000)]):
        P = examples.random_matrix(size, entries, denominator=total, seed=seed)
        result = sparsest(P, effort=0.2)
        oracles.assert_well_formed(result, P)
        assert result.residual_norm < 1e-12 and not result.proved_minimal
        ours, theirs = ours + len(result), theirs + len(pbn.ser2(P))
    assert ours <= 0.85 * theirs


@pytest.mark.parametrize("planted", range(3, 13))
def test_planted_mixtures_are_found(planted):
    P, weights, successors = examples.planted_mixture(64, planted, seed=planted)
    result = sparsest(P, effort=0.1)
    assert np.array_equal(result.successors, successors) and np.allclose(result.weights, weights)


AWKWARD = [
    [[1]],
    np.eye(5),
    np.full((6, 6), 1 / 6),
    examples.P3_ROUNDED.astype(np.float32),
    examples.random_matrix(5, 3).astype(np.float32),
    examples.random_matrix(3, 3),
    examples.random_matrix(12, 12),
    examples.random_matrix(7, 3, denominator=10**9),
    [[1 - 1e-6, 2e-6], [1e-6, 1 - 2e-6]],
    [[1 - 1e-11, 0.3], [1e-11, 0.7]],
]


@pytest.mark.parametrize("P", AWKWARD, ids=range(len(AWKWARD)))
@pytest.mark.parametrize("effort", [0, 0.05])
def test_never_worse_than_peeling(P, effort):
    steps = list(sparsest_steps(P, effort=effort))
    result = steps[-1].result()
    oracles.assert_well_formed(result, np.array(P))
    assert result.residual_norm < (1e-6 if np.array(P).dtype == np.float32 else 1e-10)
    assert (
        result.lower_bound <= len(result) <= min(len(f(P)) for f in (pbn.ser1, pbn.ser2, pbn.ger))
    )
    assert [bool(step.stop_reason) for step in steps] == [False] * (len(steps) - 1) + [True]
    assert (np.diff([len(step.weights) - step.lower_bound for step in steps[:-1]]) < 0).all()


def test_the_closest_stochastic_matrix_is_used(tmp_path):
    with pytest.warns(InputWarning):
        result = sparsest(examples.P3, effort=0.1)
    assert np.isclose(result.residual_norm, 7.6376e-3, atol=1e-7) and len(result) < 14
    pbn.write_result(result, tmp_path / "result.csv")
    assert repr(pbn.read_result(tmp_path / "result.csv")) == repr(result)


def test_effort_is_repeatable_whatever_the_clock_says(monkeypatch):
    P = examples.random_matrix(16, 4, denominator=1000)
    first = sparsest(P, effort=0.05, seed=3)
    ticks = iter(range(10**9))
    monkeypatch.setattr(budget, "monotonic", lambda: next(ticks))
    assert np.array_equal(sparsest(P, effort=0.05, seed=3).successors, first.successors)
    started = next(ticks)
    limited = sparsest(P, time_limit=5000)
    assert next(ticks) - started < 5050 and "time limit" in limited.stop_reason
    assert limited.residual_norm < 1e-12


@pytest.mark.parametrize("options", [{"effort": -1}, {"time_limit": "5"}, {"seed": 0.5}])
def test_bad_options_are_refused_at_the_call(options):
    with pytest.raises(InputError, match=next(iter(options))):
        sparsest_steps(examples.P1, **options)


def test_an_interrupt_returns_the_best_so_far(monkeypatch, capsys):
    charge = budget.Budget.charge

    def interrupting(self, work):
        if self.used > 100_000:
            raise KeyboardInterrupt
        charge(self, work)

    monkeypatch.setattr(budget.Budget, "charge", interrupting)
    P = examples.random_matrix(16, 4, denominator=1000)
    result = sparsest(P, time_limit=600, progress=True)
    assert "interrupted" in result.stop_reason and "Interrupted" in capsys.readouterr().err
    assert result.residual_norm < 1e-12 and len(result) < len(pbn.ser2(P))
