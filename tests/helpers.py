"""What several test files share."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import xarray as xr
import yaml

from izhi_core.hashing import digest
from izhi_core.pipeline.running.whole_batch import run_batch
from izhi_core.pipeline.studies import load_study
from izhi_core.store.datasets import single_run
from izhi_core.store.index import RunIndex
from izhi_core.store.runs import Record, Shape, StoredRun
from izhi_core.study.batches import Batch, runs_of

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
STUDIES = ROOT / "config" / "studies"
BIN = Path(sys.executable).parent
SMALL = {"n_neurons": 200, "duration_ms": 400}


def heed_ctrl_c():
    """For a child process: a shell that runs tests in the background tells them to ignore it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


class Project:
    """A folder in which the real `snakemake` and `izhi` commands run."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.results = self.folder / "results"

    def study(self, name="s", **content):
        path = self.folder / f"{name}.yaml"
        path.write_text(yaml.safe_dump(content, sort_keys=False, allow_unicode=True), "utf-8")
        return path

    def command(self, *arguments, studies="s.yaml", cores=2, config=()):
        settings = ["--config", f"studies={studies}", *config] if studies else []
        start = [BIN / "snakemake", "-s", ROOT / "Snakefile"]
        return [*start, *arguments, "--cores", str(cores), *settings]

    def run(self, command, ok=True, env=None, **options):
        done = subprocess.run(
            command,
            cwd=self.folder,
            env=os.environ | {"PWD": str(self.folder)} | (env or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **options,
        )
        assert (done.returncode == 0) == ok, done.stdout
        assert "Traceback" not in done.stdout, done.stdout
        return done.stdout

    def snakemake(self, *arguments, ok=True, env=None, **options):
        return self.run(self.command(*arguments, **options), ok, env)

    def spikes_only(self, name="s", **options):
        return self.snakemake(f"results/{name}/spikes.zarr", studies=f"{name}.yaml", **options)

    def izhi(self, *arguments, ok=True):
        return self.run([BIN / "izhi", *arguments], ok)

    def open(self, store="spikes", name="s"):
        return xr.open_zarr(self.results / name / f"{store}.zarr").load()

    def batches(self):
        """The runs in each finished batch."""
        return {path.name: ids for path, ids in RunIndex(self.results / "runs").runs_in.items()}

    def stored_runs(self):
        """With repeats, if a run was simulated twice."""
        return [run for ids in self.batches().values() for run in ids]


@contextmanager
def started(project, command, until):
    """A call in the background, once a path in the results matches `until`. Its output is piped."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    options |= {"preexec_fn": heed_ctrl_c, "start_new_session": True}
    with subprocess.Popen(command, cwd=project.folder, **options) as call:
        try:
            while not any(project.results.glob(until)):
                assert call.poll() is None, call.stdout.read()
                time.sleep(0.005)
            yield call
        finally:
            with suppress(ProcessLookupError):
                os.killpg(call.pid, signal.SIGKILL)


def simulate_study(path, results, keep=slice(None)):
    """Simulate a study's runs into one batch in this process, and open them."""
    import izhi_core

    batch = Batch(list(runs_of(load_study(path)))[keep])
    name = digest([run.id for run in batch.runs])[:16]
    (results / "runs").mkdir(parents=True, exist_ok=True)
    run_batch(batch.conditions(), results / "runs" / f"{name}.zarr", threads=1)
    return izhi_core.open_partial(path, results=results)


def assert_same_spikes(one, other):
    assert one.sizes["spike"] > 0
    np.testing.assert_array_equal(one.spike_neuron, other.spike_neuron)
    np.testing.assert_array_equal(one.spike_time_ms, other.spike_time_ms)


def dataset_of(trains, duration_ms, transient_ms=0):
    """Given spike trains as a one-population run, without voltages."""
    time_ms = np.concatenate([np.asarray(train, float) for train in trains])
    neuron = np.repeat(np.arange(len(trains), dtype=np.int32), [len(train) for train in trains])
    order = np.argsort(time_ms, kind="stable")
    shape = Shape(duration_ms, transient_ms, 1, {"all": (0, len(trains))}, [], {})
    series = np.full(shape.series, np.nan, np.float32)
    counts = np.bincount(np.ceil(time_ms).astype(int) - 1, minlength=duration_ms)
    series[0] = counts * 1000 / len(trains)
    run = StoredRun(Record("", "ok", len(neuron), [np.nan], shape), series, np.empty(0))
    return single_run(run, {"spike_time_ms": time_ms[order], "spike_neuron": neuron[order]}, {})


def spike_source(path, trains):
    """A population that sends these trains, from a file written to `path`."""
    rows = [f"{time!r},{i}" for i, train in enumerate(trains) for time in map(float, train)]
    path.write_text("\n".join(["time_ms,neuron", *rows]))
    return {"size": len(trains), "spikes": {"file": str(path)}}


def taught(folder, pre, post, dt_ms=1, duration_ms=300, **link):
    """The projection "p" between neurons that fire at the given times, whatever they receive."""
    cells = {"model": "perfect_if", "parameters": {"c_m": 1, "v_threshold": 1e6}}
    lesson = {"source": "teacher", "target": "post", "one_to_one": True, "weight": 2e6}
    return {
        "preset": "network",
        "dt_ms": dt_ms,
        "duration_ms": duration_ms,
        "transient_ms": 0,
        "keep_weights": True,
        "record_neurons": list(range(len(post))),
        "populations": {
            "post": {"size": len(post), **cells},
            "pre": spike_source(folder / "pre.csv", pre),
            "teacher": spike_source(folder / "post.csv", [np.subtract(x, dt_ms) for x in post]),
        },
        "projections": {
            "p": {"source": "pre", "target": "post", **link},
            "lesson": lesson | {"synapse": "delta", "delay_ms": dt_ms},
        },
    }


def published(name):
    """The base of a shipped study, as the arguments of `simulate`."""
    study = yaml.safe_load((STUDIES / f"{name}.yaml").read_text("utf-8"))
    return {"preset": study["preset"], **study["base"]}
