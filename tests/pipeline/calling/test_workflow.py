"""The promises of reproducibility, through real snakemake calls."""

import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import BIN, SMALL, Project, assert_same_spikes

import izhi_core

GRID = {"excitatory_ratio": [0.7, 0.9], "reset_style": ["immediate", "interpolated"]}
STUDY = {
    "base": SMALL,
    "grid": GRID,
    "replicates": 3,
    "seed": 7,
    "analysis": {"measures": "rate_hz"},
}
SEARCH = {
    "preset": "cell",
    "base": {"model": "leaky_if", "v_threshold": 20},
    "grid": {"r_m": [47, 27, 33]},
    "find": {"along": {"current": [0, 1]}, "where": {"rate_hz": 0}, "within": 0.01},
    "analysis": {"measures": "rate_hz"},
}
TINY_BATCHES = ["min_batch_seconds=0.002"]
NOTHING = "Nothing to be done"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("finished"))
    project.study(**STUDY)
    project.dry_run = project.snakemake("-n", config=TINY_BATCHES)
    assert not project.results.exists()
    project.output = project.snakemake(config=TINY_BATCHES)
    return project


@pytest.fixture
def copy(finished, tmp_path):
    shutil.copytree(finished.folder, tmp_path / "copy")
    return Project(tmp_path / "copy")


def test_a_dry_run_shows_the_batches_and_a_run_says_where_to_look(finished):
    assert "12 runs, 0 stored, 12 to simulate" in finished.dry_run
    assert len(finished.batches()) > 1
    for name in finished.batches():
        assert f"Simulating batch {name.removesuffix('.zarr')}" in finished.dry_run
    assert f"open {finished.results / 's' / 'report.html'}" in finished.output
    assert "Warning" not in finished.output


@pytest.mark.long
def test_a_second_call_does_nothing_even_without_the_batches_or_snakemakes_records(copy):
    assert NOTHING in copy.snakemake()
    shutil.rmtree(copy.results / "runs")
    assert NOTHING in copy.snakemake()
    shutil.rmtree(copy.folder / ".snakemake")
    assert NOTHING in copy.snakemake()
    copy.study(**STUDY | {"description": "new"})
    assert "Drawing s" in (output := copy.snakemake("-n"))
    assert "Measuring s" not in output
    copy.study(**STUDY | {"seed": 8})
    assert "12 to simulate" in (output := copy.snakemake("-n"))
    assert "Drawing s" in output


def test_both_stores_open_in_plain_xarray_without_a_warning(finished):
    script = """
import json, sys, xarray
for name in ("spikes", "metrics"):
    ds = xarray.open_zarr(f"results/s/{name}.zarr")
    assert all(variable.chunks for variable in ds.values())
    assert all({"units", "long_name"} <= set(v.attrs) for v in ds.variables.values())
    assert ds.run_id.dims == ("excitatory_ratio", "reset_style", "replicate")
    assert list(ds.population.values) == ["excitatory", "inhibitory", "all"]
    assert ds.attrs["format_version"] == 1 and json.loads(ds.attrs["study"])["seed"] == 7
    assert "numba" in json.loads(ds.attrs["versions"])
    assert ds.load().status.sel(excitatory_ratio=0.7, reset_style="immediate", replicate=2) == "ok"
assert "izhi_core" not in sys.modules
import izhi_core
assert len(xarray.open_zarr("results/s/spikes.zarr").izhi.spikes())
"""
    finished.run([finished.command()[0].with_name("python"), "-W", "error", "-c", script])


def test_the_store_holds_what_simulate_gives(finished):
    spikes = finished.open()
    for ratio, style, replicate in ((0.7, "interpolated", 2), (0.9, "immediate", 1)):
        alone = izhi_core.simulate(7, replicate, excitatory_ratio=ratio, reset_style=style, **SMALL)
        run = spikes.sel(excitatory_ratio=ratio, reset_style=style, replicate=replicate, drop=True)
        own = run.isel(spike=slice(int(run.spike_start), int(run.spike_start + run.spike_count)))
        xr.testing.assert_equal(own.drop_vars("spike_start"), alone.drop_vars("spike_start"))


def test_the_tables_match_the_stores(finished):
    metrics, folder = finished.open("metrics"), finished.results / "s"
    table = pd.read_csv(folder / "metrics.csv")
    assert list(table) == [*GRID, "replicate", "population", "run_id", "status", "rate_hz"]
    np.testing.assert_allclose(table.rate_hz, metrics.rate_hz.values.ravel())
    written, returned = pd.read_csv(folder / "effects.csv"), izhi_core.effects(metrics)
    written["caveat"] = written.caveat.astype(object).fillna("")
    assert len(written) == 3 * 3
    pd.testing.assert_frame_equal(
        written.drop(columns="note"), returned.drop(columns="note"), check_dtype=False
    )


@pytest.mark.long
def test_one_core_and_a_cpu_without_wide_vectors_give_the_same_bits(finished, project):
    project.study(**STUDY)
    project.spikes_only(cores=1, env={"NUMBA_CPU_NAME": "generic"})
    assert len(project.batches()) == 1
    assert_same_spikes(project.open(), finished.open())
    xr.testing.assert_identical(project.open(), finished.open())


@pytest.mark.long
def test_no_run_is_simulated_twice(copy, finished):
    before = copy.batches()
    grid = GRID | {"excitatory_ratio": [0.7, 0.8, 0.9]}
    copy.study(**STUDY | {"grid": grid})
    assert "18 runs, 12 stored, 6 to simulate" in copy.spikes_only()
    spikes = copy.open()
    new = {run for name, ids in copy.batches().items() if name not in before for run in ids}
    assert new == set(spikes.run_id.sel(excitatory_ratio=0.8).values.ravel())
    kept = spikes.sel(excitatory_ratio=[0.7, 0.9]).izhi.spikes()
    pd.testing.assert_frame_equal(kept, finished.open().izhi.spikes())

    copy.study("more", **STUDY | {"grid": grid | {"dt_ms": [1.0, 0.5]}})
    copy.study("most", **STUDY | {"grid": grid | {"dt_ms": [0.5, 1]}, "replicates": 4})
    copy.snakemake("results/more/spikes.zarr", "results/most/spikes.zarr", studies="mo*.yaml")
    assert len(copy.stored_runs()) == len(set(copy.stored_runs())) == 48


@pytest.mark.long
def test_analysis_settings_and_a_users_measure_rerun_only_the_analysis(copy):
    copy.study(
        **STUDY
        | {"analysis": {"measures": "fano_population", "fano_bin_ms": 5, "custom": "mine.py"}}
    )
    for factor in (1, 2):
        code = f"import izhi_core\n@izhi_core.measure()\ndef size(s): return {factor} * s.n_neurons"
        (copy.folder / "mine.py").write_text(code)
        output = copy.snakemake("results/s/metrics.zarr")
        assert "Simulating" not in output
        assert "Assembling" not in output
        assert (copy.open("metrics")["size"].sel(population="all") == 200 * factor).all()


@pytest.mark.long
def test_every_way_to_name_a_study(finished, copy, tmp_path):
    assert NOTHING in copy.snakemake("--configfile", "s.yaml", studies=None)
    copy.study("t", replicates=2)
    for studies in ("[s.yaml, t.yaml]", "*.yaml"):
        assert "t: 2 runs" in copy.snakemake("-n", studies=studies)
    elsewhere = tmp_path / "a {new} földer"
    target = ["--directory", elsewhere, "-n"]
    assert "s: 12 runs, 0 stored" in copy.snakemake(*target)
    assert "ablation: 1,008 runs" in copy.snakemake(*target, studies=None)


def test_a_mistake_in_an_edited_study_leaves_the_results(copy, finished):
    copy.study(**STUDY | {"grid": {"excitatory_ratio": [0.7, 80]}})
    output = copy.snakemake(ok=False)
    assert "s.yaml:7: excitatory_ratio is 80" in output
    assert "Job" not in output
    xr.testing.assert_identical(copy.open("metrics"), finished.open("metrics"))


def test_snakemakes_own_report(copy):
    copy.snakemake("--report", "all.html")
    assert "curves_rate_hz.png" in (copy.folder / "all.html").read_text()


@pytest.mark.long
def test_a_dask_cluster_gives_the_same_numbers(copy, tmp_path):
    from distributed import Client, LocalCluster, get_task_stream

    copy.study(**STUDY | {"analysis": {}})
    local = izhi_core.analyse(copy.open())
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        Client(cluster) as client,
    ):
        config = [f"dask_scheduler={cluster.scheduler_address}"]
        copy.snakemake("results/s/metrics.zarr", config=config)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0
        # A search's batches go there too, and so do those of `sweep`.
        copy.study("t", **SEARCH)
        with get_task_stream(client) as stream:
            copy.snakemake("results/t/metrics.zarr", studies="t.yaml", config=config)
        assert any("run_as_worker" in str(task["key"]) for task in stream.data)
        with get_task_stream(client) as stream:
            there = izhi_core.sweep(
                STUDY, results=tmp_path / "there", dask_scheduler=cluster.scheduler_address
            )
        assert any("run_as_worker" in str(task["key"]) for task in stream.data)
    xr.testing.assert_equal(there.spikes.load(), copy.open())
    for name, variable in copy.open("metrics").items():
        np.testing.assert_array_equal(variable.values.tolist(), local[name].values.tolist())


def test_the_command_line_checks_reports_and_cleans(copy, finished):
    copy.study(**STUDY | {"grid": GRID | {"excitatory_ratio": [0.7, 0.6]}, "replicates": 2})
    assert "8, of which 4 exist" in copy.izhi("check", "s.yaml")
    assert "4 of 8 runs, unfinished" in copy.izhi("status", "s.yaml")
    assert "Removed 0 unused runs" in copy.izhi("clean")  # the assembled results still use them
    shutil.rmtree(copy.results / "s")
    assert "Would remove 8 unused runs" in copy.izhi("clean", "--dry-run")
    assert len(copy.stored_runs()) == 12
    copy.izhi("clean")
    assert len(copy.stored_runs()) == 4

    partial = izhi_core.open_partial(copy.folder / "s.yaml", results=copy.results)
    rates = izhi_core.analyse(partial, measures="rate_hz").rate_hz
    assert (partial.status.sel(excitatory_ratio=0.6) == "pending").all()
    assert rates.sel(excitatory_ratio=0.6).isnull().all()
    expected = finished.open("metrics").rate_hz.sel(excitatory_ratio=0.7, replicate=[0, 1])
    np.testing.assert_array_equal(rates.sel(excitatory_ratio=0.7), expected)


@pytest.mark.long
def test_a_search_is_a_job_for_each_condition_and_finds_what_sweep_does(project, tmp_path):
    path = project.study(**SEARCH)
    output = project.snakemake("results/s/thresholds.csv")
    assert output.count("Searching in s") == 3
    alone = izhi_core.sweep(path, cores=1, results=tmp_path / "alone", progress=False)
    written = pd.read_csv(project.results / "s" / "thresholds.csv")
    np.testing.assert_allclose(written.threshold, 20 / written.r_m, atol=0.01)
    np.testing.assert_allclose(written.threshold, alone.thresholds.threshold, rtol=1e-12)
    xr.testing.assert_identical(project.open(), alone.spikes.load())
    assert NOTHING in project.snakemake("results/s/thresholds.csv")


@pytest.mark.long
def test_own_rules_and_files_that_are_named_like_pythons_modules(project):
    project.izhi("init", ".")
    for name in ("statistics", "random", "signal", "secrets", "fractions"):
        (project.folder / f"{name}.py").write_text("raise SystemExit('a file of the user ran')")
    project.study(**STUDY | {"checks": "step", "base": {"n_neurons": 2000}, "replicates": 6})
    with (project.folder / "Snakefile").open("a") as snakefile:
        snakefile.write(
            "rule mine:\n"
            "    input: 'results/s/metrics.csv'\n"
            "    output: 'results/s/mine.csv', 'results/s/figures/mine.png'\n"
            "    shell: 'cp {input} {output[0]}; touch {output[1]}'\n"
            "rule other:\n"
            "    output: 'notes/{study}-{digest}-{batch}-{file}.txt'\n"
            "    shell: 'touch {output}'\n"
        )
    targets = ["studies", "results/s/mine.csv", "notes/a-b-c-d.txt"]
    project.run([BIN / "snakemake", *targets, "--cores", "2", "--config", "studies=s.yaml"])
    folder = project.results / "s"
    assert (folder / "mine.csv").read_bytes() == (folder / "metrics.csv").read_bytes()
    assert (folder / "figures" / "mine.png").exists()


@pytest.mark.long
def test_as_many_axes_as_the_docs_allow(project):
    names = [f"p{k}" for k in range(60)]
    cells = {name: {"size": 1, "cell_type": "RS"} for name in names}
    grid = {f"populations.{name}.current": [10] for name in names} | {
        "populations.p0.current": [5, 10]
    }
    base = {"populations": cells, "duration_ms": 300}
    project.study(preset="network", base=base, grid=grid, analysis={"measures": "rate_hz"})
    project.snakemake()
    rates = project.open("metrics").rate_hz.sel(population="p0").squeeze()
    assert 0 < rates[0] < rates[1]
