"""Findings that suit single cells: f–I curves, and galleries of many cases."""

import numpy as np
import pandas as pd

from izhi_core.inference.contrasts import summary
from izhi_core.inference.excitability import CURRENT, RATE, excitability_table
from izhi_core.inference.findings.finding import Basis, Curve, Finding, Picture, sentences
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import amount, capital, label, number, the
from izhi_core.wording import counted, listed

_MOST_COMPARED = 4


def is_gallery(sweep: Sweep) -> bool:
    """Whether many cases are each a cell of its own, not a change to a control."""
    cases: list[dict] = next(
        (a["overrides"] for a in sweep.study.get("axes", []) if a["name"] == "case"), []
    )
    own = sum(len(each) > 2 or bool(each.keys() & {"cell_type", "model"}) for each in cases)
    return sweep.only_cells and "case" in sweep.swept and own > max(_MOST_COMPARED, len(cases) / 2)


def gallery_finding(sweep: Sweep) -> Finding:
    def names(holds: np.ndarray) -> str:
        return listed([label(sweep, "case", k) for k in np.flatnonzero(holds).tolist()])

    def of_cases(array: np.ndarray) -> np.ndarray:
        return sweep.section(array, "case")[-1]

    spikes, parts = of_cases(sweep.mean_record("measured_spikes")), []
    title = f"{len(spikes)} cases of a single cell stand side by side"
    if (silent := spikes == 0).any():
        parts.append(f"There is no spike in {names(silent)}.")
    if "burst_rate_hz" in sweep.measures and "cv_isi" in sweep.measures:
        rate, cv = (of_cases(summary(sweep, k).mean) for k in ("burst_rate_hz", "cv_isi"))
        if (
            recurs := (rate * of_cases(sweep.mean_record("measured_ms")) > 1500) & (cv > 0.5)
        ).any():
            parts.append(f"Bursts recur in {names(recurs)}.")
    measure = sweep.headline[0]
    values = of_cases(summary(sweep, measure).mean)
    if np.isfinite(values).any():
        low, high = int(np.nanargmin(values)), int(np.nanargmax(values))
        parts.insert(
            0,
            f"{capital(the(sweep, measure))} runs from {number(values[low])} in "
            f"{label(sweep, 'case', low)} to {amount(sweep, measure, values[high])} in "
            f"{label(sweep, 'case', high)}.",
        )
    basis = Basis(values=tuple((measure, sweep.place(case=k)) for k in range(len(spikes))))
    return Finding(f"{title}.", sentences(*parts), "case", basis=basis)


def fi_findings(sweep: Sweep) -> list[Finding]:
    table = excitability_table(sweep)
    others = [axis for axis in sweep.swept if axis != CURRENT]
    table["name"] = [
        ", ".join(f"“{row[a]}”" if a == "case" else f"{a} {row[a]}" for a in others)
        for _, row in table.iterrows()
    ]
    if len(others) > 1:
        table["name"] = "(" + table["name"] + ")"
    table = table.tail(len(table) // len(sweep.populations))
    found = []
    for (kind, note), group in table.groupby(["type", "note"]):
        who = listed(group["name"].tolist(), 12) if others else "the cell"
        onsets = dict.fromkeys(
            number(x) for x in (group.slowest_rate_hz.min(), group.slowest_rate_hz.max())
        )
        rheobase = "The rheobases are in excitability.csv."
        if len(group) == 1 and np.isfinite(group.silent_up_to.item() + group.rheobase.item()):
            ends = group.silent_up_to.item(), group.rheobase.item()
            rheobase = f"The rheobase lies between {CURRENT} {ends[0]:g} and {ends[1]:g}."
        how = "keeps falling, to" if kind == "I" else "levels off, near"
        start = f"As the current nears the rheobase the rate {how} {' to '.join(onsets)} Hz."
        title = f"Type {kind} excitability: {who}." if others else f"The cell is of type {kind}."
        if kind == "undecided":
            curves = counted(len(group), "f–I curve") if others else "the cell"
            title = f"The type of {curves} is undecided{f': {who}' * bool(others)}."
            start = f"{capital(note)}."
        has_rheobase = np.isfinite(group.silent_up_to + group.rheobase).any()
        body = sentences(start, rheobase * bool(has_rheobase))
        finding = Finding(title, body, CURRENT, basis=_of_curves(sweep, group))
        found.append(_illustrated(sweep, finding, group.iloc[0].to_dict()))
    return found


def _of_curves(sweep: Sweep, group: pd.DataFrame) -> Basis:
    """`group` has rows of the table of excitability, under their index there."""

    def differs(there: Sweep) -> str:
        again, parts = excitability_table(there).loc[group.index], []
        for (_, old), (_, new) in zip(group.iterrows(), again.iterrows(), strict=True):
            whose = f" of {old['name']}" * bool(old["name"])
            if new["type"] != old["type"]:
                parts.append(f"the type{whose} is {new['type']}")
            elif (now := number(new["rheobase"])) != (was := number(old["rheobase"])):
                parts.append(f"the first current that fires{whose} is {now} instead of {was}")
        return listed(parts, 4) if parts else ""

    curves = [
        sweep.locate({axis: row[axis] for axis in sweep.axes if axis != CURRENT})
        for row in group.to_dict("records")
    ]
    currents = range(len(sweep.labels[CURRENT]))
    places = tuple(sweep.place(**at, current=k) for at in curves for k in currents)
    return Basis(differs=differs, places=places)


def fastest_current(sweep: Sweep) -> int:
    """Where the baseline's cell fires most, which is where to compare it with others."""
    return int(np.nan_to_num(sweep.section(summary(sweep, RATE).mean, CURRENT)[-1]).argmax())


def fi_course(sweep: Sweep) -> list[Finding]:
    """How far the rate gets on the baseline's curve, and where it breaks off."""
    rates, currents = sweep.section(summary(sweep, RATE).mean, CURRENT)[-1], sweep.labels[CURRENT]
    top = fastest_current(sweep)
    if not rates[top] > 0 or ("case" in sweep.swept and is_gallery(sweep)):
        return []
    whose = "On the baseline's curve the" if len(sweep.swept) > 1 else "The"
    rate = amount(sweep, RATE, rates[top])
    title = f"{whose} steady rate rises to {rate} at {CURRENT} {label(sweep, CURRENT, top)}."
    stops = [x for x, rate in zip(currents, rates, strict=True) if x > currents[top] and rate == 0]
    body = f"At {min(stops):g} the cell no longer fires steadily." if stops else ""
    return [Finding(title, body, CURRENT, basis=Basis(values=((RATE, sweep.place(current=top)),)))]


def _illustrated(sweep: Sweep, finding: Finding, row: dict[str, object]) -> Finding:
    """With the first of its curves, and the runs on both sides of that curve's rheobase."""
    where = sweep.locate({axis: row[axis] for axis in sweep.axes if axis != CURRENT})
    currents = sweep.labels[CURRENT]
    shown = [currents.index(row[k]) for k in ("silent_up_to", "rheobase") if row[k] in currents]
    pictures = tuple(
        Picture(
            sweep.place(**where, current=k), f"{row['name']}, {sweep.name(CURRENT, k)}".lstrip(", ")
        )
        for k in shown
    )
    return finding._replace(pictures=pictures, curve=Curve(RATE, CURRENT, sweep.place(**where)))
