"""Check that everything public has a complete NumPy-style docstring, and real types.

Usage: python tools/check_docstrings.py [FOLDER...], such as pbnlearn/solvers. The default is all.
"""

import inspect
import re
import sys
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from functools import cached_property
from importlib import import_module
from typing import Any

from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

NAMESPACES = ("", ".theory", ".plots", ".coursework", ".examples")
# numpydoc's codes: a one-line summary, known sections in order, and each of these in full.
SUMMARY = {"GL06", "GL07", "GL08", "SS01", "SS03", "SS06"}
PARAMETERS = {"PR01", "PR02", "PR03", "PR04", "PR07", "PR10"}
RESULTS = {"RT01", "RT03", "YD01"}
EXAMPLES = {"EX01"}


def public_objects() -> Iterator[tuple[str, Any]]:
    """Yield the dotted name and the value of each public function and class."""
    for namespace in (f"pbnlearn{ending}" for ending in NAMESPACES):
        module = import_module(namespace)
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value) or inspect.isclass(value):
                yield f"{namespace}.{name}", value


def public_members(name: str, kind: type) -> Iterator[tuple[str, Any]]:
    """Yield the dotted name and the function of each public method and property of a class."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("pbnlearn")]
    for member in sorted({member for base in ours for member in vars(base)}):
        value = inspect.getattr_static(kind, member)
        is_code = isinstance(value, property | cached_property | classmethod | staticmethod)
        if not member.startswith("_") and (is_code or inspect.isfunction(value)):
            yield f"{name}.{member}", value


def faults(name: str, value: Any, is_member: bool) -> Iterator[str]:
    """Yield what is wrong with one docstring, or with the types beside it."""
    if isinstance(value, property | cached_property):
        yield from [] if value.__doc__ else ["It has no docstring."]
        return
    value = getattr(value, "__func__", value)
    sections = NumpyDocString(inspect.getdoc(value) or "")
    codes = SUMMARY | PARAMETERS | RESULTS | (set() if is_member else EXAMPLES)
    if inspect.isclass(value) and (is_dataclass(value) or issubclass(value, Exception)):
        codes -= PARAMETERS  # the package makes these, so a reader needs their attributes
        yield from _missing_attributes(value)
    else:
        yield from _vague_types(value)
    if sections["Yields"]:  # most check their input, and then return a generator
        codes -= {"RT01"}
    yield from (message for code, message in validate(name)["errors"] if code in codes)


def _missing_attributes(kind: type) -> Iterator[str]:
    listed = {
        name
        for base in kind.__mro__
        if base.__module__.startswith("pbnlearn")
        for entry in NumpyDocString(inspect.getdoc(base) or "")["Attributes"]
        for name in entry.name.split(", ")
    }
    for field in fields(kind) if is_dataclass(kind) else ():
        if field.name not in listed and not field.name.startswith("_"):
            yield f"Attributes does not list {field.name}."


def _vague_types(function: Any) -> Iterator[str]:
    signature = inspect.signature(function)
    types = {name: parameter.annotation for name, parameter in signature.parameters.items()}
    for name, annotation in (types | {"the result": signature.return_annotation}).items():
        if re.search(r"(^|\| |Union\[|Optional\[|, )(typing\.)?Any($| \|)", str(annotation)):
            yield f"The type of {name} is Any."


def main(folders: list[str]) -> int:
    """Print each fault with its place, and return how many there are."""
    found = []
    for name, value in public_objects():
        members = list(public_members(name, value)) if inspect.isclass(value) else []
        if not folders or any(folder in inspect.getfile(value) for folder in folders):
            found += [f"{name}: {fault}" for fault in faults(name, value, False)]
            for inner, member in members:
                found += [f"{inner}: {fault}" for fault in faults(inner, member, True)]
    print("\n".join(found) or "The docstrings are complete.")
    return len(found)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]) > 0)
