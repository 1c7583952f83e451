"""Nothing hangs on the last bits. ``make test-rounding`` tries every other test in this way."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from pbnlearn.coursework import Mistake, Work
from pbnlearn.networks.ties import descending_order, first_largest

HERE = Path(__file__).parent


def printed(seed, *arguments):
    path = os.pathsep.join(map(str, [HERE / "site", HERE.parents[1]]))
    env = os.environ | {"PYTHONPATH": path, "DISTURB": seed}
    done = subprocess.run([sys.executable, *arguments], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_the_disturbance_reaches_the_package_and_is_small():
    code = "import pbnlearn as p; print(*p.momp(p.examples.P3_ROUNDED).weights.tolist(), sep='\\n')"
    plain, one, other = (np.array(printed(seed, "-c", code), float) for seed in ("", "1", "2"))
    assert 0 < np.abs(plain - one).max() < 1e-13 and 0 < np.abs(one - other).max() < 1e-13


def test_results_instances_and_verdicts_do_not_change():
    arguments = "-m", "tests.rounding.transcript", "2"
    plain = printed("", *arguments)
    assert "my_momp: correct" in plain
    for seed in ("1", "2"):
        assert printed(seed, *arguments) == plain


@pytest.mark.parametrize("edge", [0.12345678901235, 0.1234567890125, 1 / 3])
def test_a_tie_keeps_its_order_even_where_rounding_would_split_it(edge):
    values = np.array([0, edge - 1e-16, edge + 1e-16, edge + 1e-11, edge + 5e-13])
    assert descending_order(values).tolist() == [3, 1, 2, 4, 0]
    assert (first_largest(values), first_largest(values[:3])) == (3, 1)


def test_an_answer_that_is_out_by_exactly_the_tolerance_passes_for_every_student():
    tried = 0
    for work in (Work("2-long-run", f"s{k}") for k in range(100)):
        on = work.mine.on / (work.mine.on + work.mine.off)
        if abs(on - round(on, 3)) < 1e-12:
            tried += 1
            for error in (-0.001, 0.001):
                work.check("stationary", np.round([1 - on - error, on + error], 3))
                with pytest.raises(Mistake):
                    work.check("stationary", [1 - on - 1.01 * error, on + 1.01 * error])
    assert tried > 10
