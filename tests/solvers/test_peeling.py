import numpy as np
import pytest

from pbnlearn import InputError, examples, ger, ger_steps, ser1, ser2, ser2_steps
from tests import oracles, outside


@pytest.mark.parametrize(("path", "published"), outside.matrices())
def test_published_counts(path, published):
    P = np.loadtxt(path, delimiter=",") / int(published["column_sum"])
    assert (len(ser1(P)), len(ser2(P))) == (int(published["ser1"]), int(published["ser2"]))
    assert len(ger(P)) == int(published["ger"]) or not path.stem.startswith("ger_")


@pytest.mark.parametrize("method", [ser1, ser2, ger])
@pytest.mark.parametrize("denominator", [None, 10, 21, 1000, 86_605])
@pytest.mark.parametrize("seed", range(4))
def test_peeling_is_exact(method, denominator, seed):
    P = examples.random_matrix(3 + 2 * seed, 3, denominator=denominator, seed=seed)
    result = method(P)
    oracles.assert_well_formed(result, P)
    assert result.converged and result.residual_norm < 1e-10
    assert len(result) <= np.count_nonzero(P) - len(P) + 1
    if denominator:
        assert np.allclose(result.weights * denominator, np.rint(result.weights * denominator))


@pytest.mark.parametrize("method", [ser1, ser2, ger])
def test_rounding_leaves_no_tiny_weights(method):
    for P in (examples.P3_ROUNDED, examples.random_matrix(6, 3, denominator=21)):
        assert len(method(P.astype(np.float32))) == len(method(P))
    assert method(examples.planted_mixture(8, 3)[0]).weights.min() > 1e-6


def test_ser2_by_hand():
    steps = list(ser2_steps(examples.P1))
    assert [step.weights[-1] for step in steps] == [0.4, 0.2, 0.2, 0.1, 0.1]
    assert steps[0].chosen.tolist() == [3, 3, 2, 3] and steps[0].residual().min() == 0
    assert not steps[0].result().converged


@pytest.mark.parametrize("z, twentieths, rows", [(10, 7, [0, 1, 0]), (1.5, 9, [1, 1, 2])])
def test_ger_by_hand(z, twentieths, rows):
    """The commonest values are 4, 7 and 9, each in the two outer columns.

    Take   The middle column   What is left              Score
    4      11 becomes 7        {7, 9} {8, 7, 1} {7, 9}   z**3 + z**2 + 2z
    7      11 becomes 4        {9, 4} {8, 4, 1} {4, 9}   z**3 + z**2 + 2z
    9      11 becomes 2        {7, 4} {8, 2, 1} {7, 4}   2 z**2 + 3z

    The middle column uses its 11 and not its 8, which would leave a value that no other column has.
    With z = 10 the scores are 1120, 1120 and 230, and the larger value wins the tie. With z = 1.5
    they are 8.625, 8.625 and 9.
    """
    P = np.array([[7, 8, 7], [9, 11, 4], [4, 1, 9]]) / 20
    first = next(ger_steps(P, z))
    assert first.weights.tolist() == [twentieths / 20] and first.chosen.tolist() == rows


def test_z_must_exceed_1():
    with pytest.raises(InputError, match="z is 1"):
        ger(examples.P1, z=1)
