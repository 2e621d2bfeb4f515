"""Which study file a folder of results belongs to, and which files have been run here."""

import json
import os
from contextlib import suppress
from pathlib import Path

from izhi_core.errors import IzhiError
from izhi_core.pipeline.publish import PRIVATE
from izhi_core.store.manifest import GONE
from izhi_core.store.writing import write_atomically
from izhi_core.study.identity import digest

STATE = Path(".snakemake/izhi")
_RECORD = "study.txt"


def state_folder(results: Path) -> Path:
    return STATE / digest(str(results))[:8]


def check_owner(study: Path, results: Path) -> None:
    folder = results / study.stem
    owner = _owner(folder) or _given(state_folder(results) / study.stem)
    if owner and (folder / "spikes.zarr").exists() and not owner.samefile(study):
        raise IzhiError(
            f"{folder} holds the results of {os.path.relpath(owner)}, which {study} would replace. "
            f"Rename one of the two files, use --config results=…, or delete {folder}."
        )


def claim(study: Path, results: Path, *, for_snakemake: bool = True) -> None:
    """The path is relative, so that it still holds when a project is moved or copied."""
    folder = results / study.stem
    relative = os.path.relpath(study.resolve(), folder.resolve())
    write_atomically(folder / PRIVATE / _RECORD, relative)
    if for_snakemake:
        write_atomically(state_folder(results) / study.stem / _RECORD, str(study))


def known_studies(results: Path) -> list[Path]:
    """The files that still exist of those that Snakemake has been given."""
    found = [
        *map(_given, sorted(state_folder(results).glob("*"))),
        *map(_owner, sorted(results.glob("*"))),
    ]
    return [Path(os.path.relpath(each)) for each in found if each]


def _owner(folder: Path) -> Path | None:
    with suppress(*GONE, ValueError):
        if (path := folder / (folder / PRIVATE / _RECORD).read_text("utf-8")).is_file():
            return path.resolve()
    return None


def _given(state: Path) -> Path | None:
    with suppress(*GONE, ValueError, LookupError):
        if (state / _RECORD).exists():
            path = Path((state / _RECORD).read_text("utf-8"))
        else:  # as 0.1.0 noted it
            order = Path(json.loads((state / "report").read_bytes())["order"])
            path = Path(json.loads(order.read_bytes())["path"])
        return path if path.is_file() else None
    return None
