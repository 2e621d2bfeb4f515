"""This is the wiring rule `in_degree`."""

from dataclasses import dataclass

from izhi_core.models.random_words import below, fill_run
from izhi_core.models.wiring.rule import Choice, Draw, DrawnRule, Ends, check_degree, skip_barred


@dataclass
class InDegree(DrawnRule):
    """Each target has the same number of distinct sources."""

    in_degree: int

    def check(self, ends: Ends) -> None:
        check_degree("in_degree", self.in_degree, ends.source, ends.n_sources, ends.bars_self)

    def count(self, ends: Ends) -> float:
        return self.in_degree * ends.n_targets

    def draw(self, ends: Ends) -> Draw:
        return Draw(choose_sources, setting=self.in_degree, degree=self.in_degree)


def choose_sources(target: int, barred: int, choice: Choice) -> int:
    """Choose k distinct sources from k random words, by Floyd's algorithm.

    Turn j draws one of the places from 0 to `top`, which grows by one each turn. If that place is
    taken, it takes `top` itself, which cannot be. Every set of k places is then equally likely.
    """
    k, chosen, taken, words = choice.setting, choice.chosen, choice.marks, choice.words
    n_allowed = len(taken) - (barred >= 0)
    fill_run(words, k, choice.stream, target, 0)
    for j in range(k):
        top = n_allowed - k + j
        source = below(words[j & 3, j >> 2], top + 1)  # `fill_run` puts word j there
        source = top if taken[source] else source
        taken[source], chosen[j] = 1, source
    for j in range(k):  # Clear the marks for the next target, and turn places into neurons.
        taken[chosen[j]] = 0
        chosen[j] = skip_barred(barred, int(chosen[j]))
    return k
