"""No result stays stale, and none is lost, through real snakemake calls."""

import json
import os
import shutil
import subprocess
import time
import zipfile

import pandas as pd
import psutil
import pytest
from helpers import DATA, ROOT, SMALL, Project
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
    chunk = next((folder / "metrics.zarr" / "mine").glob("c*"))
    chunk.write_bytes(chunk.read_bytes()[::-1])
    assert jobs_in(story.build()) == ["Measuring", "Computing", "Drawing"]
    mine = {str(path.relative_to(folder)): b"mine" for path in own}
    assert story.outcome() == finished.outcome() | mine

    os.truncate(folder / "metrics.csv", 100)
    assert "Measuring" in story.project.snakemake("-n")
    story.project.snakemake("--delete-all-output")
    assert story.outcome() == mine


def test_a_failing_measure_leaves_the_old_results(story, finished):
    path = story.project.folder / "mine.py"
    path.write_text(path.read_text().replace("s.time_ms", "s.time_sm"))
    assert "mine.py:3: AttributeError" in story.project.run(story.command(), ok=False)
    assert story.outcome() == finished.outcome()
    assert "6 of 6 runs, simulated" in story.project.izhi("status", "s.yaml")
    story.edit()
    assert NOTHING in story.build()


def test_what_a_measure_reads_is_followed_and_a_forced_stage_takes_the_later_ones_along(story):
    folder = story.project.folder
    (folder / "mine.py").write_text(
        "import izhi_core, pathlib\nK = float(pathlib.Path('k.txt').read_text())\n"
        "@izhi_core.measure()\ndef mine(s):\n    import helper\n"
        "    return K * helper.K * float(pathlib.Path('late.txt').read_text())"
    )
    for name, text in {"k.txt": "2", "helper.py": "K = 3", "late.txt": "5"}.items():
        (folder / name).write_text(text)
    story.build("compare")
    for name, text in {"k.txt": "7", "helper.py": "K = 7"}.items():
        before = (folder / name).read_text()
        (folder / name).write_text(text)
        assert "Measuring" in story.project.snakemake("results/s/effects.csv", "-n")
        (folder / name).write_text(before)
    (folder / "late.txt").write_text("7")
    story.project.snakemake("results/s/effects.csv", "-R", "analyse")
    assert set(pd.read_csv(folder / "results" / "s" / "effects.csv")["mean"]) == {2 * 3 * 7}


def test_an_edit_to_our_own_analysis_takes_effect(story, tmp_path):
    code = tmp_path / "code" / "izhi_core"
    shutil.copytree(ROOT / "izhi_core", code, ignore=shutil.ignore_patterns("*.nb?"))
    shutil.copytree(ROOT / "config", code.with_name("config"))
    for part, expected in (
        ("report/page.py", ["Drawing"]),
        ("measures/firing.py", ["Measuring", "Computing", "Drawing"]),
    ):
        (code / part).write_text((code / part).read_text() + "# edited\n")
        output = story.project.snakemake("-n", env={"PYTHONPATH": str(code.parent)})
        assert jobs_in(output) == expected


def test_another_file_of_the_same_name_replaces_nothing(story, finished):
    Project(story.project.folder / "b").study(base=SMALL)
    shutil.rmtree(story.project.folder / ".snakemake")
    output = story.project.snakemake(studies="b/s.yaml", ok=False)
    assert "results/s holds the results of s.yaml, which b/s.yaml would replace" in output
    assert "Removed 0 unused runs" in story.project.izhi("clean")
    assert story.outcome() == finished.outcome()


def test_a_dry_run_leaves_the_orders_of_queued_jobs(story):
    def orders():
        return {
            each: each.read_bytes()
            for each in story.project.folder.glob(".snakemake/izhi/**/*.json")
        }

    before = orders()
    story.edit(gains=[5, 9], expect=None)
    assert "Simulating" in story.project.snakemake("-n")
    assert orders() == before != {}


def test_the_same_command_works_after_snakemake_alone_was_killed(project):
    project.study(base={"duration_ms": 20_000}, replicates=30)
    command = project.command("results/s/spikes.zarr", cores=1)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=project.folder, **quiet) as call:
        while not any(project.results.glob("runs/*.partial/spike_neuron/c.0")):
            assert call.poll() is None
            time.sleep(0.005)
        orphans = psutil.Process(call.pid).children(recursive=True)
        for each in orphans:  # so that they are still writing when their successors start
            each.suspend()
        call.kill()
    with subprocess.Popen(command, cwd=project.folder, **quiet) as call:
        while len(list(project.results.glob("runs/*.partial"))) < 2 and call.poll() is None:
            time.sleep(0.005)
        for each in orphans:
            each.resume()
    psutil.wait_procs(orphans, timeout=30)
    assert call.returncode == 0
    assert len(project.stored_runs()) == 30
    assert not list(project.results.glob("runs/*.partial"))
    spikes = project.open()
    assert spikes.spike_neuron.min() == 0
    assert len(spikes.isel(replicate=[0, 29]).izhi.spikes()) == spikes.spike_count[[0, 29]].sum()


def test_a_folder_that_was_published_is_not_published_again(story, finished):
    """A kill right after publishing leaves it emptied, and its job to be repeated, as here."""
    target = "results/s/effects.csv"
    story.project.snakemake(target, "--notemp", "-R", "compare")
    assert list(story.project.results.glob("s/.izhi/compare-*"))
    story.project.snakemake(target, "-R", "publish_effects")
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
    assert "2 stored runs of s are simulated again, because izhi 0.1.0 inflated or lost" in output
    after = project.open()
    for case, is_kept in (("base", True), ("brief", False)):
        old, new = (each.sel(case=case) for each in (before, after))
        assert old.izhi.spikes().equals(new.izhi.spikes()) == is_kept
        assert set(old.run_id.values == new.run_id.values) == {is_kept}
    drawn = json.loads((folder / ".izhi" / "draw.json").read_text())["files"]
    found = {f"figures/{each.name}" for each in folder.glob("figures/[!.]*")}
    assert found - drawn.keys() == {"figures/curves_by_me.svg"}
