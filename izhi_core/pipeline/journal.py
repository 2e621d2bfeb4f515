"""The runs that a stage chose for itself, listed so that `izhi clean` keeps them."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from izhi_core.pipeline.publish import PRIVATE
from izhi_core.store.manifest import GONE


def path_of(folder: Path, stage: str) -> Path:
    return folder / PRIVATE / f"{stage}.runs"


def read(file: Path) -> list[str]:
    with suppress(*GONE):
        return file.read_text("ascii", "replace").split()
    return []


class Journal:
    """A run is listed before it is simulated, so those of an interrupted search are there too."""

    def __init__(self, file: Path) -> None:
        self._file = file
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text("")

    def add(self, run_ids: Iterable[str]) -> None:
        with self._file.open("a") as stream:
            stream.writelines(f"{each}\n" for each in run_ids)
