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
