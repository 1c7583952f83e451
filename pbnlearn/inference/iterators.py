"""Running an iterative method to its end when only its last iterate is wanted."""

from collections import deque
from collections.abc import Iterable
from typing import TypeVar

Item = TypeVar("Item")


def last_item(items: Iterable[Item]) -> Item:
    """Exhaust ``items`` and return the last, without keeping the others in memory."""
    return deque(items, maxlen=1).pop()
