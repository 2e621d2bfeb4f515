"""Effects on one population that the numbers of the whole network do not show."""

import numpy as np

from izhi_core.inference import caveats, scales
from izhi_core.inference.contrasts import Contrast, reported
from izhi_core.inference.effects import along
from izhi_core.inference.findings.causes import Cause
from izhi_core.inference.statistics import ALPHA
from izhi_core.inference.wording import amount, number, setting, the
from izhi_core.wording import listed

_MOST = 2
_LEAST_SIZE = 0.3  # as a share of the larger value


def set_outright(cause: Cause, key: str) -> set[int]:
    """The populations whose `silence` or `spikes` the cause sets. That they change is no news."""
    sweep, texts = cause.sweep, []
    for axis in (each for each in sweep.study.get("axes", ()) if each["name"] == cause.axis):
        for k in (sweep.baseline[cause.axis], *cause.values):
            for path, value in axis["overrides"][
                axis["labels"].index(sweep.labels[cause.axis][k])
            ].items():
                texts += [
                    f"{path}.{part}.".lower()
                    for part in (value if isinstance(value, dict) else [""])
                ]
    found = set()
    for p, name in enumerate(map(str.lower, sweep.populations[:-1])):
        starts = f"populations.{name}.{key}.", f"{key}.{name}.", f"{key}_{name[:3]}."
        if any(text.startswith(starts) for text in texts):
            found.add(p)
    return found


def in_populations(cause: Cause) -> list[Contrast]:
    """The largest, clear ones: where the whole network's is small, missing or the other way.

    Of a lesion they are the point, and so all count that matter.
    """
    sweep, axis, found = cause.sweep, cause.axis, []
    parts = range(len(sweep.populations) - 1)
    lesioned = set_outright(cause, "silence")
    trivial = lesioned | set_outright(cause, "spikes")
    whole = {each.measure: each for each in cause.large}
    for measure in cause.measures if len(parts) > 1 else ():
        result = along(sweep, measure, axis)
        is_lone = reported(sweep, measure).shape[-1] == 1
        for p in (p for p in parts if p not in trivial):
            size = np.abs(result.difference.mean[p, cause.values])
            is_clear = result.p_adjusted[p, cause.values] * len(parts) * len(cause.measures) < ALPHA
            margin = scales.margin(sweep, measure, result.reference_mean[p, cause.values])
            if not (holds := (is_clear | is_lone) & (size >= margin) & (size > 0)).any():
                continue
            for k in np.argsort(-np.where(holds, size, -1), kind="stable")[: min(holds.sum(), 3)]:
                places = sweep.place(), sweep.place(**{axis: cause.values[k]})
                own = Contrast(sweep, measure, tuple((p, *place[1:]) for place in places))
                if any(each.kind != caveats.SPLIT for each in own.caveats):
                    continue
                told = measure in whole and Contrast(sweep, measure, places).change.mean
                if lesioned or (own.size >= _LEAST_SIZE and not told * own.change.mean > 0):
                    found.append(own)
                break
    firsts = {each.places[0][0]: each for each in reversed(found)}  # by the order of the headline
    return sorted(firsts.values(), key=lambda each: -each.size)[: 2 * _MOST if lesioned else _MOST]


def whose(effect: Contrast) -> str:
    return (
        f"{the(effect.sweep, effect.measure)} of “{effect.sweep.populations[effect.places[0][0]]}”"
    )


def in_words(cause: Cause, effects: list[Contrast]) -> str:
    sweep = cause.sweep
    return listed(
        [
            f"{whose(each)} {'rises' if each.change.mean > 0 else 'falls'} from "
            f"{number(each.before)} to {amount(sweep, each.measure, each.after)}"
            + f" at {setting(sweep, cause.axis, cause.ends(each)[1])}"
            * (len(cause.values) > 1)
            for each in effects
        ]
    )


def beside_the_whole(cause: Cause) -> str:
    effects = in_populations(cause)
    if not set_outright(cause, "silence"):
        return f"But {in_words(cause, effects)}." if effects else ""
    others = f" Elsewhere, {in_words(cause, effects)}." if effects else ""
    return f"The silenced neurons count in these numbers.{others}"
