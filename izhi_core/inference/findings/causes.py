"""What one axis, or one case, does to each headline measure, and how sure that is."""

from dataclasses import dataclass, field

import numpy as np

from izhi_core.inference import caveats, scales
from izhi_core.inference.contrasts import Contrast, reported
from izhi_core.inference.effects import along
from izhi_core.inference.statistics import ALPHA, replicates_needed
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.measures.arithmetic import ratio

CHI, CORRECTED, FANO = "synchrony_chi", "synchrony_chi_corrected", "fano_population"
_MOST_TOLD = 3


@dataclass
class Cause:
    """Each list has a measure's largest effect, in the order of the headline."""

    sweep: Sweep
    axis: str
    values: list[int]  # of the axis
    measures: list[str]
    large: list[Contrast] = field(default_factory=list)  # clear, and of a size that matters
    small: list[Contrast] = field(default_factory=list)  # clear, but smaller
    none: list[str] = field(default_factory=list)  # an effect that matters is ruled out
    open: list[Contrast] = field(default_factory=list)  # the interval allows both
    short: list[Contrast] = field(default_factory=list)  # too little data
    lost: list[int] = field(default_factory=list)  # values at which no measure can be compared

    @property
    def places(self) -> list[Place]:
        """The baseline's, then each value's."""
        return [self.sweep.place(), *(self.sweep.place(**{self.axis: k}) for k in self.values)]

    def ends(self, contrast: Contrast) -> tuple[int, int]:
        """The two values of the axis that it compares."""
        before, after = (place[1 + self.sweep.axes.index(self.axis)] for place in contrast.places)
        return before, after

    def needed(self, contrast: Contrast) -> float:
        """Replicates to show the effect if it is as it seems, or to rule out one that matters."""
        size, sd = abs(float(contrast.change.mean)), float(contrast.change.sd)
        family = len(self.sweep.labels[self.axis]) - 1
        return min(
            replicates_needed(sd, size, family), replicates_needed(sd, contrast.margin - size)
        )


def comparable(sweep: Sweep, places: list[Place]) -> list[str]:
    """The headline measures, with χ corrected for size if these conditions differ in size."""
    sizes = [sweep.mean_record("measured_neurons")[place] for place in places]
    swap = np.fmax.reduce(sizes) > 1.05 * np.fmin.reduce(sizes) and CORRECTED in sweep.records
    return list(dict.fromkeys(CORRECTED if swap and k == CHI else k for k in sweep.headline))


def examine(sweep: Sweep, axis: str, values: list[int]) -> Cause:
    base = sweep.place()
    measures = comparable(sweep, [base, *(sweep.place(**{axis: k}) for k in values)])
    cause = Cause(sweep, axis, values, measures)
    is_lost = np.ones(len(values), bool)
    total = reported(sweep, sweep.headline[0]).shape[-1]
    for measure in measures:
        result = along(sweep, measure, axis)
        change, p = result.difference, result.p_adjusted[-1, values]
        size, n = np.abs(change.mean[-1, values]), change.n[-1, values]
        margin = scales.margin(sweep, measure, result.reference_mean[-1, values])
        sides: list[caveats.Pick] = [
            lambda x: x[base],
            lambda x: sweep.section(x, axis)[-1, values],
        ]
        flags = caveats.flags(sweep, measure, sides)
        is_short, is_steady = flags[caveats.SHORT], flags.get(caveats.STEADY, np.False_)
        has_value = (n > 0) & ((2 * n >= total) | (measure == "peak_frequency_hz")) & ~is_steady
        is_usable, is_large = has_value & ~is_short, (size >= margin) & (size > 0)
        reach = np.maximum(-change.low[-1, values], change.high[-1, values])
        kinds = (
            (cause.large, is_usable & is_large & ((p < ALPHA) | (total == 1))),
            # One of many measures is clear by chance more often than it is also large.
            (cause.small, is_usable & (p * len(sweep.headline) < ALPHA) & (size >= margin / 3)),
            (cause.open, is_usable & ~(reach <= margin)),
            (cause.short, has_value & is_short),
        )
        for found, holds in kinds:
            if holds.any():
                k = values[int(np.where(holds, size, -1).argmax())]
                found.append(Contrast(sweep, measure, (base, sweep.place(**{axis: k}))))
                break
        else:
            cause.none += [measure] * bool(has_value.any())
        is_lost &= ~has_value
    cause.lost = np.array(values)[is_lost].tolist()
    return cause


def most_different(sweep: Sweep, axis: str, values: list[int], most: int) -> list[int]:
    """By the relative change in any headline measure, and in their own order."""
    results = [along(sweep, measure, axis) for measure in sweep.headline]
    sizes = [
        ratio(np.abs(r.difference.mean), np.abs(r.mean) + np.abs(r.reference_mean)) for r in results
    ]
    largest = np.nan_to_num(sizes).max(axis=0)[-1]
    return sorted(sorted(values, key=lambda k: -largest[k])[:most])


def worth_telling(found: list[Contrast]) -> list[Contrast]:
    """The leading effect first. Of two measures of synchrony that agree, χ speaks for both."""
    chi = next((each for each in found if each.measure in (CHI, CORRECTED)), None)
    kept = [
        each
        for each in found
        if not (chi and each.measure == FANO and each.change.mean * chi.change.mean > 0)
    ]
    trusted = [
        each for each in kept if not (each.caveat(caveats.SATURATED) or each.caveat(caveats.MIXED))
    ]
    trusted = trusted or ([chi] if chi else kept)
    largest = max(each.size for each in trusted)
    lead = next(each for each in trusted if each.size >= 0.7 * largest)
    return [lead, *(each for each in kept if each is not lead)][:_MOST_TOLD]
