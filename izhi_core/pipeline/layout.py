"""Where things lie in a results folder. `results/README.md` shows the same as a tree."""

from pathlib import Path

RUNS = "runs"  # the batches, which all studies share
PRIVATE = ".izhi"  # in a study's folder: what each stage made, receipts and the lock

STAGES = ("simulate", "replay", "search", "assemble", "analyse", "check", "compare", "draw")

# A study publishes four results, each named after the stage that makes it. One file stands for
# each result in the rules, and brings along all the others that the stage made.
RESULTS = {
    "assemble": "spikes.zarr",
    "analyse": "metrics.zarr",
    "compare": "effects.csv",
    "draw": "report.html",
}
# The two other stages of a study add to a result.
ADDS_TO = {"search": "assemble", "check": "analyse"}


def stage_folder(study_folder: Path, stage: str, digest: str) -> Path:
    """Give the folder in which a stage keeps what it made from inputs with this digest."""
    return study_folder / PRIVATE / f"{stage}-{digest}"


def stage_of(output: Path) -> str:
    """Name the stage that makes a stage's folder, a batch or the record of a replay."""
    if output.parent.name == RUNS:
        return "simulate" if output.suffix == ".zarr" else "replay"
    return output.name.partition("-")[0]


def result_of(file: str) -> str:
    """Name the result that a file of a study's folder belongs to."""
    if file == "spikes.zarr":
        return "assemble"
    if file in ("metrics.zarr", "metrics.csv"):
        return "analyse"
    return "compare" if file.endswith(".csv") else "draw"
