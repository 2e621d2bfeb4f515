"""The sentence for each limit: where it applies, why, and what would lift it."""

from collections.abc import Callable

import numpy as np

from izhi_core.inference import criteria, limits, rhythms
from izhi_core.inference.evidence import Evidence
from izhi_core.inference.limits import Limit
from izhi_core.inference.splits import splits
from izhi_core.inference.statistics import mean_of
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import amount, condition, number, percent, quoted, span, the
from izhi_core.measures.arithmetic import ratio
from izhi_core.measures.definition import Bias


def explain(sweep: Sweep, limit: Limit, evidence: Evidence) -> str:
    """Say how a limit bears on a piece of evidence."""
    return _EXPLANATIONS[limit](sweep, evidence)


def explain_any_saturation(sweep: Sweep, evidence: Evidence) -> str:
    """Tell of saturated runs behind some evidence, even if its own measure survives them."""
    if any(set(place.at) != set(sweep.axes) for place in evidence.places):
        return ""  # it is not about single conditions
    counts = limits.saturated_runs(sweep)
    is_saturated = any(counts[sweep.index(place)] for place in evidence.places)
    return _saturated(sweep, evidence) if is_saturated else ""


def _where(sweep: Sweep, place: Place, evidence: Evidence) -> str:
    if len({each.population for each in evidence.places}) > 1:
        return f"in {quoted(place.population)}"
    return f"at {condition(sweep, place)}" if sweep.swept else "in these runs"


def _limited_place(sweep: Sweep, limit: Limit, evidence: Evidence) -> Place:
    """Give the last of the evidence's places whose own value has the limit."""
    holds = limits.of_values(sweep, evidence.measure)[limit]
    return max(reversed(evidence.places), key=lambda place: holds[sweep.index(place)])


def _record(sweep: Sweep, name: str, place: Place) -> float:
    return float(sweep.mean_record(name)[sweep.index(place)])


def _saturated(sweep: Sweep, evidence: Evidence) -> str:
    def severity(place: Place) -> tuple[int, float]:
        count = limits.saturated_runs(sweep)[sweep.index(place)]
        return count, _record(sweep, "saturated_fraction", place)

    worst = max(evidence.places, key=severity)
    count = severity(worst)[0]
    is_another = (
        Limit.SATURATED in evidence.limits and not sweep.traits(evidence.measure).tells_state
    )
    also = f", and may set {the(sweep, evidence.measure)}" if is_another else ""
    runs = f" in {count} of {sweep.replicates} runs" if count < sweep.replicates else ""
    return (
        f"Firing is saturated {_where(sweep, worst, evidence)}{runs}, so the step sets the "
        f"rate there, not the model{also}."
    )


def _short(sweep: Sweep, evidence: Evidence) -> str:
    biases = sweep.traits(evidence.measure).biases

    def data_at(place: Place) -> str:
        where = _where(sweep, place, evidence)
        if Bias.FEW_SPIKES in biases:
            return f"{number(_record(sweep, 'measured_spikes', place))} spikes {where}"
        whose = "runs" if sweep.only_cells else "neurons"
        if Bias.SILENT_NEURONS in biases:
            return f"{percent(_record(sweep, 'firing_fraction', place))} of the {whose} {where}"
        share = _record(sweep, "counted_fraction", place)
        if not share > 0:
            return f"no train of three spikes {where}"
        intervals = f"{_record(sweep, 'counted_intervals', place):.0f} intervals"
        if sweep.only_cells and share == 1:
            return f"{intervals} {where}"
        return f"{intervals} from each of {percent(share)} of the {whose} {where}"

    def seconds_needed(place: Place) -> float:
        firing = _record(sweep, "measured_neurons", place) * _record(
            sweep, "firing_fraction", place
        )
        wanted = (criteria.INTERVALS_FOR_A_VALUE + 1) * firing
        factor = max(2.0, float(ratio(wanted, _record(sweep, "measured_spikes", place))))
        return factor * _record(sweep, "measured_ms", place) / 1000

    places = evidence.places[:2]
    seconds = float(f"{max(map(seconds_needed, places)):.1g}")
    return (
        f"There are too few spikes to measure {the(sweep, evidence.measure)} without bias: it "
        f"rests on {', against '.join(map(data_at, places))}. Run longer: about {seconds:,g} s."
    )


def _extents(sweep: Sweep, record: str, evidence: Evidence) -> str:
    values = sorted(_record(sweep, record, place) for place in evidence.places)
    return f"{values[0]:,.0f} and {values[-1]:,.0f}"


def _sizes(sweep: Sweep, evidence: Evidence) -> str:
    instead = sweep.traits(evidence.measure).size_free or "pairwise_correlation"
    return (
        f"The sides have {_extents(sweep, 'measured_neurons', evidence)} neurons, and "
        f"{the(sweep, evidence.measure)} changes with their number alone. Compare {instead}."
    )


def _lengths(sweep: Sweep, evidence: Evidence) -> str:
    return (
        f"The sides are measured for {_extents(sweep, 'measured_ms', evidence)} ms, and "
        f"{the(sweep, evidence.measure)} changes with that time alone. Make them equal."
    )


def _chance(sweep: Sweep, evidence: Evidence) -> str:
    place, measure = _limited_place(sweep, Limit.CHANCE, evidence), evidence.measure
    floor = mean_of(limits.chance_floor(sweep, measure)[sweep.index(place)])
    return (
        f"Independent neurons with the spike counts {_where(sweep, place, evidence)} would give "
        f"up to {amount(sweep, measure, floor)} by chance, and {the(sweep, measure)} does not "
        "stand clear of that floor."
    )


def _steady(sweep: Sweep, evidence: Evidence) -> str:
    where = _where(sweep, _limited_place(sweep, Limit.STEADY, evidence), evidence)
    return (
        f"The firing {where} is fast and steady, which {the(sweep, evidence.measure)} counts as "
        "one long burst. Lower analysis.burst_isi_ms, or use cv_isi."
    )


def _cycles(sweep: Sweep, evidence: Evidence) -> str:
    return (
        "The lag is over a quarter of the rhythm's period, so it cannot be told from one that is "
        "a period longer or shorter."
    )


def _split(sweep: Sweep, evidence: Evidence) -> str:
    place, measure = _limited_place(sweep, Limit.SPLIT, evidence), evidence.measure
    found, index = splits(sweep, measure), sweep.index(place)
    low = amount(sweep, measure, found.low_mean[index])
    high = amount(sweep, measure, found.high_mean[index])
    return (
        f"The runs split {_where(sweep, place, evidence)}: {the(sweep, measure)} is near {low} in "
        f"{found.n_low[index]} and near {high} in {found.n_high[index]}, so their mean is not "
        "typical of them."
    )


def _two_rhythms(sweep: Sweep, evidence: Evidence) -> str:
    place = _limited_place(sweep, Limit.TWO_RHYTHMS, evidence)
    peaks = sweep.values(evidence.measure)[sweep.index(place)]
    share = rhythms.rhythms(sweep).strongest_share[sweep.index(place)]
    return (
        f"The runs peak at {span(number(np.nanmin(peaks)), number(np.nanmax(peaks)))} Hz "
        f"{_where(sweep, place, evidence)}. The number given is of the {percent(share)} that peak "
        "at the strongest rhythm, so compare the power in bands too."
    )


_EXPLANATIONS: dict[Limit, Callable[[Sweep, Evidence], str]] = {
    Limit.SATURATED: _saturated,
    Limit.SHORT: _short,
    Limit.SIZES: _sizes,
    Limit.LENGTHS: _lengths,
    Limit.CHANCE: _chance,
    Limit.STEADY: _steady,
    Limit.CYCLES: _cycles,
    Limit.SPLIT: _split,
    Limit.TWO_RHYTHMS: _two_rhythms,
}
