"""What state a condition is in (its regime and its rhythms), and how two conditions differ."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from izhi_core.inference import criteria, limits, rhythms
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import condition, number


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


def is_still(told: State, found: State) -> bool:
    """Tell whether other runs bear out a state: its regime, and any rhythm that it has."""
    if told.synchrony and told.synchrony != found.synchrony:
        return False
    if {told.regularity, found.regularity} == {"regular", "irregular"}:
        return False
    return bool(np.isnan(told.rhythm_hz)) or _has_rhythm_of(found, told)


def _has_rhythm_of(state: State, other: State) -> bool:
    resolution_hz = float(np.fmax(state.resolution_hz, other.resolution_hz))
    return any(
        rhythms.is_same_rhythm(hz, other.rhythm_hz, resolution_hz)
        for hz in (state.rhythm_hz, state.second_rhythm_hz)
    )


class RhythmChange(NamedTuple):
    """The rhythm at `place` is not at `other_place`, which has another rhythm or none."""

    place: Place
    state: State
    other_place: Place
    other_state: State

    def is_like(self, again: "RhythmChange | None") -> bool:
        """Tell whether other runs lose the same rhythm between the same places."""
        return (
            again is not None
            and again.place == self.place
            and _has_rhythm_of(again.state, self.state)
        )


def rhythm_change(sweep: Sweep, before: Place, after: Place) -> RhythmChange | None:
    """Find a rhythm that comes, goes or moves between two conditions.

    That one is found here and not there is no proof of a difference, so their spectra are tested.
    Silent and saturated runs have no rhythm of their own to compare.
    """
    if any(limits.saturated_runs(sweep)[sweep.index(place)] for place in (before, after)):
        return None
    for here, there in ((before, after), (after, before)):
        state, other = state_of(sweep, here), state_of(sweep, there)
        if np.isnan(state.rhythm_hz) or other.synchrony == "silent" or _has_rhythm_of(other, state):
            continue
        if rhythms.is_clearly_stronger(sweep, here, there, state.rhythm_hz, other.rhythm_hz):
            return RhythmChange(here, state, there, other)
    return None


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
    text = f"a rhythm {_frequency(state)}"
    if np.isfinite(state.second_rhythm_hz):
        text += f" and a weaker one near {_roughly(state.second_rhythm_hz)} Hz"
    return text


def state_in_words(state: State) -> str:
    """Write all that is known of a state, as in "synchronous regular, with a rhythm near 8 Hz"."""
    regime, rhythm = regime_in_words(state), rhythm_in_words(state)
    if state.synchrony == "silent":
        return regime
    return f"{regime or 'of no clear regime'}, with {rhythm or 'no clear rhythm'}"


def rhythm_change_in_words(sweep: Sweep, change: RhythmChange) -> str:
    """Write a sentence on the rhythm at each of the two places."""
    here, there = (condition(sweep, place) for place in (change.place, change.other_place))
    own = _frequency(change.state)
    if np.isfinite(change.other_state.rhythm_hz):
        other = _frequency(change.other_state)
        return f"The strongest rhythm is {own} at {here}, but {other} at {there}."
    return f"A rhythm {own} shows at {here}, but not at {there}."


def _frequency(state: State) -> str:
    """Write that of the strongest rhythm, as in "near 8 Hz"."""
    if state.resolution_hz > criteria.SAME_RHYTHM * state.rhythm_hz:  # "near" would promise more
        return f"at {_roughly(state.rhythm_hz)} ± {number(state.resolution_hz / 2)} Hz"
    return f"near {_roughly(state.rhythm_hz)} Hz"


def _roughly(frequency_hz: float) -> str:
    return number(float(f"{frequency_hz:.2g}") if frequency_hz < 100 else frequency_hz)
