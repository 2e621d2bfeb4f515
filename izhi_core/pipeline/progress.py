"""A progress bar of runs, and telling it of those that a search or a check adds on the way."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {n:,} of {total:,} runs [{elapsed}{postfix}]"
BAR_ON_TERMINAL = "IZHI_BAR"  # the variable that tells other processes of one
_ERASE_LINE = "\r\033[K"
# What the bar says of each stage. Of two that run at once, it names the one that comes first here.
DOING = {
    "search": "searching",
    "assemble": "assembling",
    "analyse": "measuring",
    "check": "checking",
    "draw": "drawing",
    "compare": "comparing",
}


def tell(text: str) -> None:
    """Print a line. It takes the place of a bar, which is drawn again below."""
    start = _ERASE_LINE if os.environ.get(BAR_ON_TERMINAL) or current().is_on_terminal else ""
    print(start + text, file=sys.stderr, flush=True)


class Progress:
    """A bar of runs, which shows nothing until there is something to simulate."""

    def __init__(self, name: str = "", *, is_shown: bool = False) -> None:
        self._name, self._is_shown = name, is_shown
        self._bar: Any = None

    @property
    def is_on_terminal(self) -> bool:
        return self._bar is not None and sys.stderr.isatty()

    def expect(self, runs: int) -> None:
        """Add so many runs to those that the bar waits for."""
        if self._bar is not None:
            self._bar.total += runs
            self._bar.refresh()
        elif runs and self._is_shown:
            from tqdm import tqdm  # whose plain bar needs no widgets in a notebook

            width = min(shutil.get_terminal_size().columns - 1, 100)
            self._bar = tqdm(desc=self._name, total=runs, bar_format=_FORMAT, ncols=width)

    def advance(self, runs: int) -> None:
        if self._bar is not None:
            self._bar.update(runs)

    def say(self, doing: str) -> None:
        if self._bar is not None:
            self._bar.set_postfix_str(doing)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.set_postfix_str("", refresh=False)
            self._bar.close()


_CURRENT: ContextVar[Progress] = ContextVar("progress")


def current() -> Progress:
    """Give the bar of the sweep that is running, or else one that shows nothing."""
    return _CURRENT.get(Progress())


@contextmanager
def shown(name: str, *, is_shown: bool) -> Iterator[Progress]:
    """Make a bar the current one within this block."""
    progress = Progress(name, is_shown=is_shown)
    token = _CURRENT.set(progress)
    try:
        yield progress
    finally:
        _CURRENT.reset(token)
        progress.close()
