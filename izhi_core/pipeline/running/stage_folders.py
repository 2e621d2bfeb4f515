"""What all stages of a study have in common: their folder appears whole, or not at all."""

from pathlib import Path

from izhi_core.hashing import digest
from izhi_core.pipeline.running.executor import Executor
from izhi_core.pipeline.running.job import BATCH_STAGES, Job, require_code_unedited
from izhi_core.store.manifest import READ_UP_TO, condemn_if_damaged, damage, read_manifest, seal
from izhi_core.store.writing import new_folder, remove


def carry_out(job: Job, executor: Executor) -> None:
    """Do a job of any stage. No published result is touched."""
    if job.stage in BATCH_STAGES:
        executor.run_batches([job])
        return
    results, read = job.runs_folder.parent, _contents_read(job)
    remove(job.output)
    with new_folder(job.output) as out:
        try:
            job.run(out, executor)
        except Exception:
            for folder in _folders_read(job):
                condemn_if_damaged(folder)
            raise
        require_code_unedited(job.stage)
        inputs = [path.relative_to(results).as_posix() for path in job.inputs]
        seal(out, name=job.output.name, inputs=inputs, read=read)


def is_built(job: Job) -> bool:
    """Tell whether a stage's folder is there, is whole, and was made from the present inputs."""
    manifest = read_manifest(job.output)
    if manifest is None or manifest.get("read") != _contents_read(job):
        return False
    return damage(job.output, manifest, read_up_to=READ_UP_TO) is None


def _folders_read(job: Job) -> list[Path]:
    return job.inputs_from("assemble", "analyse", "check")


def _contents_read(job: Job) -> list[str]:
    """Give a digest of what each input holds, as a user's measure need not give the same twice."""
    return [digest(read_manifest(folder)) for folder in _folders_read(job)]
