"""Whatever carries labels is matched by label or refused. The right answers come from arrays."""

import copy
import io
import itertools

import numpy as np
import pandas as pd
import pytest

import pbnlearn as pbn
from pbnlearn import InputError, InputWarning, plots, theory
from pbnlearn.coursework import best_weights
from pbnlearn.examples import P1

WEATHER = pd.DataFrame([[0.9, 0.5], [0.1, 0.5]], ["sun", "rain"], ["sun", "rain"])
NAMES = {
    "words": ["sun", "rain", "fog", "snow"],
    "from 1": [1, 2, 3, 4],
    "from 0": [0, 1, 2, 3],
    "bits": ["00", "01", "10", "11"],
    "pairs": [("a", 0), ("a", 1), ("b", 0), ("b", 1)],
}
ORDER = [2, 0, 3, 1]  # it is not its own inverse
VECTOR, MASK = np.array([0.1, 0.2, 0.3, 0.4]), np.array([False, True, False, False])
USES = {
    "final_cost": (lambda P, v: pbn.optimal_control({"a": P}, v, 2).costs, VECTOR),
    "action_cost": (
        lambda P, v: pbn.optimal_control({"a": P}, 0, 2, action_cost={"a": v}).costs,
        VECTOR,
    ),
    "distribution_steps": (lambda P, v: next(pbn.distribution_steps(P, v)).distribution, VECTOR),
    "simulate_chain": (lambda P, v: pbn.simulate_chain(P, v, 5, seed=0), 1.0 * MASK),
    "target": (pbn.first_passage_times, MASK),
    "among": (lambda P, v: pbn.momp(P, among=[v]).successors, np.array([3, 0, 1, 2])),
    "start": (
        lambda P, v: next(pbn.momp_steps(P, start=([1], [v]))).chosen,
        np.array([3, 0, 2, 3]),
    ),
    "best_weights": (lambda P, v: best_weights(P, [[0, 0, 0, 0], v]), np.array([3, 0, 2, 3])),
}


def frame(P, names, order=slice(None)):
    return pd.DataFrame(P, names, names).iloc[order, order]


@pytest.mark.parametrize("names", NAMES.values(), ids=NAMES)
@pytest.mark.parametrize("use, values", USES.values(), ids=USES)
def test_a_series_in_any_order_gives_the_answer_for_the_array(use, values, names):
    for order in itertools.permutations(range(4)):
        series = pd.Series(values, names).iloc[list(order)]
        assert np.array_equal(use(frame(P1, names), series), use(P1, values))


@pytest.mark.parametrize("use, values", USES.values(), ids=USES)
def test_a_series_with_no_labels_is_read_by_position(use, values):
    for names in (NAMES["words"], NAMES["from 1"], ["11", "10", "01", "00"]):
        assert np.array_equal(use(frame(P1, names), pd.Series(values)), use(P1, values))


@pytest.mark.parametrize("use, values", USES.values(), ids=USES)
@pytest.mark.parametrize(
    "index", ["rain Sun fog snow", "sun rain fog hail", "a b c d", "sun sun fog snow"]
)
def test_other_labels_are_refused(use, values, index):
    with pytest.raises(InputError, match="labels of .* are .* but the states are 'sun'.*to_numpy"):
        use(frame(P1, NAMES["words"]), pd.Series(values, index.split()))


def test_sun_and_rain_by_hand():
    costs = pbn.optimal_control({"wait": WEATHER}, pd.Series({"rain": 10, "sun": 0}), 1).costs
    assert costs == pytest.approx([1, 5])
    start = pd.Series({"rain": 0.25, "sun": 0.75})
    assert pbn.long_run_distribution(frame(np.eye(2), ["sun", "rain"]), start).tolist() == [
        0.75,
        0.25,
    ]


@pytest.mark.parametrize(
    "P, index", [(np.eye(2), ["sun", "rain"]), (np.eye(2), [1, 2]), (WEATHER, ["Sun", "Rain"])]
)
def test_labels_with_nothing_to_match_are_taken_in_order_with_a_warning(P, index):
    with pytest.warns(InputWarning, match=f"by position: '{index[0]}' as"):
        assert next(pbn.distribution_steps(P, pd.Series([1, 0], index))).distribution[0] == 1


def test_a_default_index_that_could_be_the_labels_is_taken_as_them_with_a_warning():
    with pytest.warns(InputWarning, match="taken as labels"):
        found = pbn.long_run_distribution(frame(np.eye(3), [2, 0, 1]), pd.Series([1, 0, 0]))
    assert found.tolist() == [0, 1, 0]


@pytest.mark.parametrize("names", NAMES.values(), ids=NAMES)
@pytest.mark.parametrize("as_step", [False, True])
def test_a_result_follows_the_labels_of_another_matrix(names, as_step):
    P = frame(P1, names)
    *_, last = pbn.momp_steps(frame(P1, names, ORDER), max_iter=2)
    earlier = last if as_step else last.result()
    by_hand = np.array(ORDER)[earlier.successors][:, np.argsort(ORDER)]
    by_label, plain = (
        next(pbn.momp_steps(P, start=start)) for start in (earlier, (earlier.weights, by_hand))
    )
    assert np.array_equal(by_label.start, plain.start)
    for use in (
        lambda S: pbn.momp(P, among=S).successors.tolist(),
        lambda S: best_weights(P, S).tolist(),
        lambda S: repr(theory.margins(pbn.momp_steps(P), S)),
        lambda S: repr(theory.sufficient_conditions(P, S)),
        lambda S: pbn.FitByHand(P, S)._repr_html_(),
    ):
        assert use(earlier) == use(by_hand)


def test_the_necessary_conditions_match_a_start_to_the_labels_of_S():
    P, names = [[0.7, 0, 0.3], [0.3, 0.7, 0], [0, 0.3, 0.7]], list("abc")
    S = pbn.momp(frame(P, names))
    start = pbn.momp(frame(P, names, [0, 2, 1]), max_iter=2)
    assert repr(theory.necessary_conditions(S, start=start)) == repr(
        theory.necessary_conditions(S, start=S)
    )


def test_a_result_for_other_states_is_refused_or_told():
    earlier = pbn.momp(WEATHER)
    for option in ("start", "among"):
        with pytest.raises(InputError, match=f"labels of {option} are 'sun' and 'rain'"):
            pbn.momp(frame(WEATHER.to_numpy(), ["a", "b"]), **{option: earlier})
        with pytest.warns(InputWarning, match="'sun' as '0'"):
            pbn.momp(WEATHER.to_numpy(), **{option: earlier})


@pytest.mark.parametrize("rows", [["rain", "Sun"], ["Rain", "Sun"], ["sun", "snow"], ["sun"] * 2])
@pytest.mark.parametrize(
    "use", [pbn.momp, pbn.stationary_distributions, pbn.max_likelihood, plots.matrix, plots.chain]
)
def test_rows_that_contradict_the_columns_are_refused(use, rows):
    with pytest.raises(InputError, match="rows and columns of .* differ: only one side.*reindex"):
        use(pd.DataFrame(np.eye(2), rows, ["sun", "rain"]))


@pytest.mark.parametrize("rows", [["Sun", "rain"], ["dry", "wet"]])
def test_rows_that_may_be_the_columns_in_order_are_taken_so_with_a_warning(rows):
    with pytest.warns(InputWarning, match=f"by position: '{rows[0]}' as 'sun'"):
        assert np.allclose(pbn.momp(WEATHER.set_axis(rows)).matrix(), WEATHER)


@pytest.mark.parametrize(
    "columns, rows",
    [
        ("00,01,10,11", "00,01,10,11"),
        ("000,001,011,110", "000,001,011,110"),
        ("1,2,3,4", "1.0,2.0,3.0,4.0"),
        ("from a,from b,from c,from d", "to a,to b,to c,to d"),
    ],
)
def test_a_table_that_pandas_has_read_is_matched(columns, rows):
    text = pd.DataFrame(P1, rows.split(","), columns.split(",")).iloc[ORDER].to_csv()
    result = pbn.momp(pd.read_csv(io.StringIO(text), index_col=0))
    assert np.allclose(result.matrix(), P1) and result.labels == tuple(columns.split(","))


@pytest.mark.parametrize("names", [NAMES["from 0"], [0, 1, 10, 11], NAMES["bits"]])
def test_numbered_states_keep_their_genes(names):
    result = pbn.momp(frame(P1, names, ORDER))
    assert np.allclose(result.to_pbn().transition_matrix(), P1)
    again = pbn.momp(frame(P1, names, ORDER), among=result.to_pbn())
    assert again.residual_norm < 1e-12


class TestANumberAsAState:
    P = frame(np.roll(np.eye(3), 1, axis=0), [1, 2, 3])

    def test_it_is_a_position_with_a_warning_if_it_could_be_either(self):
        with pytest.warns(InputWarning, match="position.* labelled '3'.* '2' or '3'"):
            assert pbn.first_passage_times(self.P, 2).tolist() == [2, 1, 0]
        with pytest.warns(InputWarning, match="In start, 1 could be a label or a position"):
            assert pbn.simulate_chain(self.P, 1, 0).tolist() == [1]

    @pytest.mark.parametrize(
        "target, times",
        [("2", [1, 0, 2]), ("3", [2, 1, 0]), (3, [2, 1, 0]), ([2, 3], [1, 0, 0]), (0, [0, 2, 1])],
    )
    def test_there_is_no_warning_if_it_can_mean_only_one_state(self, target, times):
        assert pbn.first_passage_times(self.P, target).tolist() == times

    @pytest.mark.parametrize("target", [4, -1, [0, 3], 1.5, True, "x"])
    def test_it_is_refused_if_it_is_neither(self, target):
        with pytest.raises(InputError, match="There is no state"):
            pbn.first_passage_times(self.P, target)

    def test_bit_strings_are_not_read_as_decimals(self):
        assert pbn.first_passage_times(np.eye(16), 10)[10] == 0
        with pytest.warns(InputWarning, match="labelled '00'.* '11' or '00'"):
            pbn.first_passage_times(frame(P1, ["11", "10", "01", "00"]), 3)


def test_a_series_is_matched_to_genes_and_to_a_network_s_states():
    network = pbn.BooleanNetwork({"a": "a & b", "b": "b"})
    assert network.simulate(pd.Series({"b": 0, "a": 1}), 0).tolist() == [[1, 0]]
    with pytest.raises(InputError, match="the genes are 'a' and 'b'"):
        network.next_state(pd.Series({"b": 0, "c": 1}))
    shuffled = pd.Series(VECTOR, NAMES["bits"]).iloc[ORDER]
    assert np.array_equal(network.influence(shuffled), network.influence(VECTOR))
    successors = pd.Series(network.successors).iloc[ORDER]
    assert pbn.BooleanNetwork.from_successors(successors).successors.tolist() == [0, 1, 0, 3]
    drawn = plots.raster(pd.DataFrame({"b": [0, 0], "a": [1, 1]}), network.genes)
    assert drawn.collections[0].get_array().tolist() == [[1, 1], [0, 0]]


def test_a_series_is_matched_to_the_rows_of_a_table():
    Phi = pd.DataFrame([[1, 0], [0, 1]], ["x", "y"])
    assert pbn.omp(Phi, pd.Series({"y": 2, "x": 0})).coefficients.tolist() == [0, 2]
    networks = pd.Series({"off": [0, 0], "on": [1, 1]})
    mixture = pbn.PBN.mixture(networks, pd.Series({"on": 0.25, "off": 0.75}))
    assert mixture.transition_matrix()[1].tolist() == [0.25, 0.25]
    cuts = pd.Series({672: 5.0, 7157: 0.5})
    seen = pbn.binarise(np.array([[0.1, 7], [0.9, 3]]), genes=["7157", "672"], thresholds=cuts)
    assert seen.thresholds == {"7157": 0.5, "672": 5}


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
@pytest.mark.parametrize("sparse", [False, True])
def test_a_copy_keeps_the_labels(duplicate, sparse):
    P = pbn.read_matrix(io.StringIO(WEATHER.to_csv()), sparse=sparse)
    assert pbn.momp(duplicate(P)).labels == ("sun", "rain")
    assert sparse or not np.shares_memory(P, duplicate(P))
