"""Giving what a stage made the names under which users find it, such as `results/my/report.html`.

The files are hard links, so they take no further room. Beside them, a receipt lists what was
published, which tells izhi's files from the user's own.
"""

import shutil
from contextlib import suppress
from pathlib import Path, PurePosixPath

from izhi_core.compat import results as first_release
from izhi_core.pipeline.layout import ADDS_TO, PRIVATE, stage_of
from izhi_core.store.manifest import (
    GONE,
    MANIFEST,
    READ_UP_TO,
    Manifest,
    damage,
    link_sealed,
    read_manifest,
    require_whole,
    sealed_files,
)
from izhi_core.store.writing import link_or_copy, own_name, remove


def publish(stage_folder: Path, *, with_stores: bool = True) -> None:
    """Put a stage's files in the place of those of its last version, and remove that version."""
    require_whole(stage_folder)
    folder, result = stage_folder.parents[1], _result_of(stage_folder)
    manifest = read_manifest(stage_folder) or {}
    names = _listed(manifest)
    for name in set(published_files(folder, result)) - set(names):
        (folder / name).unlink(missing_ok=True)
    for name in names:
        if with_stores or not (stage_folder / name).is_dir():
            _put_in_place(stage_folder / name, folder / name)
    _put_in_place(stage_folder / MANIFEST, folder / PRIVATE / f"{result}.json")

    kept = {stage_folder.name, *(PurePosixPath(each).name for each in manifest["inputs"])}
    for path in list(stage_folder.parent.iterdir()):
        is_earlier = path.suffix in ("", ".runs") and path.stem not in kept  # a folder or a journal
        if is_earlier and _result_of(path.with_suffix("")) == result:
            remove(path)


def is_published(stage_folder: Path) -> bool:
    """Tell whether the study's folder holds just what this stage made, which must be whole."""
    folder = stage_folder.parents[1]
    receipt = read_receipt(folder, _result_of(stage_folder))
    if receipt is None or receipt != read_manifest(stage_folder):
        return False
    with suppress(*GONE):
        if all((folder / x).samefile(stage_folder / x) for x in sealed_files(stage_folder)):
            return damage(folder, receipt) is None  # their content need not be read twice
    return damage(folder, receipt, read_up_to=READ_UP_TO) is None


def read_receipt(folder: Path, result: str) -> Manifest | None:
    """Read the manifest of the stage's folder from which a result was last published."""
    return read_manifest(folder / PRIVATE, f"{result}.json")


def published_files(folder: Path, result: str) -> list[str]:
    """Name the files that a result was last published as, its stores aside."""
    receipt = read_receipt(folder, result)
    if receipt is not None:
        names = _listed(receipt)
    elif result == "compare":
        names = first_release.tables_in(folder)
    elif result == "draw":
        names = first_release.figures_in(folder)
    else:
        names = []
    return [name for name in names if not name.endswith(".zarr")]


def _result_of(stage_folder: Path) -> str:
    stage = stage_of(stage_folder)
    return ADDS_TO.get(stage, stage)


def _listed(manifest: Manifest) -> list[str]:
    """List a manifest's files, with a store's name in place of that store's own manifest."""
    paths = map(PurePosixPath, manifest["files"])
    inside = [path for path in paths if not path.is_absolute() and ".." not in path.parts]
    return [str(path).removesuffix(f"/{MANIFEST}") for path in inside]


def _put_in_place(source: Path, target: Path) -> None:
    """Link a file or a store under a hidden name, and then rename it, so that it appears whole."""
    private = next(each for each in source.parents if each.name == PRIVATE)
    new, old = own_name(private / "new"), own_name(private / "old")
    try:
        if source.is_dir():
            link_sealed(source, new)
        else:
            link_or_copy(source, new)
        target.parent.mkdir(exist_ok=True)
        if target.is_dir():
            target.rename(old)
        shutil.move(new, target)  # which renames, unless figures/ leads to another disk
    finally:
        remove(new)
        remove(old)
