"""What a call shows in the terminal: a bar of runs, and in the end where to look."""

import csv
import shutil
import sys
import textwrap
import threading
from pathlib import Path

from izhi_core.pipeline.layout import PRIVATE, RUNS, stage_of
from izhi_core.pipeline.planning.plan import Plan
from izhi_core.pipeline.progress import DOING, Progress
from izhi_core.pipeline.publishing import read_receipt
from izhi_core.pipeline.running.journal import chosen_runs
from izhi_core.store.manifest import read_manifest
from izhi_core.wording import counted

_LOOK_SECONDS = 0.3
_FINDINGS_SHOWN = 3


class Watcher:
    """A progress bar that follows Snakemake's jobs by the files that they leave."""

    def __init__(self, plan: Plan) -> None:
        self._folders = [each.folder for each in plan.studies.values()]
        self._runs = plan.results / RUNS
        self._waiting = {job.output: len(job.settings["run_ids"]) for job in plan.batches}
        self._seen = {*self._runs.glob("*.zarr"), *(x.with_suffix(".zarr") for x in self._waiting)}
        self._bar = Progress(", ".join(plan.studies)[:24], is_shown=True)
        self._bar.expect(sum(self._waiting.values()))
        self._is_done = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._is_done.set()
        self._thread.join()

    def _watch(self) -> None:
        while not self._is_done.wait(_LOOK_SECONDS):
            self._look()
        self._look()
        self._bar.close()

    def _look(self) -> None:
        for output in [each for each in self._waiting if each.exists()]:
            self._bar.advance(self._waiting.pop(output))
        for store in set(self._runs.glob("*.zarr")) - self._seen:  # of a search, or another call
            self._seen.add(store)
            ours = {run_id for folder in self._folders for run_id in chosen_runs(folder)}
            count = len(ours.intersection((read_manifest(store) or {}).get("run_ids", [])))
            self._bar.expect(count)
            self._bar.advance(count)
        unfinished = [x for folder in self._folders for x in folder.glob(f"{PRIVATE}/*.partial")]
        stages = set(map(stage_of, unfinished))
        self._bar.say(next((word for stage, word in DOING.items() if stage in stages), ""))


def say_where_to_look(plan: Plan) -> None:
    """Name each report that is current. Under a progress bar, give its first findings too."""
    for name, each in plan.studies.items():
        receipt = read_receipt(each.folder, "draw") or {}
        if receipt.get("name") != each.jobs["draw"].output.name:
            continue
        if plan.config.progress:
            heading = f"{name}:\n" if len(plan.studies) > 1 else ""
            print(f"\n{heading}{first_findings(each.folder)}", file=sys.stderr)
        spec = each.study.spec
        table = "thresholds" if spec.find else "fit" if spec.fit else "effects"
        beside = f"figures/, {table}.csv, metrics.zarr, spikes.zarr"
        page = each.folder.absolute() / "report.html"
        print(f"\n{name}: open {page}\n  Beside it: {beside}", file=sys.stderr)


def first_findings(folder: Path) -> str:
    """Give the first of a study's findings as a terminal shows them, and count the rest."""
    if not (folder / "findings.csv").exists():
        return ""
    with (folder / "findings.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    findings = [row["text"] for row in rows if row["kind"] == "finding"]
    width = min(shutil.get_terminal_size().columns, 100)
    lines = [
        textwrap.fill(text, width, initial_indent=f"{number}. ", subsequent_indent="   ")
        for number, text in enumerate(findings[:_FINDINGS_SHOWN], 1)
    ]
    counts = {"more finding": len(findings[_FINDINGS_SHOWN:]), "warning": len(rows) - len(findings)}
    rest = [counted(count, noun) for noun, count in counts.items() if count]
    if rest:
        lines.append(f"The report has {' and '.join(rest)}.")
    return "\n".join(lines)
