"""The public functions. Each imports what it needs, to keep `import izhi_core` quick."""

import math
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from izhi_core.errors import IzhiError, unknown

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from izhi_core.models.network import Network
    from izhi_core.pipeline.network_tables import Built
    from izhi_core.pipeline.result import Result


def sweep(
    study: str | Path | Mapping[str, Any],
    *,
    cores: int | None = None,
    results: str | Path = "results",
    name: str | None = None,
    progress: bool = True,
    dask_scheduler: str | None = None,
) -> "Result":
    """Run a study, and give its results.

    The runs are shared with Snakemake, and those that are finished outlast an interrupt.

    Args:
        study: The study's file, or a dict with the same keys.
        cores: How many processes simulate. The default is one for each core.
        results: The folder for results.
        name: The name of a dict's folder in `results`. The default follows from its content.
        progress: Whether to show a bar of runs.
        dask_scheduler: The address of a `dask.distributed` scheduler, whose workers then simulate
            and measure. They need izhi and the same file system.

    Example:
        >>> import izhi_core
        >>> study = {"preset": "cell", "grid": {"duration_ms": [500, 1000]}}
        >>> result = izhi_core.sweep(study, progress=False)
        >>> result.metrics.rate_hz.dims
        ('duration_ms', 'replicate', 'population')
    """
    from loky import cpu_count

    from izhi_core.pipeline.direct import Options, run_study
    from izhi_core.pipeline.result import Result

    cores = cpu_count() if cores is None else cores
    given = {"cores": cores, "results": results, "name": name, "dask_scheduler": dask_scheduler}
    options = Options.read(given)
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
    """Make a run of spikes from elsewhere, for `analyse` and `.izhi`.

    The measures that need voltages are NaN for such a run.

    Args:
        time_ms: Each spike's time. It may also be a table with the columns `time_ms` and `neuron`,
            or a list with a train for each neuron. Neo's trains bring their unit and duration.
        neuron: Each spike's neuron.
        n_neurons: The number of neurons, the silent ones included.
        duration_ms: The length of the recording.
        transient_ms: The opening time that measures skip.
        populations: The populations' sizes, in the order of the neurons' numbers.
        sampling_rate_hz: The rate of the samples, if the times count samples and not ms.
        numbered_from: The number that `neuron` gives the first neuron.

    Example:
        >>> import izhi_core
        >>> run = izhi_core.from_spikes([10, 250, 600], [0, 1, 0], n_neurons=2, duration_ms=1000)
        >>> izhi_core.analyse(run).rate_hz.item()
        1.5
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
    """Simulate one run. It is, spike for spike, the run that a study would store.

    Args:
        seed: The study's seed.
        replicate: The number of the replicate.
        preset: The network that `parameters` belong to.
        threads: The threads to use. They change only the speed.
        **parameters: What a study has under `base`.

    Example:
        >>> import izhi_core
        >>> run = izhi_core.simulate(n_neurons=200, duration_ms=400)
        >>> run.population_size.values.tolist()
        [160, 40, 200]
    """
    import numpy as np

    from izhi_core.pipeline.machine import memory_mb
    from izhi_core.pipeline.running.single_runs import RunKeys, RunRequest, run_together
    from izhi_core.store.assemble import store_attrs
    from izhi_core.store.datasets import single_run
    from izhi_core.study.cost import check_fits, estimate
    from izhi_core.study.identity import network_digest

    keys = RunKeys.read({"seed": seed, "replicate": replicate, "threads": threads})
    network = _network(preset, parameters)
    check_fits(estimate(network), memory_mb())
    pieces: list[tuple[np.ndarray, np.ndarray]] = []
    request = RunRequest(network, network_digest(network), keys.seed, keys.replicate, keys.threads)
    (run,) = run_together(
        [request], lambda times, cells: pieces.append((times.copy(), cells.copy()))
    )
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
    """Give the `neurons` and the `connections` of the run that `simulate` gives, as two tables.

    Args:
        seed: The study's seed.
        replicate: The number of the replicate.
        preset: The network that `parameters` belong to.
        **parameters: What a study has under `base`.

    Example:
        >>> import izhi_core
        >>> neurons, connections = izhi_core.built(n_neurons=10)
        >>> len(neurons), len(connections)
        (10, 100)
    """
    from izhi_core.pipeline.network_tables import build
    from izhi_core.pipeline.running.single_runs import RunKeys

    keys = RunKeys.read({"seed": seed, "replicate": replicate, "threads": 1})
    return build(_network(preset, parameters), keys.seed, keys.replicate)


def _network(preset: str, parameters: dict[str, Any]) -> "Network":
    """Make the network from the user's files as they are now, and pass its warnings on."""
    from izhi_core.models.presets import resolve
    from izhi_core.source.loading import forget_code
    from izhi_core.study.conditions.paths import with_overrides

    forget_code()
    network = resolve(preset, with_overrides({}, parameters))
    for _, message in network.warnings():
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return network


def analyse(spikes: "xr.Dataset", **settings: Any) -> "xr.Dataset":
    """Compute the measures of some runs, as `metrics.zarr` has them.

    Args:
        spikes: Whole runs, from `simulate`, `from_spikes` or a `spikes.zarr`.
        **settings: What a study has under `analysis`.

    Example:
        >>> import izhi_core
        >>> run = izhi_core.simulate(n_neurons=200, duration_ms=400)
        >>> izhi_core.analyse(run, measures=["rate_hz"]).rate_hz.population.values.tolist()
        ['excitatory', 'inhibitory', 'all']
    """
    from izhi_core.measures.metrics import compute_metrics
    from izhi_core.source.loading import fresh_code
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
    analysis = Analysis.read(settings)
    with fresh_code(analysis.custom):
        metrics = compute_metrics(runs, analysis).compute()
    if "population" in spikes.dims:
        return metrics
    return metrics.squeeze("population", drop="population" not in spikes.coords)


def effects(
    metrics: "xr.Dataset",
    *,
    baseline: dict[str, Any] | None = None,
    measures: list[str] | None = None,
) -> "pd.DataFrame":
    """Compare each condition with the baseline, as `effects.csv` does.

    Args:
        metrics: A study's metrics, or a selection of them.
        baseline: The baseline's value on some axes. The default is the study's own baseline.
        measures: The measures to compare. The default is all.

    Example:
        >>> import izhi_core
        >>> study = {"preset": "cell", "grid": {"duration_ms": [500, 1000]}}
        >>> metrics = izhi_core.sweep(study, progress=False).metrics
        >>> table = izhi_core.effects(metrics, baseline={"duration_ms": 500}, measures=["rate_hz"])
        >>> table.duration_ms.tolist()
        [1000]
    """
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
    """Open the spikes of a study that is still running.

    Runs that are still to come have the status `pending`, and are NaN once they are analysed. The
    others are shown as they are stored, and are copied to a store that lasts until Python exits.

    Args:
        study: The study's file.
        results: The folder for results.

    Example:
        >>> import izhi_core, pathlib
        >>> _ = pathlib.Path("later.yaml").write_text("replicates: 2")
        >>> izhi_core.open_partial("later.yaml").status.values.tolist()
        ['pending', 'pending']
    """
    import atexit
    import shutil
    import tempfile

    from izhi_core.pipeline.layout import RUNS
    from izhi_core.pipeline.running.batch_jobs import open_index
    from izhi_core.pipeline.studies import load_study
    from izhi_core.store.assemble import assemble
    from izhi_core.store.datasets import open_store

    loaded = load_study(Path(study), max_memory_mb=math.inf)
    store = Path(tempfile.mkdtemp(prefix="izhi-"), "spikes.zarr")
    atexit.register(shutil.rmtree, store.parent, ignore_errors=True)
    assemble(store, loaded.design, loaded.run_ids, open_index(Path(results) / RUNS).stored)
    return open_store(store, with_dask=True)
