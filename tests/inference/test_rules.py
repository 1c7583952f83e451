from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

from pbnlearn import (
    InputError,
    InputWarning,
    Stepper,
    infer_rules,
    infer_rules_steps,
    read_result,
    rule_support,
    write_result,
)
from pbnlearn.inference.from_series.best_fit import BestFitSearch, description_length
from pbnlearn.inference.from_series.em import e_step
from pbnlearn.solvers.core.steps import run_to_end
from tests.inference.planting import boolnet_best_fit, planted, share_right


@pytest.mark.parametrize("penalty", [0, 1])
def test_the_search_finds_what_listing_every_rule_finds(penalty):
    rng = np.random.default_rng(0)
    states, votes = rng.integers(0, 2, (60, 4)), rng.normal(size=(60, 9))

    def worth(inputs, outputs, column):
        on = np.reshape(outputs, [2] * len(inputs))[tuple(states[:, list(inputs)].T)]
        return np.sum(on * column) - penalty * description_length(4, len(inputs))

    every = [
        (s, t)
        for d in range(4)
        for s in combinations(range(4), d)
        for t in product((0, 1), repeat=2**d)
    ]
    rules = BestFitSearch(states, 3).best_rules(votes, penalty)
    for found, column in zip(rules, votes.T, strict=True):
        assert worth(*found, column) == pytest.approx(max(worth(*rule, column) for rule in every))


@pytest.mark.parametrize(
    "n, transitions, options, least",
    [
        (8, 1000, {}, 1),
        (20, 1000, {}, 1),
        (10, 1000, {"missing": 0.15}, 0.95),
        (8, 1000, {"run": 1000}, 0.95),
        (7, 10_000, {"networks": 4}, 1),
        (8, 500, {"networks": 1}, 1),
    ],
)
def test_planted_rules_come_back(n, transitions, options, least):
    runs, truth = planted(n, transitions, 0.03, 1, **options)
    result = infer_rules(runs)
    assert len(result) == len(truth) and share_right(result.networks, truth) >= least
    assert result.noise == pytest.approx(0.03, abs=0.012) and result.converged
    assert result.weights.sum() == pytest.approx(1) and (np.diff(result.weights) <= 0).all()


def test_small_data_are_explained_at_least_as_well_as_by_the_truth():
    shares = []
    for seed in range(5):
        runs, truth = planted(6, 300, 0.03, seed)
        *_, last = infer_rules_steps(runs)
        tables = replace(last.result(), networks=truth).tables(truth[0].genes)
        assert last.best.score > e_step(last.data, tables, [0.5, 0.3, 0.2], 0.03, 20).score - 0.1
        shares.append(share_right(last.result().networks, truth))
    assert np.mean(shares) > 0.9  # 300 transitions do not settle every rule


@pytest.mark.parametrize("on", [0.5, 0.2, [0.5, 0.02, 0.9, 0.5, 0.1, 0.4]])
@pytest.mark.parametrize("length", [30, 300, 3000])
def test_pure_noise_has_no_modes(on, length):
    result = infer_rules((np.random.default_rng(0).random((length, 6)) < on).astype(int))
    assert len(result) == 1
    assert length < 300 or not any(rule.genes for rule in result.networks[0].rules.values())


def test_one_network_is_boolnets_best_fit(tmp_path):
    runs, _ = planted(9, 400, 0.05, 2, networks=1)
    if (theirs := boolnet_best_fit(runs, tmp_path)) is None:
        pytest.skip("R with BoolNet is not installed")
    before, after = runs[:, :-1].reshape(-1, 9), runs[:, 1:].reshape(-1, 9)
    unpenalised = BestFitSearch(before, 3).best_rules(2.0 * after - 1, penalty=0)
    result = infer_rules(runs, networks=1)
    for g, (errors, sets) in enumerate(theirs[1]):
        assert (unpenalised[g].probability_on(before) != after[:, g]).sum() == errors
        ours = result.tables(result.genes)[0][g]
        assert 0 <= (ours.probability_on(before) != after[:, g]).sum() - errors <= 2
        assert any({i + 1 for i in ours.inputs} <= set(map(int, s.split(","))) for s in sets)


@pytest.fixture(scope="module")
def case():
    runs, _ = planted(5, 400, 0.03, 3, networks=2)
    return runs, infer_rules(runs[:30])


def test_the_score_is_the_models_own_chance(case):
    runs, result = case
    logs = []
    for states in runs[30:] @ 2 ** np.arange(5)[::-1]:
        for before, after in zip(states, states[1:], strict=False):
            flips = np.array(
                [(n.next_state(before) ^ int(after)).bit_count() for n in result.networks]
            )
            logs.append(
                np.log2(result.weights @ (result.noise**flips * (1 - result.noise) ** (5 - flips)))
            )
    assert result.score(runs[30:]) == pytest.approx(-np.mean(logs))
    assert result.score(runs[30:]) < infer_rules(runs[:30], networks=1).score(runs[30:])
    shuffled = pd.DataFrame(runs[30], columns=result.genes).iloc[:, ::-1]
    assert result.score(shuffled) == result.score(runs[30])
    assert result.to_pbn().flip == 0


def test_a_series_without_a_flip_does_not_rule_them_out():
    result = infer_rules([[0], [1]] * 5)
    assert result.noise == 0 and result.score([[0], [0]]) == pytest.approx(np.log2(20))


def test_resampling_tells_real_rules_from_chance_ones(case):
    runs, result = case
    firm = rule_support(runs[:30], result, resamples=6)
    assert firm.unit == "runs" and firm.support.mean() > 0.85 and "%" in firm._repr_html_()
    for g, rule in enumerate(result.networks[0].rules.values()):
        assert all(firm.edges[result.genes.index(name), g] > 0.8 for name in rule.genes)
    noise = np.random.default_rng(1).integers(0, 2, (4, 4, 6))
    flukes = rule_support(noise, infer_rules(noise))
    assert flukes.unit == "transitions" and flukes.support.mean() < 0.7
    assert rule_support(runs[:5], result, resamples=1).unit == "runs"


@pytest.mark.parametrize("name", ["r.csv", "r.tsv", "r.xlsx"])
def test_a_result_is_saved_whole(case, name, tmp_path):
    result = infer_rules(case[0], genes=["SEPT2", "=x", "a, b", "Ca²⁺", "1"], tries=2)
    write_result(result, tmp_path / name)
    back = read_result(tmp_path / name)
    assert str(back) == str(result) and back.log_likelihood == result.log_likelihood
    assert back.score(case[0]) == result.score(case[0])


def test_a_damaged_result_is_refused(case, tmp_path):
    write_result(case[1], path := tmp_path / "r.csv")
    head, first, second = path.read_text().splitlines()
    for lines, words in [
        ([head, first], "weights sum"),
        ([head, first, second.replace("is ", "is & ")], "Line 3"),
    ]:
        path.write_text("\n".join(lines))
        with pytest.raises(InputError, match=words):
            read_result(path)
    path.write_text("\n".join([head, second, first + ",good"]))
    with pytest.warns(InputWarning, match="column 11"):
        assert str(read_result(path)) == str(case[1])


def test_steps_repeat_and_can_be_interrupted_and_drawn(case):
    steps = list(infer_rules_steps(case[0], tries=3, seed=5))
    assert str(steps[-1].result()) == str(infer_rules(case[0], tries=3, seed=5))
    assert [s.iteration for s in steps] == list(range(1, len(steps) + 1))

    def interrupted():
        yield from steps[:2]
        raise KeyboardInterrupt

    assert not run_to_end(interrupted()).converged
    html = Stepper(steps).to_html()
    assert "adds network 2" in html and "The answer has 2 networks" in html


@pytest.mark.parametrize("genes, inputs", [(64, 3), (225, 2), (32, 4)])
def test_the_limit_on_genes(genes, inputs):
    series = np.random.default_rng(0).integers(0, 2, (6, 10 * genes))
    assert (
        len(next(infer_rules_steps(series[:, :genes], max_inputs=inputs)).result().genes) == genes
    )
    for more in (genes + 1, 10 * genes):
        with pytest.raises(InputError, match="limit is 64 genes"):
            infer_rules_steps(series[:, :more], max_inputs=inputs)


@pytest.mark.parametrize(
    "series, options",
    [
        ([[0], [1]], {"networks": 13}),
        ([[0], [1]], {"networks": 0}),
        ([[0], [1]], {"max_inputs": -1}),
        ([[0], [1]], {"tries": 0}),
        ([[0], [1]], {"seed": -1}),
        ([[0.3], [1]], {}),
        (np.array([[0], [np.nan]]), {}),
    ],
)
def test_bad_input_is_refused_at_the_call(series, options):
    with pytest.raises(InputError):
        infer_rules_steps(series, **options)


def test_more_networks_than_the_data_can_use():
    assert len(infer_rules([[0, 1], [1, 0]], networks=12)) == 1
    with pytest.warns(InputWarning, match="v2 was never observed"):
        infer_rules(np.array([[0, np.nan], [1, np.nan], [0, np.nan]]))
