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

from izhi_core.figures.gallery import Drawing, Gallery, Results
from izhi_core.figures.style import population_colours
from izhi_core.inference import answers
from izhi_core.inference.claims.claim import Claim, Picture
from izhi_core.inference.claims.render import findings
from izhi_core.inference.claims.scope import is_gallery
from izhi_core.inference.claims.tables import verdicts_table
from izhi_core.inference.claims.warnings import warnings
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import number
from izhi_core.report.explorer import curve_data, explorer_data, shown_values
from izhi_core.report.pictures import Run, encoded, pictures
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
    """Write the report's HTML. The gallery is asked for just the figures that the page shows."""
    sweep, design, drawings = results.sweep, results.design, gallery.drawings
    gallery.begin([each for each in drawings if each.section])
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE), autoescape=True, undefined=jinja2.StrictUndefined
    )
    templates.filters["number"] = number
    told = [each.claim for each in findings(sweep)]
    lead = _lead(results, told, drawings)
    gallery.begin([lead])
    data = _chart_data(results, told)
    embedded = [each for each in drawings if each.section or each == lead]
    gallery.finish(embedded)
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
        findings=findings(sweep),
        warnings=[each.text for each in warnings(sweep)],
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


def _lead(results: Results, told: list[Claim], drawings: list[Drawing]) -> Drawing:
    """Choose the figure that says most about this kind of study."""
    sweep, by_subject = results.sweep, {each.subject: each for each in drawings}
    wanted = ["boundary", "crossings", "fit", "truth_table", "readout", "weights", "fi_curves"]
    if is_gallery(sweep) or len(results.traced_cells) <= _MOST_LEADING_TRACES:
        wanted.append("traces")
    if sweep.swept and (results.only_cells or sweep.sampled):
        wanted += [f"curves_{name}" for name in [*(each.measure for each in told), *sweep.headline]]
    wanted += [f"rasters_{axis}" for axis in [*(each.axis for each in told), *sweep.swept]]
    return next(by_subject[subject] for subject in [*wanted, "raster"] if subject in by_subject)


def _chart_data(results: Results, told: list[Claim]) -> dict[str, Any]:
    """Gather what the page's scripts draw: the charts beside each finding, and the explorer."""
    sweep = results.sweep
    # A mean over a sample's points has no run to show.
    shown = [claim.pictures() if claim.sweep is sweep else [] for claim in told]
    runs = [_run(sweep, each) for of_claim in shown for each in of_claim]
    drawn = iter(pictures(results, runs, _FINDING_BYTES))
    beside = []
    for claim, of_claim in zip(told, shown, strict=True):
        curve = claim.curve()
        beside.append(
            {
                "curve": curve and curve_data(claim.sweep, curve),
                "pictures": [next(drawn) | {"caption": each.caption} for each in of_claim],
            }
        )
    return {"findings": beside, "explorer": explorer_data(sweep, shown_values(sweep))}


def _run(sweep: Sweep, picture: Picture) -> Run:
    return (*(picture.place.at[axis] for axis in sweep.axes), picture.replicate)


def _embedded(path: Path) -> str:
    """Turn a PNG into a data address, with a palette that takes a third of the room."""
    buffer = io.BytesIO()
    with Image.open(path) as image:
        image.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(buffer, "png")
    return "data:image/png;base64," + encoded(buffer.getvalue())
