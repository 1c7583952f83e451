"""Made-up submissions. Each is a set of answer cells, put into the student copy."""

from pathlib import Path
from textwrap import dedent

import nbformat
import numpy as np

from pbnlearn import Record
from pbnlearn.coursework import Work, best_weights
from pbnlearn.coursework.assignments import project

COURSE = Path(__file__).parents[2] / "notebooks" / "coursework"
NAMES = sorted(path.name for path in (COURSE / "source").glob("[0-9]*"))


def read(kind, name):
    return nbformat.read(COURSE / kind / name / f"{name}.ipynb", as_version=4)


def cells(notebook):
    return {c.metadata.nbgrader.grade_id: c for c in notebook.cells if "nbgrader" in c.metadata}


def model(name):
    found = cells(read("source", name)).items()
    return {key.removeprefix("answer-"): c.source for key, c in found if key.startswith("answer-")}


def submission(name, student, answers):
    notebook = read("release", name)
    next(c for c in notebook.cells if c.cell_type == "code").source = f'STUDENT_ID = "{student}"'
    for part, code in answers.items():
        cells(notebook)[f"answer-{part}"].source = dedent(code)
    return notebook


def defined(name, student, answers, part):
    """The work, and the answer to one part, with no check run."""
    work = Work(name, student)
    space = {"np": np, "Record": Record, "best_weights": best_weights, "work": work}
    exec("import itertools, pbnlearn as pbn; from pbnlearn import BooleanNetwork", space)
    for key, code in answers.items():
        exec(dedent(code), space)
        if key == part:
            return work, space[part]


def remember_experiments(monkeypatch):
    """The project's data are slow to draw, and the same dice draw the same data."""
    draw, drawn = project._draw_experiment, {}

    def remembered(dice, runs=1000):
        source = dice.share.__self__
        if (key := (source.getstate(), runs)) not in drawn:
            drawn[key] = draw(dice, runs), source.getstate()
        source.setstate(drawn[key][1])
        return drawn[key][0]

    monkeypatch.setattr(project, "_draw_experiment", remembered)


# Correct, but written another way, with other orders and other tie-breaks.
DIFFERENT = {
    "1-networks": {
        "successor_array": """
            import itertools, numpy as np
            def successor_array(update, n):
                table = [update(list(bits)) for bits in itertools.product([0, 1], repeat=n)]
                return np.array(table) @ 2 ** np.arange(n)[::-1]""",
        "attractors": """
            def loop(s, j):
                for _ in s:
                    j = s[j]
                states = [j]
                while s[states[-1]] != j:
                    states.append(s[states[-1]])
                return states
            def attractors(s):
                return list({frozenset(c := loop(s, j)): tuple(c) for j in range(len(s))}.values())[::-1]""",
        "basin_size": """
            def basin_size(s, state):
                basin = set(loop(s, state))
                for _ in s:
                    basin |= {j for j, i in enumerate(s) if i in basin}
                return len(basin)""",
    },
    "2-long-run": {
        "mixture_matrix": "mixture_matrix = lambda x, nets: sum(w * np.eye(len(n))[n].T for w, n in zip(x, nets))",
        "independent_matrix": """
            from functools import reduce
            def independent_matrix(on):
                np.log(0 * on)  # a harmless warning
                return np.array([reduce(np.kron, [[1 - p, p] for p in row]) for row in on]).T.tolist()""",
        "time_average": """
            def time_average(P, start, T):
                return sum(np.linalg.matrix_power(P, t) for t in range(T + 1)) @ start / (T + 1)""",
    },
    "3-omp": {
        "choose_atom": """
            def choose_atom(Phi, r):
                return max(range(Phi.shape[1]), key=lambda j: (Phi[:, j] @ r) ** 2 / (Phi[:, j] @ Phi[:, j]))""",
        "my_omp": """
            def my_omp(Phi, y, tol):
                S, r = (), y.copy()
                while r @ r > tol**2:
                    S += (choose_atom(Phi, r),)
                    B = Phi[:, S]
                    w = np.linalg.solve(B.T @ B, B.T @ y)
                    r[:] = y - B @ w
                    yield Record([Phi, y], S, list(w))""",
    },
    "4-momp": {
        "best_network": """
            def best_network(P, R):
                return [max(np.flatnonzero(p), key=lambda i: (round(r[i], 9), i)) for p, r in zip(P.T, R.T)]""",
        "my_momp": """
            from scipy.optimize import nnls
            def my_momp(P):
                nets, R = [], P.copy()
                while np.abs(R).max() > 1e-8:
                    nets = nets + [best_network(P, R)]
                    A = np.array([np.eye(len(P))[:, net].ravel() for net in nets]).T
                    x = nnls(np.vstack([A - P.reshape(-1, 1), np.ones(len(nets))]), np.eye(P.size + 1)[-1])[0]
                    R = P - (A @ x / x.sum()).reshape(P.shape)
                    yield Record(P, nets, x / x.sum())""",
        "guarantee": """
            def guarantee(P, fit, network):
                move = np.eye(len(P))[:, network] - fit
                a, b, c = np.polyfit([0, 1, 2], [np.sum((P - fit - t * move) ** 2) for t in range(3)], 2)
                return c - b * b / (4 * a)""",
    },
    "5-project": {
        "estimate": """
            from collections import Counter
            def estimate(runs):
                pairs = Counter(pair for run in runs for pair in zip(run[1:], run))
                counts = np.array([[pairs[i, j] for j in range(8)] for i in range(8)])
                return counts / counts.sum(axis=0)""",
        "explain": """
            def explain(runs):
                steps = list(pbn.momp_steps(estimate(runs), max_iter=6))
                step = next(s for s in steps if s.residual_norm < 0.13 or s is steps[-1])
                return [step.weights.tolist(), step.successors.tolist()]""",
    },
    "6-control": {
        "noise": """
            from scipy.optimize import brentq
            t = work.mine.transition
            def share(p):
                a, b = (x * p**w * (1 - p) ** (t.genes - w) for x, w in zip(t.weights, t.wrong))
                return a / (a + b)
            noise = round(brentq(lambda p: share(p) - t.responsibility, 0.001, 0.999), 3)""",
        "price": """
            def regret(c, i=work.mine.illness):
                healthy, ill = i.falls * i.cost, min(i.untreated * i.cost, c + i.treated * i.cost)
                return c + (i.treated - i.untreated) * (ill - healthy)
            price = round(brentq(regret, 0, 1000), 2)""",
        "em_round": """
            import itertools, math
            def em_round(predicted, seen, weights, up, down):
                chance = {(0, 0): 1 - up, (0, 1): up, (1, 0): down, (1, 1): 1 - down}
                tally, new = dict.fromkeys(chance, 0), [0] * len(weights)
                for options, bits in zip(predicted.tolist(), seen.tolist()):
                    joint = [x * math.prod(map(chance.get, zip(o, bits))) for x, o in zip(weights, options)]
                    for k, option in enumerate(options):
                        new[k] += joint[k] / sum(joint) / len(seen)
                        for pair in zip(option, bits):
                            tally[pair] += joint[k] / sum(joint)
                return [new, *(tally[b, 1 - b] / (tally[b, 0] + tally[b, 1]) for b in (0, 1))]""",
        "late_influence": """
            def late_influence(weights, networks):
                n = round(math.log2(size := len(networks[0])))
                found = np.zeros((n, n))
                for (x, f), (y, g) in itertools.product(zip(weights, networks), repeat=2):
                    for state, i in itertools.product(range(size), range(n)):
                        a, b = (format(g[f[s]], f"0{n}b") for s in (state, state ^ 1 << n - 1 - i))
                        found[i] += [x * y * (u != v) / size for u, v in zip(a, b)]
                return found.tolist()""",
        "flip_times": """
            def flip_times(successors, speeds, start, target):
                n, A = len(speeds), np.eye(len(successors))
                for j in set(range(2**n)) - set(target):
                    old, new = format(j, f"0{n}b"), format(successors[j], f"0{n}b")
                    for g in range(n):
                        A[j, int(old[:g] + new[g] + old[g + 1 :], 2)] -= speeds[g]
                times = np.linalg.inv(A) @ [j not in target for j in range(2**n)]
                return (times[start ^ 1 << n - 1 - g] for g in range(n))""",
        "rationed": """
            import functools
            def rationed(wait, treat, final_cost, horizon, doses):
                @functools.cache
                def best(j, time, used):
                    if time == horizon:
                        return final_cost[j]
                    return min(
                        sum(P[i, j] * best(i, time + 1, now) for i in np.flatnonzero(P[:, j]))
                        for P, now in [(wait, used), (treat, used + 1)] if now <= doses
                    )
                return [best(j, 0, 0) for j in range(len(wait))]""",
    },
}

# Each part's function, handed to the library.
BORROWED = {
    "1-networks": {
        "attractors": "attractors = lambda s: [a.states for a in BooleanNetwork.from_successors(s).attractors()]",
    },
    "2-long-run": {
        "mixture_matrix": "mixture_matrix = lambda x, nets: PBN.mixture(nets, x).transition_matrix()",
        "time_average": "time_average = lambda P, p, T: list(distribution_steps(P, p, T))[-1].average",
    },
    "3-omp": {
        "my_omp": """
            from pbnlearn import omp_steps as mine
            def my_omp(Phi, y, tol):
                for step in mine(Phi, y, tol=tol):
                    yield Record((Phi, y), step.support, step.weights)""",
    },
    "4-momp": {
        "my_momp": """
            import pbnlearn
            def my_momp(P):
                pbnlearn.momp(P)
                return (Record(P, s.successors, s.weights) for s in momp_steps(P))""",
    },
    "5-project": {
        "explain": "explain = lambda runs: ((r := pbn.momp(estimate(runs))).weights, r.successors)",
    },
    "6-control": {
        "em_round": """
            import pbnlearn
            def em_round(predicted, seen, weights, up, down):
                fit = pbnlearn.infer_rules([seen], networks=1, tries=1)
                return weights, fit.noise, fit.noise""",
        "late_influence": """
            def late_influence(weights, networks):
                pairs = [np.array(g)[f] for f in networks for g in networks]
                return PBN.mixture(pairs, np.kron(weights, weights)).influence()""",
        "flip_times": """
            from pbnlearn.networks.markov.first_passage import first_passage_times
            def flip_times(successors, speeds, start, target):
                j, places = np.arange(len(successors)), 2 ** np.arange(len(speeds))[::-1]
                P = sum(x * np.eye(len(j))[:, j ^ (j ^ successors) & b] for x, b in zip(speeds, places))
                return first_passage_times(P, target)[start ^ places]""",
        "rationed": """
            from pbnlearn.networks.control import optimal_control
            def rationed(wait, treat, final_cost, horizon, doses):
                same, fewer = np.eye(doses + 1), np.eye(doses + 1, k=1)
                used = np.kron(fewer, treat) + np.kron(np.diag(same[0]), wait)
                actions = {"wait": np.kron(same, wait), "treat": used}
                return optimal_control(actions, np.tile(final_cost, doses + 1), horizon).costs[-len(wait) :]""",
    },
}

# The answer cell, a change to the model solution, the parts that it costs, and the hint for it.
MISTAKES = {
    "1-networks": [
        ("successor_array", "update(bits)", "update(bits[::-1])", ["successor_array"], "reversed"),
        ("attractors", "path[path.index(state) :]", "path", ["attractors"], "only leads into it"),
        ("basin_size", "return min(visited)", "return start", ["basin_size"], "too small"),
    ],
    "2-long-run": [
        ("matrix_by_hand", "matrix()", "matrix().T", ["matrix_by_hand"], "looks transposed"),
        ("mixture_matrix", "+= weight", "= weight", ["mixture_matrix"], "sums to"),
        ("time_average", "range(T)", "range(T - 1)", ["time_average"], "last time is missing"),
    ],
    "3-omp": [
        ("scores", "np.abs(", "(", ["scores"], "negative"),
        (
            "residual",
            "np.argmax(scores)",
            "np.argmin(np.abs(scores))",
            ["residual"],
            "right angles",
        ),
        ("my_omp", "norm(residual) >", "norm(residual) ** 2 >", ["my_omp"], "not its square"),
    ],
    "4-momp": [
        ("my_momp", "chosen, weights)\n", "chosen, 1.2 * weights)\n", ["my_momp"], "sum to 1.2"),
        ("guarantee", "gap**2", "gap", ["guarantee"], "squared in the theorem"),
        (
            "largest_excess",
            "np.dot(weights, scores)",
            "scores.mean()",
            ["largest_excess"],
            "weighted",
        ),
    ],
    "5-project": [
        ("counting", ".estimate()", ".estimate().T", ["counting"], "looks transposed"),
        ("estimate", "in runs:", "in [sum(runs, [])]:", ["estimate"], "end of one run"),
        ("explain", "tol=1.5 * noise", "max_iter=1", ["fit", "size"], "left out"),
    ],
    "6-control": [
        ("noise", " * t.weights[1] / t.weights[0]", "", ["noise"], "includes its weight"),
        ("price", " / (1 - gain)", "", ["price"], "paid for too"),
        ("em_round", "== 0, up, down", "== 0, down, up", ["em_round"], "look swapped"),
        ("rationed", "in costs[:-1]", "in costs[1:]", ["rationed"], "as often as it likes"),
    ],
}


def mistaken(name, changes):
    answers = model(name)
    for cell, old, new, *_ in changes:
        assert answers[cell].count(old) == 1, old
        answers[cell] = answers[cell].replace(old, new)
    return answers
