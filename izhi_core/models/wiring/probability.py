"""This is the wiring rule `probability`, and all-to-all wiring as its limit."""

import math
from dataclasses import dataclass

import numpy as np

from izhi_core.models.random_words import fill_run, log_uniform
from izhi_core.models.wiring.rule import (
    Choice,
    Draw,
    DrawnRule,
    Ends,
)


@dataclass
class Probability(DrawnRule):
    """Each pair is connected with the same probability."""

    probability: float

    def count(self, ends: Ends) -> float:
        return ends.n_sources * ends.n_targets * self.probability

    def draw(self, ends: Ends) -> Draw:
        gap = 0.0 if self.probability == 1 else -1 / math.log1p(-max(self.probability, 1e-30))
        # Rounded, because C libraries differ in the last bit of a logarithm.
        return Draw(choose_sources, setting=float(np.float32(gap)))


@dataclass
class AllToAll(Probability):
    """Every pair is connected. This is the rule of a projection that names none."""

    probability: float = 1


def choose_sources(target: int, barred: int, choice: Choice) -> int:
    """Skip a geometric number of sources each time, rather than toss a coin for every one."""
    count, drawn, source, gap, words = 0, 0, -1, choice.setting, choice.words
    while True:
        if drawn & 31 == 0:  # the words are made 32 at a time
            fill_run(words, 32, choice.stream, target, drawn >> 2)
        source += 1 + int(min(-gap * log_uniform(words[drawn & 3, (drawn & 31) >> 2]), 2.0**40))
        if source >= len(choice.marks):
            return count
        choice.chosen[count] = source
        count, drawn = count + (source != barred), drawn + 1
