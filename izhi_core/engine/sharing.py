"""One run leaves its random numbers for the next, which then need not draw them again.

That pays because the conditions of one replicate have the same neurons, weights and noise.
"""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")

_LARGEST_BYTES = 2**24  # so that a run never holds much of the one before it


class Shared:
    """This is a cache that remembers only what the last run used."""

    def __init__(self, *, enabled: bool = True) -> None:
        self._enabled = enabled
        self._previous: dict[Hashable, Any] = {}
        self._current: dict[Hashable, Any] = {}

    def next_run(self) -> None:
        """Forget whatever the last run did not use."""
        self._previous, self._current = self._current, {}

    def can_keep(self, size_bytes: int) -> bool:
        """Tell whether something of this size would be kept for the next run."""
        return self._enabled and size_bytes <= _LARGEST_BYTES

    def get(self, key: Hashable, size_bytes: int, make: Callable[[], T]) -> T:
        """Return what the last run made under this key, or else make it.

        `key` must hold everything that the result of `make` depends on.
        """
        if not self.can_keep(size_bytes):
            return make()
        self._current[key] = self._previous[key] if key in self._previous else make()
        return self._current[key]
