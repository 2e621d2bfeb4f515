"""How runs are grouped into batches."""

import pytest

from izhi_core.study.batches import make_batches, runs_of


@pytest.mark.parametrize("cores", [1, 2, 7])
def test_batches_are_even_in_cost_and_fill_the_cores(load, cores):
    runs = list(runs_of(load("grid: {dt_ms: [1, 0.1]}\nreplicates: 4000")))
    batches = make_batches(runs, cores, min_seconds=2, memory_mb=1e5)
    seconds = [batch.seconds for batch in batches]
    places = {run.id: k for k, run in enumerate(runs)}
    held = [[places[run.id] for run in batch.runs] for batch in batches]
    assert sorted(k for each in held for k in each) == list(range(len(runs)))
    assert held == [sorted(each) for each in held]  # or assembly would read them back and forth
    assert len(batches) % cores == 0
    assert 2 <= min(seconds) <= max(seconds) <= min(30, 1.05 * min(seconds))
    assert len(make_batches(runs[:20], cores, min_seconds=2, memory_mb=1e5)) == 1


def test_batches_share_out_a_condition_that_may_prove_dear(load):
    runs = list(runs_of(load("grid: {excitatory_ratio: [0.7, 0.9]}\nreplicates: 200")))
    first, second = make_batches(runs, 2, min_seconds=2, memory_mb=1e5)
    for batch in (first, second):
        assert [len(x["replicates"]) for x in batch.conditions()] == [100, 100]


def test_one_large_run_gets_the_idle_cores(load):
    runs = list(runs_of(load("base: {n_neurons: 500000, in_degree: 100}\nreplicates: 4")))
    assert [batch.threads for batch in make_batches(runs[:1], 4, 2, 1e5)] == [4]
    assert [batch.threads for batch in make_batches(runs, 4, 2, 1e5)] == [1] * 4
    assert [
        batch.threads for batch in make_batches(runs, 4, 2, 2.5 * runs[0].condition.cost.memory_mb)
    ] == [2] * 4
