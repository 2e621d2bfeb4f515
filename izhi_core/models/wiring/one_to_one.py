"""This is the wiring rule `one_to_one`."""

from dataclasses import dataclass

from izhi_core.errors import SettingError
from izhi_core.models.wiring.rule import (
    Choice,
    Draw,
    DrawnRule,
    Ends,
)


@dataclass
class OneToOne(DrawnRule):
    """The first source reaches the first target, the second the second, and so on."""

    sources_choose = True

    def check(self, ends: Ends) -> None:
        if ends.n_sources != ends.n_targets:
            raise SettingError(
                "one_to_one",
                f"one_to_one needs equal sizes, but '{ends.source}' has {ends.n_sources} neurons "
                f"and '{ends.target}' {ends.n_targets}. Change a size or the rule.",
            )
        if ends.bars_self:
            message = "one_to_one would connect each neuron to itself only. Change the rule."
            raise SettingError("autapses", message)

    def count(self, ends: Ends) -> float:
        return ends.n_sources

    def draw(self, ends: Ends) -> Draw:
        return Draw(choose_target, degree=1)


def choose_target(source: int, barred: int, choice: Choice) -> int:
    """Choose the target that has the source's own number."""
    choice.chosen[0] = source
    return 1
