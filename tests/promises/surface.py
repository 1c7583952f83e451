"""The public names of a release, with their signatures and attributes.

To record a release, run this file with that release's package and its reference pages:

    python tests/promises/surface.py book/api*.md > tests/promises/vN/surface.json
"""

import inspect
import json
import re
import sys
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name


def parameters(function):
    """Each parameter's name, kind and default."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(kind):
    """The public members of a class, less those that it inherits from other libraries."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("pbnlearn")]
    names = {name for base in ours for name in vars(base)}
    names |= {field.name for field in fields(kind)} if is_dataclass(kind) else set()
    return sorted(name for name in names if name[0] != "_" or name in ("__init__", "__len__"))


def surface(api_pages):
    paths = {f"pbnlearn.{name}" for name in import_module("pbnlearn").__all__}
    module = ""
    for directive, name in re.findall(r"\.\. (auto\w+|currentmodule):: ([\w.]+)", api_pages):
        if directive.endswith("module"):
            module = name
            paths |= {f"{module}.{own}" for own in import_module(module).__all__}
        else:
            paths.add(f"{module}.{name}")
    found = {}
    for path in sorted(paths):
        thing = resolve_name(path)
        found[path] = parameters(thing) if inspect.isfunction(thing) else None
        for name in members(thing) if inspect.isclass(thing) else ():
            member = getattr(thing, name, None)
            is_ours = inspect.isfunction(member) or inspect.ismethod(member)
            found[f"{path}:{name}"] = parameters(member) if is_ours else None
    return found


if __name__ == "__main__":
    lines = surface("".join(Path(page).read_text("utf-8") for page in sys.argv[1:])).items()
    print("{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in lines) + "\n}")
