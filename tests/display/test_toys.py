"""What the toys accept and refuse. Their arithmetic is in tests/browser/test_toys.py."""

import html
import json
import re

import numpy as np
import pytest

from pbnlearn import BooleanNetwork, DragSignal, InputError, ToggleGenes, examples


def facts(toy):
    return json.loads(html.unescape(re.search('data-facts="(.*?)"', toy._repr_html_())[1]))


@pytest.mark.parametrize("seed", range(10))
def test_the_default_start_is_the_first_of_the_farthest_from_an_attractor(seed):
    network = BooleanNetwork.from_successors(np.random.default_rng(seed).integers(32, size=32))
    paths = [[moment.state for moment in network.trajectory(s)] for s in range(32)]
    assert facts(ToggleGenes(network))["start"] == np.argmax([p.index(p[-1]) for p in paths])


@pytest.mark.parametrize(("start", "state"), [(0, 0), ("10", 2), ([0, 1], 1), ({"a", "b"}, 3)])
def test_a_start_may_take_any_form(start, state):
    assert facts(ToggleGenes(BooleanNetwork({"a": "0", "b": "a"}), start))["start"] == state


def test_the_cap_on_genes():
    assert repr(ToggleGenes(BooleanNetwork({f"g{i}": 0 for i in range(12)}))).endswith("12 genes)")
    with pytest.raises(InputError, match="13 genes.* 12 or fewer"):
        ToggleGenes(BooleanNetwork({f"g{i}": 0 for i in range(13)}))


def test_a_pbn_and_a_wrong_start_are_refused():
    with pytest.raises(InputError, match="PBN.* BooleanNetwork"):
        ToggleGenes(examples.three_gene_pbn())
    with pytest.raises(InputError, match="not a state of 11 genes"):
        ToggleGenes(examples.budding_yeast(), "101")


@pytest.mark.parametrize("count", [1, 6])
@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_atoms_are_scaled_to_length_one(count, scale):
    atoms = facts(DragSignal(np.tile([[3.0], [-4]], count) * scale))["atoms"]
    np.testing.assert_allclose(atoms, [[0.6, -0.8]] * count)


@pytest.mark.parametrize(
    ("Phi", "words"),
    [
        (np.ones((2, 7)), "1 to 6 atoms"),
        (np.ones((2, 0)), "Phi"),
        (np.eye(3), r"\(3, 3\).* 2 rows"),
        ([1, 2], r"\(2,\).* 2 rows"),
        ([[1, 0], [1, 0]], "Column 1"),
        ([[np.nan, 1], [1, 0]], "Column 0"),
        ([[1, np.inf], [1, 0]], "Column 1"),
    ],
)
def test_bad_atoms_are_refused(Phi, words):
    with pytest.raises(InputError, match=words):
        DragSignal(Phi)
