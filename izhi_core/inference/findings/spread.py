"""Where the runs of one condition disagree, and how much of the variance is the seed's."""

import numpy as np

from izhi_core.inference import caveats, importance
from izhi_core.inference.findings.finding import Basis, Finding, Picture, sentences
from izhi_core.inference.splits import is_split, splits, state_measures
from izhi_core.inference.statistics import estimate, mean_of
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import amount, capital, condition, percent, the
from izhi_core.measures.arithmetic import ratio
from izhi_core.wording import counted


def split_findings(sweep: Sweep) -> list[Finding]:
    """One for the study, told by the split condition that is nearest to the baseline."""
    split = is_split(sweep)
    if not split.any():
        return []
    measure = next(name for name in state_measures(sweep) if splits(sweep, name).found[-1].any())
    result = splits(sweep, measure)
    width = (result.high_mean - result.low_mean)[-1]
    distance = sweep.off_baseline("sample")[0] - 0.5 * width / np.nanmax(width)
    nearest = np.where(result.found[-1], distance, np.inf).argmin()
    place = (len(sweep.populations) - 1, *map(int, np.unravel_index(nearest, split.shape)))
    where = f"at {condition(sweep, place)} " * bool(sweep.swept)
    values = sweep.values(measure)[place]
    mean = mean_of(values)
    saturated = caveats.saturated_runs(sweep)[place]
    body = sentences(
        capital(f"{where}{caveats.split_in_words(sweep, measure, place)}."),
        f"Their mean of {amount(sweep, measure, mean)} describes none of them."
        * bool(np.nanmin(np.abs(values - mean)) > 0.1 * mean),
        f"Firing is saturated in {counted(saturated, 'run')}." * bool(saturated),
        "splits.csv lists them all." * bool(split.sum() > 1),
    )
    pictures = tuple(
        Picture(place, f"replicate {k}: {amount(sweep, measure, values[k])}", k)
        for k in (int(np.nanargmin(values)), int(np.nanargmax(values)))
    )
    count = f" in {split.sum():,} of {split.size:,} conditions" * bool(sweep.swept)

    def differs(there: Sweep) -> str:
        return f"no split shows {where}".strip() * (not splits(there, measure).found[place])

    title, basis = (
        f"The runs split into two groups{count}.",
        Basis(differs=differs, places=(place,)),
    )
    return [Finding(title, body, pictures=pictures, basis=basis)]


def variance_findings(sweep: Sweep) -> list[Finding]:
    if len(sweep.swept) < 2 or "sample" in sweep.swept or sweep.only_cells:
        return []
    measure = next((k for k in sweep.headline if k in state_measures(sweep)), "")
    if not measure:
        return []
    table = importance.variance_table(sweep, measure)
    table = table[table.population == sweep.populations[-1]].set_index("source")
    if not len(axes := table.share[sweep.swept].dropna()):
        return []
    title = (
        f"Of the axes, {axes.idxmax()} explains most of the variance in {the(sweep, measure)} "
        f"over the whole grid: {percent(axes.max())}."
    )
    if importance.SEED not in table.index:
        return [Finding(title)]
    seed, values = table.share[importance.SEED], sweep.values(measure)[-1]
    body = f"The seed explains {percent(seed)}."
    squares = np.nansum((values - mean_of(values)[..., None]) ** 2, axis=-1).ravel()
    order = np.argsort(-squares, kind="stable")
    few = order[: 1 + int((squares[order].cumsum() < 0.8 * squares.sum()).sum())]
    if seed >= 0.02 and len(few) <= len(squares) / 5:
        split = int(is_split(sweep).ravel()[few].sum())
        why = f", and in {split:,} of these the runs split" * bool(split)
        result = estimate(values)
        usual = np.ma.median(np.ma.masked_invalid(ratio(result.sd, np.abs(result.mean))))
        body = (
            f"The seed explains {percent(seed)}, but four fifths of that come from {len(few):,} of "
            f"the {len(squares):,} conditions{why}. "
            f"In a typical condition the runs differ by {percent(usual)}."
        )
    elif seed > axes.max():
        title = f"The seed explains more of the variance in {the(sweep, measure)} than any axis."
        body = f"It explains {percent(seed)}, and {axes.idxmax()} {percent(axes.max())}."
    return [Finding(title, body)]
