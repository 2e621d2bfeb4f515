"""The tables of `find` and `fit`: their answers, and every run that they made."""

from typing import Any

import numpy as np
import pandas as pd

from izhi_core.inference import answers, search_notes
from izhi_core.inference.answers import Confirmed, Fitted, Located
from izhi_core.inference.sweep import Sweep
from izhi_core.study.keys.questions import Find, Fit


def search_tables(sweep: Sweep) -> dict[str, pd.DataFrame]:
    """Give the tables by their file names. A study with neither key has none."""
    find, fit = answers.find_of(sweep), answers.fit_of(sweep)
    if fit:
        found = _fit_tables(sweep, fit)
    elif find:
        rows = (_threshold_row(sweep, find, each) for each in answers.located(sweep))
        found = {"thresholds": pd.DataFrame(rows)}
    else:
        return {}
    logs = []
    for at, search in answers.searches(sweep):
        log = search["trials"]
        logs.append(
            pd.DataFrame(_labels(sweep, at) | {"trial": range(len(log["replicate"]))} | log)
        )
    return found | {"trials": pd.concat(logs, ignore_index=True)}


def _labels(sweep: Sweep, at: dict[str, int]) -> dict[str, Any]:
    positions = sweep.fixed | at
    return {
        axis: labels[positions[axis]] for axis, labels in sweep.labels.items() if axis in positions
    }


def _threshold_row(sweep: Sweep, find: Find, search: Located) -> dict[str, Any]:
    found = search.threshold
    numbers = {"threshold": found.value, "ci_low": found.low, "ci_high": found.high}
    direction = "rises" if found.rises else "falls"
    return {
        **_labels(sweep, search.at),
        **{name: float(value) if search.is_found else np.nan for name, value in numbers.items()},
        "runs": search.runs,
        "direction": direction if search.is_found else "",
        "note": search_notes.on_threshold(sweep, find, search),
    }


def _fit_tables(sweep: Sweep, fit: Fit) -> dict[str, pd.DataFrame]:
    def row(search: Fitted, result: Confirmed) -> dict[str, Any]:
        columns = _labels(sweep, search.at) | result.setting
        for k, (name, target) in enumerate(fit.targets.items()):
            columns |= {name: result.mean[k], f"{name}_ci_low": result.low[k]}
            columns |= {f"{name}_ci_high": result.high[k], f"{name}_target": target}
        return columns | {"met": result.verdict, "runs": len(search.log["replicate"])}

    fits = answers.fitted(sweep)
    best = [row(each, each.best) | {"note": search_notes.on_fit(sweep, fit, each)} for each in fits]
    others = [row(each, other) for each in fits for other in each.others]
    found = {"fit": pd.DataFrame(best)}
    if others:
        found["fit_alternatives"] = pd.DataFrame(others)
    return found
