"""The runs that a search or a check chose for itself, listed so that `izhi clean` keeps them."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from izhi_core.pipeline.layout import PRIVATE
from izhi_core.store.manifest import GONE


class Journal:
    """A run is listed before it is simulated, so those of an interrupted search are there too."""

    def __init__(self, stage_folder: Path) -> None:
        self._file = stage_folder.with_suffix(".runs")
        self._file.write_text("")

    def add(self, run_ids: Iterable[str]) -> None:
        with self._file.open("a") as stream:
            stream.writelines(f"{each}\n" for each in run_ids)


def chosen_runs(study_folder: Path, stages: str = "*") -> set[str]:
    """Give the runs that a study's journals list. `stages` is a pattern of their names."""
    run_ids: set[str] = set()
    for file in (study_folder / PRIVATE).glob(f"{stages}.runs"):
        with suppress(*GONE):
            run_ids.update(file.read_text("ascii", "replace").split())
    return run_ids
