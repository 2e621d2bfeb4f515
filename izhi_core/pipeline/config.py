"""The workflow's configuration, and the study files that it names."""

import glob
import unicodedata
from pathlib import Path
from typing import Annotated, Any

from izhi_core.errors import IzhiError, SettingError, unknown
from izhi_core.files.yaml_file import YamlFile
from izhi_core.pipeline.project import shipped
from izhi_core.settings import OneOrMore, Positive, PositiveCount, Settings, Text
from izhi_core.study.keys.spec import StudySpec

DEFAULT_CONFIG = Path("config/config.yaml")


class Config(Settings):
    """`config/config.yaml`. `--config key=value` overrides any key."""

    studies: Annotated[list[Text], OneOrMore] = []
    """Study files: paths or globs."""
    results: Text = "results"
    """The folder for results."""
    min_batch_seconds: Positive | None = None
    """The least work worth a job; the most is 15 times this. Default: 2, or 300 on a cluster."""
    threads_per_run: PositiveCount | None = None
    """Threads for each large run. Default: the cores that other batches leave idle."""
    max_memory_mb: Positive | None = None
    """The memory that one run may need, and all local jobs together. Default: what there is."""
    max_disk_mb: Positive | None = None
    """The room for new results. Default: the free space."""
    progress: bool = False
    """Show a progress bar of runs, and end with the first findings. Add `--quiet all`."""
    dask_scheduler: str | None = None
    """The address of a `dask.distributed` scheduler for runs and measures. Default: none."""


def read_config(given: dict[str, Any], configfiles: list[Path], home: Path | None = None) -> Config:
    """Merge `config/config.yaml` with Snakemake's config. A `--configfile` may be a study.

    That file is the working directory's, else that beside the Snakefile in `home`, else ours.
    """
    candidates = [folder / DEFAULT_CONFIG for folder in (Path(), home or Path(), shipped())]
    default = next(path for path in candidates if path.exists())
    file = YamlFile(default)
    try:
        stored = Config.read(file.data or {}).model_dump(exclude_unset=True)
    except SettingError as error:
        raise IzhiError(f"{file.place(error.key)}: {error}") from None
    given, studies = dict(given), []
    for path in configfiles:
        data = YamlFile(path, lambda parent, key: key if parent else key.lower()).data
        if not (isinstance(data, dict) and data.keys() & Config.model_fields.keys()):
            studies.append(str(path))
            given = {key: value for key, value in given.items() if key in Config.model_fields}
    for key in given.keys() & StudySpec.model_fields.keys():
        raise IzhiError(
            f"'{key}' belongs in a study file. Move it there, and list that in studies."
        )
    try:
        return Config.read(stored | ({"studies": studies} if studies else {}) | given)
    except SettingError as error:
        raise IzhiError(f"in the configuration: {error}") from None


def find_studies(patterns: list[str], folders: list[Path]) -> list[Path]:
    """Find the study files. Each pattern is tried in the working directory, then in `folders`."""
    if not patterns:
        raise IzhiError("there is no study to run. Name one with --config studies=my.yaml")
    by_name: dict[str, Path] = {}
    for pattern in patterns:
        for path in _matches(pattern, [Path(), *folders]):
            name = unicodedata.normalize("NFC", path.stem).casefold()
            if name == "runs" or not name.strip("."):
                raise IzhiError(f"{path}: results/{name} is reserved. Rename the study file.")
            other = by_name.setdefault(name, path)
            if not path.samefile(other):
                raise IzhiError(
                    f"{other} and {path} would both write to results/{path.stem}. Rename one."
                )
    here = Path.cwd()
    return [
        each.relative_to(here) if each.is_relative_to(here) else each for each in by_name.values()
    ]


def _matches(pattern: str, folders: list[Path]) -> list[Path]:
    path = Path(pattern).expanduser()
    for folder in folders:
        if (folder / path).is_file():
            return [folder / path]
        names = sorted(glob.glob(str(path), root_dir=folder, recursive=True))  # noqa: PTH207
        found = [folder / name for name in names if (folder / name).is_file()]
        if found:
            return found
    nearby = [str(each) for each in path.parent.glob("*.y*ml")]
    if nearby:
        raise IzhiError(f"no file matches: {unknown('study', pattern, nearby)}")
    raise IzhiError(f"no study file matches '{pattern}' in {Path.cwd()}. Check the path.")
