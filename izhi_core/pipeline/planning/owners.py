"""Which study file a folder of results belongs to, and which files have been run here."""

import os
from contextlib import suppress
from pathlib import Path

from izhi_core.compat import results as first_release
from izhi_core.errors import IzhiError
from izhi_core.hashing import digest
from izhi_core.pipeline.layout import PRIVATE
from izhi_core.store.manifest import GONE
from izhi_core.store.writing import write_atomically

_RECORD = "study.txt"


def state_folder(results: Path) -> Path:
    """Give the folder that holds the instructions of the jobs for a results folder."""
    return Path(".snakemake/izhi") / digest(str(results))[:8]


def conflict(study: Path, results: Path) -> str | None:
    """Say so if running this file would replace the results of another file of the same name."""
    folder = results / study.stem
    owner = _owner(folder) or _given(state_folder(results) / study.stem)
    if owner is None or not (folder / "spikes.zarr").exists() or owner.samefile(study):
        return None
    return (
        f"{folder} holds the results of {os.path.relpath(owner)}, which {study} would replace. "
        f"Rename one of the two files, use --config results=…, or delete {folder}."
    )


def refuse_conflict(study: Path, results: Path) -> None:
    """Raise what `conflict` says."""
    message = conflict(study, results)
    if message:
        raise IzhiError(message)


def claim(study: Path, results: Path) -> None:
    """Note whose results these are. The path is relative, so it holds in a copy of the project."""
    folder = results / study.stem
    relative = os.path.relpath(study.resolve(), folder.resolve())
    write_atomically(folder / PRIVATE / _RECORD, relative)


def remember(study: Path, results: Path) -> None:
    """Note that Snakemake was given this study, for `izhi status` and `izhi clean`."""
    write_atomically(state_folder(results) / study.stem / _RECORD, str(study))


def known_studies(results: Path) -> list[Path]:
    """List the study files that have been run here, as far as they still exist."""
    found = [
        *map(_given, sorted(state_folder(results).glob("*"))),
        *map(_owner, sorted(results.glob("*"))),
    ]
    return [Path(os.path.relpath(each)) for each in found if each]


def _owner(folder: Path) -> Path | None:
    with suppress(*GONE, ValueError):
        path = folder / (folder / PRIVATE / _RECORD).read_text("utf-8")
        if path.is_file():
            return path.resolve()
    return None


def _given(state: Path) -> Path | None:
    with suppress(*GONE, ValueError, LookupError):
        if (state / _RECORD).exists():
            path = Path((state / _RECORD).read_text("utf-8"))
        else:
            path = first_release.study_file(state)
        return path if path.is_file() else None
    return None
