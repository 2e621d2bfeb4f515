"""Which neuron of a population a file means by a name or a number."""

import re
from typing import NamedTuple

import numpy as np

from izhi_core.errors import IzhiError, unknown
from izhi_core.files.records import Labels

ELSEWHERE = -1


class NeuronNames(NamedTuple):
    population: str
    size: int
    names: tuple[str, ...] | None = None
    elsewhere: frozenset[str] = frozenset()  # the names that other populations list

    def numbers(self, labels: Labels, numbered_from: int) -> np.ndarray:
        """Each row's neuron, counted from 0 within the population, or ELSEWHERE."""
        if self.names is None:
            found = [self._by_number(labels, k, numbered_from) for k in range(len(labels.distinct))]
        else:
            known = dict.fromkeys(self.elsewhere, ELSEWHERE)
            known |= {name: i for i, name in enumerate(self.names)}
            found = [known.get(name) for name in labels.distinct]
        is_unknown = np.array([each is None for each in found])[labels.codes]
        if is_unknown.any():
            code = labels.codes[is_unknown.argmax()]
            raise IzhiError(f"{labels.place(code)}: {self._unknown(labels, code, numbered_from)}")
        return np.array(found, np.int64)[labels.codes]

    def _by_number(self, labels: Labels, code: int, first: int) -> int | None:
        text = labels.distinct[code]
        is_known = text.isascii() and text.isdecimal() and 0 <= int(text) - first < self.size
        return int(text) - first if is_known else None

    def _unknown(self, labels: Labels, code: int, first: int) -> str:
        text = labels.distinct[code]
        if self.names is not None:
            return f"'{self.population}' has an {unknown('neuron', text, self.names)}"
        advice = "Correct it or the size. If the numbers are identifiers, set `names: auto` there."
        if not first and text == str(self.size) and "0" not in labels.distinct:
            advice = "If the file counts from 1, add `numbered_from: 1`."
        return (
            f"there is no neuron {text} in '{self.population}', whose {self.size:,} neurons are "
            f"numbered {first} to {self.size - 1 + first:,}. {advice}"
        )


def names_in(columns: list[Labels], population: str, size: int) -> tuple[str, ...]:
    """All that the files call a population's neurons, in the order of a directory."""
    firsts = [
        (row, k, code)
        for k, labels in enumerate(columns)
        for code, row in enumerate(np.unique(labels.codes, return_index=True)[1].tolist())
    ]
    names: dict[str, tuple[int, int]] = {}  # each with where it first stands
    for _, k, code in sorted(firsts):
        names.setdefault(columns[k].distinct[code], (k, code))
    if len(names) > size:
        name, (k, code) = list(names.items())[size]
        raise IzhiError(
            f"{columns[k].place(code)}: '{name}' is one neuron too many. The files name "
            f"{len(names):,} in '{population}', which has {size:,}. Correct the name or the size, "
            "or list the population's `names`."
        )
    return tuple(sorted(names, key=_with_numbers_in_order))


def _with_numbers_in_order(name: str) -> tuple[list[str | int], str]:
    parts = re.split(r"([0-9]{1,30})", name)
    return [int(part) if k % 2 else part for k, part in enumerate(parts)], name
