"""`find` on made-up runs, whose truth is known."""

import json

import numpy as np
import pytest
from made_up_runs import drive
from scipy import stats

from izhi_core.inference.crossings import SearchOutcome, Threshold, describe_miss
from izhi_core.inference.thresholds import locate
from izhi_core.study.keys.questions import Find


def asked(**keys):
    return Find.read({"along": {"x": [0, 10]}, "where": {"m": 0}, "within": 0.2} | keys)


def search(measure, is_exact=False, **keys):
    return drive(locate(asked(**keys), is_exact=is_exact), measure)


def log_range(start, stop):
    return {"x": {"start": start, "stop": stop, "log": True}}


# None of them is the logistic curve that the search fits.
NOISES = {
    "uniform": stats.uniform(0, 1.6),
    "skewed": stats.lognorm(0.7, scale=0.5),
    "heavy": stats.t(2, scale=0.3),
}


def test_a_thresholds_interval_covers_the_truth_whatever_the_curve():
    rng, hits = np.random.default_rng(0), {name: [] for name in NOISES}
    for name, noise in NOISES.items():
        pool = noise.rvs(100_000, random_state=rng) - noise.median()
        for k in range(70):
            truth, sign = rng.uniform(2, 8), (-1) ** k
            found, trials = search(lambda x: sign * (x - truth + rng.choice(pool, len(x))))  # noqa: B023
            assert (found.outcome, found.rises) == ("found", sign > 0)
            assert found.high - found.low <= 0.4 + 1e-9
            assert len({each.replicate for each in trials}) == len(trials)
            hits[name].append(found.low <= truth <= found.high)
    # At a true 95%, each of these fails about once in 300 seeds.
    assert min(map(sum, hits.values())) >= 61
    assert 190 <= sum(map(sum, hits.values())) < 210


@pytest.mark.parametrize(
    ("mean", "keys", "outcome"),
    [
        (lambda x: x + 3, {}, "above"),
        (lambda x: x - 13, {}, "below"),
        (lambda x: 2 - abs(x - 5), {}, "several"),
        (lambda x: 3 * np.sin(x + 1), {}, "several"),
        (lambda x: x - 5, {"within": 0.002, "max_runs": 200}, "spent"),
        (lambda x: np.where(abs(x - 5) < 1.2, np.nan, x - 5), {}, "undefined"),
        (lambda x: x * np.nan, {}, "undefined"),
    ],
)
def test_what_is_no_single_crossing_is_told_as_such(mean, keys, outcome):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        found, trials = search(lambda x: mean(x) + rng.normal(0, 0.4, len(x)), **keys)  # noqa: B023
        assert found.outcome == outcome
        assert len(trials) <= keys.get("max_runs", 1000)
    if outcome != "spent":
        assert search(mean, is_exact=True)[0].outcome == outcome


@pytest.mark.parametrize("within", [0.2, 2.5])
def test_chance_alone_gives_no_threshold_and_no_hint_of_one(within):
    rng = np.random.default_rng(0)
    found = [search(lambda x: rng.normal(size=len(x)), within=within)[0] for _ in range(40)]
    assert {each.outcome for each in found} <= {"unclear", "spent"}
    assert np.isnan([each.low for each in found]).all()


def test_a_bisection_finds_a_crossing_right_beside_undefined_values():
    found, _ = search(lambda x: np.where(x > 4.1, 4.2 - x, np.nan), is_exact=True, within=0.001)
    assert found.low <= 4.2 <= found.high


def test_a_bisection_brackets_the_truth_in_few_runs_and_keeps_to_a_step():
    found, trials = search(lambda x: np.pi - x, is_exact=True, within=1e-6)
    assert found.low < np.pi < found.high <= found.low + 2e-6
    assert not found.rises
    scanned = 21 + 20  # the even values, and the ladder towards 0
    assert len(trials) <= scanned + np.ceil(np.log2(0.5 / 2e-6)) + 1
    found, trials = search(lambda x: x - np.pi, is_exact=True, step=0.25, within=0.125)
    assert (found.low, found.high) == (3, 3.25)
    assert all(each.setting["x"] % 0.25 == 0 for each in trials)


@pytest.mark.parametrize("truth", [3.3e-7, 0.0412, 7.77, 61_234])
def test_a_log_scale_brackets_a_threshold_of_any_size_as_finely(truth):
    found, trials = search(lambda x: x - truth, True, along=log_range(1e-8, 1e6), within=None)
    assert found.low <= truth <= found.high <= 1.045 * found.low
    assert len(trials) < 30


def test_within_is_in_the_parameters_units_on_a_log_scale_too():
    found, _ = search(lambda x: x - 61.234, True, along=log_range(1e-4, 1e4), within=0.01)
    assert found.low <= 61.234 <= found.high <= found.low + 0.02 + 1e-9
    found, _ = search(lambda x: x - 3e-4, True, along=log_range(1e-4, 1e4), within=0.01)
    assert found.low <= 3e-4 <= found.high <= 1.5 * found.low


def test_a_log_scale_keeps_a_count_whole():
    along = {"n_neurons": {"start": 1, "stop": 100_000, "log": True}}
    found, trials = search(lambda n_neurons: n_neurons - 7.5, True, along=along, within=0.5)
    assert (found.low, found.high) == (7, 8)
    assert {type(each.setting["n_neurons"]) for each in trials} == {int}


@pytest.mark.long
def test_a_noisy_threshold_on_a_log_scale_is_covered():
    rng, hits = np.random.default_rng(0), 0
    for truth in 10 ** rng.uniform(-3, 3, 40):
        found, _ = search(
            lambda x: x * rng.gamma(100, 1 / stats.gamma(100).median(), len(x)) - truth,  # noqa: B023
            along=log_range(1e-4, 1e4),
            within=None,
        )
        assert found.outcome == SearchOutcome.FOUND
        assert found.high <= 1.045 * found.low
        hits += found.low <= truth <= found.high
    assert hits >= 34  # at a true 95%, this fails about once in 300 seeds


@pytest.mark.parametrize(
    ("ends", "window", "noise"),
    [
        ([0, 5000], (3, 9), 0),
        ([-900, 1000], (-14, -6), 0),
        ([10, 20], (13.32, 13.41), 0),
        ([0, 5000], (3, 9), 0.3),
        ([10, 20], (13.2, 13.8), 0.3),
    ],
)
def test_a_window_between_the_first_values_is_not_stepped_over(ends, window, noise):
    rng = np.random.default_rng(0)

    def measure(x):
        return np.where((window[0] < x) & (x < window[1]), 1, -1) + rng.normal(0, noise, len(x))

    found, _ = search(measure, not noise, along={"x": ends}, within=0.02)
    assert found.outcome == SearchOutcome.SEVERAL
    for (low, high), edge in zip(found.crossings, window, strict=True):
        assert low <= edge <= high
    assert Threshold.from_json(json.loads(json.dumps(found._asdict()))).crossings == found.crossings


def test_a_narrow_peak_is_climbed_until_it_crosses():
    found, _ = search(lambda x: 0.002 - abs(x - 6.283), is_exact=True, within=0.001)
    assert found.outcome == SearchOutcome.SEVERAL


@pytest.mark.parametrize("noise", [0, 0.4])
@pytest.mark.parametrize(
    ("mean", "widen", "closest_at"),
    [
        (lambda x: x - 13, "stop", 10),
        (lambda x: x + 3, "start", 0),
        (lambda x: np.ceil(x) - 13, "stop", 10),
        (lambda x: -3 - 2 * abs(x - 4), None, 4),
        (lambda x: 0 * x - 3, None, None),
    ],
)
def test_a_wider_range_is_advised_only_where_the_measure_heads_for_the_level(
    mean, widen, closest_at, noise
):
    rng, runs = np.random.default_rng(0), []

    def measure(x):
        runs.append((x, mean(x) + rng.normal(0, noise, len(x))))
        return runs[-1][1]

    assert search(measure, not noise)[0].outcome in (SearchOutcome.ABOVE, SearchOutcome.BELOW)
    miss = describe_miss(asked(), *np.concatenate(runs, axis=1), is_exact=not noise)
    assert miss.widen == widen
    assert miss.closest_at == (None if closest_at is None else pytest.approx(closest_at, abs=0.3))


@pytest.mark.parametrize("is_exact", [True, False])
def test_a_second_look_keeps_to_the_budget(is_exact):
    found, trials = search(lambda x: 0 * x - 1, is_exact, max_runs=100)
    assert found.outcome == SearchOutcome.BELOW
    assert len(trials) <= 100
