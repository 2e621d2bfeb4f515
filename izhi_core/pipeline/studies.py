"""Reading a study against the measures and the machine that there are."""

from pathlib import Path

from izhi_core.measures import catalog
from izhi_core.pipeline.machine import memory_mb
from izhi_core.study.loading.load import read_study
from izhi_core.study.study import Study


def load_study(path: Path, max_memory_mb: float | None = None) -> Study:
    return read_study(path, max_memory_mb or memory_mb(), catalog.numeric)
