"""Which finished batch holds which run."""

import re
from collections.abc import Collection
from pathlib import Path

from izhi_core.store.manifest import Manifest, damage, read_manifest, size_of

BATCH_NAME = re.compile(r"[0-9a-f]{16}\.zarr")


class RunIndex:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.batch_of: dict[str, Path] = {}
        self.runs_in: dict[Path, list[str]] = {}
        self.damaged: dict[Path, tuple[str, list[str]]] = {}  # what is wrong, and the runs
        self.changed: dict[Path, str] = {}  # the damage that only `verify` could see
        self._manifests: dict[Path, Manifest] = {}
        # Of two that hold a run the later counts, so ours come after any copy that a user has made.
        stores = sorted(
            folder.glob("*.zarr"), key=lambda x: (bool(BATCH_NAME.fullmatch(x.name)), x)
        )
        for store in stores:
            manifest = read_manifest(store)
            if manifest and "run_ids" in manifest:
                self._manifests[store] = manifest
            elif BATCH_NAME.fullmatch(store.name):
                self.damaged[store] = str(damage(store, None)), []
        self._admit({store: damage(store, each) for store, each in self._manifests.items()})

    def verify(self, run_ids: Collection[str], read_up_to: float) -> None:
        """Check the content of the batches with these runs, unless they take too many bytes."""
        wanted = set(run_ids)
        needed = {
            k: self._manifests[k] for k, own in self.runs_in.items() if wanted.intersection(own)
        }
        if sum(map(size_of, needed.values())) <= read_up_to:
            found = {k: damage(k, each, read_up_to=read_up_to) for k, each in needed.items()}
            self.changed |= {store: problem for store, problem in found.items() if problem}
            self._admit(dict.fromkeys(self.runs_in) | found)

    def _admit(self, problems: dict[Path, str | None]) -> None:
        self.batch_of, self.runs_in = {}, {}
        for store, problem in problems.items():
            run_ids = self._manifests[store]["run_ids"]
            if problem:
                self.damaged[store] = problem, run_ids
            else:
                self.runs_in[store] = run_ids
                self.batch_of.update(dict.fromkeys(run_ids, store))
