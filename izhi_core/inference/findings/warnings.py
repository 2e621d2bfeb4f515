"""What qualifies a whole study."""

import numpy as np

from izhi_core.inference import caveats, effects
from izhi_core.inference.contrasts import reported
from izhi_core.inference.findings.finding import Finding
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import amount, capital, condition, counted, listed, percent, the
from izhi_core.measures.arithmetic import ratio

UNCONVERGED = 0.05


def warnings(sweep: Sweep) -> list[Finding]:
    found = [Finding(text, kind="warning") for text in _of_runs(sweep) + _of_trains(sweep)]
    steps = _of_steps(sweep) if effects.has_steps(sweep) else []
    return found + [Finding(text, axis=effects.STEP, kind="warning") for text in steps]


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


def _of_steps(sweep: Sweep) -> list[str]:
    steps, axis = sweep.labels[effects.STEP], sweep.axes.index(effects.STEP)
    finest, notes = int(np.argmin(steps)), []
    results = {k: effects.against_finest(sweep, k, reported(sweep, k)) for k in sweep.headline}
    for k in sorted(set(range(len(steps))) - {finest}, key=steps.__getitem__, reverse=True):
        worst, names, is_off = "", [], np.zeros(sweep.shape[1:], bool)
        for measure, result in results.items():
            change, here = result.difference, np.indices(is_off.shape)[axis] == k
            scale = np.maximum(np.abs(result.mean), np.abs(result.reference_mean))
            off = np.abs(change.mean) > UNCONVERGED * np.abs(result.reference_mean)
            off = (off & ~(change.low * change.high <= 0))[-1] & here
            if off.any():
                is_off |= off
                names.append(the(sweep, measure))
                size = np.where(off, ratio(np.abs(change.mean), scale)[-1], 0)
                place = (-1, *map(int, np.unravel_index(size.argmax(), size.shape)))
                where = condition(sweep, sweep.moved(place, dt_ms=sweep.baseline[effects.STEP]))
                ends = (
                    amount(sweep, measure, x[place]) for x in (result.mean, result.reference_mean)
                )
                text = f"{the(sweep, measure)} is {next(ends)} against {next(ends)}"
                worst = worst or (
                    f"At worst, at {where}, {text}."
                    if len(sweep.swept) > 1
                    else capital(f"{text}.")
                )
        if names:
            share = f" in {is_off.sum():,} of {is_off.size // len(steps):,} conditions" * (
                len(sweep.swept) > 1
            )
            notes.append(
                f"Not converged at dt_ms {steps[k]:g}:{share} {listed(names, last='or')} is over "
                f"{percent(UNCONVERGED)} off its value at {steps[finest]:g} ms. {worst}"
            )
    tables = (effects.step_effects_table(sweep, measure) for measure in sweep.headline)
    if wrong := sum(int((each.population == sweep.populations[-1]).sum()) for each in tables):
        notes.append(
            f"step_effects.csv lists {counted(wrong, 'effect')} on the headline measures that the "
            "finest step reverses, removes or reveals."
        )
    return notes
