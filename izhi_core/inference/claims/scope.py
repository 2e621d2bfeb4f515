"""Which comparisons suit a study: along which axes, from where, and of which populations."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from izhi_core.inference import answers, criteria
from izhi_core.inference.evidence import reported, summary
from izhi_core.inference.excitability import RATE, has_fi_curves
from izhi_core.inference.onsets import CURRENT
from izhi_core.inference.statistics import mean_of
from izhi_core.inference.sweep import Place, Sweep, per_sweep
from izhi_core.inference.truth_tables import truth_table
from izhi_core.study.conditions.axes import WINDOW


def has_spikes(sweep: Sweep) -> bool:
    """Tell whether any run may have a spike after the transient."""
    return not (sweep.record("measured_spikes") == 0).all()


def has_effects(sweep: Sweep) -> bool:
    """Tell whether the study's runs are there to be compared.

    Those of a search only illustrate its answer, and a truth table says all there is to say.
    """
    return has_spikes(sweep) and not answers.has_search(sweep) and truth_table(sweep) is None


def is_gallery(sweep: Sweep) -> bool:
    """Tell whether many cases are each a cell of its own, and not a change to a control."""
    if not sweep.only_cells or "case" not in sweep.swept:
        return False
    cases = _overrides(sweep, "case")
    own = sum(len(each) > 2 or bool(each.keys() & {"cell_type", "model"}) for each in cases)
    return own > max(criteria.MOST_CELLS_COMPARED, len(cases) / 2)


def compared_axes(sweep: Sweep) -> list[str]:
    """List the axes whose values are compared with the baseline."""
    if not has_effects(sweep):
        return []
    told_otherwise = {"sample"}
    if has_fi_curves(sweep):
        told_otherwise.add(CURRENT)
    if is_gallery(sweep):
        told_otherwise.add("case")
    return [axis for axis in sweep.swept if axis not in told_otherwise]


def fastest_current(sweep: Sweep) -> int:
    """Give the position of the current at which the baseline's cell fires most."""
    rates = summary(sweep, RATE).mean[sweep.line(sweep.place(), CURRENT)]
    return int(np.nan_to_num(rates).argmax())


def starts(sweep: Sweep, axis: str) -> list[Place]:
    """List the conditions that an axis's values are compared with: the baseline, in each window.

    At its baseline current a cell is often silent, so f–I curves are compared where it fires most.
    """
    start = sweep.place({CURRENT: fastest_current(sweep)} if has_fi_curves(sweep) else {})
    if WINDOW not in sweep.axes or axis == WINDOW:
        return [start]
    return [start.moved({WINDOW: k}) for k in range(len(sweep.labels[WINDOW]))]


@per_sweep
def over_the_sample(sweep: Sweep) -> Sweep:
    """Average each replicate over the points of the sample, as none of them is special."""
    if "sample" not in sweep.axes:
        return sweep
    along = 1 + sweep.axes.index("sample")
    dims = ("population", *(axis for axis in sweep.axes if axis != "sample"), "replicate")
    variables = {}
    for name in [*sweep.measures, *sweep.records]:
        if name in sweep.metrics and set(sweep.metrics[name].dims) == {*dims, "sample"}:
            values = reported(sweep, name)[..., : sweep.replicates]
            if name == "saturated_fraction":  # a few saturated points are enough to move a mean
                share = 1 - criteria.SATURATED_SHARE_OF_RUNS
                pooled = np.quantile(np.nan_to_num(values), share, axis=along)
            else:
                pooled = mean_of(values, along)
            variables[name] = dims, pooled, sweep.metrics[name].attrs
    coords = {dim: sweep.metrics[dim].values for dim in dims}
    baseline = {a: sweep.labels[a][k] for a, k in sweep.baseline.items() if a != "sample"}
    return Sweep(xr.Dataset(variables, coords, sweep.metrics.attrs), baseline)


@per_sweep
def parts(sweep: Sweep) -> list[str]:
    """List the populations that make up the network. Sources of spikes are only its input."""
    paths = [path for path, _ in _flattened(sweep.study.get("base", {}))]
    for axis in sweep.study.get("axes", []):
        paths += {path for each in axis["overrides"] for path, _ in _flattened(each)}
    return [
        name
        for name in sweep.populations[:-1]
        if not any(path.startswith(f"populations.{name.lower()}.spikes.") for path in paths)
    ]


def told_populations(sweep: Sweep) -> list[str]:
    """List the populations that findings are about. A lone one is the whole network already."""
    own = parts(sweep)
    told = own if len(own) == 1 and sweep.asked_population != sweep.whole else [*own, sweep.whole]
    if sweep.asked_population and sweep.asked_population not in told:
        return [*told, sweep.asked_population]
    return told


@per_sweep
def is_silenced(sweep: Sweep, axis: str) -> np.ndarray:
    """Tell where a value of the axis has another lesion than the baseline: population × value.

    That such a population fires less is no finding, and nor is it that the whole network does.
    """
    found = np.zeros((len(sweep.populations), len(sweep.labels[axis])), bool)
    settings = [dict(_flattened(each)) for each in _overrides(sweep, axis)]
    if not any("silence" in path for each in settings for path in each):
        return found
    for p, name in enumerate(map(str.lower, sweep.populations[:-1])):
        # As a network, the microcircuit and the other presets spell it.
        keys = f"populations.{name}.silence.", f"silence.{name}.", f"silence_{name[:3]}."
        lesions = [{k: v for k, v in each.items() if k.startswith(keys)} for each in settings]
        found[p] = [each != lesions[sweep.baseline[axis]] for each in lesions]
    found[-1] = found.any(axis=0)
    return found


def _overrides(sweep: Sweep, axis: str) -> list[dict[str, Any]]:
    """List the parameters that each value of an axis sets, if the dataset still has its study."""
    for stored in sweep.study.get("axes", []):
        if stored["name"] == axis:
            by_label = dict(zip(stored["labels"], stored["overrides"], strict=True))
            return [by_label.get(label, {}) for label in sweep.labels[axis]]
    return []


def _flattened(parameters: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each value that is set, after its whole path in lower case with a closing dot."""
    for key, value in parameters.items():
        path = f"{prefix}{str(key).strip().lower()}."
        if isinstance(value, dict):
            yield from _flattened(value, path)
        elif value is not None:
            yield path, value
