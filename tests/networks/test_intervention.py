from itertools import product

import numpy as np
import pytest
from scipy import sparse

from pbnlearn import PBN, BooleanNetwork, InputError, examples, stationary_distributions
from pbnlearn.networks.control import optimal_control, optimal_control_steps
from pbnlearn.networks.markov.first_passage import first_passage_times


def random_chain(size, seed):
    return np.random.default_rng(seed).dirichlet(np.ones(size), size).T


@pytest.mark.parametrize("is_uniform", [True, False])
def test_influence_is_what_flipping_each_gene_in_each_state_gives(is_uniform):
    rng = np.random.default_rng(0)
    p = np.full(8, 1 / 8) if is_uniform else rng.dirichlet(np.ones(8))
    one = BooleanNetwork({"a": "c & !b", "b": 1, "c": "c ^ (a | b)"})
    independent = PBN(
        {"a": [("c | a", 0.3), ("!b", 0.7)], "b": "a & c", "c": [(0, 0.5), ("b", 0.5)]}
    )
    mixture = PBN.mixture(rng.integers(8, size=(2, 8)), [0.8, 0.2]).with_flips(0.1)
    for network in (one, independent, mixture):
        expected = np.zeros((3, 3))
        for part, weight in [(one, 1)] if network is one else network.constituents():
            for s, i, j in product(range(8), range(3), range(3)):
                changed = part.successors[s] ^ part.successors[s ^ 4 >> i]
                expected[i, j] += weight * p[s] * bool(changed & 4 >> j)
        assert np.allclose(network.influence(None if is_uniform else p), expected)
    with pytest.raises(InputError, match="8 probabilities"):
        one.influence([1, 0])


def test_the_three_gene_pbn_has_its_known_influences_steady_state_and_passage_times():
    pbn = examples.three_gene_pbn()
    assert np.allclose(pbn.influence(), [[0.1, 0.75, 0.375], *[[0.6, 0.75, 0.375]] * 2])
    P = pbn.with_flips(0.01).transition_matrix()
    steady = [0.0752, 0.0028, 0.0371, 0.0076, 0.0367, 0.0424, 0.0672, 0.7310]
    assert stationary_distributions(P)[0] == pytest.approx(steady, abs=5e-5)
    after_one_flip = first_passage_times(P, "000")[[0b011, 0b101, 0b110]]
    assert after_one_flip == pytest.approx([337.51, 424.14, 419.20], abs=5e-3)


def test_influence_needs_no_list_of_states():
    ring = BooleanNetwork({f"g{i}": f"!g{(i + 1) % 240}" for i in range(240)})
    assert np.array_equal(ring.influence(), np.roll(np.eye(240), 1, axis=0))


def test_asynchronous_updating_changes_the_cell_cycle_as_boolnet_reports():
    pbn = examples.mammalian_cell_cycle().asynchronous()
    classes = stationary_distributions(pbn.transition_matrix(sparse=True))
    assert sorted(np.count_nonzero(classes, axis=1)) == [1, 112]


@pytest.mark.parametrize("size", [2, 3, 7, 50])
def test_passage_times_solve_their_equations_and_give_the_return_time(size):
    P = random_chain(size, size)
    times = first_passage_times(P, 0)
    assert np.allclose(
        times[1:], np.linalg.solve(np.eye(size - 1) - P[1:, 1:].T, np.ones(size - 1))
    )
    assert 1 + times @ P[:, 0] == pytest.approx(1 / stationary_distributions(P)[0, 0])


def test_a_target_that_may_be_missed_takes_for_ever():
    P = [[0, 0.5, 0, 1], [0, 0, 0, 0], [1, 0.5, 1, 0], [0, 0, 0, 0]]
    for target in (0, "00", [0], {0}, np.arange(4) == 0):
        assert first_passage_times(P, target).tolist() == [0, np.inf, np.inf, 1]
    assert not first_passage_times(P, range(4)).any()
    for target in ([], 4, "2", True, 0.5):
        with pytest.raises(InputError):
            first_passage_times(P, target)


def walk(size, up, down):
    P = sparse.diags_array([up, down], offsets=[-1, 1], shape=(size, size))
    return P + sparse.diags_array(1 - P.sum(axis=0))


@pytest.mark.parametrize("size, up", [(200, 0.3), (4098, 0.05), (4099, 0.05), (41_000, 0.05)])
def test_passage_along_a_line(size, up):
    step, steps = 0, []  # the mean time to go down by one, from the top
    for _ in range(size - 1):
        steps.append(step := (1 + up * step) / 0.1)
    times = first_passage_times(walk(size, up, 0.1), 0)
    assert np.allclose(times[1:], np.cumsum(steps[::-1]), rtol=1e-7)


@pytest.mark.parametrize("size, words", [(800, "1e308"), (5000, "too slowly")])
def test_times_out_of_reach_are_refused(size, words):
    with pytest.raises(InputError, match=words):
        first_passage_times(walk(size, 0.3, 0.1), 0)


def test_control_is_the_best_of_all_policies():
    Ps, final, own = [random_chain(3, 1), random_chain(3, 2)], [0, 4, 9], [[0, 0, 0], [1, 0.2, 0.5]]

    def cost(policy):
        costs = np.array(final)
        for row in policy[::-1]:
            costs = np.array([own[a][j] + costs @ Ps[a][:, j] for j, a in enumerate(row)])
        return costs

    best = optimal_control({"wait": Ps[0], "act": Ps[1]}, final, 3, action_cost={"act": own[1]})
    every = [cost(np.reshape(policy, (3, 3))) for policy in product((0, 1), repeat=9)]
    assert np.allclose(best.costs, np.min(every, axis=0)) and np.allclose(
        cost(best.policy), best.costs
    )
    assert (
        best.policy.any() and not optimal_control({"a": Ps[0], "b": Ps[0]}, final, 3).policy.any()
    )


@pytest.mark.parametrize(
    "actions, final, horizon, action_cost",
    [
        ([np.eye(2)], [0, 1], 1, None),
        ({"a": np.eye(2), "b": np.eye(3)}, [0, 1], 1, None),
        ({"a": np.eye(2)}, [0, 1, 2], 1, None),
        ({"a": np.eye(2)}, [0, 1], 10**9, None),
        ({"a": np.eye(2)}, [0, 1], 1, {"b": 1}),
    ],
)
def test_bad_control_problems_are_refused_at_the_call(actions, final, horizon, action_cost):
    with pytest.raises(InputError):
        optimal_control_steps(actions, final, horizon, action_cost=action_cost)
