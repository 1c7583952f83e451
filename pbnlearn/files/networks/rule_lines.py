"""The first stage of reading rules as text: splitting lines into fields, and finding the header.

BoolNet's ``gene, rule`` and BooleanNet's ``gene* = rule`` are split by the same function.
"""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from ..._formatting import join_words
from ...errors import warn
from ...networks.logic.expressions import GENE_NAME_PATTERN, Rule
from ..tables.sheet import Row, Sheet

WORD = re.compile(r"`[^`]+`|\w[\w.:/'+-]*")  # a name, even with a + inside
_HEADINGS = {  # for each role that a column can have
    "gene": r"(target|gene|node|variable|component)s?([ _](name|gene|node)s?)?",
    "rule": r"((boolean|logical|update)[ _])?(factor|function|rule|formula|expression)s?",
    "probability": r"p|prob\w*|weights?",
    "note": r"|id|(note|comment|remark|description|annotation|ref|reference|source)s?|evidence",
}
_TOKEN = re.compile(r'`[^`]*`|"[^"]*"|[^`"(),;=\t#]+|.')


class Line(NamedTuple):
    """A line of the file, split into fields."""

    row: Row  # its number, and its whole text as one cell
    fields: list[str]
    separator: str  # the first one on the line, or ""
    rank: str  # BooleanNet's order of updating, as in "2: a* = b", or ""
    columns: list[str]  # the fields, and the empty ones that tabs leave between them

    def words(self) -> set[str]:
        """Return the words on the line, any of which may be a gene's name."""
        return {word.strip("`") for field in self.fields for word in WORD.findall(field)}

    def rule_fields(self, roles: list[str]) -> list[str]:
        """Return the gene, the rule and any probability, in that order, by the header's roles."""
        cells = dict(zip(roles, self.columns, strict=False))
        if len(self.columns) > len(roles) or not cells.get("rule"):  # tabs that only align the text
            cells = dict(zip(roles, self.fields, strict=False))
        if "gene" not in cells or "rule" not in cells:
            return self.fields
        beyond = self.fields[len(roles) :] if roles[-1] not in ("", "note") else []
        return [cells["gene"], cells["rule"], *filter(None, [cells.get("probability")]), *beyond]


class ParsedRule(NamedTuple):
    """A rule, with the number of its line and any probability that was given."""

    line: int
    rule: Rule
    probability: float | None


def split_line(row: Row) -> Line:
    """Split a line at the separators that are outside brackets and quotes, up to any # comment.

    The first separator found is the only one used, except that commas follow "=" or ":".
    """
    text = re.sub(r'^"([^"]*)"[,;\s]*$', r"\1", row.cells[0])  # a spreadsheet quoted it whole
    if "`" not in text:  # an accent may be saved apart from its letter
        text = re.sub(".[\u0300-\u036f]+", lambda m: unicodedata.normalize("NFC", m[0]), text)
    rank = re.match(r"\d+ *: *(?=[^\s,;=*]+\s*\*?\s*=)", text)
    # Drop tabs that only align a separator, and write "a := b" as "a= b" and "a *= b" as "a*= b".
    text = re.sub(r"\t(?<!\t\t)\s*(?=[,;=])", "", text[rank.end() :] if rank else text)
    text = re.sub(r"^([^\s,;=`]+?) *(:=|\*\s*=)", lambda m: m[1] + m[2].lstrip(":"), text)
    # A colon separates only straight after the first name, since names may contain colons.
    colon = re.match(
        rf"(`[^`]+`|{GENE_NAME_PATTERN}(?<!:)\*?) *:(?=\s+[^\s,;=]|[!~(]|[^,;=\t]*$)", text
    )
    parts: list[list[str]] = [[colon[1]], []] if colon else [[]]
    first, separator = (":", ",") if colon else ("", "")
    depth = 0
    for token in _TOKEN.findall(text[colon.end() :] if colon else text):
        if token == "#":
            break
        depth += (token == "(") - (token == ")")
        if depth <= 0 and (token == separator if separator else token in ",;=\t"):
            first = first or token
            separator = "," if token == "=" else token
            parts.append([])
        else:
            parts[-1].append(token)
    columns = [re.sub(r'^"(.*)"$', r"\1", "".join(part).strip()).strip() for part in parts]
    while len(columns) > 1 and not columns[-1]:
        columns.pop()
    fields = [column for column in columns if column or first != "\t"] or [""]
    return Line(row, fields, first, rank[0] if rank else "", columns)


def _header_roles(line: Line) -> list[str]:
    """Return each column's role ("" if unknown) if the line could be a header, and otherwise []."""
    fields = line.fields if len(line.fields) > 1 else line.fields[0].split(maxsplit=3)
    names = [field.strip("'[]<>:").lower() for field in fields[:50]]
    roles = [next((r for r in _HEADINGS if re.fullmatch(_HEADINGS[r], name)), "") for name in names]
    is_header = "gene" in roles and "rule" in roles and (len(line.fields) > 1 or all(roles))
    return roles if is_header else []


def take_header(sheet: Sheet, lines: list[Line]) -> tuple[list[str], int, list[Line]]:
    """Return the columns' roles, the header's line number (0 if none), and the other lines.

    Genes may be called Target and Factor, so only a line that names no gene is a header.
    """
    candidates = {line.row.line: roles for line in lines if (roles := _header_roles(line))}
    if len(candidates) > 1:  # then "Factor, Target" is a rule, and not a header in reverse
        candidates = {number: roles for number, roles in candidates.items() if roles[0] != "rule"}
    rest = [line for line in lines if line.row.line not in candidates]
    used = {word for line in rest if len(line.fields) > 1 for word in line.words()}
    targets = {line.fields[0] for line in rest}
    header: Line | None = None
    for line in (line for line in lines if line.row.line in candidates):
        names = [field.lower() for field in line.fields]
        is_gene = bool(used.intersection(line.fields[:2])) and line.fields[0] not in targets
        if header is None and not (is_gene and names[0] != "targets"):
            header = line
        elif header and is_gene:
            rest.append(line)
        elif not header or names != [field.lower() for field in header.fields]:
            place = sheet.quote(line.row)
            warn(f"Though like a header, {place} was read as a rule. If not, add #.")
            rest.append(line)
    if header is None:
        return [], 0, sorted(rest)
    roles = candidates[header.row.line]
    roles = [r if r == "note" or roles.index(r) == k else "" for k, r in enumerate(roles)]
    if unknown := [repr(header.fields[k][:40]) for k, role in enumerate(roles) if not role]:
        warn(
            f"Not used: the column {join_words(unknown)}, named on line {header.row.line}. Call it "
            "'probabilities' if it holds them, and otherwise 'notes'."
        )
    return roles, header.row.line, sorted(rest)


def parse_probability(text: str) -> float | None:
    """Return the number in ``0.5``, ``0,5``, ``1/2`` or ``50%``, or None if there is none."""
    text = text.replace(",", ".")
    try:
        value = Fraction(text) if "/" in text else float(text.removesuffix("%"))
        return float(value) / (100 if text.endswith("%") else 1)
    except (ValueError, ArithmeticError):
        return None
