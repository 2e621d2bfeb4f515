"""The claim that a circuit of threshold units has a truth table."""

from dataclasses import dataclass

from izhi_core.inference.claims.claim import Claim, Rank
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.truth_tables import inputs, truth_table
from izhi_core.inference.wording import quoted
from izhi_core.wording import listed


@dataclass(frozen=True, kw_only=True)
class TruthTable(Claim):
    """For each unit, `true_at` lists the values of the axes at which it fires."""

    kind = "description"
    true_at: dict[str, list[list[str]]]

    def title(self) -> str:
        return "Each unit fires at every tick (true) or at none (false)"

    def detail(self) -> str:
        clauses = []
        for name, conditions in self.true_at.items():
            unit = quoted(name) if len(self.sweep.populations) > 1 else "the unit"
            where = listed([_bracketed(each) for each in conditions])
            clauses.append(f"{unit} is true at {where}" if where else f"{unit} is never true")
        return f"By {_bracketed(self.sweep.swept)}: {'; '.join(clauses)}."


def find_truth_table(sweep: Sweep) -> list[Claim]:
    """Make the claim if every population is one unit that is either true or false."""
    table = truth_table(sweep)
    if table is None:
        return []
    true_at = {
        name: [values for values, holds in zip(inputs(sweep), is_true, strict=True) if holds]
        for name, is_true in zip(sweep.populations, table, strict=False)
    }
    return [TruthTable(sweep=sweep, rank=Rank.ANSWER, true_at=true_at)]


def _bracketed(words: list[str]) -> str:
    return f"({', '.join(words)})" if len(words) > 1 else words[0]
