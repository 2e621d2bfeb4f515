"""Which finished batch holds which run."""

from pathlib import Path

from izhi_core.store.manifest import damaged_file, read_manifest


class RunIndex:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.batch_of: dict[str, Path] = {}
        self.runs_in: dict[Path, list[str]] = {}
        self.damaged: dict[Path, tuple[str, list[str]]] = {}  # the lost file, and the runs
        for store in sorted(folder.glob("*.zarr")):
            if (manifest := read_manifest(store)) is None:
                continue
            if lost := damaged_file(store, manifest):
                self.damaged[store] = lost, manifest["run_ids"]
            else:
                self.runs_in[store] = manifest["run_ids"]
                self.batch_of.update(dict.fromkeys(manifest["run_ids"], store))
