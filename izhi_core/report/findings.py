"""The findings and warnings that open the report, as plain sentences."""

from typing import Any

import numpy as np

from izhi_core.inference import effects, excitability, importance
from izhi_core.inference.statistics import estimate
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.tables import per_measure_tables

_MOST_FINDINGS = 10
UNCONVERGED = 0.05


def number(value: Any, sign: str = "") -> str:
    """Three significant digits, without an exponent for everyday sizes."""
    if not np.isfinite(value):
        return "–"
    return f"{float(f'{value:.3g}'):{sign},g}".replace("-", "−", 1 if value < 0 else 0)


def _name(sweep: Sweep, measure: str) -> str:
    return str(sweep.metrics[measure].attrs["long_name"])


def _listed(words: list[str]) -> str:
    return ", ".join(words[:-1]) + " or " * (len(words) > 1) + words[-1]


def findings(sweep: Sweep) -> list[str]:
    """About the whole network and the headline measures, the largest relative change first."""
    if not sweep.swept:
        return [_summary(sweep, measure) for measure in sweep.headline]
    return [*_largest_effects(sweep), *_sensitivities(sweep), *_shares(sweep), *_onsets(sweep)]


def _units(sweep: Sweep, measure: str) -> str:
    units = sweep.metrics[measure].attrs["units"]
    return "" if units == "1" else f" {units}"


def _summary(sweep: Sweep, measure: str) -> str:
    result = estimate(sweep.section(sweep.values(measure))[-1])
    if not result.n:
        return f"The {_name(sweep, measure)} is undefined in every run."
    interval = f" (95% interval {number(result.low)} to {number(result.high)})" * int(result.n > 1)
    return (
        f"The {_name(sweep, measure)} is {number(result.mean)}{_units(sweep, measure)}{interval}."
    )


def _largest_effects(sweep: Sweep) -> list[str]:
    """The largest of each case, and of each other axis, in each measure."""
    is_single = sweep.metrics.sizes["replicate"] == 1
    best: dict[tuple[str, str], tuple[float, str]] = {}
    for measure in sweep.headline:
        for change in effects.single_changes(sweep, measure):
            before, after = change.reference_mean[-1], change.mean[-1]
            if change.is_clear[-1] or (is_single and abs(after - before) > 0):
                size = abs(after - before) / (abs(after) + abs(before))
                key = change.name if change.axis == "case" else change.axis, measure
                best[key] = max(best.get(key, (0, "")), (size, _sentence(sweep, measure, change)))
    # Each cause is heard once before any is heard twice, so that one cannot fill the list.
    ranked = sorted(best, key=best.__getitem__, reverse=True)
    leaders = list({cause: (cause, measure) for cause, measure in reversed(ranked)}.values())
    chosen = sorted(ranked, key=lambda key: key not in leaders)[:_MOST_FINDINGS]
    sentences = [best[key][1] for key in ranked if key in chosen]
    causes = [name for axis in sweep.swept if axis != "sample" for name in _causes(sweep, axis)]
    if quiet := [name for name in causes if not any(name == cause for cause, _ in best)][:8]:
        names = _listed([_name(sweep, measure) for measure in sweep.headline] or ["measures"])
        sentences.append(f"Changing only {_listed(quiet)} has no clear effect on the {names}.")
    return sentences


def _causes(sweep: Sweep, axis: str) -> list[str]:
    if axis != "case":
        return [axis]
    cases = [name for k, name in enumerate(sweep.labels[axis]) if k != sweep.baseline[axis]]
    return cases if len(cases) <= 8 else []


def _sentence(sweep: Sweep, measure: str, change: effects.Change) -> str:
    before, after, difference = change.reference_mean[-1], change.mean[-1], change.difference[-1]
    cause = f"The case “{change.name}”"
    if change.axis != "case":
        baseline = sweep.labels[change.axis][sweep.baseline[change.axis]]
        cause = f"Changing {change.axis} from {baseline} to {change.label}"
    text = (
        f"{cause} {'raises' if difference > 0 else 'lowers'} the {_name(sweep, measure)} "
        f"from {number(before)} to {number(after)}{_units(sweep, measure)}"
    )
    if np.isfinite(change.low[-1]):
        interval = f"{number(change.low[-1], '+')} to {number(change.high[-1], '+')}"
        text += f" (change {number(difference, '+')}, 95% interval {interval})"
    return text + "."


def _sensitivities(sweep: Sweep) -> list[str]:
    found = []
    for measure in sweep.headline if sweep.sampled else ():
        table = importance.sensitivity_table(sweep, measure)
        for row in table[table.population == sweep.populations[-1]].itertuples():
            if row.ci_low * row.ci_high > 0:
                text = (
                    f"The {_name(sweep, measure)} {'rises' if row.prcc > 0 else 'falls'} with "
                    f"{row.parameter} (partial rank correlation {number(row.prcc)}, 95% interval "
                    f"{number(row.ci_low)} to {number(row.ci_high)})."
                )
                found.append((abs(row.prcc), text))
    nothing = ["No sampled parameter has a clear monotonic effect."] * bool(sweep.sampled)
    return [text for _, text in sorted(found, reverse=True)[:_MOST_FINDINGS]] or nothing


def _shares(sweep: Sweep) -> list[str]:
    sentences = []
    for measure in sweep.headline[:2] if len(sweep.swept) > 1 else ():
        table = importance.variance_table(sweep, measure)
        shares = table[table.population == sweep.populations[-1]].set_index("source").share
        if len(axes := shares[sweep.swept].dropna()):
            seed = shares.get(importance.SEED)
            sentences.append(
                f"Over the whole grid, {axes.idxmax()} explains most among the axes: "
                f"{axes.max():.0%} of the variance in the {_name(sweep, measure)}"
                + ("." if seed is None else f", against {seed:.1%} for the seed.")
            )
    return sentences


def _onsets(sweep: Sweep) -> list[str]:
    if not excitability.has_fi_curves(sweep):
        return []
    kinds = excitability.excitability_table(sweep)["type"].value_counts()
    counts = ", ".join(f"{count} of type {kind}" for kind, count in kinds.items())
    return [f"The f–I curves: {counts}. Their rheobases are in excitability.csv."]


def warnings(sweep: Sweep, n_silent: int) -> list[str]:
    total, notes = sweep.metrics.status.size, []
    if diverged := int((sweep.metrics.status.values == "diverged").sum()):
        notes.append(
            f"{diverged:,} of {total:,} runs diverged. Their measures are NaN, and effects.csv "
            "counts them for each condition. Try a smaller dt_ms."
        )
    if n_silent:
        notes.append(
            f"{n_silent:,} of {total:,} runs are silent after the transient. Their rate is 0, "
            "and measures that need spikes are NaN."
        )
    if sweep.metrics.sizes["replicate"] == 1:
        notes.append(
            "One replicate gives no interval, so chance is not ruled out. Raise replicates."
        )
    if "convergence" in per_measure_tables(sweep):
        notes += _step_warnings(sweep)
    return notes


def _step_warnings(sweep: Sweep) -> list[str]:
    notes, finest, everyone = [], min(sweep.labels[effects.STEP]), sweep.populations[-1]
    off: dict[float, list[str]] = {}
    wrong = 0
    for measure in sweep.headline:
        table = effects.convergence_table(sweep, measure)
        kept = (table.population == everyone) & ~(table.ci_low * table.ci_high <= 0)
        kept &= table.relative_difference.abs() > UNCONVERGED
        for axis in set(sweep.axes) - {effects.STEP}:
            kept &= table[axis] == sweep.labels[axis][sweep.baseline[axis]]
        for dt, change in zip(
            table[kept][effects.STEP], table[kept].relative_difference, strict=True
        ):
            side = "below" if change < 0 else "above"
            off.setdefault(dt, []).append(
                f"the {_name(sweep, measure)} is {abs(change):.0%} {side}"
            )
        wrong += int((effects.step_effects_table(sweep, measure).population == everyone).sum())
    for dt, parts in off.items():
        notes.append(
            f"Not converged at dt_ms {dt:g}: {', '.join(parts)} the value at {finest:g} ms."
        )
    if wrong:
        notes.append(
            f"{wrong:,} effects on the headline measures change sign, vanish or appear at the "
            "finest step. step_effects.csv lists them."
        )
    return notes
