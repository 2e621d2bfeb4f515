"""The claims of a readout: what a perceptron can tell apart, and what changes that."""

from dataclasses import dataclass

import numpy as np

from izhi_core.inference import criteria, readout
from izhi_core.inference.claims import scope
from izhi_core.inference.claims.claim import Claim, Rank
from izhi_core.inference.evidence import Evidence, Statistic
from izhi_core.inference.sweep import Index, Place, Sweep
from izhi_core.inference.wording import capital, context, percent, quoted, setting
from izhi_core.study.conditions.axes import WINDOW


@dataclass(frozen=True, kw_only=True)
class _OfReadout(Claim):
    """Its rows are accuracies or changes in them, and its places name no stimulus."""

    kind = "readout"
    is_clear: bool

    def heading(self, row: Evidence) -> str:
        return "held-out runs named correctly"

    def write(self, value: float, sign: str = "") -> str:
        return f"{round(100 * value):{sign}}%".replace("-", "−")

    def places_to_check(self) -> list[Place]:
        return []  # training it again would take as long as the study did

    def _whose(self) -> str:
        return "all neurons" if self.population == self.sweep.whole else quoted(self.population)


@dataclass(frozen=True, kw_only=True)
class Accuracy(_OfReadout):
    """The readout beats chance at the baseline, or is not shown to."""

    def title(self) -> str:
        sweep, count = self.sweep, len(self.sweep.labels[self.axis])
        what = f"the {count} cases" if self.axis == "case" else f"the {count} values of {self.axis}"
        verb = f"tells {what} apart better than chance"
        if not self.is_clear:
            verb = f"is not shown to tell {what} apart"
        where = context(sweep, self.lead.places[0])
        if readout.other_axes(sweep) and not where:
            where = " at the baseline"
        return f"A perceptron {verb}{where}"

    def detail(self) -> str:
        return (
            f"From the spike counts of {self._whose()} it names {percent(self.lead.estimate)} of "
            f"the held-out runs correctly, where chance is {percent(readout.chance(self.sweep))}."
        )

    def limit(self) -> str:
        if self.is_clear and self.lead.low <= readout.chance(self.sweep):
            return "The interval is more cautious than the test, so the gain may be slight."
        as_good = self.lead.p_value * (self.sweep.settings.readout_shuffles + 1) - 1
        if not self.is_clear and round(as_good) <= 2:
            return "Only a shuffle or two did as well: raise readout_shuffles to decide."
        return ""


@dataclass(frozen=True, kw_only=True)
class AccuracyChange(_OfReadout):
    """The lead is the largest clear change along the axis, or else the largest."""

    comparisons: int

    def title(self) -> str:
        sweep, axis = self.sweep, self.axis
        if not self.is_clear:
            name = "the case" if axis == "case" else axis
            return f"No change of the readout with {name} is shown"
        old, new = (setting(sweep, axis, place.at[axis]) for place in self.lead.places)
        at = "in" if axis in ("case", WINDOW) else "at"
        way = "better" if self.lead.estimate > 0 else "worse"
        where = context(sweep, self.lead.places[1], axis)
        return capital(
            f"the readout from {self._whose()} is {way} {at} {new} than {at} {old}{where}"
        )

    def detail(self) -> str:
        before, after = map(percent, self.lead.means)
        among = f", the largest of {self.comparisons} changes" if self.comparisons > 1 else ""
        return f"Its accuracy goes from {before} to {after}{among}."

    def limit(self) -> str:
        if self.is_clear:
            return ""
        if self.lead.means[0] > criteria.READOUT_CEILING:
            return "A score this high leaves no room to improve: make the stimuli more alike."
        return "More replicates would narrow the interval."


def find_readouts(sweep: Sweep) -> list[Claim]:
    """Make a claim on the accuracy, and one for each other axis, if the study has a readout."""
    if not readout.has_readout(sweep):
        return []
    stimulus, found = readout.stimulus_axis(sweep), readout.accuracy(sweep)
    rows = []
    for name in _populations(sweep):
        index = sweep.index(sweep.place({stimulus: 0}, name))
        mean, low, high = (float(each[index]) for each in (found.mean, found.low, found.high))
        places, n, p = (_place(sweep, index),), int(found.n[index]), float(found.p_adjusted[index])
        rows.append(
            Evidence(Statistic.ACCURACY, "readout", places, mean, low, high, n=n, p_value=p)
        )
    if np.isnan(rows[0].estimate):
        return []
    accuracy = Accuracy(
        sweep=sweep,
        rank=Rank.ANSWER,
        axis=stimulus,
        evidence=tuple(row for row in rows if row.n),
        is_clear=rows[0].p_value < criteria.ALPHA,
    )
    changes = (_change_along(sweep, axis) for axis in readout.other_axes(sweep))
    return [accuracy, *(each for each in changes if each)]


def _populations(sweep: Sweep) -> list[str]:
    """List the populations that are read from, the one that leads first."""
    others = sweep.populations[:-1] if len(sweep.populations) > 2 else []
    return list(dict.fromkeys([sweep.shown, *others]))


def _place(sweep: Sweep, index: Index) -> Place:
    place, stimulus = sweep.place_of(index), readout.stimulus_axis(sweep)
    return Place(place.population, {a: k for a, k in place.at.items() if a != stimulus})


def _change_along(sweep: Sweep, axis: str) -> Claim | None:
    (change, p_adjusted), accuracy = readout.change(sweep, axis), readout.accuracy(sweep)
    p = sweep.populations.index(sweep.shown)
    if not np.isfinite(p_adjusted[p]).any():
        return None
    if not (p_adjusted[p] < criteria.ALPHA).any() and not sweep.asked_population:
        # One population's change leads instead, if it is clear among those of all populations.
        parts = [sweep.populations.index(name) for name in scope.parts(sweep)]
        least = {k: np.nan_to_num(p_adjusted[k], nan=1).min() * len(parts) for k in parts}
        p = next((k for k in sorted(least, key=least.__getitem__) if least[k] < criteria.ALPHA), p)
    is_clear = p_adjusted[p] < criteria.ALPHA
    sizes = np.nan_to_num(np.abs(change.mean[p]), nan=-1)
    sizes = np.where(is_clear, sizes, -1) if is_clear.any() else sizes
    lead = sweep.place_of((p, *np.unravel_index(sizes.argmax(), sizes.shape)))
    rows = []
    for name in dict.fromkeys([lead.population, *_populations(sweep)]):
        after = sweep.index(lead.of(name))
        before = sweep.index(lead.of(name).moved({axis: sweep.baseline[axis]}))
        rows.append(
            Evidence(
                Statistic.ACCURACY_CHANGE,
                "readout",
                (_place(sweep, before), _place(sweep, after)),
                estimate=float(change.mean[after]),
                low=max(float(change.low[after]), -1),
                high=min(float(change.high[after]), 1),
                n=int(change.n[after]),
                means=(float(accuracy.mean[before]), float(accuracy.mean[after])),
            )
        )
    return AccuracyChange(
        sweep=sweep,
        rank=Rank.ANSWER,
        axis=axis,
        evidence=tuple(row for row in rows if row.n),
        is_clear=bool(is_clear.any()),
        comparisons=int(np.isfinite(p_adjusted[p]).sum()),
    )
