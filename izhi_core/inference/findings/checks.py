"""Whether a finding holds when the conditions behind it are run again, finer or longer."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from izhi_core.inference import answers, caveats, scales
from izhi_core.inference.contrasts import Contrast, reported
from izhi_core.inference.findings import states
from izhi_core.inference.findings.finding import Basis, Finding, Recheck, Way, sentences
from izhi_core.inference.findings.steps import compare_effects
from izhi_core.inference.statistics import ALPHA, estimate, mean_of
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import amount, capital, condition, number, the
from izhi_core.wording import listed

# An effect that is wholly the step's keeps a quarter of its size at a quarter of the step, or more.
_SHRUNK = 0.5


def way_of(check: str, before: set[float], after: set[float]) -> Way:
    """From the steps or the durations of the conditions, as they were and as they are now."""
    own, other = max(before, default=0), max(after, default=0)
    if check == "step":
        way = Way(f"at dt_ms {other:g}", f"at {own:g} ms", f"at {other:g} ms", "at a finer step")
        general = "at a quarter of the step"
    else:
        own_runs, other_runs = (f"in runs of {each:,.0f} ms" for each in (own, other))
        way = Way(other_runs, own_runs, other_runs, "in longer runs")
        general = "in runs four times as long"
    return way if len(before) == len(after) == 1 else Way(general, "at first", general, way.failing)


def recheck(basis: Basis, here: Sweep, there: Sweep, way: Way) -> Recheck:
    if basis.effects:
        pairs = [(each, replace(each, sweep=there)) for each in basis.effects]
        return compare_effects(pairs, way, _SHRUNK)
    if basis.nulls:
        return _still_none([replace(each, sweep=there) for each in basis.nulls], way)
    if basis.differs is None:
        return _same_values(basis.values, here, there, way)
    if text := basis.differs(there):
        return Recheck(False, f"But {way.there} {text}.")
    return Recheck(True, f"That holds {way.there}.")


def _still_none(contrasts: list[Contrast], way: Way) -> Recheck:
    clear = [
        each
        for each in contrasts
        if each.is_large and each.is_apart and not each.change.p_value * len(contrasts) > ALPHA
        if not each.caveat(caveats.SHORT)
    ]
    if not clear:
        return Recheck(True, f"No large effect is clear {way.there} either.")
    lead = max(clear, key=lambda each: each.size)
    sweep, measure = lead.sweep, lead.measure
    text = (
        f"But {way.there}, {condition(sweep, lead.places[1])} takes {the(sweep, measure)} from "
        f"{number(lead.before)} to {amount(sweep, measure, lead.after)}."
    )
    return Recheck(False, text, f", but there is one {way.failing}")


def _same_values(
    values: tuple[tuple[str, Place], ...], here: Sweep, there: Sweep, way: Way
) -> Recheck:
    places, parts = list(dict.fromkeys(place for _, place in values)), []
    for measure, place in values:
        before, after = (reported(each, measure)[place] for each in (here, there))
        change, old, new = estimate(after - before), mean_of(before), mean_of(after)
        is_large = abs(change.mean) >= scales.margin(here, measure, old) and change.mean != 0
        is_clear = len(before) == 1 or change.p_value < ALPHA
        if (is_large and is_clear) or np.isnan(old) != np.isnan(new):
            now, was = (amount(here, measure, x) if x == x else "undefined" for x in (new, old))
            where = f" at {condition(here, place)}" * (len(places) > 1)
            parts.append(f"{the(here, measure)}{where} is {now} instead of {was}")
    old_state, new_state = (states.state(each, places[0]) for each in (here, there))
    if len(places) == 1 and old_state and new_state and old_state != new_state:
        parts.insert(0, f"the {'cell' if here.only_cells else 'network'} is {new_state}")
    if parts:
        return Recheck(False, f"But {way.there} {listed(parts, 4)}.")
    size = f"{here.settings.smallest_effect_percent:g}%"
    return Recheck(True, capital(f"{way.there} none of these numbers clearly changes by {size}."))


def _stored(sweep: Sweep) -> list[dict[str, Any]]:
    return json.loads(sweep.metrics.attrs.get("checks", "[]"))


def with_checks(sweep: Sweep, found: list[Finding]) -> list[Finding]:
    """The findings, each with what its checks gave."""
    if not (rows := _stored(sweep)):
        return found
    checked = []
    for k, finding in enumerate(found):
        own, title = [row for row in rows if row["finding"] == k], finding.title
        if fails := next((row["fails"] for row in own if row["fails"]), ""):
            title = title.removesuffix(".") + (fails if ", but" not in title else f";{fails[5:]}")
            title += "."
        texts = _joined([row["text"] for row in own])
        is_claim = finding.kind == "finding" and finding.axis != "replicate"
        if not own and is_claim and not answers.find_of(sweep):
            texts = ["The checks do not cover this."]
        checked.append(finding._replace(title=title, body=sentences(finding.body, *texts)))
    return checked


def _joined(texts: list[str]) -> list[str]:
    """Two plain confirmations make one sentence, and two objections share a "but"."""
    for start in ("The effect holds ", "That holds ", "No large effect is clear "):
        if len(texts) == 2 and all(x.startswith(start) and ". " not in x for x in texts):
            first, joint = texts[0][:-1].removesuffix(" either"), "or" if "No " in start else "and"
            return [f"{first} {joint} {texts[1].removeprefix(start)}"]
    if len(texts) == 2 and all(each.startswith("But ") for each in texts):
        return [texts[0], capital(texts[1].removeprefix("But "))]
    return texts


def checks_table(sweep: Sweep, found: list[Finding]) -> pd.DataFrame:
    rows = [
        (each.axis, each.title, row["check"], "yes" if row["held"] else "no", row["text"])
        for k, each in enumerate(found)
        for row in _stored(sweep)
        if row["finding"] == k
    ]
    return pd.DataFrame(rows, columns=["axis", "finding", "check", "held", "text"])
