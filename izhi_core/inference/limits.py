"""What can make a value or a difference untrustworthy, however narrow its interval."""

from collections.abc import Sequence
from enum import StrEnum

import numpy as np

from izhi_core.inference import criteria, rhythms
from izhi_core.inference.scales import PEAK
from izhi_core.inference.splits import splits
from izhi_core.inference.statistics import mean_of
from izhi_core.inference.sweep import Index, Sweep, per_sweep
from izhi_core.measures.arithmetic import ratio
from izhi_core.measures.definition import Bias


class Limit(StrEnum):
    """The limits, the gravest first. Their values are the `caveat` column of effects.csv."""

    SATURATED = "saturated"
    SHORT = "short trains"
    SIZES = "sizes"
    LENGTHS = "lengths"
    CHANCE = "chance floor"
    STEADY = "steady firing"
    CYCLES = "cycles"
    SPLIT = "split"
    TWO_RHYTHMS = "two rhythms"


# Under these the number does not mean what its name says, so that no claim may rest on it.
MISLEADING = frozenset(
    {Limit.SHORT, Limit.SIZES, Limit.LENGTHS, Limit.CHANCE, Limit.STEADY, Limit.CYCLES}
)


@per_sweep
def saturated_runs(sweep: Sweep, level: float = criteria.SATURATED_FROM) -> np.ndarray:
    """Count each condition's runs that have this share of their spikes at the step's limit."""
    return (sweep.record("saturated_fraction") >= level).sum(-1)


@per_sweep
def chance_floor(sweep: Sweep, measure: str) -> np.ndarray:
    """Give what independent neurons can reach in each run. It is NaN for most measures."""
    floor_from = sweep.traits(measure).chance_floor
    if floor_from is None or sweep.only_cells:
        return np.broadcast_to(np.nan, (*sweep.shape, sweep.replicates))
    return floor_from(sweep.record)


@per_sweep
def _mean(sweep: Sweep, measure: str) -> np.ndarray:
    return mean_of(sweep.values(measure))


@per_sweep
def _share_of_neurons(sweep: Sweep, measure: str) -> np.ndarray:
    """Give the share of the neurons that enter the measure's mean, or NaN if all do."""
    biases, firing = sweep.traits(measure).biases, sweep.mean_record("firing_fraction")
    if Bias.FEW_TRAINS in biases:  # a neuron that never fires is no loss
        return ratio(sweep.mean_record("counted_fraction"), firing)
    if Bias.SILENT_NEURONS in biases:
        return np.where(firing > 0, firing, np.nan)
    return np.full(sweep.shape, np.nan)


@per_sweep
def _has_too_few_spikes(sweep: Sweep, measure: str, intervals: int) -> np.ndarray:
    """Tell where the measure rests on too few neurons or spikes, or under so many `intervals`."""
    biases = sweep.traits(measure).biases
    found = _share_of_neurons(sweep, measure) < criteria.LEAST_SHARE_OF_NEURONS
    if Bias.FEW_INTERVALS in biases:
        found |= sweep.mean_record("counted_intervals") < intervals
    if Bias.FEW_SPIKES in biases and not sweep.only_cells:
        spikes = sweep.mean_record("measured_spikes")
        found |= (spikes > 0) & (spikes < criteria.FEWEST_SPIKES)
    return found


@per_sweep
def of_values(sweep: Sweep, measure: str) -> dict[Limit, np.ndarray]:
    """Tell where each limit applies to the value of a measure: population × axes."""
    traits = sweep.traits(measure)
    found = {Limit.SHORT: _has_too_few_spikes(sweep, measure, criteria.INTERVALS_FOR_A_VALUE)}
    if measure != "saturated_fraction":
        level = criteria.SATURATED_FROM
        if traits.survives_saturation:
            level = criteria.VOLLEYS_SATURATED_FROM
        enough = criteria.SATURATED_SHARE_OF_RUNS * sweep.replicates
        found[Limit.SATURATED] = saturated_runs(sweep, level) >= enough
    if traits.chance_floor:
        is_low = sweep.values(measure) <= criteria.BAND_ABOVE_FLOOR * chance_floor(sweep, measure)
        found[Limit.CHANCE] = is_low.mean(-1) >= 1 - criteria.MOST_RUNS
    if Bias.STEADY_FIRING in traits.biases:
        found[Limit.STEADY] = sweep.mean_record("unbroken_fraction") >= criteria.UNBROKEN_SHARE
    if Bias.WHOLE_CYCLES in traits.biases and rhythms.has_rhythms(sweep):
        cycles = np.abs(_mean(sweep, measure)) * rhythms.rhythms(sweep).strongest_hz / 1000
        found[Limit.CYCLES] = cycles > criteria.LONGEST_LAG_IN_CYCLES
    if measure == PEAK:
        found[Limit.TWO_RHYTHMS] = rhythms.is_mixed(sweep)
    else:
        found[Limit.SPLIT] = splits(sweep, measure).found
    return _gravest_first(found)


def of_differences(
    sweep: Sweep, measure: str, before: Index, after: Index
) -> dict[Limit, np.ndarray]:
    """Tell where each limit applies to the change from the conditions `before` to those `after`."""
    traits, of_one = sweep.traits(measure), of_values(sweep, measure)
    found = {limit: holds[before] | holds[after] for limit, holds in of_one.items()}
    found[Limit.SHORT] = _may_be_bias_of_few_spikes(sweep, measure, before, after)
    if Bias.SIZE in traits.biases:
        found[Limit.SIZES] = differ_in(sweep, "measured_neurons", before, after)
    if Bias.LENGTH in traits.biases:
        found[Limit.LENGTHS] = differ_in(sweep, "measured_ms", before, after)
    if traits.chance_floor:
        # Power that rises out of the floor is an effect. Power that moves with the floor is none.
        both_low = of_one[Limit.CHANCE][before] & of_one[Limit.CHANCE][after]
        floor, mean = mean_of(chance_floor(sweep, measure)), _mean(sweep, measure)
        of_floor, change = floor[after] - floor[before], mean[after] - mean[before]
        is_explained = criteria.BAND_ABOVE_FLOOR * of_floor * np.sign(change) > np.abs(change)
        found[Limit.CHANCE] = both_low | (found[Limit.CHANCE] & is_explained)
    return _gravest_first(found)


def of_comparison(sweep: Sweep, measure: str, sides: Sequence[Index]) -> dict[Limit, np.ndarray]:
    """Tell where each limit applies to a value (one side), a change (two) or an interaction."""
    if len(sides) == 1:
        return {limit: holds[sides[0]] for limit, holds in of_values(sweep, measure).items()}
    found = of_differences(sweep, measure, sides[0], sides[1])
    if len(sides) == 4:
        for pair in ((sides[2], sides[3]), (sides[0], sides[2])):
            for limit, holds in of_differences(sweep, measure, *pair).items():
                found[limit] = found[limit] | holds
    return found


def differ_in(sweep: Sweep, record: str, before: Index, after: Index) -> np.ndarray:
    """Tell where a record, such as the number of neurons, differs between two sides."""
    one, other = sweep.mean_record(record)[before], sweep.mean_record(record)[after]
    return np.abs(one - other) > criteria.SAME_EXTENT * one


def in_doubt(sweep: Sweep, measure: str) -> np.ndarray:
    """Tell where any limit applies to a condition's value: population × axes."""
    return np.any(list(of_values(sweep, measure).values()), axis=0)


def _may_be_bias_of_few_spikes(
    sweep: Sweep, measure: str, before: Index, after: Index
) -> np.ndarray:
    """Tell where a difference may come from unequal amounts of data on its two sides."""
    too_few = _has_too_few_spikes(sweep, measure, criteria.INTERVALS_FOR_A_DIFFERENCE)
    shares = _share_of_neurons(sweep, measure)
    are_uneven = np.abs(shares[before] - shares[after]) > criteria.MOST_UNEVEN_SHARES
    found = too_few[before] | too_few[after] | are_uneven
    if Bias.FEW_INTERVALS not in sweep.traits(measure).biases:
        return found
    # The side with fewer intervals looks more regular. Only a difference far beyond that, or
    # clearly against it, can be believed.
    intervals, mean = sweep.mean_record("counted_intervals"), _mean(sweep, measure)
    bias = (1 / intervals[before] - 1 / intervals[after]) * np.fmax(mean[before], mean[after])
    multiple = ratio((mean[after] - mean[before]) * np.sign(bias), np.abs(bias))
    least, most = criteria.MULTIPLES_OF_BIAS
    return found | ((np.abs(bias) > criteria.LEAST_BIAS) & (multiple > least) & (multiple < most))


def _gravest_first(found: dict[Limit, np.ndarray]) -> dict[Limit, np.ndarray]:
    return {limit: found[limit] for limit in Limit if limit in found}
