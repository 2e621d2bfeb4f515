"""The claims as tables: findings.csv, evidence.csv, checks.csv and verdicts.csv."""

from typing import Any

import numpy as np
import pandas as pd

from izhi_core.inference.claims.checks import with_checks
from izhi_core.inference.claims.claim import Claim
from izhi_core.inference.claims.expectation import Judgement, judge, what_it_tests
from izhi_core.inference.claims.render import checks_in_words, findings
from izhi_core.inference.claims.warnings import warnings
from izhi_core.inference.evidence import Evidence
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import sentences
from izhi_core.study.conditions.axes import WINDOW
from izhi_core.study.keys.spec import Expectation

_YES_OR_NO = {True: "yes", False: "no", None: ""}
_FINDINGS = "axis kind text claim measure population held window title"
_EVIDENCE = (
    "finding claim axis check stated statistic measure population window reference condition "
    "versus reference_mean mean estimate ci_low ci_high n limits"
)
_CHECKS = "axis finding check held text claim outcome"
_VERDICTS = "claim verdict measure test reference estimate ci_low ci_high n n_nan note held"


def findings_table(sweep: Sweep) -> pd.DataFrame:
    """Make a row for each finding, in the report's order, and then one for each warning."""
    rows = [
        {
            "axis": each.claim.axis,
            "kind": "finding",
            "text": each.text,
            "claim": each.claim.kind,
            "measure": each.claim.measure,
            "population": each.claim.population,
            "held": _YES_OR_NO[each.claim.held],
            "window": each.claim.window,
            "title": each.title,
        }
        for each in findings(sweep)
    ]
    rows += [
        {"axis": each.axis, "kind": "warning", "text": each.text, "claim": str(each.topic)}
        for each in warnings(sweep)
    ]
    return pd.DataFrame(rows, columns=_FINDINGS.split(), dtype=object).fillna("")


def evidence_table(sweep: Sweep) -> pd.DataFrame:
    """Make a row for each estimate behind each finding, and for the same from each check's runs."""
    rows = []
    for number, finding in enumerate(findings(sweep), 1):
        claim = finding.claim
        common = {"finding": number, "claim": claim.kind, "axis": claim.axis}
        for k, row in enumerate(claim.evidence):
            own = {"check": "", "stated": _YES_OR_NO[k < claim.stated]}
            rows.append(common | own | _numbers(claim.sweep, row))
        for check in claim.checks:
            is_new = check.decisive and all(check.decisive.places != x.places for x in check.again)
            for row in (*check.again, *([check.decisive] if check.decisive and is_new else [])):
                rows.append(
                    common | {"check": check.name, "stated": ""} | _numbers(claim.sweep, row)
                )
    return pd.DataFrame(rows, columns=_EVIDENCE.split())


def _numbers(sweep: Sweep, row: Evidence) -> dict[str, Any]:
    def name(place: Place) -> str:
        return ", ".join(sweep.name(axis, k) for axis, k in place.at.items())

    own = row.places[:2][-1]
    return {
        "statistic": str(row.statistic),
        "measure": row.measure,
        "population": row.population,
        "window": sweep.texts(WINDOW)[own.at.get(WINDOW, 0)] if WINDOW in sweep.labels else "",
        "reference": name(row.places[0]) if row.places[1:] else "",
        "condition": name(own),
        "versus": " → ".join(map(name, row.places[2:])),
        "reference_mean": row.means[0] if row.means[1:] else np.nan,
        "mean": row.means[:2][-1] if row.means else np.nan,
        "estimate": row.estimate,
        "ci_low": row.low,
        "ci_high": row.high,
        "n": row.n,
        "limits": ", ".join(row.limits),
    }


def judgements(sweep: Sweep, expectations: list[Expectation]) -> list[Judgement]:
    """Judge each expectation, and give it the verdicts of its checks."""
    return [with_checks(sweep, judge(sweep, each)) for each in expectations]


def checks_table(sweep: Sweep, expectations: list[Expectation]) -> pd.DataFrame:
    """Make a row for each check of each finding and each expectation."""
    named: list[tuple[str, Claim]] = [(each.title, each.claim) for each in findings(sweep)]
    named += [(each.expectation.claim, each) for each in judgements(sweep, expectations)]
    rows = [
        {
            "axis": claim.axis,
            "finding": name,
            "check": check.name,
            "held": _YES_OR_NO[check.outcome.held],
            "text": checks_in_words(claim, [check]),
            "claim": claim.kind,
            "outcome": str(check.outcome),
        }
        for name, claim in named
        for check in claim.checks
    ]
    return pd.DataFrame(rows, columns=_CHECKS.split())


def verdicts_table(sweep: Sweep, expectations: list[Expectation]) -> pd.DataFrame:
    """Make a row for each expectation."""
    rows = [
        {
            "claim": each.expectation.claim,
            "verdict": str(each.verdict),
            "measure": each.measure,
            "test": what_it_tests(each.expectation),
            "reference": each.reference,
            "estimate": each.lead.estimate,
            "ci_low": each.lead.low,
            "ci_high": each.lead.high,
            "n": each.lead.n,
            "n_nan": sweep.replicates - each.lead.n,
            "note": sentences(each.limit(), checks_in_words(each)),
            "held": _YES_OR_NO[each.held],
        }
        for each in judgements(sweep, expectations)
    ]
    return pd.DataFrame(rows, columns=_VERDICTS.split())
