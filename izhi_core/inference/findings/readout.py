"""What a readout can tell apart, what changes that, and what limits the answer."""

import numpy as np

from izhi_core.inference import readout
from izhi_core.inference.findings.finding import Finding, sentences
from izhi_core.inference.statistics import ALPHA
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import capital, number, percent, setting
from izhi_core.study.conditions.readout import FEWEST_REPLICATES
from izhi_core.wording import listed

_MOST_NAMED = 6


def readout_findings(sweep: Sweep) -> list[Finding]:
    """With its warnings. There are none unless the study has a readout."""
    if not readout.has_readout(sweep):
        return []
    found = []
    if np.isfinite(readout.accuracy(sweep).mean[_baseline(sweep)]):
        found = [_against_chance(sweep), *(_along(sweep, a) for a in readout.other_axes(sweep))]
    axis = readout.stimulus_axis(sweep)
    return found + [Finding(text, axis=axis, kind="warning") for text in _warnings(sweep)]


def _baseline(sweep: Sweep) -> Place:
    return sweep.place(**{readout.stimulus_axis(sweep): 0})


def _parts(sweep: Sweep, place: Place) -> list[tuple[str, Place]]:
    """The same condition in each population but the whole network."""
    return [(f"“{name}”", (p, *place[1:])) for p, name in enumerate(sweep.populations[:-1])]


def _against_chance(sweep: Sweep) -> Finding:
    axis, found, place = readout.stimulus_axis(sweep), readout.accuracy(sweep), _baseline(sweep)
    count, is_clear = len(sweep.labels[axis]), found.p_adjusted < ALPHA
    what = f"the {count} cases" if axis == "case" else f"the {count} values of {axis}"
    where = "at the baseline " * bool(readout.other_axes(sweep))
    title = (
        f"{where}a perceptron tells {what} apart better than chance."
        if is_clear[place]
        else f"{where}a perceptron is not shown to tell {what} apart."
    )
    score = (
        f"From the spike counts of all neurons it names {percent(found.mean[place])} of the "
        f"held-out runs correctly (95% interval {percent(found.low[place])} to "
        f"{percent(found.high[place])}). Chance is {percent(readout.chance(sweep))}, and shuffled "
        f"labels give up to {percent(found.shuffled_high[place])} in 19 of 20 tries "
        f"(p = {found.p_adjusted[place]:.2g}"
        f"{', allowing for the number of conditions' * bool(where)})."
    )
    if is_clear[place] and found.low[place] <= readout.chance(sweep):
        score += " The interval is more cautious than the test, so the gain may be slight."
    if not is_clear[place] and found.p_adjusted[place] * (sweep.settings.readout_shuffles + 1) < 4:
        score += " Only a shuffle or two did as well: raise readout_shuffles to decide."
    parts = [
        f"{percent(found.mean[at])} from {name}" + " (may be chance)" * (not is_clear[at])
        for name, at in _parts(sweep, place)
        if np.isfinite(found.mean[at])
    ]
    alone = f"From one population alone it is {listed(parts, _MOST_NAMED)}." if parts else ""
    overall = f"It beats chance in {is_clear[-1].sum()} of the {is_clear[-1].size} conditions."
    return Finding(capital(title), sentences(score, alone, overall * bool(where)), axis)


def _points(share: float) -> str:
    return number(round(100 * share), "+") if round(100 * share) else "0"


def _along(sweep: Sweep, axis: str) -> Finding:
    """The largest change that is clear, or else the largest, in the whole network."""
    (change, p_adjusted), found = readout.change(sweep, axis), readout.accuracy(sweep)
    name, is_clear = "the case" if axis == "case" else axis, p_adjusted < ALPHA
    if not np.isfinite(p_adjusted[-1]).any():
        return Finding(f"The readout cannot be compared along {name}.", axis=axis)
    rank = np.nan_to_num(np.abs(change.mean[-1]), nan=-1) + 2 * is_clear[-1]
    place = (len(sweep.populations) - 1, *map(int, np.unravel_index(rank.argmax(), rank.shape)))
    before, index = (
        sweep.moved(place, **{axis: sweep.baseline[axis]}),
        dict(zip(sweep.axes, place[1:], strict=True)),
    )
    held = [setting(sweep, a, index[a]) for a in readout.other_axes(sweep) if a != axis]
    there = f" (with {listed(held)})" if held else ""
    new, old = setting(sweep, axis, index[axis]), setting(sweep, axis, sweep.baseline[axis])

    def interval(at: Place) -> str:
        return f"{_points(max(change.low[at], -1))} to {_points(min(change.high[at], 1))}"

    if is_clear[place]:
        way = "better" if change.mean[place] > 0 else "worse"
        title = f"The readout is {way} at {new} than at {old}{there}."
    else:
        title = f"No change of the whole network's readout with {name} is shown."
    body = (
        f"Its accuracy is {percent(found.mean[place])} at {new}{there * (not is_clear[place])} and "
        f"{percent(found.mean[before])} at {old}: a change of {_points(change.mean[place])} "
        f"percentage points (95% interval {interval(place)})."
    )
    count, clear = int(np.isfinite(p_adjusted[-1]).sum()), int(is_clear[-1].sum())
    among = (
        f"That is the largest {'clear change' if clear else 'change'} in {count} comparisons, of "
        f"which {clear or 'none'} {'are' if clear > 1 else 'is'} clear once their number is "
        "allowed for."
    )
    parts = [
        f"{_points(change.mean[at])} ({interval(at)}) from {part}"
        for part, at in _parts(sweep, place)
        if np.isfinite(p_adjusted[at])
    ]
    alone = f"From one population alone it is {listed(parts, _MOST_NAMED)}." if parts else ""
    if is_clear[place]:
        advice = ""
    elif own := [part for part, at in _parts(sweep, place) if is_clear[at[0]].any()]:
        title += f" But that of {listed(own, _MOST_NAMED)} changes."
        advice = "The rest is in readout_effects.csv."
    elif found.mean[before] > 0.95:
        advice = "A score this high leaves no room to improve: make the stimuli more alike."
    else:
        advice = "More replicates would narrow the interval."
    return Finding(title, sentences(body, among * (count > 1), alone, advice), axis)


def _frozen(sweep: Sweep) -> set[str]:
    """The values that `frozen` takes in the study."""
    base = sweep.study.get("base", {}).get("frozen", "nothing")
    for axis in sweep.study.get("axes", []):
        if any("frozen" in each for each in axis["overrides"]):
            return {str(each.get("frozen", base)).strip().lower() for each in axis["overrides"]}
    return {str(base).strip().lower()}


def _warnings(sweep: Sweep) -> list[str]:
    axis, found, notes = readout.stimulus_axis(sweep), readout.accuracy(sweep), []
    along = 1 + sweep.axes.index(axis)
    if (frozen := _frozen(sweep)) != {"network"} and not sweep.only_cells:
        notes.append(
            f"{'Where frozen is not network, each' if 'network' in frozen else 'Each'} replicate "
            "draws its own neurons and synapses, so the readout is tested on other networks than "
            "it was trained on, and can use only what they have in common. To read repeated "
            "trials of one network, set frozen: network."
        )
    if "network" in frozen and not sweep.only_cells:
        notes.append(
            "With frozen: network the replicates are trials of one network, so the readout's "
            "intervals hold for that network only. Change the seed to try another."
        )
    spikes = sweep.record("measured_spikes")[-1:]
    is_repeated = (np.ptp(spikes, axis=-1) == 0).all(along) & (spikes > 0).any((along, -1))
    if is_repeated.any():
        notes.append(
            f"In {is_repeated.sum():,} of the readout's {is_repeated.size:,} conditions every "
            "replicate has the same number of spikes. If they are copies of each other, nothing is "
            "held out, and the accuracy and its interval mean nothing. Add noise, and do not "
            "freeze it."
        )
    spans = sweep.record("measured_ms")
    if (np.fmax.reduce(spans, along) > np.fmin.reduce(spans, along)).any():
        notes.append(
            f"The measured time differs along {axis}, and the readout can tell the runs apart by "
            "that alone. Give them the same duration_ms and transient_ms."
        )
    if unread := int(np.isnan(found.mean).sum()):
        notes.append(
            f"{unread:,} of the {found.mean.size:,} rows of readout.csv are empty. A population "
            f"needs the same neurons at every value of {axis}, and {FEWEST_REPLICATES} replicates "
            "in which no run diverged."
        )
    return notes
