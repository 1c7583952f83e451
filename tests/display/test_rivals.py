"""The stepper and the workbench on the methods that MOMP is compared with."""

import xml.dom.minidom

import pytest

import pbnlearn as pbn
from pbnlearn import Stepper, Workbench, examples
from pbnlearn.display.views.registry import default_view
from tests.display.probing import find, press

METHODS = [
    "ser1",
    "ser2",
    "ger",
    "max_entropy",
    "projected_gradient",
    "half_proximal",
    "half_admm",
    "sparsest",
]


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("P", [[[1]], examples.P1], ids=["one", "P1"])
def test_every_method_runs_in_the_stepper(name, P):
    stepper = Stepper(getattr(pbn, f"{name}_steps")(P))
    first = stepper.picture.value
    stepper.last()
    assert not stepper.message.value and "It stops with" in stepper.picture.value
    assert stepper.picture.value != first or len(P) == 1
    xml.dom.minidom.parseString(default_view(stepper.steps).picture())


def test_a_large_matrix_runs_in_the_greedy_and_sparsest_views():
    P = examples.random_matrix(64, denominator=100)
    for steps in (pbn.ser2_steps(P), pbn.sparsest_steps(P, effort=0.01)):
        stepper = Stepper(steps)
        stepper.last()
        assert not stepper.message.value and "It stops with" in stepper.picture.value


def test_the_workbench_can_search():
    bench = Workbench(examples.P3_ROUNDED)
    find(bench, description="Method").label = "sparsest"
    press(bench, "Run")
    assert len(bench.result) == 9 and find(bench, description="Fit").layout.display == "none"
