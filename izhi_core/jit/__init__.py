"""The kernel compiler and its intrinsics: the only code that knows numba's insides."""

from collections.abc import Callable
from typing import Any


def call(kernel: Callable[..., None], first: int, *arguments: Any) -> None:
    """Run `kernel(first, *arguments)` once. numba is loaded only now, as that takes a while."""
    from izhi_core.jit.compiler import Stage

    Stage(kernel, *arguments)(first)
