"""What BooleanNet's text (Albert and others, 2008) has beside rules: start values, and Random."""

import re

from ...errors import InputError, warn
from ...networks.logic.parser import parse_rule
from ..tables.sheet import Sheet, warn_unused
from .rule_lines import WORD, Line, ParsedRule

StartValues = dict[str, tuple[int, str]]  # for each gene, the line's number and the value as typed
_START_VALUE = re.compile(r"(?i)true|false|random|[01]|\([\d.,\s]+\)")


def take_start_values(sheet: Sheet, lines: list[Line]) -> tuple[StartValues, list[Line]]:
    """Return the start values, from unstarred lines like ``A = B = True``, and the other lines."""
    starred = {line.fields[0].rstrip("* ") for line in lines if line.fields[0].endswith("*")}
    starts: StartValues = {}
    rest, unused = [], []
    for line in lines:
        if line.separator != "=" or line.fields[0].endswith("*"):
            rest.append(line)
            continue
        *names, value = [part.strip(" \t;`") for part in "=".join(line.fields).split("=")]
        if names and _START_VALUE.fullmatch(value) and all(map(WORD.fullmatch, names)):
            starts |= dict.fromkeys(names, (line.row.line, value))
        elif names and starred.issuperset(names):
            unused.append(line.row)
        else:
            warn(f"With no star, {sheet.quote(line.row)} was still read as a rule. Add the star.")
            rest.append(line)
    warn_unused(sheet, unused, "A line with no star gives a start value. Add one to make a rule.")
    return starts, rest


def expand_random(parsed: ParsedRule) -> list[ParsedRule]:
    """Split a rule that uses Random, a fair coin, into two equally likely rules without it."""
    line, rule, probability = parsed
    if "Random" not in rule.genes:
        return [parsed]
    if sum(node.name == "Random" for node in rule.nodes()) > 1:
        raise InputError(
            f"On line {line}, Random appears more than once. Write each rule that can result "
            "on a line of its own, as 'gene, rule, probability'."
        )
    warn(
        f"Random on line {line} was read as a fair coin, which makes a PBN. If it is a gene, "
        "add the line 'Random* = Random'."
    )
    text = str(rule.renamed({"Random": "\n"}))  # a placeholder that no gene's name can contain
    half = (1 if probability is None else probability) / 2
    return [ParsedRule(line, parse_rule(text.replace("`\n`", bit)), half) for bit in "10"]
