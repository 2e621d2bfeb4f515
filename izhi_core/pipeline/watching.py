"""`progress: true`: following Snakemake's jobs by the files that they leave."""

import atexit
import csv
import shutil
import textwrap
import threading
from pathlib import Path

from izhi_core.pipeline import journal
from izhi_core.pipeline.plan import Plan
from izhi_core.pipeline.progress import Progress
from izhi_core.pipeline.publish import PRIVATE
from izhi_core.store.manifest import read_manifest

_DOING = {
    "assemble": "assembling",
    "analyse": "measuring",
    "draw": "drawing",
    "compare": "comparing",
}
_FIRST = 3


class Watcher:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._done = plan, threading.Event()
        self._bar = Progress(", ".join(plan.studies)[:24], is_shown=True)
        self._wanted = {run.id for run in plan.missing}
        self._bar.expect(len(self._wanted))
        self._seen = set((plan.results / "runs").glob("*.zarr"))
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()
        atexit.register(self.stop)

    def stop(self) -> None:
        self._done.set()
        self._thread.join()

    def _watch(self) -> None:
        while not self._done.wait(0.3):
            self._look()
        self._look()
        self._bar.close()

    def _look(self) -> None:
        folders = [each.folder for each in self._plan.studies.values()]
        for store in set((self._plan.results / "runs").glob("*.zarr")) - self._seen:
            self._seen.add(store)
            runs = set((read_manifest(store) or {}).get("run_ids", []))
            if unplanned := runs - self._wanted:  # of a search or a check, or of another call
                files = [file for folder in folders for file in folder.glob(f"{PRIVATE}/*.runs")]
                unplanned &= {run for file in files for run in journal.read(file)}
                self._bar.expect(len(unplanned))
            self._bar.advance(len(runs & self._wanted) + len(unplanned))
        building = [x.name for folder in folders for x in folder.glob(f"{PRIVATE}/*-*.partial")]
        stages = {name.partition("-")[0] for name in building}
        doing = next((word for stage, word in _DOING.items() if stage in stages), "")
        is_searching = any(each.is_searching for each in self._plan.studies.values())
        self._bar.say("searching" if doing == "assembling" and is_searching else doing)


def first_findings(folder: Path) -> str:
    """As a terminal shows them."""
    if not (folder / "findings.csv").exists():
        return ""
    with (folder / "findings.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    told = [row["text"] for row in rows if row["kind"] == "finding"]
    width = min(shutil.get_terminal_size().columns, 100)
    lines = [
        textwrap.fill(text, width, initial_indent=f"{k}. ", subsequent_indent="   ")
        for k, text in enumerate(told[:_FIRST], 1)
    ]
    counts = {"more finding": len(told[_FIRST:]), "warning": len(rows) - len(told)}
    if rest := [f"{n} {noun}{'s' * (n > 1)}" for noun, n in counts.items() if n]:
        lines.append(f"The report has {' and '.join(rest)}.")
    return "\n".join(lines)
