"""The account of a data file that `izhi check` prints, and the digest of its numbers."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

_MOST_LISTED = 8


@dataclass
class Reading:
    path: Path
    understood: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # each names the file and the way out

    def __str__(self) -> str:
        skipped = [f"skipped {listed(self.skipped)}"] if self.skipped else []
        return f"{self.path.name}: " + "; ".join([*self.understood, *skipped])


def listed(items: list[str]) -> str:
    more = len(items) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def digest_of(shape: tuple[int, ...], blocks: Iterable[np.ndarray]) -> str:
    """Of the values alone, so that saving a file another way changes no run's identity."""
    digest = hashlib.sha256(repr(shape).encode())
    for block in blocks:
        digest.update((np.ascontiguousarray(block, dtype="<f8") + 0.0).data)  # no −0.0
    return digest.hexdigest()
