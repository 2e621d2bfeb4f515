"""The workflow and the shipped studies, and starting a project from them."""

from pathlib import Path

from izhi_core.errors import IzhiError

_SNAKEFILE = """# Runs the studies that config/config.yaml lists: snakemake --cores N

import izhi_core


include: izhi_core.snakefile()


rule studies:
    input:
        rules.all.input,
    localrule: True
"""


def shipped() -> Path:
    """The folder that holds `workflow/` and `config/`: in the wheel, or else the checkout."""
    package = Path(__file__).parents[1]
    return package / "project" if (package / "project").is_dir() else package.parent


def snakefile() -> str:
    """The path of izhi's Snakefile, for Snakemake's `include:` and `module`."""
    return str(shipped() / "workflow" / "Snakefile")


def init_project(folder: Path) -> None:
    """Write a Snakefile, `config/` and the cluster profile. No existing file is replaced."""
    root = shipped()
    files = {folder / "Snakefile": _SNAKEFILE.encode()}
    for part in ("config", "workflow/profiles", "workflow/schemas"):
        for source in (root / part).rglob("*"):
            if source.is_file() and "__pycache__" not in source.parts:
                files[folder / source.relative_to(root)] = source.read_bytes()
    if taken := [path for path in files if path.exists()]:
        raise IzhiError(f"{taken[0]} exists already, so nothing was written. Use another folder.")
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
