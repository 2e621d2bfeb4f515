"""The account of a data file that `izhi check` prints, and the digest of its numbers."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from izhi_core.wording import listed


@dataclass
class Reading:
    path: Path
    understood: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # each names the file and the way out

    def __str__(self) -> str:
        skipped = [f"skipped {listed(self.skipped, last='')}"] if self.skipped else []
        return f"{self.path.name}: " + "; ".join([*self.understood, *skipped])


def digest_of(shape: tuple[int, ...], blocks: Iterable[np.ndarray]) -> str:
    """Of the values alone, so that saving a file another way changes no run's identity."""
    digest = hashlib.sha256(repr(shape).encode())
    for block in blocks:
        digest.update((np.ascontiguousarray(block, dtype="<f8") + 0.0).data)  # no −0.0
    return digest.hexdigest()
