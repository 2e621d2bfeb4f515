"""What the text of one cell means: a number, a truth value, a gap or a word."""

import re
from collections.abc import Iterable
from typing import Any

MISSING = ("na", "nan", "n/a", "<na>", "<missing>")  # as R, MATLAB and pandas write a gap
TRUTH_VALUES = {"true": True, "false": False}
DECIMAL_COMMA = re.compile(r"[-+−]?[0-9]*,[0-9]+([eE][-+]?[0-9]+)?")
MAY_BE_THOUSANDS = re.compile(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}")

_INTEGER = re.compile(r"[-+]?[0-9]{1,30}")
_DECIMAL = re.compile(r"[-+]?([0-9]++\.?[0-9]*+|\.[0-9]++)([eE][-+]?[0-9]++)?")
_FORTRAN = re.compile(r"[-+]?[0-9]*+\.[0-9]++[dD][-+]?[0-9]++")  # 1.5D-03
_FAILED = re.compile(r"#[A-Z/0]+[!?A]|[-+]?inf(inity)?", re.IGNORECASE)


def parse_scalar(text: str) -> int | float | bool | str:
    """Read a number (`1e-3` is one, `010` is ten) or a truth value. Other text stays text."""
    text = text.strip()
    number = text.replace("−", "-")
    if _INTEGER.fullmatch(number):
        return int(number)
    if _DECIMAL.fullmatch(number):
        return float(number)
    return TRUTH_VALUES.get(text.lower(), text)


def value_of(text: str, *, decimal_commas: bool) -> Any:
    """Read a table's cell as a number, a truth value or text. An empty one gives None."""
    if decimal_commas and DECIMAL_COMMA.fullmatch(text):
        text = text.replace(",", ".")
    elif _FORTRAN.fullmatch(text):
        text = text.lower().replace("d", "e")
    return parse_scalar(text) if text else None


def is_number(text: str) -> bool:
    """Tell whether a cell's text is a number, with a decimal point or a decimal comma."""
    return type(value_of(text, decimal_commas=True)) in (int, float)


def is_value(text: str) -> bool:
    """Tell whether a cell holds a number or a truth value."""
    return is_number(text) or text.lower() in TRUTH_VALUES


def is_failure(text: str) -> bool:
    """Tell whether a cell holds the result of a failed calculation, such as `#DIV/0!` or `inf`."""
    return bool(_FAILED.fullmatch(text))


def is_word(text: str) -> bool:
    """Tell whether a cell holds text that stands neither for a value nor for a missing one."""
    return bool(text) and not (is_value(text) or text.lower() in MISSING or is_failure(text))


def whole_numbers(texts: Iterable[Any]) -> list[int] | None:
    """Give the cells as whole numbers, or None unless all are."""
    numbers = []
    for text in texts:
        value = value_of(str(text), decimal_commas=False)
        if type(value) not in (int, float) or value % 1:
            return None
        numbers.append(int(value))
    return numbers


def counts_up(texts: Iterable[Any]) -> bool:
    """Tell whether the cells are 0, 1, 2, … or 1, 2, 3, …, as programs number rows and columns."""
    numbers = whole_numbers(texts)
    if not numbers or numbers[0] not in (0, 1):
        return False
    return numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def shorten(text: str, most: int = 40) -> str:
    """Put a text on one short line, to be quoted in a message."""
    text = " ".join(text[: 10 * most].split())
    return text if len(text) <= most else text[: most - 1] + "…"
