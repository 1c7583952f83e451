"""How often infer_rules finds planted rules, and what it makes of real measurements."""

from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np

from pbnlearn import binarise, infer_rules, rule_support
from tests.benchmarks.speed import row, timed
from tests.inference.planting import boolnet_best_fit, planted, share_right

IRMA = {
    ("CBF1", "GAL4"),
    ("GAL4", "SWI5"),
    ("SWI5", "ASH1"),
    ("SWI5", "CBF1"),
    ("SWI5", "GAL80"),
    ("ASH1", "CBF1"),
    ("GAL80", "GAL4"),
}


def best_fit_row():
    """Print the time to fit one network beside BoolNet's, if R has that installed."""
    runs, _ = planted(20, 1000, 0.02, 0, networks=1)
    with TemporaryDirectory() as folder:
        theirs = boolnet_best_fit(runs, Path(folder))
    if theirs:
        ours, _ = timed(lambda: infer_rules(runs, networks=1), 3)
        ratio = f"{theirs[0] / ours:.1f} times faster"
        row(
            "`infer_rules`, one network, 20 genes",
            ours,
            "R BoolNet's best fit",
            theirs[0],
            ratio,
            1,
        )


def recovery():
    """Print a table of how often the rules of three planted networks are recovered."""
    print("| Genes | Transitions | Rules right | Number of networks right | Seconds each |")
    print("|--:|---|--:|--:|--:|")
    for n, length, cases, words, options in [
        (6, 300, 30, "", {}),
        (8, 1000, 10, "", {}),
        (8, 1000, 10, ", in one run", {"run": 1000}),
        (12, 1000, 10, ", a tenth of values missing", {"missing": 0.1}),
        (20, 1000, 10, "", {}),
        (50, 1000, 2, "", {}),
    ]:
        shares, sizes, start = [], [], process_time()
        for seed in range(100, 100 + cases):
            runs, truth = planted(n, length, [0.01, 0.02, 0.04][seed % 3], seed, **options)
            found = infer_rules(runs).networks
            shares.append(share_right(found, truth))
            sizes.append(len(found))
        figures = f"{np.mean(shares):.3f} | {sizes.count(3)} of {cases}"
        print(
            f"| {n} | {length:,}{words} | {figures} | {(process_time() - start) / cases:.1f} |",
            flush=True,
        )


def t_cells(folder):
    """Train on 24 replicates and score the other 10. Genes and thresholds come from the 24."""
    everything = binarise(folder / "tcell_34.csv", "median", step="any")
    spread = everything.of_runs(range(24)).measurements.var(axis=0)
    genes = [everything.genes[g] for g in np.argsort(-spread)[:10]]
    train = binarise(everything.of_runs(range(24)), "median", genes=genes)
    test = binarise(everything.of_runs(range(24, 34)), thresholds=train.thresholds, genes=genes)
    changes = [np.ptp(part.values[part.pairs], axis=1).mean() for part in (train, test)]
    still = -10 * (changes[1] * np.log2(changes[0]) + (1 - changes[1]) * np.log2(1 - changes[0]))
    print("\n| Model | Bits a held-out transition |\n|---|--:|\n| Guessing | 10 |")
    print(f"| Nothing changes, but for noise | {still:.2f} |")
    for k in (1, 2, None):
        result = infer_rules(train, networks=k)
        print(f"| `networks={k}`: weights {result.weights.round(2)} | {result.score(test):.2f} |")


def irma(folder):
    """Print the edges found between different genes of IRMA, from each series and from both."""
    print("\n| Series | Transitions | Found | False | Missed |\n|---|--:|---|---|--:|")
    for names in (["on"], ["off"], ["on", "off"]):
        seen = binarise([folder / f"irma_switch_{name}.csv" for name in names])
        result = infer_rules(seen)
        support = rule_support(seen, result).edges
        edges = {
            (a, b) for n in result.networks for b, r in n.rules.items() for a in r.genes if a != b
        }

        def words(some, place=seen.genes.index, support=support):
            return ", ".join(
                f"{a} → {b} ({support[place(a), place(b)]:.0%})" for a, b in sorted(some)
            )

        cells = f"{words(edges & IRMA) or 'none'} | {words(edges - IRMA) or 'none'}"
        print(f"| {' and '.join(names)} | {result.transitions} | {cells} | {len(IRMA - edges)} |")
