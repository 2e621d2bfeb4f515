"""How a search asks for runs.

A search is a generator. It yields the trials of a round, is sent their measures as an array of
trial × measure, and returns its answer. So it needs no simulator, and a test can make up the runs.
"""

from collections.abc import Generator
from typing import NamedTuple, TypeVar

import numpy as np


class Trial(NamedTuple):
    """One run that a search asks for: the values of its parameters, and a replicate's number."""

    setting: dict[str, float]
    replicate: int


Answer = TypeVar("Answer")
Search = Generator[list[Trial], np.ndarray, Answer]
