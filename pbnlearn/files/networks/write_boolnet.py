"""Writing BoolNet text (Müssel, Hopfensitz and Kestler, 2010), which is also ``.bnet``.

pbnlearn reads more than R's BoolNet does, so this also checks what BoolNet will accept.
"""

import re
import unicodedata
from collections.abc import Sequence
from itertools import chain, count

from ..._formatting import join_words
from ...errors import InputError, advise_option, collect_warnings, warn
from ...networks.boolean import BooleanNetwork
from ...networks.logic.expressions import (
    COUNTING_OPERATORS,
    KEYWORDS,
    MAX_ENUMERATED_GENES,
    Rule,
    quoted,
)
from ...networks.logic.parser import RULE_FUNCTIONS
from ...networks.logic.truth_tables import with_basic_operators
from ...networks.pbn import PBN

GeneRules = dict[str, list[tuple[Rule, float]]]  # each gene's rules, with their probabilities


def rules_to_write(network: BooleanNetwork | PBN) -> GeneRules:
    """Return each gene's rules and their probabilities, in operators that other programs read."""
    if isinstance(network, BooleanNetwork):
        return {name: [(with_basic_operators(rule), 1.0)] for name, rule in network.rules.items()}
    if not isinstance(network, PBN):
        raise InputError(f"{network!r:.60} is not a network. Give a BooleanNetwork or a PBN.")
    if network.rules is None:
        raise InputError(
            "This PBN is a mixture of whole networks, but the format describes genes that draw "
            "their rules independently. Use write_constituents: it writes a file for each network."
        )
    if network.flip:
        raise InputError("The format cannot hold random flips. Write pbn.with_flips(0) instead.")
    rules = network.rules
    return {name: [(with_basic_operators(rule), p) for rule, p in rules[name]] for name in rules}


def boolnet_texts(networks: Sequence[BooleanNetwork | PBN], rename: bool) -> list[str]:
    """Return the text of each network, with one warning of what BoolNet will not accept.

    The networks must have the same genes. With ``rename``, those get names that BoolNet does
    accept, the same in every text.
    """
    texts: list[str] = []
    names: dict[str, str] = {}
    objections: dict[str, str] = {}
    for network in networks:
        rules = rules_to_write(network)
        names = names if texts else plain_names(network.genes)
        texts.append(_format_rules(rules, isinstance(network, PBN), names if rename else {}))
        found = ((g, _boolnet_objection(rule)) for g, pairs in rules.items() for rule, _ in pairs)
        objections |= {name: why for name, why in found if why}
    with collect_warnings():
        if names and not rename:
            warn(
                f"R's BoolNet will reject or change the gene names {join_words(names)}, though "
                f"pbnlearn reads them. To write {join_words(names.values())} instead, "
                f"{advise_option('rename', True)}."
            )
        for why in dict.fromkeys(objections.values()):
            genes = join_words(name for name in objections if objections[name] == why)
            warn(f"R's BoolNet will not read the rule for {genes} as it is meant: {why}")
    return texts


def plain_names(genes: Sequence[str]) -> dict[str, str]:
    """Return a new, unique name for each gene whose own name BoolNet will not accept.

    >>> plain_names(["IL-2", "IL_2", "4EBP1", "all", "NF-κB"])
    {'IL-2': 'IL_2_2', '4EBP1': '_4EBP1', 'all': 'all_', 'NF-κB': 'NF_kappaB'}
    """
    taken, names = set(genes), {}
    for name in genes:
        stem = re.sub(r"(?a)\W", _ascii_replacement, unicodedata.normalize("NFKD", name))
        stem = re.sub(r"(?i)(time)(is|lt|gt)", r"\1_\2", stem)  # BoolNet finds these inside names
        ending = "_" if stem.lower() in (*KEYWORDS, *RULE_FUNCTIONS) else ""
        stem = re.sub(r"^(?=\d|$)", "_", stem) + ending
        if stem != name:
            candidates = chain([stem], (f"{stem}_{k}" for k in count(2)))
            names[name] = next(new for new in candidates if new not in taken)
            taken.add(names[name])
    return names


def _ascii_replacement(match: re.Match[str]) -> str:
    """Spell out a Greek letter, drop an accent, and turn any other character into "_"."""
    if greek := re.fullmatch(r"GREEK \w+ LETTER (\w+)", unicodedata.name(match[0], "")):
        return greek[1].lower()
    return "" if unicodedata.combining(match[0]) else "_"


def _boolnet_objection(rule: Rule) -> str:
    """Return why BoolNet would not load a rule correctly, or "" if it would."""
    for node in rule.nodes():
        if node.op == "^":
            return "it has no ^, and the rule is too long without. Split it among several genes."
        varying = (part for part in node.parts if part.parts or part.name)
        if node.op in COUNTING_OPERATORS and len(set(varying)) < len(node.parts):
            return "it miscounts constant or repeated arguments. Write the rule without them."
    if len(rule.genes) > MAX_ENUMERATED_GENES:
        limit = MAX_ENUMERATED_GENES
        return f"its table on over {limit} genes may not fit. Load it with symbolic=TRUE."
    return ""


def _format_rules(rules: GeneRules, is_pbn: bool, names: dict[str, str]) -> str:
    """Return the text of one file, in which the genes are renamed by ``names``."""
    lines = ["targets, factors, probabilities" if is_pbn else "targets, factors"]
    lines += [f"# {new} stands for {old}" for old, new in names.items()]
    for name, pairs in rules.items():
        for rule, probability in pairs:
            line = f"{quoted(names.get(name, name))}, {rule.renamed(names) if names else rule}"
            lines.append(f"{line}, {probability!r}" if is_pbn else line)
    return "\n".join([*lines, ""])
