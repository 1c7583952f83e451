import ast
import itertools
import re
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

from pbnlearn import PBN, InputError, Record
from pbnlearn.coursework import Dice, Mistake, Work
from pbnlearn.coursework.assignments import calling, control, guard, momp_hints
from pbnlearn.networks.control import optimal_control
from pbnlearn.networks.markov.first_passage import first_passage_times
from pbnlearn.solvers.record import as_steps
from tests.coursework.submissions import (
    BORROWED,
    COURSE,
    DIFFERENT,
    MISTAKES,
    NAMES,
    cells,
    defined,
    mistaken,
    model,
    read,
    remember_experiments,
    submission,
)


def hints(name, student, answers, cases="practice"):
    """Run a notebook's answers and checks here, with no nbgrader and no kernel."""
    found, space = {}, {"STUDENT_ID": student}
    for key, cell in cells(submission(name, student, answers)).items():
        is_setup = "work = " in cell.source
        if cell.cell_type == "code" and (
            is_setup or not key.startswith(("given", "answer-experiment"))
        ):
            try:
                exec(re.sub(r"^(work.check.*)\)", rf"\1, cases={cases!r})", cell.source), space)
            except Mistake as mistake:
                found[key] = str(mistake)
            except NotImplementedError:
                assert key.removeprefix("answer-") not in answers
    return found


@pytest.fixture
def each_experiment_once(monkeypatch):
    remember_experiments(monkeypatch)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("student", [f"u{number}" for number in range(4)])
def test_correct_work_passes_for_any_student(name, student, each_experiment_once):
    cases = "marking" if student == "u0" else "practice"
    assert hints(name, student, model(name), cases) == {}
    assert hints(name, student, model(name) | DIFFERENT[name], cases) == {}


@pytest.mark.parametrize("name", NAMES)
def test_a_blank_copy_passes_nothing(name):
    blank, found = cells(submission(name, "u0", {})), hints(name, "u0", {})
    assert list(found) == [key for key in blank if blank[key].source.startswith("work.check")]
    assert len(set(found.values())) == 1 and "not been attempted" in found.popitem()[1]


@pytest.mark.parametrize(
    ("name", "cell", "old", "new", "hint"),
    [
        ("1-networks", "cycle", ": -1]", ":]", "comes twice"),
        (
            "1-networks",
            "attractors",
            "if not any(state in known for known in found)",
            "if True",
            "more than once",
        ),
        (
            "2-long-run",
            "stationary",
            "[work.mine.off, work.mine.on]",
            "[work.mine.on, work.mine.off]",
            "swapped",
        ),
        ("2-long-run", "independent_matrix", '0{n}b}"', '0{n}b}"[::-1]', "reversed"),
        ("2-long-run", "time_average", "P @ history[-1]", "history[-1] @ P", "transposed"),
        ("3-omp", "choose_atom", " / np.linalg.norm(Phi, axis=0)", "", "length"),
        ("3-omp", "choose_atom", "np.abs(", "(", "negative product"),
        (
            "3-omp",
            "my_omp",
            "yield Record((Phi, y), chosen, weights)",
            "return chosen",
            "use yield",
        ),
        ("3-omp", "my_omp", "> tol", "> -1", "Stop there"),
        ("4-momp", "best_network", "np.where(P > 0, R, -np.inf)", "R", "where P is 0"),
        ("4-momp", "best_network", "axis=0", "axis=1", "transposed"),
        (
            "4-momp",
            "my_momp",
            "best_network(P, R)",
            "best_network(P, abs(R))",
            "scoring by size",
        ),
        (
            "4-momp",
            "my_momp",
            "Record(P, chosen, weights)",
            "Record(P, chosen[-1:], [1])",
            "made before",
        ),
        (
            "4-momp",
            "my_momp",
            "best_weights(P, chosen)",
            "np.ones(len(chosen)) / len(chosen)",
            "Refit",
        ),
        (
            "5-project",
            "explain",
            "return result.weights",
            "return 1.2 * result.weights",
            "sum to 1.2",
        ),
    ],
)
def test_a_mistake_gets_its_hint(name, cell, old, new, hint):
    assert hint in " ".join(hints(name, "u0", mistaken(name, [(cell, old, new)])).values())


def hint_for(name, part, old, new, cases="practice", answers=None):
    answers = answers or model(name)
    assert answers[part].count(old) == 1
    work, answer = defined(name, "u0", answers | {part: answers[part].replace(old, new)}, part)
    with pytest.raises(Mistake) as caught:
        work.check("fit" if part == "explain" else part, answer, cases=cases)
    return str(caught.value)


BY_LOOPS = model("4-momp") | {
    "my_momp": """
def my_momp(P):
    chosen, R = [], P
    while np.linalg.norm(R) > 1e-6:
        chosen.append(best_network(P, R))
        weights = best_weights(P, chosen)
        fit = np.zeros(P.shape)
        for x, net in zip(weights, chosen):
            for j, i in enumerate(net):
                fit[i, j] += x
        R = P - fit
        yield Record(P, chosen, weights)"""
}
CAUSES = ["TRANSPOSED", "OVERWRITTEN", "STALE", "FLIPPED", "ABSOLUTE", "SUBTRACTED_TWICE"]


@pytest.mark.parametrize("cases", ["practice", "marking", "other"])
@pytest.mark.parametrize(
    ("old", "new", "causes"),
    [
        ("fit[i, j]", "fit[j, i]", ["TRANSPOSED"]),
        ("+= x", "= x", ["OVERWRITTEN"]),
        ("R = P - fit", "residual = P - fit", ["STALE", "FLIPPED", "ABSOLUTE"]),
        ("R = P - fit", "R = fit - P", ["FLIPPED"]),
        ("R = P - fit", "R = P + fit", ["FLIPPED"]),
        ("R = P - fit", "R = abs(P - fit)", ["ABSOLUTE"]),
        ("R = P - fit", "R = R - fit", ["SUBTRACTED_TWICE"]),
        ("R = P - fit", "R = P - fit[::-1]", CAUSES[:4]),
    ],
)
def test_a_wrong_residual_is_named_and_can_be_reproduced(old, new, causes, cases):
    hint = hint_for("4-momp", "my_momp", old, new, cases, BY_LOOPS)
    assert [cause for cause in CAUSES if getattr(momp_hints, cause) in hint] == causes
    P = eval(hint.rpartition("P = ")[2])
    k, own, best = re.search(r"iteration (\d+).*scores (\S+), .*scores (\S+)\.\n", hint).groups()
    answers = BY_LOOPS | {"my_momp": BY_LOOPS["my_momp"].replace(old, new)}
    run = defined("4-momp", "u0", answers, "my_momp")[1](P)
    *_, before, last = (next(run) for _ in range(int(k)))
    R = P - np.einsum("k,kji->ij", before.weights, np.eye(len(P))[before.chosen.astype(int)])
    every = itertools.product(*(np.flatnonzero(column) for column in P.T))
    score = {net: R[net, range(len(P))].sum() for net in every}
    assert float(own) == pytest.approx(score[tuple(last.chosen[-1])], abs=1e-5)
    assert float(best) == pytest.approx(max(score.values()), abs=1e-5)
    assert len(P) <= 4


@pytest.mark.parametrize(
    ("name", "part", "old", "new", "hint"),
    [
        ("1-networks", "attractors", "return found", "return [sum(found, [])]", "run together"),
        ("1-networks", "basin_size", "== goal", ">= 0", "too large. Count"),
        ("1-networks", "successor_array", "update(bits)", "bits", "update them once"),
        ("1-networks", "basin_size", "return sum(", "return 'n' or sum(", "be one number"),
        ("2-long-run", "mixture_matrix", "+= weight", "= weight", "= in place of +="),
        (
            "2-long-run",
            "independent_matrix",
            "return matrix",
            "return matrix.round(2)",
            "unrounded",
        ),
        ("2-long-run", "time_average", "axis=0)", "axis=0).round(3)", "unrounded"),
        ("3-omp", "choose_atom", "argmax", "argmin", "but another scores"),
        ("3-omp", "my_omp", "residual = y -", "rest = y -", "You had it already"),
        ("3-omp", "my_omp", "        yield", "    yield", "yield inside the loop"),
        ("3-omp", "my_omp", "chosen], y)", "chosen], residual)", "to y itself"),
        ("3-omp", "my_omp", "chosen, weights)", "chosen, weights.round(3))", "unrounded"),
        ("3-omp", "my_omp", "while", "if", "but tol is 0.01. Yield"),
        ("3-omp", "my_omp", "> tol", "< tol", "condition true at first"),
        ("4-momp", "two_networks", ".successors", ".successors[::-1]", "but another scores"),
        ("4-momp", "best_network", "P > 0, R,", "P > 0, -R,", "but another scores"),
        ("4-momp", "my_momp", "best_weights(P,", "best_weights(R,", "P itself first"),
        ("4-momp", "my_momp", "        yield", "    yield", "yield inside the loop"),
        ("4-momp", "my_momp", "[], P", "[], -P", "Start with the residual P"),
        ("4-momp", "my_momp", "while", "if", "stopped after iteration 1"),
        ("4-momp", "my_momp", "> 1e-6", "> -1", "Stop there"),
        ("4-momp", "my_momp", "chosen, weights)", "chosen, weights.round(3))", "unrounded"),
        ("5-project", "explain", "result.successors", "result.successors[::-1]", "more than noise"),
        ("6-control", "noise", "1 / (1 + odds", "1 - 1 / (1 + odds", "not flipped"),
        ("6-control", "noise", "(1 + odds", "(odds", "factor of 1 - p"),
        ("6-control", "noise", "(t.wrong[1] - t.wrong[0])", "1", "How many more"),
        ("6-control", "exits", "1 - np.array([s1, s2]) - across", "across", "between 1 and 2"),
        ("6-control", "exits", "- 1 - s1 * m1) / m2, (m2 - 1", "- s1 * m1) / m2, (m2", "1 missing"),
        ("6-control", "exits", "s2 * m2) / m1", "s2 * m2) / m2", "for state 2"),
        ("6-control", "price", "(i.treated - i.falls)", "i.treated", "yet fall ill"),
        ("6-control", "em_round", "weights * np", "np", "includes its weight"),
        ("6-control", "em_round", "flip, 1 - flip", "flip, 1", "right or wrong"),
        ("6-control", "em_round", "/ zeros.sum()", "/ seen.size", "not up and down"),
        ("6-control", "em_round", "), new_up, new_down", "), new_down, new_up", "new up and"),
        ("6-control", "em_round", "), new_up, new_down", "), up, down", "the old ones"),
        ("6-control", "em_round", ", new_up, new_down", "", "three things"),
        ("6-control", "late_influence", "second[first]", "first[first]", "draw of its own"),
        ("6-control", "late_influence", "return found", "return found.T", "transposed"),
        ("6-control", "late_influence", "[::-1]", "", "reversed"),
        ("6-control", "late_influence", ".mean(", ".sum(", "counts"),
        ("6-control", "late_influence", "return found", "return found.round(3)", "unrounded"),
        ("6-control", "flip_times", "[::-1]", "", "reversed"),
        ("6-control", "flip_times", "return times", "return 1 + times", "takes no time"),
        ("6-control", "flip_times", ".T,", ",", "from j to i"),
        ("6-control", "rationed", "range(horizon)", "range(horizon - 1)", "step too few"),
        ("6-control", "rationed", "np.minimum", "np.maximum", "dearer"),
        ("6-control", "rationed", "costs[doses]", "costs[doses - 1]", "dose too few"),
    ],
)
def test_a_hint_points_at_the_cause(name, part, old, new, hint):
    assert hint in hint_for(name, part, old, new)


@pytest.mark.parametrize(
    ("name", "part"),
    [("4-momp", "guarantee"), ("4-momp", "largest_excess"), ("5-project", "estimate")],
)
def test_a_function_that_rounds_is_told_so(name, part):
    work, function = defined(name, "u0", model(name), part)
    with pytest.raises(Mistake, match="unrounded"):
        work.check(part, lambda *given: np.round(function(*given), 2))


@pytest.mark.parametrize("name", NAMES)
def test_the_graded_mistakes_get_their_hints(name):
    found = hints(name, "u0", mistaken(name, MISTAKES[name]))
    for *_, parts, hint in MISTAKES[name]:
        assert hint in found[parts[0]]


@pytest.mark.parametrize(
    ("name", "part", "places"),
    [
        ("2-long-run", "stationary", 3),
        ("3-omp", "scores", 2),
        ("3-omp", "residual", 2),
        ("4-momp", "two_weights", 3),
        ("5-project", "counting", 2),
        ("6-control", "noise", 3),
        ("6-control", "exits", 3),
        ("6-control", "price", 2),
    ],
)
def test_a_right_answer_with_too_few_digits_is_told_so(name, part, places):
    told = 0
    for student in "abcdefgh":
        work, right = defined(name, student, model(name), part)
        work.check(part, np.round(right, places))
        with pytest.raises(Mistake) as caught:
            work.check(part, np.round(right + 0.2, places - 1))
        assert "rounded" not in str(caught.value)
        try:
            work.check(part, np.round(right, places - 1))
        except Mistake as mistake:
            assert f"Give {places} decimal places" in str(mistake)
            told += 1
    assert told


def test_a_stale_residual_is_named_whatever_the_matrices():
    for number in range(30):
        hint = hint_for("4-momp", "my_momp", "R = P - fit", "pass", f"v{number}", BY_LOOPS)
        assert momp_hints.STALE in hint


def test_a_residual_from_a_rounded_coefficient_is_called_close():
    work, right = defined("3-omp", "u0", model("3-omp"), "residual")
    with pytest.raises(Mistake, match="Keep more digits"):
        work.check("residual", right + 0.04)


def test_records_name_their_own_misuse():
    P, nets = np.array([[0.8, 0.2], [0.2, 0.8]]), [[0, 1], [1, 0]]
    first, second = Record(P, nets[:1], [1]), Record(P, nets, [0.8, 0.2])
    for records, hint in [
        ([first, second, second], "not again after the loop"),
        ([Record(P - np.eye(2), nets[:1], [1])], "P itself first"),
    ]:
        with pytest.raises(InputError, match=hint):
            list(as_steps(records))


def test_an_ordinary_error_keeps_its_traceback_and_gains_the_matrix():
    with pytest.raises(IndexError) as caught:
        Work("4-momp", "u0").check("my_momp", lambda P: P[9])
    assert eval(caught.value.__notes__[0].rpartition("P = ")[2]).shape == (2, 2)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(guard, "MAX_SECONDS", 0.2)


SWALLOWING = """while True:
        try:
            for _ in range(1000):
                pass
        except:
            continue
    counts ="""


@pytest.mark.parametrize(
    ("name", "part", "old", "new", "hint"),
    [
        (
            "1-networks",
            "attractors",
            "state not in path",
            "state not in path[:1]",
            "any state repeats",
        ),
        ("1-networks", "basin_size", "visited.add(start)", "pass", "any state repeats"),
        ("2-long-run", "time_average", "for _ in range(T)", "while T", "its condition"),
        ("3-omp", "my_omp", "        yield", "        residual = y\n    yield", "yield inside"),
        ("4-momp", "my_momp", "        yield", "        R = P\n    yield", "yield inside"),
        (
            "4-momp",
            "my_momp",
            "        yield",
            "        while True: pass\n        yield",
            "yield inside",
        ),
        ("5-project", "estimate", "counts =", SWALLOWING, "its condition"),
        (
            "5-project",
            "explain",
            "result =",
            "while noise: pbn.momp(P, max_iter=1)\n    result =",
            "its condition",
        ),
    ],
)
def test_an_endless_loop_is_stopped(name, part, old, new, hint, impatient):
    tracer = sys.gettrace()
    found = hint_for(name, part, old, new)
    assert found.startswith(f"{part} went on and on") and hint in found
    assert sys.gettrace() is tracer


def test_a_loop_that_piles_up_objects_is_stopped_before_its_time(monkeypatch):
    monkeypatch.setattr(guard, "MAX_NEW_OBJECTS", 100_000)
    for count, stuck_in in [(90_000, ""), (300_000, "<lambda>")]:
        watch = guard.Guard()
        watch.run(lambda count=count: [[] for _ in range(count)])
        assert watch.stuck_in == stuck_in


@pytest.mark.parametrize(("seconds", "is_stopped"), [(9, False), (11, True)])
def test_the_allowance_is_ten_seconds_of_work(seconds, is_stopped, monkeypatch):
    now, watch = [0.0], guard.Guard()
    monkeypatch.setattr(guard, "_clock", lambda: now[0])

    def work():
        for _ in range(1000 * seconds):
            now[0] += 0.001

    watch.run(work)
    assert bool(watch.stuck_in) == is_stopped


@pytest.mark.parametrize("delay", ["pause(3600)", "for _ in range(2000): pause(0.004)"])
def test_a_slow_but_right_generator_passes(delay, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(guard, "_clock", lambda: now[0])
    slow = BY_LOOPS["my_momp"].replace("        yield", f"        {delay}\n        yield")
    work, function = defined("4-momp", "u0", BY_LOOPS | {"my_momp": slow}, "my_momp")
    function.__globals__["pause"] = lambda seconds: now.__setitem__(0, now[0] + seconds)
    work.check("my_momp", function)
    assert now[0] > 10 * guard.MAX_SECONDS


@pytest.mark.parametrize("part", ["best_network", "my_momp"])
@pytest.mark.parametrize(
    "listing",
    [
        "max(every, key=lambda n: R[n, range(len(P))].sum())",
        "(N := np.array(list(every)))[R[N, range(len(P))].sum(1).argmax()]",
    ],
)
def test_listing_the_dictionary_is_refused(part, listing, impatient):
    every = "every = itertools.product(*map(np.flatnonzero, P.T))"
    code = f"def best_network(P, R): {every}; return {listing}"
    answers = model("4-momp") | {"best_network": code}
    work, function = defined("4-momp", "u0", answers, part)
    with pytest.raises(Mistake, match="Do not list the dictionary"):
        work.check(part, function)


def test_the_book_quotes_a_real_hint():
    hint = hint_for("4-momp", "my_momp", "R = P - fit", "R = fit - P", answers=BY_LOOPS)
    assert f"Not yet: {hint}" in (COURSE.parents[1] / "book" / "coursework.md").read_text("utf-8")


@pytest.mark.parametrize("name", NAMES)
def test_instances_depend_on_the_id_alone(name):
    instances = [repr(Work(name, student).mine) for student in ("s1", " S1 ", "s2", "s3", "s4")]
    assert instances[0] == instances[1] and len(set(instances)) == 4


def test_instances_are_the_same_on_every_machine_and_in_every_release():
    assert Work("1-networks", "s1234").mine.rules == {
        "a": "!a | !c",
        "b": "!c & !b",
        "c": "!a | !b",
    }
    assert np.rint(20 * Work("4-momp", "s1234").mine.P[0]).tolist() == [6, 0, 0, 4]
    mine = Work("6-control", "s1234").mine
    assert (mine.transition.responsibility, mine.chain.times, mine.illness.cost) == (
        0.65,
        [6, 7],
        150,
    )
    assert (mine.networks[0], mine.seen.sum()) == ([3, 3, 5, 3, 4, 5, 7, 3], 646)
    assert Dice("x").shuffled("abcde") == ["e", "c", "b", "a", "d"]


def test_self_checks_do_not_need_nbgrader():
    code = "import sys, pbnlearn.coursework; sys.exit('nbgrader' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_unknown_names_are_refused():
    with pytest.raises(InputError, match="1-networks"):
        Work("first", "s1")
    with pytest.raises(InputError, match="no part"):
        Work("3-omp", "s1").check("nothing", 0)


def control_by_library(mine, price, horizon=2):
    """What treating an ill cell now costs, less what waiting costs."""
    i = mine.illness
    wait, treat = ([[1 - i.falls, 1 - p], [i.falls, p]] for p in (i.untreated, i.treated))
    best = optimal_control({"w": wait, "t": treat}, [0, i.cost], horizon, action_cost={"t": price})
    return best.options[1, 1] - best.options[0, 1]


def test_each_hand_problem_of_assignment_6_has_one_answer_that_no_paste_gives():
    answers, seen = model("6-control"), set()
    for number in range(300):
        space = {"np": np, "work": (work := Work("6-control", f"t{number}"))}
        for part in ("noise", "exits", "price"):
            exec(answers[part], space)
        mine, noise, exits, price = work.mine, space["noise"], space["exits"], space["price"]
        seen.add((round(noise, 3), *exits.round(3), round(price, 2)))

        t, around = mine.transition, noise + np.array([[-1e-3], [1e-3]])
        chance = t.weights * around**t.wrong * (1 - around) ** (t.genes - np.array(t.wrong))
        assert np.sign(chance[:, 0] / chance.sum(axis=1) - t.responsibility).tolist() == [1, -1]
        stay, times = np.array(mine.chain.stay), np.array(mine.chain.times)
        across = 1 - stay - exits
        P = [[1, *exits], [0, stay[0], across[1]], [0, across[0], stay[1]]]
        assert first_passage_times(P, 0)[1:] == pytest.approx(times)
        assert control_by_library(mine, price - 0.01) < 0 < control_by_library(mine, price + 0.01)

        pastes = {
            "noise": [0.02, 0.1, 0.11],
            "exits": [exits[::-1], across, 1 / times, 1 - stay],
            "price": [-control_by_library(mine, 0, horizon) for horizon in (1, 2)],
        }
        for part, wrong in pastes.items():
            check = getattr(control, f"check_{part}")
            check(space[part], mine, None)
            for answer in wrong:
                with pytest.raises(Mistake):
                    check(answer, mine, None)
    assert len(seen) == 300


@pytest.mark.parametrize(
    ("part", "old", "new", "hint"),
    [
        ("em_round", "np.where(predicted == 0, up, down)", "up", "one noise"),
        ("em_round", "np.where(predicted == 0, up, down)", "(up + down) / 2", "one noise"),
        ("late_influence", "second[first]", "first", "after one step"),
        ("flip_times", "+= speed", "+= 1 / len(speeds)", "same speed"),
        ("rationed", "in costs[:-1]", "in costs[1:]", "as often as it likes"),
    ],
)
def test_the_method_of_the_chapter_earns_nothing_unchanged(part, old, new, hint):
    for number in range(10):
        assert hint in hint_for("6-control", part, old, new, f"p{number}")


@pytest.mark.parametrize("part", BORROWED["6-control"])
def test_borrowing_is_caught_even_if_the_answer_is_right(part, monkeypatch):
    work, function = defined("6-control", "u0", {part: BORROWED["6-control"][part]}, part)
    function.__globals__["PBN"] = PBN
    with pytest.raises(Mistake, match="calls pbnlearn"):
        work.check(part, function)
    if part != "em_round":  # which the library cannot do at all
        monkeypatch.setattr(calling, "_LIBRARIES", ())
        work.check(part, function)


@pytest.mark.parametrize(
    ("module", "borrowing"),
    [
        ("inference.binarising", "binarise([[0], [0], [9], [9]])"),
        (
            "coursework.assignments.control",
            "_responsibilities(predicted, seen, weights, up, down)",
        ),
    ],
)
def test_one_call_to_the_library_spoils_a_right_function(module, borrowing):
    line = f"import pbnlearn.{module} as m; m.{borrowing}; flip ="
    assert "calls pbnlearn" in hint_for("6-control", "em_round", "flip =", line)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        ("pbn.momp(P)", "pbnlearn's momp."),
        ("pbn.examples.budding_yeast()", "pbnlearn's budding_yeast."),
        ("pbn.PBN({'a': 'a'})", "pbnlearn's PBN."),
        ("BooleanNetwork.from_successors([0, 1]).attractors()", "BooleanNetwork.attractors."),
        ("pbn.PBN.mixture([[0, 1]], [1]).transition_matrix()", ".transition_matrix."),
        ("pbn.Stepper(pbn.momp_steps(P))", "pbnlearn's momp_steps."),
    ],
)
def test_the_call_that_costs_the_marks_is_named(call, named):
    assert named in hint_for("2-long-run", "time_average", "history =", f"{call}; history =")


def test_a_decorated_function_of_scikit_learn_goes_by_its_own_name():
    from sklearn.linear_model import orthogonal_mp

    with pytest.raises(Mistake, match="calls sklearn's orthogonal_mp[.]"):
        Work("3-omp", "u0").check("choose_atom", lambda Phi, y: orthogonal_mp(Phi, y).argmax())


@pytest.mark.parametrize(
    "drawing",
    [
        "pbn.plots.matrix(P)",
        "pbn.plots.state_graph(BooleanNetwork.from_successors([1, 0]))",
        "pbn.plots.chain(pbn.PBN.mixture([[0, 1], [1, 1]], [0.5, 0.5]))",
        "pbn.Stepper([Record(np.eye(2), [[0, 1]], [1])])",
    ],
)
def test_drawing_a_picture_costs_nothing(drawing, capsys):
    code = model("2-long-run")["time_average"].replace("history =", f"{drawing}; history =")
    work, function = defined("2-long-run", "u0", {"time_average": code}, "time_average")
    work.check("time_average", function)
    plt.close("all")
    assert capsys.readouterr().out == "time_average: correct\n"


def test_an_import_is_not_a_call_even_the_first_time(monkeypatch, capsys):
    module = "pbnlearn.networks.markov.first_passage"
    monkeypatch.setattr(module, sys.modules[module])  # the import will replace it
    monkeypatch.delitem(sys.modules, module)
    code = model("2-long-run")["time_average"].replace("history =", f"import {module}; history =")
    work, function = defined("2-long-run", "u0", {"time_average": code}, "time_average")
    work.check("time_average", function)
    assert module in sys.modules and capsys.readouterr().out == "time_average: correct\n"


@pytest.mark.parametrize("name", NAMES)
def test_a_test_cell_assigns_no_name_that_a_student_might_use(name):
    tests = [c.source for c in read("source", name).cells if c.source.startswith("work.check")]
    nodes = [node for code in tests for node in ast.walk(ast.parse(code))]
    assigned = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    statements = {type(node) for node in nodes if isinstance(node, ast.stmt)}
    assert assigned == {"_pbnlearn"} and statements == {ast.Assign, ast.Expr}


@pytest.mark.parametrize("name", NAMES)
def test_an_assignment_links_to_the_chapters_that_it_needs(name):
    opening = read("release", name).cells[0].source
    needed = re.findall(r"\d+", re.search(r"You need\*\*[^.]*", opening)[0])
    chapters = [next(COURSE.parent.glob(f"{int(number):02}-*.ipynb")) for number in needed]
    page = COURSE.parents[1] / "book" / "coursework.md"
    row = next(line for line in page.read_text("utf-8").splitlines() if f"/{name}.ipynb>" in line)
    for text, folder in [(opening, COURSE / "release" / name), (row, page.parent)]:
        assert [(folder / to).resolve() for to in re.findall(r"]\((.*?)\)", text)] == chapters
