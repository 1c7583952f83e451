"""The same code gets the same mark, from the self-check and from marking, whatever the ID.

Setting STUDENTS=40 in the environment tries every function as that many students, who take the
self-check and marking in turn.
"""

import os
from collections.abc import Iterator
from itertools import cycle

import numpy as np
import pytest

from pbnlearn.coursework import Dice, Mistake, Work
from pbnlearn.coursework.assignments import project
from pbnlearn.coursework.work import ASSIGNMENTS
from tests.coursework.mistakes import BY_HAND, HARMLESS, IN_CODE, cell_of, changed
from tests.coursework.submissions import DIFFERENT, NAMES, defined, model, remember_experiments

STUDENTS = [f"u{number}" for number in range(int(os.environ.get("STUDENTS", 2)))]
CASES = ["practice", "marking"]


@pytest.fixture(scope="module", autouse=True)
def each_experiment_once():
    with pytest.MonkeyPatch.context() as monkeypatch:
        remember_experiments(monkeypatch)
        yield


def rows(table):
    return [
        pytest.param(name, part, *change, id=f"{part} {what}")
        for (name, part), listed in table.items()
        for what, *change in listed
    ]


def function_of(name, part, answers):
    """The function that a part checks. It may use the earlier functions."""
    functions = {key: code for key, code in answers.items() if (name, key) not in BY_HAND}
    return defined(name, "u0", functions, cell_of(part))[1]


def verdict(work, part, answer, cases):
    try:
        work.check(part, answer, cases=cases)
    except Mistake as hint:
        return str(hint)
    except (TypeError, IndexError, ValueError) as error:
        return type(error).__name__
    return "correct"


def verdicts(name, part, answers):
    function = function_of(name, part, answers)
    tries = zip(STUDENTS, cycle(CASES))
    return {verdict(Work(name, student), part, function, cases) for student, cases in tries}


def test_every_part_has_its_mistakes_listed():
    parts = {
        (name, check.removeprefix("check_"))
        for name in NAMES
        for check, function in vars(ASSIGNMENTS[name]).items()
        if check.startswith("check_") and function.__module__ == ASSIGNMENTS[name].__name__
    }
    assert parts == IN_CODE.keys() | BY_HAND.keys()


def inputs_given(work, part, cases):
    """Everything that a check gives to the model solution, as text."""
    function, given = function_of(work.assignment, part, model(work.assignment)), []

    def recording(*arguments):
        answer = function(*arguments)
        given.append(repr(answer if part == "successor_array" else arguments))
        return answer

    work.check(part, recording, cases=cases)
    return given


@pytest.mark.parametrize(("name", "part"), IN_CODE)
def test_a_function_is_given_the_same_inputs_whatever_the_id_or_variant(name, part):
    """So a mistake that nobody has listed is no lottery either."""
    first, second = Work(name, "s1"), Work(name, "s2", "resit")
    practice, marking = (inputs_given(first, part, cases) for cases in CASES)
    assert [practice, marking] == [inputs_given(second, part, cases) for cases in CASES]
    assert set(marking) - set(practice)


@pytest.mark.parametrize(("name", "part"), IN_CODE)
def test_answers_stored_from_the_self_check_earn_nothing(name, part):
    work, function, stored = Work(name, "s1"), function_of(name, part, model(name)), {}

    def remembering(*arguments):
        key = repr(arguments[1:] if part == "successor_array" else arguments)
        answer = function(*arguments)
        is_generator = isinstance(answer, Iterator)
        stored[key] = answer = list(answer) if is_generator else answer
        return iter(answer) if is_generator else answer

    def recalling(*arguments):
        key = repr(arguments[1:] if part == "successor_array" else arguments)
        answer = stored.get(key, next(iter(stored.values())))
        return iter(answer) if part.startswith("my_") else answer

    work.check(part, remembering)
    assert verdict(work, part, recalling, "marking") != "correct"


@pytest.mark.parametrize(("name", "part", "old", "new", "hint"), rows(IN_CODE))
def test_a_mistake_fails_for_everyone_with_its_hint(name, part, old, new, hint):
    found = verdicts(name, part, changed(name, part, old, new))
    assert "correct" not in found and [other for other in found if hint not in other] == []


@pytest.mark.parametrize(("name", "part", "old", "new"), rows(HARMLESS))
def test_a_harmless_change_passes_for_everyone(name, part, old, new):
    assert verdicts(name, part, changed(name, part, old, new)) == {"correct"}


@pytest.mark.parametrize(("name", "part"), IN_CODE)
def test_code_written_another_way_passes_for_everyone(name, part):
    assert verdicts(name, part, model(name) | DIFFERENT[name]) == {"correct"}


@pytest.mark.parametrize("form", ["successors.tolist()", "successors + []"])
def test_a_mistake_gets_its_hint_whether_it_relies_on_arrays_or_on_lists(form):
    answers = changed("6-control", "flip_times", "enumerate(successors)", f"enumerate({form})")
    answers["flip_times"] = answers["flip_times"].replace("return times", "return 1 + times")
    for hint in verdicts("6-control", "flip_times", answers):
        assert "takes no time" in hint and "matrix" not in hint
        shown = {"np": np}
        exec(hint.partition("try\n")[2], shown)
        assert isinstance(shown["successors"], list) == form.endswith("[]")


@pytest.mark.parametrize("method", ["tol=0.06", "tol=0.9 * noise", "max_iter=4", "max_iter=5"])
def test_a_project_scores_the_same_in_the_self_check_and_in_marking(method):
    """So a method that is near a threshold cannot be told "correct" and then get nothing."""
    explain = function_of(
        "5-project", "fit", changed("5-project", "fit", "tol=1.5 * noise", method)
    )
    practice, marking = (project._average_performance(explain, Dice("fit", c)) for c in CASES)
    assert practice == pytest.approx(marking)


@pytest.mark.parametrize(("name", "part", "old", "new"), rows(BY_HAND))
def test_a_slip_by_hand_passes_only_if_it_happens_to_give_the_right_answer(name, part, old, new):
    def answer(student, answers):
        named = {"P" if key == "matrix_by_hand" else key: code for key, code in answers.items()}
        return defined(name, student, named, "P" if part == "matrix_by_hand" else part)

    model_answers, slipped, failures = model(name), changed(name, part, old, new), 0
    for student in (f"u{number}" for number in range(max(10, len(STUDENTS)))):
        work, right = answer(student, model_answers)
        slip = answer(student, slipped)[1]
        if verdict(work, part, slip, "marking") != "correct":
            failures += 1
        elif part == "cycle":
            assert sorted(slip) == sorted(right)
        else:
            assert np.allclose(slip, right, rtol=0, atol=0.011)
    assert failures
