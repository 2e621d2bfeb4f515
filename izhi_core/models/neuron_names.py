"""Which neuron of a population a file means by a name or a number."""

import re
from collections import Counter
from difflib import SequenceMatcher, get_close_matches
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field

from izhi_core.errors import IzhiError, unknown
from izhi_core.files.units import words_of
from izhi_core.files.values.labels import Labels
from izhi_core.settings import as_number
from izhi_core.wording import counted, listed

ELSEWHERE = -1  # in place of the number of a neuron that belongs to another population

_MOST_SUSPECTS = 30  # rare names that are compared with the others, to find a misspelt one
_MOST_COMPARED = 5000

FirstNumber = Annotated[int, Field(ge=0), BeforeValidator(as_number)]


class NeuronNames(NamedTuple):
    """How files refer to the neurons of one population: by these names, or else by number."""

    population: str
    size: int
    names: tuple[str, ...] | None = None
    elsewhere: frozenset[str] = frozenset()  # the names that other populations list

    def numbers(self, labels: Labels, numbered_from: int | None) -> np.ndarray:
        """Give each row's neuron, counted from 0 within the population, or ELSEWHERE."""
        first = numbered_from or 0
        if self.names is None:
            found = [self._by_number(text, first) for text in labels.distinct]
        else:
            known = dict.fromkeys(self.elsewhere, ELSEWHERE)
            known |= {name: i for i, name in enumerate(self.names)}
            found = [known.get(name) for name in labels.distinct]
        is_unknown = np.array([each is None for each in found])[labels.codes]
        if is_unknown.any():
            code = labels.codes[is_unknown.argmax()]
            raise IzhiError(f"{labels.place(code)}: {self._unknown(labels, code, first)}")
        return np.array(found, np.int64)[labels.codes]

    def _by_number(self, text: str, first: int) -> int | None:
        is_known = _is_whole(text) and 0 <= int(text) - first < self.size
        return int(text) - first if is_known else None

    def _unknown(self, labels: Labels, code: int, first: int) -> str:
        """Say that a label is none of the population's neurons, and what would make it one."""
        text = labels.distinct[code]
        if self.names is not None:
            return f"'{self.population}' has an {unknown('neuron', text, self.names)}"
        numbers = [int(each) for each in labels.distinct if _is_whole(each)]
        if not _is_whole(text) or first in numbers:
            advice = "Correct it or the size."
        elif max(numbers) - min(numbers) >= self.size:
            advice = "Correct it or the size. If the numbers are identifiers, list them as `names`."
        elif not first and max(numbers) == self.size:
            advice = "If the file counts from 1, add `numbered_from: 1`."
        else:
            advice = (
                f"This column's numbers run from {min(numbers)} to {max(numbers)}. Give that of "
                "the population's first neuron as `numbered_from`, or list all of them as `names`."
            )
        return (
            f"there is no neuron {text} in '{self.population}', whose {self.size:,} neurons are "
            f"numbered {first} to {self.size - 1 + first}. {advice}"
        )

    def warnings_of_numbering(self, labels: Labels, numbered_from: int | None) -> list[str]:
        """Warn if a column is named as NEST names it, which counts from 1, and is read from 0."""
        table = labels.table
        words = words_of(table.own_name(labels.column))
        is_of_nest = words in (["sender"], ["senders"], ["gid"])
        if self.names or numbered_from is not None or not is_of_nest or "0" in labels.distinct:
            return []
        return [
            f"{table.top}: {table.called(labels.column)} is read as counting from 0, but has no 0, "
            f"and NEST counts from 1. Give the number of the first neuron of '{self.population}' "
            "as `numbered_from`."
        ]

    def warning_of_unnamed(self) -> str | None:
        """Warn if the names are gathered from files that leave some neurons out."""
        if self.names is None or len(self.names) >= self.size:
            return None
        advice = (
            "To fix each name's place, and to have misspelt ones refused, list the population's "
            "`names`."
        )
        if all(map(_is_whole, self.names)):
            advice = (
                "If they are numbered in a row, remove `names: auto` and give the first one's "
                "number as `numbered_from`. If not, list the population's `names`."
            )
        return (
            f"the files name {len(self.names):,} of the {self.size:,} neurons of "
            f"'{self.population}', which become its first ones. {advice}"
        )


def _is_whole(text: str) -> bool:
    return text.isascii() and text.isdecimal() and len(text) <= 30


def names_in(columns: list[Labels], population: str, size: int) -> tuple[str, ...]:
    """Gather all that files call a population's neurons, sorted with `n2` before `n10`."""
    names = {name for labels in columns for name in labels.distinct}
    if len(names) > size:
        raise IzhiError(_too_many(columns, population, size))
    return tuple(sorted(names, key=_with_numbers_in_order))


def _with_numbers_in_order(name: str) -> tuple[list[str | int], str]:
    parts = re.split(r"([0-9]{1,30})", name)
    return [int(part) if k % 2 else part for k, part in enumerate(parts)], name


def _too_many(columns: list[Labels], population: str, size: int) -> str:
    """Say that the files name too many neurons, and which names may be misspelt.

    A misspelt name is rare, and is like another. Nothing more tells it from a correct one.
    """
    counts = sum((labels.counts() for labels in columns), Counter[str]())
    by_lower = {name.lower(): name for name, _ in counts.most_common(_MOST_COMPARED)[::-1]}
    rare = sorted(counts, key=counts.__getitem__)[:_MOST_SUSPECTS]
    likeness, twins = {}, {}
    for name in rare:
        others = [key for key, other in by_lower.items() if other != name]
        for close in get_close_matches(name.lower(), others, n=1):
            twins[name] = by_lower[close]
            likeness[name] = SequenceMatcher(None, name.lower(), close).ratio()
    rare.sort(key=lambda name: (likeness.get(name) != 1, counts[name], -likeness.get(name, 0)))
    suspects = []
    for name in [x for x in rare if counts[x] == counts[rare[0]]][:4]:
        labels = next(each for each in columns if name in each.distinct)
        like = f", like '{twins[name]}'" if name in twins else ""
        place = labels.place(labels.distinct.index(name)).removeprefix(
            f"{labels.table.path.parent}/"
        )
        suspects.append(f"'{name}' ({place}{like})")
    return (
        f"{columns[0].table.path}: the files name {counted(len(counts), 'neuron')} in "
        f"'{population}', which has {size:,}. If a name is misspelt, it is most likely "
        f"{listed(suspects, last='or')}. Correct the name or the size, or list the population's "
        "`names`."
    )
