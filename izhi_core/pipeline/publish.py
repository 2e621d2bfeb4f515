"""Putting a stage's finished results in the place of the old ones.

    python publish.py STAGING

Snakemake deletes a job's outputs before it starts, so the job that makes results must not own
their names. This one does, and only renames. It uses the standard library alone, to start at once.
"""

import json
import re
import shutil
import sys
from pathlib import Path, PurePosixPath

PRIVATE = ".izhi"  # in a study's folder: a receipt for each stage, and results in the making

# What to take for ours where the receipt is lost, or was never written, as by 0.1.0.
TABLES = {  # and a column that tells each from a user's file of its name
    "findings": "axis,kind,text",
    "rhythms": "strongest_hz",
    "splits": "share_high",
    "variance": "source,share",
    "sensitivity": "prcc",
    "convergence": "finest_mean",
    "step_effects": "finest_difference",
    "excitability": "silent_up_to",
    "readout": "shuffled_95",
    "readout_effects": "changed_axis",
    "verdicts": "claim,verdict",
    "thresholds": "ci_high,runs,direction",
    "fit": "_target,met,runs",
    "fit_alternatives": "_target,met,runs",
    "trials": "trial,replicate",
    "checks": "finding,check,held",
}
_FIGURE = re.compile(
    r"traces|phase_planes|fi_curves|regimes|spectrum|synchrony_over_time|raster|readout|truth_table"
    r"|crossings|boundary|fit|circuit|weights"
    r"|(heatmap|rasters|curves|forest)_.+"
)


def publish(staging: Path) -> None:
    """`staging` is a sealed folder called STAGE-DIGEST, and is left without its results."""
    folder, stage = staging.parents[1], staging.name.partition("-")[0]
    new = _listed(staging / "manifest.json")
    for name in set(written_by(stage, folder)) - set(new):
        (folder / name).unlink(missing_ok=True)
    for name in new:
        target = folder / name
        target.parent.mkdir(exist_ok=True)
        if target.is_dir():
            target.rename(staging / "replaced")
            shutil.rmtree(staging / "replaced")
        shutil.move(staging / name, target)
    (staging / "manifest.json").replace(folder / PRIVATE / f"{stage}.json")


def written_by(stage: str, folder: Path) -> list[str]:
    """The files of a study's folder that this stage wrote, its stores aside."""
    try:
        names = _listed(folder / PRIVATE / f"{stage}.json")
    except (FileNotFoundError, ValueError, LookupError, TypeError):
        tables = TABLES.items() if stage == "compare" else ()
        names = [
            f"{name}.csv" for name, column in tables if column in _head(folder / f"{name}.csv")
        ]
        for svg in folder.glob("figures/*.svg") if stage == "draw" else ():
            # Our SVGs have no date, which matplotlib writes unless it is told not to.
            text = _head(svg) if _FIGURE.fullmatch(svg.stem) else ""
            if "Matplotlib" in text and "<dc:date>" not in text:
                names += [f"figures/{svg.stem}.{kind}" for kind in ("png", "svg")]
    return [name for name in names if (folder / name).is_file()]


def _head(file: Path) -> str:
    if not file.is_file():
        return ""
    with file.open("rb") as stream:
        return stream.read(2000).decode(errors="replace")


def _listed(manifest: Path) -> list[str]:
    """Its files, with a store in place of that store's own manifest."""
    paths = map(PurePosixPath, json.loads(manifest.read_bytes())["files"])
    inside = [path for path in paths if not path.is_absolute() and ".." not in path.parts]
    return [str(path).removesuffix("/manifest.json") for path in inside]


if __name__ == "__main__":
    try:
        publish(Path(sys.argv[1]))
    except OSError as error:
        sys.exit(f"Error: {error.filename}: {error.strerror}. Mend that, and run snakemake again.")
