"""The dotted paths of earlier releases, which programs and pickled results still name.

Importing ``pbnlearn`` calls :func:`install`. An old path then imports the module that took its
place, and nothing is loaded until it is asked for.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED_MODULES = {
    "pbnlearn.inference.inferred": "pbnlearn.inference.from_series.result",
    "pbnlearn.inference.resampling": "pbnlearn.inference.from_series.bootstrap",
    "pbnlearn.networks.rules": "pbnlearn.networks.logic.expressions",
    "pbnlearn.solvers.dictionary": "pbnlearn.solvers.core.dictionary",
    "pbnlearn.solvers.results": "pbnlearn.solvers.core.results",
    "pbnlearn.solvers.search.repair": "pbnlearn.solvers.search.annealing",
}


class MovedModuleImporter:
    """An import hook that answers an old module's name with the new module."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Claim the old names, and leave every other to Python's own finders."""
        return ModuleSpec(name, self) if name in MOVED_MODULES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make an empty module, which :meth:`exec_module` replaces."""

    def exec_module(self, module: ModuleType) -> None:
        """Put the new module where the import statement will look for the old one."""
        sys.modules[module.__name__] = import_module(MOVED_MODULES[module.__name__])


def old_attribute(package: str, name: str) -> object:
    """Return ``package.name``, for a program that names a submodule without importing it."""
    if f"{package}.{name}" in (*MOVED_MODULES, "pbnlearn.inference.binarising"):
        return import_module(f"{package}.{name}")
    raise AttributeError(f"module {package!r} has no attribute {name!r}")


def install() -> None:
    """Make the old paths importable."""
    sys.meta_path.append(MovedModuleImporter())
