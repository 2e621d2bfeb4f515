"""Whether a projection can be made between its two populations."""

import numpy as np

from izhi_core.errors import SettingError
from izhi_core.models.distributions import Drawn
from izhi_core.models.edges import Edges
from izhi_core.models.projection import Projection

MAX_DELAY_STEPS = 60_000


def conductance_unit(current_unit: str) -> str:
    known = {"pA": "nS", "nA": "µS", "µA/cm²": "mS/cm²", "mV/ms": "1/ms", "": "1", "1": "1"}
    return known.get(current_unit, f"({current_unit})/mV")


def weight_unit(projection: Projection, current_unit: str) -> str:
    if projection.synapse.reversal_mv is not None:
        return conductance_unit(current_unit)
    return "mV" if projection.synapse.kind == "delta" else current_unit or "1"


def check_projection(projection: Projection, sources: range, targets: range, per_ms: int) -> None:
    if projection.rule:
        _check_rule(projection, sources, targets)
    _check_delays(projection, per_ms)
    if projection.synapse.reversal_mv is not None:
        if projection.has_listed_weights:
            what = "a negative conductance. Inhibition comes from a low reversal_mv"
            _refuse_weights(projection, _listed_weights(projection) < 0, what)
        else:
            projection.synapse.check_sign("weight", projection.weight)
    if projection.plasticity:
        _check_start(projection, projection.plasticity.w_min, projection.plasticity.w_max)


def _check_rule(projection: Projection, sources: range, targets: range) -> None:
    overlap = max(sources.start, targets.start) < min(sources.stop, targets.stop)
    barred = overlap and not projection.autapses
    for key, name, others in (
        ("in_degree", projection.source, sources),
        ("out_degree", projection.target, targets),
    ):
        if (degree := getattr(projection, key) or 0) > len(others) - barred:
            beside = " beside the neuron itself" * barred
            message = f"{key} is {degree}, but '{name}' has only {len(others) - barred} neurons"
            raise SettingError(key, f"{message}{beside}. Lower it.")
    if projection.total and (not sources or len(targets) <= barred):
        message = f"total is {projection.total}, but there is no pair to connect. Set it to 0."
        raise SettingError("total", message)
    if projection.one_to_one and len(sources) != len(targets):
        raise SettingError(
            "one_to_one",
            f"one_to_one needs equal sizes, but '{projection.source}' has {len(sources)} neurons "
            f"and '{projection.target}' {len(targets)}. Change a size or the rule.",
        )
    if projection.one_to_one and barred:
        message = "one_to_one would connect each neuron to itself only. Change the rule."
        raise SettingError("autapses", message)


def shortest_delay_ms(projection: Projection, per_ms: int) -> float:
    """That a normal or lognormal draw may have. Half a step is rounded up."""
    return 0.5 / per_ms * (projection.synapse.kind == "delta")


def _check_delays(projection: Projection, per_ms: int) -> None:
    shortest, longest = (ms * per_ms for ms in projection.delay_range_ms)
    delay, listed = projection.delay_ms, projection.listed_delays_ms
    if isinstance(delay, Drawn) and not delay.uniform:
        low = max(shortest_delay_ms(projection, per_ms), delay.bounds[0])
        if low > delay.bounds[1] or delay.share_between(low, delay.bounds[1]) < 0.01:
            message = f"hardly any of these delays is {low:g} ms or more. Raise their mean."
            raise SettingError("delay_ms", message)
    elif projection.synapse.kind == "delta" and shortest < (1 - 1e-9 if listed is None else 0.5):
        message = f"a delta synapse needs a delay. Set delay_ms to {1 / per_ms:g} or more."
        if listed is not None:
            raise SettingError("edges", f"{place_of(projection, int(listed.argmin()))}: {message}")
        raise SettingError("delay_ms", message)
    if longest > MAX_DELAY_STEPS:
        advice = "Give it a `max`" if isinstance(delay, Drawn) else "Shorten it"
        message = f"delay_ms is over {MAX_DELAY_STEPS:,} steps. {advice} or raise dt_ms."
        if listed is not None:
            raise SettingError("edges", f"{place_of(projection, int(listed.argmax()))}: {message}")
        raise SettingError("delay_ms", message)


def _check_start(projection: Projection, low: float, high: float) -> None:
    """Learning starts from weights of one sign, within its bounds."""
    least, greatest = projection.weight_range
    bounds = f"w_min and w_max ({low:g} to {high:g})"
    if projection.has_listed_weights:
        weights = _listed_weights(projection)
        unlike = weights * weights[weights != 0][:1].sum() < 0
        _refuse_weights(projection, unlike, "unlike others in sign. Give each sign a projection")
        sizes = np.abs(weights)
        outside = (sizes < low * (1 - 1e-6)) | (sizes > high * (1 + 1e-6))
        _refuse_weights(projection, outside, f"in size outside {bounds}. Widen these")
    elif least < 0 < greatest:
        message = "plastic weights have one sign, and these may have either. Add `min` or `max`."
        raise SettingError("weight", message)
    elif min(abs(least), abs(greatest)) < low or max(abs(least), abs(greatest)) > high:
        what = f"is {least:g}" if least == greatest else f"runs from {least:.3g} to {greatest:.3g}"
        advice = "" if least == greatest else ", or narrow the weights"
        message = f"the weight {what}, in size outside {bounds}. Widen these{advice}."
        raise SettingError("weight", message)


def _listed_weights(projection: Projection) -> np.ndarray:
    return np.asarray(projection.content.weights) * projection.weight


def _refuse_weights(projection: Projection, is_bad: np.ndarray, what: str) -> None:
    if is_bad.any():
        content, bad = projection.content, np.flatnonzero(is_bad)
        k = int(bad[content.rows[bad].argmin()] if isinstance(content, Edges) else bad[0])
        scaled = "" if projection.weight == 1 else f", with the factor {projection.weight:g},"
        message = f"the weight{scaled} is {_listed_weights(projection)[k]:g}, {what}."
        raise SettingError(str(projection.rule), f"{place_of(projection, k)}: {message}")


def place_of(projection: Projection, synapse: int) -> str:
    content = projection.content
    if isinstance(content, Edges):
        return projection.listed.table.place(content.rows[synapse])
    row = np.searchsorted(content.starts, synapse, side="right")
    return f"{projection.matrix}, row {row}, column {content.targets[synapse] + 1} (from 1)"
