"""This is the wiring rule `out_degree`."""

from dataclasses import dataclass

import numpy as np

from izhi_core.models.random_words import below, fill_run
from izhi_core.models.wiring.rule import Choice, Draw, DrawnRule, Ends, check_degree, skip_barred


@dataclass
class OutDegree(DrawnRule):
    """Each source has the same number of distinct targets."""

    out_degree: int
    sources_choose = True

    def check(self, ends: Ends) -> None:
        check_degree("out_degree", self.out_degree, ends.target, ends.n_targets, ends.bars_self)

    def count(self, ends: Ends) -> float:
        return self.out_degree * ends.n_sources

    def draw(self, ends: Ends) -> Draw:
        return Draw(choose_targets, self.out_degree, degree=self.out_degree, mark_type=np.int32)


def choose_targets(source: int, barred: int, choice: Choice) -> int:
    """Choose the first k of a Fisher-Yates shuffle of the targets.

    Their order is random too, which delays that are dealt out in turn rely on.
    """
    k, chosen, words = choice.setting, choice.chosen, choice.words
    moved = choice.marks  # 1 + what has been swapped into a place
    n = len(moved) - (barred >= 0)
    fill_run(words, k, choice.stream, source, 0)
    for j in range(k):
        place = j + below(words[j & 3, j >> 2], n - j)
        chosen[j] = skip_barred(barred, moved[place] - 1 if moved[place] else place)
        moved[place] = moved[j] if moved[j] else j + 1
    for j in range(k):
        moved[j + below(words[j & 3, j >> 2], n - j)] = 0
    return k
