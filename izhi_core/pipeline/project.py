"""The workflow and the shipped studies, and starting a project from them."""

import os
import sys
from pathlib import Path

from izhi_core.errors import IzhiError
from izhi_core.source.package import PACKAGE

_SNAKEFILE = """# Runs the studies that config/config.yaml lists: snakemake --cores N

import izhi_core


include: izhi_core.snakefile()


# Snakemake's default target is this file's first rule. Add the outputs of your own rules to it.
rule studies:
    input:
        rules.all.input,
    localrule: True
"""


def shipped() -> Path:
    """Give the folder that holds `workflow/` and `config/`: in the wheel, or else the checkout."""
    return PACKAGE / "project" if (PACKAGE / "project").is_dir() else PACKAGE.parent


def snakefile() -> str:
    """Give the path of izhi's Snakefile, for Snakemake's `include:` and `module`.

    Example:
        >>> import izhi_core
        >>> izhi_core.snakefile().endswith("workflow/Snakefile")
        True
    """
    return str(shipped() / "workflow" / "Snakefile")


def stage_environment() -> dict[str, str]:
    """Give the variables with which a job runs with this Python and this copy of izhi."""
    return {
        "IZHI_PYTHON": sys.executable,
        "IZHI_RUN_STAGE": str(shipped() / "workflow" / "scripts" / "run_stage.py"),
        "IZHI_PACKAGE": str(PACKAGE),
        "IZHI_PARENT": str(os.getpid()),  # the process that the job ends with
    }


def init_project(folder: Path) -> None:
    """Write a Snakefile, `config/` and the cluster profile. No existing file is replaced."""
    root = shipped()
    files = {folder / "Snakefile": _SNAKEFILE.encode()}
    for part in ("config", "workflow/profiles", "workflow/schemas"):
        for source in (root / part).rglob("*"):
            if source.is_file() and "__pycache__" not in source.parts:
                files[folder / source.relative_to(root)] = source.read_bytes()
    taken = [path for path in files if path.exists()]
    if taken:
        raise IzhiError(f"{taken[0]} exists already, so nothing was written. Use another folder.")
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
