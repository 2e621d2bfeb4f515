"""Recognising what 0.1.0 left in a project, as it kept no receipts of the files that it wrote."""

import json
import re
from pathlib import Path

from izhi_core.wording import counted

# Its tables, each with a part of the header that tells it from a user's file of the same name.
_TABLES = {
    "findings": "axis,kind,text",
    "rhythms": "strongest_hz",
    "splits": "share_high",
    "variance": "source,share",
    "sensitivity": "prcc",
    "convergence": "finest_mean",
    "step_effects": "finest_difference",
    "excitability": "silent_up_to",
    "verdicts": "claim,verdict",
}
_FIGURE = re.compile(
    r"traces|phase_planes|fi_curves|regimes|spectrum|synchrony_over_time|raster"
    r"|(heatmap|rasters|curves|forest)_.+"
)


def tables_in(folder: Path) -> list[str]:
    """Name the tables that izhi wrote into a study's folder."""
    return [
        f"{name}.csv" for name, part in _TABLES.items() if part in _head(folder / f"{name}.csv")
    ]


def figures_in(folder: Path) -> list[str]:
    """Name the figures that izhi drew into a study's folder."""
    names = []
    for svg in folder.glob("figures/*.svg"):
        text = _head(svg) if _FIGURE.fullmatch(svg.stem) else ""
        # izhi's SVGs have no date, which matplotlib writes unless it is told not to.
        if "Matplotlib" in text and "<dc:date>" not in text:
            names += [f"figures/{svg.stem}.png", f"figures/{svg.stem}.svg"]
    return names


def study_file(state: Path) -> Path:
    """Read the path of a study's file from its folder under `.snakemake`."""
    order = Path(json.loads((state / "report").read_bytes())["order"])
    return Path(json.loads(order.read_bytes())["path"])


def simulated_again(count: int, study: str, reason: str) -> str:
    """Say that stored runs are not used, because a correction touches them."""
    verb = "is" if count == 1 else "are"
    runs = counted(count, "stored run")
    return f"{runs} of {study} {verb} simulated again, because izhi 0.1.0 {reason}."


def _head(file: Path) -> str:
    if not file.is_file():
        return ""
    with file.open("rb") as stream:
        return stream.read(2000).decode(errors="replace")
