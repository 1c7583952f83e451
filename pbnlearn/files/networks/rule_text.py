"""Reading rules as text: BoolNet's ``gene, rule, probability`` and BooleanNet's ``gene* = rule``.

The formats are those of Müssel, Hopfensitz and Kestler (2010) and Albert and others (2008). One
reader serves both, since a file may mix them. ``rule_lines`` splits the lines and takes out the
header, and ``booleannet`` takes out the start values. Here each remaining line is read as a rule,
passed over as a title, reported as unused, or refused.
"""

import re
from collections import Counter

from ..._formatting import join_words
from ...errors import InputError, warn
from ...networks.boolean import BooleanNetwork
from ...networks.logic.expressions import Rule, gene
from ...networks.logic.parser import parse_rule
from ...networks.pbn import PBN
from ..tables.sheet import Row, Sheet, warn_unused
from .booleannet import StartValues, expand_random, take_start_values
from .rule_lines import WORD, Line, ParsedRule, parse_probability, split_line, take_header

_RulesByGene = dict[str, list[ParsedRule]]
_OPERATOR = re.compile(r"[&|^]|[!~][\w(]")
_COMMENT = re.compile(r'[\s,;"]*(#|//|```|sep=.?$)')


def read_rules(text: str) -> BooleanNetwork | PBN:
    """Return the network that a text describes, which is a PBN if any gene has several rules."""
    numbered = enumerate(text.split("\n"), 1)
    sheet = Sheet([Row(n, [line.strip()]) for n, line in numbered if re.search(r'[^\s,;"]', line)])
    lines = [split_line(row) for row in sheet.rows if not _COMMENT.match(row.cells[0])]
    roles, header_line, lines = take_header(sheet, lines)
    is_booleannet = any(line.fields[0].endswith("*") for line in lines)
    starts, lines = take_start_values(sheet, lines) if is_booleannet else ({}, lines)
    declared = {*starts, *(line.rule_fields(roles)[0].rstrip("* ") for line in lines)}
    # A word that is on several lines is probably a gene, and so marks its lines as rules.
    mentions = Counter(word for line in lines for word in line.words())
    is_mostly_colons = 2 * sum(line.separator == ":" for line in lines) > len(lines)

    rules: _RulesByGene = {}
    unused = []
    for line in lines:
        is_above_header = line.row.line < header_line
        try:
            fields = line.fields if is_above_header else line.rule_fields(roles)
            name, rule, probability = _parse_fields(fields, declared, is_booleannet)
        except InputError as error:
            has_gene = any(mentions[word] > 1 for word in line.words())
            if not is_above_header and not _is_prose(line, mentions):
                raise InputError(f"On {sheet.quote(line.row)}: {error}") from None
            if _might_be_data(line, has_gene) if is_above_header else has_gene or rules:
                unused.append(line.row)
            continue
        # A title such as "Source: Smith" parses as a rule too.
        shares_gene = any(mentions[word] > 1 for word in (name, *rule.genes))
        has_colon = line.separator == ":"
        if is_above_header and (has_colon or not _OPERATOR.search(fields[1])):
            if shares_gene or not has_colon:
                unused.append(line.row)
        elif has_colon and not shares_gene and not is_mostly_colons:
            unused.append(line.row)
        else:
            is_caption = has_colon and rule.op == "gene" and rule.name != name
            if (is_above_header or is_caption) and not shares_gene:
                place = sheet.quote(line.row)
                warn(f"Though like a title, {place} was read as a rule. If not, add #.")
            rules.setdefault(name, []).append(ParsedRule(line.row.line, rule, probability))
    remedy = "Write a rule as 'gene, rule', below any header, and start a comment with #."
    warn_unused(sheet, unused, remedy)
    if ranked := [line.row.line for line in lines if line.rank]:
        warn(
            f"The ranks on {_name_lines(ranked)} were not used: updates are synchronous, so all "
            "genes change at once. Remove the ranks if that is what you want."
        )
    if not rules:
        raise InputError("The file has no rules. Write one 'gene, rule' on each line.")
    if is_booleannet and "Random" not in declared:
        rules = {g: [new for old in own for new in expand_random(old)] for g, own in rules.items()}
    _warn_of_inputs(rules, starts)
    return _build_network(rules, starts)


def _is_prose(line: Line, mentions: Counter[str]) -> bool:
    """Whether a line that cannot be read is a title or a note, and not a rule with a fault."""
    words = WORD.findall(line.row.cells[0])
    if _OPERATOR.search(line.row.cells[0]) or re.search(r"[=*]|<-|->", line.row.cells[0]):
        return False
    if len(words) < 2 or mentions[words[0].rstrip(":")] > 1:
        return False
    return line.separator in ("", ":") or all(" " in field for field in line.fields[:2])


def _might_be_data(line: Line, has_gene: bool) -> bool:
    """Whether a line above the header that cannot be read is a setting, or a rule with a fault."""
    text = line.row.cells[0]
    if len(line.fields) == 1 or " " in line.fields[0]:
        return "=" in text or (has_gene and bool(_OPERATOR.search(text) or len(text.split()) < 3))
    second = line.fields[1]
    is_number = parse_probability(second) is not None and not re.match(r"\d{4}", second)  # no year
    return has_gene or is_number or "=" in text or bool(_OPERATOR.search(text))


def _parse_fields(
    fields: list[str], declared: set[str], is_booleannet: bool
) -> tuple[str, Rule, float | None]:
    """Return the gene, the rule and any probability on a line, or raise InputError.

    ``declared`` holds the genes that the file gives a rule or a start value.
    """
    if len(fields) == 1:
        raise InputError(
            "the rule is missing or empty. Write 'gene, rule', or start with # for a comment."
        )
    if len(fields) > 3:
        raise InputError(
            "there are too many fields. Write 'gene, rule, probability', as in 'A, B, 0.5'."
        )

    def quote_name(word: re.Match[str]) -> str:
        """Quote a name such as Ca2+i, unless the + might stand between two genes."""
        name = word[0]
        is_name = name in declared or (is_booleannet and declared.isdisjoint(name.split("+")))
        return f"`{name}`" if "+" in name and name[0] != "`" and is_name else name

    name = fields[0].removesuffix("*")
    try:
        target = parse_rule(WORD.sub(quote_name, name))
    except InputError:
        target = None
    if target is None or target.op != "gene":
        raise InputError(f"{name!r:.40} cannot name a gene. Rename it, or put it in `backticks`.")
    text = fields[1].removesuffix(";")
    rule = parse_rule(WORD.sub(quote_name, text) if "+" in text else text)
    probability = parse_probability(fields[2]) if len(fields) == 3 else None
    if len(fields) == 3 and probability is None:
        raise InputError(
            f"{fields[2]!r:.40} is not a probability. Write one such as 0.5, or # before a note."
        )
    return target.name, rule, probability


def _warn_of_inputs(rules: _RulesByGene, starts: StartValues) -> None:
    """Warn of genes with no rule that may not be meant as free inputs, such as misspellings."""
    used = {g: e.line for own in rules.values() for e in own for g in e.rule.genes}
    used = {name: line for name, (line, _) in starts.items()} | used
    by_spelling = {name.casefold().rstrip("'"): name for name in rules}
    doubts = []
    for name in (name for name in used if name not in rules):
        where = f"{name} (line {used[name]}) has no rule"
        if similar := by_spelling.get(name.casefold().rstrip("'")):
            how = "in case" if similar.casefold() == name.casefold() else "by a '"
            doubts.append(f"{where} and differs from {similar} only {how}")
        elif name not in starts and name.lower() == "random":
            doubts.append(f"{where} and is not a random value")
        elif name not in starts and re.search(r"\+\w", name):
            doubts.append(f"{where} and is not a sum")
    if doubts:
        shown = doubts if len(doubts) <= 6 else [*doubts[:6], "and so on"]
        warn(
            f"{'; '.join(shown)}. Such a name was read as a gene of its own, which keeps its "
            "value. Correct it, or give it a rule."
        )
    if fixed := [g for g in starts if g not in rules and starts[g][1].lower() != "random"]:
        warn(
            f"A start value ({_name_lines([starts[name][0] for name in fixed])}) is not a rule, "
            f"so {join_words(fixed)} can be on or off, and will stay so. To hold a gene at one "
            f"value, add a star: '{fixed[0]}* = True'."
        )


def _build_network(rules: _RulesByGene, starts: StartValues) -> BooleanNetwork | PBN:
    """Make the network. A gene with no rule keeps its value, and comes after the others."""
    choices, uniform = {}, []
    for name, own in rules.items():
        where = f"{name} ({_name_lines([entry.line for entry in own])})"
        missing = sum(entry.probability is None for entry in own)
        if 0 < missing < len(own):
            raise InputError(f"Only some rules of gene {where} have a probability. Give all one.")
        choices[name] = [(e.rule, 1 / missing if missing else e.probability) for e in own]
        if missing > 1:
            uniform.append(where)
    if uniform:
        warn(
            f"The rules for {join_words(uniform)} have no probabilities, so they are equally "
            "likely and the result is a PBN. Give probabilities, or keep one rule for each gene."
        )
    used = [name for own in rules.values() for entry in own for name in entry.rule.genes]
    choices |= {name: [(gene(name), 1)] for name in [*used, *starts] if name not in choices}
    pbn = PBN(choices)
    return pbn if pbn.n_constituents > 1 else pbn.constituents()[0][0]


def _name_lines(numbers: list[int]) -> str:
    """Name lines for a message: "line 3", or "lines 3 and 5"."""
    distinct = sorted(set(numbers))
    return f"line{'s' if len(distinct) > 1 else ''} {join_words(distinct)}"
