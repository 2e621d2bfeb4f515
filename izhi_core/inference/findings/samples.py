"""Findings of a sample, which has no baseline: one for each sampled parameter."""

import numpy as np
import pandas as pd
import xarray as xr

from izhi_core.inference import caveats, scales
from izhi_core.inference.contrasts import reported
from izhi_core.inference.effects import STEP
from izhi_core.inference.findings.finding import Basis, Curve, Finding, Picture, sentences
from izhi_core.inference.findings.steps import other_step
from izhi_core.inference.importance import sensitivity_table
from izhi_core.inference.statistics import Estimate, estimate, mean_of
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import capital, number, setting, the
from izhi_core.measures.arithmetic import ratio
from izhi_core.wording import listed

_WEAK = 0.3  # a partial rank correlation
_MOST = 8
_TURN = 2.5  # standard errors, against both ends of the range


def _of_points(sweep: Sweep, measure: str) -> np.ndarray:
    return mean_of(sweep.section(sweep.values(measure), "sample"))[-1]


def _course(sweep: Sweep, name: str, measure: str, prcc: float) -> str:
    """A rank correlation sees no turn, so the quarters of the range are compared too."""
    values = pd.Series(_of_points(sweep, measure)).rank().to_numpy()
    quarters = np.array_split(values[np.argsort(sweep.metrics[name].values)], 4)
    first, *inner, last = map(estimate, quarters)

    def lead(one: Estimate, other: Estimate) -> float:
        """In standard errors."""
        error = np.sqrt(ratio(one.sd**2, one.n) + ratio(other.sd**2, other.n))
        return float(ratio(one.mean - other.mean, error + 1e-9))

    for sign, words in ((1, "rises and then falls"), (-1, "falls and then rises")):
        if any(all(sign * lead(each, end) > _TURN for end in (first, last)) for each in inner):
            return words
    return "rises" if prcc > 0 else "falls"


def _table(sweep: Sweep) -> pd.DataFrame:
    """Without the measures that hardly vary, or whose bias would follow the rate, if any remain."""

    def is_telling(name: str) -> bool:
        means = _of_points(sweep, name)
        spread = np.fmax.reduce(means) - np.fmin.reduce(means)
        is_sound = caveats.is_unusable(sweep, name, [np.asarray])[-1].mean() <= 0.1
        return bool(is_sound and spread > scales.least_effect(name))

    names = [name for name in sweep.headline if is_telling(name)] or sweep.headline
    table = pd.concat([sensitivity_table(sweep, name) for name in names])
    return table[table.population == sweep.populations[-1]]


def sample_findings(sweep: Sweep) -> list[Finding]:
    table, found, weak, undecided = _table(sweep), [], [], []
    for name, rows in table.groupby("parameter"):
        clear = rows[(rows.ci_low * rows.ci_high > 0) & (rows.prcc.abs() >= _WEAK)]
        if len(clear):
            found.append(_finding(sweep, str(name), clear))
        elif (rows[["ci_low", "ci_high"]].abs().max(axis=1) < 1.5 * _WEAK).all():
            weak.append(str(name))
        else:
            undecided.append(str(name))
    found = sorted(found, key=lambda each: -each.weight)[:_MOST]
    if weak:
        body = "A peak or a dip within the range would not show in a rank correlation."
        found.append(
            Finding(
                f"No strong monotonic effect comes from {listed(weak, last='or')}.", body, "sample"
            )
        )
    if undecided:
        size = max(128, 2 ** int(np.log2(2 * len(sweep.labels["sample"]))))
        body = f"The intervals allow a strong effect as well as none. Sample {size:,} points."
        found.append(Finding(f"Undecided: the effect of {listed(undecided)}.", body, "sample"))
    return found


def _finding(sweep: Sweep, name: str, clear: pd.DataFrame) -> Finding:
    largest = clear.prcc.abs().max()
    lead = next(row for row in clear.itertuples() if abs(row.prcc) >= 0.8 * largest)
    rest = [
        f"{the(sweep, row.measure)} {_course(sweep, name, row.measure, row.prcc)} "
        f"({number(row.prcc)})"
        for row in clear.itertuples()
        if row.measure != lead.measure
    ]

    def again(other: Sweep) -> tuple[bool, str]:
        rows = sensitivity_table(other, lead.measure)
        *_, there = rows[rows.parameter == name].itertuples()
        return there.ci_low * there.ci_high > 0 and there.prcc * lead.prcc > 0, number(there.prcc)

    def differs(other: Sweep) -> str:
        holds, prcc = again(other)
        return "" if holds else f"the effect is not confirmed (rank correlation {prcc})"

    check = ""
    if (k := other_step(sweep)) is not None:
        holds, prcc = again(sweep.around(STEP, k))
        outcome = "holds" if holds else "does not hold"
        check = f"The effect {outcome} at {setting(sweep, STEP, k)} ({prcc})."
    body = sentences(
        f"Allowing for the other parameters, the rank correlation over {lead.n_points:,} points "
        f"is {number(lead.prcc)} "
        f"(95% interval {number(lead.ci_low)} to {number(lead.ci_high)}).",
        f"The other {lead.n_nan:,} points have no value." * bool(lead.n_nan),
        f"With it {listed(rest)}." if rest else "",
        check,
    )
    course = _course(sweep, name, lead.measure, lead.prcc)
    title = f"{capital(the(sweep, lead.measure))} {course} with {name}."
    curve = Curve(lead.measure, name, sweep.place())
    points = tuple(sweep.place(sample=k) for k in range(len(sweep.labels["sample"])))
    found = Finding(title, body, name, weight=largest, basis=Basis(differs=differs, places=points))
    return found._replace(pictures=_low_and_high(sweep, name), curve=curve)


def _low_and_high(sweep: Sweep, name: str) -> tuple[Picture, ...]:
    """Two points that are far apart in this parameter, and near the middle in the others."""
    ranks = pd.DataFrame({k: sweep.metrics[k].values for k in sweep.sampled}).rank(pct=True) - 0.5
    off = (ranks.drop(columns=name) ** 2).sum(axis=1)
    points = [int((off + 2 * (ranks[name] - end) ** 2).argmin()) for end in (-0.5, 0.5)]
    values = sweep.metrics[name].values
    return tuple(
        Picture(sweep.place(sample=k), f"{name} {number(values[k])} (point {k})") for k in points
    )


def over_the_sample(sweep: Sweep) -> Sweep:
    """The other axes, with each point's mean for a replicate, as no point is special."""
    names = [
        *sweep.measures,
        *(name for name in sweep.records if name in sweep.metrics and name != "spectrum"),
    ]
    dims = ("population", *sweep.axes)
    means = {
        name: (dims, mean_of(reported(sweep, name)), sweep.metrics[name].attrs) for name in names
    }
    coords = {axis: sweep.metrics[axis].values for axis in dims}
    pooled = xr.Dataset(means, coords, sweep.metrics.attrs).rename(sample="replicate")
    return Sweep(
        pooled, {a: sweep.labels[a][k] for a, k in sweep.baseline.items() if a != "sample"}
    )
