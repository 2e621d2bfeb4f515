"""The plan, without Snakemake. tests/mishaps.py runs the same through it, at length."""

import errno
import random
import shutil

import numpy as np
import pytest
import zarr
from helpers import BIN, SMALL, simulate_study
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test
from mishaps import CHOICES, STAGES, Story

from izhi_core import IzhiError, open_partial, simulate
from izhi_core.pipeline import machine
from izhi_core.pipeline.config import Config
from izhi_core.pipeline.planning.plan import Plan
from izhi_core.pipeline.studies import load_study
from izhi_core.store import arrays
from izhi_core.store.batch import write_batch
from izhi_core.store.index import RunIndex

chances = st.integers(0, 10**6).map(random.Random)


@pytest.mark.long
def test_any_story_ends_with_the_results_of_a_fresh_folder(tmp_path):
    known, finished = {}, Story(tmp_path / "finished", expect="rises")
    finished.build()

    class Stories(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            shutil.rmtree(tmp_path / "story", ignore_errors=True)
            shutil.copytree(finished.project.folder, tmp_path / "story")
            self.story = Story(tmp_path / "story", **finished.settings)

        @rule(change=st.sampled_from([{k: x} for k, values in CHOICES.items() for x in values]))
        def edit(self, change):
            self.story.edit(**change)

        @rule(last=st.sampled_from(STAGES[:3]))
        def build_part(self, last):
            self.story.build(last)

        @rule(what=st.sampled_from([Story.delete, Story.damage, Story.retime]), chance=chances)
        def mishap(self, what, chance):
            what(self.story, chance)

        def teardown(self):
            self.story.build()
            self.story.assert_fresh(known, tmp_path)

    quick = settings(max_examples=6, stateful_step_count=12, phases=[Phase.generate])
    run_state_machine_as_test(Stories, settings=quick)
    assert len(known) > 1


@pytest.fixture
def batch(project):
    simulate_study(project.study(base=SMALL, replicates=2), project.results)
    (store,) = (project.results / "runs").iterdir()
    return store


@pytest.mark.parametrize(
    "error", [RuntimeError("can't start new thread"), ValueError(), OSError(errno.EIO, "busy")]
)
def test_only_proven_damage_condemns_a_batch(project, batch, monkeypatch, error):
    def fail(*_):
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(zarr.Array, "__getitem__", fail)
        with pytest.raises(type(error)) as raised:
            open_partial(project.folder / "s.yaml", results=project.results)
    assert raised.value is error
    assert len(project.stored_runs()) == 2

    chunk = batch / "series" / "c.0"
    chunk.write_bytes(chunk.read_bytes()[::-1])
    with pytest.raises(IzhiError, match=r"is damaged in series/c\.0"):
        open_partial(project.folder / "s.yaml", results=project.results)
    assert project.stored_runs() == []


@pytest.mark.parametrize(
    "text", ["", "[]", "{}", '{"format_version": 1}', '{"format_version": 1, "files": 3}']
)
def test_a_garbled_manifest_is_damage(batch, text):
    (batch / "manifest.json").write_text(text)
    assert "garbled manifest" in RunIndex(batch.parent).damaged[batch][0]


def test_a_store_with_a_hole_is_not_sealed(tmp_path):
    with (
        pytest.raises(IzhiError, match="lost part of spike_neuron"),
        write_batch(tmp_path / "b", "code") as writer,
    ):
        writer.add_spikes(np.ones(arrays.STREAM_CHUNK + 1), np.ones(arrays.STREAM_CHUNK + 1, int))
        next(tmp_path.glob("*/spike_neuron/c.0")).unlink()
    assert not list(tmp_path.iterdir())


def test_two_writers_of_one_store_leave_it_whole(tmp_path):
    stores = [arrays.new_store(tmp_path / "s", {}, {}, ["x"]) for _ in range(2)]
    with stores[0] as slow:
        array = arrays.create_array(slow, "x", ("i",), (4,), (2,), int)
        array[:2] = 1
        with stores[1] as quick:
            arrays.create_array(quick, "x", ("i",), (4,), (2,), int)[:] = [1, 1, 2, 2]
        array[2:] = 2
    assert [each.name for each in tmp_path.iterdir()] == ["s"]
    assert zarr.open_array(tmp_path / "s" / "x")[:].tolist() == [1, 1, 2, 2]


def test_a_long_trace_is_stored_in_many_chunks(project, monkeypatch):
    monkeypatch.setattr(arrays, "_LARGEST_CHUNK", 1500)
    base = SMALL | {"dt_ms": 0.1, "record_neurons": [0, 1, 2]}
    trace = simulate_study(project.study(base=base), project.results).trace_v
    assert trace.encoding["chunks"] == (1, 1, 1334)
    np.testing.assert_array_equal(trace[0], simulate(**base).trace_v)


@pytest.mark.parametrize(
    ("cgroup", "limits", "environment", "expected"),
    [
        ("0::/", {"memory.max": 2e9}, {}, 2000),
        (
            "0::/user.slice/a.scope",
            {"user.slice/memory.max": 1e9, "user.slice/a.scope/memory.max": "max"},
            {},
            1000,
        ),
        (
            "4:memory:/slurm/job_7\n1:cpu:/",
            {"memory/slurm/job_7/memory.limit_in_bytes": 5e8},
            {},
            500,
        ),
        ("4:memory:/docker/abc", {"memory/memory.limit_in_bytes": 7e8}, {}, 700),
        ("", {}, {"SLURM_MEM_PER_NODE": "1000"}, 1048.576),
        ("", {}, {"SLURM_MEM_PER_CPU": "500", "SLURM_CPUS_ON_NODE": "2"}, 1048.576),
        ("0::/", {"memory.max": "max"}, {"SLURM_MEM_PER_NODE": "0"}, machine.physical_memory_mb()),
    ],
)
def test_the_memory_is_the_least_of_all_limits(tmp_path, cgroup, limits, environment, expected):
    files = {"proc/self/cgroup": cgroup} | {f"sys/fs/cgroup/{k}": x for k, x in limits.items()}
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content if isinstance(content, str) else f"{content:.0f}\n")
    assert machine.memory_mb(tmp_path, environment) == pytest.approx(expected)


def test_a_study_that_cannot_fit_the_disk_is_refused(project):
    study = project.study(base={"duration_ms": 10**7}, replicates=10**7)
    config = Config(results=str(project.results))
    with pytest.raises(IzhiError, match=r"need about 8,400,000\.0 GB of disk, and .* GB free"):
        Plan(config, [load_study(study)])
    study = project.study(base={"duration_ms": 10**7}, replicates=10**4)
    config.max_disk_mb = 1e7
    assert len(Plan(config, [load_study(study)]).missing) == 10**4


def test_a_reader_that_stops_early_is_no_error(project):
    project.study()
    script = f"set -o pipefail; {BIN / 'izhi'} check s.yaml | true"
    assert project.run(["bash", "-c", script]) == ""
