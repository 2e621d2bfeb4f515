"""What every reader gives beside a file's values: an account of the file, and a digest."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.wording import listed

T = TypeVar("T")


@dataclass
class Reading:
    """The account of a data file that `izhi check` prints. Each step of reading adds to it."""

    path: Path
    understood: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # each names the file and the way out

    def __str__(self) -> str:
        skipped = [f"skipped {listed(self.skipped, last='')}"] if self.skipped else []
        return f"{self.path.name}: " + "; ".join([*self.understood, *skipped])

    @contextmanager
    def recalling_warnings(self) -> Iterator[None]:
        """Add the first warning to a refusal, as a wrong guess at the columns may be its cause."""
        try:
            yield
        except IzhiError as error:
            if not self.warnings:
                raise
            raise IzhiError(f"{error} Before that, izhi warned: {self.warnings[0]}") from None

    def copy(self) -> "Reading":
        """Give an account that can be added to without changing the remembered one."""
        return Reading(self.path, [*self.understood], [*self.skipped], [*self.warnings])


def digest_of(shape: tuple[int, ...], blocks: Iterable[np.ndarray]) -> str:
    """Hash the values alone, so that saving a file another way changes no run's identity."""
    digest = hashlib.sha256(repr(shape).encode())
    for block in blocks:
        digest.update((np.ascontiguousarray(block, dtype="<f8") + 0.0).data)  # no −0.0
    return digest.hexdigest()


def cached_until_edited(read: Callable[..., T]) -> Callable[..., T]:
    """Remember what `read` made of its files, or why it refused, as every run may ask again."""

    @lru_cache(maxsize=64)
    def outcome(_stamps: tuple[Any, ...], *arguments: Any) -> T | str:
        try:
            return read(*arguments)
        except IzhiError as error:
            return str(error)

    @wraps(read)
    def lookup(*arguments: Any) -> T:
        statuses = [each.stat() for each in arguments if isinstance(each, Path)]
        stamps = tuple((each.st_mtime_ns, each.st_ctime_ns, each.st_size) for each in statuses)
        found = outcome(stamps, *arguments)
        if isinstance(found, str):
            raise IzhiError(found)
        return found

    return lookup
