"""The public functions. Each imports what it needs, to keep `import izhi_core` quick."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from izhi_core.errors import IzhiError, unknown

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from izhi_core.pipeline.built import Built
    from izhi_core.pipeline.result import Result


def sweep(
    study: str | Path | Mapping[str, Any],
    *,
    cores: int | None = None,
    results: str | Path = "results",
    name: str | None = None,
    progress: bool = True,
) -> "Result":
    """Run a study, given as its file or as a dict with the same keys, on all cores.

    Runs are shared with Snakemake through `results`, and those that are finished outlast an
    interrupt. A dict's results go to `results/<name>`; the default name follows from its content.
    """
    from loky import cpu_count

    from izhi_core.pipeline.direct import Options, run_study
    from izhi_core.pipeline.result import Result

    cores = cpu_count() if cores is None else cores
    options = Options.read({"cores": cores, "results": results, "name": name})
    plan = run_study(study, options, show_progress=progress)
    result = Result(plan, options.cores)
    # Tables that are there must not contradict the metrics beside them.
    if plan.study.spec.question or (plan.folder / "effects.csv").exists():
        result.tables()
    return result


def from_spikes(
    time_ms: Any,
    neuron: Any = None,
    *,
    n_neurons: int | None = None,
    duration_ms: int | None = None,
    transient_ms: int = 0,
    populations: Mapping[str, int] | None = None,
    sampling_rate_hz: float | None = None,
    numbered_from: int = 0,
) -> "xr.Dataset":
    """Spikes from elsewhere as a run, for `analyse` and `.izhi`. What needs voltages is NaN.

    Give each spike's time and neuron (from 0), a table with those two columns, or a list with a
    train for each neuron. Neo's trains bring their unit and duration. `populations` are sizes, in
    the order of the neurons' numbers. With `sampling_rate_hz`, the times count samples.
    `numbered_from` is the number of the first neuron.
    """
    from izhi_core.store.foreign import foreign_run

    given = {
        "n_neurons": n_neurons,
        "duration_ms": duration_ms,
        "populations": populations,
        "sampling_rate_hz": sampling_rate_hz,
        "numbered_from": numbered_from,
    }
    given = {key: value for key, value in given.items() if value is not None}
    return foreign_run(time_ms, neuron, given | {"transient_ms": transient_ms})


def simulate(
    seed: int = 0,
    replicate: int = 0,
    *,
    preset: str = "izhikevich2003",
    threads: int = 1,
    **parameters: Any,
) -> "xr.Dataset":
    """One run, spike for spike the run that a sweep stores. `threads` changes only its speed."""
    import numpy as np

    from izhi_core.models.presets import resolve
    from izhi_core.pipeline.machine import memory_mb
    from izhi_core.pipeline.simulating import RunKeys, RunOrder, run_together
    from izhi_core.store.assemble import store_attrs
    from izhi_core.store.datasets import single_run
    from izhi_core.study.conditions.paths import with_overrides
    from izhi_core.study.cost import check_fits, estimate
    from izhi_core.study.identity import network_digest

    keys = RunKeys.read({"seed": seed, "replicate": replicate, "threads": threads})
    network = resolve(preset, with_overrides({}, parameters))
    check_fits(estimate(network), memory_mb())
    _warn_about(network)
    pieces: list[tuple[np.ndarray, np.ndarray]] = []
    order = RunOrder(network, network_digest(network), keys.seed, keys.replicate, keys.threads)
    (run,) = run_together([order], lambda times, cells: pieces.append((times.copy(), cells.copy())))
    if run.record.status == "diverged":
        message = "the run diverged, so its measures are NaN. Try a smaller dt_ms."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    time_ms, neuron = (np.concatenate(parts) for parts in zip(*pieces, strict=True))
    study = {"preset": "network", "base": network.model_dump(mode="json"), **keys.model_dump()}
    del study["threads"]
    return single_run(run, {"spike_time_ms": time_ms, "spike_neuron": neuron}, store_attrs(study))


def built(
    seed: int = 0, replicate: int = 0, *, preset: str = "izhikevich2003", **parameters: Any
) -> "Built":
    """The `neurons` and `connections` of the run that `simulate` gives, as two tables."""
    from izhi_core.models.presets import resolve
    from izhi_core.pipeline.built import build
    from izhi_core.pipeline.simulating import RunKeys
    from izhi_core.study.conditions.paths import with_overrides

    keys = RunKeys.read({"seed": seed, "replicate": replicate, "threads": 1})
    network = resolve(preset, with_overrides({}, parameters))
    _warn_about(network)
    return build(network, keys.seed, keys.replicate)


def _warn_about(network: Any) -> None:
    for _, message in network.warnings():
        warnings.warn(message, RuntimeWarning, stacklevel=3)


def analyse(spikes: "xr.Dataset", **settings: Any) -> "xr.Dataset":
    """The measures of these runs, as in `metrics.zarr`. `settings` are the keys of `analysis:`."""
    from izhi_core.measures.metrics import compute_metrics
    from izhi_core.store import selection
    from izhi_core.store.variables import VARIABLES
    from izhi_core.study.keys.analysis import Analysis

    runs = selection.checked(spikes, needs=tuple(VARIABLES))
    if selection.window_ms(runs):
        raise IzhiError(
            "analyse needs whole runs, as χ rests on sums that were taken while they ran. Do not "
            "select along time_ms: set transient_ms and duration_ms in the study, or take the "
            "spikes of this stretch with `.izhi.spikes()`."
        )
    metrics = compute_metrics(runs, Analysis.read(settings)).compute()
    if "population" in spikes.dims:
        return metrics
    return metrics.squeeze("population", drop="population" not in spikes.coords)


def effects(
    metrics: "xr.Dataset",
    *,
    baseline: dict[str, Any] | None = None,
    measures: list[str] | None = None,
) -> "pd.DataFrame":
    """Each condition against the baseline, as in `effects.csv`. The default is the study's."""
    import pandas as pd

    from izhi_core.inference.effects import effects_table
    from izhi_core.inference.sweep import Sweep

    sweep = Sweep(metrics, baseline)
    names = [measures] if isinstance(measures, str) else measures or sweep.measures
    for name in names:
        if name not in sweep.measures:
            raise IzhiError(unknown("measure", name, sweep.measures))
    return pd.concat([effects_table(sweep, name) for name in names], ignore_index=True)


def open_partial(study: str | Path, *, results: str | Path = "results") -> "xr.Dataset":
    """The spikes of a sweep under way. Runs still to come are `pending`, and NaN once analysed.

    They are copied to a temporary store, which lasts until Python exits.
    """
    import atexit
    import shutil
    import tempfile

    import xarray as xr

    from izhi_core.pipeline.studies import load_study
    from izhi_core.store.assemble import assemble
    from izhi_core.store.index import RunIndex

    loaded = load_study(Path(study), max_memory_mb=float("inf"))
    folder = Path(tempfile.mkdtemp(prefix="izhi-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    index = RunIndex(Path(results) / "runs")
    assemble(folder / "spikes.zarr", loaded.design, loaded.run_ids, index, {})
    return xr.open_zarr(folder / "spikes.zarr")
