"""What state a condition is in: its regime, its rhythms, and who fires first."""

import numpy as np

from izhi_core.inference import caveats, rhythms
from izhi_core.inference.contrasts import summary
from izhi_core.inference.findings.finding import Basis, Finding, sentences
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import amount, capital, number, percent, the
from izhi_core.wording import listed


def _commonest(labels: list[str]) -> str:
    """Empty unless two runs in three agree."""
    found = max(sorted(set(labels)), key=labels.count)
    return found if 3 * labels.count(found) >= 2 * len(labels) and found != "undefined" else ""


def state(sweep: Sweep, place: Place) -> str:
    """silent, asynchronous, synchronous, or nothing if that is not known."""
    if "regime" in sweep.metrics:
        return _commonest([label.split()[0] for label in sweep.values("regime")[place]])
    return "silent" * bool((sweep.record("measured_spikes")[place] == 0).all())


def regime(sweep: Sweep, place: Place) -> str:
    """The same, with its regularity. Short trains look regular, so they do not get that word."""
    label = _commonest(list(sweep.values("regime")[place])) if "regime" in sweep.metrics else ""
    if label.endswith(" regular") and sweep.mean_record("counted_intervals")[place] < 10:
        label = ""
    return label or state(sweep, place)


def _hz(frequency: float) -> str:
    return number(float(f"{frequency:.2g}") if frequency < 100 else frequency)


def rhythm(sweep: Sweep, place: Place) -> str:
    if not rhythms.has_rhythms(sweep):
        return ""
    first, second, step, share = (each[place] for each in rhythms.rhythms(sweep))
    if np.isnan(first):
        return ""
    weaker = f" and a weaker one near {_hz(second)} Hz" * bool(np.isfinite(second))
    error = f" ± {number(step / 2)}" * bool(step > 0.1 * first)
    few = f" (the peak of only {percent(share)} of the runs)" if share < 0.5 else ""
    return f"a rhythm at {_hz(first)}{error} Hz{few}{weaker}"


def _described(kind: str, beat: str) -> str:
    joint = "but has" if kind.startswith("asynchronous") else "with"
    return f"the network is {kind}" + f", {joint} {beat}" * bool(beat)


def change_of_state(
    sweep: Sweep, before: Place, after: Place, where: str, *, with_rhythm: bool
) -> str:
    """A sentence on the second condition, if its regime or its rhythm is another."""
    kind, beat = regime(sweep, after), rhythm(sweep, after) if with_rhythm else ""
    if sweep.only_cells or kind == "silent":
        return ""
    # A regime without its regularity is the same as one with it.
    old_kind = regime(sweep, before)
    if kind and not (old_kind and (old_kind.startswith(kind) or kind.startswith(old_kind))):
        return f"{where} {_described(kind, beat)}."
    if not beat:
        had_one = with_rhythm and rhythm(sweep, before)
        return f"{where} no rhythm stands out." if had_one else ""
    old, new = (rhythms.rhythms(sweep).strongest_hz[place] for place in (before, after))
    step = max(rhythms.rhythms(sweep).resolution_hz[place] for place in (before, after))
    # Where the runs disagree, which rhythm comes first is chance.
    are_sure = not any(rhythms.is_mixed(sweep)[place] for place in (before, after))
    if are_sure and abs(new - old) > max(step, 0.25 * min(old, new)):
        return f"{where} the strongest rhythm is at {_hz(new)} Hz instead of {_hz(old)} Hz."
    return f"{where} the network has {beat}." if np.isnan(old) else ""


def _value(sweep: Sweep, measure: str, place: Place, is_first: bool) -> str:
    result, name = summary(sweep, measure), the(sweep, measure)
    if not result.n[place]:
        return "no rhythm stands out" if measure == rhythms.PEAK else f"{name} is undefined"
    text = f"{name} is {amount(sweep, measure, result.mean[place])}"
    low, high = number(result.low[place]), number(result.high[place])
    if low == high or sweep.is_noiseless:
        return text
    return f"{text} ({'95% interval ' * is_first}{low} to {high})"


def _lags(sweep: Sweep, place: Place) -> str:
    if "lag_ms" not in sweep.measures:
        return ""
    result, parts = summary(sweep, "lag_ms"), []
    names = sweep.populations[:-1]
    for p, name in enumerate(names):
        at = (p, *place[1:])
        if result.low[at] > 0.1 and 2 * result.n[at] >= sweep.metrics.sizes["replicate"]:
            rest = names[1 - p] if len(names) == 2 else "others"
            parts.append((name, f"{number(result.mean[at])} ms", rest))
    if len(parts) > 1:
        late = listed([f"{name} by {lag}" for name, lag, _ in parts])
        return f"Some populations fire after the others: {late}."
    return "".join(f"The {name} neurons fire {lag} after the {rest}." for name, lag, rest in parts)


def baseline_finding(sweep: Sweep) -> Finding:
    """The state of the baseline, or of a study's only condition."""
    place = sweep.place()
    kind, beat = regime(sweep, place), "" if sweep.only_cells else rhythm(sweep, place)
    measures = [name for name in sweep.headline if not (beat and name == rhythms.PEAK)]
    measures = [name for name in measures if name != "lag_ms"] or measures  # `_lags` tells it
    values = [_value(sweep, name, place, name == measures[0]) for name in measures]
    if kind and not sweep.only_cells:
        title = _described(kind, beat)
    else:
        title = f"the network has {beat}" if beat else values.pop(0)
    notes = {
        c.kind: c.text for name in measures[::-1] for c in caveats.caveats(sweep, name, [place])
    }
    notes.pop(caveats.SPLIT, "")  # that has a finding of its own
    if sweep.swept:  # and these a warning
        notes.pop(caveats.SHORT, "")
    numbers = capital(listed(values)) + "." if values else ""
    body = sentences(numbers, _lags(sweep, place), *notes.values())
    title = capital("at the baseline " * bool(sweep.swept) + title + ".")
    names = dict.fromkeys([*measures, *[rhythms.PEAK] * bool(beat)])
    return Finding(title, body, basis=Basis(values=tuple((name, place) for name in names)))
