"""The warnings, which qualify a whole study and not one claim."""

import json
from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from izhi_core.inference import answers, criteria, effects, limits, readout
from izhi_core.inference.claims import comparisons, replicates
from izhi_core.inference.evidence import reported
from izhi_core.inference.limits import Limit
from izhi_core.inference.sweep import Sweep, per_sweep
from izhi_core.inference.wording import percent, the
from izhi_core.study.conditions.readout import FEWEST_REPLICATES
from izhi_core.wording import listed


class Topic(StrEnum):
    """What a warning is about. It stands in the column `claim` of findings.csv."""

    STUDY = "study_file"
    DIVERGED = "diverged"
    SILENT = "silent"
    SATURATED = "saturated"
    ONE_REPLICATE = "one_replicate"
    SHORT_TRAINS = "short_trains"
    UNCHECKED_STEP = "unchecked_step"
    NOT_CONVERGED = "not_converged"
    WIDE_INTERVALS = "wide_intervals"
    READOUT = "readout_design"


class StudyWarning(NamedTuple):
    """One warning."""

    topic: Topic
    text: str
    axis: str = ""


@per_sweep
def warnings(sweep: Sweep) -> list[StudyWarning]:
    """List a study's warnings. A search's stored runs only illustrate it, and so get none."""
    stored = json.loads(sweep.metrics.attrs.get("warnings", "[]"))
    found = [StudyWarning(Topic.STUDY, text) for text in stored]
    if not answers.has_search(sweep):
        found += [*_of_readout(sweep), *_of_runs(sweep), *_of_trains(sweep), *_of_steps(sweep)]
    shortfall = replicates.shortfall_in_words(sweep)
    if shortfall:
        found.append(StudyWarning(Topic.WIDE_INTERVALS, shortfall, "replicate"))
    if sweep.metrics.attrs.get("step_is_unchecked"):
        text = "Nothing here was checked at a finer step. Add a dt_ms axis, or checks: [step]."
        found.append(StudyWarning(Topic.UNCHECKED_STEP, text))
    return found


def _of_runs(sweep: Sweep) -> Iterator[StudyWarning]:
    spikes = sweep.record("measured_spikes")[-1]
    if "measured_spikes" not in sweep.records and "rate_hz" in sweep.measures:
        spikes = sweep.values("rate_hz")[-1]
    status = sweep.metrics["status"].values if "status" in sweep.metrics else np.array("ok")
    diverged, silent = int((status == "diverged").sum()), int((spikes == 0).sum())
    if diverged:
        yield StudyWarning(
            Topic.DIVERGED,
            f"{diverged:,} of {spikes.size:,} runs diverged. Their measures are NaN, and "
            "effects.csv counts them for each condition. Try a smaller dt_ms.",
        )
    # That a cell is silent under some inputs is a result, not a fault.
    if silent and not sweep.only_cells:
        yield StudyWarning(
            Topic.SILENT,
            f"{silent:,} of {spikes.size:,} runs are silent after the transient. Their rate is 0, "
            "and measures that need spikes are NaN.",
        )
    is_saturated = (sweep.record("saturated_fraction") >= criteria.SATURATED_FROM).any(axis=0)
    if is_saturated.any():
        yield StudyWarning(
            Topic.SATURATED,
            f"{is_saturated.sum():,} of {spikes.size:,} runs are saturated: a quarter or more of a "
            "population's spikes come within three steps of the neuron's last, so the step sets "
            "their rates. If they stay so at a smaller dt_ms, the model has no limit of its own.",
        )
    if not sweep.has_intervals and not sweep.swept:  # each finding on an axis says so itself
        text = "One replicate gives no interval, so chance is not ruled out. Raise replicates."
        yield StudyWarning(Topic.ONE_REPLICATE, text)


def _of_trains(sweep: Sweep) -> Iterator[StudyWarning]:
    """Warn of biased values. A cell's trace shows its spikes, and a lone condition tells."""
    if sweep.only_cells or not sweep.swept:
        return
    p = sweep.populations.index(sweep.shown)
    short = {name: limits.of_values(sweep, name)[Limit.SHORT][p] for name in sweep.headline}
    names = [the(sweep, name) for name, found in short.items() if found.any()]
    if names:
        found = np.any(list(short.values()), axis=0)
        yield StudyWarning(
            Topic.SHORT_TRAINS,
            f"In {found.sum():,} of {found.size:,} conditions the runs hold too few spikes to "
            f"measure {listed(names, last='or')} without bias, so the findings leave those values "
            "out. Run longer before you quote one.",
        )


def _is_unconverged(sweep: Sweep, measure: str) -> np.ndarray:
    """Tell for each condition whether it is clearly off its value at the finest step."""
    result = effects.against_finest(sweep, measure, reported(sweep, measure))
    change, finest = result.difference, np.abs(result.reference_mean)
    least = np.fmax(criteria.UNCONVERGED * finest, sweep.traits(measure).least_change)
    is_off = (np.abs(change.mean) > least) & (change.low * change.high > 0)
    return is_off[sweep.populations.index(sweep.shown)]


def _of_steps(sweep: Sweep) -> Iterator[StudyWarning]:
    if not effects.has_steps(sweep):
        return
    steps, along = sweep.labels[effects.STEP], sweep.axes.index(effects.STEP)
    off = {name: _is_unconverged(sweep, name) for name in comparisons.told_measures(sweep)}
    anywhere, parts = np.any(list(off.values()), axis=0), []
    for k in reversed(sweep.in_order(effects.STEP)):
        found = anywhere.take(k, along)
        if found.any():
            share = f"in {found.sum():,} of {found.size:,} conditions " if found.size > 1 else ""
            parts.append(f"{share}at dt_ms {steps[k]:g}")
    if parts:
        names = listed([the(sweep, name) for name, found in off.items() if found.any()], last="or")
        yield StudyWarning(
            Topic.NOT_CONVERGED,
            f"Not converged: {names} is over {percent(criteria.UNCONVERGED)} off its value at "
            f"{min(steps):g} ms {listed(parts, 4)}. See convergence.csv and step_effects.csv.",
            effects.STEP,
        )


def _frozen(sweep: Sweep) -> set[str]:
    """Give the values that `frozen` takes in the study."""
    base = sweep.study.get("base", {}).get("frozen", "nothing")
    for axis in sweep.study.get("axes", []):
        if any("frozen" in each for each in axis["overrides"]):
            return {str(each.get("frozen", base)).strip().lower() for each in axis["overrides"]}
    return {str(base).strip().lower()}


def _of_readout(sweep: Sweep) -> list[StudyWarning]:
    if not readout.has_readout(sweep):
        return []
    axis, accuracy, notes = readout.stimulus_axis(sweep), readout.accuracy(sweep).mean, []
    along, frozen = 1 + sweep.axes.index(axis), _frozen(sweep)
    if frozen != {"network"} and not sweep.only_cells:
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
    if np.isnan(accuracy).any():
        notes.append(
            f"{np.isnan(accuracy).sum():,} of the {accuracy.size:,} rows of readout.csv are empty. "
            f"A population needs the same neurons at every value of {axis}, and "
            f"{FEWEST_REPLICATES} replicates in which no run diverged."
        )
    return [StudyWarning(Topic.READOUT, text, axis) for text in notes]
