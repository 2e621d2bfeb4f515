"""These functions word lists and counts as a sentence has them."""

from collections.abc import Sequence


def listed(words: Sequence[str], most: int = 8, last: str = "and") -> str:
    """Join words as in "a, b and c", or with commas alone if `last` is empty.

    A list of over `most` words is cut short, and ends as in "and 5 more".
    """
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
        last = last or "and"
    if len(words) < 2 or not last:
        return ", ".join(words)
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def counted(count: int, noun: str) -> str:
    """Put a count before its noun, as in "1 run" and "2,000 runs"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def in_time(seconds: float) -> str:
    """Write an estimated time in the largest unit of which it has at least two."""
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def in_bytes(megabytes: float) -> str:
    """Write an estimated size in MB or GB."""
    return f"{megabytes / 1000:,.1f} GB" if megabytes >= 1000 else f"{max(megabytes, 1):.0f} MB"
