"""Which finished batch holds which run, and whether the present code would give the same run."""

import json
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from izhi_core.hashing import digest
from izhi_core.store.manifest import GONE, Manifest, damage, read_manifest, size_of
from izhi_core.store.writing import write_atomically

BATCH_NAME = re.compile(r"[0-9a-f]{16}\.zarr")
REPLAY_SUFFIX = ".replay"


class Damage(NamedTuple):
    """What is wrong with a batch, and the runs that it was to hold."""

    problem: str  # in words that follow the batch's name
    run_ids: list[str]


def write_replay(path: Path, code: str, confirmed: dict[Path, list[str]]) -> None:
    """Record that the simulator with the digest `code` gives these runs as the stores hold them."""
    by_content = {digest(read_manifest(store)): run_ids for store, run_ids in confirmed.items()}
    write_atomically(path, json.dumps({"code": code, "confirmed": by_content}))


def read_replay(path: Path, code: str) -> dict[str, list[str]]:
    """Give the confirmed runs by their store's digest. A record of other code confirms none."""
    with suppress(*GONE, ValueError, LookupError, TypeError):
        record = json.loads(path.read_bytes())
        if record["code"] == code:
            return {store: list(run_ids) for store, run_ids in dict(record["confirmed"]).items()}
    return {}


class RunIndex:
    """The runs in `results/runs`, as the simulator with the digest `code` sees them.

    Attributes:
        batch_of: The batch of each run that this code made, or has confirmed by a replay.
        unconfirmed: The batch of each other run. It must be replayed before it is used.
        runs_in: The runs of each whole batch.
        damaged: The batches that are not whole.
        bad_checksums: Those among them whose damage only `verify` could see.
    """

    def __init__(self, folder: Path, code: str = "") -> None:
        self.folder, self.code = folder, code
        self.batch_of: dict[str, Path] = {}
        self.unconfirmed: dict[str, Path] = {}
        self.runs_in: dict[Path, list[str]] = {}
        self.damaged: dict[Path, Damage] = {}
        self.bad_checksums: dict[Path, str] = {}
        self._manifests: dict[Path, Manifest] = {}
        self._replays: dict[Path, dict[str, list[str]]] = {}
        self.add([*folder.glob("*.zarr"), *folder.glob(f"*{REPLAY_SUFFIX}")])

    @property
    def stored(self) -> dict[str, Path]:
        """The batch of every run, whichever code made it."""
        return self.unconfirmed | self.batch_of

    def add(self, paths: Collection[Path]) -> None:
        """Take in batches and records of replays that have been written since."""
        for path in paths:
            if path.suffix == REPLAY_SUFFIX:
                self._replays[path] = read_replay(path, self.code)
            elif path.exists():
                self._add_batch(path)
        self._sort_runs()

    def verify(self, run_ids: Collection[str], read_up_to: float) -> None:
        """Check the content of the batches with these runs, unless they take too many bytes."""
        wanted = set(run_ids)
        needed = [store for store, own in self.runs_in.items() if not wanted.isdisjoint(own)]
        if sum(size_of(self._manifests[store]) for store in needed) > read_up_to:
            return
        for store in needed:
            problem = damage(store, self._manifests[store], read_up_to=read_up_to)
            if problem:
                self.bad_checksums[store] = problem
                self.damaged[store] = Damage(problem, self.runs_in.pop(store))
                self._sort_runs()

    def confirmed_in(self, manifest: Manifest) -> set[str]:
        """Give the runs of a store that a replay has confirmed."""
        content = digest(manifest)
        return {run_id for each in self._replays.values() for run_id in each.get(content, ())}

    def _add_batch(self, store: Path) -> None:
        for known in (self.runs_in, self.damaged, self.bad_checksums):
            known.pop(store, None)
        manifest = read_manifest(store)
        if manifest is None or "run_ids" not in manifest:
            if BATCH_NAME.fullmatch(store.name):
                self.damaged[store] = Damage(str(damage(store, None)), [])
            return
        self._manifests[store] = manifest
        problem = damage(store, manifest)
        if problem:
            self.damaged[store] = Damage(problem, manifest["run_ids"])
        else:
            self.runs_in[store] = manifest["run_ids"]

    def _sort_runs(self) -> None:
        """Choose a batch for each run. izhi's own come before a user's copies, and newer first."""

        def rank(store: Path) -> tuple[bool, str, Path]:
            made = str(self._manifests[store].get("made", ""))
            return bool(BATCH_NAME.fullmatch(store.name)), made, store

        self.batch_of, others = {}, {}
        for store in sorted(self.runs_in, key=rank):
            manifest = self._manifests[store]
            if manifest.get("code") == self.code:
                self.batch_of.update(dict.fromkeys(self.runs_in[store], store))
            else:
                others.update(dict.fromkeys(self.runs_in[store], store))
                self.batch_of.update(dict.fromkeys(self.confirmed_in(manifest), store))
        self.unconfirmed = {k: store for k, store in others.items() if k not in self.batch_of}
