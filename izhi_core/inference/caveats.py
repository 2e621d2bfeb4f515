"""What can make a number or a difference untrustworthy, however narrow its interval."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from izhi_core.inference import rhythms
from izhi_core.inference.splits import splits
from izhi_core.inference.statistics import mean_of, share_interval
from izhi_core.inference.sweep import Place, Sweep, per_sweep
from izhi_core.inference.wording import amount, condition, number, percent, the
from izhi_core.measures.arithmetic import ratio

SHORT, SATURATED, SIZE, SPLIT, MIXED = "short trains", "saturated", "sizes", "split", "two rhythms"
STEADY, CYCLIC = "steady firing", "cycles"
DOUBTS = "in doubt; the report's Explore says why"
SATURATED_FROM = 0.25  # of a run's spikes
# When volleys come, and who joins them, holds until nearly every spike is at the step's limit.
_OF_VOLLEYS = ("synchrony_chi", "synchrony_chi_corrected", rhythms.PEAK, "silent_fraction")
_OF_INTERVALS = ("cv_isi", "lv")
_OF_TRAINS = (*_OF_INTERVALS, "adaptation_index")
_OF_POPULATIONS = ("fano_population", "pairwise_correlation", "spike_contrast", "burst_fraction")
_OF_BURSTS = ("burst_fraction", "burst_rate_hz")
_FEWEST_SPIKES = 30  # of a population
_FEWEST_INTERVALS, _INTERVALS_FOR_A_VALUE, _LEAST_BIAS = 3, 10, 0.002
_LEAST_COUNTED, _MOST_UNEVEN = 0.5, 0.25

Pick = Callable[[np.ndarray], np.ndarray]  # one side's part of an array over population × axes


class Caveat(NamedTuple):
    kind: str
    text: str


@per_sweep
def saturated_runs(sweep: Sweep, level: float = SATURATED_FROM) -> np.ndarray:
    return (sweep.record("saturated_fraction") >= level).sum(-1)


@per_sweep
def _entered(sweep: Sweep, measure: str) -> np.ndarray:
    """The share of the neurons that enter the measure's mean. One that never fires is no loss."""
    firing = sweep.mean_record("firing_fraction")
    if measure in _OF_TRAINS:
        return ratio(sweep.mean_record("counted_fraction"), firing)
    return np.where((firing > 0) & (measure == "first_spike_latency_ms"), firing, np.nan)


@per_sweep
def _mean(sweep: Sweep, measure: str) -> np.ndarray:
    return mean_of(sweep.values(measure))


def _may_be_bias(counts: list[np.ndarray], means: list[np.ndarray]) -> np.ndarray:
    """Of n intervals, the CV is too low by about one part in n. So the side with fewer looks more
    regular, and only a difference far beyond that, or clearly against it, can be believed."""
    bias = (1 / counts[0] - 1 / counts[1]) * np.fmax(*means)
    explained = ratio((means[1] - means[0]) * np.sign(bias), np.abs(bias))
    return (np.abs(bias) > _LEAST_BIAS) & (explained > -0.5) & (explained < 3)


def _is_short(sweep: Sweep, measure: str, sides: list[Pick]) -> np.ndarray:
    one, other = (pick(_entered(sweep, measure)) for pick in (sides[0], sides[-1]))
    found = (np.fmin(one, other) < _LEAST_COUNTED) | (np.abs(one - other) > _MOST_UNEVEN)
    if measure in _OF_INTERVALS:
        counts = [pick(sweep.mean_record("counted_intervals")) for pick in sides]
        fewest = _FEWEST_INTERVALS if len(sides) > 1 else _INTERVALS_FOR_A_VALUE
        found |= np.fmin(counts[0], counts[-1]) < fewest
        if len(sides) > 1:
            found |= _may_be_bias(counts, [pick(_mean(sweep, measure)) for pick in sides])
    for pick in sides if measure in _OF_POPULATIONS and not sweep.only_cells else ():
        spikes = pick(sweep.mean_record("measured_spikes"))
        found |= (spikes > 0) & (spikes < _FEWEST_SPIKES)
    return found


def flags(sweep: Sweep, measure: str, sides: list[Pick]) -> dict[str, np.ndarray]:
    """For each kind of caveat, where it applies to a value (one side) or a difference (two)."""

    def either(found: np.ndarray) -> np.ndarray:
        return sides[0](found) | sides[-1](found)

    level = 0.9 if measure in _OF_VOLLEYS else SATURATED_FROM
    enough = 0.1 * sweep.metrics.sizes["replicate"]
    one, other = (pick(sweep.mean_record("measured_neurons")) for pick in (sides[0], sides[-1]))
    found = {
        SATURATED: either(saturated_runs(sweep, level) >= enough)
        & (measure != "saturated_fraction"),
        SHORT: _is_short(sweep, measure, sides),
        SIZE: (np.abs(one - other) > 0.05 * one) & (measure == "synchrony_chi"),
    }
    if measure in _OF_BURSTS:
        found[STEADY] = either(sweep.mean_record("unbroken_fraction") >= 0.5)
    if measure == "lag_ms" and rhythms.has_rhythms(sweep):
        cycles = np.abs(_mean(sweep, measure)) * rhythms.rhythms(sweep).strongest_hz / 1000
        found[CYCLIC] = either(cycles > 0.25)
    if measure == rhythms.PEAK:
        return found | {MIXED: either(rhythms.is_mixed(sweep))}
    return found | {SPLIT: either(splits(sweep, measure).found)}


def is_unusable(sweep: Sweep, measure: str, sides: list[Pick]) -> np.ndarray:
    """Where the measure does not mean what its name says, so that no finding may rest on it."""
    found = flags(sweep, measure, sides)
    return found[SHORT] | found.get(STEADY, False)


def in_doubt(sweep: Sweep, measure: str) -> np.ndarray:
    """Where any caveat applies to a condition's value: population × axes."""
    return np.any(list(flags(sweep, measure, [np.asarray]).values()), axis=0)


def caveats(sweep: Sweep, measure: str, places: list[Place]) -> list[Caveat]:
    """Of the value at one place, or of the difference between two."""
    found = flags(sweep, measure, [_picker(place) for place in places])
    return [Caveat(k, _TEXTS[k](sweep, measure, places)) for k, holds in found.items() if holds]


def _picker(place: Place) -> Pick:
    return lambda array: array[place]


def _at(sweep: Sweep, place: Place, places: list[Place]) -> str:
    if len({each[0] for each in places}) > 1:
        return f"in {sweep.populations[place[0]]}"
    return f"at {condition(sweep, place)}" if sweep.swept else "in these runs"


def saturated_where(sweep: Sweep, places: list[Place]) -> tuple[str, float]:
    """The most saturated of the places in words, and the share of its saturated runs' spikes."""
    place = max(
        places,
        key=lambda each: (
            saturated_runs(sweep)[each]
            + np.nan_to_num(sweep.mean_record("saturated_fraction")[each])
        ),
    )
    shares = sweep.record("saturated_fraction")[place]
    flagged = shares[shares >= SATURATED_FROM]
    runs = "" if len(flagged) == len(shares) else f" in {len(flagged)} of {len(shares)} runs"
    return f"Firing is saturated {_at(sweep, place, places)}{runs}", flagged.mean()


def saturation(sweep: Sweep, measure: str, places: list[Place]) -> str:
    where, share = saturated_where(sweep, places)
    also = "" if measure in ("", "rate_hz") else f", and may set {the(sweep, measure)}"
    return (
        f"{where}: {percent(share)} of the spikes come within three steps of the last, so the "
        f"step sets the rate, not the model{also}."
    )


def _shortness(sweep: Sweep, measure: str, places: list[Place]) -> str:
    def behind(place: Place) -> str:
        where = _at(sweep, place, places)
        if measure in _OF_POPULATIONS:
            return f"{number(sweep.mean_record('measured_spikes')[place])} spikes {where}"
        if measure not in _OF_TRAINS:
            return f"{percent(sweep.mean_record('firing_fraction')[place])} of the neurons {where}"
        share, n = (sweep.mean_record(f"counted_{k}")[place] for k in ("fraction", "intervals"))
        if not share > 0:
            return f"no train of three spikes {where}"
        whose = f"from each of {percent(share)} of the neurons"
        if sweep.only_cells:
            whose = f"in {percent(share)} of the runs" if share < 1 else ""
        return " ".join(f"{n:.{int(n < 10)}f} intervals {whose} {where}".split())

    def needed_s(place: Place) -> float:
        """For 20 intervals from an average neuron that fires."""
        spikes, neurons, firing, ms = (
            sweep.mean_record(name)[place]
            for name in ("measured_spikes", "measured_neurons", "firing_fraction", "measured_ms")
        )
        return float(ms / 1000 * max(2, ratio(21 * neurons * firing, spikes)))

    seconds = float(f"{max(map(needed_s, places)):.1g}")
    return (
        f"Too little data for {the(sweep, measure)}, which rests on "
        f"{', against '.join(map(behind, places))}. Run longer: about {seconds:,g} s."
    )


def _sizes(sweep: Sweep, measure: str, places: list[Place]) -> str:
    one, other = (f"{sweep.mean_record('measured_neurons')[place]:,.0f}" for place in places)
    return (
        f"The two sides have {one} and {other} neurons, and chance alone gives a χ of 1/√N. "
        "Compare synchrony_chi_corrected."
    )


def split_in_words(sweep: Sweep, measure: str, place: Place) -> str:
    n_low, n_high, low, high = (each[place] for each in splits(sweep, measure))
    least, most = share_interval(n_high, n_low + n_high)
    # The smaller group is the one that went its own way.
    verb = "ran away" if n_high <= n_low and low > 0 else "went high"
    return (
        f"{the(sweep, measure)} is near {amount(sweep, measure, low)} in {n_low} of "
        f"{n_low + n_high} runs and {'near ' * int(n_high > 1)}{amount(sweep, measure, high)} in "
        f"{n_high}, so {percent(n_high / (n_low + n_high))} {verb} (95% interval {percent(least)} "
        f"to {percent(most)})"
    )


def _split(sweep: Sweep, measure: str, places: list[Place]) -> str:
    return " ".join(
        f"The runs split {_at(sweep, place, places)}: {split_in_words(sweep, measure, place)}."
        for place in places
        if splits(sweep, measure).found[place]
    )


def _mixture(sweep: Sweep, measure: str, places: list[Place]) -> str:
    found = rhythms.rhythms(sweep)
    place = next(each for each in places if rhythms.is_mixed(sweep)[each])
    peaks = sweep.values(measure)[place]
    others = peaks[np.isfinite(peaks) & np.isnan(rhythms.at_strongest(sweep)[place])]
    ends = dict.fromkeys(number(x) for x in (others.min(), others.max()))
    first = ""
    if found.strongest_share[place] > 0:
        first = (
            f"{percent(found.strongest_share[place])} at {number(found.strongest_hz[place])} Hz, "
        )
    return (
        f"The runs peak at different frequencies {_at(sweep, place, places)}: {first}"
        f"{'the others ' * bool(first)}at {' to '.join(ends)} Hz. The number given is of the "
        "strongest rhythm alone, so compare the power in bands too."
    )


def _steadiness(sweep: Sweep, measure: str, places: list[Place]) -> str:
    place = next(each for each in places if sweep.mean_record("unbroken_fraction")[each] >= 0.5)
    return (
        f"The firing {_at(sweep, place, places)} is fast and steady, which {the(sweep, measure)} "
        "counts as one long burst. Lower analysis.burst_isi_ms, or use cv_isi."
    )


def _cycles(sweep: Sweep, measure: str, places: list[Place]) -> str:
    return (
        "The lag is over a quarter of the rhythm's period, so it cannot be told from one that is "
        "a period longer or shorter."
    )


_TEXTS = {
    STEADY: _steadiness,
    CYCLIC: _cycles,
    SATURATED: saturation,
    SHORT: _shortness,
    SIZE: _sizes,
    SPLIT: _split,
    MIXED: _mixture,
}
