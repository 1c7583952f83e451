"""From observations to networks: binarising, and the two likelihood methods."""

from .._compat import old_attribute


def __getattr__(name: str) -> object:
    return old_attribute(__name__, name)
