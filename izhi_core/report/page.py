"""Filling in the report's template."""

import base64
import io
import json
import shlex
from pathlib import Path
from typing import Any

import jinja2
from PIL import Image

from izhi_core.figures.gallery import Drawing, Results
from izhi_core.inference.verdicts import verdicts_table
from izhi_core.report.explorer import chart_data
from izhi_core.report.findings import findings, number, warnings
from izhi_core.store.writing import write_atomically
from izhi_core.study.identity import digest
from izhi_core.study.spec import Expectation

_SECTIONS = ("Cells", "Regimes", "Spectra", "Synchrony over time", "Rasters")


def write_report(
    results: Results, order: dict[str, Any], drawings: list[Drawing], folder: Path
) -> None:
    """Write `report.html` into `folder`, whose `figures` holds the drawings."""
    sweep, design = results.sweep, results.design
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters["number"] = number
    expectations = [Expectation.read(each) for each in order["expect"]]
    sections = {
        section: [
            (each, _embedded(folder / "figures" / f"{each.name}.png"))
            for each in drawings
            if each.section == section
        ]
        for section in _SECTIONS
    }
    is_silent = sweep.values("rate_hz")[-1] == 0 if "rate_hz" in sweep.measures else None
    n_silent = int(
        (results.spikes.spike_count == 0).sum() if is_silent is None else is_silent.sum()
    )
    page = templates.get_template("page.html").render(
        order_digest=digest(order),
        name=order["name"],
        description=order["description"],
        design=design,
        baseline={axis: sweep.labels[axis][k] for axis, k in sweep.baseline.items()},
        findings=findings(sweep),
        warnings=warnings(sweep, n_silent),
        verdicts=verdicts_table(sweep, expectations).to_dict("records"),
        charts=chart_data(sweep),
        sections={title: figures for title, figures in sections.items() if figures},
        command=f"snakemake --cores all --config {shlex.quote('studies=' + order['path'])}",
        study_text=order["text"],
        attrs=sweep.metrics.attrs,
        versions=json.loads(sweep.metrics.attrs["versions"]),
    )
    write_atomically(folder / "report.html", page)


def _embedded(path: Path) -> str:
    """A palette of 256 colours looks the same and takes a third of the room."""
    buffer = io.BytesIO()
    with Image.open(path) as image:
        image.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(buffer, "png")
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
