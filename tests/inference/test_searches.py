"""The searches on made-up runs, whose truth is known."""

import numpy as np
import pytest
from scipy import stats

from izhi_core.inference.fitting import FIRST_REPLICATE, fit_parameters
from izhi_core.inference.stopping import next_replicates
from izhi_core.inference.thresholds import locate
from izhi_core.study.keys.questions import Find, Fit


def drive(search, measure):
    """The answer and the trials. `measure` takes an array for each parameter."""
    done, trials = [], next(search)
    try:
        while True:
            done += trials
            columns = {k: np.array([x.setting[k] for x in trials]) for k in trials[0].setting}
            trials = search.send(np.reshape(measure(**columns), (-1, len(trials))).T)
    except StopIteration as end:
        return end.value, done


def search(measure, is_exact=False, **keys):
    find = Find.read({"along": {"x": [0, 10]}, "where": {"m": 0}, "within": 0.2} | keys)
    return drive(locate(find, is_exact=is_exact), measure)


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


def test_a_fit_reaches_a_small_value_in_a_wide_range():
    asked = Fit.read({"ranges": {"a": [0, 100]}, "targets": {"p": 0.4321}})
    (best, *_), _ = drive(fit_parameters(asked, 0, is_exact=True), lambda a: a)
    assert best["a"] == pytest.approx(0.4321, rel=0.05)  # the default band


def test_a_bisection_brackets_the_truth_in_few_runs_and_keeps_to_a_step():
    found, trials = search(lambda x: np.pi - x, is_exact=True, within=1e-6)
    assert found.low < np.pi < found.high <= found.low + 2e-6
    assert not found.rises
    assert len(trials) <= 21 + np.ceil(np.log2(0.5 / 2e-6)) + 1
    found, trials = search(lambda x: x - np.pi, is_exact=True, step=0.25, within=0.125)
    assert (found.low, found.high) == (3, 3.25)
    assert all(each.setting["x"] % 0.25 == 0 for each in trials)


@pytest.mark.parametrize("half_width", [0.6, 0.3])
def test_intervals_still_cover_when_replicates_stop_at_a_narrow_one(half_width):
    hits, counts = [], []
    for values in np.random.default_rng(1).normal(size=(1000, 1, 200)):
        n = 10
        while (more := next_replicates(values[:, :n], np.array([half_width]), 200)) > n:
            n = more
        low, high = stats.ttest_1samp(values[0, :n], 0).confidence_interval()
        assert high - low <= 2 * half_width
        hits.append(low < 0 < high)
        counts.append(n)
    assert 0.93 < np.mean(hits) < 0.97
    assert np.mean(counts) < 2.2 * (1.96 / half_width) ** 2


RANGES = {"a": [0, 10], "b": {"start": 0.1, "stop": 10, "log": True}}


def fit(measure, targets, seed, is_exact=False):
    asked = Fit.read({"ranges": RANGES, "targets": targets})
    settings, trials = drive(fit_parameters(asked, seed, is_exact=is_exact), measure)
    assert len(trials) <= asked.budget
    assert is_exact or min(each.replicate for each in trials) >= FIRST_REPLICATE
    return settings


@pytest.mark.parametrize("seed", range(3))
def test_a_fit_recovers_parameters_through_noise(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.uniform(2, 8), rng.uniform(0.5, 4)

    def noisy(a, b):
        return np.array([a**2 + b, a / b]) * (1 + 0.1 * rng.normal(size=(2, len(a))))

    best = fit(noisy, {"p": a**2 + b, "q": a / b}, seed)[0]
    assert best == pytest.approx({"a": a, "b": b}, rel=0.05)


def test_a_fit_is_not_misled_by_a_curve_whose_runs_scatter_far_beyond_the_band():
    asked, errors = Fit.read({"ranges": {"a": [1, 9]}, "targets": {"p": 9}}), []
    for seed in range(50):
        rng = np.random.default_rng(seed)
        search = fit_parameters(asked, seed, is_exact=False)
        (best, *_), _ = drive(search, lambda a: rng.poisson(a**2))  # noqa: B023
        errors.append(best["a"] ** 2 - 9)
    # All 500 runs at the true setting would leave 3 / √500. The band is ±0.45.
    assert np.sqrt(np.mean(np.square(errors))) < 2 * 3 / np.sqrt(500)


def test_a_fit_shows_a_ridge_of_settings_that_fit_alike():
    settings = fit(lambda a, b: a * b, {"p": 6}, 0, is_exact=True)
    assert len(settings) > 1
    assert [each["a"] * each["b"] for each in settings] == pytest.approx([6] * len(settings), 0.02)
