"""Writing a Boolean network as SBML-qual, through the optional package ``biodivine-aeon``."""

import re
from xml.sax.saxutils import quoteattr

from ...errors import InputError
from ...networks.boolean import BooleanNetwork
from ...networks.logic.expressions import COUNTING_OPERATORS, Rule
from ...networks.logic.truth_tables import MAX_FUNCTION_INPUTS
from ...networks.pbn import PBN
from .sbml import aeon_network_class
from .write_boolnet import plain_names, rules_to_write


def sbml_text(network: BooleanNetwork | PBN, rename: bool) -> str:
    """Return a Boolean network as SBML-qual.

    A species' id is always a plain ASCII name. Its name is the gene's own, unless ``rename``.
    """
    if isinstance(network, PBN):
        raise InputError(
            "SBML-qual cannot hold a PBN's probabilities. End the name with .bnet, or write each "
            "network of pbn.constituents()."
        )
    rules = {name: pairs[0][0] for name, pairs in rules_to_write(network).items()}
    ids = {name: name for name in rules} | plain_names(list(rules))
    # AEON's arrow -?? is a regulation of unknown sign, which may have no effect.
    arrows = [f"{ids[g]} -?? {ids[name]}" for name, rule in rules.items() for g in rule.genes]
    formulas = [_balanced_formula(rule.renamed(ids), name) for name, rule in rules.items()]
    text = aeon_network_class("SBML-qual")(list(ids.values()), arrows, None, formulas).to_sbml()
    names = {key: key if rename else name for name, key in ids.items()}
    text = re.sub(  # SBML requires a compartment, which AEON leaves out
        r'qual:name="(\w+)"',
        lambda found: f'qual:compartment="_cell_" qual:name={quoteattr(names[found[1]])}',
        text,
    )
    cell = '<listOfCompartments><compartment id="_cell_" constant="true"/></listOfCompartments>'
    return text.replace("<model>", "<model>" + cell, 1) + "\n"


def _balanced_formula(rule: Rule, target: str) -> str:
    """Return the rule for the gene ``target`` as text, bracketed as a balanced binary tree.

    AEON would nest an unbracketed chain such as a & b & c & d as deep as it is long.
    """
    if rule.op in COUNTING_OPERATORS:
        raise InputError(
            f"The rule for {target} counts {MAX_FUNCTION_INPUTS} genes or more, which is too long "
            "to spell out in SBML-qual. End the name with .bnet."
        )
    parts = [_balanced_formula(part, target) for part in rule.parts] or [rule.name or rule.op]
    while len(parts) > 1:
        parts = [f"({f' {rule.op} '.join(parts[k : k + 2])})" for k in range(0, len(parts), 2)]
    return "!" + parts[0] if rule.op == "!" else parts[0]
