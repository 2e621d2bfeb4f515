"""Drawing a study's figures, and writing its report around them."""

from contextlib import closing
from pathlib import Path

from izhi_core.figures.gallery import Gallery, Results
from izhi_core.pipeline.running.executor import Executor
from izhi_core.pipeline.running.job import Job
from izhi_core.report.page import report_page


def draw(job: Job, out: Path, executor: Executor) -> None:
    """Write report.html and figures/."""
    window = job.settings["raster_window_ms"]
    results = Results(job.spikes, job.metrics, Path(job.settings["path"]), window and tuple(window))
    with closing(Gallery(results, out / "figures", job.needs.threads)) as gallery:
        page = report_page(results, job.settings, gallery)
        (out / "report.html").write_text(page, encoding="utf-8")
        gallery.finish(gallery.drawings)
