"""Running one study from Python, by the same plan and stages as Snakemake."""

import gc
import json
import os
import re
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from izhi_core.errors import IzhiError
from izhi_core.files.yaml_file import MAX_DEPTH
from izhi_core.pipeline import owners, progress
from izhi_core.pipeline.config import Config, find_studies
from izhi_core.pipeline.jobs import run_stage
from izhi_core.pipeline.orders import Order
from izhi_core.pipeline.plan import Plan, StudyPlan
from izhi_core.pipeline.project import shipped
from izhi_core.pipeline.publish import publish
from izhi_core.pipeline.workers import simulate_all
from izhi_core.settings import PositiveCount, Settings, Text
from izhi_core.store.writing import remove, write_atomically
from izhi_core.study.identity import digest

# No Python starts for a batch here, so many short ones cost little, and an interrupt loses little.
_SHORTEST_BATCH_SECONDS, _BATCHES_A_CORE = 0.5, 25


class Options(Settings):
    cores: PositiveCount
    results: Text
    name: Text | None


def run_study(study: Any, options: Options, *, show_progress: bool) -> StudyPlan:
    """As far as `metrics.zarr`."""
    config = Config(results=str(Path(options.results).expanduser().absolute()))
    if Path(config.results).is_file():
        raise IzhiError(f"{options.results} is a file. Give `results` a folder.")
    try:
        plan = _plan_of(study, options.name, config)
        plan.cut_batches(options.cores, shortest=_SHORTEST_BATCH_SECONDS, rounds=_BATCHES_A_CORE)
    finally:
        gc.unfreeze()  # planning spares its objects the collector, which suits only a short process
    (own,) = plan.studies.values()
    for text in (*plan.damage(), *plan.warnings(own)):
        warnings.warn(text, RuntimeWarning, stacklevel=3)
    plan.claim_folders(for_snakemake=False)
    with progress.shown(own.study.name, is_shown=show_progress) as bar:
        bar.expect(len(plan.missing))
        orders = [plan.batch_order(name) for name in plan.batches]
        simulate_all(orders, options.cores, plan.local_memory_mb, bar.advance)
        for stage in ("assemble", "analyse"):
            if not own.is_current[stage]:
                bar.say("measuring" * (stage == "analyse"))
                run_stage(own.orders[stage], options.cores)
    return own


def bring_up_to_date(order: Order, cores: int) -> None:
    """A later stage, whose inputs are there."""
    if order.is_current():
        return
    if order.stage != "draw" or cores == 1:
        run_stage(order, 1)
        return
    # Drawing forks, which is not safe in a process that has stores open.
    with tempfile.TemporaryDirectory(prefix="izhi-") as folder:
        (file := Path(folder, "order.json")).write_text(json.dumps({"order": order._asdict()}))
        command = [sys.executable, "-m", "izhi_core.pipeline.jobs", str(file), str(cores)]
        job = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if job.returncode:
        raise IzhiError(job.stderr.strip().removeprefix("Error: ") or "drawing was killed.")
    publish(order.staging)
    remove(order.staging)


def _plan_of(study: Any, name: str | None, config: Config) -> Plan:
    if isinstance(study, Mapping):
        return _plan_of_mapping(study, name, config)
    if not isinstance(study, str | os.PathLike):
        raise IzhiError(f"a study is a file's path or a dict, not {type(study).__name__}.")
    if name is not None:
        raise IzhiError("a study file is named by its stem. Leave `name` out, or rename the file.")
    path, *others = find_studies([os.fspath(study)], [shipped()])
    if others:
        raise IzhiError(f"'{study}' matches {len(others) + 1} studies. Sweep one at a time.")
    return Plan(config, [path])


def _plan_of_mapping(study: Mapping[Any, Any], name: str | None, config: Config) -> Plan:
    """It is kept as a file among its results, for the report to quote and Snakemake to run."""
    text = yaml.safe_dump(
        _plain(study), sort_keys=False, allow_unicode=True, default_flow_style=None
    )
    name = f"sweep-{digest(text)[:8]}" if name is None else name
    if not re.fullmatch(r"\w[\w .+=-]{0,99}", name) or name.casefold() == "runs":
        raise IzhiError(f"'{name}' cannot name a folder of results. Use letters, digits, - and _.")
    results = Path(config.results)
    path = Path(os.path.relpath(results / name / f"{name}.yaml"))
    before = path.read_text("utf-8") if path.exists() else None
    write_atomically(path, text)
    try:
        owners.check_owner(path, results)
        return Plan(config, [path])
    except IzhiError as error:
        if before is None:
            path.unlink()
            with suppress(OSError):
                path.parent.rmdir()
        else:
            write_atomically(path, before)
        lines = text.splitlines()
        place = rf"^{re.escape(str(path))}:(\d+): "  # which the user never saw
        message = re.sub(place, lambda x: f"at `{lines[int(x[1]) - 1].strip()}`: ", str(error))
        raise IzhiError(message) from None


def _plain(value: Any, depth: int = 0) -> Any:
    """With lists and numbers in the place of NumPy's and pandas' kinds."""
    if depth > MAX_DEPTH:
        raise IzhiError(f"the study is nested over {MAX_DEPTH} levels deep. Flatten it.")
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {str(key): _plain(each, depth + 1) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(each, depth + 1) for each in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or type(value) in (str, int, float, bool):
        return value
    raise IzhiError(
        f"a study cannot hold a {type(value).__name__}. Use dicts, lists, arrays, numbers and text."
    )
