"""Some of a user's names become the names of arrays in the results, and are checked here.

Those are the axes, the sampled parameters, the measures and the traced variables. A zarr store
keeps each array in a folder of its name. A name that cannot be one, or that another array has,
would otherwise fail only when everything had been simulated.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from izhi_core.errors import Key, SettingError
from izhi_core.models.network import Network
from izhi_core.study.conditions.axes import column_name, dimension_name
from izhi_core.study.keys.analysis import Analysis
from izhi_core.study.keys.spec import StudySpec

_MOST_BYTES = 255  # of a folder's name, on all common file systems
_NO_FOLDERS = ("", ".", "..", "zarr.json", "manifest.json")  # the last two are a store's own files
_TRACE_TIME = "trace_time_ms"


class ResultNames(NamedTuple):
    """These are the arrays and dimensions of a study's stores, apart from its axes and traces."""

    spikes: list[str]
    metrics: list[str]


# Called as (analysis, only_cells, learns). It is passed in, as the stores lie in a higher layer.
NameResults = Callable[[Analysis, bool, bool], ResultNames]


def check_traces(network: Network) -> list[str]:
    """Refuse what a network records if it cannot be stored. Return the names of its traces."""
    for name in network.plastic:
        if name.endswith("\0"):  # which NumPy drops from the label
            message = f"the name {name!r} ends in a null character. Remove that."
            raise SettingError(("projections", name), message)
    traces = []
    for name, population in network.cells.items():
        if not any(each in network.neurons[name] for each in network.record_neurons):
            continue
        key = "populations", name, "model"
        for variable in population.equations.variables:
            advice = "Rename that variable in the model."
            _check(f"trace_{variable}", key, "the trace", advice)
            if f"trace_{variable}" in ("trace_current", _TRACE_TIME):
                message = f"'trace_{variable}' is taken, so '{variable}' cannot be recorded."
                raise SettingError(key, f"{message} {advice}")
        for key_of_name, trace in _conductances(network, name):
            _check(trace, key_of_name, "the trace", "Give the conductance another name.")
        traces += [_TRACE_TIME, *(f"trace_{each}" for each in network.trace_units(name))]
    return traces


def _conductances(network: Network, population: str) -> Iterator[tuple[Key, str]]:
    """Yield the key and the trace of each named conductance onto a population."""
    owners: dict[Key, object] = {
        ("populations", population, "stimulus", i): each
        for i, each in enumerate(network.populations[population].stimulus)
    }
    owners |= {("projections", name): each for name, each in network.onto(population).items()}
    for key, owner in owners.items():
        synapse = getattr(owner, "synapse", None)
        if synapse and synapse.name:
            yield (*key, "synapse", "name"), f"trace_{synapse.trace_name}"


def check_measures(analysis: Analysis, names: list[str]) -> None:
    """Refuse a band or a measure of the user's that cannot be stored under its name."""
    bands = {f"power_{band}": band for band in analysis.bands}
    for name in names:
        key = ("analysis", "bands", bands[name]) if name in bands else ("analysis", "custom")
        _check(name, key, "the measure", "Rename it.")
        if names.count(name) > 1:
            raise SettingError(key, f"the results already have a '{name}'. Rename the measure.")


def check_axes(spec: StudySpec, taken: set[str]) -> None:
    """Refuse a swept parameter that cannot be stored under its name, or whose name is `taken`."""
    swept: dict[Key, str] = {("grid", path): dimension_name(path) for path in spec.grid}
    if spec.sample:
        swept |= {("sample", "ranges", path): column_name(path) for path in spec.sample.ranges}
    if spec.find:
        swept["find", "along", spec.find.parameter] = dimension_name(spec.find.parameter)
    taken = set(taken)
    if spec.cases or spec.vary:
        taken.add("case")
    if spec.sample:
        taken.add("sample")
    for key, name in swept.items():
        _check(name, key, "the parameter", "Shorten the names in its path, or use cases.")
        if name in taken:
            raise SettingError(
                key,
                f"the results already have a '{name}', so a swept parameter cannot have that name. "
                "Rename the parameter or the measure, or use cases.",
            )
        taken.add(name)


def _check(name: str, key: Key, what: str, advice: str) -> None:
    """Refuse a name that no folder in a store can have."""
    try:
        size = len(name.encode())
    except UnicodeEncodeError:
        size = None
    if size is None:
        problem = "is not valid Unicode"
    elif size > _MOST_BYTES:
        problem = f"has {size:,} bytes, and {_MOST_BYTES} are the most"
    elif any(each in name for each in "/\\\0"):
        problem = "has a slash or a null character"
    elif name in _NO_FOLDERS:
        problem = "is empty or reserved"
    else:
        return
    shown = name if len(name) <= 60 else f"{name[:30]}…{name[-20:]}"
    message = f"{what} {shown!r} cannot name its folder in the results: it {problem}."
    raise SettingError(key, f"{message} {advice}")
