"""Pairs of axes where the effect of one depends on the other."""

import numpy as np

from izhi_core.inference import caveats, scales
from izhi_core.inference.contrasts import Contrast, reported, summary
from izhi_core.inference.effects import STEP, has_steps
from izhi_core.inference.findings.causes import CHI, FANO, comparable, worth_telling
from izhi_core.inference.findings.finding import Basis, Curve, Finding, Picture, sentences
from izhi_core.inference.findings.steps import other_step, step_check
from izhi_core.inference.statistics import ALPHA, estimate, holm, mean_of
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import amount, label, number, setting, the
from izhi_core.wording import listed

_MOST = 3
_MOST_VALUES = 5
_LEAST_SIZE = 0.25  # as a share of the largest of the four values


def interaction_findings(sweep: Sweep, axes: list[str]) -> list[Finding]:
    """The step's interactions are left to each finding's own check."""
    found = []
    for pair in sweep.pairs:
        if set(pair) <= set(axes) and not (STEP in pair and has_steps(sweep)):
            corners = [sweep.place(**{a: k}) for a in pair for k in range(len(sweep.labels[a]))]
            # The Fano factor grows so steeply with synchrony that all pairs would seem to interact.
            names = [
                k for k in comparable(sweep, corners) if k != FANO or CHI not in sweep.headline
            ]
            strongest = (_strongest(sweep, measure, *pair) for measure in names)
            if told := [each for each in strongest if each]:
                found.append(_finding(worth_telling(told)[0], *pair))
    return sorted(found, key=lambda each: -each.weight)[:_MOST]


def _strongest(sweep: Sweep, measure: str, context: str, axis: str) -> Contrast | None:
    """The effect of `axis` that differs most, at some value of `context`, from the baseline's."""
    i, j = sweep.baseline[context], sweep.baseline[axis]

    def corners(array: np.ndarray) -> list[np.ndarray]:
        plane = sweep.section(array, context, axis)[-1]
        return np.broadcast_arrays(plane[:, j, None], plane, plane[i, j], plane[i])  # type: ignore[return-value]

    a, b, c, d = corners(reported(sweep, measure))
    change = estimate(b - a - (d - c), sum(corners(scales.resolution(sweep, measure))))
    p_value = change.p_value
    p_value[i], p_value[:, j] = np.nan, np.nan
    is_clear = (holm(p_value[None])[0] < ALPHA) | (a.shape[-1] == 1)
    means = np.array([mean_of(each) for each in (a, b, c, d)])
    size, top = np.abs(change.mean), np.abs(means).max(axis=0)
    # Two effects that merely multiply, as doubling and doubling again, are no news.
    surprise = np.abs(means[1] * means[2] - means[0] * means[3])
    larger = np.maximum(*np.abs([means[1] * means[2], means[0] * means[3]]))
    # Nor is a value that silences whatever the other axis does. Waking a silent baseline is.
    is_news = np.where(larger > 0, surprise >= _LEAST_SIZE * larger, means[2] == 0)
    is_large = (size >= _LEAST_SIZE * top) & (size > scales.margin(sweep, measure, means[2]))
    ranked = np.where(is_clear & is_large & is_news & (2 * change.n >= a.shape[-1]), size, 0)
    for flat in np.argsort(-ranked, axis=None, kind="stable")[: min(np.count_nonzero(ranked), 20)]:
        k, m = map(int, np.unravel_index(flat, ranked.shape))
        places = [sweep.place(**{context: x, axis: y}) for x in (k, i) for y in (j, m)]
        contrast = Contrast(sweep, measure, tuple(places))
        if not (contrast.caveat(caveats.SHORT) or contrast.caveat(caveats.STEADY)):
            return contrast
    return None


def _finding(lead: Contrast, context: str, axis: str) -> Finding:
    sweep, measure = lead.sweep, lead.measure
    k, m = (lead.places[1][1 + sweep.axes.index(each)] for each in (context, axis))
    shown = list(range(len(sweep.labels[axis])))
    if len(shown) > _MOST_VALUES:
        shown = sorted([sweep.baseline[axis], m])
    means = summary(sweep, measure).mean

    def row(at: int, **where: int) -> str:
        *first, last = (means[sweep.place(**{context: at, axis: each}, **where)] for each in shown)
        words = [*map(number, first), amount(sweep, measure, last)]
        return listed(["no value" if word.startswith("–") else word for word in words])

    check, step, usual = step_check([lead]), other_step(sweep), sweep.baseline[context]
    values = listed([label(sweep, axis, each) for each in shown])
    is_saturated = any(caveats.saturated_runs(sweep)[place] for place in lead.places)
    body = sentences(
        f"At {setting(sweep, context, k)}, {the(sweep, measure)} for {axis} {values} is {row(k)}; "
        f"at {label(sweep, context, usual)} it is {row(usual)}.",
        check.text,
        "" if step is None else f"The first values are then {row(k, dt_ms=step)}.",
        f"{caveats.saturated_where(sweep, list(lead.places))[0]}." if is_saturated else "",
        lead.caveat(caveats.SPLIT),
    )
    pictures = tuple(
        Picture(place, f"{sweep.name(context, k)}, {sweep.name(axis, each)}")
        for place, each in zip(lead.places, (sweep.baseline[axis], m), strict=False)
    )
    cause = "the case" if context == "case" else context
    title = f"The effect of {axis} depends on {cause}{check.fails}."
    curve = Curve(measure, axis, lead.places[0])
    found = Finding(title, body, f"{context} × {axis}", weight=lead.size, basis=Basis((lead,)))
    return found._replace(pictures=pictures, curve=curve)
