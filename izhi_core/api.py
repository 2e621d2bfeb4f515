"""The public functions. Each imports what it needs, to keep `import izhi_core` quick."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from izhi_core.errors import IzhiError, unknown

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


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
    from izhi_core.study.cost import check_fits, estimate
    from izhi_core.study.identity import network_digest
    from izhi_core.study.paths import with_overrides

    keys = RunKeys.read({"seed": seed, "replicate": replicate, "threads": threads})
    network = resolve(preset, with_overrides({}, parameters))
    check_fits(estimate(network), memory_mb())
    for _, message in network.warnings():
        warnings.warn(message, RuntimeWarning, stacklevel=2)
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


def analyse(spikes: "xr.Dataset", **settings: Any) -> "xr.Dataset":
    """The measures of these runs, as in `metrics.zarr`. `settings` are the keys of `analysis:`."""
    from izhi_core.measures.metrics import compute_metrics
    from izhi_core.store import selection
    from izhi_core.store.variables import VARIABLES
    from izhi_core.study.analysis import Analysis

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
