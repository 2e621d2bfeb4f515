"""Reading a study against the measures and the machine that there are."""

from pathlib import Path

from izhi_core.measures import catalog
from izhi_core.pipeline.machine import memory_mb
from izhi_core.source.loading import forget_code
from izhi_core.store.variables import VARIABLES
from izhi_core.study.keys.analysis import Analysis
from izhi_core.study.loading.load import read_study
from izhi_core.study.loading.stored_names import ResultNames
from izhi_core.study.study import Study


def load_study(path: Path, max_memory_mb: float | None = None) -> Study:
    """Read and check a study, with the Python files that it names as they are now."""
    forget_code()
    return read_study(path, max_memory_mb or memory_mb(), catalog.numeric, _result_names)


def _result_names(analysis: Analysis, only_cells: bool, learns: bool) -> ResultNames:
    """List what the stores will hold, so that a study can keep its own names apart from that."""
    measures = catalog.chosen(analysis, only_cells=only_cells, learns=learns)
    arrays = list(dict.fromkeys(measures + catalog.recorded(analysis, measures)))
    known = catalog.available(analysis)
    dims = {known[name].dim or "population" for name in arrays}
    return ResultNames([*VARIABLES, "run_start_ms", "spike", "replicate"], [*arrays, *sorted(dims)])
