"""What qualifies a whole study."""

import json

import numpy as np

from izhi_core.inference import caveats, effects, scales
from izhi_core.inference.contrasts import Contrast, reported
from izhi_core.inference.findings.finding import Finding
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import amount, capital, condition, number, percent, the
from izhi_core.measures.arithmetic import ratio
from izhi_core.wording import counted, listed

UNCONVERGED = 0.05


def warnings(sweep: Sweep) -> list[Finding]:
    stored = json.loads(sweep.metrics.attrs.get("warnings", "[]"))
    texts = [*stored, *_of_runs(sweep), *_of_trains(sweep), *_unchecked_step(sweep)]
    found = [Finding(text, kind="warning") for text in texts]
    steps = _of_steps(sweep) if effects.has_steps(sweep) else []
    return found + [Finding(text, axis=effects.STEP, kind="warning") for text in steps]


def of_study(sweep: Sweep) -> list[Finding]:
    """Without those about the stored runs."""
    texts = [*json.loads(sweep.metrics.attrs.get("warnings", "[]")), *_unchecked_step(sweep)]
    return [Finding(text, kind="warning") for text in texts]


def _unchecked_step(sweep: Sweep) -> list[str]:
    """The analysis notes in an attribute that nothing has tested the step."""
    text = "Nothing here was checked at a finer step. Add a dt_ms axis, or checks: [step]."
    return [text] * bool(sweep.metrics.attrs.get("step_is_unchecked"))


def _of_runs(sweep: Sweep) -> list[str]:
    spikes, notes = sweep.record("measured_spikes")[-1], []
    if "measured_spikes" not in sweep.records and "rate_hz" in sweep.measures:
        spikes = sweep.values("rate_hz")[-1]
    status = sweep.metrics["status"].values if "status" in sweep.metrics else np.array("ok")
    if diverged := int((status == "diverged").sum()):
        notes.append(
            f"{diverged:,} of {spikes.size:,} runs diverged. Their measures are NaN, and "
            "effects.csv counts them for each condition. Try a smaller dt_ms."
        )
    # That a cell is silent under some inputs is a result, not a fault.
    if (silent := int((spikes == 0).sum())) and not sweep.only_cells:
        notes.append(
            f"{silent:,} of {spikes.size:,} runs are silent after the transient. Their rate is 0, "
            "and measures that need spikes are NaN."
        )
    is_saturated = (sweep.record("saturated_fraction") >= caveats.SATURATED_FROM).any(axis=0)
    if saturated := int(is_saturated.sum()):
        notes.append(
            f"{saturated:,} of {spikes.size:,} runs are saturated: a quarter or more of a "
            "population's spikes come within three steps of the neuron's last. The step sets their "
            "rates, not the model. Try a smaller dt_ms; if they stay saturated, the model has "
            "nothing that limits its rate there."
        )
    if sweep.metrics.sizes["replicate"] == 1 and not sweep.is_noiseless and not sweep.sampled:
        notes.append(
            "One replicate gives no interval, so chance is not ruled out. Raise replicates."
        )
    return notes


def _of_trains(sweep: Sweep) -> list[str]:
    """A single cell's trace shows how many spikes it has, and a lone condition says so itself."""
    if sweep.only_cells or not sweep.swept:
        return []
    short = {k: caveats.flags(sweep, k, [np.asarray])[caveats.SHORT][-1] for k in sweep.headline}
    if not (names := [the(sweep, name) for name, found in short.items() if found.any()]):
        return []
    found = np.any(list(short.values()), axis=0)
    return [
        f"In {found.sum():,} of {found.size:,} conditions the runs hold too few spikes to measure "
        f"{listed(names, last='or')} without bias. Run longer before you quote a value."
    ]


def _off_by(sweep: Sweep, measure: str) -> np.ndarray:
    """Over the conditions: the share by which each is off its value at the finest step, or 0."""
    result = effects.against_finest(sweep, measure, reported(sweep, measure))
    change, finest = result.difference, np.abs(result.reference_mean)
    least = np.fmax(UNCONVERGED * finest, scales.least_effect(measure))
    is_off = (np.abs(change.mean) > least) & ~(change.low * change.high <= 0)
    return np.where(is_off, ratio(np.abs(change.mean), np.maximum(np.abs(result.mean), finest)), 0)[
        -1
    ]


def _worst(sweep: Sweep, measure: str, off_by: np.ndarray, finest: int) -> str:
    place = (-1, *map(int, np.unravel_index(off_by.argmax(), off_by.shape)))
    pair = Contrast(sweep, measure, (place, sweep.moved(place, dt_ms=finest)))
    fine = amount(sweep, measure, pair.after)
    text = f"{the(sweep, measure)} is {number(pair.before)} against {fine}."
    if len(sweep.swept) == 1:
        return capital(text)
    where = condition(sweep, sweep.moved(place, dt_ms=sweep.baseline[effects.STEP]))
    return f"At worst, at {where}, {text}"


def _of_steps(sweep: Sweep) -> list[str]:
    steps, notes = sweep.labels[effects.STEP], []
    finest, *coarser = np.argsort(steps).tolist()
    step_of = np.indices(sweep.shape[1:])[sweep.axes.index(effects.STEP)]
    every = {measure: _off_by(sweep, measure) for measure in sweep.headline}
    for k in reversed(coarser):
        off = {name: x * (step_of == k) for name, x in every.items() if x[step_of == k].any()}
        if not off:
            continue
        count, first = np.any(list(off.values()), axis=0).sum(), next(iter(off))
        share = f" in {count:,} of {(step_of == k).sum():,} conditions" * (len(sweep.swept) > 1)
        names = listed([the(sweep, name) for name in off], last="or")
        notes.append(
            f"Not converged at dt_ms {steps[k]:g}:{share} {names} is over {percent(UNCONVERGED)} "
            f"off its value at {steps[finest]:g} ms. {_worst(sweep, first, off[first], finest)}"
        )
    tables = (effects.step_effects_table(sweep, measure) for measure in sweep.headline)
    if wrong := sum(int((each.population == sweep.populations[-1]).sum()) for each in tables):
        notes.append(
            f"The finest step reverses, removes or reveals {counted(wrong, 'effect')} on the "
            "headline measures: see step_effects.csv."
        )
    return notes
