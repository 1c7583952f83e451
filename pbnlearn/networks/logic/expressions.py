"""A gene's rule, as an expression tree of logical operations.

The rule ``a & !b`` is an ``&`` with two parts: the gene ``a``, and a ``!`` whose one part is the
gene ``b``.

Rules are evaluated with the bitwise operators of Python's integers, which may have any number of
bits. Give each gene one bit, and the result is the rule's value in one state. Give each gene a bit
for every state, and the same few lines evaluate the rule in a million states at once.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import and_, or_, xor

from ...errors import InputError

MAX_ENUMERATED_GENES = 24  # for anything that visits every state
MAX_RULE_DEPTH = 150  # levels of operations inside operations
# A pattern for names such as 4EBP1, IL-2, A.1 and Ca2+. Any other must be put in `backticks`.
GENE_NAME_PATTERN = r"\w(?:[\w.:/'-]|\+(?![\w(!~]))*"
KEYWORDS = {"and": "&", "or": "|", "xor": "^", "not": "!", "true": "1", "false": "0"}
COUNTING_OPERATORS = ("sumgt", "sumis")
_BINARY_OPERATORS = {"&": and_, "^": xor, "|": or_}  # from the tightest binding to the loosest


@dataclass(frozen=True, repr=False)
class Rule:
    """A Boolean function of some genes: one node of an expression tree, with those below it.

    Attributes
    ----------
    op : str
        The kind of node. The leaves are ``"gene"`` and the constants ``"0"`` and ``"1"``. The
        operations are ``"!"`` (not), ``"&"`` (and), ``"^"`` (exclusive or), ``"|"`` (or),
        ``"sumgt"`` (more than ``k`` of the parts are on) and ``"sumis"`` (exactly ``k`` are).
    parts : tuple of Rule
        The operands. A leaf has none.
    name : str
        For a ``"gene"``, its name.
    k : int
        For ``"sumgt"`` and ``"sumis"``, the number that the count is compared with.
    depth : int
        The number of levels in the tree, which is 1 for a leaf.
    """

    op: str
    parts: tuple["Rule", ...] = ()
    name: str = ""
    k: int = 0
    depth: int = field(init=False, compare=False)

    def __post_init__(self) -> None:
        # The class is frozen, so a plain assignment would be refused.
        object.__setattr__(self, "depth", 1 + max((part.depth for part in self.parts), default=0))
        if self.depth > MAX_RULE_DEPTH:
            raise InputError(f"the rule is nested more than {MAX_RULE_DEPTH} deep. Simplify it.")

    @cached_property
    def genes(self) -> tuple[str, ...]:
        """The genes that the rule mentions, in order of first use."""
        return tuple(dict.fromkeys(node.name for node in self.nodes() if node.op == "gene"))

    def nodes(self) -> list["Rule"]:
        """Return every node of the tree, each before its parts, and those from left to right."""
        nodes, stack = [], [self]
        while stack:
            node = stack.pop()
            nodes.append(node)
            stack += reversed(node.parts)
        return nodes

    def evaluate(self, values: Mapping[str, int], ones: int = 1) -> int:
        """Return the value of the rule, given the value of each gene.

        To evaluate many states at once, give each gene an integer with one bit for each state, and
        set all those bits in ``ones``. The result then has one bit for each state too.

        >>> rule = join("&", [gene("a"), negate(gene("b"))])
        >>> rule.evaluate({"a": 1, "b": 0})
        1
        >>> f"{rule.evaluate({'a': 0b1100, 'b': 0b1010}, ones=0b1111):04b}"
        '0100'
        """
        if not self.parts:  # a gene, or the constant 0 or 1
            return values[self.name] if self.op == "gene" else ones * int(self.op)
        operands = (part.evaluate(values, ones) for part in self.parts)
        if self.op == "!":
            return ones ^ next(operands)
        if self.op in _BINARY_OPERATORS:
            return reduce(_BINARY_OPERATORS[self.op], operands)
        # at_least[c] marks the states in which c or more of the operands so far are on.
        at_least = [ones] + [0] * (self.k + 1)
        for operand in operands:
            for count in range(self.k + 1, 0, -1):
                at_least[count] |= at_least[count - 1] & operand
        # The last two are for k and k + 1. Exactly k means at least k, but not at least k + 1.
        return at_least[-1] if self.op == "sumgt" else at_least[-2] ^ at_least[-1]

    def renamed(self, names: Mapping[str, str]) -> "Rule":
        """Return the same rule with genes renamed. ``names`` maps old names to new ones."""
        parts = tuple(part.renamed(names) for part in self.parts)
        return Rule(self.op, parts, names.get(self.name, self.name), self.k)

    def __str__(self) -> str:
        if not self.parts:
            return quoted(self.name) if self.op == "gene" else self.op
        if self.op in COUNTING_OPERATORS:
            return f"{self.op}({', '.join(map(str, self.parts))}, {self.k})"
        parts = [f"({part})" if part.op in _BINARY_OPERATORS else str(part) for part in self.parts]
        return "!" + parts[0] if self.op == "!" else f" {self.op} ".join(parts)

    def __repr__(self) -> str:
        return repr(str(self))


OFF, ON = Rule("0"), Rule("1")


def quoted(name: str) -> str:
    """Return a gene's name as it must be written in a rule, which may be in backticks.

    >>> quoted("IL-2"), quoted("cyclin D"), quoted("not")
    ('IL-2', '`cyclin D`', '`not`')
    """
    is_plain = re.fullmatch(GENE_NAME_PATTERN, name) and not re.fullmatch(r"[\d.-]+", name)
    return name if is_plain and name.lower() not in KEYWORDS else f"`{name}`"


def gene(name: str) -> Rule:
    """Return the rule whose value is that of one gene."""
    return Rule("gene", name=name)


def negate(rule: Rule) -> Rule:
    """Return the negation of a rule. Two negations cancel."""
    return rule.parts[0] if rule.op == "!" else Rule("!", (rule,))


def join(op: str, parts: Sequence[Rule]) -> Rule:
    """Combine rules with ``&``, ``|`` or ``^``, flattening ``(a & b) & c`` to ``a & b & c``.

    With no parts, an ``&`` is the constant 1, and the other two are the constant 0.
    """
    if not parts:
        return ON if op == "&" else OFF
    if len(parts) == 1:
        return parts[0]
    groups = (part.parts if part.op == op else [part] for part in parts)
    return Rule(op, tuple(operand for group in groups for operand in group))


def more_than(k: int, parts: Sequence[Rule]) -> Rule:
    """Return the rule that is on when more than ``k`` of ``parts`` are on."""
    if k < 0:
        return ON
    return Rule("sumgt", tuple(parts), k=k) if k < len(parts) else OFF
