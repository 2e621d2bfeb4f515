"""Filling in the report's template."""

import io
import json
import math
import shlex
from itertools import product
from pathlib import Path
from typing import Any

import jinja2
from PIL import Image

from izhi_core.figures.gallery import Drawing, Gallery, Results, file_name
from izhi_core.figures.style import population_colours
from izhi_core.inference import answers
from izhi_core.inference.findings import findings
from izhi_core.inference.findings.cells import is_gallery
from izhi_core.inference.findings.finding import Finding
from izhi_core.inference.verdicts import verdicts_table
from izhi_core.inference.wording import number
from izhi_core.report.explorer import curve_data, explorer_data, shown_values
from izhi_core.report.pictures import encoded, pictures
from izhi_core.study.keys.spec import Expectation

_HERE = Path(__file__).parent
_SECTIONS = (
    "Search",
    "Weights",
    "Circuit",
    "Cells",
    "Regimes",
    "Spectra",
    "Synchrony over time",
    "Rasters",
)
_PAGE_BYTES, _LEAST_FOR_RASTERS, _FINDING_BYTES = 8_500_000, 2_000_000, 40_000
_MOST_LEADING_TRACES = 8


def report_page(results: Results, order: dict[str, Any], gallery: Gallery) -> str:
    """It has the gallery draw just the figures that it shows."""
    sweep, design, drawings = results.sweep, results.design, gallery.drawings
    gallery.begin([each for each in drawings if each.section])
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE), autoescape=True, undefined=jinja2.StrictUndefined
    )
    templates.filters["number"] = number
    told = [each for each in findings(sweep) if each.kind == "finding"]
    lead = _lead(results, told, drawings)
    gallery.begin([lead])
    data = _chart_data(results, told)
    gallery.finish(embedded := [each for each in drawings if each.section or each == lead])
    images = {each.name: _embedded(gallery.folder / f"{each.name}.png") for each in embedded}
    sections = {
        title: [each for each in drawings if each.section == title and each != lead]
        for title in _SECTIONS
    }
    vendor = {path.name: path.read_text("utf-8") for path in (_HERE / "vendor").iterdir()}
    room = _PAGE_BYTES - sum(map(len, [*images.values(), *vendor.values()]))
    # The rasters of the conditions get the room that the rest leaves.
    room = max(room - len(json.dumps(data)), _LEAST_FOR_RASTERS)
    runs = [(*index, 0) for index in product(*shown_values(sweep))]
    data["pictures"] = pictures(results, runs, room / len(runs))
    shown = math.prod(len(axis["labels"]) for axis in data["explorer"]["axes"])
    expectations = [Expectation.read(each) for each in order["expect"]]
    compared = [a for a in sweep.swept if a != "sample" and not (a == "case" and is_gallery(sweep))]
    return templates.get_template("page.html").render(
        name=order["name"],
        description=order["description"],
        design=design,
        searched=answers.runs_searched(sweep),
        is_noiseless=sweep.is_noiseless,
        baseline={
            axis: sweep.texts(axis)[sweep.baseline[axis]]
            for axis in compared
            if axis in answers.searched_axes(sweep)
        },
        lead=lead,
        images=images,
        findings=told,
        warnings=[each.text for each in findings(sweep) if each.kind == "warning"],
        colours={} if results.only_cells else population_colours(sweep.populations),
        verdicts=verdicts_table(sweep, expectations).to_dict("records"),
        data=data,
        is_swept=bool(sweep.swept),
        has_effects=bool(compared or sweep.sampled) and not answers.has_search(sweep),
        conditions=(shown, math.prod(design.shape)),
        sections={title: figures for title, figures in sections.items() if figures},
        command=f"snakemake --cores all --config {shlex.quote('studies=' + order['path'])}",
        study_text=order["text"],
        attrs=sweep.metrics.attrs,
        versions=json.loads(sweep.metrics.attrs["versions"]),
        vendor=vendor,
    )


def _lead(results: Results, told: list[Finding], drawings: list[Drawing]) -> Drawing:
    """The figure that says most about this kind of study."""
    sweep, by_name = results.sweep, {each.name: each for each in drawings}
    few_traces = is_gallery(sweep) or len(results.traced_cells) <= _MOST_LEADING_TRACES
    curves = [each.curve.measure for each in told if each.curve]
    axes = [each.axis for each in told] + sweep.swept
    wanted = ["boundary", "crossings", "fit", "truth_table", "readout", "weights", "fi_curves"]
    wanted.append("traces" * few_traces)
    if sweep.swept and (results.only_cells or sweep.sampled):
        wanted += [f"curves_{measure}" for measure in curves + sweep.headline]
    wanted += [*(f"rasters_{axis}" for axis in axes), "raster"]
    return next(by_name[name] for name in map(file_name, wanted) if name in by_name)


def _chart_data(results: Results, told: list[Finding]) -> dict[str, Any]:
    sweep = results.sweep
    shown = shown_values(sweep)
    runs = [(*each.place[1:], each.replicate) for finding in told for each in finding.pictures]
    drawn = iter(pictures(results, runs, _FINDING_BYTES))
    beside = [
        {
            "curve": finding.curve and curve_data(sweep, finding.curve),
            "pictures": [next(drawn) | {"caption": each.caption} for each in finding.pictures],
        }
        for finding in told
    ]
    return {"findings": beside, "explorer": explorer_data(sweep, shown)}


def _embedded(path: Path) -> str:
    """A palette of 256 colours looks the same and takes a third of the room."""
    buffer = io.BytesIO()
    with Image.open(path) as image:
        image.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(buffer, "png")
    return "data:image/png;base64," + encoded(buffer.getvalue())
