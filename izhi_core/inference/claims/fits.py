"""The claim of `fit`: the setting that it found, and whether that meets the targets."""

from dataclasses import dataclass, replace

import numpy as np

from izhi_core.inference import answers, criteria, search_notes
from izhi_core.inference.answers import Fitted
from izhi_core.inference.claims.claim import Check, Claim, Outcome, Picture, Rank
from izhi_core.inference.evidence import Evidence, observe
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import amount, number, sentences, setting, the
from izhi_core.study.keys.questions import Fit
from izhi_core.wording import counted, listed


@dataclass(frozen=True, kw_only=True)
class BestFit(Claim):
    """Each target has a row, with its measure on fresh replicates."""

    kind = "fit"
    fit: Fit
    fitted: Fitted

    @property
    def follows_step_axis(self) -> bool:
        return False  # each step has a fit of its own

    def title(self) -> str:
        best, others = self.fitted.best, self.fitted.others
        found = search_notes.setting_in_words(best.setting)
        if best.verdict == "yes":
            has_equal = any(other.verdict == "yes" for other in others)
            text = f"the targets are met at {found}" + (
                ", among other settings" if has_equal else ""
            )
        elif best.verdict == "undecided":
            text = f"it is undecided whether the best fit, {found}, meets the targets"
        elif others:
            text = f"the best fit, {found}, misses the targets"
        else:
            text = "no setting was found that meets the targets"
        where = ", ".join(setting(self.sweep, axis, k) for axis, k in self.fitted.at.items())
        return f"for {where}, {text}" if where else text

    def detail(self) -> str:
        best = self.fitted.best
        if not np.isfinite(best.mean).any():
            return ""
        sound = [row for row in self.evidence if row.n and not row.limits]
        values = [
            f"{the(self.sweep, row.measure, row.population)} is "
            f"{amount(self.sweep, row.measure, row.estimate)}"
            for row in sound
        ]
        is_unnamed = best.verdict == "no" and not self.fitted.others
        return sentences(
            f"The nearest is {search_notes.setting_in_words(best.setting)}." if is_unnamed else "",
            f"There {listed(values)}." if values else "",
        )

    def limit(self) -> str:
        return sentences(search_notes.on_fit(self.sweep, self.fit, self.fitted), super().limit())

    def heading(self, row: Evidence) -> str:
        target, room = self.fit.targets[row.measure], self.fit.tolerances[row.measure]
        return f"{super().heading(row)}, target {target:g} ± {number(room)}"

    def recheck(self, there: Sweep, check: str) -> Check:
        place, best = self.fitted.place, self.fitted.best
        values = [there.values(name)[there.index(place)] for name in self.fit.targets]
        verdict = answers.confirm(self.fit, best.setting, values, there.is_noiseless).verdict
        again = tuple(observe(there, name, place) for name in self.fit.targets)
        if verdict == best.verdict:
            return Check(check, Outcome.HOLDS, again)
        words = {"yes": "on target", "no": "off target", "undecided": "undecided"}
        return Check(check, Outcome.DIFFERS, again, instead=words[verdict])

    def pictures(self) -> list[Picture]:
        return [Picture(self.fitted.place, search_notes.setting_in_words(self.fitted.best.setting))]


@dataclass(frozen=True, kw_only=True)
class FurtherFits(Claim):
    """There are more conditions than get a finding each."""

    kind = "fit"
    conditions: int
    met: int

    def title(self) -> str:
        return (
            f"The targets are met in {self.met:,} of {counted(self.conditions, 'more condition')}"
        )

    def detail(self) -> str:
        return "See fit.csv."


def find_fits(sweep: Sweep) -> list[Claim]:
    """Make a claim for each condition of a study with `fit`."""
    fit = answers.fit_of(sweep)
    if fit is None:
        return []
    every, found = answers.fitted(sweep), list[Claim]()
    for each in every[: criteria.MOST_FINDINGS_OF_AN_AXIS]:
        best = each.best
        rows = tuple(
            replace(observe(sweep, name, each.place), estimate=mean, low=low, high=high)
            for name, mean, low, high in zip(
                fit.targets, best.mean, best.low, best.high, strict=True
            )
        )
        found.append(
            BestFit(
                sweep=sweep, rank=Rank.ANSWER, evidence=rows, stated=len(rows), fit=fit, fitted=each
            )
        )
    rest = every[len(found) :]
    if rest:
        met = sum(each.best.verdict == "yes" for each in rest)
        found.append(FurtherFits(sweep=sweep, rank=Rank.ANSWER, conditions=len(rest), met=met))
    return found
