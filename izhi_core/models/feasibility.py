"""These checks tell whether a projection can be made between its two populations."""

from collections.abc import Callable
from typing import Any

import numpy as np

from izhi_core.errors import SettingError
from izhi_core.models.distributions import LEAST_KEPT, Drawn
from izhi_core.models.projection import Projection
from izhi_core.models.wiring.rule import Ends

MAX_DELAY_STEPS = 60_000  # the engine holds a delay in 16 bits


def conductance_unit(current_unit: str) -> str:
    """Return the unit of a conductance onto a model with this unit of current."""
    known = {"pA": "nS", "nA": "µS", "µA/cm²": "mS/cm²", "mV/ms": "1/ms", "": "1", "1": "1"}
    return known.get(current_unit, f"({current_unit})/mV")


def weight_unit(projection: Projection, current_unit: str) -> str:
    """Return the unit of a projection's weights onto a model with this unit of current."""
    if projection.synapse.reversal_mv is not None:
        return conductance_unit(current_unit)
    return "mV" if projection.synapse.is_jump else current_unit or "1"


def check_projection(projection: Projection, ends: Ends, steps_per_ms: int) -> None:
    """Refuse a projection whose rule, delays or weights cannot be simulated."""
    projection.rule.check(ends)
    _check_delays(projection, steps_per_ms)
    if projection.synapse.reversal_mv is not None:
        weights = projection.listed_weights
        if weights is None:
            projection.synapse.check_sign("weight", projection.weight)
        else:
            what = "a negative conductance. Inhibition comes from a low reversal_mv"
            _refuse_listed_weights(projection, weights, weights < 0, what)
    if projection.plasticity:
        _check_first_weights(projection, projection.plasticity.w_min, projection.plasticity.w_max)


def shortest_delay_ms(projection: Projection, steps_per_ms: int) -> float:
    """Return the shortest delay that a normal or lognormal draw may have.

    A jump needs one step, and half a step is rounded up to that.
    """
    return 0.5 / steps_per_ms if projection.synapse.is_jump else 0.0


def _check_delays(projection: Projection, steps_per_ms: int) -> None:
    """Refuse delays that are too short for the synapse, or too long for the engine."""
    shortest, longest = (ms * steps_per_ms for ms in projection.delay_range_ms)
    delay = projection.delay_ms
    fewest_steps = 0.5 if projection.has_listed_delays else 1 - 1e-9  # a file's are rounded
    if isinstance(delay, Drawn) and not delay.uniform:
        low = max(shortest_delay_ms(projection, steps_per_ms), delay.bounds[0])
        if low > delay.bounds[1] or delay.share_between(low, delay.bounds[1]) < LEAST_KEPT:
            message = f"hardly any of these delays is {low:g} ms or more. Raise their mean."
            raise SettingError("delay_ms", message)
    elif projection.synapse.is_jump and shortest < fewest_steps:
        message = (
            f"a {projection.synapse.kind} synapse needs a delay. "
            f"Set delay_ms to {1 / steps_per_ms:g} or more."
        )
        raise _delay_error(projection, np.argmin, message)
    if longest > MAX_DELAY_STEPS:
        advice = "Give it a `max`" if isinstance(delay, Drawn) else "Shorten it"
        message = f"delay_ms is over {MAX_DELAY_STEPS:,} steps. {advice} or raise dt_ms."
        raise _delay_error(projection, np.argmax, message)


def _delay_error(
    projection: Projection, find_worst: Callable[[np.ndarray], Any], message: str
) -> SettingError:
    """Point at `delay_ms`, or at the worst row if the delays come from a file."""
    listed = projection.listed_delays_ms
    if listed is None:
        return SettingError("delay_ms", message)
    return _file_error(projection, int(find_worst(listed)), message)


def _file_error(projection: Projection, synapse: int, message: str) -> SettingError:
    assert projection.file
    return SettingError(str(projection.rule_key), f"{projection.file.place_of(synapse)}: {message}")


def _check_first_weights(projection: Projection, low: float, high: float) -> None:
    """Refuse plastic weights that start with both signs, or outside the rule's bounds."""
    least, greatest = projection.weight_range
    bounds = f"w_min and w_max ({low:g} to {high:g})"
    weights = projection.listed_weights
    if weights is not None:
        first_nonzero = weights[weights != 0][:1].sum()
        what = "unlike others in sign. Give each sign a projection"
        _refuse_listed_weights(projection, weights, weights * first_nonzero < 0, what)
        sizes = np.abs(weights)
        outside = (sizes < low * (1 - 1e-6)) | (sizes > high * (1 + 1e-6))
        _refuse_listed_weights(
            projection, weights, outside, f"in size outside {bounds}. Widen these"
        )
    elif least < 0 < greatest:
        message = "plastic weights have one sign, and these may have either. Add `min` or `max`."
        raise SettingError("weight", message)
    elif min(abs(least), abs(greatest)) < low or max(abs(least), abs(greatest)) > high:
        what = f"is {least:g}" if least == greatest else f"runs from {least:.3g} to {greatest:.3g}"
        advice = "" if least == greatest else ", or narrow the weights"
        message = f"the weight {what}, in size outside {bounds}. Widen these{advice}."
        raise SettingError("weight", message)


def _refuse_listed_weights(
    projection: Projection, weights: np.ndarray, is_bad: np.ndarray, what: str
) -> None:
    """Name the first of a file's weights that is bad, if there is one."""
    if projection.file and is_bad.any():
        k = projection.file.first_in_file(np.flatnonzero(is_bad))
        scaled = "" if projection.weight == 1 else f", with the factor {projection.weight:g},"
        raise _file_error(projection, k, f"the weight{scaled} is {weights[k]:g}, {what}.")
