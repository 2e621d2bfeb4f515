"""The findings and warnings that open a report, chosen to fit the study."""

import pandas as pd

from izhi_core.inference import answers
from izhi_core.inference.excitability import CURRENT, has_fi_curves
from izhi_core.inference.findings import cells, fits, samples, spread, truth
from izhi_core.inference.findings.axes import axis_findings
from izhi_core.inference.findings.checks import with_checks
from izhi_core.inference.findings.finding import Finding, sentences
from izhi_core.inference.findings.interactions import interaction_findings
from izhi_core.inference.findings.readout import readout_findings
from izhi_core.inference.findings.states import baseline_finding
from izhi_core.inference.findings.thresholds import threshold_findings
from izhi_core.inference.findings.warnings import of_study, warnings
from izhi_core.inference.sweep import Sweep, per_sweep
from izhi_core.inference.wording import setting
from izhi_core.study.conditions.axes import WINDOW


@per_sweep
def findings(sweep: Sweep) -> list[Finding]:
    """About the headline measures, and first of all the whole network. The warnings come last."""
    return with_checks(sweep, unchecked_findings(sweep))


def unchecked_findings(sweep: Sweep) -> list[Finding]:
    # The stored runs of a search only illustrate or confirm its answer.
    if find := answers.find_of(sweep):
        return threshold_findings(sweep, find) + of_study(sweep)
    if fit := answers.fit_of(sweep):
        return fits.fit_findings(sweep, fit) + of_study(sweep)
    found = _of_effects(sweep) + fits.until_findings(sweep)
    return sorted(found, key=lambda each: each.kind == "warning")


def _of_effects(sweep: Sweep) -> list[Finding]:
    found, axes = [], [axis for axis in sweep.swept if axis != "sample"]
    if sweep.swept and (sweep.record("measured_spikes") == 0).all():
        body = "Every rate is 0, so nothing can be compared. Strengthen the input."
        return [Finding("No run has a spike after the transient.", body), *warnings(sweep)]
    if (table := truth.truth_table(sweep)) is not None:
        return [truth.truth_finding(sweep, table), *warnings(sweep)]
    if has_fi_curves(sweep):
        found, axes = cells.fi_findings(sweep) + cells.fi_course(sweep) + _at_fastest(sweep), []
    elif cells.is_gallery(sweep):
        found, axes = [cells.gallery_finding(sweep)], [axis for axis in axes if axis != "case"]
    if "sample" in sweep.swept:
        found += samples.sample_findings(sweep)
        pooled = samples.over_the_sample(sweep)
        for each in axis_findings(pooled, axes) + interaction_findings(pooled, axes):
            body = sentences(each.body, "The runs here are the sample's points.")
            found.append(Finding(each.title, body, each.axis))
    else:
        found += _of_axes(sweep, axes) + interaction_findings(sweep, axes)
    found += spread.split_findings(sweep) + spread.variance_findings(sweep)
    if not sweep.swept or not (sweep.only_cells or "sample" in sweep.swept):
        found.append(baseline_finding(sweep))
    found = readout_findings(sweep) + found + warnings(sweep)
    return sorted(found, key=lambda each: each.kind == "warning")


def _of_axes(sweep: Sweep, axes: list[str]) -> list[Finding]:
    """The other axes are told in the last window, as they may not have acted yet in the first."""
    if WINDOW not in axes:
        return axis_findings(sweep, axes)
    last = len(sweep.labels[WINDOW]) - 1
    found = axis_findings(sweep.around(WINDOW, last), [axis for axis in axes if axis != WINDOW])
    where = f"This is in {setting(sweep, WINDOW, last)}."
    return axis_findings(sweep, [WINDOW]) + [
        x._replace(body=sentences(x.body, where)) for x in found
    ]


def _at_fastest(sweep: Sweep) -> list[Finding]:
    """What the axes beside `current` do. At its baseline value, a cell is often silent."""
    k = cells.fastest_current(sweep)
    axes = [a for a in sweep.swept if a not in (CURRENT, "sample")]
    axes = [a for a in axes if not (a == "case" and cells.is_gallery(sweep))]
    where = f"This is at {setting(sweep, CURRENT, k)}."
    found = axis_findings(sweep.around(CURRENT, k), axes)
    return [each._replace(body=sentences(each.body, where)) for each in found]


def findings_table(sweep: Sweep) -> pd.DataFrame:
    rows = [(each.axis, each.kind, each.text) for each in findings(sweep)]
    return pd.DataFrame(rows, columns=["axis", "kind", "text"])
