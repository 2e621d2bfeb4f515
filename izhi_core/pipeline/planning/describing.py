"""A plan in words, as a call prints it before the first job."""

from collections import Counter
from collections.abc import Iterator

from izhi_core.compat.results import simulated_again
from izhi_core.pipeline.planning.plan import Plan, StudyPlan
from izhi_core.pipeline.planning.stage_jobs import most_seconds
from izhi_core.pipeline.spikes import spikes_digest
from izhi_core.store.manifest import read_manifest
from izhi_core.study.batches import Run, runs_of
from izhi_core.study.identity import run_id
from izhi_core.wording import counted, in_time


def describe(plan: Plan) -> Iterator[str]:
    """Give the warnings, and then what each study has to do."""
    for text in damage_warnings(plan):
        yield f"Warning: {text}"
    for name, each in plan.studies.items():
        for text in study_warnings(plan, each):
            yield f"Warning: {text}"
        yield f"{name}: {_work_of(each)}"
        if each.unconfirmed:
            yield (
                f"{name}: another version of izhi's simulator stored "
                f"{counted(len(each.unconfirmed), 'run')}. A replay shows whether they can stay."
            )
        if "analyse" in each.redo and each.study.spec.analysis.custom:
            yield f"{name}: has measures of your own, which are computed anew in every call."


def damage_warnings(plan: Plan) -> Iterator[str]:
    """Give a line for each damaged batch that matters."""
    wanted = {run.id for run in plan.missing}
    for store, (problem, run_ids) in plan.index.damaged.items() if wanted else ():
        count = len(wanted.intersection(run_ids))
        if count:
            yield f"{store} {problem}, so {count:,} runs are simulated again."
        elif not run_ids:
            yield f"{store} {problem}, so it is not used. `izhi clean` removes it."


def study_warnings(plan: Plan, own: StudyPlan) -> Iterator[str]:
    """Give a study's own warnings, and say why runs that a release stored are simulated again."""
    study = own.study
    yield from study.warnings
    corrected = [run for run in own.missing if run.condition.identity.reasons]
    if not corrected:
        return

    def former_id(run: Run) -> str:
        return run_id(run.condition.identity.former, study.design.seed, run.replicate)

    published = (read_manifest(own.folder / "spikes.zarr") or {}).get("order")
    if published != spikes_digest(study.design, [former_id(run) for run in runs_of(study)]):
        stored = plan.index.stored
        corrected = [run for run in corrected if former_id(run) in stored]
    reasons = Counter(each for run in corrected for each in run.condition.identity.reasons)
    for reason, count in reasons.items():
        yield simulated_again(count, study.name, reason)


def _work_of(plan: StudyPlan) -> str:
    study = plan.study
    if plan.is_searching:
        most = f"at most {study.most_runs:,}, or {in_time(most_seconds(study))}"
        return f"chooses its own runs: {most} on one core"
    work = f"nothing to simulate; results are in {plan.folder}"
    if study.spec.question:
        return work
    if plan.missing:
        seconds = sum(run.condition.cost.seconds for run in plan.missing)
        work = f"{len(plan.missing):,} to simulate, about {in_time(seconds)} on one core"
    return f"{counted(study.design.n_runs, 'run')}, {plan.n_stored:,} stored, {work}"
