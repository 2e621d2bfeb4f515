"""A job: one stage's work, with all that it needs to know."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from izhi_core.errors import IzhiError
from izhi_core.pipeline.layout import RUNS, stage_of
from izhi_core.source.package import code_digest, require_unedited
from izhi_core.store.writing import write_atomically

BATCH_STAGES = ("simulate", "replay")


class Needs(NamedTuple):
    """What a job is estimated to take."""

    threads: int
    memory_mb: float
    seconds: float


@dataclass
class Job:
    """One stage's work.

    Attributes:
        output: What it makes. The name holds a digest of the settings, the code and the inputs.
        inputs: The outputs of the jobs that come before it.
        settings: The parts of the study that it needs, so that an edit cannot change a queued job.
        code: The digest of the code that it was planned with.
        dask_scheduler: The address at which it computes its batches and measures, if any.
        is_stale: Whether it must run.
    """

    output: Path
    needs: Needs
    code: str
    inputs: list[Path] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    dask_scheduler: str | None = None
    is_stale: bool = True

    @property
    def stage(self) -> str:
        return stage_of(self.output)

    @property
    def runs_folder(self) -> Path:
        if self.stage in BATCH_STAGES:
            return self.output.parent
        return self.output.parents[2] / RUNS

    def inputs_from(self, *stages: str) -> list[Path]:
        """List the inputs that these stages make."""
        return [path for path in self.inputs if stage_of(path) in stages]

    @property
    def spikes(self) -> Path:
        """The spikes.zarr that it reads."""
        return self.inputs_from("assemble")[0] / "spikes.zarr"

    @property
    def metrics(self) -> Path:
        """The metrics.zarr that it reads."""
        return self.inputs_from("analyse", "check")[0] / "metrics.zarr"

    def run(self, *arguments: Any) -> None:
        """Call the stage's function with the job and these arguments."""
        if code_of(self.stage) != self.code:
            raise IzhiError(
                "this job has another version of izhi or of its libraries than its plan had. Run "
                "the command again. A cluster's nodes and dask's workers need the same versions."
            )
        module = import_module(f"izhi_core.pipeline.stages.{self.stage}")
        function: Callable[..., None] = getattr(module, self.stage)
        function(self, *arguments)

    def write_instructions(self, path: Path) -> None:
        """Write the job into a file."""
        write_atomically(
            path, json.dumps(vars(self) | {"needs": self.needs._asdict()}, default=str)
        )

    @classmethod
    def read_instructions(cls, path: Path) -> "Job":
        """Read what `write_instructions` wrote."""
        content = json.loads(path.read_bytes())
        return cls(
            output=Path(content["output"]),
            needs=Needs(**content["needs"]),
            code=content["code"],
            inputs=[Path(each) for each in content["inputs"]],
            settings=content["settings"],
            dask_scheduler=content["dask_scheduler"],
        )


def code_of(stage: str) -> str:
    """Give the digest of all the code that a stage can reach."""
    return code_digest(_module_of(stage))


def require_code_unedited(stage: str) -> None:
    """Refuse to go on if that code has been edited since this process imported izhi."""
    require_unedited(_module_of(stage))


def _module_of(stage: str) -> str:
    return f"pipeline/stages/{stage}.py"
