"""Reading SBML-qual and ``.aeon`` models, through the optional package ``biodivine-aeon``.

That package, AEON, parses the model. This module checks the file first, and converts AEON's update
functions to rules afterwards. AEON's objects have no type information, and so are ``Any``.
"""

import re
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from xml.etree.ElementTree import Element, ParseError, SubElement, fromstring, tostring

from ..._formatting import join_words
from ...errors import InputError, warn
from ...networks.boolean import BooleanNetwork
from ...networks.logic.expressions import MAX_RULE_DEPTH, OFF, ON, Rule, gene, join, negate

MAX_RULE_OPERATIONS = 100_000  # in one rule, counting brackets or MathML elements
_STACK_BYTES = 2**28  # AEON recurses once for each operation, and an overflow would end Python
_QUAL = "{http://www.sbml.org/sbml/level3/version1/qual/version1}"
_MATH = "{http://www.w3.org/1998/Math/MathML}"


def aeon_network_class(kind: str) -> Any:
    """Import AEON's ``BooleanNetwork``, or raise InputError: the format ``kind`` needs it."""
    try:
        import biodivine_aeon
    except ImportError:
        raise InputError(
            f"{kind} needs the extra 'models'. In pbnlearn's folder: pip install \".[models]\", "
            "which adds biodivine-aeon."
        ) from None
    return biodivine_aeon.BooleanNetwork


def read_aeon(text: str) -> BooleanNetwork:
    """Read a model in AEON's own format. Genes come in the order of their rules, then inputs."""
    parse = aeon_network_class("The .aeon format").from_aeon
    lines = [line.partition("#")[0].strip() for line in text.split("\n")]
    for number, line in enumerate(lines, 1):
        _check_size(sum(map(line.count, "(!&|^=")), f"The rule on line {number}")
    text = "\n".join(lines)
    rules = _parse_in_thread(parse, text, ".aeon", {})
    targets = re.findall(r"(?m)^\$\s*(\w+)", text)
    used = [name for target in targets for name in rules[target].genes]
    order = [name for name in [*targets, *used, *re.findall(r"\w+", text)] if name in rules]
    return BooleanNetwork({name: rules[name] for name in order})


def read_sbml(text: str) -> BooleanNetwork:
    """Read an SBML-qual model. Genes keep the file's order, and its names or else its ids."""
    parse = aeon_network_class("SBML-qual").from_sbml
    if "<!ENTITY" in text:
        raise InputError("The SBML file defines XML entities, which are not read. Remove them.")
    try:
        root = fromstring(text.replace("level3/version2/core", "level3/version1/core"))
    except ParseError as error:
        raise InputError(f"The SBML is not valid XML ({error}). Export it again.") from None
    species = {s.get(_QUAL + "id", ""): s for s in root.iter(_QUAL + "qualitativeSpecies")}
    names = {key: " ".join(s.get(_QUAL + "name", "").split()) or key for key, s in species.items()}
    counts = Counter(names.values())
    if shared := [name for name in counts if counts[name] > 1]:
        called = join_words(shared)
        warn(f"Several species are called {called}, so they go by their ids. Rename them.")
        names = {key: key if counts[name] > 1 else name for key, name in names.items()}
    if len(set(names.values())) < len(names):
        names = {key: key for key in names}

    multivalued = [key for key, s in species.items() if _level(s, "maxLevel") > 1]
    for transition in root.iter(_QUAL + "transition"):
        keys = [o.get(_QUAL + "qualitativeSpecies", "") for o in transition.iter(_QUAL + "output")]
        if any(_level(term, "resultLevel") > 1 for term in transition.iter()):
            multivalued += keys
        _rewrite_for_aeon(transition, f"The rule for {join_words(names.get(k, k) for k in keys)}")
    if multivalued:
        genes = join_words(dict.fromkeys(names.get(key, key) for key in multivalued))
        raise InputError(
            f"The model is multi-valued: {genes} can be above 1. Make it Boolean first, as bioLQM "
            "does when it exports .bnet."
        )
    for k, element in enumerate(species.values()):  # AEON would alter names, and sort by them
        element.set(_QUAL + "name", f"g{k}")
    _check_depth(root)
    shown = {f"g{k}": name for k, name in enumerate(names.values())}
    rules = _parse_in_thread(parse, tostring(root, "unicode"), "SBML-qual", shown)
    constant = [key for key, s in species.items() if s.get(_QUAL + "constant") == "true"]
    with_level = [names[key] for key in constant if species[key].get(_QUAL + "initialLevel")]
    if held := [name for name in with_level if rules[name] == gene(name)]:
        warn(
            f"An initialLevel is not a rule, so {join_words(held)} can be on or off, and will stay "
            "so. To hold a gene at one value, use knock_out or over_express."
        )
    return BooleanNetwork({name: rules[name] for name in names.values()})


def _level(element: Element, attribute: str) -> int:
    """Return an attribute that holds a level of activity, or 0 if it is absent."""
    value = element.get(_QUAL + attribute, "0").strip()
    if not re.fullmatch("[0-9]{1,9}", value):
        raise InputError(f"The SBML has {attribute}={value!r:.40}. Make it a whole number.")
    return int(value)


def _check_size(operations: int, subject: str) -> None:
    if operations > MAX_RULE_OPERATIONS:
        raise InputError(f"{subject} has over {MAX_RULE_OPERATIONS:,} parts. Simplify it.")


def _check_depth(root: Element) -> None:
    """Raise InputError if the XML is nested too deep for any rule that is allowed."""
    layer = [root]
    for _ in range(MAX_RULE_DEPTH + 10):
        layer = [child for element in layer for child in element]
    if layer:
        raise InputError(f"The SBML is nested more than {MAX_RULE_DEPTH} deep. Simplify its rules.")


def _rewrite_for_aeon(transition: Element, subject: str) -> None:
    """Rewrite a transition, in place, in the form that AEON reads correctly.

    That is one function term, for level 1, with numbers in place of named thresholds and with no
    "and" or "or" nested in another of its kind. ``subject`` begins any error message.
    """
    _check_size(sum(1 for _ in transition.iter(_MATH + "apply")), subject)
    effects = {element.get(_QUAL + "transitionEffect") for element in transition.iter()}
    if effects & {"production", "consumption"}:
        raise InputError(f"{subject} is a Petri net's. Export the model with logical rules.")
    inputs = {e.get(_QUAL + "id"): e for e in transition.iter(_QUAL + "input")}
    for name in transition.iter(_MATH + "ci"):  # an input's own id stands for its threshold
        source = inputs.get((name.text or "").strip())
        if source is not None and _QUAL + "thresholdLevel" in source.attrib:
            name.tag, name.text = _MATH + "cn", str(_level(source, "thresholdLevel"))
            name.set("type", "integer")
    for terms in transition.findall(_QUAL + "listOfFunctionTerms"):
        default, given = terms.find(_QUAL + "defaultTerm"), terms.findall(_QUAL + "functionTerm")
        if given and (default is None or any(t.find(_MATH + "math/*") is None for t in given)):
            raise InputError(f"{subject} lacks its defaultTerm or a formula. Export it again.")
        if default is None or not given:
            continue
        usual = _level(default, "resultLevel")
        others = [term for term in given if _level(term, "resultLevel") != usual]
        terms[:] = [default]
        if others:
            default.set(_QUAL + "resultLevel", "0")
            term = SubElement(terms, _QUAL + "functionTerm", {_QUAL + "resultLevel": "1"})
            either = _apply("or", [term.findall(_MATH + "math/*")[0] for term in others])
            SubElement(term, _MATH + "math").append(_apply("not", [either]) if usual else either)
    for apply in transition.iter(_MATH + "apply"):  # (a or b) or c becomes a or b or c
        if len(apply) and apply[0].tag in (_MATH + "and", _MATH + "or"):
            waiting = apply[:0:-1]  # the operands, last first
            del apply[1:]
            while waiting:
                part = waiting.pop()
                if len(part) and part[0].tag == apply[0].tag:
                    waiting += part[:0:-1]
                else:
                    apply.append(part)
            _check_size(len(apply) - 1, subject)


def _apply(operator: str, parts: list[Element]) -> Element:
    """Return the MathML element that applies an operator to these parts."""
    apply = Element(_MATH + "apply")
    apply.extend([Element(_MATH + operator), *parts])
    return apply


def _parse_in_thread(parse: Any, text: str, kind: str, names: dict[str, str]) -> dict[str, Rule]:
    """Run ``_parse_rules`` on a thread with a large stack, and turn its errors into InputError."""
    usual = threading.stack_size(_STACK_BYTES)
    try:
        with ThreadPoolExecutor(1) as pool:
            outcome = pool.submit(_parse_rules, parse, text, kind, names)
    finally:
        threading.stack_size(usual)
    error = outcome.exception()
    if error and not isinstance(error, InputError):
        why = re.sub(r"\bg\d+\b", lambda found: names.get(found[0], found[0]), str(error)[:300])
        raise InputError(f"The {kind} model cannot be read: {why.rstrip('.')}. Correct that.")
    return outcome.result()


def _parse_rules(parse: Any, text: str, kind: str, names: dict[str, str]) -> dict[str, Rule]:
    """Return each gene's rule, as AEON's function ``parse`` reads it from the text.

    ``kind`` names the format in messages, and ``names`` maps AEON's names to the genes' own.
    """
    model = parse(text)
    genes = {v: names.get(n := model.get_variable_name(v), n) for v in model.variables()}
    rules, unknown = {}, []
    for variable, name in genes.items():
        function, inputs = model.get_update_function(variable), model.predecessors(variable)
        if inputs == {variable} and model.find_regulation(variable, variable)["sign"] == "+":
            inputs = set()  # a gene that only activates itself can only keep its value
        is_unknown = inputs if function is None else function.support_parameters()
        if is_unknown:
            unknown.append(name)
        else:
            rules[name] = gene(name) if function is None else _to_rule(function, genes, name)
    if unknown:
        called = join_words(model.explicit_parameter_names())
        raise InputError(
            f"The {kind} model has unknown functions{f' ({called})' if called else ''}, so it "
            f"stands for many networks. Give a full rule for {join_words(unknown)}."
        )
    return rules


def _to_rule(function: Any, genes: dict[Any, str], subject: str, depth: int = 1) -> Rule:
    """Convert AEON's update function for the gene ``subject``, flattening each chain."""
    if depth > MAX_RULE_DEPTH:
        raise InputError(
            f"The rule for {subject} is nested more than {MAX_RULE_DEPTH} deep. Simplify it."
        )
    if function.is_const():
        return ON if function.as_const() else OFF
    if function.is_var():
        return gene(genes[function.as_var()])
    if function.is_not():
        return negate(_to_rule(function.as_not(), genes, subject, depth + 1))
    op, left, right = function.as_binary()
    parts, waiting = [], [right, left]
    while waiting:
        part = waiting.pop()
        if op in ("and", "or", "xor") and part.is_binary() and part.as_binary()[0] == op:
            waiting += part.as_binary()[:0:-1]
        else:
            parts.append(_to_rule(part, genes, subject, depth + 1))
    if op == "imp":
        return join("|", [negate(parts[0]), parts[1]])
    joined = join({"and": "&", "or": "|", "xor": "^", "iff": "^"}[op], parts)
    return negate(joined) if op == "iff" else joined
