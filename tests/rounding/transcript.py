"""Print what must be the same on every processor: results, students' numbers, and verdicts."""

import io
import itertools
import re
import sys
import warnings
from contextlib import redirect_stdout
from hashlib import sha256

import numpy as np

import pbnlearn as pbn
from pbnlearn import examples, theory
from pbnlearn.coursework import Mistake, Work
from tests.coursework.submissions import NAMES, read


def solvers():
    tied = [examples.random_matrix(size, 3, denominator=10, seed=size) for size in range(3, 13)]
    for P in [examples.P1, examples.P2, examples.P3, np.full((5, 5), 0.2), *tied]:
        steps = list(pbn.momp_steps(P))
        print([step.chosen.tolist() for step in steps], theory.margins(steps, steps[-1].result()))
        results = [pbn.momp(P, start=start, seed=0) for start in (0, 1, 2)]
        results += [pbn.momp(P, among=results[1].successors[::-1]), pbn.sparsest(P, effort=0.003)]
        results += [pbn.max_likelihood(np.rint(100 * P), networks=3)] if len(P) < 6 else []
        for result in results:
            print(result.successors.tolist(), result.stop_reason)
    print(pbn.max_entropy(examples.P1).successors.tolist())
    print(pbn.infer_rules(examples.three_gene_pbn().simulate(0, 100, seed=0), tries=3))


def assignment(name, student):
    """Run the model solution as this student. Print its verdicts, and the choices of its MOMP."""
    space = {}
    with redirect_stdout(io.StringIO()) as output:
        for cell in read("source", name).cells:
            if cell.cell_type == "code":
                visible = re.sub(r"(?s)### BEGIN HIDDEN.*", "", cell.source)
                exec(visible.replace('ID = "practice"', f'ID = "{student}"'), space)
    print(*re.findall(r"\w+: correct", output.getvalue()), sep="\n")
    if "my_momp" in space:
        print([record.chosen[-1].tolist() for record in space["my_momp"](space["work"].mine.P)])


def answers_at_the_edge(student):
    """The verdicts on weights that are a thousandth apart, of which some are just near enough."""
    work, passed = Work("4-momp", student), []
    middle = round(1000 * list(pbn.momp_steps(work.mine.P))[1].weights[1] + 0.01)
    for k, more in itertools.product(range(middle - 2, middle + 3), (0, 2)):
        try:
            with redirect_stdout(io.StringIO()):
                work.check("two_weights", [(1000 + more - k) / 1000, k / 1000])
            passed.append((k, more))
        except Mistake:
            pass
    print(student, passed)


def main(students):
    warnings.simplefilter("ignore", pbn.InputWarning)
    solvers()
    for name in NAMES:
        numbers = repr([Work(name, f"s{k}").mine for k in range(4 * students)])
        print(name, sha256(numbers.encode()).hexdigest())
        for student in ["practice", *(f"s{k}" for k in range(students))]:
            assignment(name, student)
    for k in range(10 * students):
        answers_at_the_edge(f"s{k}")


if __name__ == "__main__":
    main(int(sys.argv[1]))
