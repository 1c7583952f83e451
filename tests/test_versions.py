"""The versions that the project declares fit together."""

from jupyterlite_pyodide_kernel.constants import PYODIDE_VERSION as KERNELS_OWN

from tools.build_lite import PYODIDE_VERSION
from tools.minimum_versions import minimum_versions


def test_the_kernel_supports_the_pinned_pyodide():
    """Its README promises any release in the series that it was built with, such as 314.*."""
    assert PYODIDE_VERSION.split(".")[:2] == KERNELS_OWN.split(".")[:2]


def test_every_dependency_has_a_minimum():
    assert all("==" in requirement for requirement in minimum_versions())
