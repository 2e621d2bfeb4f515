"""What state a condition is in: its regime and its rhythms."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from izhi_core.inference import criteria, rhythms
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import number


class State(NamedTuple):
    """What most of a condition's runs do. A word is empty, and a number NaN, if it is not known."""

    synchrony: str  # silent, asynchronous or synchronous
    regularity: str  # regular or irregular
    rhythm_hz: float = np.nan
    second_rhythm_hz: float = np.nan
    resolution_hz: float = np.nan


def state_of(sweep: Sweep, place: Place) -> State:
    """Find the state of one population in one condition."""
    index = sweep.index(place)
    if (sweep.record("measured_spikes")[index] == 0).all():
        return State("silent", "")
    synchrony = regularity = ""
    if "regime" in sweep.metrics:
        regimes = [label.partition(" ") for label in sweep.values("regime")[index]]
        synchrony = _commonest([first for first, _, _ in regimes])
        regularity = _commonest([last for _, _, last in regimes])
    is_short = sweep.mean_record("counted_intervals")[index] < criteria.INTERVALS_FOR_A_VALUE
    if is_short and regularity == "regular":  # which short trains seem to be
        regularity = ""
    if not rhythms.has_rhythms(sweep) or sweep.only_cells:
        return State(synchrony, regularity)
    found = rhythms.rhythms(sweep)
    frequencies = found.strongest_hz, found.second_hz, found.resolution_hz
    return State(synchrony, regularity, *(float(each[index]) for each in frequencies))


def _commonest(words: list[str]) -> str:
    word, count = Counter(words).most_common(1)[0]
    is_agreed = count >= criteria.AGREEING_REGIMES * len(words)
    return word if is_agreed and word != "undefined" else ""


def regime_in_words(state: State) -> str:
    """Write the regime, as in "asynchronous irregular"."""
    return f"{state.synchrony} {state.regularity}".strip() if state.synchrony else ""


def rhythm_in_words(state: State) -> str:
    """Write the rhythms, as in "a rhythm near 8 Hz", or nothing if there is none."""
    if np.isnan(state.rhythm_hz):
        return ""
    text = f"a rhythm near {_roughly(state.rhythm_hz)} Hz"
    if state.resolution_hz > criteria.SAME_RHYTHM * state.rhythm_hz:  # "near" would promise more
        text = f"a rhythm at {_roughly(state.rhythm_hz)} ± {number(state.resolution_hz / 2)} Hz"
    if np.isfinite(state.second_rhythm_hz):
        text += f" and a weaker one near {_roughly(state.second_rhythm_hz)} Hz"
    return text


def _roughly(frequency_hz: float) -> str:
    return number(float(f"{frequency_hz:.2g}") if frequency_hz < 100 else frequency_hz)
