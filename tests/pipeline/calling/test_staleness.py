"""No result stays stale, and none is lost, through real snakemake calls."""

import json
import os
import shutil
import zipfile

import pandas as pd
import pytest
from helpers import BIN, DATA, SMALL, Project
from mishaps import SnakemakeStory

pytestmark = pytest.mark.long
NOTHING = "Nothing to be done"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    story = SnakemakeStory(tmp_path_factory.mktemp("finished"), expect="rises")
    story.build()
    return story


@pytest.fixture
def story(finished, tmp_path):
    shutil.copytree(finished.project.folder, tmp_path / "copy")
    return SnakemakeStory(tmp_path / "copy", **finished.settings)


def jobs_in(output):
    verbs = ("Simulating", "Assembling", "Measuring", "Computing", "Drawing")
    return [verb for verb in verbs if verb in output]


def test_partial_builds_and_a_copy_with_new_times(story, tmp_path):
    story.edit(gains=[5, 9])
    story.build("analyse")
    (tmp_path / "moved").mkdir()
    story.project.run(["bash", "-c", "tar c . | tar xm -C ../moved"])
    moved = SnakemakeStory(tmp_path / "moved", **story.settings)
    moved.edit(expect="falls")
    assert jobs_in(moved.build("draw")) == ["Drawing"]
    shutil.rmtree(moved.project.folder / ".snakemake")
    assert "simulated" in moved.project.izhi("status", "s.yaml")
    assert jobs_in(moved.build()) == ["Computing"]
    moved.assert_fresh({}, tmp_path)
    assert pd.read_csv(moved.project.results / "s" / "verdicts.csv").verdict[0] == "contradicted"
    assert "finished" in moved.project.izhi("status", "s.yaml").replace("unfinished", "")


def test_damage_to_any_result_is_mended_and_users_files_stay(story, finished):
    folder = story.project.results / "s"
    own = [folder / "figures" / "curves_by_me.png", folder / "notes.csv"]
    for path in own:
        path.write_text("mine")
    os.truncate(folder / "report.html", 2000)
    (folder / "verdicts.csv").unlink()
    chunk = next((folder / "metrics.zarr" / "rate_hz").glob("c*"))
    chunk.write_bytes(chunk.read_bytes()[::-1])
    story.build()
    mine = {str(path.relative_to(folder)): b"mine" for path in own}
    assert story.outcome() == finished.outcome() | mine

    os.truncate(folder / "metrics.csv", 100)
    assert "Measuring" in story.project.snakemake("-n")
    story.project.snakemake("--delete-all-output")
    assert story.outcome() == mine


def test_a_failing_measure_leaves_the_old_results(story, finished):
    story.edit(factor=1)
    path = story.project.folder / "mine.py"
    path.write_text(path.read_text().replace("s.time_ms", "s.time_sm"))
    assert "mine.py:3: AttributeError" in story.project.run(story.command(), ok=False)
    assert story.outcome() == finished.outcome()
    assert "6 of 6 runs, simulated" in story.project.izhi("status", "s.yaml")
    story.edit(factor=None)
    assert NOTHING in story.build()


def test_whatever_a_measure_reads_is_followed(story):
    story.edit(factor=1)
    folder = story.project.folder
    (folder / "mine.py").write_text(
        "import izhi_core, os, pathlib, types\n"
        "HELD = types.SimpleNamespace(k=float(pathlib.Path('k.txt').read_text()))\n"
        "@izhi_core.measure()\ndef mine(s):\n    from parts import helper\n"
        "    late = float(pathlib.Path('late.txt').read_text())\n"
        "    return HELD.k * helper.K * late * float(os.environ['GAIN'])"
    )
    (folder / "parts").mkdir()
    for k in (2, 3):
        for name, text in {"k.txt": "N", "parts/helper.py": "K = N", "late.txt": "N"}.items():
            (folder / name).write_text(text.replace("N", str(k)))
        story.project.snakemake("results/s/effects.csv", env={"GAIN": str(k)})
        assert set(pd.read_csv(folder / "results" / "s" / "effects.csv")["mean"]) == {k**4}


def test_a_forced_stage_takes_the_later_ones_along_and_forceall_reaches_the_runs(story, finished):
    later = ["Measuring", "Computing", "Drawing"]
    assert jobs_in(story.project.snakemake("-n", "-R", "analyse")) == later
    assert jobs_in(story.project.snakemake("-n", "-f", "results/s/report.html")) == ["Drawing"]
    before = {
        each: each.read_bytes() for each in story.project.results.glob("runs/*/manifest.json")
    }
    output = story.project.run([*story.command(), "--forceall"])
    assert jobs_in(output) == ["Simulating", "Assembling", *later]
    assert all(each.read_bytes() != content for each, content in before.items())
    assert story.outcome() == finished.outcome()
    assert NOTHING in story.build()


def test_the_summary_tells_current_results_from_stale_ones(story):
    def pending():
        rows = [line.split("\t") for line in story.project.snakemake("--summary").splitlines()]
        plans = {row[0]: row[-1] for row in rows if row[0].startswith("results/s/") and row[1:]}
        assert {"results/s/spikes.zarr", "results/s/findings.csv"} <= plans.keys()
        return {name for name, plan in plans.items() if plan != "no update"}

    assert pending() == set()
    story.edit(expect="falls")
    assert "results/s/effects.csv" in pending()
    assert "results/s/metrics.zarr" not in pending()


def test_a_users_file_that_is_named_like_a_table_outlasts_a_job_for_it(story):
    (story.project.results / "s" / "trials.csv").write_text("mine")
    story.edit(expect="falls")
    story.project.snakemake("results/s/trials.csv")
    assert (story.project.results / "s" / "trials.csv").read_text() == "mine"


def test_a_call_in_which_another_rule_changes_a_studys_file_does_not_end_well(project):
    project.izhi("init", ".")
    current = {"kind": "recorded", "file": "current.csv"}
    project.study(preset="cell", base={"stimulus": current})
    (project.folder / "current.csv").write_text("time_ms,current\n0,5\n1000,5\n")
    with (project.folder / "Snakefile").open("a") as snakefile:
        snakefile.write(
            "rule change:\n    input: 'results/s/spikes.zarr'\n    output: touch('changed')\n"
            "    shell: 'sed -i s/5/9/ current.csv'\n"
        )
    command = [BIN / "snakemake", "changed", "--cores", "1", "--config", "studies=s.yaml"]
    assert "s.yaml reads has changed during this call" in project.run(command, ok=False)


def test_a_dry_run_leaves_the_instructions_of_queued_jobs(story):
    def instructions():
        files = story.project.folder.glob(".snakemake/izhi/*/*/*.json")
        return {file: json.loads(file.read_bytes()) | {"stamp": None} for file in files}

    before = instructions()
    shutil.rmtree(story.project.results / "runs")
    shutil.rmtree(story.project.results / "s" / "spikes.zarr")
    assert "Simulating" in story.project.snakemake("-n", "--forceall")
    assert before
    assert before.items() <= instructions().items()


def test_a_deleted_file_is_published_again_without_any_stage(story, finished):
    shutil.rmtree(story.project.results / "s" / "figures")
    (story.project.results / "s" / "findings.csv").unlink()
    output = story.project.snakemake("results/s/figures", "results/s/findings.csv")
    assert jobs_in(output) == []
    assert story.outcome() == finished.outcome()
    assert "this study has no results/s/fit.csv" in story.project.snakemake(
        "results/s/fit.csv", ok=False
    )


def test_another_file_of_the_same_name_replaces_nothing(story, finished):
    Project(story.project.folder / "b").study(base=SMALL)
    shutil.rmtree(story.project.folder / ".snakemake")
    output = story.project.snakemake(studies="b/s.yaml", ok=False)
    assert "results/s holds the results of s.yaml, which b/s.yaml would replace" in output
    assert "warning  results/s holds the results of" in story.project.izhi("check", "b/s.yaml")
    assert "Removed 0 unused runs" in story.project.izhi("clean")
    assert story.outcome() == finished.outcome()


def test_local_jobs_share_the_cores_and_the_memory(project):
    project.study(replicates=8000)
    assert project.snakemake("-n", "--jobs", "8", cores=8).count("Simulating batch") >= 8

    project.study(base=SMALL, replicates=4)
    output = project.spikes_only(config=["min_batch_seconds=0.001", "max_memory_mb=900"])
    events = [
        line[:4]
        for line in output.splitlines()
        if "Simulating" in line or "(Rule: simulate)" in line
    ]
    assert len(events) >= 4
    assert events == ["Job ", "Fini"] * (len(events) // 2)


def test_a_name_that_snakemake_would_expand_and_a_warning_that_reaches_the_report(project):
    fast = {"stimulus_exc": {"kind": "sines", "frequency_hz": 400, "amplitude": 1}}
    project.study("a<b> {c}", base=SMALL | fast, analysis={"measures": "rate_hz"})
    assert "results/a<b> {c}/report.html" in project.snakemake(studies="a*.yaml")
    for name in ("report.html", "findings.csv"):
        assert "dt_ms 1 cannot resolve" in (project.results / "a<b> {c}" / name).read_text("utf-8")
    assert NOTHING in project.snakemake(studies="a*.yaml")


def test_results_of_the_first_release_carry_on_but_for_the_runs_that_it_got_wrong(project):
    with zipfile.ZipFile(DATA / "results_0.1.0.zip") as archive:
        archive.extractall(project.folder)
    before, folder = project.open(), project.results / "s"
    (folder / "figures" / "curves_by_me.svg").write_text("mine")
    (folder / "sensitivity.csv").write_text("mine")
    output = project.snakemake()
    assert (folder / "sensitivity.csv").read_text() == "mine"
    assert "4 runs, 2 stored, 2 to simulate" in output
    assert "no longer gives" not in output
    assert "2 stored runs of s are simulated again, because izhi 0.1.0 inflated or lost" in output
    after = project.open()
    for case, is_kept in (("base", True), ("brief", False)):
        old, new = (each.sel(case=case) for each in (before, after))
        assert old.izhi.spikes().equals(new.izhi.spikes()) == is_kept
        assert set(old.run_id.values == new.run_id.values) == {is_kept}
    drawn = json.loads((folder / ".izhi" / "draw.json").read_text())["files"]
    found = {f"figures/{each.name}" for each in folder.glob("figures/[!.]*")}
    assert found - drawn.keys() == {"figures/curves_by_me.svg"}
