"""What can happen to a project between two full calls, and how to tell that none of it stayed.

    python tests/mishaps.py KILLS [SEED]

runs a long random sequence through real snakemake calls, until so many of them have been killed.
"""

import contextlib
import json
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import psutil
import xarray as xr
from helpers import Project, heed_ctrl_c

from izhi_core.pipeline.config import Config
from izhi_core.pipeline.layout import RESULTS
from izhi_core.pipeline.planning.plan import Plan
from izhi_core.pipeline.publishing import publish
from izhi_core.pipeline.running.batch_jobs import Room
from izhi_core.pipeline.running.executor import LocalPool
from izhi_core.pipeline.running.stage_folders import carry_out
from izhi_core.pipeline.studies import load_study
from izhi_core.store.writing import remove

STAGES = tuple(RESULTS)
CHOICES = {
    "gains": [[5, 7], [5, 9]],
    "factor": [None, 1, 2],  # of a measure of the user's own
    "expect": [None, "rises", "falls"],
}
MEASURE = "import izhi_core\n@izhi_core.measure()\ndef mine(s): return {} * len(s.time_ms)"


class Story:
    """A project in which things happen. Here the stages run in this process."""

    def __init__(self, folder, **settings):
        self.project = Project(folder)
        self.settings = {key: values[0] for key, values in CHOICES.items()} | settings
        self.edit()

    def edit(self, **changes):
        self.settings |= changes
        gains, change = self.settings["gains"], self.settings["expect"]
        analysis, measure = {"measures": ["regime", "rate_hz"]}, "rate_hz"
        if self.settings["factor"]:
            (self.project.folder / "mine.py").write_text(MEASURE.format(self.settings["factor"]))
            analysis, measure = {"measures": "regime", "custom": "mine.py"}, "mine"
        claim = {"claim": "c", "measure": measure, "to": {"thalamic_gain_exc": gains[1]}}
        self.project.study(
            base={"n_neurons": 50, "duration_ms": 300},
            grid={"thalamic_gain_exc": gains},
            replicates=3,
            analysis=analysis,
            expect=[claim | {"change": change}] if change else [],
        )

    def is_finished(self):
        with contextlib.chdir(self.project.folder):
            return Plan(Config(), [load_study(Path("s.yaml"))]).studies["s"].is_finished

    def build(self, last=None):
        stages = STAGES if last is None else (*STAGES[: min(STAGES.index(last), 2)], last)
        with contextlib.chdir(self.project.folder):
            plan = Plan(Config(), [load_study(Path("s.yaml"))], measure_again=True)
            plan.cut_work(Room(slots=2, shortest_seconds=0.002, memory_mb=1000), 1, 1)
            plan.prepare()
            own = plan.studies["s"]
            for job in (*plan.batches, *(own.jobs[stage] for stage in stages)):
                if job.is_stale:
                    carry_out(job, LocalPool(1))
            for stage in stages:
                if not own.is_current(stage):
                    publish(own.jobs[stage].output)

    def some_path(self, chance, *, only_files):
        """Chosen level by level, or nearly every choice would be a chunk."""
        path = self.project.results
        while path.is_dir() and (below := sorted(path.iterdir())):
            path = chance.choice(below)
            if not only_files and chance.random() < 0.25:
                break
        return path

    def delete(self, chance):
        folder = self.project.folder
        remove(
            folder / ".snakemake"
            if chance.random() < 0.2
            else self.some_path(chance, only_files=False)
        )

    def damage(self, chance):
        path = self.some_path(chance, only_files=True)
        if path.is_file() and (content := bytearray(path.read_bytes())):
            before, place = path.stat(), chance.randrange(len(content))
            content[place] ^= 0x10
            path.write_bytes(content if chance.random() < 0.6 else content[:place])
            os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    def retime(self, chance):
        for path in self.project.folder.rglob("*"):
            with contextlib.suppress(FileNotFoundError):  # an orphan may still be at work
                os.utime(path, (0, time.time() - chance.uniform(0, 1e6)))

    def outcome(self):
        """Everything that a user would read."""
        folder, found = self.project.results / "s", {}
        for path in folder.rglob("*"):
            name = path.relative_to(folder)
            if path.suffix == ".zarr" and len(name.parts) == 1:
                found[str(name)] = repr(xr.open_zarr(path).load().drop_attrs().to_dict("list"))
            elif path.is_file() and not re.search(r"\.zarr/|^\.izhi/|/\.snakemake", str(name)):
                content = path.read_bytes().replace(bytes(self.project.folder), b"")
                found[str(name)] = b"</svg>" in content if path.suffix == ".svg" else content
        return found

    def assert_fresh(self, known, scratch):
        """`known` keeps the outcome of a fresh folder for each study."""
        key = json.dumps(self.settings)
        if key not in known:
            fresh = Story(tempfile.mkdtemp(dir=scratch), **self.settings)
            fresh.build()
            known[key] = fresh.outcome()
        found = self.outcome()
        assert found.keys() == known[key].keys()
        assert [name for name in found if found[name] != known[key][name]] == []
        assert self.is_finished()


class SnakemakeStory(Story):
    def command(self, last=None):
        targets = [f"results/s/{RESULTS[last]}"] if last else []
        return self.project.command(*targets, config=["min_batch_seconds=0.002"])

    def build(self, last=None):
        return self.project.run(self.command(last))

    def kill(self, chance):
        """Start a full call, and stop it some way. Gives how, or None if it ended first."""
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        quiet["preexec_fn"] = heed_ctrl_c
        how = chance.choice(["all", "snakemake alone", "one job", "Ctrl-C"])
        with subprocess.Popen(
            self.command(), cwd=self.project.folder, start_new_session=True, **quiet
        ) as call:
            jobs = (line for line in call.stderr if line.startswith("Job "))
            for _ in range(chance.randint(1, 9)):
                next(jobs, None)
            time.sleep(chance.choice([0.05, 2]) * chance.random())
            if call.poll() is not None:
                return None
            children = psutil.Process(call.pid).children(recursive=True)
            with contextlib.suppress(psutil.NoSuchProcess, ProcessLookupError):
                if how == "snakemake alone":
                    call.kill()
                elif how == "one job" and children:
                    chance.choice(children).kill()
                else:
                    os.killpg(call.pid, signal.SIGINT if how == "Ctrl-C" else signal.SIGKILL)
            if how != "snakemake alone":
                call.stderr.read()
        return how if call.returncode else None


def main(wanted, seed=0):
    chance, known, counts = random.Random(seed), {}, Counter()
    scratch = Path(tempfile.mkdtemp(prefix="izhi-mishaps-"))
    story = SnakemakeStory(scratch / "project")
    print(f"in {scratch}", flush=True)
    while counts["kills"] < wanted:
        for _ in range(4):
            key = chance.choice(list(CHOICES))
            story.edit(**{key: chance.choice(CHOICES[key])})
            for mishap in chance.choices([story.delete, story.damage, story.retime], k=2):
                mishap(chance)
            if chance.random() < 0.3:
                remove(story.project.results / chance.choice(["", "s/spikes.zarr"]))
            if chance.random() < 0.1:
                story.build(chance.choice(STAGES))
                counts["partial builds"] += 1
            elif how := story.kill(chance):
                counts.update(["kills", how])
        story.build()
        story.assert_fresh(known, scratch)
        counts["full calls"] += 1
        print(dict(counts), flush=True)
    shutil.rmtree(scratch)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
